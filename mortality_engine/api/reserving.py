"""From a portfolio to its best estimate and longevity capital."""

import datetime as dt
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from mortality_engine.api.fitted_model import FittedModel, unwrapped
from mortality_engine.api.frames import (
    CurveLike,
    TableLike,
    as_curve,
    as_date,
    as_portfolio,
    as_table,
)
from mortality_engine.api.keywords import filled, public
from mortality_engine.api.results import finite, frame_of, noted, noted_series
from mortality_engine.arrays import Floats
from mortality_engine.errors import InputError, unknown
from mortality_engine.projection.options import ProjectionOptions
from mortality_engine.projection.scenarios import SimulationOptions
from mortality_engine.solvency import views
from mortality_engine.solvency.life_module import MODULES, standard_formula
from mortality_engine.solvency.risk_adjustment import ImpliedLevel
from mortality_engine.solvency.standard_formula import STANDARD_SHOCK, shows_margin
from mortality_engine.solvency.summary import risk_totals, standard_totals
from mortality_engine.solvency.value_at_risk import RiskOptions, ValueAtRisk
from mortality_engine.valuation.breakdown import BAND, by_age, by_policy, by_year, check_view
from mortality_engine.valuation.curve import Curve
from mortality_engine.valuation.liabilities import Liabilities
from mortality_engine.valuation.workings import portfolio_workings

_SPLITS = ("policy", "age", "year")


def _liabilities(
    portfolio: pd.DataFrame,
    curve: Curve,
    valuation: dt.date | int,
    male: TableLike,
    female: "TableLike | None",
) -> Liabilities:
    tables = as_table(male), None if female is None else as_table(female)
    return Liabilities(as_portfolio(portfolio), curve, as_date(valuation), *tables)


def _check(by: str | None, known: Collection[str], band: int, other: str | None) -> None:
    if by is not None and by not in known:
        raise unknown("choice of by", by, known)
    check_view(by, band, other)


def _split(book: Liabilities, figures: Mapping[str, Floats], by: str, band: int) -> pd.DataFrame:
    return frame_of(by_age(book, figures, band) if by == "age" else by_policy(book, figures))


@public()
def bel(
    portfolio: pd.DataFrame,
    curve: CurveLike,
    valuation: dt.date | int,
    male: TableLike,
    female: "TableLike | None" = None,
    *,
    scale: float = 1,
    by: str | None = None,
    band: int = BAND,
    explain: bool = False,
) -> Any:
    """Gives each policy's best estimate liability. Their sum is MORT_BEL.

    Args:
        portfolio: a row for each policy, with age or birth_date, amount, and any other columns
            of the portfolio block.
        curve: one yearly rate, or a Series of spot rates by maturity.
        valuation: a date, or a year meaning its 1 January.
        male, female: tables, as for `annuity`. The first alone serves everyone.
        scale: multiplies every q.
        by, band: "policy", "year", or "age" in bands of this many years.
        explain: gives the workings.

    Returns:
        A Series on the portfolio's own index. With `by` or `explain`, the formula's DataFrame.

    Example:
        >>> import pandas as pd
        >>> from mortality_engine import bel
        >>> policies = pd.DataFrame({"age": [65, 80], "amount": 1000})
        >>> bel(policies, 0.05, 2026, "SULT").round().tolist()
        [13550.0, 8548.0]
    """
    _check(by, _SPLITS, band, "explain" if explain else None)
    book = _liabilities(portfolio, as_curve(curve), valuation, male, female)
    if explain or by == "year":
        return noted(frame_of((by_year if by else portfolio_workings)(book, scale)), book.notes)
    values = finite(book.by_policy(scale))
    if by:
        return noted(_split(book, {"bel": values}, by, band), book.notes)
    return noted_series(pd.Series(values, portfolio.index, name="bel"), book.notes)


