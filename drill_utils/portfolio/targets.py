"""Targets on what is really found.

A target on the mean is a linear row. A target with a chance needs trials.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from drill_utils.case.plan.plan import Plan
from drill_utils.case.terms import Terms
from drill_utils.portfolio.constraints import (
    USUAL_TERMS,
    Constraint,
    chance_of_discovery,
    column_or,
    volume_label,
)
from drill_utils.portfolio.scenarios import Scenarios
from drill_utils.words import in_full

_SINGLE_ROUNDING = 5e-7


def measure_label(plan: Plan, measure: str, terms: Terms = USUAL_TERMS) -> str:
    """Name a target's measure, with its unit."""
    if measure == "discoveries":
        return measure
    if measure == "value":
        return f"value, {plan.currency}"
    return volume_label(plan, measure, terms)


@dataclass(frozen=True, eq=False)
class ChanceTarget:
    """The measure `name` reaches `amount` in at least the fraction `chance` of trials."""

    name: str
    subject: str
    amount: float
    chance: float
    scenarios: Scenarios

    @property
    def key(self) -> str:
        """The target's key in the plan."""
        return f"targets.{self.name}"

    @property
    def label(self) -> str:
        """What is measured, in words."""
        return f"chance of reaching {in_full(self.amount)} ({self.subject})"

    @property
    def wording(self) -> str:
        """The target in the plan's own words."""
        return (
            f"{self.key}: {in_full(self.amount)} ({self.subject}) with a chance of "
            f"{100 * self.chance:.6g}%"
        )

    @property
    def threshold(self) -> float:
        """The amount, less rounding, so that a trial that just meets it counts."""
        return self.amount - _SINGLE_ROUNDING * abs(self.amount)

    @property
    def trials_needed(self) -> int:
        """How many of the trials searched must reach the amount."""
        return int(np.ceil(self.chance * self.scenarios.count - 1e-9))

    def draws(self) -> np.ndarray:
        """Return the measure, with a line per option and a column per trial."""
        return self.scenarios.matrix(self.name)

    def value(self, chosen: np.ndarray) -> float:
        """Return the portfolio's chance of reaching the amount, as searched."""
        return float(np.mean(self.scenarios.total(self.name, chosen) >= self.threshold))

    def is_met(self, chosen: np.ndarray) -> bool:
        """Say whether the portfolio meets the target on the trials searched."""
        return round(self.value(chosen) * self.scenarios.count) >= self.trials_needed


def risked(options: pd.DataFrame, measure: str) -> np.ndarray:
    """Return what each option adds to a measure in the mean."""
    if measure == "value":
        return np.asarray(options["emv"].to_numpy(float))
    if measure == "discoveries":
        if_drilled = np.where(options["wells"] > 0, chance_of_discovery(options), 0.0)
    else:
        if_drilled = options["pos"].to_numpy(float) * options[measure].to_numpy(float)
    return np.asarray(if_drilled * column_or(options, "condition_chance", 1.0))


def mean_rows(
    options: pd.DataFrame, plan: Plan, terms: Terms = USUAL_TERMS
) -> Iterator[Constraint]:
    """Yield a row for each target that has no chance."""
    for name, target in plan.targets.items():
        if target.chance is None:
            yield Constraint(
                f"targets.{name}.amount",
                f"average {measure_label(plan, name, terms)}",
                "at least",
                target.amount,
                risked(options, name),
                "amount",
            )


def chance_targets(
    plan: Plan, scenarios: Scenarios, terms: Terms
) -> Iterator[ChanceTarget]:
    """Yield each target that has a chance."""
    for name, target in plan.targets.items():
        if target.chance is not None:
            subject = measure_label(plan, name, terms)
            yield ChanceTarget(name, subject, target.amount, target.chance, scenarios)
