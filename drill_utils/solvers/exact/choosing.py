"""Where to part a node that its bound has not closed."""

import numpy as np

from drill_utils.solvers.compiling import inner
from drill_utils.solvers.exact.linear.basis import (
    FREE_COUNT,
    ORDER,
    WORK,
    Simplex,
    times_column,
)
from drill_utils.solvers.exact.tree import HIGHEST_MEAN, LOWEST_MEAN
from drill_utils.solvers.problem import FREE, Problem

WHOLE = 1e-7
_LEAST_REGRET = 0.03
"""As a fraction of the gap. Even a project that is free to move can move only once."""


@inner
def _stiffness(lp: Simplex, fixed: np.ndarray, place: int, gap: float) -> float:
    """Estimate how fast the bound rises as a basic project is moved.

    It rises slowly if many cheap projects can make up for the move.
    """
    order, project = lp.counts[ORDER], lp.basic[place]
    give, own = 1e-300, 0.0
    for other in range(order):
        lp.direction[lp.tight[other]] = lp.inverse[place, other]
    for other in lp.free[: lp.counts[FREE_COUNT]]:
        if fixed[other] == FREE and lp.side[other]:
            entry = times_column(lp, lp.direction, other)
            give += entry * entry / (abs(lp.reduced[other]) + _LEAST_REGRET * gap)
    for row in lp.tight[:order]:
        if row >= lp.first_square:
            give += 2 * lp.direction[row] * lp.direction[row] / lp.curvature
        lp.direction[row] = 0.0
    for entry in range(np.int64(lp.starts[project]), np.int64(lp.starts[project + 1])):
        if lp.rows[entry] >= lp.first_square:
            own += lp.entries[entry] * lp.entries[entry]
    lp.counts[WORK] += 8 * lp.counts[FREE_COUNT]
    return float(1 / give + lp.curvature * own)


@inner
def most_undecided(lp: Simplex, fixed: np.ndarray, gap: float) -> int:
    """Find the fractional project whose rounding should raise the bound most, or -1."""
    best, most = -1, -1.0
    for place in range(lp.counts[ORDER]):
        project = lp.basic[place]
        if fixed[project] == FREE and WHOLE < lp.x[project] < 1 - WHOLE:
            stiffness = _stiffness(lp, fixed, place, gap)
            rise = lp.x[project] * (1 - lp.x[project]) * stiffness
            if rise > most:
                best, most = project, rise
    return best


@inner
def most_diluted(problem: Problem, near: np.ndarray, fixed: np.ndarray) -> int:
    """Find the free project whose risk a fraction hides most, or -1.

    Fractions spread a risk as whole projects cannot, which weakens the bound.
    """
    best, most = -1, 0.0
    for project in range(len(fixed)):
        gain = (near[project] * (1 - near[project]) + 0.001) * problem.variance[project]
        if fixed[project] == FREE and gain > most:
            best, most = project, gain
    return best


@inner
def mean_of(problem: Problem, lp: Simplex, node: np.ndarray) -> tuple[float, float]:
    """Return the relaxed solution's mean value, and what its range costs the bound."""
    count, total = 0.0, 0.0
    for project in range(len(problem.value)):
        count += lp.x[project]
        total += lp.x[project] * problem.value[project]
    mean = total / max(count, WHOLE)
    lowest, highest = node[LOWEST_MEAN], node[HIGHEST_MEAN]
    if min(mean - lowest, highest - mean) > 1e-13 * (abs(lowest) + abs(highest)):
        return mean, count * (mean - lowest) * (highest - mean)
    return mean, 0.0
