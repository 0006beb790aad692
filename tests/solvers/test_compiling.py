"""On a tiny kernel. tests/test_install.py compiles the whole search from cold."""

import importlib.util
import re
import sys
from typing import NamedTuple

import numpy as np
import pytest

from drill_utils.solvers import compiling
from tests.support.cases import ROOT

SOURCE = b"""from drill_utils.solvers.compiling import inner, kernel

@inner
def half(number):
    return number / 2

@kernel
def quarter(number):
    return half(half(number))
"""


class Pair(NamedTuple):
    values: np.ndarray
    factor: float


@pytest.fixture
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.setattr(compiling, "_FUNCTIONS", set())
    monkeypatch.setattr(compiling, "cache_folder", lambda: tmp_path / "cache")
    return tmp_path / "cache"


def test_the_first_compile_is_announced_once_and_kept_in_the_cache(
    tmp_path, empty_cache, capsys, monkeypatch
):
    def said_on_first_use():
        spec = importlib.util.spec_from_file_location("tiny", tmp_path / "tiny.py")
        module = importlib.util.module_from_spec(spec)
        monkeypatch.setitem(sys.modules, "tiny", module)
        spec.loader.exec_module(module)
        with compiling.showing_progress():
            assert module.quarter(8.0) == 2
        return capsys.readouterr().err

    (tmp_path / "tiny.py").write_bytes(SOURCE)
    first, second = said_on_first_use(), said_on_first_use()
    assert (first.count("Preparing"), second) == (1, "")
    assert first.endswith(": 30% 60% 100%\n")
    assert list(tmp_path.rglob("*.nbi")) == list(empty_cache.rglob("*.nbi")) != []
    assert not list((ROOT / "drill_utils").rglob("*.nbi"))


def test_numba_never_inlines_a_kernel_into_the_code_that_unpacks_its_tuples(
    empty_cache,
):
    @compiling.kernel
    def first_scaled(pair: Pair):
        return pair.values[0] * pair.factor

    assert first_scaled(Pair(np.array([2.0]), 3.0)) == 6
    (code,) = first_scaled.inspect_llvm().values()
    wrapper = code[re.search(r"define .*@_ZN7cpython", code).start() :]
    (attributes,) = re.findall(r"call .*first_scaled.*\) (#\d+)", wrapper)
    assert re.search(rf"attributes {attributes} = {{.*noinline", code)


def test_one_module_alone_imports_numba():
    importers = [
        path.name
        for path in (ROOT / "drill_utils").rglob("*.py")
        if re.search(rb"^\s*(from|import) numba", path.read_bytes(), re.MULTILINE)
    ]
    assert importers == ["compiling.py"]


def test_an_unwritable_cache_is_passed_over(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "file" / "cache"))
    monkeypatch.setattr(
        "platformdirs.user_cache_dir", lambda *_: str(tmp_path / "user")
    )
    assert compiling.cache_folder.__wrapped__().parent == tmp_path / "user"
