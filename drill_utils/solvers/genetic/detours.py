"""Reaching portfolios by way of others that miss the bounds.

Tight bounds cut the feasible portfolios into islands, between which no chain of feasible exchanges leads.
"""

import numpy as np

from drill_utils.solvers.archive import Archive
from drill_utils.solvers.genetic.local_search import polish
from drill_utils.solvers.links import BARRED, KEPT
from drill_utils.solvers.problem import FREE, Problem

_LOOSENING = (1.0, 0.4, 0.1, 0.0)
_DETOURS = 4
_STARTS = 10


def _against_habit(archive: Archive, random: np.random.Generator) -> Problem:
    """The problem with one choice forced against that of most portfolios found, so as to end on another island."""
    problem = archive.problem
    links, fixed, is_taken = (
        problem.links.copy(),
        problem.fixed.copy(),
        random.random() < 0.5,
    )
    is_usual = 2 * archive.portfolios.sum(axis=0) > len(archive)
    options = np.flatnonzero(
        (fixed == FREE) & (links[: len(fixed)] != BARRED) & (is_usual != is_taken)
    )
    option = random.permutation(options)[:1]
    links[option], fixed[option] = KEPT if is_taken else BARRED, is_taken
    return problem._replace(links=links, fixed=fixed)


def from_outside(
    archive: Archive, budget: int, random: np.random.Generator
) -> np.ndarray:
    """Improve the archive from fronts under looser bounds, which tighten step by step. Returns the last, shuffled.

    Each bound gives way by a random part, mostly small, of what its largest project counts.
    """
    for _ in range(_DETOURS):
        problem, portfolios = (
            _against_habit(archive, random),
            random.permutation(archive.portfolios)[:_STARTS],
        )
        margins = random.random(len(problem.lower)) ** 2
        for part in _LOOSENING:
            lower, upper = (
                problem.lower - part * margins,
                problem.upper + part * margins,
            )
            loose = Archive(problem._replace(lower=lower, upper=upper))
            loose.add(portfolios)
            polish(loose, budget // 4, portfolios)
            portfolios = (
                random.permutation(loose.portfolios) if len(loose) else portfolios
            )
            archive.add(portfolios)
            polish(archive, budget // 20, portfolios)
    return portfolios


def near_misses(
    archive: Archive, portfolios: np.ndarray, scores: np.ndarray
) -> np.ndarray:
    """Those that would join the archive if only they met the bounds, the nearest to doing so first."""
    emv, risk = archive.points.T
    to_beat = np.r_[risk, np.inf][np.searchsorted(emv, scores[:, 0])]
    misses = np.flatnonzero((scores[:, 1] < to_beat) & (scores[:, 2] > 0))
    return np.asarray(portfolios[misses[np.argsort(scores[misses, 2], kind="stable")]])
