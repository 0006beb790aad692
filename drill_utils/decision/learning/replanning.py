"""What this year's results changed in the programme, and why."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from drill_utils.caching import once_each
from drill_utils.decision.decision import Decision
from drill_utils.errors import InputError, NoPortfolioError
from drill_utils.portfolio.model import Model
from drill_utils.portfolio.options.offers import Option
from drill_utils.solvers.solve import solve
from drill_utils.words import in_prose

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
_CHANGES = (
    "drilled",
    "leaves",
    "joins",
    "changes share",
    "moves",
    "stays",
    "stays out",
)
_NOTICEABLE = 0.0005


@dataclass(frozen=True, eq=False)
class Replanning:
    """The programme with this year's results, beside the one without them."""

    before: Decision | None
    """The recommendation without the results, unless the plan could not then be met."""
    kept: np.ndarray
    """That programme with the drilled projects, as a portfolio of today's model."""
    broken: list[str]
    """The constraints that `kept` would break."""
    table: pd.DataFrame
    """A row for each project that is drilled, changes, or has a new chance."""


@once_each
def replan(decision: Decision) -> Replanning | None:
    """Compare with the plan before this year's results. None if there are none yet.

    It takes a second frontier, which is solved once for a decision.
    """
    has_results = decision.front.model.projects["drilled"].any()
    return _compared(decision) if has_results else None


def _held(decision: Decision) -> dict[int, Option]:
    options = decision.front.model.options
    places = np.flatnonzero(decision.chosen).tolist()
    return {options[place].project: options[place] for place in places}


def _carried_on(model: Model, before: Decision) -> np.ndarray:
    """Follow the earlier programme, as far as this year's results allow."""
    results = model.options.timetable.results
    places = {option: place for place, option in enumerate(model.options)}
    kept = model.projects["drilled"].to_numpy().copy()
    for project, option in _held(before).items():
        if project in results or any(
            results.get(each) is False for each in option.after
        ):
            continue
        still_open = tuple(each for each in option.after if each not in results)
        # An opener may be off the list, as when a success has proved its play.
        for after in (still_open, model.options.ancestors(project)):
            if option._replace(after=after) in places:
                kept[places[option._replace(after=after)]] = True
                break
    return np.asarray(kept & ~model.options.is_closed)


def _compared(decision: Decision) -> Replanning:
    assessment, model = decision.front.assessment, decision.front.model
    rows, drilled = model.projects, assessment.case.tables["drilled"]
    this_year = rows["project"][rows["drilled"]]
    earlier = assessment.with_results(drilled[~drilled["project"].isin(this_year)])
    try:
        before = Decision(solve(earlier))
    except (NoPortfolioError, InputError):  # A commitment may rest on a result.
        before = None
    kept = _carried_on(model, before) if before else decision.chosen
    is_news = assessment.table["name"].isin(this_year)
    projects = assessment.table.assign(
        pos_before=earlier.table["pos"],
        emv_before=earlier.table["emv"],
        result=np.where(is_news, assessment.plays.results, np.nan),
    )
    changes = _rows(decision, projects, _held(before or decision), kept)
    table = pd.DataFrame(changes, columns=_COLUMNS).sort_values(
        "change",
        key=lambda column: column.map(_CHANGES.index),
        kind="stable",
        ignore_index=True,
    )
    broken = [bound.label for bound in model.bounds if not bound.is_met(kept)]
    return Replanning(before, kept, broken, table)


def _rows(
    decision: Decision, projects: pd.DataFrame, old: dict[int, Option], kept: np.ndarray
) -> Iterator[tuple[Any, ...]]:
    new = _held(decision)
    for row, project in enumerate(projects.itertuples()):
        was, now = old.get(row), new.get(row)
        has_news = abs(project.pos - project.pos_before) >= _NOTICEABLE
        if not np.isnan(project.result):
            change, why = "drilled", "A success" if project.result else "Dry"
            if was is None:
                why += ", though the plan without results leaves it out"
        elif was != now:
            change, why = _move(decision, projects, row, (was, now), kept)
        elif has_news:
            change, why = "stays" if now else "stays out", _news(projects, row)
        else:
            continue
        figures = project.pos_before, project.pos, project.emv_before, project.emv
        yield project.name, project.play, change, *figures, f"{why}."


def _when(option: Option, names: list[str]) -> str:
    if option.after:
        return f"{option.year} if {names[option.after[-1]]} succeeds"
    return str(option.year)


def _move(
    decision: Decision,
    projects: pd.DataFrame,
    row: int,
    options: tuple[Option | None, Option | None],
    kept: np.ndarray,
) -> tuple[str, str]:
    """Name the change in how a project is taken, and give its reason."""
    timetable, (was, now) = decision.front.model.options.timetable, options
    if row in timetable.closed:
        return "leaves", f"It can no longer be chosen: {timetable.closed[row].reason}"
    rise = projects["pos"].iloc[row] - projects["pos_before"].iloc[row]
    why = _news(projects, row) if abs(rise) >= _NOTICEABLE else "Its chance is the same"
    if was and now and was.interest == now.interest:
        names = timetable.names
        for opener in was.after:
            if opener in timetable.results:
                result = "succeeded" if timetable.results[opener] else "was dry"
                why = f"{names[opener]} {result}"
        return "moves", f"From {_when(was, names)} to {_when(now, names)}. {why}"

    growth = (now.interest.share if now else 0) - (was.interest.share if was else 0)
    if rise * np.sign(growth) < _NOTICEABLE:
        why += f", but {_knock_on(decision, row, kept, growth > 0)}"
    if was and now:
        return "changes share", f"From {was.interest} to {now.interest}. {why}"
    return "joins" if now else "leaves", why


def _news(projects: pd.DataFrame, row: int) -> str:
    own = projects.iloc[row]
    in_play = projects[projects["play"] == own["play"]]
    found = in_play["name"][in_play["result"] == 1].tolist()
    dry = in_play["name"][in_play["result"] == 0].tolist()
    causes = []
    if found:
        causes.append(f"{in_prose(found, 3)} succeeded")
    if dry:
        causes.append(f"{in_prose(dry, 3)} {'was' if len(dry) == 1 else 'were'} dry")
    way = "rose" if own["pos"] > own["pos_before"] else "fell"
    return f"Its chance {way} after {' and '.join(causes)}"


def _knock_on(decision: Decision, row: int, kept: np.ndarray, grows: bool) -> str:
    """Explain a move against the news, by the constraints that undoing it would break."""
    model = decision.front.model
    undone = np.where(model.links.project == row, kept, decision.chosen)
    broken = [
        bound
        for bound in (*model.bounds, *model.structure)
        if bound.is_met(decision.chosen) and not bound.is_met(undone)
    ]
    labels = "; ".join([bound.label for bound in broken if bound.key != "wells"][:2])
    if labels and grows:
        return f"the programme would fall short without it ({labels})"
    if labels:
        return f"there is no room left for it ({labels})"
    if broken and grows:
        return "it takes a well that others give up"
    if broken:
        return "its well goes to another project"
    return "the best balance of EMV and downside has moved"
