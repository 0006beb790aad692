"""The score with options taken in fractions: a linear programme for HiGHS.

Its variables are the fractions and the downside, which tail cuts hold down. No
portfolio scores more than its optimum, whichever cuts it has.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import highspy
import numpy as np

from drill_utils.solvers.score.evaluator import Evaluator

_STATUS = highspy.HighsModelStatus
_MOST_CUTS = 60
_LINEAR = {
    # Presolve has called feasible models infeasible, and it defeats a warm start.
    "presolve": "off",
    "primal_feasibility_tolerance": 1e-8,
    "dual_feasibility_tolerance": 1e-8,
    "simplex_scale_strategy": 0,
}
_WHOLE = {
    "mip_rel_gap": 0.002,
    "mip_max_nodes": 20,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
}


class Relaxed(NamedTuple):
    """An optimum of the linear programme, in money."""

    bound: float
    fractions: np.ndarray
    cvar: float
    reduced: np.ndarray
    """For each option, the least that the bound falls if it goes to its other end."""


class LinearProgramme:
    """One linear programme, solved again from its last basis after each change."""

    def __init__(self, evaluator: Evaluator) -> None:
        self._evaluator, self._rows, self._size = (
            evaluator,
            evaluator.rows,
            evaluator.rows.size,
        )
        self._columns = np.arange(self._size + 1, dtype=np.int32)
        self._cut_count, self._tidy_at = 0, _MOST_CUTS
        self._row_scale = np.zeros(len(self._rows.lower))
        np.maximum.at(self._row_scale, self._rows.row, np.abs(self._rows.weight))
        self._row_scale[self._row_scale == 0] = 1
        self._highs = self._programme(_LINEAR)

    def _programme(self, options: dict[str, Any]) -> Any:
        """State the variables, the objective and the model's rows to a new solver."""
        rows, scale, highs = self._rows, self._row_scale, highspy.Highs()
        for option, value in ({"output_flag": False} | options).items():
            highs.setOptionValue(option, value)
        lower = np.append(
            np.zeros(self._size), self._evaluator.floor / self._evaluator.money
        )
        highs.addVars(len(lower), lower, np.append(np.ones(self._size), np.inf))
        highs.addRows(
            len(scale),
            rows.lower / scale,
            rows.upper / scale,
            len(rows.row),
            np.searchsorted(rows.row, np.arange(len(scale))).astype(np.int32),
            rows.option.astype(np.int32),
            rows.weight / scale[rows.row],
        )
        self._set_objective(highs)
        return highs

    def _set_objective(self, highs: Any) -> None:
        weight, emv = (
            self._evaluator.weight,
            self._evaluator.emv / self._evaluator.money,
        )
        costs = -np.append((1 - weight) * emv, weight)  # HiGHS minimises.
        highs.changeColsCost(len(costs), self._columns, costs)

    def _add_cut(self, highs: Any, cut: np.ndarray, constant: float = 0) -> None:
        weights = np.append(-cut / self._evaluator.money, 1.0)
        highs.addRow(
            -np.inf,
            constant / self._evaluator.money,
            len(weights),
            self._columns,
            weights,
        )

    def _restrict(self, highs: Any, least: np.ndarray, most: np.ndarray) -> None:
        options = self._columns[:-1]
        highs.changeColsBounds(len(options), options, least * 1.0, most * 1.0)

    def start_again(self) -> None:
        """Drop every cut, and take over the evaluator's new EMVs."""
        self._set_objective(self._highs)
        cuts = np.arange(self._cut_count, dtype=np.int32) + len(self._row_scale)
        self._highs.deleteRows(len(cuts), cuts)
        self._cut_count, self._tidy_at = 0, _MOST_CUTS

    @contextmanager
    def requiring(self, row: int) -> Iterator[None]:
        """Make a row that counts a project's options ask for one, for a while."""
        usual = self._rows.lower[row]
        self._set_lower(row, 1)
        try:
            yield
        finally:
            self._set_lower(row, usual)

    def _set_lower(self, row: int, lower: float) -> None:
        self._rows.lower[row], scale = lower, self._row_scale[row]
        self._highs.changeRowBounds(row, lower / scale, self._rows.upper[row] / scale)

    def add_cut(self, cut: np.ndarray) -> None:
        """Hold the downside below this linear function of the fractions."""
        self._add_cut(self._highs, cut)
        self._cut_count += 1

    def restrict(self, least: np.ndarray, most: np.ndarray) -> None:
        """Set the range of each option's fraction."""
        self._restrict(self._highs, least, most)

    def solve(self) -> Relaxed | None:
        """Return the optimum, or None if no fractions meet the rows.

        Raises ArithmeticError if HiGHS can show neither.
        """
        if not self._cut_count:
            self._add_first_cuts()
        status = self._run()
        if status not in (_STATUS.kOptimal, _STATUS.kInfeasible):
            self._highs.clearSolver()
            status = self._run()
        if status == _STATUS.kInfeasible:
            return None
        if status != _STATUS.kOptimal:
            raise ArithmeticError(f"HiGHS ended with the status {status.name}")
        solution, money = self._highs.getSolution(), self._evaluator.money
        values = np.array(solution.col_value)
        relaxed = Relaxed(
            -self._highs.getObjectiveValue() * money,
            values[:-1].clip(0, 1),
            values[-1] * money,
            np.abs(solution.col_dual[:-1]) * money,
        )
        if self._cut_count > self._tidy_at:
            self._drop_slack_cuts(np.array(solution.row_value))
        return relaxed

    def _add_first_cuts(self) -> None:
        """Begin with the cuts that are tightest at the best portfolio known."""
        evaluator, finds = self._evaluator, self._evaluator.ranked()
        near = finds[0].chosen if finds else evaluator.emv > 0
        for cut in evaluator.tails.tightest(near, 4, evaluator.work):
            self.add_cut(cut)

    def _run(self) -> Any:
        self._highs.run()
        _, iterations = self._highs.getInfoValue("simplex_iteration_count")
        entries = len(self._rows.row) + self._cut_count * self._size
        lines = self._size + len(self._row_scale)
        work = self._evaluator.work
        work.count("linear programme", lines=lines, entries=entries)
        work.count("its pivot", max(iterations, 0), lines=lines, entries=entries)
        return self._highs.getModelStatus()

    def _drop_slack_cuts(self, heights: np.ndarray) -> None:
        """Keep the programme small: a cut that is needed again is still in the pool."""
        first = len(self._row_scale)
        loosest = np.argsort(heights[first:], kind="stable")[: self._cut_count // 2]
        slack = np.sort(loosest[heights[first + loosest] < -1e-6]) + first
        self._highs.deleteRows(len(slack), slack.astype(np.int32))
        self._cut_count -= len(slack)
        self._tidy_at = max(_MOST_CUTS, self._cut_count + _MOST_CUTS // 2)

    def whole_optimum(
        self, least: np.ndarray, most: np.ndarray, downside: tuple[np.ndarray, float]
    ) -> np.ndarray | None:
        """Seek a good portfolio, were the downside linear: weights and a constant.

        The result is only a suggestion, so nothing here counts as a proof.
        """
        work, options = self._evaluator.work, self._columns[:-1]
        highs = self._programme(_WHOLE)
        self._restrict(highs, least, most)
        highs.changeColsIntegrality(len(options), options, np.ones(len(options), "u1"))
        self._add_cut(highs, *downside)

        def stop_if_asked(event: Any) -> None:
            if work.clock.stopped_by:
                event.interrupt()

        highs.cbMipInterrupt.subscribe(stop_if_asked)
        highs.run()
        info = highs.getInfo()
        work.count("integer programme", pivots=max(info.simplex_iteration_count, 0))
        if info.primal_solution_status != highspy.kSolutionStatusFeasible:
            return None
        return np.array(highs.getSolution().col_value[:-1]) > 0.5
