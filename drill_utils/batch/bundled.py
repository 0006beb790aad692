"""The notebooks and example cases that come with the package."""

import csv
import io
import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from drill_utils.errors import InputError
from drill_utils.files import is_litter, write_whole

_PACKAGE = Path(__file__).parent.parent
_JUPYTER_EXTENSION = _PACKAGE / "batch" / "jupyter"
_CAN_BECOME_JUPYTER = os.name == "posix"
WHOLE_CASE = "data/2024"
EXAMPLES = ("data/2023", WHOLE_CASE, "data/three-years")
LIST, LIST_AS_WORKBOOK = "data/prospects.csv", "data/prospects.xlsx"
TEMPLATE = "data/template.xlsx"
START_NOTEBOOK = "00_start.ipynb"
REPORT_NOTEBOOK = "10"
REPORT_PARAMETERS = ("portfolio", "time_limit")


def _is_checkout() -> bool:
    return not (_PACKAGE / "_bundled").is_dir()


def bundled_root() -> Path:
    """Return the folder that holds the package's `notebooks` and `data`."""
    return _PACKAGE.parent if _is_checkout() else _PACKAGE / "_bundled"


def _as_workbook(content: bytes) -> bytes:
    """Lay the list out as an analyst would: title, header, numbers, percentages."""
    from openpyxl.styles import Font

    from drill_utils.views.spreadsheets import new_workbook, workbook_bytes

    workbook = new_workbook()
    sheet = workbook.create_sheet("Inventory")
    lines = csv.reader(io.StringIO(content.decode("utf-8-sig")))
    for row, texts in enumerate(lines, 1):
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
    """Write the notebooks, examples and template, replacing no file.

    Returns the names of the files written, and of those left as they were.
    """
    from drill_utils.views.template import template

    if target.exists() and not target.is_dir():
        raise InputError(f"{target}: is a file. Give a folder.")
    root = bundled_root()
    sources = [*root.glob("notebooks/*.ipynb"), root / LIST]
    for case in EXAMPLES:
        sources += root.glob(f"{case}/*")
    files = {
        path.relative_to(root).as_posix(): path.read_bytes()
        for path in sorted(sources)
        if path.is_file() and not is_litter(path.name)
    }
    files |= {LIST_AS_WORKBOOK: _as_workbook(files[LIST]), TEMPLATE: template()}
    kept = [name for name in files if (target / name).exists()]
    written = [name for name in files if name not in kept]
    for name in written:
        write_whole(target / name, files[name])
    return written, kept


def _first_notebook(folder: Path | None) -> Path:
    """Find the notebook to open: `00_start`, or in a folder without it, the first."""
    places = [folder or Path()]
    if folder is None and _is_checkout():
        places.append(bundled_root())
    for place in places:
        notebooks = Path(os.path.abspath(place))
        if notebooks.name != "notebooks":
            notebooks /= "notebooks"
        if (notebooks / START_NOTEBOOK).is_file():
            return notebooks / START_NOTEBOOK
        numbered = sorted(notebooks.glob("[0-9]*.ipynb"))
        if numbered:
            return numbered[0]
    raise InputError(
        f"{places[0].absolute()}: has no notebooks. "
        "Run 'drill init work', then 'drill lab work'."
    )


def open_lab(folder: Path | None, jupyter_options: Sequence[str]) -> int:
    """Run JupyterLab on a folder that `drill init` wrote, and return its status."""
    first = _first_notebook(folder)
    command = [
        sys.executable,
        "-m",
        "jupyterlab",
        f"--ServerApp.root_dir={first.parent.parent}",
        f"--LabApp.default_url=/lab/tree/notebooks/{first.name}",
        *jupyter_options,
    ]
    folders = [os.environ.get("JUPYTER_CONFIG_PATH"), str(_JUPYTER_EXTENSION)]
    os.environ["JUPYTER_CONFIG_PATH"] = os.pathsep.join(filter(None, folders))
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    if is_root and "--allow-root" not in jupyter_options:
        print(
            "Jupyter may refuse to run as root. If it does, and you mean it to, run: "
            f'drill lab "{first.parent.parent}" --allow-root',
            file=sys.stderr,
            flush=True,
        )
    if _CAN_BECOME_JUPYTER:
        os.execv(sys.executable, command)  # Jupyter itself then answers Ctrl-C.
    return subprocess.call(command)
