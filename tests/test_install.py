"""The package as a user gets it: installed in a new environment, far from the checkout."""

import os
import shutil
import subprocess
import sys

import pandas as pd
import pytest

from tests.support.cases import ROOT
from tests.support.commands import errors_in

pytestmark = pytest.mark.install


def run(*command, **options):
    done = subprocess.run([str(word) for word in command], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_init_and_run_from_an_installed_copy(tmp_path, source):
    if source == "wheel":
        run(sys.executable, "-m", "build", "--outdir", tmp_path, ROOT)
        package, only = next(tmp_path.glob("*.whl")), []
    else:
        package, only = f"git+{ROOT.as_uri()}", ["--only", "9", "--only", "10"]
    run(sys.executable, "-m", "venv", tmp_path / "env")
    scripts = tmp_path / "env" / ("Scripts" if os.name == "nt" else "bin")
    run(
        scripts / "python",
        "-m",
        "pip",
        "install",
        "--quiet",
        "--no-compile",
        "--constraint",
        ROOT / "constraints.txt",
        package,
    )

    options = {"cwd": tmp_path, "env": os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}}
    run(scripts / "drill", "init", "work", **options)
    assert "front.csv" in run(scripts / "drill", "run", "work/data/2023", *only, **options)
    assert len(pd.read_csv(tmp_path / "runs/2023/front.csv")) == 95
    assert [errors_in(notebook) for notebook in tmp_path.glob("runs/2023/*.ipynb")] == [[]] * (2 if only else 5)
    assert (tmp_path / "work/data/2024/estimates.csv").exists()
    shutil.rmtree(tmp_path / "env")
