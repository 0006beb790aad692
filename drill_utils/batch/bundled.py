"""The notebooks and example cases that come with the package."""

from pathlib import Path

from drill_utils.errors import InputError
from drill_utils.files import write_whole

_PACKAGE = Path(__file__).parent.parent
EXAMPLES = ("data/2023", "data/2024")
TEMPLATE = "data/template.xlsx"


def is_checkout() -> bool:
    return not (_PACKAGE / "_bundled").is_dir()


def bundled_root() -> Path:
    return _PACKAGE.parent if is_checkout() else _PACKAGE / "_bundled"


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
