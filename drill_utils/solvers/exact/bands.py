"""Driving the branch and bound: bands of EMV, budgets of work, cores, and the handover to HiGHS.

Budgets are counted in arithmetic steps, not seconds, so that a search repeats exactly on any machine.
"""

import itertools
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from functools import partial
from weakref import WeakKeyDictionary

import numpy as np

from drill_utils import cores
from drill_utils.method.metrics import hypervolume_share
from drill_utils.portfolio.front import Proof
from drill_utils.solvers.archive import Archive, Excerpt, Finds
from drill_utils.solvers.clock import Clock
from drill_utils.solvers.exact import branching
from drill_utils.solvers.exact.linear.relaxation import Relaxation
from drill_utils.solvers.exact.proof import proof_from
from drill_utils.solvers.exact.tree import EMV_ABOVE, EMV_UP_TO, FACTS, Tree
from drill_utils.solvers.genetic.local_search import polish
from drill_utils.solvers.problem import FREE, Problem, with_own_scratch

SLICE = 60_000_000
"""The work between two looks at the clock, some tens of milliseconds."""
HANDOVER = 400 * SLICE
"""The work on one band after which HiGHS has its first turn, of `_HIGHS_NODES`. Both then keep doubling."""
_HIGHS_NODES = 4000
_BANDS = 24
_FEWEST_TURNS = 8
_CORE = 40
_DIVE = 5000
"""A dive leaves `_CORE` projects free, and gets this much work for each project of the list."""
_SETTLED = 0.999
"""The share of its hypervolume that a front had before a pass of dives, from which no more passes are made."""
_POLISHING = 0.25
"""The most work that a turn gives to local search, as a share of that for the branch and bound."""
_RELAXATIONS: WeakKeyDictionary[Archive, Relaxation] = WeakKeyDictionary()


