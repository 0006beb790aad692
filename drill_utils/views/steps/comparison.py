"""Views of notebook 08: the algorithms against the true efficient frontier."""

import itertools
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from drill_utils.method.metrics import hypervolume_share
from drill_utils.solvers.study import (
    ABLATIONS,
    ALGORITHMS,
    OE,
    PAPER_ORDER_2023,
    Comparison,
)
from drill_utils.views.drawing import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PINK,
    RED,
    SKY,
    drawing,
    front_axes,
    percent,
    thousands,
)
from drill_utils.views.page import View, bullets, callout, small_print, table
from drill_utils.words import amount, counted, in_prose, percentage, roughly

_COLOURS = dict(
    zip(ALGORITHMS, (INK, BLUE, ORANGE, GREEN, RED, PINK, SKY), strict=True)
)
_SIGNIFICANT = 0.05
_LINE_STYLES = ("-", "-", "--", "-.", ":", "--", "-.")
_PUBLISHED_EFFORT = 100 * 500
_PLAIN = "NSGA-II, same start and repair"
_PANELS = {False: "As published", True: "With the same help for all"}
_HYPERVOLUME = "Hypervolume (true frontier = 100%)"
_HEADERS = {
    "algorithm": "Algorithm",
    "hypervolume": "Hypervolume",
    "worst": "Worst run",
    "best": "Best run",
    "igd": "IGD",
    "spacing": "Spacing",
    "true_points": "True points found",
    "evaluations": "Portfolios tried",
    "seconds": "Seconds",
    "p": "p",
}


def _effort(comparison: Comparison) -> str:
    budget = comparison.budget
    return f"{budget['population']} portfolios × {budget['generations']} generations"


def _is_short(comparison: Comparison) -> bool:
    budget = comparison.budget
    return budget["population"] * budget["generations"] < _PUBLISHED_EFFORT


def _scores(comparison: Comparison, rows: pd.DataFrame) -> View:
    truth = "the proved frontier"
    if not comparison.is_exact:
        truth = "the best of all runs together, since the frontier is not proved"
    formats: dict[str, Callable[[float], str]] = {}
    formats |= dict.fromkeys(("igd", "spacing"), roughly)
    formats |= dict.fromkeys(("true_points", "evaluations"), amount)
    formats |= dict.fromkeys(("seconds", "p"), partial(roughly, digits=2))
    percentages = ("hypervolume", "worst", "best")
    return View(
        table(rows, _HEADERS, percent=percentages, formats=formats),
        small_print(
            f"Medians of {counted(comparison.budget['seeds'], 'run')} of "
            f"{_effort(comparison)}, measured against {truth} "
            f"({counted(len(comparison.truth), 'point')}). The last row, auto, is our "
            "default method, and is shown only for reference."
        ),
    )


def _names(names: pd.Series | list[str]) -> str:
    """Join names, quoting any that holds a comma."""
    return in_prose(f"“{name}”" if "," in name else name for name in names)


def _differences(rows: pd.DataFrame) -> list[str]:
    """Say which gaps to OE-NSGA-II are too large to be luck."""
    ours, rivals = rows.iloc[0], rows.iloc[1:-1]
    is_clear = rivals["p"] < _SIGNIFICANT
    lead = ours["hypervolume"] - rivals["hypervolume"]
    groups = {
        "is clearly ahead of": is_clear & (lead > 0),
        "is clearly behind": is_clear & (lead < 0),
        "cannot be told apart, with so few runs, from": ~is_clear | (lead == 0),
    }
    return [
        f"{OE} {words} {_names(rivals['algorithm'][members])}."
        for words, members in groups.items()
        if members.any()
    ]


def _medians(rows: pd.DataFrame) -> pd.Series:
    """Give each contestant's median hypervolume, the highest first."""
    medians = rows.iloc[:-1].set_index("algorithm")["hypervolume"].round(9)
    return medians.sort_values(ascending=False, kind="stable")


def _ranking(medians: pd.Series) -> list[str]:
    """Rank those that scored, and set that beside the published order."""
    scored, blank = medians[medians > 0], list(medians.index[medians <= 0])
    lines = []
    if len(scored) > 1 and scored.nunique() == 1:
        lines.append(f"{_names(list(scored.index))} are level.")
    elif len(scored) > 1:
        ties = scored.groupby(scored, sort=False)
        order = ", ".join(" = ".join(tied.index) for _, tied in ties)
        lines.append(f"From best to worst: {order}.")
    elif len(scored):
        lines.append(f"Only {scored.index[0]} scored above 0.")
    if blank:
        lines.append(
            f"Not ranked, because the median run scored 0: {_names(blank)}. Such a run "
            "found no portfolio that meets the plan and lies near the frontier. More "
            "generations may change that."
        )
    published = scored[[name for name in PAPER_ORDER_2023 if name in scored]]
    pairs = list(itertools.combinations(published, 2))
    decided = [first > second for first, second in pairs if first != second]
    if decided:
        lines.append(
            "For their 2023 list, Min et al. (2026) give the order "
            f"{', '.join(PAPER_ORDER_2023)}. Pairs that fall the same way here: "
            f"{sum(decided)} of the {len(decided)} that can be ranked."
        )
    return lines


