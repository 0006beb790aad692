"""Targets on what is really found: in the mean, which is a row, or with a chance, which needs scenarios."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from drill_utils.case.plan.plan import Plan
from drill_utils.portfolio.constraints import Constraint
from drill_utils.portfolio.scenarios import Scenarios
from drill_utils.words import in_full

_SINGLE_ROUNDING = 5e-7


def measure_label(plan: Plan, measure: str) -> str:
    unit = {"value": plan.currency, "discoveries": ""}.get(
        measure, plan.units.of(measure)
    )
    return ", ".join(filter(None, (measure.replace("_", " "), unit)))


@dataclass(frozen=True, eq=False)
class ChanceTarget:
    """The measure `name` reaches `amount` in at least the share `chance` of the scenarios."""

    name: str
    subject: str
    amount: float
    chance: float
    scenarios: Scenarios

    @property
    def key(self) -> str:
        return f"targets.{self.name}"

    @property
    def label(self) -> str:
        return f"chance of reaching {in_full(self.amount)} ({self.subject})"

    @property
    def wording(self) -> str:
        return f"{self.key}: {in_full(self.amount)} ({self.subject}) with a chance of {100 * self.chance:.6g}%"

    @property
    def threshold(self) -> float:
        """The amount, less the rounding of the draws, so that a year that just meets it counts."""
        return self.amount - _SINGLE_ROUNDING * abs(self.amount)

    @property
    def years_needed(self) -> int:
        return int(np.ceil(self.chance * self.scenarios.count - 1e-9))

    def draws(self) -> np.ndarray:
        return self.scenarios.matrix(self.name)

    def value(self, chosen: np.ndarray) -> float:
        return float(np.mean(self.scenarios.total(self.name, chosen) >= self.threshold))

    def is_met(self, chosen: np.ndarray) -> bool:
        return round(self.value(chosen) * self.scenarios.count) >= self.years_needed


def risked(options: pd.DataFrame, measure: str) -> np.ndarray:
    """What each option adds in the mean."""
    if measure == "value":
        return np.asarray(options["emv"].to_numpy(float))
    size = options["wells"] > 0 if measure == "discoveries" else options[measure]
    return np.asarray(options["pos"].to_numpy(float) * size.to_numpy(float))


def mean_rows(options: pd.DataFrame, plan: Plan) -> Iterator[Constraint]:
    for name, target in plan.targets.items():
        if target.chance is None:
            label = f"risked mean of {measure_label(plan, name)}"
            yield Constraint(
                f"targets.{name}.amount",
                label,
                "at least",
                target.amount,
                risked(options, name),
                "amount",
            )


def chance_targets(plan: Plan, scenarios: Scenarios) -> Iterator[ChanceTarget]:
    for name, target in plan.targets.items():
        if target.chance is not None:
            yield ChanceTarget(
                name, measure_label(plan, name), target.amount, target.chance, scenarios
            )
