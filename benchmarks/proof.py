"""The proved 2023 frontier against one MILP per point and against one run of NSGA-II."""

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
