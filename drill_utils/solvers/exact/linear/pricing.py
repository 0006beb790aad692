"""What the prices prove. No proof rests on the basis being accurate.

The bound is Lagrange's. It is worked out from the prices and the original rows, less a
margin for rounding, and holds for any prices. A squared row adds its least value at
its price: s² + λs ≥ −λ²/4.
"""

import numpy as np

from drill_utils.solvers.compiling import inner
from drill_utils.solvers.exact.linear.basis import (
    CONSTANT,
    DRIFT,
    FREE_COUNT,
    ORDER,
    PIVOTS_LEFT,
    REACH,
    STEP,
    WORK,
    Simplex,
    add_column,
    restart,
    times_column,
)

ROUNDING = 2e-15


@inner
def _take_fixed(lp: Simplex, fixed: np.ndarray) -> int:
    """List the free projects, and add up those fixed at 1. Returns how many are."""
    count, taken = 0, 0
    for project in lp.sequence:
        # Each is written to both lists, and stays only where the count moves on.
        lp.free[count] = project
        lp.candidates[taken] = project
        lp.x[project] = fixed[project] > 0
        count += fixed[project] < 0
        taken += fixed[project] > 0
    for row in range(len(lp.base)):
        lp.base[row] = 0.0
    constant = 0.0
    for project in lp.candidates[:taken]:
        add_column(lp, lp.base, project, 1.0)
        constant += lp.cost[project] - ROUNDING * abs(lp.cost[project])
    lp.figures[CONSTANT] = constant
    lp.counts[FREE_COUNT] = count
    return taken


@inner
def _reprice(lp: Simplex) -> None:
    """Move the prices so that each basic project has a reduced cost of 0."""
    order, step = lp.counts[ORDER], lp.figures[STEP]
    for place in range(order):
        project = lp.basic[place]
        lp.scratch[place] = lp.cost[project] - times_column(lp, lp.prices, project)
    for other in range(order):
        row = lp.tight[other]
        for place in range(order):
            lp.prices[row] += lp.scratch[place] * lp.inverse[place, other]
        if row >= lp.first_square:  # Go to the tangent that suits the new price.
            excess = -lp.prices[row] / (2 * lp.curvature) - lp.level[row]
            if abs(excess) > 0.5001 * step:
                lp.level[row] += step * np.rint(excess / step)


@inner
def load(lp: Simplex, fixed: np.ndarray) -> None:
    """Take up a node, with whatever `cost` holds. `fixed` is 1, 0, or below 0 if free."""
    if lp.counts[PIVOTS_LEFT] <= 0:
        restart(lp)
    taken = _take_fixed(lp, fixed)
    _reprice(lp)
    count, order, weight = lp.counts[FREE_COUNT], lp.counts[ORDER], 0.0
    for row in range(len(lp.base)):
        lp.sums[row] = lp.base[row]
        weight += abs(lp.prices[row])
    # Each free project goes to the side, 0 or 1, that its reduced cost prefers.
    for project in lp.free[:count]:
        reduced = lp.cost[project] - times_column(lp, lp.prices, project)
        lp.reduced[project] = reduced
        if lp.side[project] * reduced < -1e-13 * weight:
            lp.side[project] = -lp.side[project]
        if lp.side[project] < 0:
            lp.x[project] = 1.0
            add_column(lp, lp.sums, project, 1.0)
    lp.figures[DRIFT] = 2 * ROUNDING * weight
    lp.figures[REACH] = count + taken + 1
    lp.counts[WORK] += 2 * (len(fixed) + len(lp.base)) + 12 * (count + taken)
    lp.counts[WORK] += order * order


@inner
def _room(lp: Simplex, row: int, sign: float) -> float:
    """Return what the free projects must give a row, at the bound that `sign` presses."""
    limit = lp.lower[row] if sign > 0 else lp.upper[row]
    return float(limit - lp.base[row])


@inner
def lower_bound(lp: Simplex) -> float:
    """Return the bound that the present prices prove."""
    bound = 0.0
    for project in lp.free[: lp.counts[FREE_COUNT]]:
        bound += min(lp.reduced[project], 0.0)
    margin = lp.figures[DRIFT] * lp.figures[REACH]
    bound = bound * (1 + ROUNDING) + lp.figures[CONSTANT] - margin
    for row in lp.tight[: lp.counts[ORDER]]:
        if row < lp.first_square:
            bound += lp.prices[row] * _room(lp, row, lp.prices[row])
    for row in range(lp.first_square, len(lp.prices)):
        bound -= lp.prices[row] * (lp.base[row] + lp.prices[row] / (4 * lp.curvature))
    return bound


@inner
def is_impossible(lp: Simplex) -> bool:
    """Say whether the bound grows without end along `direction`.

    That is Farkas's proof that no x exists.
    """
    growth, weight = 0.0, 0.0
    for row in lp.tight[: lp.counts[ORDER]]:
        pace = lp.direction[row]
        growth += pace * _room(lp, row, pace)
        weight += abs(pace)
    for project in lp.free[: lp.counts[FREE_COUNT]]:
        growth -= max(lp.change[project], 0.0)
    return bool(growth > 2 * ROUNDING * weight * lp.figures[REACH])
