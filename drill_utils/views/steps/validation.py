"""Views of notebook 09: the model against the paper and against what was drilled."""

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from drill_utils.decision.validation import (
    discoveries,
    known_outcomes,
    share_of_published,
)
from drill_utils.portfolio.front import Front
from drill_utils.solvers.solve import solve
from drill_utils.views.drawing import (
    BLUE,
    GREY,
    INK,
    drawing,
    front_axes,
    label_points,
    percent,
    project_rows,
)
from drill_utils.views.page import View, bullets, table
from drill_utils.views.report.fronts import tier_picks
from drill_utils.words import amount, counted, listing

_PAPERS = "Overall pick"


def published_portfolios(front: Front) -> View:
    """The fronts under both EMV rules, with the published portfolios, if the case has any, laid over them."""
    assessment, plan = front.assessment, front.model.plan
    options = assessment.case.tables["published_options"]
    # The paper's risk is spread, so only a spread front can be compared with it.
    measure = "spread" if len(options) else plan.risk
    fronts = {
        rule: front
        if (rule, measure) == (plan.emv, plan.risk)
        else solve(assessment.changed({"emv": rule, "risk": measure}))
        for rule in ("loss-on-failure", "by-stage")
    }
    with drawing(
        assessment.case, "The fronts under both EMV rules", height=4.2
    ) as page:
        axes = page.axes[0]
        for (rule, each), colour in zip(fronts.items(), (BLUE, GREY), strict=True):
            axes.scatter(
                each.risk,
                each.emv,
                14,
                colour,
                label=f"{rule}, {'proved' if each.proved else 'best found'}",
            )
        if len(options):
            axes.scatter(
                options["risk"],
                options["emv"],
                45,
                INK,
                marker="x",
                label="Published portfolios",
            )
        front_axes(axes, plan, measure)
        axes.margins(0.05, 0.1)
        page.legend()
        if len(options):
            spots = np.vstack(
                [
                    options[["risk", "emv"]],
                    *(
                        np.column_stack([each.risk, each.emv])
                        for each in fronts.values()
                    ),
                ]
            )
            label_points(
                axes,
                [(row.risk, row.emv, row.option) for row in options.itertuples()],
                spots,
            )
    if options.empty:
        return View(
            page.picture,
            "This case has no published portfolios to lay over the fronts.",
        )
    rows = options.assign(
        **{rule: share_of_published(each) for rule, each in fronts.items()}
    )
    ranges = [
        f"Under {rule}, the front reaches {rows[rule].min():.0%} to {rows[rule].max():.0%} of the published EMV "
        "at the same risk."
        for rule in fronts
        if rows[rule].notna().any()
    ]
    headers = {"option": "Published portfolio", "emv": "EMV", "risk": "Spread risk"} | {
        rule: f"Reached, {rule}" for rule in fronts
    }
    return View(
        page.picture, bullets(ranges), table(rows, headers, percent=list(fronts))
    )


