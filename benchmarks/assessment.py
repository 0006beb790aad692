"""`assess` against the first release: time, accuracy, and growth with the length of the list."""

import io
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.common import ROOT, python_in, release, require, row
from drill_utils.cores import jobs

_WRITE = """
import sys, pathlib
from data import synthetic
synthetic.write(pathlib.Path(sys.argv[1]), int(sys.argv[2]) * 7 // 10, int(sys.argv[2]) * 3 // 10)
"""
_ASSESS = """
import sys, time
from drill_utils import assess, load_case
case = load_case(sys.argv[1], {"samples": int(sys.argv[2]), "seed": int(sys.argv[3])})
start = time.perf_counter()
table = assess(case).table
print(time.perf_counter() - start)
print(table.assign(volume=table[["oil_mean", "gas_mean"]].sum(axis=1))[["gpos", "volume"]].to_csv(index=False))
"""


def _assessed(
    root: Path, case: Path, cores: int, samples: int = 10_000, seed: int = 0
) -> tuple[float, np.ndarray]:
    """The seconds of a new Python's first `assess`, and each project's mean GPoS and volume."""
    seconds, _, means = python_in(
        root, "-c", _ASSESS, case, samples, seed, DRILL_JOBS=cores
    )[1].partition("\n")
    return float(seconds), pd.read_csv(io.StringIO(means)).to_numpy()


def _accuracy(case: Path, ours: np.ndarray, theirs: np.ndarray) -> None:
    truth = _assessed(ROOT, case, jobs(), samples=200_000, seed=1)[1]
    own, other = (
        np.sqrt(((means / truth - 1) ** 2).mean(axis=0)) for means in (ours, theirs)
    )
    print(
        f"\nAgainst 200,000 draws on the short list, the relative errors of mean GPoS and mean volume are {own[0]:.1e} "
        f"and {own[1]:.1e}; the release's are {other[0]:.1e} and {other[1]:.1e}."
    )
    require("assess is as accurate as the release", bool((own < 1.01 * other).all()))


def main() -> None:
    if (old := release()) is None:
        return
    row(
        "Projects",
        "Release, s",
        "One core, s",
        f"{jobs()} cores, s",
        "Share",
        "Largest change",
        is_header=True,
    )
    with tempfile.TemporaryDirectory() as folder:
        results = {}
        for projects in (60, 2000):
            (case := Path(folder) / str(projects)).mkdir()
            python_in(old, "-c", _WRITE, case, projects)
            before, theirs = _assessed(old, case, 1)
            (alone, one), (shared, ours) = (
                _assessed(ROOT, case, cores) for cores in (1, jobs())
            )
            change = np.abs(ours / theirs - 1).max()
            seconds = (f"{each:.2f}" for each in (before, alone, shared))
            row(f"{projects:,}", *seconds, f"{shared / before:.2f}", f"{change:.0e}")
            require(
                f"{projects:,} projects assess alike on any number of cores",
                np.array_equal(one, ours),
            )
            results[projects] = case, ours, theirs
        require(
            "2,000 projects are assessed in a third of the release's time",
            shared <= before / 3,
        )
        _accuracy(*results[60])
