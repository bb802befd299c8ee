"""What a contract pays and when, as legs of the cash-flow mechanism."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mortality_engine.arrays import Floats, require
from mortality_engine.data.grid import OLDEST_AGE
from mortality_engine.errors import unknown
from mortality_engine.valuation.cash_flows import Leg
from mortality_engine.valuation.curve import yearly_rates
from mortality_engine.valuation.slots import CONTINUOUS
from mortality_engine.valuation.survival import INSTANT, Survival

INSURANCES = ("death", "survival", "endowment")
KINDS = (*INSURANCES, "annuity")
TIMINGS = ("due", "arrears", "continuous")
PATTERNS = ("level", "increasing", "decreasing")
MTHLY = ("exact", "woolhouse")
_ARRAYS = ("deferred", "term", "frequency", "timing", "guarantee", "escalation")


@dataclass(frozen=True, eq=False)
class Benefit:
    """1 a year, or a sum of 1. `term` and `guarantee` run from the end of `deferred`."""

    kind: str = "annuity"
    deferred: ArrayLike = 0
    term: ArrayLike = np.inf
    frequency: ArrayLike = 1
    timing: ArrayLike | None = None
    """By default due for an annuity. On death: arrears, the end of the period of death."""
    guarantee: ArrayLike = 0
    escalation: ArrayLike = 0
    pattern: str = "level"
    """Increasing pays 1, 2, 3 ... in its years; decreasing ends ... 3, 2, 1."""
    mthly: str = "exact"

    def __post_init__(self) -> None:
        for name, known in (("kind", KINDS), ("pattern", PATTERNS), ("mthly", MTHLY)):
            if getattr(self, name) not in known:
                raise unknown(name, getattr(self, name), known)

    @property
    def shape(self) -> tuple[int, ...]:
        return np.broadcast_shapes(*(np.shape(getattr(self, name)) for name in _ARRAYS))

    def columns(self, shape: tuple[int, ...]) -> dict[str, Any]:
        """Each array, checked, with one element for each policy."""
        return {name: np.broadcast_to(a, shape).reshape(-1) for name, a in self._checked.items()}

    @cached_property
    def _checked(self) -> dict[str, Any]:
        given = {name: getattr(self, name) for name in _ARRAYS}
        if self.timing is None:
            given["timing"] = "due" if self.kind == "annuity" else "arrears"
        arrays = {n: np.asarray(v, str if n == "timing" else float) for n, v in given.items()}
        _check_times(**arrays)
        self._check_kind(**arrays)
        return arrays

    def _check_kind(
        self, term: Floats, frequency: Floats, timing: Any, guarantee: Floats, **rest: Floats
    ) -> None:
        if self.kind in ("survival", "endowment") or self.pattern == "decreasing":
            what = "a decreasing benefit" if self.pattern == "decreasing" else f"kind {self.kind}"
            require(np.isfinite(term), f"{what} needs a term. Give one.")
        if self.kind != "annuity":
            require(timing != "due", "a death benefit cannot be due. Use arrears or continuous.")
            require(
                (guarantee == 0) & (self.mthly == "exact"),
                "guarantee and mthly are for annuities. Leave them out.",
            )
        if self.kind == "survival":
            plain = (frequency == 1) & (timing == "arrears") & (rest["escalation"] == 0)
            require(
                plain & (self.pattern == "level"),
                "kind survival pays 1, once. Leave out frequency, timing, escalation and pattern.",
            )
        if self.mthly == "woolhouse":
            require(
                (np.modf(term)[0] == 0) & (guarantee % 1 == 0),
                "Woolhouse's formula needs a term and guarantee of whole years. Use mthly=exact.",
            )

    def legs(self, lives: Sequence[Survival], amount: Floats, shape: tuple[int, ...]) -> list[Leg]:
        own, zero = self.columns(shape), np.zeros(len(amount))
        term, step = own["term"], zero + (self.pattern == "increasing")
        if self.pattern == "decreasing":
            years = np.maximum(np.ceil(term - INSTANT), 1)
            amount, step = amount * years, -1 / years
        leg = Leg(
            lives,
            "while alive",
            amount,
            start=own["deferred"],
            wait=own["guarantee"],
            term=term,
            frequency=np.where(own["timing"] == "continuous", CONTINUOUS, own["frequency"]),
            arrears=(own["timing"] == "arrears").astype(float),
            escalation=own["escalation"],
            step=step,
        )
        if self.kind == "annuity":
            guaranteed = replace(leg, paid="if alive at start", wait=zero, term=own["guarantee"])
            return [guaranteed, *(_woolhouse(leg) if self.mthly == "woolhouse" else [leg])]
        on_death = [] if self.kind == "survival" else [replace(leg, paid="on death")]
        return on_death + ([] if self.kind == "death" else [_on_survival(leg)])


def _on_survival(leg: Leg) -> Leg:
    """One payment at the end of the term, of the last year's sum."""
    last, zero = np.maximum(np.ceil(leg.term - INSTANT) - 1, 0), np.zeros(len(leg.term))
    amount = leg.amount * (1 + leg.step * last) * (1 + leg.escalation) ** last
    start, one = leg.start + leg.term, zero + 1
    return Leg(leg.lives, "while alive", amount, start, zero, one, one, zero, zero, zero)


def _woolhouse(leg: Leg) -> list[Leg]:
    """With two terms, each year's payments are shared between its two ends."""
    late, one = 0.5 + (leg.arrears - 0.5) / leg.frequency, np.ones(len(leg.term))
    # A year's own segment rate serves at both of its ends: 26 CFR 1.430(d)-1(f)(9).
    lead = one * (leg.frequency > 1)
    return [
        replace(leg, amount=leg.amount * (1 - late), frequency=one, arrears=one * 0),
        replace(leg, amount=leg.amount * late, frequency=one, arrears=one, lead=lead),
    ]


def _check_times(
    deferred: Floats,
    term: Floats,
    frequency: Floats,
    timing: Any,
    guarantee: Floats,
    escalation: Floats,
) -> None:
    for name, years in (("deferred", deferred), ("term", term), ("guarantee", guarantee)):
        require(
            (years >= 0) & ((years <= OLDEST_AGE) | (np.isinf(years) & (name == "term"))),
            f"{name} is {{}}. Give a number of years from 0 to {OLDEST_AGE}.",
            years,
        )
    message = "guarantee is {}, but term only {}. Shorten the guarantee."
    require(guarantee <= term, message, guarantee, term)
    require(
        (frequency >= 1) & (frequency <= 365) & (np.modf(frequency)[0] == 0),
        "frequency is {}. Give the payments a year, a whole number from 1 to 365.",
        frequency,
    )
    require(
        np.isin(timing, TIMINGS), f"timing is '{{}}'. Use one of: {', '.join(TIMINGS)}.", timing
    )
    yearly_rates(escalation, "escalation")
