"""Choosing from a front: the paper's risk tiers, and its three rules."""

import numpy as np
from numpy.typing import ArrayLike

__all__ = ["PICK_RULES", "TIERS", "nearest_ideal", "picks_of", "scaled", "tiers_of"]

TIERS = ("low", "mid", "high")
PICK_RULES = ("ideal", "knee", "hypervolume")
_TIE = 1e-9


def scaled(values: ArrayLike) -> np.ndarray:
    """Min–max scaling [32]: `(x − min)/(max − min)`, or 0 where all are equal.

    >>> scaled([10, 15, 30]).tolist(), scaled([7, 7]).tolist()
    ([0.0, 0.25, 1.0], [0.0, 0.0])
    """
    x = np.asarray(values, float)
    is_level = not x.size or np.ptp(x) <= 1e-12 * np.abs(x).max()
    return np.zeros_like(x) if is_level else (x - x.min()) / np.ptp(x)


def tiers_of(risk: ArrayLike) -> np.ndarray:
    """Equal thirds of the risk range. A point on a border goes to the lower tier.

    >>> tiers_of([0, 1, 2.5, 3]).tolist()
    ['low', 'low', 'high', 'high']
    """
    return np.array(TIERS)[np.searchsorted([1 / 3 + _TIE, 2 / 3 + _TIE], scaled(risk))]


def _best(merit: np.ndarray, risk: ArrayLike) -> int:
    """Ties go to the lower risk."""
    return int(np.where(merit >= merit.max() - _TIE, risk, np.inf).argmin())


def nearest_ideal(emv: ArrayLike, risk: ArrayLike) -> int:
    """The position of the point with the least `sqrt((1 − emv)² + risk²)`, both scaled to 0–1.

    >>> nearest_ideal(emv=[0, 45, 62, 70, 100], risk=[0, 2, 22, 36, 100])
    2
    """
    return _best(-np.hypot(1 - scaled(emv), scaled(risk)), risk)


def picks_of(emv: ArrayLike, risk: ArrayLike) -> dict[tuple[str, str], int]:
    """The position of each pick by (scope, rule), on a front in rising order: overall, and in each tier with points.

    On the scope's own points, scaled to 0–1, `ideal` is `nearest_ideal`; the `knee` has the largest `emv − risk`,
    so it is farthest from the chord between the ends; and `hypervolume` has the largest area that it alone
    dominates, up to a reference point 10 % beyond the worst values.

    >>> picks = picks_of(emv=[0, 45, 62, 70, 100], risk=[0, 2, 22, 36, 100])
    >>> [picks["overall", rule] for rule in PICK_RULES], picks["high", "knee"]
    ([2, 1, 1], 4)
    """
    tiers, picks = tiers_of(risk), {}
    for scope in ("overall", *TIERS):
        members = np.flatnonzero((tiers == scope) | (scope == "overall"))
        if len(members):
            x, y = scaled(np.asarray(emv)[members]), scaled(np.asarray(risk)[members])
            areas = np.diff(x, prepend=-0.1) * np.diff(y, append=1.1)
            for rule, place in zip(
                PICK_RULES,
                (nearest_ideal(x, y), _best(x - y, y), _best(areas, y)),
                strict=True,
            ):
                picks[scope, rule] = int(members[place])
    return picks
