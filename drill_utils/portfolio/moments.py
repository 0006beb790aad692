"""The variances and covariances of what the options will pay."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from drill_utils.assessment.economics import Payoffs


class Moments(NamedTuple):
    variance: np.ndarray
    covariance: np.ndarray
    """With a zero diagonal; empty where all are independent."""
    price_loadings: np.ndarray
    """The part of both that is due to prices is the sum of (line · portfolio)² over these lines."""


def moments_of(
    chance: np.ndarray,
    payoffs: Payoffs,
    plays: Iterable[tuple[np.ndarray, np.ndarray]],
    project: np.ndarray,
    share: np.ndarray,
) -> Moments:
    """By the law of total variance: within each price scenario, and then between them.

    `plays` holds each play's projects with the covariances of their successes.
    """
    weights, swing = payoffs.price_chances, payoffs.gain - payoffs.failure
    within = weights @ (
        chance * (1 - chance) * swing**2 + chance * payoffs.gain_variance
    )
    moves = payoffs.gain - payoffs.gain[0]  # Exactly 0 for what no price moves.
    loadings = (np.sqrt(weights)[:, None] * chance * (moves - weights @ moves))[
        :, project
    ] * share
    blocks = [(members, block) for members, block in plays if block.any()]
    covariance = loadings.T @ loadings if blocks or loadings.any() else np.zeros((0, 0))
    for members, block in blocks:
        places = np.full(len(chance), -1)
        places[members] = np.arange(len(members))
        options = np.flatnonzero(places[project] >= 0)
        rows, swings = (
            places[project[options]],
            swing[:, project[options]] * share[options],
        )
        covariance[np.ix_(options, options)] += block[np.ix_(rows, rows)] * (
            (swings.T * weights) @ swings
        )
    np.fill_diagonal(covariance, 0)
    return Moments(
        within[project] * share**2 + (loadings**2).sum(axis=0), covariance, loadings
    )
