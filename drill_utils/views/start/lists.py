"""The lists that the start page offers: those in the work folder, and uploads."""

import itertools
import re
import tempfile
from collections.abc import Iterator
from pathlib import Path

from drill_utils.case.reading.sheets import TABLE_ENDINGS
from drill_utils.errors import InputError
from drill_utils.files import is_litter, write_whole
from drill_utils.views.start.survey import survey

UPLOADS = "uploads"
_LISTED_ENDINGS = set(TABLE_ENDINGS) - {".txt"}
_NOT_IN_A_FILE_NAME = re.compile(r'[\x00-\x1f<>:"/\\|?*]')


def work_folder() -> Path:
    """Return the folder that holds `notebooks/`, inside which JupyterLab works."""
    here = Path.cwd()
    return here.parent if here.name == "notebooks" else here


def short_name(path: Path, root: Path) -> str:
    """Name a list from the work folder, or in full if it lies outside."""
    return (path.relative_to(root) if path.is_relative_to(root) else path).as_posix()


def _cases_in(folder: Path) -> Iterator[Path]:
    if not folder.is_dir():
        return
    for path in sorted(folder.iterdir()):
        if path.name.startswith(".") or is_litter(path.name):
            continue
        is_table = path.is_file() and path.suffix.lower() in _LISTED_ENDINGS
        is_case_folder = (path / "plan.toml").is_file() or any(path.glob("projects.*"))
        if is_table or is_case_folder:
            yield path


def lists_under(root: Path) -> list[Path]:
    """Find the lists and case folders in a work folder, its data and its uploads."""
    folders = [root / "data", root, root / UPLOADS]
    folders += sorted((root / UPLOADS).glob("[0-9]*/"))
    return [case for folder in folders for case in _cases_in(folder)]


def _refuse_unless_a_table(name: str, content: bytes) -> None:
    if Path(name).suffix.lower() not in TABLE_ENDINGS:
        raise InputError(
            f"{name}: is not a spreadsheet. Upload an Excel workbook or a CSV file, "
            f"whose name ends in one of: {', '.join(TABLE_ENDINGS)}."
        )
    with tempfile.TemporaryDirectory() as folder:
        trial = Path(folder, name)
        trial.write_bytes(content)
        try:
            found = survey(trial, {})
        except InputError as error:
            problems = [line.replace(str(trial), name) for line in error.problems]
            raise InputError(problems) from None
    if len(found.headers) < 2 and not found.sheets:
        raise InputError(
            f"{name}: holds no table. Upload a workbook or a CSV file with a row of "
            "headers, and a row for each prospect."
        )


def keep_upload(root: Path, name: str, content: bytes) -> Path:
    """Save an uploaded table under its own name, and return where.

    An earlier upload is never replaced: another file of the same name goes into a
    numbered folder. A file that is no table raises `InputError`, and is not saved.
    """
    name = _NOT_IN_A_FILE_NAME.sub("_", name).strip(". ") or "list"
    _refuse_unless_a_table(name, content)
    numbered = (root / UPLOADS / str(number) / name for number in itertools.count(2))
    places = itertools.chain([root / UPLOADS / name], numbered)
    path = next(each for each in places if _is_free_for(each, content))
    if not path.exists():
        write_whole(path, content)
    return path


def _is_free_for(path: Path, content: bytes) -> bool:
    return not path.exists() or (path.is_file() and path.read_bytes() == content)
