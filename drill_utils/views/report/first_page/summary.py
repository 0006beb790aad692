"""What the programme is: its wells, its headline figures and what it should find."""

from typing import Any

import numpy as np
import pandas as pd

from drill_utils.case.case import Case
from drill_utils.case.schema import KINDS
from drill_utils.decision.decision import Decision
from drill_utils.views.page import View, name_list
from drill_utils.views.report.wording import (
    case_of,
    money,
    projects_counted,
    rounding,
    well_names,
)
from drill_utils.words import (
    DOWNSIDE,
    amount,
    capitalised,
    counted,
    in_prose,
    percentage,
    plural,
    simulated_chance,
    to_error,
)

_MOST_NAMED = 40
_MOST_REGIONS = 6
_LARGE_PART_OF_EMV = 0.25


def this_year(decision: Decision) -> pd.DataFrame:
    """Give the chosen projects of the plan's own year, which in most cases is all."""
    projects, plan = decision.projects, case_of(decision).plan
    if not plan.calendar:
        return projects
    return projects[projects["year"] == plan.year]


def broken_constraints(decision: Decision) -> list[str]:
    """List the constraints that the portfolio breaks, in the plan's words."""
    checks, model = decision.constraints(), decision.front.model
    keys = set(checks["key"][~checks["met"]])
    return [
        bound.wording
        for bound in (*model.bounds, *model.structure)
        if bound.key in keys and not bound.is_met(decision.chosen)
    ]


def _contents(case: Case, projects: pd.DataFrame) -> str:
    if projects.empty:
        return "nothing"
    words, wells = projects_counted(case, projects), int(projects["wells"].sum())
    return words if wells == len(projects) else f"{words} with {counted(wells, 'well')}"


def headline(decision: Decision) -> str:
    """Say in a sentence or two what is put forward, and whether we recommend it."""
    case, now = case_of(decision), this_year(decision)
    what = _contents(case, now)
    if case.plan.calendar:
        what += f" in {case.plan.year}"
        later = len(decision.projects) - len(now)
        if later:
            what += f", with {later:,} more planned for later years"
    if decision.is_recommended:
        return f"We recommend {decision.title}: drill {what}."
    subject = decision.title
    if decision.is_proposed and decision.number:
        subject = f"the proposed programme ({subject})"
    words = f"This report is on {subject}, which drills {what}."
    broken = broken_constraints(decision)
    if broken:
        return f"{words} It breaks the plan: {in_prose(broken, 3)}."
    return f"{words} It is not the one that we recommend."


def _cost_tile(decision: Decision) -> tuple[str, str, str]:
    plan, projects = case_of(decision).plan, this_year(decision)
    title, budget, remark = "Cost", plan.budget.total, plan.currency
    if plan.calendar:
        title, budget = f"Cost in {plan.year}", plan.years[str(plan.year)].budget
    if budget is not None:
        remark += f", of a budget of {amount(budget)}"
    spent = projects["cost"][projects["drilled"]].sum()
    if spent:
        remark += f"; {amount(spent)} is already spent"
    return title, amount(projects["cost"].sum()), remark


def key_figures(decision: Decision) -> list[tuple[str, str, str]]:
    """Give a title, a number and a remark for each headline figure."""
    result, plan = decision.outcomes(), case_of(decision).plan
    rounded = rounding(decision)
    few, many = np.quantile(decision.trials.discoveries, [0.1, 0.9], method="nearest")
    discoveries = "on average"
    if few < many:
        discoveries += f"; most likely from {few} to {many}"
    of_all_years = ", for all years" if plan.calendar else ""
    return [
        _cost_tile(decision),
        (
            "EMV",
            rounded(decision.projects["emv"].sum()),
            f"{plan.currency}; average outcome{of_all_years}",
        ),
        (
            "P50",
            to_error(result["p50"], result["error"]),
            f"{plan.currency}; half of all outcomes are better",
        ),
        (
            "Downside",
            rounded(result["cvar"]),
            f"{plan.currency}; {DOWNSIDE.removeprefix('the ')}",
        ),
        (
            "Chance of a loss",
            simulated_chance(result["chance_of_loss"]),
            "that the total NPV is below zero",
        ),
        ("Discoveries", f"{result['discoveries']:.1f}", discoveries),
    ]


def _name(project: Any) -> str:
    """Name a project with its share and its well, but without its year."""
    details = []
    if project.share < 1:
        details.append(f"{100 * project.share:.4g}%")
    if project.in_well and project.in_well != project.project:
        details.append(f"in {project.in_well}")
    return f"{project.project} ({', '.join(details)})" if details else project.project


def what_to_drill(decision: Decision) -> View:
    """Name this year's projects, by falling EMV."""
    case = case_of(decision)
    projects = this_year(decision).sort_values("emv", ascending=False, kind="stable")
    names = np.array([_name(row) for row in projects.itertuples()], object)
    is_drilled, groups = projects["drilled"], {}
    when = f" in {case.plan.year}" if case.plan.calendar else ""
    for kind in KINDS:
        lead = f"{capitalised(plural(case.terms.kind(kind)))} to drill{when}"
        groups[lead] = ~is_drilled & (projects["kind"] == kind)
    groups["Already drilled, with success"] = is_drilled & (projects["pos"] > 0)
    groups["Already drilled, dry"] = is_drilled & (projects["pos"] == 0)
    return View(
        *(
            name_list(f"{lead}: ", names[members.to_numpy()], _MOST_NAMED)
            for lead, members in groups.items()
            if members.any()
        )
    )


def spend_by_region(decision: Decision) -> str:
    """Say where this year's money goes, if the list has several regions."""
    if decision.front.model.projects["region"].nunique() < 2:
        return ""
    spend = this_year(decision).groupby("region")["cost"].sum()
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
    """Name any well that carries over a quarter of the EMV."""
    emv = _emv_by_well(decision)
    if len(emv) < 2 or emv.sum() <= 0:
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
        f"({money(case_of(decision), emv.sum())})."
    )