def real_plan(front: Front) -> View:
    """The paper's picks and our recommendation, project by project, against what is known of the real plan."""
    known, names = known_outcomes(front), front.model.names
    planned, success = known["planned"].to_numpy(), known["success"].to_numpy()
    if np.isnan(planned).all():
        return View("This case does not say which projects were really planned.")
    numbers = {_PAPERS: front.picks["overall", "ideal"]}
    numbers |= {
        f"{tier.capitalize()} risk": place for tier, place in tier_picks(front).items()
    }
    numbers["Recommended"] = front.recommended
    picks = {name: front.portfolios[place] for name, place in numbers.items()}
    order = np.lexsort((-np.nan_to_num(success, nan=0.5), -planned))[
        : (~np.isnan(planned)).sum()
    ]
    results = {
        "Really drilled: success": success == 1,
        "Really drilled: failure": success == 0,
        "Really drilled: result unknown": np.isnan(success),
    }
    with project_rows(
        front.assessment.case, "The picks against the real plan", list(names[order])
    ) as (
        page,
        parts,
    ):
        for axes, places in parts:
            for (label, matches), marker in zip(results.items(), "oX_", strict=True):
                rows = places[(matches & (planned == 1))[order[places]]]
                axes.scatter(
                    np.zeros(len(rows)),
                    rows,
                    30,
                    INK,
                    marker=marker,
                    label=label if (matches & (planned == 1)).any() else None,
                )
            for column, chosen in enumerate(picks.values(), 1):
                rows = places[chosen[order[places]]]
                axes.scatter(
                    np.full(len(rows), column),
                    rows,
                    30,
                    BLUE,
                    marker="s",
                    label="Chosen" if column == 1 else None,
                )
            axes.set_xticks(
                range(len(picks) + 1),
                [name.replace(" ", "\n") for name in ("Real plan", *picks)],
            )
            axes.set_xlim(-0.5, len(picks) + 0.5)
            axes.grid(axis="y", visible=True)
        page.legend()
    groups = {
        "Drilled, succeeded": (planned == 1) & (success == 1),
        "Drilled, failed": (planned == 1) & (success == 0),
        "Not drilled": planned == 0,
    }
    counts = pd.DataFrame(
        {
            "group": name,
            "known": members.sum(),
            **{tier: (members & chosen).sum() for tier, chosen in picks.items()},
        }
        for name, members in groups.items()
    )
    chosen, mandatory = picks[_PAPERS], front.model.projects["mandatory"].to_numpy()
    listed = set(front.assessment.table["name"])
    absent = [
        name
        for name in front.assessment.case.tables["outcomes"]["project"]
        if name not in listed
    ]
    findings = {
        "Agrees: the real plan and the overall pick both hold": names[
            (planned == 1) & chosen
        ],
        "Of those, mandatory and so no test of the model": names[
            (planned == 1) & chosen & mandatory
        ],
        "Of those, failed when drilled": names[groups["Drilled, failed"] & chosen],
        "Differs: the pick leaves out these real failures": names[
            groups["Drilled, failed"] & ~chosen
        ],
        "Differs: the pick leaves out these real successes": names[
            groups["Drilled, succeeded"] & ~chosen
        ],
        "Differs: the pick takes these, which were not drilled, so their result is unknown": names[
            (planned == 0) & chosen
        ],
        "Untestable: in the outcomes but not in the list": absent,
    }
    return View(
        page.picture,
        table(
            counts,
            {"group": "In the real plan", "known": "Projects"}
            | {tier: tier for tier in picks},
        ),
        bullets(
            [
                *(
                    f"{words}: {listing(members, 20)}."
                    for words, members in findings.items()
                    if len(members)
                ),
                f"Untestable: nothing is known of the plan for {np.isnan(planned).sum()} of the "
                f"{counted(len(names), 'project')}.",
            ]
        ),
    )


def real_discoveries(front: Front) -> View:
    """The picks' real discoveries, against ranking by EMV, ranking by chance and random feasible portfolios."""
    success = known_outcomes(front)["success"][
        front.model.projects["wells"].to_numpy() > 0
    ]
    if success.isna().all():
        return View("This case has no results of wells to count.")
    rows, by_lot = discoveries(front)
    headers = {
        "choice": "Way to choose",
        "emv": "EMV",
        "known": "Projects with a known result",
    }
    counts = table(
        rows,
        headers
        | {
            "expected": "Discoveries expected of those",
            "discoveries": "Real discoveries",
        },
        mixed=("known", "discoveries"),
    )
    if success.isna().any():
        return View(
            counts,
            f"Results are known for only {success.notna().sum()} of the {len(success)} projects with wells, "
            "so these counts cannot rank the ways to choose.",
        )
    with drawing(
        front.assessment.case,
        "Real discoveries by way of choosing",
        2,
        height=4.2,
        sharex=True,
    ) as page:
        named, lots = page.axes
        named.barh(
            rows["choice"],
            rows["discoveries"],
            color=np.where(rows["is_ours"], BLUE, GREY),
        )
        named.invert_yaxis()
        numbers, times = np.unique(by_lot, return_counts=True)
        lots.bar(numbers, times / len(by_lot), color=GREY)
        lots.set(xlabel="Real discoveries", ylabel="Share of random\nportfolios")
        lots.xaxis.set_major_locator(MaxNLocator(integer=True))
        percent(lots.yaxis)
    ours, theirs = (
        f"{amount(found)}, which {np.mean(by_lot >= found):.0%}"
        for found in rows["discoveries"].iloc[:2]
    )
    return View(
        page.picture,
        counts,
        f"The paper's overall pick makes {theirs} of {len(by_lot)} random feasible portfolios match or beat; our "
        f"recommendation makes {ours} do. Both seek value at a given risk, not discoveries, and this is one sample.",
    )
