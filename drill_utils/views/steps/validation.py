"""Views of notebook 09: the model against published results and real wells."""

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from drill_utils.decision.validation import (
    discoveries,
    fraction_of_published,
    hindsight,
    known_outcomes,
    known_wells,
)
from drill_utils.errors import InputError, NoPortfolioError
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
from drill_utils.views.page import Block, View, bullets, callout, small_print, table
from drill_utils.words import counted, in_prose, percentage

_OVERALL = "Overall pick"
_RULES = ("loss-on-failure", "by-stage")
_CLOSE = 0.15
"""The frontier counts as reproducing a published EMV within this fraction of it."""
_SIGNIFICANT = 0.05


def _front_under(front: Front, rule: str, measure: str) -> Front | None:
    """Solve under another EMV rule or measure of risk, if the plan allows that."""
    plan = front.model.plan
    if (rule, measure) == (plan.emv, plan.risk):
        return front
    # The frontier does not depend on the appetite, but a floor could refuse it.
    changes = {"emv": rule, "risk": measure, "appetite.bad_year": None}
    try:
        return solve(front.assessment.changed(changes))
    except (InputError, NoPortfolioError):
        return None


def _plot_published(
    front: Front, fronts: dict[str, Front], measure: str
) -> Block | None:
    case = front.assessment.case
    options = case.tables["published_options"]
    with drawing(case, "The frontier under both EMV rules", height=4.2) as page:
        axes = page.axes[0]
        for rule, each in fronts.items():
            colour = BLUE if rule == _RULES[0] else GREY
            label = f"{rule}, {'proved' if each.proved else 'best found'}"
            axes.scatter(each.risk, each.emv, 14, colour, label=label)
        if len(options):
            label = "Published portfolios"
            axes.scatter(
                options["risk"], options["emv"], 45, INK, marker="x", label=label
            )
        front_axes(axes, case.plan, measure)
        axes.margins(0.05, 0.1)
        page.legend()
        if len(options):
            spots = [np.column_stack([each.risk, each.emv]) for each in fronts.values()]
            labels = [(row.risk, row.emv, row.option) for row in options.itertuples()]
            label_points(axes, labels, np.vstack([options[["risk", "emv"]], *spots]))
    return page.picture


def _reach(rule: str, fractions: pd.Series) -> str:
    return (
        f"Under the rule {rule}, the frontier reaches {fractions.min():.0%} to "
        f"{fractions.max():.0%} of the published EMV at the same risk."
    )


def published_portfolios(front: Front) -> View:
    """Lay the published portfolios over the frontier, under both EMV rules.

    Parameters
    ----------
    front : Front
        From `solve`, on a case with the table `published_options`.

    Returns
    -------
    View
        The plot, and how much of each published EMV is reached at the same risk.
    """
    options = front.assessment.case.tables["published_options"]
    # The published risk is spread, so only a spread frontier can be compared with it.
    measure = "spread" if len(options) else front.model.plan.risk
    fronts, lines = {}, []
    for rule in _RULES:
        found = _front_under(front, rule, measure)
        if found is None:
            lines.append(f"This plan has no frontier under {rule} and {measure} risk.")
        else:
            fronts[rule] = found
    if not fronts:
        return View(bullets(lines))
    picture = _plot_published(front, fronts, measure)
    if options.empty:
        lines.append("This case has no published portfolios to compare with.")
        return View(picture, *lines)
    rows = options.copy()
    headers = {"option": "Published portfolio", "emv": "EMV", "risk": "Spread risk"}
    for rule, each in fronts.items():
        rows[rule] = fraction_of_published(each)
        headers[rule] = f"Reached under {rule}"
        if rows[rule].notna().any():
            lines.append(_reach(rule, rows[rule]))
    return View(picture, bullets(lines), table(rows, headers, percent=_RULES))


