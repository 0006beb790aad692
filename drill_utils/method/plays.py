"""Projects of one play share a hidden state, so each result tells of the others."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

__all__ = ["PlayStates", "after_results", "correlated_play", "risked_play"]


class PlayStates(NamedTuple):
    """The hidden states of a play. Within a state, each project's luck is its own.

    Attributes
    ----------
    weights : numpy.ndarray
        The chance of each state.
    local : numpy.ndarray
        A row for each state, of each project's chance in it.
    """

    weights: np.ndarray
    local: np.ndarray

    @property
    def chances(self) -> np.ndarray:
        """Each project's chance of success, over all the states."""
        return np.clip(self.weights @ self.local, 0, 1)


def risked_play(pos: ArrayLike, chance: float) -> PlayStates:
    """Model a play that works or fails for all its projects at once.

    Parameters
    ----------
    pos : array_like
        Each project's overall chance of success, from 0 to 1.
    chance : float
        The chance that the play works. Each project then succeeds with `pos / chance`.

    Returns
    -------
    PlayStates
        Two states: it works, and it fails.

    Examples
    --------
    >>> risked_play([0.3, 0.2], chance=0.5).local
    array([[0.6, 0.4],
           [0. , 0. ]])
    """
    local = np.minimum(np.asarray(pos, float) / (chance or 1), 1)
    return PlayStates(np.array([chance, 1 - chance]), np.array([local, 0 * local]))


def correlated_play(pos: ArrayLike, correlation: float) -> PlayStates:
    """Model a play whose projects share a part of their luck.

    A project succeeds if `√r·z + √(1 − r)·(its own luck) < Φ⁻¹(pos)`.

    Parameters
    ----------
    pos : array_like
        Each project's overall chance of success, from 0 to 1.
    correlation : float
        `r`, from 0 up to but not including 1.

    Returns
    -------
    PlayStates
        A grid of the shared luck `z`, on ±12.

    Examples
    --------
    After one success, the other's chance is ½ + asin(r) / π:

    >>> after_results(correlated_play([0.5, 0.5], 0.5), {0: True}).chances.round(6)
    array([1.      , 0.666667])
    """
    thresholds = special.ndtri(np.asarray(pos, float))
    # Each result narrows z. Steps within that width make sums exact to about 1e-12.
    narrowing = np.sqrt(1 + min(len(thresholds), 50) * correlation / (1 - correlation))
    shared = np.linspace(-12, 12, min(int(32 * narrowing), 20_000) + 1)
    local = special.ndtr(
        (thresholds - np.sqrt(correlation) * shared[:, None]) / np.sqrt(1 - correlation)
    )
    return PlayStates(special.softmax(-(shared**2) / 2), local)


def after_results(play: PlayStates, results: dict[int, bool]) -> PlayStates:
    """Update a play by Bayes' rule, after some of its wells are drilled.

    Parameters
    ----------
    play : PlayStates
        The play before the results.
    results : dict of int to bool
        Whether each drilled project succeeded, by its position.

    Returns
    -------
    PlayStates
        Each state weighed by the chance that it gave to the results.

    Examples
    --------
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
