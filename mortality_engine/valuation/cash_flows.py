"""The one cash-flow mechanism, behind every annuity, insurance and portfolio.

Policies that differ only in their amount, and in which years they are paid, share one stream of
payment slots. A policy's value is then a difference of two running sums along its stream.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property, reduce
from typing import Literal

import numpy as np

from mortality_engine.arrays import Bools, Floats, Ints, by_group, distinct, tail_sums
from mortality_engine.valuation.curve import Curve, Interest, discount, has_segments
from mortality_engine.valuation.slots import (
    CONTINUOUS,
    NODES,
    WEIGHTS,
    Instalments,
    Pieces,
    payments_within,
)
from mortality_engine.valuation.survival import INSTANT, Survival, all_alive

# Larger arrays come fresh from the operating system each time, which is slow.
_SLOTS_AT_ONCE = 50_000


@dataclass(frozen=True, eq=False)
class Leg:
    """One kind of payment, for each of many policies. Times are years from now."""

    lives: Sequence[Survival]
    """The payments depend on all of these being alive, or on the first death among them."""
    paid: Literal["while alive", "if alive at start", "on death"]
    amount: Floats
    """A year's payments, or the sum on death. Negative for premiums and for corrections."""
    start: Floats
    """Payment dates and yearly changes are counted from here."""
    wait: Floats
    """Nothing is paid for this long after the start."""
    term: Floats
    """Nothing is paid from this long after the start."""
    frequency: Floats
    arrears: Floats
    """1 if a payment falls at the end of its period, 0 if at the beginning."""
    escalation: Floats
    step: Floats
    """Each year adds this share of the first year's amount."""
    lead: Floats | None = None
    """1 where a payment stands for those of the year before it, and takes its segment rate."""

    @property
    def pays(self) -> Bools:
        return (self.term > self.wait) & (self.amount != 0)

    @cached_property
    def dates(self) -> Ints:
        """A number that policies share if their years begin, and their payments grow, alike."""
        return distinct(np.modf(self.start)[0].round(12), self.escalation)[1]

    def only(self, policies: Ints) -> "Leg":
        given = {field.name: getattr(self, field.name) for field in fields(self)}
        own = {name: each[policies] for name, each in given.items() if hasattr(each, "shape")}
        return replace(self, lives=[life.only(policies) for life in self.lives], **own)


@dataclass(frozen=True, eq=False)
class Streams:
    """Some of a leg's streams, as (streams, slots), and the policies on them."""

    example: Ints
    """One policy on each stream."""
    time: Floats
    alive_at: Floats
    dead_by: Floats | None
    continuous: bool
    payment: Floats
    policies: Ints
    stream: Ints
    first: Ints
    end: Ints
    """A policy is paid in the slots from `first` up to, but not including, `end`."""
    size: Floats
    """What scales the stream's payments to the policy's."""
    lead: Floats | None = None
    """The leg's, for each stream."""

    def probability(self, lives: Sequence[Survival]) -> Floats:
        alive = all_alive(lives, self.example, self.alive_at)
        if self.dead_by is None:
            return alive
        dying = alive - all_alive(lives, self.example, self.dead_by)
        if not self.continuous:
            return dying
        # A piece's deaths are known exactly. The density only shares them among its nodes.
        force = sum(life.force(self.example, self.time) for life in lives)
        density = (force * all_alive(lives, self.example, self.time)).reshape(-1, len(NODES))
        density = (density + 1e-300) * WEIGHTS
        return dying * (density / density.sum(axis=1, keepdims=True)).reshape(dying.shape)

    def discount(self, interest: Interest) -> Floats:
        """For each slot. One row serves all streams if they pay on the same dates, as most do."""
        if self.lead is not None and has_segments(interest):
            return discount(interest, self.example, self.time, self.lead)
        if isinstance(interest, Curve) and (self.time == self.time[0]).all():
            return interest.discount(self.time[:1])
        return discount(interest, self.example, self.time)

    def discounted(self, interest: Interest) -> Floats:
        return self.payment * self.discount(interest)

    def by_policy(self, slots: Floats) -> Floats:
        """Each policy's total of a figure given for each slot."""
        sums = tail_sums(slots)
        return self.size * (sums[self.stream, self.first] - sums[self.stream, self.end])

    def in_force(self) -> Floats:
        """Each slot's payment, summed over the policies."""
        streams, slots = self.time.shape
        row = self.stream * (slots + 1)
        changes = np.bincount(
            np.concatenate([row + self.first, row + self.end]),
            np.concatenate([self.size, -self.size]),
            streams * (slots + 1),
        )
        return np.cumsum(changes.reshape(streams, -1)[:, :-1], axis=1) * self.payment


def present_values(leg: Leg, interest: Interest) -> Floats:
    values = np.zeros(len(leg.start))
    for part in streams(leg, interest):
        slots = part.discounted(interest) * part.probability(leg.lives)
        values[part.policies] = part.by_policy(slots)
    return values


