"""The search for the highest score, (1 − weight) × EMV + weight × downside.

A branch and bound gives the bound, and proves most answers. Where it does not end soon,
three heuristics give it better portfolios to beat. No bound rests on any of them.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from drill_utils.portfolio.model import Model
from drill_utils.portfolio.scoring import Best
from drill_utils.solvers.clock import Clock
from drill_utils.solvers.downside.stand_ins import linear_cvar, linear_target, work_of
from drill_utils.solvers.score.judge import CORE, Find, Judge, Question
from drill_utils.solvers.score.relaxation import Relaxation, Relaxed
from drill_utils.solvers.score.rows import Rows
from drill_utils.solvers.score.short_lists import SHORT_LIST, prove_best
from drill_utils.solvers.score.tails import Tails
from drill_utils.solvers.score.tree import Tree
from drill_utils.solvers.score.work import Work

_COMPILED_TRIES = 3
"""The compiled search is tried no more once it has failed so often in a row."""
_MOST_COMPILED = 0.2
"""It gets twice a question's effort up to this, since it proves all or nothing."""
_PATIENCE = 3.0
"""The further effort for a question to which no answer has been found yet."""
_MOST_DIVING = 0.4
_STEERING_STEPS = 6
_RELEASED = 6
"""So many of a portfolio's options are given up when a part of it is rebuilt."""
_NARROWED = (140, 200, 260)
"""The options left open in each of HiGHS's searches with whole projects."""
_EFFORT_TO_NARROW = 0.25
_CLOSE_ENOUGH = 0.004


class Forced(NamedTuple):
    """A project, by its row in the assessed table, that must be in or must be out."""

    project: int
    is_in: bool


def _answer(find: Find | None, bound: float) -> Best:
    if find is None:
        return Best(None, -math.inf, -math.inf, -math.inf, bound)
    return Best(*find, max(bound, find.score))


