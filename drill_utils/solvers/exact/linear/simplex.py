"""A small dual simplex that bounds the nodes of the branch and bound.

A call to HiGHS costs more than a whole node does here. Every variable has two finite bounds, so any basis is a valid
start, whatever has changed since the last call. A squared row is followed along its tangents, one `STEP` apart, each
of which is a row with two bounds and a price.
"""

import math

import numpy as np

from drill_utils.solvers.compiling import inner
from drill_utils.solvers.exact.linear.basis import (
    DRIFT,
    FREE_COUNT,
    ORDER,
    PIVOTS_LEFT,
    STEP,
    WORK,
    Simplex,
    add_column,
    pivot,
    restart,
    tighten,
    times_column,
)
from drill_utils.solvers.exact.linear.pricing import (
    ROUNDING,
    is_impossible,
    load,
    lower_bound,
)

_INFEASIBILITY = 2e-12
_LEAST_PIVOT = 1e-9
_MOST_TANGENTS = 200
_NONE, _STUCK = -1, -2


@inner
def _settle(lp: Simplex) -> None:
    """Move the basic projects so that each tight row is at its level."""
    order = lp.counts[ORDER]
    for other in range(order):
        lp.scratch[other] = lp.level[lp.tight[other]] - lp.sums[lp.tight[other]]
    for place in range(order):
        move = 0.0
        for other in range(order):
            move += lp.inverse[place, other] * lp.scratch[other]
        lp.x[lp.basic[place]] += move
        add_column(lp, lp.sums, lp.basic[place], move)


@inner
def _leaving(lp: Simplex, fixed: np.ndarray) -> tuple[int, float]:
    """The place in the basis that is furthest out of bounds, and what it lacks. Projects go before rows."""
    order = leaving = lp.counts[ORDER]
    worst, lack = 0.0, 0.0
    for place in range(order):
        project = lp.basic[place]
        missing = (
            min(
                max(lp.x[project], 1.0 * (fixed[project] > 0)),
                1.0 * (fixed[project] != 0),
            )
            - lp.x[project]
        )
        if abs(missing) > _INFEASIBILITY:
            norm = 0.0
            for other in range(order):
                norm += lp.inverse[place, other] * lp.inverse[place, other]
            if missing * missing > worst * norm:
                worst, leaving, lack = missing * missing / norm, place, missing
    if lack:
        return leaving, lack
    for row in range(len(lp.sums)):
        lower, upper = lp.lower[row], lp.upper[row]
        if row >= lp.first_square and lp.figures[STEP] < np.inf:
            lower = -lp.prices[row] / (2 * lp.curvature) - lp.figures[STEP] / 2
            upper = lower + lp.figures[STEP]
        missing = min(max(lp.sums[row], lower), upper) - lp.sums[row]
        if (
            abs(missing) > _INFEASIBILITY
            and abs(missing) * lp.urgency[row] > worst
            and lp.place[row] < 0
        ):
            worst, leaving, lack = abs(missing) * lp.urgency[row], row, missing
    lp.counts[WORK] += 2 * len(lp.sums)
    if not lack:
        return _NONE, lack
    tighten(lp, leaving, lp.sums[leaving] + lack)
    return order, lack


@inner
def _list_candidates(lp: Simplex) -> int:
    """The variables that come to be worth moving as the prices go along `direction`, and how far along."""
    found, count = 0, lp.counts[FREE_COUNT]
    for index in range(count):
        project = lp.free[index]
        change = lp.change[project] = times_column(lp, lp.direction, project)
        lp.candidates[found] = project
        found += change * lp.side[project] > _LEAST_PIVOT
    for index in range(found):
        project = lp.candidates[index]
        lp.ratios[index] = max(lp.reduced[project] / lp.change[project], 0.0)
    for row in lp.tight[: lp.counts[ORDER]]:
        pace, turn = lp.direction[row], 0.0
        if row >= lp.first_square:
            turn = lp.curvature * (
                math.copysign(lp.figures[STEP], pace) - 2 * lp.level[row]
            )
        elif (pace > 0) == (2 * lp.level[row] < lp.lower[row] + lp.upper[row]):
            continue
        if abs(pace) > _LEAST_PIVOT:
            lp.candidates[found], lp.ratios[found] = (
                len(lp.x) + row,
                max((turn - lp.prices[row]) / pace, 0.0),
            )
            found += 1
    lp.counts[WORK] += 12 * count + 20 * lp.counts[ORDER] + 50
    return found


