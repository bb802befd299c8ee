"""The statistical office's life table: complete or abridged, with age 0 and an open age."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mortality_engine.arrays import Floats, Ints, require, tail_sums
from mortality_engine.data.grid import age_order
from mortality_engine.data.period_life import years_lived_by_the_dying
from mortality_engine.errors import InputError
from mortality_engine.tables.life_table import check_radix, life_table
from mortality_engine.tables.table import Table


@dataclass(frozen=True)
class Conventions:
    infant: str | float | None = None
    """The share of age 0 lived by those who die in it, or the sex for Coale and Demeny's rule."""
    open_age: int | None = None
    open_ex: float | None = None
    """Life expectancy in the open group, which qx cannot give."""
    abridge: int | None = None
    """The width of the age groups."""


@dataclass(frozen=True, eq=False)
class AgeRates:
    """qx or mx, by single ages or groups."""

    kind: str
    ages: Ints
    widths: Floats
    values: Floats
    open_ex: float | None = None
    """Life expectancy in the open group, if the source of these qx gives it."""

    @classmethod
    def of(cls, kind: str, ages: Iterable[object], values: ArrayLike) -> "AgeRates":
        """From qx, mx or lx."""
        order, starts, end = age_order(ages)
        widths, given = np.diff(starts, append=end), np.asarray(values, dtype=float)[order]
        require(
            ~np.isnan(given),
            kind + " at age {} is blank. Fill it, or end the rates at a younger, open age.",
            starts,
        )
        require(given >= 0, kind + " at age {} is {}. Give a number, 0 or more.", starts, given)
        if kind == "lx":
            require(np.diff(given) <= 0, "lx rises at age {}. Survivors can only fall.", starts[1:])
            lives = np.append(given, 0) if np.isinf(end) else given
            rows = np.count_nonzero(lives[:-1])
            require(rows > 0, "lx needs at least two ages, the first with survivors. Add them.")
            return cls("qx", starts[:rows], widths[:rows], 1 - lives[1 : rows + 1] / lives[:rows])
        require(
            given <= (1 if kind == "qx" else 20),
            kind + " at age {} is {}. If these are per mille, divide them by 1,000. "
            "If they are lx, head them lx.",
            starts,
            given,
        )
        return cls(kind, starts, widths, given)

    def since(self, age: int) -> "AgeRates":
        require(age in self.ages, "first_age is {}. Give an age at which a row starts.", age)
        rows = self.ages >= age
        return replace(
            self, ages=self.ages[rows], widths=self.widths[rows], values=self.values[rows]
        )


def life_or_population_table(
    given: Table | AgeRates,
    conventions: Conventions | None,
    interest: float | None,
    birth_year: int | None,
    *,
    radix: float,
    first_age: int | None,
    duration: int,
) -> tuple[dict[str, Any], tuple[str, ...]]:
    """Columns by name, and notes. A `Table` with no `conventions` keeps its single ages."""
    notes: tuple[str, ...] = ()
    if isinstance(given, AgeRates):
        if duration:
            raise InputError("duration needs a select table. Leave it out.")
        rates = given if first_age is None else given.since(first_age)
    else:
        columns = life_table(
            given, interest, birth_year, radix=radix, first_age=first_age, duration=duration
        )
        if given.select_period:
            entry = columns["age"][0] - duration
            notes = (f"For a life selected at age {entry:.0f}. Choose another with first_age.",)
        if conventions is None:
            return columns, notes
        rates = AgeRates.of("qx", columns["age"], columns["qx"])
    figures, remarks = population_table(rates, conventions or Conventions(), radix)
    return figures, notes + remarks


