"""The standard formula's longevity capital (Delegated Regulation 2015/35, Article 138)."""

import datetime as dt
from dataclasses import dataclass, field

import numpy as np

from mortality_engine.arrays import Bools, Floats, require
from mortality_engine.errors import InputError, unknown
from mortality_engine.solvency.stresses import Lasting
from mortality_engine.valuation.birthday_weights import BirthdayWeights
from mortality_engine.valuation.breakdown import Columns
from mortality_engine.valuation.curve import has_segments
from mortality_engine.valuation.liabilities import Holding, Liabilities
from mortality_engine.valuation.stress import LaterRises, later_rises
from mortality_engine.valuation.workings import portfolio_workings

STANDARD_SHOCK = 0.2
REVIEW_DATE = dt.date(2027, 1, 30)
"""From when the risk margin follows the amended rules."""


@dataclass(frozen=True)
class Margin:
    """The cost of holding capital in year t is cost x max(taper^t, floor)."""

    cost: float
    taper: float = 1
    floor: float = 1


MARGINS = {"2016": Margin(0.06), "2027": Margin(0.0475, 0.96, 0.5), "UK": Margin(0.04, 0.9, 0.25)}
RULES = tuple(MARGINS)


def shows_margin(by: str | None, explain: bool, rules: str | None) -> bool:
    """Whether this view has the risk margin. If it has not, `rules` is refused."""
    shown = not explain and by in (None, "year")
    if rules and not shown:
        raise InputError("rules has no effect here: this view has no risk margin. Leave it out.")
    return shown


@dataclass(frozen=True, eq=False)
class StandardFormula:
    liabilities: Liabilities
    shock: float
    bel_by_policy: Floats
    scr_by_policy: Floats
    """0 for a policy whose best estimate does not rise."""
    _projected_scr: Floats | None = field(default=None, kw_only=True)

    @classmethod
    def of(
        cls, liabilities: Liabilities, shock: float = STANDARD_SHOCK, *, for_margin: bool = False
    ) -> "StandardFormula":
        """`for_margin` changes no figure. It saves time if the risk margin will be asked for."""
        require(0 <= shock < 1, "shock is {}. Give a fraction from 0 to 1: 20% is 0.2.", shock)
        stress, later = Lasting(1 - shock), LaterRises(1, liabilities.curve)

        def project(holding: Holding, weights: BirthdayWeights) -> None:
            later.add(0, stress.later_gathered(holding, weights, weights.size))

        # In a book of annuities alone every policy is shocked, so the run-off need not wait.
        early = for_margin and liabilities.curve.basic is None and not liabilities.not_gathered
        bel, shocked = liabilities.under([1, stress.scale], project if early else None)
        # A policy whose payments are certain adds only rounding, shocked or not.
        rise, rounding = shocked - bel, 1e-12 * bel
        all_shocked = np.all(rise >= -rounding) and np.any(rise > rounding)
        projected = later.by_year[0] if early and all_shocked else None
        return cls(liabilities, shock, bel, np.maximum(rise, 0), _projected_scr=projected)

    @property
    def bel(self) -> float:
        return float(self.bel_by_policy.sum())

    @property
    def scr(self) -> float:
        return float(self.scr_by_policy.sum())

    @property
    def shocked_policies(self) -> Bools:
        return self.scr_by_policy > 0

    @property
    def figures(self) -> dict[str, Floats]:
        """For each policy."""
        bel, scr = self.bel_by_policy, self.scr_by_policy
        return {"bel": bel, "bel_shocked": bel + scr, "scr_standard": scr}

    def projected_scr(self) -> Floats:
        """SCR(t) for t = 0, 1, ...: today's shocked policies, on those expected to survive to t."""
        if self._projected_scr is not None:
            return self._projected_scr
        return later_rises(self.liabilities, [(Lasting(1 - self.shock), self.shocked_policies)])[0]

    def projected(self) -> dict[str, Floats]:
        """Each charge at t = 0, 1, ... The last is the capital that the risk margin pays for."""
        return {"scr_standard": self.projected_scr()}

    def workings(self) -> Columns:
        """A row for each payment. The last column sums to the capital."""
        stress = Lasting(1 - self.shock)
        return portfolio_workings(self.liabilities, stress=stress, shocked=self.shocked_policies)

    def rules(self, chosen: str | None = None) -> str:
        """By default those in force at the valuation date."""
        if chosen is not None and chosen not in RULES:
            raise unknown("set of rules", chosen, RULES)
        return chosen or RULES[self.liabilities.valuation >= REVIEW_DATE]

    def on_basic_curve(self) -> "StandardFormula":
        """The undertaking that takes the policies over has no volatility adjustment."""
        today = self.liabilities
        if today.curve.basic is None:
            return self
        basic = Liabilities(today.portfolio, today.curve.basic, today.valuation, *today.tables)
        return StandardFormula.of(basic, self.shock, for_margin=True)

    def cost_of_capital(self, rules: str | None = None) -> dict[str, Floats]:
        """The risk margin's workings. Each year's SCR is that at its start, paid for at its end."""
        basic = self.on_basic_curve()
        charges, margin = basic.projected(), MARGINS[self.rules(rules)]
        *_, scr = charges.values()
        scr = scr[: int(np.max(np.flatnonzero(scr > 1e-15 * scr.max()), initial=0)) + 1]
        time = np.arange(len(scr), dtype=float)
        cost = margin.cost * np.maximum(margin.taper**time, margin.floor)
        discount = basic.liabilities.curve.discount(time + 1)
        return {
            "year": time + 1,
            **{name: charge[: len(scr)] for name, charge in charges.items()},
            "cost_of_capital": cost,
            "discount": discount,
            "risk_margin": cost * scr * discount,
        }

    @property
    def notes(self) -> list[str]:
        return self.liabilities.notes

    @property
    def split_notes(self) -> list[str]:
        """For the `figures` by policy or by age."""
        return self.notes

    @property
    def margin_notes(self) -> list[str]:
        """For a result that has the risk margin. A flat rate is no regulator's curve."""
        curve, notes = self.liabilities.curve, self.notes
        if has_segments(curve):
            return [
                *notes,
                "The risk margin belongs on the basic risk-free curve. This one is on segment "
                "rates, and brings each later year's SCR to that year by today's discount factors.",
            ]
        if curve.is_flat or curve.has_va is False or curve.basic is not None:
            return notes
        if curve.has_va:
            return [
                *notes,
                "The risk margin belongs on the basic curve, but this one has a volatility "
                "adjustment that cannot be taken out. Take the risk margin from a run on the "
                "basic curve.",
            ]
        return [
            *notes,
            "The risk margin belongs on the basic curve, and this one may have a volatility "
            "adjustment. If it has none, name its rates basic spot. If it has, take the risk "
            "margin from a run on the basic curve.",
        ]

    @property
    def year_notes(self) -> list[str]:
        """For the rows of `cost_of_capital`."""
        basic = ["These are on the basic curve, without the volatility adjustment."]
        return self.margin_notes + basic * (self.liabilities.curve.basic is not None)

    def risk_margin(self, rules: str | None = None) -> float:
        return float(self.cost_of_capital(rules)["risk_margin"].sum())
