"""One more year of data: draw its deaths, append them, and refit the model and its time series."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
import scipy

from mortality_engine.arrays import Bools, Floats, require
from mortality_engine.data.grid import Grid
from mortality_engine.data.mortality_data import MortalityData
from mortality_engine.errors import InputError
from mortality_engine.models.fitting import fit
from mortality_engine.models.model import Model
from mortality_engine.models.pair import are_pair, has_one_reference, other_sex_of, paired
from mortality_engine.models.parameters import Parameters
from mortality_engine.models.refit import Refitter
from mortality_engine.models.relative import RelativeModel, fit_relative, offset_of, stacked
from mortality_engine.projection.forecast import Forecast
from mortality_engine.projection.options import ProjectionOptions

_FEW_DEATHS = 10


class NewYear:
    """New deaths are by age. Over a reference they are the model's own, then the reference's."""

    def __init__(self, forecast: Forecast) -> None:
        self._forecast, model = forecast, forecast.model
        model.require_counts("the one-year value at risk")
        self.year, self._ages = int(model.years[-1]) + 1, len(model.ages)
        self.exposure = _latest_exposure(model.data)
        self._reference = None
        if isinstance(model, RelativeModel):
            cohorts = ProjectionOptions(cohort_arima=forecast.options.cohort_arima)
            self._reference = NewYear(Forecast(model.reference, cohorts))
        _require_optimum(model)
        expected = self.expected(forecast, forecast.indexes(self.year))
        self._model, self.size = self.fit(expected), len(expected)
        self.central_deaths, self._refitter = expected, Refitter(self._model)

    @cached_property
    def _later(self) -> Forecast:
        # Half of a pair has no forecast of its own: `NewYears` refits both.
        assert other_sex_of(self._forecast.model) is None
        return Forecast(self._model, self._forecast.options)

    def expected(self, forecast: Forecast, indexes: Parameters) -> Floats:
        """The new year's expected deaths, on these indexes."""
        own = self.expected_deaths(forecast.rates(indexes, 0, self.year, self.year)[..., 0])
        if not (self._reference and isinstance(model := forecast.model, RelativeModel)):
            return own
        other = self._reference.expected(self._reference._forecast, model.reference_part(indexes))
        return np.concatenate([own, other], axis=-1)

    def expected_deaths(self, rates: Floats) -> Floats:
        link = self._forecast.model.link
        return self.exposure * link.mx(np.minimum(rates, 1 if link.name == "logit" else 10))

    def fit(self, new_deaths: Floats) -> Model:
        """With these deaths added to the data, from a cold start."""
        model = self._forecast.model
        if self._reference and isinstance(model, RelativeModel):
            model = replace(model, reference=self._reference.fit(new_deaths[self._ages :]))
        return with_year(model, new_deaths[: self._ages], self.exposure)

    def refit(self, new_deaths: Floats) -> tuple[Forecast, Bools]:
        """For each row of deaths: the forecast a year on, and whether it converged."""
        parameters, deaths, converged = self.parameters(new_deaths)
        return self._later.refitted(parameters, deaths), converged

    def parameters(self, new_deaths: Floats) -> tuple[Parameters, Floats, Bools]:
        """For each row of deaths: the refit, its own new deaths, and whether it converged."""
        deaths = new_deaths[:, : self._ages, None]
        if self._reference:
            others = new_deaths[:, self._ages :, None]
            reference, settled = self._reference._refitter.refit(others)
            spread, converged = self._refitter.refit_own(deaths, offset_of(reference))
            parameters, converged = stacked(spread, reference), converged & settled
        else:
            parameters, converged = self._refitter.refit(deaths)
        return parameters, deaths, converged