def algorithm_table(comparison: Comparison, *, helped: bool) -> View:
    """Tabulate each algorithm's measures, and rank those that scored.

    Parameters
    ----------
    comparison : Comparison
        From `compare_algorithms`.
    helped : bool
        Whether every algorithm had the frontier's two ends and the archive, or none.

    Returns
    -------
    View
        Medians over the seeds. IGD and spacing are in the plan's currency.
    """
    rows = comparison.table(list(ALGORITHMS), helped)
    medians = _medians(rows)
    lines = _ranking(medians)
    if medians.max() > 0:
        lines += _differences(rows)
    return View(_scores(comparison, rows), bullets(lines))


def _leaders(comparison: Comparison, helped: bool) -> str:
    medians = _medians(comparison.table(list(ALGORITHMS), helped))
    best = medians.iloc[0]
    leaders, others = medians[medians == best], medians[medians < best]
    if best <= 0:
        return "no algorithm scored above 0, so none can be ranked."
    if others.empty:
        return f"all are level, at {best:.1%} of the true hypervolume."
    verb = "leads" if len(leaders) == 1 else "lead"
    text = (
        f"{_names(list(leaders.index))} {verb}, at {best:.1%} of the true hypervolume."
    )
    if others.iloc[0] <= 0:
        return f"{text} All the others scored 0."
    return f"{text} The next best, {others.index[0]}, reaches {others.iloc[0]:.1%}."


def algorithm_verdict(comparison: Comparison) -> View:
    """Say in a few sentences how good the algorithms are on this case.

    Parameters
    ----------
    comparison : Comparison
        From `compare_algorithms`.

    Returns
    -------
    View
        The leaders with and without help, and what the default method achieved.
    """
    auto = comparison.auto
    seconds = f"{roughly(auto.seconds, 2)} s"
    if comparison.is_exact:
        default = f"found the whole frontier in {seconds}, and proved it complete."
    else:
        reached = percentage(comparison.hypervolumes([auto])[0])
        default = f"reached {reached} in {seconds}, but did not finish its proof."
    lines = [
        f"With the same help for all, {_leaders(comparison, helped=True)}",
        f"The default method, auto, {default}",
    ]
    if _is_short(comparison):
        lines.append(
            f"Each run had {_effort(comparison)}, where Min et al. (2026) allow "
            "100 × 500. So this study favours algorithms that start fast."
        )
    headline = f"As published, {_leaders(comparison, helped=False)}"
    return View(callout(headline), bullets(lines))


