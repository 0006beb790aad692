"""On 70 real prospects: the choice of analogues, the picks, and calibrated volumes."""

import shutil
import tempfile
from pathlib import Path

import pandas as pd

from benchmarks.common import require, row, shared
from drill_utils import assess, load_case, solve, views
from drill_utils.assessment.record.backtest import (
    ChanceBacktest,
    Difference,
    volume_backtest,
)
from drill_utils.assessment.record.track_record import brier_score
from drill_utils.assessment.record.volume_record import usual_spread


def volumes(norway: Path, history: Path) -> None:
    """Print how the ranges held, as stated and calibrated on earlier years."""
    with tempfile.TemporaryDirectory() as folder:
        for path in (
            norway / "plan.toml",
            norway / "projects.csv",
            norway / "estimates.csv",
            history,
        ):
            shutil.copyfile(path, Path(folder) / path.name)
        stated = assess(load_case(folder))
    wells, plan = stated.case.tables["history"], stated.case.plan
    found = stated.table["name"].map(wells.set_index("well")["found_volume"])
    print(
        f"\nCalibrated on {len(stated.volume_record.wells)} discoveries before {plan.year}.\n"
    )
    row(
        "Volumes",
        f"P90–P10 holds, of {found.count()}",
        "Median find over P50",
        "Finds over means",
        is_header=True,
    )
    for name, each in {
        "As stated": stated,
        "Calibrated": stated.changed({"geology.calibrate_volumes": True}),
    }.items():
        low, middle, high, mean = (
            each.table[f"oil_{level}"].fillna(
                each.table[f"gas_{level}"] * 1e4 / plan.economics.gas_per_tonne
            )
            for level in ("p90", "p50", "p10", "mean")
        )
        held = found.between(low, high).sum()
        row(
            name,
            held,
            f"{(found / middle).median():.2f}",
            f"{found.sum() / mean[found.notna()].sum():.2f}",
        )
    require("calibrated ranges hold at least 12 Norwegian discoveries", held >= 12)
    rolling = volume_backtest(wells, usual_spread(stated.table) or 0)
    held = rolling[["stated_held", "calibrated_held"]].sum().tolist()
    print(
        f"\nEach year from those before it, of {len(rolling)} discoveries: {held[0]} as stated, {held[1]} calibrated."
    )
    for name, known in {
        f"before {plan.year}": views.history(stated),
        "of all years": wells,
    }.items():
        test = ChanceBacktest(known, plan)
        scores = test.table().set_index("setting")
        print(
            f"Backtest on {len(test.wells)} wells {name}: the plan's choice changes the Brier score by "
            f"{scores['change'][scores['own']].item():+.4f} ± {scores['margin'][scores['own']].item():.4f}. "
            f"Verdicts: {scores['verdict'].value_counts().to_dict()}"
        )


def main() -> None:
    """Print the Brier scores, the discoveries by way of choosing, and the volumes."""
    if not (folder := shared("norway")):
        return
    operators, success = (
        pd.read_csv(folder / "operators.csv"),
        pd.read_csv(folder / "outcomes.csv")["success"],
    )
    table = assess(load_case(folder)).table
    ratio = table.eval("predicted_oil + predicted_gas") / operators.eval(
        "mean_oil + mean_gas"
    )
    print(
        f"Operators' Brier score {brier_score(operators['pos'], success):.4f}. Median volume ratio "
        f"{ratio.median():.3f}.\n"
    )
    row(
        "Analogues",
        "Strength 40",
        "40, calibrated",
        "Strength 10",
        "10, calibrated",
        is_header=True,
    )
    for analogues in ("none", "play", "region", "all"):
        plans = [
            {"analogues": analogues, "prior_strength": k, "calibrate": c}
            for k in (40, 10)
            for c in (False, True)
        ]
        chances = [
            assess(load_case(folder, {"geology": plan})).table["pos"] for plan in plans
        ]
        changes = [
            Difference.of((each - success) ** 2, (operators["pos"] - success) ** 2)
            for each in chances
        ]
        row(
            f"`{analogues}`",
            *(f"{change.mean:+.4f} ± {change.margin:.4f}" for change in changes),
        )
    print(f"\n{views.real_discoveries(solve(load_case(folder)))!r}")
    if history := shared("norway_volumes"):
        volumes(folder, history / "history.csv")
