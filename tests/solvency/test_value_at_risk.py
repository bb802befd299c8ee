import datetime as dt
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from threadpoolctl import threadpool_limits

from mortality_addin import call
from mortality_addin.samples import sample
from mortality_engine import InputError
from mortality_engine.models.fitting import fit
from mortality_engine.projection.central import project
from mortality_engine.projection.options import ProjectionOptions
from mortality_engine.projection.scenarios import SimulationOptions
from mortality_engine.solvency import losses
from mortality_engine.solvency.capital import Capital, quantile
from mortality_engine.solvency.cohort_weights import CohortWeights
from mortality_engine.solvency.new_year import NewYear
from mortality_engine.solvency.value_at_risk import HORIZONS, RiskOptions, ValueAtRisk
from mortality_engine.tables.table import GridTable
from mortality_engine.valuation.curve import Curve
from mortality_engine.valuation.liabilities import Liabilities
from mortality_engine.valuation.portfolio import Portfolio
from tests.support.datasets import eur_curve, figures, fitted, population, value
from tests.validation import meets

TEST_PORTFOLIO = [
    ["age", "count", "amount", "timing", "expense", "expense_inflation"],
    [65, 1000, 2400, "arrears", 30, 0.01],
]
MIXED = Portfolio.of(
    {
        "sex": ["male", "female", "male", "male"],
        "age": [61.25, 70, 84.5, 84.9],
        "amount": [5, 7, 9, 4],
        "deferred": [3.75, 0, 0, 0],
        "guarantee": [5, 0, 2, 0],
        "frequency": [12, 1, 4, 1],
        "expense": [0.2, 0.1, 0, 0],
        "death_benefit": [0, 0, 0, 90],
        "spouse_age": [63.9, 70.5, 77.1, np.nan],
        "spouse_sex": ["female", "female", "female", ""],
        "spouse_share": [0.6, 1, 0.5, np.nan],
    }
)
BASIS = Curve.flat(0.02), dt.date(2013, 1, 1)


def danish(sex):
    return fit(*population("DNK", sex), ages=(60, 95))


def test_known_answers_for_slovenian_women():
    model = fitted("SVN", "female", "LC", "0-100", "1983-2014")
    options = "close_fit=60; close_from=86; uncertainty=none"
    result = figures("MORT_SCR_VAR", TEST_PORTFOLIO, eur_curve(), 2015, model, None, options)
    meets(
        "Slovenian women: best estimate of 47,221,351",
        "an independent calculation",
        result["bel"],
        47_221_351,
        relative=1e-6,
    )
    meets(
        "Slovenian women: standard SCR of 2,604,401",
        "an independent calculation",
        result["scr_standard"],
        2_604_401,
        relative=1e-6,
    )
    meets(
        "Slovenian women: run-off VaR of 1.98 million, at 10,000 scenarios",
        "an independent calculation",
        result["var_run_off"],
        1.98e6,
        relative=0.08,
    )
    meets(
        "Slovenian women: one-year VaR of 1.05 million, at 10,000 scenarios",
        "an independent calculation",
        result["var_one_year"],
        1.05e6,
        relative=0.08,
    )
    assert result["shock_run_off"] == pytest.approx(0.156, rel=0.08)
    assert result["shock_one_year"] == pytest.approx(0.086, rel=0.08)
    assert result["failed_refits"] == 0


def test_the_equivalent_shock_costs_as_much_as_the_value_at_risk():
    basis = sample("portfolio"), 0.02, 2013
    risk = figures("MORT_SCR_VAR", *basis, sample("model"), None, "scenarios=400")
    shocked = figures(
        "MORT_SCR", *basis, sample("projection"), None, [["shock", risk["shock_one_year"]]]
    )
    assert shocked["scr_standard"] == pytest.approx(risk["var_one_year"], rel=1e-9)


