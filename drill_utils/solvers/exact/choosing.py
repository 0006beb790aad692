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
"""As a share of the gap. Even a project that costs nothing to move can be moved only once."""


@inner
def _stiffness(lp: Simplex, fixed: np.ndarray, place: int, gap: float) -> float:
    """How fast the bound rises as a basic project is moved: slowly if many cheap ones can make up for it."""
    order, give, project, own = lp.counts[ORDER], 1e-300, lp.basic[place], 0.0
    for other in range(order):
        lp.direction[lp.tight[other]] = lp.inverse[place, other]
    for other in lp.free[: lp.counts[FREE_COUNT]]:
        if fixed[other] == FREE and lp.side[other]:
            entry = times_column(lp, lp.direction, other)
            give += entry * entry / (abs(lp.reduced[other]) + _LEAST_REGRET * gap)
    for row in lp.tight[:order]:
        give += (
            2
            * lp.direction[row]
            * lp.direction[row]
            / lp.curvature
            * (row >= lp.first_square)
        )
        lp.direction[row] = 0.0
    for entry in range(np.int64(lp.starts[project]), np.int64(lp.starts[project + 1])):
        own += (
            lp.entries[entry] * lp.entries[entry] * (lp.rows[entry] >= lp.first_square)
        )
    lp.counts[WORK] += 8 * lp.counts[FREE_COUNT]
    return float(1 / give + lp.curvature * own)


@inner
def most_undecided(lp: Simplex, fixed: np.ndarray, gap: float) -> int:
    """The fractional project whose rounding, either way, should raise the bound most; -1 if none is fractional."""
    best, most = -1, -1.0
    for place in range(lp.counts[ORDER]):
        project = lp.basic[place]
        if fixed[project] == FREE and WHOLE < lp.x[project] < 1 - WHOLE:
            rise = (
                lp.x[project] * (1 - lp.x[project]) * _stiffness(lp, fixed, place, gap)
            )
            if rise > most:
                best, most = project, rise
    return best


@inner
def most_diluted(problem: Problem, near: np.ndarray, fixed: np.ndarray) -> int:
    """Fractions spread a risk as whole projects cannot. The free project that gains most by it; -1 if none gains."""
    best, most = -1, 0.0
    for project in range(len(fixed)):
        gain = (near[project] * (1 - near[project]) + 0.001) * problem.variance[project]
        if fixed[project] == FREE and gain > most:
            best, most = project, gain
    return best


@inner
def mean_of(problem: Problem, lp: Simplex, node: np.ndarray) -> tuple[float, float]:
    """The mean value of the relaxed solution, and what the range of the mean costs its bound."""
    count, total = 0.0, 0.0
    for project in range(len(problem.value)):
        count += lp.x[project]
        total += lp.x[project] * problem.value[project]
    mean = total / max(count, WHOLE)
    distance = min(mean - node[LOWEST_MEAN], node[HIGHEST_MEAN] - mean)
    is_inside = distance > 1e-13 * (abs(node[LOWEST_MEAN]) + abs(node[HIGHEST_MEAN]))
    return mean, count * (mean - node[LOWEST_MEAN]) * (
        node[HIGHEST_MEAN] - mean
    ) if is_inside else 0.0
