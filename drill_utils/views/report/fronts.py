"""Views of an efficient frontier as a whole."""

from typing import Any

import numpy as np

from drill_utils.decision.decision import Decision
from drill_utils.method.metrics import hypervolume_share, points_found
from drill_utils.method.picks import TIERS
from drill_utils.portfolio.front import Front
from drill_utils.views.drawing import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    TIER_COLOURS,
    drawing,
    front_axes,
)
from drill_utils.views.page import Block, View, bullets, callout
from drill_utils.words import amount, to_error


def status(front: Front) -> Block:
    """Say how much of the frontier is proved."""
    return callout(front.status, GREEN if front.proved else ORANGE)


def tier_picks(front: Front) -> dict[str, int]:
    """Find the portfolio that stands for each tier: its ideal-point pick."""
    return {
        tier: front.picks[tier, "ideal"]
        for tier in TIERS
        if (tier, "ideal") in front.picks
    }


def draw_tiers(axes: Any, front: Front) -> None:
    """Plot the frontier's portfolios, coloured by their tier of risk."""
    line = {"drawstyle": "steps-post", "color": "#cccccc", "linewidth": 1}
    axes.plot(front.risk, front.emv, zorder=1, **line)
    for tier, colour in TIER_COLOURS.items():
        part = front.table[front.table["tier"] == tier]
        if len(part):
            label = f"{tier.capitalize()} risk"
            axes.scatter(part["risk"], part["emv"], 16, colour, label=label, zorder=2)
    front_axes(axes, front.model.plan)
    axes.margins(0.05, 0.1)


def _draw_over(axes: Any, front: Front, against: Front) -> None:
    name = "Proved frontier" if against.proved else f"Found by {against.method}"
    rings = {"facecolors": "none", "edgecolors": GREY}
    axes.scatter(against.risk, against.emv, 42, label=name, **rings)
    axes.scatter(front.risk, front.emv, 10, BLUE, label=f"Found by {front.method}")
    front_axes(axes, front.model.plan)


def front_plot(front: Front, against: Front | None = None) -> View:
    """Plot an efficient frontier, and say how much of it is proved.

    Parameters
    ----------
    front : Front
        From `solve`.
    against : Front, optional
        A better frontier of the same case. The first is then drawn over it.

    Returns
    -------
    View
        EMV against risk, in the plan's currency. With `against`, also how much of
        that frontier was found.
    """
    with drawing(front.assessment.case, "The efficient frontier", height=4.2) as page:
        if against is None:
            draw_tiers(page.axes[0], front)
        else:
            _draw_over(page.axes[0], front, against)
        page.legend()
    if against is None:
        return View(page.picture, status(front))
    found = points_found(front.points, against.points)
    covered = hypervolume_share(front.points, against.points)
    return View(
        page.picture,
        f"{front.method} found {found:,} of the {len(against.points):,} portfolios on "
        f"that frontier, and {covered:.2%} of its hypervolume (the area it covers).",
        status(against),
    )


def _risks(front: Front, measure: str) -> np.ndarray:
    if measure == "downside":
        return np.asarray(-front.cvar)
    return np.asarray(front.table[f"{measure}_risk"])


def _figures_of(front: Front, place: int) -> str:
    downside = to_error(front.cvar[place], front.table["cvar_error"].iloc[place])
    return f"an EMV of {amount(front.emv[place])} and a downside of {downside}"


def risk_measures(decision: Decision) -> View:
    """Compare the frontiers of two measures of risk, judging each by both.

    Parameters
    ----------
    decision : Decision
        Its case is solved again under a second measure. One of the two is spread.

    Returns
    -------
    View
        A plot for each measure, and each frontier's recommended and least risky
        portfolios, in the plan's currency.
    """
    case, fronts = decision.front.assessment.case, decision.front_by_measure
    if len(fronts) < 2:
        return View(
            "This case has wells that wait for a result, which only the downside can "
            "measure. So there is no second frontier to compare."
        )
    description = "Each frontier under both measures of risk"
    with drawing(case, description, columns=2, height=3.8, sharey=True) as page:
        for axes, measure in zip(page.axes, fronts, strict=True):
            for name, colour, marker in zip(fronts, (BLUE, INK), "o+", strict=True):
                axes.scatter(
                    _risks(fronts[name], measure),
                    fronts[name].emv,
                    18,
                    colour,
                    marker=marker,
                    linewidths=0.7,
                    label=f"Chosen for low {name} risk",
                )
            front_axes(axes, case.plan, measure, bins=4)
            axes.label_outer()
        page.legend()
    lines = []
    for name, front in fronts.items():
        line = (
            f"Under {name} risk, the recommended programme has "
            f"{_figures_of(front, front.recommended)}. The least risky portfolio has "
            f"{_figures_of(front, 0)}."
        )
        if not front.proved:
            line += " That frontier is the best found, and is not proved complete."
        lines.append(line)
    return View(page.picture, bullets(lines))
