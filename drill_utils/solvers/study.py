"""Seven algorithms, and OE-NSGA-II's parts, measured against the true frontier."""

import itertools
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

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
_SECONDS_BEFORE_PROGRESS = 3


class Run(NamedTuple):
    """One run of one algorithm, with its frontier after each generation."""

    label: str
    helped: bool
    """Whether it had the seeded ends and the archive."""
    seconds: float
    evaluations: float
    history: list[np.ndarray]

    @property
    def points(self) -> np.ndarray:
        """Its final frontier, as lines of (EMV, risk)."""
        return self.history[-1]


_WARM: set[str] = set()
"""The methods that this process has run."""


def _runs_of(
    problem: Problem, ends: np.ndarray, budget: dict[str, int], label: str, seed: int
) -> list[Run]:
    """Run an algorithm as published and, unless it is an ablation, with help."""
    warm_up()
    method = ALGORITHMS.get(label, "oe-nsga2")
    if method not in _WARM:
        # Untimed, because pymoo imports and loads compiled code on first use.
        tiny = settings_from({"population": 8, "generations": 2})
        evolve(method, problem, tiny, 0, Clock(), ends=ends)
        _WARM.add(method)
    variants = {False: {**AS_PUBLISHED, **ABLATIONS.get(label, {})}}
    if label not in ABLATIONS:
        variants[True] = {"exchanges": 0}  # The local search would help one side only.
    runs = []
    for helped, changes in variants.items():
        settings = settings_from(budget | changes)
        start = time.perf_counter()
        run = evolve(method, problem, settings, seed, Clock(), ends=ends)
        seconds = time.perf_counter() - start
        runs.append(Run(label, helped, seconds, run.evaluations, run.history))
    return runs


def _each(
    task: Callable[..., list[Run]], jobs: list[tuple[str, int]], workers: int
) -> Iterator[list[Run]]:
    """Yield the results in the order of the jobs. One worker means this process.

    Unlike Python's own, joblib's workers do not import the script that calls them.
    """
    with Parallel(workers, "loky", return_as="generator", max_nbytes=None) as parallel:
        try:
            yield from parallel(delayed(task)(*job) for job in jobs)
        except BrokenExecutor:
            raise RuntimeError(
                "One of the study's processes was ended, perhaps for lack of memory. "
                "Run it again with fewer, such as workers=1."
            ) from None


def _with_progress(results: Iterator[list[Run]], total: int) -> Iterator[list[Run]]:
    """Show a long study's progress on one line, which a saved notebook can keep."""
    start, shown = time.perf_counter(), 0
    for done, result in enumerate(results, 1):
        tenths = 10 * done // total
        if tenths > shown and time.perf_counter() - start > _SECONDS_BEFORE_PROGRESS:
            lead = "" if shown else "Running the algorithms:"
            ending = "\n" if done == total else ""
            print(f"{lead} {tenths}0%", end=ending, file=sys.stderr, flush=True)
            shown = tenths
        yield result


def _holm(p_values: np.ndarray) -> np.ndarray:
    """Correct p-values for the number of tests, by Holm's method."""
    order = np.argsort(p_values)
    adjusted = np.maximum.accumulate(
        p_values[order] * np.arange(len(order), 0, -1)
    ).clip(max=1)
    return adjusted[np.argsort(order)]


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """The runs of a study, and the `truth` that they are measured against."""

    assessment: Assessment
    runs: list[Run]
    auto: Run
    truth: np.ndarray
    is_exact: bool
    budget: dict[str, int]

    def runs_by(self, label: str, helped: bool) -> list[Run]:
        """List one algorithm's runs, seed by seed.

        Parameters
        ----------
        label : str
            Its name in the tables, such as "NSGA-II".
        helped : bool
            Whether it had the frontier's two ends and the archive.

        Returns
        -------
        list of Run
            Each has its `points`: lines of (EMV, risk), in the plan's currency.
        """
        return [run for run in self.runs if (run.label, run.helped) == (label, helped)]

    def hypervolumes(self, runs: list[Run]) -> np.ndarray:
        """Give each run's hypervolume, as a fraction of the true frontier's."""
        return np.array(
            [metrics.hypervolume_share(run.points, self.truth) for run in runs]
        )

    def _row(self, runs: list[Run]) -> dict[str, Any]:
        volumes = self.hypervolumes(runs)
        spacings = pd.Series([metrics.spacing(run.points) for run in runs]).dropna()
        return {
            "algorithm": runs[0].label,
            "hypervolume": np.median(volumes),
            "worst": volumes.min(),
            "best": volumes.max(),
            "igd": np.median([metrics.igd(run.points, self.truth) for run in runs]),
            "spacing": spacings.median() if len(spacings) else np.nan,
            "true_points": np.median(
                [metrics.points_found(run.points, self.truth) for run in runs]
            ),
            "evaluations": np.median([run.evaluations for run in runs]),
            "seconds": np.median([run.seconds for run in runs]),
        }

    def table(self, labels: list[str], helped: bool) -> pd.DataFrame:
        """Tabulate the medians over the seeds, with `auto` in the last row.

        `p` tests each against the first: Mann-Whitney, with Holm's correction.
        """
        from scipy.stats import mannwhitneyu

        groups = [self.runs_by(label, helped) for label in labels]
        first, *others = (self.hypervolumes(runs).round(12) for runs in groups)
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
        """Give the fraction of its points that OE-NSGA-II beats, and the reverse."""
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
    """Run OE-NSGA-II, its parts and six rivals on one case, with several seeds.

    Parameters
    ----------
    assessment : Assessment
        The case, from `open_case` or `assess`.
    seeds : int
        The number of runs of each algorithm.
    population, generations : int
        The effort of each run. Min et al. (2026) use 100 and 500.
    workers : int, optional
        The number of processes. The default is one for each core allowed. The results
        do not depend on it.

    Returns
    -------
    Comparison
        The study, for the views that show it. Its `truth` is the frontier that the runs
        are measured against, as lines of (EMV, risk) in the plan's currency.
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

    ends = front.searched[sorted({0, len(front.searched) - 1})]
    task = partial(_runs_of, problem_of(front.model), ends, budget)
    first_seed = assessment.case.plan.seed
    all_seeds = range(first_seed, first_seed + seeds)
    jobs = list(itertools.product([*ALGORITHMS, *ABLATIONS], all_seeds))
    results = _each(task, jobs, workers or min(cores.jobs(), _MOST_WORKERS))
    runs = [run for result in _with_progress(results, len(jobs)) for run in result]
    truth = auto.points
    if not front.proved:
        truth = sorting.non_dominated(np.vstack([run.points for run in (auto, *runs)]))
    return Comparison(
        assessment, runs, auto, truth, front.proved, budget | {"seeds": seeds}
    )
