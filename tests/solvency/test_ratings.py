"""Each policy's own scale and age rating, against valuing the policies one by one."""

import datetime as dt
from functools import cache

import numpy as np
import pytest

from mortality_addin import call
from mortality_engine import InputError
from mortality_engine.data.denmark import denmark
from mortality_engine.models.fitting import fit
from mortality_engine.projection.central import project
from mortality_engine.projection.options import ProjectionOptions
from mortality_engine.projection.scenarios import SimulationOptions
from mortality_engine.solvency.cohort_weights import CohortWeights
from mortality_engine.solvency.value_at_risk import RiskOptions, ValueAtRisk
from mortality_engine.tables.adjustments import insured
from mortality_engine.tables.factors import ByAge, FactorOptions, Factors
from mortality_engine.tables.table import GridTable
from mortality_engine.valuation.curve import Curve
from mortality_engine.valuation.liabilities import Liabilities
from mortality_engine.valuation.portfolio import Portfolio

CURVE, TODAY = Curve.flat(0.02), dt.date(2013, 1, 1)
HEAD = ["age", "amount", "deferred", "frequency", "scale", "age_rating"]
BOOK = [[60, 1, 5, 12, 1.5, 3], [60, 2, 0, 12, 0.7, 0], [75, 3, 0, 1, 1, -4], [63, 1, 2, 12, 3, 0]]


@cache
def model():
    return fit(*denmark("male"), ages=(45, 95))


@pytest.mark.parametrize("kind", ["grid", "SIA65 male", "TGH05"])
def test_the_best_estimate_and_scr_are_those_of_each_policy_alone(kind):
    table = call("MORT_IMPROVE", "SULT", 0.015, 2000) if kind == "grid" else kind
    found = call("MORT_SCR", [HEAD, *BOOK], 0.02, 2013, table, None, "by=policy")
    for row, (age, amount, deferred, frequency, scale, rating) in zip(
        found[1:], BOOK, strict=False
    ):
        born, own = 2013 - age - rating * (kind == "grid"), call("MORT_ADJUST", table, scale)
        for column, shock in ((2, "scale=1"), (3, "scale=0.8")):
            terms = age + rating, 0.02, born, deferred, None, frequency, None, shock
            [[value]] = call("MORT_ANNUITY", own, *terms)
            assert row[column] == pytest.approx(amount * value, rel=1e-11)


def test_gathering_instalments_at_birthdays_changes_no_value():
    random, size = np.random.default_rng(3), 200
    choices = {
        "age": [60, 60.3, 71.9, 99.5],
        "amount": [1, 5],
        "deferred": [0, 0.4, 7],
        "term": [np.inf, 10.5],
        "guarantee": [0, 2.25],
        "frequency": [1, 12],
        "timing": ["due", "arrears", "continuous"],
        "escalation": [0, 0.03],
        "scale": [0.3, 1, 2.5],
    }
    book = Portfolio.of({name: random.choice(each, size) for name, each in choices.items()})
    liabilities, dated = (
        Liabilities(book, CURVE, TODAY, GridTable.of(project(model()))),
        np.zeros(size),
    )
    for holding, part in liabilities.streams():
        slots = part.discounted(CURVE) * part.probability(holding.leg.lives)
        dated[holding.policies[part.policies]] += part.by_policy(slots)
    assert liabilities.by_policy() == pytest.approx(dated, rel=1e-10)


def test_a_spouse_is_not_rated():
    book = [["age", "amount", "spouse_age", "spouse_share", "scale", "age_rating"]]
    [[found]] = call("MORT_BEL", [*book, [65, 1, 62, 0.6, 2, 3]], 0.02, 2013, "SULT")
    lives = call("MORT_ADJUST", "SULT", 2), 68, "SULT", 62
    assert found == pytest.approx(call("MORT_JOINT_ANNUITY", *lives, 0.02, 0.6)[0][0], rel=1e-12)


def test_explain_shows_the_true_age_and_the_rated_q():
    arguments = [HEAD, BOOK[0]], 0.02, 2013, "SULT", None
    head, *rows = call("MORT_BEL", *arguments, "explain=TRUE")
    first = dict(zip(head, rows[0], strict=True))
    assert [first[name] for name in ("age", "year", "scale", "age_rating")] == [65, 2018, 1.5, 3]
    assert first["qx"] == pytest.approx(1.5 * call("MORT_QX", "SULT", 68)[0][0])
    assert sum(row[-1] for row in rows) == pytest.approx(call("MORT_BEL", *arguments)[0][0])


@pytest.mark.parametrize(
    ("scales", "couples", "tolerance"),
    [((0.7, 2.9), False, 0.005), ((0.1, 2.9), True, 0.005), ((3, 10), False, 0.02)],
)
def test_a_scenarios_loss_is_that_of_a_full_valuation(scales, couples, tolerance):
    random, size = np.random.default_rng(1), 150
    age = random.uniform(55, 90, size)
    columns = {"age": age, "amount": np.ones(size), "frequency": np.full(size, 4)}
    columns |= {"scale": random.uniform(*scales, size), "age_rating": random.choice([0, 5], size)}
    if couples:
        columns |= {"spouse_age": age - 3.3, "spouse_share": np.full(size, 0.6)}
    book = Portfolio.of(columns)
    grids = [project(model(), 2144, ProjectionOptions(sigmas=s)) for s in (0, -2.6)]
    central, moved = (Liabilities(book, CURVE, TODAY, GridTable.of(grid)) for grid in grids)
    weights = CohortWeights(central, np.zeros(size, dtype=int))
    rates = weights.cohorts[0].diagonals(grids[1].values[None], 45, int(grids[1].years[0]))
    bel = central.by_policy().sum()
    assert weights.central_value().sum() == pytest.approx(bel, rel=1e-12)
    loss = weights.value({0: rates}).sum() - bel
    assert loss == pytest.approx(moved.by_policy().sum() - bel, rel=tolerance)


@pytest.mark.parametrize("random_deaths", [False, True])
def test_ratings_give_the_capital_of_older_lives_on_an_adjusted_model(random_deaths):
    def run(own_model, **columns):
        book = Portfolio.of({"amount": [1], "count": [300]} | columns)
        simulation, options = SimulationOptions(400), RiskOptions(random_deaths=random_deaths)
        return ValueAtRisk(book, CURVE, TODAY, own_model, simulation=simulation, options=options)

    rated = run(model(), age=[62], scale=[1.6], age_rating=[3])
    factors = Factors.of(ByAge.flat(1.6), FactorOptions())
    plain = run(insured(model(), factors), age=[65])
    for horizon in ("one_year", "run_off"):
        ours, theirs = rated.losses(horizon), plain.losses(horizon)
        assert ours.std() == pytest.approx(theirs.std(), rel=0.1 if random_deaths else 0.005)
    if not random_deaths:
        shock = plain.capital("run_off").shock
        assert rated.capital("run_off").shock == pytest.approx(shock, rel=0.005)


@pytest.mark.parametrize(
    ("column", "value", "words"),
    [
        ("scale", 150, "policy 1: scale is 150"),
        ("scale", 0, "policy 1: scale is 0"),
        ("age_rating", 2.5, "whole years"),
        ("age_rating", -45, "with age_rating -45: age 15 is needed"),
    ],
)
def test_a_bad_rating_is_refused(column, value, words):
    with pytest.raises(InputError, match=words):
        call("MORT_BEL", [["age", "amount", column], [60, 1, value]], 0.02, 2013, "SULT")
