"""OE-NSGA-II: NSGA-II with the paper's own crossover, mutation and repair."""

from collections.abc import Iterator

import numpy as np

from drill_utils.solvers.compiling import kernel
from drill_utils.solvers.genetic.operators import Operators, cross, mutate, operators_for, repair, seed_operators
from drill_utils.solvers.genetic.settings import CROSSOVER_PROBABILITY, Settings
from drill_utils.solvers.genetic.survival import best_first
from drill_utils.solvers.problem import FREE, Problem, scores_of


@kernel
def breed(problem: Problem, work: Operators, parents: np.ndarray, children: np.ndarray, rho: np.ndarray) -> None:
    """Parents stand best first, so a binary tournament is won by the lower of two places."""
    size, mother, father, start, stop = children.shape[1], 0, 0, 0, 0
    for member in range(len(children)):
        child = children[member]
        if member % 2:
            mother, father = father, mother
        else:
            mother = int(min(np.random.random(), np.random.random()) * len(parents))
            father = int(min(np.random.random(), np.random.random()) * len(parents))
            start, stop = int(np.random.random() * (size + 1)), int(np.random.random() * (size + 1))
            stop = stop if np.random.random() < CROSSOVER_PROBABILITY else start
        for project in range(size):
            is_swapped = not work.is_directional and min(start, stop) <= project < max(start, stop)
            child[project] = parents[father if is_swapped else mother, project]
            work.candidate[project] = parents[father, project] != parents[mother, project]
        preference = 1 - rho[member - 1, 0] if member % 2 else rho[member, 0]
        if work.is_directional:
            cross(problem, work, child, parents[father], preference)
        repair(problem, work, child, preference)
        if np.random.random() < work.mutation_rate:
            mutate(problem, work, child, rho[member, 1])
            repair(problem, work, child, rho[member, 1])


def _first_population(problem: Problem, work: Operators, count: int, random: np.random.Generator) -> np.ndarray:
    open_wells = problem.wells[problem.fixed == FREE].sum()
    share = (problem.well_target - problem.wells[problem.fixed == 1].sum()) / max(open_wells, 1)
    population = random.random((count, len(problem.emv))) < np.where(problem.wells > 0, share, 0.5)
    for member in population:
        work.candidate[:] = True
        repair(problem, work, member, random.beta(work.alpha, work.alpha))
    return population


def generations(
    problem: Problem, settings: Settings, seed: int, starts: np.ndarray
) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]]:
    """For each generation from 0: the newcomers and their scores, then the survivors and theirs."""
    random, work, count = np.random.default_rng(seed), operators_for(problem, settings), settings.population
    seed_operators(int(random.integers(2**32)))
    children = np.concatenate([starts, _first_population(problem, work, count - len(starts), random)])
    population, scores = children[:0], np.empty((0, 3))
    for _ in range(settings.generations + 1):
        if len(population):
            children = np.empty_like(population)
            breed(problem, work, population, children, random.beta(work.alpha, work.alpha, (count, 2)))
        child_scores = scores_of(problem, children)
        population, scores = np.concatenate([population, children]), np.concatenate([scores, child_scores])
        survivors = best_first(population, scores)[:count]
        population, scores = population[survivors], scores[survivors]
        yield children, child_scores, population, scores
