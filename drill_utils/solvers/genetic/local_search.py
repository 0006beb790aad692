"""Pareto local search: every move, and every exchange of one for another, that keeps the well count.

A move adds a project, drops one or changes its share, along with all that is tied to it. Where one move shifts
several wells, the best projects make up the difference, until one more move can close it.
"""

import math
from typing import NamedTuple

import numpy as np

from drill_utils.solvers.archive import Archive, Store, first_reaching, offer
from drill_utils.solvers.compiling import inner, kernel
from drill_utils.solvers.downside.years import tail_cut
from drill_utils.solvers.links import OPEN, is_tied, list_flips
from drill_utils.solvers.problem import Problem, evaluate, shared_variance

_START, _TRIAL, _SPARE = range(3)


class Scratch(NamedTuple):
    """A line for the portfolio being explored, one for it after a move, and one to spare."""

    chosen: np.ndarray
    sums: np.ndarray
    added: np.ndarray
    """What each project adds to the variance, or under downside risk at least adds to the risk."""
    flips: np.ndarray


class Totals(NamedTuple):
    """What screens a portfolio at little cost. What is kept is worked out afresh."""

    emv: float
    added: float
    """The sum of the squared values under spread; else the variance, or a bound on the downside risk."""
    value: float
    projects: int
    extra_wells: int


@inner
def _after(problem: Problem, scratch: Scratch, totals: Totals, count: int) -> Totals:
    """The totals of the trial, were its first `count` flips made."""
    emv, added, value, projects, wells = totals
    for place in range(count):
        project = scratch.flips[place]
        sign = 1 - 2 * scratch.chosen[_TRIAL, project]
        emv, added = (
            emv + sign * problem.emv[project],
            added + sign * scratch.added[_TRIAL, project],
        )
        value, projects = value + sign * problem.value[project], projects + sign
        wells += sign * problem.wells[project] * (problem.well_target >= 0)
        for earlier in range(place if len(problem.covariance) else 0):
            other = scratch.flips[earlier]
            added += (
                2
                * sign
                * (1 - 2 * scratch.chosen[_TRIAL, other])
                * problem.covariance[other, project]
            )
    return Totals(emv, added, value, projects, wells)


@inner
def _make_flips(problem: Problem, scratch: Scratch, count: int) -> None:
    for place in range(count):
        project = scratch.flips[place]
        sign = 1 - 2 * scratch.chosen[_TRIAL, project]
        scratch.chosen[_TRIAL, project] = sign > 0
        for row in range(scratch.sums.shape[1]):
            scratch.sums[_TRIAL, row] += sign * problem.columns[project, row]
        for other in range(len(problem.covariance)):
            scratch.added[_TRIAL, other] += (
                2 * sign * problem.covariance[project, other]
            )


@inner
def _try_flips(problem: Problem, store: Store, scratch: Scratch, count: int) -> int:
    """Offer the trial with these flips, if it is feasible. Returns the work done."""
    size, rows = problem.columns.shape
    for row in range(rows - 1):
        total = scratch.sums[_TRIAL, row]
        for place in range(count):
            total += (
                1 - 2 * scratch.chosen[_TRIAL, scratch.flips[place]]
            ) * problem.columns[scratch.flips[place], row]
        if total < problem.lower[row] - 1e-9 or total > problem.upper[row] + 1e-9:
            return 0
    chosen, projects = scratch.chosen[_SPARE], 0
    for project in range(size):
        chosen[project] = scratch.chosen[_TRIAL, project]
        projects += chosen[project]
    for place in range(count):
        chosen[scratch.flips[place]] = not chosen[scratch.flips[place]]
    emv, risk, violation = evaluate(problem, chosen, scratch.sums[_SPARE])
    if violation == 0:
        offer(problem, store, chosen, emv, risk)
    return (
        10 * size
        + projects * (rows + len(problem.covariance))
        + 3 * store.size[0]
        + problem.evaluation_work
    )


