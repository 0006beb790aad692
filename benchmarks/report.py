"""`drill report` from its start to its exit, in runs of pymoo's NSGA-II."""

import tempfile
from pathlib import Path

from benchmarks.common import (
    ROOT,
    case_2023,
    pymoo_seconds,
    python_in,
    require,
    row,
    shared,
)


def _seconds(case: Path, settings: list[str]) -> float:
    options = [word for setting in settings for word in ("--set", setting)]
    with tempfile.TemporaryDirectory() as out:
        command = ["-m", "drill_utils", "report", case, *options, "--out", out]
        return python_in(ROOT, *command)[0]


def main() -> None:
    """Time the whole command on a short, a long and a very long list."""
    one_run = pymoo_seconds(case_2023())
    cases = [
        ("12 prospects", ROOT / "data/prospects.csv", ["budget.total=300"], 1.5),
        ("178 Norwegian prospects", shared("norway_large"), ["risk=downside"], 5),
        (
            "500 prospects",
            shared("advice/five-hundred.csv"),
            ["budget.total=5958", "play_correlation=0.2"],
            8,
        ),
    ]
    print(f"One run of pymoo's NSGA-II on the 2023 case takes {one_run:.1f} s.\n")
    row("List", "`drill report`", "In runs of NSGA-II", "Target", is_header=True)
    for title, case, settings, target in cases:
        if case is None:
            continue
        seconds = _seconds(case, settings)
        row(title, f"{seconds:.1f} s", f"{seconds / one_run:.1f}", target)
        require(
            f"drill report on {title} takes at most {target} runs of NSGA-II",
            seconds <= target * one_run,
        )
