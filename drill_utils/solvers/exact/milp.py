"""The model as a mixed-integer programme for HiGHS, which takes over where the branch and bound stalls."""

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
    highs = highspy.Highs()
    for option, value in (
        ("output_flag", False),
        ("mip_rel_gap", 0.0),
        ("mip_abs_gap", 0.0),
    ):
        highs.setOptionValue(option, value)
    return highs


def add_binaries(highs: Any, lower: np.ndarray, upper: np.ndarray) -> None:
    count = len(lower)
    highs.addVars(count, lower.astype(float), upper.astype(float))
    highs.changeColsIntegrality(
        count, np.arange(count, dtype=np.int32), np.ones(count, np.uint8)
    )


def add_row(
    highs: Any, lower: float, upper: float, variables: Any, coefficients: Any
) -> int:
    highs.addRow(
        lower,
        upper,
        len(variables),
        np.asarray(variables, np.int32),
        np.asarray(coefficients, float),
    )
    return int(highs.getNumRow()) - 1


class Milp:
    """HiGHS cannot tell a tie from a near miss, so it is asked for slightly too much.

    Each answer is rounded, judged by our own evaluation and then cut off. A corner counts as closed
    only when HiGHS finds that nothing is left in it. `effort` is the number of nodes allowed in all.
    """

    def __init__(self, problem: Problem, clock: Clock, effort: int) -> None:
        self._effort = min(effort, 2**31 - 1)
        self._problem, self._clock, self._size = problem, clock, len(problem.emv)
        self._highs = highs = quiet_highs()
        self._cut_off: set[bytes] = set()
        projects = np.arange(self._size)
        add_binaries(highs, problem.fixed == 1, problem.fixed != 0)
        for row, (lower, upper) in enumerate(
            zip(problem.lower, problem.upper, strict=True)
        ):
            self._emv_row = add_row(
                highs, lower, upper, projects, problem.columns[:, row]
            )
        previous: dict[tuple[int, int], int] = {}
        for project, kin in enumerate(
            zip(problem.twin.tolist(), problem.fixed.tolist(), strict=True)
        ):
            if kin in previous:
                add_row(highs, 0, np.inf, [previous[kin], project], [1, -1])
            previous[kin] = project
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
        return self._effort <= 0 or bool(self._clock.stopped_by)

    def _highest_mean(self, value: np.ndarray) -> float:
        """A bound on the mean of `value` in any portfolio, by Dinkelbach's iteration on the relaxed rows."""
        highs, mean, bound = self._highs, float(value.min()), float(value.max())
        highs.setOptionValue("solve_relaxation", True)
        for _ in range(8):
            highs.changeColsCost(
                self._size, np.arange(self._size, dtype=np.int32), mean - value
            )
            highs.run()
            x = np.array(highs.getSolution().col_value)
            if (
                highs.getModelStatus() != highspy.HighsModelStatus.kOptimal
                or x.sum() < _MARGIN
            ):
                break
            bound, mean = (
                min(bound, mean + max((value - mean) @ x, 0) + 10 * _MARGIN),
                value @ x / x.sum(),
            )
        highs.setOptionValue("solve_relaxation", False)
        return float(bound)

    def _spread(self) -> np.ndarray:
        """spread² = Σ g²x − Σ g·z, where z = mean · x is exact for binary x by McCormick's rows."""
        size, highs = self._size, self._highs
        scale = float(np.abs(self._problem.value).max()) or 1.0
        value = self._problem.value / scale
        low, high, mean = (
            -self._highest_mean(-value),
            self._highest_mean(value),
            2 * size,
        )
        low, high = min(low, high), max(low, high)
        highs.addVars(
            size + 1,
            np.r_[np.full(size, min(low, 0)), low],
            np.r_[np.full(size, max(high, 0)), high],
        )
        if (
            self._problem.well_target >= 0
        ):  # The well count times the mean: redundant, but it tightens a lot.
            add_row(
                highs,
                0,
                0,
                np.arange(size, mean + 1),
                np.r_[self._problem.wells, -self._problem.well_target],
            )
        for x in range(size):
            add_row(highs, 0, np.inf, [size + x, x], [1, -low])
            add_row(highs, -np.inf, 0, [size + x, x], [1, -high])
            add_row(highs, -high, np.inf, [size + x, mean, x], [1, -1, -high])
            add_row(highs, -np.inf, -low, [size + x, mean, x], [1, -1, -low])
        add_row(highs, 0, 0, np.arange(2 * size), np.r_[value, -np.ones(size)])
        return np.r_[value**2, -value, 0] * scale**2

    def _outcome(self) -> np.ndarray:
        """One variable per covarying pair, which the objective presses onto the product."""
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
        """A portfolio in or next to the corner, if one is found, and whether the corner is proved empty."""
        highs, problem = self._highs, self._problem
        highs.changeRowBounds(
            self._emv_row, emv_above / problem.emv_scale - _MARGIN, np.inf
        )
        highs.changeRowBounds(
            self._risk_row,
            -np.inf,
            risk_below**2 / self._risk_scale * (1 + _MARGIN) + _MARGIN,
        )
        costs = (
            self._risk_costs.copy() if least_risk else np.zeros(len(self._risk_costs))
        )
        if not least_risk:
            costs[: self._size] = -problem.columns[:, -1]
        highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)
        highs.setOptionValue(
            "time_limit", max(self._clock.limit - self._clock.elapsed, 0.01)
        )
        highs.setOptionValue("mip_max_nodes", self._effort)
        highs.run()
        self._effort -= _NODES_PER_START + max(highs.getInfo().mip_node_count, 0)
        if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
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
    """Find all that is missing with an EMV in (above, up_to]. Returns the EMV up to which that was done."""
    problem = archive.problem
    while not milp.is_spent and not archive.is_full:
        ends, risks = archive.points[:, 0] + problem.emv_tolerance, archive.points[:, 1]
        above = max([above, *ends[-1:]]) if highest_only else above
        if above >= up_to:
            break
        point = int(np.searchsorted(ends, above, side="right"))
        is_top = point == len(ends)
        milp.cut_off(list(archive.portfolios[max(point - 1, 0) : point + 1]))
        risk = risk_cap if is_top else risks[point]
        found, is_empty = (
            (None, True)
            if risk <= problem.risk_tolerance
            else milp.best_in(above, risk, least_risk=not is_top)
        )
        if found is not None:
            milp.cut_off([found])
            if scores_of(problem, found[None])[0, 1] <= risk_cap:
                archive.add(found)
        elif is_empty:
            above = up_to if is_top else ends[point]
        else:
            break
    return float(above)
