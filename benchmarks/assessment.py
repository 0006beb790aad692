"""`assess`: its accuracy, its growth with the list, and the cost of a what-if."""

import tempfile
from pathlib import Path

import numpy as np

from benchmarks.common import require, row, timed
from data import synthetic
from drill_utils import Assessment, assess, load_case


def _measured(projects: int) -> tuple[Assessment, float]:
    """Assess a synthetic list of this length, and print the times."""
    with tempfile.TemporaryDirectory() as folder:
        synthetic.write(Path(folder), projects * 7 // 10, projects * 3 // 10)
        case = load_case(folder)
    seconds, assessment = timed(lambda _: assess(case))
    what_if, _ = timed(lambda _: assessment.changed({"what_if.price": 0.8}), 3)
    row(f"{projects:,}", f"{seconds:.2f}", f"{what_if:.3f}")
    require(
        f"a what-if on {projects:,} projects takes under a fifth of assessing them",
        what_if < seconds / 5,
    )
    return assessment, seconds


def _means(assessment: Assessment) -> np.ndarray:
    table = assessment.table
    return np.column_stack([table["gpos"], table[["oil_mean", "gas_mean"]].sum(axis=1)])


def main() -> None:
    """Print the times on a short and a long list, and the errors on the short one."""
    row("Projects", "Assess, s", "What-if on price, s", is_header=True)
    short, short_seconds = _measured(60)
    _, long_seconds = _measured(2000)
    require(
        "assessing grows no faster than the list",
        long_seconds / 2000 < 1.5 * short_seconds / 60,
    )
    truth = short.changed({"samples": 200_000, "seed": 1})
    chance, volume = np.sqrt(((_means(short) / _means(truth) - 1) ** 2).mean(axis=0))
    print(
        "\nAgainst 200,000 draws on the short list, the relative errors of mean GPoS "
        f"and mean volume are {chance:.1e} and {volume:.1e}."
    )
    require("mean chances and volumes are within 1 %", max(chance, volume) < 0.01)
