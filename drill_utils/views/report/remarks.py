"""Remarks on a programme: what it should find, its targets, and points to note."""

from typing import Any

import numpy as np
import pandas as pd

from drill_utils.case.plan.plan import Plan
from drill_utils.case.schema import FLUIDS
from drill_utils.case.units.money import money_unit
from drill_utils.case.units.physical import BARREL, FOOT, fluid_unit
from drill_utils.decision.decision import Decision
from drill_utils.views.verdict import to_drill_now
from drill_utils.views.wording import (
    case_of,
    measure_words,
    money,
    rounding,
    well_names,
)
from drill_utils.words import (
    amount,
    in_prose,
    percentage,
    plural,
    roughly,
    simulated_chance,
    with_unit,
)

_MOST_REGIONS = 6
_LARGE_PART_OF_EMV = 0.25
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


def finding_cost(
    plan: Plan, cost: float, oil: float, gas: float, *, is_equivalent: bool = False
) -> str:
    """Write a cost over the volume that it finds, per barrel or tonne where it can.

    >>> plan = Plan(currency="$MM", units={"oil": "MMbbl", "gas": "Bcf"})
    >>> finding_cost(plan, 230, 100, 0), finding_cost(plan, 50, 0, 100)
    ('$2.3 per barrel', '$0.5 per Mcf')
    >>> finding_cost(Plan(currency="10⁴ CNY"), 1200, 100, 0)
    '12 CNY per tonne'
    """
    fluid, volume = ("oil", oil) if oil else ("gas", gas)
    if oil and gas:
        volume = plan.units.oil_equivalent(oil, gas, plan.economics.gas_per_tonne)
    is_equivalent = bool(oil and (gas or is_equivalent))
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
    volumes = {
        fluid: with_unit(roughly(volume), case.plan.units.of(fluid))
        for fluid, volume in zip(FLUIDS, (oil, gas), strict=True)
        if volume > 0
    }
    found = [
        volume if volume.endswith("boe") else f"{volume} of {case.terms.fluid(fluid)}"
        for fluid, volume in volumes.items()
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
    each = finding_cost(
        case.plan, cost, oil, gas, is_equivalent=case.terms.is_equivalent
    )
    words += f" The finding cost is {each}"
    if ((projects["kind"] == "trap") & ~has_volume).any():
        words += f", for the {plural(case.terms.kind('trap'))} that have volumes"
    return f"{words}."


def _goal(decision: Decision, measure: str, size: float) -> str:
    case = case_of(decision)
    if measure == "value":
        return f"an NPV of {money(case, size)}"
    if measure == "discoveries":
        return f"{amount(size)} {'discovery' if size == 1 else 'discoveries'}"
    volume = with_unit(amount(size), case.plan.units.of(measure))
    return f"{volume} of {measure_words(case, measure)}"


def _shortfall(target: Any) -> str:
    """Say so if the chance shown is below the chance asked for."""
    shortfall = target.chance_asked - target.chance
    if not target.met:
        return ", which misses it"
    # The search met the chance on its own trials, and new ones can fall a little short.
    if shortfall > 4 * target.error:
        return ", although it passed in the search's own trials"
    if shortfall > 1e-9:
        return ", which is the same within sampling error"
    return ""


def _target_line(decision: Decision, target: Any) -> str:
    goal = _goal(decision, target.target, target.amount)
    chance = simulated_chance(target.chance)
    if np.isnan(target.chance_asked):
        return (
            f"The plan asks for {goal} on average; this programme averages "
            f"{roughly(target.mean)}, and its chance of at least "
            f"{amount(target.amount)} is {chance}."
        )
    return (
        f"The plan asks for {goal} with a chance of {100 * target.chance_asked:.6g}%; "
        f"this programme's chance is {chance}{_shortfall(target)}."
    )


def target_lines(decision: Decision) -> list[str]:
    """Give the chance of reaching each target, beside what the plan asks for."""
    return [_target_line(decision, row) for row in decision.targets().itertuples()]


def floor_warning(decision: Decision) -> str:
    """Give the real chance of each minimum volume, which assumes that all succeed."""
    checks, case = decision.constraints(), case_of(decision)
    is_floor = checks["real_chance"].notna() & (checks["bound"] > 0)
    chances = []
    for row in checks[
        is_floor & ~checks["key"].str.startswith("targets.")
    ].itertuples():
        section, _, name = row.key.partition(".")
        if section == "min_reserves":
            name = case.terms.reserve(name).rpartition(" ")[0]
        else:
            name = row.constraint.rpartition(", ")[0] or row.constraint
        chances.append(f"{simulated_chance(row.real_chance)} for {name}")
    if not chances:
        return ""
    return (
        "The plan's minimum volumes are counted as if every well succeeded. The real "
        f"chance of reaching them is {in_prose(chances)}."
    )


def spend_by_region(decision: Decision) -> str:
    """Say where this year's money goes, if the list has several regions."""
    if decision.front.model.projects["region"].nunique() < 2:
        return ""
    spend = to_drill_now(decision).groupby("region")["cost"].sum()
    spend = spend[spend > 0].sort_values(ascending=False, kind="stable")
    if spend.empty:
        return ""
    parts = [
        f"{amount(cost)} in {region or 'no region'}"
        for region, cost in spend.head(_MOST_REGIONS).items()
    ]
    if len(spend) > _MOST_REGIONS:
        parts.append(f"{amount(spend.iloc[_MOST_REGIONS:].sum())} elsewhere")
    return f"{'; '.join(parts)}."


def _emv_by_well(decision: Decision) -> pd.Series:
    projects = decision.projects
    wells = well_names(projects)
    return projects["emv"].groupby(wells.to_numpy()).sum().sort_values(ascending=False)


def concentration(decision: Decision) -> str:
    """Name any well that carries over a quarter of the EMV, among four or more."""
    emv = _emv_by_well(decision)
    if len(emv) < 4 or emv.sum() <= 0:
        return ""
    fractions = emv / emv.sum()
    large = fractions[fractions > _LARGE_PART_OF_EMV].map(percentage)
    if large.empty:
        return ""
    if len(large) == 1:
        return f"{large.index[0]} alone carries {large.iloc[0]} of the EMV."
    parts = [f"{name} carries {fraction}" for name, fraction in large.items()]
    parts[0] += " of the EMV"
    return f"{in_prose(parts, 4)}."


def loss_makers(decision: Decision) -> str:
    """Name the chosen wells that lose money on average."""
    emv, projects = _emv_by_well(decision), decision.projects
    drilled = projects[projects["drilled"]]
    emv = emv[(emv < 0) & ~emv.index.isin([*drilled["project"], *drilled["in_well"]])]
    if emv.empty:
        return ""
    verb = (
        "is included although its" if len(emv) == 1 else "are included although their"
    )
    return (
        f"{in_prose(emv.index[::-1], 5)} {verb} own EMV is negative "
        f"({rounding(decision)(emv.sum())})."
    )


def independent_plays(decision: Decision) -> str:
    """Say so if several wells of one play are taken as independent."""
    assessment, wells = decision.front.assessment, to_drill_now(decision)
    sizes = wells["play"][wells["play"] != ""].value_counts()
    plays = [
        name
        for name in sizes[sizes > 1].index
        if name not in assessment.plays.dependent
    ]
    if not plays:
        return ""
    return (
        f"Wells in {in_prose(plays, 3)} are taken as independent. If they tend to fail "
        "together, the downside is worse."
    )


def forced_projects(decision: Decision, most: int) -> list[str]:
    """Say which projects the plan forces in or out."""
    plan = case_of(decision).plan
    groups = {"Forced in": plan.include, "Forced out": plan.exclude}
    return [
        f"{lead}: {in_prose(names, most)}." for lead, names in groups.items() if names
    ]
