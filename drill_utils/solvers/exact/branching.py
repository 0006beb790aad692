"""The compiled branch and bound.

A node holds some fixed projects, a band of EMV and, for spread, a range of the mean value. It stands
for the portfolios within those that the archive does not beat. Between two neighbours on the archive
lies a *corner*: more EMV than the one, less risk than the other. A linear programme gives a line,
risk² ≥ height + slope · EMV, which closes every corner under it. A node with no open corner is done,
and stays done, because the archive only improves. The open nodes live in a `Tree`, so the search can
stop and go on at any time, and what is left in the tree bounds what may be missing. Under downside risk
the line comes from a tail cut, and bounds the risk itself and not its square.
"""

import math
from typing import NamedTuple

import numpy as np

from drill_utils.solvers.archive import Store, first_reaching, offer
from drill_utils.solvers.compiling import inner, kernel
from drill_utils.solvers.downside.years import CUT, cut_near
from drill_utils.solvers.exact.relaxation import bound_outcome, bound_spread, shortfall_of
from drill_utils.solvers.exact.simplex import Simplex, minimise
from drill_utils.solvers.problem import FREE, Problem, evaluate

# The places in a node's line of facts. Its band is EMV_ABOVE < EMV ≤ EMV_UP_TO.
EMV_ABOVE, EMV_UP_TO, LOWEST_MEAN, HIGHEST_MEAN, HEIGHT, SLOPE, PROMISE = range(7)
DEPTH_MARGIN = 200
_CORNERS_PER_NODE = 32
_NODES_PER_PLUNGE = 300
_WHOLE = 1e-7
_LOOSE = 0.35
"""Tighten the bound on risk first where it loses more than this share of the gap to be closed."""


class Tree(NamedTuple):
    size: np.ndarray
    fixed: np.ndarray
    facts: np.ndarray
    highest_only: bool
    """Look only for more EMV than the archive's highest."""
    risk_cap: float


class Scratch(NamedTuple):
    chosen: np.ndarray
    near: np.ndarray
    sums: np.ndarray


@inner
def _narrow(problem: Problem, store: Store, tree: Tree, node: np.ndarray) -> tuple[int, float, float, float]:
    """Shrink the node's band to its open corners.

    Returns their number, the first one's limit on risk², the widest gap between a limit and the
    node's line, and an EMV at which the band could be parted.
    """
    size, tolerance = store.size[0], problem.emv_tolerance
    if tree.highest_only and size:
        node[EMV_ABOVE] = max(node[EMV_ABOVE], store.emv[size - 1] + tolerance)
    emv, end = node[EMV_ABOVE], node[EMV_UP_TO]
    point = first_reaching(store, emv, tolerance)
    corners, first_limit, widest, promise, first, last = 0, 0.0, 0.0, 0.0, 0, 0
    while emv < end:
        is_top = point >= size
        risk = tree.risk_cap if is_top else store.risk[point] - problem.risk_tolerance
        following = end if is_top else min(end, store.emv[point] + tolerance)
        line = node[HEIGHT] + node[SLOPE] * emv
        limit = risk if problem.is_downside else risk * risk if risk > 0 else -np.inf
        if following > emv and line < limit:
            if corners == 0:
                node[EMV_ABOVE], first_limit, first = emv, limit, point
            corners, last, node[EMV_UP_TO] = corners + 1, point, following
            widest = max(widest, limit - line)
            promise = max(promise, risk - (line if problem.is_downside else math.sqrt(max(line, 0.0))))
        emv, point = max(emv, following), point + 1
    node[PROMISE] = promise if first_limit < np.inf else node[EMV_UP_TO] - node[EMV_ABOVE]
    parting = last - 1 if widest == np.inf else (first + last - 1) // 2
    return corners, first_limit, widest, store.emv[max(parting, 0)] + tolerance


@inner
def _relax(
    problem: Problem, lp: Simplex, near: np.ndarray, fixed: np.ndarray, node: np.ndarray, limit: float
) -> tuple[float, int]:
    """Solve the node's linear programme and tighten its facts. With no limit on risk, it bounds EMV."""
    size, last_row = len(fixed), len(lp.x) - 1
    for project in range(size):
        lp.low[project], lp.high[project] = fixed[project] == 1, fixed[project] != 0
        near[project] = min(max(near[project], lp.low[project]), lp.high[project])
    lp.low[last_row] = node[EMV_ABOVE] / problem.emv_scale
    if limit == np.inf:
        for project in range(size):
            lp.cost[project] = -problem.emv[project]
        bound, work = minimise(lp, problem.columns, -node[EMV_ABOVE])
        node[EMV_UP_TO] = min(node[EMV_UP_TO], -bound)
        return bound, work
    constant, setup = 0.0, 0
    if problem.is_downside:
        for project in range(size):
            lp.cost[project] = problem.years.weights[CUT, project]
    elif problem.is_spread:
        bound_spread(problem, node[LOWEST_MEAN], node[HIGHEST_MEAN], lp.cost)
    else:
        constant, setup = bound_outcome(problem, near, lp.cost)
    bound, work = minimise(lp, problem.columns, limit - constant)
    node[SLOPE] = max(lp.reduced[last_row], 0.0) / problem.emv_scale
    node[HEIGHT] = bound + constant - node[SLOPE] * node[EMV_ABOVE]
    return bound + constant, work + setup


