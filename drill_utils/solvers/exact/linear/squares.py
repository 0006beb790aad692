"""Outcome variance as a sum over the projects plus a few squared sums, which is convex and so has a tight bound.

Projects of a play share one piece of luck, so their covariances are nearly those of a matrix of very low rank. Only
its diagonal is unknown, and since x² = x, any diagonal will do. A poor fit weakens the bound, but never breaks it.
"""

from functools import lru_cache

import numpy as np
from scipy.sparse.csgraph import connected_components

from drill_utils.solvers.problem import Problem

_NOISE = 1e-14
_NEGLIGIBLE = 2e-4
"""A square is left out if it holds less than this share of the variance."""
_MOST_FITTED = 4
_MOST_SQUARES = 8


def _refitted(
    correlation: np.ndarray, diagonal: np.ndarray, vectors: np.ndarray
) -> np.ndarray:
    """The diagonal that leaves the least outside the span of the vectors: one step of Gauss and Newton."""
    pulled = correlation @ vectors + diagonal[:, None] * vectors
    outside = diagonal - (vectors * (2 * pulled - vectors @ (vectors.T @ pulled))).sum(
        axis=1
    )
    projector = np.eye(len(diagonal)) - vectors @ vectors.T
    return np.asarray(
        diagonal - np.linalg.solve(projector**2 + 1e-6 * np.eye(len(diagonal)), outside)
    )


@lru_cache(64)
def _factors(packed: bytes, size: int) -> tuple[np.ndarray, np.ndarray]:
    """A diagonal d and lines F for which correlation + d − FᵀF is positive semidefinite, and small."""
    correlation = np.frombuffer(packed).reshape(size, size)
    diagonal, rank = np.abs(correlation).mean(axis=1) * size / (size - 1), 1
    values, vectors = np.linalg.eigh(correlation + np.diag(diagonal))
    for _ in range(3 * _MOST_FITTED):
        misfit = np.abs(values[:-rank]).max()
        if misfit < _NEGLIGIBLE / 2 or 2 * rank >= size or rank > _MOST_FITTED:
            break
        trial = _refitted(correlation, diagonal, vectors[:, -rank:]).clip(0, 1)
        trial_values, trial_vectors = np.linalg.eigh(correlation + np.diag(trial))
        if trial_values[0] > values[0]:
            diagonal, values, vectors = trial, trial_values, trial_vectors
        rank += (
            values[0] > -values[-rank - 1] or np.abs(values[:-rank]).max() > misfit / 2
        )
    shift = max(-values[0], 0) + 4 * _NOISE * size
    kept = np.flatnonzero(values + shift > _NEGLIGIBLE)[-_MOST_SQUARES:]
    return diagonal + shift + 4 * _NOISE * size, (
        vectors[:, kept] * np.sqrt(values[kept] + shift)
    ).T


def squares_of(problem: Problem) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Costs c and lines F for which the variance of any feasible portfolio x is at least c·x + Σ (F x)².

    Also, for each project, the largest line of its play, or -1.
    """
    size, cost = len(problem.emv), problem.variance.copy()
    largest = np.full(size, -1)
    if not len(problem.covariance):
        return cost, np.zeros((0, size)), largest
    prices = problem.price_loadings * (problem.variance > 0)
    project, lines = problem.project, []
    if len(prices):
        _, strengths, directions = np.linalg.svd(prices, full_matrices=False)
        lines += list(
            (strengths[:, None] * directions)[strengths > 1e-6 * strengths[0]]
        )
        cost -= (prices**2).sum(axis=0) + 4 * _NOISE * problem.variance

    uncertain, deviation = (
        np.flatnonzero(problem.variance > 0),
        np.sqrt(problem.variance),
    )
    correlation = problem.covariance[np.ix_(uncertain, uncertain)]
    correlation -= prices[:, uncertain].T @ prices[:, uncertain]
    correlation /= deviation[uncertain]
    correlation /= deviation[uncertain, None]
    correlation[project[uncertain, None] == project[uncertain]] = (
        0  # Two shares are never taken together.
    )
    play = connected_components(np.abs(correlation) > _NOISE, directed=False)[1]
    for number in np.flatnonzero(np.bincount(play) > 1):
        block, members = (
            correlation[np.ix_(play == number, play == number)],
            uncertain[play == number],
        )
        _, firsts, kin = np.unique(
            project[members], return_index=True, return_inverse=True
        )
        if (
            np.abs(block - block[np.ix_(firsts[kin], firsts[kin])]).max() > _NOISE
        ):  # Then shares are not to scale.
            firsts = kin = np.arange(len(members))
        diagonal, factors = _factors(
            block[np.ix_(firsts, firsts)].tobytes(), len(firsts)
        )
        cost[members] -= diagonal[kin] * problem.variance[members]
        for factor in factors:
            lines.append(np.zeros(size))
            lines[-1][members] = factor[kin] * deviation[members]
            largest[members] = len(lines) - 1
    return cost, np.reshape(lines, (-1, size)), largest
