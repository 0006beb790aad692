"""OE-NSGA-II: NSGA-II with the paper's own crossover, mutation and repair."""

import itertools
from collections import deque
from collections.abc import Iterator

import numpy as np

from drill_utils.method.metrics import hypervolume_share
from drill_utils.method.sorting import survival_order
from drill_utils.solvers.archive import Archive
from drill_utils.solvers.genetic.detours import from_outside, near_misses
from drill_utils.solvers.genetic.local_search import polish
from drill_utils.solvers.genetic.operators import (
    Operators,
    breed,
    obeying,
    operators_for,
)
from drill_utils.solvers.genetic.scoring import Scorer, keys_of
from drill_utils.solvers.genetic.settings import CROSSOVER_PROBABILITY, Settings
from drill_utils.solvers.links import KEPT, OPEN, has_ties
from drill_utils.solvers.problem import Problem

Generation = tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]
"""The newcomers and their scores, then the survivors and theirs."""
_SETTLED = 0.99
_PATIENCE = 2
"""Detours double the time, so with no groups or shares they pause after this many populations that gain nothing."""
_EXCHANGE_WORK = 200
"""For each project of each child bred, so that the local search takes about as long as the breeding."""


def _first_population(
    problem: Problem, settings: Settings, count: int, random: np.random.Generator
) -> np.ndarray:
    size = len(problem.emv)
    if problem.well_target < 0:
        chance = (
            random.random((count, 1)) ** 2
        )  # Of all sizes, but mostly small, since budgets bound the large.
    else:
        kept, free = (
            problem.wells[problem.links[:size] == standing].sum()
            for standing in (KEPT, OPEN)
        )
        chance = np.where(
            problem.wells > 0, (problem.well_target - kept) / max(free, 1), 0.5
        )
    return obeying(problem, random.random((count, size)) < chance, settings, random)


def _children_of(
    parents: np.ndarray,
    problem: Problem,
    work: Operators,
    settings: Settings,
    random: np.random.Generator,
) -> np.ndarray:
    """Parents stand best first, so a binary tournament is won by the lower of two places. Each pair has twins."""
    count, pairs = settings.population, (settings.population + 1) // 2
    mothers, fathers = random.integers(len(parents), size=(2, 2, pairs)).min(axis=0)
    rho = random.beta(settings.alpha, settings.alpha, (2 * pairs, 2))
    rho[pairs:, 0] = 1 - rho[:pairs, 0]
    cuts = np.sort(random.integers(parents.shape[1] + 1, size=(pairs, 2)))
    cuts[random.random(pairs) >= CROSSOVER_PROBABILITY] = 0
    children, mates = (
        parents[np.concatenate(order)[:count]]
        for order in ((mothers, fathers), (fathers, mothers))
    )
    breed(
        problem,
        work,
        children,
        mates,
        rho,
        np.concatenate([cuts, cuts]),
        int(random.integers(2**32)),
    )
    return children


def _distinct(
    portfolios: np.ndarray, scores: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    once = list(
        {key: member for member, key in enumerate(keys_of(portfolios))}.values()
    )
    return portfolios[once], scores[once]


def _lifetime(
    own: Archive,
    archive: Archive,
    starts: np.ndarray,
    settings: Settings,
    score: Scorer,
    random: np.random.Generator,
    takes_detours: bool = False,
) -> Iterator[Generation]:
    """One population, until neither breeding nor the local search on its `own` archive gains any more."""
    problem, count, interval = (
        own.problem,
        settings.population,
        settings.exchange_interval,
    )
    work, budget = (
        operators_for(problem, settings),
        _EXCHANGE_WORK * count * len(problem.emv) * min(interval, 10),
    )
    starts = (
        from_outside(archive, budget, random)[: count // 2] if takes_detours else starts
    )
    children = np.concatenate(
        [starts, _first_population(problem, settings, count - len(starts), random)]
    )
    population, scores, earlier, has_settled = (
        children[:0],
        np.empty((0, 3)),
        np.empty((0, 2)),
        False,
    )
    recent: deque[tuple[np.ndarray, np.ndarray]] = deque(
        maxlen=min(interval, 10) * takes_detours
    )
    for age in itertools.count():
        child_scores = score(children)
        recent.append((children, child_scores))
        population, scores = (
            np.concatenate([population, children]),
            np.concatenate([scores, child_scores]),
        )
        if age and interval and age % interval == 0:
            own.add(population, scores)
            is_explored = polish(own, budget) < budget
            found, points = own.portfolios, own.points
            found_scores, guests = (
                np.c_[points, np.zeros(len(points))],
                random.permutation(len(points))[:count],
            )
            population, scores = (
                np.r_[population, found[guests]],
                np.r_[scores, found_scores[guests]],
            )
            if own is not archive:
                archive.add(found, found_scores)
                seen = map(np.concatenate, zip(*recent, strict=True))
                polish(
                    archive,
                    budget,
                    near_misses(archive, *_distinct(*seen)) if recent else None,
                )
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
    """A population that has settled seldom finds what lies several exchanges away, so a new one takes its place.

    Each has an archive of its own, so that what the others found does not draw it back.
    """
    problem, random, barren = archive.problem, np.random.default_rng(seed), 0
    score, is_rugged = Scorer(problem), has_ties(problem.links, len(problem.emv))
    yield from _lifetime(archive, archive, starts, settings, score, random)
    while True:
        before, takes_detours = (
            archive.points,
            settings.detours and (is_rugged or barren < _PATIENCE),
        )
        yield from _lifetime(
            Archive(problem),
            archive,
            starts[:0],
            settings,
            score,
            random,
            takes_detours,
        )
        barren = (
            barren + 1 if hypervolume_share(before, archive.points) > 1 - 1e-4 else 0
        )


def generations(
    settings: Settings, seed: int, starts: np.ndarray, archive: Archive
) -> Iterator[Generation]:
    """Each generation from 0. The caller keeps the `archive`, which the local search improves."""
    return itertools.islice(
        _lifetimes(settings, seed, starts, archive), settings.generations + 1
    )
