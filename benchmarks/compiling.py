"""The first `drill solve` on a machine, which compiles, against the second."""

import tempfile

from benchmarks.common import ROOT, python_in, row


def main() -> None:
    command = "-m", "drill_utils", "solve", ROOT / "data/2023"
    with tempfile.TemporaryDirectory() as cache:
        first, _ = python_in(ROOT, *command, NUMBA_CACHE_DIR=cache)
        second, _ = python_in(ROOT, *command, NUMBA_CACHE_DIR=cache)
    row("First run, s", "Second run, s", is_header=True)
    row(f"{first:.0f}", f"{second:.1f}")
