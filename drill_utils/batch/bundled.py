"""The notebooks and example cases that come with the package."""

import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from drill_utils.errors import InputError
from drill_utils.files import write_whole

_PACKAGE = Path(__file__).parent.parent
EXAMPLES = ("data/2023", "data/2024")
TEMPLATE = "data/template.xlsx"
REPORT_NOTEBOOK = "10"


def _is_checkout() -> bool:
    return not (_PACKAGE / "_bundled").is_dir()


def bundled_root() -> Path:
    return _PACKAGE.parent if _is_checkout() else _PACKAGE / "_bundled"


def copy_workbook(target: Path) -> tuple[list[str], list[str]]:
    """Write the notebooks, examples and template. Returns the files written, and those left as they were."""
    from drill_utils.views.template import template

    if target.exists() and not target.is_dir():
        raise InputError(f"{target}: is a file. Give a folder.")
    root = bundled_root()
    sources = [
        *root.glob("notebooks/*.ipynb"),
        *(path for case in EXAMPLES for path in (root / case).iterdir() if path.is_file()),
    ]
    files = {path.relative_to(root).as_posix(): path.read_bytes() for path in sorted(sources)} | {TEMPLATE: template()}
    kept = [name for name in files if (target / name).exists()]
    written = [name for name in files if name not in kept]
    for name in written:
        write_whole(target / name, files[name])
    return written, kept


def open_lab(folder: Path | None, jupyter_options: Sequence[str]) -> int:
    places = [folder] if folder else [Path(), *([bundled_root()] if _is_checkout() else [])]
    for root in places:
        root = root.absolute().parent if root.absolute().name == "notebooks" else root.absolute()
        if first := min(root.glob("notebooks/[0-9]*.ipynb"), default=None):
            command = [sys.executable, "-m", "jupyterlab", f"--ServerApp.root_dir={root}"]
            command += [f"--LabApp.default_url=/lab/tree/notebooks/{first.name}", *jupyter_options]
            if os.name == "posix":
                os.execv(sys.executable, command)  # So that Jupyter itself answers Ctrl-C and a kill.
            return subprocess.call(command)
    raise InputError(f"{places[0].absolute()}: has no notebooks. Run 'drill init work', then 'drill lab work'.")
