"""OE-NSGA-II: NSGA-II with the paper's own crossover, mutation and repair."""

import itertools
from collections.abc import Iterator

import numpy as np

from drill_utils.method.metrics import hypervolume_share
from drill_utils.method.sorting import survival_order
from drill_utils.solvers.archive import Archive
from drill_utils.solvers.genetic.local_search import polish
from drill_utils.solvers.genetic.operators import Operators, breed, obeying, operators_for
from drill_utils.solvers.genetic.scoring import Scorer, keys_of
from drill_utils.solvers.genetic.settings import CROSSOVER_PROBABILITY, Settings
from drill_utils.solvers.links import KEPT, OPEN
from drill_utils.solvers.problem import Problem

Generation = tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]
"""The newcomers and their scores, then the survivors and theirs."""
_SETTLED = 0.99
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


def _survivors(population: np.ndarray, scores: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Best first, and each portfolio once."""
    distinct = np.array(list({key: member for member, key in enumerate(keys_of(population))}.values()))
    best = distinct[survival_order(scores[distinct, :2], scores[distinct, 2])[:count]]
    return population[best], scores[best]


def _lifetime(
    own: Archive, archive: Archive, starts: np.ndarray, settings: Settings, score: Scorer, random: np.random.Generator
) -> Iterator[Generation]:
    """One population, until neither breeding nor the local search on its `own` archive gains any more."""
    problem, count, interval = own.problem, settings.population, settings.exchange_interval
    children = np.concatenate([starts, _first_population(problem, settings, count - len(starts), random)])
    work, budget = operators_for(problem, settings), _EXCHANGE_WORK * children.size * min(interval, 10)
    population, scores, earlier, has_settled = children[:0], np.empty((0, 3)), np.empty((0, 2)), False
    for age in itertools.count():
        child_scores = score(children)
        population, scores = np.concatenate([population, children]), np.concatenate([scores, child_scores])
        if age and interval and age % interval == 0:
            own.add(population, scores)
            is_explored = polish(own, budget) < budget
            found, points = own.portfolios, own.points
            found_scores, guests = np.c_[points, np.zeros(len(points))], random.permutation(len(points))[:count]
            population, scores = np.r_[population, found[guests]], np.r_[scores, found_scores[guests]]
            if own is not archive:
                archive.add(found, found_scores)
                polish(archive, budget)
            has_settled = is_explored and len(points) > 0 and hypervolume_share(earlier, points) >= _SETTLED
            earlier = points
        population, scores = _survivors(population, scores, count)
        yield children, child_scores, population, scores
        if has_settled and settings.restarts:
            return
        children = _children_of(population, problem, work, settings, random)


def generations(
    problem: Problem, settings: Settings, seed: int, starts: np.ndarray, archive: Archive
) -> Iterator[Generation]:
    """Each generation from 0. The caller keeps the `archive`, which the local search improves.

    A population that has settled seldom finds what lies several exchanges away. So a new one takes its place, with
    an archive of its own, so that what the old one found does not draw it back.
    """
    random, score = np.random.default_rng(seed), Scorer(problem)
    first = _lifetime(archive, archive, starts, settings, score, random)
    later = (_lifetime(Archive(problem), archive, starts[:0], settings, score, random) for _ in itertools.count())
    return itertools.islice(itertools.chain(first, itertools.chain.from_iterable(later)), settings.generations + 1)