@inner
def _most_undecided(problem: Problem, lp: Simplex, fixed: np.ndarray) -> int:
    """The fractional project that weighs most in the bound, which branches best by far; -1 if none is fractional."""
    best, heaviest = -1, -1.0
    for project in lp.basis:
        if project < len(fixed) and fixed[project] == FREE and _WHOLE < lp.x[project] < 1 - _WHOLE:
            weight = 0.0
            for row in range(len(lp.prices)):
                weight += abs(lp.prices[row] * problem.columns[project, row])
            if weight > heaviest:
                best, heaviest = project, weight
    return best


@inner
def _worst_bounded(problem: Problem, lp: Simplex, near: np.ndarray, fixed: np.ndarray) -> tuple[int, float]:
    """The free project whose covariances the bound misses most (-1 if none is free), and all that it misses."""
    best, most, total = -1, -np.inf, 0.0
    for project in range(len(fixed)):
        missed = shortfall_of(problem, near, lp.x, project) if lp.x[project] > 0 or near[project] > 0 else 0.0
        total += missed
        if fixed[project] == FREE and missed > most:
            best, most = project, missed
    return best, total


@inner
def _most_diluted(problem: Problem, near: np.ndarray, fixed: np.ndarray) -> int:
    """Fractions spread a risk as whole projects cannot. The free project that gains most by it; -1 if none is free."""
    best, most = -1, -1.0
    for project in range(len(fixed)):
        gain = (near[project] * (1 - near[project]) + 0.001) * problem.variance[project]
        if fixed[project] == FREE and gain > most:
            best, most = project, gain
    return best


@inner
def _mean_of(problem: Problem, lp: Simplex, node: np.ndarray) -> tuple[float, float]:
    """The mean value of the relaxed solution, and what the range of the mean costs its bound."""
    count, total = 0.0, 0.0
    for project in range(len(problem.value)):
        count += lp.x[project]
        total += lp.x[project] * problem.value[project]
    mean = total / max(count, _WHOLE)
    distance = min(mean - node[LOWEST_MEAN], node[HIGHEST_MEAN] - mean)
    is_inside = distance > 1e-13 * (abs(node[LOWEST_MEAN]) + abs(node[HIGHEST_MEAN]))
    return mean, count * (mean - node[LOWEST_MEAN]) * (node[HIGHEST_MEAN] - mean) if is_inside else 0.0


@inner
def _try_rounded(problem: Problem, store: Store, tree: Tree, lp: Simplex, scratch: Scratch, top: int) -> bool:
    for project in range(len(scratch.chosen)):
        state = tree.fixed[top, project]
        scratch.chosen[project] = lp.x[project] > 0.5 if state == FREE else state == 1
    emv, risk, violation = evaluate(problem, scratch.chosen, scratch.sums)
    return bool(violation == 0 and risk <= tree.risk_cap and offer(problem, store, scratch.chosen, emv, risk))


@inner
def _push_copy(tree: Tree) -> None:
    top = tree.size[0] - 1
    for project in range(tree.fixed.shape[1]):
        tree.fixed[top + 1, project] = tree.fixed[top, project]
    for fact in range(tree.facts.shape[1]):
        tree.facts[top + 1, fact] = tree.facts[top, fact]
    tree.size[0] += 1


@inner
def _branch_on(problem: Problem, tree: Tree, project: int, take_first: bool) -> None:
    top = tree.size[0] - 1
    _push_copy(tree)
    taken, left_out = (top + 1, top) if take_first else (top, top + 1)
    tree.fixed[taken, project] = 1
    # A portfolio that takes a twin in its place has its equal on the other branch.
    for other in range(len(problem.twin)):
        if problem.twin[other] == problem.twin[project] and tree.fixed[left_out, other] == FREE:
            tree.fixed[left_out, other] = 0


@inner
def _raise_most_promising(tree: Tree) -> None:
    top = best = tree.size[0] - 1
    for node in range(top):
        if tree.facts[node, PROMISE] > tree.facts[best, PROMISE]:
            best = node
    for project in range(tree.fixed.shape[1]):
        tree.fixed[top, project], tree.fixed[best, project] = (
            tree.fixed[best, project],
            tree.fixed[top, project],
        )
    for fact in range(tree.facts.shape[1]):
        tree.facts[top, fact], tree.facts[best, fact] = tree.facts[best, fact], tree.facts[top, fact]