def _plot_real_plan(front: Front, picks: dict[str, np.ndarray]) -> Block | None:
    known = known_outcomes(front)
    planned, success = known["planned"].to_numpy(), known["success"].to_numpy()
    order = np.lexsort((-np.nan_to_num(success, nan=0.5), -planned))
    order = order[~np.isnan(planned[order])]
    results = (
        ("Drilled: success", "o", (planned == 1) & (success == 1)),
        ("Drilled: failure", "X", (planned == 1) & (success == 0)),
        ("Drilled: result unknown", "_", (planned == 1) & np.isnan(success)),
    )
    case, names = front.assessment.case, list(front.model.names[order])
    with project_rows(case, "The picks against the real plan", names) as (page, parts):
        for axes, places in parts:
            for label, marker, matches in results:
                if matches.any():
                    rows = places[matches[order[places]]]
                    first = np.zeros(len(rows))
                    axes.scatter(first, rows, 30, INK, marker=marker, label=label)
            for column, chosen in enumerate(picks.values(), 1):
                rows = places[chosen[order[places]]]
                label = "Chosen" if column == 1 else ""
                across = np.full(len(rows), column)
                axes.scatter(across, rows, 30, BLUE, marker="s", label=label)
            titles = [name.replace(" ", "\n") for name in ("Real plan", *picks)]
            axes.set_xticks(range(len(titles)), titles)
            axes.set_xlim(-0.5, len(picks) + 0.5)
            axes.grid(axis="y", visible=True)
        page.legend()
    return page.picture


def _against_real_plan(front: Front) -> list[str]:
    """Say where the recommended programme and the real plan agree and differ."""
    table, outcomes = front.assessment.table, front.assessment.case.tables["outcomes"]
    known = outcomes.set_index("project").reindex(table["name"])
    chosen = front.model.projects["project"][front.portfolios[front.recommended]]
    is_held, was_drilled = known.index.isin(chosen), known["planned"] == 1
    failed, succeeded = known["success"] == 0, known["success"] == 1
    groups = {
        "In both the real plan and the recommended programme": was_drilled & is_held,
        "Of those, mandatory, and so no test of the model": (
            was_drilled & is_held & table["mandatory"].to_numpy()
        ),
        "Real failures that the programme holds": failed & is_held,
        "Real failures that it leaves out": failed & ~is_held,
        "Real successes that it leaves out": succeeded & ~is_held,
        "In the programme but not drilled, so the result is unknown": (
            (known["planned"] == 0) & is_held
        ),
    }
    named = {words: known.index[members] for words, members in groups.items()}
    is_unlisted = ~outcomes["project"].isin(table["name"])
    named["In the outcomes table but not in the list"] = outcomes["project"][
        is_unlisted
    ]
    lines = [
        f"{words}: {in_prose(names, 20)}."
        for words, names in named.items()
        if len(names)
    ]
    unknown = known["planned"].isna().sum()
    if unknown:
        lines.append(
            f"For {unknown} of the {counted(len(table), 'project')}, it is not known "
            "whether they were in the real plan."
        )
    return lines


def real_plan(front: Front) -> View:
    """Set the ideal-point picks and the recommendation beside the real plan.

    Parameters
    ----------
    front : Front
        From `solve`, on a case with the table `outcomes`.

    Returns
    -------
    View
        Project by project, what was drilled and with what result, and what was chosen.
    """
    known = known_outcomes(front)
    planned, success = known["planned"].to_numpy(), known["success"].to_numpy()
    if np.isnan(planned).all():
        return View("This case does not say which projects were really planned.")
    picks = {_OVERALL: front.portfolios[front.picks["overall", "ideal"]]}
    for (scope, rule), place in front.picks.items():
        if rule == "ideal" and scope != "overall":
            picks[f"{scope.capitalize()} risk"] = front.portfolios[place]
    picks["Recommended"] = front.portfolios[front.recommended]
    groups = {
        "Drilled, succeeded": (planned == 1) & (success == 1),
        "Drilled, failed": (planned == 1) & (success == 0),
        "Not drilled": planned == 0,
    }
    counts = []
    for group, members in groups.items():
        held = {name: (members & chosen).sum() for name, chosen in picks.items()}
        counts.append({"group": group, "known": known.index[members].nunique(), **held})
    headers = {"group": "In the real plan", "known": "Projects"}
    headers |= {name: name for name in picks}
    return View(
        _plot_real_plan(front, picks),
        table(pd.DataFrame(counts), headers),
        small_print("Each pick's column counts how many of those projects it holds."),
        bullets(_against_real_plan(front)),
    )


