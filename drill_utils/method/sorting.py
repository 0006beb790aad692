"""NSGA-II's survival. Points are arrays with one line of (EMV, risk) each; more EMV and less risk are better."""

from bisect import bisect_right

import numpy as np

__all__ = ["crowding_distances", "non_dominated", "non_dominated_ranks", "survival_order"]


def _by_falling_emv(points: np.ndarray) -> np.ndarray:
    return np.lexsort((points[:, 1], -points[:, 0]))


def non_dominated(points: np.ndarray) -> np.ndarray:
    """The points that no other matches on both objectives and beats on one, once each, by rising EMV.

    >>> non_dominated(np.array([[5.0, 3], [4, 4], [2, 1], [5, 3]])).tolist()
    [[2.0, 1.0], [5.0, 3.0]]
    """
    points = points[_by_falling_emv(points)]
    least_risk_ahead = np.minimum.accumulate(np.r_[np.inf, points[:, 1]])[:-1]
    return points[points[:, 1] < least_risk_ahead][::-1]


def non_dominated_ranks(points: np.ndarray) -> np.ndarray:
    """Non-dominated sorting: 0 for the front, 1 for the front of what is left, and so on. A repeat ranks behind.

    >>> non_dominated_ranks(np.array([[5.0, 3], [4, 4], [2, 1], [3, 5]])).tolist()
    [0, 1, 0, 2]
    """
    ranks, least_risks = np.zeros(len(points), int), list[float]()
    for member in _by_falling_emv(points):
        # All before it have as much EMV, so it joins the first front in which all have more risk.
        ranks[member] = rank = bisect_right(least_risks, points[member, 1])
        least_risks[rank : rank + 1] = [points[member, 1]]
    return ranks


def crowding_distances(front: np.ndarray) -> np.ndarray:
    """For each point of one front, the gap between its two neighbours over the range, summed over both objectives.

    >>> crowding_distances(np.array([[0.0, 0], [1, 1], [4, 4], [8, 8]])).tolist()
    [inf, 1.0, 1.75, inf]
    """
    order, distances = _by_falling_emv(front), np.full(len(front), np.inf)
    if len(front) > 2:
        distances[order[1:-1]] = ((front[order[:-2]] - front[order[2:]]) / np.ptp(front, axis=0)).sum(axis=1)
    return distances


def survival_order(points: np.ndarray, violations: np.ndarray) -> np.ndarray:
    """The members' positions, best first: by less violation, then by lower rank, then by more room.

    >>> survival_order(np.array([[9.0, 0], [4, 4], [5, 3], [2, 1]]), violations=np.array([0.1, 0, 0, 0])).tolist()
    [2, 3, 1, 0]
    """
    feasible, ranks, room = violations == 0, np.full(len(points), -1), np.zeros(len(points))
    ranks[feasible] = non_dominated_ranks(points[feasible])
    for rank in range(ranks.max(initial=-1) + 1):
        room[ranks == rank] = crowding_distances(points[ranks == rank])
    return np.lexsort((points[:, 1], -points[:, 0], -room, ranks, violations))
