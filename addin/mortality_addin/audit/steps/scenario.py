"""The scenario that decides the one-year value at risk, and the year with no news that it is
measured from. Each is valued from its refitted parameters."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from mortality_addin.audit.checks import Check, reconcile
from mortality_addin.audit.steps.cohorts import rate_in
from mortality_addin.audit.steps.discounting import Discount
from mortality_addin.audit.steps.grids import SeriesColumns, looked_up
from mortality_addin.audit.steps.portfolio import total
from mortality_addin.audit.steps.projection import projection_sheets
from mortality_addin.audit.steps.value_at_risk import Quantiles
from mortality_addin.audit.steps.weights import Lookup, Weights, WeightsSheet
from mortality_addin.cells import Rows, as_rows
from mortality_addin.cells.columns import Columns
from mortality_addin.cells.notes import split_notes
from mortality_addin.sheets import Field, FormulaText, Range, Sheet, Style
from mortality_addin.sheets.styles import CENTS, MONEY, RATE
from mortality_engine.arrays import Floats
from mortality_engine.models.parameters import Parameters
from mortality_engine.projection.central import project
from mortality_engine.projection.forecast import Forecast
from mortality_engine.solvency.cohort_rates import CohortRates
from mortality_engine.solvency.cohort_weights import CohortWeights
from mortality_engine.solvency.new_year import NewYear
from mortality_engine.solvency.standard_formula import StandardFormula
from mortality_engine.tables.table import GridTable
from mortality_engine.valuation.liabilities import Liabilities
from mortality_engine.valuation.portfolio import SEXES

_LONGEST_NAME = 31
_UNMOVED = 1e-7
"""A year with no news that moves the best estimate by less is not rebuilt."""


class _Refit:
    """One model a year on: its sheets, its table, and the formula that reads that table."""

    def __init__(
        self,
        forecast: Forecast,
        drawn: Columns,
        sex: str,
        suffix: str,
        valuation: int,
        to_year: int,
    ) -> None:
        self.suffix = suffix
        new, first_age = NewYear(forecast), int(forecast.model.ages[0])
        deaths, exposure, qx = (
            (column := drawn.numbers(each + (sex and f"_{sex}"), np.nan))[~np.isnan(column)]
            for each in ("deaths", "exposure", "qx")
        )
        later = _as_simulated(new, deaths)
        grid = project(later.model, to_year, forecast.options)
        values = later.qx(later.indexes(to_year), first_age, int(grid.years[0]), to_year)
        values[:, grid.years == new.year] = qx[:, None]
        self.table = GridTable.of(replace(grid, values=values))

        sheet = Sheet(f"New year{self.suffix}", widths=[14], frozen="A7", landscape=False)
        about = "The rates for one more year, and the deaths that the refit takes in."
        sheet.title(sheet.name, about)
        year = sheet.put(sheet.put("A4", "year", Style.LABEL).offset(0, 1), new.year, Style.ENGINE)
        table = SeriesColumns(sheet, sheet.at("A6"), "age", range(first_age, first_age + len(qx)))
        q = table.values("q", qx, Style.INPUT, RATE)
        table.values("deaths", deaths, Style.ENGINE, MONEY)
        table.values("exposure", exposure, Style.ENGINE, MONEY)
        # A life between birthdays may be in an age that falls in the year before the valuation.
        sheets, cells, self.checks = projection_sheets(
            None, later, to_year, self.suffix, first_year=valuation - 1
        )
        self.sheets = [sheet, *sheets]
        self.lookup: Lookup = lambda age, when: (
            f"IF({when}={year},{looked_up(q, age, table.labels)},{rate_in(cells, age, when)})"
        )


def _as_simulated(new: NewYear, deaths: Floats) -> Forecast:
    """With the very estimates that the simulation found. A cold start ends a little apart."""
    batch, _ = new.refit(deaths[None])
    model, found = new.fit(deaths), vars(batch.parameters)
    own = {name: found[name].reshape(each.shape) for name, each in vars(model.parameters).items()}
    later = Forecast(replace(model, parameters=Parameters(**own)), batch.options)
    if batch.cohort:
        estimates: dict[str, Any] = {
            name: [level[0] for level in each] if isinstance(each, list) else each[0]
            for name, each in vars(batch.cohort).items()
            if name != "order"
        }
        later.cohort = replace(batch.cohort, **estimates)
    return later


class _Revaluation:
    """The portfolio on one more year of data."""

    def __init__(
        self,
        today: Liabilities,
        forecasts: Sequence[Forecast],
        drawn: Rows,
        discount: Discount,
        name: str,
        suffix: str,
    ) -> None:
        columns, refits = Columns(split_notes(as_rows(drawn))[0]), {}
        for population, members in today.members.items():
            forecast, sex = forecasts[population], SEXES[population] * (len(forecasts) > 1)
            assert members.life.birth_year is not None
            to_year = int(members.life.birth_year.max()) + forecast.options.omega
            own = (f" ({sex}, {name})" if sex else f" ({name})") + suffix
            if len(f"Projected q{own}") > _LONGEST_NAME:
                own = own.replace(sex, sex[0].upper(), 1)
            refits[population] = _Refit(forecast, columns, sex, own, today.valuation.year, to_year)
        # A table that values nobody only holds its place.
        tables = [refits.get(p, refits[min(refits)]).table for p in range(len(forecasts))]
        self._later = Liabilities(today.portfolio, today.curve, today.valuation, *tables)
        self.sheets: list[Sheet] = []
        self.checks: list[Check] = []
        values = []
        for population, refit in refits.items():
            self.sheets += refit.sheets
            self.checks += refit.checks
            if len((weights := Weights(self._later, population)).cohort):
                part = WeightsSheet(f"Sums due{refit.suffix}", weights, refit.lookup, discount)
                self.sheets.append(part.sheet)
                values.append(part.present_value)
        self.value = FormulaText(total(values))

    def pooling(self, weights: CohortWeights) -> float:
        """The scenarios follow only the youngest and the oldest life of a cohort exactly."""
        rates = {
            p: CohortRates.of(each.unscaled.by_year[None])
            for p, each in self._later.members.items()
        }
        return float(weights.value(rates).sum() - self._later.by_policy().sum())


def scenario_sheets(
    standard: StandardFormula,
    forecasts: Sequence[Forecast],
    drawn: Callable[[int], Rows],
    quantiles: Quantiles,
    discount: Discount,
    bel: Range,
    suffix: str = "",
) -> tuple[list[Sheet], list[Check]]:
    """`drawn` gives MORT_SCR_VAR's rows for the option scenario. `bel` is the rebuilt BEL."""
    today = standard.liabilities
    weights = CohortWeights(today, np.zeros(len(today.portfolio), dtype=np.int64))
    years = [_Revaluation(today, forecasts, drawn(quantiles.scenario), discount, "refit", suffix)]
    bias = quantiles.noise_bias
    no_news = Field("Value after no news", FormulaText(f"={bel}"), "The best estimate", CENTS)
    pooling = years[0].pooling(weights)
    if abs(quantiles.central_loss) > _UNMOVED * standard.bel:
        years.append(_Revaluation(today, forecasts, drawn(0), discount, "no news", suffix))
        no_news = Field(no_news.label, years[1].value, "Deaths just as expected", CENTS)
        pooling -= years[1].pooling(weights)
    else:
        bias = quantiles.central_loss

    sheet = Sheet(f"Deciding scenario{suffix}", widths=[30, 20, 20, 12], landscape=False)
    sheet.title(
        sheet.name,
        f"Scenario {quantiles.scenario}: the portfolio meets its new year's q, "
        "and then the refitted model's projection.",
        "Its loss is measured from the value after a year with no news.",
    )
    sheet.fields(
        "A5",
        "Loss",
        Field("Value on the refit", years[0].value, "The cohorts' present values", CENTS),
        no_news,
        Field("Noise bias", bias, "The refit's mean answer to noise", CENTS, Style.ENGINE),
        Field("Effect of pooling", pooling, "The add-in pools a cohort", CENTS, Style.ENGINE),
    )
    figures = {"loss, the one-year VaR": ("=B6-(B7+B8)+B9", quantiles.loss)}
    checks = reconcile(sheet, sheet.at("A11"), figures, CENTS)[1]
    sheets = [each for year in years for each in year.sheets]
    return [*sheets, sheet], [each for year in years for each in year.checks] + checks
