"""One-year scenarios beside a pystmomo fit, and the back-test."""

import datetime as dt
from collections.abc import Iterator
from functools import partial

from benchmarks.models import peer_fit
from benchmarks.timing import (
    Comparison,
    Figure,
    in_turns,
    on_two_cores,
    once,
    seconds,
)
from mortality_addin import call
from mortality_addin.blocks.grid import grid_rows
from mortality_engine.data.mortality_data import MortalityData
from mortality_engine.models.fitting import fit
from mortality_engine.models.model import Model
from mortality_engine.solvency.value_at_risk import ValueAtRisk
from mortality_engine.valuation.curve import Curve
from mortality_engine.valuation.portfolio import Portfolio
from tests.support.datasets import population

SCENARIOS, CURVE = 10_000, Curve.flat(0.02)


def _var(portfolio: Portfolio, valuation: dt.date, *models: Model) -> object:
    return ValueAtRisk(portfolio, CURVE, valuation, *models).capital("one_year")


def _scenarios() -> Iterator[Comparison | Figure]:
    data = MortalityData.of(*population("EW", "male"), (0, 100), (1975, 2011))
    policy = Portfolio.of({"age": [65], "amount": [1]})
    jobs = {}
    for name in ("LC", "APC", "PLAT", "CBD", "M7", "RH"):
        model = fit(data.deaths, data.exposure, name, (0, 100))
        jobs[name] = partial(_var, policy, dt.date(2012, 1, 1), model)
    times = dict(zip(jobs, in_turns(*jobs.values(), rounds=2), strict=True))
    ours, theirs = times.pop("LC"), seconds(partial(peer_fit, "LC", data))
    yield Comparison("One LC scenario, 101 by 37", ours / SCENARIOS, theirs, "pystmomo's fit", 50)
    for name, taken in times.items():
        yield Comparison(f"{SCENARIOS:,} {name} scenarios", taken, 4 * ours, "4 times LC")
    yield from on_two_cores(f"{SCENARIOS:,} LC scenarios", jobs["LC"], rounds=20)


def _backtest() -> Iterator[Comparison]:
    policies = [["age", "amount"], [65, 1], [75, 1]]
    data = map(grid_rows, population("SWE", "male"))
    job = partial(call, "MORT_SCR_BACKTEST", policies, 0.02, *data, "LC", None, "1960-2019")
    yield Comparison("MORT_SCR_BACKTEST, 30 years of LC at its defaults", once(job), 20, "limit")


def run() -> Iterator[Comparison | Figure]:
    yield from _scenarios()
    yield from _backtest()
