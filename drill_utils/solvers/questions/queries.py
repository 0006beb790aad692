"""Questions to the exact search: is there a portfolio, and which has the most?"""

import itertools
from typing import NamedTuple

import numpy as np

from drill_utils.portfolio.model import Model
from drill_utils.solvers.archive import Archive
from drill_utils.solvers.clock import Clock
from drill_utils.solvers.downside.heuristics import meet_targets, raise_emv
from drill_utils.solvers.downside.surrogates import linear_target
from drill_utils.solvers.exact.bands import SLICE, Band, emv_range, find_any
from drill_utils.solvers.problem import FREE, problem_of, scores_of
from drill_utils.solvers.warm_up import warm_up

WORK_TO_DECIDE = 40 * SLICE
"""What is spent on a plan's targets before they are called out of reach."""
_SHORT_LIST = 24


class Answer(NamedTuple):
    """The best portfolio found, if any, and whether that is proved."""

    chosen: np.ndarray | None
    proved: bool


def any_near(model: Model, near: np.ndarray, clock: Clock, budget: int) -> Answer:
    """Search exactly for a portfolio that meets the targets, `near` one that fails."""
    toward = sum(
        linear_target(model, target, near).weights
        for target in model.targets
        if not target.is_met(near)
    )
    archive = Archive(problem_of(model.linear(np.zeros(len(near)) + toward)))
    band = Band(archive, highest_only=True)
    # Bounds say little about a chance, so only a short list is worth much effort.
    if (archive.problem.fixed == FREE).sum() > _SHORT_LIST:
        budget //= 16
    while not (
        len(archive) or band.is_closed or clock.stopped_by or band.work >= budget
    ):
        band.advance(min(SLICE, 100_000 + band.work), clock)
    if len(archive):
        return Answer(archive.portfolios[0], True)
    return Answer(None, band.is_closed)


def any_portfolio(model: Model, clock: Clock, budget: int = 4 * SLICE) -> Answer:
    """Find any portfolio that meets the model's constraints.

    Linear ones are searched until the clock stops, and targets within the budget.
    """
    warm_up()
    archive = Archive(problem_of(model.under(model.constraints).linear(model.emv)))
    exists = find_any(archive, clock)
    if not exists:
        return Answer(None, exists is not None)
    nearest = meet_targets(model, archive.portfolios[0], clock)
    is_met = all(target.is_met(nearest) for target in model.targets)
    return Answer(nearest, True) if is_met else any_near(model, nearest, clock, budget)


def _most_simulated(
    model: Model, archive: Archive, start: np.ndarray, risk_cap: float, budget: int
) -> Answer:
    """Search briefly, and if that does not end, find a good portfolio to beat first."""
    band, clock = Band(archive, highest_only=True, risk_cap=risk_cap), Clock()
    band.advance(min(budget // 4, SLICE // 8), clock)
    if not band.is_closed:
        budget -= raise_emv(model, archive, start, clock, risk_cap, budget)
        band.advance(budget - band.work, clock)
    return Answer(archive.portfolios[-1] if len(archive) else None, band.is_closed)


def most_emv(
    model: Model,
    risk_cap: float = np.inf,
    known: np.ndarray | None = None,
    budget: int = 20 * SLICE,
) -> Answer:
    """Find the highest EMV with no more risk than the cap.

    `known` portfolios, feasible or not, speed it up.
    """
    warm_up()
    archive = Archive(problem_of(model))
    lowest, highest = emv_range(archive.problem)
    edges = [highest, lowest]
    if known is None and archive.problem.is_simulated:
        known = np.array([archive.problem.fixed == 1])
    if known is not None:
        scores = scores_of(archive.problem, known)
        within = scores[:, 1] <= risk_cap + archive.problem.risk_tolerance
        archive.add(known[within], scores[within])
        if archive.problem.is_simulated:
            return _most_simulated(model, archive, known[0], risk_cap, budget)
        # The answer is likely near the known ones, so the search comes down from there.
        likely = scores[:, 0].max() - archive.problem.emv_scale * np.array(
            [0, 0.02, 0.06, 0.2, 0.5, 1.2, 3]
        )
        if np.isfinite(risk_cap):
            edges[1:1] = likely[(lowest < likely) & (likely < highest)]
    proved = True
    for up_to, above in itertools.pairwise(edges):
        band = Band(archive, (above, up_to), highest_only=True, risk_cap=risk_cap)
        band.advance(budget // 2, Clock())
        budget, proved = budget - band.work, proved and band.is_closed
        if len(archive) and archive.points[-1, 0] >= above:
            break
    return Answer(archive.portfolios[-1] if len(archive) else None, proved)


def most_of(model: Model, objective: np.ndarray, known: np.ndarray) -> Answer:
    """Find the portfolio with the highest sum of any figure, from a `known` one."""
    return most_emv(
        model.linear(objective),
        known=known[None],
        budget=SLICE if model.targets else 5 * SLICE,
    )
