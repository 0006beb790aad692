"""Notes on the plan as it stands against the projects.

They need only the plan and the finished table, so `Case.changed` makes them afresh.
"""

from collections.abc import Iterator, Sequence

import pandas as pd

from drill_utils.case.checks.magnitudes import warn_if_nothing_pays
from drill_utils.case.findings import Findings
from drill_utils.case.plan.plan import Plan
from drill_utils.words import amount, in_full, listing

ASSUMPTIONS = {
    "risk": "risk is measured by the average of the worst 10% of outcomes "
    "(risk = downside)",
    "wells": "any number of wells may be drilled (wells)",
    "budget": "there is no budget (budget.total)",
    "emv": "a dry well loses its cost, and a success earns its NPV (emv)",
    "currency": "money is in {plan.currency} (currency)",
    "units.oil": "oil is in {plan.units.oil} (units.oil)",
    "units.gas": "gas is in {plan.units.gas} (units.gas)",
}
_FAR_ABOVE = 10


def still_assumed(assumed: Sequence[str], changed: Sequence[str]) -> tuple[str, ...]:
    """Return the assumed keys that none of the changed keys replaces."""
    sections = [f"{key}." for key in changed]
    if any(section.startswith("years.") for section in sections):
        sections.append("budget.")
    return tuple(
        key
        for key in assumed
        if key in ASSUMPTIONS and not any(s.startswith(f"{key}.") for s in sections)
    )


def _budgets(plan: Plan) -> Iterator[tuple[str, float]]:
    for name, budget in plan.budget:
        if budget is not None:
            yield f"budget.{name}", budget
    for name, year in plan.years.items():
        if year.budget is not None:
            yield f"years.{name}.budget", year.budget


def _warn_of_large_budgets(
    plan: Plan, projects: pd.DataFrame, findings: Findings
) -> None:
    whole = float(projects["cost"].sum())
    for key, budget in _budgets(plan):
        if budget > _FAR_ABOVE * whole > 0:
            findings.warn(
                f"plan, key '{key}'",
                f"{in_full(budget)} is far above the cost of the whole list, "
                f"{amount(whole)} {plan.currency}, so it limits nothing. Check its "
                "unit. To try several budgets, separate them with spaces: "
                f"drill sweep CASE {key} 200 300 400.",
            )


def _warn_of_mean_target(plan: Plan, findings: Findings) -> None:
    target = plan.targets.get("value")
    if target is None or target.chance is not None:
        return
    place, least = "plan, key 'targets.value'", in_full(target.amount)
    fact = f"has no chance, so it only requires an EMV of at least {least}."
    if target.amount <= 0:
        findings.warn(
            place,
            f"{fact} A programme can still lose more than that. To limit the "
            f"downside, set appetite.bad_year = {target.amount:.12g}, or add "
            "targets.value.chance.",
        )
    else:
        findings.note(
            place,
            f"{fact} To limit the downside, set appetite.bad_year, or add "
            "targets.value.chance.",
        )


def _note_past_years(plan: Plan, findings: Findings) -> None:
    past = sorted(name for name in plan.years if int(name) not in plan.calendar)
    if past:
        findings.note(
            "plan, key 'years'",
            f"the years before {plan.year} are past, and are left out: "
            f"{listing(past)}.",
        )


def review_plan(plan: Plan, projects: pd.DataFrame, assumed: Sequence[str]) -> Findings:
    """Return the notes and warnings on a sound plan. `assumed` lists default keys."""
    findings = Findings()
    _warn_of_large_budgets(plan, projects, findings)
    _warn_of_mean_target(plan, findings)
    _note_past_years(plan, findings)
    warn_if_nothing_pays(plan, projects, findings)
    if assumed:
        words = "; ".join(ASSUMPTIONS[key].format(plan=plan) for key in assumed)
        findings.notes.append(
            f"The case came with no plan, so it is assumed that {words}. "
            "You can set each key in brackets."
        )
    return findings
