"""Projects of one play share a hidden state, so each result is news about the others."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

__all__ = ["PlayStates", "after_results", "correlated_play", "risked_play"]


class PlayStates(NamedTuple):
    """How likely each state is, and a row per state of each project's chance in it. Within a state, luck is local."""

    weights: np.ndarray
    local: np.ndarray

    @property
    def chances(self) -> np.ndarray:
        return np.clip(self.weights @ self.local, 0, 1)


def risked_play(pos: ArrayLike, chance: float) -> PlayStates:
    """The play works with `chance`, and each project then succeeds with pos / chance. Or it fails for all.

    >>> risked_play([0.3, 0.2], chance=0.5).local
    array([[0.6, 0.4],
           [0. , 0. ]])
    """
    local = np.minimum(np.asarray(pos, float) / (chance or 1), 1)
    return PlayStates(np.array([chance, 1 - chance]), np.array([local, 0 * local]))


def correlated_play(pos: ArrayLike, correlation: float) -> PlayStates:
    """A project succeeds if √r·z + √(1 - r)·(its own luck) < Φ⁻¹(pos). The states are a grid of z on ±12.

    >>> after_results(correlated_play([0.5, 0.5], 0.5), {0: True}).chances.round(6)  # ½ + asin(r) / π
    array([1.      , 0.666667])
    """
    thresholds = special.ndtri(np.asarray(pos, float))
    # Each result narrows z. A step within that width makes the sum over states exact to about 1e-12.
    narrowing = np.sqrt(1 + min(len(thresholds), 50) * correlation / (1 - correlation))
    shared = np.linspace(-12, 12, min(int(32 * narrowing), 20_000) + 1)
    local = special.ndtr(
        (thresholds - np.sqrt(correlation) * shared[:, None]) / np.sqrt(1 - correlation)
    )
    return PlayStates(special.softmax(-(shared**2) / 2), local)


def after_results(play: PlayStates, results: dict[int, bool]) -> PlayStates:
    """Bayes' rule: weigh each state by the chance that it gave to the results, which are keyed by position.

    >>> after_results(risked_play([0.3, 0.3], chance=0.5), {0: False}).chances.round(4)
    array([0.    , 0.1714])
    """
    weights, local = play.weights, play.local.copy()
    for position, success in results.items():
        weights = weights * (local[:, position] if success else 1 - local[:, position])
        if not weights.any():
            raise ValueError(
                "These results cannot all be true: no state of the play allows them."
            )
        weights, local[:, position] = weights / weights.sum(), success
    return PlayStates(weights, local)
