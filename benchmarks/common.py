"""What the benchmarks share."""

import statistics
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from pymoo.optimize import minimize

from drill_utils import Case, assess, load_case
from drill_utils.portfolio.model import Model
from drill_utils.solvers.baselines import rivals
from drill_utils.solvers.problem import Problem, problem_of
from drill_utils.solvers.warm_up import warm_up

ROOT = Path(__file__).parent.parent
MISSED: list[str] = []


def case_2023(overrides: dict[str, Any] | None = None) -> Case:
    warm_up()
    return load_case(ROOT / "data/2023", overrides)


def shared(name: str) -> Path | None:
    path = ROOT.parent / "shared" / name
    if not path.exists():
        print(f"Skipped: ../shared/{name} is absent.")
    return path if path.exists() else None


def problem_for(case: Case) -> Problem:
    return problem_of(Model.of(assess(case).table, case.plan))


def timed(action: Callable[[int], Any], repeats: int = 1) -> tuple[float, Any]:
    """The median seconds of `action(seed)`, and its last result."""
    seconds = []
    for seed in range(repeats):
        start = time.perf_counter()
        result = action(seed)
        seconds.append(time.perf_counter() - start)
    return statistics.median(seconds), result


def pymoo_seconds(case: Case) -> float:
    """pymoo's own loop at 100 × 500, with our compiled evaluation and none of our bookkeeping."""
    adapter = rivals._Adapter(problem_for(case))

    def run(seed: int) -> None:
        first = np.random.default_rng(seed).random((100, adapter.n_var)) < 0.5
        minimize(adapter, rivals._algorithm("nsga2", first), ("n_gen", 500), seed=seed)

    return timed(run, 3)[0]


def row(*cells: object, is_header: bool = False) -> None:
    print("| " + " | ".join(map(str, cells)) + " |" + ("\n" + "|---" * len(cells) + "|") * is_header, flush=True)


def require(target: str, is_met: bool) -> None:
    if not is_met:
        MISSED.append(target)
