"""Notes on the plan as it stands against the projects.

They need only the plan and the finished table, so `Case.changed` makes them afresh.
"""

from collections.abc import Iterator, Sequence

import pandas as pd

from drill_utils.case.checks.magnitudes import warn_if_nothing_pays
from drill_utils.case.findings import Findings
from drill_utils.case.plan.plan import Plan
from drill_utils.case.schema import FLUIDS, UNSTATED, VOLUMES
from drill_utils.words import amount, in_full, listing, with_unit

ASSUMPTIONS = {
    "risk": "Risk is the average of the worst 10% of outcomes (risk = downside).",
    "wells": "The programme may have any number of wells (wells).",
    "budget": "There is no budget (budget.total).",
    "emv": "A dry well loses its cost, and a success earns its NPV (emv).",
    "currency": "Money is in {plan.currency} (currency).",
    "units.oil": "Oil is in {plan.units.oil} (units.oil).",
    "units.gas": "Gas is in {plan.units.gas} (units.gas).",
}
_FAR_ABOVE = 10


def still_assumed(assumed: Sequence[str], changed: Sequence[str]) -> tuple[str, ...]:
    """Return the assumed keys that none of the changed keys replaces."""
    keys = [key.replace("years.", "budget.", 1) for key in changed]
    replaced = {*keys, *(key.partition(".")[0] for key in keys)}
    return tuple(key for key in assumed if key in ASSUMPTIONS and key not in replaced)


def _budgets(plan: Plan) -> Iterator[tuple[str, float]]:
    for name, budget in plan.budget:
        if budget is not None:
            yield f"budget.{name}", budget
    for name, year in plan.years.items():
        if year.budget is not None:
            yield f"years.{name}.budget", year.budget


def _warn_of_odd_budgets(
    plan: Plan, projects: pd.DataFrame, findings: Findings
) -> None:
    costs = [cost for cost in projects["cost"].tolist() if cost > 0]
    whole, cheapest = sum(costs), min(costs, default=0)
    for key, budget in _budgets(plan):
        if 0 < budget < cheapest and not projects["interest_options"].any():
            findings.warn(
                f"plan, key '{key}'",
                f"{with_unit(in_full(budget), plan.currency)} buys no well, as the "
                f"cheapest costs {amount(cheapest)}. Check its unit.",
            )
        if budget > _FAR_ABOVE * whole > 0:
            findings.warn(
                f"plan, key '{key}'",
                f"{in_full(budget)} is far above the cost of the whole list, "
                f"{with_unit(amount(whole), plan.currency)}, so it limits nothing. "
                "Check its unit. To try several budgets, separate them with spaces: "
                f"drill sweep CASE {key} 200 300 400.",
            )


def _warn_of_idle_years(plan: Plan, projects: pd.DataFrame, findings: Findings) -> None:
    total = plan.budget.total
    yearly = [plan.years[str(year)].budget for year in plan.calendar]
    on_offer = sum(budget for budget in yearly if budget is not None)
    if total is not None and total < min(on_offer, projects["cost"].sum()):
        findings.warn(
            "plan, key 'budget.total'",
            f"{with_unit(in_full(total), plan.currency)} is the most for all years "
            f"together, so at least {in_full(on_offer - total)} of the yearly budgets "
            "stays idle. Remove the total, unless you mean that.",
        )


def _warn_of_mean_target(plan: Plan, findings: Findings) -> None:
    target = plan.targets.get("value")
    if target is None or target.chance is not None:
        return
    words = f"has no chance, so it only requires an EMV of at least {in_full(target.amount)}."
    say, key = findings.note, "appetite.bad_year"
    if target.amount <= 0:
        say, key = findings.warn, f"{key} = {target.amount:.12g}"
        words += " A programme can still lose more than that."
    remedy = f"To limit the downside, set {key}, or add targets.value.chance."
    say("plan, key 'targets.value'", f"{words} {remedy}")


def review_plan(
    plan: Plan, projects: pd.DataFrame, assumed: Sequence[str], has_estimates: bool
) -> Findings:
    """Return the notes and warnings on a sound plan. `assumed` lists default keys."""
    findings = Findings()
    _warn_of_odd_budgets(plan, projects, findings)
    _warn_of_idle_years(plan, projects, findings)
    _warn_of_mean_target(plan, findings)
    if past := sorted(name for name in plan.years if int(name) not in plan.calendar):
        words = f"the years before {plan.year} are past, and are left out"
        findings.note("plan, key 'years'", f"{words}: {listing(past)}.")
    warn_if_nothing_pays(plan, projects, findings)
    if assumed and not has_estimates:
        for fluid in FLUIDS:
            volumes = [name for name in VOLUMES if fluid in name]
            if not (projects[volumes].to_numpy() > 0).any():
                assumed = [key for key in assumed if key != f"units.{fluid}"]
    if assumed:
        words = " ".join(ASSUMPTIONS[key].format(plan=plan) for key in assumed)
        for label in UNSTATED.values():
            words = words.replace(label, "no stated unit")
        findings.notes.append(
            f"The case came with no plan, so these defaults apply. {words} "
            "To change one, set the key in its brackets."
        )
    return findings
