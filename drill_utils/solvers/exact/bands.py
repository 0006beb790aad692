"""Driving the branch and bound: bands of EMV, budgets of work, and the handover to HiGHS.

Budgets are counted in arithmetic steps, not seconds, so that a search repeats exactly on any machine.
"""

import itertools
from collections.abc import Callable, Sequence

import numpy as np

from drill_utils.portfolio.front import Proof
from drill_utils.solvers.archive import Archive
from drill_utils.solvers.clock import Clock
from drill_utils.solvers.exact import branching
from drill_utils.solvers.exact.branching import EMV_ABOVE, EMV_UP_TO, HEIGHT, SLOPE
from drill_utils.solvers.exact.simplex import new_simplex
from drill_utils.solvers.genetic.local_search import polish
from drill_utils.solvers.problem import Problem, with_own_scratch

SLICE = 60_000_000
"""The work between two looks at the clock, some tens of milliseconds."""
HANDOVER = 400 * SLICE
"""The work on one band after which HiGHS has its first turn, of `_HIGHS_NODES`. Both then keep doubling."""
_HIGHS_NODES = 4000
_BANDS = 24


def emv_range(problem: Problem) -> tuple[float, float]:
    margin = 1e-6 * problem.emv_scale
    return problem.emv.clip(max=0).sum() - margin, problem.emv.clip(min=0).sum() + margin


