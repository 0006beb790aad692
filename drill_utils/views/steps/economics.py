"""Views of notebook 05: what each project is worth."""

from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from drill_utils.assessment.assess import Assessment
from drill_utils.assessment.economics import cost_in_npv, discounted, price_scenarios
from drill_utils.assessment.reserves import oil_equivalent
from drill_utils.method.economics import emv
from drill_utils.views.drawing import (
    BLUE,
    GREEN,
    GREY,
    INK,
    KIND_COLOURS,
    ORANGE,
    PINK,
    RED,
    SKY,
    drawing,
    label_points,
    percent,
    short,
    thousands,
)
from drill_utils.views.page import View, small_print, table
from drill_utils.views.picker import pick_project
from drill_utils.views.steps.reserves import draw_exceedance
from drill_utils.words import amount, listing

_PRICE_COLOURS = (RED, BLUE, GREEN, PINK, SKY, ORANGE, GREY)
_LEVELS = np.linspace(0.002, 0.998, 250)
_DOTS = 1000


def _cash_flows(assessment: Assessment, name: str) -> View:
    case, plan = assessment.case, assessment.case.plan
    project = assessment.table.set_index("name").loc[name]
    flows = (
        discounted(case.tables["cashflows"], plan)
        .query("project == @name")
        .sort_values("t")
    )
    cost = cost_in_npv(project, plan.emv)
    with drawing(case, f"Value of {name}", height=3.3) as page:
        axes = page.axes[0]
        if flows.empty:
            draw_exceedance(
                axes,
                assessment.prospects[name].draws("npv"),
                f"NPV of {short(name)} ({plan.currency})",
            )
            words = f"The NPV of {name} is estimated as a range."
        else:
            first = plan.year or 0
            axes.bar(
                first + flows["t"], flows["inflow"].fillna(0), color=SKY, label="Inflow"
            )
            axes.bar(
                first + flows["t"],
                -flows["outflow"].fillna(0),
                color=GREY,
                label="Outflow",
            )
            axes.bar(
                first,
                -cost,
                0.4,
                color=KIND_COLOURS[project["kind"]],
                label="Cost of drilling",
            )
            running = np.r_[0, flows["present"].cumsum()] - cost
            axes.plot(
                first + np.r_[0, flows["t"]],
                running,
                "o-",
                color=INK,
                markersize=4,
                label="Present value so far",
            )
            axes.set(xlabel="Year", ylabel=f"{short(name)} ({plan.currency})")
            axes.xaxis.set_major_locator(MaxNLocator(integer=True))
            thousands(axes.yaxis)
            page.legend()
            words = (
                f"Discounted at {plan.economics.discount_rate:.1%} a year, the cash "
                f"flows of {name} are worth {amount(flows['present'].sum())}."
            )
    words += f" The NPV used is {amount(project['npv'])} ({plan.currency})"
    if project["npv_source"] == "given":
        words += ", as the list gives it"
    if plan.prices:
        words += ", on average over the price scenarios"
    return View(
        page.picture,
        f"{words}. With a chance of {project['pos']:.1%} and a cost of "
        f"{amount(project['cost'])}, its EMV is {amount(project['emv'])}.",
    )


def cash_flows(assessment: Assessment, project: str = "") -> View:
    """Show a project's cash flows, or its range of NPV.

    Parameters
    ----------
    assessment : Assessment
        From `open_case` or `assess`.
    project : str, optional
        The name of the project to show first. A drop-down offers the others.

    Returns
    -------
    View
        The flows by calendar year with their present value, in the plan's currency.
    """
    with_flows = set(assessment.case.tables["cashflows"]["project"])
    eligible = [
        name
        for name, p in assessment.prospects.items()
        if name in with_flows or "npv" in p.estimates
    ]
    return pick_project(
        assessment, _cash_flows, eligible, project, "cash flows or a range of NPV"
    )


