"""Sharpening a node's bound by trying the few free projects of each play in every way.

At the simplex's prices, a portfolio costs the bound, plus the reduced cost of each
project that it flips, plus the square of each play's distance from its tangent. The
simplex makes all that 0 with fractions, and whole projects cannot.

A *way* is one choice of the free projects of a play. Way w has its reduced cost in
`cost[w]`, its distance from the tangent in `distance[w]`, and in `flips[w]` a bit for
each project that it flips from what its reduced cost prefers.
"""

from typing import NamedTuple

import numpy as np

from drill_utils.solvers.compiling import inner
from drill_utils.solvers.exact.linear.basis import FREE_COUNT, WORK, Simplex

MOST_WAYS = 256
_MOST_MEMBERS = 30


class Plays(NamedTuple):
    """Three arrays by project, and three by way."""

    row: np.ndarray
    """The row of the largest square of each project's play, or 0."""
    loading: np.ndarray
    """The project's entry in that row."""
    regret: np.ndarray
    """The least that taking a free project adds; if negative, that leaving it does."""
    cost: np.ndarray
    distance: np.ndarray
    flips: np.ndarray


@inner
def _list_ways(lp: Simplex, plays: Plays, members: np.ndarray, gap: float) -> int:
    """List the ways whose reduced cost is within the gap. Returns 0 if too many."""
    row, count = plays.row[members[0]], 1
    plays.cost[0] = 0.0
    plays.flips[0] = 0
    plays.distance[0] = lp.base[row] + lp.prices[row] / (2 * lp.curvature)
    for project in members:
        plays.distance[0] += plays.loading[project] * (lp.reduced[project] < 0)
    for bit in range(len(members)):
        if 2 * count > len(plays.cost):
            lp.counts[WORK] += 4 * count
            return 0
        reduced, loading = lp.reduced[members[bit]], plays.loading[members[bit]]
        move = -loading if reduced < 0 else loading
        for way in range(count):
            plays.cost[count] = plays.cost[way] + abs(reduced)
            plays.flips[count] = plays.flips[way] | 1 << bit
            plays.distance[count] = plays.distance[way] + move
            count += plays.cost[count] <= gap  # Otherwise the next one overwrites it.
    return count


@inner
def _least_excess(lp: Simplex, plays: Plays, members: np.ndarray, gap: float) -> float:
    """Return the least that one play adds to the bound, and fill in its regrets."""
    count = _list_ways(lp, plays, members, gap)
    if count == 0:
        return 0.0
    best, least, within = 0, np.inf, 0
    for way in range(count):
        distance = plays.distance[way]
        cost = plays.cost[way] + lp.curvature * distance * distance
        plays.cost[within] = cost
        plays.flips[within] = plays.flips[way]
        if cost < least:
            best, least = plays.flips[way], cost
        within += cost <= gap
    for bit in range(len(members)):
        other = np.inf  # The cheapest way that chooses otherwise on this project.
        for way in range(within):
            differs = (plays.flips[way] ^ best) >> bit & 1
            other = min(other, plays.cost[way] if differs else np.inf)
        is_taken = (lp.reduced[members[bit]] < 0) != (best >> bit & 1)
        plays.regret[members[bit]] = least - other if is_taken else other - least
    lp.counts[WORK] += 8 * count + (within + 10) * len(members)
    return least if within else np.inf


@inner
def sharpen(lp: Simplex, plays: Plays, gap: float) -> float:
    """Return what can be added to the bound, and fill in `regret`.

    Ways that add more than `gap` are of no interest.
    """
    gain, start, count = 0.0, 0, lp.counts[FREE_COUNT]
    for index in range(count):
        project = lp.free[index]
        plays.regret[project] = lp.reduced[project]
        if index + 1 < count and plays.row[lp.free[index + 1]] == plays.row[project]:
            continue  # The play has more free projects.
        if plays.row[project] and gap < np.inf and index - start < _MOST_MEMBERS:
            members = lp.free[start : index + 1]
            gain += _least_excess(lp, plays, members, gap * (1 + 1e-9))
        start = index + 1
    return gain * (1 - 1e-9)