@inner
def _expand(problem: Problem, store: Store, tree: Tree, lp: Simplex, scratch: Scratch) -> tuple[int, bool]:
    """Close, tighten or branch the top node. Returns the work done, and whether it parted the mean's range."""
    top = tree.size[0] - 1
    fixed, node = tree.fixed[top], tree.facts[top]
    corners, limit, widest, parting = _narrow(problem, store, tree, node)
    work, bound, is_cut_due = 100, 0.0, problem.is_downside
    while corners:
        solved_at, solved_limit = node[EMV_ABOVE], limit
        bound, effort = _relax(problem, lp, scratch.near, fixed, node, limit)
        work += effort
        corners, limit, widest, parting = _narrow(problem, store, tree, node)
        if node[EMV_ABOVE] == solved_at and limit == solved_limit:
            if not (is_cut_due and corners and limit < np.inf):
                break
            # The cut left by the last node closes many, so a new one is made only now.
            for other in range(len(fixed)):
                scratch.near[other] = (scratch.near[other] + lp.x[other]) / 2
            work, is_cut_due = work + cut_near(problem.years, scratch.near), False
    if corners == 0:
        tree.size[0] = top
        return work, False

    project = _most_undecided(problem, lp, fixed)
    work += problem.evaluation_work if project < 0 else 0
    if project < 0 and _try_rounded(problem, store, tree, lp, scratch, top):
        return work, False
    gap, free = widest if limit < np.inf else -bound - node[EMV_ABOVE], 0
    for other in range(len(fixed)):
        if fixed[other] == FREE:
            if abs(lp.reduced[other]) > gap * (1 + 1e-9) and not lp.is_basic[other]:
                fixed[other] = lp.reduced[other] < 0
            else:
                free += 1
    has_room = top + free + 3 < len(tree.facts)

    if has_room and corners > (1 if widest == np.inf else _CORNERS_PER_NODE):
        _push_copy(tree)
        tree.facts[top, EMV_ABOVE] = tree.facts[top + 1, EMV_UP_TO] = parting
        return work, False
    if has_room and free and problem.is_spread and limit < np.inf:
        mean, loss = _mean_of(problem, lp, node)
        if loss > _LOOSE * (limit - bound):
            edge = 0.2 * (node[HIGHEST_MEAN] - node[LOWEST_MEAN]) if project >= 0 else 0.0
            mean = min(max(mean, node[LOWEST_MEAN] + edge), node[HIGHEST_MEAN] - edge)
            _push_copy(tree)
            tree.facts[top, LOWEST_MEAN] = tree.facts[top + 1, HIGHEST_MEAN] = mean
            return work, True
    if problem.is_downside and limit < np.inf and (project < 0 or problem.years.worst > 1):
        project = _most_diluted(problem, scratch.near, fixed)
    if len(problem.covariance) and limit < np.inf:
        covarying, missed = _worst_bounded(problem, lp, scratch.near, fixed)
        if project < 0 or (covarying >= 0 and missed > _LOOSE * (limit - bound)):
            project = covarying
        for other in range(len(fixed)):
            scratch.near[other] = (scratch.near[other] + lp.x[other]) / 2
        work *= 2
    for other in range(len(fixed)):
        if project < 0 and fixed[other] == FREE:
            project = other
    if project < 0:
        _try_rounded(problem, store, tree, lp, scratch, top)
        tree.size[0] = top
    else:
        _branch_on(problem, tree, project, lp.x[project] >= 0.5)
    return work, False


@kernel
def search(problem: Problem, store: Store, tree: Tree, lp: Simplex, scratch: Scratch, budget: int) -> int:
    """Work until the tree is empty, the budget is spent or the store is full. Returns the work done."""
    size = len(problem.emv)
    for row in range(len(problem.lower)):
        lp.low[size + row], lp.high[size + row] = problem.lower[row], problem.upper[row]
    work, plunged = 0, 0
    while tree.size[0] and work < budget and store.size[0] < len(store.emv):
        before = tree.size[0]
        effort, parted_mean = _expand(problem, store, tree, lp, scratch)
        work, plunged = work + effort, plunged + 1
        # Depth first is cheap but can stay in a poor part of the tree, so leave it now and then.
        is_due = parted_mean or (plunged >= _NODES_PER_PLUNGE and tree.size[0] < before)
        if is_due and 0 < tree.size[0] < len(tree.facts) - size - DEPTH_MARGIN:
            _raise_most_promising(tree)
            work, plunged = work + 2 * tree.size[0], 0
    return work
