"""What this year's results changed in the programme, and why."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from drill_utils.decision.decision import Decision
from drill_utils.errors import NoPortfolioError
from drill_utils.solvers.solve import solve
from drill_utils.words import listing

_COLUMNS = (
    "project",
    "play",
    "change",
    "pos_before",
    "pos",
    "emv_before",
    "emv",
    "why",
)
_CHANGES = ("drilled", "leaves", "joins", "changes share", "stays", "stays out")
_NOTICEABLE = 0.0005
_REPLANNED: "WeakKeyDictionary[Decision, Replanning]" = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Replanning:
    """`before` is the recommendation without the results, or None where the plan could not be met without them.

    `kept` is that programme with the drilled projects added, as a portfolio of today's model.
    `table` has a row for each project that is drilled, joins, leaves, changes share or has a new chance.
    """

    before: Decision | None
    kept: np.ndarray
    broken: list[str]
    """The bounds that `kept` would break."""
    table: pd.DataFrame


def replan(decision: Decision) -> Replanning | None:
    """None if nothing is drilled yet. It takes a second front, which is solved once for a decision."""
    if decision not in _REPLANNED and decision.front.model.projects["drilled"].any():
        _REPLANNED[decision] = _compared(decision)
    return _REPLANNED.get(decision)


def _compared(decision: Decision) -> Replanning:
    assessment, model = decision.front.assessment, decision.front.model
    is_drilled = model.projects["drilled"].to_numpy()
    earlier = assessment.with_results(assessment.case.tables["drilled"].iloc[:0])
    try:
        before = Decision(solve(earlier))
    except NoPortfolioError:
        before = None
    kept = (
        is_drilled | np.isin(model.names, before.projects["name"])
        if before
        else decision.chosen
    )
    old, new = [
        dict(zip(rows["project"], rows["share"], strict=True))
        for rows in ((before or decision).projects, decision.projects)
    ]
    projects = assessment.table.assign(
        emv_before=earlier.table["emv"], result=assessment.plays.results
    )
    table = pd.DataFrame(_rows(decision, projects, old, new, kept), columns=_COLUMNS)
    table = table.sort_values(
        "change", key=lambda column: column.map(_CHANGES.index), kind="stable"
    )
    broken = [bound.label for bound in model.bounds if not bound.is_met(kept)]
    return Replanning(before, kept, broken, table.reset_index(drop=True))


def _rows(
    decision: Decision,
    projects: pd.DataFrame,
    old: dict[str, float],
    new: dict[str, float],
    kept: np.ndarray,
) -> Iterator[tuple[Any, ...]]:
    for project in projects.itertuples():
        was, now, rise = (
            old.get(project.name, 0),
            new.get(project.name, 0),
            project.pos - project.pos_before,
        )
        if not np.isnan(project.result):
            unplanned = "" if was else ", though the plan without results leaves it out"
            change, why = (
                "drilled",
                f"{'A success' if project.result else 'Dry'}{unplanned}.",
            )
        elif was == now and abs(rise) < _NOTICEABLE:
            continue
        elif was == now:
            change, why = (
                "stays" if now else "stays out",
                f"{_news(projects, project.play, rise)}.",
            )
        else:
            change = "changes share" if was and now else "joins" if now else "leaves"
            why = (
                _news(projects, project.play, rise)
                if abs(rise) >= _NOTICEABLE
                else "Its chance is the same"
            )
            if rise * np.sign(now - was) < _NOTICEABLE:
                why += f", but {_knock_on(decision, project.name, kept, now > was)}"
            why = f"From {was:.0%} to {now:.0%}. {why}." if was and now else f"{why}."
        yield (
            project.name,
            project.play,
            change,
            project.pos_before,
            project.pos,
            project.emv_before,
            project.emv,
            why,
        )


def _news(projects: pd.DataFrame, play: str, rise: float) -> str:
    results = projects[projects["play"] == play]
    found, dry = (
        results["name"][results["result"] == result].tolist() for result in (1, 0)
    )
    causes = [f"{listing(found, 3)} succeeded"] * bool(found)
    causes += [f"{listing(dry, 3)} {'was' if len(dry) == 1 else 'were'} dry"] * bool(
        dry
    )
    return f"Its chance {'rose' if rise > 0 else 'fell'} after {' and '.join(causes)}"


def _knock_on(decision: Decision, name: str, kept: np.ndarray, grows: bool) -> str:
    """Why a project moves with no news of its own to move it: the bounds that undoing its move would break."""
    model = decision.front.model
    undone = np.where(model.projects["project"] == name, kept, decision.chosen)
    broken = [
        bound
        for bound in model.bounds
        if bound.is_met(decision.chosen) and not bound.is_met(undone)
    ]
    if labels := "; ".join(
        [bound.label for bound in broken if bound.key != "wells"][:2]
    ):
        return f"{'the programme would fall short without it' if grows else 'there is no room left for it'} ({labels})"
    if broken:
        return (
            "it takes a well that others give up"
            if grows
            else "its well goes to another project"
        )
    return "the recommended balance of EMV and bad year has moved"
