"""Compiling the search with numba, once, into a cache outside the installed package."""

import hashlib
import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
import platformdirs

from drill_utils.solvers.compiling.references import pass_by_reference

# Compiled code allocates nothing, so numba's reference counting (_nrt) is off, which saves time.
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "fastmath": {"reassoc", "contract"},
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "_nrt": False,
}
_OBJECTIVES = "method/objectives.py"
FUNCTIONS: set[Callable[..., Any]] = set()
"""All that there is to compile."""


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


def _compiled_sources() -> list[bytes]:
    """Read every file whose code ends up in a compiled function."""
    solvers = Path(__file__).parents[1]
    sources = [path.read_bytes() for path in sorted(solvers.rglob("*.py"))]
    sources = [source for source in sources if b".compiling import" in source]
    others = [*sorted(solvers.glob("compiling/*.py")), solvers.parent / _OBJECTIVES]
    return sources + [path.read_bytes() for path in others]


@cache
def cache_folder() -> Path | None:
    """Return where compiled code is kept, or None if nowhere can be written.

    The folder is named after the sources, because numba misses a change in a
    function that a cached one calls.
    """
    digest = hashlib.sha256(b"".join(_compiled_sources())).hexdigest()[:12]
    usual = platformdirs.user_cache_dir("drill_utils", False)
    for root in (os.environ.get("NUMBA_CACHE_DIR"), usual):
        if root and _is_writable(Path(root, digest)):
            return Path(root, digest)
    return None


def _compiled(function: Callable[..., Any], **options: Any) -> Any:
    FUNCTIONS.add(function)
    return numba.njit(**_OPTIONS, **options)(function)


def inner(function: Callable[..., Any]) -> Any:
    """Compile a function that only other compiled code calls."""
    return _compiled(function, no_cpython_wrapper=True)


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function that Python calls, and keep it on disk.

    It gets its named tuples by reference, and can only read their fields by name.
    """
    pass_by_reference(function)
    config: Any = numba.config
    usual = config.CACHE_DIR
    config.CACHE_DIR = str(cache_folder() or usual)
    try:
        return _compiled(function, cache=True)
    except RuntimeError:  # Nowhere is writable, so each run compiles.
        return _compiled(function)
    finally:
        config.CACHE_DIR = usual
