import os
import subprocess
import sys

from drill_utils.solvers import compiling
from tests.support.cases import ROOT, write_case


def test_the_first_compile_is_announced_once_and_kept_outside_the_package(tmp_path):
    def run():
        command = [
            sys.executable,
            "-m",
            "drill_utils",
            "solve",
            str(write_case(tmp_path / "case")),
        ]
        environment = os.environ | {
            "NUMBA_CACHE_DIR": str(tmp_path / "cache"),
            "DRILL_JOBS": "2",
        }
        return subprocess.run(
            command, env=environment, capture_output=True, text=True, check=True
        )

    first, second = run(), run()
    assert (first.stderr.count("Preparing"), second.stderr.count("Preparing")) == (1, 0)
    assert " 10% 20% " in first.stderr
    assert " 100%\n" in first.stderr
    assert first.stdout == second.stdout
    assert list(tmp_path.rglob("*.nbi"))
    assert not list((ROOT / "drill_utils").rglob("*.nbi"))


def test_an_unwritable_cache_is_passed_over(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "file" / "cache"))
    monkeypatch.setattr(
        "platformdirs.user_cache_dir", lambda *_: str(tmp_path / "user")
    )
    assert compiling.cache_folder.__wrapped__().parent == tmp_path / "user"
