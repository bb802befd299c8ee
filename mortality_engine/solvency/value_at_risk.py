"""Stochastic longevity capital, beside the standard formula."""

import datetime as dt
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mortality_engine.arrays import Floats, require
from mortality_engine.data.dates import calendar_time
from mortality_engine.data.grid import LATEST_YEAR
from mortality_engine.errors import InputError
from mortality_engine.models.model import Model
from mortality_engine.projection.central import project
from mortality_engine.projection.forecast import Forecast
from mortality_engine.projection.options import ProjectionOptions
from mortality_engine.projection.scenarios import SimulationOptions
from mortality_engine.solvency.capital import Capital, quantile
from mortality_engine.solvency.carried_table import reach_notes, require_one_state
from mortality_engine.solvency.cohort_weights import CohortWeights
from mortality_engine.solvency.losses import Losses, Simulation
from mortality_engine.solvency.random_deaths import RandomDeaths, SumsAtRisk
from mortality_engine.solvency.standard_formula import StandardFormula
from mortality_engine.tables.adjustments import carried_by
from mortality_engine.tables.table import GridTable, Table
from mortality_engine.valuation.breakdown import BAND, AgeBands
from mortality_engine.valuation.curve import Curve
from mortality_engine.valuation.liabilities import Liabilities
from mortality_engine.valuation.portfolio import Portfolio

HORIZONS = ("one_year", "run_off")
_STALE = 0.05
"""The share of the one-year figure from which a certain move in the best estimate is noted."""
_CARRIED = (
    "The best estimate is the table that the model carries. Each scenario moves its q in the same "
    "proportion as the model's. The risk that the table's own level or trend is wrong is left out."
)


@dataclass(frozen=True)
class RiskOptions:
    level: float = 0.995
    random_deaths: bool = False
    """Whether the portfolio's own lives die at random, or just as expected."""
    band: int = BAND

    def __post_init__(self) -> None:
        message = "level is {}. Give a fraction from 0.5 to 1: 99.5% is 0.995."
        require(0.5 <= self.level < 1, message, self.level)


