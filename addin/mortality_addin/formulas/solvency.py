"""A portfolio's best estimate and its longevity capital."""

from typing import Annotated

from mortality_addin.blocks.table import read_table
from mortality_addin.cells import Rows
from mortality_addin.cells.arguments import choice, number, whole_number
from mortality_addin.cells.columns import column_rows, result_rows
from mortality_addin.cells.notes import Noted
from mortality_addin.formulas.contracts import Explain
from mortality_addin.formulas.inputs import (
    CurveBlock,
    PortfolioBlock,
    Valuation,
)
from mortality_addin.registry import Input, Sample, formula
from mortality_engine.arrays import Floats
from mortality_engine.solvency.life_module import MODULES, standard_formula
from mortality_engine.solvency.standard_formula import RULES, STANDARD_SHOCK, shows_margin
from mortality_engine.solvency.summary import standard_totals
from mortality_engine.tables.table import Table
from mortality_engine.valuation.breakdown import BAND, by_age, by_policy, by_year, check_view
from mortality_engine.valuation.liabilities import Liabilities
from mortality_engine.valuation.workings import portfolio_workings

MaleTable = Annotated[Table, Input(read_table, "The table for men; alone, it serves everyone.")]
FemaleTable = Annotated[Table | None, Input(read_table, "The table for women.")]
BAND_INPUT = Input(whole_number, "The years of age in each band of by=age.")
Band = Annotated[int, BAND_INPUT]
By = Annotated[
    str | None,
    Input(choice(["policy", "age", "year"]), "A row for each policy, age band or future year."),
]


def _split(
    liabilities: Liabilities, figures: dict[str, Floats], by: str, band: int, notes: list[str]
) -> Rows:
    columns = by_age(liabilities, figures, band) if by == "age" else by_policy(liabilities, figures)
    return column_rows(columns, notes)


@formula(example=(Sample("portfolio"), 0.02, 2013, "SIA65 male", "SIA65 female"))
def mort_bel(
    portfolio: PortfolioBlock,
    curve: CurveBlock,
    valuation: Valuation,
    male: MaleTable,
    female: FemaleTable = None,
    *,
    scale: Annotated[float, Input(number, "Multiplies every q.")] = 1,
    by: By = None,
    band: Band = BAND,
    explain: Explain = False,
) -> Noted | Rows:
    """Gives the best estimate liability of a portfolio of annuities.

    `by=year` spills the expected cash flows of each year after the valuation date.
    """
    check_view(by, band, "explain" if explain else None)
    liabilities = Liabilities(portfolio, curve, valuation, male, female)
    if explain:
        return Noted(column_rows(portfolio_workings(liabilities, scale)), liabilities.notes)
    if by == "year":
        return column_rows(by_year(liabilities, scale), liabilities.notes)
    bel = liabilities.by_policy(scale)
    if by:
        return _split(liabilities, {"bel": bel}, by, band, liabilities.notes)
    return Noted(float(bel.sum()), liabilities.notes)


@formula(example=(Sample("portfolio"), 0.02, 2013, Sample("projection")), returns_block=True)
def mort_scr(
    portfolio: PortfolioBlock,
    curve: CurveBlock,
    valuation: Valuation,
    male: MaleTable,
    female: FemaleTable = None,
    *,
    shock: Annotated[float, Input(number, "The lasting fall in every q.")] = STANDARD_SHOCK,
    rules: Annotated[
        str | None,
        Input(
            choice(RULES), "The risk margin's: 2016, 2027 or UK; by default the EU's at the date."
        ),
    ] = None,
    module: Annotated[
        str, Input(choice(MODULES), "life adds mortality, expense, catastrophe and their total.")
    ] = MODULES[0],
    lapse: Annotated[float, Input(number, "The charge for lapse risk, with module=life.")] = 0,
    disability: Annotated[float, Input(number, "The charge for disability risk, likewise.")] = 0,
    revision: Annotated[float, Input(number, "The charge for revision risk, likewise.")] = 0,
    by: By = None,
    band: Band = BAND,
    explain: Explain = False,
) -> Noted | Rows:
    """Spills the standard formula's longevity capital: bel, bel_shocked, scr_standard, risk_margin.

    Only policies whose best estimate rises are shocked. The risk margin is that of longevity risk
    alone, on the curve without its volatility adjustment; `by=year` spills the projected SCRs that
    it is made from.
    `explain` sums to `scr_standard`.
    `module=life` adds each charge of the life module and `scr_life`, their correlated total. The
    risk margin and `explain` are then those of `scr_life`.
    """
    check_view(by, band, "explain" if explain else None)
    for_margin = shows_margin(by, explain, rules)
    liabilities = Liabilities(portfolio, curve, valuation, male, female)
    typed = {"lapse": lapse, "disability": disability, "revision": revision}
    standard = standard_formula(liabilities, shock, module, for_margin, **typed)
    if explain:
        return Noted(column_rows(standard.workings()), standard.notes)
    if by == "year":
        return column_rows(standard.cost_of_capital(rules), standard.year_notes)
    if by:
        return _split(liabilities, standard.figures, by, band, standard.split_notes)
    return result_rows(standard_totals(standard, rules), standard.margin_notes)
