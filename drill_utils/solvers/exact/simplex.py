"""A small dual simplex that bounds the nodes of the branch and bound.

A call to HiGHS costs more than a whole node does here. No proof rests on this code being accurate:
a bound is worked out afresh from the multipliers and the original rows, and holds for any multipliers.

Row r reads `columns[:, r] · x − s_r = 0`. Variable `projects + r` is s_r. Every variable has two finite
bounds, so any basis is a valid start, whatever has changed since the last call.
"""

from typing import NamedTuple

import numpy as np

from drill_utils.solvers.compiling import inner

_INFEASIBILITY = 1e-12
_LEAST_PIVOT = 1e-9
_ROUNDING = 4e-15
_PIVOTS_BEFORE_RESTART = 400


class Simplex(NamedTuple):
    cost: np.ndarray
    low: np.ndarray
    high: np.ndarray
    x: np.ndarray
    reduced: np.ndarray
    at_high: np.ndarray
    is_basic: np.ndarray
    active: np.ndarray
    candidates: np.ndarray
    pivot_row: np.ndarray
    basis: np.ndarray
    inverse: np.ndarray
    prices: np.ndarray
    base: np.ndarray
    scratch: np.ndarray
    pivots_left: np.ndarray


def new_simplex(projects: int, rows: int) -> Simplex:
    size = projects + rows
    return Simplex(
        cost=np.zeros(size),
        low=np.zeros(size),
        high=np.zeros(size),
        x=np.zeros(size),
        reduced=np.zeros(size),
        at_high=np.zeros(size, bool),
        is_basic=np.zeros(size, bool),
        active=np.zeros(size, np.int64),
        candidates=np.zeros(size, np.int64),
        pivot_row=np.zeros(size),
        basis=np.zeros(rows, np.int64),
        inverse=np.zeros((rows, rows)),
        prices=np.zeros(rows),
        base=np.zeros(rows),
        scratch=np.zeros(rows),
        pivots_left=np.zeros(1, np.int64),
    )


@inner
def _restart(lp: Simplex) -> None:
    rows = len(lp.basis)
    projects = len(lp.x) - rows
    for variable in range(len(lp.x)):
        lp.is_basic[variable] = variable >= projects
    for row in range(rows):
        lp.basis[row] = projects + row
        for other in range(rows):
            lp.inverse[row, other] = -1.0 if row == other else 0.0
    lp.pivots_left[0] = _PIVOTS_BEFORE_RESTART


@inner
def _times_column(vector: np.ndarray, columns: np.ndarray, variable: int) -> float:
    if variable >= len(columns):
        return -vector[variable - len(columns)]
    total = 0.0
    for row in range(len(vector)):
        total += vector[row] * columns[variable, row]
    return total


@inner
def _add_column(vector: np.ndarray, columns: np.ndarray, variable: int, factor: float) -> None:
    if variable >= len(columns):
        vector[variable - len(columns)] -= factor
    elif factor != 0:
        for row in range(len(vector)):
            vector[row] += factor * columns[variable, row]


@inner
def _price(lp: Simplex, columns: np.ndarray, count: int, reach: float) -> float:
    """Set prices, reduced costs and x for the basis. Returns the Lagrangian bound, less its rounding."""
    rows = len(lp.basis)
    for row in range(rows):
        lp.prices[row], lp.scratch[row] = 0.0, lp.base[row]
    for place in range(rows):
        cost = lp.cost[lp.basis[place]]
        if cost != 0:
            for row in range(rows):
                lp.prices[row] += cost * lp.inverse[place, row]
    bound, weight = 0.0, 0.0
    for row in range(rows):
        bound -= lp.prices[row] * lp.base[row]
        weight += abs(lp.prices[row])
    magnitude = weight * reach
    for index in range(count):
        variable = lp.active[index]
        reduced = lp.reduced[variable] = lp.cost[variable] - _times_column(lp.prices, columns, variable)
        bound += reduced * (lp.low[variable] if reduced > 0 else lp.high[variable])
        if reduced <= 0:
            magnitude += abs(lp.cost[variable])
        if not lp.is_basic[variable]:
            if abs(reduced) > 1e-13 * weight:
                lp.at_high[variable] = reduced < 0
            lp.x[variable] = lp.high[variable] if lp.at_high[variable] else lp.low[variable]
            _add_column(lp.scratch, columns, variable, lp.x[variable])
    for place in range(rows):
        total = 0.0
        for row in range(rows):
            total -= lp.inverse[place, row] * lp.scratch[row]
        lp.x[lp.basis[place]] = total
    return bound - _ROUNDING * magnitude


