"""Views of one portfolio: what it is, and what could really happen to it."""

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from drill_utils.case.rules import COUNT, summed_column
from drill_utils.case.schema import RESERVES
from drill_utils.decision.decision import Decision
from drill_utils.views.drawing import BLUE, drawing, percent
from drill_utils.views.page import Block, View, heading, roughly, small_print, table
from drill_utils.views.report.first_page import first_page, measure_name
from drill_utils.views.report.plots import draw_years
from drill_utils.views.steps.model import constraint_table


def programme_rows(decision: Decision) -> tuple[pd.DataFrame, dict[str, str]]:
    """The chosen projects, and headers for the columns that say something in this case."""
    listed, plan = decision.front.model.projects, decision.front.model.plan
    rows = decision.projects.sort_values(
        ["kind", "emv"], ascending=False, kind="stable"
    )
    rows = rows.assign(
        **{
            fluid: rows[[name for name in RESERVES if name.endswith(fluid)]].sum(axis=1)
            for fluid in ("oil", "gas")
        },
        remark=np.select(
            [rows["drilled"] & (rows["pos"] > 0), rows["drilled"], rows["mandatory"]],
            ["drilled: success", "drilled: dry", "mandatory"],
            "",
        ),
    )
    telling = [
        name
        for name in ("kind", "region", "play", "wells")
        if listed[name].nunique() > 1
    ]
    headers = {"name": "Project"} | {name: name.capitalize() for name in telling}
    headers |= {"pos": "Chance", "cost": "Cost", "npv": "NPV on success", "emv": "EMV"}
    headers |= {
        f: f"{f.capitalize()} on success ({plan.units.of(f)})"
        for f in ("oil", "gas")
        if rows[f].any()
    }
    limited = [summed_column(plan, name) for name in plan.limits]
    headers |= {
        name: name
        for name in limited
        if name not in (*headers, *RESERVES, "wells", COUNT)
    }
    return rows, headers | (
        {"remark": "Remark"} if (rows["remark"] != "").any() else {}
    )


def programme(decision: Decision) -> View:
    rows, headers = programme_rows(decision)
    if rows.empty:
        return View()
    at_share = (
        " Money and volumes are the company's share."
        if (rows["share"] < 1).any()
        else ""
    )
    money = f"Money in {decision.front.model.plan.currency}.{at_share}"
    return View(table(rows, headers, percent=["pos"]), small_print(money))


def recommendation(decision: Decision) -> View:
    """The report's first page, and the portfolio's projects."""
    projects = programme(decision)
    return View(
        first_page(decision),
        heading("The projects") if projects.blocks else None,
        projects,
    )


def outcomes(decision: Decision) -> View:
    """The simulated value, discoveries and reserves."""
    case, found = decision.front.assessment.case, decision.years.discoveries
    with drawing(
        case,
        "Simulated value and discoveries",
        columns=2,
        height=3.2,
        width_ratios=[2, 1],
    ) as page:
        money, finds = page.axes
        draw_years(money, decision)
        numbers, counts = np.unique(found, return_counts=True)
        finds.bar(numbers, counts / len(found), color=BLUE, alpha=0.45)
        finds.set_xlabel("Discoveries")
        finds.xaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
        percent(finds.yaxis)
    return View(page.picture, outcome_tables(decision))


def outcome_tables(decision: Decision) -> View:
    summary, plan = decision.outcomes(), decision.front.model.plan
    headers = {
        "mean": "Simulated mean",
        "sd": "Standard deviation",
        "p90": "P90",
        "p50": "P50",
        "p10": "P10",
    }
    headers |= {"cvar": "The bad year (CVaR)", "chance_of_loss": "Chance of a loss"}
    return View(
        table(pd.DataFrame([summary]), headers, chances=["chance_of_loss"]),
        small_print(
            f"{len(decision.years.value):,} simulated years, in {plan.currency}. The standard error is about "
            f"{roughly(summary['error'], 2)} for the mean and {roughly(summary['cvar_error'], 2)} for the bad year."
        ),
        _price_table(decision),
        _reserve_table(decision),
    )


def price_rows(decision: Decision) -> pd.DataFrame:
    """What becomes of the portfolio under each price scenario."""
    prices, years = decision.front.model.plan.prices, decision.simulated_years()
    by_price = (
        years.assign(loss=years["value"] < 0).groupby("price")[["value", "loss"]].mean()
    )
    return pd.DataFrame(
        [{"price": name, **dict(price)} for name, price in prices.items()]
    ).join(by_price, on="price")


def _price_table(decision: Decision) -> Block | None:
    if not decision.front.model.plan.prices:
        return None
    headers = {
        "price": "If the price is",
        "chance": "Its chance",
        "factor": "Factor",
        "value": "Mean value",
    }
    headers["loss"] = "Chance of a loss"
    return table(
        price_rows(decision),
        headers,
        percent=["chance"],
        mixed=["factor"],
        chances=["loss"],
    )


def reserve_rows(decision: Decision) -> pd.DataFrame:
    return decision.reserves().query("unrisked > 0 or floor > 0")


def _reserve_table(decision: Decision) -> Block | None:
    rows, plan = reserve_rows(decision), decision.front.model.plan
    rows = rows.assign(reserve=[measure_name(plan, name) for name in rows["reserve"]])
    headers = {"reserve": "Reserve", "unrisked": "If all succeed", "mean": "Mean found"}
    headers |= {"p90": "P90", "p50": "P50", "p10": "P10"}
    headers |= (
        {"floor": "Floor", "chance": "Real chance of the floor"}
        if rows["floor"].notna().any()
        else {}
    )
    return table(rows, headers, chances=["chance"]) if len(rows) else None


def constraints(decision: Decision) -> View:
    """The portfolio against every bound of the plan."""
    if decision.constraints().empty:
        return View("The plan sets no bounds.")
    return View(constraint_table(decision.front.model, decision.chosen))
