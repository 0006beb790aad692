"""The first `drill solve` on a machine, against the release's."""

import tempfile
from pathlib import Path

from benchmarks.common import ROOT, python_in, release, require, row


def _first_and_second(name: str, root: Path) -> float:
    with tempfile.TemporaryDirectory() as cache:
        command = "-m", "drill_utils", "solve", root / "data/2023"
        first, second = (
            python_in(root, *command, NUMBA_CACHE_DIR=cache)[0] for _ in range(2)
        )
    row(name, f"{first:.1f}", f"{second:.1f}")
    return first


def main() -> None:
    row("`drill solve data/2023`", "First run, s", "Second run, s", is_header=True)
    ours = _first_and_second("This version", ROOT)
    if earlier := release():
        share = ours / _first_and_second("The first release", earlier)
        print(f"\nThe first run takes {share:.2f} of the release's time.")
        require("the first run takes half the release's time", share <= 0.5)