@inner
def _leaving(lp: Simplex) -> int:
    """The place in the basis that is furthest out of bounds, by steepest edge; -1 if none is."""
    worst, leaving = 0.0, -1
    for place in range(len(lp.basis)):
        variable = lp.basis[place]
        excess = max(lp.low[variable] - lp.x[variable], lp.x[variable] - lp.high[variable])
        if excess > _INFEASIBILITY:
            norm = 0.0
            for row in range(len(lp.basis)):
                norm += lp.inverse[place, row] ** 2
            if excess * excess > worst * norm:
                worst, leaving = excess * excess / norm, place
    return leaving


@inner
def _entering(lp: Simplex, columns: np.ndarray, count: int, place: int, reach: float) -> int:
    """The bound-flipping ratio test. Returns -1 if the row proves infeasibility, -2 if it is stuck."""
    leaving, multipliers = lp.basis[place], lp.inverse[place]
    sign = 1.0 if lp.x[leaving] < lp.low[leaving] else -1.0
    shortfall = max(lp.low[leaving] - lp.x[leaving], lp.x[leaving] - lp.high[leaving])
    least_sum, weight, found = 0.0, 0.0, 0
    for row in range(len(multipliers)):
        least_sum += sign * multipliers[row] * lp.base[row]
        weight += abs(multipliers[row])
    for index in range(count):
        variable = lp.active[index]
        entry = sign * _times_column(multipliers, columns, variable)
        least_sum += entry * (lp.low[variable] if entry > 0 else lp.high[variable])
        movable = not lp.is_basic[variable] and lp.low[variable] < lp.high[variable]
        if movable and (entry if lp.at_high[variable] else -entry) > _LEAST_PIVOT:
            lp.candidates[found], lp.pivot_row[found] = variable, abs(entry)
            found += 1
    if least_sum > _ROUNDING * weight * reach:
        return -1
    while found:
        best, least_ratio = 0, np.inf
        for index in range(found):
            ratio = (abs(lp.reduced[lp.candidates[index]]) + 1e-300) / lp.pivot_row[index]
            if ratio < least_ratio:
                best, least_ratio = index, ratio
        variable = lp.candidates[best]
        shortfall -= lp.pivot_row[best] * (lp.high[variable] - lp.low[variable])
        if shortfall <= _INFEASIBILITY:
            lp.at_high[leaving] = sign < 0
            return variable
        lp.at_high[variable] = not lp.at_high[variable]
        found -= 1
        lp.candidates[best], lp.pivot_row[best] = lp.candidates[found], lp.pivot_row[found]
    return -2


@inner
def _pivot(lp: Simplex, columns: np.ndarray, place: int, entering: int) -> None:
    rows = len(lp.basis)
    pivot = _times_column(lp.inverse[place], columns, entering)
    for row in range(rows):
        lp.scratch[row] = lp.inverse[place, row] / pivot
    for other in range(rows):
        factor = _times_column(lp.inverse[other], columns, entering)
        if factor != 0:
            for row in range(rows):
                lp.inverse[other, row] -= factor * lp.scratch[row]
    for row in range(rows):
        lp.inverse[place, row] = lp.scratch[row]
    lp.is_basic[lp.basis[place]], lp.is_basic[entering], lp.basis[place] = False, True, entering
    lp.pivots_left[0] -= 1


@inner
def minimise(lp: Simplex, columns: np.ndarray, cutoff: float) -> tuple[float, int]:
    """A lower bound on cost · x, infinite if no x exists, and the work done. Stops at `cutoff`.

    On return, `reduced` holds the reduced costs that go with the bound.
    """
    rows, projects = len(lp.basis), len(columns)
    if lp.pivots_left[0] <= 0:
        _restart(lp)
    for row in range(rows):
        lp.base[row] = 0.0
    count, constant, reach = len(lp.active[:0]), 0.0, 1.0  # A literal 0 would compile the callees twice.
    for variable in range(projects + rows):
        if variable >= projects or lp.is_basic[variable] or lp.low[variable] < lp.high[variable]:
            lp.active[count] = variable
            count += 1
        else:
            lp.x[variable], lp.reduced[variable] = lp.low[variable], 0.0
            _add_column(lp.base, columns, variable, lp.low[variable])
            constant += (lp.cost[variable] - _ROUNDING * abs(lp.cost[variable])) * lp.low[variable]
        if variable < projects:
            reach += lp.high[variable]

    work, steps_left = 8 * projects, 50 + 10 * rows
    while True:
        work += rows * (2 * count + 3 * rows) + 20 * count
        bound = constant + _price(lp, columns, count, reach)
        if not abs(bound) < np.inf:
            for variable in range(projects + rows):
                lp.x[variable], lp.reduced[variable] = lp.low[variable], 0.0
            lp.pivots_left[0] = 0
            return -np.inf, work
        place = _leaving(lp)
        if bound >= cutoff or place < 0:
            return bound, work
        entering = _entering(lp, columns, count, place, reach)
        if entering == -1:
            return np.inf, work
        steps_left -= 1
        if entering < 0 or steps_left == 0:
            lp.pivots_left[0] = 0
            return bound, work
        _pivot(lp, columns, place, entering)
