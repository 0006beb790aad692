"""`auto` at its default limit on 2,000 synthetic projects."""

import subprocess
import sys
import tempfile
import time
import tomllib
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import psutil

from benchmarks.common import require, row
from data import synthetic
from drill_utils import assess, load_case
from drill_utils.case.plan.plan import flatten
from drill_utils.method.metrics import hypervolume_share
from drill_utils.solvers.solve import AUTO_TIME_LIMIT
from drill_utils.solvers.warm_up import warm_up

_CORRELATED = "play_correlation=0.2"
GROWTH = 15
"""The long list's plan is 2023's, with every sum and count this many times larger."""


def _write_long_list(folder: Path) -> None:
    synthetic.write(folder / "raw", 1400, 600)
    plan = flatten(
        tomllib.loads((folder / "raw/plan.toml").read_text(encoding="utf-8"))
    )
    sums = ("wells", "budget", "min_reserves", "min_projects", "low_pos.max")
    case = load_case(
        folder / "raw",
        {key: value * GROWTH for key, value in plan.items() if key.startswith(sums)},
    )
    (folder / "plan.toml").write_bytes(case.saved_files["plan.toml"])
    assess(case, seed=0).table.to_csv(folder / "projects.csv", index=False)


def _long_list(
    folder: Path, *settings: str, limit: float = AUTO_TIME_LIMIT
) -> np.ndarray:
    """The whole command, from start to exit. Returns the front's points."""
    command = [
        sys.executable,
        "-m",
        "drill_utils",
        "solve",
        str(folder),
        "--out",
        str(folder / "front.csv"),
    ]
    command += [f"--set={setting}" for setting in settings] + [
        f"--time-limit={limit:g}"
    ] * (limit != AUTO_TIME_LIMIT)
    (folder / "front.csv").unlink(missing_ok=True)
    start, peak = time.perf_counter(), 0
    with psutil.Popen(command, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, process.memory_info().rss)
            time.sleep(0.02)
    seconds, name = time.perf_counter() - start, ", ".join(settings)
    front = pd.read_csv(folder / "front.csv", usecols=["emv", "risk"])
    row(name, f"{limit:g}", f"{seconds:.1f}", f"{peak / 2**20:.0f}", len(front))
    require(
        f"2,000 projects in time and memory: {name}",
        not process.returncode and seconds < limit + 12 and peak < 2**30,
    )
    return front.to_numpy()


def main() -> None:
    warm_up()
    row("2,000 projects", "Limit, s", "Seconds", "Peak MB", "Points", is_header=True)
    with tempfile.TemporaryDirectory() as name:
        _write_long_list(folder := Path(name))
        _long_list(folder, "risk=spread")
        _long_list(folder, "risk=outcome")
        _long_list(folder, "risk=downside", _CORRELATED)
        _long_list(
            folder,
            "risk=downside",
            _CORRELATED,
            "targets.discoveries.amount=185",
            "targets.discoveries.chance=0.8",
        )
        usual = _long_list(folder, "risk=outcome", _CORRELATED)
        longer = _long_list(
            folder, "risk=outcome", _CORRELATED, limit=10 * AUTO_TIME_LIMIT
        )
    share = hypervolume_share(usual, longer)
    print(
        f"\nAt the default limit, {share:.4f} of the hypervolume of the run that is ten times as long."
    )
    require("0.99 of the hypervolume of a run ten times as long", share >= 0.99)
