"""The compiled twins of `method.operators`, which explains each step.

These also move whole groups and prerequisites, and switch between a project's options.
"""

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
    """Whether the operator at work may change each project."""
    merits: np.ndarray
    """Four lines: `on`, `off`, `keep`, and the ranking in hand."""
    flips: np.ndarray
    held: np.ndarray
    """How many projects of each regional group are chosen."""


def operators_for(problem: Problem, settings: Settings) -> Operators:
    """Make the parameters and the working arrays for one population."""
    size, is_sampled = len(problem.emv), settings.form == "sampled"
    is_structure_aware = settings.mutation == "structure-aware"
    mutation_rate = settings.mutation_rate
    if mutation_rate is None:
        mutation_rate = 1 / 3 if is_sampled and is_structure_aware else 1.0
    flips = math.ceil(round(settings.beta * size, 9))
    return Operators(
        k=settings.k,
        gamma=settings.gamma,
        most_flips=min(size, max(settings.l_min, flips)),
        noise=settings.noise if is_sampled else 0.0,
        mutation_rate=mutation_rate,
        is_directional=settings.crossover == "directional",
        is_structure_aware=is_structure_aware,
        candidate=np.ones(size, bool),
        merits=np.zeros((4, size)),
        flips=np.zeros(size, np.int64),
        held=np.zeros(len(problem.quota), np.int64),
    )


@inner
def _scale_over_candidates(line: np.ndarray, candidate: np.ndarray) -> None:
    """Scale the candidates from 0 to 1 [32]. All else, and all equals, become 0."""
    least, most = np.inf, -np.inf
    for project in range(len(line)):
        if candidate[project]:
            least = min(least, line[project])
            most = max(most, line[project])
    scale = 1 / (most - least) if most - least > 1e-12 * max(most, -least) else 0.0
    for project in range(len(line)):
        line[project] = (line[project] - least) * scale if candidate[project] else 0.0


@inner
def _score(problem: Problem, work: Operators, chosen: np.ndarray, rho: float) -> None:
    """Fill in the merits of the candidates [34]."""
    merits = work.merits
    count, mean, _ = moments(problem, chosen)
    for group in range(len(work.held)):
        work.held[group] = 0
    # The three lines first hold the risk added, the risk removed and the value.
    for project in range(len(chosen)):
        work.held[problem.group[project]] += chosen[project]
        if work.candidate[project]:
            if problem.is_spread:
                added, removed = _welford_changes(problem.value[project], count, mean)
            else:
                shared = shared_variance(problem, chosen, project)
                added = problem.variance[project] + 2 * shared
                removed = -added
            merits[ON, project] = added
            merits[OFF, project] = removed
            merits[KEEP, project] = problem.value[project]
    for line in range(_RANKING):
        _scale_over_candidates(merits[line], work.candidate)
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
    """Draw the noise that turns a ranking into a weighted draw."""
    if not scale:
        return 0.0
    return -scale * math.log(-math.log(np.random.random() + 1e-300))


@inner
def _take_best(merits: np.ndarray) -> int:
    """Strike off the highest ranked project, and return it; -1 once none is left."""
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
def _rank_by_merit_per_well(
    problem: Problem, work: Operators, chosen: np.ndarray, adding: bool, barred: int
) -> None:
    """Rank the candidates to add or to drop. Afterwards all projects are candidates."""
    for project in range(len(chosen)):
        work.merits[_RANKING, project] = -np.inf
        wells = problem.wells[project]
        can_move = chosen[project] != adding and project != barred
        if work.candidate[project] and wells and can_move:
            merit = work.merits[ON, project] if adding else -work.merits[KEEP, project]
            work.merits[_RANKING, project] = merit / wells + _gumbel(work.noise)
        work.candidate[project] = True


@inner
def _wells_added(
    problem: Problem, chosen: np.ndarray, project: int, flips: np.ndarray
) -> int:
    """Count the wells gained by flipping a project, with all that is tied to it."""
    wells = 0
    for place in range(list_flips(problem.links, chosen, project, flips)):
        other = flips[place]
        wells += problem.wells[other] * (1 - 2 * chosen[other])
    return wells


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
        adding = lacking > 0
        _rank_by_merit_per_well(problem, work, chosen, adding, barred)
        spare, spares = -1, 0  # One drawn at random from those that are too large.
        while lacking:
            project = _take_best(work.merits)
            if project < 0:
                break
            wells = _wells_added(problem, chosen, project, work.flips)
            if chosen[project] == adding or wells * lacking <= 0:
                continue
            if abs(wells) <= abs(lacking):
                _flip(problem.links, chosen, project, work.flips)
                lacking -= wells
            else:
                spares += 1
                if np.random.random() * spares < 1:
                    spare = project
        if lacking and spare >= 0 and 0 < attempt < _REPAIR_ROUNDS - 1:
            # All that are left are too large: move one, and make up for it next round.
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
    """Turn a copy of one parent into its child.

    The plain crossover follows the mate between the two `cuts`.
    """
    for project in range(len(child)):
        work.candidate[project] = child[project] != mate[project]
    if work.is_directional:
        _score(problem, work, child, rho)
    for project in range(len(child)):
        wanted = child[project]
        if not work.is_directional:
            if cuts[0] <= project < cuts[1]:
                wanted = mate[project]
        elif work.candidate[project]:
            lead = work.merits[ON, project] - work.merits[OFF, project]
            if work.noise:  # With the chance 1 / (1 + e^(−lead / noise)).
                wanted = np.random.random() * (1 + math.exp(-lead / work.noise)) < 1
            else:
                wanted = lead >= 0
        if wanted == child[project]:
            continue
        # Parents who differ only on the share agree on the project, so it stays.
        if wanted or not holds_another_share(problem.links, mate, project):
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
            if child[project]:
                gain = -work.merits[OFF, project]
            else:
                gain = work.merits[ON, project]
            work.merits[_RANKING, project] = gain + _gumbel(work.noise)
        count = work.most_flips
        if work.noise:
            count = 1 + int(np.random.random() * work.most_flips)
        for _ in range(count):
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
    """Cross, repair, and sometimes mutate and repair again.

    Each child starts as a parent that obeys the rules. `rho` has a line for each
    child: its preference in crossover, and in mutation.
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
    """Make portfolios that follow the `wishes` as far as the rules allow.

    They hold the mandatory projects and the well count. Each starts empty, and is
    crossed whole with the projects that must be kept, and then with its wish.
    """
    count, size = wishes.shape
    work = operators_for(problem, settings)
    work = work._replace(is_directional=False, mutation_rate=0.0)
    rho = random.beta(settings.alpha, settings.alpha, (count, 2))
    whole = np.tile(np.array([0, size], np.int64), (count, 1))
    portfolios = np.zeros((count, size), bool)
    kept = np.tile(problem.links[:size] == KEPT, (count, 1))
    breed(problem._replace(well_target=-1), work, portfolios, kept, rho, whole, 0)
    wishes = np.array(wishes, bool, order="C")
    breed(problem, work, portfolios, wishes, rho, whole, int(random.integers(2**32)))
    return portfolios