def algorithm_fronts(comparison: Comparison, *, helped: bool) -> View:
    """Plot each algorithm's median run over the true frontier.

    Parameters
    ----------
    comparison : Comparison
        From `compare_algorithms`.
    helped : bool
        Whether every algorithm had the frontier's two ends and the archive, or none.

    Returns
    -------
    View
        A panel for each algorithm, with EMV against risk in the plan's currency.
    """
    case, truth = comparison.assessment.case, comparison.truth
    runs = [comparison.runs_by(label, helped) for label in ALGORITHMS]
    medians = [
        each[np.argsort(comparison.hypervolumes(each))[len(each) // 2]] for each in runs
    ]
    with drawing(
        case, "Each algorithm's frontier", 2, 4, height=4.8, sharex=True, sharey=True
    ) as page:
        for axes, run in zip(page.axes, [*medians, comparison.auto], strict=True):
            axes.scatter(
                truth[:, 1],
                truth[:, 0],
                16,
                "#cfcfcf",
                label="True frontier" if comparison.is_exact else "Best of all runs",
            )
            axes.scatter(
                run.points[:, 1],
                run.points[:, 0],
                4,
                BLUE,
                label="Found, in the median run",
            )
            title = run.label
            if not len(run.points):
                title += ": none found"
            axes.set_title(title)
            front_axes(axes, case.plan, bins=2)
            axes.set_xlabel(axes.get_xlabel().partition(":")[0])
            thousands(axes.yaxis, bins=4)
            axes.label_outer()
        page.legend()
    return View(page.picture)


def _median_by_generation(
    comparison: Comparison, label: str, helped: bool, steps: np.ndarray
) -> np.ndarray:
    curves = []
    for run in comparison.runs_by(label, helped):
        reached = np.minimum(steps, len(run.history) - 1)
        fronts = [run.history[step] for step in reached]
        curves.append([hypervolume_share(each, comparison.truth) for each in fronts])
    return np.asarray(np.median(curves, axis=0))


def algorithm_progress(comparison: Comparison) -> View:
    """Plot how fast each algorithm approaches the true frontier.

    Parameters
    ----------
    comparison : Comparison
        From `compare_algorithms`.

    Returns
    -------
    View
        The median hypervolume by generation, with and without help.
    """
    steps = np.unique(np.linspace(0, comparison.budget["generations"], 101).astype(int))
    with drawing(
        comparison.assessment.case, "Hypervolume by generation", columns=2, height=3.8
    ) as page:
        for axes, (helped, title) in zip(page.axes, _PANELS.items(), strict=True):
            for label, style in zip(ALGORITHMS, _LINE_STYLES, strict=True):
                axes.plot(
                    steps,
                    _median_by_generation(comparison, label, helped, steps),
                    style,
                    color=_COLOURS[label],
                    linewidth=2 if label == OE else 1.2,
                    label=label,
                )
            axes.set(title=title, xlabel="Generation", ylabel=_HYPERVOLUME)
            percent(axes.yaxis)
        page.legend()
    return View(page.picture)


def algorithm_coverage(comparison: Comparison) -> View:
    """Plot the set coverage between OE-NSGA-II and each rival, both ways.

    Parameters
    ----------
    comparison : Comparison
        From `compare_algorithms`.

    Returns
    -------
    View
        The fraction of each side's points that the other beats, as a mean over seeds.
    """
    rivals, places = list(ALGORITHMS)[1:], np.arange(len(ALGORITHMS) - 1)
    with drawing(
        comparison.assessment.case,
        "Set coverage",
        columns=2,
        height=3.2,
        sharey=True,
        sharex=True,
    ) as page:
        for axes, (helped, title) in zip(page.axes, _PANELS.items(), strict=True):
            ours, theirs = np.array(
                [comparison.coverage(label, helped) for label in rivals]
            ).T
            axes.barh(
                places - 0.2,
                ours,
                0.4,
                color=BLUE,
                label=f"The rival's points that {OE} beats",
            )
            axes.barh(
                places + 0.2,
                theirs,
                0.4,
                color=GREY,
                label=f"{OE}'s points that the rival beats",
            )
            axes.set(
                title=title,
                xlabel="Points beaten, on average",
                xlim=(0, 1),
                ylim=(5.6, -0.6),
            )
            axes.set_yticks(places, rivals)
            percent(axes.xaxis)
        page.legend()
    return View(page.picture)


def ablation(comparison: Comparison) -> View:
    """Show OE-NSGA-II with its parts taken away, down to plain NSGA-II.

    Parameters
    ----------
    comparison : Comparison
        From `compare_algorithms`.

    Returns
    -------
    View
        Each variant's hypervolume, and what each part adds to it.
    """
    labels = [OE, *ABLATIONS, "NSGA-II"]
    rows = comparison.table(labels, helped=False)
    with drawing(
        comparison.assessment.case, "Where the lead comes from", height=2.9
    ) as page:
        axes = page.axes[0]
        for place, label in enumerate(labels):
            volumes = comparison.hypervolumes(comparison.runs_by(label, False))
            axes.scatter(
                volumes,
                [place] * len(volumes),
                22,
                BLUE,
                alpha=0.5,
                label="One run" if label == OE else None,
            )
            axes.scatter(
                np.median(volumes),
                place,
                180,
                INK,
                marker="|",
                label="Median" if label == OE else None,
            )
        axes.set_yticks(range(len(labels)), labels)
        axes.set(xlabel=_HYPERVOLUME, ylim=(len(labels) - 0.5, -0.5))
        percent(axes.xaxis)
        page.legend()
    median = rows.set_index("algorithm")["hypervolume"]
    steps = (
        f"Plain NSGA-II reaches {median['NSGA-II']:.1%} of the true hypervolume. With "
        f"the same start and repair it reaches {median[_PLAIN]:.1%}, and with the two "
        f"operators as well {median[OE]:.1%}. The literal form of those operators "
        f"reaches {median['Literal form']:.1%}."
    )
    return View(
        page.picture, _scores(comparison, rows), bullets([steps, *_differences(rows)])
    )
