"""The search for the highest score, (1 − weight) × EMV + weight × downside.

A short list goes first to the compiled search. Otherwise a branch and cut gives the
bound. Where that does not end soon, three primal heuristics give it better portfolios
to beat. No bound rests on any of them.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from drill_utils.portfolio.model import Model
from drill_utils.portfolio.scoring import Best
from drill_utils.solvers.clock import Clock
from drill_utils.solvers.downside.surrogates import linear_cvar, linear_target, work_of
from drill_utils.solvers.score.branch_and_cut import BranchAndCut
from drill_utils.solvers.score.cutting_planes import LinearProgramme, Relaxed
from drill_utils.solvers.score.evaluator import CORE, Evaluator, Find, Question
from drill_utils.solvers.score.short_lists import SHORT_LIST, prove_best
from drill_utils.solvers.score.sparse_rows import Rows
from drill_utils.solvers.score.tails import Tails
from drill_utils.solvers.score.work import Work

_COMPILED_TRIES = 3
"""The compiled search is tried no more once it has failed so often in a row."""
_MOST_COMPILED = 0.2
"""It gets twice a question's effort up to this, since it proves all or nothing."""
_PATIENCE = 3.0
"""The further effort for a question to which no answer has been found yet."""
_MOST_DEPTH_FIRST = 0.4
_SURROGATE_STEPS = 6
_RELEASED = 6
"""So many of a portfolio's options are given up to search its neighbourhood."""
_CORE_SIZES = (140, 200, 260)
"""The options left open in each of HiGHS's searches with whole projects."""
_EFFORT_FOR_A_CORE = 0.25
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
        self._evaluator = Evaluator(model, self._rows, tails or Tails(model), self.work)
        self._lp = LinearProgramme(self._evaluator)
        is_short = CORE < len(model.emv) <= SHORT_LIST
        # At a weight of 1 scores often tie, and it would not prefer the higher EMV.
        is_apt = is_short and model.plan.appetite.weight < 1
        self._compiled_tries = _COMPILED_TRIES if is_apt else 0

    @property
    def tails(self) -> Tails:
        """The cuts made so far."""
        return self._evaluator.tails

    @property
    def finds(self) -> np.ndarray:
        """Every feasible portfolio met so far, a line each, the best first."""
        found = [find.chosen for find in self._evaluator.ranked()]
        return np.reshape(found, (-1, len(self.model.emv))).astype(bool)

    def revalue(self, scale: np.ndarray, shift: np.ndarray) -> None:
        """From here on, take each option's money as `scale × its own + shift`."""
        emv = scale * self.model.emv + shift
        self._evaluator.start_again(emv, self.tails.rescaled(scale, shift))
        self._lp.start_again()

    def score_of(self, chosen: np.ndarray) -> float:
        """Score any portfolio, feasible or not, on the trials searched."""
        cvar = self.tails.cut_at(chosen, self.work)[chosen].sum()
        return float(self._evaluator.score(self._evaluator.emv[chosen].sum(), cvar))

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
            self._evaluator.consider(Question(least, most), start)
        if forced is None:
            return self._search(Question(least, most), starts, effort, forced)
        is_own = self.model.links.project == forced.project
        if not forced.is_in:
            return self._search(Question(least, ~is_own), starts, effort, forced)
        if forced.project not in self._rows.of_project:
            return self._search(Question(is_own, most), starts, effort, forced)
        with self._lp.requiring(self._rows.of_project[forced.project]):
            return self._search(Question(least, most), starts, effort, forced)

    def recall(self, forced: Forced, answer: Best) -> Best:
        """Improve an earlier answer with whatever later questions have found."""
        is_own = self.model.links.project == forced.project
        for find in self._evaluator.ranked():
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
        evaluator, work = self._evaluator, self.work
        for find in evaluator.ranked():
            if evaluator.offer(question, find):
                break
        if self._is_proved_by_compiled_search(question, effort, forced):
            return _answer(question.best, -math.inf)
        end = work.effort_done + effort
        if not len(evaluator.tails.cuts):
            evaluator.tails.cut_at(evaluator.emv > 0, work)
        # With one choice forced, the cuts of the questions before are nearly enough.
        rounds = 500 if forced is None else 3
        tree = BranchAndCut(question, evaluator, self._lp, rounds)
        tree.depth_first(min(effort / 3, _MOST_DEPTH_FIRST))
        is_affordable = end - work.effort_done > effort / 3
        if forced and tree.root and is_affordable and not tree.is_closed:
            self._search_neighbourhood(question, tree.root, effort / 3)
        if self.model.targets and not tree.is_closed:
            self._follow_surrogates(question, starts, effort / 2, forced)
        elif tree.root:
            self._solve_core(question, tree, tree.root, end - effort / 4)
        tree.best_first(end - work.effort_done)
        patience = work.effort_done + _PATIENCE
        while question.best is None and tree.has_nodes:
            if work.effort_done > patience or work.clock.stopped_by:
                break
            tree.depth_first(0.002)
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
        is_proved = prove_best(self.model, self._evaluator, question, needed, effort)
        self._compiled_tries = (
            _COMPILED_TRIES if is_proved else self._compiled_tries - 1
        )
        return is_proved

    def _search_neighbourhood(
        self, question: Question, root: Relaxed, effort: float
    ) -> None:
        """Keep most of the best find, and search among the rest.

        The options given up are those that the linear programme wants least. Without
        this, reversing a choice in a plan of five years seems a quarter dearer.
        """
        finds = self._evaluator.ranked()
        if not finds:
            return
        least = (finds[0].chosen | question.least) & question.most
        held = np.flatnonzero(least & ~question.least)
        wanted = root.fractions[held].round(6)
        firmness = np.where(wanted > 0.5, 1, -1) * root.reduced[held]
        least[held[np.lexsort((firmness, wanted))[:_RELEASED]]] = False
        part = Question(least, question.most, question.best)
        BranchAndCut(part, self._evaluator, self._lp, 1).depth_first(effort)
        question.best = part.best

    def _solve_core(
        self, question: Question, tree: BranchAndCut, root: Relaxed, end: float
    ) -> None:
        """Let HiGHS search the least decided options, with the others fixed.

        It packs several budgets at once far better than our own search: plans of five
        years would end with gaps of over 2% without it.
        """
        rounded = root.fractions > 0.5
        for count in _CORE_SIZES:
            if end - self.work.effort_done < _EFFORT_FOR_A_CORE:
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
            found = self._lp.whole_optimum(least, most, downside)
            if found is not None:
                self._evaluator.consider(question, found)

    def _follow_surrogates(
        self,
        question: Question,
        starts: np.ndarray,
        effort: float,
        forced: Forced | None,
    ) -> None:
        """Seek portfolios that meet the chance targets, with linear surrogates for them.

        The linear programme knows little of a chance, so left alone it would offer
        one portfolio after another that misses it.
        """
        model, evaluator, rows = self.model, self._evaluator, []
        near = starts[0] if len(starts) else question.least
        if question.best is not None:
            near = question.best.chosen
        end = self.work.effort_done + effort
        for _ in range(_SURROGATE_STEPS):
            is_spent = self.work.effort_done >= end and question.best is not None
            if is_spent or self.work.clock.stopped_by:
                break
            # The rows of a portfolio that failed stay, so that it is not found again.
            rows += [linear_target(model, target, near) for target in model.targets]
            linear = replace(
                model.under([*model.constraints, *rows]), emv=evaluator.emv
            )
            guide = ScoreSearch(linear, self.tails, self.work.clock)
            found = guide.best(near, effort / 3, forced).chosen
            self.work.done += guide.work.done + work_of(model)
            if found is None or (found == near).all():
                break
            near = found
            evaluator.consider(question, found)
            if evaluator.meets_targets(found):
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
