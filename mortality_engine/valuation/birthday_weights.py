"""Payments as weights on birthdays.

With deaths spread evenly, the chance of being alive at a payment is a mean of the chances at the
birthdays on either side. So payments are valued exactly by weights on birthdays, or for a couple on
pairs of them.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from itertools import product
from operator import add

import numpy as np

from mortality_engine.arrays import Floats, Ints
from mortality_engine.valuation.cash_flows import Streams
from mortality_engine.valuation.curve import Curve
from mortality_engine.valuation.survival import INSTANT, Survival

APART = 2
"""The birthdays on either side of a payment are never further apart, for two lives."""
Weights = dict[tuple[int, ...], Floats]


@dataclass(frozen=True, eq=False)
class BirthdayWeights:
    """Some of a leg's discounted payments. Policies that differ only in size share a stream."""

    example: Ints
    """One policy on each stream."""
    today: Floats
    """Of each stream: what is certain, as everyone is alive today."""
    weights: Weights
    """(n, streams). Row n of the key (i, j) is on the first life's birthday n + i, and the
    second's n + j. If they were `gathered`, it is paid after n years and within n + 1."""
    policies: Ints
    stream: Ints
    size: Floats
    _survivors: dict[Survival, Floats] = field(default_factory=dict)
    _values: dict[tuple[Survival, ...], Floats] = field(default_factory=dict)
    _at_anniversaries: dict[Survival, Floats] = field(default_factory=dict)

    def values(self, lives: Sequence[Survival]) -> Floats:
        """Of each of `policies`."""
        return self.size * (self.today + self._by_year(lives).sum(axis=0))[self.stream]

    def ahead(self, lives: Sequence[Survival], size: Floats) -> Floats:
        """(streams, anniversaries): the value of later payments, if `policies` have this size."""
        # For so few years, a product with a triangle of ones is quicker than a running sum.
        later = np.tri(self.years, self.years + 1).T @ self._by_year(lives)
        return (later * np.bincount(self.stream, size)).T

    def alive(self, lives: Sequence[Survival]) -> Floats:
        """(streams, anniversaries): the chance that all are alive."""
        for life, alive in zip(lives, self._alive(lives), strict=True):
            if life not in self._at_anniversaries:
                self._at_anniversaries[life] = alive[:-1] + life.part[self.example] * np.diff(
                    alive, axis=0
                )
        return reduce(np.multiply, (self._at_anniversaries[life] for life in lives)).T

    def resting(self, lives: Sequence[Survival]) -> Iterator[tuple[tuple[int, ...], Floats]]:
        """As `weights`, but their values, and for all the policies on a stream."""
        *others, last = self._alive(lives)
        both = [*others, last * np.bincount(self.stream, self.size)]
        for key, weights in self.weights.items():
            each = (alive[n : n + self.years] for n, alive in zip(key, both, strict=True))
            yield key, reduce(np.multiply, each, weights)

    def of_spouse(self) -> "BirthdayWeights":
        """From a couple's: the opposite payments, that depend on the second life only."""
        weights: Weights = {}
        for (_, second), own in self.weights.items():
            weights[second,] = weights[second,] + own if (second,) in weights else own
        return replace(self, weights=weights, size=-self.size, _values={})

    @property
    def years(self) -> int:
        return len(next(iter(self.weights.values())))

    def _alive(self, lives: Sequence[Survival]) -> list[Floats]:
        for life in lives:
            if life not in self._survivors:
                self._survivors[life] = life.at_birthdays(self.example, self.years + APART)
        return [self._survivors[life] for life in lives]

    def _by_year(self, lives: Sequence[Survival]) -> Floats:
        if (known := tuple(lives)) in self._values:
            return self._values[known]
        weights, years = self.weights, self.years
        # Summing over one life's birthdays first leaves fewer products for the other.
        for alive in reversed(self._alive(lives)):
            sums: Weights = {}
            for key, own in weights.items():
                value = own * alive[key[-1] : key[-1] + years]
                if key[:-1] in sums:
                    value += sums[key[:-1]]
                sums[key[:-1]] = value
            weights = sums
        return self._values.setdefault(known, weights[()])


def slot_weights(part: Streams, lives: Sequence[Survival], curve: Curve) -> BirthdayWeights:
    """Any streams, slot by slot. All the policies on a stream become its one example."""
    due, time, count = part.in_force() * part.discount(curve), part.alive_at, len(part.example)
    if part.dead_by is not None:
        due, time = np.hstack([due, -due]), np.hstack([time, part.dead_by])
    elif time.shape != due.shape:
        due = due.sum(axis=1, keepdims=True)
    later = due * (time > INSTANT)
    years, since = zip(*(life.locate(part.example, time) for life in lives), strict=True)
    start, each = reduce(np.minimum, years), np.arange(count)
    weights: Weights = {}
    birthdays = int(start.max()) + 1
    cell = (start * count + each[:, None]).ravel()
    # Lives are more than a birthday apart only where a table has ended.
    for passed in [(0,)] if len(lives) == 1 else [(0, 0), (0, 1), (1, 0)]:
        paid = reduce(
            np.multiply, (x == start + n for x, n in zip(years, passed, strict=True)), later
        )
        for onward in product((0, 1), repeat=len(lives)):
            shares = (x if step else 1 - x for x, step in zip(since, onward, strict=True))
            sums = np.bincount(cell, reduce(np.multiply, shares, paid).ravel(), birthdays * count)
            share = np.asarray(sums, dtype=float).reshape(birthdays, count)
            add_weights(weights, passed, onward, share, birthdays)
    today = (due - later).sum(axis=1)
    return BirthdayWeights(part.example, today, weights, part.example, each, np.ones(count))


def add_weights(
    weights: Weights, passed: Sequence[int], onward: Sequence[int], share: Floats, years: int
) -> None:
    """`share` may be for fewer than the `years` that the weights have."""
    key = tuple(map(add, passed, onward))
    if key not in weights and len(share) == years:
        weights[key] = share
        return
    if key not in weights:
        weights[key] = np.zeros((years, share.shape[1]))
    weights[key][: len(share)] += share
