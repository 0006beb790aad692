"""The portfolio model: two objectives and the bounds. Every solver and check reads this."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from drill_utils import method
from drill_utils.assessment.assess import Assessment, assess
from drill_utils.case.case import Case
from drill_utils.case.names import Names
from drill_utils.case.plan.plan import Plan
from drill_utils.case.reading.tables import to_frame
from drill_utils.case.rules import parts_of
from drill_utils.case.schema import table_columns
from drill_utils.portfolio.constraints import Constraint, constraints_of
from drill_utils.portfolio.moments import moments_of
from drill_utils.portfolio.options import Links, links_of, options_of
from drill_utils.portfolio.rules import limit_rows, rule_rows, share_rows
from drill_utils.portfolio.scenarios import Outcomes, Scenarios
from drill_utils.portfolio.targets import ChanceTarget, chance_targets, mean_rows

Bound = Constraint | ChanceTarget
_PORTFOLIOS_AT_ONCE = 500


@dataclass(frozen=True, eq=False)
class Model:
    """A portfolio is a boolean array with one place per row of `projects`, which has a row for each share on offer."""

    projects: pd.DataFrame
    plan: Plan
    emv: np.ndarray
    risked_npv: np.ndarray
    variance: np.ndarray
    covariance: np.ndarray
    price_loadings: np.ndarray
    constraints: tuple[Constraint, ...]
    targets: tuple[ChanceTarget, ...]
    structure: tuple[Constraint, ...]
    """Rows that no change of plan could loosen."""
    links: Links
    scenarios: Scenarios
    """What searches choose on."""
    fresh: Scenarios
    """What is reported."""

    @classmethod
    def of(cls, assessment: Assessment) -> "Model":
        table, plan, drilled = (
            assessment.table,
            assessment.case.plan,
            assessment.case.tables["drilled"],
        )
        options = options_of(table, set(drilled["project"]))
        links, share = links_of(table, options), options["share"].to_numpy()
        scenarios, fresh = (
            Scenarios(assessment, links.project, share, key) for key in ("search", "")
        )
        plays = assessment.plays.covariances()
        return cls(
            options,
            plan,
            options["emv"].to_numpy(float),
            options["npv"].to_numpy(float) * options["pos"].to_numpy(float),
            *moments_of(
                table["pos"].to_numpy(float),
                assessment.payoffs,
                plays,
                links.project,
                share,
            ),
            constraints=(
                *constraints_of(options, plan),
                *mean_rows(options, plan),
                *limit_rows(table, options, links.project, plan),
                *rule_rows(table, links.project),
            ),
            targets=tuple(chance_targets(plan, scenarios)),
            structure=tuple(share_rows(table, links.project)),
            links=links,
            scenarios=scenarios,
            fresh=fresh,
        )

    @classmethod
    def invented(
        cls, npv: Iterable[float], pos: Any, plan: Plan, **columns: Any
    ) -> "Model":
        """One-well traps of cost 10, named A, B, C and so on, unless `columns` say otherwise."""
        tables = {name: to_frame([], each) for name, each in table_columns().items()}
        values = np.array(list(npv), float)
        projects = tables["projects"].reindex(range(len(values)))
        usual: dict[str, Any] = dict.fromkeys(
            (name for name in projects if projects[name].dtype == object), ""
        )
        usual |= {
            "kind": "trap",
            "region": "X",
            "cost": 10.0,
            "wells": 1,
            "mandatory": False,
        }
        given = {
            "name": [chr(65 + row) for row in projects.index],
            "npv": values,
            "pos": pos,
        }
        given |= {name: np.asarray(cells) for name, cells in columns.items()}
        return cls.of(
            assess(
                Case("invented", plan, projects.assign(**usual | given), tables=tables)
            )
        )

    @cached_property
    def names(self) -> np.ndarray:
        return np.asarray(self.projects["name"].to_numpy())

    @property
    def bounds(self) -> tuple[Bound, ...]:
        return (*self.constraints, *self.targets)

    @property
    def needs_scenarios(self) -> bool:
        return self.plan.risk == "downside" or bool(self.targets)

    def rows(self) -> list[tuple[np.ndarray, float, float]]:
        return [constraint.row() for constraint in (*self.constraints, *self.structure)]

    def under(self, bounds: Iterable[Bound]) -> "Model":
        bounds = tuple(bounds)
        return replace(
            self,
            constraints=tuple(
                bound for bound in bounds if isinstance(bound, Constraint)
            ),
            targets=tuple(bound for bound in bounds if isinstance(bound, ChanceTarget)),
        )

    def measured_by(self, risk: str) -> "Model":
        return replace(self, plan=self.plan.model_copy(update={"risk": risk}))

    def linear(self, objective: np.ndarray) -> "Model":
        """The same bounds with no risk, so that more projects count as interchangeable."""
        nothing = np.zeros(len(objective))
        riskless = {
            "risked_npv": nothing,
            "variance": nothing,
            "price_loadings": nothing[None],
        }
        model = self.measured_by("outcome") if self.plan.risk == "downside" else self
        return replace(model, emv=objective, covariance=np.zeros((0, 0)), **riskless)  # type: ignore[arg-type]

    def portfolio(self, names: str | Iterable[str]) -> np.ndarray:
        """From a list of names, or names joined by semicolons. A name without a share means its largest."""
        by_share = self.projects.sort_values("share", kind="stable")
        labels = dict(zip(by_share["project"], by_share["name"], strict=True)) | {
            name: name for name in self.names
        }
        typed = Names(labels).require(
            parts_of(names) if isinstance(names, str) else map(str, names), "portfolio"
        )
        return np.isin(self.names, [labels[name] for name in typed])

    def total_emv(self, chosen: np.ndarray) -> float:
        return float(self.emv[chosen].sum())

    def spread(self, chosen: np.ndarray) -> float:
        return method.spread(self.risked_npv[chosen])

    def outcome_risk(self, chosen: np.ndarray) -> float:
        shared = (
            self.covariance[np.ix_(chosen, chosen)] if self.covariance.size else 0.0
        )
        return method.outcome_risk(self.variance[chosen], shared)

    def outcome_risks(self, portfolios: np.ndarray) -> np.ndarray:
        """Of a whole front. A matrix product is far quicker than picking out each portfolio's covariances."""
        shared = np.zeros(len(portfolios))
        if self.covariance.size:
            used = portfolios.any(axis=0)
            covariance = self.covariance[np.ix_(used, used)]
            for start in range(0, len(portfolios), _PORTFOLIOS_AT_ONCE):
                held = portfolios[start : start + _PORTFOLIOS_AT_ONCE, used].astype(
                    float
                )
                shared[start : start + len(held)] = (held @ covariance * held).sum(
                    axis=1
                )
        return np.array(
            [
                method.outcome_risk(self.variance[x], s)
                for x, s in zip(portfolios, shared, strict=True)
            ]
        )

    def downside(self, chosen: np.ndarray) -> float:
        """Minus the mean of the worst tenth of the scenarios searched."""
        return 0.0 - float(method.cvar(self.scenarios.total("value", chosen)))

    def risk(self, chosen: np.ndarray) -> float:
        """By the plan's measure."""
        return {
            "spread": self.spread,
            "outcome": self.outcome_risk,
            "downside": self.downside,
        }[self.plan.risk](chosen)

    def simulate(self, chosen: np.ndarray) -> pd.DataFrame:
        """A row for each year of fresh draws: its `value`, `discoveries`, reserves found and any `price`."""
        years, prices = self.fresh.run(chosen), np.array(list(self.plan.prices))
        table = pd.DataFrame(
            {"value": years.value, "discoveries": years.discoveries, **years.reserves}
        )
        return table.assign(price=prices[self.fresh.prices]) if len(prices) else table

    @cached_property
    def _scaled_rows(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        rows = self.rows()
        matrix = np.reshape([row[0] for row in rows], (len(rows), len(self.emv)))
        lower, upper = (np.array([row[side] for row in rows], float) for side in (1, 2))
        largest = np.abs(matrix).max(axis=1)
        return matrix, lower, upper, np.where(largest > 0, largest, 1)

    def violation(self, chosen: np.ndarray) -> float:
        """How far outside the bounds a portfolio is, in about the number of projects to change; 0 if it meets all."""
        matrix, lower, upper, scale = self._scaled_rows
        sums = matrix @ chosen
        short = sum(
            target.chance - target.value(chosen)
            for target in self.targets
            if not target.is_met(chosen)
        )
        return float(
            (np.maximum(lower - sums, sums - upper).clip(min=0) / scale).sum()
            + 10 * short
        )

    def is_feasible(self, chosen: np.ndarray) -> bool:
        return all(bound.is_met(chosen) for bound in (*self.structure, *self.bounds))

    def report(self, chosen: np.ndarray, years: Outcomes | None = None) -> pd.DataFrame:
        """Each bound's value and slack for any portfolio, feasible or not. `years` saves simulating it again.

        A floor counts every project as a success, so `real_chance` says how often it is really reached. A target's
        chance is from fresh draws, and may lie a sampling error below a bound that the search saw met.
        """
        rows = []
        for c in (
            *self.constraints,
            *(row for row in self.structure if not row.is_met(chosen)),
        ):
            real = np.nan
            if c.reserve:
                is_partial = c.key.startswith("limits.")
                years = years or self.fresh.run(chosen)
                real = (
                    self.fresh.run(chosen & (c.weights > 0)) if is_partial else years
                ).chance_of_reaching(c.reserve, c.bound)
            rows.append(
                (
                    c.key,
                    c.label,
                    c.value(chosen),
                    c.sense,
                    c.bound,
                    c.slack(chosen),
                    c.is_met(chosen),
                    real,
                )
            )
        for t in self.targets:
            years = years or self.fresh.run(chosen)
            real = years.chance_of_reaching(t.name, t.amount)
            rows.append(
                (
                    t.key,
                    t.label,
                    real,
                    "at least",
                    t.chance,
                    real - t.chance,
                    real >= t.chance or t.is_met(chosen),
                    real,
                )
            )
        columns = [
            "key",
            "constraint",
            "value",
            "sense",
            "bound",
            "slack",
            "met",
            "real_chance",
        ]
        return pd.DataFrame(rows, columns=columns).astype(
            {"met": bool}
            | dict.fromkeys(("value", "bound", "slack", "real_chance"), float)
        )
