"""Scenarios around a table that a model carries: its q times q(scenario) / q(central)."""

from dataclasses import replace

import numpy as np

from mortality_engine.arrays import Floats, distinct
from mortality_engine.data.scaled_rates import multiplied
from mortality_engine.errors import InputError
from mortality_engine.projection.forecast import Forecast
from mortality_engine.solvency.cohort_rates import CohortRates
from mortality_engine.solvency.cohorts import Cohorts
from mortality_engine.valuation.liabilities import Liabilities
from mortality_engine.valuation.lives import Members
from mortality_engine.valuation.survival import Survival


def in_calendar_years(liabilities: Liabilities, members: Members) -> Survival:
    """The members' unscaled rates, laid out as a grid's are.

    A table may have no calendar years, but the deviations that a life meets do.
    """
    life, portfolio = members.unscaled, liabilities.portfolio
    if life.table.is_by_calendar_year:
        return life
    both = [portfolio.lives(liabilities.valuation, whose) for whose in ("", "spouse_")]
    born, late = (
        np.append(both[0][n][members.holders], both[1][n][members.spouses]) for n in (1, 2)
    )
    rating = np.pad(portfolio["age_rating"][members.holders], (0, len(members.spouses)))
    cohort = (born - rating).astype(np.int64)
    first, row = distinct(life.row, cohort)
    rows = life.row[first]
    qx = life.qx[rows]
    return replace(
        life,
        row=row,
        age=life.age[rows],
        birth_year=cohort[first],
        qx=qx,
        next_qx=qx.copy() if late.any() else qx,
        late=late.astype(float),
        known=life.known[rows],
        start=None if life.start is None else life.start[rows],
    )


class Deviations:
    """Turns a model's grids into its cohorts' rates on their own table."""

    def __init__(
        self, forecast: Forecast, cohorts: Cohorts, corner: tuple[int, int], to_year: int
    ) -> None:
        self._cohorts, self._corner = cohorts, corner
        central = forecast.qx(forecast.indexes(to_year), *corner, to_year)
        self._central = np.maximum(self._along_cohorts(central[None]), 1e-300)

    def _along_cohorts(self, grids: Floats) -> Floats:
        # The q = 1 at omega never moves, so older ages follow the age before it.
        return self._cohorts.diagonals(grids[:, :-1], *self._corner).qx

    def rates(self, grids: Floats) -> CohortRates:
        moved = self._along_cohorts(grids) / self._central
        return CohortRates.of(multiplied(self._cohorts.life.by_year, moved))


def require_one_state(members: Members) -> None:
    if members.widowed is not None:
        raise InputError(
            "the model carries a joined table with a survivor's table, and the scenarios cannot "
            "move a spouse from one table to another. Join the tables without survivor."
        )


def reach_notes(forecast: Forecast, members: Members) -> list[str]:
    """On the ages at which the table has rates and the model has none."""
    life, notes = members.unscaled, []
    youngest, omega = int(forecast.model.ages[0]), forecast.options.omega
    if life.age.min() < youngest:
        notes.append(
            f"Some lives are under {youngest}, the model's first age. Until then they take the "
            f"deviations of age {youngest}. Fit younger ages to avoid that judgement."
        )
    alive = np.cumprod(1 - life.qx, axis=1)
    ages = life.age[:, None] + np.arange(life.qx.shape[1])
    # Every table outlasts some omega, and that matters only if lives get there.
    if np.any(alive[ages >= omega] > 0.01):
        notes.append(
            f"The table outlasts the model's omega of {omega}, so older ages take the deviations "
            f"of age {omega - 1}. Raise omega to avoid that judgement."
        )
    return notes
