"""The two plots of a programme: its range of NPV, and its place among the others."""

from typing import Any

import numpy as np

from drill_utils.caching import once_each
from drill_utils.decision.decision import Decision
from drill_utils.views.drawing import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    downside_label,
    drawing,
    emv_label,
    percent,
    thousands,
)
from drill_utils.views.page import View
from drill_utils.views.wording import case_of

_TAIL = 0.005
_BARS = 45


def draw_npv(axes: Any, decision: Decision) -> None:
    """Draw a histogram of the programme's NPV in the trials."""
    value = np.sort(decision.trials.value)
    label = f"NPV of the programme ({case_of(decision).plan.currency})"
    # A rare giant would squeeze all other trials into one bar.
    top = value[int((1 - _TAIL) * len(value))]
    if value[0] < top and value[-1] - top > 0.3 * (top - value[0]):
        value = np.minimum(value, top)
        label += f"; the last bar includes the best {_TAIL:.1%}"
    edges = np.histogram_bin_edges(value, _BARS)
    every = np.histogram(value, edges)[0] / len(value)
    worst = np.histogram(value[: round(len(value) / 10)], edges)[0] / len(value)
    axes.stairs(every, edges, fill=True, color=BLUE, alpha=0.45, linewidth=0)
    axes.stairs(worst, edges, fill=True, color=ORANGE, linewidth=0, label="Worst 10%")
    downside = decision.outcomes()["cvar"]
    axes.axvline(downside, color=INK, linestyle=":", linewidth=1.2, label="Downside")
    axes.axvline(decision.projects["emv"].sum(), color=INK, linewidth=1, label="EMV")
    axes.set(xlabel=label, ylabel="Chance")
    thousands(axes.xaxis, bins=5)
    percent(axes.yaxis)
    _legend_above(axes)


def draw_trade_off(axes: Any, decision: Decision) -> None:
    """Plot EMV against downside for the frontier's portfolios and for this one."""
    front, plan = decision.front, case_of(decision).plan
    beaten = np.setdiff1d(np.arange(len(front)), front.contenders)
    others = front.contenders[front.contenders + 1 != decision.number]
    for places, size, colour, label in (
        (others, 16, BLUE, "Other efficient portfolios"),
        (beaten, 8, GREY, "Lower on both axes"),
    ):
        if len(places):
            downside, emv = front.cvar[places], front.emv[places]
            axes.scatter(downside, emv, size, colour, linewidths=0, label=label)
    axes.scatter(
        decision.outcomes()["cvar"],
        decision.projects["emv"].sum(),
        170,
        ORANGE,
        marker="*",
        edgecolors=INK,
        linewidths=0.7,
        label="This one",
        zorder=4,
    )
    axes.set(xlabel=downside_label(plan), ylabel=emv_label(plan))
    axes.margins(0.07, 0.12)
    thousands(axes.xaxis, axes.yaxis, bins=4)
    _legend_above(axes)


def _legend_above(axes: Any) -> None:
    axes.legend(
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=3,
        borderaxespad=0,
        columnspacing=0.9,
        handlelength=1.4,
        handletextpad=0.3,
    )


@once_each
def overview(decision: Decision) -> View:
    """Draw the two plots side by side, leaving out one that would say nothing."""
    panels, subjects = [], []
    if np.ptp(decision.trials.value):
        panels.append(draw_npv)
        subjects.append("range of NPV")
    if len(decision.front) > 1:
        panels.append(draw_trade_off)
        subjects.append("efficient frontier")
    if not panels:
        return View()
    description = f"The {' and the '.join(subjects)}"
    with drawing(case_of(decision), description, 1, len(panels), 2.3) as page:
        for draw, axes in zip(panels, page.axes, strict=True):
            draw(axes, decision)
    return View(page.picture)
