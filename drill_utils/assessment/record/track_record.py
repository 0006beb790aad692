"""How good past predictions were, and the one shift that would have made them add up."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special


def brier_score(chances: np.ndarray, successes: np.ndarray) -> float:
    """
    >>> brier_score(np.array([0.5, 1.0]), np.array([0, 1]))
    0.125
    """
    return float(np.mean((chances - successes) ** 2))


def shifted(chances: np.ndarray, shift: float) -> np.ndarray:
    return special.expit(special.logit(chances) + shift) if shift else chances


class TrackRecord(NamedTuple):
    predicted: np.ndarray
    success: np.ndarray

    @classmethod
    def of(cls, history: pd.DataFrame) -> "TrackRecord":
        known = history[["predicted_pos", "success"]].dropna()
        return cls(known["predicted_pos"].to_numpy(), known["success"].to_numpy())

    def scores(self) -> tuple[float, float]:
        """The Brier score of the predictions, and that of always predicting the base rate."""
        base_rate = np.full(len(self.success), self.success.mean())
        return brier_score(self.predicted, self.success), brier_score(
            base_rate, self.success
        )

    def shift(self) -> float | None:
        """The shift in log-odds, or None where no finite one exists."""
        from scipy.optimize import brentq

        def excess(shift: float) -> float:
            return float(shifted(self.predicted, shift).sum() - self.success.sum())

        return float(brentq(excess, -20, 20)) if excess(-20) < 0 < excess(20) else None

    def reliability(self) -> pd.DataFrame:
        """Mean prediction and success rate in each fifth of the scale that holds a well."""
        wells = pd.DataFrame({"predicted": self.predicted, "success": self.success})
        return wells.groupby(np.minimum(self.predicted * 5, 4).astype(int)).agg(
            predicted=("predicted", "mean"),
            observed=("success", "mean"),
            wells=("success", "size"),
        )
