"""The four measures of an efficient frontier's quality in Min et al. (2026)."""

import numpy as np

from drill_utils.method.sorting import non_dominated

__all__ = [
    "coverage",
    "hypervolume",
    "hypervolume_share",
    "igd",
    "points_found",
    "reference_point",
    "spacing",
]


def reference_point(front: np.ndarray) -> np.ndarray:
    """Place a point a tenth of the range beyond a frontier's worst values.

    Parameters
    ----------
    front : numpy.ndarray
        A row of (EMV, risk) for each point, in money.

    Returns
    -------
    numpy.ndarray
        Its EMV and its risk, in money.

    Examples
    --------
    >>> reference_point(np.array([[0.0, 0], [10, 20]])).tolist()
    [-1.0, 22.0]
    """
    span = np.where(
        np.ptp(front, axis=0) > 0, np.ptp(front, axis=0), np.abs(front[0]) + 1
    )
    return np.array(
        [front[:, 0].min() - 0.1 * span[0], front[:, 1].max() + 0.1 * span[1]]
    )


def hypervolume(points: np.ndarray, reference: np.ndarray) -> float:
    """Measure the area [36] that the points dominate, up to a reference point.

    Parameters
    ----------
    points : numpy.ndarray
        A row of (EMV, risk) for each point, in money.
    reference : numpy.ndarray
        An EMV and a risk that are worse than those of the points.

    Returns
    -------
    float
        A sum of rectangles, in money squared.

    Examples
    --------
    >>> hypervolume(np.array([[1.0, 1], [3, 2]]), reference=np.array([0.0, 4]))
    7.0
    """
    emv, risk = non_dominated(
        points[(points[:, 0] > reference[0]) & (points[:, 1] < reference[1])]
    ).T
    return float(np.diff(emv, prepend=reference[0]) @ (reference[1] - risk))


def hypervolume_share(points: np.ndarray, truth: np.ndarray) -> float:
    """Divide the points' hypervolume by that of the true frontier.

    Parameters
    ----------
    points : numpy.ndarray
        A row of (EMV, risk) for each point, in money.
    truth : numpy.ndarray
        The true efficient frontier, in the same form. It sets the reference point for
        both.

    Returns
    -------
    float
        A fraction, which is 1 for the whole frontier.

    Examples
    --------
    >>> truth = np.array([[0.0, 0], [10, 10]])
    >>> round(hypervolume_share(truth[:1], truth), 3)
    0.524
    """
    reference = reference_point(truth)
    return hypervolume(points, reference) / hypervolume(truth, reference)


def igd(points: np.ndarray, truth: np.ndarray) -> float:
    """Measure the mean distance [37] from each true point to the nearest one found.

    Parameters
    ----------
    points : numpy.ndarray
        A row of (EMV, risk) for each point, in money.
    truth : numpy.ndarray
        The true efficient frontier, in the same form.

    Returns
    -------
    float
        The inverted generational distance, in money. It is infinite if none was found.

    Examples
    --------
    >>> igd(np.array([[0.0, 0]]), truth=np.array([[0.0, 0], [3, 4]]))
    2.5
    """
    return float(
        np.mean([np.hypot(*(points - point).T).min(initial=np.inf) for point in truth])
    )


def spacing(points: np.ndarray) -> float:
    """Measure how unevenly the points of a frontier are spaced [38].

    Parameters
    ----------
    points : numpy.ndarray
        A row of (EMV, risk) for each point, in money.

    Returns
    -------
    float
        The sample standard deviation of each point's Manhattan distance to its nearest
        neighbour, in money. It is NaN for fewer than two points.

    Examples
    --------
    >>> spacing(np.array([[0.0, 0], [1, 1], [2, 2]]))
    0.0
    """
    if len(points) < 2:
        return np.nan
    steps = np.abs(np.diff(points[np.argsort(points[:, 0])], axis=0)).sum(axis=1)
    return float(np.minimum(np.r_[np.inf, steps], np.r_[steps, np.inf]).std(ddof=1))


def coverage(one: np.ndarray, other: np.ndarray) -> float:
    """Measure set coverage [39]: how much of `other` is dominated by `one`.

    Parameters
    ----------
    one, other : numpy.ndarray
        A row of (EMV, risk) for each point, in money.

    Returns
    -------
    float
        The fraction of `other` that some point of `one` dominates. An equal point is
        not dominated.

    Examples
    --------
    >>> coverage(np.array([[5.0, 1]]), np.array([[4.0, 2], [5, 1]]))
    0.5
    """
    if not len(other):
        return np.nan
    lead = (one[:, None] - other[None]) * [1, -1]
    noise = 1e-11 * np.abs(other).max(axis=0)
    return float(
        ((lead >= -noise).all(axis=2) & (lead > noise).any(axis=2)).any(axis=0).mean()
    )


def points_found(points: np.ndarray, truth: np.ndarray) -> int:
    """Count the points that are on the true frontier.

    Parameters
    ----------
    points : numpy.ndarray
        A row of (EMV, risk) for each point, in money.
    truth : numpy.ndarray
        The true efficient frontier, in the same form.

    Returns
    -------
    int
        How many agree with a true point, to nine digits.

    Examples
    --------
    >>> points_found(np.array([[1.0, 1], [2, 5]]), truth=np.array([[1.0, 1], [2, 3]]))
    1
    """
    noise = 1e-9 * np.abs(truth).max(axis=0)
    return sum(
        bool((np.abs(truth - point) <= noise).all(axis=1).any()) for point in points
    )
