"""`auto` at its default limit on 2,000 synthetic projects."""

import subprocess
import sys
import tempfile
import time
import tomllib
from contextlib import suppress
from functools import partial
from pathlib import Path

import pandas as pd
import psutil

from benchmarks.common import case_2023, pymoo_seconds, require, row
from data import synthetic
from drill_utils import assess, load_case
from drill_utils.case.plan.plan import flatten
from drill_utils.method.metrics import hypervolume_share
from drill_utils.solvers.solve import AUTO_TIME_LIMIT

_CORRELATED = "play_correlation=0.2"
GROWTH = 15
"""The long list's plan is 2023's, with every sum and count this many times larger."""
_PLAIN, _WITH_RANGES = "plain", "with ranges"
_RUNS_ALLOWED = {_PLAIN: 2, _WITH_RANGES: 4}
"""The runs of NSGA-II that a command may take beyond its search's time limit.

Each range of volumes is drawn three times: to assess it, to search, and to report. That
buys a downside in which a find may be small, which plain figures cannot show.
"""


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
    table = assess(case, seed=0).table
    plain = table.drop(columns=table.filter(regex="^(oil|gas)_").columns)
    for name, projects in ((_PLAIN, plain), (_WITH_RANGES, table)):
        (folder / name).mkdir()
        (folder / name / "plan.toml").write_bytes(case.saved_files["plan.toml"])
        projects.to_csv(folder / name / "projects.csv", index=False)


def _long_list(
    one_run: float, folder: Path, *settings: str, limit: float = AUTO_TIME_LIMIT
) -> pd.DataFrame:
    """The whole command, from start to exit. Returns the front's table."""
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
    seconds, name = time.perf_counter() - start, ", ".join([folder.name, *settings])
    front = pd.read_csv(folder / "front.csv", usecols=["emv", "risk", "cvar"])
    runs, allowed = (seconds - limit) / one_run, _RUNS_ALLOWED[folder.name]
    times = f"{limit:g}", f"{seconds:.1f}", f"{runs:.1f}", allowed
    row(name, *times, f"{peak / 2**20:.0f}", len(front))
    require(
        f"2,000 projects in time and memory: {name}",
        not process.returncode and runs <= allowed and peak < 2**30,
    )
    return front


def main() -> None:
    solved = partial(_long_list, pymoo_seconds(case_2023()))
    times = "Limit, s", "Seconds", "Runs of NSGA-II beyond the limit", "Target"
    row("2,000 projects", *times, "Peak MB", "Points", is_header=True)
    with tempfile.TemporaryDirectory() as name:
        _write_long_list(Path(name))
        plain, ranged = Path(name, _PLAIN), Path(name, _WITH_RANGES)
        richest = [solved(each, "risk=spread").iloc[-1] for each in (plain, ranged)]
        solved(plain, "risk=outcome")
        solved(ranged, "risk=outcome")
        solved(ranged, "risk=downside", _CORRELATED)
        target = "targets.discoveries.amount=185", "targets.discoveries.chance=0.8"
        solved(ranged, "risk=downside", _CORRELATED, *target)
        usual, longer = (
            solved(ranged, "risk=outcome", _CORRELATED, limit=limit)[["emv", "risk"]]
            for limit in (AUTO_TIME_LIMIT, 10 * AUTO_TIME_LIMIT)
        )
    without, with_ranges = (1 - each["cvar"] / each["emv"] for each in richest)
    print(
        f"\nThe richest portfolio's downside lies {with_ranges:.1%} below its EMV with "
        f"the ranges, and {without:.1%} without."
    )
    share = hypervolume_share(usual.to_numpy(), longer.to_numpy())
    print(
        f"At the default limit, {share:.4f} of the hypervolume of the run that is ten times as long."
    )
    require("0.99 of the hypervolume of a run ten times as long", share >= 0.99)
