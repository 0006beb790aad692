"""The compiled twins of `method.operators`, which also move whole groups and prerequisites, and switch shares."""

import math
from typing import NamedTuple

import numpy as np

from drill_utils.method import objectives
from drill_utils.solvers.compiling import inner, kernel
from drill_utils.solvers.genetic.settings import FLIP_PROBABILITY, Settings
from drill_utils.solvers.links import KEPT, holds_another_share, list_flips
from drill_utils.solvers.problem import Problem, moments, shared_variance

ON, OFF, KEEP, _RANKING = range(4)
_REPAIR_ROUNDS = 12
_welford_changes = inner(objectives.welford_changes)


class Operators(NamedTuple):
    """The parameters, and working arrays with one place per project."""

    k: float
    gamma: float
    most_flips: int
    noise: float
    """0 for the literal form."""
    mutation_rate: float
    is_directional: bool
    is_structure_aware: bool
    candidate: np.ndarray
    merits: np.ndarray
    """Four lines: `on`, `off`, `keep`, and the ranking in hand."""
    flips: np.ndarray
    held: np.ndarray


def operators_for(problem: Problem, settings: Settings) -> Operators:
    size, is_sampled = len(problem.emv), settings.form == "sampled"
    usual_rate = 1 / 3 if is_sampled and settings.mutation == "structure-aware" else 1.0
    return Operators(
        settings.k,
        settings.gamma,
        min(size, max(settings.l_min, math.ceil(round(settings.beta * size, 9)))),
        settings.noise if is_sampled else 0.0,
        usual_rate if settings.mutation_rate is None else settings.mutation_rate,
        settings.crossover == "directional",
        settings.mutation == "structure-aware",
        np.ones(size, bool),
        np.zeros((4, size)),
        np.zeros(size, np.int64),
        np.zeros(len(problem.quota), np.int64),
    )


@inner
def _score(problem: Problem, work: Operators, chosen: np.ndarray, rho: float) -> None:
    """The merits of the candidates."""
    merits, (count, mean, _) = work.merits, moments(problem, chosen)
    for group in range(len(work.held)):
        work.held[group] = 0
    for project in range(len(chosen)):
        work.held[problem.group[project]] += chosen[project]
        if work.candidate[project]:
            if problem.is_spread:
                added, removed = _welford_changes(problem.value[project], count, mean)
            else:
                added = problem.variance[project] + 2 * shared_variance(
                    problem, chosen, project
                )
                removed = -added
            merits[ON, project], merits[OFF, project], merits[KEEP, project] = (
                added,
                removed,
                problem.value[project],
            )
    for line in range(_RANKING):
        least, most = np.inf, -np.inf
        for project in range(len(chosen)):
            if work.candidate[project]:
                least, most = (
                    min(least, merits[line, project]),
                    max(most, merits[line, project]),
                )
        scale = 1 / (most - least) if most - least > 1e-12 * max(most, -least) else 0.0
        for project in range(len(chosen)):
            merits[line, project] = (
                (merits[line, project] - least) * scale
                if work.candidate[project]
                else 0.0
            )
    caution = (1 - rho) * work.gamma
    for project in range(len(chosen)):
        group = problem.group[project]
        gain, removal = rho * merits[KEEP, project], caution * merits[OFF, project]
        short = problem.quota[group] - work.held[group]
        bias = work.k * short if short > 0 else 0.0
        merits[ON, project] = gain - caution * merits[ON, project] + bias
        merits[OFF, project] = -gain - removal
        merits[KEEP, project] = gain - removal + bias


@inner
def _gumbel(scale: float) -> float:
    return -scale * math.log(-math.log(np.random.random() + 1e-300)) if scale else 0.0


@inner
def _take_best(merits: np.ndarray) -> int:
    """The highest ranked project, which is struck off; -1 once none is left."""
    best, highest = -1, -np.inf
    for project in range(merits.shape[1]):
        if merits[_RANKING, project] > highest:
            best, highest = project, merits[_RANKING, project]
    if best >= 0:
        merits[_RANKING, best] = -np.inf
    return best


@inner
def _flip(
    links: np.ndarray, chosen: np.ndarray, project: int, flips: np.ndarray
) -> None:
    for place in range(list_flips(links, chosen, project, flips)):
        chosen[flips[place]] = not chosen[flips[place]]