def test_cohort_weights_value_other_rates_as_the_policies_themselves_do():
    grids = [project(danish(sex)) for sex in ("male", "female")]
    others = [replace(g, values=np.where(g.values < 1, g.values * 0.95, 1)) for g in grids]
    base, exact = (Liabilities(MIXED, *BASIS, *map(GridTable.of, g)) for g in (grids, others))
    weights = CohortWeights(base, np.arange(4))
    assert weights.central_value() == pytest.approx(base.by_policy(), rel=1e-12)
    qx = {p: c.diagonals(others[p].values[None], 60, 1974) for p, c in weights.cohorts.items()}
    # The last two holders share a cohort but not an age. With a spouse, that is to first order.
    assert weights.value(qx)[0, [0, 3]] == pytest.approx(exact.by_policy()[[0, 3]], rel=1e-12)
    assert weights.value(qx).sum() == pytest.approx(exact.by_policy().sum(), rel=1e-5)


@pytest.mark.parametrize("uncertainty", ["drift", "bootstrap"])
def test_the_seed_alone_decides_the_losses(monkeypatch, uncertainty):
    def run(seed):
        risk = ValueAtRisk(
            MIXED,
            *BASIS,
            danish("male"),
            danish("female"),
            simulation=SimulationOptions(30, seed, uncertainty),
            options=RiskOptions(0.9, random_deaths=True),
        )
        return np.array([risk.losses(horizon) for horizon in HORIZONS])

    with threadpool_limits(1):
        whole = run(1)
    monkeypatch.setattr(losses, "_FEWEST_AT_ONCE", 7)
    with threadpool_limits(2):
        assert run(1) == pytest.approx(whole, abs=1e-9)
    assert run(2) != pytest.approx(whole, abs=1e-3)


def test_a_scenario_is_the_same_in_any_block_of_a_chunk(monkeypatch):
    def run():
        risk = ValueAtRisk(
            MIXED,
            *BASIS,
            danish("male"),
            projection=ProjectionOptions(jump_off="actual"),
            simulation=SimulationOptions(20),
            options=RiskOptions(0.9),
        )
        return np.array([risk.losses(horizon) for horizon in HORIZONS])

    whole = run()
    for module in ("projection.forecast.LONG_PASS", "solvency.cohorts.LONG_PASS"):
        monkeypatch.setattr(f"mortality_engine.{module}", 15_000)
    monkeypatch.setattr("mortality_engine.models.refit._CELLS", 5_000)
    assert run() == pytest.approx(whole, abs=1e-9)


def test_random_deaths_add_the_variance_of_the_lives_own_annuities():
    lives, model = 40, danish("female")
    policies = Portfolio.of({"age": [70], "count": [lives], "amount": [1]})
    certain, random = (
        ValueAtRisk(
            policies,
            *BASIS,
            model,
            simulation=SimulationOptions(4000),
            options=RiskOptions(random_deaths=flag),
        )
        for flag in (False, True)
    )
    grid = call("MORT_PROJECT", fitted("DNK", "female", "LC", "60-95"))
    mean, square = (
        value("MORT_ANNUITY", grid, 70, 0.02, 1943, 0, None, 1, "due", f"moment={n}") for n in "12"
    )
    q = value("MORT_QX", grid, 70, 1943)
    expected = {"run_off": square - mean**2, "one_year": (mean - 1) ** 2 * q / (1 - q)}
    for horizon, variance in expected.items():
        luck = random.losses(horizon) - certain.losses(horizon)
        assert abs(luck.mean()) < 4 * luck.std() / np.sqrt(len(luck))
        meets(
            "The variance that random deaths add, at 4,000 scenarios",
            "the annuity's second moment",
            luck.var(),
            lives * variance,
            relative=0.08,
        )


def test_each_age_band_has_the_figures_of_its_own_policies():
    rest = 0.02, 2013, sample("model"), None
    head, *policies = sample("portfolio")
    by_age = call("MORT_SCR_VAR", [head, *policies], *rest, "scenarios=400; by=age")
    alone = figures("MORT_SCR_VAR", [head, policies[0]], *rest, "scenarios=400")
    for name in ("bel", "scr_standard", "var_one_year", "shock_one_year", "es_run_off"):
        assert value("MORT_GET", by_age, name, 65) == pytest.approx(alone[name], rel=1e-9)


