"""What exploration should find on average, and at what finding cost."""

import pandas as pd

from drill_utils.case.plan.plan import Plan
from drill_utils.case.schema import FLUIDS
from drill_utils.case.units.money import money_unit
from drill_utils.case.units.physical import BARREL, FOOT, fluid_unit
from drill_utils.decision.decision import Decision
from drill_utils.views.report.wording import case_of
from drill_utils.words import in_prose, plural, roughly, with_unit

_COLUMNS = [f"predicted_{fluid}" for fluid in FLUIDS]


def _small_unit(plan: Plan, fluid: str, is_equivalent: bool) -> tuple[str, float]:
    """Name the unit that costs are quoted in, and count those in the plan's unit."""
    unit = fluid_unit(plan.units.of(fluid), fluid)
    of_equivalent = " of oil equivalent" if is_equivalent else ""
    if unit.dimension == "mass":
        return f"tonne{of_equivalent}", unit.size
    if unit.label.endswith(("bbl", "boe")):
        return "boe" if is_equivalent else "barrel", unit.size / BARREL
    if unit.label.endswith("cf"):
        return "Mcf", unit.size / (1000 * FOOT**3)
    if fluid == "gas":
        return "1,000 m³", unit.size / 1000
    return f"m³{of_equivalent}", unit.size


def finding_cost(plan: Plan, cost: float, oil: float, gas: float) -> str:
    """Write a cost over the volume that it finds, per barrel or tonne where it can.

    >>> plan = Plan(currency="$MM", units={"oil": "MMbbl", "gas": "Bcf"})
    >>> finding_cost(plan, 230, 100, 0), finding_cost(plan, 50, 0, 100)
    ('$2.3 per barrel', '$0.5 per Mcf')
    >>> finding_cost(Plan(currency="10⁴ CNY"), 1200, 100, 0)
    '12 CNY per tonne'
    """
    fluid, volume, is_equivalent = (
        "oil" if oil else "gas",
        oil or gas,
        bool(oil and gas),
    )
    if is_equivalent:
        volume = plan.units.oil_equivalent(oil, gas, plan.economics.gas_per_tonne)
    money = money_unit(plan.currency)
    if money is not None and money.power is not None:
        per, count = _small_unit(plan, fluid, is_equivalent)
        each = roughly(cost * 10**money.power / (volume * count), 2)
        if len(money.currencies) == 1:
            return f"{each} {min(money.currencies).upper()} per {per}"
        if "$" in plan.currency:
            return f"${each} per {per}"
    words = with_unit(roughly(cost / volume, 2), plan.currency)
    words += f" per {plan.units.of(fluid)}"
    return f"{words} of oil equivalent" if is_equivalent else words


def _has_volume(projects: pd.DataFrame) -> pd.Series:
    """Mark the projects with a prospective volume, and the others in their wells."""
    has_volume = projects[_COLUMNS].any(axis=1)
    wells = projects["in_well"][has_volume & (projects["in_well"] != "")]
    return has_volume | projects["in_well"].isin(wells)


def expected_finds(decision: Decision) -> str:
    """Give the prospective volumes found on average, and their finding cost."""
    case, projects = case_of(decision), decision.projects
    oil, gas = (decision.trials.reserves[column].mean() for column in _COLUMNS)
    found = [
        f"{with_unit(roughly(volume), case.plan.units.of(fluid))} of {fluid}"
        for fluid, volume in zip(FLUIDS, (oil, gas), strict=True)
        if volume > 0
    ]
    if not found:
        return ""
    grade = "prospective resources"
    if case.terms.uses_chinese_classes:
        grade = "predicted reserves"
    period = " over all years" if case.plan.calendar else ""
    words = f"{in_prose(found)}{period} ({grade}, allowing for dry wells)."

    has_volume = _has_volume(projects)
    expected_costs = projects["cost"] * projects.get("condition_chance", 1)
    cost = expected_costs[has_volume].sum()
    words += f" The finding cost is {finding_cost(case.plan, cost, oil, gas)}"
    if ((projects["kind"] == "trap") & ~has_volume).any():
        words += f", for the {plural(case.terms.kind('trap'))} that have volumes"
    return f"{words}."
