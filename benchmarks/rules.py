"""The 2023 plan with a planner's own rules, proved, against one run of NSGA-II."""

import shutil
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.common import ROOT, pymoo_seconds, require, row, timed
from drill_utils import Case, load_case, solve
from drill_utils.solvers.warm_up import warm_up

_LIMITS = """
[limits.rig_days]
max = 1500

[limits.emissions]
max = 330

[limits.first_half_spend]
column = "cost"
where = { quarter = ["Q1", "Q2"] }
max = 90000

[limits.region_a_spend]
column = "cost"
where = { region = "A" }
max = 110000

[limits.licence_commitments]
column = "projects"
where = { licence = "expiring" }
min = 3
"""


def case_2023_with_rules(overrides: dict[str, object] | None = None) -> Case:
    """Five limits, five groups, and three shares on the ten dearest traps. The added columns are invented."""
    projects, random = (
        pd.read_csv(ROOT / "data/2023/projects.csv"),
        np.random.default_rng(2023),
    )
    size, traps = len(projects), projects[projects["kind"] == "trap"]
    projects = projects.assign(
        rig_days=random.integers(40, 130, size) * projects["wells"],
        emissions=random.integers(5, 25, size),
        quarter=random.choice(["Q1", "Q2", "Q3", "Q4"], size),
        licence=np.where(random.random(size) < 0.2, "expiring", "held"),
        one_of="",
        all_of="",
        interest_options="",
    )
    projects.loc[traps["cost"].nlargest(10).index, "interest_options"] = (
        "100%; 50%; 25%"
    )
    pairs = random.permutation(traps.index[traps["mandatory"] == 0])[:10].reshape(5, 2)
    for number, pair in enumerate(pairs):
        projects.loc[pair, "one_of" if number < 3 else "all_of"] = f"group {number + 1}"
    with tempfile.TemporaryDirectory() as name:
        plan = Path(shutil.copy(ROOT / "data/2023/plan.toml", name))
        plan.write_text(plan.read_text(encoding="utf-8") + _LIMITS, encoding="utf-8")
        projects.to_csv(Path(name, "projects.csv"), index=False)
        return load_case(name, overrides)


def main() -> None:
    warm_up()
    row("2023 with rules", "Points", "`auto`, s", "NSGA-II, s", "Ratio", is_header=True)
    for risk in ("spread", "outcome", "downside"):
        case = case_2023_with_rules({"risk": risk})
        ours, front = timed(partial(solve, case, "auto"), 3)
        pymoo = pymoo_seconds(case)
        row(risk, len(front), f"{ours:.2f}", f"{pymoo:.1f}", f"{pymoo / ours:.1f}")
        require(
            f"2023 with rules is proved under {risk} risk within one pymoo run",
            front.proved and ours < pymoo,
        )
