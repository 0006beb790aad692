"""The state of the simplex, and the changes to its basis.

Only the rows that are *tight* take part in the basis, with as many basic projects. So
hundreds of rules that do not bind cost almost nothing. The first ORDER places of
`basic` and `tight` name them, and `inverse[p, t]` is the change in the basic project at
place p for a unit more in the tight row at place t.

Compiled code cannot assign to a tuple's field, so the numbers that change are kept in
two small arrays, `counts` and `figures`, whose places are named below.
"""

from typing import NamedTuple

import numpy as np

from drill_utils.solvers.compiling import inner

# The places in `counts`: the size of the basis, the number of free projects, the pivots
# before the next restart, and the work done.
ORDER, FREE_COUNT, PIVOTS_LEFT, WORK = range(4)
# The places in `figures`: the cost of the fixed projects, the most rounding in any
# reduced cost, the most projects that can be taken, and the distance between tangents.
CONSTANT, DRIFT, REACH, STEP = range(4)
_PIVOTS_BEFORE_RESTART = 2000


class Simplex(NamedTuple):
    """The programme and its state. Variables are the projects, then a slack per row.

    Indices are unsigned, which spares compiled code a test for negative ones.
    """

    starts: np.ndarray
    rows: np.ndarray
    entries: np.ndarray
    """Variable j has `entries[starts[j]:starts[j + 1]]`, in those `rows`."""
    first_square: int
    """Rows from this one on have no bounds: their squared sums add to the cost."""
    curvature: float
    """The cost of such a sum of 1."""
    urgency: np.ndarray
    """By row: how much a unit outside its bounds counts in choosing a row to mend."""
    sequence: np.ndarray
    """The projects, play by play. `free` keeps this order."""
    lower: np.ndarray
    upper: np.ndarray
    cost: np.ndarray
    x: np.ndarray
    reduced: np.ndarray
    side: np.ndarray
    """1 for a project at 0, -1 for one at 1, and 0 for a basic one."""
    free: np.ndarray
    change: np.ndarray
    """How fast each free project's reduced cost falls along `direction`."""
    base: np.ndarray
    sums: np.ndarray
    """Each row's sum over the projects that are fixed, and over all."""
    prices: np.ndarray
    level: np.ndarray
    """The sum at which a tight row is held."""
    direction: np.ndarray
    place: np.ndarray
    """Where each row stands in `tight`, or -1."""
    basic: np.ndarray
    tight: np.ndarray
    inverse: np.ndarray
    scratch: np.ndarray
    candidates: np.ndarray
    ratios: np.ndarray
    counts: np.ndarray
    figures: np.ndarray


@inner
def times_column(lp: Simplex, vector: np.ndarray, variable: int) -> float:
    """Multiply a vector over the rows by one variable's column."""
    total, entry = 0.0, lp.starts[variable]
    while entry < lp.starts[variable + 1]:
        total += vector[lp.rows[entry]] * lp.entries[entry]
        entry += np.uint64(1)
    return total


@inner
def add_column(lp: Simplex, vector: np.ndarray, variable: int, factor: float) -> None:
    """Add a multiple of one variable's column to a vector over the rows."""
    entry = lp.starts[variable]
    while entry < lp.starts[variable + 1]:
        vector[lp.rows[entry]] += factor * lp.entries[entry]
        entry += np.uint64(1)


@inner
def restart(lp: Simplex) -> None:
    """Empty the basis, and with it the rounding that has built up in the inverse."""
    for project in range(len(lp.x)):
        lp.side[project] = 1.0
    for row in range(len(lp.prices)):
        lp.prices[row], lp.place[row] = 0.0, -1
    lp.counts[ORDER], lp.counts[PIVOTS_LEFT] = 0, _PIVOTS_BEFORE_RESTART


@inner
def tighten(lp: Simplex, row: int, level: float) -> None:
    """Add a row to the basis, in the last place, with its own slack as basic."""
    order = lp.counts[ORDER]
    for place in range(order):
        lp.inverse[order, place] = lp.inverse[place, order] = 0.0
    lp.direction[row] = 1.0
    for place in range(order):
        entry = times_column(lp, lp.direction, lp.basic[place])
        if entry:
            for other in range(order):
                lp.inverse[order, other] += entry * lp.inverse[place, other]
    lp.direction[row] = 0.0
    lp.inverse[order, order] = -1.0
    lp.basic[order] = len(lp.x) + row
    lp.tight[order] = row
    lp.place[row] = order
    lp.level[row] = level
    lp.counts[ORDER] += 1


@inner
def pivot(lp: Simplex, leaving: int, entering: int) -> None:
    """Put a variable in a place of the basis.

    If it is a slack, its row is tight no more, and both leave the basis.
    """
    order, inverse, column = lp.counts[ORDER], lp.inverse, lp.scratch
    for place in range(order):
        column[place] = 0.0
    first, end = np.int64(lp.starts[entering]), np.int64(lp.starts[entering + 1])
    for entry in range(first, end):
        other = lp.place[lp.rows[entry]]
        if other >= 0:
            for place in range(order):
                column[place] += inverse[place, other] * lp.entries[entry]
    scale = 1 / column[leaving]
    column[leaving] = 0.0
    for other in range(order):
        inverse[leaving, other] *= scale
    for place in range(order):
        factor = column[place]
        if factor:
            for other in range(order):
                inverse[place, other] -= factor * inverse[leaving, other]
    lp.counts[PIVOTS_LEFT] -= 1
    lp.counts[WORK] += 2 * order * order
    if entering < len(lp.x):
        lp.basic[leaving], lp.side[entering] = entering, 0.0
        return
    # The last place of the basis moves into the gap.
    row, last = entering - len(lp.x), order - 1
    loosened = lp.place[row]
    for other in range(order):
        inverse[leaving, other] = inverse[last, other]
    for place in range(last):
        inverse[place, loosened] = inverse[place, last]
    lp.basic[leaving], lp.tight[loosened] = lp.basic[last], lp.tight[last]
    lp.place[lp.tight[last]] = loosened
    lp.place[row], lp.counts[ORDER] = -1, last
