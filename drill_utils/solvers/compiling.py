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

# Compiled code allocates nothing, so numba's reference counting (_nrt) is off, which saves time.
_OPTIONS = {
    "nogil": True,
    "fastmath": {"reassoc", "contract"},
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "_nrt": False,
}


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
    sources = (path.read_bytes() for path in sorted(Path(__file__).parent.rglob("*.py")))
    digest = hashlib.sha256(b"".join(source for source in sources if b".compiling import" in source)).hexdigest()[:12]
    for root in (os.environ.get("NUMBA_CACHE_DIR"), platformdirs.user_cache_dir("drill_utils", False)):
        if root and _is_writable(Path(root, digest)):
            return Path(root, digest)
    return None


def inner(function: Callable[..., Any]) -> Any:
    """Compile a function that only other compiled code calls, which takes half as long."""
    return numba.njit(function, no_cpython_wrapper=True, **_OPTIONS)  # type: ignore[call-overload]


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function that Python calls, and keep it on disk."""
    usual = numba.config.CACHE_DIR  # type: ignore[attr-defined]
    numba.config.CACHE_DIR = str(cache_folder() or usual)  # type: ignore[attr-defined]
    try:
        return numba.njit(function, cache=True, **_OPTIONS)  # type: ignore[call-overload]
    except RuntimeError:  # Nowhere is writable, so each run compiles.
        return numba.njit(function, **_OPTIONS)  # type: ignore[call-overload]
    finally:
        numba.config.CACHE_DIR = usual  # type: ignore[attr-defined]
