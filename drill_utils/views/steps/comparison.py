"""Views of notebook 08: the algorithms against the true front."""

import numpy as np
import pandas as pd

from drill_utils.method.metrics import hypervolume_share
from drill_utils.solvers.baselines.comparison import (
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
from drill_utils.views.page import View, bullets, small_print, table
from drill_utils.words import counted, listing

_COLOURS = dict(
    zip(ALGORITHMS, (INK, BLUE, ORANGE, GREEN, RED, PINK, SKY), strict=True)
)
_SIGNIFICANT = 0.05
_SHORT = " This is less than the paper's budget, which favours an algorithm that starts fast."
_HEADERS = {
    "algorithm": "Algorithm",
    "hypervolume": "Hypervolume",
    "worst": "Worst seed",
    "best": "Best seed",
    "igd": "IGD",
}
_HEADERS |= {
    "spacing": "Spacing",
    "true_points": "True points",
    "evaluations": "Evaluations",
    "seconds": "Seconds",
    "p": "p",
}


def _scores(comparison: Comparison, rows: pd.DataFrame, helped: bool) -> View:
    budget = comparison.budget
    truth = (
        "the proved front"
        if comparison.is_exact
        else "the best of all runs together, since the front is not proved"
    )
    return View(
        table(rows, _HEADERS),
        small_print(
            f"Medians of {counted(budget['seeds'], 'seed')} at {budget['population']} × {budget['generations']} "
            f"generations (the paper: 100 × 500), against {truth} ({counted(len(comparison.truth), 'point')}). "
            f"Seeded ends and the archive go to {'every' if helped else 'no'} algorithm; auto is the product's "
            "default, not a contestant."
            + (
                _SHORT
                if budget["population"] * budget["generations"] < 100 * 500
                else ""
            )
        ),
    )


def _verdicts(rows: pd.DataFrame) -> list[str]:
    ours, rivals = rows.iloc[0], rows.iloc[1:-1]
    clear = rivals[rivals["p"] < _SIGNIFICANT]
    return [
        f"{OE} is clearly ahead of: {listing(clear['algorithm'][clear['hypervolume'] < ours['hypervolume']])}. "
        f"Clearly behind: {listing(clear['algorithm'][clear['hypervolume'] > ours['hypervolume']])}. Too close to "
        f"call with these seeds: {listing(rivals['algorithm'][rivals['p'] >= _SIGNIFICANT])}."
    ]


def algorithm_table(comparison: Comparison, *, helped: bool) -> View:
    """The paper's table. `helped` gives every algorithm the seeded ends and the archive; otherwise none has them."""
    rows = comparison.table(list(ALGORITHMS), helped)
    order = list(
        rows.iloc[:-1].sort_values("hypervolume", ascending=False, kind="stable")[
            "algorithm"
        ]
    )
    volumes = rows.set_index("algorithm")["hypervolume"][
        list(PAPER_ORDER_2023)
    ].to_numpy()
    agreeing = int(np.triu(volumes[:, None] > volumes[None, :]).sum())
    leads = "is" if (volumes[0] > volumes[1:]).all() else "is not"
    return View(
        _scores(comparison, rows, helped),
        bullets(
            [
                f"Order here: {listing(order)}. The paper's order for 2023: {listing(PAPER_ORDER_2023)}.",
                f"The paper's ranking {'holds' if agreeing == 21 else 'does not hold in full'}: {agreeing} of the "
                f"21 pairs fall its way, and {OE} {leads} first.",
                *_verdicts(rows),
            ]
        ),
    )


def algorithm_fronts(comparison: Comparison, *, helped: bool) -> View:
    """Each algorithm's median run over the true front."""
    case, truth = comparison.assessment.case, comparison.truth
    runs = [comparison.runs_by(label, helped) for label in ALGORITHMS]
    medians = [
        each[np.argsort(comparison.shares(each))[len(each) // 2]] for each in runs
    ]
    with drawing(
        case, "Each algorithm's front", 2, 4, height=4.8, sharex=True, sharey=True
    ) as page:
        for axes, run in zip(page.axes, [*medians, comparison.auto], strict=True):
            axes.scatter(
                truth[:, 1],
                truth[:, 0],
                16,
                "#cfcfcf",
                label="True front" if comparison.is_exact else "Best of all runs",
            )
            axes.scatter(
                run.points[:, 1],
                run.points[:, 0],
                4,
                BLUE,
                label="Found, in the median run",
            )
            axes.set_title(run.label + ("" if len(run.points) else ": none feasible"))
            front_axes(axes, case.plan, bins=2)
            axes.set_xlabel(axes.get_xlabel().partition(":")[0])
            thousands(axes.yaxis, bins=4)
            axes.label_outer()
        page.legend()
    return View(page.picture)


def algorithm_progress(comparison: Comparison) -> View:
    """Median hypervolume by generation, with and without help."""
    steps = np.unique(np.linspace(0, comparison.budget["generations"], 101).astype(int))
    with drawing(
        comparison.assessment.case, "Hypervolume by generation", columns=2, height=3.8
    ) as page:
        for axes, helped in zip(page.axes, (False, True), strict=True):
            for (label, colour), style in zip(
                _COLOURS.items(), ["-", "-", "--", "-.", ":", "--", "-."], strict=True
            ):
                shares = [
                    [
                        hypervolume_share(
                            run.history[min(step, len(run.history) - 1)],
                            comparison.truth,
                        )
                        for step in steps
                    ]
                    for run in comparison.runs_by(label, helped)
                ]
                axes.plot(
                    steps,
                    np.median(shares, axis=0),
                    style,
                    color=colour,
                    linewidth=2 if label == OE else 1.2,
                    label=label,
                )
            axes.set(
                title="All with seeded ends and archive" if helped else "As published",
                xlabel="Generation",
                ylabel="Share of the true hypervolume",
            )
            percent(axes.yaxis)
        page.legend()
    return View(page.picture)


def algorithm_coverage(comparison: Comparison) -> View:
    """Set coverage between OE-NSGA-II and each rival, both ways."""
    rivals, places = list(ALGORITHMS)[1:], np.arange(len(ALGORITHMS) - 1)
    with drawing(
        comparison.assessment.case,
        "Set coverage",
        columns=2,
        height=3.2,
        sharey=True,
        sharex=True,
    ) as page:
        for axes, helped in zip(page.axes, (False, True), strict=True):
            ours, theirs = np.array(
                [comparison.coverage(label, helped) for label in rivals]
            ).T
            axes.barh(
                places - 0.2,
                ours,
                0.4,
                color=BLUE,
                label=f"Its points that {OE} dominates",
            )
            axes.barh(
                places + 0.2,
                theirs,
                0.4,
                color=GREY,
                label=f"{OE}'s points that it dominates",
            )
            axes.set(
                title="All with seeded ends and archive" if helped else "As published",
                xlabel="Mean share of points",
                xlim=(0, 1),
                ylim=(5.6, -0.6),
            )
            axes.set_yticks(places, rivals)
            percent(axes.xaxis)
        page.legend()
    return View(page.picture)


def ablation(comparison: Comparison) -> View:
    """OE-NSGA-II with its parts taken away, down to plain NSGA-II."""
    labels = [OE, *ABLATIONS, "NSGA-II"]
    rows = comparison.table(labels, helped=False)
    with drawing(
        comparison.assessment.case, "Where the lead comes from", height=2.9
    ) as page:
        axes = page.axes[0]
        for place, label in enumerate(labels):
            shares = comparison.shares(comparison.runs_by(label, False))
            axes.scatter(
                shares,
                [place] * len(shares),
                22,
                BLUE,
                alpha=0.5,
                label="One seed" if label == OE else None,
            )
            axes.scatter(
                np.median(shares),
                place,
                180,
                INK,
                marker="|",
                label="Median" if label == OE else None,
            )
        axes.set_yticks(range(len(labels)), labels)
        axes.set(xlabel="Share of the true hypervolume", ylim=(len(labels) - 0.5, -0.5))
        percent(axes.xaxis)
        page.legend()
    median = rows.set_index("algorithm")["hypervolume"] * 100
    repaired = median["NSGA-II, same start and repair"]
    steps = (
        "In points of hypervolume: the start and repair change NSGA-II's result by "
        f"{repaired - median['NSGA-II']:+.1f}, the two operators by a further {median[OE] - repaired:+.1f}, and "
        f"the literal form differs from the sampled by {median['Literal form'] - median[OE]:+.1f}."
    )
    return View(
        page.picture,
        _scores(comparison, rows, helped=False),
        bullets([steps, *_verdicts(rows)]),
    )
