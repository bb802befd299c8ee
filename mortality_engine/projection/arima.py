"""ARIMA with a constant, by exact maximum likelihood, for many series at once.

The one-year VaR estimates a cohort index's model anew in every scenario. statsmodels would take
minutes for that, and two estimators would turn their differences into losses. The tests hold this
one to statsmodels' answers.
"""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from mortality_engine.arrays import Bools, Floats, blocks
from mortality_engine.errors import InputError

Order = tuple[int, int, int]
MOST_TERMS = 3
# Partial autocorrelations are tanh of the free parameters, and stay this far inside a unit root.
_LIMIT = 4.5
# Of the covariance matrices that one search holds for each of its trial points.
_CELLS = 500_000
_STEP = 1e-4


def check_order(order: Order, name: str) -> None:
    if len(order) != 3 or min(order) < 0 or max(order) > MOST_TERMS or order[1] > 2:
        raise InputError(
            f"{name} must be p, d and q, like 1,1,0: up to {MOST_TERMS}, 2 and {MOST_TERMS}."
        )


def fewest_values(order: Order) -> int:
    return sum(order) + (order[1] < 2) + 3


@dataclass(frozen=True, eq=False)
class Arima:
    """Leading axes count series. The constant is the mean if d = 0, the drift if d = 1, else 0."""

    order: Order
    free: Floats
    """What the search ran over: a start for series like these."""
    ar: Floats
    ma: Floats
    constant: Floats
    constant_se: Floats
    deviation: Floats
    innovations: Floats
    """(..., observations - d): the errors of one-step forecasts, scaled to one variance."""
    loglik: Floats
    last_levels: list[Floats]
    """The last value of the series, and of its differences below the d-th."""
    last_steps: Floats
    """The last p of the d-th differences, less the constant."""
    last_errors: Floats
    """The last q innovations."""

    @classmethod
    def fit(cls, series: Floats, used: Bools, order: Order, start: Floats | None = None) -> "Arima":
        """From the values at `used`, which may have gaps."""
        p, d, q = order
        count = p + q + (d < 2)
        if used.sum() < (fewest := fewest_values(order)):
            raise InputError(
                f"ARIMA({p},{d},{q}) needs at least {fewest} values, and the index has "
                f"{used.sum()}. Fit more years, or choose a simpler order."
            )
        likelihood = _Likelihood(series, used, order)
        free = np.broadcast_to(
            np.zeros(p + q) if start is None else start, (*series.shape[:-1], p + q)
        )
        if p + q and series.ndim > 1:
            parts = blocks(len(series), likelihood.head**2, _CELLS)
            free = np.concatenate(
                [_climb(_Likelihood(series[x], used, order), free[x]) for x in parts]
            )
        elif p + q:
            free = _climb(likelihood, free)
        loglik, errors, constant, precision = likelihood.at(free)
        deviation = np.sqrt(np.sum(errors**2, axis=-1) / (errors.shape[-1] - count))
        ar, ma = likelihood.coefficients(free)
        state = likelihood.last_state(ar, ma, constant)
        se = deviation / np.sqrt(precision) * (d < 2)
        return cls(order, free, ar, ma, constant, se, deviation, errors, loglik, *state)

    @property
    def aic(self) -> Floats:
        p, d, q = self.order
        return 2 * (p + q + (d < 2) + 1) - 2 * self.loglik

    def response(self, ahead: int) -> Floats:
        """(..., ahead): what an innovation of 1 in the first period adds to the series."""
        response = _impulses(self.ar, self.ma, ahead)
        for _ in self.last_levels:
            response = np.cumsum(response, axis=-1)
        return response

    def path(
        self, ahead: int, noise: Floats | None = None, drift_noise: Floats | None = None
    ) -> Floats:
        """(..., ahead) after the last value used: central, or moved by standard normals."""
        p, _, q = self.order
        shocks = self.deviation[..., None] * (np.zeros(ahead) if noise is None else noise)
        moved = 0 * self.constant if drift_noise is None else self.constant_se * drift_noise
        shape = shocks.shape[:-1]
        errors = np.concatenate([np.broadcast_to(self.last_errors, (*shape, q)), shocks], axis=-1)
        for lag in range(1, q + 1):
            shocks = shocks + self.ma[..., lag - 1, None] * errors[..., q - lag : q - lag + ahead]
        past = np.broadcast_to(self.last_steps - moved[..., None], (*shape, p))
        path = _autoregressed(self.ar, past, shocks) + (self.constant + moved)[..., None]
        for last in reversed(self.last_levels):
            path = last[..., None] + np.cumsum(path, axis=-1)
        return path


