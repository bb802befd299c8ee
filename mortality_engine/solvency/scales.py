"""Lives with their own factor on q, valued in scenarios beside the rest of their cohort.

If a scenario multiplies a pool's survival by R, it multiplies a rated life's by about R^r, where r
is how much more that life answers to a change in q. R^r is a short series in ln R, whose terms all
the pool's lives share. So the number of different factors does not slow a scenario.
"""

from math import factorial

import numpy as np

from mortality_engine.arrays import Floats, Ints
from mortality_engine.data.scaled_rates import multiplied
from mortality_engine.valuation.survival import Survival

TERMS = 4
# Few outlive a higher q, and the odds of dying have no bound.
_HIGHEST_Q = 0.8


def scale_bands(scale: Floats) -> Floats:
    """The power of two at or below each factor."""
    return np.where(scale > 0, 2 ** np.floor(np.log2(np.maximum(scale, 1e-300))), 0)


def pool_scales(scale: Floats) -> Floats:
    """The factor of each life's pool. The series is poor for a life far lighter than its pool."""
    return np.where(scale >= 0.5, 1, scale_bands(scale))


def responses(own: Survival, lives: Ints, pooled: Floats, scale: Floats, birthdays: int) -> Floats:
    """r, as (lives, birthdays). `pooled` is their unscaled q, and `scale` their pools' factors."""
    part, sums = own.part[lives], []
    for qx in (own.rates(lives), multiplied(pooled, scale[:, None])):
        qx = np.minimum(qx, _HIGHEST_Q)
        odds = qx / (1 - qx)
        odds[:, 0] *= (1 - part) / (1 - part * qx[:, 0])
        sums.append(np.cumsum(odds, axis=1))
    ratio = np.divide(sums[0], sums[1], out=np.ones_like(sums[0]), where=sums[1] > 0)
    return np.pad(ratio, ((0, 0), (1, birthdays - 1 - ratio.shape[1])), mode="edge")


def coefficients(response: Floats) -> list[Floats]:
    """Of each term after the first, whose own is 1."""
    excess = response - 1
    powers = np.cumprod(np.broadcast_to(excess, (TERMS - 1, *excess.shape)), axis=0)
    return [power / factorial(n) for n, power in enumerate(powers, 1)]


def series(ratio: Floats, alive: Floats) -> Floats:
    """`alive` times each power of ln `ratio`, as (birthdays, terms, pools, scenarios)."""
    terms, log = np.empty((len(alive), TERMS, *alive.shape[1:])), np.maximum(ratio, 1e-300)
    terms[:, 0], log = alive, np.log(log, out=log)
    for n in range(1, TERMS):
        np.multiply(terms[:, n - 1], log, out=terms[:, n])
    return terms