@inner
def _close(
    problem: Problem,
    store: Store,
    scratch: Scratch,
    totals: Totals,
    first: int,
    slope: float,
) -> tuple[int, int]:
    """Try each move that brings the trial to the well count, and leaves its `first` move standing.

    Returns the work done, and the best move that only comes nearer (or -1), at `slope` risk for each unit of EMV.
    """
    trial, gap = scratch.chosen[_TRIAL], totals.extra_wells
    size, has_dropped = len(trial), first >= 0 and not trial[first]
    work, nearer, best, risk_before = 30 * size, -1, -np.inf, 0.0
    for second in range(-1, size):
        count = 0
        if second >= 0:
            if is_tied(problem.links, size, second):
                count = list_flips(problem.links, trial, second, scratch.flips)
                for place in range(count):
                    count = 0 if scratch.flips[place] == first else count
            elif (
                problem.links[second] == OPEN
                and second != first
                and not (has_dropped and trial[second])
            ):
                scratch.flips[0], count = second, 1
            if not count:
                continue
        emv, added, value, projects, wells = _after(problem, scratch, totals, count)
        if problem.is_spread and projects:
            added -= value * value / projects
        risk = added if problem.is_downside else math.sqrt(max(added, 0.0))
        if wells == 0:
            rival = first_reaching(store, emv, problem.emv_tolerance)
            if (
                rival == store.size[0]
                or store.risk[rival] > risk + problem.risk_tolerance
            ):
                work += _try_flips(problem, store, scratch, count)
        elif second < 0:
            risk_before = risk
        elif 0 < wells * gap < gap * gap:
            merit = (slope * (emv - totals.emv) - (risk - risk_before)) / abs(
                gap - wells
            )
            if merit > best:
                nearer, best = second, merit
    return work, nearer


@inner
def _explore(problem: Problem, store: Store, scratch: Scratch) -> int:
    start, trial, size = (
        scratch.chosen[_START],
        scratch.chosen[_TRIAL],
        len(problem.emv),
    )
    emv, risk, _ = evaluate(problem, start, scratch.sums[_START])
    right, slope = min(first_reaching(store, emv, 0.0) + 1, store.size[0] - 1), 1.0
    if right > 0:
        left = right - 1 - (right > 1)
        slope = (store.risk[right] - store.risk[left]) / (
            store.emv[right] - store.emv[left]
        )
    squares, value, projects, work = 0.0, 0.0, 0, 2 * problem.evaluation_work
    for project in range(size):
        square = problem.value[project] * problem.value[project]
        shared = shared_variance(problem, start, project)
        scratch.added[_START, project] = (
            square if problem.is_spread else problem.variance[project] + 2 * shared
        )
        if start[project]:
            squares, value, projects = (
                squares + square,
                value + problem.value[project],
                projects + 1,
            )
    if problem.is_downside:
        tail_cut(problem.years, scratch.added[_START])
    at_start = Totals(
        emv,
        squares if problem.is_spread else risk if problem.is_downside else risk * risk,
        value,
        projects,
        0,
    )
    for first in range(-1, size):
        # A small project with no ties joins only as the second move, so that no exchange is tried twice.
        is_large = first >= 0 and problem.wells[first] > 1 and problem.well_target >= 0
        if first >= 0 and not (
            start[first] or is_large or is_tied(problem.links, size, first)
        ):
            continue
        for project in range(size):
            trial[project], scratch.added[_TRIAL, project] = (
                start[project],
                scratch.added[_START, project],
            )
        for row in range(scratch.sums.shape[1]):
            scratch.sums[_TRIAL, row] = scratch.sums[_START, row]
        totals, move = at_start, first
        while True:
            count = (
                list_flips(problem.links, trial, move, scratch.flips)
                if move >= 0
                else 0
            )
            if move >= 0 and not count:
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
    work, point, passed, other = 0, 0, 0, 0
    while work < budget and store.size[0] < len(store.emv):
        if passed < store.size[0]:
            point %= store.size[0]
            slot = store.slot[point]
            if store.explored[slot]:
                point, passed = point + 1, passed + 1
                continue
            store.explored[slot], start = True, store.portfolios[slot]
            # Stride along the front, so that a search cut short has improved all parts of it.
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
    """Explore portfolios that have not been, within a budget of work. Returns the work done, 0 once all are.

    What is left of the budget goes to the neighbours of `others`, which obey the rules but may miss the bounds.
    """
    size, rows = archive.problem.columns.shape
    scratch = Scratch(
        np.zeros((3, size), bool),
        np.zeros((3, rows)),
        np.zeros((2, size)),
        np.zeros(size, np.int64),
    )
    others = (
        np.zeros((0, size), bool)
        if others is None
        else np.array(others, bool, order="C")
    )
    return int(
        explore_all(archive.problem, archive.store(256), scratch, others, budget)
    )
