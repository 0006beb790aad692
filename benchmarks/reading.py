"""Reading takes time in step with the list's length, in every layout."""

import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.common import require, row, timed
from drill_utils import load_case

_SHORT, _LONG = 1250, 5000
_MOST_GROWTH = 1.5
"""Of the time for each row. It would be 4 if the time grew as the square."""


def _plain(count: int) -> pd.DataFrame:
    random = np.random.default_rng(0)
    return pd.DataFrame(
        {
            "Prospect": [f"Prospect {number}" for number in range(count)],
            "Pg": random.integers(10, 70, count) / 100,
            "Cost ($MM)": random.integers(5, 90, count),
            "NPV ($MM)": random.integers(50, 900, count),
        }
    )


def _grouped(count: int) -> pd.DataFrame:
    """Put each five projects under a subtotal that only its numbers give away."""
    projects = _plain(count)
    sums = {"Pg": "mean", "Cost ($MM)": "sum", "NPV ($MM)": "sum"}
    subtotals = projects.groupby(projects.index // 5 * 5).agg(sums)
    subtotals.insert(0, "Prospect", [f"Felt {number}" for number in subtotals.index])
    return pd.concat([subtotals, projects]).sort_index(kind="stable")


def _alike(count: int) -> pd.DataFrame:
    """Make every row a possible subtotal of its neighbours."""
    costs = np.resize([10, 10, 20, 0], count)
    return _plain(count).assign(**{"Cost ($MM)": costs, "NPV ($MM)": 10 * costs})


def _wide(count: int) -> pd.DataFrame:
    """Add the columns that an inventory has, and that are looked at but not used."""
    random = np.random.default_rng(1)
    return _plain(count).assign(
        Status=random.choice(["Lead", "Mature", "Drill-ready"], count),
        Depth=random.integers(900, 5000, count),
        Seal=random.integers(70, 100, count) / 100,
        Comments=[f"See the study of block {number}" for number in range(count)],
    )


def _across(count: int) -> pd.DataFrame:
    return _plain(count).set_index("Prospect").T.reset_index(names="Prospect")


def _seconds(make: Callable[[int], pd.DataFrame], count: int, ending: str) -> float:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"list.{ending}")
        if ending == "csv":
            make(count).to_csv(path, index=False)
        else:
            make(count).to_excel(path, index=False)
        seconds, case = timed(lambda _: load_case(path), 3)
    require(f"all {count} projects are read", len(case.projects) == count)
    return seconds


def main() -> None:
    """Time each layout at two lengths."""
    lengths = (f"{_SHORT:,} projects, s", f"{_LONG:,} projects, s")
    row("Layout", *lengths, "Growth for each row", is_header=True)
    for label, make, ending in (
        ("Plain CSV", _plain, "csv"),
        ("Plain workbook", _plain, "xlsx"),
        ("Under unlabelled subtotals", _grouped, "csv"),
        ("Round figures that add up by chance", _alike, "csv"),
        ("With unused columns", _wide, "csv"),
        ("Transposed CSV", _across, "csv"),
    ):
        short, long = (_seconds(make, count, ending) for count in (_SHORT, _LONG))
        growth = (long / _LONG) / (short / _SHORT)
        row(label, f"{short:.2f}", f"{long:.2f}", f"{growth:.2f}")
        require(f"reading is linear: {label}", growth <= _MOST_GROWTH)
