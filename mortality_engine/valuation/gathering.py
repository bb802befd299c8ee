"""Gathering a book's instalments at birthdays, where few lives, or couples, have the same rates.

Legs on the same lives are added together, so that survival is worked out once for them all.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from mortality_engine.arrays import Floats, Ints, by_group, distinct
from mortality_engine.valuation.birthday_weights import BirthdayWeights, Weights
from mortality_engine.valuation.cash_flows import Leg
from mortality_engine.valuation.curve import Curve
from mortality_engine.valuation.payment_dates import PaymentDates
from mortality_engine.valuation.slots import CONTINUOUS

# Few enough at a time to stay in the processor's cache.
_STREAMS_AT_ONCE = 500
# The running sums for this many dates in a year take about 20 MB.
_DATES_AT_ONCE = 12_000
# With fewer policies than this on the same dates, gathering costs more than it saves.
_LEAST_SHARING = 4
# With this many policies on each kind of life, sharing a leg saves more than adding legs does.
_MUCH_SHARING = 2


def can_gather(leg: Leg) -> bool:
    """Whether it is paid in instalments, and its policies mostly share their dates."""
    if leg.paid == "on death" or leg.frequency.max() == CONTINUOUS:
        return False
    return bool(_LEAST_SHARING * (leg.dates.max() + 1) <= len(leg.start))


def gathered(
    legs: Sequence[Leg], curve: Curve, lifespan: Floats, groups: Ints
) -> Iterator[BirthdayWeights]:
    """All the payments within `lifespan`. Policies in different `groups` never share a stream.

    The legs are on the same lives, whose deaths are even, and `can_gather` holds for each.
    """
    years, alike = lifespan.astype(np.int64) + 1, [life.alike for life in legs[0].lives]
    for some in _batches(legs):
        own_legs = legs if len(some) == len(years) else [leg.only(some) for leg in legs]
        # A block is as long as its longest life, so those of a length are taken together.
        who = distinct(years[some], *(each[some] for each in alike))[1]
        dates = (PaymentDates(leg, curve, int(years.max()) + 1) for leg in own_legs)
        policies = who, groups[some], years[some]
        if len(legs) > 1 and _MUCH_SHARING * (who.max() + 1) > len(who):
            parts = _added_up(list(dates), *policies)
        else:
            parts = (part for own in dates for part in _shared_out(own, *policies))
        for part in parts:
            yield replace(part, example=some[part.example], policies=some[part.policies])


def _batches(legs: Sequence[Leg]) -> list[Ints]:
    """The policies, divided so that no batch has too many dates to hold at once."""
    batch = distinct(*(leg.dates * int(leg.frequency.max()) // _DATES_AT_ONCE for leg in legs))[1]
    return [np.flatnonzero(batch == number) for number in range(batch.max() + 1)]


def _shared_out(
    dates: PaymentDates, who: Ints, groups: Ints, years: Ints
) -> Iterator[BirthdayWeights]:
    """Policies that differ only in size share a stream."""
    paying = np.flatnonzero(dates.kind)
    if not len(paying):
        return
    # What is paid only today is the same whoever holds it.
    keys = dates.kind, groups, who * (dates.end > 0), dates.stream, dates.first, dates.end
    ones, stream = distinct(*(key[paying] for key in keys))
    order, examples = by_group(stream), paying[ones]
    lows = _block_starts(dates.kind[examples])
    sharing = np.split(order, np.searchsorted(stream[order], lows[1:]))
    for low, some, own in zip(lows, np.split(examples, lows[1:]), sharing, strict=True):
        policies, weights = paying[own], Weights()
        dates.add(weights, some, min(int(years[some].max()), dates.years(some)))
        yield BirthdayWeights(
            some, dates.today[some], weights, policies, stream[own] - low, dates.size[policies]
        )


def _added_up(
    dates: Sequence[PaymentDates], who: Ints, groups: Ints, years: Ints
) -> Iterator[BirthdayWeights]:
    """Each policy is a stream of its own, with all its legs."""
    kind = distinct(*(own.kind for own in dates))[1]
    order = by_group(distinct(kind, groups, who)[1])
    today = np.sum([own.size * own.today for own in dates], axis=0)
    # Scaling a leg to another's size is a pass over its payments, which the longest is spared.
    by_work = sorted(dates, key=lambda own: -own.end.max())
    for some in np.split(order, _block_starts(kind[order])[1:]):
        if not (paid := {own: own.years(some) for own in dates if own.kind[some[0]]}):
            continue
        longest, weights = min(int(years[some].max()), max(paid.values())), Weights()
        main, *others = (own for own in by_work if own in paid)
        main.add(weights, some, longest)
        for own in others:
            own.add(weights, some, longest, own.size[some] / main.size[some])
        size, each = main.size[some], np.arange(len(some))
        yield BirthdayWeights(some, today[some] / size, weights, some, each, size)


def _block_starts(kinds: Ints) -> Ints:
    changes = np.flatnonzero(np.diff(kinds)) + 1
    return np.union1d(np.arange(0, len(kinds), _STREAMS_AT_ONCE), changes)
