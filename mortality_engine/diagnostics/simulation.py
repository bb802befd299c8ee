"""Simulated paths of a model's rates, or of any figure made from them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from mortality_engine.arrays import Bools, Floats
from mortality_engine.data.grid import LATEST_YEAR
from mortality_engine.errors import InputError
from mortality_engine.limits import MOST_SIMULATED
from mortality_engine.models.parameters import Parameters
from mortality_engine.progress import stop_if_asked
from mortality_engine.projection.forecast import Forecast
from mortality_engine.projection.scenarios import Futures, Scenarios, SimulationOptions
from mortality_engine.threads import in_chunks, one_thread

CHUNK = 100
# Work on small arrays holds Python's lock, so the indexes of several chunks are made at once.
_MOST_CHUNKS, _FEWEST_BATCHES = 10, 10

Measure = Callable[[Forecast, Parameters], Floats]
"""From a forecast and its indexes to figures, keeping any leading axis of scenarios."""


@dataclass(frozen=True, eq=False)
class Paths:
    central: Floats
    values: Floats
    """(scenarios, ...), without those whose bootstrap refit failed."""
    failed_refits: int

    @property
    def notes(self) -> tuple[str, ...]:
        if not self.failed_refits:
            return ()
        return (
            f"{self.failed_refits:,} of {self.failed_refits + len(self.values):,} refits did not "
            "converge and are left out, so the spread may be too narrow.",
        )


def simulate(
    forecast: Forecast,
    to_year: int,
    options: SimulationOptions | None = None,
    measure: Measure | None = None,
    *,
    chunk: int = CHUNK,
) -> Paths:
    """By default mx, as (scenarios, fitted ages, years after the jump-off year).

    Only what `measure` returns outlives a chunk of scenarios.
    """
    options, first_year = options or SimulationOptions(), forecast.origin + 1
    earliest = int(forecast.model.years[-1]) if measure else first_year
    if not earliest <= to_year <= LATEST_YEAR:
        raise InputError(f"to_year is {to_year}. Give a year from {earliest} to {LATEST_YEAR}.")

    def figures(batch: Forecast, indexes: Parameters, out: Floats | None = None) -> Floats:
        if measure:
            return measure(batch, indexes)
        return batch.mx(indexes, 0, first_year, to_year, out)

    with one_thread():
        central = figures(forecast, forecast.indexes(to_year))
        if central.size * options.scenarios > MOST_SIMULATED:
            raise InputError(
                f"{options.scenarios:,} scenarios of {central.size:,} figures need too much "
                f"memory. Give at most {MOST_SIMULATED // central.size:,}, or an earlier to_year."
            )
        values = np.empty((options.scenarios, *central.shape))
        scenarios = Scenarios([forecast], to_year, options)

    def fill(part: slice, drawn: Callable[[], list[Futures]]) -> Bools:
        [futures] = drawn()
        indexes, own = futures.forecast.indexes(to_year, futures.noise), values[part]
        for start in range(0, len(own), chunk):
            stop_if_asked()
            some = slice(start, start + chunk)
            own[some] = figures(futures.forecast, indexes.only(some), own[some])
        return futures.converged

    def prepare(part: slice) -> Callable[[], Bools]:
        return partial(fill, part, scenarios.prepare(part.stop - part.start))

    # In a bootstrap each scenario has a forecast of its own, which `fill` cannot divide.
    most = 1 if options.uncertainty == "bootstrap" else _MOST_CHUNKS
    batch = chunk * int(np.clip(options.scenarios // (_FEWEST_BATCHES * chunk), 1, most))
    converged = np.concatenate(in_chunks("Scenarios", options.scenarios, batch, prepare))
    kept = int(converged.sum())
    if kept < options.scenarios:  # closed up in place, since a copy would double the memory
        for place, scenario in enumerate(np.flatnonzero(converged)):
            values[place] = values[scenario]
    if 2 * kept < options.scenarios:
        raise InputError(
            f"{options.scenarios - kept:,} of {options.scenarios:,} refits did not converge. "
            "Leave out ages with few deaths, or take a simpler model."
        )
    return Paths(central, values[:kept], options.scenarios - kept)
