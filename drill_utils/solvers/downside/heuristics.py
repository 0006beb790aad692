"""Primal heuristics on the trials, which solve linear surrogates again and again."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from drill_utils.portfolio.constraints import Constraint
from drill_utils.portfolio.model import Model
from drill_utils.portfolio.targets import ChanceTarget
from drill_utils.solvers.archive import Archive
from drill_utils.solvers.clock import Clock
from drill_utils.solvers.downside.surrogates import (
    amount_reached,
    at_least,
    linear_cvar,
    linear_target,
    work_of,
)
from drill_utils.solvers.exact.bands import SLICE, Band, emv_range, polish_within
from drill_utils.solvers.problem import problem_of, scores_of
from drill_utils.solvers.trials import trials_of_values

_STEP_WORK = SLICE // 8
_STEPS = 8
_ANCHORS = 24


def _step_work(model: Model) -> int:
    return _STEP_WORK * max(1, len(model.emv) // 100)


def _richest(
    model: Model,
    rows: Sequence[Constraint],
    known: np.ndarray,
    clock: Clock,
    risk_cap: float = np.inf,
) -> np.ndarray | None:
    """Find about the highest EMV with these rows in place of the targets."""
    archive = Archive(problem_of(model.under([*model.constraints, *rows])))
    scores = scores_of(archive.problem, known)
    within = scores[:, 1] <= risk_cap + archive.problem.risk_tolerance
    archive.add(known[within], scores[within])
    band = Band(archive, highest_only=True, risk_cap=risk_cap)
    band.advance(_step_work(model), clock)
    return archive.portfolios[-1] if len(archive) else None


def approach_target(
    model: Model,
    target: ChanceTarget,
    start: np.ndarray,
    clock: Clock,
    is_enough: Callable[[np.ndarray], bool],
) -> np.ndarray:
    """Move a feasible portfolio toward a further target, keeping it feasible.

    This is local branching: a step that gains nothing halves the number of projects
    that the next may change.
    """

    def merit(chosen: np.ndarray) -> tuple[float, float]:
        return target.value(chosen), amount_reached(model, target, chosen)

    best, reach = start, len(start)
    guards: list[Constraint] = []  # Surrogates of the targets already met.
    toward = None
    for _ in range(2 * _STEPS):
        if is_enough(best) or clock.stopped_by or reach < 1:
            break
        if toward is None:
            toward = linear_target(model, target, best).weights
            guards = [linear_target(model, other, best) for other in model.targets]
        nearby = at_least(np.where(best, 1.0, -1.0), best.sum() - reach)
        found = _richest(model.linear(toward), [*guards, nearby], best[None], clock)
        if found is None or (found == best).all():
            break
        missed = [other for other in model.targets if not other.is_met(found)]
        if missed:
            guards += [linear_target(model, other, found) for other in missed]
        elif merit(found) > merit(best):
            best, toward = found, None
        else:
            reach = int((found != best).sum()) // 2
    return best


def starts_toward(
    model: Model, target: ChanceTarget, start: np.ndarray, clock: Clock
) -> Iterator[np.ndarray]:
    """Yield `start`, and then the highest mean, as a local search can stop short."""
    yield start
    by_mean = model.linear(target.draws().mean(axis=1, dtype=float))
    archive = Archive(problem_of(by_mean))
    raise_emv(by_mean, archive, start, clock)
    yield from archive.portfolios


def meet_targets(model: Model, start: np.ndarray, clock: Clock) -> np.ndarray:
    """Move a portfolio that meets the rows to meet the targets too, or come nearest."""
    for count, target in enumerate(model.targets):
        before = model.under([*model.constraints, *model.targets[:count]])
        nearest = []
        for each in starts_toward(before, target, start, clock):
            nearest.append(approach_target(before, target, each, clock, target.is_met))
            if target.is_met(nearest[-1]):
                break
        start = max(nearest, key=target.value)
        if not target.is_met(start):
            break
    return start


def raise_emv(
    model: Model,
    archive: Archive,
    start: np.ndarray,
    clock: Clock,
    risk_cap: float = np.inf,
    budget: float = np.inf,
) -> int:
    """Add a portfolio of high EMV within the cap to the archive. Returns the work.

    `start` need not be feasible.
    """
    problem = archive.problem
    has_cap = risk_cap < np.inf
    # A cap on the downside becomes a row. The other risks need no surrogate.
    is_capped = problem.is_downside and has_cap
    if has_cap and not problem.is_downside:
        plain, plain_cap = model, risk_cap
    else:
        plain, plain_cap = model.linear(model.emv), np.inf
    rows: list[Constraint] = []
    work, seen = 0, {start.tobytes()}
    for _ in range(_STEPS):
        if work >= budget or clock.stopped_by:
            break
        # The rows of a portfolio that failed are kept, so that it is not found again.
        rows += [linear_target(model, target, start) for target in model.targets]
        if is_capped:
            weights, constant = linear_cvar(model, start)
            rows.append(at_least(weights, -risk_cap - constant))
        known = np.vstack([start, archive.portfolios[-1:]])
        found = _richest(plain, rows, known, clock, plain_cap)
        work += work_of(model) + _step_work(model) // 2
        if found is None or found.tobytes() in seen:
            break
        start = found
        seen.add(found.tobytes())
        scores = scores_of(problem, found[None])
        _, risk, violation = scores[0]
        if violation == 0 and risk <= risk_cap + problem.risk_tolerance:
            archive.add(found, scores)
            rows = []
    return work


def _search_around(
    model: Model,
    archive: Archive,
    anchor: np.ndarray,
    edges: Sequence[float],
    clock: Clock,
) -> None:
    """Search a band of EMV with the surrogates that are exact at the anchor."""
    rows = [linear_target(model, target, anchor) for target in model.targets]
    problem = problem_of(model.under([*model.constraints, *rows]))
    if problem.is_downside:
        weights, _ = linear_cvar(model, anchor)
        # In a single trial, the cvar is simply the sum of the values.
        trials = trials_of_values(weights[:, None])
        problem = problem._replace(trials=trials, evaluation_work=0)
    local, budget = Archive(problem), _step_work(model)
    local.add(archive.portfolios)
    Band(local, edges).advance(budget, clock)
    polish_within(local, min(budget, 4 * _STEP_WORK), clock)
    archive.add(local.portfolios)


def fill_frontier(
    model: Model, archive: Archive, clock: Clock, report: Callable[[], None]
) -> None:
    """Fill out a frontier of at least one point, by searching around its portfolios.

    Each search is around the one whose EMV is furthest from those already used. No
    proof needs it, but an unproved frontier of five years loses 8% of its hypervolume
    without it.
    """
    raise_emv(model, archive, archive.portfolios[-1], clock)
    lowest, highest = emv_range(archive.problem)
    used, idle = np.empty(0), 0
    while len(used) < _ANCHORS and idle < 4 and not clock.stopped_by:
        before = archive.points
        distance = np.abs(before[:, :1] - used).min(axis=1, initial=highest - lowest)
        place = int(distance.argmax())
        if distance[place] == 0:
            break
        emv = before[place, 0]
        below = lowest if place == 0 else used[used < emv].max(initial=lowest)
        above = used[used > emv].min(initial=highest)
        _search_around(model, archive, archive.portfolios[place], (below, above), clock)
        used = np.r_[used, emv]
        idle = idle + 1 if np.array_equal(before, archive.points) else 0
        report()