class Band:
    """The search for missing portfolios with an EMV in (above, up_to]."""

    def __init__(
        self,
        archive: Archive,
        edges: Sequence[float] | None = None,
        *,
        highest_only: bool = False,
        risk_cap: float = np.inf,
    ) -> None:
        problem, self._archive, self.work = archive.problem, archive, 0
        self._problem = with_own_scratch(problem)
        self.handover_at, self._highs_nodes = HANDOVER, _HIGHS_NODES
        size, rows = problem.columns.shape
        capacity = size + branching.DEPTH_MARGIN + min(2000, 1_000_000 // size)
        self._tree = branching.Tree(
            np.array([0 if problem.is_impossible else 1], np.int64),
            np.empty((capacity, size), np.int8),
            np.empty((capacity, 7)),
            highest_only,
            float(risk_cap + problem.risk_tolerance),
        )
        self._tree.fixed[0] = problem.fixed
        self._tree.facts[0] = (
            *(edges or emv_range(problem)),
            problem.value.min(),
            problem.value.max(),
            -np.inf if problem.is_downside else 0,
            0,
            0,
        )
        self._lp = new_simplex(size, rows)
        self._scratch = branching.Scratch(np.zeros(size, bool), np.zeros(size), np.zeros(rows))

    @property
    def open_nodes(self) -> np.ndarray:
        return self._tree.facts[: self._tree.size[0]]

    @property
    def is_closed(self) -> bool:
        return bool(self._tree.size[0] == 0)

    def advance(self, budget: int, clock: Clock) -> None:
        archive, end = self._archive, self.work + budget
        while self.work < end and not (self.is_closed or clock.stopped_by or archive.is_full):
            step = min(SLICE, end - self.work)
            self.work += branching.search(self._problem, archive.store(16), self._tree, self._lp, self._scratch, step)

    def advance_or_hand_over(self, budget: int, clock: Clock) -> None:
        """Neither search is always the faster, so on a band that stays open they take turns."""
        if self.work >= self.handover_at and not (clock.stopped_by or self._problem.is_simulated):
            self.hand_over(clock, self._highs_nodes)
            self.handover_at, self._highs_nodes = 2 * self.work, 2 * self._highs_nodes
        self.advance(budget, clock)

    def hand_over(self, clock: Clock, effort: int) -> None:
        from drill_utils.solvers.exact.milp import Milp, close_band

        tree, nodes = self._tree, self.open_nodes
        if len(nodes):
            edges = nodes[:, EMV_ABOVE].min(), nodes[:, EMV_UP_TO].max()
            done = close_band(
                self._archive,
                Milp(self._archive.problem, clock, effort),
                *edges,
                highest_only=tree.highest_only,
                risk_cap=tree.risk_cap,
            )
            nodes[:, EMV_ABOVE] = np.maximum(nodes[:, EMV_ABOVE], done)
            if done >= edges[1]:
                tree.size[0] = 0


def find_any(archive: Archive, clock: Clock) -> bool | None:
    """Whether any portfolio exists; if so, the archive holds one. None if the clock ran out first."""
    band = Band(archive, highest_only=True)
    band.handover_at = HANDOVER // 20
    while not (len(archive) or band.is_closed or clock.stopped_by):
        band.advance_or_hand_over(min(SLICE, 20_000 + band.work), clock)
    return True if len(archive) else False if band.is_closed else None


def find_ends(archive: Archive, clock: Clock, budget: int = SLICE) -> None:
    """The highest EMV and the lowest risk, as far as the budget goes."""
    Band(archive, highest_only=True).advance(budget, clock)
    lowest = emv_range(archive.problem)[0]
    if len(archive):
        Band(archive, (lowest, np.nextafter(lowest, np.inf))).advance(budget, clock)


def polish_within(archive: Archive, budget: int, clock: Clock) -> None:
    # Half the archive is kept for the branch and bound, whose finds are worth more.
    while budget > 0 and not clock.stopped_by and len(archive) < archive.limit // 2:
        work = polish(archive, min(budget, SLICE))
        budget = budget - work if work else 0


def proof_from(archive: Archive, nodes: np.ndarray, stopped_by: str) -> Proof:
    """What the open nodes leave possible."""
    emv, risk = archive.points.T
    ends = emv + archive.problem.emv_tolerance
    starts = np.r_[-np.inf, ends]
    least_square = np.full(len(starts), np.inf)
    for node in nodes[nodes[:, EMV_ABOVE] < nodes[:, EMV_UP_TO]]:
        corners = slice(np.searchsorted(ends, node[EMV_ABOVE], "right"), np.searchsorted(ends, node[EMV_UP_TO]) + 1)
        line = node[HEIGHT] + node[SLOPE] * np.maximum(starts[corners], node[EMV_ABOVE])
        least_square[corners] = np.minimum(least_square[corners], line)
    gaps = risk - (least_square if archive.problem.is_downside else np.sqrt(least_square.clip(min=0)))[:-1]
    is_open = np.r_[gaps > archive.problem.risk_tolerance, least_square[-1] < np.inf]
    return Proof(
        complete=not is_open.any(),
        optimal=~(is_open[:-1] | is_open[1:]),
        risk_gap=float(gaps.max(initial=0)),
        emv_gap=float(nodes[:, EMV_UP_TO].max() - emv[-1]) if is_open[-1] else 0.0,
        stopped_by=stopped_by if is_open.any() else "",
    )


def prove(archive: Archive, clock: Clock, report: Callable[[float], None], work: float = np.inf) -> Proof:
    """Complete a front of at least one point. The bands take turns, so all improve if time runs out.

    `report` is told the share of the bands that is closed. It gives up after the round in which `work` is spent.
    """
    lowest, highest = emv_range(archive.problem)
    first, last = archive.points[[0, -1], 0]
    inner = np.linspace(first, last, _BANDS + 1)[1:] + archive.problem.emv_tolerance
    bands = [Band(archive, edges) for edges in itertools.pairwise([lowest, *np.unique(inner), highest])][::-1]
    budget, unclosed = SLICE // 16, bands
    while unclosed and not clock.stopped_by and not archive.is_full and sum(band.work for band in bands) < work:
        for band in unclosed:
            band.advance_or_hand_over(budget, clock)
            report(sum(each.is_closed for each in bands) / len(bands))
        unclosed = [band for band in unclosed if not band.is_closed]
        polish_within(archive, budget * len(unclosed) // 2, clock)
        budget = min(2 * budget, 8 * SLICE)
    stopped_by = f"The limit of {archive.limit:,} portfolios" if archive.is_full else clock.stopped_by
    return proof_from(archive, np.concatenate([band.open_nodes for band in bands]), stopped_by)
