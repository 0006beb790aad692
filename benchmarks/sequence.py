"""The order of drilling: its time against one pymoo run, and how near the policy for large plays comes to the best."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.common import case_2023, pymoo_seconds, require, row, timed
from drill_utils import Decision, DrillingOrder, load_case, solve
from drill_utils.decision.learning.policies import MOST_EXACT, BestPolicy, good_policy

DEPENDENCE = {
    "Play chance 0.5": {"plays.P.chance": 0.5},
    "Correlation 0.5": {"play_correlation": 0.5},
}


def one_play(size: int, overrides: dict[str, float], seed: int = 0) -> Decision:
    random = np.random.default_rng(seed)
    projects = pd.DataFrame(
        {
            "name": [f"T{number}" for number in range(size)],
            "play": "P",
            "pos": random.uniform(0.1, 0.45, size),
        }
        | {
            "npv": random.lognormal(4.5, 0.6, size),
            "cost": random.uniform(15, 60, size),
        }
    )
    with tempfile.TemporaryDirectory() as folder:
        projects.to_csv(Path(folder) / "projects.csv", index=False)
        return Decision(
            solve(load_case(folder, {"wells": size, "risk": "outcome"} | overrides))
        )


def share_of_the_worth(overrides: dict[str, float], seed: int) -> float:
    """What the good policy adds to drilling at once, over what the best adds."""
    choices = DrillingOrder(one_play(12, overrides, seed)).play("P").policy.choices
    return float(
        (good_policy(choices).value - choices.emv.sum())
        / (BestPolicy(choices).value - choices.emv.sum())
    )


def main() -> None:
    pymoo = pymoo_seconds(case_2023())
    print(f"One pymoo NSGA-II run on the 2023 case: {pymoo:.2f} s.\n")
    row("Dependence", "Projects", "Exact", "Seconds", "Over pymoo", is_header=True)
    for name, overrides in DEPENDENCE.items():
        for size in (12, MOST_EXACT, 50):
            decision = one_play(size, overrides)
            seconds, table = timed(
                lambda _, decision=decision: DrillingOrder(decision).table, 3
            )
            row(
                name,
                size,
                "yes" if table["exact"][0] else "no",
                f"{seconds:.2f}",
                f"{seconds / pymoo:.2f}",
            )
            require(
                f"{name}: sequencing 12 projects is quicker than pymoo",
                size != 12 or seconds < pymoo,
            )
    print(
        "\nThe policy for large plays, on 15 plays of 12 projects: its share of the best worth of waiting.\n"
    )
    row("Dependence", "Mean", "Least", is_header=True)
    for name, overrides in DEPENDENCE.items():
        shares = [share_of_the_worth(overrides, seed) for seed in range(15)]
        row(name, f"{np.mean(shares):.1%}", f"{min(shares):.1%}")
