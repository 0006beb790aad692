"""The seven algorithms, and OE-NSGA-II's parts, measured against the true front over several seeds."""

import itertools
import multiprocessing
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from tqdm import tqdm

from drill_utils import cores
from drill_utils.assessment.assess import Assessment
from drill_utils.errors import InputError
from drill_utils.method import metrics, sorting
from drill_utils.solvers.clock import Clock
from drill_utils.solvers.genetic.evolution import AS_PUBLISHED, BASELINES, evolve
from drill_utils.solvers.genetic.settings import settings_from
from drill_utils.solvers.problem import Problem, problem_of
from drill_utils.solvers.solve import solve
from drill_utils.solvers.warm_up import warm_up

OE = "OE-NSGA-II"
ALGORITHMS = {OE: "oe-nsga2"} | {label: method for method, label in BASELINES.items()}
ABLATIONS = {
    "Literal form": {"form": "literal"},
    "Crossover alone": {"mutation": "bit-flip"},
    "Mutation alone": {"crossover": "two-point"},
    "NSGA-II, same start and repair": {
        "crossover": "two-point",
        "mutation": "bit-flip",
    },
}
PAPER_ORDER_2023 = (
    OE,
    "U-NSGA-III",
    "NSGA-III",
    "RVEA",
    "AGE-MOEA",
    "AGE-MOEA-II",
    "NSGA-II",
)
_MOST_WORKERS = 12


class Run(NamedTuple):
    label: str
    helped: bool
    """Whether it had the seeded ends and the archive."""
    seconds: float
    evaluations: float
    history: list[np.ndarray]

    @property
    def points(self) -> np.ndarray:
        return self.history[-1]


_WARM: set[str] = set()
"""The methods that this process has run."""


def _runs_of(
    problem: Problem, ends: np.ndarray, budget: dict[str, int], label: str, seed: int
) -> list[Run]:
    """As published and, unless it is an ablation, with help. The local search would be help for one side only."""
    warm_up()
    method, runs = ALGORITHMS.get(label, "oe-nsga2"), []
    if (
        method not in _WARM
    ):  # Untimed, because pymoo imports and loads compiled code on first use.
        evolve(
            method,
            problem,
            settings_from({"population": 8, "generations": 2}),
            0,
            Clock(),
            ends=ends,
        )
        _WARM.add(method)
    for helped in (False,) if label in ABLATIONS else (False, True):
        settings = settings_from(
            budget
            | ({"exchanges": 0} if helped else AS_PUBLISHED)
            | ABLATIONS.get(label, {})
        )
        start = time.perf_counter()
        run = evolve(method, problem, settings, seed, Clock(), ends=ends)
        runs.append(
            Run(
                label, helped, time.perf_counter() - start, run.evaluations, run.history
            )
        )
    return runs


def _each(
    task: Callable[..., list[Run]], jobs: list[tuple[str, int]], workers: int
) -> Iterator[list[Run]]:
    """The results in the order of the jobs. One worker is this process, which has already started."""
    if workers == 1:
        yield from itertools.starmap(task, jobs)
        return
    with ProcessPoolExecutor(
        workers, mp_context=multiprocessing.get_context("spawn")
    ) as pool:
        try:
            yield from pool.map(task, *zip(*jobs, strict=True))
        finally:
            pool.shutdown(cancel_futures=True)


def _holm(p_values: np.ndarray) -> np.ndarray:
    order = np.argsort(p_values)
    adjusted = np.maximum.accumulate(
        p_values[order] * np.arange(len(order), 0, -1)
    ).clip(max=1)
    return adjusted[np.argsort(order)]


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    assessment: Assessment
    runs: list[Run]
    auto: Run
    truth: np.ndarray
    is_exact: bool
    budget: dict[str, int]

    def runs_by(self, label: str, helped: bool) -> list[Run]:
        return [run for run in self.runs if (run.label, run.helped) == (label, helped)]

    def shares(self, runs: list[Run]) -> np.ndarray:
        return np.array(
            [metrics.hypervolume_share(run.points, self.truth) for run in runs]
        )

    def _row(self, runs: list[Run]) -> dict[str, Any]:
        shares = self.shares(runs)
        spacings = pd.Series([metrics.spacing(run.points) for run in runs]).dropna()
        return {
            "algorithm": runs[0].label,
            "hypervolume": np.median(shares),
            "worst": shares.min(),
            "best": shares.max(),
            "igd": np.median([metrics.igd(run.points, self.truth) for run in runs]),
            "spacing": spacings.median() if len(spacings) else np.nan,
            "true_points": np.median(
                [metrics.points_found(run.points, self.truth) for run in runs]
            ),
            "evaluations": np.median([run.evaluations for run in runs]),
            "seconds": np.median([run.seconds for run in runs]),
        }

    def table(self, labels: list[str], helped: bool) -> pd.DataFrame:
        """Medians over the seeds. `p` tests each against the first: Mann-Whitney, with Holm's correction."""
        from scipy.stats import mannwhitneyu

        groups = [self.runs_by(label, helped) for label in labels]
        first, *others = (self.shares(runs).round(12) for runs in groups)
        p_values = np.nan_to_num(
            [mannwhitneyu(first, other).pvalue for other in others], nan=1
        )
        table = pd.DataFrame(map(self._row, groups)).assign(
            p=[np.nan, *_holm(p_values)]
        )
        return pd.concat(
            [table, pd.DataFrame([self._row([self.auto])])], ignore_index=True
        )

    def coverage(self, label: str, helped: bool) -> tuple[float, float]:
        """The mean share of this algorithm's points that OE-NSGA-II dominates, and the reverse, seed by seed."""
        pairs = [
            (a.points, b.points)
            for a, b in zip(
                self.runs_by(OE, helped), self.runs_by(label, helped), strict=True
            )
        ]
        both = pd.DataFrame(
            [(metrics.coverage(a, b), metrics.coverage(b, a)) for a, b in pairs]
        ).mean()
        return float(both[0]), float(both[1])


def compare_algorithms(
    assessment: Assessment,
    *,
    seeds: int = 5,
    population: int = 100,
    generations: int = 100,
    workers: int | None = None,
) -> Comparison:
    """Run every algorithm on every seed, on `workers` processes or else on the cores allowed.

    The result is for the views that show it. Its `truth` is the front that they are measured against.
    """
    if not isinstance(seeds, int) or seeds < 1:
        raise InputError(
            f"seeds = {seeds!r} cannot be used. Give a whole number, 1 or more."
        )
    budget = {"population": population, "generations": generations}
    settings_from(budget)
    warm_up()
    start = time.perf_counter()
    front = solve(assessment)
    auto = Run("auto", True, time.perf_counter() - start, np.nan, [front.points])

    problem, first_seed = problem_of(front.model), assessment.case.plan.seed
    task = partial(
        _runs_of, problem, front.searched[sorted({0, len(front.searched) - 1})], budget
    )
    jobs = list(
        itertools.product(
            [*ALGORITHMS, *ABLATIONS], range(first_seed, first_seed + seeds)
        )
    )
    results = _each(task, jobs, workers or min(cores.jobs(), _MOST_WORKERS))
    bar = tqdm(
        results,
        "Comparing",
        len(jobs),
        leave=False,
        unit="seed",
        delay=1,
        mininterval=1,
    )
    runs = [run for result in bar for run in result]
    truth = (
        auto.points
        if front.proved
        else sorting.non_dominated(np.vstack([r.points for r in (auto, *runs)]))
    )
    return Comparison(
        assessment, runs, auto, truth, front.proved, budget | {"seeds": seeds}
    )
