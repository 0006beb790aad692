"""The notebooks and example cases that come with the package."""

import csv
import io
import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from drill_utils.errors import InputError
from drill_utils.files import write_whole

_PACKAGE = Path(__file__).parent.parent
EXAMPLES = ("data/2023", "data/2024")
LIST, LIST_AS_WORKBOOK = "data/prospects.csv", "data/prospects.xlsx"
TEMPLATE = "data/template.xlsx"
REPORT_NOTEBOOK = "10"


def _is_checkout() -> bool:
    return not (_PACKAGE / "_bundled").is_dir()


def bundled_root() -> Path:
    return _PACKAGE.parent if _is_checkout() else _PACKAGE / "_bundled"


def _as_workbook(content: bytes) -> bytes:
    """The list as an analyst would have typed it: a title, a header, numbers and percentages."""
    from openpyxl.styles import Font

    from drill_utils.views.spreadsheets import new_workbook, workbook_bytes

    sheet = (workbook := new_workbook()).create_sheet("Inventory")
    for row, texts in enumerate(
        csv.reader(io.StringIO(content.decode("utf-8-sig"))), 1
    ):
        for column, text in enumerate(texts, 1):
            cell = sheet.cell(row, column, text or None)
            if row <= 2:
                cell.font = Font(bold=True)
                sheet.column_dimensions[cell.column_letter].width = max(
                    len(text) + 3, 14
                )
            elif text.endswith("%"):
                cell.value, cell.number_format = float(text[:-1]) / 100, "0%"
            elif text[:1].isdigit():
                cell.value = float(text)
    return workbook_bytes(workbook)


def copy_workbook(target: Path) -> tuple[list[str], list[str]]:
    """Write the notebooks, examples and template. Returns the files written, and those left as they were."""
    from drill_utils.views.template import template

    if target.exists() and not target.is_dir():
        raise InputError(f"{target}: is a file. Give a folder.")
    root = bundled_root()
    sources = [
        *root.glob("notebooks/*.ipynb"),
        *(
            path
            for case in EXAMPLES
            for path in (root / case).iterdir()
            if path.is_file()
        ),
    ]
    files = {
        path.relative_to(root).as_posix(): path.read_bytes()
        for path in sorted([*sources, root / LIST])
    }
    files |= {LIST_AS_WORKBOOK: _as_workbook(files[LIST]), TEMPLATE: template()}
    kept = [name for name in files if (target / name).exists()]
    written = [name for name in files if name not in kept]
    for name in written:
        write_whole(target / name, files[name])
    return written, kept


def open_lab(folder: Path | None, jupyter_options: Sequence[str]) -> int:
    places = (
        [folder] if folder else [Path(), *([bundled_root()] if _is_checkout() else [])]
    )
    for root in places:
        root = (
            root.absolute().parent
            if root.absolute().name == "notebooks"
            else root.absolute()
        )
        if first := min(root.glob("notebooks/[0-9]*.ipynb"), default=None):
            command = [
                sys.executable,
                "-m",
                "jupyterlab",
                f"--ServerApp.root_dir={root}",
            ]
            command += [
                f"--LabApp.default_url=/lab/tree/notebooks/{first.name}",
                *jupyter_options,
            ]
            if os.name == "posix":
                os.execv(
                    sys.executable, command
                )  # So that Jupyter itself answers Ctrl-C and a kill.
            return subprocess.call(command)
    raise InputError(
        f"{places[0].absolute()}: has no notebooks. Run 'drill init work', then 'drill lab work'."
    )
