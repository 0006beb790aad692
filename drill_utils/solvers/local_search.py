"""Pareto local search: every move, and every pair of moves, that keeps the well count.

A move adds a project, drops one or changes its share, along with all that is tied to
it. Where one move shifts several wells, the best projects make up the difference,
until one more move can close it.

A neighbour is first screened by running totals, which cost a few additions. Only one
that might join the archive is evaluated in full.
"""

import math
from typing import NamedTuple

import numpy as np

from drill_utils.solvers.archive import Archive, Store, first_reaching, is_beaten, offer
from drill_utils.solvers.compiling import inner, kernel
from drill_utils.solvers.links import OPEN, is_tied, list_flips
from drill_utils.solvers.problem import Problem, evaluate, shared_variance
from drill_utils.solvers.trials import tail_cut

_START, _MOVED, _SPARE = range(3)


class Scratch(NamedTuple):
    """Working arrays, with a line for the _START, one for it once _MOVED, and a _SPARE."""

    chosen: np.ndarray
    sums: np.ndarray
    added: np.ndarray
    """What each project adds to the variance, or at least adds to the downside risk."""
    flips: np.ndarray


class Totals(NamedTuple):
    """What screens a portfolio at little cost. What is kept is worked out afresh."""

    emv: float
    added: float
    """By the risk: the sum of squared values, the variance, or a bound on downside."""
    value: float
    projects: int
    extra_wells: int


@inner
def _sign_of_flip(scratch: Scratch, project: int) -> int:
    """Return 1 if a flip would add the project, and -1 if it would drop it."""
    return int(1 - 2 * scratch.chosen[_MOVED, project])


@inner
def _after(problem: Problem, scratch: Scratch, totals: Totals, count: int) -> Totals:
    """Work out what the totals would be after the first `count` flips."""
    emv, added, value, projects, wells = totals
    for place in range(count):
        project = scratch.flips[place]
        sign = _sign_of_flip(scratch, project)
        emv += sign * problem.emv[project]
        added += sign * scratch.added[_MOVED, project]
        value += sign * problem.value[project]
        projects += sign
        if problem.well_target >= 0:
            wells += sign * problem.wells[project]
        if len(problem.covariance):
            for earlier in range(place):
                other = scratch.flips[earlier]
                signs = sign * _sign_of_flip(scratch, other)
                added += 2 * signs * problem.covariance[other, project]
    return Totals(emv, added, value, projects, wells)


@inner
def _make_flips(problem: Problem, scratch: Scratch, count: int) -> None:
    for place in range(count):
        project = scratch.flips[place]
        sign = _sign_of_flip(scratch, project)
        scratch.chosen[_MOVED, project] = sign > 0
        for row in range(scratch.sums.shape[1]):
            scratch.sums[_MOVED, row] += sign * problem.columns[project, row]
        for other in range(len(problem.covariance)):
            change = 2 * sign * problem.covariance[project, other]
            scratch.added[_MOVED, other] += change


@inner
def _try_flips(problem: Problem, store: Store, scratch: Scratch, count: int) -> int:
    """Offer the portfolio with these flips, if it is feasible. Returns the work done."""
    size, rows = problem.columns.shape
    for row in range(rows - 1):
        total = scratch.sums[_MOVED, row]
        for place in range(count):
            project = scratch.flips[place]
            total += _sign_of_flip(scratch, project) * problem.columns[project, row]
        if total < problem.lower[row] - 1e-9 or total > problem.upper[row] + 1e-9:
            return 0
    chosen, projects = scratch.chosen[_SPARE], 0
    for project in range(size):
        chosen[project] = scratch.chosen[_MOVED, project]
        projects += chosen[project]
    for place in range(count):
        chosen[scratch.flips[place]] = not chosen[scratch.flips[place]]
    emv, risk, violation = evaluate(problem, chosen, scratch.sums[_SPARE])
    if violation == 0:
        offer(problem, store, chosen, emv, risk)
    work_on_sums = projects * (rows + len(problem.covariance))
    return 10 * size + work_on_sums + 3 * store.size[0] + problem.evaluation_work


@inner
def _close(
    problem: Problem,
    store: Store,
    scratch: Scratch,
    totals: Totals,
    first: int,
    slope: float,
) -> tuple[int, int]:
    """Try each second move that reaches the well count and leaves the `first` standing.

    A move of -1 is no move. Returns the work done, and the best move that only comes
    nearer the well count (or -1), at `slope` risk for each unit of EMV.
    """
    moved, gap = scratch.chosen[_MOVED], totals.extra_wells
    size = len(moved)
    has_dropped = first >= 0 and not moved[first]
    work, nearer, best, risk_before = 30 * size, -1, -np.inf, 0.0
    for second in range(-1, size):
        count = 0
        if second >= 0:
            if is_tied(problem.links, size, second):
                count = list_flips(problem.links, moved, second, scratch.flips)
                for place in range(count):
                    if scratch.flips[place] == first:
                        count = 0
            elif problem.links[second] == OPEN and second != first:
                drops_another = has_dropped and moved[second]
                if not drops_another:
                    scratch.flips[0] = second
                    count = 1
            if not count:
                continue
        emv, added, value, projects, wells = _after(problem, scratch, totals, count)
        if problem.is_spread and projects:
            added -= value * value / projects
        risk = added if problem.is_downside else math.sqrt(max(added, 0.0))
        if wells == 0:
            if not is_beaten(problem, store, emv, risk):
                work += _try_flips(problem, store, scratch, count)
        elif second < 0:
            risk_before = risk
        elif 0 < wells * gap < gap * gap:  # Nearer, and on the same side.
            gain = slope * (emv - totals.emv) - (risk - risk_before)
            merit = gain / abs(gap - wells)
            if merit > best:
                nearer, best = second, merit
    return work, nearer