class ValueAtRisk:
    """The scenarios run when a figure first needs them. One model alone serves everyone."""

    def __init__(
        self,
        portfolio: Portfolio,
        curve: Curve,
        valuation: dt.date,
        male: Model,
        female: Model | None = None,
        *,
        projection: ProjectionOptions | None = None,
        simulation: SimulationOptions | None = None,
        options: RiskOptions | None = None,
    ) -> None:
        projection, simulation = (
            projection or ProjectionOptions(),
            simulation or SimulationOptions(),
        )
        self.options, self.scenarios = options or RiskOptions(), simulation.scenarios
        level = self.options.level
        self._beyond = self.scenarios * (1 - level)
        if self._beyond < 1 - 1e-9:
            raise InputError(
                f"{self.scenarios} scenarios have none beyond the {level:.2%} point. "
                f"Give at least {np.ceil(1 / (1 - level) - 1e-6):,.0f}."
            )
        models = [male] if female is None else [male, female]
        self.carried = {p: table for p, m in enumerate(models) if (table := carried_by(m))}
        """The tables that take the place of a projection, by population."""
        models = [replace(m, best_estimate=None) if m.best_estimate else m for m in models]
        forecasts = [Forecast(model, projection) for model in models]
        self._notes = _timing_notes(forecasts, valuation)
        if 0 < len(self.carried) < len(models):
            self._notes.append("Only one of the two models carries a table as its best estimate.")
        elif len({model.selection is None for model in models}) > 1:
            self._notes.append("Only one of the two models is on an insured basis.")
        to_year = min(valuation.year + 1 + projection.omega, LATEST_YEAR)
        projected = [GridTable.of(project(model, to_year, projection)) for model in models]
        tables: list[Table] = [self.carried.get(p, own) for p, own in enumerate(projected)]
        liabilities = Liabilities(portfolio, curve, valuation, *tables)
        for p in sorted(self.carried.keys() & liabilities.members.keys()):
            require_one_state(liabilities.members[p])
            doubts = [f"Of the model's own projection: {note}" for note in projected[p].notes]
            self._notes += [_CARRIED, *reach_notes(forecasts[p], liabilities.members[p]), *doubts]
        self.standard = StandardFormula.of(liabilities)
        self.bands = AgeBands.of(liabilities, self.options.band)
        # Each band is two groups: the policies that the standard formula shocks, and the others.
        groups = 2 * self.bands.of_policy + ~self.standard.shocked_policies
        self._at_risk = SumsAtRisk(liabilities) if self.options.random_deaths else None
        classes = self._at_risk.classes if self._at_risk else None
        self._weights, self._random = CohortWeights(liabilities, groups, classes), simulation.random
        self.simulation = Simulation(forecasts, self._weights, simulation, self.carried)

    @cached_property
    def _losses(self) -> Losses:
        lives = {}
        if at_risk := self._at_risk:
            for p, members in self.standard.liabilities.members.items():
                sums = at_risk.total[members.who], at_risk.each[members.who]
                lives[p] = RandomDeaths(self._weights.cohorts[p], *sums, self._random("lives", p))
        losses = self.simulation.losses(lives)
        if (failed := np.isnan(losses.one_year[:, 0]).sum()) >= self._beyond - 1e-9:
            raise InputError(
                f"{failed} of {self.scenarios} refits did not converge, enough to hide the "
                "tail. Leave out ages with few deaths, or take a simpler model."
            )
        return losses

    def losses(self, horizon: str, band: int | None = None) -> Floats:
        """In each scenario, on all policies or on one of `bands`. NaN where a refit failed."""
        return getattr(self._losses, horizon)[:, _groups(band)].sum(axis=1)

    def capital(self, horizon: str, band: int | None = None) -> Capital:
        bel = self._weights.central_value()

        def cost(shock: float) -> float:
            return float((self._weights.central_value(1 - shock) - bel)[_groups(band)][::2].sum())

        return Capital.of(self.losses(horizon, band), self.options.level, cost)

    @property
    def failed_refits(self) -> int:
        return int(np.isnan(self.losses("one_year")).sum())

    @cached_property
    def central_loss(self) -> float:
        return self.simulation.central_loss()

    @property
    def notes(self) -> list[str]:
        notes, liabilities = list(dict.fromkeys(self._notes)), self.standard.liabilities
        if failed := self.failed_refits:
            notes.append(f"{failed} refits did not converge. They are ranked as the worst losses.")
        if self._beyond < 10 - 1e-9:
            notes.append(
                f"The tail holds only {self._beyond:.0f} of the scenarios, too few to rely on the "
                "figures or on their standard errors. Run more."
            )
        var, _ = quantile(self.losses("one_year"), self.options.level)
        if abs(self.central_loss) > _STALE * abs(var) + 1e-9 * self.standard.bel:
            notes.append(
                "A year just as projected moves the best estimate by "
                f"{self.central_loss / self.standard.bel:+.2%} (loss_central), as the refit takes "
                "in a clipped cohort or new trend estimates. That is known today, so the one-year "
                "figure leaves it out: allow for it in the reserve."
            )
        names = {holding.name for holding in liabilities.holdings}
        if "death_benefit" in names:
            notes.append(
                "Death benefits offset annuities in the scenarios. The standard formula and the "
                "equivalent shocks count only the policies whose best estimate rises."
            )
        if self.options.random_deaths and "spouse" in names:
            notes.append(
                "Among the smaller policies, a spouse's random death is not tied to that of the "
                "policyholder. Over the run-off that can understate the luck of couples by an "
                "eighth. The one-year figure is not affected."
            )
        return notes + liabilities.notes


def _groups(band: int | None) -> slice:
    return slice(None) if band is None else slice(2 * band, 2 * band + 2)


def _timing_notes(forecasts: list[Forecast], valuation: dt.date) -> list[str]:
    last_years = {int(forecast.model.years[-1]) for forecast in forecasts}
    if len(last_years) > 1:
        raise InputError(
            f"one model's data end in {min(last_years)} and the other's in {max(last_years)}. "
            "Fit both up to the same year."
        )
    last, now = last_years.pop(), calendar_time(valuation)
    if now < last + 1:
        raise InputError(
            f"the valuation date is {valuation}, but the data run to the end of {last}. "
            f"Value at {last + 1} or later, or fit only earlier years."
        )
    notes = []
    if now >= last + 2:
        notes.append(
            f"The data end in {last}. The one-year figure adds {last + 1} to them; "
            "the run-off figure includes the uncertainty of every year since."
        )
    if (origin := min(forecast.origin for forecast in forecasts)) < last:
        notes.append(
            f"The trend was last seen in {origin}, so the new year reveals {last + 1 - origin} "
            "years of change at once. That raises the one-year figure."
        )
    return notes
