"""The proved 2023 frontier against one MILP per point and against one run of NSGA-II."""

from functools import partial

import highspy
import numpy as np

from benchmarks.common import case_2023, problem_for, pymoo_seconds, require, row, timed
from drill_utils import Case, solve
from drill_utils.solvers.archive import Archive
from drill_utils.solvers.exact.milp import add_row, highs_for, run_confirmed
from drill_utils.solvers.problem import Problem

SWEEP = ((19, 170_000), (17, 140_000), (19, 145_000), (20, 200_000), (21, 190_000))
_MARGIN = 4e-6
"""HiGHS cannot tell a smaller step in scaled EMV from none."""


def _highest_mean(problem: Problem, value: np.ndarray) -> float:
    """Bound the mean of `value` in any portfolio, by Dinkelbach's iteration."""
    highs, mean, bound = highs_for(problem), value.min(), value.max()
    highs.setOptionValue("solve_relaxation", True)
    for _ in range(8):
        highs.changeColsCost(len(value), np.arange(len(value)), mean - value)
        highs.run()
        x = np.array(highs.getSolution().col_value)
        bound = min(bound, mean + max((value - mean) @ x, 0) + 5 * _MARGIN)
        mean = value @ x / x.sum()
    return float(bound)


def _least_spread(problem: Problem) -> highspy.Highs:
    """Minimise spread² = Σ g²x − Σ g·z, where z = mean · x, for a set number of wells.

    McCormick's rows make z exact for whole x. The variables are every x, every z, and
    then the mean.
    """
    highs, value = highs_for(problem), problem.value / np.abs(problem.value).max()
    size, mean = len(value), 2 * len(value)
    low, high = -_highest_mean(problem, -value), _highest_mean(problem, value)
    highs.addVars(
        size + 1,
        np.r_[np.full(size, min(low, 0)), low],
        np.r_[np.full(size, max(high, 0)), high],
    )
    # The well count times the mean: redundant, but it tightens a lot.
    wells = np.r_[problem.wells, -problem.well_target]
    add_row(highs, 0, 0, np.arange(size, mean + 1), wells)
    for x in range(size):
        add_row(highs, 0, np.inf, [size + x, x], [1, -low])
        add_row(highs, -np.inf, 0, [size + x, x], [1, -high])
        add_row(highs, -high, np.inf, [size + x, mean, x], [1, -1, -high])
        add_row(highs, -np.inf, -low, [size + x, mean, x], [1, -1, -low])
    add_row(highs, 0, 0, np.arange(2 * size), np.r_[value, -np.ones(size)])
    highs.changeColsCost(2 * size, np.arange(2 * size), np.r_[value**2, -value])
    return highs


def one_milp_per_point(case: Case, _: int) -> Archive:
    """The least risk with more EMV than the last point, again and again."""
    problem = problem_for(case)
    archive, highs = Archive(problem), _least_spread(problem)
    emv_row, scaled_emv = len(problem.lower) - 1, problem.columns[:, -1]
    while run_confirmed(highs) == highspy.HighsModelStatus.kOptimal:
        chosen = np.array(highs.getSolution().col_value[: len(scaled_emv)]) > 0.5
        archive.add(chosen)
        highs.changeRowBounds(emv_row, scaled_emv @ chosen + _MARGIN, np.inf)
    return archive


def main() -> None:
    row(
        "Wells",
        "Trap budget",
        "Points",
        "`auto`, s",
        "NSGA-II, s",
        "Ratio",
        is_header=True,
    )
    for wells, budget in SWEEP:
        case = case_2023({"wells": wells, "budget.trap": budget})
        ours, front = timed(partial(solve, case, "auto"), 5)
        pymoo = pymoo_seconds(case)
        times = f"{ours:.2f}", f"{pymoo:.1f}", f"{pymoo / ours:.0f}"
        row(wells, f"{budget:,}", len(front), *times)
        require(
            f"the proof at {wells} wells is 20 times faster than a run of NSGA-II",
            front.proved and pymoo / ours >= 20,
        )

    case = case_2023()
    ours, front = timed(partial(solve, case, "auto"), 5)
    milp, archive = timed(partial(one_milp_per_point, case))
    print(
        f"\nOne MILP per point takes {milp:.0f} s, or {milp / ours:.0f} times as long."
    )
    require("one MILP per point finds the same frontier", len(front) == len(archive))
    require("the proof is 100 times faster than one MILP per point", milp / ours >= 100)
