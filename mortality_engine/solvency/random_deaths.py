"""The luck of the portfolio's own lives, on top of the rates that they meet."""

import numpy as np

from mortality_engine.arrays import Floats, Ints, distinct
from mortality_engine.solvency.cohort_rates import CohortRates
from mortality_engine.solvency.cohorts import Cohorts
from mortality_engine.solvency.scales import scale_bands
from mortality_engine.valuation.liabilities import Holding, Liabilities
from mortality_engine.valuation.survival import Survival, survivors

# A life is large if its death moves the value by this share of a year's standard deviation.
_LARGE = 0.1
_MOST_ALONE = 60


class SumsAtRisk:
    """What the death of each life would release. Arrays are (holder or spouse, policies)."""

    def __init__(self, liabilities: Liabilities) -> None:
        self.count = np.broadcast_to(liabilities.portfolio["count"], (2, len(liabilities.age)))

        def basis(holding: Holding, dying: int) -> list[Survival]:
            lives = zip(holding.leg.lives, holding.roles, strict=True)
            return [x.with_rates(np.ones_like) if role == dying else x for x, role in lives]

        # The holder dies, or the spouse, or neither.
        values = liabilities.valued(3, basis)
        self.total: Floats = values[2] - values[:2]
        """Of all the lives in a row together."""
        self._qx, self._scale = np.zeros(self.count.shape), np.ones(self.count.shape)
        self._scale[0] = liabilities.portfolio["scale"]
        for members in liabilities.members.values():
            self._qx[members.who] = members.life.qx[members.life.row, 0]

    @property
    def each(self) -> Floats:
        return self.total / np.where(self.count > 0, self.count, 1)

    @property
    def classes(self) -> Ints:
        """Which lives of a cohort may die as one pool.

        The largest rows stand alone, and other large lives with those within a factor of two. A
        death that costs money is never pooled with one that saves it, and the factors on q
        in a pool are within a factor of two.
        """
        size = np.abs(self.each)
        deviation = np.sqrt(np.sum(self.count * size**2 * self._qx * (1 - self._qx)))
        ratio = size / (_LARGE * deviation) if deviation else 0 * size
        classes = 2 * np.floor(np.log2(np.maximum(2 * ratio, 1))).astype(np.int64) + (
            self.total < 0
        )
        largest = np.argsort(-size, axis=None, kind="stable")[:_MOST_ALONE]
        largest = largest[ratio.flat[largest] >= 1]
        classes.flat[largest] = -1 - np.arange(len(largest))
        return distinct(classes.ravel(), scale_bands(self._scale).ravel())[1].reshape(classes.shape)


class RandomDeaths:
    """Each pool dies as so many equal lives as would give its own lives' variance."""

    def __init__(
        self, cohorts: Cohorts, total: Floats, each: Floats, random: np.random.Generator
    ) -> None:
        """`total` and `each` are the sums at risk of the cohorts' rows, and of one life in each."""
        sums, squares = (np.bincount(cohorts.pool, values) for values in (total, total * each))
        equal = np.round(sums**2 / np.where(squares > 0, squares, 1))
        self._lives = np.clip(equal, 1, 1e15).astype(np.int64)
        self._cohorts, self._random = cohorts, random
        # A life adds to the variance in proportion to its q.
        spread = total * each + 1e-300
        scaled = np.bincount(cohorts.pool, spread * cohorts.own_scale)
        self._scale = scaled / np.bincount(cohorts.pool, spread)
        weights = np.abs(total) + 1e-300
        lived = np.bincount(cohorts.pool, weights * cohorts.life.part)
        self._part = lived / np.bincount(cohorts.pool, weights)

    def draw(self, rates: CohortRates) -> tuple[Floats, Floats]:
        """Actual over expected survivors, (scenarios, pools, birthdays).

        First over the whole run-off; then as known a year from today.
        """
        part, qx = self._part, self._cohorts.met(rates, self._scale).mean(axis=1)
        alive = np.pad(survivors(qx, part), ((0, 0), (0, 0), (0, 1)))
        in_a_year = (1 - part) * alive[..., 1] + part * alive[..., 2]
        expected = np.minimum(np.insert(alive[..., 1:-1], 1, in_a_year, axis=-1), 1)
        chances = np.maximum(-np.diff(expected, axis=-1, prepend=1), 0)
        deaths = self._random.multinomial(self._lives, chances)
        actual = 1 - np.cumsum(deaths, axis=-1) / self._lives[:, None]
        luck = np.divide(actual, expected, out=np.ones_like(actual), where=expected > 0)
        run_off = np.ones((*qx.shape[:-1], self._cohorts.birthdays))
        run_off[..., 1 : luck.shape[-1]] = np.delete(luck, 1, axis=-1)
        # Today lies between two birthdays, and on it everyone is alive whatever their luck.
        run_off[..., 0] += part * (1 - qx[..., 0]) * (1 - luck[..., 0]) / (1 - part)
        one_year = run_off.copy()
        one_year[..., 2:] = luck[..., 1:2]
        return run_off, one_year
