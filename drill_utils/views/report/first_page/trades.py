"""The programme beside its rivals: what is gained or lost, and which wells differ."""

from functools import partial

import numpy as np
import pandas as pd

from drill_utils.decision.decision import Decision
from drill_utils.decision.rivals import Rival, proposal, rivals
from drill_utils.views.page import Block, table
from drill_utils.views.report.wording import case_of, score_error
from drill_utils.words import (
    amount,
    capitalised,
    change_in_words,
    in_prose,
    listing,
    to_error,
)

_ROW_NAMES = {
    "this": "this programme",
    "recommended": "recommended",
    "better": "best score",
    "proposed": "proposed",
    "ranking": "plain ranking",
    "safer": "next safer",
    "richer": "next higher EMV",
}
_IN_SENTENCES = {
    "recommended": "the recommended programme",
    "proposed": "the proposed programme",
    "ranking": "plain ranking by EMV per unit of cost",
}
_MOST_NAMED = 4


def differences(decision: Decision, other: np.ndarray, most: int | None = None) -> str:
    """Say what another portfolio drops, adds or takes in another way."""
    options = decision.front.model.projects
    only_ours = options[decision.chosen & ~other]
    only_theirs = options[other & ~decision.chosen]
    is_moved = only_theirs["project"].isin(only_ours["project"])
    moves = {
        "drops": only_ours["name"][~only_ours["project"].isin(only_theirs["project"])],
        "adds": only_theirs["name"][~is_moved],
        "changes to": only_theirs["name"][is_moved],
    }
    return "; ".join(
        f"{verb} {listing(names, most or len(names))}"
        for verb, names in moves.items()
        if len(names)
    )


def _row_name(rival: Rival) -> str:
    roles = list(rival.roles)
    if roles[:2] == ["this", "recommended"]:
        roles = ["recommended"]
    elif roles[0] == "this":
        roles = ["this"]
    elif roles[0] in _IN_SENTENCES:
        roles = [role for role in roles if role in _IN_SENTENCES]
    name = capitalised(", ".join(_ROW_NAMES[role] for role in roles))
    return name if rival.number is None else f"{name} (no. {rival.number})"


def _fault(decision: Decision, rival: Rival) -> str:
    floor = case_of(decision).plan.appetite.bad_year
    if not rival.meets_plan:
        return "breaks the plan's constraints"
    if floor is not None and rival.cvar < floor:
        return "misses the limit on the downside"
    return ""


def rival_rows(decision: Decision, most: int | None = None) -> pd.DataFrame:
    """Tabulate the programme and its rivals, naming at most `most` projects a move."""
    return pd.DataFrame(
        {
            "choice": _row_name(rival),
            "cost": rival.cost,
            "emv": rival.emv,
            "cvar": rival.cvar,
            "score": rival.score,
            "chance_of_loss": rival.chance_of_loss,
            "difference": "; ".join(
                filter(
                    None,
                    [
                        differences(decision, rival.chosen, most),
                        _fault(decision, rival),
                    ],
                )
            ),
        }
        for rival in rivals(decision)
    )


RIVAL_HEADERS = {
    "choice": "Portfolio",
    "cost": "Cost",
    "emv": "EMV",
    "cvar": "Downside",
    "score": "Score",
    "chance_of_loss": "Chance of a loss",
    "difference": "How it differs",
}


def rival_table(decision: Decision) -> Block | None:
    """Set the programme beside its rivals, if it has any."""
    rows = rival_rows(decision, _MOST_NAMED)
    if len(rows) == 1:
        return None
    error = max(rival.cvar_error for rival in rivals(decision))
    formats = {
        "cvar": partial(to_error, error=error),
        "score": partial(to_error, error=score_error(case_of(decision), error)),
    }
    return table(
        rows, RIVAL_HEADERS, chances=["chance_of_loss"], formats=formats, bold_row=0
    )


def _against(decision: Decision, rival: Rival, name: str) -> str:
    own = rivals(decision)[0]
    error = max(each.cvar_error for each in rivals(decision))
    emv = change_in_words(own.emv - rival.emv, "higher", "lower")
    downside = change_in_words(own.cvar - rival.cvar, error=error)
    cost = "the cost is the same"
    if not np.isclose(own.cost, rival.cost):
        more = "more" if own.cost > rival.cost else "less"
        cost = f"it costs {amount(abs(own.cost - rival.cost))} {more}"
    return (
        f"Compared with {name}, this programme's EMV is {emv}, its downside is "
        f"{downside}, and {cost}."
    )


def trade_lines(decision: Decision) -> list[str]:
    """Say what the programme gains or loses against each other way of choosing."""
    own, *others = rivals(decision)
    lines = []
    problems = proposal(decision.front)[1]
    if problems:
        lines.append(f"The proposed programme could not be compared. {problems[0]}")
    if "proposed" in own.roles and "recommended" in own.roles:
        lines.append("The proposed programme is the one that we recommend.")
    for rival in others:
        names = [_IN_SENTENCES[role] for role in rival.roles if role in _IN_SENTENCES]
        if len(names) > 1:
            names = [f"{names[0]} (the same as {in_prose(names[1:])})"]
        if names:
            lines.append(_against(decision, rival, names[0]))
    if "ranking" in own.roles and len(decision.front.assessment.table) > 1:
        lines.append(
            f"{capitalised(_IN_SENTENCES['ranking'])} gives this programme too."
        )
    return lines
