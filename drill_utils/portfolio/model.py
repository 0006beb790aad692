"""The portfolio model: two objectives and the constraints.

Every solver and every check reads this one statement of it.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from drill_utils import method
from drill_utils.assessment.assess import Assessment, assess
from drill_utils.case.case import Case
from drill_utils.case.groups import parts_of
from drill_utils.case.names import Names
from drill_utils.case.plan.plan import Plan
from drill_utils.case.reading.tables import to_frame
from drill_utils.case.schema import table_columns
from drill_utils.portfolio.constraints import Constraint, constraints_of
from drill_utils.portfolio.moments import moments_of
from drill_utils.portfolio.options.naming import options_named, scheduled
from drill_utils.portfolio.options.options import Options
from drill_utils.portfolio.rules import (
    Links,
    limit_rows,
    links_of,
    rule_rows,
    structure_rows,
)
from drill_utils.portfolio.scenarios import Outcomes, Scenarios
from drill_utils.portfolio.targets import ChanceTarget, chance_targets, mean_rows

Bound = Constraint | ChanceTarget
_PORTFOLIOS_AT_ONCE = 500
_REPORT_TYPES = {
    "key": object,
    "constraint": object,
    "value": float,
    "sense": object,
    "bound": float,
    "slack": float,
    "met": bool,
    "real_chance": float,
}


@dataclass(frozen=True, eq=False)
class Model:
    """The options of a case, what each is worth, and the constraints on them.

    A portfolio is a boolean array with a place for each option. `projects` is the
    assessed table with a row for each option, in the same order.
    """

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
    """The trials that searches choose on."""
    fresh: Scenarios
    """The trials that are reported."""
    options: Options

    @classmethod
    def of(cls, assessment: Assessment) -> "Model":
        """Build the model of an assessed case."""
        table, plan = assessment.table, assessment.case.plan
        options, terms = Options(assessment), assessment.case.terms
        rows = options.table()
        constraints = (
            *constraints_of(rows, plan, terms),
            *mean_rows(rows, plan, terms),
            *limit_rows(table, rows, options, plan),
            *rule_rows(table, options),
        )
        structure = tuple(structure_rows(table, options))
        scenarios = Scenarios(assessment, options, "search")
        return cls(
            rows,
            plan,
            rows["emv"].to_numpy(float),
            rows["npv"].to_numpy(float) * rows["pos"].to_numpy(float),
            *moments_of(assessment, options),
            constraints=constraints,
            targets=tuple(chance_targets(plan, scenarios, terms)),
            structure=structure,
            links=links_of(table, options, constraints + structure),
            scenarios=scenarios,
            fresh=Scenarios(assessment, options, ""),
            options=options,
        )

    @classmethod
    def invented(
        cls, npv: Iterable[float], pos: Any, plan: Plan, **columns: Any
    ) -> "Model":
        """Build a model of one-well traps of cost 10, named A, B, C and so on.

        `columns` replace these defaults, or fill other columns of the projects.
        """
        tables = {name: to_frame([], each) for name, each in table_columns().items()}
        values = np.array(list(npv), float)
        projects = tables["projects"].reindex(range(len(values)))
        cells: dict[str, Any] = {
            name: "" for name in projects if projects[name].dtype == object
        }
        cells.update(kind="trap", region="X", cost=10.0, wells=1, mandatory=False)
        cells.update(
            name=[chr(65 + row) for row in projects.index], npv=values, pos=pos
        )
        cells.update({name: np.asarray(given) for name, given in columns.items()})
        case = Case("invented", plan, projects.assign(**cells), tables=tables)
        return cls.of(assess(case))

    @cached_property
    def names(self) -> np.ndarray:
        """The label of each option. To go from labels to options, use `portfolio`."""
        return np.asarray(self.projects["name"].to_numpy())

    @property
    def bounds(self) -> tuple[Bound, ...]:
        """All that the plan and the analyst's rules ask for."""
        return (*self.constraints, *self.targets)

    @property
    def needs_scenarios(self) -> bool:
        """Whether the search must simulate, for the downside or for a target."""
        return self.plan.risk == "downside" or bool(self.targets)

    def rows(self) -> list[tuple[np.ndarray, float, float]]:
        """Return every linear row, as its coefficients and its two limits."""
        return [constraint.row() for constraint in (*self.constraints, *self.structure)]

    def tight_rows(self) -> tuple[sparse.csr_array, np.ndarray, np.ndarray]:
        """Return a sparse matrix and its limits that allow the same portfolios as `rows`.

        Each tie between options has a row of its own. That takes many more rows, but
        a linear relaxation of them gives a far closer bound.
        """
        rows = list(self._sparse_rows())
        places = np.concatenate([np.zeros(0, np.int64), *(row[0] for row in rows)])
        values = np.concatenate([np.zeros(0), *(row[1] for row in rows)])
        starts = np.cumsum([0, *(len(row[0]) for row in rows)])
        matrix = sparse.csr_array((values, places, starts), (len(rows), len(self.emv)))
        lower, upper = (np.array([row[side] for row in rows], float) for side in (2, 3))
        return matrix, lower, upper

    def _sparse_rows(self) -> Iterator[tuple[np.ndarray, np.ndarray, float, float]]:
        for constraint in (*self.constraints, *self.structure):
            for options, supports in constraint.needs:
                signs = np.repeat([1.0, -1.0], [len(options), len(supports)])
                yield np.concatenate([options, supports]), signs, -np.inf, 0.0
            if not constraint.needs:
                coefficients, lower, upper = constraint.row()
                places = np.flatnonzero(coefficients)
                yield places, coefficients[places], lower, upper

    def under(self, bounds: Iterable[Bound]) -> "Model":
        """Return the same model with these constraints and targets instead."""
        bounds = tuple(bounds)
        return replace(
            self,
            constraints=tuple(each for each in bounds if isinstance(each, Constraint)),
            targets=tuple(each for each in bounds if isinstance(each, ChanceTarget)),
        )

    def measured_by(self, risk: str) -> "Model":
        """Return the same model with another measure of risk."""
        return replace(self, plan=self.plan.model_copy(update={"risk": risk}))

    def with_trials(self, most: int) -> "Model":
        """Return the same model on at most so many trials, searched and fresh."""
        scenarios = self.scenarios.at_most(most)
        targets = tuple(replace(each, scenarios=scenarios) for each in self.targets)
        fresh = self.fresh.at_most(most)
        return replace(self, scenarios=scenarios, fresh=fresh, targets=targets)

    def linear(self, objective: np.ndarray) -> "Model":
        """Return the same constraints with this objective, and no risk."""
        nothing = np.zeros(len(objective))
        model = self.measured_by("outcome") if self.plan.risk == "downside" else self
        return replace(
            model,
            emv=objective,
            risked_npv=nothing,
            variance=nothing,
            covariance=np.zeros((0, 0)),
            price_loadings=nothing[None],
        )

    def portfolio(self, names: str | Iterable[str]) -> np.ndarray:
        """Turn names into a portfolio.

        Parameters
        ----------
        names : str or iterable of str
            Projects, as a list or joined by semicolons, written as the frontier writes
            them. A name without a share means its largest. A name without a year is
            given the first year that has room for it.

        Returns
        -------
        numpy.ndarray
            True or False for each row of `projects`.
        """
        typed = parts_of(names) if isinstance(names, str) else map(str, names)
        return self.scheduled(options_named(self.options, typed))

    def scheduled(self, wanted: Sequence[list[int]]) -> np.ndarray:
        """Take one of each list of options, with the soonest expiry served first."""
        yearly = [
            row for row in self.constraints if row.year and row.sense == "at most"
        ]
        return scheduled(self.options, wanted, self.links.option_needs, yearly)

    def project_named(self, name: str) -> int:
        """Find a project's row in the assessed table, by its name or an option's label."""
        names = self.options.timetable.names
        found = Names(names).find(name)
        if found is None:
            return int(self.links.project[self.portfolio([name])][0])
        return names.index(found)

    def carried_over(self, other: "Model", chosen: np.ndarray) -> np.ndarray:
        """Mark the options of another model's portfolio that this model also offers."""

        def identity(model: Model, place: int) -> tuple[object, ...]:
            project, interest, year, after = model.options[place]
            names = model.options.timetable.names
            return names[project], interest, year, *(names[opener] for opener in after)

        held = {identity(other, place) for place in np.flatnonzero(chosen).tolist()}
        is_held = [identity(self, place) in held for place in range(len(self.emv))]
        return np.asarray(np.array(is_held) & ~self.options.is_closed)

    def total_emv(self, chosen: np.ndarray) -> float:
        """Add up a portfolio's EMV.

        Parameters
        ----------
        chosen : numpy.ndarray
            A portfolio, as `portfolio` returns it.

        Returns
        -------
        float
            The EMV, in the plan's currency.
        """
        return float(self.emv[chosen].sum())

    def spread(self, chosen: np.ndarray) -> float:
        """Measure how unequal a portfolio's risked NPVs are, as Min et al. (2026) do.

        Parameters
        ----------
        chosen : numpy.ndarray
            A portfolio, as `portfolio` returns it.

        Returns
        -------
        float
            The spread risk, in the plan's currency.
        """
        return method.spread(self.risked_npv[chosen])

    def outcome_risk(self, chosen: np.ndarray) -> float:
        """Work out the standard deviation of a portfolio's value.

        Parameters
        ----------
        chosen : numpy.ndarray
            A portfolio, as `portfolio` returns it.

        Returns
        -------
        float
            The outcome risk, in the plan's currency.
        """
        if not self.covariance.size:
            return method.outcome_risk(self.variance[chosen])
        shared = self.covariance[np.ix_(chosen, chosen)]
        return method.outcome_risk(self.variance[chosen], shared)

    def outcome_risks(self, portfolios: np.ndarray) -> np.ndarray:
        """Work out `outcome_risk` for a whole frontier, by quick matrix products."""
        shared = np.zeros(len(portfolios))
        if self.covariance.size:
            used = portfolios.any(axis=0)
            covariance = self.covariance[np.ix_(used, used)]
            for start in range(0, len(portfolios), _PORTFOLIOS_AT_ONCE):
                block = slice(start, start + _PORTFOLIOS_AT_ONCE)
                held = portfolios[block, used].astype(float)
                shared[block] = (held @ covariance * held).sum(axis=1)
        pairs = zip(portfolios, shared, strict=True)
        return np.array([method.outcome_risk(self.variance[x], s) for x, s in pairs])

    def downside(self, chosen: np.ndarray) -> float:
        """Return minus the average of the worst 10% of the trials searched."""
        return 0.0 - float(method.cvar(self.scenarios.total("value", chosen)))

    def risk(self, chosen: np.ndarray) -> float:
        """Measure a portfolio's risk in the way that the plan's `risk` names.

        Parameters
        ----------
        chosen : numpy.ndarray
            A portfolio, as `portfolio` returns it.

        Returns
        -------
        float
            The risk, in the plan's currency. Under `downside` it is minus the average
            of the worst 10% of the trials searched.
        """
        measures = {
            "spread": self.spread,
            "outcome": self.outcome_risk,
            "downside": self.downside,
        }
        return measures[self.plan.risk](chosen)

    def simulate(self, chosen: np.ndarray) -> pd.DataFrame:
        """Simulate a portfolio on trials that no search has seen.

        Parameters
        ----------
        chosen : numpy.ndarray
            A portfolio, as `portfolio` returns it.

        Returns
        -------
        pandas.DataFrame
            A row for each trial: its `value` in the plan's currency, its `discoveries`,
            each reserve found in the plan's units and, if the plan has any, its `price`.
        """
        trials = self.fresh.run(chosen)
        table = pd.DataFrame(
            {
                "value": trials.value,
                "discoveries": trials.discoveries,
                **trials.reserves,
            }
        )
        if self.plan.prices:
            table["price"] = np.array(list(self.plan.prices))[self.fresh.prices]
        return table

    @cached_property
    def _scaled_rows(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        rows = self.rows()
        matrix = np.reshape([row[0] for row in rows], (len(rows), len(self.emv)))
        lower, upper = (np.array([row[side] for row in rows], float) for side in (1, 2))
        largest = np.abs(matrix).max(axis=1)
        return matrix, lower, upper, np.where(largest > 0, largest, 1)

    def violation(self, chosen: np.ndarray) -> float:
        """Measure how far a portfolio is from meeting the constraints.

        Parameters
        ----------
        chosen : numpy.ndarray
            A portfolio, as `portfolio` returns it.

        Returns
        -------
        float
            About the number of projects to change, or 0 if it meets them all.
        """
        matrix, lower, upper, scale = self._scaled_rows
        sums = matrix @ chosen
        outside = np.maximum(lower - sums, sums - upper).clip(min=0) / scale
        missed = [target for target in self.targets if not target.is_met(chosen)]
        lacking = sum(target.chance - target.value(chosen) for target in missed)
        return float(outside.sum() + 10 * lacking)

    def is_feasible(self, chosen: np.ndarray) -> bool:
        """Say whether a portfolio meets every constraint and target."""
        return all(bound.is_met(chosen) for bound in (*self.structure, *self.bounds))

    def report(
        self, chosen: np.ndarray, trials: Outcomes | None = None
    ) -> pd.DataFrame:
        """Tabulate each constraint's value and headroom, for any portfolio.

        A floor counts every project as a success, so `real_chance` says how often it is
        really reached. A target's chance is from fresh trials, and may lie a sampling
        error below a level that the search saw met. `trials` saves simulating again.
        """
        if trials is None and (
            self.targets or any(c.reserve for c in self.constraints)
        ):
            trials = self.fresh.run(chosen)
        broken = [row for row in self.structure if not row.is_met(chosen)]
        rows = []
        for row in (*self.constraints, *broken):
            real = np.nan
            if row.reserve and trials is not None:
                covered = trials
                if row.key.startswith("limits."):
                    covered = self.fresh.run(chosen & (row.weights > 0))
                real = covered.chance_of_reaching(row.reserve, row.bound)
            figures = row.value(chosen), row.sense, row.bound, row.slack(chosen)
            rows.append((row.key, row.label, *figures, row.is_met(chosen), real))
        for target in self.targets:
            assert trials is not None
            real = trials.chance_of_reaching(target.name, target.amount)
            is_met = real >= target.chance or target.is_met(chosen)
            figures = real, "at least", target.chance, real - target.chance
            rows.append((target.key, target.label, *figures, is_met, real))
        table = pd.DataFrame(rows, columns=list(_REPORT_TYPES))
        return table.astype({k: t for k, t in _REPORT_TYPES.items() if t is not object})
