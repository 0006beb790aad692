"""Names that all parts of the report share, in the case's own words."""

from collections.abc import Callable

import pandas as pd

from drill_utils.case.case import Case
from drill_utils.case.schema import KINDS
from drill_utils.decision.decision import Decision
from drill_utils.words import (
    amount,
    capitalised,
    counted,
    in_prose,
    rounding_for,
    with_unit,
)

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


def projects_counted(case: Case, projects: pd.DataFrame) -> str:
    """Count projects of each kind, as in "14 prospects and 2 appraisals"."""
    counts = projects["kind"].value_counts()
    return in_prose(
        counted(counts[kind], case.terms.kind(kind)) for kind in KINDS if kind in counts
    )


def rounding(decision: Decision) -> Callable[[float], str]:
    """Give the one rounding of this programme's EMV, downside and score."""
    emv = decision.projects["emv"].sum()
    return rounding_for(emv, decision.outcomes()["cvar_error"])


def common_rounding(decision: Decision) -> Callable[[float], str]:
    """Give the rounding for comparing this programme with the recommended one."""
    front = decision.front
    recommended = front.table.iloc[front.recommended]
    emv = max(abs(decision.projects["emv"].sum()), abs(recommended["emv"]))
    error = max(decision.outcomes()["cvar_error"], recommended["cvar_error"])
    return rounding_for(emv, error)


def change(decision: Decision, size: float, up: str, down: str) -> str:
    """Say a change in EMV, downside or score, rounded as those are."""
    rounded = common_rounding(decision)(abs(size))
    if abs(size) < 1e-9:
        return "the same"
    if not rounded.strip("0."):
        return "about the same"
    return f"{rounded} {up if size > 0 else down}"


def score_formula(case: Case) -> str:
    """Say how the score is made of EMV and downside."""
    weight = case.plan.appetite.weight
    if weight == 0:
        return "the EMV alone"
    if weight == 1:
        return "the downside alone"
    if weight == 0.5:
        return "half the EMV plus half the downside"
    return (
        f"{100 - 100 * weight:.4g}% of the EMV plus {100 * weight:.4g}% of the downside"
    )
