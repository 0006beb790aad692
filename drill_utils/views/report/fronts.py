"""Views of a front: its points, tiers and picks."""

from typing import Any

import numpy as np
import pandas as pd

from drill_utils.case.schema import KINDS, RESERVE_UNITS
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
from drill_utils.views.page import Block, View, bullets, callout, small_print, table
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
    return {tier: front.picks[tier, "ideal"] for tier in TIERS if (tier, "ideal") in front.picks}


def _draw_tiers(axes: Any, front: Front) -> None:
    axes.plot(front.risk, front.emv, drawstyle="steps-post", color="#cccccc", linewidth=1, zorder=1)
    for tier, colour in TIER_COLOURS.items():
        if len(part := front.table[front.table["tier"] == tier]):
            axes.scatter(part["risk"], part["emv"], 16, colour, label=f"{tier.capitalize()} risk", zorder=2)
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
            axes.scatter(against.risk, against.emv, 42, facecolors="none", edgecolors=GREY, label=name)
            axes.scatter(front.risk, front.emv, 10, BLUE, label=f"Found by {front.method}")
            front_axes(axes, front.model.plan)
        page.legend()
    if against is None:
        return View(page.picture, status(front))
    return View(
        page.picture,
        f"{front.method} found {points_found(front.points, against.points):,} of these {len(against):,} points "
        f"and {hypervolume_share(front.points, against.points):.2%} of their hypervolume.",
        status(against),
    )


def picks(decision: Decision) -> View:
    """The three rules' picks, overall and in each tier, with their simulated results."""
    front, model = decision.front, decision.front.model
    with drawing(front.assessment.case, "The picks on the front", height=4.4) as page:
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
            axes.scatter(front.risk[places], front.emv[places], size, label=name, **style)
        spot = model.risk(decision.chosen), model.total_emv(decision.chosen)
        axes.scatter(*spot, 130, INK, marker="*", label=decision.title.capitalize(), zorder=4)
        page.legend()
        numbered = [
            (front.risk[place], front.emv[place], str(place + 1)) for place in dict.fromkeys(front.picks.values())
        ]
        label_points(axes, numbered, front.points[:, ::-1], nearest=1)
    headers = {
        "scope": "Tier",
        "rule": "Rule",
        "portfolio": "Portfolio",
        "emv": "EMV",
        "spread_risk": "Spread risk",
    }
    headers |= {
        "outcome_risk": "Outcome risk",
        "p90": "P90",
        "p50": "P50",
        "p10": "P10",
        "chance_of_loss": "Chance of loss",
    }
    empty = [tier for tier in TIERS if tier not in tier_picks(front)]
    return View(
        page.picture,
        status(front),
        table(decision.picks, headers, percent=["chance_of_loss"]),
        small_print(
            f"Money in {model.plan.currency}."
            + (f" These tiers are empty and have no pick: {listing(empty)}." if empty else "")
        ),
    )


def tier_projects(decision: Decision) -> View:
    """The traps and appraisals of each tier's pick, and which kind makes the difference."""
    front, projects = decision.front, decision.front.assessment.table
    chosen = {tier: front.portfolios[place] for tier, place in tier_picks(front).items()}
    held = np.sum(list(chosen.values()), axis=0)
    if not held.any():
        return View("The picks hold no project.")
    pattern = sum(portfolio * weight for portfolio, weight in zip(chosen.values(), (-1, 0, 1), strict=False))
    order = np.lexsort((pattern, held < len(chosen), projects["kind"] != "trap"))
    order = order[held[order] > 0]
    names, traps = list(projects["name"].iloc[order]), int((projects["kind"].iloc[order] == "trap").sum())
    with project_rows(front.assessment.case, "The projects of each tier", names, traps) as (page, parts):
        for axes, places in parts:
            for column, portfolio in enumerate(chosen.values()):
                inside = places[portfolio[order[places]]]
                axes.barh(
                    inside,
                    0.9,
                    0.75,
                    column - 0.45,
                    color=list(projects["kind"].iloc[order[inside]].map(KIND_COLOURS)) or None,
                )
            axes.set_xticks(
                range(len(chosen)), [f"{t.capitalize()}\nno. {p + 1}" for t, p in tier_picks(front).items()]
            )
            axes.set_xlim(-0.5, len(chosen) - 0.5)
            axes.grid(axis="x", visible=False)
            axes.grid(axis="y", visible=True)
        kind_legend(page)
    changing = {kind: ((held > 0) & (held < len(chosen)))[projects["kind"] == kind].sum() for kind in KINDS}
    used = {kind: (held > 0)[projects["kind"] == kind].sum() for kind in KINDS}
    words = "; ".join(f"{changing[kind]} of the {counted(used[kind], kind)} used" for kind in KINDS if used[kind])
    verdict = ""
    if all(used.values()) and len(chosen) > 1:
        agrees = changing["trap"] / used["trap"] > 2 * changing["appraisal"] / used["appraisal"]
        verdict = (
            " The paper finds that traps make the difference while appraisals barely change. Taking that to mean "
            f"that a trap is over twice as likely to change, it {'holds' if agrees else 'does not hold'} here."
        )
    return View(page.picture, f"Changing between the tiers: {words}.{verdict}")