def _autoregressed(ar: Floats, past: Floats, shocks: Floats) -> Floats:
    p = ar.shape[-1]
    values = np.moveaxis(np.concatenate([past, shocks], axis=-1), -1, 0).copy()
    for lag_time in range(p, len(values) if p else 0):
        for lag in range(p):
            values[lag_time] += ar[..., lag] * values[lag_time - 1 - lag]
    return np.moveaxis(values[p:], 0, -1)


class _Likelihood:
    """With the constant and the variance concentrated out."""

    def __init__(self, series: Floats, used: Bools, order: Order) -> None:
        self._p, self._d, self._q = order
        times = np.flatnonzero(used)
        times, self._values = times - times[0], series[..., times]
        self._length = length = int(times[-1]) + 1 - self._d
        # Observations as sums of the d-th differences: the identity, unless there are gaps.
        sums = np.eye(length + self._d)[:, self._d :]
        for _ in range(self._d):
            sums = np.cumsum(sums, axis=0)
        self._sums, self._observed = sums[times], self._values
        for level in range(1, self._d + 1):
            width = (times[level:] - times[:-level]) / level
            self._sums = np.diff(self._sums, axis=0) / width[:, None]
            self._observed = np.diff(self._observed) / width
        self._last_gap = times[-1] - times[-2]
        self._plain = self._q == 0 and len(times) == times[-1] + 1
        # A pure autoregression needs a matrix for its first p values only.
        self.head: int = self._p if self._plain else self._observed.shape[-1]

    def coefficients(self, free: Floats) -> tuple[Floats, Floats]:
        return _stationary(free[..., : self._p]), -_stationary(free[..., self._p :])

    def at(self, free: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """The log-likelihood, innovations, constant, and the constant's precision."""
        ar, ma = self.coefficients(free)
        head = self.head
        root = np.linalg.cholesky(self._covariance(ar, ma, head))
        both = self._observed, self._sums.sum(axis=1)
        heads = np.stack(np.broadcast_arrays(*(each[..., :head] for each in both)), axis=-1)
        heads = np.linalg.solve(root, np.broadcast_to(heads, (*free.shape[:-1], head, 2)))

        def whitened(series: Floats, first: Floats) -> Floats:
            white = np.empty((*free.shape[:-1], series.shape[-1]))
            white[..., :head], white[..., head:] = first, series[..., head:]
            for lag in range(1, self._p + 1 if self._plain else 0):
                white[..., head:] -= ar[..., lag - 1, None] * series[..., head - lag : -lag]
            return white

        values, ones = map(whitened, both, np.moveaxis(heads, -1, 0))
        precision = np.sum(ones**2, axis=-1)
        constant = np.sum(values * ones, axis=-1) / precision * (self._d < 2)
        errors = values - constant[..., None] * ones
        variance = np.maximum(np.mean(errors**2, axis=-1), 1e-30)
        spread = np.log(np.diagonal(root, axis1=-2, axis2=-1)).sum(axis=-1)
        loglik = -errors.shape[-1] / 2 * (np.log(2 * np.pi * variance) + 1) - spread
        return loglik, errors, constant, precision

    def _covariance(self, ar: Floats, ma: Floats, head: int) -> Floats:
        if self._plain:
            return _toeplitz(_autocovariances(ar, ma, head))
        return self._sums @ _toeplitz(_autocovariances(ar, ma, self._length)) @ self._sums.T

    def last_state(
        self, ar: Floats, ma: Floats, constant: Floats
    ) -> tuple[list[Floats], Floats, Floats]:
        """What a forecast starts from, as expected given all that was observed."""
        steps = self._observed - constant[..., None] * self._sums.sum(axis=1)
        errors = steps[..., :0]
        if not self._plain:
            solved = np.linalg.solve(self._covariance(ar, ma, 0), steps[..., None])
            weights = self._sums.T @ solved
            steps = (_toeplitz(_autocovariances(ar, ma, self._length)) @ weights)[..., 0]
            tail = weights[..., self._length - self._q :, :]
            errors = (np.triu(_toeplitz(_impulses(ar, ma, self._q))) @ tail)[..., 0]
        levels = [self._values[..., -1]][: self._d]
        if self._d == 2:
            gap = self._last_gap
            recent = steps[..., self._length - gap + 1 :] @ np.arange(1, gap)
            levels.append((self._values[..., -1] - self._values[..., -2] + recent) / gap)
        return levels, steps[..., self._length - self._p :], errors


def _stationary(free: Floats) -> Floats:
    """Autoregressive coefficients from partial autocorrelations (Durbin-Levinson)."""
    coefficients = np.tanh(free)
    for k in range(1, free.shape[-1]):
        earlier = coefficients[..., :k]
        coefficients[..., :k] = earlier - coefficients[..., k, None] * earlier[..., ::-1]
    return coefficients


def _impulses(ar: Floats, ma: Floats, count: int) -> Floats:
    """The response to one innovation."""
    batch = ma.shape[:-1]
    moving = np.concatenate([np.ones((*batch, 1)), ma, np.zeros((*batch, count))], axis=-1)
    return _autoregressed(ar, np.zeros_like(ar), moving[..., :count])


def _autocovariances(ar: Floats, ma: Floats, count: int) -> Floats:
    """For innovations of variance 1."""
    p, q = ar.shape[-1], ma.shape[-1]
    moving = np.concatenate([np.ones((*ma.shape[:-1], 1)), ma], axis=-1)
    impulses = _impulses(ar, ma, q + 1)
    right = np.zeros((*ar.shape[:-1], max(count, p + 1, q + 1)))
    for k in range(q + 1):
        right[..., k] = np.sum(moving[..., k:] * impulses[..., : q + 1 - k], axis=-1)
    left = np.zeros((*ar.shape[:-1], p + 1, p + 1)) + np.eye(p + 1)
    for k in range(p + 1):
        for lag in range(1, p + 1):
            left[..., k, abs(k - lag)] -= ar[..., lag - 1]
    first: Floats = np.linalg.solve(left, right[..., : p + 1, None])[..., 0].astype(float)
    later = _autoregressed(ar, first[..., 1:], right[..., p + 1 :])
    return np.concatenate([first, later], axis=-1)[..., :count]


def _toeplitz(by_lag: Floats) -> Floats:
    lags = np.arange(by_lag.shape[-1])
    return by_lag[..., np.abs(lags[:, None] - lags)]


def _climb(likelihood: _Likelihood, free: Floats) -> Floats:
    """Newton's method on finite differences, for every series at once."""
    size = free.shape[-1]
    unit, pairs = _STEP * np.eye(size), list(combinations(range(size), 2))
    stencil = np.array([*unit, *-unit, *(unit[i] + unit[j] for i, j in pairs)])
    stencil = stencil.reshape(len(stencil), *[1] * (free.ndim - 1), size)
    value = likelihood.at(free)[0]
    going = np.ones(np.shape(value), dtype=bool)
    for _ in range(100):
        near = np.moveaxis(likelihood.at(free + stencil)[0] - value, 0, -1)
        up, down = near[..., :size], near[..., size : 2 * size]
        gradient = (up - down) / (2 * _STEP)
        hessian = (up + down)[..., None] * np.eye(size)
        for place, (i, j) in enumerate(pairs, 2 * size):
            hessian[..., i, j] = hessian[..., j, i] = near[..., place] - up[..., i] - up[..., j]
        curvatures, axes = np.linalg.eigh(hessian / _STEP**2)
        along = (gradient[..., None, :] @ axes)[..., 0, :] / np.maximum(np.abs(curvatures), 1e-3)
        step = (axes @ along[..., None])[..., 0]
        step /= np.maximum(np.abs(step).max(axis=-1, keepdims=True), 1)
        trying, before = going.copy(), value
        for length in 0.5 ** np.arange(12):
            trial = np.clip(free + length * step, -_LIMIT, _LIMIT)
            reached = likelihood.at(trial)[0]
            better = trying & (reached >= value - 1e-12)
            free, value = np.where(better[..., None], trial, free), np.where(better, reached, value)
            trying = trying & ~better
            if not trying.any():
                break
        going = going & (value - before > 1e-10)
        if not going.any():
            break
    return free
