"""The search for the highest score, as a part of finding the efficient frontier."""

import math
from dataclasses import dataclass, replace

import numpy as np

from drill_utils.case.plan.advice import Appetite
from drill_utils.method.picks import score
from drill_utils.portfolio.front import Front
from drill_utils.portfolio.model import Model
from drill_utils.portfolio.scoring import Best
from drill_utils.solvers.archive import Archive
from drill_utils.solvers.clock import Clock
from drill_utils.solvers.score.score_search import ScoreSearch
from drill_utils.solvers.score.tails import Tails

_EFFORT = 1.5
_EFFORT_ON_LONG_LISTS = 3.5
_EFFORT_LATER = 1.0
_LONG_LIST = 300
"""Past so many options, there is no hope of proving a downside frontier."""
_WEIGHTS = (0.6, 0.4, 0.7, 0.3, 0.8, 0.15, 0.9, 0.0, 1.0, 0.5)
_EFFORT_PER_WEIGHT = 0.15


def is_long(model: Model) -> bool:
    """Say whether the downside frontier is better traced by scores than searched."""
    return model.plan.risk == "downside" and len(model.emv) > _LONG_LIST


def with_appetite(model: Model, appetite: Appetite) -> Model:
    """Return the same model with another appetite for risk."""
    return replace(model, plan=model.plan.model_copy(update={"appetite": appetite}))


@dataclass(frozen=True, eq=False)
class BestOfFront:
    """Gives a frontier its best score: the one found already, or a new search's."""

    found: Best | None = None
    appetite: Appetite | None = None
    cuts: np.ndarray | None = None

    def __call__(self, front: Front) -> Best:
        """Return the highest score on or off this frontier, with a bound on any."""
        here, model = front.best_here, front.model
        if self.found is None or self.appetite != model.plan.appetite:
            search = ScoreSearch(model, Tails(model, self.cuts))
            return search.best(here.chosen, _EFFORT_LATER)
        if here.score <= self.found.score:
            return self.found
        return replace(here, bound=max(self.found.bound, here.score))


def seek_best(
    model: Model, archive: Archive, clock: Clock
) -> tuple[BestOfFront, np.ndarray]:
    """Search for the highest score, from the portfolios of a downside archive.

    Returns it with the portfolios to add to the archive. If none reaches the
    appetite's floor, they are the safest found, so that the error can name one.
    """
    appetite, search = model.plan.appetite, ScoreSearch(model, clock=clock)
    effort = _EFFORT_ON_LONG_LISTS if is_long(model) else _EFFORT
    if is_long(model) and math.isfinite(clock.limit):
        effort *= max(clock.limit / 10, 1)  # A longer limit buys a closer bound.
    emv, risk = archive.points.T
    scores = score(emv, -risk, appetite.weight)
    found = search.best(archive.portfolios[np.argsort(-scores)[:5]], effort)
    best = BestOfFront(found, appetite, search.tails.cuts.copy())
    if found.chosen is None:
        safest = with_appetite(model, Appetite(weight=1.0))
        search = ScoreSearch(safest, search.tails, clock)
        search.best(archive.portfolios[0], _EFFORT)
    return best, search.finds


def trace_frontier(
    model: Model, archive: Archive, cuts: np.ndarray | None, clock: Clock
) -> None:
    """Add the best portfolios at other weights to a downside archive."""
    tails = Tails(model, cuts)
    for weight in _WEIGHTS:
        if clock.stopped_by:
            break
        emv, risk = archive.points.T
        start = archive.portfolios[score(emv, -risk, weight).argmax()]
        other = with_appetite(model, Appetite(weight=weight))
        search = ScoreSearch(other, tails, clock)
        search.best(start, _EFFORT_PER_WEIGHT)
        archive.add(search.finds)
