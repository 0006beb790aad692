"""The work of the commands that need no notebook: opening a case, checking it, and writing a table."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from drill_utils.assessment.assess import Assessment, assess
from drill_utils.case.case import Case, load_case, read_case
from drill_utils.case.findings import Findings
from drill_utils.case.saving import refuse_overwriting_input
from drill_utils.errors import InputError
from drill_utils.files import csv_bytes, write_whole
from drill_utils.portfolio.model import Model

Say = Callable[[str], None]


def opened(source: Path, overrides: Mapping[str, Any], seed: int | None, out: Path | None, say: Say) -> Assessment:
    """A place for the result that cannot be used is refused before any work."""
    case = load_case(source, overrides)
    if out:
        refuse_overwriting_input(case, out)
        if out.is_dir():
            raise InputError(f"{out}: is a folder. Give --out a file name, such as front.csv.")
    say(f"Case {case.name}. {case.provenance}")
    for note in case.notes:
        say(f"Note: {note}")
    return _assessed(case, seed, say)


def _assessed(case: Case, seed: int | None, say: Say) -> Assessment:
    assessment = assess(case, seed=seed, progress=True)
    for note in assessment.notes:
        say(f"Note: {note}")
    return assessment


def require_feasible(assessment: Assessment) -> None:
    from drill_utils.solvers.solve import require_portfolio

    require_portfolio(Model.of(assessment))


def checked(source: Path, overrides: Mapping[str, Any], say: Say) -> Case:
    """The warnings are said even where there are errors."""
    findings = Findings()
    try:
        case = read_case(source, overrides, findings)
    finally:
        for note in findings.notes:
            say(f"Warning: {note}")
    require_feasible(_assessed(case, None, say))
    return case


def write_table(table: pd.DataFrame, out: Path) -> None:
    if out.suffix.lower() == ".xlsx":
        from drill_utils.views.spreadsheets import add_sheet, new_workbook, workbook_bytes

        add_sheet(workbook := new_workbook(), "table", table, rounded=False)
        write_whole(out, workbook_bytes(workbook))
    else:
        write_whole(out, csv_bytes(table))
