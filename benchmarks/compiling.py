"""The first `drill solve` on a machine, against the second."""

import os
import subprocess
import sys
import tempfile

from benchmarks.common import ROOT, require, timed


def main() -> None:
    with tempfile.TemporaryDirectory() as cache:
        command = [sys.executable, "-m", "drill_utils", "solve", str(ROOT / "data/2023")]
        environment = os.environ | {"NUMBA_CACHE_DIR": cache}
        first, second = (
            timed(lambda _: subprocess.run(command, env=environment, capture_output=True, check=True))[0]
            for _ in range(2)
        )
    print(f"First run {first:.1f} s, second {second:.1f} s.")
    require("compiling takes under 30 s", first - second < 30)
