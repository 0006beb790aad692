"""The tiers of risk and the picks of Min et al. (2026), beside our recommendation."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from drill_utils.caching import once_each
from drill_utils.case.schema import KINDS
from drill_utils.decision.decision import Decision
from drill_utils.method.picks import TIERS
from drill_utils.portfolio.front import Front
from drill_utils.views.drawing import (
    INK,
    KIND_COLOURS,
    TIER_COLOURS,
    drawing,
    kind_legend,
    label_points,
    percent,
    project_rows,
    thousands,
)
from drill_utils.views.page import Block, View, small_print, table
from drill_utils.views.report.fronts import draw_tiers, tier_picks
from drill_utils.views.wording import (
    PAPER,
    case_of,
    change,
    measure_name,
    rounding,
)
from drill_utils.words import (
    capitalised,
    change_in_words,
    counted,
    in_prose,
    percentage,
    plural,
)

_RULE_MARKS = {
    "ideal": ("o", 130, "Ideal point"),
    "knee": ("D", 55, "Knee"),
    "hypervolume": ("s", 200, "Hypervolume"),
}
_OUTLINE = {"facecolors": "none", "edgecolors": INK, "linewidths": 0.8, "zorder": 3}


def has_tiers(decision: Decision) -> bool:
    """Tell whether a report shows the tiers: not for a plain list or several years."""
    model = decision.front.model
    is_plain = model.plan.wells is None and model.projects["kind"].nunique() == 1
    return len(decision.front) > 1 and not is_plain and not model.plan.calendar


def _picks_picture(decision: Decision) -> Block | None:
    front, case = decision.front, case_of(decision)
    if case.plan.risk == "downside":
        risk = -decision.outcomes()["cvar"]
    else:
        risk = front.model.risk(decision.chosen)
    name = "Recommended" if decision.is_recommended else capitalised(decision.title)
    with drawing(case, "Tiers and picks on the efficient frontier", height=4.2) as page:
        axes = page.axes[0]
        draw_tiers(axes, front)
        for rule, (marker, size, label) in _RULE_MARKS.items():
            places = [place for (_, by), place in front.picks.items() if by == rule]
            spots = front.risk[places], front.emv[places]
            axes.scatter(*spots, size, label=label, marker=marker, **_OUTLINE)
        emv = decision.projects["emv"].sum()
        axes.scatter(risk, emv, 130, INK, marker="*", label=name, zorder=4)
        page.legend()
        numbered = [
            (front.risk[place], front.emv[place], str(place + 1))
            for place in dict.fromkeys(front.picks.values())
        ]
        points = np.column_stack([front.risk, front.emv])
        label_points(axes, numbered, points, nearest=1)
    return page.picture


def _against_ideal_point(front: Front) -> str:
    theirs, ours = front.picks["overall", "ideal"], front.recommended
    opening = f"The ideal-point rule of {PAPER} picks portfolio {theirs + 1}"
    if theirs == ours:
        return f"{opening}, which we recommend too."
    emv_change = front.emv[theirs] - front.emv[ours]
    emv = change_in_words(emv_change, "higher", "lower")
    if front.emv[ours] > 0:
        emv += f" ({percentage(abs(emv_change) / front.emv[ours])})"
    downside = change_in_words(
        front.cvar[theirs] - front.cvar[ours],
        error=front.table["cvar_error"].iloc[ours],
    )
    return (
        f"{opening}. Compared with portfolio {ours + 1}, which we recommend, its EMV "
        f"is {emv} and its downside is {downside}."
    )


@once_each
def picks(decision: Decision) -> View:
    """Show the picks of Min et al. (2026), overall and in each tier of risk.

    Parameters
    ----------
    decision : Decision
        Its portfolio is marked on the frontier.

    Returns
    -------
    View
        A plot and a table of the picks, with what each gains or loses against the
        recommendation, in the plan's currency.
    """
    front, plan = decision.front, case_of(decision).plan
    rows = front.table[(front.table["picks"] != "") | front.table["recommended"]]
    numbers = rows["portfolio"].astype(str)
    rows = rows.assign(
        portfolio=numbers.mask(rows["recommended"], numbers + " (recommended)"),
        emv_change=rows["emv"] - front.emv[front.recommended],
        cvar_change=rows["cvar"] - front.cvar[front.recommended],
    )
    headers = {"portfolio": "Portfolio", "picks": "Tier and rule"}
    if plan.risk != "downside":
        headers["risk"] = f"{plan.risk.capitalize()} risk"
    headers |= {
        "emv": "EMV",
        "emv_change": "Change",
        "cvar": "Downside",
        "cvar_change": "Change",
        "chance_of_loss": "Chance of a loss",
    }
    formats: dict[str, Callable[[float], str]] = {
        "emv_change": partial(change, decision, up="higher", down="lower"),
        "emv": rounding(decision),
        "cvar": rounding(decision),
        "cvar_change": partial(change, decision, up="better", down="worse"),
    }
    remarks = f"Money is in {plan.currency}. Changes are from the recommendation."
    empty = [tier for tier in TIERS if tier not in tier_picks(front)]
    if empty and len(front) > 1:
        remarks += f" These tiers are empty and have no pick: {in_prose(empty)}."
    return View(
        _picks_picture(decision) if len(front) > 1 else None,
        _against_ideal_point(front),
        table(rows, headers, chances=["chance_of_loss"], formats=formats),
        small_print(remarks),
    )


def _tier_grid(decision: Decision, held: np.ndarray) -> Block | None:
    """Draw a row for each project and a column for each tier that `held` has."""
    front, projects = decision.front, decision.front.model.projects
    is_appraisal = (projects["kind"] != "trap").to_numpy()
    towards_risk = np.array([-1, 0, 1])[: len(held)] @ held
    order = np.lexsort((towards_risk, ~held.all(axis=0), is_appraisal))
    order = order[held[:, order].any(axis=0)]
    names = list(projects["name"].iloc[order])
    colours = projects["kind"].map(KIND_COLOURS).to_numpy()[order]
    traps = int((~is_appraisal[order]).sum())
    labels = [
        f"{tier.capitalize()}\nno. {place + 1}"
        for tier, place in tier_picks(front).items()
    ]
    grid = project_rows(case_of(decision), "What each tier drills", names, traps)
    with grid as (page, parts):
        for axes, places in parts:
            for column, portfolio in enumerate(held):
                inside = places[portfolio[order[places]]]
                if len(inside):
                    axes.barh(inside, 0.9, 0.75, column - 0.45, color=colours[inside])
            axes.set_xticks(range(len(held)), labels)
            axes.set_xlim(-0.5, len(held) - 0.5)
            axes.grid(axis="x", visible=False)
            axes.grid(axis="y", visible=True)
        kind_legend(page, projects["kind"])
    return page.picture


def _what_changes(decision: Decision, held: np.ndarray) -> str:
    terms, kinds = case_of(decision).terms, decision.front.model.projects["kind"]
    is_used = held.any(axis=0)
    changes = pd.Series(~held[:, is_used].all(axis=0)).groupby(
        kinds.to_numpy()[is_used]
    )
    used, changing = changes.size(), changes.sum()
    counts = in_prose(
        f"{changing[kind]} of the {counted(used[kind], terms.kind(kind))}"
        for kind in KINDS
        if kind in used
    )
    words = f"Drilled in some tiers but not in all: {counts} shown."
    if len(used) < len(KINDS):
        return words
    fractions = changing / used
    traps = plural(terms.kind("trap"))
    verdict = f"Here that does not show: {traps} change at most twice as often."
    if fractions["trap"] > 2 * fractions["appraisal"]:
        verdict = f"That holds here too: {traps} change more than twice as often."
    return (
        f"{words} {PAPER} find that the tiers differ mainly in their {traps}, while "
        f"the appraisals barely change. {verdict}"
    )


@once_each
def tier_projects(decision: Decision) -> View:
    """Show which projects each tier's pick drills.

    Parameters
    ----------
    decision : Decision
        Only its frontier is used. Each tier is shown by its ideal-point pick.

    Returns
    -------
    View
        A grid of projects by tiers, and a count of those that change.
    """
    front = decision.front
    held = front.portfolios[list(tier_picks(front).values())]
    if len(held) == 1:
        return View("The frontier has only one tier, so there is nothing to compare.")
    return View(_tier_grid(decision, held), _what_changes(decision, held))


@once_each
def tier_reserves(decision: Decision) -> View:
    """Plot how much each tier's pick would find.

    Parameters
    ----------
    decision : Decision
        Only its frontier is used. Each tier is shown by its ideal-point pick.

    Returns
    -------
    View
        A cumulative distribution for each class of oil and gas, in the plan's units,
        with any minimum that the plan sets.
    """
    front, case = decision.front, case_of(decision)
    found = {
        tier: decision.simulate(front.portfolios[place]).reserves
        for tier, place in tier_picks(front).items()
    }
    floors = {
        name: floor
        for name, floor in case.plan.min_reserves
        if floor or any(reserves[name].any() for reserves in found.values())
    }
    if not floors:
        return View("The list gives no volumes.")
    rows = 1 if len(floors) <= 3 else 2
    columns = math.ceil(len(floors) / rows)
    oil_first = sorted(floors, key=lambda name: name.endswith("gas"))
    levels = np.linspace(0, 0.995, 200)
    description, height = "Volumes found in each tier", 0.8 + 2.1 * rows
    with drawing(case, description, rows, columns, height, sharey=True) as page:
        for axes, reserve in zip(page.axes, oil_first, strict=False):
            axes.set_xlabel(measure_name(case, reserve))
            for tier, style in zip(found, ("-", "--", ":"), strict=False):
                curve = np.quantile(found[tier][reserve], levels)
                label = f"{tier.capitalize()} risk"
                axes.plot(curve, levels, style, color=TIER_COLOURS[tier], label=label)
            if any(floors.values()):
                floor, label = floors[reserve] or np.nan, "The plan's minimum"
                axes.plot([floor, floor], [0, 1], color=INK, linewidth=1, label=label)
            thousands(axes.xaxis, bins=4)
            percent(axes.yaxis)
        for axes in page.axes[len(floors) :]:
            axes.set_visible(False)
        for axes in page.axes[::columns]:
            axes.set_ylabel("Chance of this much or less")
        page.legend()
    return View(page.picture)
