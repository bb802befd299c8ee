"""A portfolio's payments, on its tables and its curve: the best estimate."""

import datetime as dt
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any

import numpy as np

from mortality_engine.arrays import Floats, Ints, require, whole
from mortality_engine.errors import InputError, blaming
from mortality_engine.tables.joined import sex_of, survivor_of
from mortality_engine.tables.table import Table
from mortality_engine.valuation.birthday_weights import BirthdayWeights, slot_weights
from mortality_engine.valuation.cash_flows import Leg, Streams, require_covered, streams
from mortality_engine.valuation.curve import Curve
from mortality_engine.valuation.gathering import can_gather, gathered
from mortality_engine.valuation.lives import Members
from mortality_engine.valuation.portfolio import SEXES, Portfolio
from mortality_engine.valuation.portfolio_notes import portfolio_notes
from mortality_engine.valuation.survival import Survival
from mortality_engine.valuation.widowed import Widowable


@dataclass(frozen=True, eq=False)
class Holding:
    """One leg of some policies."""

    name: str
    """annuity, spouse, death_benefit or expense."""
    leg: Leg
    policies: Ints
    populations: tuple[int, ...]
    """Of each of the leg's lives: 0 for the first table, 1 for the second."""
    spouse_alone: bool = False
    spouse_leg: "Holding | None" = None
    """Of a leg on both lives: the spouse's own leg, from which it is taken off."""

    @cached_property
    def has_instalments(self) -> bool:
        """Whether it is an annuity that some policy is paid more than once a year."""
        return bool(self.leg.paid == "while alive" and self.leg.frequency.max() > 1)

    @property
    def roles(self) -> tuple[int, ...]:
        """Of each of the leg's lives: 0 for the policyholder, 1 for the spouse."""
        return (1,) if self.spouse_alone else (0, 1)[: len(self.populations)]


Beside = Callable[[Holding, BirthdayWeights], None]
"""Other work on the payments that are `gathered`, while they are at hand."""


