"""Branch and bound on the score, (1 − weight) × EMV + weight × downside.

A node says which options must be taken and which may be. It is bounded by the linear
programme, with tail cuts added as they are needed. A node with few options left open is
settled by trying every choice of them at once, screened by the cuts. The same trial of
the options on which the programme is least decided finds good portfolios early.
"""

import heapq
import itertools
import math
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from drill_utils import method
from drill_utils.portfolio.model import Model
from drill_utils.portfolio.scoring import Best, floor_of
from drill_utils.solvers.clock import Clock
from drill_utils.solvers.downside.stand_ins import linear_target, work_of
from drill_utils.solvers.score.rows import Rows
from drill_utils.solvers.score.tails import Tails
from drill_utils.solvers.score.work import EFFORT, Work

if TYPE_CHECKING:
    from drill_utils.solvers.score.relaxation import Relaxation, Relaxed

_CORE = 12
"""So many options are tried in every way at once."""
_RESOLUTION = 1e-7
"""Scores that differ by less than this part of the largest option's money are equal."""
_TRIALS_NEARBY = 6
_PATIENCE = 10
"""A search that has found no portfolio yet may take this many times its effort."""
_STEERING_STEPS = 6


class Forced(NamedTuple):
    """A project, by its row in the assessed table, that must be in or must be out."""

    project: int
    is_in: bool


class _Node(NamedTuple):
    """Ordered so that a heap gives the highest bound first, and then the oldest."""

    minus_bound: float
    number: int
    least: np.ndarray
    most: np.ndarray


@dataclass
class _Question:
    """The options that must and may be taken, and the best portfolio found in them."""

    least: np.ndarray
    most: np.ndarray
    forced: Forced | None
    chosen: np.ndarray | None = None
    emv: float = -math.inf
    cvar: float = -math.inf
    score: float = -math.inf
    open_nodes: list[_Node] = field(default_factory=list)
    unsettled: float = -math.inf
    """The highest bound among the nodes that had to be given up."""


@cache
def _every_choice(count: int) -> np.ndarray:
    """Return the 2^count ways to take or leave so many options, a line each."""
    return (np.arange(2**count)[:, None] >> np.arange(count) & 1).astype(float)


