"""The seven algorithms and the ablation on 2023, at the paper's budget."""

from functools import partial

import numpy as np
import pandas as pd

from benchmarks.common import ROOT, case_2023, pymoo_seconds, require, row, timed
from drill_utils import assess, solve
from drill_utils.method import hypervolume_share
from drill_utils.solvers.study import (
    ABLATIONS,
    ALGORITHMS,
    OE,
    compare_algorithms,
)

SEEDS = 5


def main() -> None:
    ours, pymoo = (
        timed(partial(solve, case_2023(), "oe-nsga2"), 5)[0],
        pymoo_seconds(case_2023()),
    )
    print(
        f"`oe-nsga2` {ours:.2f} s, pymoo's NSGA-II {pymoo:.1f} s: {pymoo / ours:.0f} times faster.\n"
    )
    require("oe-nsga2 is 5 times faster than NSGA-II", pymoo / ours >= 5)

    row("Exact front", "Median hypervolume of `oe-nsga2`", is_header=True)
    for path in sorted(ROOT.glob("data/2023/exact_*.csv")):
        _, emv, risk = path.stem.split("_")
        case, truth = (
            case_2023({"emv": emv, "risk": risk}),
            pd.read_csv(path).to_numpy(),
        )
        share = np.median(
            [
                hypervolume_share(solve(case, "oe-nsga2", seed).points, truth)
                for seed in range(SEEDS)
            ]
        )
        row(f"{emv}, {risk}", f"{share:.4f}")

    comparison = compare_algorithms(assess(case_2023()), seeds=SEEDS, generations=500)
    tables = {
        "As published": comparison.table(list(ALGORITHMS), helped=False),
        "All with ends and archive": comparison.table(list(ALGORITHMS), helped=True),
        "Ablation": comparison.table([OE, *ABLATIONS, "NSGA-II"], helped=False),
    }
    for title, table in tables.items():
        print()
        row(title, "Hypervolume", "Worst to best", "True points", "p", is_header=True)
        for line in table.iloc[:-1].itertuples():
            p = "" if np.isnan(line.p) else f"{line.p:.3f}"
            row(
                line.algorithm,
                f"{line.hypervolume:.4f}",
                f"{line.worst:.3f} to {line.best:.3f}",
                f"{line.true_points:g}",
                p,
            )
    default, rivals = (
        tables["All with ends and archive"]["hypervolume"][0],
        tables["As published"]["hypervolume"][1:-1],
    )
    require("oe-nsga2 beats each baseline as published", default > rivals.max())
