"""The score of portfolios: what a search found of it, and how sure a difference is."""

import math
from dataclasses import dataclass

import numpy as np

from drill_utils import method
from drill_utils.case.plan.plan import Plan
from drill_utils.portfolio.model import Model

_SINGLE_ROUNDING = 5e-7


@dataclass(frozen=True, eq=False)
class Best:
    """The highest score that a search found, on the trials searched."""

    chosen: np.ndarray | None
    """None if no portfolio was found. The figures are then minus infinity."""
    emv: float
    cvar: float
    score: float
    bound: float
    """No portfolio scores more than this."""

    @property
    def proved(self) -> bool:
        """Whether nothing scores more, or with no portfolio, whether none exists."""
        return self.bound <= self.score

    @property
    def gap(self) -> float:
        """The most by which another portfolio could score higher."""
        return 0.0 if self.proved else self.bound - self.score


def floor_of(plan: Plan) -> float:
    """Return the lowest downside that the appetite accepts, less rounding."""
    floor = plan.appetite.bad_year
    if floor is None:
        return -math.inf
    return floor - _SINGLE_ROUNDING * abs(floor)


def searched_cvars(model: Model, portfolios: np.ndarray) -> np.ndarray:
    """Give each portfolio's downside on the trials searched."""
    draws, cvars = model.scenarios.matrix("value"), []
    total, held = np.zeros(draws.shape[1]), np.zeros(len(draws), bool)
    for chosen in portfolios:
        total += draws[chosen & ~held].sum(axis=0, dtype=float)
        total -= draws[held & ~chosen].sum(axis=0, dtype=float)
        cvars.append(method.cvar(total))
        held = chosen
    return np.array(cvars)


def score_errors(model: Model, chosen: np.ndarray, others: np.ndarray) -> np.ndarray:
    """Give the standard error of each other portfolio's score less this one's.

    All meet the same trials, so a difference errs far less than either score does.
    """
    used = np.flatnonzero(chosen | others.any(axis=0))
    differs = (others != chosen).any(axis=0)
    own, values = np.zeros(model.fresh.count), {}
    for option in used:
        drawn = model.fresh.trials_of(int(option), needs_reserves=False)["value"]
        if chosen[option]:
            own += drawn
        if differs[option]:
            values[option] = drawn

    worst = max(1, round(len(own) / 10))

    def shortfall(total: np.ndarray) -> np.ndarray:
        edge = np.partition(total, worst - 1)[worst - 1]
        return np.asarray(np.maximum(edge - total, 0))

    own_shortfall, deviations = shortfall(own), []
    for other in others:
        total = own.copy()
        for option in np.flatnonzero(other != chosen):
            total += values[option] if other[option] else -values[option]
        deviations.append((shortfall(total) - own_shortfall).std())
    weight = model.plan.appetite.weight
    return np.array(deviations) * weight * math.sqrt(len(own)) / worst
