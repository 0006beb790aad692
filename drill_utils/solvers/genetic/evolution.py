"""Running any of the seven genetic searches in the same way."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from drill_utils.method.metrics import hypervolume_share
from drill_utils.solvers.archive import Archive
from drill_utils.solvers.clock import Clock
from drill_utils.solvers.exact.bands import find_any, find_ends
from drill_utils.solvers.genetic import oe_nsga2
from drill_utils.solvers.genetic.settings import Settings
from drill_utils.solvers.problem import Problem

BASELINES = {
    "nsga2": "NSGA-II",
    "nsga3": "NSGA-III",
    "unsga3": "U-NSGA-III",
    "agemoea": "AGE-MOEA",
    "agemoea2": "AGE-MOEA-II",
    "rvea": "RVEA",
}
AS_PUBLISHED = {"seed_ends": False, "archive": False}
_STALLED = 0.995


@dataclass
class Evolution:
    """The result of a genetic search, and how it grew."""

    archive: Archive
    history: list[np.ndarray] = field(default_factory=list)
    """The points of the result as it stood after each generation."""
    evaluations: int = 0
    stopped_by: str = ""


def _has_stalled(history: list[np.ndarray], patience: int | None) -> bool:
    if patience is None or len(history) <= patience or (len(history) - 1) % patience:
        return False
    return (
        not len(history[-1])
        or hypervolume_share(history[-1 - patience], history[-1]) > _STALLED
    )


def ends_of(archive: Archive, clock: Clock) -> np.ndarray:
    """Find the portfolios of least risk and of most EMV, by a short exact search."""
    find_any(archive, clock)
    find_ends(archive, clock)
    if len(archive) < 2:
        return archive.portfolios
    return archive.portfolios[[0, -1]]


def evolve(
    method: str,
    problem: Problem,
    settings: Settings,
    seed: int,
    clock: Clock,
    report: Callable[[Evolution], None] = lambda _: None,
    known: Archive | None = None,
    ends: np.ndarray | None = None,
) -> Evolution:
    """Run one genetic search, and tell `report` of each generation.

    `known` holds portfolios found earlier, and takes the new ones. `ends` saves
    finding the two ends of the frontier again.
    """
    run = Evolution(Archive(problem) if known is None else known)
    if not settings.seed_ends:
        starts = np.empty((0, len(problem.emv)), bool)
    elif ends is not None:
        starts = ends
    elif known is not None:
        starts = ends_of(known, clock)
    else:  # Of all that the exact search meets, only the two ends may help.
        starts = ends_of(Archive(problem), clock)
    if method in BASELINES:
        from drill_utils.solvers.genetic import baselines  # pymoo is slow to load.

        generations = baselines.generations(method, problem, settings, seed, starts)
    else:
        generations = oe_nsga2.generations(settings, seed, starts, run.archive)
    for children, child_scores, population, scores in generations:
        if settings.archive:
            run.archive.add(children, child_scores)
        else:
            run.archive = Archive(problem)
            run.archive.add(population, scores)
        run.evaluations += len(children)
        run.history.append(run.archive.points)
        report(run)
        is_finished = len(run.history) > settings.generations
        run.stopped_by = "" if is_finished else clock.stopped_by
        if run.stopped_by or _has_stalled(run.history, settings.stall):
            break
    return run