@public()
def scr(
    portfolio: pd.DataFrame,
    curve: CurveLike,
    valuation: dt.date | int,
    male: TableLike,
    female: "TableLike | None" = None,
    *,
    shock: float = STANDARD_SHOCK,
    basic_curve: "CurveLike | None" = None,
    rules: int | str | None = None,
    module: str = MODULES[0],
    lapse: float = 0,
    disability: float = 0,
    revision: float = 0,
    by: str | None = None,
    band: int = BAND,
    explain: bool = False,
) -> Any:
    """Gives the standard formula's capital and the risk margin, as MORT_SCR does.

    Args:
        portfolio, curve, valuation, male, female, by, band, explain: as for `bel`.
        shock: the lasting fall in every q.
        basic_curve: for the risk margin, `curve` without its volatility adjustment.
        rules: the risk margin's: 2016, 2027 or "UK". By default they are the EU's at the date.
        module: "life" adds mortality, expense, catastrophe and their total.
        lapse, disability, revision: your own charges for those risks, with module="life".

    Returns:
        A Series of bel, bel_shocked, scr_standard, risk_margin, rules and the module's charges.
        With `by` or `explain`, the formula's DataFrame.

    Example:
        >>> import pandas as pd
        >>> from mortality_engine import scr
        >>> capital = scr(pd.DataFrame({"age": [65], "amount": 1000}), 0.05, 2026, "SULT")
        >>> round(capital["scr_standard"])
        562
    """
    _check(by, _SPLITS, band, "explain" if explain else None)
    regime = None if rules is None else str(rules)
    for_margin = shows_margin(by, explain, regime)
    rates = as_curve(curve)
    if basic_curve is not None:
        rates = replace(rates, has_va=True, basic=as_curve(basic_curve))
    book = _liabilities(portfolio, rates, valuation, male, female)
    typed = {"lapse": lapse, "disability": disability, "revision": revision}
    standard = standard_formula(book, shock, module, for_margin, **typed)
    if explain:
        return noted(frame_of(standard.workings()), standard.notes)
    if by == "year":
        return noted(frame_of(standard.cost_of_capital(regime)), standard.year_notes)
    if by:
        return noted(_split(book, standard.figures, by, band), standard.split_notes)
    totals: Any = standard_totals(standard, regime)
    finite([figure for figure in totals.values() if not isinstance(figure, str)])
    return noted_series(pd.Series(totals), standard.margin_notes)


@public(ProjectionOptions, SimulationOptions, without=["sigmas"])
def scr_var(
    portfolio: pd.DataFrame,
    curve: CurveLike,
    valuation: dt.date | int,
    male: FittedModel,
    female: FittedModel | None = None,
    *,
    level: float = RiskOptions.level,
    random_deaths: bool = False,
    projection: ProjectionOptions | None = None,
    simulation: SimulationOptions | None = None,
    risk_adjustment: float | None = None,
    by: str | None = None,
    band: int = BAND,
    scenario: int | None = None,
    **keywords: Any,
) -> Any:
    """Gives the value at risk over one year and over the run-off, as MORT_SCR_VAR does.

    Args:
        portfolio, curve, valuation: as for `bel`.
        male, female: what `fit` returns. The first alone serves everyone.
        level: the confidence level.
        random_deaths: lets the portfolio's own lives die at random too.
        projection, simulation: sets of options. Each field but sigmas is also a keyword.
        risk_adjustment: an amount held under IFRS 17. It adds the level that this implies.
        by, band: "scenario", "loss", or "age" in bands of this many years.
        scenario: gives the year of data that this scenario adds.

    Returns:
        A Series of bel, scr_standard, each value at risk, the shock that costs as much, and
        standard errors. `plot` draws it. With `by` or `scenario`, the formula's DataFrame.

    Example:
        >>> import pandas as pd
        >>> from mortality_engine import fit, sample_data, scr_var
        >>> model = fit(*sample_data("female"), ages=(60, 95))
        >>> policy = pd.DataFrame({"age": [65], "amount": 1000})
        >>> round(scr_var(policy, 0.02, 2013, model, scenarios=400)["var_one_year"])
        497
    """
    _check(by, views.VIEWS, band, None if scenario is None else "scenario")
    if risk_adjustment is not None and (by or scenario is not None):
        raise InputError("risk_adjustment has no effect here: only the totals show its level.")
    risk = ValueAtRisk(
        as_portfolio(portfolio),
        as_curve(curve),
        as_date(valuation),
        unwrapped(male),
        None if female is None else unwrapped(female),
        projection=filled(projection or ProjectionOptions(), keywords),
        simulation=filled(simulation or SimulationOptions(), keywords),
        options=RiskOptions(level, random_deaths, band),
    )
    if scenario is not None:
        columns, notes = views.new_year(risk, scenario, by_sex=female is not None)
        return noted(frame_of(columns), notes)
    if by:
        return noted(frame_of(views.VIEWS[by](risk)), risk.notes)
    figures, notes = risk_totals(risk), risk.notes
    if risk_adjustment is not None:
        implied = ImpliedLevel.of(risk_adjustment, risk.losses("run_off"))
        figures, notes = figures | implied.figures, notes + implied.notes
    return noted_series(pd.Series(figures, dtype=float), notes)
