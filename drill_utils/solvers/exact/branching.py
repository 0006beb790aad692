"""The compiled branch and bound: close, tighten or branch one node after another.

`nodes.py` says what a node is. For the top node, `_expand` does the first that applies:

1. Bound it. If no corner stays open, drop it.
2. Fix each project whose other choice would cost more than the gap to be closed.
3. If its band spans many corners, part the band.
4. If the relaxed solution is whole, offer it to the archive.
5. Under spread, if the range of the mean is what weakens the bound, part that range.
6. Branch on a project.
"""

import math
from typing import NamedTuple

import numpy as np

from drill_utils.solvers.archive import Store, offer
from drill_utils.solvers.compiling import inner, kernel
from drill_utils.solvers.exact.linear.basis import (
    FREE_COUNT,
    ORDER,
    PIVOTS_LEFT,
    STEP,
    WORK,
    Simplex,
    times_column,
)
from drill_utils.solvers.exact.linear.pricing import load
from drill_utils.solvers.exact.linear.sharpening import Plays, sharpen
from drill_utils.solvers.exact.linear.simplex import minimise
from drill_utils.solvers.exact.nodes import (
    EMV_ABOVE,
    EMV_UP_TO,
    HEIGHT,
    HIGHEST_MEAN,
    LOWEST_MEAN,
    SLOPE,
    Tree,
    branch_on,
    narrow,
    part,
    raise_most_promising,
)
from drill_utils.solvers.problem import FREE, Problem, evaluate
from drill_utils.solvers.trials import CUT, cut_near

DEPTH_MARGIN = 200
_WHOLE = 1e-7
_LEAST_REGRET = 0.03
"""As a fraction of the gap. Even a project that is free to move can move only once."""
_CORNERS_PER_NODE = 16
_UNEVEN = 6
"""Part a band of over four corners if one's gap is this many times the first's."""
_NODES_PER_PLUNGE = 300
_LOOSE = 0.35
"""Part the range of the mean first where it loses over this fraction of the gap."""
_PULL = 1 / 6
"""Relaxed solutions jump about, so a cut at their slow running mean closes more nodes."""


class Scratch(NamedTuple):
    """The working arrays of one search."""

    own_variance: np.ndarray
    """Each project's part of the variance that is in no squared row."""
    plays: Plays
    chosen: np.ndarray
    near: np.ndarray
    """A running mean of the relaxed solutions, at which tail cuts are made."""
    sums: np.ndarray


@inner
def _step_for(lp: Simplex, gap: float) -> float:
    """Space the tangents so that no square loses over a sixteenth of the gap."""
    return max(0.5 * math.sqrt(gap / lp.curvature), 1e-6)


@inner
def _take_up(
    problem: Problem,
    lp: Simplex,
    scratch: Scratch,
    fixed: np.ndarray,
    node: np.ndarray,
    limit: float,
) -> None:
    """Load the node with costs that bound its risk or, if that has no limit, its EMV."""
    if limit == np.inf:
        for project in range(len(fixed)):
            lp.cost[project] = -problem.emv[project]
        if lp.figures[STEP] < np.inf:
            lp.counts[PIVOTS_LEFT] = 0  # The squares must lose their prices.
    elif problem.is_downside:
        for project in range(len(fixed)):
            lp.cost[project] = problem.trials.weights[CUT, project]
    elif problem.is_spread:
        # For a portfolio whose mean value m lies in [a, b],
        # Σ (g − a)(g − b) = spread² − n(m − a)(b − m).
        lowest, highest = node[LOWEST_MEAN], node[HIGHEST_MEAN]
        for project in range(len(fixed)):
            value = problem.value[project]
            lp.cost[project] = (value - lowest) * (value - highest)
    else:
        for project in range(len(fixed)):
            lp.cost[project] = scratch.own_variance[project]
    gap = limit - max(node[HEIGHT] + node[SLOPE] * node[EMV_ABOVE], 0.0)
    lp.figures[STEP] = _step_for(lp, gap) if lp.first_square < len(lp.sums) else np.inf
    load(lp, fixed)


@inner
def _relax(
    problem: Problem, lp: Simplex, fixed: np.ndarray, node: np.ndarray, limit: float
) -> float:
    """Solve the node's linear programme and tighten its facts."""
    emv_row = lp.first_square - 1
    lp.lower[emv_row] = node[EMV_ABOVE] / problem.emv_scale
    bound = minimise(lp, fixed, limit if limit < np.inf else -node[EMV_ABOVE])
    if limit == np.inf:
        node[EMV_UP_TO] = min(node[EMV_UP_TO], -bound)
    else:
        node[SLOPE] = max(lp.prices[emv_row], 0.0) / problem.emv_scale
        node[HEIGHT] = bound - node[SLOPE] * node[EMV_ABOVE]
    return float(bound)


