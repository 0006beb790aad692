"""How near a target that cannot be met a portfolio can come."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from drill_utils.portfolio.model import Model
from drill_utils.portfolio.targets import ChanceTarget
from drill_utils.solvers.clock import Clock
from drill_utils.solvers.downside.stand_ins import amount_reached
from drill_utils.solvers.downside.steering import climb, starts_toward
from drill_utils.solvers.exact.bands import SLICE
from drill_utils.solvers.questions.queries import Answer, any_near
from drill_utils.words import amount, in_full

_MOST_RECORDS = 25
_WORK_PER_RECORD = 8 * SLICE


def _record(
    model: Model,
    start: np.ndarray,
    beyond: Callable[[np.ndarray], ChanceTarget],
    clock: Clock,
) -> tuple[np.ndarray, bool]:
    """Beat the best portfolio again and again. It is proved the best when nothing is left that lies beyond it."""
    for _ in range(_MOST_RECORDS):
        goal = beyond(start)
        if goal.chance > 1:
            return start, True
        answer = Answer(climb(model, goal, start, clock, lambda _: False), False)
        if answer.chosen is not None and not goal.is_met(answer.chosen):
            answer = any_near(
                model.under([*model.bounds, goal]),
                answer.chosen,
                clock,
                _WORK_PER_RECORD,
            )
        if answer.chosen is None:
            return start, answer.proved
        start = answer.chosen
    return start, False


def best_amount(
    model: Model, target: ChanceTarget, start: np.ndarray, clock: Clock
) -> tuple[float, bool]:
    """The most that a portfolio of the model reaches with the target's chance, and whether that is proved."""

    def beyond(chosen: np.ndarray) -> ChanceTarget:
        reached = amount_reached(model, target, chosen)
        return replace(
            target,
            amount=reached + (2e-6 * abs(reached) or 1e-9 * abs(target.amount) or 1e-9),
        )

    best, proved = _record(model, start, beyond, clock)
    return amount_reached(model, target, best), proved


def best_chance(
    model: Model, target: ChanceTarget, start: np.ndarray, clock: Clock
) -> tuple[float, bool]:
    """The highest chance with which a portfolio of the model reaches the amount, and whether that is proved."""
    count = model.scenarios.count
    best, proved = _record(
        model,
        start,
        lambda chosen: replace(
            target, chance=(round(target.value(chosen) * count) + 1) / count
        ),
        clock,
    )
    return target.value(best), proved


@dataclass(frozen=True)
class Reach:
    target: ChanceTarget
    amount: float
    amount_is_proved: bool
    chance: float
    chance_is_proved: bool
    within: str
    """Which bounds were kept."""

    @classmethod
    def of(
        cls,
        model: Model,
        target: ChanceTarget,
        start: np.ndarray,
        clock: Clock,
        within: str,
    ) -> "Reach":
        starts = list(starts_toward(model, target, start, clock))
        most = max(best_amount(model, target, each, clock) for each in starts)
        return cls(
            target,
            *most,
            *max(best_chance(model, target, each, clock) for each in starts),
            within,
        )

    @property
    def wording(self) -> str:
        target, words = (
            self.target,
            {True: "proved", False: "the best found, not proved"},
        )
        return (
            f"{target.key}, within {self.within}: the best amount at a chance of {100 * target.chance:.6g}% is "
            f"{amount(self.amount)} ({words[self.amount_is_proved]}), and the best chance of reaching "
            f"{in_full(target.amount)} is {100 * self.chance:.4g}% ({words[self.chance_is_proved]}), on the "
            f"{target.scenarios.count:,} scenarios searched."
        )
