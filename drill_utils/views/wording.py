"""Names and amounts that all views of a programme share, in the case's own words."""

from typing import Any

import pandas as pd

from drill_utils.assessment.notes import PRICE_CAVEAT
from drill_utils.caching import once_each
from drill_utils.case.case import Case
from drill_utils.case.interests import Interest
from drill_utils.decision.decision import Decision
from drill_utils.words import Rounding, amount, capitalised, rounding_for, with_unit

PAPER = "Min et al. (2026)"


def case_of(decision: Decision) -> Case:
    """Give the case that a decision is about."""
    return decision.front.assessment.case


def money(case: Case, value: float) -> str:
    """Write an amount of money with the plan's currency."""
    return with_unit(amount(value), case.plan.currency)


def measure_words(case: Case, measure: str) -> str:
    """Name what a target or a minimum is set on."""
    if measure == "value":
        return "NPV"
    if measure == "discoveries":
        return measure
    return case.terms.reserve(measure)


def measure_name(case: Case, measure: str) -> str:
    """Label a row or an axis with a measure and its unit."""
    words = capitalised(measure_words(case, measure))
    if measure == "discoveries":
        return words
    unit = case.plan.currency if measure == "value" else case.plan.units.of(measure)
    return f"{words} ({unit})"


def well_names(projects: pd.DataFrame) -> pd.Series:
    """Name each project's well: its `in_well`, or else its own name."""
    return projects["in_well"].where(projects["in_well"] != "", projects["project"])


def beside_price(decision: Decision) -> str:
    """Give the caveat on any price figure of this programme, if it needs one."""
    return "" if (decision.projects["development_cost"] > 0).all() else PRICE_CAVEAT


def interest_of(option: Any) -> Interest:
    """Give the interest at which a row of a programme is taken."""
    return Interest(option.share, option.paying)


@once_each
def rounding(decision: Decision) -> Rounding:
    """Give the one precision of the money in this programme and its rivals."""
    costs, front = decision.projects["cost"], decision.front
    totals = [costs.sum(), decision.projects["emv"].sum()]
    if not any(totals):
        totals = [front.emv[-1], front.model.projects["cost"].max()]
    return rounding_for(*totals, least=min(costs[costs > 0], default=0))


def change(decision: Decision, size: float, up: str, down: str) -> str:
    """Say a change in money, rounded as the programme's own figures are."""
    rounded = rounding(decision)(abs(size))
    if abs(size) < 1e-9:
        return "the same"
    if not rounded.strip("0."):
        return "about the same"
    return f"{rounded} {up if size > 0 else down}"
