"""The package as a user gets it: installed in a new environment, far from the checkout."""

import os
import shutil
import subprocess
import sys

import pandas as pd
import pytest

from tests.support.cases import ROOT
from tests.support.commands import FEW_TRIALS, QUICK_STUDY, errors_in, listing

pytestmark = pytest.mark.install


def test_init_and_run_from_a_wheel_and_from_git(tmp_path):
    environment = {
        name: value
        for name, value in os.environ.items()
        if name != "PYTHONPATH" and "NUMBA" not in name
    }
    environment["NUMBA_CACHE_DIR"] = str(tmp_path / "cache")

    def run(*command):
        done = subprocess.run(
            list(map(str, command)),
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            cwd=tmp_path,
            env=environment,
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done

    run(sys.executable, "-m", "build", "--outdir", tmp_path, ROOT)
    run(sys.executable, "-m", "venv", "env")
    scripts = tmp_path / "env" / ("Scripts" if os.name == "nt" else "bin")
    run(
        *(sys.executable, "-m", "uv", "pip", "install", "--quiet", "--python", "env"),
        *("--constraint", ROOT / "constraints.txt", next(tmp_path.glob("*.whl"))),
    )

    run(scripts / "drill", "init", "work")
    assert listing(tmp_path / "work/data") == [
        "2023",
        "2024",
        "prospects.csv",
        "prospects.xlsx",
        "template.xlsx",
        "three-years",
    ]
    first, second = (run(scripts / "drill", "solve", "work/data/2023") for _ in "12")
    assert (first.stderr.count("Preparing"), second.stderr.count("Preparing")) == (1, 0)
    assert " 10% 20% " in first.stderr
    assert " 100%\n" in first.stderr
    assert first.stdout == second.stdout
    assert list((tmp_path / "cache").rglob("*.nbi"))
    assert not list((tmp_path / "env").rglob("*.nbi"))

    done = run(scripts / "drill", "run", "work/data/2023", *QUICK_STUDY, *FEW_TRIALS)
    assert "front.csv" in done.stdout
    assert "Recommended: portfolio" in done.stderr
    assert list((tmp_path / "env").rglob("jupyter_server_config.d/drill_utils.json"))
    assert len(pd.read_csv(tmp_path / "runs/2023/front.csv")) == 95
    assert [errors_in(notebook) for notebook in tmp_path.glob("runs/2023/*.ipynb")] == [
        []
    ] * 6

    install = (scripts / "python", "-m", "pip", "install", "--quiet", "--no-compile")
    run(*install, "--force-reinstall", "--no-deps", f"git+{ROOT.as_uri()}")
    run(scripts / "drill", "init", "from git")
    assert listing(tmp_path / "from git/notebooks") == listing(
        tmp_path / "work/notebooks"
    )
    done = run(scripts / "drill", "check", "from git/data/2024")
    assert "A portfolio exists" in done.stdout
    shutil.rmtree(tmp_path / "env")
