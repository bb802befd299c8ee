"""From parameters to future rates. The central projection and every scenario go through here."""

from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass, replace

import numpy as np

from mortality_engine.arrays import LONG_PASS, Bools, Floats, blocks
from mortality_engine.errors import InputError, blaming
from mortality_engine.graduation.closure import Closure
from mortality_engine.models.model import Model
from mortality_engine.models.outliers import outlier_notes
from mortality_engine.models.pair import has_one_reference
from mortality_engine.models.parameters import Parameters, numbered
from mortality_engine.models.relative import METHODS, RelativeModel
from mortality_engine.projection.arima import Arima, Order
from mortality_engine.projection.joint import ORDERS, JointSeries
from mortality_engine.projection.options import ProjectionOptions
from mortality_engine.projection.orders import Candidates, best, candidates, written
from mortality_engine.projection.period_arima import PeriodArima
from mortality_engine.projection.plausibility import arima_doubts, line_doubt, spread_doubts
from mortality_engine.projection.random_walk import RandomWalk
from mortality_engine.projection.selection import insured_mx, insured_qx
from mortality_engine.projection.shock_years import Shock
from mortality_engine.projection.trend_line import TrendLine

_CAP = 30


@dataclass(frozen=True, eq=False)
class Noise:
    """Standard normal draws that turn a central forecast into scenarios."""

    period: Floats
    """(scenarios, terms, years ahead)"""
    cohort: Floats
    """(scenarios, cohorts ahead)"""
    drift: Floats | None = None
    """(scenarios, terms), if the drift is uncertain."""
    cohort_drift: Floats | None = None


