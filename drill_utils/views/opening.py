"""Opening a case in a notebook, and saying what it is."""

import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from drill_utils.assessment.assess import Assessment, assess
from drill_utils.case.case import Case, load_case
from drill_utils.case.terms import Terms
from drill_utils.views.account import account_of
from drill_utils.views.drawing import ORANGE
from drill_utils.views.fonts import font_advice
from drill_utils.views.page import (
    Block,
    View,
    bullets,
    callout,
    paragraph,
    small_print,
    warning_box,
)
from drill_utils.words import counted


def open_case(
    case: str | os.PathLike[str] | pd.DataFrame | Mapping[str, pd.DataFrame],
    overrides: Mapping[str, Any] | None = None,
) -> Assessment:
    """Read a case and work out every chance, volume and value that it leaves empty.

    Parameters
    ----------
    case : path, DataFrame or dict of DataFrames
        A folder, a workbook or a single list; or a table of projects; or tables by
        their names, such as "projects" and "history". JupyterLab works inside
        `notebooks/`, so a path is also looked for in the folder above.
    overrides : dict, optional
        Plan settings by dotted key, such as `{"budget.total": 300}`, in the plan's
        units. None removes a constraint.

    Returns
    -------
    Assessment
        Its `table` is the list of projects, filled in, in the plan's units.
    """
    if isinstance(case, pd.DataFrame | Mapping):
        return assess(load_case(case, overrides))
    path = Path(str(case))
    if not path.exists() and (Path("..") / path).exists():
        path = Path("..") / path
    return assess(load_case(path, overrides))


def _without_folders(case: Case, lines: Iterable[str]) -> list[str]:
    """Name files without their folder, since a report travels to other machines."""
    if not case.files:
        return list(lines)
    files = "|".join(map(re.escape, case.files))
    folder = re.compile(rf"^.*[/\\](?={files})")
    lines = [folder.sub("", line) for line in lines]
    if not case.source_file:
        return lines
    # A run reads its own copy of the list, under another name.
    copy = re.compile(rf"^{re.escape(case.source_file)}")
    return [copy.sub(lambda _: case.source_name, line) for line in lines]


def all_notes(assessment: Assessment) -> list[str]:
    """List everything said about the input, the warnings included."""
    case = assessment.case
    return [*_without_folders(case, case.notes), *assessment.notes]


def all_warnings(assessment: Assessment) -> list[str]:
    """List what was said about the input that could change the advice."""
    case = assessment.case
    return [*_without_folders(case, case.warnings), *assessment.warnings]


def other_notes(assessment: Assessment) -> list[str]:
    """List the notes that are neither warnings nor in the account of the list."""
    warnings = set(all_warnings(assessment))
    notes = (note for note in all_notes(assessment) if note not in warnings)
    return assessment.case.account.beyond(notes)


def font_warning(case: Case) -> Block | None:
    """Say how to get a font, if the case has names that figures cannot show."""
    advice = font_advice(case)
    return callout(advice, ORANGE) if advice else None


def kinds_counted(projects: pd.DataFrame, terms: Terms | None = None) -> str:
    """Count the projects in the case's own words, by kind if there are appraisals."""
    terms = terms or Terms()
    traps = int((projects["kind"] == "trap").sum())
    if traps == len(projects):
        return counted(traps, terms.project)
    appraisals = counted(len(projects) - traps, "appraisal")
    return f"{counted(traps, terms.kind('trap'))} and {appraisals}"


def case_line(assessment: Assessment) -> Block:
    """Name the case, count its projects, and say where its figures come from."""
    case = assessment.case
    contents = kinds_counted(assessment.table, case.terms)
    if case.plan.wells is not None:
        contents += f", with {counted(case.plan.wells, 'well')} to drill"
    return callout(f"Case {case.name}: {contents}. {case.provenance}")


def warning_list(assessment: Assessment) -> View:
    """Show the warnings in full, or nothing if there are none."""
    return View(warning_box(all_warnings(assessment)))


def _in_brief(assessment: Assessment) -> Block | None:
    warnings, notes = all_warnings(assessment), other_notes(assessment)
    where = (
        "Notebook 01 and the report give the full text, "
        "and so does views.about(assessment)."
    )
    if warnings:
        count = counted(len(warnings), "warning")
        return callout(
            f"The input has {count}, which could change the advice. {where}", ORANGE
        )
    if notes:
        count = counted(len(notes), "note")
        return small_print(f"The input has {count} and no warnings. {where}")
    return None


def about(assessment: Assessment, *, brief: bool = False) -> View:
    """Say which case this is, where its figures come from, and what to check in them.

    Parameters
    ----------
    assessment : Assessment
        From `open_case` or `assess`.
    brief : bool
        If true, only count the warnings and notes, and say where to read them.

    Returns
    -------
    View
        The case and its source; then the warnings, which could change the advice;
        then what each column and row was taken for, and the notes.
    """
    case = assessment.case
    opening = case_line(assessment)
    if brief:
        return View(opening, _in_brief(assessment), font_warning(case))
    notes = other_notes(assessment)
    lead = paragraph("Notes on the input:", "font-weight:600") if notes else None
    checks = View(warning_list(assessment), font_warning(case))
    return View(opening, checks, account_of(case), lead, bullets(notes))
