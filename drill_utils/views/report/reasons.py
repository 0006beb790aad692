"""Views that explain a portfolio: its choices, its constraints and its doubts."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from drill_utils.caching import once_each
from drill_utils.case.groups import parts_of
from drill_utils.decision.decision import Decision
from drill_utils.decision.explanations import shares
from drill_utils.decision.regret import ASSUMED_STRENGTH, ASSUMED_VALUE_RANGE
from drill_utils.views.drawing import (
    KIND_COLOURS,
    kind_legend,
    percent,
    project_rows,
)
from drill_utils.views.moves import moves_in_words
from drill_utils.views.page import Block, View, bullets, small_print, table
from drill_utils.views.wording import case_of, change, rounding
from drill_utils.words import (
    amount,
    counted,
    in_prose,
    listing,
    percentage,
    to_error,
    with_unit,
)

_MOST_NAMED = 40
_MOST_MOVED = 6
_MOST_DOUBTFUL = 12
_CHANGES = {"score_change": "Score", "emv_change": "EMV", "cvar_change": "Downside"}
_MOST_IDLE = 4


def _change_formats(decision: Decision) -> dict[str, Callable[[float], str]]:
    higher = partial(change, decision, up="higher", down="lower")
    better = partial(change, decision, up="better", down="worse")
    return {"score_change": higher, "emv_change": higher, "cvar_change": better}


def _moves(decision: Decision, rows: pd.DataFrame) -> list[str]:
    """Say what else changes in each row."""
    model = decision.front.model
    return [
        moves_in_words(model, parts_of(row.leaves), parts_of(row.joins), _MOST_MOVED)
        for row in rows.itertuples()
    ]


def _starred(names: pd.Series, proved: pd.Series) -> pd.Series:
    """Mark the rows that are not proved, unless that is all of them."""
    return names.where(proved | ~proved.any(), names + " *")


def _unproved(proved: pd.Series) -> str:
    if proved.all():
        return ""
    subject = "A row marked *" if proved.any() else "Each row"
    return f"{subject} is the best that was found; a slightly better one may exist."


def _shares_picture(decision: Decision, choices: pd.DataFrame) -> Block | None:
    description = "How often each project is chosen on the frontier"
    grid = project_rows(case_of(decision), description, list(choices["name"]))
    with grid as (page, parts):
        for axes, places in parts:
            part = choices.iloc[places]
            axes.barh(places, part["share"], color=part["kind"].map(KIND_COLOURS))
            axes.set(xlabel="Efficient portfolios that include it", xlim=(0, 1))
            percent(axes.xaxis)
        kind_legend(page, choices["kind"])
    return page.picture


def standing_lines(decision: Decision) -> list[str]:
    """Name the projects that are in every efficient portfolio, and those in none."""
    front = decision.front
    projects = front.model.projects["project"].to_numpy()
    # A project that is taken at another share, or in another year, is not left out.
    held = pd.DataFrame(front.portfolios.T).groupby(projects, sort=False).any()
    groups = {
        "In every efficient portfolio": held.index[held.all(axis=1)],
        "In no efficient portfolio": held.index[~held.any(axis=1)],
    }
    return [
        f"{lead} ({len(names):,}): {listing(names, _MOST_NAMED)}."
        for lead, names in groups.items()
        if len(names)
    ]


@once_each
def project_shares(decision: Decision) -> View:
    """Show how many of the efficient portfolios include each project.

    Parameters
    ----------
    decision : Decision
        Only its frontier is used.

    Returns
    -------
    View
        The projects that are always or never chosen, and a bar for each other one.
    """
    choices = shares(decision.front).query("standing == 'sometimes'")
    choices = choices.sort_values("share", ascending=False, kind="stable")
    picture = _shares_picture(decision, choices) if len(choices) else None
    return View(bullets(standing_lines(decision)), picture)


def _baseline(decision: Decision) -> str:
    if decision.is_best:
        return "this programme"
    return "the best-scoring portfolio that keeps things as they are"


def _fixed_projects(decision: Decision) -> pd.Series:
    """List the projects that leave no choice: drilled, mandatory or out of time."""
    model = decision.front.model
    is_kept = decision.chosen & (
        model.projects["drilled"] | model.projects["mandatory"]
    )
    return model.projects["project"][is_kept | model.options.is_closed]


def _reversals(decision: Decision, rows: pd.DataFrame, first: str) -> Block:
    remarks = []
    for row, moves in zip(rows.itertuples(), _moves(decision, rows), strict=True):
        if moves and row.rules:
            moves += f" (to stay within: {row.rules})"
        remarks.append(row.obstacle or moves)
    headers = {"label": first, **_CHANGES}
    if any(remarks):
        headers["moves"] = "What else changes"
    return table(rows.assign(moves=remarks), headers, formats=_change_formats(decision))


def why_not(decision: Decision) -> View:
    """Show what it would cost to force each project in or out.

    Parameters
    ----------
    decision : Decision
        The portfolio whose choices are reversed, one at a time.

    Returns
    -------
    View
        For each project, the change in the best score, EMV and downside, in the
        plan's currency, and what else would change. The closest calls come first.
    """
    case = case_of(decision)
    every = decision.why_not_by_score()
    is_fixed = every["project"].isin(_fixed_projects(decision))
    rows = every[~is_fixed].sort_values("score_change", ascending=False, kind="stable")
    rows["label"] = _starred(rows["project"], rows["proved"])
    tables = [
        _reversals(decision, rows[rows["forced"] == forced], first)
        for forced, first in (("in", "If we add"), ("out", "If we drop"))
        if (rows["forced"] == forced).any()
    ]
    remarks = [
        "Each row reverses one choice, and chooses the rest again for the highest "
        "score, which weighs EMV and downside. Changes are from "
        f"{_baseline(decision)}, in {case.plan.currency}."
    ]
    count = len(decision.front.assessment.table)
    if len(every) < count:
        remarks.append(
            f"Of the {counted(count, case.terms.project)}, the {len(every):,} closest "
            "calls are shown."
        )
    if decision.is_best and (rows["score_change"] > 0).any():
        remarks.append(
            "A score can come out slightly higher, through sampling error or because "
            "the search stopped short of a proof."
        )
    if is_fixed.any():
        names = in_prose(every["project"][is_fixed])
        remarks.append(f"There is no choice to reverse for {names}.")
    remarks.append(_unproved(rows["proved"]))
    return View(*tables, small_print(" ".join(filter(None, remarks))))


def _best_step(decision: Decision, rows: pd.DataFrame) -> str:
    """Name the constraint whose loosening adds most to the score, if any does."""
    rows = rows[rows["score_change"] > 0]
    if rows.empty:
        return "No constraint adds to the score when it is loosened by one step."
    row = rows.loc[rows["score_change"].idxmax()]
    step = f"Dropping “{row.constraint}”"
    if not np.isnan(row.bound):
        step = (
            f"Moving “{row.constraint}” from {amount(row.bound)} to "
            f"{amount(row.loosened_to)}"
        )
    score, emv, downside = (
        wording(row[name]) for name, wording in _change_formats(decision).items()
    )
    words = (
        f"{step} would make the score {score}, with the EMV {emv} and the downside "
        f"{downside}."
    )
    return words if len(rows) == 1 else f"{words} No other step gains as much."


def worth_of_bounds(decision: Decision) -> View:
    """Show what loosening each constraint by one step would gain.

    Parameters
    ----------
    decision : Decision
        The portfolio whose plan is loosened, one constraint at a time.

    Returns
    -------
    View
        For each constraint that matters, the change in the best score, EMV and
        downside, in the plan's currency, and which projects would change.
    """
    rows = decision.worth_by_score()
    return (
        worth_of(decision, rows)
        if len(rows)
        else View("The plan has no constraint to loosen.")
    )


def worth_of(decision: Decision, rows: pd.DataFrame) -> View:
    """Show some rows of `Decision.worth_by_score`."""
    matters = rows["score_change"] != 0
    shown = rows[matters].sort_values("score_change", ascending=False, kind="stable")
    remarks = []
    if len(shown):
        currency = case_of(decision).plan.currency
        remarks.append(f"Changes are from {_baseline(decision)}, in {currency}.")
    if shown["bound"].isna().any():
        remarks.append("A rule has no steps, so it is dropped.")
    if shown["score_change"].isna().any():
        remarks.append("A dash for the score means that no portfolio was then found.")
    remarks.append(_unproved(shown["proved"]))
    idle = rows["constraint"][~matters]
    if len(idle) > _MOST_IDLE:
        remarks.append(f"One step gains nothing on the other {len(idle)} constraints.")
    elif len(idle):
        remarks.append(f"One step gains nothing on: {'; '.join(idle)}.")
    if shown.empty:
        return View(_best_step(decision, rows))
    shown = shown.assign(
        constraint=_starred(shown["constraint"], shown["proved"]),
        moves=_moves(decision, shown),
    )
    headers = {
        "constraint": "Constraint",
        "bound": "Now",
        "loosened_to": "Moved to",
        **_CHANGES,
        "moves": "What changes",
    }
    formats = _change_formats(decision)
    return View(
        _best_step(decision, rows),
        table(shown, headers, mixed=("bound", "loosened_to"), formats=formats),
        small_print(" ".join(filter(None, remarks))),
    )


def regret_line(decision: Decision) -> str:
    """Say how much score is lost on average by keeping the programme."""
    regret, case = decision.regret, case_of(decision)
    opening = (
        f"We varied every chance and NPV within its uncertainty, {len(regret.redraws)} "
        "times, and each time looked for the best programme."
    )
    if not regret.mean > 0:
        return f"{opening} None scored higher than this one."
    return (
        f"{opening} On average, this programme scored "
        f"{with_unit(to_error(regret.mean, regret.error), case.plan.currency)} less "
        f"than the best. Its own score is {rounding(decision)(decision.score)}."
    )


def _doubtful_choices(decision: Decision) -> View:
    doubtful = decision.regret.doubtful
    if doubtful.empty:
        return View("No choice is doubtful: each holds over three times in four.")
    lines = []
    for is_held, lead in (
        (True, "In the programme, but often dropped"),
        (False, "Left out, but often added"),
    ):
        part = doubtful[doubtful["held"] == is_held]
        names = [
            f"{row.project} ({percentage(row.reversed)})" for row in part.itertuples()
        ]
        if names:
            lines.append(f"{lead}: {in_prose(names, _MOST_DOUBTFUL)}.")
    return View(
        "These are the doubtful choices, where better estimates would help most. Each "
        "percentage is how often the best programme chose the other way.",
        bullets(lines),
    )


def _assumed_ranges(decision: Decision) -> Block | None:
    regret, assumed = decision.regret, []
    if regret.assumed_chances:
        assumed.append(
            "a chance given as one number is as uncertain as a success rate seen in "
            f"{ASSUMED_STRENGTH} wells"
        )
    if regret.assumed_values:
        assumed.append(
            f"an NPV given as one number may be off by up to {ASSUMED_VALUE_RANGE:.0%}"
        )
    return small_print(f"Assumed: {', and '.join(assumed)}.") if assumed else None


@once_each
def stability(decision: Decision) -> View:
    """Show what errors in the estimates would cost, and which choices are doubtful.

    Parameters
    ----------
    decision : Decision
        The portfolio that is kept while chances and NPVs are varied.

    Returns
    -------
    View
        The score lost on average against the best programme for the varied estimates,
        in the plan's currency, and the choices that are often reversed.
    """
    return View(
        regret_line(decision), _doubtful_choices(decision), _assumed_ranges(decision)
    )
