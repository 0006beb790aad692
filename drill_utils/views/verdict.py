"""The decision in sentences, which the report, its spreadsheet and the terminal share."""

import math

import pandas as pd

from drill_utils.decision.decision import Decision
from drill_utils.decision.rivals import caution
from drill_utils.views.moves import differences, wells_in_words
from drill_utils.views.wording import case_of, change, money, rounding
from drill_utils.words import (
    amount,
    counted,
    in_prose,
    percentage,
    roughly,
    simulated_chance,
    with_unit,
)

_MOST_NAMES = 30
_MOST_CLOSE_RIVALS = 3
_LARGEST_PERCENTAGE = 0.25
_HURDLES = {0.25: "a third of", 0.5: "all of"}


def to_drill_now(decision: Decision) -> pd.DataFrame:
    """Give the projects to approve: those of the plan's own year that are undrilled."""
    projects, plan = decision.projects, case_of(decision).plan
    projects = projects[~projects["drilled"]]
    return projects[projects["year"] == plan.year] if plan.calendar else projects


def broken_constraints(decision: Decision) -> list[str]:
    """List the constraints that the programme breaks."""
    checks = decision.constraints()
    return list(dict.fromkeys(checks["constraint"][~checks["met"]]))


def _wells_and_cost(decision: Decision) -> str:
    now, plan = to_drill_now(decision), case_of(decision).plan
    when = f" in {plan.year}" if plan.calendar else ""
    if now.empty:
        more = " more" if decision.projects["drilled"].any() else ""
        return f"nothing{more}{when}"
    count = int(now["wells"].sum()) or len(now)
    wells = counted(count, "well" if now["wells"].any() else "project")
    cost = with_unit(rounding(decision)(now["cost"].sum()), plan.currency)
    budget = plan.years[str(plan.year)].budget if plan.calendar else plan.budget.total
    words = f"{wells}{when}, for {cost}"
    return words if budget is None else f"{words} out of a budget of {amount(budget)}"


def _why_nothing(decision: Decision) -> str:
    project = case_of(decision).terms.project
    if not (decision.front.model.emv > 0).any():
        return f"No {project} pays on average."
    if decision.front.emv[-1] <= 0:
        return f"No {project} that pays fits within the plan."
    return f"No {project} pays enough for its risk."


def headline(decision: Decision) -> str:
    """Say what is put forward, and whether we recommend it."""
    what = _wells_and_cost(decision)
    if decision.is_recommended:
        why = "" if decision.chosen.any() else _why_nothing(decision)
        return f"Drill {what}. {why}".strip()
    subject = "The proposed programme" if decision.is_proposed else "This programme"
    if broken := broken_constraints(decision):
        return f"{subject} drills {what}. It breaks the plan: {in_prose(broken, 3)}."
    return f"{subject} drills {what}. It is not the one that we recommend."


def rule(decision: Decision) -> str:
    """State the rule of the recommendation, and the hurdle that it sets."""
    case = case_of(decision)
    weight, floor = case.plan.appetite.weight, case.plan.appetite.bad_year
    if weight in (0, 1):
        words = f"Only the {'downside' if weight else 'EMV'} counts in the choice."
    else:
        hurdle = _HURDLES.get(weight, f"{weight / (1 - weight):,.0%} of")
        words = (
            f"EMV counts for {100 - 100 * weight:.4g}% of the choice and the downside "
            f"for {100 * weight:.4g}%, so a lone wildcat needs an EMV of {hurdle} its "
            "cost."
        )
    if floor is not None:
        words += f" The downside may be no worse than {money(case, floor)}."
    return words


