"""How near a target that cannot be met a portfolio can come."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from drill_utils.portfolio.model import Model
from drill_utils.portfolio.targets import ChanceTarget
from drill_utils.solvers.clock import Clock
from drill_utils.solvers.downside.heuristics import approach_target, starts_toward
from drill_utils.solvers.downside.surrogates import amount_reached
from drill_utils.solvers.exact.bands import SLICE
from drill_utils.solvers.questions.queries import Answer, any_near
from drill_utils.words import amount, in_full

_MOST_ROUNDS = 25
_WORK_PER_ROUND = 8 * SLICE


def _best_beyond(
    model: Model,
    start: np.ndarray,
    beyond: Callable[[np.ndarray], ChanceTarget],
    clock: Clock,
) -> tuple[np.ndarray, bool]:
    """Beat the best portfolio again and again, and say if the last is proved the best.

    `beyond` gives a target that only a better portfolio meets.
    """
    for _ in range(_MOST_ROUNDS):
        goal = beyond(start)
        if goal.chance > 1:
            return start, True
        answer = Answer(
            approach_target(model, goal, start, clock, lambda _: False), False
        )
        if answer.chosen is not None and not goal.is_met(answer.chosen):
            answer = any_near(
                model.under([*model.bounds, goal]),
                answer.chosen,
                clock,
                _WORK_PER_ROUND,
            )
        if answer.chosen is None:
            return start, answer.proved
        start = answer.chosen
    return start, False


def best_amount(
    model: Model, target: ChanceTarget, start: np.ndarray, clock: Clock
) -> tuple[float, bool]:
    """Find the most that is reached with the target's chance, and if that is proved."""

    def beyond(chosen: np.ndarray) -> ChanceTarget:
        reached = amount_reached(model, target, chosen)
        step = 2e-6 * abs(reached) or 1e-9 * abs(target.amount) or 1e-9
        return replace(target, amount=reached + step)

    best, proved = _best_beyond(model, start, beyond, clock)
    return amount_reached(model, target, best), proved


def best_chance(
    model: Model, target: ChanceTarget, start: np.ndarray, clock: Clock
) -> tuple[float, bool]:
    """Find the best chance of reaching the target's amount, and if that is proved."""
    count = model.scenarios.count

    def beyond(chosen: np.ndarray) -> ChanceTarget:
        trials_reaching = round(target.value(chosen) * count)
        return replace(target, chance=(trials_reaching + 1) / count)

    best, proved = _best_beyond(model, start, beyond, clock)
    return target.value(best), proved


@dataclass(frozen=True)
class Reach:
    """The best amount at a target's chance, and the best chance of its amount."""

    target: ChanceTarget
    amount: float
    amount_is_proved: bool
    chance: float
    chance_is_proved: bool
    within: str
    """Which constraints were kept."""

    @classmethod
    def of(
        cls,
        model: Model,
        target: ChanceTarget,
        start: np.ndarray,
        clock: Clock,
        within: str,
    ) -> "Reach":
        """Search from a portfolio that meets the model's own constraints."""
        starts = list(starts_toward(model, target, start, clock))
        most = max(best_amount(model, target, each, clock) for each in starts)
        likeliest = max(best_chance(model, target, each, clock) for each in starts)
        return cls(target, *most, *likeliest, within)

    @property
    def wording(self) -> str:
        """Both figures, for the message that says why there is no portfolio."""
        target = self.target
        standing = {True: "proved", False: "the best found, not proved"}
        return (
            f"{target.key}, within {self.within}: the best amount at a chance of "
            f"{100 * target.chance:.6g}% is {amount(self.amount)} "
            f"({standing[self.amount_is_proved]}), and the best chance of reaching "
            f"{in_full(target.amount)} is {100 * self.chance:.4g}% "
            f"({standing[self.chance_is_proved]}), on the "
            f"{target.scenarios.count:,} trials searched."
        )
