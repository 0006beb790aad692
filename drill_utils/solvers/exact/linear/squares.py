"""Outcome variance as a sum over the projects plus a few squared sums.

That form is convex, and so has a tight bound. Projects of a play have one piece of
luck in common, so their covariances are nearly those of a matrix of very low rank.
Only its diagonal is unknown, and since x² = x, any diagonal will do. A poor fit
weakens the bound, but never breaks it.
"""

from functools import lru_cache

import numpy as np
from scipy.sparse.csgraph import connected_components

from drill_utils.solvers.problem import Problem

_NOISE = 1e-14
_NEGLIGIBLE = 2e-4
"""A square is left out if it holds less than this fraction of the variance."""
_MOST_FITTED = 4
_MOST_SQUARES = 8


def _refitted(
    correlation: np.ndarray, diagonal: np.ndarray, vectors: np.ndarray
) -> np.ndarray:
    """Move the diagonal to leave less outside the vectors' span (Gauss–Newton)."""
    identity = np.eye(len(diagonal))
    pulled = correlation @ vectors + diagonal[:, None] * vectors
    inside = (vectors * (2 * pulled - vectors @ (vectors.T @ pulled))).sum(axis=1)
    projector = identity - vectors @ vectors.T
    step = np.linalg.solve(projector**2 + 1e-6 * identity, diagonal - inside)
    return np.asarray(diagonal - step)


@lru_cache(64)
def _factors(packed: bytes, size: int) -> tuple[np.ndarray, np.ndarray]:
    """Fit a diagonal d and lines F: correlation + d − FᵀF is small, and never negative.

    The correlation comes packed as bytes, so that the fit can be remembered.
    """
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
        is_balanced = values[0] > -values[-rank - 1]
        has_stalled = np.abs(values[:-rank]).max() > misfit / 2
        if is_balanced or has_stalled:
            rank += 1
    shift = max(-values[0], 0) + 4 * _NOISE * size
    kept = np.flatnonzero(values + shift > _NEGLIGIBLE)[-_MOST_SQUARES:]
    lines = (vectors[:, kept] * np.sqrt(values[kept] + shift)).T
    return diagonal + shift + 4 * _NOISE * size, lines


def _correlation_within_plays(
    problem: Problem, prices: np.ndarray, uncertain: np.ndarray
) -> np.ndarray:
    """Return the correlations of the uncertain projects, less what prices cause."""
    deviation = np.sqrt(problem.variance[uncertain])
    correlation = problem.covariance[np.ix_(uncertain, uncertain)]
    correlation -= prices[:, uncertain].T @ prices[:, uncertain]
    correlation /= deviation
    correlation /= deviation[:, None]
    project = problem.project[uncertain]
    # Two options of one project are never taken together.
    correlation[project[:, None] == project] = 0
    return np.asarray(correlation)


def _factors_of_play(
    block: np.ndarray, project: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Fit one play, with one fit for all of a project's options if they are to scale."""
    _, firsts, kin = np.unique(project, return_index=True, return_inverse=True)
    if np.abs(block - block[np.ix_(firsts[kin], firsts[kin])]).max() > _NOISE:
        firsts = kin = np.arange(len(project))
    diagonal, factors = _factors(block[np.ix_(firsts, firsts)].tobytes(), len(firsts))
    return diagonal[kin], factors[:, kin]


def squares_of(problem: Problem) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Find costs c and lines F for which a portfolio's variance ≥ c·x + Σ (F x)².

    Also returns, for each project, the largest line of its play, or -1.
    """
    size, cost = len(problem.emv), problem.variance.copy()
    largest = np.full(size, -1)
    if not len(problem.covariance):
        return cost, np.zeros((0, size)), largest
    lines = []
    prices = problem.price_loadings * (problem.variance > 0)
    if len(prices):
        _, strengths, directions = np.linalg.svd(prices, full_matrices=False)
        matters = strengths > 1e-6 * strengths[0]
        lines += list((strengths[:, None] * directions)[matters])
        cost -= (prices**2).sum(axis=0) + 4 * _NOISE * problem.variance

    uncertain = np.flatnonzero(problem.variance > 0)
    correlation = _correlation_within_plays(problem, prices, uncertain)
    _, play = connected_components(np.abs(correlation) > _NOISE, directed=False)
    for number in np.flatnonzero(np.bincount(play) > 1):
        is_member = play == number
        members = uncertain[is_member]
        block = correlation[np.ix_(is_member, is_member)]
        diagonal, factors = _factors_of_play(block, problem.project[members])
        cost[members] -= diagonal * problem.variance[members]
        for factor in factors:
            line = np.zeros(size)
            line[members] = factor * np.sqrt(problem.variance[members])
            largest[members] = len(lines)
            lines.append(line)
    return cost, np.reshape(lines, (-1, size)), largest
