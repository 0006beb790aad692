"""What a board will ask of a plan: why let a licence go, and why plan ahead at all?"""

import itertools
from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from drill_utils.case.findings import fold_name
from drill_utils.portfolio.constraints import Constraint
from drill_utils.portfolio.front import Front
from drill_utils.portfolio.model import Model
from drill_utils.solvers.score import ScoreSearch, Tails

_EFFORT_EACH = 0.3
_EFFORT_PER_TABLE = 3.0
_SWAPS_TRIED = 5
_LICENCE_TYPES = {
    "project": object,
    "latest": int,
    "kept_as": object,
    "score_change": float,
    "emv_change": float,
    "cvar_change": float,
    "leaves": object,
    "joins": object,
    "obstacle": object,
    "proved": bool,
    "licence": object,
}


def _taking(options: np.ndarray, count: int) -> Constraint:
    return Constraint("forced", "", "exactly", count, options * 1.0, "forced")


class Lapse(NamedTuple):
    """A licence that expires with no well, or a project that does so on no licence."""

    licence: str
    projects: list[int]
    year: int


def lapses(model: Model, chosen: np.ndarray) -> list[Lapse]:
    """List what expires undrilled within the plan, soonest first.

    A licence ends in the last year that any of its projects states, and one well by
    then keeps it. A plan of one year knows its `year` for licences only.
    """
    plan, timetable = model.plan, model.options.timetable
    horizon = plan.calendar[-1] if plan.calendar else plan.year
    first_options = np.unique(model.options.project, return_index=True)[1]
    rows = model.projects.iloc[first_options].reset_index(drop=True)
    groups: dict[object, list[int]] = defaultdict(list)
    for project, row in enumerate(rows.itertuples()):
        if row.licence or plan.calendar:
            groups[fold_name(row.licence) or (row.in_well or project,)].append(project)
    found = []
    for projects in groups.values() if horizon and plan.year else ():
        year = rows["latest"][projects].max()
        in_time = np.isin(model.options.project, projects) & (
            model.options.year <= year
        )
        is_kept = (chosen & in_time).any() or any(map(timetable.is_past, projects))
        licence = rows["licence"][projects[0]]
        is_open = licence or projects[0] not in timetable.closed
        if plan.year <= year <= horizon and is_open and not is_kept:
            found.append(Lapse(licence, projects, int(year)))
    return sorted(found, key=lambda lapse: lapse.year)


def cost_of_keeping(front: Front, chosen: np.ndarray) -> pd.DataFrame:
    """Price each lapse, by the best programme that avoids it.

    To keep a licence is to drill any of its projects in time, without waiting for an
    opener. Changes are from this programme, on fresh trials.
    """
    lapsing, rows = lapses(front.model, chosen), []
    if lapsing:
        tails = Tails(front.model, front.cuts)
        effort = min(_EFFORT_EACH, _EFFORT_PER_TABLE / len(lapsing))
        rows = [_keeping(front, chosen, each, tails, effort) for each in lapsing]
    return pd.DataFrame(rows, columns=list(_LICENCE_TYPES)).astype(_LICENCE_TYPES)


def _swaps(model: Model, chosen: np.ndarray, joining: np.ndarray) -> np.ndarray:
    """Find the richest ways to add one of these options for up to two of its year's.

    On a long list they are a far better start than a short search would find.
    """
    year_of, swaps = model.options.year, []
    for option in np.flatnonzero(joining):
        same_year = np.flatnonzero(chosen & (year_of == year_of[option])).tolist()
        for count in range(3):
            for leaving in itertools.combinations(same_year, count):
                swap = chosen.copy()
                swap[option], swap[list(leaving)] = True, False
                swaps.append(swap)
    portfolios = np.reshape(swaps, (-1, len(chosen))).astype(bool)
    matrix, lower, upper = model.tight_rows()
    sums = (matrix @ portfolios.T).T
    portfolios = portfolios[((lower <= sums) & (sums <= upper)).all(axis=1)]
    richest = np.argsort(-(portfolios @ model.emv), kind="stable")[:_SWAPS_TRIED]
    return np.asarray(portfolios[richest])


def _keeping(
    front: Front, chosen: np.ndarray, lapse: Lapse, tails: Tails, effort: float
) -> dict[str, object]:
    model, options = front.model, front.model.options
    names = [options.timetable.names[project] for project in lapse.projects]
    in_time = np.isin(options.project, lapse.projects) & (options.year <= lapse.year)
    in_time &= ~options.waits & ~options.is_closed
    a_well = Constraint("forced", "", "at least", 1, in_time * 1.0, "forced")
    starts = np.vstack([chosen, _swaps(model, chosen, in_time)])
    best = ScoreSearch(model.under([*model.bounds, a_well]), tails).best(starts, effort)
    row: dict[str, object] = {
        **dict.fromkeys(("kept_as", "leaves", "joins", "obstacle"), ""),
        "project": "; ".join(names),
        "licence": lapse.licence,
        "latest": lapse.year,
        "proved": best.proved,
    }
    if best.chosen is None:
        return row | {"obstacle": _obstacle(model, names, best.proved)}

    figures = front.figures(np.array([chosen, best.chosen]))
    for figure in ("score", "emv", "cvar"):
        row[f"{figure}_change"] = figures[figure].iloc[1] - figures[figure].iloc[0]
    row["kept_as"] = "; ".join(model.names[best.chosen & in_time])
    row["leaves"] = "; ".join(model.names[chosen & ~best.chosen])
    row["joins"] = "; ".join(model.names[best.chosen & ~chosen])
    return row


def _obstacle(model: Model, names: list[str], is_proved: bool) -> str:
    if set(names) <= set(model.plan.exclude):
        return "the plan excludes it"
    if is_proved:
        return "no programme within the constraints can drill it in time"
    return "no programme was found that drills it in time"


def one_year_at_a_time(front: Front, chosen: np.ndarray) -> np.ndarray | None:
    """Choose each year's wells for the best score so far, with no thought of later years.

    It is a fair rival. It has the same appetite, can also make a well wait for an
    earlier one, and always leaves room for the plan's commitments and floors. `chosen`
    is a start for the search. Returns None if some year has no choice within the plan.
    """
    model, year_of = front.model, front.model.options.year
    tails, nothing = Tails(model, front.cuts), np.zeros(len(year_of))
    owes_nothing = model.is_feasible(nothing > 0)
    found = chosen
    for year in model.plan.calendar:
        is_earlier, is_later = year_of < year, year_of > year
        is_taken, is_barred = found & is_earlier, ~found & is_earlier
        if owes_nothing:
            is_barred |= is_later
        settled = [_taking(is_taken, int(is_taken.sum())), _taking(is_barred, 0)]
        so_far = replace(
            model.under([*model.bounds, *settled]), emv=model.emv * ~is_later
        )
        search = ScoreSearch(so_far, tails.rescaled(~is_later * 1.0, nothing))
        best = search.best(np.array([found, is_taken]), _EFFORT_EACH)
        if best.chosen is None:
            return None
        found = best.chosen
    return found
