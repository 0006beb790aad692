"""The plan's constraints, as named linear rows."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from drill_utils.case.plan.plan import Plan
from drill_utils.case.terms import Terms
from drill_utils.words import in_full, listing

Sense = Literal["at least", "at most", "exactly"]
USUAL_TERMS = Terms()
_ROUNDING = 1e-12


class Need(NamedTuple):
    """To take any of one project's `options` needs one of another's `supports`."""

    options: np.ndarray
    supports: np.ndarray


@dataclass(frozen=True, eq=False)
class Constraint:
    """`weights · x` compared with `bound`, or with `per` the ratio of that to `per · x`."""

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
    year: int | None = None
    """Where it holds in one year. A limit with `each_year` has one key for all its rows."""
    needs: tuple[Need, ...] = ()
    """The same rule in more rows, which bound a linear relaxation more tightly."""

    def row(self) -> tuple[np.ndarray, float, float]:
        """Return the coefficients and the inclusive limits of their sum.

        The limits are widened so that rounding never fails a constraint met exactly.
        """
        if self.per is not None:
            margin = _ROUNDING * float(self.per.max())
            return self.weights - self.bound * self.per, -margin, np.inf
        margin = 0.0
        if self.kind == "amount":
            cancelling = -self.weights.clip(max=0).sum()
            margin = _ROUNDING * (abs(self.bound) + cancelling)
        lower = -np.inf if self.sense == "at most" else self.bound - margin
        upper = np.inf if self.sense == "at least" else self.bound + margin
        return self.weights, lower, upper

    def value(self, chosen: np.ndarray) -> float:
        """Return the portfolio's sum or ratio. A ratio of nothing is NaN."""
        total = float(self.weights[chosen].sum())
        if self.per is None:
            return total
        if not self.per[chosen].any():
            return np.nan
        return total / float(self.per[chosen].sum())

    def is_met(self, chosen: np.ndarray) -> bool:
        """Say whether the portfolio meets the constraint."""
        coefficients, lower, upper = self.row()
        return bool(lower <= coefficients[chosen].sum() <= upper)

    def slack(self, chosen: np.ndarray) -> float:
        """Return the portfolio's headroom, which is negative where it is outside."""
        excess = self.value(chosen) - self.bound
        by_sense = {"at least": excess, "at most": -excess, "exactly": -abs(excess)}
        headroom = by_sense[self.sense]
        return max(headroom, 0) + 0.0 if self.is_met(chosen) else headroom

    @property
    def wording(self) -> str:
        """The constraint in the plan's own words."""
        if self.kind in ("forced", "rule"):
            return self.label
        about = self.label
        possible = self.weights.clip(min=0).sum()
        if self.sense != "at most" and self.per is None and possible < self.bound:
            about += f"; the whole list has {in_full(float(f'{possible:.7g}'))}"
        return f"{self.key} = {in_full(self.bound)} ({about})"


def column_or(projects: pd.DataFrame, column: str, default: object) -> np.ndarray:
    """Return a column that only some cases have, or else its default in every row."""
    if column in projects:
        return np.asarray(projects[column].to_numpy())
    return np.full(len(projects), default)


def volume_label(plan: Plan, reserve: str, terms: Terms) -> str:
    """Name a column of reserves in the case's own words, with its unit."""
    name = terms.reserve(reserve)
    if terms.uses_chinese_classes:  # Programs read these labels in released tables.
        name = reserve.replace("_", " ")
    return f"{name}, {plan.units.of(reserve)}"


def unrisked(projects: pd.DataFrame, reserve: str) -> np.ndarray:
    """Return each option's reserve if it succeeds, or 0 if it is known to be dry."""
    is_dry = projects["drilled"].to_numpy() & (projects["pos"].to_numpy() == 0)
    return np.where(is_dry, 0.0, projects[reserve].to_numpy(float))


def chance_of_discovery(projects: pd.DataFrame) -> np.ndarray:
    """Return the chance that each option's well finds anything, if it is drilled.

    A well with several targets has its chance on the first, and NaN on the others.
    """
    return np.asarray(projects.get("well_pos", projects["pos"]).to_numpy(float))


def _commitments(projects: pd.DataFrame) -> Iterator[Constraint]:
    kinds = [kind for kind in ("mandatory", "drilled") if projects[kind].any()]
    if not kinds:
        return
    is_forced = projects["mandatory"].to_numpy() | projects["drilled"].to_numpy()
    by_project = projects[is_forced].groupby("project", sort=False)
    least = by_project[["wells", "cost"]].min()
    names = list(least.index)
    if "year" in projects:
        names = [f"{name} by {year}" for name, year in by_project["year"].max().items()]
    label = (
        f"{' and '.join(kinds)} projects: {listing(names)} "
        f"(wells {in_full(least['wells'].sum())}, cost {in_full(least['cost'].sum())})"
    )
    weights = is_forced * 1.0
    yield Constraint("mandatory", label, "at least", len(least), weights, "forced")