def emv_range(problem: Problem) -> tuple[float, float]:
    margin = 1e-6 * problem.emv_scale
    return problem.emv.clip(max=0).sum() - margin, problem.emv.clip(
        min=0
    ).sum() + margin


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
        problem, self._archive, self.work, self._credit = archive.problem, archive, 0, 0
        self._problem, self.edges = (
            with_own_scratch(problem),
            tuple(edges or emv_range(problem)),
        )
        self.handover_at, self._highs_nodes = HANDOVER, _HIGHS_NODES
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
        if archive not in _RELAXATIONS:
            _RELAXATIONS[archive] = Relaxation(problem)
        relaxation = _RELAXATIONS[archive]
        self._lp = relaxation.new_simplex()
        self._scratch = branching.Scratch(
            relaxation.own_variance,
            relaxation.new_plays(),
            np.zeros(size, bool),
            np.zeros(size),
            np.zeros(rows),
        )

    def _plant(self, above: float, up_to: float, height: float) -> None:
        problem, tree = self._problem, self.tree
        tree.size[0], tree.fixed[0] = not problem.is_impossible, problem.fixed
        tree.facts[0] = (
            above,
            up_to,
            problem.value.min(),
            problem.value.max(),
            height,
            0,
            0,
        )

    @property
    def open_nodes(self) -> np.ndarray:
        return self.tree.facts[: self.tree.size[0]]

    @property
    def is_closed(self) -> bool:
        return bool(self.tree.size[0] == 0)

    def advance(self, budget: int, clock: Clock) -> None:
        self._search(self._archive, budget, clock)

    def take_turn(self, budget: int, clock: Clock) -> Finds:
        """Work on a copy of the archive, so that what one band does cannot depend on how far another has come."""
        own = Excerpt(self._archive, self._problem, *self.edges)
        self._search(own, budget, clock)
        self._polish(own, budget, clock)
        return own.finds()

    def dive(self, amounts: np.ndarray, clock: Clock) -> Finds:
        """For each amount of EMV, seek little risk among the few projects on which the simplex is least decided.

        This proves nothing, and leaves the band unfit for a proof.
        """
        own = Excerpt(self._archive, self._problem, *self.edges)
        for amount in amounts:
            emv, risk = own.points.T
            # A root that seems nearly closed gets close tangents at once.
            self._plant(
                amount,
                np.nextafter(amount, np.inf),
                0.999 * risk[np.searchsorted(emv[:-1], amount)] ** 2,
            )
            self._search(own, 1, clock)
            fixed = self.tree.fixed[: len(self.open_nodes)]
            decided = np.argsort(
                np.abs(self._lp.reduced) * (self._lp.side != 0), kind="stable"
            )
            decided = decided[self._problem.fixed[decided] == FREE][
                np.count_nonzero(self._lp.x % 1) + _CORE :
            ]
            fixed[:, decided] = self._lp.x[decided] > 0.5
            self._search(own, _DIVE * len(self._lp.x), clock)
        return own.finds()

    def _polish(self, own: Archive, budget: int, clock: Clock) -> None:
        """On a long list one portfolio takes longer than a turn to explore, so the work is saved up for it."""
        size, self._credit = len(self._lp.x), self._credit + int(budget * _POLISHING)
        if self._credit > self._lp.x.sum() * size * (
            30 + len(self._problem.covariance) // 2
        ):
            most = len(own) + (own.limit // 2 - len(own)) // _BANDS
            self._credit = min(
                self._credit - polish_within(own, self._credit, clock, most), 0
            )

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
        other, tree, size = (
            Band(self._archive, self.edges),
            self.tree,
            len(self.open_nodes),
        )
        for mine, theirs in (
            (tree.fixed, other.tree.fixed),
            (tree.facts, other.tree.facts),
        ):
            theirs[: size // 2], mine[: size - size // 2] = (
                mine[1:size:2],
                mine[:size:2].copy(),
            )
        other.tree.size[0], tree.size[0] = size // 2, size - size // 2
        return other

    def hand_over_if_due(self, clock: Clock) -> None:
        """Neither search is always the faster, so on a band that stays open they take turns.

        HiGHS knows nothing of simulated years, and with a variable for each covariance it is far the slower.
        """
        is_apt = not (self._problem.is_simulated or len(self._problem.covariance))
        if is_apt and self.work >= self.handover_at and not clock.stopped_by:
            self.hand_over(clock, self._highs_nodes)
            self.handover_at, self._highs_nodes = 2 * self.work, 2 * self._highs_nodes

    def advance_or_hand_over(self, budget: int, clock: Clock) -> None:
        self.hand_over_if_due(clock)
        self.advance(budget, clock)

    def hand_over(self, clock: Clock, effort: int) -> None:
        from drill_utils.solvers.exact.milp import Milp, close_band

        tree, nodes = self.tree, self.open_nodes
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


def polish_within(
    archive: Archive, budget: int, clock: Clock, most: float = np.inf
) -> int:
    """Local search, until the archive has at `most` so many points. Returns the work done."""
    done, work = 0, 1
    # Half the archive is kept for the branch and bound, whose finds are worth more.
    while (
        work
        and done < budget
        and not clock.stopped_by
        and len(archive) < min(most, archive.limit // 2)
    ):
        done += (work := polish(archive, min(budget - done, SLICE)))
    return done


def _bands_over(archive: Archive) -> list[Band]:
    lowest, highest = emv_range(archive.problem)
    first, last = archive.points[[0, -1], 0]
    inner = np.linspace(first, last, _BANDS + 1)[1:] + archive.problem.emv_tolerance
    return [
        Band(archive, edges)
        for edges in itertools.pairwise([lowest, *np.unique(inner), highest])
    ]


def _sketch(archive: Archive, clock: Clock, pool: Executor) -> Iterator[None]:
    """Passes of dives at ever closer amounts of EMV, for as long as they pay. A good front makes a short proof."""
    problem = archive.problem
    if (
        np.count_nonzero(problem.fixed == FREE) <= 2 * _CORE
        or problem.is_spread
        or problem.is_simulated
    ):
        return
    archive.merge(Band(archive).dive(np.array(emv_range(problem)[:1]), clock))
    first, bands, count = archive.points[0, 0], _bands_over(archive)[:-1], 1
    while True:
        before, shares = archive.points, (np.arange(count) + 0.5) / count
        amounts = [
            np.interp(shares, [0, 1], np.clip(band.edges, first, before[-1, 0]))
            for band in bands
        ]
        for finds in list(pool.map(partial(Band.dive, clock=clock), bands, amounts)):
            archive.merge(finds)
        if hypervolume_share(before, archive.points) > _SETTLED:
            return
        count *= 2
        yield


def _open_nodes(bands: list[Band]) -> np.ndarray:
    return np.concatenate([np.empty((0, FACTS)), *(band.open_nodes for band in bands)])


def _spread_out(bands: list[Band]) -> None:
    """Halve the bands with the most open nodes until there are enough to keep the cores equally busy."""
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
    """Complete a front of at least one point. The bands take turns, so all improve if time runs out.

    The turns of one round run side by side on all cores. Their finds are pooled at its end, in a fixed order.
    `report` is told the share of the bands that is closed. It gives up after the round in which `work` is spent.
    """
    with ThreadPoolExecutor(cores.jobs()) as pool:
        next(passes := _sketch(archive, clock, pool), None)
        count, budget = len(bands := _bands_over(archive)), SLICE // 16
        nodes = _open_nodes(bands)
        while bands and work > 0 and not (clock.stopped_by or archive.is_full):
            work, nodes = work + sum(band.work for band in bands), _open_nodes(bands)
            for finds in list(
                pool.map(partial(Band.take_turn, budget=budget, clock=clock), bands)
            ):
                archive.merge(finds)
            work -= sum(band.work for band in bands)
            for band in bands:
                band.hand_over_if_due(clock)
            bands = [band for band in bands if not band.is_closed]
            report(1 - len({band.edges for band in bands}) / count)
            _spread_out(bands)
            if bands:
                next(passes, None)
            budget = min(2 * budget, SLICE // 4)
    if (
        archive.is_full
    ):  # It may have had no room for a find that closed a node in the last round.
        return proof_from(archive, nodes, f"The limit of {archive.limit:,} portfolios")
    return proof_from(archive, _open_nodes(bands), clock.stopped_by)
