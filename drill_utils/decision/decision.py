"""One portfolio put forward, with the evidence for it."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np
import pandas as pd

from drill_utils.decision import explanations
from drill_utils.decision.stability import Stability, stability
from drill_utils.method import summarise
from drill_utils.portfolio.constraints import unrisked
from drill_utils.portfolio.front import Front
from drill_utils.portfolio.scenarios import Outcomes
from drill_utils.portfolio.targets import risked
from drill_utils.solvers.solve import solve

_MOST_EXPLAINED = 200


class Decision:
    """A portfolio and its front.

    `portfolio` is a number on the front or any project names, as a list or joined by semicolons.
    Without it, the portfolio is the recommended one: of those that none on the front beats in both EMV and bad year,
    the nearest to the ideal of the two.
    """

    def __init__(
        self, front: Front, portfolio: int | str | Iterable[str] | None = None
    ) -> None:
        self.front = front
        self.chosen = front.portfolio(portfolio)
        self._simulated: dict[bytes, Outcomes] = {}
        matches = np.flatnonzero((front.portfolios == self.chosen).all(axis=1))
        self.number = int(matches[0]) + 1 if len(matches) else None

    def __repr__(self) -> str:
        return f"<Decision for {self.front.assessment.case.name}: {self.title}>"

    @property
    def title(self) -> str:
        return f"portfolio {self.number}" if self.number else "the typed portfolio"

    @property
    def projects(self) -> pd.DataFrame:
        """The chosen rows of the assessed table, with money and reserves at the share taken."""
        return self.front.model.projects[self.chosen]

    def simulate(self, chosen: np.ndarray) -> Outcomes:
        """Any portfolio on the fresh draws, once."""
        if chosen.tobytes() not in self._simulated:
            self._simulated[chosen.tobytes()] = self.front.model.fresh.run(chosen)
        return self._simulated[chosen.tobytes()]

    @property
    def years(self) -> Outcomes:
        return self.simulate(self.chosen)

    def simulated_years(self) -> pd.DataFrame:
        """A row for each simulated year: its `value`, `discoveries`, reserves found and, if there are any, `price`."""
        return self.front.model.simulate(self.chosen)

    def outcomes(self) -> dict[str, float]:
        """Simulated value: mean, sd, p90, p50, p10, error, chance_of_loss, cvar, cvar_error; and mean discoveries."""
        return self.years.summary()

    def reserves(self) -> pd.DataFrame:
        """Per reserve: floor, unrisked sum, simulated mean and quantiles, and the chance of reaching the floor."""
        rows = []
        for reserve, floor in self.front.model.plan.min_reserves:
            found = summarise(self.years.reserves[reserve])
            rows.append(
                {
                    "reserve": reserve,
                    "floor": np.nan if floor is None else floor,
                    "unrisked": unrisked(self.front.model.projects, reserve)[
                        self.chosen
                    ].sum(),
                    **{name: found[name] for name in ("mean", "p90", "p50", "p10")},
                    "chance": np.nan
                    if floor is None
                    else self.years.chance_of_reaching(reserve, floor),
                }
            )
        return pd.DataFrame(rows)

    def constraints(self) -> pd.DataFrame:
        return self.front.model.report(self.chosen, self.years)

    def targets(self) -> pd.DataFrame:
        """Per target: its amount, the chance asked, the chance on fresh draws with its error, and the risked mean."""
        met, rows = self.constraints().set_index("key")["met"], []
        for name, target in self.front.model.plan.targets.items():
            chance = self.years.chance_of_reaching(name, target.amount)
            error = np.sqrt(chance * (1 - chance) / len(self.years.value))
            is_met = bool(
                met[f"targets.{name}" if target.chance else f"targets.{name}.amount"]
            )
            mean = risked(self.projects, name).sum()
            rows.append(
                (
                    name,
                    target.amount,
                    target.chance or np.nan,
                    chance,
                    error,
                    mean,
                    is_met,
                )
            )
        return pd.DataFrame(
            rows,
            columns=[
                "target",
                "amount",
                "chance_asked",
                "chance",
                "error",
                "mean",
                "met",
            ],
        )

    def neighbours(self) -> pd.DataFrame:
        """The next `safer` and the next `richer` of the portfolios worth offering, and what each would change."""
        front, model, own = self.front, self.front.model, self.outcomes()
        own |= {
            "emv": model.total_emv(self.chosen),
            "cost": self.projects["cost"].sum(),
        }
        others = front.table.iloc[front.contenders]
        others = others[others["portfolio"] != self.number]
        sides = {
            "safer": others[others["cvar"] > own["cvar"]].tail(1),
            "richer": others[others["emv"] > own["emv"]].head(1),
        }
        figures, rows = ("emv", "cvar", "chance_of_loss", "cost"), []
        for side, found in sides.items():
            for row in found.to_dict("records"):
                other = front.portfolios[row["portfolio"] - 1]
                moves = (
                    "; ".join(model.names[moved])
                    for moved in (self.chosen & ~other, other & ~self.chosen)
                )
                values = [row[name] for name in figures]
                rows.append(
                    (
                        side,
                        row["portfolio"],
                        *values,
                        *(row[name] - own[name] for name in figures),
                        *moves,
                    )
                )
        changes = [f"{name}_change" for name in figures]
        return pd.DataFrame(
            rows, columns=["side", "portfolio", *figures, *changes, "leaves", "joins"]
        )

    def why_not(self, project: str | None = None) -> pd.DataFrame:
        """The EMV lost, at no more risk, by reversing the choice on one project or on each in turn."""
        if project is None:
            return self._why_not_each
        projects = self.front.model.links.project[self.front.portfolio([project])]
        return explanations.why_not(self.front, self.chosen, projects)

    def worth_of_bounds(self) -> pd.DataFrame:
        """Which bounds bind, and the EMV that loosening each by one step would add."""
        return self._worth

    @cached_property
    def _why_not_each(self) -> pd.DataFrame:
        """On a long list: the weakest that were chosen, and the strongest that were not."""
        by_emv = np.argsort(
            self.front.assessment.table["emv"].to_numpy(), kind="stable"
        )
        is_held = np.isin(by_emv, self.front.model.links.project[self.chosen])
        inside, outside = by_emv[is_held], by_emv[~is_held][::-1]
        inside = inside[: max(_MOST_EXPLAINED // 2, _MOST_EXPLAINED - len(outside))]
        return explanations.why_not(
            self.front, self.chosen, np.sort(np.r_[inside, outside][:_MOST_EXPLAINED])
        )

    @cached_property
    def _worth(self) -> pd.DataFrame:
        return explanations.worth_of_bounds(self.front, self.chosen)

    @cached_property
    def front_by_measure(self) -> dict[str, Front]:
        own = self.front.model.plan.risk
        other = (
            "outcome" if own == "spread" else "spread"
        )  # The paper's measure is always one of the two.
        return {
            own: self.front,
            other: solve(self.front.assessment.changed({"risk": other})),
        }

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
            | self.simulate(front.portfolios[position]).summary()
            for (scope, rule), position in front.picks.items()
        )
