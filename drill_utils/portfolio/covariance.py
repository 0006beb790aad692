"""Covariances between the outcomes of projects in one play."""

import numpy as np
from scipy import special


def success_covariance(chances: np.ndarray, correlation: float) -> np.ndarray:
    """Covariances of the success indicators, from the bivariate normal distribution by Owen's T.

    >>> round(float(success_covariance(np.array([0.5, 0.5]), 0.5)[0, 1]), 6)  # asin(r) / 2π
    0.083333
    """
    uncertain = (chances > 0) & (chances < 1)
    threshold = special.ndtri(np.where(uncertain, chances, 0.5))
    threshold[threshold == 0] = 1e-150  # The formula divides by it; the limit is the same.
    own, other = threshold[:, None], threshold[None, :]
    half = special.owens_t(own, (other - correlation * own) / (own * np.sqrt(1 - correlation**2)))
    both = (chances[:, None] + chances[None, :]) / 2 - (half + half.T) - 0.5 * (own * other < 0)
    return np.maximum(both - np.outer(chances, chances), 0) * np.outer(uncertain, uncertain)


def play_covariance(chances: np.ndarray, swings: np.ndarray, plays: np.ndarray, correlation: float) -> np.ndarray:
    """Covariances of money, with a zero diagonal; empty where all projects are independent.

    A project's swing is its gain on success less its result on failure.
    """
    groups = [np.flatnonzero(plays == play) for play in dict.fromkeys(plays) if play] if correlation else []
    groups = [members for members in groups if len(members) > 1]
    covariance = np.zeros((len(chances),) * 2 if groups else (0, 0))
    for members in groups:
        block = success_covariance(chances[members], correlation) * np.outer(swings[members], swings[members])
        covariance[np.ix_(members, members)] = block
    np.fill_diagonal(covariance, 0)
    return covariance
