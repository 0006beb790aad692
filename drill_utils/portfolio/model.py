"""The portfolio model: two objectives and the constraints. Every solver and check reads this."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from drill_utils.assessment.economics import expected_value, payoffs
from drill_utils.case.names import Names
from drill_utils.case.plan import Plan
from drill_utils.portfolio.constraints import Constraint, constraints_of
from drill_utils.portfolio.covariance import play_covariance


@dataclass(frozen=True, eq=False)
class Model:
    """A portfolio is a boolean array with one place per project."""

    projects: pd.DataFrame
    plan: Plan
    emv: np.ndarray
    risked_npv: np.ndarray
    variance: np.ndarray
    covariance: np.ndarray
    constraints: tuple[Constraint, ...]

    @classmethod
    def of(cls, projects: pd.DataFrame, plan: Plan) -> "Model":
        """From an assessed table."""
        chance = projects["pos"].to_numpy(float)
        gain, failure = payoffs(projects, plan.emv)
        swing = gain - failure
        return cls(
            projects,
            plan,
            emv=expected_value(projects, plan.emv),
            risked_npv=projects["npv"].to_numpy(float) * chance,
            variance=chance * (1 - chance) * swing**2 + chance * projects["npv_sd"].to_numpy(float) ** 2,
            covariance=play_covariance(chance, swing, projects["play"].to_numpy(), plan.play_correlation),
            constraints=tuple(constraints_of(projects, plan)),
        )

    @property
    def names(self) -> np.ndarray:
        return np.asarray(self.projects["name"].to_numpy())

    def portfolio(self, names: str | Iterable[str]) -> np.ndarray:
        """From a list of names, or names joined by semicolons."""
        if isinstance(names, str):
            names = [name.strip() for name in names.replace("；", ";").split(";") if name.strip()]
        return np.isin(self.names, Names(self.names).require(map(str, names), "portfolio"))

    def total_emv(self, chosen: np.ndarray) -> float:
        return float(self.emv[chosen].sum())

    def spread(self, chosen: np.ndarray) -> float:
        """How unequal the chosen projects' risked NPVs are. It says nothing of uncertainty."""
        values = self.risked_npv[chosen]
        values = values - values[:1]  # Makes the spread of equal projects exactly 0.
        return float(np.sqrt(((values - values.mean()) ** 2).sum())) if len(values) else 0.0

    def outcome_risk(self, chosen: np.ndarray) -> float:
        """The standard deviation of the money that the portfolio will make."""
        shared = self.covariance[np.ix_(chosen, chosen)].sum() if self.covariance.size else 0
        return float(np.sqrt(max(self.variance[chosen].sum() + shared, 0)))

    def risk(self, chosen: np.ndarray) -> float:
        return self.spread(chosen) if self.plan.risk == "spread" else self.outcome_risk(chosen)

    def is_feasible(self, chosen: np.ndarray) -> bool:
        return all(constraint.is_met(chosen) for constraint in self.constraints)

    def report(self, chosen: np.ndarray) -> pd.DataFrame:
        """Each constraint's value, bound and slack for any portfolio, feasible or not."""
        return pd.DataFrame(
            [
                (c.key, c.label, c.value(chosen), c.sense, c.bound, c.slack(chosen), c.is_met(chosen))
                for c in self.constraints
            ],
            columns=["key", "constraint", "value", "sense", "bound", "slack", "met"],
        )
