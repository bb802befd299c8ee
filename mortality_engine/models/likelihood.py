"""A model's likelihood on a set of cells, as a function of one vector of parameters.

Each parameter belongs to a row, a column or a diagonal of the cells. So the score and the
Hessian are row, column and diagonal sums, and no design matrix is ever built.
"""

from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass
from itertools import combinations_with_replacement, groupby

import numpy as np

from mortality_engine.arrays import Bools, Floats, Ints
from mortality_engine.models.family import FREE, Structure
from mortality_engine.models.information import Information
from mortality_engine.models.links import Link
from mortality_engine.models.parameters import (
    Parameters,
    by_cell,
    centred_start,
    cohort_of_cell,
    cohort_sums,
)
from mortality_engine.models.penalties import ORDERS, differences


@dataclass(frozen=True)
class _Series:
    """One run of the vector: ax, or one of trend, bx, kt, b0x and gc."""

    name: str
    term: int
    place: slice
    axis: str


class Likelihood:
    """`used` marks the cells that count. Deaths and exposure must be 0 in all others.

    `weights` multiplies each year's log-likelihood. `smoothing` gives, by series, what multiplies
    its squared differences when they are added to the deviance.
    """

    def __init__(
        self,
        structure: Structure,
        link: Link,
        ages: Floats,
        used: Bools,
        weights: Floats | None = None,
        smoothing: Mapping[str, float] | None = None,
    ) -> None:
        self.weights, self._smoothing = weights, smoothing or {}
        self.structure, self.link, self.used, self._ages = structure, link, used, ages
        rows, columns = used.shape
        self._index = {
            "age": np.arange(rows)[:, None],
            "year": np.arange(columns)[None, :],
            "cohort": cohort_of_cell(rows, columns),
        }
        # A product with ones is quicker than a sum along an axis.
        self._ones = {"age": np.ones(rows), "year": np.ones(columns)}
        level = np.full(rows, 1 / rows)
        loadings = [level if f is FREE else f(ages) for f in (*structure.period, *structure.cohort)]
        terms = len(structure.period)
        self.blank = Parameters(
            ax=np.zeros(rows),
            bx=np.array(loadings[:terms]),
            kt=np.zeros((terms, columns)),
            b0x=loadings[terms] if structure.cohort else np.zeros(rows),
            gc=np.zeros(rows + columns - 1 if structure.cohort else 0),
            trend=np.zeros(rows if structure.has_trend else 0),
            first_time=centred_start(columns),
        )
        self.fitted_years: Bools = np.any(used, axis=0)
        bearing = used & (self.blank.b0x != 0)[:, None]
        self.fitted_cohorts: Bools = np.zeros(len(self.blank.gc), dtype=bool)
        self.fitted_cohorts[self._index["cohort"][bearing]] = True

        wanted = [("ax", 0, "age")] * structure.has_ax
        wanted += [("trend", 0, "age")] * structure.has_trend
        wanted += [("bx", i, "age") for i, f in enumerate(structure.period) if f is FREE]
        wanted += [("b0x", 0, "age") for f in structure.cohort if f is FREE]
        wanted += [("kt", i, "year") for i in range(terms)]
        wanted += [("gc", 0, "cohort")] * len(structure.cohort)
        fitted = {
            "age": np.ones(rows, dtype=bool),
            "year": self.fitted_years,
            "cohort": self.fitted_cohorts,
        }
        self._series: list[_Series] = []
        self.size = 0
        for name, term, axis in wanted:
            start, self.size = self.size, self.size + len(fitted[axis])
            self._series.append(_Series(name, term, slice(start, self.size), axis))
        self._by_name = {name: [*own] for name, own in groupby(self._series, lambda s: s.name)}
        self.fitted: Bools = np.concatenate([fitted[s.axis] for s in self._series])
        self._loadings = [s for s in self._series if s.name in ("bx", "b0x")]
        self.is_loading = np.zeros(self.size, dtype=bool)
        for series in self._loadings:
            self.is_loading[series.place] = True
        self._sums = self._zero_sums(structure.cohort_moments + structure.without_cohort_trend)
        self.free_parameters = int(self.fitted.sum()) - len(self._sums) - len(self._loadings)
        self._rough = self._roughness()
        # With no parameter by age, no constraint is on kt.
        self._years_apart = not self._rough and all(s.axis != "age" for s in self._series)

    def of(self, structure: Structure) -> "Likelihood":
        """Of another model, on the same cells."""
        return Likelihood(
            structure, self.link, self._ages, self.used, self.weights, self._smoothing
        )

    def _roughness(self) -> list[tuple[slice, Floats]]:
        """For each smoothed series, the rows whose squares sum to its penalty."""
        return [
            (s.place, np.sqrt(size) * differences(self.fitted[s.place], ORDERS[s.name]))
            for s in self._series
            if (size := self._smoothing.get(s.name))
        ]

    def penalty(self, vector: Floats) -> float:
        """What smoothing takes off the log-likelihood. `score` and `information` allow for it."""
        return float(sum(np.sum((rows @ vector[place]) ** 2) for place, rows in self._rough) / 2)

    def penalty_matrix(self) -> Floats:
        matrix = np.zeros((self.size, self.size))
        for place, rows in self._rough:
            matrix[place, place] = rows.T @ rows
        return matrix

    def weighted(self, counts: Floats) -> Floats:
        """Weighting a year's deaths and exposure alike weights its log-likelihood."""
        return counts if self.weights is None else counts * self.weights

    def _zero_sums(self, cohort_moments: int) -> Floats:
        rows, period_moments = [], self.structure.has_ax + self.structure.has_trend
        for series in self._series:
            fitted = self.fitted[series.place]
            count = {"kt": period_moments, "gc": cohort_moments}.get(series.name, 0)
            for power in range(count):
                position = np.flatnonzero(fitted)
                row = np.zeros(self.size)
                row[series.place.start + position] = (
                    (position - position.mean()) ** power if power else 1
                )
                rows.append(row)
        return np.reshape(rows, (len(rows), self.size))

    def constraints(self, vector: Floats) -> Floats:
        """Rows to which a step from `vector` must be orthogonal."""
        # A free loading keeps its length, not its sum: that stays sound if the sum is near 0.
        lengths = np.zeros((len(self._loadings), self.size))
        for row, series in zip(lengths, self._loadings, strict=True):
            row[series.place] = vector[series.place]
        return np.concatenate([self._sums, lengths])

    def pack(self, parameters: Parameters) -> Floats:
        known = parameters.without_gaps()
        return np.concatenate([_values(known, series) for series in self._series], axis=-1)

    def unpack(self, vector: Floats) -> Parameters:
        """Views of `vector`, where it holds the whole of a parameter."""
        found, sets = dict(vars(self.blank)), vector.shape[:-1]
        for name, own in self._by_name.items():
            shape, place = found[name].shape, slice(own[0].place.start, own[-1].place.stop)
            if place.stop - place.start == found[name].size:
                found[name] = vector[..., place].reshape(*sets, *shape)
                continue
            found[name] = np.tile(found[name], (*sets, 1, 1))
            for series in own:
                found[name][..., series.term, :] = vector[..., series.place]
        return Parameters(**found)

    def finished(self, vector: Floats) -> Parameters:
        """As reported: free loadings sum to 1, and what was not fitted is NaN."""
        parameters = deepcopy(self.unpack(vector))
        for series in self._loadings:
            loading = _values(parameters, series)
            index = parameters.gc if series.name == "b0x" else parameters.kt[..., series.term, :]
            total = loading.sum(axis=-1, keepdims=True)
            loading /= total
            index *= total
        parameters.kt[..., ~self.fitted_years] = np.nan
        parameters.gc[..., ~self.fitted_cohorts] = np.nan
        return parameters

    def score(self, parameters: Parameters, residual: Floats) -> Floats:
        """The gradient, from actual less expected deaths."""
        score = np.empty((*residual.shape[:-2], self.size))
        by_year = parameters.bx @ residual
        for series in self._series:
            if series.name == "ax":
                part = residual @ self._ones["year"]
            elif series.name == "trend":
                part = residual @ parameters.times
            elif series.name == "bx":
                part = (residual @ parameters.kt[..., series.term, :, None])[..., 0]
            elif series.name == "b0x":
                part = np.einsum("...xt,...xt->...x", residual, _slope(parameters, series))
            elif series.name == "kt":
                part = by_year[..., series.term, :]
            else:
                part = cohort_sums(residual, parameters.b0x)
            score[..., series.place] = part
        if self._rough:
            vector = self.pack(parameters)
            for place, rows in self._rough:
                score[..., place] -= vector[..., place] @ rows.T @ rows
        return score

    def information(
        self, parameters: Parameters, variance: Floats, residual: Floats | None = None
    ) -> Information:
        """Minus the Hessian; without `residual`, its expectation."""
        if self._years_apart:
            return self._information_by_year(parameters, variance)
        matrix = np.zeros((self.size, self.size))
        slopes = {series.place.start: _slope(parameters, series) for series in self._series}
        for one, other in combinations_with_replacement(self._series, 2):
            cells = variance * (slopes[one.place.start] * slopes[other.place.start])
            block = matrix[one.place, other.place]
            if one.axis == other.axis:
                np.fill_diagonal(block, self._total(cells, one.axis))
                continue
            multiplied = (one.name, other.name) in (("bx", "kt"), ("b0x", "gc"))
            if residual is not None and multiplied and one.term == other.term:
                cells -= residual
            if other.axis == "year":
                block[...] = cells
            else:
                block[self._index[one.axis], self._index[other.axis]] = cells
        return Information(matrix + np.triu(self.penalty_matrix()) if self._rough else matrix)

    def _information_by_year(self, parameters: Parameters, variance: Floats) -> Information:
        """No loading is free, so the residuals play no part."""
        loaded = variance.T[:, None] * parameters.bx
        by_year, b0x = loaded @ parameters.bx.T, parameters.b0x
        if not parameters.has_cohorts:
            return Information(np.zeros((0, 0)), by_year)
        by_cohort = self._total(variance * b0x[:, None] ** 2, "cohort")
        return Information(np.diag(by_cohort), by_year, loaded * b0x)

    def _total(self, cells: Floats, axis: str) -> Floats:
        if axis == "cohort":
            cohorts: Ints = self._index[axis].ravel()
            return np.bincount(cohorts, cells.ravel()).astype(float)
        return cells @ self._ones["year"] if axis == "age" else self._ones["age"] @ cells


def _values(parameters: Parameters, series: _Series) -> Floats:
    values: Floats = getattr(parameters, series.name)
    return values[..., series.term, :] if series.name in ("bx", "kt") else values


def _slope(parameters: Parameters, series: _Series) -> Floats | float:
    """How each cell's predictor moves with its own parameter of the series."""
    match series.name:
        case "trend":
            return parameters.times
        case "bx":
            return parameters.kt[series.term]
        case "kt":
            return parameters.bx[series.term, :, None]
        case "b0x":
            return by_cell(parameters.gc, parameters.ax.shape[-1])
        case "gc":
            return parameters.b0x[:, None]
    return 1.0