def tier_reserves(decision: Decision) -> View:
    """The cumulative distribution of each of the six reserves, for each tier's pick."""
    front, levels = decision.front, np.linspace(0, 1, 401)
    runs = {tier: decision.simulator.run(front.portfolios[place]) for tier, place in tier_picks(front).items()}
    with drawing(front.assessment.case, "Reserves found, by tier", 2, 3, height=5, sharey=True) as page:
        for axes, (reserve, floor) in zip(
            [page.axes[i] for i in (0, 3, 1, 4, 2, 5)], front.model.plan.min_reserves, strict=True
        ):
            axes.set_xlabel(f"{reserve.replace('_', ' ').capitalize()} ({RESERVE_UNITS[reserve]})")
            for (tier, outcomes), style in zip(runs.items(), ("-", "--", ":"), strict=False):
                found = np.quantile(outcomes.reserves[reserve], levels)
                axes.plot(found, levels, style, color=TIER_COLOURS[tier], label=f"{tier.capitalize()} risk")
            axes.plot(
                [np.nan if floor is None else floor] * 2,
                [0, 1],
                color=INK,
                linewidth=1,
                label="Floor in the plan",
            )
            thousands(axes.xaxis, bins=4)
            percent(axes.yaxis)
            if not floor and not any(outcomes.reserves[reserve].any() for outcomes in runs.values()):
                axes.set(xlim=(1, 2), xticks=[])
                axes.text(1.5, 0.5, "None in these projects", ha="center", color="#666666")
        for axes in page.axes[::3]:
            axes.set_ylabel("Chance of this much or less")
        page.legend()
    return View(page.picture)


def risk_measures(decision: Decision) -> View:
    """The front of each risk measure, judged by both."""
    front, plan, fronts = decision.front, decision.front.model.plan, decision.front_by_measure
    excess = []
    with drawing(
        front.assessment.case, "Each front under both risk measures", columns=2, height=3.8, sharey=True
    ) as page:
        for axes, (measure, rival) in zip(page.axes, (("spread", "outcome"), ("outcome", "spread")), strict=True):
            for name, colour, marker in (("spread", BLUE, "o"), ("outcome", INK, "+")):
                points = fronts[name].table
                axes.scatter(
                    points[f"{measure}_risk"],
                    points["emv"],
                    14,
                    colour,
                    marker=marker,
                    linewidths=0.7,
                    label=f"Chosen for low {name} risk",
                )
            front_axes(axes, plan, measure, bins=4)
            axes.label_outer()
            pick = fronts[rival].table.iloc[fronts[rival].recommended]
            least = fronts[measure].table.query("emv >= @pick.emv - 1e-9 * abs(@pick.emv)")["risk"].min()
            if pd.notna(least):
                excess.append(
                    f"The recommendation under {rival} risk has EMV {amount(pick['emv'])} and {measure} risk "
                    f"{amount(pick[f'{measure}_risk'])}. As much EMV can be had with {measure} risk {amount(least)}."
                )
        page.legend()
    unproved = [f"The {name} front is the best found, not proved." for name, each in fronts.items() if not each.proved]
    return View(page.picture, bullets([*excess, *unproved]))
