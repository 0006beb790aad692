"""One portfolio put forward, with the evidence for it."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np
import pandas as pd

from drill_utils.decision import explanations
from drill_utils.decision.stability import Stability, stability
from drill_utils.portfolio.front import Front
from drill_utils.portfolio.simulation import Simulator
from drill_utils.solvers.solve import solve

_MOST_EXPLAINED = 200


class Decision:
    """A portfolio and its front.

    `portfolio` is a number on the front or any project names, as a list or joined by semicolons.
    Without it, the portfolio is the recommended one: the overall ideal-point pick.
    """

    def __init__(self, front: Front, portfolio: int | str | Iterable[str] | None = None) -> None:
        self.front = front
        self.chosen = front.portfolio(portfolio)
        self.simulator = Simulator(front.assessment)
        matches = np.flatnonzero((front.portfolios == self.chosen).all(axis=1))
        self.number = int(matches[0]) + 1 if len(matches) else None

    def __repr__(self) -> str:
        return f"<Decision for {self.front.assessment.case.name}: {self.title}>"

    @property
    def title(self) -> str:
        return f"portfolio {self.number}" if self.number else "the typed portfolio"

    @property
    def projects(self) -> pd.DataFrame:
        """The chosen rows of the assessed table."""
        return self.front.assessment.table[self.chosen]

    def outcomes(self) -> dict[str, float]:
        """Simulated value: mean, sd, p90, p50, p10, error, chance_of_loss, cvar; and mean discoveries."""
        return self.simulator.run(self.chosen).summary()

    def reserves(self) -> pd.DataFrame:
        """Per reserve: floor, unrisked sum, simulated mean and quantiles, and the chance of reaching the floor."""
        return self.simulator.reserves_table(self.chosen)

    def why_not(self, project: str | None = None) -> pd.DataFrame:
        """The EMV lost, at no more risk, by reversing the choice on one project or on each in turn."""
        if project is None:
            return self._why_not_each
        return explanations.why_not(self.front, self.chosen, np.flatnonzero(self.front.portfolio([project])))

    def worth_of_bounds(self) -> pd.DataFrame:
        """Which bounds bind, and the EMV that loosening each by one step would add."""
        return self._worth

    @cached_property
    def _why_not_each(self) -> pd.DataFrame:
        """On a long list: the weakest that were chosen, and the strongest that were not."""
        by_emv = np.argsort(self.front.model.emv, kind="stable")
        inside, outside = by_emv[self.chosen[by_emv]], by_emv[~self.chosen[by_emv]][::-1]
        inside = inside[: max(_MOST_EXPLAINED // 2, _MOST_EXPLAINED - len(outside))]
        return explanations.why_not(self.front, self.chosen, np.sort(np.r_[inside, outside][:_MOST_EXPLAINED]))

    @cached_property
    def _worth(self) -> pd.DataFrame:
        return explanations.worth_of_bounds(self.front, self.chosen)

    @cached_property
    def front_by_measure(self) -> dict[str, Front]:
        own = self.front.model.plan.risk
        other = "outcome" if own == "spread" else "spread"
        return {own: self.front, other: solve(self.front.assessment.changed({"risk": other}))}

    @cached_property
    def stability(self) -> Stability:
        return stability(self.front, self.chosen)

    @cached_property
    def picks(self) -> pd.DataFrame:
        front = self.front
        return pd.DataFrame(
            {"scope": scope, "rule": rule}
            | front.table.iloc[position][
                ["portfolio", "emv", "spread_risk", "outcome_risk", "cost", "projects"]
            ].to_dict()
            | self.simulator.run(front.portfolios[position]).summary()
            for (scope, rule), position in front.picks.items()
        )
