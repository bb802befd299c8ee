"""From a table to a life table."""

from typing import Any

import pandas as pd

from mortality_engine.api.frames import (
    TableLike,
    as_grid,
    as_table,
    by_age,
    in_year,
    is_by_birth_year,
    require_qx,
)
from mortality_engine.api.keywords import filled, public
from mortality_engine.api.results import frame_of, noted
from mortality_engine.arrays import spans
from mortality_engine.data.grid import calendar_years
from mortality_engine.errors import InputError
from mortality_engine.tables.population_table import AgeRates, Conventions, life_or_population_table
from mortality_engine.tables.table import OLD_ENOUGH, Table
from mortality_engine.valuation.curve import yearly_rates


@public(Conventions)
def life_table(
    table: TableLike,
    interest: float | None = None,
    birth_year: int | None = None,
    *,
    year: int | None = None,
    radix: float = 100_000,
    first_age: int | None = None,
    duration: int = 0,
    **keywords: Any,
) -> pd.DataFrame:
    """Makes a life table, as MORT_LIFE_TABLE does.

    Args:
        table: qx by age, or by age and year; or a published name such as "SCO65 male".
        interest: a yearly rate, for the annuity and commutation columns.
        birth_year, year: a cohort's year of birth, or a period's calendar year. A grid needs one.
        radix, first_age: lx at the first age, and that age.
        duration: whole years since entry, for a select table.
        abridge, infant, open_age, open_ex: the groups' width; the sex, or the share of age 0
            lived by those who die in it; where the open group starts; its life expectancy.

    Returns:
        qx, lx, dx and ex by age, and with interest annuity_due, Dx, Nx, Cx and Mx. Age groups,
        or any of the last four keywords, give a population table, which adds mx, nLx and Tx.

    Example:
        >>> from mortality_engine import life_table
        >>> life_table("SULT", 0.05).loc[65, ["lx", "annuity_due"]].round(2).to_dict()
        {'lx': 94579.73, 'annuity_due': 13.55}
    """
    if interest is not None:
        yearly_rates(interest, "interest")
    if birth_year is not None:
        calendar_years(birth_year, "birth_year")
    conventions = filled(Conventions(), keywords)
    rates = _as_written(table, birth_year, year)
    grouped = rates is not None and (rates.widths[rates.ages < OLD_ENOUGH] > 1).any()
    population = grouped or conventions != Conventions()
    if population and interest is not None:
        raise InputError(
            "interest needs single ages to the end of life, and a population life table has "
            "groups. Leave out interest, or give single ages without those options."
        )
    notes = tuple(getattr(table, "attrs", {}).get("notes", ()))
    given: Table | AgeRates
    if rates is None or not population:
        source = as_table(table)
        given, notes = in_year(source, birth_year, year), source.notes
    else:
        given = rates
    columns, remarks = life_or_population_table(
        given,
        conventions if population else None,
        interest,
        birth_year,
        radix=radix,
        first_age=first_age,
        duration=duration,
    )
    if not population:
        columns["age"] = columns["age"].astype(int)
    return noted(frame_of(columns), notes + remarks)


def _as_written(table: TableLike, birth_year: int | None, year: int | None) -> AgeRates | None:
    """One period's rates, with their age groups and open age, which a `Table` does not keep."""
    if isinstance(table, str):
        return None
    if isinstance(table, pd.DataFrame) and "qx" not in table.columns:
        if year is None or birth_year is not None or is_by_birth_year(table):
            return None
        require_qx(table)
        grid = as_grid("table", table)
        if year not in grid.years:
            raise InputError(f"year is {year}, but the grid has {spans(grid.years)}. Give one.")
        return AgeRates.of("qx", grid.age_labels, grid.values[:, grid.years == year][:, 0])
    qx = by_age(table)
    return AgeRates.of("qx", qx.index, qx.to_numpy())
