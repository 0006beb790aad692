"""Mixed-integer programmes for HiGHS: whether any portfolio meets the rows."""

from typing import Any

import highspy
import numpy as np

from drill_utils.solvers.archive import Archive
from drill_utils.solvers.clock import Clock
from drill_utils.solvers.problem import Problem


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


def highs_for(problem: Problem) -> Any:
    """State a problem's options and rows, with no objective."""
    highs, options = quiet_highs(), np.arange(len(problem.emv))
    add_binaries(highs, problem.fixed == 1, problem.fixed != 0)
    for row, coefficients in enumerate(problem.columns.T):
        add_row(highs, problem.lower[row], problem.upper[row], options, coefficients)
    return highs


def decide_by_highs(archive: Archive, clock: Clock, nodes: int) -> bool | None:
    """Seek any portfolio in so many nodes, and say whether one exists; None if unsure.

    HiGHS allows rounding and knows no chance targets, so the archive checks its answer.
    """
    highs = highs_for(archive.problem)
    highs.setOptionValue("time_limit", max(clock.limit - clock.elapsed, 0.01))
    highs.setOptionValue("mip_max_nodes", min(nodes, 2**31 - 1))
    highs.cbMipInterrupt.subscribe(
        lambda event: event.interrupt() if clock.stopped_by else None
    )
    if run_confirmed(highs) == highspy.HighsModelStatus.kInfeasible:
        return False
    if highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible:
        archive.add(np.array(highs.getSolution().col_value) > 0.5)
    return True if len(archive) else None
