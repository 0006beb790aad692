"""What the prices prove. No proof rests on the basis being accurate.

The bound is Lagrange's, worked out from the prices and the original rows less a margin for rounding, and holds for any
prices. A squared row adds its least value at its price: s² + λs ≥ −λ²/4.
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
def load(lp: Simplex, fixed: np.ndarray) -> None:
    """Take up a node: its fixed projects (1, 0, or below 0 if free) and whatever `cost` holds."""
    if lp.counts[PIVOTS_LEFT] <= 0:
        restart(lp)
    count, taken, constant, order, weight = 0, 0, 0.0, lp.counts[ORDER], 0.0
    for project in lp.sequence:
        lp.free[count], lp.candidates[taken], lp.x[project] = (
            project,
            project,
            fixed[project] > 0,
        )
        count, taken = count + (fixed[project] < 0), taken + (fixed[project] > 0)
    for row in range(len(lp.base)):
        lp.base[row] = 0.0
    for project in lp.candidates[:taken]:
        add_column(lp, lp.base, project, 1.0)
        constant += lp.cost[project] - ROUNDING * abs(lp.cost[project])
    for place in range(order):
        lp.scratch[place] = lp.cost[lp.basic[place]] - times_column(
            lp, lp.prices, lp.basic[place]
        )
    for other in range(order):
        row = lp.tight[other]
        for place in range(order):
            lp.prices[row] += lp.scratch[place] * lp.inverse[place, other]
        if row >= lp.first_square:
            excess, step = (
                -lp.prices[row] / (2 * lp.curvature) - lp.level[row],
                lp.figures[STEP],
            )
            lp.level[row] += (
                step * np.rint(excess / step) if abs(excess) > 0.5001 * step else 0.0
            )
    for row in range(len(lp.base)):
        lp.sums[row] = lp.base[row]
        weight += abs(lp.prices[row])
    for project in lp.free[:count]:
        reduced = lp.reduced[project] = lp.cost[project] - times_column(
            lp, lp.prices, project
        )
        if lp.side[project] * reduced < -1e-13 * weight:
            lp.side[project] = -lp.side[project]
        if lp.side[project] < 0:
            lp.x[project] = 1.0
            add_column(lp, lp.sums, project, 1.0)
    lp.figures[CONSTANT], lp.figures[DRIFT], lp.figures[REACH] = (
        constant,
        2 * ROUNDING * weight,
        count + taken + 1,
    )
    lp.counts[FREE_COUNT] = count
    lp.counts[WORK] += (
        2 * len(fixed) + 2 * len(lp.base) + 12 * (count + taken) + order * order
    )


@inner
def lower_bound(lp: Simplex) -> float:
    bound = 0.0
    for project in lp.free[: lp.counts[FREE_COUNT]]:
        bound += min(lp.reduced[project], 0.0)
    bound = (
        bound * (1 + ROUNDING)
        + lp.figures[CONSTANT]
        - lp.figures[DRIFT] * lp.figures[REACH]
    )
    for row in lp.tight[: lp.counts[ORDER]]:
        if row < lp.first_square:
            price = lp.prices[row]
            bound += price * (
                (lp.lower[row] if price > 0 else lp.upper[row]) - lp.base[row]
            )
    for row in range(lp.first_square, len(lp.prices)):
        bound -= lp.prices[row] * (lp.base[row] + lp.prices[row] / (4 * lp.curvature))
    return bound


@inner
def is_impossible(lp: Simplex) -> bool:
    """Whether the bound grows without end along `direction`, which is Farkas's proof that no x exists."""
    growth, weight = 0.0, 0.0
    for row in lp.tight[: lp.counts[ORDER]]:
        pace = lp.direction[row]
        growth += pace * ((lp.lower[row] if pace > 0 else lp.upper[row]) - lp.base[row])
        weight += abs(pace)
    for project in lp.free[: lp.counts[FREE_COUNT]]:
        growth -= max(lp.change[project], 0.0)
    return bool(growth > 2 * ROUNDING * weight * lp.figures[REACH])
