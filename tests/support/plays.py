"""Plays worked out the slow way: every pattern of results, and every policy."""

import itertools
import math
from functools import cache

import numpy as np
from scipy import special


def pattern_chances(pos, chance=None, correlation=0.0):
    """The chance of each tuple of results, by the definition or by Gauss–Legendre integration."""
    pos, patterns = np.array(pos), list(itertools.product([0, 1], repeat=len(pos)))
    if chance is not None:
        works = {p: chance * math.prod(np.where(p, pos / chance, 1 - pos / chance)) for p in patterns}
        return {p: value + (1 - chance) * (not any(p)) for p, value in works.items()}
    nodes, weights = _legendre()
    local = special.ndtr((special.ndtri(pos) - correlation**0.5 * nodes[:, None]) / (1 - correlation) ** 0.5)
    return {p: float(weights @ np.where(p, local, 1 - local).prod(axis=1)) for p in patterns}


@cache
def _legendre():
    nodes, weights = special.roots_legendre(500)
    return 9 * nodes, 9 * weights * np.exp(-((9 * nodes) ** 2) / 2) / math.sqrt(2 * math.pi)


def given(patterns, results):
    kept = {p: value for p, value in patterns.items() if all(p[k] == result for k, result in results.items())}
    return {p: value / sum(kept.values()) for p, value in kept.items()}
