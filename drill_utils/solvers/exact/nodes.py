"""The open nodes of the branch and bound, and the corners that each leaves open.

A node holds some fixed projects, a band of EMV and, for spread, a range of the mean
value. It stands for the portfolios within those that the archive does not beat.

Between two neighbours on the archive lies a *corner*: more EMV than the one, and less
risk than the other. A linear programme gives a line, risk² ≥ height + slope · EMV,
which closes every corner under it. Under downside risk the line comes from a tail
cut, and bounds the risk itself and not its square.

A node with no open corner is done, and stays done, because the archive only improves.
So the search can stop and go on at any time, and what is left in the tree bounds what
may be missing.

The tree is a stack. Node n is line n of `fixed` (1, 0 or FREE for each project) and
line n of `facts`, whose places are named below. The last node is the one at work.
"""

import math
from typing import NamedTuple

import numpy as np

from drill_utils.portfolio.front import Proof
from drill_utils.solvers.archive import Archive, Store, first_reaching
from drill_utils.solvers.compiling import inner
from drill_utils.solvers.problem import FREE, Problem

# The places in a node's line of facts. Its band is EMV_ABOVE < EMV ≤ EMV_UP_TO, and
# its PROMISE is the most that it might improve on the archive.
FACTS = 7
EMV_ABOVE, EMV_UP_TO, LOWEST_MEAN, HIGHEST_MEAN, HEIGHT, SLOPE, PROMISE = range(FACTS)


class Tree(NamedTuple):
    """The stack of open nodes."""

    size: np.ndarray
    """One number: how many nodes are open."""
    fixed: np.ndarray
    facts: np.ndarray
    highest_only: bool
    """Look only for more EMV than the archive's highest."""
    risk_cap: float


@inner
def narrow(
    problem: Problem, store: Store, tree: Tree, node: np.ndarray
) -> tuple[int, float, float, float]:
    """Shrink the node's band to its open corners.

    Returns their number, the first one's limit on risk², the widest gap between a
    limit and the node's line, and an EMV at which the band could be parted.
    """
    size, tolerance = store.size[0], problem.emv_tolerance
    if tree.highest_only and size:
        node[EMV_ABOVE] = max(node[EMV_ABOVE], store.emv[size - 1] + tolerance)
    emv, end = node[EMV_ABOVE], node[EMV_UP_TO]
    point = first_reaching(store, emv, tolerance)
    corners, first, last = 0, 0, 0
    first_limit, widest, promise = 0.0, 0.0, 0.0
    while emv < end:
        if point >= size:  # The corner above the highest EMV found.
            risk, following = tree.risk_cap, end
        else:
            risk = store.risk[point] - problem.risk_tolerance
            following = min(end, store.emv[point] + tolerance)
        line = node[HEIGHT] + node[SLOPE] * emv
        if problem.is_downside:
            limit = risk
        elif risk > 0:
            limit = risk * risk
        else:
            limit = -np.inf
        if following > emv and line < limit:
            if corners == 0:
                node[EMV_ABOVE] = emv
                first_limit, first = limit, point
            node[EMV_UP_TO] = following
            corners += 1
            last = point
            widest = max(widest, limit - line)
            least_risk = line if problem.is_downside else math.sqrt(max(line, 0.0))
            promise = max(promise, risk - least_risk)
        emv = max(emv, following)
        point += 1
    if first_limit < np.inf:
        node[PROMISE] = promise
    else:
        node[PROMISE] = node[EMV_UP_TO] - node[EMV_ABOVE]
    parting = last - 1 if widest == np.inf else (first + last - 1) // 2
    return corners, first_limit, widest, store.emv[max(parting, 0)] + tolerance


@inner
def _push_copy(tree: Tree) -> None:
    top = tree.size[0] - 1
    for project in range(tree.fixed.shape[1]):
        tree.fixed[top + 1, project] = tree.fixed[top, project]
    for fact in range(tree.facts.shape[1]):
        tree.facts[top + 1, fact] = tree.facts[top, fact]
    tree.size[0] += 1


@inner
def part(tree: Tree, lower_end: int, at: float) -> None:
    """Cut one of the top node's two ranges, and put the lower part on top."""
    _push_copy(tree)
    top = tree.size[0] - 1
    tree.facts[top - 1, lower_end] = at
    tree.facts[top, lower_end + 1] = at


@inner
def branch_on(problem: Problem, tree: Tree, project: int, take_first: bool) -> None:
    """Split the top node into one that takes the project and one that leaves it."""
    top = tree.size[0] - 1
    _push_copy(tree)
    taken, left_out = (top + 1, top) if take_first else (top, top + 1)
    tree.fixed[taken, project] = 1
    # A portfolio that takes a twin in its place has its equal on the other branch.
    for other in range(len(problem.twin)):
        is_twin = problem.twin[other] == problem.twin[project]
        if is_twin and tree.fixed[left_out, other] == FREE:
            tree.fixed[left_out, other] = 0


@inner
def raise_most_promising(tree: Tree) -> None:
    """Swap the node with the most promise to the top of the stack."""
    top = best = tree.size[0] - 1
    for node in range(top):
        if tree.facts[node, PROMISE] > tree.facts[best, PROMISE]:
            best = node
    for project in range(tree.fixed.shape[1]):
        state = tree.fixed[top, project]
        tree.fixed[top, project] = tree.fixed[best, project]
        tree.fixed[best, project] = state
    for fact in range(tree.facts.shape[1]):
        figure = tree.facts[top, fact]
        tree.facts[top, fact] = tree.facts[best, fact]
        tree.facts[best, fact] = figure


def proof_from(archive: Archive, nodes: np.ndarray, stopped_by: str) -> Proof:
    """Work out what the open nodes leave possible in each corner of the frontier."""
    emv, risk = archive.points.T
    ends = emv + archive.problem.emv_tolerance
    starts = np.r_[-np.inf, ends]
    lowest_line = np.full(len(starts), np.inf)
    for node in nodes[nodes[:, EMV_ABOVE] < nodes[:, EMV_UP_TO]]:
        first = np.searchsorted(ends, node[EMV_ABOVE], "right")
        last = np.searchsorted(ends, node[EMV_UP_TO])
        corners = slice(first, last + 1)
        line = node[HEIGHT] + node[SLOPE] * np.maximum(starts[corners], node[EMV_ABOVE])
        lowest_line[corners] = np.minimum(lowest_line[corners], line)
    if archive.problem.is_downside:
        least_risk = lowest_line
    else:
        least_risk = np.sqrt(lowest_line.clip(min=0))
    gaps = risk - least_risk[:-1]
    # The last corner lies above the highest EMV found.
    is_open = np.r_[gaps > archive.problem.risk_tolerance, lowest_line[-1] < np.inf]
    return Proof(
        complete=not is_open.any(),
        optimal=~(is_open[:-1] | is_open[1:]),
        risk_gap=float(gaps.max(initial=0)),
        emv_gap=float(nodes[:, EMV_UP_TO].max() - emv[-1]) if is_open[-1] else 0.0,
        stopped_by=stopped_by if is_open.any() else "",
    )
