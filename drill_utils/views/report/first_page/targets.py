"""The chance of reaching each of the plan's targets and minimum volumes."""

from typing import Any

import numpy as np
import pandas as pd

from drill_utils.decision.decision import Decision
from drill_utils.views.report.wording import case_of, measure_name, measure_words, money
from drill_utils.words import amount, in_prose, simulated_chance, with_unit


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


def _verdict(target: Any) -> str:
    if np.isnan(target.chance_asked):
        met = "met" if target.met else "missed"
        return f"the plan asks for that on average, which is {met}"
    asked = f"the plan asks for {100 * target.chance_asked:.6g}%"
    shortfall = target.chance_asked - target.chance
    if not target.met:
        return f"{asked}, which is missed"
    # The search met the chance on its own trials, and new ones can fall a little short.
    if shortfall > 4 * target.error:
        return f"{asked}, which was met only in the trials of the search"
    if shortfall > 1e-9:
        return f"{asked}, which is met within sampling error"
    return f"{asked}, which is met"


def target_lines(decision: Decision) -> list[str]:
    """Give the chance of reaching each target, and say whether the plan is met."""
    return [
        f"The chance of at least {_goal(decision, row.target, row.amount)} is "
        f"{simulated_chance(row.chance)}; {_verdict(row)}."
        for row in decision.targets().itertuples()
    ]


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
