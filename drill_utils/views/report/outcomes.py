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
from drill_utils.views.report.first_page.page import first_page
from drill_utils.views.report.plots import draw_npv
from drill_utils.views.report.wording import case_of, measure_name, well_names
from drill_utils.views.steps.model import constraint_table
from drill_utils.words import (
    DOWNSIDE,
    capitalised,
    percentage,
    roughly,
    to_error,
    with_error,
)

_DESCRIPTIONS = {
    "kind": "Kind",
    "region": "Region",
    "play": "Play",
    "in_well": "Well",
    "wells": "Wells",
}


def _in_reading_order(projects: pd.DataFrame) -> pd.DataFrame:
    """Put exploration first, then wells by falling EMV, each with its targets."""
    rows = projects.reset_index(drop=True)
    wells = well_names(rows)
    rows["well"], rows["well_emv"] = wells, rows["emv"].groupby(wells).transform("sum")
    return rows.sort_values(
        ["kind", "well_emv", "well"], ascending=False, kind="stable"
    )


def programme_rows(decision: Decision) -> tuple[pd.DataFrame, dict[str, str]]:
    """Give the chosen projects, and headers for the columns that matter here."""
    listed, case = decision.front.model.projects, case_of(decision)
    rows = _in_reading_order(decision.projects)
    if case.plan.calendar:
        rows = rows.sort_values("year", kind="stable")
        rows["npv"] /= rows["condition_chance"].where(rows["condition_chance"] > 0, 1)
    headers = {"name": capitalised(case.terms.project)}
    for name, header in _DESCRIPTIONS.items():
        if listed[name].nunique() > 1:
            headers[name] = header
    headers |= {
        "pos": "Chance of success",
        "cost": "Cost",
        "npv": "NPV on success",
        "emv": "EMV",
    }
    for fluid in FLUIDS:
        rows[fluid] = rows[[name for name in RESERVES if fluid in name]].sum(axis=1)
        if rows[fluid].any():
            unit = case.plan.units.of(fluid)
            headers[fluid] = f"{fluid.capitalize()} on success ({unit})"
    for limit in case.plan.limits:
        name = summed_column(case.plan, limit)
        if name not in (*headers, *RESERVES, "wells", COUNT):
            headers[name] = name
    rows["kind"] = rows["kind"].map(case.terms.kind)
    rows["remark"] = np.select(
        [rows["drilled"] & (rows["pos"] > 0), rows["drilled"], rows["mandatory"]],
        ["drilled: success", "drilled: dry", "mandatory"],
        "",
    )
    if (rows["remark"] != "").any():
        headers["remark"] = "Remark"
    return rows, headers


def programme(decision: Decision) -> View:
    """Tabulate the chosen projects."""
    rows, headers = programme_rows(decision)
    if rows.empty:
        return View()
    plan = case_of(decision).plan
    remarks = [f"Money is in {plan.currency}."]
    if (rows["share"] < 1).any():
        remarks.append("Money and volumes are the company's share.")
    if plan.calendar:
        remarks.append(
            f"NPV and EMV are discounted to {plan.year}, and cost is not. For a "
            "conditional well, the chance of success applies if it is drilled, and the "
            "EMV allows for the chance that it never is."
        )
    if not decision.is_recommended and decision.number is not None:
        names = "; ".join(decision.projects["name"])
        remarks.append(
            f"The number {decision.number} may mean other wells once the plan changes. "
            f'To report on these again, name them: --portfolio "{names}"'
        )
    shown = table(rows, headers, formats={"pos": percentage})
    return View(shown, small_print(" ".join(remarks)))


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
    headers = {
        "downside": "Downside",
        "p90": "P90 (low)",
        "p50": "P50",
        "p10": "P10 (high)",
        "average": "Average of the trials",
        "sd": "Standard deviation",
        "chance_of_loss": "Chance of a loss",
    }
    row = result | {
        "downside": with_error(result["cvar"], result["cvar_error"]),
        "average": with_error(result["mean"], result["error"]),
    }
    rounded = partial(to_error, error=result["error"])
    return View(
        table(
            pd.DataFrame([row]),
            headers,
            chances=["chance_of_loss"],
            formats=dict.fromkeys(("p90", "p50", "p10", "sd"), rounded),
            right=("downside", "average"),
        ),
        small_print(
            f"The programme's NPV in {len(decision.trials.value):,} trials, in "
            f"{plan.currency}. The downside is {DOWNSIDE}; ± is the sampling error."
        ),
        _price_table(decision),
        _reserve_table(decision),
    )


def _price_table(decision: Decision) -> Block | None:
    prices = case_of(decision).plan.prices
    if not prices:
        return None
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
    formats: dict[str, Callable[[float], str]] = {
        "chance": percentage,
        "value": roughly,
    }
    return table(rows, headers, mixed=["factor"], chances=["loss"], formats=formats)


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
    formats = dict.fromkeys(("p90", "p50", "p10", "mean", "unrisked"), roughly)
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
