"""Reading a table."""

from typing import Annotated

import numpy as np

from mortality_addin.blocks.factors import read_shifts
from mortality_addin.blocks.life_table import LifeSource, read_life_source
from mortality_addin.blocks.table import read_table, table_rows
from mortality_addin.cells import Rows
from mortality_addin.cells.arguments import (
    number,
    number_list,
    numbers,
    one,
    span,
    whole_number,
    words,
)
from mortality_addin.cells.columns import column_rows
from mortality_addin.cells.notes import Noted
from mortality_addin.formulas.contracts import WITHIN_TABLE
from mortality_addin.formulas.inputs import (
    Age,
    BirthYear,
    Interest,
    TableBlock,
    Year,
    Years,
    period_or_cohort,
)
from mortality_addin.formulas.rates import INFANT
from mortality_addin.registry import Input, Sample, Settings, formula
from mortality_engine import InputError
from mortality_engine.arrays import Floats, Ints
from mortality_engine.data.grid import calendar_years
from mortality_engine.tables.joined import JoinedTable
from mortality_engine.tables.population_table import AgeRates, Conventions, life_or_population_table
from mortality_engine.tables.table import OLD_ENOUGH, AgeShifts, GridTable, Table
from mortality_engine.valuation.age_shift import (
    ShiftOptions,
    age_shift,
    rueff_table,
    shift_error,
    with_shifts,
)
from mortality_engine.valuation.curve import yearly_rates
from mortality_engine.valuation.lives import Life

_BOTH = "birth_year and year are both given. Keep one: cohort or period."

Duration = Annotated[int, WITHIN_TABLE["duration"]]
BaseCohort = Annotated[
    int | None, Input(whole_number, "The birth year of the base table; by default 1965.")
]


@formula(example=(Sample("projection"), 65, 1960))
def mort_qx(
    table: TableBlock,
    age: Age,
    birth_year: BirthYear = None,
    year: Years = None,
    *,
    duration: Duration = 0,
) -> Floats | Noted:
    """Gives the probability of dying within a year."""
    if year is None:
        return Noted(table.qx(age, birth_year, duration), Life(table, age, birth_year).notes())
    years = calendar_years(year)
    if table.is_by_calendar_year and birth_year is None:
        table.check_age(age)
        if isinstance(table, JoinedTable):
            table.period(int(years.flat[0]))  # refuses a part that is by year of birth
        return table.qx(age, years - age, duration)
    if birth_year is not None:
        raise InputError(_BOTH)
    return table.period(int(years.flat[0])).qx(age, None, duration) * np.ones(years.shape)


Population = Annotated[
    Conventions,
    Settings(
        Conventions,
        abridge=Input(
            lambda rows: 5 if one(rows) is True else whole_number(rows),
            "The width of the age groups: 5 gives 0, 1-4, 5-9 and so on.",
        ),
        infant=Input(
            INFANT.read,
            f"{INFANT.help} By default total.",
        ),
        open_age=Input(whole_number, "The age at which the last, open group starts."),
        open_ex=Input(number, "Life expectancy in an open group that has only qx or lx."),
    ),
]


@formula(example=("SCO65 male", 0.0275), returns_block=True)
def mort_life_table(
    table: Annotated[
        LifeSource, Input(read_life_source, "Any table, or qx, mx or lx by age groups.")
    ],
    interest: Annotated[
        float | None, Input(number, "A yearly rate, for the annuity and commutation columns.")
    ] = None,
    birth_year: Annotated[
        int | None,
        Input(whole_number, "Picks a grid's diagonal, or a published table's age shift."),
    ] = None,
    *,
    year: Year = None,
    radix: Annotated[float, Input(number, "lx at the first age.")] = 100_000,
    first_age: Annotated[
        int | None, Input(whole_number, "By default the first that the table has for this life.")
    ] = None,
    duration: Duration = 0,
    conventions: Population,
) -> Rows:
    """Spills a life table: age, qx, lx, dx and ex, and with interest annuity_due, Dx, Nx, Cx, Mx.

    `ex` is the complete expectation of life: the curtate one plus a half. Age groups, a last row
    like 85+, or any of `abridge`, `infant`, `open_age` and `open_ex` give a population life table:
    age, mx, qx, lx, dx, nLx, Tx and ex.
    """
    if interest is not None:
        yearly_rates(interest, "interest")
    if birth_year is not None:
        calendar_years(birth_year, "birth_year")
        if year is not None:
            raise InputError(_BOTH)
    source, written = table.table, table.written
    grouped = written is not None and (written.widths[written.ages < OLD_ENOUGH] > 1).any()
    cohort = birth_year is not None and isinstance(source, GridTable)
    population = conventions != Conventions() or (grouped and not cohort)
    if population and interest is not None:
        raise InputError(
            "interest needs single ages to the end of life, and a population life table has "
            "groups. Leave out interest, or give a table from MORT_CLOSE without those options."
        )
    notes = source.notes if source else ()
    given: Table | AgeRates | None = table.period(year) if population else None
    if given is None:
        if source is None:
            raise InputError("a grid of age groups gives period tables. Give the option year.")
        given = period_or_cohort(source, birth_year, year)
    columns, remarks = life_or_population_table(
        given,
        conventions if population else None,
        interest,
        birth_year,
        radix=radix,
        first_age=first_age,
        duration=duration,
    )
    return column_rows(columns, notes + remarks)


