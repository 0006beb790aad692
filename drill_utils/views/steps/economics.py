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
    over_prices = ", and averaged over the prices" if plan.prices else ""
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
                f"At {plan.economics.discount_rate:.1%} a year, the cash flows of {name} are worth "
                f"{amount(flows['present'].sum())}."
            )
    return View(
        page.picture,
        f"{words} The NPV used is {amount(project['npv'])} ({project['npv_source']}{over_prices}). With a chance of "
        f"{project['pos']:.1%} and a cost of {amount(project['cost'])}, its EMV is {amount(project['emv'])} "
        f"({plan.currency}).",
    )


def cash_flows(assessment: Assessment, project: str = "") -> View:
    """A project's cash flows, or its range of NPV."""
    with_flows = set(assessment.case.tables["cashflows"]["project"])
    eligible = [
        name
        for name, p in assessment.prospects.items()
        if name in with_flows or "npv" in p.estimates
    ]
    return pick_project(
        assessment, _cash_flows, eligible, project, "cash flows or an npv estimate"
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
    headers |= {"gain": "A success pays, on average", "emv": f"EMV ({plan.currency})"}
    return View(
        page.picture,
        table(prices, headers, percent=("chance", "developed"), mixed=("factor",)),
    )


def find_values(assessment: Assessment, project: str = "") -> View:
    """What a find pays against its size, under each price scenario."""
    eligible = [
        name
        for name, prospect in assessment.prospects.items()
        if prospect.is_valued_by_volume
    ]
    return pick_project(
        assessment, _find_values, eligible, project, "a value that follows its volume"
    )


def chance_and_value(assessment: Assessment) -> View:
    """Every project's chance against its NPV."""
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
                label=kind.capitalize(),
            )
        if len(fixed := projects[projects["mandatory"]]):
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
    drilled = listing(assessment.case.tables["drilled"]["project"])
    has_results = len(assessment.case.tables["drilled"]) > 0
    return View(
        page.picture,
        f"Already drilled, and so at 0% or 100%: {drilled}." if has_results else None,
    )


def priced_list(assessment: Assessment) -> View:
    """The table that the optimiser reads."""
    headers = {
        "name": "Project",
        "kind": "Kind",
        "region": "Region",
        "wells": "Wells",
        "gpos": "GPoS",
        "epos": "EPoS",
    }
    headers |= {
        "pos": "Chance used",
        "pos_source": "Chance is",
        "npv": "NPV",
        "npv_source": "NPV is",
        "cost": "Cost",
        "emv": "EMV",
    }
    plan, projects, words = assessment.case.plan, assessment.table, ""
    if projects["developed_share"].notna().any():
        headers["developed_share"] = "Finds developed"
    if plan.prices:
        words += " NPV and EMV are means over the price scenarios."
    if len(assessment.case.tables["drilled"]):
        words += " The chance used takes in this year's drilled results; GPoS and EPoS do not."
    return View(
        table(projects, headers, percent=("gpos", "epos", "pos", "developed_share")),
        small_print(f"Money in {plan.currency}; EMV by the rule {plan.emv}.{words}"),
    )
