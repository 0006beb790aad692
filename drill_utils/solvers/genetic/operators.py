"""The operators of OE-NSGA-II: directional crossover, structure-aware mutation and well repair."""

import math
from typing import NamedTuple

import numpy as np

from drill_utils.solvers.compiling import inner, kernel
from drill_utils.solvers.genetic.settings import FLIP_PROBABILITY, Settings
from drill_utils.solvers.problem import FREE, Problem, moments, shared_variance

_REPAIR_ROUNDS = 12


class Operators(NamedTuple):
    """The parameters, and working arrays with one place per project."""

    alpha: float
    k: float
    gamma: float
    most_flips: int
    noise: float
    """0 for the literal form."""
    mutation_rate: float
    is_directional: bool
    is_structure_aware: bool
    candidate: np.ndarray
    on: np.ndarray
    off: np.ndarray
    keep: np.ndarray
    ranking: np.ndarray
    held: np.ndarray


def operators_for(problem: Problem, settings: Settings) -> Operators:
    size, is_sampled = len(problem.emv), settings.form == "sampled"
    usual_rate = 1 / 3 if is_sampled and settings.mutation == "structure-aware" else 1.0
    return Operators(
        settings.alpha,
        settings.k,
        settings.gamma,
        min(size, max(settings.l_min, math.ceil(round(settings.beta * size, 9)))),
        settings.noise if is_sampled else 0.0,
        usual_rate if settings.mutation_rate is None else settings.mutation_rate,
        settings.crossover == "directional",
        settings.mutation == "structure-aware",
        np.ones(size, bool),
        np.zeros(size),
        np.zeros(size),
        np.zeros(size),
        np.zeros(size),
        np.zeros(len(problem.quota), np.int64),
    )


@kernel
def seed_operators(seed: int) -> None:
    """Compiled code has its own generator, one per thread."""
    np.random.seed(seed)


@inner
def welford_changes(value: float, count: int, mean: float) -> tuple[float, float]:
    """The change in the sum of squared deviations from adding a value, and from removing it."""
    square = (value - mean) ** 2
    return square * count / (count + 1), -square * count / (count - 1) if count > 1 else 0.0


@inner
def _min_max(values: np.ndarray, candidate: np.ndarray) -> None:
    least, most = np.inf, -np.inf
    for project in range(len(values)):
        if candidate[project]:
            least, most = min(least, values[project]), max(most, values[project])
    scale = 1 / (most - least) if most - least > 1e-12 * max(abs(most), abs(least)) else 0.0
    for project in range(len(values)):
        values[project] = (values[project] - least) * scale if candidate[project] else 0.0


@kernel
def score(problem: Problem, work: Operators, chosen: np.ndarray, rho: float) -> None:
    """For each candidate: the merit of `on`, of `off`, and the removal ranking `keep`."""
    count, mean, _ = moments(problem, chosen)
    for group in range(len(work.held)):
        work.held[group] = 0
    for project in range(len(chosen)):
        work.held[problem.group[project]] += chosen[project]
        if work.candidate[project]:
            work.keep[project] = problem.value[project]
            if problem.is_spread:
                work.on[project], work.off[project] = welford_changes(problem.value[project], count, mean)
            else:
                change = problem.variance[project] + 2 * shared_variance(problem, chosen, project)
                work.on[project], work.off[project] = change, -change
    _min_max(work.keep, work.candidate)
    _min_max(work.on, work.candidate)
    _min_max(work.off, work.candidate)
    caution = (1 - rho) * work.gamma
    for project in range(len(chosen)):
        group = problem.group[project]
        gain, removal = rho * work.keep[project], caution * work.off[project]
        bias = work.k * max(0, problem.quota[group] - work.held[group])
        work.on[project] = gain - caution * work.on[project] + bias
        work.off[project] = -gain - removal
        work.keep[project] = gain - removal + bias


@inner
def _gumbel(scale: float) -> float:
    return -scale * math.log(-math.log(np.random.random() + 1e-300)) if scale else 0.0


@inner
def _take_best(ranking: np.ndarray) -> int:
    """The highest ranked project, which is struck off; -1 once none is left."""
    best, highest = -1, -np.inf
    for project in range(len(ranking)):
        if ranking[project] > highest:
            best, highest = project, ranking[project]
    if best >= 0:
        ranking[best] = -np.inf
    return best


@kernel
def repair(problem: Problem, work: Operators, chosen: np.ndarray, rho: float) -> None:
    """Force the mandatory projects, then reach the well count: among the candidates, or else among all."""
    lacking, barred = problem.well_target, -1
    for project in range(len(chosen)):
        if problem.fixed[project] != FREE:
            chosen[project] = problem.fixed[project] == 1
        lacking -= problem.wells[project] * chosen[project]
    for attempt in range(_REPAIR_ROUNDS):
        if lacking == 0 or problem.well_target < 0:
            return
        score(problem, work, chosen, rho)
        adding, spare, spares = lacking > 0, -1, 0
        for project in range(len(chosen)):
            wells = problem.wells[project]
            work.ranking[project] = -np.inf
            if (
                work.candidate[project]
                and wells
                and chosen[project] != adding
                and problem.fixed[project] == FREE
                and project != barred
            ):
                merit = work.on[project] if adding else -work.keep[project]
                work.ranking[project] = merit / wells + _gumbel(work.noise)
            work.candidate[project] = True
        while lacking:
            project = _take_best(work.ranking)
            if project < 0:
                break
            if problem.wells[project] <= abs(lacking):
                chosen[project] = adding
                lacking -= problem.wells[project] if adding else -problem.wells[project]
            else:
                spares += 1
                spare = project if np.random.random() * spares < 1 else spare
        if lacking and spare >= 0 and 0 < attempt < _REPAIR_ROUNDS - 1:
            # Only projects that are too large are left: move one, and make up for it with others.
            chosen[spare], barred = adding, spare
            lacking -= problem.wells[spare] if adding else -problem.wells[spare]


@kernel
def cross(problem: Problem, work: Operators, child: np.ndarray, other: np.ndarray, rho: float) -> None:
    """Turn a copy of one parent into its child, before repair. The candidates are where the parents differ."""
    for project in range(len(child)):
        work.candidate[project] = child[project] != other[project]
    score(problem, work, child, rho)
    for project in range(len(child)):
        if work.candidate[project]:
            lead = work.on[project] - work.off[project]
            if work.noise:
                child[project] = np.random.random() * (1 + math.exp(-lead / work.noise)) < 1
            else:
                child[project] = lead >= 0


@kernel
def mutate(problem: Problem, work: Operators, child: np.ndarray, rho: float) -> None:
    """Flip the projects with the largest gain, before repair. All are candidates."""
    for project in range(len(child)):
        work.candidate[project] = True
        if not work.is_structure_aware and np.random.random() < FLIP_PROBABILITY:
            child[project] = not child[project]
    if work.is_structure_aware:
        score(problem, work, child, rho)
        for project in range(len(child)):
            work.ranking[project] = (-work.off[project] if child[project] else work.on[project]) + _gumbel(work.noise)
        for _ in range(1 + int(np.random.random() * work.most_flips) if work.noise else work.most_flips):
            project = _take_best(work.ranking)
            child[project] = not child[project]