@inner
def _entering(lp: Simplex, shortfall: float) -> tuple[int, float]:
    """The bound-flipping ratio test: the variable whose move ends the shortfall, and how far the prices go."""
    found, tangents, step = _list_candidates(lp), 0, lp.figures[STEP]
    while found and tangents < _MOST_TANGENTS:
        best, ratio = 0, np.inf
        for index in range(found):
            if lp.ratios[index] < ratio:
                best, ratio = index, lp.ratios[index]
        lp.counts[WORK] += found + 10
        variable = lp.candidates[best]
        row = variable - len(lp.x)
        pace = lp.change[variable] if row < 0 else lp.direction[row]
        width = (
            1.0
            if row < 0
            else step
            if row >= lp.first_square
            else lp.upper[row] - lp.lower[row]
        )
        shortfall -= abs(pace) * width
        if shortfall <= _INFEASIBILITY:
            return variable, ratio
        if row < 0:
            add_column(lp, lp.sums, variable, lp.side[variable])
            lp.x[variable] += lp.side[variable]
            lp.side[variable] = -lp.side[variable]
        else:
            lp.level[row] -= math.copysign(width, pace)
        if row >= lp.first_square:
            lp.ratios[best] += 2 * lp.curvature * step / abs(pace)
            tangents += 1
        else:
            found -= 1
            lp.candidates[best], lp.ratios[best] = (
                lp.candidates[found],
                lp.ratios[found],
            )
    return (variable if found else _NONE), (ratio if found else 0.0)


@inner
def _exchange(lp: Simplex, place: int, lack: float) -> int:
    """One dual step. Returns the variable that entered, or that no x exists (`_NONE`), or that it is stuck."""
    order, leaving, sign = lp.counts[ORDER], lp.basic[place], math.copysign(1.0, lack)
    for other in range(order):
        lp.direction[lp.tight[other]] = -sign * lp.inverse[place, other]
    entering, length = _entering(lp, abs(lack))
    if entering == _NONE:
        entering = _NONE if is_impossible(lp) else _STUCK
    for row in lp.tight[:order]:
        lp.prices[row] += length * lp.direction[row]
        lp.figures[DRIFT] += ROUNDING * (
            abs(length * lp.direction[row]) + 0.1 * abs(lp.prices[row])
        )
        lp.direction[row] = 0.0
    for project in lp.free[: lp.counts[FREE_COUNT]]:
        lp.reduced[project] -= length * lp.change[project]
    row = entering - len(lp.x)
    if entering < 0 and leaving >= len(lp.x):
        pivot(lp, place, np.int64(leaving))
    elif entering >= 0:
        if leaving < len(lp.x):
            add_column(
                lp, lp.sums, leaving, np.rint(lp.x[leaving] + lack) - lp.x[leaving]
            )
            lp.x[leaving], lp.side[leaving] = np.rint(lp.x[leaving] + lack), sign
        if 0 <= row < lp.first_square:
            lp.figures[DRIFT] += abs(lp.prices[row])
            lp.prices[row] = 0.0
        pivot(lp, place, entering)
    return entering


@inner
def minimise(lp: Simplex, fixed: np.ndarray, cutoff: float) -> float:
    """A lower bound on the cost of the loaded node, infinite if no x exists. Stops at `cutoff`.

    Between calls, the bounds of the rows may change. On return, `reduced` and `prices` go with the bound.
    """
    for row in lp.tight[: lp.counts[ORDER]]:
        if row < lp.first_square:
            is_low = 2 * lp.level[row] < lp.lower[row] + lp.upper[row]
            is_low = (
                lp.prices[row] > 0
                if abs(lp.prices[row]) > 10 * lp.figures[DRIFT]
                else is_low
            )
            lp.level[row] = lp.lower[row] if is_low else lp.upper[row]
    steps_left = 50 + 10 * len(lp.sums)
    while True:
        bound = lower_bound(lp)
        if not abs(bound) < np.inf:
            restart(lp)
            load(lp, fixed)
            return -np.inf
        if bound >= cutoff:
            return bound
        _settle(lp)
        place, lack = _leaving(lp, fixed)
        if place == _NONE:
            return bound
        entering, steps_left = _exchange(lp, place, lack), steps_left - 1
        if entering == _NONE:
            return np.inf
        if entering == _STUCK or steps_left == 0:
            lp.counts[PIVOTS_LEFT] = 0
            return lower_bound(lp)
