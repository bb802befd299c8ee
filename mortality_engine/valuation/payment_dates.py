"""A leg's instalments laid out once for everyone, and shared between any life's birthdays.

A policy's weights come from running sums along the payments.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import reduce
from itertools import product
from math import ceil
from operator import mul

import numpy as np

from mortality_engine.arrays import Floats, Ints, distinct
from mortality_engine.valuation.birthday_weights import Weights, add_weights
from mortality_engine.valuation.cash_flows import Leg, streams
from mortality_engine.valuation.curve import Curve
from mortality_engine.valuation.survival import INSTANT, Survival


class PaymentDates:
    """Its arrays are by policy, and mean what they do in `Streams`.

    But slots are counted from the first date after today, and each year ends on an anniversary.
    """

    def __init__(self, leg: Leg, curve: Curve, years: int) -> None:
        """Nothing is laid out beyond so many years."""
        lives, count = leg.lives, len(leg.start)
        leg = replace(leg, lives=[_anyone(lives[0], years)])
        if leg.paid == "if alive at start":
            leg, curve = _lump_sum(leg, curve), Curve.flat(0)
        self._frequency = leg.frequency.astype(np.int64)
        self._table, self.stream, self.first, self.end = np.zeros((4, count), dtype=np.int64)
        self.size, self.today, time = np.zeros((3, count))
        self._tables: list[Floats] = []
        for part in streams(leg, curve):
            own, frequency = part.policies, int(self._frequency[part.example[0]])
            # The dates after today, and before the first payment. -1 if that is today.
            idle = np.ceil((part.time[:, 0] - INSTANT) * frequency).astype(np.int64) - 1
            rows, slots = part.time.shape
            worth = np.zeros((rows, 1 + slots + 2 * frequency))
            dates = 1 + idle[:, None] + np.arange(slots)
            np.put_along_axis(worth, dates, part.discounted(curve), 1)
            self._tables.append(_running_sums(worth[:, 1:].reshape(rows, -1, frequency)))
            first, end = part.first + idle[part.stream], part.end + idle[part.stream]
            self._table[own], self.stream[own] = len(self._tables), part.stream
            self.first[own], self.end[own], self.size[own] = first, end, part.size
            self.today[own] = worth[part.stream, 0] * ((first < 0) & (end >= 0))
            time[own] = (part.time[:, 0] - idle / frequency)[part.stream]
        self._turns = turns = [_Turn.of(time + life.part, self._frequency) for life in lives]
        order = turns[0].slot > turns[-1].slot
        kind = distinct(self._table, *(turn.passed for turn in turns), order)[1]
        self.kind: Ints = (1 + kind) * (self._table > 0)
        """Policies of a kind have their birthdays in the same order. 0 if nothing is paid."""

    def years(self, some: Ints) -> int:
        """Until the last payment to these policies, which are of one kind."""
        return max(ceil(int(self.end[some].max()) / int(self._frequency[some[0]])), 1)

    def add(self, weights: Weights, some: Ints, years: int, size: Floats | None = None) -> None:
        """The payments of so many years, to some policies of one kind, by default of size 1."""
        frequency, turns = int(self._frequency[some[0]]), self._turns
        passed, since = [int(x.passed[some[0]]) for x in turns], [x.since[some] for x in turns]
        # A birthday before the first date leaves no other among the year's payments.
        turning = [n for n in range(len(turns)) if not passed[n] and frequency > 1]
        order = sorted(turning, key=lambda n: turns[n].slot[some[0]])
        stops: list[Ints | int] = [0, *(turns[n].slot[some] for n in order), frequency]
        sums = self._sums(some, min(years, self.years(some)), stops)
        before = next(sums)
        for piece, after in enumerate(sums):
            if piece:
                passed[order[piece - 1]] += 1
                since[order[piece - 1]] -= 1
            between = np.subtract(after, before, out=before)
            if size is not None:
                between *= size
            for onward, share in _shared(between, since).items():
                add_weights(weights, passed, onward, share, years)
            before = after

    def _sums(self, some: Ints, years: int, stops: list[Ints | int]) -> Iterator[Floats]:
        """(powers, years, policies): of their own payments in each year, up to each stop."""
        table, frequency = self._tables[self._table[some[0]] - 1], int(self._frequency[some[0]])
        year = np.arange(years)[:, None]
        cell = self.stream[some] * table[0, 0].size + year * (frequency + 1)
        first, end = self.first[some], self.end[some]
        # Only the years in which some payments have not begun, or have ended, need cutting.
        early = slice(ceil(max(first.max(), 0) / frequency))
        late = slice(max(end.min(), 0) // frequency, None)
        begun = cell[early] + np.minimum(first - year[early] * frequency, frequency)
        ended = cell[late] + np.maximum(end - year[late] * frequency, 0)
        sums = table[: len(self._turns) + 1]
        for stop in stops:
            place = cell + stop
            np.maximum(place[early], begun, out=place[early])
            np.minimum(place[late], ended, out=place[late])
            yield sums.reshape(len(sums), -1).take(place, axis=1)


@dataclass(frozen=True, eq=False)
class _Turn:
    """Where one life's birthday falls in each year from today, for each policy."""

    passed: Ints
    """The birthdays from today to the first payment date."""
    since: Floats
    """The time from the last of them to that payment."""
    slot: Ints
    """How many of a year's payments come before the birthday."""

    @classmethod
    def of(cls, time: Floats, frequency: Ints) -> "_Turn":
        """From the time between the last birthday and the first payment date."""
        passed = np.floor(time + INSTANT)
        since = time - passed
        slot = np.minimum(np.ceil((1 - since - INSTANT) * frequency), frequency)
        return cls(passed.astype(np.int64), since, slot.astype(np.int64))


