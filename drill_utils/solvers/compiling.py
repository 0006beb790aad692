"""Compiling the search with numba, once, into a cache outside the installed package.

This is the one module that imports numba. It reaches inside it in four places, which is
why pyproject.toml admits only the versions that it has been tested with:

- the options `_nrt`, `no_cfunc_wrapper` and `no_cpython_wrapper`, which leave out code;
- `config.CACHE_DIR`, which is read when a function's cache is set up;
- the event "numba:compile", for the line of progress;
- the typing and lowering of `_Reference`.
"""

import hashlib
import os
import sys
import tempfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import numba
import platformdirs
from numba import types
from numba.core import cgutils, event
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import (
    NativeValue,
    is_jitted,
    lower_getattr_generic,
    models,
    register_model,
    typeof_impl,
    unbox,
)

# Compiled code allocates nothing, so numba's reference counting (_nrt) is off, which saves time.
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "fastmath": {"reassoc", "contract"},
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "_nrt": False,
}
_OBJECTIVES = "method/objectives.py"
_FUNCTIONS: set[Callable[..., Any]] = set()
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
    solvers = Path(__file__).parent
    sources = [path.read_bytes() for path in sorted(solvers.rglob("*.py"))]
    sources = [source for source in sources if b".compiling import" in source]
    others = [Path(__file__), solvers.parent / _OBJECTIVES]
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


@contextmanager
def _in_our_cache() -> Iterator[None]:
    config: Any = numba.config
    usual = config.CACHE_DIR
    config.CACHE_DIR = str(cache_folder() or usual)
    try:
        yield
    finally:
        config.CACHE_DIR = usual


def keep_on_disk(members: Iterable[Any]) -> None:
    """Cache those of another library's functions that numba compiles."""
    if cache_folder():
        with _in_our_cache():
            for function in filter(is_jitted, members):
                function.enable_caching()


def _compiled(function: Callable[..., Any], **options: Any) -> Any:
    _FUNCTIONS.add(function)
    return numba.njit(**_OPTIONS, **options)(function)


def inner(function: Callable[..., Any]) -> Any:
    """Compile a function that only other compiled code calls."""
    return _compiled(function, no_cpython_wrapper=True)


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function that Python calls, and keep it on disk.

    It gets its named tuples by reference, and can only read their fields by name.
    """
    _pass_by_reference(function)
    try:
        with _in_our_cache():
            return _compiled(function, cache=True)
    except RuntimeError:  # Nowhere is writable, so each run compiles.
        return _compiled(function)


class _ProgressLine(event.Listener):
    """Shows how far compiling has come. It is silent if the cache has it all."""

    def __init__(self) -> None:
        self._has_started = False
        self._tenths_shown = 0
        self._compiled: set[Any] = set()

    def on_start(self, _: Any) -> None:
        """Announce the first function that numba compiles."""
        if not self._has_started:
            self._has_started = True
            self._say("Preparing the search for this computer, which is done once:")

    def on_end(self, happened: Any) -> None:
        """Show each further tenth of our functions that is compiled."""
        function = happened.data["dispatcher"].py_func
        if function in _FUNCTIONS:
            self._compiled.add(function)
        tenths = 10 * len(self._compiled) // (len(_FUNCTIONS) + 1)
        if tenths > self._tenths_shown:
            self._tenths_shown = tenths
            self._say(f" {tenths}0%")

    def finish(self) -> None:
        """End the line, if there is one."""
        if self._has_started:
            self._say(" 100%\n")

    @staticmethod
    def _say(text: str) -> None:
        print(text, end="", file=sys.stderr, flush=True)


@contextmanager
def showing_progress() -> Iterator[None]:
    """Say how far compiling has come, if anything is compiled meanwhile."""
    progress = _ProgressLine()
    with event.install_listener("numba:compile", progress):
        yield
    progress.finish()


class _Reference(types.Type):
    """A pointer to a named tuple, whose fields compiled code can read by name.

    numba passes a tuple as all its parts, which for a few dozen arrays is hundreds of
    arguments to every function. A reference is one.
    """

    def __init__(self, whole: Any) -> None:
        self.whole = whole
        super().__init__(f"&{whole}")

    @property
    def mangling_args(self) -> tuple[str, tuple[int]]:
        return self.whole.instance_class.__name__, (zlib.crc32(self.name.encode()),)


def _pass_by_reference(annotated: Any) -> None:
    """Register each named tuple among a function's arguments, and among their fields."""
    usual = typeof_impl.dispatch(tuple)
    for kind in annotated.__annotations__.values():
        if hasattr(kind, "_fields"):
            typeof_impl.register(
                kind, lambda value, context: _Reference(usual(value, context))
            )
            _pass_by_reference(kind)


@register_model(_Reference)
class _Pointer(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Reference) -> None:
        super().__init__(
            manager, kind, manager.lookup(kind.whole).get_value_type().as_pointer()
        )


@unbox(_Reference)
def _unbox(kind: _Reference, value: Any, call: Any) -> Any:
    native = call.unbox(kind.whole, value)
    return NativeValue(
        cgutils.alloca_once_value(call.builder, native.value),
        native.is_error,
        native.cleanup,
    )


@infer_getattr
class _Fields(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, kind: _Reference, name: str) -> Any:  # type: ignore[override]
        return dict(zip(kind.whole.fields, kind.whole.types, strict=True)).get(name)


@lower_getattr_generic(_Reference)
def _field(
    context: Any, builder: Any, kind: _Reference, pointer: Any, name: str
) -> Any:
    value = builder.load(
        cgutils.gep_inbounds(builder, pointer, 0, kind.whole.fields.index(name))
    )
    # This lets the load leave a loop. It is safe only because numba calls a kernel as
    # `noinline`: inlined, it could also pass the store in `_unbox`. A test checks that.
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value
