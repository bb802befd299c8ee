"""What each of many searches learns about its own curvature, by the updates of BFGS."""

import numpy as np

from mortality_engine.arrays import Bools, Floats


class Secants:
    """Corrections to an inverse Hessian that all the searches share. Each row is one search."""

    def __init__(self, score: Floats, step: Floats) -> None:
        self._score, self._step = score, step
        # A search's correction is a b' + b a', summed over pairs that are never multiplied out.
        self._pairs = np.empty((len(step), 0, step.shape[1]))

    def step(self, score: Floats, shared: Floats) -> Floats:
        """From the score where the last step ended, and the shared inverse times that score."""
        last, fall = self._step, self._score - score
        partner = np.arange(self._pairs.shape[1]) ^ 1
        along = np.einsum("ij,ikj->ik", score, self._pairs)[:, None, partner]
        step = shared + (along @ self._pairs)[:, 0]
        foreseen, curvature = last - step, dots(last, fall)
        # A step along which the surface curves up teaches nothing, so each step heads uphill.
        weight = np.divide(1, curvature, out=np.zeros_like(curvature), where=curvature > 0)
        other = weight * ((1 + weight * dots(foreseen, fall)) / 2 * last - foreseen)
        step += last * dots(other, score) + other * dots(last, score)
        self._pairs = np.concatenate([self._pairs, last[:, None], other[:, None]], axis=1)
        self._score, self._step = score, step
        return step

    def keep(self, searches: Bools) -> None:
        self._score, self._step = self._score[searches], self._step[searches]
        self._pairs = self._pairs[searches]


def dots(one: Floats, other: Floats) -> Floats:
    """Of each pair of rows, as a column."""
    # A matrix product with so few results would hold Python's lock throughout.
    return np.einsum("ij,ij->i", one, other)[:, None]
