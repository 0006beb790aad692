"""OE-NSGA-II: NSGA-II with the paper's own crossover, mutation and repair."""

import itertools
from collections import deque
from collections.abc import Iterator

import numpy as np

from drill_utils.method.metrics import hypervolume_share
from drill_utils.method.sorting import survival_order
from drill_utils.solvers.archive import Archive
from drill_utils.solvers.genetic.breeding import (
    Operators,
    breed,
    obeying,
    operators_for,
)
from drill_utils.solvers.genetic.detours import from_outside, near_misses
from drill_utils.solvers.genetic.settings import CROSSOVER_PROBABILITY, Settings
from drill_utils.solvers.links import KEPT, OPEN, has_ties
from drill_utils.solvers.local_search import polish
from drill_utils.solvers.problem import Problem, Scorer, keys_of

Generation = tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]
"""The newcomers and their scores, then the survivors and theirs."""
_SETTLED = 0.99
_PATIENCE = 2
"""Detours double the time, so with no ties they pause after so many idle populations."""
_EXCHANGE_WORK = 200
"""For each project of each child, so that local search takes as long as breeding."""


def _first_population(
    problem: Problem, settings: Settings, count: int, random: np.random.Generator
) -> np.ndarray:
    size = len(problem.emv)
    if problem.well_target < 0:
        # Of all sizes, but mostly small, since budgets rule out the large.
        chance = random.random((count, 1)) ** 2
    else:
        standing = problem.links[:size]
        wanted = problem.well_target - problem.wells[standing == KEPT].sum()
        on_offer = problem.wells[standing == OPEN].sum()
        chance = np.where(problem.wells > 0, wanted / max(on_offer, 1), 0.5)
    return obeying(problem, random.random((count, size)) < chance, settings, random)


def _children_of(
    parents: np.ndarray,
    problem: Problem,
    work: Operators,
    settings: Settings,
    random: np.random.Generator,
) -> np.ndarray:
    """Breed two children from each pair of parents.

    Parents stand best first, so a binary tournament is won by the lower of two places.
    """
    count, pairs = settings.population, (settings.population + 1) // 2
    mothers, fathers = random.integers(len(parents), size=(2, 2, pairs)).min(axis=0)
    rho = random.beta(settings.alpha, settings.alpha, (2 * pairs, 2))
    rho[pairs:, 0] = 1 - rho[:pairs, 0]
    cuts = np.sort(random.integers(parents.shape[1] + 1, size=(pairs, 2)))
    cuts[random.random(pairs) >= CROSSOVER_PROBABILITY] = 0
    children = parents[np.concatenate([mothers, fathers])[:count]]
    mates = parents[np.concatenate([fathers, mothers])[:count]]
    seed = int(random.integers(2**32))
    breed(problem, work, children, mates, rho, np.concatenate([cuts, cuts]), seed)
    return children


def _distinct(
    portfolios: np.ndarray, scores: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    member_of = {key: member for member, key in enumerate(keys_of(portfolios))}
    members = list(member_of.values())
    return portfolios[members], scores[members]


def _near_misses_among(
    recent: deque[tuple[np.ndarray, np.ndarray]], archive: Archive
) -> np.ndarray | None:
    if not recent:
        return None
    portfolios, scores = map(np.concatenate, zip(*recent, strict=True))
    return near_misses(archive, *_distinct(portfolios, scores))


def _lifetime(
    own: Archive,
    archive: Archive,
    starts: np.ndarray,
    settings: Settings,
    score: Scorer,
    random: np.random.Generator,
    takes_detours: bool = False,
) -> Iterator[Generation]:
    """Breed one population until it, and the search on its `own` archive, settle."""
    problem, count = own.problem, settings.population
    interval = settings.exchange_interval
    work = operators_for(problem, settings)
    budget = _EXCHANGE_WORK * count * len(problem.emv) * min(interval, 10)
    if takes_detours:
        starts = from_outside(archive, budget, random)[: count // 2]
    at_random = _first_population(problem, settings, count - len(starts), random)
    children = np.concatenate([starts, at_random])
    population, scores = children[:0], np.empty((0, 3))
    earlier, has_settled = np.empty((0, 2)), False
    remembered = min(interval, 10) if takes_detours else 0
    recent: deque[tuple[np.ndarray, np.ndarray]] = deque(maxlen=remembered)
    for age in itertools.count():
        child_scores = score(children)
        recent.append((children, child_scores))
        population = np.concatenate([population, children])
        scores = np.concatenate([scores, child_scores])
        if age and interval and age % interval == 0:
            own.add(population, scores)
            is_explored = polish(own, budget) < budget
            found, points = own.portfolios, own.points
            found_scores = np.c_[points, np.zeros(len(points))]
            joining = random.permutation(len(points))[:count]
            population = np.r_[population, found[joining]]
            scores = np.r_[scores, found_scores[joining]]
            if own is not archive:
                archive.add(found, found_scores)
                polish(archive, budget, _near_misses_among(recent, archive))
            has_settled = (
                is_explored
                and len(points) > 0
                and hypervolume_share(earlier, points) >= _SETTLED
            )
            earlier = points
        population, scores = _distinct(population, scores)
        best = survival_order(scores[:, :2], scores[:, 2])[:count]
        population, scores = population[best], scores[best]
        yield children, child_scores, population, scores
        if has_settled and settings.restarts:
            return
        children = _children_of(population, problem, work, settings, random)


def _lifetimes(
    settings: Settings, seed: int, starts: np.ndarray, archive: Archive
) -> Iterator[Generation]:
    """Breed one population after another, without end.

    One that has settled seldom finds what lies several exchanges away. Each new one has
    an archive of its own, so that what the others found does not draw it back.
    """
    problem, random = archive.problem, np.random.default_rng(seed)
    score = Scorer(problem)
    is_tied = has_ties(problem.links, len(problem.emv))
    yield from _lifetime(archive, archive, starts, settings, score, random)
    idle = 0
    while True:
        before = archive.points
        takes_detours = settings.detours and (is_tied or idle < _PATIENCE)
        yield from _lifetime(
            Archive(problem),
            archive,
            starts[:0],
            settings,
            score,
            random,
            takes_detours,
        )
        has_gained = hypervolume_share(before, archive.points) <= 1 - 1e-4
        idle = 0 if has_gained else idle + 1


def generations(
    settings: Settings, seed: int, starts: np.ndarray, archive: Archive
) -> Iterator[Generation]:
    """Yield each generation from 0. The local search improves the caller's `archive`."""
    return itertools.islice(
        _lifetimes(settings, seed, starts, archive), settings.generations + 1
    )
