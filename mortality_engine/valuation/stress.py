"""A change of basis, as it falls on each payment."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Protocol, runtime_checkable

import numpy as np

from mortality_engine.arrays import Bools, Floats, Ints, tail_sums
from mortality_engine.valuation.birthday_weights import BirthdayWeights
from mortality_engine.valuation.cash_flows import Streams
from mortality_engine.valuation.curve import Curve
from mortality_engine.valuation.liabilities import Holding, Liabilities
from mortality_engine.valuation.survival import INSTANT


class Stress:
    """It changes the chance of a payment, or its size. This one changes neither."""

    def reaches(self, holding: Holding) -> bool:
        return True

    def probability(self, holding: Holding, part: Streams) -> Floats:
        return part.probability(holding.leg.lives)

    def loading(self, holding: Holding, part: Streams) -> Floats | None:
        """The factor on each slot's payment, if it has one."""
        return None

    def later(self, holding: Holding, part: Streams, due: Floats, years: "Years") -> Floats:
        """(streams, years): the rise in today's value of `due`, if the stress starts that year."""
        return np.zeros(years.shape)


@runtime_checkable
class OnRates(Protocol):
    """A stress that changes only the rates, so that deaths stay evenly spread between birthdays.

    It reaches every holding.
    """

    def later_gathered(self, holding: Holding, part: BirthdayWeights, size: Floats) -> Floats:
        """As `Stress.later`, on policies of this size."""


class Years:
    """Sorts slots by the first anniversary at which it is known whether they are paid."""

    def __init__(self, part: Streams) -> None:
        known_at = part.alive_at if part.dead_by is None else part.dead_by
        self.settled: Ints = np.ceil(known_at - INSTANT).astype(np.int64)
        count, years = self.shape = len(part.time), int(self.settled.max()) + 1
        self.time: Floats = np.arange(years, dtype=float)[None, :]
        cell = self.settled + years * np.arange(count)[:, None]
        self._cell = np.broadcast_to(cell, part.time.shape).ravel()

    def sums(self, slots: Floats) -> Floats:
        count, years = self.shape
        sums = np.bincount(self._cell, slots.ravel(), count * years)
        return np.asarray(sums, dtype=float).reshape(count, years)

    def ahead(self, slots: Floats) -> Floats:
        """At each anniversary: the total of the slots that depend on who is alive later."""
        return tail_sums(self.sums(slots))[:, 1:]


class LaterRises:
    """Adds up what `Stress.later` gives, for each of some stresses."""

    def __init__(self, stresses: int, curve: Curve) -> None:
        self._discounted, self._curve = np.zeros((stresses, 1)), curve

    def add(self, number: int, by_stream: Floats) -> None:
        years = by_stream.shape[1]
        if (more := years - self._discounted.shape[1]) > 0:
            self._discounted = np.pad(self._discounted, ((0, 0), (0, more)))
        self._discounted[number, :years] += by_stream.sum(axis=0)

    @property
    def by_year(self) -> Floats:
        time = np.arange(self._discounted.shape[1], dtype=float)
        return np.maximum(self._discounted, 0) / self._curve.discount(time)


def rises(liabilities: Liabilities, stresses: Sequence[Stress]) -> Floats:
    """(stresses, policies): the rise in each best estimate, which may be negative."""
    values = np.zeros((len(stresses), len(liabilities.portfolio)))
    for holding, part in liabilities.streams():
        worth, before = part.discounted(liabilities.curve), part.probability(holding.leg.lives)
        for own, stress in zip(values, stresses, strict=True):
            if not stress.reaches(holding):
                continue
            after, loading = stress.probability(holding, part), stress.loading(holding, part)
            change = (after if loading is None else after * loading) - before
            own[holding.policies[part.policies]] += part.by_policy(worth * change)
    return values


def later_rises(liabilities: Liabilities, stresses: Sequence[tuple[Stress, Bools]]) -> Floats:
    """(stresses, t): the rise at t = 0, 1, ..., on those of its policies expected to be in force.

    Each stress starts at t. A fall counts as 0.
    """
    total = LaterRises(len(stresses), liabilities.curve)
    for number, by_stream in _later(liabilities, stresses):
        total.add(number, by_stream)
    return total.by_year


def _later(
    liabilities: Liabilities, stresses: Sequence[tuple[Stress, Bools]]
) -> Iterator[tuple[int, Floats]]:
    """The number of a stress, and its `later` on some of the streams."""
    left = {n: stress for n, (stress, counted) in enumerate(stresses) if counted.any()}
    quick = {n: stress for n, stress in left.items() if isinstance(stress, OnRates)}
    for holding, weights in liabilities.gathered() if quick else ():
        for n, on_rates in quick.items():
            if (size := weights.size * stresses[n][1][holding.policies[weights.policies]]).any():
                yield n, on_rates.later_gathered(holding, weights, size)
    slow = liabilities.not_gathered
    for holding in liabilities.holdings:
        own = {n: x for n, x in left.items() if holding in slow or n not in quick}
        counted = {n: stresses[n][1][holding.policies] for n in own if own[n].reaches(holding)}
        if not any(policies.any() for policies in counted.values()):
            continue
        for _, part in liabilities.streams(holdings=[holding]):
            years, discount = Years(part), part.discount(liabilities.curve)
            for n, policies in counted.items():
                if (size := part.size * policies[part.policies]).any():
                    due = replace(part, size=size).in_force() * discount
                    yield n, own[n].later(holding, part, due, years)
