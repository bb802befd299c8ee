"""The one shape of parameters that every model has."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.lib.stride_tricks import as_strided

from mortality_engine.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Parameters:
    """predictor(x, t) = ax + sum over terms of bx * kt + b0x * gc(t - x).

    APCI adds trend * (t - mean t).
    Leading axes, where there are any, count scenarios. NaN marks a year or cohort not fitted.
    """

    ax: Floats
    """(..., ages)"""
    bx: Floats
    """(..., terms, ages)"""
    kt: Floats
    """(..., terms, years)"""
    b0x: Floats
    """(..., ages)"""
    gc: Floats
    """(..., ages + years - 1), oldest cohort first. Empty in a model with no cohort term."""
    trend: Floats = field(default_factory=lambda: np.zeros(0))
    """(..., ages): each age's own yearly change. Empty in a model with none."""
    first_time: Floats = field(default_factory=lambda: np.zeros(()))
    """t - mean t in the first year of kt, which is the same in every scenario."""

    @property
    def has_trend(self) -> bool:
        return self.trend.shape[-1] > 0

    @property
    def times(self) -> Floats:
        """t - mean t in each year of kt."""
        return self.first_time + np.arange(self.kt.shape[-1])

    @property
    def reported_bx(self) -> Floats:
        """What the model's formula calls b(x). In APCI that is the trend; kt's loading is 1."""
        return self.trend[..., None, :] if self.has_trend else self.bx

    def with_reported_bx(self) -> "Parameters":
        """APCI's, from parameters whose bx was read as `reported_bx` gives it."""
        return replace(
            self,
            bx=np.ones_like(self.bx),
            trend=self.bx[0],
            first_time=centred_start(self.kt.shape[-1]),
        )

    @property
    def has_cohorts(self) -> bool:
        return self.gc.shape[-1] > 0

    def predictor(self, out: Floats | None = None) -> Floats:
        """(..., ages, years)"""
        # ax joins the product as one more term, which saves a pass over all the cells.
        ax = self.ax[..., None, :]
        shape = np.broadcast(ax, self.bx).shape[:-2]
        by_age = np.empty((*shape, self.bx.shape[-2] + 1, ax.shape[-1]))
        by_age[..., :1, :], by_age[..., 1:, :] = ax, self.bx
        by_year = np.empty((*self.kt.shape[:-2], by_age.shape[-2], self.kt.shape[-1]))
        by_year[..., :1, :], by_year[..., 1:, :] = 1, self.kt
        predictor = np.matmul(by_age.swapaxes(-1, -2), by_year, out=out)
        if self.has_cohorts:
            effect = by_cell(self.gc, ax.shape[-1])
            predictor += effect if (self.b0x == 1).all() else self.b0x[..., None] * effect
        if self.has_trend:
            predictor += self.trend[..., None] * self.times
        return predictor

    def part(self, ages: slice, years: slice) -> "Parameters":
        """The parameters of a rectangle of cells."""
        count = self.ax.shape[-1]
        youngest, age_end, _ = ages.indices(count)
        first, year_end, _ = years.indices(self.kt.shape[-1])
        cohorts = slice(first + count - age_end, year_end + count - 1 - youngest)
        return Parameters(
            self.ax[..., ages],
            self.bx[..., ages],
            self.kt[..., years],
            self.b0x[..., ages],
            self.gc[..., cohorts],
            self.trend[..., ages],
            np.asarray(self.first_time + first),
        )

    def only(self, scenarios: slice) -> "Parameters":
        """What all the scenarios share stays as it is."""
        axes = {"bx": 2, "kt": 2}
        return Parameters(
            *(own[scenarios] if own.ndim > axes.get(n, 1) else own for n, own in vars(self).items())
        )

    def without_gaps(self) -> "Parameters":
        """With 0 for what was not fitted, for sums in which those cells have no weight."""
        return replace(
            self,
            kt=np.where(np.isnan(self.kt), 0, self.kt),
            gc=np.where(np.isnan(self.gc), 0, self.gc),
        )


def centred_start(years: int) -> Floats:
    """t - mean t in the first of so many consecutive years."""
    return np.asarray((1 - years) / 2)


def cohort_of_cell(ages: int, years: int) -> Ints:
    """Each cell's position in gc."""
    return np.arange(years) + np.arange(ages)[::-1, None]


def by_cell(by_cohort: Floats, ages: int) -> Floats:
    """A series by cohort, laid along the diagonals of (..., ages, years) without a copy."""
    *scenarios, cohorts = by_cohort.shape
    *outer, step = by_cohort.strides
    shape = (*scenarios, ages, cohorts - ages + 1)
    return as_strided(by_cohort[..., ages - 1 :], shape, (*outer, -step, step), writeable=False)


def by_age_and_cohort(cells: Floats) -> Floats:
    """Cells sheared so that each cohort is a column, with 0 where there is no cell."""
    *scenarios, ages, years = cells.shape
    sheared = np.zeros((*scenarios, ages, ages + years - 1))
    *outer, row, step = sheared.strides
    as_strided(sheared[..., ages - 1 :], cells.shape, (*outer, row - step, step))[...] = cells
    return sheared


def cohort_sums(cells: Floats, loading: Floats) -> Floats:
    """Along each diagonal of (..., ages, years), with each age's cells times its loading."""
    if (loading != 1).any():
        cells = cells * loading[..., None]
    if cells.shape[-2] > cells.shape[-1]:  # the same diagonals, with fewer zeros around them
        cells = cells[..., ::-1, ::-1].swapaxes(-1, -2)
    return np.ones(cells.shape[-2]) @ by_age_and_cohort(cells)


def numbered(name: str, terms: int) -> list[str]:
    """kt alone, or kt1, kt2 and so on."""
    return [name] if terms == 1 else [f"{name}{term + 1}" for term in range(terms)]