def _named_projects(projects: pd.DataFrame, plan: Plan) -> Iterator[Constraint]:
    """Yield `include` and `exclude`. An included project waits for no opener."""
    names = projects["project"].to_numpy()
    closed = column_or(projects, "closed", "")
    waits = column_or(projects, "waits", False)
    for name in plan.include:
        status = closed[names == name][0]
        if status == "past":
            continue
        label = f"include {name} ({status})" if status else f"include {name}"
        weights = ((names == name) & ~waits & (closed == "")) * 1.0
        yield Constraint(
            "include", label, "at least", 1, weights, "forced", projects=(name,)
        )
    for name in plan.exclude:
        label, weights = f"exclude {name}", (names == name) * 1.0
        yield Constraint(
            "exclude", label, "at most", 0, weights, "forced", projects=(name,)
        )


def _budgets(projects: pd.DataFrame, plan: Plan, terms: Terms) -> Iterator[Constraint]:
    cost = projects["cost"].to_numpy(float)
    for scope, budget in plan.budget:
        if budget is None:
            continue
        label, spending = "total cost", cost
        if scope != "total":
            label = f"cost of {terms.kind(scope)}s"
            spending = cost * (projects["kind"] == scope).to_numpy()
        label = f"{label}, {plan.currency}"
        yield Constraint(
            f"budget.{scope}", label, "at most", budget, spending, "amount"
        )


def _yearly(projects: pd.DataFrame, plan: Plan) -> Iterator[Constraint]:
    """Yield each year's budget and wells, which hold even if every opener succeeds."""
    for year in plan.calendar:
        limits = plan.years[str(year)]
        in_year = (projects["year"] == year).to_numpy()
        if limits.budget is not None:
            yield Constraint(
                f"years.{year}.budget",
                f"cost in {year}, {plan.currency}",
                "at most",
                limits.budget,
                projects["cost"].to_numpy(float) * in_year,
                "amount",
                year=year,
            )
        if limits.max_wells is not None:
            yield Constraint(
                f"years.{year}.max_wells",
                f"wells in {year}",
                "at most",
                limits.max_wells,
                projects["wells"].to_numpy(float) * in_year,
                "count",
                year=year,
            )


def _reserve_floors(
    projects: pd.DataFrame, plan: Plan, terms: Terms
) -> Iterator[Constraint]:
    for reserve, floor in plan.min_reserves:
        if floor is not None:
            yield Constraint(
                f"min_reserves.{reserve}",
                volume_label(plan, reserve, terms),
                "at least",
                floor,
                unrisked(projects, reserve),
                "amount",
                reserve=reserve,
            )


def _chance_rows(
    projects: pd.DataFrame, plan: Plan, terms: Terms
) -> Iterator[Constraint]:
    chance = chance_of_discovery(projects)
    if plan.min_mean_pos is not None:
        wells = projects["wells"].to_numpy(float)
        yield Constraint(
            "min_mean_pos",
            "mean chance per well",
            "at least",
            plan.min_mean_pos,
            wells * np.nan_to_num(chance),
            "chance",
            per=wells,
        )
    below, most = plan.low_pos.below, plan.low_pos.max_projects
    if below is not None and most is not None:
        # A drilled well was a long shot or not when it was chosen, whatever it found.
        before = projects.get("well_pos_before", projects["pos_before"])
        when_chosen = np.where(projects["drilled"], before, chance)
        if "well_pos" in projects:
            when_chosen = when_chosen.round(12)  # 1 - 0.8 is not below 0.2.
        label = f"{terms.projects} with a chance below {below:g}"
        weights = (when_chosen < below) * 1.0
        yield Constraint(
            "low_pos.max_projects", label, "at most", most, weights, "count"
        )


def _regional_minima(
    projects: pd.DataFrame, plan: Plan, terms: Terms
) -> Iterator[Constraint]:
    """Yield `min_projects`, which only wells without a condition can meet."""
    is_firm = column_or(projects, "condition", "") == ""
    is_open = column_or(projects, "closed", "") == ""
    kinds, regions = projects["kind"].to_numpy(), projects["region"].to_numpy()
    for kind, minima in plan.min_projects:
        for region, least in minima.items():
            is_member = (kinds == kind) & (regions == region)
            yield Constraint(
                f"min_projects.{kind}.{region}",
                f"{terms.kind(kind)}s in region {region}",
                "at least",
                least,
                (is_member & is_firm & is_open) * 1.0,
                "count",
            )


def constraints_of(
    projects: pd.DataFrame, plan: Plan, terms: Terms = USUAL_TERMS
) -> Iterator[Constraint]:
    """Yield the plan's standard constraints on a table with a row per option."""
    if plan.wells is not None:
        wells = projects["wells"].to_numpy(float)
        yield Constraint(
            "wells", "wells drilled", "exactly", plan.wells, wells, "count"
        )
    yield from _commitments(projects)
    yield from _named_projects(projects, plan)
    yield from _budgets(projects, plan, terms)
    yield from _yearly(projects, plan)
    yield from _reserve_floors(projects, plan, terms)
    yield from _chance_rows(projects, plan, terms)
    yield from _regional_minima(projects, plan, terms)
