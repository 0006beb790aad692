"""Driving the branch and bound: bands of EMV, budgets of work, and cores.

Budgets are counted in arithmetic steps, not seconds, so that a search repeats exactly
on any machine. Each compiled function adds an estimate of its own steps, from the
lengths of its loops. A poor estimate makes a budget last longer or shorter, and no more.
"""

import itertools
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from functools import partial

import numpy as np

from drill_utils import cores
from drill_utils.caching import remembered
from drill_utils.method.metrics import hypervolume_share
from drill_utils.portfolio.front import Proof
from drill_utils.solvers.archive import Archive, Finds, ThreadCopy
from drill_utils.solvers.clock import Clock
from drill_utils.solvers.exact import branching
from drill_utils.solvers.exact.linear.relaxation import Relaxation
from drill_utils.solvers.exact.milp import decide_by_highs
from drill_utils.solvers.exact.nodes import FACTS, Tree, proof_from
from drill_utils.solvers.local_search import polish
from drill_utils.solvers.problem import FREE, Problem, with_own_scratch

SLICE = 60_000_000
"""The work between two looks at the clock, some tens of milliseconds."""
_HANDOVER = 20 * SLICE
"""The work to find any portfolio before HiGHS gets `_HIGHS_NODES`. Both then double."""
_HIGHS_NODES = 4000
_BANDS = 24
_HOPEFUL = 0.25
"""Proofs that ended in time had closed more than this fraction of bands by half-time."""
_FEWEST_TURNS = 8
_CORE = 40
_CORE_WORK = 5000
"""A core search leaves `_CORE` projects free, and gets this work for each one listed."""
_SETTLED = 0.999
"""Core searches end once a pass began with this fraction of its final hypervolume."""
_POLISHING = 0.25
"""The work for local search in a turn, as a fraction of that for branching."""