def streams(leg: Leg, interest: Interest, groups: Ints | None = None) -> Iterator[Streams]:
    """All the leg's payments, a piece at a time. Refuses if they outrun a table.

    Policies in different `groups` never share a stream.
    """
    paying = np.flatnonzero(leg.pays)
    if not len(paying):
        return
    certain = leg.paid == "if alive at start"
    lifespan = require_covered(leg)
    skipped = np.where(certain | (leg.step != 0), 0, np.floor(leg.start + INSTANT))
    origin = np.maximum(leg.start - skipped, 0).round(12)
    years = np.ceil(leg.term if certain else np.minimum(skipped + leg.term, lifespan - origin))
    smooth = leg.frequency == CONTINUOUS
    cut = smooth | (leg.paid == "on death")
    edges = [np.where(cut, np.modf(time)[0], 0) for time in (leg.wait, leg.term)]
    # A payment that is certain from today is the same whoever holds it.
    personal = ~(certain & (origin == 0))
    who = [each * personal for life in leg.lives for each in (life.row, life.part, life.late)]
    apart = [each for each in (interest, groups, leg.lead) if isinstance(each, np.ndarray)]
    key = [leg.frequency, leg.arrears, *who, origin, leg.escalation, leg.step, *edges, *apart]
    first, stream = distinct(*(column[paying] for column in key))
    order = by_group(stream)
    policies, stream, example = paying[order], stream[order], paying[first]
    bounds = np.searchsorted(stream, np.arange(len(example) + 1))
    longest = np.maximum(np.maximum.reduceat(years[policies], bounds[:-1]), 1).astype(int)

    kinds = distinct(leg.frequency[example], leg.arrears[example])[0]
    for kind, kind_end in zip(kinds, [*kinds[1:], len(example)], strict=True):
        a_year = 50 if smooth[example[kind]] else leg.frequency[example[kind]]
        step = max(1, int(_SLOTS_AT_ONCE / (a_year * longest[kind:kind_end].max())))
        for low in range(kind, kind_end, step):
            high = min(low + step, kind_end)
            own = slice(bounds[low], bounds[high])
            yield _lay_out(
                leg,
                example[low:high],
                policies[own],
                stream[own] - low,
                origin[example[low:high], None],
                skipped[policies[own]],
                int(longest[low:high].max()),
            )


def _last_time(leg: Leg) -> Floats:
    """The last time at which it matters who is alive."""
    if leg.paid == "if alive at start":
        return leg.start
    instalments = (leg.frequency != CONTINUOUS) & (leg.paid == "while alive")
    frequency = np.where(instalments, leg.frequency, 1)
    last = (payments_within(leg.term, frequency, leg.arrears) - 1 + leg.arrears) / frequency
    return leg.start + np.where(instalments, last, leg.term)


def require_covered(leg: Leg) -> Floats:
    """The time by which the first life has died, having checked that the tables reach as needed."""
    until = np.where(leg.pays, _last_time(leg), 0)
    for life in leg.lives:
        until = np.where(np.isinf(life.known[life.row]), np.minimum(until, life.lifespan), until)
    for life in leg.lives:
        life.require(until)
    return reduce(np.minimum, (life.lifespan for life in leg.lives))


def _lay_out(
    leg: Leg,
    example: Ints,
    policies: Ints,
    stream: Ints,
    origin: Floats,
    skipped: Floats,
    years: int,
) -> Streams:
    frequency, year = leg.frequency[example[0]], np.arange(years)[:, None]
    edges = [np.modf(time[example, None])[0] for time in (leg.wait, leg.term)]
    if frequency == CONTINUOUS:
        # Between these times of year the integrand has no kink.
        edges += [-origin, *(-origin - life.part[example, None] for life in leg.lives)]
    slots: Instalments | Pieces = (
        Pieces.of(frequency, edges)
        if frequency == CONTINUOUS or leg.paid == "on death"
        else Instalments(frequency, leg.arrears[example[0]])
    )

    def every_year(within: Floats) -> Floats:
        return (origin[..., None] + year + within[:, None, :]).reshape(len(example), -1)

    time, share = every_year(slots.time), slots.share
    alive_at, dead_by = origin if leg.paid == "if alive at start" else time, None
    if leg.paid == "on death" and isinstance(slots, Pieces):
        alive_at, dead_by = every_year(slots.begin), every_year(slots.end)
        share = np.ones_like(share)
    growth = 1 + leg.escalation[example]
    yearly = growth[:, None, None] ** year * (1 + leg.step[example, None, None] * year)
    first, end = (
        np.minimum(
            skipped * share.shape[1] + slots.before(np.minimum(limit[policies], years), stream),
            time.shape[1],
        ).astype(np.int64)
        for limit in (leg.wait, leg.term)
    )
    return Streams(
        example,
        time,
        alive_at,
        dead_by,
        bool(frequency == CONTINUOUS),
        (yearly * share[:, None, :]).reshape(len(example), -1),
        policies,
        stream,
        first,
        end,
        leg.amount[policies] * growth[stream] ** -skipped,
        lead=None if leg.lead is None else leg.lead[example, None],
    )