def _anyone(life: Survival, years: int) -> Survival:
    """One life that outlasts all the others, and stands for them."""
    qx, known, zero = np.eye(years)[-1:], np.full(1, np.inf), np.zeros(len(life.row))
    row = zero.astype(np.int64)
    return Survival(row, zero, life.age[:1], None, qx, known, life.table, "udd", zero, qx, None)


def _lump_sum(guaranteed: Leg, curve: Curve) -> Leg:
    """One payment at the start, of all the guaranteed ones as they are worth today."""
    worth = np.zeros(len(guaranteed.start))
    for part in streams(guaranteed, curve):
        worth[part.policies] = part.by_policy(part.discounted(curve))
    zero, one = np.zeros(len(worth)), np.ones(len(worth))
    return Leg(
        guaranteed.lives, "while alive", worth, guaranteed.start, zero, one, one, zero, zero, zero
    )


def _running_sums(worth: Floats) -> Floats:
    """Of (streams, years, dates) times each power of the time from a year's first date.

    They start afresh each year, to lose no digits. With one date a year, that time is 0.
    """
    frequency = worth.shape[-1]
    powers = np.arange(3 if frequency > 1 else 1)[:, None, None, None]
    sums = np.zeros((len(powers), *worth.shape[:2], frequency + 1))
    np.cumsum(worth * (np.arange(frequency) / frequency) ** powers, axis=-1, out=sums[..., 1:])
    return sums


def _shared(sums: Floats, since: list[Floats]) -> Weights:
    """Payments between birthdays, shared between each life's last (0) and its next (1).

    It overwrites `sums`.
    """
    whole = sums[0]
    if len(sums) == 1:
        shares = [(1 - each, each) for each in since]
        steps = product((0, 1), repeat=len(since))
        return dict(zip(steps, (whole * reduce(mul, x) for x in product(*shares)), strict=True))
    first = since[0] * whole
    first += sums[1]
    if len(since) == 1:
        return {(0,): whole - first, (1,): first}
    both = sums[2]
    both += since[0] * sums[1]
    both += since[1] * first
    second = since[1] * whole
    second += sums[1]
    second -= both
    whole -= first
    whole -= second
    first -= both
    return {(0, 0): whole, (1, 0): first, (0, 1): second, (1, 1): both}
