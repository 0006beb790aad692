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
        works = {
            p: chance * math.prod(np.where(p, pos / chance, 1 - pos / chance))
            for p in patterns
        }
        return {p: value + (1 - chance) * (not any(p)) for p, value in works.items()}
    nodes, weights = _legendre()
    local = special.ndtr(
        (special.ndtri(pos) - correlation**0.5 * nodes[:, None])
        / (1 - correlation) ** 0.5
    )
    return {
        p: float(weights @ np.where(p, local, 1 - local).prod(axis=1)) for p in patterns
    }


@cache
def _legendre():
    nodes, weights = special.roots_legendre(500)
    return 9 * nodes, 9 * weights * np.exp(-((9 * nodes) ** 2) / 2) / math.sqrt(
        2 * math.pi
    )


def given(patterns, results):
    kept = {
        p: value
        for p, value in patterns.items()
        if all(p[k] == result for k, result in results.items())
    }
    return {p: value / sum(kept.values()) for p, value in kept.items()}


def policies(left):
    """Every decision tree over these projects: None stops, or (project, tree if dry, tree if a success)."""
    yield None
    for project in left:
        later = list(policies(left - {project}))
        yield from ((project, dry, found) for dry in later for found in later)


def drilled_by(tree, pattern):
    return (
        []
        if tree is None
        else [tree[0], *drilled_by(tree[1 + pattern[tree[0]]], pattern)]
    )


def best_of_all_policies(patterns, gain, failure, may_end=lambda drilled: True):
    best = -math.inf
    for tree in policies(frozenset(range(len(gain)))):
        ends = {
            pattern: drilled_by(tree, pattern)
            for pattern, chance in patterns.items()
            if chance
        }
        if all(may_end(set(end)) for end in ends.values()):
            pays = (
                patterns[p] * (gain[i] if p[i] else failure[i])
                for p, end in ends.items()
                for i in end
            )
            best = max(best, sum(pays))
    return best
