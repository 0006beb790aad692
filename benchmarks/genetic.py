"""`oe-nsga2` alone against proved fronts: on random plans and repricings of the 2023 list, and with rules."""

import itertools
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import tomli_w

from benchmarks.common import ROOT, case_2023, require, row
from benchmarks.rules import case_2023_with_rules
from drill_utils import Case, Front, NoPortfolioError, load_case, solve
from drill_utils.method import hypervolume_share
from drill_utils.solvers.clock import Clock
from drill_utils.solvers.genetic.evolution import evolve
from drill_utils.solvers.genetic.settings import Settings
from drill_utils.solvers.problem import problem_of

PLANS = 20


def random_case(seed: int) -> Case:
    """Every second list is repriced. Each bound of the 2023 plan is moved, or now and then left out."""
    random, usual = np.random.default_rng([seed, 2023]), case_2023().plan
    projects, wells = (
        pd.read_csv(ROOT / "data/2023/projects.csv"),
        int(random.integers(10, 29)),
    )
    for column, deviation in (("npv", 0.5), ("cost", 0.2)) if seed % 2 else ():
        projects[column] = (
            projects[column] * random.lognormal(0, deviation, len(projects))
        ).round()

    def moved(bounds: Any, low: float, high: float) -> dict[str, int]:
        kept = {
            name: bound
            for name, bound in dict(bounds).items()
            if bound and random.random() < 0.8
        }
        return {
            name: round(bound * wells / 19 * random.uniform(low, high))
            for name, bound in kept.items()
        }

    plan = {
        "wells": wells,
        "emv": str(random.choice(["loss-on-failure", "by-stage"])),
        "risk": str(random.choice(["spread", "outcome"])),
        "min_mean_pos": round(random.uniform(0.45, 0.68), 2),
        "low_pos": {"below": 0.3, "max_projects": int(random.integers(2, 7))},
        "budget": moved(usual.budget, 0.8, 1.25),
        "min_reserves": moved(usual.min_reserves, 0.4, 1.4),
        "min_projects": {
            kind: moved(minima, 0.3, 1.3) for kind, minima in usual.min_projects
        },
    }
    with tempfile.TemporaryDirectory() as folder:
        projects.to_csv(Path(folder, "projects.csv"), index=False)
        Path(folder, "plan.toml").write_text(tomli_w.dumps(plan), encoding="utf-8")
        return load_case(folder)


def proved_fronts(first_seed: int = 0) -> Iterator[Front]:
    for seed in itertools.count(first_seed):
        try:
            yield solve(random_case(seed), "exact")
        except NoPortfolioError:
            continue


def median_share(front: Front, **settings: Any) -> float:
    """Of three seeds of the search, on the same scenarios as the proof."""
    problem = problem_of(front.model)
    runs = (
        evolve("oe-nsga2", problem, Settings(**settings), seed, Clock())
        for seed in range(3)
    )
    return float(
        np.median([hypervolume_share(run.archive.points, front.points) for run in runs])
    )


def main() -> None:
    fronts = list(itertools.islice(proved_fronts(), PLANS))
    row(
        f"Hypervolume on {PLANS} random plans",
        "Worst plan",
        "Median plan",
        is_header=True,
    )
    for label, settings in (
        ("`oe-nsga2`", {}),
        ("with `exchanges=0`", {"exchanges": 0}),
    ):
        shares = [median_share(front, **settings) for front in fronts]
        row(label, f"{min(shares):.4f}", f"{np.median(shares):.4f}")
        require(
            "oe-nsga2 reaches 0.99 on each random plan",
            bool(settings) or min(shares) >= 0.99,
        )

    print()
    row("2023 with rules", "Points", "Hypervolume of `oe-nsga2`", is_header=True)
    for risk in ("spread", "outcome", "downside"):
        front = solve(case_2023_with_rules({"risk": risk}), "exact")
        row(risk, len(front.points), f"{(share := median_share(front)):.4f}")
        require(
            f"oe-nsga2 reaches 0.98 with rules under {risk} risk",
            front.proved and share >= 0.98,
        )
