"""Views of one portfolio: what it is, and what could really happen to it."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from drill_utils.case.rules import COUNT, summed_column
from drill_utils.case.schema import FLUIDS, RESERVES
from drill_utils.decision.decision import Decision
from drill_utils.views.drawing import BLUE, drawing, percent
from drill_utils.views.page import Block, View, heading, small_print, table
from drill_utils.views.report.first_page import (
    MOST_ROWS,
    first_page,
    well_rows,
    well_table,
)
from drill_utils.views.report.plots import draw_npv
from drill_utils.views.report.remarks import spend_by_region
from drill_utils.views.steps.model import constraint_table
from drill_utils.views.wording import beside_price, case_of, measure_name, rounding
from drill_utils.words import (
    DOWNSIDE,
    percentage,
    roughly,
    rounding_for,
    simulated_chance,
)

_DESCRIPTIONS = {
    "region": "Region",
    "play": "Play",
    "licence": "Licence",
    "wells": "Wells",
}


def programme_rows(decision: Decision) -> tuple[pd.DataFrame, dict[str, str]]:
    """Give the rows of the first page, with all the further columns that matter here."""
    listed, case = decision.front.model.projects, case_of(decision)
    rows, first = well_rows(decision)
    headers = {"project": first.pop("project")}
    for name, header in _DESCRIPTIONS.items():
        if listed[name].nunique() > 1:
            headers[name] = header
    remark = {"remark": first.pop("remark")} if "remark" in first else {}
    headers |= first
    for fluid in FLUIDS:
        rows[fluid] = rows[[name for name in RESERVES if fluid in name]].sum(axis=1)
        if rows[fluid].any():
            unit = case.plan.units.of(fluid)
            headers[fluid] = (
                f"{case.terms.fluid(fluid).capitalize()} on success ({unit})"
            )
    for limit in case.plan.limits:
        name = summed_column(case.plan, limit)
        if name not in (*headers, *RESERVES, "wells", COUNT):
            headers[name] = name
    return rows, headers | remark


def programme(decision: Decision) -> View:
    """Tabulate the whole programme, unless the first page has said it all."""
    rows, headers = programme_rows(decision)
    if rows.empty or (len(rows) <= MOST_ROWS and headers == well_rows(decision)[1]):
        return View()
    remarks = []
    if spend := spend_by_region(decision):
        remarks.append(f"Spend to approve, by region: {spend}")
    if decision.projects.get("condition", pd.Series()).any():
        remarks.append(
            "For a conditional well, the chance of success applies if it is drilled, "
            "and the EMV allows for the chance that it never is."
        )
    if len(rows) <= MOST_ROWS:
        headers.pop("on_both", None)
    shown = well_table(decision, rows, headers, len(rows))
    return View(shown, small_print(" ".join(remarks)) if remarks else None)


def recommendation(decision: Decision) -> View:
    """Show the report's first page, and a table of the portfolio's projects.

    Parameters
    ----------
    decision : Decision
        The portfolio to present. It need not be the recommended one.

    Returns
    -------
    View
        What to drill, what may come of it and why it was chosen, in the plan's units.
    """
    projects = programme(decision)
    title = heading("The programme in detail") if projects.blocks else None
    return View(first_page(decision), title, projects)


def outcomes(decision: Decision) -> View:
    """Show what could happen to a portfolio, from the simulated trials.

    Parameters
    ----------
    decision : Decision
        The portfolio to simulate.

    Returns
    -------
    View
        Histograms of NPV and of discoveries, and tables of NPV and volumes, in the
        plan's units.
    """
    numbers, counts = np.unique(decision.trials.discoveries, return_counts=True)
    with drawing(
        case_of(decision),
        "The range of NPV and of discoveries",
        columns=2,
        height=3.2,
        width_ratios=[2, 1],
    ) as page:
        npv, finds = page.axes
        draw_npv(npv, decision)
        finds.bar(numbers, counts / counts.sum(), color=BLUE, alpha=0.45)
        finds.set_xlabel("Discoveries")
        finds.xaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
        percent(finds.yaxis)
    return View(page.picture, outcome_tables(decision))


def outcome_tables(decision: Decision) -> View:
    """Tabulate the range of NPV, the effect of each price, and the volumes found."""
    result, plan = decision.outcomes(), case_of(decision).plan
    rounded, errors = rounding(decision), (result["cvar_error"], result["error"])
    figures = {
        "Most that can be lost": rounded(decision.most_lost),
        "Downside": rounded(result["cvar"], errors[0]),
        "P90 (low)": rounded(result["p90"], errors[0]),
        "P50": rounded(result["p50"], errors[1]),
        "P10 (high)": rounded(result["p10"], errors[1]),
        "Standard deviation": rounded(result["sd"], errors[1]),
        "Chance of a loss": simulated_chance(result["chance_of_loss"]),
    }
    words = (
        f"The programme's NPV in {len(decision.trials.value):,} trials, in "
        f"{plan.currency}. P90 is the low case: nine trials in ten do better. The "
        f"downside is {DOWNSIDE}"
    )
    if rounded(errors[0]).strip("0."):
        words += f", give or take {roughly(errors[0], 1)}"
    return View(
        table(pd.DataFrame([figures]), {name: name for name in figures}, right=figures),
        small_print(f"{words}."),
        _price_table(decision),
        _reserve_table(decision),
    )


def _price_table(decision: Decision) -> View:
    prices = case_of(decision).plan.prices
    if not prices:
        return View()
    trials = decision.simulated_years()
    trials["loss"] = trials["value"] < 0
    rows = pd.DataFrame(
        {"price": name, **dict(price)} for name, price in prices.items()
    )
    rows = rows.join(trials.groupby("price")[["value", "loss"]].mean(), on="price")
    headers = {
        "price": "Price scenario",
        "chance": "Its chance",
        "factor": "Price factor",
        "value": "Average NPV",
        "loss": "Chance of a loss",
    }
    error = decision.outcomes()["error"]
    formats: dict[str, Callable[[float], str]] = {
        "chance": percentage,
        "value": partial(rounding(decision), error=error),
    }
    caveat = beside_price(decision)
    return View(
        table(rows, headers, chances=["loss"], formats=formats),
        small_print(caveat) if caveat else None,
    )


def reserve_rows(decision: Decision) -> pd.DataFrame:
    """Give the classes of volume that the portfolio has, or that the plan asks for."""
    return decision.reserves().query("unrisked > 0 or floor > 0")


def _reserve_table(decision: Decision) -> Block | None:
    rows, case = reserve_rows(decision), case_of(decision)
    if rows.empty:
        return None
    rows = rows.assign(reserve=[measure_name(case, name) for name in rows["reserve"]])
    headers = {
        "reserve": "Volume found",
        "p90": "P90 (low)",
        "p50": "P50",
        "p10": "P10 (high)",
        "mean": "Average",
        "unrisked": "If all succeed",
    }
    if rows["floor"].notna().any():
        headers |= {"floor": "The plan's minimum", "chance": "Chance of reaching it"}
    formats = dict.fromkeys(
        ("p90", "p50", "p10", "mean", "unrisked"),
        rounding_for(rows["mean"].min() or rows["mean"].max()),
    )
    return table(rows, headers, mixed=["floor"], chances=["chance"], formats=formats)


def constraints(decision: Decision) -> View:
    """Check a portfolio against every constraint of the plan.

    Parameters
    ----------
    decision : Decision
        The portfolio to check.

    Returns
    -------
    View
        Each constraint's value, limit and headroom, in its own unit.
    """
    if decision.constraints().empty:
        return View("The plan sets no constraints.")
    return View(
        constraint_table(decision.front.model, decision.chosen, decision.trials)
    )
