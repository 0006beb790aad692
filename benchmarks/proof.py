"""The proved 2023 front against one MILP per point and against one run of NSGA-II."""

from functools import partial

from benchmarks.common import case_2023, problem_for, pymoo_seconds, require, row, timed
from drill_utils import Case, solve
from drill_utils.solvers.archive import Archive
from drill_utils.solvers.clock import Clock
from drill_utils.solvers.exact.bands import emv_range
from drill_utils.solvers.exact.milp import _MARGIN, Milp
from drill_utils.solvers.problem import scores_of

SWEEP = ((19, 170_000), (17, 140_000), (19, 145_000), (20, 200_000), (21, 190_000))


def one_milp_per_point(case: Case, _: int) -> Archive:
    """The least risk with more EMV than the last point, again and again."""
    problem = problem_for(case)
    archive, milp, above = (
        Archive(problem),
        Milp(problem, Clock(), 2**31),
        emv_range(problem)[0],
    )
    while (chosen := milp.best_in(above, float("inf"), least_risk=True)[0]) is not None:
        archive.add(chosen)
        above = scores_of(problem, chosen[None])[0, 0] + 3 * _MARGIN * problem.emv_scale
    return archive


def main() -> None:
    headers = (
        "Wells",
        "Trap budget",
        "Points",
        "`auto`, s",
        "MILP per point, s",
        "Ratio",
        "NSGA-II, s",
        "Ratio",
    )
    row(*headers, is_header=True)
    for wells, budget in SWEEP:
        case = case_2023({"wells": wells, "budget.trap": budget})
        ours, front = timed(partial(solve, case, "auto"), 5)
        milp, archive = timed(partial(one_milp_per_point, case))
        pymoo = pymoo_seconds(case)
        row(
            wells,
            f"{budget:,}",
            len(front),
            f"{ours:.2f}",
            f"{milp:.0f}",
            f"{milp / ours:.0f}",
            f"{pymoo:.1f}",
            f"{pymoo / ours:.0f}",
        )
        leeway = 1 if (wells, budget) == SWEEP[0] else 3
        require(
            f"both find the same front at {wells} wells",
            front.proved and len(front) == len(archive),
        )
        require(
            f"speed of the proof at {wells} wells",
            milp / ours >= 100 / leeway and pymoo / ours >= 20 / leeway,
        )
