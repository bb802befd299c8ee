"""One population's lives pooled by cohort, and how other rates change each pool's survival."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from mortality_engine.arrays import LONG_PASS, Floats, Ints, distinct
from mortality_engine.data.scaled_rates import multiplied
from mortality_engine.solvency.cohort_rates import CohortRates
from mortality_engine.solvency.scales import pool_scales
from mortality_engine.valuation.calendar_years import force_fall, weighted
from mortality_engine.valuation.survival import Survival, survivors


class Cohorts:
    """Lives of one whole age and year of birth share a pool, unless their `classes` differ.

    A pool's youngest and oldest lives are followed exactly, and the others lie on a line between.
    """

    def __init__(
        self,
        life: Survival,
        birthdays: int,
        classes: Ints | None = None,
        scale: Floats | None = None,
    ) -> None:
        """`life` is without `scale`, each life's own factor on q."""
        self.life, self.birthdays = life, birthdays
        self.own_scale = np.ones(len(life.row)) if scale is None else scale
        scales = pool_scales(self.own_scale)
        first, self.pool = distinct(life.row, scales, *([] if classes is None else [classes]))
        self.scale = scales[first]
        self.is_rated = bool(np.any(self.own_scale != scales))
        """Whether some life's factor is not its pool's."""
        self.size = len(first)
        order = np.lexsort((life.part, self.pool))
        bounds = np.searchsorted(self.pool[order], np.arange(self.size + 1))
        ends = np.stack([order[bounds[:-1]], order[bounds[1:] - 1]])
        low, high = life.part[ends][:, self.pool]
        self.place: Floats = (life.part - (low + high) / 2) / np.where(high > low, high - low, 1)
        """Of each life: from -0.5 for its pool's youngest, to 0.5 for the oldest."""
        self.is_even = not self.place.any()
        ends = ends[:1] if self.is_even else ends
        self._rows, self.parts = life.row[first], life.part[ends]
        self._shares = life.shares(ends.ravel()).reshape(*ends.shape, -1)
        self.central = CohortRates.of(life.by_year[None])
        self._diagonals: dict[tuple[int, ...], tuple[Ints, Ints]] = {}
        alive = survivors(self.met(self.central, self.scale), self.parts)
        per_central = np.divide(1, alive, out=np.zeros_like(alive), where=alive > 1e-250)
        self._per_central = per_central[0].transpose(2, 0, 1)[..., None].copy()
        lasting = per_central[0].any(axis=0) * np.arange(1, self.size + 1)[:, None]
        self._living: list[int] = lasting.max(axis=0).tolist()
        """At each birthday: all but this many of the first pools have died out."""

    def met(self, rates: CohortRates, scale: Floats) -> Floats:
        """The q of each pool's ends, (scenarios, ends, pools, years), on a factor for each pool."""
        own = rates.qx[:, :, self._rows]
        if np.any(scale != 1):
            own = multiplied(own, scale[:, None])
        qx = own[:, :1]
        if not self.life.spans_years:
            return np.broadcast_to(qx, (len(qx), *self._shares.shape))
        return weighted(qx, force_fall(qx, own[:, 1:]), self._shares)

    def survival(self, rates: CohortRates) -> Iterator[tuple[slice, slice, Floats, Floats | None]]:
        """Survival over central survival, for a few birthdays at a time and the pools still living.

        It is (birthdays, pools, scenarios). First at each pool's middle; then the oldest's less the
        youngest's, unless all are even.
        """
        for start, alive in self._yearly(rates):
            days, pools = slice(start, start + len(alive) - 1), slice(alive.shape[2])
            if not start:
                reached = 1 / (1 - self.parts[..., None] * (1 - alive[1]))
            alive[0] = reached[:, pools]
            for earlier, later in pairwise(alive):
                later *= earlier
            reached, ratios = alive[-1], alive[:-1]
            ratios *= self._per_central[days, :, pools]
            if self.is_even:
                yield days, pools, ratios[:, 0], None
                continue
            tilt, middle = ratios[:, 1] - ratios[:, 0], ratios[:, 0] + ratios[:, 1]
            middle /= 2
            yield days, pools, middle, tilt

    def _yearly(self, rates: CohortRates) -> Iterator[tuple[int, Floats]]:
        """For a few years of age at a time: the first, and the chance of living through each.

        Those are (a spare row and then the years, ends, living pools, scenarios).
        """
        scales, which = np.unique(self.scale, return_inverse=True)
        place = rates.place[:, self._rows].transpose(2, 0, 1) + which * len(rates.cells)
        cells = np.empty((len(scales), *rates.cells.shape))
        for scale, own in zip(scales, cells, strict=True):
            np.subtract(1, rates.scaled(scale).cells, out=own)
        cells, shares = np.reshape(cells, (-1, cells.shape[-1])), self._shares.transpose(2, 0, 1)
        if self.life.spans_years:  # the forces are weighted, as in `calendar_years`
            np.log(np.maximum(cells, 1e-300, out=cells), out=cells)
        years = slice(0, 0)
        while (start := years.stop) < len(place):
            living = self._living[start]
            step = LONG_PASS // (len(self.parts) * max(living, 1) * cells.shape[1])
            years, pools = slice(start, start + max(step, 1)), slice(living)
            met = cells.take(place[years, :, pools], axis=0)
            alive = np.empty((len(met) + 1, len(self.parts), *met.shape[2:]))
            if self.life.spans_years:
                met[:, 1] -= met[:, 0]
                np.multiply(met[:, 1:], shares[years, :, pools, None], out=alive[1:])
                np.exp(np.add(alive[1:], met[:, :1], out=alive[1:]), out=alive[1:])
            else:
                alive[1:] = met
            yield start, alive

    def diagonals(self, grids: Floats, first_age: int, first_year: int) -> CohortRates:
        """From grids of (scenarios, ages, years) whose nearest age serves beyond them."""
        layout = first_age, first_year, *grids.shape[-2:]
        if layout not in self._diagonals:
            self._diagonals[layout] = self._cells_met(*layout)
        used, place = self._diagonals[layout]
        return CohortRates(grids.reshape(len(grids), -1).T[used], place)

    def _cells_met(
        self, first_age: int, first_year: int, ages: int, years: int
    ) -> tuple[Ints, Ints]:
        assert self.life.birth_year is not None
        age = self.life.age[:, None] + np.arange(self.life.qx.shape[1])
        later = np.arange(1 + self.life.spans_years)[:, None, None]
        year = np.minimum(self.life.birth_year[:, None] + age + later - first_year, years - 1)
        cell = np.clip(age - first_age, 0, ages - 1) * years + year
        used, place = np.unique(cell, return_inverse=True)
        return used, place.reshape(cell.shape)
