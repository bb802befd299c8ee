"""The equivalent shocks: the portfolio is valued under each, and its rise is the value at risk."""

from collections.abc import Mapping

import numpy as np

from mortality_addin.audit.checks import Check, reconcile
from mortality_addin.audit.steps.grids import EXCERPT
from mortality_addin.audit.steps.portfolio import Valued, total, whose
from mortality_addin.audit.steps.value_at_risk import HORIZONS
from mortality_addin.cells import Cell
from mortality_addin.sheets import Field, FormulaText, Sheet, Style
from mortality_addin.sheets.styles import CENTS
from mortality_engine.solvency.cohort_weights import CohortWeights


def equivalent_shock_sheets(
    valued: Valued, engine: Mapping[Cell, Cell], suffix: str = ""
) -> tuple[list[Sheet], list[Check]]:
    """`engine` has MORT_SCR_VAR's figures."""
    liabilities, policies = valued.standard.liabilities, valued.standard.shocked_policies
    weights = CohortWeights(liabilities, (~policies).astype(np.int64))

    def pooling(scale: float) -> float:
        """The add-in's search follows only the youngest and the oldest life of a cohort exactly."""
        return float(weights.central_value(scale)[0] - liabilities.by_policy(scale)[policies].sum())

    sheet = Sheet(f"Equivalent shocks{suffix}", widths=[34, 20, 20, 12], landscape=False)
    sheet.title(
        sheet.name,
        "An equivalent shock is the flat fall in q that costs as much as the value at risk.",
        "It falls on the policies that the standard formula shocks.",
    )
    sheets, checks, top = [], [], sheet.at("A5")
    for horizon, name in HORIZONS.items():
        shock = engine[f"shock_{horizon}"]
        if not isinstance(shock, float):
            sheet.put(top, name.capitalize(), Style.HEADING)
            sheet.put(top.offset(1), "No change in q costs this value at risk.", Style.NOTE)
            top = top.offset(3)
            continue
        cell, rise, pooled = (top.offset(down, 1) for down in (1, 2, 3))
        rises = []
        for population, part in valued.parts.items():
            sex = whose(population, len(liabilities.tables))
            table = part.beside(f"{name.capitalize()} shock{sex}{suffix}")
            rises.append(part.add_shock(cell, shock, policies, table)[0])
            table.sheet.excerpt = EXCERPT[0], rises[-1].column + 1
            sheets.append(table.sheet)
        sheet.fields(
            top,
            name.capitalize(),
            Field("Equivalent shock", shock, f"The add-in's shock_{horizon}", "0.0000%"),
            Field("Rise in value", FormulaText(total(rises)), "Under that shock", CENTS),
            Field(
                "Effect of pooling",
                pooling(1 - shock),
                "The add-in pools a cohort",
                CENTS,
                Style.ENGINE,
            ),
        )
        figures = {f"its cost, the {name} VaR": (f"={rise}+{pooled}", engine[f"var_{horizon}"])}
        checks += reconcile(sheet, top.offset(4), figures, CENTS)[1]
        top = top.offset(7)
    return [*sheets, sheet], checks
