"""OE-NSGA-II: NSGA-II with the paper's own crossover, mutation and repair."""

from collections.abc import Iterator

import numpy as np

from drill_utils.method.sorting import survival_order
from drill_utils.solvers.archive import Archive
from drill_utils.solvers.genetic.local_search import polish
from drill_utils.solvers.genetic.operators import Operators, breed, obeying, operators_for
from drill_utils.solvers.genetic.scoring import Scorer, keys_of
from drill_utils.solvers.genetic.settings import CROSSOVER_PROBABILITY, Settings
from drill_utils.solvers.links import KEPT, OPEN
from drill_utils.solvers.problem import Problem

_EXCHANGE_WORK = 200
"""For each project of each child bred, so that the local search takes about as long as the breeding."""


def _first_population(problem: Problem, settings: Settings, count: int, random: np.random.Generator) -> np.ndarray:
    size = len(problem.emv)
    if problem.well_target < 0:
        chance = random.random((count, 1)) ** 2  # Of all sizes, but mostly small, since budgets bound the large.
    else:
        kept, free = (problem.wells[problem.links[:size] == standing].sum() for standing in (KEPT, OPEN))
        chance = np.where(problem.wells > 0, (problem.well_target - kept) / max(free, 1), 0.5)
    return obeying(problem, random.random((count, size)) < chance, settings, random)


def _children_of(
    parents: np.ndarray, problem: Problem, work: Operators, settings: Settings, random: np.random.Generator
) -> np.ndarray:
    """Parents stand best first, so a binary tournament is won by the lower of two places. Each pair has twins."""
    count, pairs = settings.population, (settings.population + 1) // 2
    mothers, fathers = random.integers(len(parents), size=(2, 2, pairs)).min(axis=0)
    rho = random.beta(settings.alpha, settings.alpha, (2 * pairs, 2))
    rho[pairs:, 0] = 1 - rho[:pairs, 0]
    cuts = np.sort(random.integers(parents.shape[1] + 1, size=(pairs, 2)))
    cuts[random.random(pairs) >= CROSSOVER_PROBABILITY] = 0
    children, mates = (parents[np.concatenate(order)[:count]] for order in ((mothers, fathers), (fathers, mothers)))
    breed(problem, work, children, mates, rho, np.concatenate([cuts, cuts]), int(random.integers(2**32)))
    return children


def generations(
    problem: Problem, settings: Settings, seed: int, starts: np.ndarray, archive: Archive
) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]]:
    """For each generation from 0: the newcomers and their scores, then the survivors and theirs.

    The caller keeps the `archive`, on which the local search works.
    """
    random, work, count = np.random.default_rng(seed), operators_for(problem, settings), settings.population
    children = np.concatenate([starts, _first_population(problem, settings, count - len(starts), random)])
    population, scores = children[:0], np.empty((0, 3))
    score, interval = Scorer(problem), settings.exchange_interval
    for generation in range(settings.generations + 1):
        if generation:
            children = _children_of(population, problem, work, settings, random)
        child_scores = score(children)
        population, scores = np.concatenate([population, children]), np.concatenate([scores, child_scores])
        if generation and interval and generation % interval == 0:
            archive.add(children, child_scores)
            polish(archive, _EXCHANGE_WORK * children.size * min(interval, 10))
            guests = random.permutation(len(archive))[:count]
            population = np.concatenate([population, archive.portfolios[guests]])
            scores = np.concatenate([scores, np.c_[archive.points[guests], np.zeros(len(guests))]])
        distinct = np.array(list({key: member for member, key in enumerate(keys_of(population))}.values()))
        survivors = distinct[survival_order(scores[distinct, :2], scores[distinct, 2])[:count]]
        population, scores = population[survivors], scores[survivors]
        yield children, child_scores, population, scores
