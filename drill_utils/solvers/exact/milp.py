"""The model as a mixed-integer programme, for HiGHS to take over where we stall."""

from collections.abc import Sequence
from typing import Any

import highspy
import numpy as np

from drill_utils.solvers.archive import Archive
from drill_utils.solvers.clock import Clock
from drill_utils.solvers.problem import Problem, scores_of

_MARGIN = 2e-6
_NODES_PER_START = 100


def quiet_highs() -> Any:
    """Start a HiGHS that prints nothing, and stops only at a gap of 0."""
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.setOptionValue("mip_abs_gap", 0.0)
    return highs


def run_confirmed(highs: Any) -> Any:
    """Solve, and return the status. "Infeasible" is confirmed with presolve off.

    HiGHS's presolve has called feasible models infeasible, and our proofs rest on it.
    """
    highs.run()
    if highs.getModelStatus() != highspy.HighsModelStatus.kInfeasible:
        return highs.getModelStatus()
    _, usual = highs.getOptionValue("presolve")
    if usual == "off":
        return highs.getModelStatus()
    highs.setOptionValue("presolve", "off")
    highs.clearSolver()
    highs.run()
    status = highs.getModelStatus()
    highs.setOptionValue("presolve", usual)
    return status


def add_binaries(highs: Any, lower: np.ndarray, upper: np.ndarray) -> None:
    """Add whole-number variables between these bounds, as the model's first."""
    count = len(lower)
    highs.addVars(count, lower.astype(float), upper.astype(float))
    highs.changeColsIntegrality(
        count, np.arange(count, dtype=np.int32), np.ones(count, np.uint8)
    )


def add_row(
    highs: Any, lower: float, upper: float, variables: Any, coefficients: Any
) -> int:
    """Add a row on some of the variables, and return its number."""
    highs.addRow(
        lower,
        upper,
        len(variables),
        np.asarray(variables, np.int32),
        np.asarray(coefficients, float),
    )
    return int(highs.getNumRow()) - 1


