"""`drill report` from its start to its exit, in runs of pymoo's NSGA-II."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.common import (
    ROOT,
    case_2023,
    pymoo_seconds,
    python_in,
    require,
    row,
    shared,
)


def ordinary_list(size: int, seed: int = 0) -> pd.DataFrame:
    """Invent prospects with chances of 0.1 to 0.6, and an EMV of about half their cost."""
    random = np.random.default_rng([seed, size])
    chance = random.uniform(0.1, 0.6, size).round(2)
    cost = random.uniform(10, 60, size).round()
    emv = cost * random.normal(0.5, 0.4, size)
    npv = ((emv + (1 - chance) * cost) / chance).clip(min=5).round()
    volume, spread = npv / 6, random.uniform(1.8, 3, size)
    return pd.DataFrame(
        {
            "Prospect": [f"P{number:02}" for number in range(size)],
            "Pg": chance,
            "Dry-hole cost ($MM)": cost,
            "NPV10 ($MM)": npv,
            "Oil P90 (MMbbl)": (volume / spread).round(1),
            "Oil P50 (MMbbl)": volume.round(1),
            "Oil P10 (MMbbl)": (volume * spread).round(1),
        }
    )


def _written(projects: pd.DataFrame, folder: Path) -> tuple[Path, list[str]]:
    """Write a list, and set a budget of 40% of its cost."""
    path = folder / f"{len(projects)} prospects.csv"
    projects.to_csv(path, index=False)
    return path, [f"budget.total={0.4 * projects['Dry-hole cost ($MM)'].sum():.0f}"]


def _seconds(case: Path, settings: list[str]) -> float:
    options = [word for setting in settings for word in ("--set", setting)]
    with tempfile.TemporaryDirectory() as out:
        command = ["-m", "drill_utils", "report", case, *options, "--out", out]
        return python_in(ROOT, *command)[0]


def _measure(
    title: str, case: Path, settings: list[str], target: float, one_run: float
) -> None:
    seconds = _seconds(case, settings)
    row(title, f"{seconds:.1f} s", f"{seconds / one_run:.1f}", target)
    require(
        f"drill report on {title} takes at most {target} runs of NSGA-II",
        seconds <= target * one_run,
    )


def main() -> None:
    """Time the whole command on lists from short to very long."""
    one_run = pymoo_seconds(case_2023())
    print(f"One run of pymoo's NSGA-II on the 2023 case takes {one_run:.1f} s.\n")
    row("List", "`drill report`", "In runs of NSGA-II", "Target", is_header=True)
    example = ROOT / "data/prospects.csv"
    _measure("12 prospects", example, ["budget.total=300"], 1.5, one_run)
    with tempfile.TemporaryDirectory() as folder:
        for size in (25, 40):
            case, settings = _written(ordinary_list(size), Path(folder))
            _measure(f"{size} ordinary prospects", case, settings, 2, one_run)
    if norway := shared("norway_large"):
        _measure("178 Norwegian prospects", norway, ["risk=downside"], 5, one_run)
    if five_hundred := shared("advice/five-hundred.csv"):
        settings = ["budget.total=5958", "play_correlation=0.2"]
        _measure("500 prospects", five_hundred, settings, 8, one_run)
