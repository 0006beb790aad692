"""The variances and covariances of what the options will pay."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from drill_utils.assessment.assess import Assessment
from drill_utils.assessment.economics import Payoffs
from drill_utils.portfolio.options.options import Options


class Moments(NamedTuple):
    """The second moments of the options' values."""

    variance: np.ndarray
    covariance: np.ndarray
    """With a zero diagonal; empty where all are independent."""
    price_loadings: np.ndarray
    """Prices cause the sum over these lines of (line · portfolio)² of the variance."""


def moments_of(assessment: Assessment, options: Options) -> Moments:
    """Work out the moments within each price scenario, and add those between them."""
    if not options.is_firm.all():
        return _with_conditions(assessment.payoffs, options)
    return _without_conditions(
        assessment.table["pos"].to_numpy(float),
        assessment.payoffs,
        assessment.plays.covariances(),
        options.project,
        options.scale,
    )


def _price_loadings(
    payoffs: Payoffs, chance: np.ndarray, rows: np.ndarray
) -> np.ndarray:
    """Find how far each price moves the EMV of these projects, at these chances."""
    weights = payoffs.price_chances
    moves = payoffs.gain - payoffs.gain[0]  # Exactly 0 for what no price moves.
    centred = (moves - weights @ moves)[:, rows]
    return np.asarray(np.sqrt(weights)[:, None] * chance * centred)


def _without_conditions(
    chance: np.ndarray,
    payoffs: Payoffs,
    plays: Iterable[tuple[np.ndarray, np.ndarray]],
    project: np.ndarray,
    scale: np.ndarray,
) -> Moments:
    """`plays` holds each play's projects with the covariances of their successes."""
    weights, swing = payoffs.price_chances, payoffs.gain - payoffs.failure
    within = weights @ (
        chance * (1 - chance) * swing**2 + chance * payoffs.gain_variance
    )
    loadings = _price_loadings(payoffs, chance[project], project) * scale
    blocks = [(members, block) for members, block in plays if block.any()]
    covariance = np.zeros((0, 0))
    if blocks or loadings.any():
        covariance = loadings.T @ loadings
    for members, block in blocks:
        places = np.full(len(chance), -1)
        places[members] = np.arange(len(members))
        options = np.flatnonzero(places[project] >= 0)
        rows = places[project[options]]
        swings = swing[:, project[options]] * scale[options]
        products = (swings.T * weights) @ swings
        covariance[np.ix_(options, options)] += block[np.ix_(rows, rows)] * products
    np.fill_diagonal(covariance, 0)
    variance = within[project] * scale**2 + (loadings**2).sum(axis=0)
    return Moments(variance, covariance, loadings)


def _with_conditions(payoffs: Payoffs, options: Options) -> Moments:
    """Write each value as failure × [it is drilled] + swing × [it is a success].

    Both brackets are events of the form "all these projects succeed". The work is done
    once for each project, condition and carry, and then scaled to each share and year.
    """
    numbers: dict[tuple[int, tuple[int, ...], float], int] = {}
    kind = [
        numbers.setdefault((option.project, option.after, carry), len(numbers))
        for option, carry in zip(options, options.carry.tolist(), strict=True)
    ]
    project = np.array([project for project, _, _ in numbers])
    events: dict[tuple[int, ...], int] = {}
    drilled = [events.setdefault(after, len(events)) for _, after, _ in numbers]
    found = [events.setdefault((*after, own), len(events)) for own, after, _ in numbers]
    together = options.chances.of_pairs(list(events))
    chance = together.diagonal()
    shared = together - np.outer(chance, chance)

    weights, failure = payoffs.price_chances, payoffs.failure[project]
    swing = payoffs.gain[:, project] - failure
    failure = failure + [carry for _, _, carry in numbers]
    mixed = shared[np.ix_(drilled, found)] * np.outer(failure, weights @ swing)
    loadings = _price_loadings(payoffs, chance[found], project)
    covariance = shared[np.ix_(drilled, drilled)] * np.outer(failure, failure)
    covariance += shared[np.ix_(found, found)] * ((swing.T * weights) @ swing)
    covariance += mixed + mixed.T + loadings.T @ loadings
    of_size = chance[found] * (weights @ payoffs.gain_variance)[project]
    variance = (covariance.diagonal() + of_size).clip(min=0)

    scale = options.scale
    covariance = covariance[np.ix_(kind, kind)]
    covariance *= scale
    covariance *= scale[:, None]
    np.fill_diagonal(covariance, 0)
    return Moments(variance[kind] * scale**2, covariance, loadings[:, kind] * scale)