def population_table(
    rates: AgeRates, conventions: Conventions, radix: float = 100_000
) -> tuple[dict[str, Floats | list[int | str]], tuple[str, ...]]:
    """Columns by name, and notes. A table that stops while some still live has no Tx or ex."""
    check_radix(radix)
    ages, widths = rates.ages, rates.widths.copy()
    if conventions.open_age == ages[-1] and (rates.kind == "mx" or rates.values[-1] < 1):
        widths[-1] = np.inf
    qx, lived = _each_row(rates, widths, conventions)
    rows = int(np.argmax(qx == 1)) + 1 if (ends := bool((qx == 1).any())) else len(qx)
    ages, widths, qx, lived = ages[:rows], widths[:rows], qx[:rows], lived[:rows]
    lx = radix * np.cumprod(np.append(1, 1 - qx[:-1]))
    starts, end = _groups(ages, ages[-1] + widths[-1], conventions)
    if np.isinf(end) and not ends:
        raise InputError(
            f"the rates stop at {ages[-1]}, before all have died. Write that age as {ages[-1]}+."
        )
    dx, years = np.add.reduceat(lx * qx, starts), np.add.reduceat(lx * lived, starts)
    ages, lx = ages[starts], lx[starts]
    labels: list[int | str] = [
        age if to == age + 1 else f"{age}+" if to == np.inf else f"{age}-{to - 1:.0f}"
        for age, to in zip(ages.tolist(), np.append(ages[1:], end).tolist(), strict=True)
    ]
    qx = np.minimum(dx / lx, 1)
    qx[-1] = 1 if ends else qx[-1]
    columns = {"mx": dx / years, "qx": qx, "lx": lx, "dx": dx, "nLx": years}
    if not ends:
        note = f"The rates stop at age {end:.0f}, so there is no Tx or ex. Add a row {end:.0f}+."
        return {"age": labels, **columns}, (note,)
    left = tail_sums(years)[:-1]
    return {"age": labels, **columns, "Tx": left, "ex": left / lx}, ()


def _each_row(rates: AgeRates, widths: Floats, conventions: Conventions) -> tuple[Floats, Floats]:
    """For one life at the start of each row: the chance of dying, and the years lived, in it."""
    closed = np.isfinite(widths)
    ages, width, given = rates.ages[closed], widths[closed], rates.values[closed]
    infant = conventions.infant
    if infant is not None and not (ages.size and ages[0] == 0 and width[0] == 1):
        raise InputError("infant is for age 0, which has no row of its own here. Leave it out.")
    if isinstance(infant, float | int):
        require(0 < infant < 1, "infant is {}. Give a share of the year, like 0.1.", infant)

    def by_the_dying(mx: Floats) -> Floats:
        # One more row stands for the open group, which is dealt with below.
        lived = years_lived_by_the_dying(
            np.append(mx, 1)[:, None],
            np.append(ages, 999),
            np.append(width, np.inf),
            infant if isinstance(infant, str) else "total",
        )[:-1, 0]
        if isinstance(infant, float | int):
            lived[0] = infant
        return lived

    if rates.kind == "mx":
        ax = by_the_dying(given)
        qx = width * given / (1 + (width - ax) * given)
        qx = np.where(qx > 1 - 1e-12, 1, qx)
    else:
        qx, ax = given, width / 2
        # a(x) depends on m, and m on a(x). Each round gains about a digit.
        for _ in range(60):
            ax = by_the_dying(qx / (width - (width - ax) * qx))
    lived = width - (width - ax) * qx
    needs_ex = not closed[-1] and rates.kind == "qx"
    if conventions.open_ex is not None and not needs_ex:
        raise InputError("open_ex is for qx or lx that end in a row like 85+. Leave it out.")
    if closed[-1]:
        return qx, lived
    return np.append(qx, 1), np.append(lived, _open_expectation(rates, conventions.open_ex))


def _open_expectation(rates: AgeRates, given: float | None) -> float:
    group = f"{rates.ages[-1]}+"
    if rates.kind == "mx":
        if rates.values[-1] <= 0:
            raise InputError(f"mx at {group} is 0, so nobody would die. Start that group younger.")
        return float(1 / rates.values[-1])
    given = rates.open_ex if given is None else given
    if given is None:
        raise InputError(f"qx cannot say how long those aged {group} live. Give open_ex, or mx.")
    require(0 < given < 120, "open_ex is {}. Give the years still to live, above 0.", given)
    return given


def _groups(ages: Ints, end: float, conventions: Conventions) -> tuple[Ints, float]:
    """The rows at which the table's groups start, and the age at which the last one ends."""
    wanted, width, open_age = ages, conventions.abridge, conventions.open_age
    if width is not None:
        require(2 <= width <= 50, "abridge is {}. Give the width of the groups, like 5.", width)
        every = np.arange(ages[0], ages[-1] + 1)
        wanted = every[(every % width == 0) | (every == ages[0]) | (every == 1)]
        wanted = wanted[(wanted != 1) | (1 in ages)]
    if open_age is not None:
        require(open_age in ages, "open_age is {}. Give an age at which a row starts.", open_age)
        wanted, end = np.append(wanted[wanted < open_age], open_age), np.inf
    require(np.isin(wanted, ages), "abridge would split a group at age {}. Widen it.", wanted)
    return np.searchsorted(ages, wanted), end
