"""Saving a case, with its plan as it now stands, as a folder that loads again."""

import json
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import pandas as pd

from drill_utils.case.case import Case
from drill_utils.case.findings import fold
from drill_utils.case.reading.sheets import TABLE_ENDINGS
from drill_utils.case.schema import TABLE_NAMES
from drill_utils.errors import InputError
from drill_utils.files import (
    csv_bytes,
    draft_folder,
    is_litter,
    is_same,
    place_draft,
    write_whole,
)

RECORD = "run.json"
INPUTS = "inputs"
"""A run's folder keeps its record and its copy of the case under these names."""
PORTFOLIO = "portfolio.txt"
"""A saved scenario names the programme that was selected here, a project to a line."""
_PLAN, _DRILLED = "plan.toml", "drilled.csv"


def _table_in(file_name: str) -> str | None:
    return TABLE_NAMES.get(fold(file_name.split(".")[0]))


def is_read(file_name: str) -> bool:
    """Say whether a file of this name in a case's folder could change the case."""
    if is_litter(file_name):
        return False
    ending = Path(file_name).suffix.lower()
    # A .txt file is most often a note, unless it has a table's name.
    may_be_table = ending in TABLE_ENDINGS and ending != ".txt"
    return may_be_table or _table_in(file_name) is not None


def holds_input(case: Case, target: Path) -> bool:
    """Say whether `target` is one of the case's files, or a folder above one."""
    inputs = [case.path, *(case.path / name for name in case.files)]
    places = set()
    for path in inputs:
        if path.exists():
            places |= {path.resolve(), *path.resolve().parents}
    # Resolved first, since "new/../list.csv" exists only once "new" has been made.
    return any(is_same(place, target.resolve()) for place in places)


def refuse_overwriting_input(case: Case, target: Path) -> None:
    """Raise InputError if writing `target` would replace the case's own input."""
    if holds_input(case, target):
        raise InputError(
            f"{target}: holds the case's own input, which is never changed. "
            "Choose another place."
        )


def _has_content(path: Path, content: bytes | None) -> bool:
    return path.is_file() and path.read_bytes() == content


def _is_earlier_saving(folder: Path, files: dict[str, bytes]) -> bool:
    """Say whether a folder has only a scenario's own files and these very tables."""
    if not folder.is_dir():
        return False
    for path in folder.iterdir():
        is_own = path.name in (_PLAN, _DRILLED, PORTFOLIO) and path.is_file()
        if not (
            is_own or is_litter(path.name) or _has_content(path, files.get(path.name))
        ):
            return False
    return True


def save_case(
    case: Case,
    folder: Path,
    drilled: pd.DataFrame | None = None,
    portfolio: Sequence[str] | None = None,
) -> None:
    """Write the case as `folder`, which is new or an earlier saving of its tables.

    `drilled` (project, success, and perhaps year) takes the place of the case's own
    results so far. `portfolio` names the programme that a run of the folder reports
    on, in place of the recommended one.
    """
    refuse_overwriting_input(case, folder)
    files = case.saved_files
    if drilled is not None:
        files = {
            name: content
            for name, content in files.items()
            if _table_in(name) != "drilled"
        }
        results = drilled[["project", "success"]].astype({"success": int})
        if "year" in drilled and drilled["year"].notna().any():
            results["year"] = drilled["year"].astype("Int64")
        files[_DRILLED] = csv_bytes(results)
    if portfolio is not None:
        files[PORTFOLIO] = "".join(f"{name}\n" for name in portfolio).encode()

    if not folder.exists():
        with draft_folder(folder) as draft:
            for name, content in files.items():
                (draft / name).write_bytes(content)
            place_draft(draft, folder)
    elif _is_earlier_saving(folder, files):
        for name, content in files.items():
            # An unchanged table may be open in Excel, which would refuse the write.
            if not _has_content(folder / name, content):
                write_whole(folder / name, content)
        for name in {_DRILLED, PORTFOLIO} - set(files):
            (folder / name).unlink(missing_ok=True)
    else:
        raise InputError(
            f"{folder}: holds other files, or tables that differ from this case's. "
            "Choose a new folder."
        )


def saved_portfolio(source: Path) -> list[str] | None:
    """Read the programme that was saved with a case, or return None."""
    path = source / PORTFOLIO
    if not path.is_file():
        return None
    try:
        lines = path.read_text(encoding="utf-8-sig").splitlines()
    except UnicodeDecodeError:
        raise InputError(
            f"{path}: is not UTF-8 text. Save it as UTF-8, with a project on each line."
        ) from None
    return [line.strip() for line in lines if line.strip()]


def _run_around(path: Path) -> Path | None:
    for above in path.parents:
        if above.name == INPUTS and (above.parent / RECORD).is_file():
            return above.parent
    return None


def place_to_save(case: Case, ending: str) -> Path:
    """Suggest where to save under the case's name and an ending such as "-scenario".

    That is beside the analyst's own case. An executed notebook reads a run's copy of
    the case, and the analyst's work does not belong in there.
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
