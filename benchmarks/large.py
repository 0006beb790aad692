"""`auto` at its default limit on 178 real prospects and on 2,000 synthetic projects."""

import subprocess
import sys
import tempfile
import time
import tomllib
from contextlib import suppress
from pathlib import Path

import pandas as pd
import psutil

from benchmarks.common import case_2023, require, row, shared, timed
from data import synthetic
from drill_utils import assess, load_case, solve
from drill_utils.case.plan import flatten
from drill_utils.method.metrics import hypervolume_share
from drill_utils.solvers.solve import AUTO_TIME_LIMIT

GROWTH = 15
"""The long list's plan is 2023's, with every sum and count this many times larger."""


def _norway(folder: Path) -> None:
    row("Risk", "Seconds", "Points", "Proved optimal", "Hypervolume over best known", is_header=True)
    for risk in ("spread", "outcome"):
        seconds, front = timed(lambda _, risk=risk: solve(load_case(folder, {"risk": risk})))
        share = hypervolume_share(front.points, pd.read_csv(folder / f"best_known_{risk}.csv").to_numpy())
        row(
            risk,
            f"{seconds:.1f}",
            len(front),
            "all, complete" if front.proved else front.table["optimal"].sum(),
            f"{share:.5f}",
        )
        require(f"0.998 of the best known under {risk} risk", share >= 0.998)


def _write_long_list(folder: Path) -> None:
    synthetic.write(folder / "raw", 1400, 600)
    plan = flatten(tomllib.loads((folder / "raw/plan.toml").read_text(encoding="utf-8")))
    sums = ("wells", "budget", "min_reserves", "min_projects", "low_pos.max")
    case = load_case(folder / "raw", {key: value * GROWTH for key, value in plan.items() if key.startswith(sums)})
    (folder / "plan.toml").write_bytes(case.saved_files["plan.toml"])
    assess(case, seed=0).table.to_csv(folder / "projects.csv", index=False)


def _long_list(folder: Path, *options: str) -> None:
    """The whole command, from start to exit."""
    command = [sys.executable, "-m", "drill_utils", "solve", str(folder), "--out", str(folder / "front.csv"), *options]
    start, peak = time.perf_counter(), 0
    with psutil.Popen(command, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, process.memory_info().rss)
            time.sleep(0.02)
    seconds = time.perf_counter() - start
    front = pd.read_csv(folder / "front.csv")
    row(" ".join(options[1::2]), f"{seconds:.1f}", f"{peak / 2**20:.0f}", len(front))
    require(
        "2,000 projects in time and memory", process.returncode == 0 and seconds < AUTO_TIME_LIMIT + 6 and peak < 2**30
    )


def main() -> None:
    case_2023()
    if folder := shared("norway_large"):
        _norway(folder)
    print()
    row("2,000 projects", "Seconds", "Peak MB", "Points", is_header=True)
    with tempfile.TemporaryDirectory() as name:
        _write_long_list(Path(name))
        _long_list(Path(name), "--set", "risk=spread")
        _long_list(Path(name), "--set", "risk=outcome")
        _long_list(Path(name), "--set", "risk=outcome", "--set", "play_correlation=0.2")