@inner
def _repair(problem: Problem, work: Operators, chosen: np.ndarray, rho: float) -> None:
    """Reach the well count: among the candidates, or else among all."""
    barred = -1
    for attempt in range(_REPAIR_ROUNDS):
        lacking = problem.well_target
        for project in range(len(chosen)):
            lacking -= problem.wells[project] * chosen[project]
        if lacking == 0 or problem.well_target < 0:
            return
        _score(problem, work, chosen, rho)
        adding, spare, spares = lacking > 0, -1, 0
        for project in range(len(chosen)):
            work.merits[_RANKING, project] = -np.inf
            if (
                work.candidate[project]
                and problem.wells[project]
                and chosen[project] != adding
                and project != barred
            ):
                merit = (
                    work.merits[ON, project] if adding else -work.merits[KEEP, project]
                )
                work.merits[_RANKING, project] = merit / problem.wells[
                    project
                ] + _gumbel(work.noise)
            work.candidate[project] = True
        while lacking:
            project, wells = _take_best(work.merits), 0
            if project < 0:
                break
            for place in range(list_flips(problem.links, chosen, project, work.flips)):
                wells += problem.wells[work.flips[place]] * (
                    1 - 2 * chosen[work.flips[place]]
                )
            if chosen[project] == adding or wells * lacking <= 0:
                continue
            if abs(wells) <= abs(lacking):
                _flip(problem.links, chosen, project, work.flips)
                lacking -= wells
            else:
                spares += 1
                spare = project if np.random.random() * spares < 1 else spare
        if lacking and spare >= 0 and 0 < attempt < _REPAIR_ROUNDS - 1:
            # Only projects that are too large are left: move one, and make up for it with others.
            _flip(problem.links, chosen, spare, work.flips)
            barred = spare


@inner
def _cross(
    problem: Problem,
    work: Operators,
    child: np.ndarray,
    mate: np.ndarray,
    rho: float,
    cuts: np.ndarray,
) -> None:
    """Turn a copy of one parent into its child. The plain crossover follows the mate between the two `cuts`."""
    for project in range(len(child)):
        work.candidate[project] = child[project] != mate[project]
    if work.is_directional:
        _score(problem, work, child, rho)
    for project in range(len(child)):
        wanted = child[project]
        if not work.is_directional:
            wanted = mate[project] if cuts[0] <= project < cuts[1] else wanted
        elif work.candidate[project]:
            lead = work.merits[ON, project] - work.merits[OFF, project]
            wanted = (
                np.random.random() * (1 + math.exp(-lead / work.noise)) < 1
                if work.noise
                else lead >= 0
            )
        # Parents who differ only on the share agree on the project.
        if wanted != child[project] and (
            wanted or not holds_another_share(problem.links, mate, project)
        ):
            _flip(problem.links, child, project, work.flips)


@inner
def _mutate(problem: Problem, work: Operators, child: np.ndarray, rho: float) -> None:
    """Flip the projects with the largest gain. All are candidates."""
    for project in range(len(child)):
        work.candidate[project] = True
        if not work.is_structure_aware and np.random.random() < FLIP_PROBABILITY:
            _flip(problem.links, child, project, work.flips)
    if work.is_structure_aware:
        _score(problem, work, child, rho)
        for project in range(len(child)):
            gain = (
                -work.merits[OFF, project]
                if child[project]
                else work.merits[ON, project]
            )
            work.merits[_RANKING, project] = gain + _gumbel(work.noise)
        for _ in range(
            1 + int(np.random.random() * work.most_flips)
            if work.noise
            else work.most_flips
        ):
            _flip(problem.links, child, _take_best(work.merits), work.flips)


@kernel
def breed(
    problem: Problem,
    work: Operators,
    children: np.ndarray,
    mates: np.ndarray,
    rho: np.ndarray,
    cuts: np.ndarray,
    seed: int,
) -> None:
    """Cross, repair, and sometimes mutate and repair again. Each child starts as a parent that obeys the rules.

    `rho` has a line for each child: its preference in crossover, and in mutation.
    """
    np.random.seed(seed)
    for member in range(len(children)):
        child = children[member]
        _cross(problem, work, child, mates[member], rho[member, 0], cuts[member])
        _repair(problem, work, child, rho[member, 0])
        if np.random.random() < work.mutation_rate:
            _mutate(problem, work, child, rho[member, 1])
            _repair(problem, work, child, rho[member, 1])


def obeying(
    problem: Problem,
    wishes: np.ndarray,
    settings: Settings,
    random: np.random.Generator,
) -> np.ndarray:
    """Portfolios that follow the `wishes` as far as the rules allow, with the mandatory projects and the well count."""
    count, size = wishes.shape
    work = operators_for(problem, settings)._replace(
        is_directional=False, mutation_rate=0.0
    )
    portfolios, wishes = (
        np.zeros((count, size), bool),
        np.array(wishes, bool, order="C"),
    )
    rho, cuts = (
        random.beta(settings.alpha, settings.alpha, (count, 2)),
        np.tile(np.array([0, size], np.int64), (count, 1)),
    )
    # A project that must be kept, and of which no share is wished for, stays at the share that it gets here.
    breed(
        problem._replace(well_target=-1),
        work,
        portfolios,
        np.tile(problem.links[:size] == KEPT, (count, 1)),
        rho,
        cuts,
        0,
    )
    breed(problem, work, portfolios, wishes, rho, cuts, int(random.integers(2**32)))
    return portfolios