def test_the_listed_losses_give_the_quantile_the_shortfall_and_the_histogram():
    basis = sample("portfolio"), 0.02, 2013, sample("model"), None
    result = figures("MORT_SCR_VAR", *basis, "scenarios=400")
    listed, bins = (
        call("MORT_SCR_VAR", *basis, f"scenarios=400; by={by}") for by in ("scenario", "loss")
    )
    ordered = np.sort(np.ravel(call("MORT_GET", listed, "loss_one_year")))
    assert result["var_one_year"] == ordered[397]
    assert result["es_one_year"] == pytest.approx(ordered[398:].mean())
    middles, counts = (np.ravel(call("MORT_GET", bins, name)) for name in ("loss", "one_year"))
    assert counts[:20].sum() == np.sum(ordered < middles[19:21].mean())
    assert counts.sum() == 400


def test_expected_shortfall_and_its_error_are_those_of_the_normal():
    samples = np.random.default_rng(1).standard_normal((200, 10_000))
    found = [Capital.of(each, 0.995, lambda shock: 10 * shock) for each in samples]
    points, errors = np.array([(each.es, each.es_se) for each in found]).T
    assert points.mean() == pytest.approx(stats.norm.pdf(stats.norm.ppf(0.995)) / 0.005, abs=0.02)
    assert errors.mean() == pytest.approx(points.std(), rel=0.15)


def test_a_failed_refit_is_counted_noted_and_ranked_as_the_worst(monkeypatch):
    def run():
        simulation = SimulationOptions(100)
        return ValueAtRisk(
            MIXED, *BASIS, danish("male"), simulation=simulation, options=RiskOptions(0.9)
        )

    ordered, refit = run().losses("one_year"), NewYear.refit

    def failing(self, deaths):
        later, converged = refit(self, deaths)
        return later, converged & (ordered > ordered.min())

    monkeypatch.setattr(NewYear, "refit", failing)
    risk = run()
    assert risk.failed_refits == 1
    assert "1 refits did not converge" in risk.notes[0]
    assert risk.capital("one_year").var == pytest.approx(np.sort(ordered)[90])


def test_the_standard_error_of_a_quantile_is_its_spread_over_seeds():
    samples = np.random.default_rng(1).standard_normal((300, 10_000))
    points, errors = np.array([quantile(each, 0.995) for each in samples]).T
    assert points.mean() == pytest.approx(stats.norm.ppf(0.995), abs=0.015)
    assert errors.mean() == pytest.approx(points.std(), rel=0.12)


def test_what_would_give_a_false_figure_is_refused():
    portfolio, model = sample("portfolio"), sample("model")
    with pytest.raises(InputError, match="data run to the end of 2012"):
        call("MORT_SCR_VAR", portfolio, 0.02, 2010, model)
    with pytest.raises(InputError, match="Give at least 200"):
        call("MORT_SCR_VAR", portfolio, 0.02, 2013, model, None, "scenarios=100")
    edited = [[row[0], row[1] - 1, *row[2:]] if row[0] == 2012 else row for row in model]
    with pytest.raises(InputError, match="not the best fit"):
        call("MORT_SCR_VAR", portfolio, 0.02, 2013, edited)


def test_pooled_birthdays_lose_almost_nothing_of_a_scenario():
    random, size = np.random.default_rng(1), 400
    ages = {name: random.uniform(70, 74, size) for name in ("age", "spouse_age")}
    terms = {"amount": random.lognormal(0, 1, size), "spouse_share": random.choice([0, 0.6], size)}
    book, grid = Portfolio.of(ages | terms), project(danish("male"))
    path = np.exp(np.cumsum(random.normal(-0.01, 0.03, len(grid.years)) * (grid.years > 2012)))
    other = replace(grid, values=np.where(grid.values < 1, np.minimum(grid.values * path, 1), 1))
    base, exact = (Liabilities(book, *BASIS, GridTable.of(each)) for each in (grid, other))
    weights = CohortWeights(base, np.zeros(size, dtype=int))
    rates = {0: weights.cohorts[0].diagonals(other.values[None], 60, 1974)}
    bel = base.by_policy().sum()
    meets(
        "A scenario's loss on 400 policies whose birthdays are pooled",
        "each policy valued by itself",
        weights.value(rates).sum() - bel,
        exact.by_policy().sum() - bel,
        relative=1e-3,
    )
