"""How good past chances were, and the one shift that would have made them add up."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special


def brier_score(chances: np.ndarray, successes: np.ndarray) -> float:
    """Compute the mean squared gap between chances and results.

    >>> brier_score(np.array([0.5, 1.0]), np.array([0, 1]))
    0.125
    """
    return float(np.mean((chances - successes) ** 2))


def shifted(chances: np.ndarray, shift: float) -> np.ndarray:
    """Move chances by a shift in log-odds."""
    return special.expit(special.logit(chances) + shift) if shift else chances


class TrackRecord(NamedTuple):
    """Past wells' forecast chances, and whether each succeeded."""

    predicted: np.ndarray
    success: np.ndarray

    @classmethod
    def of(cls, history: pd.DataFrame) -> "TrackRecord":
        """Take the wells of a history that have both."""
        predicted = history["predicted_pos"].to_numpy()
        success = history["success"].to_numpy()
        is_known = ~np.isnan(predicted + success)
        return cls(predicted[is_known], success[is_known])

    def scores(self) -> tuple[float, float]:
        """Give the Brier score of the forecasts, and that of the base rate."""
        base_rate = np.full(len(self.success), self.success.mean())
        return brier_score(self.predicted, self.success), brier_score(
            base_rate, self.success
        )

    def shift(self) -> float | None:
        """Find the shift in log-odds that evens the count, or None if none can."""
        from scipy.optimize import brentq

        def excess(shift: float) -> float:
            return float(shifted(self.predicted, shift).sum() - self.success.sum())

        return float(brentq(excess, -20, 20)) if excess(-20) < 0 < excess(20) else None

    def reliability(self) -> pd.DataFrame:
        """Give the mean forecast and the success rate in each fifth of the scale."""
        wells = pd.DataFrame({"predicted": self.predicted, "success": self.success})
        return wells.groupby(np.minimum(self.predicted * 5, 4).astype(int)).agg(
            predicted=("predicted", "mean"),
            observed=("success", "mean"),
            wells=("success", "size"),
        )
