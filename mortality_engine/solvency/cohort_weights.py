"""A portfolio reduced to weights on each cohort's survival to each birthday.

With deaths spread evenly over the year, a best estimate is linear in those chances, and a joint
life in their products. So a scenario costs the same for a million policies as for one in each
cohort.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from mortality_engine.arrays import Floats, Ints, distinct
from mortality_engine.solvency.carried_table import in_calendar_years
from mortality_engine.solvency.cohort_rates import CohortRates
from mortality_engine.solvency.cohorts import Cohorts
from mortality_engine.solvency.scales import TERMS, coefficients, responses, series
from mortality_engine.valuation.birthday_weights import APART, BirthdayWeights
from mortality_engine.valuation.liabilities import Holding, Liabilities

# One birthday's products are too short to be worth a call, or to share among threads.
_BIRTHDAYS_AT_ONCE = 4


@dataclass(frozen=True, eq=False)
class _Pairs:
    """Joint payments, in a block for each group and each birthday of the spouses.

    A group's policies are of few cohorts, so the blocks are small.
    """

    groups: Floats
    """(blocks, groups): 1 for each block's own."""
    spouses: Ints
    """(blocks, spouses): the number of the spouse's birthday times the pools, plus their pool."""
    holders: Ints
    """(blocks, holders), in the same way."""
    weights: Floats
    """(blocks, spouses, holders), filled out with zeros."""

    @classmethod
    def of(
        cls, weights: Floats, lives: tuple[Ints, Ints], groups: Ints, days: Ints, count: int
    ) -> "_Pairs":
        """From each weight, its holder and spouse, its group and the spouse's birthday."""
        first, block = distinct(days, groups)
        (across, holders), (down, spouses) = (_listed(block, each) for each in lives)
        blocks = np.zeros((*spouses.shape, holders.shape[1]))
        blocks[block, down, across] = weights
        return cls(np.eye(count)[groups[first]], spouses, holders, blocks)

    def value(self, holders: Floats, spouses: Floats) -> Floats:
        """(scenarios, groups), from each population's (birthdays x pools, scenarios)."""
        both = self.weights @ holders.take(self.holders, axis=0)
        return np.einsum("bps,bps->bs", both, spouses.take(self.spouses, axis=0)).T @ self.groups


def _listed(group: Ints, items: Ints) -> tuple[Ints, Ints]:
    """Each item's place in its group's list, and the lists, filled out with the first item."""
    first, which = distinct(group, items)
    owner = group[first]
    place = np.arange(len(first)) - np.searchsorted(owner, owner)
    lists = np.full((owner[-1] + 1, place.max() + 1), items[0])
    lists[owner, place] = items[first]
    return place[which], lists