@inner
def _draw_toward(near: np.ndarray, relaxed: np.ndarray, fixed: np.ndarray) -> None:
    """Move the running mean toward a relaxed solution, and keep it within the node."""
    for project in range(len(fixed)):
        if fixed[project] == FREE:
            near[project] += _PULL * (relaxed[project] - near[project])
        else:
            near[project] = fixed[project]


@inner
def _bound_node(
    problem: Problem, store: Store, tree: Tree, lp: Simplex, scratch: Scratch
) -> tuple[int, float, float, float, float]:
    """Bound the top node at its first open corner, until that corner stays open.

    Returns what `narrow` does, and the bound.
    """
    fixed, node = tree.fixed[tree.size[0] - 1], tree.facts[tree.size[0] - 1]
    bound, solved_at, solved_limit = 0.0, -np.inf, 0.0
    is_loaded, is_sharp, is_cut_due = False, False, problem.is_downside
    while True:
        corners, limit, widest, parting = narrow(problem, store, tree, node)
        is_solved = is_loaded and node[EMV_ABOVE] == solved_at and limit == solved_limit
        if corners == 0 or (is_solved and is_sharp):
            return corners, limit, widest, parting, bound
        if not is_solved:
            if not is_loaded or (limit < np.inf) != (solved_limit < np.inf):
                _take_up(problem, lp, scratch, fixed, node, limit)
            bound = _relax(problem, lp, fixed, node, limit)
            solved_at, solved_limit = node[EMV_ABOVE], limit
            is_loaded, is_sharp = True, False
        elif is_cut_due and limit < np.inf:
            # The cut left by the last node closes many, so a new one is made only now.
            _draw_toward(scratch.near, lp.x, fixed)
            lp.counts[WORK] += cut_near(problem.trials, scratch.near)
            is_loaded = is_cut_due = False
        else:
            gain = sharpen(lp, scratch.plays, widest)
            if gain == 0:
                return corners, limit, widest, parting, bound
            node[HEIGHT] += gain
            bound += gain
            is_sharp = True


@inner
def _try_rounded(
    problem: Problem, store: Store, tree: Tree, lp: Simplex, scratch: Scratch
) -> bool:
    """Offer the relaxed solution, rounded. Returns whether the archive kept it."""
    size, taken = len(scratch.chosen), 0
    for project in range(size):
        state = tree.fixed[tree.size[0] - 1, project]
        scratch.chosen[project] = lp.x[project] > 0.5 if state == FREE else state == 1
        taken += scratch.chosen[project]
    emv, risk, violation = evaluate(problem, scratch.chosen, scratch.sums)
    work_on_sums = taken * (len(scratch.sums) + len(problem.covariance)) // 2
    lp.counts[WORK] += 4 * size + work_on_sums + problem.evaluation_work
    if violation == 0 and risk <= tree.risk_cap:
        return bool(offer(problem, store, scratch.chosen, emv, risk))
    return False


@inner
def _fix_by_regret(
    lp: Simplex, plays: Plays, fixed: np.ndarray, gap: float
) -> tuple[int, int, float]:
    """Fix each project whose other choice would add more than the gap to the bound.

    Returns how many stay free, one of them (basic if any is, or -1 if none is free),
    and how far the fixing moved the relaxed solution.
    """
    free, spare, moved = 0, -1, 0.0
    for project in lp.free[: lp.counts[FREE_COUNT]]:
        if abs(plays.regret[project]) > gap * (1 + 1e-8):
            fixed[project] = plays.regret[project] < 0
            moved += abs(lp.x[project] - fixed[project])
        else:
            free += 1
            if spare < 0 or lp.side[project] == 0:
                spare = project
    return free, spare, moved


@inner
def _stiffness(lp: Simplex, fixed: np.ndarray, place: int, gap: float) -> float:
    """Estimate how fast the bound rises as a basic project is moved.

    It rises slowly if many cheap projects can make up for the move.
    """
    order, project = lp.counts[ORDER], lp.basic[place]
    give, own = 1e-300, 0.0
    for other in range(order):
        lp.direction[lp.tight[other]] = lp.inverse[place, other]
    for other in lp.free[: lp.counts[FREE_COUNT]]:
        if fixed[other] == FREE and lp.side[other]:
            entry = times_column(lp, lp.direction, other)
            give += entry * entry / (abs(lp.reduced[other]) + _LEAST_REGRET * gap)
    for row in lp.tight[:order]:
        if row >= lp.first_square:
            give += 2 * lp.direction[row] * lp.direction[row] / lp.curvature
        lp.direction[row] = 0.0
    for entry in range(np.int64(lp.starts[project]), np.int64(lp.starts[project + 1])):
        if lp.rows[entry] >= lp.first_square:
            own += lp.entries[entry] * lp.entries[entry]
    lp.counts[WORK] += 8 * lp.counts[FREE_COUNT]
    return float(1 / give + lp.curvature * own)


