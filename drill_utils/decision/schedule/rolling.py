"""Rolling a plan forward: what the results triggered and dropped, and what lapsed."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from drill_utils.assessment.assess import Assessment
from drill_utils.errors import InputError
from drill_utils.portfolio.constraints import Constraint
from drill_utils.portfolio.front import Front
from drill_utils.portfolio.model import Model
from drill_utils.solvers.score import best_score
from drill_utils.words import capitalised

CHANGES = ("drilled", "triggered", "kept", "dropped", "lapsed", "ruled out")
_EFFORT = 0.5
_MOST_TRIALS = 10_000
_Change = tuple[int, str, str]
"""A project's row, what happened to it, and why."""


def as_of(assessment: Assessment, year: int, drilled: pd.DataFrame) -> Assessment:
    """Return the same estimates as a plan that starts in `year`, with these results."""
    plan = assessment.case.plan.model_copy(update={"year": year})
    moved = replace(assessment, case=replace(assessment.case, plan=plan))
    return moved.with_results(drilled)


def a_year_later(assessment: Assessment, results: Mapping[str, bool]) -> Assessment:
    """Move on one year, with these further results from the plan's year."""
    year, drilled = assessment.case.plan.calendar[0], assessment.case.tables["drilled"]
    rows = [
        (row.project, row.success, year if pd.isna(row.year) else row.year)
        for row in drilled.itertuples()
    ]
    rows += [(name, success, year) for name, success in results.items()]
    drilled = pd.DataFrame(rows, columns=["project", "success", "year"])
    return as_of(assessment, year + 1, drilled)


def _waiting_last_year(front: Front) -> dict[int, int]:
    """Map each well that last year's plan made wait for an opener to that opener.

    That plan is worked out again, from today's list and around the wells that were
    then drilled. There is none unless the plan still lists last year.
    """
    assessment, today = front.assessment, front.model.options.timetable
    if not today.calendar or not assessment.plays.dependent:
        return {}
    year, drilled = today.calendar[0] - 1, assessment.case.tables["drilled"]
    wells = [project for project, when in today.drilled_in.items() if when == year]
    if not wells or str(year) not in assessment.case.plan.years:
        return {}
    try:
        earlier = as_of(assessment, year, drilled[drilled["year"] < year])
        model = Model.of(earlier).with_trials(_MOST_TRIALS)
    except InputError:
        return {}
    options = model.options
    is_then = (options.year == year) & ~options.is_closed
    was_drilled = np.isin(options.project, [*filter(today.is_past, today.closed)])
    weights = np.where(was_drilled, 1.0, -1.0) * is_then
    count = len(set(options.project[was_drilled & is_then].tolist()))
    as_drilled = Constraint("forced", "", "at least", count, weights, "forced")
    # Last year's spending is a fact, whether or not it kept to that year's limits.
    bounds = [each for each in model.bounds if getattr(each, "year", None) != year]
    chosen = best_score(model.under([*bounds, as_drilled]), effort=_EFFORT).chosen
    if chosen is None:
        return {}
    places = np.flatnonzero(chosen & options.waits).tolist()
    waiting = [options[place] for place in places]
    return {each.project: each.after[0] for each in waiting if len(each.after) == 1}


def _changes(front: Front, held: Collection[int]) -> Iterator[_Change]:
    timetable, table = front.model.options.timetable, front.assessment.table
    names, results = timetable.names, timetable.results
    for project, success in results.items():
        if timetable.is_past(project):
            result = "A success" if success else "Dry"
            yield project, "drilled", f"{result} in {timetable.drilled_in[project]}."

    for project, parent in timetable.parents.items():
        is_open = project not in timetable.closed and project not in results
        if is_open and results.get(parent):
            yield project, "triggered", f"{names[parent]} was a success."

    for project, opener in _waiting_last_year(front).items():
        if opener in results and project not in timetable.closed:
            before, now = table[["pos_before", "pos"]].iloc[project]
            change, result = "triggered", "was a success"
            if not results[opener]:
                change, result = "kept" if project in held else "dropped", "was dry"
            why = (
                f"It waited for {names[opener]}, which {result}. All the results in "
                f"its play take its chance from {before:.0%} to {now:.0%}."
            )
            yield project, change, why

    for project, (status, reason) in timetable.closed.items():
        if status in CHANGES:
            yield project, status, f"{capitalised(reason)}."


def rolled_forward(front: Front, chosen: np.ndarray) -> pd.DataFrame:
    """List what earlier results and the passing years did to the projects.

    Each row has the `project`, its `change` (one of `CHANGES`) and `why`. `now` is its
    label in this programme, or empty if it is not in it.
    """
    model = front.model
    held = dict(
        zip(model.links.project[chosen].tolist(), model.names[chosen], strict=True)
    )
    names = model.options.timetable.names
    changes = sorted(_changes(front, held), key=lambda each: CHANGES.index(each[1]))
    rows = [
        (names[row], change, why, held.get(row, "")) for row, change, why in changes
    ]
    return pd.DataFrame(rows, columns=["project", "change", "why", "now"])
