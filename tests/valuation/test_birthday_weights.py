"""Weights on birthdays give what the payments give one by one."""

import datetime as dt
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mortality_engine.data.denmark import denmark
from mortality_engine.errors import InputError
from mortality_engine.models.fitting import fit
from mortality_engine.projection.central import project
from mortality_engine.solvency.cohort_weights import CohortWeights
from mortality_engine.solvency.standard_formula import StandardFormula
from mortality_engine.tables.joined import JoinedTable
from mortality_engine.tables.table import GridTable
from mortality_engine.valuation import gathering, survival
from mortality_engine.valuation.curve import Curve, SegmentRates
from mortality_engine.valuation.liabilities import Liabilities
from mortality_engine.valuation.portfolio import Portfolio

TODAY, SIZE = dt.date(2013, 3, 1), 400
CURVE = SegmentRates.of([0, 5, 20], [0.03, 0.045, 0.05])


@pytest.fixture(scope="module")
def models():
    return [fit(*denmark(sex), ages=(45, 95)) for sex in ("male", "female")]


@pytest.fixture(scope="module")
def tables(models):
    return [GridTable.of(project(model)) for model in models]


def book(**choices):
    """Couples with every kind of date. Some birthdays are today, tomorrow or on a payment."""
    random, today = np.random.default_rng(1), np.datetime64(TODAY)
    edges = np.array(
        ["1940-03-01", "1940-03-02", "1940-02-29", "1940-02-28", "1941-08-31"], "M8[D]"
    )
    dates = np.append(np.tile(edges, 20), today - random.integers(55 * 366, 110 * 365, 200))
    choices = {
        "sex": ["male", "female"],
        "spouse_sex": ["male", "female"],
        "birth_date": dates,
        "spouse_birth_date": dates,
        "spouse_share": [0.6, 1],
        "amount": [1000, 2500],
        "deferred": [0, 3, 1.4],
        "guarantee": [0, 0, 2.3],
        "term": [np.inf, 7.6],
        "frequency": [1, 2, 12],
        "timing": ["due", "arrears"],
        "escalation": [0, 0.1],
        "expense": [30],
    } | choices
    return Portfolio.of({name: random.choice(each, SIZE) for name, each in choices.items()})


def both_ways(monkeypatch, liabilities, figures):
    assert any(liabilities.gathers(x) and len(x.leg.lives) == 2 for x in liabilities.holdings)
    quick = figures()
    monkeypatch.setattr(liabilities, "gathers", lambda holding: False)
    return quick, figures()


@pytest.mark.parametrize(("widowed", "kept"), [(False, 0), (True, 1000)])
def test_the_standard_formula_and_its_run_off(monkeypatch, tables, widowed, kept):
    monkeypatch.setattr(survival, "_MOST_KEPT", kept)
    if widowed:
        tables = [JoinedTable(table, table, 70, tables[0]) for table in tables]
    liabilities = Liabilities(book(scale=[0.4, 1, 3]), CURVE, TODAY, *tables)

    def figures():
        standard = StandardFormula.of(liabilities)
        return standard.bel_by_policy, standard.scr_by_policy, standard.projected_scr()[:50]

    for quick, slow in zip(*both_ways(monkeypatch, liabilities, figures), strict=True):
        assert quick == pytest.approx(slow, rel=1e-10, abs=1e-8)


@pytest.mark.parametrize("scale", [[1], [0.7, 1, 3]])
@pytest.mark.parametrize("deferred", [[0, 3, 1.4], [0, 0.3]])
def test_the_weights_of_the_scenarios(monkeypatch, tables, scale, deferred):
    liabilities = Liabilities(book(scale=scale, deferred=deferred), CURVE, TODAY, tables[0])
    groups = np.arange(SIZE) % 2

    def figures():
        weights = CohortWeights(liabilities, groups)
        return np.array([weights.central_value(), weights.central_value(0.9)])

    quick, slow = both_ways(monkeypatch, liabilities, figures)
    assert quick == pytest.approx(slow, rel=1e-12)
    assert quick[0] == pytest.approx(np.bincount(groups, liabilities.by_policy()), rel=1e-12)


@pytest.mark.parametrize("survivors_outlive", [False, True])
def test_the_run_off_is_of_the_shocked_policies_however_early_it_is_made(tables, survivors_outlive):
    """If the widowed live far longer than the married, a holder's longer life saves money."""
    if survivors_outlive:
        grid = tables[0].grid
        frail = GridTable.of(replace(grid, values=np.minimum(grid.values * 15, 1)))
        tables = [JoinedTable(frail, frail, 70, tables[1])] * 2
    liabilities = Liabilities(book(), CURVE, TODAY, *tables)
    early, late = (StandardFormula.of(liabilities, for_margin=each) for each in (True, False))
    before, after = liabilities.under([1, 0.8])
    assert (after < before).any() == survivors_outlive
    assert early.projected_scr() == pytest.approx(late.projected_scr(), rel=1e-12, abs=1e-9)
    assert early.projected_scr()[0] == pytest.approx(early.scr, rel=1e-12)


def test_payments_that_are_certain_have_no_run_off(tables):
    certain = book(deferred=[0], guarantee=[7.6], term=[7.6], expense=[0])
    standard = StandardFormula.of(Liabilities(certain, CURVE, TODAY, *tables), for_margin=True)
    assert standard.cost_of_capital()["scr_standard"].tolist() == [0]


def some(*choices):
    return st.lists(st.sampled_from(choices), min_size=1, max_size=3)


@settings(max_examples=25)
@given(
    st.fixed_dictionaries(
        {
            "sex": some("male"),
            "spouse_sex": some("female"),
            "amount": some(1e-3, 1000, 1e7, 0).filter(any),
            "expense": some(0, 30),
            "deferred": some(0, 1 / 12, 0.999, 5, 60, 70.5),
            "guarantee": some(0, 0.5, 5),
            "term": some(5, 5.01, np.inf),
            "frequency": some(1, 4, 12, 52),
            "age_rating": some(0, 3),
            "death_benefit": some(0, 0, 5000),
        }
    ),
    st.sampled_from([0, 10**6]),
    st.sampled_from([1, 10**6]),
)
def test_legs_added_up_or_apart_and_in_any_batches_give_the_same(tables, choices, sharing, dates):
    liabilities = Liabilities(book(**choices), CURVE, TODAY, *tables)

    def figures():
        standard = StandardFormula.of(liabilities, for_margin=True)
        later = np.pad(standard.projected_scr(), (0, 100))[:100]
        return standard.bel_by_policy, standard.scr_by_policy, later

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(gathering, "_MUCH_SHARING", sharing)
        patch.setattr(gathering, "_DATES_AT_ONCE", dates)
        for quick, slow in zip(*both_ways(patch, liabilities, figures), strict=True):
            assert quick == pytest.approx(slow, rel=1e-9, abs=1e-13 * slow.max() + 1e-7)


def test_a_table_that_runs_out_serves_only_the_payments_within_it(monkeypatch, models):
    short = GridTable.of(project(models[0], 2026))
    liabilities = Liabilities(book(term=[7.6]), Curve.flat(0.02), TODAY, short)
    quick, slow = both_ways(monkeypatch, liabilities, liabilities.by_policy)
    assert quick == pytest.approx(slow, rel=1e-11)
    with pytest.raises(InputError, match=r"policy \d+.*2027"):
        Liabilities(book(), Curve.flat(0.02), TODAY, short).by_policy()
