"""The programme beside its rivals: what is gained or lost, and which wells differ."""

import numpy as np
import pandas as pd

from drill_utils.decision.decision import Decision
from drill_utils.decision.rivals import Rival, proposal, rivals
from drill_utils.views.moves import moves_in_words
from drill_utils.views.page import Block, View, bullets, table
from drill_utils.views.report.wording import case_of, change, common_rounding
from drill_utils.words import (
    capitalised,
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
    """Say how another portfolio differs, naming at most `most` projects for a verb."""
    model, own = decision.front.model, decision.chosen
    return moves_in_words(
        model, model.names[own & ~other], model.names[other & ~own], most
    )


def _row_name(rival: Rival) -> str:
    """Name a rival by the first of its roles, which is the one that matters most."""
    role = "recommended" if "recommended" in rival.roles else rival.roles[0]
    name = capitalised(_ROW_NAMES[role])
    if role in ("safer", "richer") and not rival.chosen.any():
        name = "Drill nothing"
    return name if rival.number is None else f"{name} (no. {rival.number})"


def _remark(decision: Decision, rival: Rival, most: int | None) -> str:
    remarks = [differences(decision, rival.chosen, most)]
    floor = case_of(decision).plan.appetite.bad_year
    if not rival.meets_plan:
        remarks.append("breaks the plan's constraints")
    elif floor is not None and rival.cvar < floor:
        remarks.append("misses the limit on the downside")
    return "; ".join(filter(None, remarks))


def rival_rows(decision: Decision, most: int | None = None) -> pd.DataFrame:
    """Tabulate the programme and its rivals, naming at most `most` projects a verb."""
    return pd.DataFrame(
        {
            "choice": _row_name(rival),
            "cost": rival.cost,
            "emv": rival.emv,
            "cvar": rival.cvar,
            "score": rival.score,
            "chance_of_loss": rival.chance_of_loss,
            "difference": _remark(decision, rival, most),
        }
        for rival in rivals(decision)
    )


def long_differences(decision: Decision) -> View:
    """Give in full the differences that the first page had to cut short."""
    lines = []
    for rival in rivals(decision)[1:]:
        whole = differences(decision, rival.chosen)
        is_cut = whole != differences(decision, rival.chosen, _MOST_NAMED)
        if is_cut and rival.roles[0] not in ("safer", "richer"):
            lines.append(f"{_row_name(rival)}: {whole}.")
    return View(bullets(lines))


def rival_headers(decision: Decision) -> dict[str, str]:
    """Give the headers of `rival_rows`."""
    return {
        "choice": "Portfolio",
        "cost": "Greatest cost" if case_of(decision).plan.calendar else "Cost",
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
    formats = dict.fromkeys(("emv", "cvar", "score"), common_rounding(decision))
    return table(
        rows,
        rival_headers(decision),
        chances=["chance_of_loss"],
        formats=formats,
        bold_row=0,
    )


def _against(decision: Decision, rival: Rival, name: str) -> str:
    own = rivals(decision)[0]
    emv = change(decision, own.emv - rival.emv, "higher", "lower")
    downside = change(decision, own.cvar - rival.cvar, "better", "worse")
    score = change(decision, own.score - rival.score, "higher", "lower")
    return (
        f"Compared with {name}, this programme's EMV is {emv} and its downside is "
        f"{downside}, so it scores {score}."
    )


def trade_lines(decision: Decision) -> list[str]:
    """Say what the programme gains or loses against each other way of choosing."""
    own, *others = rivals(decision)
    lines = []
    problems = proposal(decision.front)[1]
    if problems:
        lines.append(f"The proposed programme could not be compared. {problems[0]}")
    if "proposed" in own.roles and not decision.is_proposed:
        lines.append("This is also the proposed programme.")
    for rival in others:
        names = [_IN_SENTENCES[role] for role in rival.roles if role in _IN_SENTENCES]
        if names:
            lines.append(_against(decision, rival, names[0]))
        for name in names[1:]:
            lines.append(f"{capitalised(name)} takes the same wells as {names[0]}.")
    if "ranking" in own.roles and len(decision.projects) > 1:
        lines.append(
            f"{capitalised(_IN_SENTENCES['ranking'])} gives this programme too."
        )
    return lines
