"""NSGA-II's survival. Points are arrays with one line of (EMV, risk) each; more EMV and less risk are better."""

from bisect import bisect_right

import numpy as np

__all__ = [
    "crowding_distances",
    "non_dominated",
    "non_dominated_ranks",
    "survival_order",
]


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
    order, ranks, least_risks = _by_falling_emv(points), [], [np.inf] * len(points)
    for risk in points[order, 1].tolist():
        # All before it have as much EMV, so it joins the first front in which all have more risk.
        ranks.append(rank := bisect_right(least_risks, risk))
        least_risks[rank] = risk
    return np.array(ranks, int)[np.argsort(order)]


def crowding_distances(points: np.ndarray, ranks: np.ndarray) -> np.ndarray:
    """The gap between each point's two neighbours of its rank, over that rank's range, summed over both objectives.

    >>> crowding_distances(np.array([[0.0, 0], [1, 1], [4, 4], [8, 8]]), ranks=np.zeros(4, int)).tolist()
    [inf, 1.0, 1.75, inf]
    """
    order = np.lexsort((points[:, 0], ranks))
    points, ranks, distances = points[order], ranks[order], np.full(len(points), np.inf)
    inside = 1 + np.flatnonzero(ranks[:-2] == ranks[2:])
    first, last = (
        np.searchsorted(ranks, ranks[inside]),
        np.searchsorted(ranks, ranks[inside], "right") - 1,
    )
    distances[order[inside]] = (
        (points[inside + 1] - points[inside - 1]) / (points[last] - points[first])
    ).sum(axis=1)
    return distances


def survival_order(points: np.ndarray, violations: np.ndarray) -> np.ndarray:
    """The members' positions, best first: by less violation, then by lower rank, then by more room.

    >>> survival_order(np.array([[9.0, 0], [4, 4], [5, 3], [2, 1]]), violations=np.array([0.1, 0, 0, 0])).tolist()
    [2, 3, 1, 0]
    """
    feasible, ranks, room = (
        violations == 0,
        np.zeros(len(points), int),
        np.zeros(len(points)),
    )
    ranks[feasible] = non_dominated_ranks(points[feasible])
    room[feasible] = crowding_distances(points[feasible], ranks[feasible])
    return np.lexsort((-points[:, 0], -room, ranks, violations))