class NewYears:
    """The new year of each population that is valued, by its place among the forecasts.

    Sexes that are estimated together are drawn and refitted together, even if one has no lives.
    """

    def __init__(self, forecasts: Sequence[Forecast], valued: Iterable[int]) -> None:
        self.forecasts, self._valued, self._pair = list(forecasts), list(valued), None
        model = forecasts[0].model
        if len(forecasts) == 1 and (other := other_sex_of(model)):
            self.forecasts.append(Forecast(other, forecasts[0].options))
        if are_pair([f.model for f in self.forecasts]) and isinstance(model, RelativeModel):
            self._pair = model
        self.each = {
            p: NewYear(self.forecasts[p]) for p in ((0, 1) if self._pair else self._valued)
        }
        if self._pair:
            models = self.fit({p: year.central_deaths for p, year in self.each.items()})
            self._later = {p: Forecast(m, self.forecasts[p].options) for p, m in models.items()}

    def fit(self, deaths: Mapping[int, Floats]) -> dict[int, Model]:
        """With these deaths added to the data, from a cold start."""
        models = {p: self.each[p].fit(own) for p, own in self._shared(deaths).items()}
        if not self._pair:
            return models
        return {p: paired(models[p], models[1 - p], self._pair.intercept) for p in self._valued}

    def refit(self, deaths: Mapping[int, Floats]) -> dict[int, tuple[Forecast, Bools]]:
        """For each row of deaths: the forecast a year on, and whether it converged."""
        if not self._pair:
            return {p: self.each[p].refit(own) for p, own in deaths.items()}
        refits = {p: self.each[p].parameters(own) for p, own in self._shared(deaths).items()}
        converged = refits[0][2] & refits[1][2]
        return {
            p: (later.refitted(*refits[p][:2], refits[1 - p][0].kt), converged)
            for p, later in self._later.items()
        }

    def _shared(self, deaths: Mapping[int, Floats]) -> Mapping[int, Floats]:
        """A reference that both sexes share has one set of deaths."""
        if not (self._pair and has_one_reference(self._pair)):
            return deaths
        ages = len(self._pair.ages)
        second = np.concatenate([deaths[1][..., :ages], deaths[0][..., ages:]], axis=-1)
        return {0: deaths[0], 1: second}


def typical_deaths(expected: Floats, sets: int) -> Floats:
    """(sets, ages) of deaths that stand for Poisson noise, with no luck of the draw in their mean.

    Each age is a deviation above or below, in orthogonal patterns: exact to second order. An age
    with few deaths runs through its own quantiles. `sets` is a power of 2, twice the ages or more.
    """
    half, few = sets // 2, expected < _FEW_DEATHS
    signs = scipy.linalg.hadamard(half, float)[:, : len(expected)]
    signs = np.vstack([signs, -signs])
    deaths = expected + signs * np.sqrt(expected)
    if few.any():
        steps = np.random.default_rng(0).permuted(np.indices((half, few.sum()))[0], axis=0)
        levels = 0.5 + signs[:, few] * (np.tile(steps, (2, 1)) + 0.5) / sets
        deaths[:, few] = scipy.stats.poisson.ppf(levels, expected[few])
    return deaths


def _latest_exposure(data: MortalityData) -> Floats:
    known = ~np.isnan(data.exposure.values)
    require(known.any(axis=1), "age {} has no exposure. Fit other ages.", data.exposure.ages)
    latest = known.shape[1] - 1 - np.argmax(known[:, ::-1], axis=1)
    return data.exposure.values[np.arange(len(known)), latest]


def with_year(model: Model, deaths: Floats, exposure: Floats) -> Model:
    """Refitted from a cold start, with one more year of data by age."""
    data = model.data
    return _refitted(model, _appended(data.deaths, deaths), _appended(data.exposure, exposure))


def _appended(grid: Grid, column: Floats) -> Grid:
    years = np.append(grid.years, grid.years[-1] + 1)
    return replace(grid, years=years, values=np.column_stack([grid.values, column]))


def _refitted(model: Model, deaths: Grid, exposure: Grid) -> Model:
    ages = int(model.ages[0]), int(model.ages[-1])
    # An exclusion or a shock that reaches past the data must not hide the new year.
    excluded, shocks = (
        tuple(year for year in years if year <= model.years[-1])
        for years in (model.options.exclude_years, model.options.shock_years)
    )
    options = replace(
        model.options, allow_unconverged=False, exclude_years=excluded, shock_years=shocks
    )
    again: Model = (
        fit_relative(deaths, exposure, model.reference, model.method, spread=model.name)
        if isinstance(model, RelativeModel)
        else fit(deaths, exposure, model.name, ages, options=options)
    )
    return replace(again, selection=model.selection, best_estimate=model.best_estimate)


def _require_optimum(model: Model) -> None:
    """Otherwise the first refit would undo the user's edits, and call that a loss."""
    again = _refitted(model, model.data.deaths, model.data.exposure)
    given, best = (m.parameters.without_gaps().predictor() for m in (model, again))
    if np.abs(given - best)[model.likelihood.used | model.shocks.cells].max() > 1e-6:
        raise InputError(
            "the model's parameters are not the best fit to its own data, so a refit would move "
            "them for that reason alone. Use the block as MORT_FIT gives it."
        )