Matching = Annotated[
    ShiftOptions,
    Settings(
        ShiftOptions,
        ages=Input(number_list, "The ages at which annuities are matched, like 55-65."),
        interest_rates=Input(
            lambda rows: tuple(numbers([words(rows) or (None,)])[0]),
            "The interest rates at which they are matched, with commas between them.",
        ),
    ),
]


@formula(example=(Sample("projection"), 1980, 1965))
def mort_age_shift(
    table: TableBlock,
    birth_year: Annotated[Floats, Input(numbers, "Year of birth.", broadcasts=True)],
    base_cohort: BaseCohort = None,
    *,
    matching: Matching,
) -> Ints:
    """Gives the years to add to an age, so that the base cohort's table serves another birth year.

    For a published table it is the published shift. For a grid it is Rueff's: at each age and
    rate, the largest shift that does not understate the annuity-due; then their mean, rounded up.
    """
    return age_shift(table, birth_year, base_cohort, matching)


@formula(example=(Sample("projection"), None, 1965, "birth_years=1950-1980"), returns_block=True)
def mort_shifted_table(
    table: TableBlock,
    shifts: Annotated[
        AgeShifts | None,
        Input(read_shifts, "Two columns: birth year, and years to add to the age."),
    ] = None,
    base_cohort: Annotated[
        int | None, Input(whole_number, "The birth year of the base table; of a grid, 1965.")
    ] = None,
    *,
    birth_years: Annotated[
        tuple[int, int] | None,
        Input(span, "In place of shifts: find Rueff's on the grid, for a span like 1950-2000."),
    ] = None,
    matching: Matching,
) -> Rows:
    """Spills a base table and its age shifts as one table, which works as a published one does.

    Of a grid it takes the base cohort's diagonal. The first shift serves earlier births.
    """
    if shifts is None and birth_years is not None:
        born = np.arange(birth_years[0], birth_years[1] + 1)
        return table_rows(rueff_table(table, born, base_cohort, matching), table.notes)
    if shifts is None:
        raise InputError('shifts is blank. Give them, or with a grid "birth_years=1950-2000".')
    if birth_years is not None or matching != ShiftOptions():
        raise InputError("the options find shifts, and shifts are given. Keep one or the other.")
    return table_rows(with_shifts(table, shifts, base_cohort), table.notes)


@formula(example=(Sample("projection"), 65, 0.0275, 1980))
def mort_shift_error(
    table: Annotated[Table, Input(read_table, "The grid of qx that gives the exact values.")],
    age: Age,
    interest: Interest,
    birth_year: Annotated[Floats, Input(numbers, "Year of birth.", broadcasts=True)],
    shifted: Annotated[
        Table | None,
        Input(read_table, "A table with age shifts; by default the grid's own, by Rueff's method."),
    ] = None,
    *,
    base_cohort: BaseCohort = None,
    deferred: Annotated[float, Input(number, "Years before the annuity starts.")] = 0,
    matching: Matching,
) -> Floats:
    """Gives the relative error of an annuity-due by age shift, against the exact cohort value.

    -0.01 means that the shift understates the annuity by 1%. A column of ages and a row of birth
    years give a table of errors.
    """
    return shift_error(
        table,
        age,
        interest,
        birth_year,
        shifted,
        base_cohort=base_cohort,
        options=matching,
        deferred=deferred,
    )
