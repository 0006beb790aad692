"""Single questions to the exact search: does a portfolio exist, and which one has the most of something?"""

import itertools
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from drill_utils.portfolio.constraints import Constraint
from drill_utils.portfolio.model import Model
from drill_utils.solvers.archive import Archive
from drill_utils.solvers.clock import Clock
from drill_utils.solvers.exact.bands import SLICE, Band, emv_range, find_any
from drill_utils.solvers.problem import problem_of, scores_of
from drill_utils.solvers.warm_up import warm_up


class Answer(NamedTuple):
    """The best portfolio found, if any, and whether that is proved to be the whole truth."""

    chosen: np.ndarray | None
    proved: bool


def under(model: Model, constraints: Iterable[Constraint]) -> Model:
    return replace(model, constraints=tuple(constraints))


def _linear(model: Model, objective: np.ndarray) -> Model:
    """A model in which risk plays no part, so that more projects count as interchangeable."""
    nothing = np.zeros(len(objective))
    return replace(model, emv=objective, risked_npv=nothing, variance=nothing, covariance=np.zeros((0, 0)))


def any_portfolio(model: Model, clock: Clock) -> Answer:
    warm_up()
    archive = Archive(problem_of(_linear(model, model.emv)))
    exists = find_any(archive, clock)
    return Answer(archive.portfolios[0] if exists else None, exists is not None)


def most_emv(
    model: Model, risk_cap: float = np.inf, known: np.ndarray | None = None, budget: int = 20 * SLICE
) -> Answer:
    """The highest EMV with no more risk than the cap. `known` portfolios, feasible or not, speed it up."""
    warm_up()
    archive = Archive(problem_of(model))
    lowest, highest = emv_range(archive.problem)
    edges = [highest, lowest]
    if known is not None:
        scores = scores_of(archive.problem, known)
        within = scores[:, 1] <= risk_cap + archive.problem.risk_tolerance
        archive.add(known[within], scores[within])
        # The answer is likely near the known ones. Coming down from there beats climbing the whole front.
        likely = scores[:, 0].max() - archive.problem.emv_scale * np.array([0, 0.02, 0.06, 0.2, 0.5, 1.2, 3])
        edges[1:1] = likely[(lowest < likely) & (likely < highest)] if np.isfinite(risk_cap) else []
    proved = True
    for up_to, above in itertools.pairwise(edges):
        band = Band(archive, (above, up_to), highest_only=True, risk_cap=risk_cap)
        band.advance(budget // 2, Clock())
        budget, proved = budget - band.work, proved and band.is_closed
        if len(archive) and archive.points[-1, 0] >= above:
            break
    return Answer(archive.portfolios[-1] if len(archive) else None, proved)


def most_of(model: Model, objective: np.ndarray, known: np.ndarray) -> Answer:
    return most_emv(_linear(model, objective), known=known[None], budget=5 * SLICE)