class Forecast:
    """A model's time series, estimated. Its `options` hold the orders that AIC chose."""

    period: RandomWalk | PeriodArima | TrendLine

    def __init__(self, model: Model, options: ProjectionOptions) -> None:
        self.model = model
        self.trend_years: Bools = model.trend_years
        self._origin = int(np.flatnonzero(self.trend_years)[-1])
        self._fitted_cohorts: Bools = ~np.isnan(model.parameters.gc)
        self._jump_off_deaths = model.data.deaths.values[:, self._origin]
        self.cohort: Arima | None = None
        self.candidates: dict[str, Candidates] = {}
        """By the name of each index whose order AIC chose."""
        if options.jump_off == "actual" and not (model.has_counts or model.rates):
            raise InputError(
                "jump_off=actual needs observed rates, and the model was made from parameters "
                "alone. Leave out jump_off, or fit the model to data."
            )
        self.options = self._settled(options)
        self._estimate(model.parameters)

    def _settled(self, options: ProjectionOptions) -> ProjectionOptions:
        """Orders are chosen once: a refit that switched order would show the switch as a loss."""
        parameters, names = self.model.parameters, self.period_names
        if options.cohort_arima and not parameters.has_cohorts:
            raise InputError(
                f"cohort_arima has no effect: {self.model.name} has no cohort index. Leave it out."
            )
        if options.cohort_arima == "aic":
            d = self.model.cohort_arima[1]
            order = self._chosen("gc", parameters.gc, self._fitted_cohorts, d)
            options = replace(options, cohort_arima=order)
        if isinstance(self.model, RelativeModel):
            return self._with_spread(self.model, options)
        if options.method != "arima":
            return options
        orders = options.period_orders or tuple(
            self._chosen(name, index, self.trend_years, 1)
            for name, index in zip(names, parameters.kt, strict=True)
        )
        if len(orders) not in (1, len(names)):
            raise InputError(f"period_arima has {len(orders)} orders. Give one for each index.")
        return replace(options, period_arima=orders * (len(names) // len(orders)))

    def _with_spread(self, model: RelativeModel, options: ProjectionOptions) -> ProjectionOptions:
        """The reference's indexes go on as they would alone, beside the spread's."""
        if model.other_sex:
            if options.method != "random_walk" and options.period_orders != ORDERS:
                raise InputError(
                    "with both sexes estimated together, each reference is a random walk. "
                    "Leave out trend and period_arima, or project each sex by itself."
                )
            return replace(options, trend="arima", period_arima=ORDERS)
        if options.method == "line":
            raise InputError("trend=line is not offered with a reference. Take another trend.")
        if len(options.period_orders) == len(model.parameters.kt):
            return options
        reference = Forecast(model.reference, options)
        walks = ((0, 1, 0),) * len(model.reference.parameters.kt)
        spread = (METHODS[model.method],) * model.spread_terms
        orders = spread + (reference.options.period_orders or walks)
        return replace(options, trend="arima", period_arima=orders)

    def _chosen(self, name: str, index: Floats, used: Bools, d: int) -> Order:
        with blaming(name):
            self.candidates[name] = candidates(index, used, d)
        return best(self.candidates[name])

    @property
    def period_names(self) -> list[str]:
        own = len(self.model.structure.period)
        return numbered("kt", own) + numbered("reference_kt", len(self.model.parameters.kt) - own)

    @property
    def notes(self) -> list[str]:
        return outlier_notes(self.model) + self.series_notes

    @property
    def series_notes(self) -> list[str]:
        """What to know about the time series of a single fit."""
        notes = self.shock.notes(self.model) + self.model.smoothing_doubts
        if isinstance(self.period, TrendLine):
            gaps = self.period.innovations[:, -1] @ self.parameters.bx
            notes.append(line_doubt(gaps, self.origin))
        terms = self.period.terms if isinstance(self.period, PeriodArima) else ()
        for name, arima in [*zip(self.period_names, terms, strict=False), ("gc", self.cohort)]:
            if arima and name in self.candidates:
                notes.append(f"AIC chose {written(arima.order)} for {name}.")
            is_spread = isinstance(self.model, RelativeModel) and name.startswith("kt")
            notes += (spread_doubts if is_spread else arima_doubts)(name, arima) if arima else []
        if not self.model.converged:
            notes.append("The model did not converge. Do not rely on this projection.")
        return notes

    def refitted(
        self, parameters: Parameters, deaths: Floats | None = None, other_kt: Floats | None = None
    ) -> "Forecast":
        """The same time series, estimated anew on each of a batch of refits.

        `deaths` are those of the latest years, as `Refitter` takes them. `other_kt` is the other
        sex's, if that half of a pair is refitted too.
        """
        batch = copy(self)
        back = len(self.model.years) - self._origin
        if deaths is not None and back <= deaths.shape[-1]:
            batch._jump_off_deaths = deaths[..., -back]
        batch._estimate(parameters, self.period, other_kt)
        return batch

    def _estimate(
        self, parameters: Parameters, earlier: object = None, other_kt: Floats | None = None
    ) -> None:
        def series(kt: Floats, used: Bools) -> RandomWalk | PeriodArima | TrendLine:
            if isinstance(model := self.model, RelativeModel) and model.other_sex:
                other = model.other_sex.parameters.kt if other_kt is None else other_kt
                return JointSeries.of(kt, other, model.intercept, has_one_reference(model))
            if self.options.method != "arima":
                return (TrendLine if self.options.method == "line" else RandomWalk).fit(kt, used)
            near = earlier if isinstance(earlier, PeriodArima) else None
            with blaming("the period index"):
                return PeriodArima.fit(kt, used, self.options.period_orders, near)

        self.parameters = parameters
        self.shock = Shock.of(
            self.model, parameters.kt, self.options, lambda kt, used, n: series(kt, used).path(n)
        )
        self.period = series(self.shock.removed, self.trend_years)
        if parameters.has_cohorts:
            order = self.options.cohort_arima or self.model.cohort_arima
            assert order != "aic"
            start = self.cohort.free if self.cohort else None
            with blaming("the cohort index"):
                self.cohort = Arima.fit(parameters.gc, self._fitted_cohorts, order, start)

    def cohorts_ahead(self, to_year: int) -> int:
        """From the last fitted cohort to that of the youngest age in `to_year`."""
        if not self.cohort:
            return 0
        last = self.model.cohorts[self._fitted_cohorts][-1]
        return int(max(to_year, self.model.years[-1]) - self.model.ages[0] - last)

    @property
    def origin(self) -> int:
        """The year that the forecast jumps off from."""
        return int(self.model.years[self._origin])

    @property
    def closure(self) -> Closure:
        grid, options = self.model.data.deaths, self.options
        if grid.is_grouped:
            raise InputError(
                "a table of qx needs single ages, and this model has age groups. "
                "Ask for mx, or fit single ages."
            )
        single = grid.ages[np.isfinite(grid.widths)]
        return Closure.of(
            single, options.omega, options.close_fit, options.close_from, options.closure
        )

    def indexes(self, to_year: int, noise: Noise | None = None) -> Parameters:
        """The parameters, with their indexes filled in from the first fitted year to `to_year`."""
        trend = self.trend(to_year, noise)
        return replace(trend, kt=self.shock.added(trend.kt))

    def trend(self, to_year: int, noise: Noise | None = None) -> Parameters:
        """As `indexes`, had there been no shock."""
        ahead = max(to_year - self.origin, 0)
        if noise is None:
            future = self.period.path(ahead)
            if self.options.sigmas:
                future = future + self.options.sigmas * self._one_sigma(ahead)
        else:
            future = self.period.path(ahead, noise.period[..., :ahead], noise.drift)
        # Term by term, because a spread starts later than its reference.
        terms = np.moveaxis(self.shock.removed[..., : self._origin + 1], -2, 0)
        kt, gc = _joined(np.stack(list(map(_bridged, terms)), axis=-2), future), self.parameters.gc
        if self.cohort:
            ahead = self.cohorts_ahead(to_year)
            draws = (noise.cohort[..., :ahead], noise.cohort_drift) if noise else ()
            fitted = np.flatnonzero(self._fitted_cohorts)[-1] + 1
            gc = _joined(_bridged(gc[..., :fitted]), self.cohort.path(ahead, *draws))
        return replace(self.parameters, kt=kt, gc=gc)

    def _one_sigma(self, ahead: int) -> Floats:
        """The likeliest move of the indexes that lifts the mean predictor by its deviation."""
        loadings = self.parameters.bx.mean(axis=-1)
        moves = np.einsum("...ijh,...j->...ih", self.period.forecast_covariance(ahead), loadings)
        variance = np.einsum("...ih,...i->...h", moves, loadings)[..., None, :]
        return np.asarray(moves / np.sqrt(np.maximum(variance, 1e-100)))

    def rates(
        self,
        indexes: Parameters,
        first_age: int,
        first_year: int,
        to_year: int,
        out: Floats | None = None,
    ) -> Floats:
        """The link's rates of the population, (..., fitted ages from `first_age`, years)."""
        model = self.model
        model.require_own_rates()
        ages = slice(int(np.searchsorted(model.ages, first_age)), None)
        years = slice(first_year - model.years[0], to_year + 1 - model.years[0])
        predictor = indexes.part(ages, years).predictor(out)
        # The cap keeps a wild scenario finite; such a rate is certain death either way.
        if not predictor.max(initial=0) <= _CAP:
            np.minimum(predictor, _CAP, out=predictor)
        rates = model.link.rate(predictor, out=predictor)
        if self.options.jump_off == "actual":
            future = max(self.origin + 1 - first_year, 0)
            rates[..., future:] *= self._actual_over_fitted(indexes)[..., ages, None]
        return rates

    def mx(
        self,
        indexes: Parameters,
        first_age: int,
        first_year: int,
        to_year: int,
        out: Floats | None = None,
    ) -> Floats:
        """Central death rates after selection, (..., fitted ages from `first_age`, years).

        They may be written in `out`, which saves a copy where they are the link's own rates.
        """
        link, rates = self.model.link, self.rates(indexes, first_age, first_year, to_year, out)
        if self.model.selection is not None:
            return insured_mx(self.model, rates)
        return link.mx(link.qx(rates, out=rates) if link.name == "logit" else rates)

    def qx(self, indexes: Parameters, first_age: int, first_year: int, to_year: int) -> Floats:
        """Closed q after selection, (..., ages from `first_age` to omega, years)."""
        return self._closed(self.closure, indexes, first_age, first_year, to_year)

    def qx_in_blocks(
        self, indexes: Parameters, first_age: int, first_year: int, to_year: int
    ) -> Iterator[tuple[slice, Floats]]:
        """As `qx`, for a few scenarios at a time. The central projection counts as one."""
        count = len(indexes.kt) if indexes.kt.ndim > 2 else 1
        cells = (self.options.omega + 1 - first_age) * (to_year + 1 - first_year)
        own, closure = copy(self), self.closure
        for some in blocks(count, cells, LONG_PASS):
            if self._jump_off_deaths.ndim > 1:
                own._jump_off_deaths = self._jump_off_deaths[some]
            qx = own._closed(closure, indexes.only(some), first_age, first_year, to_year)
            yield some, qx.reshape(-1, *qx.shape[-2:])

    def _closed(
        self, closure: Closure, indexes: Parameters, first_age: int, first_year: int, to_year: int
    ) -> Floats:
        youngest = min(first_age, closure.youngest_needed)
        rates = self.rates(indexes, youngest, first_year, to_year)
        qx = self.model.link.qx(rates, out=rates)
        closed = closure.apply(qx, youngest)[..., first_age - youngest :, :]
        return insured_qx(self.model, closed, first_age)

    def _actual_over_fitted(self, indexes: Parameters) -> Floats:
        """1 at an age with no deaths in the jump-off year, whose rate would stay 0 for ever."""
        link, year = self.model.link, self._origin
        fitted = link.rate(indexes.part(slice(None), slice(year, year + 1)).predictor()[..., 0])
        if not self.model.has_counts:
            observed = self.model.observed_mx[:, year]
            return np.where(observed > 0, observed / fitted, 1)
        deaths = self._jump_off_deaths
        at_risk = link.at_risk(deaths, self.model.data.exposure.values[:, year])
        known = (deaths > 0) & (self.model.data.exposure.values[:, year] > 0)
        return np.where(known, deaths / np.where(known, at_risk, 1) / fitted, 1)


def _joined(past: Floats, future: Floats) -> Floats:
    past = np.broadcast_to(past, (*future.shape[:-1], past.shape[-1]))
    return np.concatenate([past, future], axis=-1)


def _bridged(series: Floats) -> Floats:
    """Gaps filled by straight lines, and level before the first value."""
    gaps = np.isnan(series.reshape(-1, series.shape[-1])[0])
    if not gaps.any():
        return series
    known = np.flatnonzero(~gaps)
    position = np.interp(np.arange(len(gaps)), known, np.arange(len(known)))
    before = position.astype(int)
    after, share = np.minimum(before + 1, len(known) - 1), position - before
    return series[..., known[before]] * (1 - share) + series[..., known[after]] * share
