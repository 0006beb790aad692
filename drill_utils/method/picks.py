"""Choosing from the efficient frontier: our score, and the picks of Min et al."""

import numpy as np
from numpy.typing import ArrayLike

__all__ = [
    "PICK_RULES",
    "TIERS",
    "highest_score",
    "nearest_ideal",
    "picks_of",
    "scaled",
    "score",
    "tiers_of",
    "weights_favouring",
]

TIERS = ("low", "mid", "high")
PICK_RULES = ("ideal", "knee", "hypervolume")
_TIE = 1e-9


def score(emv: ArrayLike, cvar: ArrayLike, weight: float = 0.5) -> np.ndarray:
    """Weigh EMV against the downside: `(1 − weight) × EMV + weight × cvar`.

    Parameters
    ----------
    emv, cvar : array_like
        Each portfolio's EMV and its downside (the average of its worst 10% of
        outcomes), in the same money.
    weight : float
        From 0, which counts EMV alone, to 1, which counts the downside alone.

    Returns
    -------
    ndarray
        The score of each, in that money. Higher is better.

    Examples
    --------
    >>> float(score(emv=848.5, cvar=-10))
    419.25
    """
    return (1 - weight) * np.asarray(emv, float) + weight * np.asarray(cvar, float)


def highest_score(emv: ArrayLike, cvar: ArrayLike, weight: float = 0.5) -> int:
    """Find the portfolio with the highest `score`. A tie goes to the higher EMV.

    Parameters
    ----------
    emv, cvar : array_like
        Each portfolio's EMV and downside, in the same money.
    weight : float
        The weight on the downside, from 0 to 1.

    Returns
    -------
    int
        Its position, from 0.

    Examples
    --------
    >>> highest_score(emv=[0, 40, 50], cvar=[0, -10, -30])
    1
    """
    scores = score(emv, cvar, weight)
    rounding = 1e-12 * max(np.abs(emv).max(), np.abs(cvar).max())
    return int(np.where(scores >= scores.max() - rounding, emv, -np.inf).argmax())


def weights_favouring(
    emv: ArrayLike, cvar: ArrayLike, position: int
) -> tuple[float, float]:
    """Find the range of weights over which one portfolio has the highest `score`.

    Parameters
    ----------
    emv, cvar : array_like
        Each portfolio's EMV and downside, in the same money.
    position : int
        The portfolio in question, from 0.

    Returns
    -------
    low, high : float
        Weights from 0 to 1. `low` is above `high` if no weight favours it.

    Examples
    --------
    >>> weights_favouring(emv=[0, 40, 50], cvar=[0, -10, -40], position=1)
    (0.25, 0.8)
    """
    means, downsides = np.asarray(emv, float), np.asarray(cvar, float)
    # Its lead over each other portfolio is `at_zero + weight × slope`.
    at_zero = means[position] - means
    slope = downsides[position] - downsides - at_zero
    if (at_zero[slope == 0] < 0).any():
        return 1.0, 0.0
    low = (-at_zero[slope > 0] / slope[slope > 0]).max(initial=0)
    high = (-at_zero[slope < 0] / slope[slope < 0]).min(initial=1)
    return float(low) + 0.0, float(high) + 0.0


def scaled(values: ArrayLike) -> np.ndarray:
    """Scale values from 0 to 1 [32]: `(x − min)/(max − min)`.

    Parameters
    ----------
    values : array_like
        In any unit.

    Returns
    -------
    ndarray
        The scaled values, or zeros where all are equal.

    Examples
    --------
    >>> scaled([10, 15, 30]).tolist(), scaled([7, 7]).tolist()
    ([0.0, 0.25, 1.0], [0.0, 0.0])
    """
    x = np.asarray(values, float)
    if not x.size or np.ptp(x) <= 1e-12 * np.abs(x).max():
        return np.zeros_like(x)
    return np.asarray((x - x.min()) / np.ptp(x))


def tiers_of(risk: ArrayLike) -> np.ndarray:
    """Sort portfolios into equal thirds of the range of risk.

    Parameters
    ----------
    risk : array_like
        Each portfolio's risk, by any measure.

    Returns
    -------
    ndarray of str
        "low", "mid" or "high". A point on a border goes to the lower tier.

    Examples
    --------
    >>> tiers_of([0, 1, 2.5, 3]).tolist()
    ['low', 'low', 'high', 'high']
    """
    return np.array(TIERS)[np.searchsorted([1 / 3 + _TIE, 2 / 3 + _TIE], scaled(risk))]


def _best(merit: np.ndarray, risk: ArrayLike) -> int:
    """Find the highest merit. Ties go to the lower risk."""
    return int(np.where(merit >= merit.max() - _TIE, risk, np.inf).argmin())


def nearest_ideal(emv: ArrayLike, risk: ArrayLike) -> int:
    """Find the point with the least `sqrt((1 − emv)² + risk²)`, both scaled to 0–1.

    Parameters
    ----------
    emv, risk : array_like
        Each portfolio's EMV and risk, in any units.

    Returns
    -------
    int
        Its position, from 0. A tie goes to the lower risk.

    Examples
    --------
    >>> nearest_ideal(emv=[0, 45, 62, 70, 100], risk=[0, 2, 22, 36, 100])
    2
    """
    return _best(-np.hypot(1 - scaled(emv), scaled(risk)), risk)


def picks_of(emv: ArrayLike, risk: ArrayLike) -> dict[tuple[str, str], int]:
    """Make the three picks of Min et al., overall and in each tier that has points.

    The points of each scope are scaled to 0–1. `ideal` is `nearest_ideal`. The `knee`
    has the largest `emv − risk`, so it is farthest from the chord between the ends.
    `hypervolume` has the largest area that it alone dominates, up to a reference point
    10% beyond the worst values.

    Parameters
    ----------
    emv, risk : array_like
        The points of an efficient frontier, in rising order and in any units.

    Returns
    -------
    dict
        The position of each pick, from 0, by its (scope, rule).

    Examples
    --------
    >>> picks = picks_of(emv=[0, 45, 62, 70, 100], risk=[0, 2, 22, 36, 100])
    >>> [picks["overall", rule] for rule in PICK_RULES], picks["high", "knee"]
    ([2, 1, 1], 4)
    """
    tiers, picks = tiers_of(risk), {}
    for scope in ("overall", *TIERS):
        members = np.flatnonzero((tiers == scope) | (scope == "overall"))
        if not len(members):
            continue
        x, y = scaled(np.asarray(emv)[members]), scaled(np.asarray(risk)[members])
        areas = np.diff(x, prepend=-0.1) * np.diff(y, append=1.1)
        places = nearest_ideal(x, y), _best(x - y, y), _best(areas, y)
        for rule, place in zip(PICK_RULES, places, strict=True):
            picks[scope, rule] = int(members[place])
    return picks