def _find_values(assessment: Assessment, name: str) -> View:
    plan, position = assessment.case.plan, list(assessment.prospects).index(name)
    project, (chances, factors) = assessment.table.iloc[position], price_scenarios(plan)
    failure, rows = assessment.payoffs.failure[position], []
    money = f"What a success pays ({plan.currency})"
    with drawing(
        assessment.case, f"What a find at {name} pays", columns=2, sharey=True
    ) as page:
        by_size, by_chance = page.axes
        for price, (label, colour) in enumerate(
            zip(plan.prices or ["As planned"], cycle(_PRICE_COLOURS))
        ):
            gain, reserves = assessment.success_draws(
                position, np.full(plan.samples, price)
            )
            gains, sizes, _ = np.broadcast_arrays(
                gain, oil_equivalent(reserves, plan), np.zeros(plan.samples)
            )
            words = f"{short(label)} (× {factors[price]:g})"
            by_size.plot(
                sizes[:_DOTS],
                gains[:_DOTS],
                ".",
                color=colour,
                markersize=3,
                label=words,
            )
            by_chance.plot(1 - _LEVELS, np.quantile(gains, _LEVELS), color=colour)
            rows.append(
                (
                    label,
                    chances[price],
                    factors[price],
                    np.mean(gains != failure),
                    gains.mean(),
                )
            )
        for axes in page.axes:
            axes.axhline(
                failure, color=INK, linewidth=1, linestyle="--", label="A dry well"
            )
        by_size.set(
            xlabel=f"Find at {short(name)} ({plan.units.of('oil')} of oil equivalent)",
            ylabel=money,
        )
        by_chance.set(xlabel="Chance that it pays more")
        thousands(by_size.xaxis, by_size.yaxis, bins=5)
        percent(by_chance.xaxis)
        page.legend(columns=6)
    prices = pd.DataFrame(
        rows, columns=["price", "chance", "factor", "developed", "gain"]
    )
    prices["emv"] = emv(project["pos"], prices["gain"], failure)
    headers = {
        "price": "Price",
        "chance": "Its chance",
        "factor": "Factor",
        "developed": "Finds developed",
    }
    if not assessment.prospects[name].is_valued_by_volume:
        del headers["developed"]
    headers |= {"gain": "A success pays, on average", "emv": f"EMV ({plan.currency})"}
    return View(
        page.picture,
        table(prices, headers, percent=("chance", "developed"), mixed=("factor",)),
    )


def find_values(assessment: Assessment, project: str = "") -> View:
    """Plot what a find pays against its size, under each price scenario.

    Parameters
    ----------
    assessment : Assessment
        From `open_case` or `assess`.
    project : str, optional
        The name of the project to show first. A drop-down offers the others.

    Returns
    -------
    View
        The plot, and the EMV at each price, in the plan's currency.
    """
    eligible = [
        name
        for name, prospect in assessment.prospects.items()
        if prospect.is_valued_by_volume
        or (prospect.npv_follows_size and prospect.has_uncertain_volume)
    ]
    return pick_project(
        assessment, _find_values, eligible, project, "a value that follows its volume"
    )


def chance_and_value(assessment: Assessment) -> View:
    """Plot every project's chance against its NPV on success.

    Parameters
    ----------
    assessment : Assessment
        From `open_case` or `assess`.

    Returns
    -------
    View
        The plot, in the plan's currency, with the largest projects named.
    """
    projects, plan = assessment.table, assessment.case.plan
    with drawing(assessment.case, "Chance against value", height=4.6) as page:
        axes = page.axes[0]
        for kind, part in projects.groupby("kind", sort=False):
            axes.scatter(
                part["pos"],
                part["npv"],
                28,
                KIND_COLOURS[kind],
                alpha=0.85,
                label=assessment.case.terms.kind(kind).capitalize(),
            )
        fixed = projects[projects["mandatory"]]
        if len(fixed):
            axes.scatter(
                fixed["pos"],
                fixed["npv"],
                90,
                facecolors="none",
                edgecolors=INK,
                label="Mandatory",
            )
        axes.set(
            xlabel="Chance of success",
            ylabel=f"NPV on success ({plan.currency})",
            xlim=(-0.02, 1.02),
        )
        axes.margins(y=0.08)
        percent(axes.xaxis)
        thousands(axes.yaxis)
        page.legend()
        named = [
            (row.pos, row.npv, short(row.name))
            for row in projects.nlargest(15, "npv").itertuples()
        ]
        label_points(axes, named, projects[["pos", "npv"]].to_numpy())
    drilled = assessment.case.tables["drilled"]["project"]
    if drilled.empty:
        return View(page.picture)
    return View(page.picture, f"Already drilled, so at 0% or 100%: {listing(drilled)}.")


def priced_list(assessment: Assessment) -> View:
    """List every project's chance, value and cost, as the search will use them.

    Parameters
    ----------
    assessment : Assessment
        From `open_case` or `assess`.

    Returns
    -------
    View
        The table, in the plan's currency, which says whether each figure was given or
        derived.
    """
    plan, terms = assessment.case.plan, assessment.case.terms
    projects = assessment.table.assign(kind=assessment.table["kind"].map(terms.kind))
    headers = {"name": terms.project.capitalize()}
    for column in ("kind", "region", "wells"):
        if projects[column].nunique() > 1:
            headers[column] = column.capitalize()
    headers |= {
        "gpos": "GPoS",
        "epos": "EPoS",
        "pos": "Chance used",
        "pos_source": "Chance is",
        "npv": "NPV",
        "npv_source": "NPV is",
        "cost": "Cost",
        "emv": "EMV",
    }
    if projects["developed_share"].notna().any():
        headers["developed_share"] = "Finds developed"
    words = f"Money is in {plan.currency}, and the EMV rule is {plan.emv}."
    if plan.prices:
        words += " NPV and EMV are means over the price scenarios."
    if len(assessment.case.tables["drilled"]):
        words += " The chance used allows for the wells drilled so far."
        words += " GPoS and EPoS do not."
    return View(
        table(projects, headers, percent=("gpos", "epos", "pos", "developed_share")),
        small_print(words),
    )
