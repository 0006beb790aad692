"""What the benchmarks share."""

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from pymoo.optimize import minimize

from drill_utils import Case, assess, load_case
from drill_utils.portfolio.model import Model
from drill_utils.solvers.genetic.baselines import Adapter, algorithm_for
from drill_utils.solvers.problem import Problem, problem_of
from drill_utils.solvers.warm_up import warm_up

ROOT = Path(__file__).parent.parent
MISSED: list[str] = []


def python_in(root: Path, *arguments: object, **variables: object) -> tuple[float, str]:
    """Time a new Python on the code in `root`, and return that with its output.

    `variables` join its environment.
    """
    path = os.pathsep.join(filter(None, [str(root), os.environ.get("PYTHONPATH")]))
    environment = (
        os.environ
        | {"PYTHONPATH": path}
        | {name: str(value) for name, value in variables.items()}
    )
    command = [sys.executable, *map(str, arguments)]
    seconds, done = timed(
        lambda _: subprocess.run(
            command,
            cwd=root,
            env=environment,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
        )
    )
    if done.returncode:
        raise RuntimeError(f"{' '.join(command)} failed in {root}:\n{done.stderr}")
    return seconds, done.stdout


def case_2023(overrides: dict[str, Any] | None = None) -> Case:
    warm_up()
    return load_case(ROOT / "data/2023", overrides)


def shared(name: str) -> Path | None:
    path = ROOT.parent / "shared" / name
    if not path.exists():
        print(f"Skipped: ../shared/{name} is absent.")
    return path if path.exists() else None


def problem_for(case: Case) -> Problem:
    return problem_of(Model.of(assess(case)))


def timed(action: Callable[[int], Any], repeats: int = 1) -> tuple[float, Any]:
    """The median seconds of `action(seed)`, and its last result."""
    seconds = []
    for seed in range(repeats):
        start = time.perf_counter()
        result = action(seed)
        seconds.append(time.perf_counter() - start)
    return statistics.median(seconds), result


def plain_nsga2(problem: Problem, seed: int) -> None:
    """pymoo's own loop at 100 × 500, with our compiled evaluation and none of our bookkeeping."""
    adapter = Adapter(problem)
    first = np.random.default_rng(seed).random((100, adapter.n_var)) < 0.5
    minimize(adapter, algorithm_for("nsga2", first), ("n_gen", 500), seed=seed)


def pymoo_seconds(case: Case) -> float:
    problem = problem_for(case)
    return timed(lambda seed: plain_nsga2(problem, seed), 3)[0]


def row(*cells: object, is_header: bool = False) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
    if is_header:
        print("|---" * len(cells) + "|", flush=True)


def require(target: str, is_met: bool) -> None:
    if not is_met:
        MISSED.append(target)