class Milp:
    """Searches one corner of the frontier at a time, in `effort` nodes in all.

    HiGHS cannot tell a tie from a near miss, so it is asked for slightly too much.
    Each answer is rounded, judged by our own evaluation and then cut off. A corner
    counts as closed only when HiGHS finds that nothing is left in it.
    """

    def __init__(self, problem: Problem, clock: Clock, effort: int) -> None:
        self._effort = min(effort, 2**31 - 1)
        self._problem, self._clock, self._size = problem, clock, len(problem.emv)
        self._highs = highs = quiet_highs()
        self._cut_off: set[bytes] = set()
        projects = np.arange(self._size)
        add_binaries(highs, problem.fixed == 1, problem.fixed != 0)
        for row, coefficients in enumerate(problem.columns.T):
            add_row(
                highs, problem.lower[row], problem.upper[row], projects, coefficients
            )
        self._emv_row = len(problem.lower) - 1
        self._take_twins_in_order()
        costs = self._spread() if problem.is_spread else self._outcome()
        self._risk_scale = float(np.abs(costs).max()) or 1.0
        self._risk_costs = costs / self._risk_scale
        self._risk_row = add_row(
            highs, -np.inf, np.inf, np.arange(len(costs)), self._risk_costs
        )
        highs.cbMipInterrupt.subscribe(
            lambda event: event.interrupt() if clock.stopped_by else None
        )

    @property
    def is_spent(self) -> bool:
        """Whether its effort or its time has run out."""
        return self._effort <= 0 or bool(self._clock.stopped_by)

    def _take_twins_in_order(self) -> None:
        """Spare HiGHS the portfolios that differ only in which twin they take."""
        previous: dict[tuple[int, int], int] = {}
        for project in range(self._size):
            kind = int(self._problem.twin[project]), int(self._problem.fixed[project])
            if kind in previous:
                add_row(self._highs, 0, np.inf, [previous[kind], project], [1, -1])
            previous[kind] = project

    def _highest_mean(self, value: np.ndarray) -> float:
        """Bound the mean of `value` in any portfolio, by Dinkelbach's iteration."""
        highs, mean, bound = self._highs, float(value.min()), float(value.max())
        highs.setOptionValue("solve_relaxation", True)
        for _ in range(8):
            highs.changeColsCost(
                self._size, np.arange(self._size, dtype=np.int32), mean - value
            )
            highs.run()
            x = np.array(highs.getSolution().col_value)
            is_solved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
            if not is_solved or x.sum() < _MARGIN:
                break
            bound = min(bound, mean + max((value - mean) @ x, 0) + 10 * _MARGIN)
            mean = value @ x / x.sum()
        highs.setOptionValue("solve_relaxation", False)
        return float(bound)

    def _spread(self) -> np.ndarray:
        """Add what makes spread² linear, and return its costs.

        spread² = Σ g²x − Σ g·z, where z = mean · x, which McCormick's rows make exact
        for whole x. The variables are every x, every z, and then the mean.
        """
        size, highs = self._size, self._highs
        scale = float(np.abs(self._problem.value).max()) or 1.0
        value = self._problem.value / scale
        mean = 2 * size
        low, high = -self._highest_mean(-value), self._highest_mean(value)
        low, high = min(low, high), max(low, high)
        highs.addVars(
            size + 1,
            np.r_[np.full(size, min(low, 0)), low],
            np.r_[np.full(size, max(high, 0)), high],
        )
        if self._problem.well_target >= 0:
            # The well count times the mean: redundant, but it tightens a lot.
            wells = np.r_[self._problem.wells, -self._problem.well_target]
            add_row(highs, 0, 0, np.arange(size, mean + 1), wells)
        for x in range(size):
            add_row(highs, 0, np.inf, [size + x, x], [1, -low])
            add_row(highs, -np.inf, 0, [size + x, x], [1, -high])
            add_row(highs, -high, np.inf, [size + x, mean, x], [1, -1, -high])
            add_row(highs, -np.inf, -low, [size + x, mean, x], [1, -1, -low])
        add_row(highs, 0, 0, np.arange(2 * size), np.r_[value, -np.ones(size)])
        return np.r_[value**2, -value, 0] * scale**2

    def _outcome(self) -> np.ndarray:
        """Add a variable for each pair that varies together, and return the costs.

        The objective presses each onto the product of its pair.
        """
        pairs = np.argwhere(np.triu(self._problem.covariance))
        covariances = self._problem.covariance[pairs[:, 0], pairs[:, 1]]
        self._highs.addVars(len(pairs), np.zeros(len(pairs)), np.ones(len(pairs)))
        for both, ((one, other), covariance) in enumerate(
            zip(pairs, covariances, strict=True), self._size
        ):
            if covariance > 0:
                add_row(self._highs, -1, np.inf, [both, one, other], [1, -1, -1])
            else:
                add_row(self._highs, -np.inf, 0, [both, one], [1, -1])
                add_row(self._highs, -np.inf, 0, [both, other], [1, -1])
        return np.r_[self._problem.variance, 2 * covariances]

    def cut_off(self, portfolios: Sequence[np.ndarray]) -> None:
        """Forbid exactly these portfolios, so that none is found again."""
        for chosen in portfolios:
            if chosen.tobytes() not in self._cut_off:
                self._cut_off.add(chosen.tobytes())
                add_row(
                    self._highs,
                    1.0 - chosen.sum(),
                    np.inf,
                    np.arange(self._size),
                    np.where(chosen, -1, 1),
                )

    def best_in(
        self, emv_above: float, risk_below: float, *, least_risk: bool
    ) -> tuple[np.ndarray | None, bool]:
        """Look for a portfolio in or next to a corner, and say if it is proved empty."""
        highs, problem = self._highs, self._problem
        highs.changeRowBounds(
            self._emv_row, emv_above / problem.emv_scale - _MARGIN, np.inf
        )
        highs.changeRowBounds(
            self._risk_row,
            -np.inf,
            risk_below**2 / self._risk_scale * (1 + _MARGIN) + _MARGIN,
        )
        if least_risk:
            costs = self._risk_costs
        else:
            costs = np.zeros(len(self._risk_costs))
            costs[: self._size] = -problem.columns[:, -1]
        highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)
        highs.setOptionValue(
            "time_limit", max(self._clock.limit - self._clock.elapsed, 0.01)
        )
        highs.setOptionValue("mip_max_nodes", self._effort)
        status = run_confirmed(highs)
        self._effort -= _NODES_PER_START + max(highs.getInfo().mip_node_count, 0)
        if status == highspy.HighsModelStatus.kInfeasible:
            return None, True
        if highs.getInfo().primal_solution_status != highspy.kSolutionStatusFeasible:
            return None, False
        return np.array(highs.getSolution().col_value[: self._size]) > 0.5, False


def close_band(
    archive: Archive,
    milp: Milp,
    above: float,
    up_to: float,
    *,
    highest_only: bool = False,
    risk_cap: float = np.inf,
) -> float:
    """Find all that is missing with an EMV in (above, up_to].

    Returns the EMV up to which that was done.
    """
    problem = archive.problem
    while not milp.is_spent and not archive.is_full:
        ends, risks = archive.points[:, 0] + problem.emv_tolerance, archive.points[:, 1]
        if highest_only and len(ends):
            above = max(above, ends[-1])
        if above >= up_to:
            break
        point = int(np.searchsorted(ends, above, side="right"))
        is_top = point == len(ends)
        milp.cut_off(list(archive.portfolios[max(point - 1, 0) : point + 1]))
        risk = risk_cap if is_top else risks[point]
        if risk <= problem.risk_tolerance:
            found, is_empty = None, True
        else:
            found, is_empty = milp.best_in(above, risk, least_risk=not is_top)
        if found is not None:
            milp.cut_off([found])
            if scores_of(problem, found[None])[0, 1] <= risk_cap:
                archive.add(found)
        elif is_empty:
            above = up_to if is_top else ends[point]
        else:
            break
    return float(above)
