"""The capital of large portfolios: single lives, couples and rated lives."""

import datetime as dt
from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from benchmarks.timing import Comparison, Figure, in_turns, on_two_cores, once, peak_bytes, uncached
from mortality_addin import call
from mortality_addin.blocks.grid import grid_rows
from mortality_engine.models.fitting import fit
from mortality_engine.models.model import Model
from mortality_engine.projection.central import project
from mortality_engine.solvency.standard_formula import StandardFormula
from mortality_engine.solvency.value_at_risk import ValueAtRisk
from mortality_engine.tables.table import GridTable
from mortality_engine.valuation.curve import Curve
from mortality_engine.valuation.liabilities import Liabilities
from mortality_engine.valuation.portfolio import Portfolio
from tests.support.datasets import population

VALUATION, CURVE = dt.date(2013, 1, 1), Curve.flat(0.02)
STANDARD, MARGIN, RISK = "BEL and SCR", "BEL, SCR and risk margin", "value at risk"
FORMULA = "MORT_SCR, with its cells converted"


def _columns(size: int, couples: float) -> dict[str, NDArray[Any]]:
    """Monthly annuities with birth dates, deferred to 65, and some guaranteed or escalating.

    `couples` is the share that have a spouse.
    """
    random, today = np.random.default_rng(1), np.datetime64(VALUATION, "D")
    days, men = random.integers(55 * 366, 95 * 365, size), random.random(size) < 0.5
    columns = {
        "sex": np.where(men, "male", "female"),
        "birth_date": today - days,
        "amount": random.lognormal(8, 0.7, size),
        "deferred": np.maximum(65 - days // 365, 0),
        "guarantee": random.choice([0, 5, 10], size),
        "frequency": np.full(size, 12),
        "escalation": random.choice([0, 0.02], size),
        "expense": np.full(size, 30),
    }
    if couples:
        columns |= {
            "spouse_birth_date": today - days + random.integers(-1800, 1800, size),
            "spouse_sex": np.where(men, "female", "male"),
            "spouse_share": 0.6 * (random.random(size) < couples),
        }
    return columns


def _rated(columns: dict[str, NDArray[Any]]) -> dict[str, NDArray[Any]]:
    """Twelve factors on q by three age ratings."""
    random, size = np.random.default_rng(2), len(columns["amount"])
    return columns | {
        "scale": random.choice(np.linspace(0.7, 2.9, 12), size),
        "age_rating": random.choice([0, 2, 5], size),
    }


def _rows(columns: dict[str, NDArray[Any]]) -> list[list[Any]]:
    """As Excel passes them, with every number and date a float."""

    def cells(column: NDArray[Any]) -> Any:
        if column.dtype.kind == "M":
            column = column - np.datetime64("1899-12-30")
        return (column if column.dtype.kind == "U" else column.astype(float)).tolist()

    return [list(columns), *map(list, zip(*map(cells, columns.values()), strict=True))]


@cache
def _models() -> list[Model]:
    return [fit(*population("DNK", sex), ages=(45, 95)) for sex in ("male", "female")]


def _jobs() -> dict[str, Callable[[Portfolio], object]]:
    tables = [GridTable.of(project(model)) for model in _models()]

    def standard(portfolio: Portfolio, for_margin: bool = False) -> StandardFormula:
        liabilities = Liabilities(portfolio, CURVE, VALUATION, *tables)
        return StandardFormula.of(liabilities, for_margin=for_margin)

    return {
        STANDARD: standard,
        MARGIN: lambda p: standard(p, for_margin=True).risk_margin(),
        RISK: lambda p: ValueAtRisk(p, CURVE, VALUATION, *_models()).capital("one_year"),
    }


def _millions() -> Iterator[Comparison]:
    jobs = _jobs()
    for couples, kind, limit in ((0, "single lives", 10), (0.5, "policies, half couples", 20)):
        portfolio, name = Portfolio.of(_columns(1_000_000, couples)), f"1,000,000 {kind}"
        for job, most in ((MARGIN, limit), (RISK, 60)):
            yield Comparison(f"{name}: {job}", once(partial(jobs[job], portfolio)), most, "limit")
        peak = peak_bytes(partial(jobs[RISK], portfolio))
        peak += sum(column.nbytes for column in portfolio.columns.values())
        yield Comparison(f"{name}: its arrays at their peak", peak / 1e9, 2, "limit", 1, "GB")


def _beside_single_lives() -> Iterator[Comparison | Figure]:
    size = 100_000
    singles, couples = _columns(size, 0), _columns(size, 1)
    books = singles, couples, _rated(singles), _rated(couples)
    jobs = {name: [partial(job, Portfolio.of(x)) for x in books] for name, job in _jobs().items()}
    grids = [grid_rows(project(model)) for model in _models()]
    jobs[FORMULA] = [partial(call, "MORT_SCR", _rows(x), 0.02, VALUATION, *grids) for x in books]
    for name, each in jobs.items():
        with uncached():
            single, couple, rated, both = in_turns(*each, rounds=1 if name == RISK else 5)
        if name == RISK:
            yield Figure(f"{size:,} couples: {name}", couple)
        else:
            yield Comparison(f"{size:,} couples: {name}", couple, 3 * single, "3 times single")
        yield Comparison(
            f"{size:,} single lives, 36 ratings: {name}", rated, 1.5 * single, "1.5 times none"
        )
        yield Figure(f"{size:,} couples, 36 ratings: {name}", both)


def run() -> Iterator[Comparison | Figure]:
    yield from _beside_single_lives()
    job = partial(_jobs()[RISK], Portfolio.of(_columns(3000, 0)))
    yield from on_two_cores(f"3,000 single lives: {RISK}", job, rounds=8)
    yield from _millions()
