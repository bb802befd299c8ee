"""Fits and bootstrap refits on England and Wales males, 55-89, beside pystmomo."""

import warnings
from collections.abc import Iterator
from functools import partial
from statistics import geometric_mean
from typing import Any

import numpy as np
import pystmomo as peer

from benchmarks.timing import Comparison, seconds, uncached
from mortality_addin import call
from mortality_addin.blocks.grid import grid_rows
from mortality_addin.cells import as_rows
from mortality_engine.data.mortality_data import MortalityData
from mortality_engine.models import family
from mortality_engine.models.fitting import fit
from mortality_engine.models.links import LINKS
from mortality_engine.models.settings import FitOptions
from mortality_engine.projection.forecast import Forecast
from mortality_engine.projection.options import ProjectionOptions
from mortality_engine.projection.scenarios import Bootstrap
from tests.support.datasets import population

AGES = (55, 89)
_LEVEL, _YOUTH = peer.ConstantAgeFun(), peer.CallableAgeFun(family.youth)
_PEERS = {
    "LC": peer.lc(),
    "CBD": peer.cbd(),
    "APC": peer.apc(),
    "RH": peer.StMoMo("log", True, (peer.NonParametricAgeFun(),), _LEVEL),
    "M6": peer.m6(),
    "M7": peer.m7(),
    "M8": peer.m8(xc=family.M8_XC),
    "PLAT": peer.StMoMo("log", True, (_LEVEL, _YOUTH), _LEVEL),
    "PLAT-FULL": peer.StMoMo(
        "log", True, (_LEVEL, _YOUTH, peer.CallableAgeFun(family.below_mean)), _LEVEL
    ),
}


def peer_fit(name: str, data: MortalityData) -> Any:
    model, grid = _PEERS[name], data.deaths
    at_risk = LINKS[model.link].at_risk(grid.values, data.exposure.values)
    with warnings.catch_warnings(action="ignore"):
        return model.fit(grid.values, at_risk, grid.ages, grid.years)


def _formula(data: MortalityData) -> Comparison:
    """From rows of cells to rows of cells. Excel passes every number as a float."""
    grids = (as_rows(grid_rows(grid)) for grid in (data.deaths, data.exposure))
    jobs = (
        partial(call, "MORT_FIT", *grids, "LC", "{}-{}".format(*AGES)),
        partial(peer_fit, "LC", data),
    )
    with uncached():
        # In turns, so that both meet the machine's quiet moments.
        turns = [[seconds(job, 0.1) for job in jobs] for _ in range(20)]
    ours, theirs = map(min, zip(*turns, strict=True))
    return Comparison("MORT_FIT of LC, with its cells converted", ours, theirs, "pystmomo", 5)


def run() -> Iterator[Comparison]:
    data = MortalityData.of(*population("EW", "male"), AGES)
    fits = []
    for name in _PEERS:
        # The peer's RH has a free cohort trend, which is our slowest case.
        options = FitOptions(clip=0, cohort_trend="free" if name == "RH" else None)
        ours = seconds(partial(fit, data.deaths, data.exposure, name, AGES, options=options))
        fits.append(
            Comparison(f"Fit {name}", ours, seconds(partial(peer_fit, name, data)), "pystmomo")
        )
        yield fits[-1]
    means = (geometric_mean(getattr(each, side) for each in fits) for side in ("ours", "against"))
    yield Comparison("Geometric mean of the fits", *means, "pystmomo", 10)

    yield _formula(data)

    model, theirs = fit(data.deaths, data.exposure, ages=AGES), peer_fit("LC", data)
    forecast = Forecast(model, ProjectionOptions())
    yield Comparison(
        "1,000 bootstrap refits of LC",
        seconds(lambda: Bootstrap(forecast, np.random.default_rng(1)).draw(1000)),
        seconds(lambda: peer.semiparametric_bootstrap(theirs, 1000, seed=1)),
        "pystmomo",
        10,
    )
