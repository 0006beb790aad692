"""The two plots of a decision: its simulated years, and its place among the other portfolios."""

from typing import Any

import numpy as np

from drill_utils.decision.decision import Decision
from drill_utils.views.drawing import BLUE, GREY, INK, ORANGE, percent, thousands

_TAIL = 0.005


def draw_years(axes: Any, decision: Decision) -> None:
    """A rare giant would squeeze all other years into one bar, so the last bar takes in the very best."""
    value, result = np.sort(decision.years.value), decision.outcomes()
    top = value[int((1 - _TAIL) * len(value))]
    is_cut = value[0] < top and value[-1] - top > 0.3 * (top - value[0])
    shown, worst = np.minimum(value, top) if is_cut else value, round(len(value) / 10)
    edges = np.histogram_bin_edges(shown, 45)
    bad, every = (
        np.histogram(years, edges)[0] / len(value) for years in (shown[:worst], shown)
    )
    axes.stairs(every, edges, fill=True, color=BLUE, alpha=0.45, linewidth=0)
    axes.stairs(bad, edges, fill=True, color=ORANGE, linewidth=0, label="Worst tenth")
    axes.axvline(
        result["cvar"], color=INK, linestyle=":", linewidth=1.2, label="The bad year"
    )
    axes.axvline(decision.projects["emv"].sum(), color=INK, linewidth=1, label="Mean")
    beyond = f"; the last bar holds the best {_TAIL:.1%}" if is_cut else ""
    axes.set(
        xlabel=f"Value ({decision.front.model.plan.currency}){beyond}",
        ylabel="Share of years",
    )
    thousands(axes.xaxis, bins=5)
    percent(axes.yaxis)
    _legend_above(axes)


def draw_trade_off(axes: Any, decision: Decision) -> None:
    front, money = decision.front, decision.front.model.plan.currency
    beaten = np.setdiff1d(np.arange(len(front)), front.contenders)
    if len(beaten):
        axes.scatter(
            front.cvar[beaten],
            front.emv[beaten],
            8,
            GREY,
            linewidths=0,
            label="Beaten in both",
        )
    others = front.contenders[front.contenders + 1 != decision.number]
    if len(others):
        axes.scatter(
            front.cvar[others], front.emv[others], 16, BLUE, label="Other choices"
        )
    spot = decision.outcomes()["cvar"], decision.projects["emv"].sum()
    axes.scatter(
        *spot,
        170,
        ORANGE,
        marker="*",
        edgecolors=INK,
        linewidths=0.7,
        label="This one",
        zorder=4,
    )
    axes.set(
        xlabel=f"The bad year ({money}): higher is safer", ylabel="Mean value (EMV)"
    )
    axes.margins(0.07, 0.12)
    thousands(axes.xaxis, axes.yaxis, bins=4)
    _legend_above(axes)


def _legend_above(axes: Any) -> None:
    axes.legend(
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=3,
        borderaxespad=0,
        columnspacing=1.2,
        handletextpad=0.4,
    )
