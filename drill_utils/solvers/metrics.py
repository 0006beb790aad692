"""Measures of a front's quality. A front is an array with one line of (EMV, risk) per point."""

import moocore
import numpy as np

_MAXIMISE = [True, False]


def non_dominated(points: np.ndarray) -> np.ndarray:
    return np.unique(points[moocore.is_nondominated(points, maximise=_MAXIMISE)], axis=0) if len(points) else points


def reference_point(front: np.ndarray) -> np.ndarray:
    """The front's worst values, a tenth of its range further out."""
    span = np.where(np.ptp(front, axis=0) > 0, np.ptp(front, axis=0), np.abs(front[0]) + 1)
    return np.array([front[:, 0].min() - 0.1 * span[0], front[:, 1].max() + 0.1 * span[1]])


def hypervolume(points: np.ndarray, reference: np.ndarray) -> float:
    """
    >>> hypervolume(np.array([[1.0, 1.0], [3.0, 2.0]]), np.array([0.0, 4.0]))
    7.0
    """
    return float(moocore.hypervolume(points * [-1, 1], ref=reference * [-1, 1])) if len(points) else 0.0


def hypervolume_share(points: np.ndarray, truth: np.ndarray) -> float:
    reference = reference_point(truth)
    return hypervolume(points, reference) / hypervolume(truth, reference)


def igd(points: np.ndarray, truth: np.ndarray) -> float:
    """The mean distance from each true point to the nearest found. Finding nothing is infinitely far."""
    return float(moocore.igd(points, truth)) if len(points) else np.inf


def spacing(points: np.ndarray) -> float:
    """The sample standard deviation of each point's Manhattan distance to its nearest neighbour."""
    if len(points) < 2:
        return np.nan
    steps = np.abs(np.diff(points[np.argsort(points[:, 0])], axis=0)).sum(axis=1)
    return float(np.minimum(np.r_[np.inf, steps], np.r_[steps, np.inf]).std(ddof=1))


def coverage(one: np.ndarray, other: np.ndarray) -> float:
    """The share of `other` that some point of `one` dominates. An equal point is not dominated."""
    if not len(other):
        return np.nan
    lead = (one[:, None] - other[None]) * [1, -1]
    noise = 1e-11 * np.abs(other).max(axis=0)
    return float(((lead >= -noise).all(axis=2) & (lead > noise).any(axis=2)).any(axis=0).mean())


def points_found(points: np.ndarray, truth: np.ndarray) -> int:
    noise = 1e-9 * np.abs(truth).max(axis=0)
    return sum(bool((np.abs(truth - point) <= noise).all(axis=1).any()) for point in points)