class ScoreSearch:
    """Answers questions on one model. Each starts from all that the others found.

    Searches on the same trials can share their `tails`, whatever their constraints.
    """

    def __init__(
        self, model: Model, tails: Tails | None = None, clock: Clock | None = None
    ) -> None:
        self.model, self.work = model, Work(clock or Clock())
        self._rows = Rows(model)
        self._judge = Judge(model, self._rows, tails or Tails(model), self.work)
        self._relaxation = Relaxation(self._judge)
        is_short = CORE < len(model.emv) <= SHORT_LIST
        # At a weight of 1 scores often tie, and it would not prefer the higher EMV.
        is_apt = is_short and model.plan.appetite.weight < 1
        self._compiled_tries = _COMPILED_TRIES if is_apt else 0

    @property
    def tails(self) -> Tails:
        """The cuts made so far."""
        return self._judge.tails

    @property
    def finds(self) -> np.ndarray:
        """Every feasible portfolio met so far, a line each, the best first."""
        found = [find.chosen for find in self._judge.ranked()]
        return np.reshape(found, (-1, len(self.model.emv))).astype(bool)

    def revalue(self, scale: np.ndarray, shift: np.ndarray) -> None:
        """From here on, take each option's money as `scale × its own + shift`."""
        emv = scale * self.model.emv + shift
        self._judge.start_again(emv, self.tails.rescaled(scale, shift))
        self._relaxation.start_again()

    def score_of(self, chosen: np.ndarray) -> float:
        """Score any portfolio, feasible or not, on the trials searched."""
        cvar = self.tails.cut_at(chosen, self.work)[chosen].sum()
        return float(self._judge.score(self._judge.emv[chosen].sum(), cvar))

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
        starts = np.reshape([] if known is None else known, (-1, size)).astype(bool)
        least, most = np.zeros(size, bool), np.ones(size, bool)
        for start in starts:
            self._judge.consider(Question(least, most), start)
        if forced is None:
            return self._search(Question(least, most), starts, effort, forced)
        is_own = self.model.links.project == forced.project
        if not forced.is_in:
            return self._search(Question(least, ~is_own), starts, effort, forced)
        if forced.project not in self._rows.of_project:
            return self._search(Question(is_own, most), starts, effort, forced)
        with self._relaxation.requiring(self._rows.of_project[forced.project]):
            return self._search(Question(least, most), starts, effort, forced)

    def recall(self, forced: Forced, answer: Best) -> Best:
        """Improve an earlier answer with whatever later questions have found."""
        is_own = self.model.links.project == forced.project
        for find in self._judge.ranked():
            if find.score <= answer.score:
                break
            if find.chosen[is_own].any() == forced.is_in:
                return _answer(find, answer.bound)
        return answer

    def _search(
        self,
        question: Question,
        starts: np.ndarray,
        effort: float,
        forced: Forced | None,
    ) -> Best:
        judge, work = self._judge, self.work
        for find in judge.ranked():
            if judge.offer(question, find):
                break
        if self._is_proved_by_compiled_search(question, effort, forced):
            return _answer(question.best, -math.inf)
        end = work.effort_done + effort
        if not len(judge.tails.cuts):
            judge.tails.cut_at(judge.emv > 0, work)
        # With one choice forced, the cuts of the questions before are nearly enough.
        rounds = 500 if forced is None else 3
        tree = Tree(question, judge, self._relaxation, rounds)
        tree.dive(min(effort / 3, _MOST_DIVING))
        is_affordable = end - work.effort_done > effort / 3
        if forced and tree.root and is_affordable and not tree.is_closed:
            self._rebuild_part(question, tree.root, effort / 3)
        if self.model.targets and not tree.is_closed:
            self._steer(question, starts, effort / 2, forced)
        elif tree.root:
            self._narrow(question, tree, tree.root, end - effort / 4)
        tree.tighten(end - work.effort_done)
        patience = work.effort_done + _PATIENCE
        while question.best is None and tree.has_nodes:
            if work.effort_done > patience or work.clock.stopped_by:
                break
            tree.dive(0.002)
        return _answer(question.best, tree.bound)

    def _is_proved_by_compiled_search(
        self, question: Question, effort: float, forced: Forced | None
    ) -> bool:
        if not self._compiled_tries:
            return False
        needed = None
        if forced and forced.is_in:
            needed = self.model.links.project == forced.project
        effort = min(2 * effort, _MOST_COMPILED)
        is_proved = prove_best(self.model, self._judge, question, needed, effort)
        self._compiled_tries = (
            _COMPILED_TRIES if is_proved else self._compiled_tries - 1
        )
        return is_proved

    def _rebuild_part(self, question: Question, root: Relaxed, effort: float) -> None:
        """Keep most of the best find, and search among the rest.

        The options given up are those that the linear programme wants least.
        """
        finds = self._judge.ranked()
        if not finds:
            return
        least = (finds[0].chosen | question.least) & question.most
        held = np.flatnonzero(least & ~question.least)
        wanted = root.fractions[held].round(6)
        firmness = np.where(wanted > 0.5, 1, -1) * root.reduced[held]
        least[held[np.lexsort((firmness, wanted))[:_RELEASED]]] = False
        part = Question(least, question.most, question.best)
        Tree(part, self._judge, self._relaxation, 1).dive(effort)
        question.best = part.best

    def _narrow(
        self, question: Question, tree: Tree, root: Relaxed, end: float
    ) -> None:
        """Let HiGHS search the least decided options, with the others fixed.

        It packs several budgets at once far better than a dive does.
        """
        rounded = root.fractions > 0.5
        for count in _NARROWED:
            if end - self.work.effort_done < _EFFORT_TO_NARROW:
                break
            if tree.bound - question.score <= _CLOSE_ENOUGH * abs(tree.bound):
                break
            if tree.is_closed or self.work.clock.stopped_by:
                break
            near = rounded if question.best is None else question.best.chosen
            is_free = (np.abs(root.fractions - rounded) > 1e-6) | (near != rounded)
            is_free[np.argsort(root.reduced, kind="stable")[:count]] = True
            least = (rounded & ~is_free) | question.least
            most = (rounded | is_free) & question.most
            downside = linear_cvar(self.model, near)
            self.work.done += 2 * work_of(self.model)
            found = self._relaxation.whole_optimum(least, most, downside)
            if found is not None:
                self._judge.consider(question, found)

    def _steer(
        self,
        question: Question,
        starts: np.ndarray,
        effort: float,
        forced: Forced | None,
    ) -> None:
        """Seek portfolios that meet the chance targets, with linear stand-ins for them.

        The linear programme knows little of a chance, so left alone it would offer
        one portfolio after another that misses it.
        """
        model, judge, rows = self.model, self._judge, []
        near = starts[0] if len(starts) else question.least
        if question.best is not None:
            near = question.best.chosen
        end = self.work.effort_done + effort
        for _ in range(_STEERING_STEPS):
            is_spent = self.work.effort_done >= end and question.best is not None
            if is_spent or self.work.clock.stopped_by:
                break
            # The rows of a portfolio that failed stay, so that it is not found again.
            rows += [linear_target(model, target, near) for target in model.targets]
            linear = replace(model.under([*model.constraints, *rows]), emv=judge.emv)
            guide = ScoreSearch(linear, self.tails, self.work.clock)
            found = guide.best(near, effort / 3, forced).chosen
            self.work.done += guide.work.done + work_of(model)
            if found is None or (found == near).all():
                break
            near = found
            judge.consider(question, found)
            if judge.meets_targets(found):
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
