"""Views of a front: its points, tiers and picks."""

import math
from typing import Any

import numpy as np

from drill_utils.case.schema import KINDS
from drill_utils.decision.decision import Decision
from drill_utils.method.metrics import hypervolume_share, points_found
from drill_utils.method.picks import TIERS
from drill_utils.portfolio.front import Front
from drill_utils.views.drawing import (
    BLUE,
    GREEN,
    GREY,
    INK,
    KIND_COLOURS,
    ORANGE,
    TIER_COLOURS,
    drawing,
    front_axes,
    kind_legend,
    label_points,
    percent,
    project_rows,
    thousands,
)
from drill_utils.views.page import (
    Block,
    View,
    bullets,
    callout,
    drawn_once,
    roughly,
    small_print,
    table,
)
from drill_utils.views.report.first_page import is_recommended, measure_name
from drill_utils.words import amount, counted, listing

_RULE_MARKS = {
    "ideal": ("o", 130, "Ideal point"),
    "knee": ("D", 55, "Knee"),
    "hypervolume": ("s", 200, "Hypervolume"),
}


def status(front: Front) -> Block:
    return callout(front.status, GREEN if front.proved else ORANGE)


def tier_picks(front: Front) -> dict[str, int]:
    """The portfolio that stands for each tier: its ideal-point pick."""
    return {
        tier: front.picks[tier, "ideal"]
        for tier in TIERS
        if (tier, "ideal") in front.picks
    }


def _draw_tiers(axes: Any, front: Front) -> None:
    axes.plot(
        front.risk,
        front.emv,
        drawstyle="steps-post",
        color="#cccccc",
        linewidth=1,
        zorder=1,
    )
    for tier, colour in TIER_COLOURS.items():
        if len(part := front.table[front.table["tier"] == tier]):
            axes.scatter(
                part["risk"],
                part["emv"],
                16,
                colour,
                label=f"{tier.capitalize()} risk",
                zorder=2,
            )
    front_axes(axes, front.model.plan)
    axes.margins(0.05, 0.1)


def front_plot(front: Front, against: Front | None = None) -> View:
    """A front by tier; or, laid over a better one, with how much of that it found."""
    with drawing(front.assessment.case, "The return-risk front", height=4.2) as page:
        axes = page.axes[0]
        if against is None:
            _draw_tiers(axes, front)
        else:
            name = "Proved front" if against.proved else f"Found by {against.method}"
            axes.scatter(
                against.risk,
                against.emv,
                42,
                facecolors="none",
                edgecolors=GREY,
                label=name,
            )
            axes.scatter(
                front.risk, front.emv, 10, BLUE, label=f"Found by {front.method}"
            )
            front_axes(axes, front.model.plan)
        page.legend()
    if against is None:
        return View(page.picture, status(front))
    return View(
        page.picture,
        f"{front.method} found {points_found(front.points, against.points):,} of that front's {len(against.points):,} "
        f"points and {hypervolume_share(front.points, against.points):.2%} of their hypervolume.",
        status(against),
    )


def _picks_picture(decision: Decision) -> Block | None:
    front, plan = decision.front, decision.front.model.plan
    with drawing(
        front.assessment.case, "The paper's picks on the front", height=4.2
    ) as page:
        axes = page.axes[0]
        _draw_tiers(axes, front)
        for rule, (marker, size, name) in _RULE_MARKS.items():
            places = [place for (_, by), place in front.picks.items() if by == rule]
            style = {
                "marker": marker,
                "facecolors": "none",
                "edgecolors": INK,
                "linewidths": 0.8,
                "zorder": 3,
            }
            axes.scatter(
                front.risk[places], front.emv[places], size, label=name, **style
            )
        risk = (
            -decision.outcomes()["cvar"]
            if plan.risk == "downside"
            else front.model.risk(decision.chosen)
        )
        name = (
            "Our recommendation"
            if is_recommended(decision)
            else decision.title.capitalize()
        )
        axes.scatter(
            risk,
            decision.projects["emv"].sum(),
            130,
            INK,
            marker="*",
            label=name,
            zorder=4,
        )
        page.legend()
        places = list(dict.fromkeys(front.picks.values()))
        numbered = [
            (front.risk[place], front.emv[place], str(place + 1)) for place in places
        ]
        label_points(
            axes, numbered, np.column_stack([front.risk, front.emv]), nearest=1
        )
    return page.picture


