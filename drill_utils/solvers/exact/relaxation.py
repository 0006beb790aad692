"""Linear lower bounds on the square of the risk."""

import numpy as np

from drill_utils.solvers.compiling import inner
from drill_utils.solvers.problem import Problem


@inner
def bound_spread(problem: Problem, lowest_mean: float, highest_mean: float, cost: np.ndarray) -> None:
    """For a portfolio whose mean value m lies in [a, b], Σ (g − a)(g − b) = spread² − n(m − a)(b − m)."""
    for project in range(len(problem.value)):
        cost[project] = (problem.value[project] - lowest_mean) * (problem.value[project] - highest_mean)


@inner
def bound_outcome(problem: Problem, near: np.ndarray, cost: np.ndarray) -> tuple[float, int]:
    """Fill in costs that, with the constant returned, bound the variance, exactly so at a 0/1 `near`.

    For any t in [0, 1], x·y ≥ t(x + y − 1) serves a positive covariance, and x·y ≤ t·x + (1 − t)·y a
    negative one. Also returns the work done.
    """
    size, constant, work = len(near), 0.0, 0
    for project in range(size):
        cost[project] = problem.variance[project]
        if len(problem.covariance) and near[project] > 0:
            shared = 0.0
            for other in range(size):
                shared += max(problem.covariance[project, other], 0.0) * near[other]
            cost[project] += 2 * near[project] * shared
            constant -= near[project] * shared
            work += size
        if problem.has_negative_covariance:
            for other in range(size):
                cost[project] += min(problem.covariance[project, other], 0.0) * (1 + near[other] - near[project])
            work += size
    return constant * (1 + 1e-14), work


@inner
def shortfall_of(problem: Problem, near: np.ndarray, x: np.ndarray, project: int) -> float:
    """How much of one project's covariances at `x` the bound made at `near` misses."""
    missed = 0.0
    for other in range(len(problem.covariance)):
        covariance = problem.covariance[project, other]
        if covariance > 0:
            bound = near[project] * near[other] * (x[project] + x[other] - 1)
        else:
            bound = (x[project] + x[other] + (near[other] - near[project]) * (x[project] - x[other])) / 2
        missed += covariance * (x[project] * x[other] - bound)
    return missed
