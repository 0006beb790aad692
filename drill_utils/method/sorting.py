"""Survival in NSGA-II. Of a point's (EMV, risk), more EMV and less risk are better."""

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
    """Keep the points that no other matches on both objectives and beats on one.

    Parameters
    ----------
    points : numpy.ndarray
        A row of (EMV, risk) for each point, in money.

    Returns
    -------
    numpy.ndarray
        Those points, once each, by rising EMV.

    Examples
    --------
    >>> non_dominated(np.array([[5.0, 3], [4, 4], [2, 1], [5, 3]])).tolist()
    [[2.0, 1.0], [5.0, 3.0]]
    """
    points = points[_by_falling_emv(points)]
    least_risk_ahead = np.minimum.accumulate(np.r_[np.inf, points[:, 1]])[:-1]
    return points[points[:, 1] < least_risk_ahead][::-1]


def non_dominated_ranks(points: np.ndarray) -> np.ndarray:
    """Rank points by non-dominated sorting. A repeated point ranks behind.

    Parameters
    ----------
    points : numpy.ndarray
        A row of (EMV, risk) for each point, in money.

    Returns
    -------
    numpy.ndarray of int
        0 for the efficient frontier, 1 for the frontier of what is left, and so on.

    Examples
    --------
    >>> non_dominated_ranks(np.array([[5.0, 3], [4, 4], [2, 1], [3, 5]])).tolist()
    [0, 1, 0, 2]
    """
    order, ranks, least_risks = _by_falling_emv(points), [], [np.inf] * len(points)
    for risk in points[order, 1].tolist():
        # All before it have as much EMV, so it joins the first rank with more risk.
        rank = bisect_right(least_risks, risk)
        ranks.append(rank)
        least_risks[rank] = risk
    return np.array(ranks, int)[np.argsort(order)]


def crowding_distances(points: np.ndarray, ranks: np.ndarray) -> np.ndarray:
    """Measure how much room each point has among those of its rank.

    Parameters
    ----------
    points : numpy.ndarray
        A row of (EMV, risk) for each point, in money.
    ranks : numpy.ndarray of int
        What `non_dominated_ranks` gave.

    Returns
    -------
    numpy.ndarray
        The gap between its two neighbours over the rank's range, summed over both
        objectives. It is infinite at the ends.

    Examples
    --------
    >>> points = np.array([[0.0, 0], [1, 1], [4, 4], [8, 8]])
    >>> crowding_distances(points, ranks=np.zeros(4, int)).tolist()
    [inf, 1.0, 1.75, inf]
    """
    order = np.lexsort((points[:, 0], ranks))
    points, ranks, distances = points[order], ranks[order], np.full(len(points), np.inf)
    inside = 1 + np.flatnonzero(ranks[:-2] == ranks[2:])
    first = np.searchsorted(ranks, ranks[inside])
    last = np.searchsorted(ranks, ranks[inside], "right") - 1
    distances[order[inside]] = (
        (points[inside + 1] - points[inside - 1]) / (points[last] - points[first])
    ).sum(axis=1)
    return distances


def survival_order(points: np.ndarray, violations: np.ndarray) -> np.ndarray:
    """Order a population: by less violation, then lower rank, then more room.

    Parameters
    ----------
    points : numpy.ndarray
        A row of (EMV, risk) for each point, in money.
    violations : numpy.ndarray
        How far each member is outside the constraints; 0 if it meets them.

    Returns
    -------
    numpy.ndarray of int
        The members' positions, best first.

    Examples
    --------
    >>> points = np.array([[9.0, 0], [4, 4], [5, 3], [2, 1]])
    >>> survival_order(points, violations=np.array([0.1, 0, 0, 0])).tolist()
    [2, 3, 1, 0]
    """
    feasible = violations == 0
    ranks, room = np.zeros(len(points), int), np.zeros(len(points))
    ranks[feasible] = non_dominated_ranks(points[feasible])
    room[feasible] = crowding_distances(points[feasible], ranks[feasible])
    return np.lexsort((-points[:, 0], -room, ranks, violations))
