"""Refitting one model to many sets of deaths at once, by the estimator that it was fitted by."""

from dataclasses import dataclass

import numpy as np

from mortality_engine.arrays import LONG_PASS, Bools, Floats, blocks
from mortality_engine.errors import InputError
from mortality_engine.models.least_squares import logs_and_weights, regress
from mortality_engine.models.model import Model
from mortality_engine.models.newton import log_likelihood, maximise, newton_step
from mortality_engine.models.parameters import Parameters
from mortality_engine.models.secants import Secants, dots
from mortality_engine.models.second_stage import adjusted

_SHARED_STEPS = 40
# In standard errors squared.
_SETTLED = 1e-11
# The score also fades while a parameter runs off to infinity, but the steps do not.
_SETTLED_STEP = 1e-4
# The steps reuse one array of cells, so it may be longer than `LONG_PASS`.
_CELLS = 500_000


class Refitter:
    """For sets of deaths that are like the model's own, on its exposure.

    Deaths are (sets, ages, years), of all the years or only the latest. Earlier years keep the
    model's own deaths.
    """

    def __init__(self, model: Model) -> None:
        self.likelihood, self._model = model.likelihood, model
        self._estimator = _Squares(model) if model.structure.least_squares else _Maxima(model)

    def refit(self, deaths: Floats) -> tuple[Parameters, Bools]:
        """Parameters for each set, and whether it converged."""
        own, converged = self.refit_own(deaths, self._model.offset)
        return self._model.completed(own), converged

    def refit_own(self, deaths: Floats, offset: Floats | float) -> tuple[Parameters, Bools]:
        """Only the model's own terms, on an offset that may differ from set to set."""
        exposure = self._model.data.counts(self.likelihood.used)[1] * offset
        vectors, converged = self._estimator.solve(deaths, exposure)
        own, shocks = self.likelihood.finished(vectors), self._model.shocks
        if not shocks.years.any():
            return own, converged
        own, settled = shocks.refitted(own, _all_years(self._model, deaths), offset)
        return own, converged & settled


def _all_years(model: Model, latest: Floats) -> Floats:
    earlier = np.nan_to_num(model.data.deaths.values[:, : -latest.shape[-1]])
    earlier = np.broadcast_to(earlier, (*latest.shape[:-1], earlier.shape[-1]))
    return np.concatenate([earlier, latest], axis=-1)


def _of(cells: Floats, sets: slice | Bools | int) -> Floats:
    """Cells that may be the same in every set."""
    return cells[sets] if cells.ndim > 2 else cells


class _Squares:
    def __init__(self, model: Model) -> None:
        self._model = model

    def solve(self, deaths: Floats, exposure: Floats) -> tuple[Floats, Bools]:
        sets = blocks(len(deaths), self._model.likelihood.used.size, LONG_PASS)
        parts = [self._solve(deaths[some], _of(exposure, some)) for some in sets]
        vectors, converged = (np.concatenate(part) for part in zip(*parts, strict=True))
        return vectors, converged

    @np.errstate(all="ignore")  # a set that fails keeps the model's own parameters
    def _solve(self, deaths: Floats, exposure: Floats) -> tuple[Floats, Bools]:
        model, likelihood = self._model, self._model.likelihood
        deaths = _all_years(model, deaths) * likelihood.used
        logs, weights = logs_and_weights(deaths, exposure, str(model.options.weights))
        vectors, converged = regress(likelihood, logs, weights, model.parameters.kt[0])
        cells, adjust = model.data.deaths, str(model.options.adjust)
        found, matched = adjusted(likelihood.finished(vectors), deaths, exposure, cells, adjust)
        converged &= matched.all(axis=-1)
        vectors = likelihood.pack(found)
        vectors[~converged] = likelihood.pack(model.parameters)
        return vectors, converged


@dataclass(frozen=True, eq=False)
class _Counts:
    """Weighted as in the likelihood: the model's own, and those that replace its latest years."""

    deaths: Floats
    at_risk: Floats
    latest_deaths: Floats
    latest_at_risk: Floats

    def only(self, sets: slice | Bools) -> "_Counts":
        return _Counts(*(_of(cells, sets) for cells in vars(self).values()))

    def residual(self, rates: Floats) -> Floats:
        """Actual less expected deaths. It may overwrite `rates`."""
        kept = rates.shape[-1] - self.latest_deaths.shape[-1]
        latest = rates[..., kept:] * self.latest_at_risk
        np.subtract(self.latest_deaths, latest, out=latest)
        if not kept:
            return latest
        # Whole arrays, because a pass over all but the last column is much slower.
        rates *= self.at_risk
        np.subtract(self.deaths, rates, out=rates)[..., kept:] = latest
        return rates


