"""Pareto local search: every exchange of one project for one that keeps the well count."""

import math

import numpy as np

from drill_utils.solvers.archive import Archive, Store, first_reaching, offer
from drill_utils.solvers.compiling import inner, kernel
from drill_utils.solvers.problem import FREE, Problem, evaluate, shared_variance

_NOBODY = -1


@inner
def _fits(problem: Problem, sums: np.ndarray, leaving: int, joining: int) -> bool:
    for row in range(len(sums) - 1):
        total = sums[row]
        total -= problem.columns[leaving, row] if leaving != _NOBODY else 0.0
        total += problem.columns[joining, row] if joining != _NOBODY else 0.0
        if total < problem.lower[row] - 1e-9 or total > problem.upper[row] + 1e-9:
            return False
    return True


@inner
def _explore(problem: Problem, store: Store, chosen: np.ndarray, sums: np.ndarray, added: np.ndarray) -> int:
    size, work = len(chosen), 0
    emv, risk, _ = evaluate(problem, chosen, sums[0])
    count, total, squares = 0, 0.0, 0.0
    for project in range(size):
        added[project] = problem.variance[project] + 2 * shared_variance(problem, chosen, project)
        if chosen[project]:
            count, total, squares = (
                count + 1,
                total + problem.value[project],
                squares + problem.value[project] ** 2,
            )
    for leaving in range(_NOBODY, size):
        wells, emv_left, variance_left, count_left, total_left, squares_left = (
            0,
            emv,
            risk**2,
            count,
            total,
            squares,
        )
        if leaving != _NOBODY:
            if not chosen[leaving] or problem.fixed[leaving] != FREE:
                continue
            value, wells = problem.value[leaving], problem.wells[leaving]
            emv_left, variance_left = emv - problem.emv[leaving], risk**2 - added[leaving]
            count_left, total_left, squares_left = count - 1, total - value, squares - value**2
        work += 30 * size
        for joining in range(_NOBODY, size):
            new_emv, variance, value, new_count = emv_left, variance_left, 0.0, count_left
            if joining != _NOBODY:
                if chosen[joining] or problem.fixed[joining] != FREE or problem.wells[joining] != wells:
                    continue
                new_emv, variance = new_emv + problem.emv[joining], variance + added[joining]
                value, new_count = problem.value[joining], new_count + 1
                if leaving != _NOBODY and len(problem.covariance):
                    variance -= 2 * problem.covariance[leaving, joining]
            elif wells or leaving == _NOBODY:
                continue
            if problem.is_spread:
                variance = squares_left + value**2 - (total_left + value) ** 2 / max(new_count, 1)
            rival = first_reaching(store, new_emv, problem.emv_tolerance)
            if rival < store.size[0] and store.risk[rival] <= math.sqrt(max(variance, 0.0)) + problem.risk_tolerance:
                continue
            if _fits(problem, sums[0], leaving, joining):
                # The sums above only screen. What is kept is worked out afresh.
                for project in (leaving, joining):
                    chosen[project] ^= project != _NOBODY
                new_emv, new_risk, violation = evaluate(problem, chosen, sums[1])
                if violation == 0:
                    offer(problem, store, chosen, new_emv, new_risk)
                for project in (leaving, joining):
                    chosen[project] ^= project != _NOBODY
                work += 10 * size + count * (len(sums[0]) + len(problem.covariance)) + 3 * store.size[0]
    return work


@kernel
def explore_all(
    problem: Problem, store: Store, chosen: np.ndarray, sums: np.ndarray, added: np.ndarray, budget: int
) -> int:
    work, point, passed = 0, 0, 0
    while work < budget and passed < store.size[0] < len(store.emv):
        point %= store.size[0]
        slot = store.slot[point]
        if store.explored[slot]:
            point, passed = point + 1, passed + 1
            continue
        store.explored[slot] = True
        for project in range(len(chosen)):
            chosen[project] = store.portfolios[slot, project]
        work += 1 + _explore(problem, store, chosen, sums, added)
        # Stride along the front, so that a search cut short has improved all parts of it.
        point, passed = point + 1 + int(0.382 * store.size[0]), 0
    return work


def polish(archive: Archive, budget: int) -> int:
    """Explore portfolios that have not been, within a budget of work. Returns the work done, 0 once all are."""
    problem = archive.problem
    size, rows = problem.columns.shape
    return int(
        explore_all(problem, archive.store(256), np.zeros(size, bool), np.zeros((2, rows)), np.zeros(size), budget)
    )