class CohortWeights:
    """The value of each group of policies, on any rates.

    A weight is a value on the central rates, which a scenario scales by its change in survival.
    `classes` keeps some lives apart from the rest of their cohort: (holder or spouse, policies).
    """

    def __init__(self, liabilities: Liabilities, groups: Ints, classes: Ints | None = None) -> None:
        self.count = count = int(groups.max()) + 1
        birthdays = 1 + max(members.life.qx.shape[1] for members in liabilities.members.values())
        self.cohorts: dict[int, Cohorts] = {}
        self._pool = np.zeros((2, len(groups)), dtype=np.int64)
        self._member = np.zeros((2, len(groups)), dtype=np.int64)
        self._place = np.zeros((2, len(groups)))
        # Joint payments are kept by the holder's pool and group together.
        self._holders: dict[int, tuple[Ints, Ints]] = {}
        self._holder_of = np.zeros(len(groups), dtype=np.int64)
        for p, members in liabilities.members.items():
            own = None if classes is None else classes[members.who]
            life = in_calendar_years(liabilities, members)
            self.cohorts[p] = cohorts = Cohorts(life, birthdays, own, members.scale)
            self._member[members.who] = np.arange(len(cohorts.pool))
            self._pool[members.who], self._place[members.who] = cohorts.pool, cohorts.place
            if len(members.holders):
                pools, group = self._pool[0, members.holders], groups[members.holders]
                first, self._holder_of[members.holders] = distinct(pools, group)
                terms = np.arange(self._terms(p))[:, None]
                rows = (pools[first] + terms * cohorts.size).ravel()
                self._holders[p] = rows, np.tile(group[first], len(terms))
        self._certain = np.zeros(count)
        sizes = {p: each.size for p, each in self.cohorts.items()}
        self._uneven = {p: np.zeros((size, count, birthdays)) for p, size in sizes.items()}
        self._single = {
            p: np.tile(each, (self._terms(p), 1, 1)) for p, each in self._uneven.items()
        }
        joint: dict[tuple[int, ...], Floats] = {}
        apart = groups if classes is None else distinct(groups, *classes)[1]
        self._has_ratings = bool(liabilities.portfolio.ratings)
        for holding, part in liabilities.birthday_weights(apart):
            group = groups[holding.policies[part.example]]
            self._certain += np.bincount(
                group[part.stream], part.size * part.today[part.stream], count
            )
            if len(holding.populations) == 1:
                self._add_single(holding, part, group)
                continue
            holder, spouse = holding.populations
            if holding.populations not in joint:
                holders, spouses = len(self._holders[holder][0]), self.cohorts[spouse].size
                joint[holding.populations] = np.zeros((2 * APART + 1, holders, spouses, birthdays))
            self._add_joint(holding, part, group, joint[holding.populations])
        self._pairs = {key: [*self._in_blocks(key, each)] for key, each in joint.items()}
        self._paired = {p for pair in joint for p in pair}
        for weights in (self._single, self._uneven):  # as (birthdays, terms, pools, groups)
            for p, each in weights.items():
                own = each.transpose(2, 0, 1).reshape(birthdays, -1, sizes[p], count)
                weights[p] = np.ascontiguousarray(own)

    def _terms(self, p: int) -> int:
        """How many weights each pool has. See `scales`."""
        return TERMS if self.cohorts[p].is_rated else 1

    def _responses(self, holding: Holding, part: BirthdayWeights) -> Floats | None:
        """Of the leg's first life, if it is a holder in a population that has ratings."""
        cohorts, policies = self.cohorts[holding.populations[0]], holding.policies[part.example]
        if holding.spouse_alone or not cohorts.is_rated:
            return None
        pooled = cohorts.life.rates(self._member[0, policies])
        scale = cohorts.scale[self._pool[0, policies]]
        return responses(holding.leg.lives[0], part.example, pooled, scale, cohorts.birthdays).T

    def held(self, with_luck: bool) -> int:
        """How many chances of survival are held at once for each scenario."""
        whole = self.cohorts if with_luck else self._paired
        return sum(self._single[p][..., 0].size for p in whole)

    def central_value(self, scale: float = 1) -> Floats:
        """Of each group, with every central q multiplied by `scale`."""
        return self.value({p: own.central.scaled(scale) for p, own in self.cohorts.items()})[0]

    def value(
        self, qx: Mapping[int, CohortRates], luck: Mapping[int, Floats] | None = None
    ) -> Floats:
        """(scenarios, groups), from each population's rates.

        `luck` is actual over expected survivors, as (scenarios, pools, birthdays).
        """
        count = next(iter(qx.values())).cells.shape[1]
        values, alive = np.tile(self._certain, (count, 1)), {}
        for p, cohorts in self.cohorts.items():
            single, uneven = self._single[p], self._uneven[p]
            if p in self._paired:
                alive[p] = np.zeros((*single.shape[:-1], count))
            for days, pools, middle, tilt in cohorts.survival(qx[p]):
                own = middle if luck is None else middle * luck[p].T[days, pools]
                own = series(middle, own) if cohorts.is_rated else own[:, None]
                values += _summed(own, single[days, :, pools])
                if tilt is not None:
                    values += _summed(tilt, uneven[days, :, pools])
                if p in alive:
                    alive[p][days, :, pools] = own
        alive = {p: own.reshape(-1, count) for p, own in alive.items()}
        for (holder, spouse), pairs in self._pairs.items():
            for some in pairs:
                values += some.value(alive[holder], alive[spouse])
        return values

    def _add_single(self, holding: Holding, part: BirthdayWeights, group: Ints) -> None:
        leg, [role], [p] = holding.leg, holding.roles, holding.populations
        policies, cohorts = holding.policies[part.example], self.cohorts[p]
        sums = np.zeros((cohorts.birthdays, len(policies)))
        for (ahead,), value in part.resting(leg.lives):
            own = sums[ahead : ahead + len(value)]
            own += value[: len(own)]
        if self._has_ratings and holding.has_instalments:
            # Ratings make the last birthday's ratio less exact, so start from today's, which is 1.
            gone, alive = (
                leg.lives[0].part[part.example],
                leg.lives[0].at_birthdays(part.example, 2),
            )
            today = sums[0] / (alive[0] * (1 - gone))
            sums[0], sums[1] = 0, sums[1] - today * gone * alive[1]
            self._certain += np.bincount(group, today, self.count)
        rows = _Rows(self._pool[role, policies], group)
        rows.add(self._single[p], sums)
        if (response := self._responses(holding, part)) is not None:
            for term, each in enumerate(coefficients(response), 1):
                rows.add(self._single[p][term * cohorts.size :], sums * each)
            sums *= response
        if not cohorts.is_even:
            rows.add(self._uneven[p], sums * self._place[role, policies])

    def _add_joint(
        self, holding: Holding, part: BirthdayWeights, group: Ints, weights: Floats
    ) -> None:
        policies = holding.policies[part.example]
        rows = _Rows(self._holder_of[policies], self._pool[1, policies])
        response = self._responses(holding, part)
        further = [] if response is None else coefficients(response)
        birthdays = weights.shape[-1]
        # By how many more birthdays the holder has had, and then by the spouse's birthday.
        pairs: dict[int, Floats] = defaultdict(lambda: np.zeros((birthdays, len(policies))))
        for (first, second), value in part.resting(holding.leg.lives):
            own = pairs[first - second][second : second + len(value)]
            own += value[: len(own)]
        sums = np.zeros((2, birthdays, len(policies)))
        for apart, value in pairs.items():
            low, high = max(-apart, 0), min(birthdays - max(apart, 0), part.years + APART)
            his, hers = slice(low + apart, high + apart), slice(low, high)
            own = weights[APART + apart, ..., hers]
            rows.add(own, value[hers])
            for term, each in enumerate(further, 1):
                rows.add(own[term * len(own) // TERMS :], value[hers] * each[his])
            sums[0, his] += value[hers]
            sums[1, hers] += value[hers]
        if response is not None:
            sums[0] *= response
        for role, p in enumerate(holding.populations):
            if not self.cohorts[p].is_even:  # to first order, so on the other's central survival
                uneven = sums[role] * self._place[role, policies]
                _Rows(self._pool[role, policies], group).add(self._uneven[p], uneven)

    def _in_blocks(self, populations: tuple[int, ...], weights: Floats) -> Iterator[_Pairs]:
        rows, groups = self._holders[populations[0]]
        his, hers = (self._terms(p) * self.cohorts[p].size for p in populations)
        for start in range(0, weights.shape[-1], _BIRTHDAYS_AT_ONCE):
            some = weights[..., start : start + _BIRTHDAYS_AT_ONCE]
            apart, holder, spouse, day = where = np.nonzero(some)
            if len(day := day + start):
                lives = (day + apart - APART) * his + rows[holder], day * hers + spouse
                yield _Pairs.of(some[where], lives, groups[holder], day, self.count)


def _summed(survival: Floats, weights: Floats) -> Floats:
    """(scenarios, groups), from arrays that have those last."""
    return survival.reshape(-1, survival.shape[-1]).T @ weights.reshape(-1, weights.shape[-1])


class _Rows:
    """Where each of some streams belongs on the first two axes of an array of weights."""

    def __init__(self, first: Ints, second: Ints) -> None:
        ones, place = distinct(first, second)
        self._where = first[ones], second[ones]
        self._order = np.argsort(place, kind="stable") if (np.diff(place) < 0).any() else None
        self._starts = np.searchsorted(np.sort(place), np.arange(len(ones)))

    def add(self, weights: Floats, values: Floats) -> None:
        """`values` is (birthdays, streams)."""
        if self._order is not None:
            values = values.take(self._order, axis=1)
        weights[self._where] += np.add.reduceat(values, self._starts, axis=1).T