def emv_range(problem: Problem) -> tuple[float, float]:
    """Return an EMV below that of every portfolio, and one above."""
    margin = 1e-6 * problem.emv_scale
    lowest, highest = problem.emv.clip(max=0).sum(), problem.emv.clip(min=0).sum()
    return lowest - margin, highest + margin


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
        problem = archive.problem
        self.edges = tuple(edges or emv_range(problem))
        self.work = 0
        self._archive = archive
        self._problem = with_own_scratch(problem)
        self._saved_for_polishing = 0
        size, rows = problem.columns.shape
        capacity = size + branching.DEPTH_MARGIN + min(2000, 1_000_000 // size)
        self.tree = Tree(
            np.zeros(1, np.int64),
            np.empty((capacity, size), np.int8),
            np.empty((capacity, FACTS)),
            highest_only,
            float(risk_cap + problem.risk_tolerance),
        )
        self._plant(self.edges[0], self.edges[1], -np.inf if problem.is_downside else 0)
        relaxation = remembered(archive, Relaxation, lambda: Relaxation(problem))
        self._lp = relaxation.new_simplex()
        self._scratch = branching.Scratch(
            relaxation.own_variance,
            relaxation.new_plays(),
            np.zeros(size, bool),
            np.zeros(size),
            np.zeros(rows),
        )

    def _plant(self, above: float, up_to: float, height: float) -> None:
        """Make the tree a single root for this band, with a level line."""
        problem, tree = self._problem, self.tree
        tree.size[0] = 0 if problem.is_impossible else 1
        tree.fixed[0] = problem.fixed
        lowest_mean, highest_mean = problem.value.min(), problem.value.max()
        tree.facts[0] = above, up_to, lowest_mean, highest_mean, height, 0, 0

    @property
    def open_nodes(self) -> np.ndarray:
        """The line of facts of each open node."""
        return self.tree.facts[: self.tree.size[0]]

    @property
    def is_closed(self) -> bool:
        """Whether it is proved that nothing is missing in this band."""
        return bool(self.tree.size[0] == 0)

    def advance(self, budget: int, clock: Clock) -> None:
        """Search for so much work, adding finds straight to the archive."""
        self._search(self._archive, budget, clock)

    def take_turn(self, budget: int, clock: Clock) -> Finds:
        """Search on a copy of the archive, so that no band depends on another's pace."""
        own = ThreadCopy(self._archive, self._problem, *self.edges)
        self._search(own, budget, clock)
        self._polish(own, budget, clock)
        return own.finds()

    def search_cores(self, amounts: np.ndarray, clock: Clock) -> Finds:
        """Seek little risk at each amount of EMV, among the least decided projects.

        This proves nothing, and leaves the band unfit for a proof.
        """
        own = ThreadCopy(self._archive, self._problem, *self.edges)
        for amount in amounts:
            emv, risk = own.points.T
            risk_to_beat = risk[np.searchsorted(emv[:-1], amount)]
            # A root that seems nearly closed gets close tangents at once.
            self._plant(amount, np.nextafter(amount, np.inf), 0.999 * risk_to_beat**2)
            self._search(own, 1, clock)
            self._fix_all_but_the_core()
            self._search(own, _CORE_WORK * len(self._lp.x), clock)
        return own.finds()

    def _fix_all_but_the_core(self) -> None:
        """Fix the projects on which the simplex is most decided, in every node."""
        lp = self._lp
        firmness = np.abs(lp.reduced) * (lp.side != 0)
        order = np.argsort(firmness, kind="stable")
        free = order[self._problem.fixed[order] == FREE]
        decided = free[np.count_nonzero(lp.x % 1) + _CORE :]
        self.tree.fixed[: len(self.open_nodes), decided] = lp.x[decided] > 0.5

    def _polish(self, own: Archive, budget: int, clock: Clock) -> None:
        """Give the local search its part of a turn.

        On a long list one portfolio takes longer than that, so the work is saved up.
        """
        self._saved_for_polishing += int(budget * _POLISHING)
        exchanges = self._lp.x.sum() * len(self._lp.x)
        work_for_one = exchanges * (30 + len(self._problem.covariance) // 2)
        if self._saved_for_polishing > work_for_one:
            most = len(own) + (own.limit // 2 - len(own)) // _BANDS
            done = polish_within(own, self._saved_for_polishing, clock, most)
            self._saved_for_polishing = min(self._saved_for_polishing - done, 0)

    def _search(self, archive: Archive, budget: int, clock: Clock) -> None:
        end = self.work + budget
        while self.work < end and not (
            self.is_closed or clock.stopped_by or archive.is_full
        ):
            step = min(SLICE, end - self.work)
            self.work += branching.search(
                self._problem,
                archive.store(16),
                self.tree,
                self._lp,
                self._scratch,
                step,
            )

    def halved(self) -> "Band":
        """Give every second open node to a new band, for another core to work on."""
        other = Band(self._archive, self.edges)
        size = len(self.open_nodes)
        given, kept = size // 2, size - size // 2
        for mine, theirs in (
            (self.tree.fixed, other.tree.fixed),
            (self.tree.facts, other.tree.facts),
        ):
            theirs[:given] = mine[1:size:2]
            mine[:kept] = mine[:size:2].copy()
        other.tree.size[0] = given
        self.tree.size[0] = kept
        return other


def find_any(archive: Archive, clock: Clock) -> bool | None:
    """Put any feasible portfolio into the archive, and say whether one exists.

    Returns None if the clock ran out first. HiGHS takes turns, and guards the proof that
    there is none: where commitments just fail to fit several years' budgets, it shows
    so in seconds, and our search does not.
    """
    band = Band(archive, highest_only=True)
    handover_at, nodes = _HANDOVER, _HIGHS_NODES
    while not (len(archive) or band.is_closed or clock.stopped_by):
        if band.work >= handover_at:
            if decide_by_highs(archive, clock, nodes) is False:
                return False
            handover_at, nodes = 2 * band.work, 2 * nodes
        band.advance(min(SLICE, 20_000 + band.work), clock)
    if len(archive):
        return True
    return False if band.is_closed else None


def lowest_risk_band(archive: Archive) -> Band:
    """Set up the search for the lowest risk, at any EMV."""
    lowest = emv_range(archive.problem)[0]
    return Band(archive, (lowest, np.nextafter(lowest, np.inf)))


def find_ends(archive: Archive, clock: Clock, budget: int = SLICE) -> None:
    """Add the highest EMV and the lowest risk to the archive, as the budget allows."""
    Band(archive, highest_only=True).advance(budget, clock)
    if len(archive):
        lowest_risk_band(archive).advance(budget, clock)


def polish_within(
    archive: Archive, budget: int, clock: Clock, most: float = np.inf
) -> int:
    """Search locally until the archive has `most` points. Returns the work done."""
    # Half the archive is kept for the branch and bound, whose finds are worth more.
    most = min(most, archive.limit // 2)
    done = 0
    while done < budget and not clock.stopped_by and len(archive) < most:
        work = polish(archive, min(budget - done, SLICE))
        if not work:
            break
        done += work
    return done


def _bands_over(archive: Archive) -> list[Band]:
    lowest, highest = emv_range(archive.problem)
    first, last = archive.points[[0, -1], 0]
    inner = np.linspace(first, last, _BANDS + 1)[1:] + archive.problem.emv_tolerance
    return [
        Band(archive, edges)
        for edges in itertools.pairwise([lowest, *np.unique(inner), highest])
    ]


def _primal_heuristic(archive: Archive, clock: Clock, pool: Executor) -> Iterator[None]:
    """Make passes of core searches at ever closer amounts of EMV, while they pay.

    It yields after each pass. No proof needs it, but on 2,000 correlated projects the
    frontier after ten seconds has only 0.6 of its hypervolume without it.
    """
    problem = archive.problem
    is_short = np.count_nonzero(problem.fixed == FREE) <= 2 * _CORE
    if is_short or problem.is_spread or problem.is_simulated:
        return
    archive.merge(Band(archive).search_cores(np.array(emv_range(problem)[:1]), clock))
    first = archive.points[0, 0]
    bands = _bands_over(archive)[:-1]
    count = 1
    while True:
        before = archive.points
        fractions = (np.arange(count) + 0.5) / count
        amounts = [
            np.interp(fractions, [0, 1], np.clip(band.edges, first, before[-1, 0]))
            for band in bands
        ]
        search = partial(Band.search_cores, clock=clock)
        for finds in list(pool.map(search, bands, amounts)):
            archive.merge(finds)
        if hypervolume_share(before, archive.points) > _SETTLED:
            return
        count *= 2
        yield


def _open_nodes(bands: list[Band]) -> np.ndarray:
    return np.concatenate([np.empty((0, FACTS)), *(band.open_nodes for band in bands)])


def _spread_out(bands: list[Band]) -> None:
    """Halve the largest bands until there are enough to keep the cores equally busy."""
    while 0 < len(bands) < _FEWEST_TURNS:
        largest = max(bands, key=lambda band: len(band.open_nodes))
        if len(largest.open_nodes) < 2:
            break
        bands.append(largest.halved())


def prove(
    archive: Archive,
    clock: Clock,
    report: Callable[[float], None],
    work: float = np.inf,
) -> Proof:
    """Complete a frontier of at least one point, and say what is proved.

    The bands take turns, so all improve if time runs out. The turns of one round run
    side by side on all cores, and their finds are pooled at its end in a fixed order.
    `report` is told the fraction of the bands that is closed. The proof is given up
    after the round in which `work` is spent, or half of it with few bands closed.
    """
    with ThreadPoolExecutor(cores.jobs()) as pool:
        passes = _primal_heuristic(archive, clock, pool)
        next(passes, None)
        bands = _bands_over(archive)
        count, budget = len(bands), SLICE // 16
        nodes = _open_nodes(bands)
        spent, is_hopeful = 0, True
        while bands and is_hopeful and not (clock.stopped_by or archive.is_full):
            nodes = _open_nodes(bands)
            done_before = sum(band.work for band in bands)
            turn = partial(Band.take_turn, budget=budget, clock=clock)
            for finds in list(pool.map(turn, bands)):
                archive.merge(finds)
            spent += sum(band.work for band in bands) - done_before
            bands = [band for band in bands if not band.is_closed]
            closed = 1 - len({band.edges for band in bands}) / count
            report(closed)
            is_hopeful = spent < (work if closed >= _HOPEFUL else work / 2)
            _spread_out(bands)
            if bands:
                next(passes, None)
            budget = min(2 * budget, SLICE // 4)
    if archive.is_full:
        # It may have had no room for a find that closed a node in the last round.
        return proof_from(archive, nodes, f"The limit of {archive.limit:,} portfolios")
    return proof_from(archive, _open_nodes(bands), clock.stopped_by)