class _Maxima:
    """The sets are alike, so one Hessian serves them all and a step is a matrix product.

    Each set corrects that Hessian from its own steps, and runs until its own score is zero: these
    are true maxima, not approximations. Solving changes nothing here, so threads may share it.
    """

    def __init__(self, model: Model) -> None:
        self.likelihood = likelihood = model.likelihood
        self._model = model
        deaths, exposure = model.data.counts(likelihood.used)
        self._deaths, self._weights = deaths, likelihood.weighted(likelihood.used.astype(float))
        at_risk = likelihood.link.at_risk(deaths, exposure * model.offset)
        criterion = log_likelihood(likelihood, deaths, at_risk)
        given = likelihood.pack(model.own_part(model.parameters))
        solution = maximise(likelihood, criterion, given)
        self._start = solution.vector
        parameters = likelihood.unpack(self._start)
        _, residual, variance = criterion(parameters.predictor())
        inverse = newton_step(
            likelihood.information(parameters, variance, residual),
            likelihood.constraints(self._start),
            likelihood.fitted,
            np.eye(likelihood.size),
        )
        if inverse is None or not solution.converged:
            raise InputError(
                "the model does not converge when it is refitted. "
                "Leave out ages with few deaths, or take a simpler model."
            )
        self._inverse = inverse

    def _counts(self, deaths: Floats, exposure: Floats) -> _Counts:
        link, own, weights = self.likelihood.link, self._deaths, self._weights
        latest = np.s_[..., -deaths.shape[-1] :]
        return _Counts(
            own * weights,
            link.at_risk(own, exposure) * weights,
            deaths * weights[latest],
            link.at_risk(deaths, exposure[latest]) * weights[latest],
        )

    def _score(self, vectors: Floats, counts: _Counts, space: Floats) -> Floats:
        likelihood, scores = self.likelihood, []
        for some in blocks(len(vectors), likelihood.used.size, _CELLS):
            parameters = likelihood.unpack(own := vectors[some])
            predictor = parameters.predictor(out=space[: len(own)])
            rates = likelihood.link.rate(predictor, out=predictor)
            scores.append(likelihood.score(parameters, counts.only(some).residual(rates)))
        return np.concatenate(scores)

    @np.errstate(all="ignore")  # a set that diverges gets the full solver
    def solve(self, deaths: Floats, exposure: Floats) -> tuple[Floats, Bools]:
        likelihood, counts = self.likelihood, self._counts(deaths, exposure)
        vectors, converged = np.tile(self._start, (len(deaths), 1)), np.zeros(len(deaths), bool)
        going, reached, secants = np.arange(len(deaths)), vectors, None
        space = np.empty((_CELLS // likelihood.used.size + 1, *likelihood.used.shape))
        for _ in range(_SHARED_STEPS):
            score = self._score(reached, counts, space)
            shared = score @ self._inverse
            step = secants.step(score, shared) if secants else shared
            secants, reached = secants or Secants(score, step), reached + step
            left = np.maximum(np.abs(dots(score, shared)), np.abs(dots(score, step)))[:, 0]
            if not (settled := left < _SETTLED).any():
                continue
            settled &= np.abs(step).max(axis=1) < _SETTLED_STEP
            vectors[going[settled]], converged[going] = reached[settled], settled
            if settled.all():
                break
            going, reached, counts = going[~settled], reached[~settled], counts.only(~settled)
            secants.keep(~settled)
        for one in np.flatnonzero(~converged):
            died = _all_years(self._model, deaths[one]) * likelihood.used
            at_risk = likelihood.link.at_risk(died, _of(exposure, int(one)))
            solution = maximise(likelihood, log_likelihood(likelihood, died, at_risk), self._start)
            converged[one] = solution.converged
            vectors[one] = solution.vector if solution.converged else self._start
        return vectors, converged
