"""Saving a case, with its plan as it now stands, as a folder that loads again."""

import json
from contextlib import suppress
from pathlib import Path

import pandas as pd

from drill_utils.case.case import Case
from drill_utils.case.findings import fold
from drill_utils.case.schema import TABLE_NAMES
from drill_utils.errors import InputError
from drill_utils.files import csv_bytes, draft_folder, write_whole

RECORD = "run.json"
INPUTS = "inputs"
"""A run's folder keeps its record and its copy of the case under these names."""
_PLAN, _DRILLED = "plan.toml", "drilled.csv"
_TABLE_ENDINGS = (".csv", ".tsv", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".et")


def _table_in(file_name: str) -> str | None:
    return TABLE_NAMES.get(fold(file_name.split(".")[0]))


def is_read(file_name: str) -> bool:
    """Whether a file of this name in a case's folder could change how the case is read."""
    return (
        _table_in(file_name) is not None
        or Path(file_name).suffix.lower() in _TABLE_ENDINGS
    )


def holds_input(case: Case, target: Path) -> bool:
    source, target = case.path.resolve(), target.resolve()
    inputs = [source, *((source / name).resolve() for name in case.files)]
    return any(path.is_relative_to(target) for path in inputs)


def refuse_overwriting_input(case: Case, target: Path) -> None:
    if holds_input(case, target):
        raise InputError(
            f"{target}: holds the case's own input, which is never changed. Choose another place."
        )


def _holds_only(folder: Path, tables: dict[str, bytes]) -> bool:
    """Whether the folder has nothing but a scenario's own two files and unchanged copies of these tables."""
    return folder.is_dir() and all(
        path.is_file()
        and (
            path.name in (_PLAN, _DRILLED) or path.read_bytes() == tables.get(path.name)
        )
        for path in folder.iterdir()
    )


def save_case(case: Case, folder: Path, drilled: pd.DataFrame | None = None) -> None:
    """Write the case as `folder`, which may be new or an earlier saving of the same tables.

    `drilled` (project, success) takes the place of the case's own results so far.
    """
    refuse_overwriting_input(case, folder)
    files = case.saved_files
    if drilled is not None:
        files = {
            name: content
            for name, content in files.items()
            if _table_in(name) != "drilled"
        }
        files[_DRILLED] = csv_bytes(
            drilled[["project", "success"]].astype({"success": int})
        )
    if not folder.exists():
        with draft_folder(folder) as draft:
            for name, content in files.items():
                (draft / name).write_bytes(content)
            draft.rename(folder)
    elif _holds_only(folder, files):
        for name, content in files.items():
            write_whole(folder / name, content)
        if _DRILLED not in files:
            (folder / _DRILLED).unlink(missing_ok=True)
    else:
        raise InputError(
            f"{folder}: holds other files, or tables that differ from this case's. Choose a new folder."
        )


def _run_around(path: Path) -> Path | None:
    return next(
        (
            above.parent
            for above in path.parents
            if above.name == INPUTS and (above.parent / RECORD).is_file()
        ),
        None,
    )


def place_to_save(case: Case, ending: str) -> Path:
    """Where to suggest saving the case's name with this ending, such as "-scenario": beside the analyst's case.

    An executed notebook reads a run's copy of the case, and the analyst's work does not belong in there.
    """
    name, run = f"{case.name}{ending}", _run_around(case.path)
    if run is None:
        return case.path.parent / name
    with suppress(OSError, ValueError, KeyError, TypeError):
        record = json.loads((run / RECORD).read_bytes())
        origin = Path(record.get("origin", record["source"]))
        if origin.exists() and _run_around(origin) is None:
            return origin.parent / name
    return run.parent / "scenarios" / name
