"""Views of notebooks 04 and 05: reserves and economics."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from drill_utils.assessment.assess import Assessment
from drill_utils.assessment.economics import cost_in_npv, discounted
from drill_utils.assessment.reserves import tornado
from drill_utils.case.schema import FLUID_UNITS, FLUIDS
from drill_utils.method.sampling import summarise
from drill_utils.views.drawing import (
    BLUE,
    GREY,
    INK,
    KIND_COLOURS,
    SKY,
    drawing,
    label_points,
    percent,
    short,
    thousands,
)
from drill_utils.views.page import View, small_print, table
from drill_utils.views.picker import pick_project
from drill_utils.words import amount

_LEVELS = np.linspace(0, 1, 401)


def draw_exceedance(axes: Any, draws: np.ndarray, label: str) -> None:
    """The chance of more than each value, with P90, P50 and P10 marked."""
    summary = summarise(draws)
    axes.plot(np.quantile(draws, _LEVELS), 1 - _LEVELS, color=BLUE)
    for name, chance in (("p90", 0.9), ("p50", 0.5), ("p10", 0.1)):
        axes.plot(summary[name], chance, "o", color=INK, markersize=4)
        axes.annotate(
            f"{name.upper()} {amount(summary[name])}",
            (summary[name], chance),
            (7, 2),
            textcoords="offset points",
            fontsize=8,
        )
    axes.set(xlabel=label, ylabel="Chance of more", ylim=(0, 1.03))
    thousands(axes.xaxis, bins=5)
    percent(axes.yaxis)


def _draw_tornado(axes: Any, fluid: str, triangles: Any, label: str) -> None:
    centre, swings = tornado(triangles, fluid)
    for side, (colour, name) in enumerate(((GREY, "Input at its P90"), (BLUE, "Input at its P10"))):
        axes.barh(
            range(len(swings)),
            [ends[side] - centre for ends in swings.values()],
            0.65,
            centre,
            color=colour,
            label=name,
        )
    axes.set_yticks(range(len(swings)), [name.replace("_", " ") for name in swings])
    axes.axvline(centre, color=INK, linewidth=1)
    axes.set_xlabel(label if swings else "Every input is a single number")
    axes.use_sticky_edges = False
    thousands(axes.xaxis, bins=5)


def _volumes(assessment: Assessment, name: str) -> View:
    prospect = assessment.prospects[name]
    draws = prospect.volume_draws()
    with drawing(assessment.case, f"Volumes of {name}", len(draws), 2, height=0.6 + 2.6 * len(draws)) as page:
        for row, (fluid, volumes) in enumerate(draws.items()):
            label = f"{fluid.capitalize()} in {short(name)} ({FLUID_UNITS[fluid]})"
            draw_exceedance(page.axes[2 * row], volumes, label)
            _draw_tornado(page.axes[2 * row + 1], fluid, prospect, label)
        page.legend(page.axes[1])
    rows = pd.DataFrame(
        {"fluid": f"{fluid} ({FLUID_UNITS[fluid]})", **summarise(volumes)} for fluid, volumes in draws.items()
    )
    headers = {
        "fluid": name,
        "mean": "Mean",
        "p90": "P90",
        "p50": "P50",
        "p10": "P10",
        "error": "Monte Carlo error, at most",
    }
    return View(page.picture, table(rows, headers))


def volumes(assessment: Assessment, project: str = "") -> View:
    """A project's exceedance curves and tornado charts."""
    eligible = [name for name, prospect in assessment.prospects.items() if prospect.fluids]
    eligible.sort(key=lambda name: not assessment.prospects[name].has_uncertain_volume)
    return pick_project(assessment, _volumes, eligible, project, "volume estimates")


def volume_table(assessment: Assessment) -> View:
    """Every derived volume."""
    projects = assessment.table.dropna(subset=[f"{fluid}_mean" for fluid in FLUIDS], how="all")
    headers = {"name": "Project", "kind": "Kind"}
    for fluid in FLUIDS:
        headers[f"{fluid}_mean"] = f"Mean {fluid} ({FLUID_UNITS[fluid]})"
        headers |= {f"{fluid}_{name}": name.upper() for name in ("p90", "p50", "p10")}
    return View(table(projects, headers) if len(projects) else "No volume is derived in this case.")


def _cash_flows(assessment: Assessment, name: str) -> View:
    case, plan = assessment.case, assessment.case.plan
    project = assessment.table.set_index("name").loc[name]
    flows = discounted(case.tables["cashflows"], plan).query("project == @name").sort_values("t")
    cost = cost_in_npv(project, plan.emv)
    with drawing(case, f"Value of {name}", height=3.3) as page:
        axes = page.axes[0]
        if flows.empty:
            draw_exceedance(axes, assessment.prospects[name].draws("npv"), f"NPV of {short(name)} ({plan.currency})")
            words = f"The NPV of {name} is estimated as a range."
        else:
            first = plan.year or 0
            axes.bar(first + flows["t"], flows["inflow"].fillna(0), color=SKY, label="Inflow")
            axes.bar(first + flows["t"], -flows["outflow"].fillna(0), color=GREY, label="Outflow")
            axes.bar(first, -cost, 0.4, color=KIND_COLOURS[project["kind"]], label="Cost of drilling")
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
        f"{words} The NPV used is {amount(project['npv'])} ({project['npv_source']}). With a chance of "
        f"{project['pos']:.1%} and a cost of {amount(project['cost'])}, its EMV is {amount(project['emv'])} "
        f"({plan.currency}).",
    )


def cash_flows(assessment: Assessment, project: str = "") -> View:
    """A project's cash flows, or its range of NPV."""
    with_flows = set(assessment.case.tables["cashflows"]["project"])
    eligible = [name for name, p in assessment.prospects.items() if name in with_flows or "npv" in p.estimates]
    return pick_project(assessment, _cash_flows, eligible, project, "cash flows or an npv estimate")


def chance_and_value(assessment: Assessment) -> View:
    """Every project's chance against its NPV."""
    projects, plan = assessment.table, assessment.case.plan
    with drawing(assessment.case, "Chance against value", height=4.6) as page:
        axes = page.axes[0]
        for kind, part in projects.groupby("kind", sort=False):
            axes.scatter(part["pos"], part["npv"], 28, KIND_COLOURS[kind], alpha=0.85, label=kind.capitalize())
        if len(fixed := projects[projects["mandatory"]]):
            axes.scatter(fixed["pos"], fixed["npv"], 90, facecolors="none", edgecolors=INK, label="Mandatory")
        axes.set(xlabel="Chance of success", ylabel=f"NPV on success ({plan.currency})", xlim=(-0.02, 1.02))
        axes.margins(y=0.08)
        percent(axes.xaxis)
        thousands(axes.yaxis)
        page.legend()
        named = [(row.pos, row.npv, short(row.name)) for row in projects.nlargest(15, "npv").itertuples()]
        label_points(axes, named, projects[["pos", "npv"]].to_numpy())
    return View(page.picture)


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
    plan = assessment.case.plan
    return View(
        table(assessment.table, headers, percent=("gpos", "epos", "pos")),
        small_print(f"Money in {plan.currency}; EMV by the rule {plan.emv}."),
    )
