"""Views of notebook 04: how much a success finds."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter
from scipy import special

from drill_utils.assessment.assess import Assessment
from drill_utils.assessment.prospect import Prospect
from drill_utils.assessment.reserves import LEVELS, tornado
from drill_utils.case.schema import FLUIDS
from drill_utils.method.reserves import swanson_mean
from drill_utils.method.sampling import summarise
from drill_utils.views.drawing import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    drawing,
    percent,
    short,
    thousands,
)
from drill_utils.views.page import View, table
from drill_utils.views.picker import pick_project
from drill_utils.words import amount

_CURVE = np.linspace(0, 1, 401)

_RULED = np.array([0.01, 0.1, 0.5, 0.9, 0.99])


def _mark_levels(axes: Any, summary: dict[str, float], heights: Any) -> None:
    for name, height in zip(LEVELS, heights, strict=True):
        axes.plot(summary[name], height, "o", color=INK, markersize=4)
        words = f"{name.upper()} {amount(summary[name])}"
        axes.annotate(
            words,
            (summary[name], height),
            (7, 2),
            textcoords="offset points",
            fontsize=8,
        )


def draw_exceedance(axes: Any, draws: np.ndarray, label: str) -> None:
    """Draw the chance of more than each value, with P90, P50 and P10 marked."""
    axes.plot(np.quantile(draws, _CURVE), 1 - _CURVE, color=BLUE)
    _mark_levels(axes, summarise(draws), (0.9, 0.5, 0.1))
    axes.set(xlabel=label, ylabel="Chance of more", ylim=(0, 1.03))
    thousands(axes.xaxis, bins=5)
    percent(axes.yaxis)


def _draw_tornado(axes: Any, prospect: Prospect, fluid: str, label: str) -> None:
    centre, swings = tornado(prospect, fluid)
    for side, (colour, name) in enumerate(
        ((GREY, "Input at its P90"), (BLUE, "Input at its P10"))
    ):
        widths = [ends[side] - centre for ends in swings.values()]
        axes.barh(range(len(swings)), widths, 0.65, centre, color=colour, label=name)
    axes.set_yticks(range(len(swings)), [name.replace("_", " ") for name in swings])
    axes.axvline(centre, color=INK, linewidth=1)
    uncorrected = "" if prospect.record is None else ", before calibration"
    axes.set_xlabel(label + uncorrected if swings else "Every input is a single number")
    axes.use_sticky_edges = False
    thousands(axes.xaxis, bins=5)


def _label(assessment: Assessment, name: str, fluid: str) -> str:
    unit = assessment.case.plan.units.of(fluid)
    return f"{fluid.capitalize()} in {short(name)} ({unit})"


def _summaries(assessment: Assessment, draws: dict[str, np.ndarray]) -> pd.DataFrame:
    units = assessment.case.plan.units
    rows = pd.DataFrame(
        {"fluid": f"{fluid} ({units.of(fluid)})", **summarise(each)}
        for fluid, each in draws.items()
    )
    return rows.assign(swanson=swanson_mean(*(rows[level] for level in LEVELS)))


def _volumes(assessment: Assessment, name: str) -> View:
    prospect = assessment.prospects[name]
    draws = prospect.volume_draws()
    with drawing(
        assessment.case,
        f"Volumes of {name}",
        len(draws),
        2,
        height=0.6 + 2.6 * len(draws),
    ) as page:
        tornadoes = []
        for (fluid, volumes), left, right in zip(
            draws.items(), page.axes[::2], page.axes[1::2], strict=True
        ):
            label = _label(assessment, name, fluid)
            draw_exceedance(left, volumes, label)
            if fluid in prospect.estimates:
                right.hist(volumes, 60, color=BLUE, alpha=0.4)
                right.set(xlabel=f"{label}, from its P90, P50 and P10", ylabel="Draws")
                thousands(right.xaxis, right.yaxis, bins=5)
            else:
                _draw_tornado(right, prospect, fluid, label)
                tornadoes.append(right)
        if tornadoes:
            page.legend(tornadoes[0])
    headers = {"fluid": name, "mean": "Mean"} | {
        level: level.upper() for level in LEVELS
    }
    return View(
        page.picture,
        table(
            _summaries(assessment, draws),
            headers | {"error": "Sampling error of the mean, at most"},
        ),
    )


def volumes(assessment: Assessment, project: str = "") -> View:
    """Show how much a project finds if it succeeds, and which input matters most.

    Parameters
    ----------
    assessment : Assessment
        From `open_case` or `assess`.
    project : str, optional
        The name of the project to show first. A drop-down offers the others.

    Returns
    -------
    View
        An exceedance curve and a tornado chart for each fluid, in the plan's units of
        oil and gas.
    """
    eligible = [
        name for name, prospect in assessment.prospects.items() if prospect.fluids
    ]
    eligible.sort(key=lambda name: not assessment.prospects[name].has_uncertain_volume)
    return pick_project(assessment, _volumes, eligible, project, "volume estimates")


def _draw_log_probability(axes: Any, draws: np.ndarray, label: str) -> None:
    summary, scores = summarise(draws), np.linspace(-2.6, 2.6, 105)
    low, middle, high = (summary[level] for level in LEVELS)
    curve = np.quantile(draws, special.ndtr(scores))
    straight = np.sqrt(low * high) * (high / low) ** (scores / (2 * special.ndtri(0.9)))
    axes.plot(
        np.where(curve > 0, curve, np.nan), -scores, color=BLUE, label="The draws"
    )
    axes.plot(
        straight, -scores, ":", color=GREY, label="Uncut lognormal through P90 and P10"
    )
    axes.axvline(summary["mean"], color=INK, linewidth=1, label="Mean of the draws")
    axes.axvline(
        swanson_mean(low, middle, high),
        color=ORANGE,
        linestyle="--",
        label="Swanson's mean",
    )
    axes.plot(
        [low, middle, high],
        special.ndtri([0.9, 0.5, 0.1]),
        "o",
        color=INK,
        markersize=4,
    )
    axes.set(xscale="log", xlabel=f"{label}, on a log scale", ylabel="Chance of more")
    axes.set_yticks(
        special.ndtri(_RULED), [f"P{100 * chance:.0f}" for chance in _RULED]
    )
    decades = np.ptp(np.log10(axes.get_xlim()))
    if decades < 0.7:
        thousands(axes.xaxis, bins=5)
    else:
        axes.xaxis.set_major_locator(
            LogLocator(subs=(1, 2, 5) if decades < 2.5 else (1,))
        )
        axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: amount(value)))
    axes.xaxis.set_minor_formatter(NullFormatter())


def _ranged_fluids(row: Any) -> list[str]:
    return [fluid for fluid in FLUIDS if 0 < row[f"{fluid}_p90"] < row[f"{fluid}_p10"]]


def _log_probability(assessment: Assessment, name: str) -> View:
    fluids = _ranged_fluids(assessment.table.set_index("name").loc[name])
    draws = {
        fluid: each
        for fluid, each in assessment.prospects[name].volume_draws().items()
        if fluid in fluids
    }
    with drawing(
        assessment.case, f"Log-probability plot of {name}", columns=len(draws)
    ) as page:
        for axes, (fluid, volumes) in zip(page.axes, draws.items(), strict=True):
            _draw_log_probability(axes, volumes, _label(assessment, name, fluid))
        page.legend()
    rows = _summaries(assessment, draws).eval("ratio = p10 / p90")
    headers = (
        {"fluid": name}
        | {level: level.upper() for level in LEVELS}
        | {"ratio": "P10 / P90"}
    )
    return View(
        page.picture,
        table(
            rows, headers | {"mean": "Mean of the draws", "swanson": "Swanson's mean"}
        ),
    )


def log_probability(assessment: Assessment, project: str = "") -> View:
    """Plot a project's volumes on the axes that make a lognormal a straight line.

    Parameters
    ----------
    assessment : Assessment
        From `open_case` or `assess`.
    project : str, optional
        The name of the project to show first. A drop-down offers the others.

    Returns
    -------
    View
        The plot, with Swanson's mean beside the mean of the draws, in the plan's
        units of oil and gas.
    """
    rows = assessment.table.to_dict("records")
    eligible = [row["name"] for row in rows if _ranged_fluids(row)]
    return pick_project(
        assessment, _log_probability, eligible, project, "a range of volumes"
    )


def volume_table(assessment: Assessment) -> View:
    """List every volume that has a distribution.

    Parameters
    ----------
    assessment : Assessment
        From `open_case` or `assess`.

    Returns
    -------
    View
        Each project's mean, P90, P50 and P10 on success, in the plan's units of oil
        and gas.
    """
    projects = assessment.table.dropna(
        subset=[f"{fluid}_mean" for fluid in FLUIDS], how="all"
    )
    if projects.empty:
        return View("This case gives no range for any volume.")
    headers = {"name": assessment.case.terms.project.capitalize()}
    for fluid in (fluid for fluid in FLUIDS if projects[f"{fluid}_mean"].notna().any()):
        levels = {f"{fluid}_{level}": level.upper() for level in LEVELS}
        projects = projects.assign(
            **{
                f"{fluid}_swanson": swanson_mean(
                    *(projects[column] for column in levels)
                )
            }
        )
        headers[f"{fluid}_mean"] = (
            f"Mean {fluid} ({assessment.case.plan.units.of(fluid)})"
        )
        headers |= {f"{fluid}_swanson": "Swanson's mean"} | levels
    return View(table(projects, headers))
