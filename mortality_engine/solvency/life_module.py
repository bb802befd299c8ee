"""The standard formula's life module (Delegated Regulation 2015/35, Article 136)."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from mortality_engine.arrays import Floats, require, tail_sums
from mortality_engine.errors import InputError, unknown
from mortality_engine.solvency.standard_formula import STANDARD_SHOCK, StandardFormula
from mortality_engine.solvency.stresses import MORTALITY_SHOCK, Catastrophe, Expense, Lasting
from mortality_engine.valuation.breakdown import Columns, by_year
from mortality_engine.valuation.liabilities import Liabilities
from mortality_engine.valuation.stress import Stress, later_rises, rises
from mortality_engine.valuation.workings import portfolio_workings, stacked

MODULES = ("longevity", "life")
RISKS = ("mortality", "longevity", "disability", "expense", "revision", "lapse", "catastrophe")
CORRELATION = np.array(
    [
        [1, -0.25, 0.25, 0.25, 0, 0, 0.25],
        [-0.25, 1, 0, 0.25, 0.25, 0.25, 0],
        [0.25, 0, 1, 0.5, 0, 0, 0.25],
        [0.25, 0.25, 0.5, 1, 0.5, 0.5, 0.25],
        [0, 0.25, 0, 0.5, 1, 0, 0],
        [0, 0.25, 0, 0.5, 0, 1, 0.25],
        [0.25, 0, 0.25, 0.25, 0, 0.25, 1],
    ]
)
"""Between the `RISKS`: Article 136(3)."""
TYPED = ("lapse", "disability", "revision")
"""The risks that a portfolio's columns do not describe."""


@dataclass(frozen=True, eq=False)
class LifeModule(StandardFormula):
    """`scr` and `scr_by_policy` are still those of longevity alone."""

    charges_by_policy: Mapping[str, Floats]
    """For each of the `stresses`. 0 for a policy whose best estimate does not rise."""
    typed: Mapping[str, float]
    """Those of the `TYPED` charges that are not 0."""

    @classmethod
    def around(cls, longevity: StandardFormula, typed: Mapping[str, float]) -> "LifeModule":
        for risk, amount in typed.items():
            require(0 <= amount < 1e15, risk + " is {}. Give a sum of money, 0 or more.", amount)
        stresses = _stresses(longevity.shock)
        others = {risk: stress for risk, stress in stresses.items() if risk != "longevity"}
        rise = np.maximum(rises(longevity.liabilities, [*others.values()]), 0)
        found = dict(zip(others, rise, strict=True))
        return cls(
            longevity.liabilities,
            longevity.shock,
            longevity.bel_by_policy,
            longevity.scr_by_policy,
            {risk: found.get(risk, longevity.scr_by_policy) for risk in stresses},
            {risk: typed[risk] for risk in TYPED if typed.get(risk)},
        )

    @property
    def stresses(self) -> dict[str, Stress]:
        return _stresses(self.shock)

    @property
    def charges(self) -> dict[str, float]:
        computed = {risk: float(each.sum()) for risk, each in self.charges_by_policy.items()}
        return computed | dict(self.typed)

    @property
    def scr_life(self) -> float:
        return float(correlated(self.charges))

    @property
    def weights(self) -> dict[str, float]:
        """What 1 more of each charge adds to `scr_life`. The weighted charges sum to it (Euler)."""
        charges, total = self.charges, self.scr_life
        slopes = _among(charges) @ [*charges.values()] / (total or 1)
        return dict(zip(charges, slopes.tolist(), strict=True))

    @property
    def figures(self) -> dict[str, Floats]:
        """For each policy. The typed charges are shared in proportion to the best estimate."""
        bel = self.bel_by_policy
        share = bel / self.bel if self.bel else np.full(len(bel), 1 / len(bel))
        charges = {**self.charges_by_policy, **{r: x * share for r, x in self.typed.items()}}
        total = np.sum([weight * charges[risk] for risk, weight in self.weights.items()], axis=0)
        return super().figures | _labelled(charges, total)

    def projected(self) -> dict[str, Floats]:
        shocked = [(each, self.charges_by_policy[r] > 0) for r, each in self.stresses.items()]
        later = later_rises(self.liabilities, shocked)
        charges = dict(zip(self.stresses, later, strict=True))
        if self.typed:
            left = self.run_off()
            years = max(len(left), later.shape[1])
            charges |= {risk: amount * left for risk, amount in self.typed.items()}
            charges = {risk: np.pad(x, (0, years - len(x))) for risk, x in charges.items()}
        return _labelled(charges, correlated(charges))

    def run_off(self) -> Floats:
        """The best estimate at t = 0, 1, ..., as a share of today's."""
        ahead = np.maximum(tail_sums(by_year(self.liabilities)["present_value"][None, :])[0], 0)
        if not ahead[0]:
            return np.ones(1)
        discount = self.liabilities.curve.discount(np.arange(len(ahead), dtype=float))
        return np.asarray(ahead / ahead[0] / discount)

    def on_basic_curve(self) -> "LifeModule":
        basic = super().on_basic_curve()
        return self if basic is self else self.around(basic, self.typed)

    def workings(self) -> Columns:
        """Each risk's `present_value` sums to its charge, and the last column to `scr_life`."""
        parts = {
            risk: portfolio_workings(self.liabilities, stress=stress, shocked=shocked)
            for risk, stress in self.stresses.items()
            if (shocked := self.charges_by_policy[risk] > 0).any()
        }
        parts |= {risk: {"present_value": [amount]} for risk, amount in self.typed.items()}
        rows = stacked("risk", parts or {"longevity": {"present_value": [0.0]}})
        weights = self.weights
        weight = np.array([weights[risk] for risk in rows["risk"]])
        return rows | {"weight": weight, "scr_life": weight * rows["present_value"]}

    @property
    def notes(self) -> list[str]:
        notes = super().notes
        if absent := [risk for risk in TYPED if risk not in self.typed]:
            notes = [
                *notes,
                f"No charge was given for {_listed(absent, 'or')}, so the life module has none.",
            ]
        if not self.charges["expense"]:
            notes = [*notes, "The portfolio gives no expense, so the charge for expense is 0."]
        return notes

    @property
    def split_notes(self) -> list[str]:
        notes = [
            *self.notes,
            "scr_life is each row's contribution to the correlated total, so the column adds up. "
            "It is negative where a row offsets the others.",
        ]
        shared = "The amount for {} is shared in proportion to the best estimate."
        return notes + [shared.format(_listed([*self.typed]))] * bool(self.typed)

    @property
    def margin_notes(self) -> list[str]:
        falls = "In the risk margin, the amount for {} runs off in proportion to the best estimate."
        return super().margin_notes + [falls.format(_listed([*self.typed]))] * bool(self.typed)


