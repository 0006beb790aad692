"""The plan's bounds, as named linear rows."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from drill_utils.case.plan.plan import Plan
from drill_utils.case.schema import KINDS
from drill_utils.words import in_full, listing

Sense = Literal["at least", "at most", "exactly"]
_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class Constraint:
    """`weights · x` compared with `bound`; with `per`, the ratio of that sum to `per · x`."""

    key: str
    label: str
    sense: Sense
    bound: float
    weights: np.ndarray
    kind: Literal["count", "amount", "chance", "forced", "rule"]
    per: np.ndarray | None = None
    projects: tuple[str, ...] = ()
    reserve: str = ""
    """Where it is a floor on an unrisked reserve."""

    def row(self) -> tuple[np.ndarray, float, float]:
        """Coefficients and inclusive limits, widened so that rounding never fails a bound met exactly."""
        if self.per is not None:
            return (
                self.weights - self.bound * self.per,
                -_ROUNDING * float(self.per.max()),
                np.inf,
            )
        cancelling = -self.weights.clip(max=0).sum()
        margin = (
            _ROUNDING * (abs(self.bound) + cancelling) if self.kind == "amount" else 0
        )
        lower = -np.inf if self.sense == "at most" else self.bound - margin
        return (
            self.weights,
            lower,
            np.inf if self.sense == "at least" else self.bound + margin,
        )

    def value(self, chosen: np.ndarray) -> float:
        total = float(self.weights[chosen].sum())
        if self.per is None:
            return total
        return (
            total / float(self.per[chosen].sum()) if self.per[chosen].any() else np.nan
        )

    def is_met(self, chosen: np.ndarray) -> bool:
        coefficients, lower, upper = self.row()
        return bool(lower <= coefficients[chosen].sum() <= upper)

    def slack(self, chosen: np.ndarray) -> float:
        """How far inside its bound the portfolio is; negative where it is outside."""
        excess = self.value(chosen) - self.bound
        slack = {"at least": excess, "at most": -excess, "exactly": -abs(excess)}[
            self.sense
        ]
        return max(slack, 0) + 0.0 if self.is_met(chosen) else slack

    @property
    def wording(self) -> str:
        """In the plan's own words."""
        if self.kind in ("forced", "rule"):
            return self.label
        possible = self.weights.clip(min=0).sum()
        short = self.sense != "at most" and self.per is None and possible < self.bound
        whole_list = (
            f"; the whole list has {in_full(float(f'{possible:.7g}'))}" if short else ""
        )
        return f"{self.key} = {in_full(self.bound)} ({self.label}{whole_list})"


def unrisked(projects: pd.DataFrame, reserve: str) -> np.ndarray:
    """As if all succeed but the wells known to be dry."""
    is_dry = projects["drilled"].to_numpy() & (projects["pos"].to_numpy() == 0)
    return np.where(is_dry, 0.0, projects[reserve].to_numpy(float))


def _forced(
    projects: pd.DataFrame, plan: Plan, is_drilled: np.ndarray
) -> Iterator[Constraint]:
    names, is_mandatory = (
        projects["project"].to_numpy(),
        projects["mandatory"].to_numpy(),
    )
    if (is_forced := is_mandatory | is_drilled).any():
        least = (
            projects[is_forced].groupby("project", sort=False)[["wells", "cost"]].min()
        )
        kinds = [
            kind
            for kind, some in (("mandatory", is_mandatory), ("drilled", is_drilled))
            if some.any()
        ]
        wells, cost = (in_full(least[column].sum()) for column in least)
        label = f"{' and '.join(kinds)} projects: {listing(least.index)} (wells {wells}, cost {cost})"
        yield Constraint(
            "mandatory", label, "at least", len(least), is_forced * 1.0, "forced"
        )
    for name in plan.include:
        yield Constraint(
            "include",
            f"include {name}",
            "at least",
            1,
            (names == name) * 1.0,
            "forced",
            None,
            (name,),
        )
    for name in plan.exclude:
        yield Constraint(
            "exclude",
            f"exclude {name}",
            "at most",
            0,
            (names == name) * 1.0,
            "forced",
            None,
            (name,),
        )


def constraints_of(projects: pd.DataFrame, plan: Plan) -> Iterator[Constraint]:
    wells, chance, cost = (
        projects[column].to_numpy(float) for column in ("wells", "pos", "cost")
    )
    of_kind = {kind: (projects["kind"] == kind).to_numpy() for kind in KINDS}
    is_drilled = projects["drilled"].to_numpy()
    if plan.wells is not None:
        yield Constraint(
            "wells", "wells drilled", "exactly", plan.wells, wells, "count"
        )
    yield from _forced(projects, plan, is_drilled)
    for scope, budget in plan.budget:
        if budget is not None:
            label = "total cost" if scope == "total" else f"cost of {scope}s"
            spending = cost * of_kind.get(scope, 1)
            yield Constraint(
                f"budget.{scope}",
                f"{label}, {plan.currency}",
                "at most",
                budget,
                spending,
                "amount",
            )
    for reserve, floor in plan.min_reserves:
        if floor is not None:
            label = f"{reserve.replace('_', ' ')}, {plan.units.of(reserve)}"
            volumes = unrisked(projects, reserve)
            yield Constraint(
                f"min_reserves.{reserve}",
                label,
                "at least",
                floor,
                volumes,
                "amount",
                reserve=reserve,
            )
    if plan.min_mean_pos is not None:
        label = "mean chance per well"
        yield Constraint(
            "min_mean_pos",
            label,
            "at least",
            plan.min_mean_pos,
            wells * chance,
            "chance",
            wells,
        )
    if plan.low_pos.max_projects is not None and plan.low_pos.below is not None:
        # A drilled well was a long shot or not when it was chosen, whatever it found.
        when_chosen = (
            np.where(is_drilled, projects["pos_before"], chance)
            if is_drilled.any()
            else chance
        )
        label, is_low = (
            f"projects with a chance below {plan.low_pos.below:g}",
            when_chosen < plan.low_pos.below,
        )
        yield Constraint(
            "low_pos.max_projects",
            label,
            "at most",
            plan.low_pos.max_projects,
            is_low * 1.0,
            "count",
        )
    regions = projects["region"].to_numpy()
    for kind, minima in plan.min_projects:
        for region, least in minima.items():
            members = (of_kind[kind] & (regions == region)) * 1.0
            label = f"{kind}s in region {region}"
            yield Constraint(
                f"min_projects.{kind}.{region}",
                label,
                "at least",
                least,
                members,
                "count",
            )