def _cost_of_papers_pick(front: Front) -> str:
    theirs, ours = front.picks["overall", "ideal"], front.recommended
    opening = f"The paper's overall ideal point is portfolio {theirs + 1}"
    if theirs == ours:
        return f"{opening}, which is our recommendation too."
    mean, bad = (
        front.emv[theirs] - front.emv[ours],
        front.cvar[theirs] - front.cvar[ours],
    )
    share = f" ({abs(mean) / front.emv[ours]:.0%})" if front.emv[ours] > 0 else ""
    return (
        f"{opening}. Against our recommendation, portfolio {ours + 1}, its mean is {roughly(abs(mean))}{share} "
        f"{'higher' if mean > 0 else 'lower'} and its bad year {roughly(abs(bad))} {'better' if bad > 0 else 'worse'}."
    )


@drawn_once
def picks(decision: Decision) -> View:
    """The paper's three picks, overall and in each tier, and what each costs against the recommendation."""
    front, plan, ours = (
        decision.front,
        decision.front.model.plan,
        decision.front.recommended,
    )
    rows = front.table[(front.table["picks"] != "") | front.table["recommended"]]
    rows = rows.assign(
        portfolio=[
            f"{row.portfolio}{' (ours)' * row.recommended}" for row in rows.itertuples()
        ],
        emv_change=rows["emv"] - front.emv[ours],
        cvar_change=rows["cvar"] - front.cvar[ours],
    )
    headers = {"portfolio": "Portfolio", "picks": "The paper's tier and rule"}
    headers |= (
        {} if plan.risk == "downside" else {"risk": f"{plan.risk.capitalize()} risk"}
    )
    headers |= {
        "emv": "Mean (EMV)",
        "emv_change": "Change",
        "cvar": "Bad year",
        "cvar_change": "Change",
    }
    headers["chance_of_loss"] = "Chance of a loss"
    empty = [tier for tier in TIERS if tier not in tier_picks(front)]
    return View(
        _picks_picture(decision) if len(front) > 1 else None,
        _cost_of_papers_pick(front),
        table(
            rows,
            headers,
            chances=["chance_of_loss"],
            changes=["emv_change", "cvar_change"],
        ),
        small_print(
            f"Money in {plan.currency}; changes are from the recommendation."
            + (
                f" These tiers are empty and have no pick: {listing(empty)}."
                if empty
                else ""
            )
        ),
    )


@drawn_once
def tier_projects(decision: Decision) -> View:
    """The traps and appraisals of each tier's pick, and which kind makes the difference."""
    front, projects = decision.front, decision.front.model.projects
    chosen = {
        tier: front.portfolios[place] for tier, place in tier_picks(front).items()
    }
    held = np.sum(list(chosen.values()), axis=0)
    if len(chosen) == 1:
        return View(
            "The front has one tier only, so nothing changes from tier to tier."
        )
    pattern = sum(
        portfolio * weight
        for portfolio, weight in zip(chosen.values(), (-1, 0, 1), strict=False)
    )
    order = np.lexsort((pattern, held < len(chosen), projects["kind"] != "trap"))
    order = order[held[order] > 0]
    names, traps = (
        list(projects["name"].iloc[order]),
        int((projects["kind"].iloc[order] == "trap").sum()),
    )
    with project_rows(
        front.assessment.case, "The projects of each tier", names, traps
    ) as (page, parts):
        for axes, places in parts:
            for column, portfolio in enumerate(chosen.values()):
                inside = places[portfolio[order[places]]]
                axes.barh(
                    inside,
                    0.9,
                    0.75,
                    column - 0.45,
                    color=list(projects["kind"].iloc[order[inside]].map(KIND_COLOURS))
                    or None,
                )
            axes.set_xticks(
                range(len(chosen)),
                [
                    f"{t.capitalize()}\nno. {p + 1}"
                    for t, p in tier_picks(front).items()
                ],
            )
            axes.set_xlim(-0.5, len(chosen) - 0.5)
            axes.grid(axis="x", visible=False)
            axes.grid(axis="y", visible=True)
        kind_legend(page, projects["kind"])
    changing = {
        kind: ((held > 0) & (held < len(chosen)))[projects["kind"] == kind].sum()
        for kind in KINDS
    }
    used = {kind: (held > 0)[projects["kind"] == kind].sum() for kind in KINDS}
    noun = "project" if projects["kind"].nunique() == 1 else ""
    words = "; ".join(
        f"{changing[kind]} of the {counted(used[kind], noun or kind)} used"
        for kind in KINDS
        if used[kind]
    )
    verdict = ""
    if all(used.values()):
        agrees = (
            changing["trap"] / used["trap"]
            > 2 * changing["appraisal"] / used["appraisal"]
        )
        verdict = (
            " The paper finds that traps make the difference while appraisals barely change. Taking that to mean "
            f"that a trap is over twice as likely to change, it {'holds' if agrees else 'does not hold'} here."
        )
    return View(page.picture, f"Changing between the tiers: {words}.{verdict}")


