"""On 70 real prospects: what each choice of analogues does to the Brier score, and what the picks found."""

import pandas as pd

from benchmarks.common import row, shared
from drill_utils import assess, load_case, solve, views
from drill_utils.assessment.track_record import brier_score


def main() -> None:
    if not (folder := shared("norway")):
        return
    operators, success = pd.read_csv(folder / "operators.csv"), pd.read_csv(folder / "outcomes.csv")["success"]
    table = assess(load_case(folder)).table
    ratio = table.eval("predicted_oil + predicted_gas") / operators.eval("mean_oil + mean_gas")
    print(
        f"Operators' Brier score {brier_score(operators['pos'], success):.4f}. Median volume ratio "
        f"{ratio.median():.3f}.\n"
    )
    row("Analogues", "Strength 40", "40, calibrated", "Strength 10", "10, calibrated", is_header=True)
    for analogues in ("none", "play", "region", "all"):
        plans = [{"analogues": analogues, "prior_strength": k, "calibrate": c} for k in (40, 10) for c in (False, True)]
        chances = [assess(load_case(folder, {"geology": plan})).table["pos"] for plan in plans]
        row(f"`{analogues}`", *(f"{brier_score(each, success):.4f}" for each in chances))
    print(f"\n{views.real_discoveries(solve(load_case(folder)))!r}")
