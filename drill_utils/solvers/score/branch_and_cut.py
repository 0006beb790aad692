"""Branch and cut for one question.

A node says which options must be taken and which may be. It is bounded by the linear
programme, with tail cuts added as they are needed. A node with few options left open is
settled by trying every choice of them. The same trial, on the options about which the
programme is least decided, finds good portfolios long before that.
"""

import heapq
import itertools
import math
from typing import NamedTuple

import numpy as np

from drill_utils.solvers.score.cutting_planes import LinearProgramme, Relaxed
from drill_utils.solvers.score.evaluator import CORE, FEW, Evaluator, Question

_ROUNDS_DEPTH_FIRST, _ROUNDS_BEST_FIRST = 3, 6
"""A node's programme is solved at most this often, with more cuts each time."""
_PULL = 0.2
"""The programme's optimum jumps about, so new cuts are made at a running mean of it."""
_TRY_EVERY = 8


class _Node(NamedTuple):
    """Ordered so that a heap gives the highest bound first, and then the oldest."""

    minus_bound: float
    number: int
    least: np.ndarray
    most: np.ndarray
    centre: np.ndarray | None
    """Fractions near the node's true optimum, toward which new cuts are drawn."""


class BranchAndCut:
    """The nodes that are still open, with the question's best answer to prune them."""

    def __init__(
        self,
        question: Question,
        evaluator: Evaluator,
        lp: LinearProgramme,
        root_rounds: int,
    ) -> None:
        self._question, self._evaluator, self._lp = question, evaluator, lp
        self._root_rounds, self._numbers = root_rounds, itertools.count()
        self._centre: np.ndarray | None = None
        self._nodes = [self._node(math.inf, question.least, question.most)]
        self._given_up, self._splits = -math.inf, 0
        self.root: Relaxed | None = None
        """The optimum of the linear programme for the whole question."""

    def _node(self, bound: float, least: np.ndarray, most: np.ndarray) -> _Node:
        return _Node(-bound, next(self._numbers), least, most, self._centre)

    def _is_beaten(self, bound: float) -> bool:
        return bound <= self._question.score + self._evaluator.tolerance

    @property
    def bound(self) -> float:
        """The most that any answer to the question could score."""
        bound = self._given_up
        if self._nodes:
            bound = max(bound, -self._nodes[0].minus_bound)
        return self._question.score if self._is_beaten(bound) else bound

    @property
    def is_closed(self) -> bool:
        """Whether the best answer is proved, or it is proved that there is none."""
        return self.bound <= self._question.score

    @property
    def has_nodes(self) -> bool:
        """Whether there is anything left to search."""
        return bool(self._nodes)

    def depth_first(self, effort: float) -> None:
        """Go down to a leaf from the open node of the highest bound, again and again."""
        work = self._evaluator.work
        work.allow(effort)
        while self._nodes and not work.is_spent:
            node: _Node | None = heapq.heappop(self._nodes)
            while node is not None and not self._is_beaten(-node.minus_bound):
                node = self._split(node, is_deepening=True)
                if node is not None and work.is_spent:
                    heapq.heappush(self._nodes, node)
                    return

    def best_first(self, effort: float) -> None:
        """Split the node of the highest bound, again and again."""
        work = self._evaluator.work
        work.allow(effort)
        while self._nodes and not (work.is_spent or self.is_closed):
            half = self._split(heapq.heappop(self._nodes), is_deepening=False)
            if half is not None:
                heapq.heappush(self._nodes, half)

    def _split(self, node: _Node, *, is_deepening: bool) -> _Node | None:
        """Settle a node, or split it on one option and return the likelier half."""
        bound, least, most = -node.minus_bound, node.least, node.most
        if np.count_nonzero(most & ~least) <= CORE:
            self._settle(bound, least, most)
            return None
        rounds = _ROUNDS_DEPTH_FIRST if is_deepening else _ROUNDS_BEST_FIRST
        try:
            relaxed = self._relax(node, rounds if node.number else self._root_rounds)
        except ArithmeticError:
            self._given_up = max(self._given_up, bound)
            return None
        if relaxed is None:
            return None
        if node.number == 0:
            self.root = relaxed
        bound, rounded = min(bound, relaxed.bound), relaxed.fractions > 0.5
        doubt = np.abs(relaxed.fractions - rounded).round(6)
        self._splits += 1
        if is_deepening or self._splits % _TRY_EVERY == 0:
            self._try_near(node, relaxed)

        # An option whose reversal alone would cost more than is left is decided.
        room = relaxed.bound - self._question.score + self._evaluator.tolerance
        is_decided = (relaxed.reduced > room) & (doubt == 0) & most & ~least
        least = least | (is_decided & rounded)
        most = most & ~(is_decided & ~rounded)
        free = np.flatnonzero(most & ~least)
        if len(free) <= CORE:
            self._settle(bound, least, most)
            return None

        stakes = (doubt + 1e-9) * (self._evaluator.sizes + self._evaluator.tolerance)
        option = free[stakes[free].argmax()]
        is_option = np.arange(len(least)) == option
        likelier = self._node(bound, least | is_option, most)
        other = self._node(bound, least, most & ~is_option)
        if not rounded[option]:
            likelier, other = other, likelier
        heapq.heappush(self._nodes, other)
        return likelier

    def _settle(self, bound: float, least: np.ndarray, most: np.ndarray) -> None:
        """Try all that a node holds. If the work runs out first, it stays open."""
        free = np.flatnonzero(most & ~least)
        left = self._evaluator.try_every_choice(self._question, least, free, math.inf)
        if left > -math.inf:
            heapq.heappush(self._nodes, self._node(min(left, bound), least, most))

    def _try_near(self, node: _Node, relaxed: Relaxed) -> None:
        """Seek a good portfolio among a few options that the programme would change.

        Where the question rules out the best find, its answer will still resemble
        that, so the root starts there. Other nodes start from the rounded fractions.
        """
        base = relaxed.fractions > 0.5
        finds = self._evaluator.ranked() if node.number == 0 else []
        if finds and finds[0].score > self._question.score:
            base = (finds[0].chosen | node.least) & node.most
        free = np.flatnonzero(node.most & ~node.least)
        distance = np.abs(relaxed.fractions - base).round(6)
        order = free[np.lexsort((relaxed.reduced[free], -distance[free]))]
        self._evaluator.try_every_choice(self._question, base, order[:CORE], FEW)

    def _relax(self, node: _Node, rounds: int) -> Relaxed | None:
        """Bound a node, adding cuts while they could matter. None if it can go."""
        evaluator, lp = self._evaluator, self._lp
        lp.restrict(node.least, node.most)
        if node.centre is not None:
            self._centre = node.centre.clip(node.least, node.most)
        while True:
            relaxed = lp.solve()
            if relaxed is None or self._is_beaten(relaxed.bound):
                return None
            rounds -= 1
            if not rounds or evaluator.work.is_spent:
                return relaxed
            cuts = self._violated_cuts(relaxed)
            if not len(cuts):
                return relaxed
            for cut in cuts:
                lp.add_cut(cut)

    def _violated_cuts(self, relaxed: Relaxed) -> np.ndarray:
        """Find cuts that would close a part of the gap: old ones, or a new one."""
        evaluator, fractions = self._evaluator, relaxed.fractions
        gap = min(relaxed.bound - self._question.score, 0.01 * abs(relaxed.bound))
        allowed = max(gap / 15, evaluator.tolerance) / max(evaluator.weight, 1e-3)
        enough = max(relaxed.cvar - allowed, evaluator.floor - evaluator.tolerance)
        centre = fractions if self._centre is None else self._centre
        self._centre = centre + _PULL * (fractions - centre)
        cuts = evaluator.tails.tightest(fractions, 3, evaluator.work)
        if cuts[0] @ fractions >= enough and centre is not fractions:
            cuts = evaluator.tails.cut_at(self._centre, evaluator.work)[None]
        if cuts[0] @ fractions >= enough:
            cuts = evaluator.tails.cut_at(fractions, evaluator.work)[None]
        return np.asarray(cuts[cuts @ fractions < enough])
