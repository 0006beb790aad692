"""Views of notebook 03: how factors move together, and the chance of success."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from drill_utils.assessment.assess import Assessment
from drill_utils.method.sampling import summarise
from drill_utils.views.drawing import (
    BLUE,
    INK,
    KIND_COLOURS,
    drawing,
    kind_legend,
    percent,
    project_rows,
    short,
)
from drill_utils.views.page import View, table
from drill_utils.views.picker import pick_project, with_factors


def _draw_matrix(axes: Any, matrix: np.ndarray, factors: list[str], title: str) -> None:
    axes.imshow(matrix, cmap="RdBu", vmin=-1, vmax=1, aspect="auto")
    has_room_for_numbers = len(matrix) <= 8
    for (row, column), value in np.ndenumerate(matrix):
        if not has_room_for_numbers:
            break
        axes.text(
            column,
            row,
            f"{value:z.2f}",
            ha="center",
            va="center",
            fontsize=8,
            color="white" if abs(value) > 0.6 else INK,
        )
    axes.set_xticks(range(len(factors)), factors, rotation=35, ha="right")
    axes.set_yticks(range(len(factors)), factors)
    axes.set_title(title)
    axes.grid(visible=False)


def _correlations(assessment: Assessment, name: str) -> View:
    dependence = assessment.dependence
    factors = [short(factor) for factor in assessment.case.plan.geology.factors]
    achieved = (
        pd.DataFrame(assessment.prospects[name].factor_draws())
        .corr(method="spearman")
        .to_numpy()
    )
    matrices = {
        "As found": dependence.asked,
        "Target, after repair": dependence.target,
        f"Achieved for {short(name)}": achieved,
    }
    with drawing(
        assessment.case,
        "Rank correlations of the factors",
        columns=3,
        height=3.3,
        sharey=True,
    ) as page:
        for axes, (title, matrix) in zip(page.axes, matrices.items(), strict=True):
            _draw_matrix(axes, matrix, factors, title)
    miss = np.abs(achieved - dependence.target).max()
    repair = f"The repair changed no correlation by more than {dependence.moved:.3f}."
    if dependence.moved < 0.0005:
        repair = "It needed no repair."
    return View(
        page.picture,
        f"Source of the matrix: {dependence.source}. {repair} "
        f"The draws are within {miss:.3f} of the target.",
    )


def correlations(assessment: Assessment, project: str = "") -> View:
    """Show the factors' rank correlations: as found, as repaired and as drawn.

    Parameters
    ----------
    assessment : Assessment
        From `open_case` or `assess`.
    project : str, optional
        The name of the project to show first. A drop-down offers the others.

    Returns
    -------
    View
        Three matrices of correlations from -1 to 1, and how far they differ.
    """
    return pick_project(
        assessment,
        _correlations,
        with_factors(assessment),
        project,
        "estimates of its factors",
    )


def _gpos_tails(assessment: Assessment, name: str) -> View:
    prospect = assessment.prospects[name]
    apart = replace(prospect, correlation=np.eye(len(prospect.correlation)))
    draws = {"Correlated": prospect.gpos_draws(), "Independent": apart.gpos_draws()}
    edges = np.histogram_bin_edges(np.concatenate(list(draws.values())), 50)
    with drawing(
        assessment.case, f"GPoS of {name}, with and without correlation", height=3.2
    ) as page:
        axes = page.axes[0]
        axes.hist(draws["Correlated"], edges, color=BLUE, alpha=0.4, label="Correlated")
        axes.hist(
            draws["Independent"],
            edges,
            histtype="step",
            color=INK,
            linestyle="--",
            label="Independent",
        )
        for values, colour, style in zip(
            draws.values(), (BLUE, INK), ("-", "--"), strict=True
        ):
            for tail in np.quantile(values, [0.1, 0.9]):
                axes.axvline(tail, color=colour, linestyle=style, linewidth=1)
        axes.set(
            xlabel=f"GPoS of {short(name)}; the vertical lines are P90 and P10",
            ylabel="Draws",
        )
        percent(axes.xaxis)
        page.legend()
    rows = pd.DataFrame(
        {"factors": label, **summarise(values)} for label, values in draws.items()
    )
    headers = {
        "factors": "Factors",
        "mean": "Mean",
        "sd": "Standard deviation",
        "p90": "P90",
        "p50": "P50",
        "p10": "P10",
    }
    formats = dict.fromkeys(list(headers)[1:], "{:.1%}".format)
    formats["error"] = "{:.2%}".format
    headers["error"] = "Sampling error of the mean, at most"
    return View(page.picture, table(rows, headers, formats=formats))


def gpos_tails(assessment: Assessment, project: str = "") -> View:
    """Compare a project's GPoS under correlated factors and independent ones.

    Parameters
    ----------
    assessment : Assessment
        From `open_case` or `assess`.
    project : str, optional
        The name of the project to show first. A drop-down offers the others.

    Returns
    -------
    View
        The two distributions, and their means and quantiles as chances.
    """
    return pick_project(
        assessment,
        _gpos_tails,
        with_factors(assessment),
        project,
        "estimates of its factors",
    )


def chances(assessment: Assessment) -> View:
    """Plot every project's chance of geological success.

    Parameters
    ----------
    assessment : Assessment
        From `open_case` or `assess`.

    Returns
    -------
    View
        Each GPoS, with its range from P90 to P10 where it was derived.
    """
    projects = assessment.table.assign(
        shown=assessment.table["gpos"].fillna(assessment.table["pos_before"])
    )
    projects = projects.sort_values("shown", ascending=False, kind="stable")
    with project_rows(
        assessment.case, "GPoS of each project", list(projects["name"])
    ) as (page, parts):
        for axes, places in parts:
            part = projects.iloc[places]
            colours = part["kind"].map(KIND_COLOURS)
            axes.hlines(
                places,
                part["gpos_p90"],
                part["gpos_p10"],
                colors=colours,
                linewidth=3,
                alpha=0.4,
            )
            axes.scatter(part["shown"], places, c=colours, s=16)
            axes.set(xlabel="Chance: mean, P90 to P10", xlim=(0, 1))
            percent(axes.xaxis)
        kind_legend(page, projects["kind"])
    return View(page.picture)
