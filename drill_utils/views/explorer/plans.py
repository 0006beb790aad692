"""The case as the controls have it, with and without their what-ifs."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import pandas as pd

from drill_utils.assessment.assess import Assessment
from drill_utils.case.case import Case
from drill_utils.case.plan.plan import settings_of


def results_of(case: Case) -> dict[str, int]:
    """Return each drilled well's result: 0 if dry, 1 if a discovery."""
    drilled = case.tables["drilled"]
    return dict(zip(drilled["project"], map(int, drilled["success"]), strict=True))


def units_of(case: Case) -> dict[str, Any]:
    """Give the units that the figures of a plan are in, as plain data."""
    return {"currency": case.plan.currency, **case.plan.units.model_dump()}


def is_same_plan(one: Case, other: Case) -> bool:
    """Say whether two versions of one case have the same settings and results."""
    return results_of(one) == results_of(other) and one.plan == other.plan


def differs_only_in_appetite(one: Assessment, other: Assessment) -> bool:
    """Say whether two assessments would be the same, but for the appetite for risk."""
    alike = one.case.plan.model_copy(update={"appetite": other.case.plan.appetite})
    return results_of(one.case) == results_of(other.case) and alike == other.case.plan


def step_between(opened: Case, explored: Case) -> dict[str, Any]:
    """Give the `settings` that differ, and the `results` if they do, as plain data."""
    before, after = settings_of(opened.plan), settings_of(explored.plan)
    settings = {
        k: after.get(k) for k in before | after if after.get(k) != before.get(k)
    }
    for year in set(opened.plan.years) - set(explored.plan.years):
        settings[f"years.{year}"] = None
    is_marked = results_of(explored) != results_of(opened)
    return {
        "settings": settings,
        "results": results_of(explored) if is_marked else None,
    }


class Plans(NamedTuple):
    """The plan on the controls, and the one against which its what-if is judged."""

    current: Assessment
    without_what_if: Assessment | None
    """With the case's own what-ifs, edits and record. None if that is `current`."""


class Planner:
    """Keeps each step's assessment, so that a new constraint reuses all the trials."""

    def __init__(self, base: Assessment) -> None:
        self._base = self._marked = self._supposed = base
        self._what_if: Mapping[str, Any] | None = None

    def plans(
        self,
        results: Mapping[str, int],
        what_if: Mapping[str, Any],
        overrides: Mapping[str, Any],
    ) -> Plans:
        """Apply the results, then the what-ifs, then the other overrides."""
        if results != results_of(self._marked.case):
            self._marked, self._what_if = self._with_results(results), None
        if what_if != self._what_if:
            self._supposed, self._what_if = self._marked.changed(dict(what_if)), what_if
        plain = self._marked.changed(dict(overrides))
        if self._supposed.case.plan == self._marked.case.plan:
            return Plans(plain, None)
        return Plans(self._supposed.changed(dict(overrides)), plain)

    def carry_over(self, opened: Case, explored: Case) -> Case:
        """Make the same changes to this case that led from `opened` to `explored`.

        A setting that this case itself has changed since `opened` stands. Raises
        InputError if the changes name what this case lacks.
        """
        own, step = self._base.case, step_between(opened, explored)
        before, now = settings_of(opened.plan), settings_of(own.plan)
        step["settings"] = {
            key: value
            for key, value in step["settings"].items()
            if before.get(key) == now.get(key)
        }
        return self.after(step).case

    def after(self, step: Mapping[str, Any]) -> Assessment:
        """Assess the case with the changes that `step_between` gave."""
        start = self._base
        if step["results"] is not None:
            start = self._with_results(step["results"])
        return start.changed(step["settings"])

    def _with_results(self, results: Mapping[str, int]) -> Assessment:
        """Keep the year of each result that the case already has."""
        marked = pd.DataFrame(results.items(), columns=["project", "success"])
        own = self._base.case.tables["drilled"].drop_duplicates("project")
        years = own.set_index("project")["year"]
        return self._base.with_results(marked.assign(year=marked["project"].map(years)))
