"""Why this programme: the rule, how firmly it points here, and what is proved."""

import math

from drill_utils.decision.decision import Decision
from drill_utils.decision.rivals import rivals
from drill_utils.views.report.wording import (
    case_of,
    change,
    money,
    score_formula,
)
from drill_utils.words import in_prose, plural, roughly, with_unit

_MOST_CLOSE_RIVALS = 4
_LARGEST_PERCENTAGE = 0.25


def rule(decision: Decision) -> str:
    """State the rule of the recommendation in one sentence."""
    case = case_of(decision)
    among = "the programme"
    if decision.front.better_off_frontier is not None:
        among = "the portfolio on the efficient frontier"
    words = (
        f"We recommend {among} with the highest score, which is {score_formula(case)}"
    )
    floor = case.plan.appetite.bad_year
    if floor is not None:
        words += f", among those whose downside is no worse than {money(case, floor)}"
    return f"{words}."


def _weights(decision: Decision) -> str:
    low, high = decision.front.weight_range
    weight = 100 * case_of(decision).plan.appetite.weight
    if low <= 0 and high >= 1:
        return "The choice holds whatever weight is put on the downside."
    # Rounded inwards, so that every weight named does hold.
    least = min(math.ceil(100 * low - 1e-9), weight)
    most = max(math.floor(100 * high + 1e-9), weight)
    if least == most:
        return "A slightly different weight on the downside would change the choice."
    return (
        "The choice holds for any weight on the downside from "
        f"{least:.4g}% to {most:.4g}%."
    )


def _close_rivals(decision: Decision) -> str:
    numbers = decision.front.close_rivals + 1
    if not len(numbers):
        return ""
    named = in_prose(numbers, _MOST_CLOSE_RIVALS)
    if len(numbers) == 1:
        return f"Portfolio {named} scores the same, within sampling error."
    return f"Portfolios {named} score the same, within sampling error."


def _better_elsewhere(decision: Decision) -> str:
    case = case_of(decision)
    by_role = {role: rival for rival in rivals(decision) for role in rival.roles}
    better, recommended = by_role["better"], by_role["recommended"]
    gain = change(decision, better.score - recommended.score, "higher", "lower")
    opening = f"A portfolio that is not on this frontier scores {gain}"
    if case.plan.risk == "downside":
        return f"{opening}: the {decision.front.method} search missed it."
    return (
        f"{opening}, because the frontier measures risk by {case.plan.risk}. "
        'Set risk = "downside" to have it recommended.'
    )


def gap(decision: Decision) -> str:
    """Say how much higher any other programme could score."""
    front, case = decision.front, case_of(decision)
    if front.better_off_frontier is not None:
        return _better_elsewhere(decision)
    if not math.isfinite(front.score_gap):
        return "It is the best that the search found; a better one may exist."
    if front.score_gap == 0:
        return "No programme within the constraints scores higher: this is proved."
    score = abs(front.score[front.recommended])
    if front.score_gap < _LARGEST_PERCENTAGE * score:
        # Rounded up, so that the bound stays true.
        size = f"{math.ceil(1000 * front.score_gap / score) / 10:g}%"
    else:
        size = with_unit(roughly(front.score_gap), case.plan.currency)
    return f"No programme within the constraints scores more than {size} higher."


def grounds(decision: Decision) -> list[str]:
    """Give the rule and, for the recommended programme, how firmly it holds."""
    lines = [rule(decision)]
    if decision.is_recommended:
        if len(decision.front) > 1:
            lines += [_weights(decision), _close_rivals(decision)]
        lines.append(gap(decision))
    else:
        lines.append(f"That is portfolio {decision.front.recommended + 1}.")
    return [line for line in lines if line]


def independent_plays(decision: Decision) -> str:
    """Say so if the list names plays whose wells are taken as independent."""
    assessment = decision.front.assessment
    sizes = assessment.table["play"][assessment.table["play"] != ""].value_counts()
    plays = [
        name
        for name in sizes[sizes > 1].index
        if name not in assessment.plays.dependent
    ]
    if not plays or not decision.chosen.any():
        return ""
    projects = plural(assessment.case.terms.project)
    opening = f"The list names plays, but all {projects} are"
    if assessment.plays.dependent:
        opening = f"In {in_prose(plays, 3)}, the {projects} are"
    return (
        f"{opening} taken to succeed or fail independently. If wells in one play tend "
        "to fail together, the real downside is worse."
    )


def small_print_lines(decision: Decision) -> list[str]:
    """Say where the simulated figures come from, and what they leave out."""
    assessment = decision.front.assessment
    lines = [
        "EMV (expected monetary value) is the average NPV over all outcomes, dry wells "
        "included. The downside, P50 and chances come from "
        f"{len(decision.trials.value):,} simulated trials. Figures are rounded to the "
        "sampling error."
    ]
    front = decision.front
    if decision.is_best and math.isfinite(front.score_gap):
        lines.append(
            "The claim about higher scores holds on the "
            f"{front.model.scenarios.count:,} trials that the search used."
        )
    if not assessment.case.plan.prices:
        lines.append("Prices are taken as certain, so the real downside may be worse.")
    is_said = assessment.plays.dependent or independent_plays(decision)
    if len(decision.projects) > 1 and not is_said:
        lines.append("Wells are taken to succeed or fail independently.")
    return lines