class Liabilities:
    def __init__(
        self,
        portfolio: Portfolio,
        curve: Curve,
        valuation: dt.date,
        male: Table,
        female: Table | None = None,
    ) -> None:
        self.portfolio, self.curve, self.valuation = portfolio, curve, valuation
        self.tables = [male] if female is None else [male, female]
        self._check_sexes()
        lives: list[tuple[Any, Any]] = list(
            zip(portfolio.lives(valuation), portfolio.lives(valuation, "spouse_"), strict=True)
        )
        self.age: Floats = lives[0][0]
        own, other = (
            (portfolio[name] == "female") * (len(self.tables) - 1) for name in ("sex", "spouse_sex")
        )
        other[~(portfolio["spouse_share"] > 0)] = -1
        self.members: dict[int, Members] = {}
        for population, table in enumerate(self.tables):
            holders, spouses = (np.flatnonzero(each == population) for each in (own, other))
            policies = np.append(holders, spouses)
            if len(policies):
                ages, born, late = (
                    np.append(first[holders], second[spouses]) for first, second in lives
                )
                # A rating is the holder's own, and does not reach the spouse.
                scale = np.append(portfolio["scale"][holders], np.ones(len(spouses)))
                rating = np.pad(portfolio["age_rating"][holders], (0, len(spouses))).astype(int)
                rated = rating if rating.any() else None
                with portfolio.naming(policies, len(holders)):
                    duration = self._durations(table, policies, ages, len(holders))
                    deferred = portfolio["deferred"][policies]
                    plain = Survival.of(table, ages, born, "udd", duration, late, deferred, rated)
                life = plain.each_scaled(scale) if np.any(scale != 1) else plain
                widowed, rest = None, slice(len(holders), None)
                if len(spouses) and (survivor := survivor_of(table)):
                    with blaming("survivor"), portfolio.naming(spouses, 0):
                        widowed = Survival.of(survivor, ages[rest], born[rest], late=late[rest])
                self.members[population] = Members(life, holders, spouses, plain, scale, widowed)
        self.holdings = [
            holding
            for holding in (*self._on_holders(), *self._on_spouses())
            if holding.leg.pays.any()
        ]

    def _check_sexes(self) -> None:
        if len(self.tables) == 1:
            return
        for given, sex in zip(map(sex_of, self.tables), SEXES, strict=True):
            if given not in (None, sex):
                raise InputError(f"{sex} is a {given} table. Give the men's table first.")
        portfolio, remedy = self.portfolio, " is blank. Give it, or give just one table."
        with portfolio.naming(np.arange(len(portfolio))):
            require(portfolio["sex"] != "", "sex" + remedy)
            single = ~(portfolio["spouse_share"] > 0)
            require(single | (portfolio["spouse_sex"] != ""), "spouse_sex" + remedy)

    def _durations(self, table: Table, policies: Ints, ages: Floats, holders: int) -> Ints | None:
        if not table.select_period:
            return None
        # A spouse did not choose to buy, so is valued on the ultimate rates.
        years = np.append(self.portfolio["duration"][policies[:holders]], ages[holders:] // 1)
        require(~np.isnan(years), "the table is select. Give duration, the years since entry.")
        return whole(years, "duration")

    def _on_holders(self) -> Iterator[Holding]:
        for population, members in self.members.items():
            if len(policies := members.holders):
                life = members.life.only(np.arange(len(policies)))
                for name, (benefit, amount) in self.portfolio.benefits(policies).items():
                    for leg in benefit.legs([life], amount, policies.shape):
                        yield Holding(name, leg, policies, (population,))

    def _on_spouses(self) -> Iterator[Holding]:
        """What is paid after the holder's death: while the spouse lives, less while both do."""
        for first, holders in self.members.items():
            for second, spouses in self.members.items():
                policies, his, hers = np.intersect1d(
                    holders.holders, spouses.spouses, assume_unique=True, return_indices=True
                )
                if not len(policies):
                    continue
                both = [holders.life.only(his), spouses.life.only(len(spouses.holders) + hers)]
                alone = both[1]
                if spouses.widowed:
                    alone = Widowable.beside(both[0], alone, spouses.widowed.only(hers))
                paid = self.portfolio.benefits(policies)
                annuity, amount = paid["annuity"]
                share = self.portfolio["spouse_share"][policies]
                later = {"spouse": (annuity, amount * share), "expense": paid["expense"]}
                for name, (benefit, amount) in later.items():
                    legs = benefit.legs([alone], amount, policies.shape)
                    own = [Holding(name, leg, policies, (second,), True) for leg in legs]
                    yield from own
                    for each in own:
                        leg = replace(each.leg, lives=both, amount=-each.leg.amount)
                        yield Holding(name, leg, policies, (first, second), spouse_leg=each)

    def by_policy(self, scale: float = 1) -> Floats:
        """Each row's best estimate, with every q multiplied by `scale`."""
        return self.under([scale])[0]

    def under(self, scales: Sequence[float], beside: Beside | None = None) -> Floats:
        """`by_policy` for each scale, laying the payments out just once."""

        def basis(holding: Holding, n: int) -> list[Survival]:
            return [life.scaled(scales[n]) for life in holding.leg.lives]

        return self.valued(len(scales), basis, beside)

    def valued(
        self,
        count: int,
        basis: Callable[[Holding, int], Sequence[Survival]],
        beside: Beside | None = None,
    ) -> Floats:
        """(bases, policies). `basis` gives the lives that stand for a leg's, on each of `count`."""
        total = np.zeros((count, len(self.portfolio)))
        bases = cache(lambda holding: [basis(holding, n) for n in range(count)])
        for holding, weights in self.gathered():
            policies = holding.policies[weights.policies]
            for own, lives in zip(total, bases(holding), strict=True):
                own[policies] += weights.values(lives)
            if beside:
                beside(holding, weights)
        for holding, part in self.streams(holdings=self.not_gathered):
            worth = part.discounted(self.curve)
            slots = (worth * part.probability(lives) for lives in bases(holding))
            total[:, holding.policies[part.policies]] += [part.by_policy(own) for own in slots]
        return total

    def streams(
        self, groups: Ints | None = None, holdings: Sequence[Holding] | None = None
    ) -> Iterator[tuple[Holding, Streams]]:
        """By default of all the holdings. Policies in different `groups` never share a stream."""
        for holding in self.holdings if holdings is None else holdings:
            apart = None if groups is None else groups[holding.policies]
            with self.portfolio.naming(holding.policies):
                yield from ((holding, part) for part in streams(holding.leg, self.curve, apart))

    def birthday_weights(self, groups: Ints) -> Iterator[tuple[Holding, BirthdayWeights]]:
        """Every payment."""
        yield from self.gathered(groups)
        for holding, part in self.streams(groups, self.not_gathered):
            yield holding, slot_weights(part, holding.leg.lives, self.curve)

    def gathered(self, groups: Ints | None = None) -> Iterator[tuple[Holding, BirthdayWeights]]:
        """The payments of all but `not_gathered`. One holding stands for those on its lives."""
        for holdings in self._together():
            first = max(holdings, key=lambda holding: holding.has_instalments)
            with self.portfolio.naming(first.policies):
                legs = [x.leg for own in holdings for x in (own.spouse_leg, own) if x]
                lifespan = np.max([require_covered(leg) for leg in legs], axis=0)
                apart = np.zeros_like(first.policies) if groups is None else groups[first.policies]
                for weights in gathered([x.leg for x in holdings], self.curve, lifespan, apart):
                    yield first, weights
                    if first.spouse_leg:
                        yield first.spouse_leg, weights.of_spouse()

    def _together(self) -> Iterable[list[Holding]]:
        """The holdings that can be gathered, by the lives that they are on."""
        together, is_rated = defaultdict(list), bool(self.portfolio.ratings)
        for holding in self._gatherable:
            # With ratings, the scenarios treat instalments before the next birthday in a way of
            # their own, so other payments of that time must stay apart.
            is_soon = is_rated and np.any((holding.leg.start > 0) & (holding.leg.start < 1))
            together[holding.populations, is_soon and not holding.has_instalments].append(holding)
        return together.values()

    @property
    def not_gathered(self) -> list[Holding]:
        done = {each for own in self._gatherable for each in (own, own.spouse_leg)}
        return [holding for holding in self.holdings if holding not in done]

    @property
    def _gatherable(self) -> list[Holding]:
        return [x for x in self.holdings if not x.spouse_alone and self.gathers(x)]

    def gathers(self, holding: Holding) -> bool:
        """Unrated lives of whole ages are of few kinds, and are quicker payment by payment."""
        is_varied = bool(self.portfolio.ratings) or any(x.part.any() for x in holding.leg.lives)
        return is_varied and can_gather(holding.leg)

    @property
    def notes(self) -> list[str]:
        return portfolio_notes(self.portfolio, self.curve, self.tables, self.members)