def real_discoveries(front: Front) -> View:
    """Count the real discoveries of the picks, and of simpler ways to choose.

    Parameters
    ----------
    front : Front
        From `solve`, on a case with the table `outcomes`.

    Returns
    -------
    View
        The counts for the picks, for ranking by EMV or by chance, and for random
        portfolios that meet the plan. EMV is in the plan's currency.
    """
    known = len(known_wells(front))
    wells = int((front.assessment.table["wells"] > 0).sum())
    if not known:
        return View("This case has no results of wells to count.")
    rows, by_lot = discoveries(front)
    headers = {
        "choice": "Way to choose",
        "emv": "EMV",
        "known": "Projects with a known result",
        "expected": "Discoveries expected of those",
        "discoveries": "Real discoveries",
    }
    formats = dict.fromkeys(("known", "expected", "discoveries"), _to_a_tenth)
    counts = table(rows, headers, formats=formats)
    if known < wells:
        return View(
            counts,
            f"Results are known for only {known} of the {wells} projects with wells, "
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
        lots.set(xlabel="Real discoveries", ylabel="Random\nportfolios")
        lots.xaxis.set_major_locator(MaxNLocator(integer=True))
        percent(lots.yaxis)
    found = rows["discoveries"].iloc[0]
    return View(
        page.picture,
        counts,
        f"The recommended programme holds {counted(round(found), 'real discovery')}. "
        f"Of {len(by_lot)} random feasible portfolios, "
        f"{np.mean(by_lot >= found):.0%} hold as many or more. The search seeks value, "
        "not the number of discoveries, and one year is a small sample.",
    )


def _to_a_tenth(count: float) -> str:
    return f"{round(count, 1):g}"


def _on_published(front: Front) -> tuple[str, list[str]]:
    """Judge the frontier against the published portfolios, with the grounds."""
    if front.assessment.case.tables["published_options"].empty:
        return "", []
    rule = front.model.plan.emv
    by_spread = _front_under(front, rule, "spread")
    if by_spread is None:
        return "The published portfolios cannot be compared with this plan.", []
    fractions = pd.Series(fraction_of_published(by_spread))
    grounds = [_reach(rule, fractions)] if fractions.notna().any() else []
    if fractions.isna().any():
        missed = counted(fractions.isna().sum(), "published portfolio")
        grounds.append(f"No portfolio here has as little risk as {missed}.")
    is_close = (fractions - 1).abs() <= _CLOSE
    if is_close.all():
        within = percentage((fractions - 1).abs().max())
        return f"The model reproduces the published EMVs to within {within}.", grounds
    verdict = (
        f"The model comes within {_CLOSE:.0%} of {is_close.sum()} of the "
        f"{counted(len(fractions), 'published EMV')}."
    )
    return verdict, grounds


def _on_real_wells(front: Front) -> tuple[str, list[str]]:
    """Judge the recommendation against real results: a verdict and its grounds."""
    wells = known_wells(front)
    if wells.empty:
        return "", []
    grounds = [
        f"Wells with a known result: {len(wells)}. Their stated chances imply "
        f"{wells['pos'].sum():.1f} discoveries, and they made "
        f"{wells['success'].sum():.0f}."
    ]
    past = hindsight(wells)
    if not (past.successes and past.failures):
        grounds.append(
            "A test needs both a success and a failure among the wells that the search "
            "was free to take or leave."
        )
        return "The known wells cannot show whether it picks better wells.", grounds
    grounds.append(
        "Among those that the search was free to take or leave, the recommended "
        f"programme holds {past.successes_held} of "
        f"{counted(past.successes, 'success')} "
        f"and {past.failures_held} of {counted(past.failures, 'failure')}."
    )
    if not past.lean:
        return "The known wells speak neither for it nor against it.", grounds
    side = "for" if past.lean > 0 else "against"
    grounds.append(
        f"Picking as many of these wells blindly would do as "
        f"{'well' if past.lean > 0 else 'badly'} in "
        f"{percentage(past.chance_by_luck)} of tries."
    )
    if past.chance_by_luck < _SIGNIFICANT:
        return f"The known wells speak clearly {side} its choice of wells.", grounds
    verdict = (
        f"It is not shown to pick better wells: the known results speak {side} it, "
        "but too weakly to rule out luck."
    )
    return verdict, grounds


def validation_verdict(front: Front) -> View:
    """Say whether the model agrees with the past, and on what evidence.

    Parameters
    ----------
    front : Front
        From `solve`, on a case with the table `outcomes` or `published_options`.

    Returns
    -------
    View
        A verdict on the published portfolios and on the real wells, with its grounds.
    """
    published, first_grounds = _on_published(front)
    real, second_grounds = _on_real_wells(front)
    if not (published or real):
        return View(
            callout(
                "Verdict: this case cannot tell. It has no published portfolios, and "
                "no results of wells in an outcomes table."
            )
        )
    published = published or "The model has no published portfolios to be tested on."
    real = real or "No results of real wells are known."
    return View(
        callout(f"Verdict: {published[0].lower()}{published[1:]} {real}"),
        bullets([*first_grounds, *second_grounds]),
    )