class ScoreSearch:
    """Answers questions on one model. Each starts from all that the others found.

    Searches on the same trials can share their `tails`, whatever their constraints.
    """

    def __init__(
        self, model: Model, tails: Tails | None = None, clock: Clock | None = None
    ) -> None:
        self.model = model
        self.tails = tails or Tails(model)
        self.work = Work(clock or Clock())
        self._emv = model.emv
        self._weight = model.plan.appetite.weight
        self._floor = floor_of(model.plan)
        self._rows = Rows(model)
        self._sizes = np.abs(model.emv) + np.sqrt(model.variance)
        self._money = float(self._sizes.max()) or 1.0
        self._tolerance = _RESOLUTION * self._money
        self._numbers = itertools.count()
        self._found: dict[bytes, tuple[float, float, np.ndarray]] = {}
        """The EMV and downside of each portfolio that met the model's constraints."""
        self._tried: set[bytes] = set()
        self._is_relaxation_stale = True

    def best(
        self,
        known: np.ndarray | None = None,
        effort: float = 1.0,
        forced: Forced | None = None,
    ) -> Best:
        """Find the best portfolio within the effort, and bound the score of any other.

        `known` portfolios are starts, feasible or not.
        """
        size = len(self.model.emv)
        question = _Question(np.zeros(size, bool), np.ones(size, bool), forced)
        starts = np.reshape([] if known is None else known, (-1, size)).astype(bool)
        for start in starts:
            if start.tobytes() not in self._tried and self._rows.allow(start):
                self._try(question, start)
        question = _Question(question.least, question.most, forced)
        if forced is None:
            return self._answer(question, starts, effort)

        is_own = self.model.links.project == forced.project
        row = self._rows.of_project.get(forced.project)
        if not forced.is_in:
            question.most = ~is_own
        elif row is None:
            question.least = is_own
        else:
            usual = self._rows.lower[row]
            self._set_lower(row, 1)
            answer = self._answer(question, starts, effort)
            self._set_lower(row, usual)
            return answer
        return self._answer(question, starts, effort)

    def revalue(self, scale: np.ndarray, shift: np.ndarray) -> None:
        """From here on, take each option's money as `scale × its own + shift`."""
        self._emv = scale * self.model.emv + shift
        self.tails = self.tails.rescaled(scale, shift)
        self._found, self._tried, self._is_relaxation_stale = {}, set(), True

    def score_of(self, chosen: np.ndarray) -> float:
        """Score any portfolio on the trials searched."""
        cvar = self.tails.cut_at(chosen, self.work)[chosen].sum()
        return float(method.score(self._emv[chosen].sum(), cvar, self._weight))

    def recall(self, forced: Forced, answer: Best) -> Best:
        """Improve an earlier answer with whatever later questions have found."""
        project, is_in = forced
        options = np.flatnonzero(self.model.links.project == project)
        for score, emv, cvar, chosen in self._ranked():
            if score <= answer.score:
                break
            if chosen[options].any() == is_in:
                return Best(chosen, emv, cvar, score, max(answer.bound, score))
        return answer

    def _set_lower(self, row: int, lower: float) -> None:
        self._rows.lower[row] = lower
        self._relaxation.update_row(row)

    @cached_property
    def _relaxation(self) -> "Relaxation":
        # Loading HiGHS takes longer than a short list's whole search.
        from drill_utils.solvers.score.relaxation import Relaxation

        return Relaxation(self._rows, self._weight, self._floor, self._money)

    def _ranked(self) -> list[tuple[float, float, float, np.ndarray]]:
        """List the score, EMV, downside and options of the finds, best first."""
        weight = self._weight
        finds = [
            ((1 - weight) * emv + weight * cvar, emv, cvar, chosen)
            for emv, cvar, chosen in self._found.values()
        ]
        return sorted(finds, key=lambda find: (-find[0], -find[1]))

    def _answer(self, question: _Question, starts: np.ndarray, effort: float) -> Best:
        for _, emv, cvar, chosen in self._ranked():
            if self._offer(question, chosen, emv, cvar):
                break
        question.open_nodes = [_Node(-math.inf, -1, question.least, question.most)]
        if self.model.targets:
            self._branch(question, effort / 4)
            if question.open_nodes or question.unsettled > question.score:
                self._steer(question, starts, effort / 2)
            self._branch(question, effort / 4)
        else:
            self._branch(question, effort)
        for _ in range(_PATIENCE):
            if question.chosen is None:
                self._branch(question, effort)

        bounds = [-node.minus_bound for node in question.open_nodes[:1]]
        bound = max([question.unsettled, *bounds])
        if bound <= question.score + self._tolerance:
            bound = question.score
        return Best(question.chosen, question.emv, question.cvar, question.score, bound)

    def _offer(
        self, question: _Question, chosen: np.ndarray, emv: float, cvar: float
    ) -> bool:
        """Keep a portfolio as the answer if it is a better one. Say whether it was."""
        score = float(method.score(emv, cvar, self._weight))
        is_tie = abs(score - question.score) <= self._tolerance / 100
        is_better = emv > question.emv if is_tie else score > question.score
        is_within = (question.least <= chosen).all() and (chosen <= question.most).all()
        if not (is_better and is_within and self._rows.allow(chosen)):
            return False
        question.chosen, question.score = chosen, score
        question.emv, question.cvar = emv, cvar
        return True

    def _try(self, question: _Question, chosen: np.ndarray) -> np.ndarray | None:
        """Judge a portfolio on the trials. Return its cut, unless it misses a target."""
        self._tried.add(chosen.tobytes())
        for target in self.model.targets:
            self.work.done += 40_000 + (4 + chosen.sum()) * self.model.scenarios.count
            if not target.is_met(chosen):
                return None
        cut = self.tails.cut_at(chosen, self.work)
        emv, cvar = float(self._emv[chosen].sum()), float(cut[chosen].sum())
        if cvar >= self._floor:
            self._found[chosen.tobytes()] = emv, cvar, chosen
            self._offer(question, chosen, emv, cvar)
        return cut

    def _try_every_choice(
        self, question: _Question, base: np.ndarray, core: np.ndarray, most: float
    ) -> float:
        """Try the choices of the `core` options, with the rest as in `base`.

        At `most` so many are judged on the trials, in the order of their bounds.
        Returns the highest bound among those that are left.
        """
        rows, weight, rest = self._rows, self._weight, base.copy()
        rest[core] = False
        choices = self._choices_allowed(rest, core)
        if not len(choices):
            return -math.inf
        emv = choices @ self._emv[core] + self._emv[rest].sum()
        middle = rest.astype(float)
        middle[core] = (base[core] + choices.mean(axis=0)) / 2
        cuts = self.tails.tightest(middle, 24, self.work)
        cvar = (cuts[:, core] @ choices.T + (cuts @ rest)[:, None]).min(
            axis=0, initial=np.finfo(float).max / 4
        )
        self.work.done += 50_000 + len(rows.row) * 10 + 100 * len(choices)

        judged = 0
        while True:
            bounds = (1 - weight) * emv + weight * cvar
            is_open = bounds > question.score + self._tolerance
            is_open |= (bounds >= question.score - self._tolerance / 100) & (
                emv > question.emv + self._tolerance
            )
            is_open &= cvar >= self._floor
            if not is_open.any():
                return -math.inf
            choices, emv, cvar = choices[is_open], emv[is_open], cvar[is_open]
            place = int(bounds[is_open].argmax())
            if judged >= most or (judged > _TRIALS_NEARBY and self.work.is_spent):
                return float(bounds[is_open][place])
            chosen = rest.copy()
            chosen[core] = choices[place] > 0
            self.work.done += 40_000 + 40 * len(choices)
            if chosen.tobytes() not in self._tried:
                judged += 1
                cut = self._try(question, chosen)
                if cut is not None:
                    cvar = np.minimum(cvar, choices @ cut[core] + cut @ rest)
            elif chosen.tobytes() in self._found:
                self._offer(question, chosen, *self._found[chosen.tobytes()][:2])
            # Judged once, it leaves the list.
            cvar[place] = emv[place] = -np.finfo(float).max / 4
            if len(choices) == 1:
                return -math.inf
            keep = np.arange(len(choices)) != place
            choices, emv, cvar = choices[keep], emv[keep], cvar[keep]

    def _choices_allowed(self, rest: np.ndarray, core: np.ndarray) -> np.ndarray:
        """List the choices of the `core` options that, with the `rest`, meet the rows."""
        rows = self._rows
        sums, block = rows.sums(rest), rows.columns(core)
        lowest = sums + block.clip(max=0).sum(axis=0)
        highest = sums + block.clip(min=0).sum(axis=0)
        choices = _every_choice(len(core))
        if ((highest < rows.lower) | (lowest > rows.upper)).any():
            return choices[:0]
        for row in np.flatnonzero((lowest < rows.lower) | (highest > rows.upper)):
            totals = choices @ block[:, row] + sums[row]
            self.work.done += 8000 + 20 * len(choices)
            choices = choices[(rows.lower[row] <= totals) & (totals <= rows.upper[row])]
        return choices

    def _relax(self, question: _Question, node: _Node, rounds: int) -> "Relaxed | None":
        """Bound a node, adding cuts while they could matter. None if it is empty."""
        relaxation = self._relaxation
        if self._is_relaxation_stale:
            start = next((find[-1] for find in self._ranked()), self._emv > 0)
            relaxation.start(self._emv, self.tails.cut_at(start, self.work))
            self._is_relaxation_stale = False
        relaxation.restrict(node.least, node.most)
        for done in itertools.count(1):
            relaxed = relaxation.solve(self.work)
            if relaxed is None or relaxed.bound <= question.score + self._tolerance:
                return None
            if done >= rounds or self.work.is_spent:
                break
            room = min(relaxed.bound - question.score, 0.01 * abs(relaxed.bound))
            allowed = max(room / 20, self._tolerance) / max(self._weight, 1e-3)
            enough = max(relaxed.cvar - allowed, self._floor - self._tolerance)
            cuts = self.tails.tightest(relaxed.fractions, 3, self.work)
            cuts = cuts[cuts @ relaxed.fractions < enough]
            if not len(cuts):
                cuts = self.tails.cut_at(relaxed.fractions, self.work)[None]
                if cuts[0] @ relaxed.fractions >= enough:
                    break
            for cut in cuts:
                relaxation.add_cut(cut)
        return relaxed

    def _branch(self, question: _Question, effort: float) -> None:
        """Dive from the open node of the highest bound, again and again."""
        self.work.allow(effort)
        nodes = question.open_nodes
        while nodes and not self.work.is_spent:
            node: _Node | None = heapq.heappop(nodes)
            while node is not None:
                if -node.minus_bound <= question.score + self._tolerance:
                    break
                if self.work.is_spent:
                    heapq.heappush(nodes, node)
                    break
                node = self._split(question, node)

    def _split(self, question: _Question, node: _Node) -> _Node | None:
        """Settle a node, or split it on one option and return the likelier half."""
        bound, least, most = -node.minus_bound, node.least, node.most
        if np.count_nonzero(most & ~least) > _CORE:
            try:
                relaxed = self._relax(question, node, 500 if node.number < 0 else 3)
            except ArithmeticError:
                question.unsettled = max(question.unsettled, bound)
                return None
            if relaxed is None:
                return None
            bound, fractions = min(bound, relaxed.bound), relaxed.fractions
            doubt = np.minimum(fractions, 1 - fractions).round(6)
            rounded, free = fractions > 0.5, np.flatnonzero(most & ~least)
            order = free[np.lexsort((relaxed.reduced[free], -doubt[free]))]
            self._try_every_choice(question, rounded, order[:_CORE], _TRIALS_NEARBY)

            # An option whose reversal alone would cost more than is left is decided.
            room = relaxed.bound - question.score + self._tolerance
            is_decided = (relaxed.reduced > room) & (doubt == 0) & most & ~least
            least, most = (
                least | (is_decided & rounded),
                most & ~(is_decided & ~rounded),
            )

        free = np.flatnonzero(most & ~least)
        if len(free) <= _CORE:
            left = self._try_every_choice(question, least, free, math.inf)
            if left > -math.inf:
                again = _Node(-min(left, bound), next(self._numbers), least, most)
                heapq.heappush(question.open_nodes, again)
            return None

        option = free[((doubt + 1e-9) * (self._sizes + self._tolerance))[free].argmax()]
        is_option = np.arange(len(least)) == option
        taken = _Node(-bound, next(self._numbers), least | is_option, most)
        left_out = _Node(-bound, next(self._numbers), least, most & ~is_option)
        if rounded[option]:
            heapq.heappush(question.open_nodes, left_out)
            return taken
        heapq.heappush(question.open_nodes, taken)
        return left_out

    def _steer(self, question: _Question, starts: np.ndarray, effort: float) -> None:
        """Seek portfolios that meet the chance targets, with linear stand-ins for them.

        The linear programme knows little of a chance, so left alone it would offer
        one portfolio after another that misses it. No bound rests on a stand-in.
        """
        model, rows = self.model, []
        near = question.chosen
        if near is None:
            near = starts[0] if len(starts) else question.least
        for _ in range(_STEERING_STEPS):
            if effort <= 0 or self.work.clock.stopped_by:
                break
            rows += [linear_target(model, target, near) for target in model.targets]
            linear = replace(model.under([*model.constraints, *rows]), emv=self._emv)
            guide = ScoreSearch(linear, self.tails, self.work.clock)
            found = guide.best(near, effort / 3, question.forced).chosen
            effort -= (guide.work.done + work_of(model)) / EFFORT
            if found is None or (found == near).all():
                break
            near = found
            if self._try(question, found) is not None:
                rows = []


def best_score(
    model: Model,
    known: np.ndarray | None = None,
    *,
    effort: float = 1.0,
    clock: Clock | None = None,
) -> Best:
    """Find the portfolio that the model's appetite for risk would choose.

    `known` holds portfolios to start from, feasible or not. `effort` is counted work:
    a unit takes about a second, and a search that proves its answer ends sooner.
    """
    return ScoreSearch(model, clock=clock).best(known, effort)
