"""The search for the highest score, as a part of finding the efficient frontier."""

from dataclasses import dataclass, replace

import numpy as np

from drill_utils.case.plan.advice import Appetite
from drill_utils.portfolio.front import Front
from drill_utils.portfolio.model import Model
from drill_utils.portfolio.scoring import Best
from drill_utils.solvers.archive import Archive
from drill_utils.solvers.clock import Clock
from drill_utils.solvers.score.search import ScoreSearch
from drill_utils.solvers.score.tails import Tails

_EFFORT = 1.5
_EFFORT_LATER = 1.0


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


def seek_best(model: Model, archive: Archive, clock: Clock) -> BestOfFront:
    """Put the portfolio of the highest score into the archive of a downside search."""
    search = ScoreSearch(model, clock=clock)
    found = search.best(archive.portfolios[-1], _EFFORT)
    if found.chosen is not None:
        archive.add(found.chosen)
    return BestOfFront(found, model.plan.appetite, search.tails.cuts.copy())
