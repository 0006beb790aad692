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

from drill_utils.solvers.compiling.pipeline import (
    InnerCompiler,
    KernelCompiler,
    options_for,
)
from drill_utils.solvers.compiling.references import pass_by_reference

# Compiled code allocates nothing, so numba's reference counting (_nrt) is off, which saves time.
_OPTIONS = {
    "nogil": True,
    "fastmath": {"reassoc", "contract"},
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "_nrt": False,
}
FUNCTIONS: set[Callable[..., Any]] = set()
"""All that there is to compile."""


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


@cache
def cache_folder() -> Path | None:
    """Named after the compiled sources, because numba misses changes in a function's callees."""
    here = Path(__file__).parents[1]
    sources = [
        source
        for path in sorted(here.rglob("*.py"))
        if b".compiling import" in (source := path.read_bytes())
    ]
    sources += [
        path.read_bytes()
        for path in (
            *sorted(here.glob("compiling/*.py")),
            here.parent / "method" / "objectives.py",
        )
    ]
    digest = hashlib.sha256(b"".join(sources)).hexdigest()[:12]
    for root in (
        os.environ.get("NUMBA_CACHE_DIR"),
        platformdirs.user_cache_dir("drill_utils", False),
    ):
        if root and _is_writable(Path(root, digest)):
            return Path(root, digest)
    return None


def inner(function: Callable[..., Any]) -> Any:
    """Compile a function that only other compiled code calls."""
    FUNCTIONS.add(function)
    return numba.njit(
        function, no_cpython_wrapper=True, **options_for(InnerCompiler), **_OPTIONS
    )  # type: ignore[call-overload]


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function that Python calls, and keep it on disk. Of a named tuple it can only read the fields."""
    FUNCTIONS.add(function)
    pass_by_reference(function)
    usual = numba.config.CACHE_DIR  # type: ignore[attr-defined]
    numba.config.CACHE_DIR = str(cache_folder() or usual)  # type: ignore[attr-defined]
    try:
        return numba.njit(
            function, cache=True, **options_for(KernelCompiler), **_OPTIONS
        )  # type: ignore[call-overload]
    except RuntimeError:  # Nowhere is writable, so each run compiles.
        return numba.njit(function, **options_for(KernelCompiler), **_OPTIONS)  # type: ignore[call-overload]
    finally:
        numba.config.CACHE_DIR = usual  # type: ignore[attr-defined]
