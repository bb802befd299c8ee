"""Paths of every fitted age's rate on England and Wales males, 55-89, beside pystmomo."""

import time
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain

import pystmomo as peer

from benchmarks.models import AGES, peer_fit
from benchmarks.timing import Comparison, in_turns, on_threads
from mortality_engine.data.mortality_data import MortalityData
from mortality_engine.diagnostics.simulation import Paths, simulate
from mortality_engine.models.fitting import fit
from mortality_engine.models.model import Model
from mortality_engine.projection.forecast import Forecast
from mortality_engine.projection.options import ProjectionOptions
from mortality_engine.projection.scenarios import SimulationOptions
from tests.support.datasets import population

PATHS, YEARS = 10_000, 50
# The peer's first runs are up to ten times slower than its best, while it gathers memory.
_ROUNDS = 50


def _paths(model: Model) -> Paths:
    # As the peer does: estimate the time series, take them as certain, and give the link's rates.
    forecast = Forecast(model, ProjectionOptions())
    first, last = forecast.origin + 1, forecast.origin + YEARS
    options = SimulationOptions(PATHS, 1, "none")
    if model.link.name == "log":  # those are mx, which is the default
        return simulate(forecast, last, options)
    return simulate(forecast, last, options, lambda batch, path: batch.rates(path, 0, first, last))


def run() -> Iterator[Comparison]:
    data = MortalityData.of(*population("EW", "male"), AGES)
    jobs: dict[str, list[Callable[[], object]]] = {}
    for name in ("LC", "CBD", "APC"):
        model, theirs = fit(data.deaths, data.exposure, name, AGES), peer_fit(name, data)
        # The peer's cohort ARIMA fails with current statsmodels; its random walk is less work.
        against = partial(peer.simulate, theirs, PATHS, YEARS, gc_method="mrwd", seed=1)
        jobs[name] = [on_threads(2, partial(_paths, model)), against]
    # All in turns, so that no model's runs fall within one busy spell of the machine.
    times = in_turns(*chain(*jobs.values()), rounds=_ROUNDS, clock=time.perf_counter)
    for name, ours, peers in zip(jobs, times[::2], times[1::2], strict=True):
        yield Comparison(
            f"{PATHS:,} paths of {name}, {YEARS} years, by the clock on two threads",
            ours,
            peers,
            "pystmomo",
            2,
        )
