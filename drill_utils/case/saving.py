"""Saving a case, with its plan as it now stands, as a folder that loads again."""

from pathlib import Path

from drill_utils.case.case import Case
from drill_utils.case.findings import fold
from drill_utils.case.plan import plan_toml
from drill_utils.case.reading.sources import WORKBOOK_IN_FOLDER
from drill_utils.case.schema import TABLE_NAMES
from drill_utils.errors import InputError
from drill_utils.files import draft_folder, replace_folder


def case_files(case: Case) -> dict[str, bytes]:
    """The tables byte for byte as they were read, and the plan as used."""
    if case.path.name in case.files and not case.path.is_dir():
        tables = {WORKBOOK_IN_FOLDER: case.files[case.path.name]}
    else:
        tables = {n: c for n, c in case.files.items() if TABLE_NAMES.get(fold(n.split(".")[0])) != "plan"}
    return tables | {"plan.toml": plan_toml(case.plan).encode()}


def refuse_overwriting_input(case: Case, target: Path) -> None:
    source, target = case.path.resolve(), target.resolve()
    inputs = [source, *((source / name).resolve() for name in case.files)]
    if any(path.is_relative_to(target) for path in inputs):
        raise InputError(f"{target}: holds the case's own input, which is never changed. Choose another place.")


def save_case(case: Case, folder: Path) -> None:
    """Write the case as `folder`, which may be new or an earlier saving of the same tables."""
    refuse_overwriting_input(case, folder)
    files = case_files(case)
    if folder.exists() and not (folder.is_dir() and {path.name for path in folder.iterdir()} <= set(files)):
        raise InputError(f"{folder}: holds other files. Choose a new folder.")
    with draft_folder(folder) as draft:
        for name, content in files.items():
            (draft / name).write_bytes(content)
        replace_folder(draft, folder)