def claim(decision: Decision) -> str:
    """Say how much better any other choice could be than the recommended one."""
    front, model = decision.front, decision.front.model
    is_only_budget = {bound.key for bound in model.bounds} == {"budget.total"}
    choice = "other choice within the plan"
    if is_only_budget:
        choice = "other choice within this budget"
    if front.better_off_frontier is not None:
        return "On these figures, another choice strikes a better balance."
    if not math.isfinite(front.score_gap):
        return "It is the best choice that we found; a better one may exist."
    if front.score_gap == 0:
        return f"No {choice} does better, on these figures."
    score = abs(front.score[front.recommended])
    size = with_unit(roughly(front.score_gap), model.plan.currency)
    if front.score_gap < _LARGEST_PERCENTAGE * score:
        # Rounded up, so that the bound stays true.
        size = f"{math.ceil(1000 * front.score_gap / score) / 10:g}%"
    return f"No {choice} does more than {size} better, on these figures."


def cost_of_caution(decision: Decision) -> str:
    """Say what the weight on the downside gives up, where that is worth knowing."""
    cost = caution(decision.front) if decision.is_recommended else None
    if cost is None:
        return ""
    rounded, plan = rounding(decision), case_of(decision).plan
    given_up = rounded(cost.emv_given_up)
    if not given_up.strip("0."):
        given_up = roughly(cost.emv_given_up, 2)
    words = f"The weight on the downside gives up {with_unit(given_up, plan.currency)} of EMV"
    if math.isfinite(cost.fraction):
        words += f", or {percentage(cost.fraction)} of the most on offer"
    if not cost.spare_wells:
        return f"{words}."
    verb = (
        "pays on average, and is"
        if len(cost.spare_wells) == 1
        else "pay on average, and are"
    )
    return (
        f"{words}. {in_prose(cost.spare_wells, 3)} {verb} left out with money to spare."
    )


def _holds_for(decision: Decision) -> str:
    low, high = decision.front.weight_range
    weight = 100 * case_of(decision).plan.appetite.weight
    # Rounded inwards, so that every weight named does hold.
    least = min(math.ceil(100 * low - 1e-9), weight)
    most = max(math.floor(100 * high + 1e-9), weight)
    if least == most:
        return "A slightly different weight on the downside would change the choice."
    return (
        "The choice holds for any weight on the downside from "
        f"{least:.4g}% to {most:.4g}%."
    )


def fine_print(decision: Decision) -> list[str]:
    """Say how firmly the search points to the recommended portfolio."""
    front, model = decision.front, decision.front.model
    own = front.portfolios[front.recommended]
    lines = [_holds_for(decision)] if len(front) > 1 else []
    for place in front.close_rivals[:_MOST_CLOSE_RIVALS]:
        other = front.portfolios[place]
        moves = differences(model, own, other, 8)
        lines.append(
            f"Too close to call: portfolio {place + 1} scores the same within sampling "
            f"error. It {moves}."
        )
    other = front.better_off_frontier
    if other is not None:
        gain = front.figures(other[None])["score"][0] - front.score[front.recommended]
        moves = differences(model, own, other, 8)
        words = (
            "A portfolio that is not on this frontier scores "
            f"{change(decision, gain, 'higher', 'lower')}. It {moves}."
        )
        if model.plan.risk != "downside":
            words += " To search for the best score, set risk=downside."
        lines.append(words)
    return lines


def in_brief(decision: Decision, most: int = _MOST_NAMES) -> list[str]:
    """Give the programme, its figures and what caution cost it, a statement to a line."""
    projects, rounded = decision.projects, rounding(decision)
    lead = "Recommended:" if decision.is_recommended else "You chose"
    wells = wells_in_words(decision.front.model, decision.chosen, most)
    opening = f"{lead} {decision.title}, which {wells}"
    own = decision.front.figures(decision.chosen[None]).iloc[0]
    figures = (
        f"In {case_of(decision).plan.currency}: cost {rounded(projects['cost'].sum())}, "
        f"EMV {rounded(own['emv'])}, downside {rounded(own['cvar'], own['cvar_error'])}. "
        f"The chance of a loss is {simulated_chance(own['chance_of_loss'])}."
    )
    if not decision.chosen.any():
        figures = "It costs nothing, and earns nothing."
    if decision.is_recommended:
        figures += f" {claim(decision)}"
    elif broken := broken_constraints(decision):
        figures += f" It breaks these constraints: {'; '.join(broken)}."
    return list(filter(None, [opening, figures, cost_of_caution(decision)]))
