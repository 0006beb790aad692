"""Opening the two sides of a comparison, which may be cases or earlier runs."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from drill_utils.assessment.assess import Assessment, assess
from drill_utils.batch.run_record import file_hash, read_record, request_to_repeat
from drill_utils.case.case import Case, load_case
from drill_utils.case.saving import RECORD
from drill_utils.decision.compare import Side, differences, recommended_in
from drill_utils.errors import NoPortfolioError

_Source = Case | Assessment | str | os.PathLike[str]
_FRONT = "front.csv"


@dataclass(frozen=True)
class Opened:
    """One side, read but not solved. A run may bring what it recommended."""

    case: Case
    title: str
    recorded: Mapping[str, Any] | None = None
    warnings: tuple[str, ...] = ()


def _recorded(path: Path) -> dict[str, Any] | None:
    """Read what a run recommended, if its own front.csv is there unchanged."""
    front = path.with_name(_FRONT)
    written = read_record(path)["written"]
    if not front.is_file() or file_hash(front) != written.get(_FRONT):
        return None
    return recommended_in(front)


def open_side(source: _Source, overrides: Mapping[str, Any]) -> Opened:
    """Read a case, a run.json or a run's folder, with `overrides` on its plan."""
    if isinstance(source, Assessment):
        source = source.case
    if isinstance(source, Case):
        return Opened(source.changed(overrides) if overrides else source, source.name)
    if not isinstance(source, str | os.PathLike):
        case = load_case(source, overrides)
        return Opened(case, case.name)

    path = Path(source).expanduser()
    title = str(path)
    if (path / RECORD).is_file():
        path /= RECORD
    if path.suffix.lower() != ".json":
        return Opened(load_case(path, overrides), title)
    request = request_to_repeat(path)
    case = load_case(request.source, request.overrides | dict(overrides))
    recorded = None if overrides else _recorded(path)
    return Opened(case, title, recorded, request.warnings)


def solved_side(
    opened: Opened, time_limit: float | None, *, progress: bool = False
) -> Side:
    """Find what is recommended for one side, unless its run has recorded that."""
    from drill_utils.solvers.clock import INTERRUPTED
    from drill_utils.solvers.solve import solve

    warnings = (*opened.warnings, *opened.case.warnings)
    if opened.recorded is not None:
        return Side(opened.case, opened.recorded, opened.title, warnings)
    assessment = assess(opened.case, progress=progress)
    warnings += assessment.warnings
    try:
        front = solve(assessment, time_limit=time_limit, progress=progress)
    except NoPortfolioError as error:
        return Side(opened.case, None, opened.title, (*warnings, str(error)))
    if front.proof.stopped_by == INTERRUPTED:
        raise KeyboardInterrupt
    recommended = dict(front.table.iloc[front.recommended])
    return Side(opened.case, recommended, opened.title, warnings)


def compare(
    old: _Source,
    new: _Source,
    *,
    overrides: Mapping[str, Any] | None = None,
    time_limit: float | None = None,
) -> pd.DataFrame:
    """List what changed between two cases or runs, and who joins or leaves.

    Parameters
    ----------
    old, new : Case, Assessment or path
        A case, its folder or file, or a run's `run.json`. A run is taken with the
        programme that it recommended. Anything else is solved.
    overrides : mapping, optional
        Plan keys to set on both sides, as in `load_case`. A run is then solved again.
    time_limit : float, optional
        Seconds for each search. The default is 10.

    Returns
    -------
    pandas.DataFrame
        The columns `project`, `field`, `old` and `new`, in each plan's own units. A
        changed plan key has no project. The field "project" marks one that was "added"
        or "removed". The field "recommended" marks one that joins ("no" to "yes"),
        leaves, or changes its share or year.
    """
    both = [open_side(source, overrides or {}) for source in (old, new)]
    return differences(*(solved_side(opened, time_limit) for opened in both))
