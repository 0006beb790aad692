"""Reaching portfolios by way of others that miss the constraints.

Tight constraints cut the feasible portfolios into islands, between which no chain of
feasible exchanges leads.
"""

import numpy as np

from drill_utils.solvers.archive import Archive
from drill_utils.solvers.links import BARRED, KEPT
from drill_utils.solvers.local_search import polish
from drill_utils.solvers.problem import FREE, Problem

_LOOSENING = (1.0, 0.4, 0.1, 0.0)
_DETOURS = 4
_STARTS = 10


def _with_an_unusual_choice(archive: Archive, random: np.random.Generator) -> Problem:
    """Force one choice against most portfolios found, so as to end on another island."""
    problem = archive.problem
    links, fixed = problem.links.copy(), problem.fixed.copy()
    is_taken = random.random() < 0.5
    is_usual = 2 * archive.portfolios.sum(axis=0) > len(archive)
    is_open = (fixed == FREE) & (links[: len(fixed)] != BARRED)
    options = np.flatnonzero(is_open & (is_usual != is_taken))
    option = random.permutation(options)[:1]  # Empty if there is none.
    links[option] = KEPT if is_taken else BARRED
    fixed[option] = is_taken
    return problem._replace(links=links, fixed=fixed)


def from_outside(
    archive: Archive, budget: int, random: np.random.Generator
) -> np.ndarray:
    """Improve the archive from frontiers under looser bounds, which tighten by steps.

    Each bound gives way by a random part, mostly small, of what its largest project
    counts. Returns the portfolios of the last frontier, shuffled.
    """
    for _ in range(_DETOURS):
        problem = _with_an_unusual_choice(archive, random)
        portfolios = random.permutation(archive.portfolios)[:_STARTS]
        margins = random.random(len(problem.lower)) ** 2
        for part in _LOOSENING:
            lower = problem.lower - part * margins
            upper = problem.upper + part * margins
            loose = Archive(problem._replace(lower=lower, upper=upper))
            loose.add(portfolios)
            polish(loose, budget // 4, portfolios)
            if len(loose):
                portfolios = random.permutation(loose.portfolios)
            archive.add(portfolios)
            polish(archive, budget // 20, portfolios)
    return portfolios


def near_misses(
    archive: Archive, portfolios: np.ndarray, scores: np.ndarray
) -> np.ndarray:
    """Pick those that would join the archive if feasible, the nearest to it first."""
    emv, risk = archive.points.T
    to_beat = np.r_[risk, np.inf][np.searchsorted(emv, scores[:, 0])]
    misses = np.flatnonzero((scores[:, 1] < to_beat) & (scores[:, 2] > 0))
    return np.asarray(portfolios[misses[np.argsort(scores[misses, 2], kind="stable")]])
