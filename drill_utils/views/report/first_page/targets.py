"""The chance of reaching each of the plan's targets and minimum volumes."""

from typing import Any

import numpy as np
import pandas as pd

from drill_utils.decision.decision import Decision
from drill_utils.views.report.wording import case_of, measure_name, measure_words, money
from drill_utils.words import amount, in_prose, roughly, simulated_chance, with_unit


def target_rows(decision: Decision) -> pd.DataFrame:
    """Tabulate the targets, each named with its unit."""
    rows, case = decision.targets(), case_of(decision)
    return rows.assign(target=[measure_name(case, name) for name in rows["target"]])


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
