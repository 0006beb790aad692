"""The score with options taken in fractions: a linear programme for HiGHS.

Its variables are the fractions and the downside, which tail cuts hold down. No
portfolio scores more than its optimum, whichever cuts it has.
"""

from typing import Any, NamedTuple

import highspy
import numpy as np

from drill_utils.solvers.score.rows import Rows
from drill_utils.solvers.score.work import Work

_STATUS = highspy.HighsModelStatus
_MOST_CUTS = 60
_OPTIONS = {
    "output_flag": False,
    # Presolve has called feasible models infeasible, and it defeats a warm start.
    "presolve": "off",
    "primal_feasibility_tolerance": 1e-8,
    "dual_feasibility_tolerance": 1e-8,
    "simplex_scale_strategy": 0,
}


class Relaxed(NamedTuple):
    """An optimum of the linear programme, in money."""

    bound: float
    fractions: np.ndarray
    cvar: float
    reduced: np.ndarray
    """For each option, the least that the bound falls if it goes to its other end."""


class Relaxation:
    """One linear programme, solved again from its last basis after each change."""

    def __init__(self, rows: Rows, weight: float, floor: float, money: float) -> None:
        self._rows, self._weight, self._money = rows, weight, money
        self._size = rows.size
        self._columns = np.arange(self._size + 1, dtype=np.int32)
        self._cut_count, self._tidy_at = 0, _MOST_CUTS
        self.highs: Any = highspy.Highs()
        for option, value in _OPTIONS.items():
            self.highs.setOptionValue(option, value)
        self.highs.addVars(
            self._size + 1,
            np.r_[np.zeros(self._size), floor / money],
            np.r_[np.ones(self._size), np.inf],
        )

        count = len(rows.lower)
        self._row_scale = np.zeros(count)
        np.maximum.at(self._row_scale, rows.row, np.abs(rows.weight))
        self._row_scale[self._row_scale == 0] = 1
        self.highs.addRows(
            count,
            rows.lower / self._row_scale,
            rows.upper / self._row_scale,
            len(rows.row),
            np.searchsorted(rows.row, np.arange(count)).astype(np.int32),
            rows.option.astype(np.int32),
            rows.weight / self._row_scale[rows.row],
        )

    def start(self, emv: np.ndarray, cut: np.ndarray) -> None:
        """Set the options' EMVs, and replace all cuts by this one."""
        # HiGHS minimises.
        costs = -np.r_[(1 - self._weight) * emv / self._money, self._weight]
        self.highs.changeColsCost(len(costs), self._columns, costs)
        cuts = np.arange(self._cut_count, dtype=np.int32) + len(self._rows.lower)
        self.highs.deleteRows(len(cuts), cuts)
        self._cut_count, self._tidy_at = 0, _MOST_CUTS
        self.add_cut(cut)

    def update_row(self, row: int) -> None:
        """Take over a change in a row's limits."""
        scale = self._row_scale[row]
        lower, upper = self._rows.lower[row], self._rows.upper[row]
        self.highs.changeRowBounds(row, lower / scale, upper / scale)

    def add_cut(self, cut: np.ndarray) -> None:
        """Hold the downside below this linear function of the fractions."""
        weights = np.append(-cut / self._money, 1.0)
        self.highs.addRow(-np.inf, 0.0, len(weights), self._columns, weights)
        self._cut_count += 1

    def restrict(self, least: np.ndarray, most: np.ndarray) -> None:
        """Set the range of each option's fraction."""
        self.highs.changeColsBounds(
            self._size, self._columns[:-1], least.astype(float), most.astype(float)
        )

    def solve(self, work: Work) -> Relaxed | None:
        """Return the optimum, or None if no fractions meet the rows.

        Raises ArithmeticError if HiGHS can show neither.
        """
        status = self._run(work)
        if status not in (_STATUS.kOptimal, _STATUS.kInfeasible):
            self.highs.clearSolver()
            status = self._run(work)
        if status == _STATUS.kInfeasible:
            return None
        if status != _STATUS.kOptimal:
            raise ArithmeticError(f"HiGHS ended with the status {status.name}")
        solution = self.highs.getSolution()
        values = np.array(solution.col_value)
        relaxed = Relaxed(
            -self.highs.getObjectiveValue() * self._money,
            values[:-1].clip(0, 1),
            values[-1] * self._money,
            np.abs(solution.col_dual[:-1]) * self._money,
        )
        if self._cut_count > self._tidy_at:
            self._drop_slack_cuts(np.array(solution.row_value))
        return relaxed

    def _run(self, work: Work) -> Any:
        self.highs.run()
        _, iterations = self.highs.getInfoValue("simplex_iteration_count")
        entries = len(self._rows.row) + self._cut_count * self._size
        lines = self._size + len(self._rows.lower)
        work.done += 150_000 + 300 * lines + 25 * entries
        work.done += max(iterations, 0) * (5000 + 10 * lines + entries)
        return self.highs.getModelStatus()

    def _drop_slack_cuts(self, heights: np.ndarray) -> None:
        """Keep the programme small: a cut that is needed again is still in the pool."""
        first = len(self._rows.lower)
        loosest = np.argsort(heights[first:], kind="stable")[: self._cut_count // 2]
        slack = np.sort(loosest[heights[first + loosest] < -1e-6]) + first
        self.highs.deleteRows(len(slack), slack.astype(np.int32))
        self._cut_count -= len(slack)
        self._tidy_at = max(_MOST_CUTS, self._cut_count + _MOST_CUTS // 2)
