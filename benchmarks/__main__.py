"""Prints each benchmark's table as Markdown, and exits with 1 if a target is missed."""

import compileall
import importlib
import os
import platform
import sys

from benchmarks.common import MISSED, ROOT

NAMES = sorted(
    {path.stem for path in (ROOT / "benchmarks").glob("[a-z]*.py")} - {"common"}
)

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(NAMES):
        sys.exit(
            f"No benchmark is called {', '.join(unknown)}. Choose from: {', '.join(NAMES)}."
        )
    print(
        f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}"
    )
    # As pip does. Where Python writes no bytecode, each command would compile it anew.
    compileall.compile_dir(ROOT / "drill_utils", quiet=1)
    for name in sys.argv[1:] or NAMES:
        print(f"\n## {name}\n", flush=True)
        importlib.import_module(f"benchmarks.{name}").main()
    sys.exit(f"\nMissed: {'; '.join(MISSED)}" if MISSED else 0)