@drawn_once
def tier_reserves(decision: Decision) -> View:
    """The cumulative distribution of each reserve, for each tier's pick."""
    front, plan, levels = (
        decision.front,
        decision.front.model.plan,
        np.linspace(0, 0.995, 200),
    )
    runs = {
        tier: decision.simulate(front.portfolios[place]).reserves
        for tier, place in tier_picks(front).items()
    }
    floors = {
        name: floor
        for name, floor in plan.min_reserves
        if floor or any(r[name].any() for r in runs.values())
    }
    if not floors:
        return View("These projects list no reserves.")
    rows = 1 if len(floors) <= 3 else 2
    columns, height = math.ceil(len(floors) / rows), 0.8 + 2.1 * rows
    with drawing(
        front.assessment.case,
        "Reserves found, by tier",
        rows,
        columns,
        height,
        sharey=True,
    ) as page:
        for axes, reserve in zip(
            page.axes,
            sorted(floors, key=lambda name: name.endswith("gas")),
            strict=False,
        ):
            axes.set_xlabel(measure_name(plan, reserve))
            for (tier, found), style in zip(
                runs.items(), ("-", "--", ":"), strict=False
            ):
                curve = np.quantile(found[reserve], levels)
                axes.plot(
                    curve,
                    levels,
                    style,
                    color=TIER_COLOURS[tier],
                    label=f"{tier.capitalize()} risk",
                )
            if any(floors.values()):
                axes.plot(
                    [floors[reserve] or np.nan] * 2,
                    [0, 1],
                    color=INK,
                    linewidth=1,
                    label="Floor in the plan",
                )
            thousands(axes.xaxis, bins=4)
            percent(axes.yaxis)
        for axes in page.axes[len(floors) :]:
            axes.set_visible(False)
        for axes in page.axes[::columns]:
            axes.set_ylabel("Chance of this much or less")
        page.legend()
    return View(page.picture)


def _risks(front: Front, measure: str) -> np.ndarray:
    return np.asarray(
        -front.cvar if measure == "downside" else front.table[f"{measure}_risk"]
    )


def risk_measures(decision: Decision) -> View:
    """The fronts of two measures of risk, each judged by both."""
    case, fronts = decision.front.assessment.case, decision.front_by_measure
    with drawing(
        case, "Each front under both risk measures", columns=2, height=3.8, sharey=True
    ) as page:
        for axes, measure in zip(page.axes, fronts, strict=True):
            for (name, each), colour, marker in zip(
                fronts.items(), (BLUE, INK), "o+", strict=True
            ):
                style = {
                    "marker": marker,
                    "linewidths": 0.7,
                    "label": f"Chosen for low {name} risk",
                }
                axes.scatter(_risks(each, measure), each.emv, 18, colour, **style)
            front_axes(axes, case.plan, measure, bins=4)
            axes.label_outer()
        page.legend()
    lines = [
        f"Under {name} risk the recommendation has a mean of {amount(each.emv[each.recommended])} and a bad year of "
        f"{amount(each.cvar[each.recommended])}; the front's least risky portfolio has {amount(each.emv[0])} and "
        f"{amount(each.cvar[0])}.{'' if each.proved else ' That front is the best found, not proved.'}"
        for name, each in fronts.items()
    ]
    return View(page.picture, bullets(lines))