@inner
def _most_undecided(lp: Simplex, fixed: np.ndarray, gap: float) -> int:
    """Find the fractional project whose rounding should raise the bound most, or -1."""
    best, most = -1, -1.0
    for place in range(lp.counts[ORDER]):
        project = lp.basic[place]
        if fixed[project] == FREE and _WHOLE < lp.x[project] < 1 - _WHOLE:
            stiffness = _stiffness(lp, fixed, place, gap)
            rise = lp.x[project] * (1 - lp.x[project]) * stiffness
            if rise > most:
                best, most = project, rise
    return best


@inner
def _most_diluted(problem: Problem, near: np.ndarray, fixed: np.ndarray) -> int:
    """Find the free project whose risk a fraction hides most, or -1.

    Fractions spread a risk as whole projects cannot, which weakens the bound.
    """
    best, most = -1, 0.0
    for project in range(len(fixed)):
        gain = (near[project] * (1 - near[project]) + 0.001) * problem.variance[project]
        if fixed[project] == FREE and gain > most:
            best, most = project, gain
    return best


@inner
def _mean_of(problem: Problem, lp: Simplex, node: np.ndarray) -> tuple[float, float]:
    """Return the relaxed solution's mean value, and what its range costs the bound."""
    count, total = 0.0, 0.0
    for project in range(len(problem.value)):
        count += lp.x[project]
        total += lp.x[project] * problem.value[project]
    mean = total / max(count, _WHOLE)
    lowest, highest = node[LOWEST_MEAN], node[HIGHEST_MEAN]
    if min(mean - lowest, highest - mean) > 1e-13 * (abs(lowest) + abs(highest)):
        return mean, count * (mean - lowest) * (highest - mean)
    return mean, 0.0


@inner
def _expand(
    problem: Problem, store: Store, tree: Tree, lp: Simplex, scratch: Scratch
) -> bool:
    """Close, tighten or branch the top node. Returns whether it parted the mean's range."""
    top = tree.size[0] - 1
    fixed, node = tree.fixed[top], tree.facts[top]
    corners, limit, widest, parting, bound = _bound_node(
        problem, store, tree, lp, scratch
    )
    if corners == 0:
        tree.size[0] = top
        return False

    bounds_risk = limit < np.inf
    gap = widest if bounds_risk else -bound - node[EMV_ABOVE]
    free, project, moved = _fix_by_regret(lp, scratch.plays, fixed, gap)
    if moved > _WHOLE:
        return False

    has_room = top + free + 3 < len(tree.facts)
    # Projects are fixed by the widest gap, so one wide corner holds back the others.
    is_uneven = corners > 4 and widest > _UNEVEN * (limit - bound)
    is_too_wide = widest == np.inf or corners > _CORNERS_PER_NODE or is_uneven
    if has_room and corners > 1 and is_too_wide:
        part(tree, np.int64(EMV_ABOVE), parting)
        return False

    undecided = _most_undecided(lp, fixed, gap)
    if undecided >= 0:
        project = undecided
    elif _try_rounded(problem, store, tree, lp, scratch):
        return False
    elif 2 * _step_for(lp, limit - bound) < lp.figures[STEP] < np.inf:
        return False  # It is bounded again, with closer tangents.

    if has_room and free and problem.is_spread and bounds_risk:
        mean, loss = _mean_of(problem, lp, node)
        if loss > _LOOSE * (limit - bound):
            lowest, highest = node[LOWEST_MEAN], node[HIGHEST_MEAN]
            margin = 0.2 * (highest - lowest) if undecided >= 0 else 0.0
            at = min(max(mean, lowest + margin), highest - margin)
            part(tree, np.int64(LOWEST_MEAN), at)
            return True

    is_cut_loose = undecided < 0 or problem.trials.worst > 1
    if problem.is_downside and bounds_risk and is_cut_loose:
        diluted = _most_diluted(problem, scratch.near, fixed)
        if diluted >= 0:
            project = diluted
    if project < 0:
        tree.size[0] = top
    else:
        branch_on(problem, tree, project, lp.x[project] >= 0.5)
    return False


@kernel
def search(
    problem: Problem,
    store: Store,
    tree: Tree,
    lp: Simplex,
    scratch: Scratch,
    budget: int,
) -> int:
    """Work until the tree is empty, the budget is spent or the store is full.

    Returns the work done.
    """
    lp.counts[WORK] = 0
    plunged = 0
    deepest = len(tree.facts) - len(problem.emv) - DEPTH_MARGIN
    while tree.size[0] and lp.counts[WORK] < budget and store.size[0] < len(store.emv):
        before = tree.size[0]
        parted_mean = _expand(problem, store, tree, lp, scratch)
        lp.counts[WORK] += 100 + len(problem.emv)
        plunged += 1
        # Depth first is cheap, but can stay too long in a poor part of the tree.
        is_due = parted_mean or (plunged >= _NODES_PER_PLUNGE and tree.size[0] < before)
        if is_due and 0 < tree.size[0] < deepest:
            raise_most_promising(tree)
            lp.counts[WORK] += 2 * tree.size[0]
            plunged = 0
    return int(lp.counts[WORK])