def standard_formula(
    liabilities: Liabilities,
    shock: float = STANDARD_SHOCK,
    module: str = MODULES[0],
    for_margin: bool = False,
    **typed: float,
) -> StandardFormula:
    """Longevity alone, or the life module with the charges that are `TYPED`."""
    if module not in MODULES:
        raise unknown("module", module, MODULES)
    for risk, amount in typed.items():
        if risk not in TYPED:
            raise unknown("typed charge", risk, TYPED)
        if amount and module != "life":
            raise InputError(
                f"{risk} has no effect without module=life. Add that, or leave {risk} out."
            )
    longevity = StandardFormula.of(liabilities, shock, for_margin=for_margin and module != "life")
    return LifeModule.around(longevity, typed) if module == "life" else longevity


def correlated(charges: Mapping[str, Floats] | Mapping[str, float]) -> Floats:
    each = np.array([*charges.values()])
    return np.asarray(np.sqrt(np.sum(each * (_among(charges) @ each), axis=0)))


def _among(risks: Mapping[str, object]) -> Floats:
    places = [RISKS.index(risk) for risk in risks]
    return CORRELATION[np.ix_(places, places)]


def _stresses(shock: float) -> dict[str, Stress]:
    return {
        "mortality": Lasting(1 + MORTALITY_SHOCK),
        "longevity": Lasting(1 - shock),
        "expense": Expense(),
        "catastrophe": Catastrophe(),
    }


def _labelled(charges: Mapping[str, Floats], total: Floats) -> dict[str, Floats]:
    return {f"scr_{risk}": charge for risk, charge in charges.items()} | {"scr_life": total}


def _listed(risks: list[str], last: str = "and") -> str:
    return f" {last} ".join(filter(None, [", ".join(risks[:-1]), *risks[-1:]]))
