"""A small dual simplex that bounds the nodes of the branch and bound.

A call to HiGHS costs more than a whole node does here. Every variable has two finite
bounds, so any basis is a valid start, whatever has changed since the last call. A
squared row is followed along its tangents, one `STEP` apart, each of which is a row
with two bounds and a price.

One step finds what is furthest out of bounds (`_leaving`), moves the prices in the
`direction` that mends it until some variable takes its place (`_entering`), and
changes the basis (`_exchange`). Each step raises the bound or leaves it as it was.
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
def _is_at_lower(lp: Simplex, row: int) -> bool:
    return bool(2 * lp.level[row] < lp.lower[row] + lp.upper[row])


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
    """Find the place in the basis that is furthest out of bounds, and what it lacks.

    Projects go before rows. A row that is chosen is first made tight.
    """
    order = leaving = lp.counts[ORDER]
    worst, lack = 0.0, 0.0
    for place in range(order):
        project = lp.basic[place]
        least = 1.0 if fixed[project] > 0 else 0.0
        most = 0.0 if fixed[project] == 0 else 1.0
        missing = min(max(lp.x[project], least), most) - lp.x[project]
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
        urgency = abs(missing) * lp.urgency[row]
        if abs(missing) > _INFEASIBILITY and urgency > worst and lp.place[row] < 0:
            worst, leaving, lack = urgency, row, missing
    lp.counts[WORK] += 2 * len(lp.sums)
    if not lack:
        return _NONE, lack
    tighten(lp, leaving, lp.sums[leaving] + lack)
    return order, lack


@inner
def _list_candidates(lp: Simplex) -> int:
    """List the variables that become worth moving as the prices go along `direction`.

    `ratios` gets how far along that is for each. Returns their number.
    """
    found, count = 0, lp.counts[FREE_COUNT]
    for index in range(count):
        project = lp.free[index]
        change = times_column(lp, lp.direction, project)
        lp.change[project] = change
        lp.candidates[found] = project
        found += change * lp.side[project] > _LEAST_PIVOT
    for index in range(found):
        project = lp.candidates[index]
        lp.ratios[index] = max(lp.reduced[project] / lp.change[project], 0.0)
    for row in lp.tight[: lp.counts[ORDER]]:
        pace, turn = lp.direction[row], 0.0
        if row >= lp.first_square:
            step = math.copysign(lp.figures[STEP], pace)
            turn = lp.curvature * (step - 2 * lp.level[row])
        elif (pace > 0) == _is_at_lower(lp, row):
            continue  # Its price moves away from 0, so it stays tight.
        if abs(pace) > _LEAST_PIVOT:
            lp.candidates[found] = len(lp.x) + row
            lp.ratios[found] = max((turn - lp.prices[row]) / pace, 0.0)
            found += 1
    lp.counts[WORK] += 12 * count + 20 * lp.counts[ORDER] + 50
    return found


@inner
def _entering(lp: Simplex, shortfall: float) -> tuple[int, float]:
    """Find the variable whose move ends the shortfall, and how far the prices go.

    This is the bound-flipping ratio test: a variable that would not be enough goes to
    its other bound, and the next is tried.
    """
    found, tangents, step = _list_candidates(lp), 0, lp.figures[STEP]
    while found and tangents < _MOST_TANGENTS:
        best, ratio = 0, np.inf
        for index in range(found):
            if lp.ratios[index] < ratio:
                best, ratio = index, lp.ratios[index]
        lp.counts[WORK] += found + 10
        variable = lp.candidates[best]
        row = variable - len(lp.x)
        if row < 0:
            pace, width = lp.change[variable], 1.0
        elif row >= lp.first_square:
            pace, width = lp.direction[row], step
        else:
            pace, width = lp.direction[row], lp.upper[row] - lp.lower[row]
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
            lp.candidates[best] = lp.candidates[found]
            lp.ratios[best] = lp.ratios[found]
    if found:
        return variable, ratio
    return _NONE, 0.0


@inner
def _exchange(lp: Simplex, place: int, lack: float) -> int:
    """Take one dual step. Returns the variable that entered, or `_STUCK`.

    `_NONE` means that no x exists.
    """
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
            whole = np.rint(lp.x[leaving] + lack)
            add_column(lp, lp.sums, leaving, whole - lp.x[leaving])
            lp.x[leaving] = whole
            lp.side[leaving] = sign
        if 0 <= row < lp.first_square:
            lp.figures[DRIFT] += abs(lp.prices[row])
            lp.prices[row] = 0.0
        pivot(lp, place, entering)
    return entering


@inner
def minimise(lp: Simplex, fixed: np.ndarray, cutoff: float) -> float:
    """Return a lower bound on the cost of the loaded node, infinite if no x exists.

    It stops once the bound reaches `cutoff`. Between calls, the bounds of the rows may
    change. On return, `reduced` and `prices` go with the bound.
    """
    for row in lp.tight[: lp.counts[ORDER]]:
        if row < lp.first_square:
            if abs(lp.prices[row]) > 10 * lp.figures[DRIFT]:
                is_low = lp.prices[row] > 0
            else:
                is_low = _is_at_lower(lp, row)
            lp.level[row] = lp.lower[row] if is_low else lp.upper[row]
    steps_left = 50 + 10 * len(lp.sums)
    while True:
        bound = lower_bound(lp)
        if not abs(bound) < np.inf:  # Rounding has ruined the basis.
            restart(lp)
            load(lp, fixed)
            return -np.inf
        if bound >= cutoff:
            return bound
        _settle(lp)
        place, lack = _leaving(lp, fixed)
        if place == _NONE:
            return bound
        entering = _exchange(lp, place, lack)
        steps_left -= 1
        if entering == _NONE:
            return np.inf
        if entering == _STUCK or steps_left == 0:
            lp.counts[PIVOTS_LEFT] = 0
            return lower_bound(lp)