@inner
def _slope_near(store: Store, emv: float) -> float:
    """Return the risk that a unit of EMV costs on the frontier around this EMV."""
    right = min(first_reaching(store, emv, 0.0) + 1, store.size[0] - 1)
    if right <= 0:
        return 1.0
    left = max(right - 2, 0)
    rise = store.risk[right] - store.risk[left]
    return float(rise / (store.emv[right] - store.emv[left]))


@inner
def _totals_at_start(problem: Problem, scratch: Scratch) -> Totals:
    """Evaluate the start, and fill in what each project would add to its risk."""
    start, added = scratch.chosen[_START], scratch.added[_START]
    emv, risk, _ = evaluate(problem, start, scratch.sums[_START])
    squares, value, projects = 0.0, 0.0, 0
    for project in range(len(start)):
        square = problem.value[project] * problem.value[project]
        if problem.is_spread:
            added[project] = square
        else:
            shared = shared_variance(problem, start, project)
            added[project] = problem.variance[project] + 2 * shared
        if start[project]:
            squares += square
            value += problem.value[project]
            projects += 1
    if problem.is_spread:
        total = squares
    elif problem.is_downside:
        tail_cut(problem.trials, added)
        total = risk
    else:
        total = risk * risk
    return Totals(emv, total, value, projects, 0)


@inner
def _can_move_first(problem: Problem, start: np.ndarray, project: int) -> bool:
    """Let a small project with no ties join only second, so no pair is tried twice."""
    is_large = problem.wells[project] > 1 and problem.well_target >= 0
    has_ties = is_tied(problem.links, len(start), project)
    return bool(start[project] or is_large or has_ties)


@inner
def _explore(problem: Problem, store: Store, scratch: Scratch) -> int:
    """Offer every neighbour of the start. Returns the work done."""
    start, moved = scratch.chosen[_START], scratch.chosen[_MOVED]
    at_start = _totals_at_start(problem, scratch)
    slope = _slope_near(store, at_start.emv)
    work = 2 * problem.evaluation_work
    for first in range(-1, len(start)):
        if first >= 0 and not _can_move_first(problem, start, first):
            continue
        for project in range(len(start)):
            moved[project] = start[project]
            scratch.added[_MOVED, project] = scratch.added[_START, project]
        for row in range(scratch.sums.shape[1]):
            scratch.sums[_MOVED, row] = scratch.sums[_START, row]
        totals, move = at_start, first
        while True:
            count = 0
            if move >= 0:
                count = list_flips(problem.links, moved, move, scratch.flips)
                if not count:
                    break
            totals = _after(problem, scratch, totals, count)
            _make_flips(problem, scratch, count)
            done, move = _close(problem, store, scratch, totals, first, slope)
            work += done
            if move < 0:
                break
    return work


@kernel
def explore_all(
    problem: Problem, store: Store, scratch: Scratch, others: np.ndarray, budget: int
) -> int:
    """Explore the store's new portfolios, and then `others`. Returns the work done."""
    work, point, passed, other = 0, 0, 0, 0
    while work < budget and store.size[0] < len(store.emv):
        if passed < store.size[0]:
            point %= store.size[0]
            slot = store.slot[point]
            if store.explored[slot]:
                point, passed = point + 1, passed + 1
                continue
            store.explored[slot], start = True, store.portfolios[slot]
            # Long strides, so that a search cut short has improved every part.
            point, passed = point + 1 + int(0.382 * store.size[0]), 0
        elif other < len(others):
            start, other = others[other], other + 1
        else:
            break
        for project in range(len(start)):
            scratch.chosen[_START, project] = start[project]
        work += 1 + _explore(problem, store, scratch)
    return work


def polish(archive: Archive, budget: int, others: np.ndarray | None = None) -> int:
    """Explore the portfolios that await it. Returns the work done: 0 once all are.

    What is left of the budget goes to the neighbours of `others`, which obey the rules
    but may miss the other constraints.
    """
    size, rows = archive.problem.columns.shape
    scratch = Scratch(
        chosen=np.zeros((3, size), bool),
        sums=np.zeros((3, rows)),
        added=np.zeros((2, size)),
        flips=np.zeros(size, np.int64),
    )
    if others is None:
        others = np.zeros((0, size), bool)
    others = np.array(others, bool, order="C")
    work = explore_all(archive.problem, archive.store(256), scratch, others, budget)
    return int(work)
