"""Risk tiers, and the three rules that pick a portfolio from a front."""

import numpy as np

TIERS = ("low", "mid", "high")
RULES = ("ideal", "knee", "hypervolume")
_TIE = 1e-9


def tiers_of(risk: np.ndarray) -> np.ndarray:
    """Equal thirds of the risk range. A point on a border goes to the lower tier.

    >>> tiers_of(np.array([0.0, 1, 2.5, 3])).tolist()
    ['low', 'low', 'high', 'high']
    """
    return np.array(TIERS)[np.searchsorted([1 / 3 + _TIE, 2 / 3 + _TIE], _scaled(risk))]


def _scaled(values: np.ndarray) -> np.ndarray:
    return (values - values.min()) / (np.ptp(values) or 1)


def _merits(emv: np.ndarray, risk: np.ndarray) -> dict[str, np.ndarray]:
    emv, risk = _scaled(emv), _scaled(risk)
    return {
        "ideal": -np.hypot(1 - emv, risk),
        "knee": emv - risk,  # The chord runs from (0, 0) to (1, 1).
        "hypervolume": np.diff(emv, prepend=-0.1) * np.diff(risk, append=1.1),
    }


def picks_of(emv: np.ndarray, risk: np.ndarray) -> dict[tuple[str, str], int]:
    """The position of each pick by (scope, rule), on a front in rising order. An empty tier has none."""
    tiers = tiers_of(risk)
    picks = {}
    for scope in ("overall", *TIERS):
        members = np.flatnonzero((tiers == scope) | (scope == "overall"))
        for rule, merit in _merits(emv[members], risk[members]).items() if len(members) else ():
            picks[scope, rule] = int(members[np.argmax(merit >= merit.max() - _TIE)])
    return picks
