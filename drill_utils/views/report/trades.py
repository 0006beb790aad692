"""The programme beside its rivals: what is gained or lost, and which wells differ."""

import pandas as pd

from drill_utils.decision.decision import Decision
from drill_utils.decision.rivals import Rival, proposal, rivals
from drill_utils.views.moves import differences
from drill_utils.views.page import Block, View, bullets, table
from drill_utils.views.wording import case_of, change, rounding
from drill_utils.words import capitalised

_ROW_NAMES = {
    "this": "this programme",
    "recommended": "recommended",
    "better": "best balance",
    "proposed": "proposed",
    "surer": "less likely to lose",
    "richest": "highest EMV",
    "ranking": "plain ranking",
    "safer": "smaller downside",
    "richer": "higher EMV",
}
_IN_SENTENCES = {
    "recommended": "the recommended programme",
    "proposed": "the proposed programme",
}
_NEIGHBOURS = ("safer", "richer")
_MOST_NAMED = 3
_NOTICEABLE = 0.02


def _row_name(rival: Rival) -> str:
    """Name a rival by its roles, less those that the first makes plain."""
    first, *others = rival.roles
    if first == "this":
        others = []
    roles = [first, *(role for role in others if role not in _NEIGHBOURS)]
    return capitalised("; ".join(_ROW_NAMES[role] for role in roles))


def _remark(decision: Decision, rival: Rival, most: int | None) -> str:
    remarks = [differences(decision.front.model, decision.chosen, rival.chosen, most)]
    floor = case_of(decision).plan.appetite.bad_year
    if not rival.meets_plan:
        remarks.append("breaks the plan's constraints")
    elif floor is not None and rival.cvar < floor:
        remarks.append("misses the limit on the downside")
    return "; ".join(filter(None, remarks))


def _shown(decision: Decision) -> list[Rival]:
    """Leave out a neighbour on the frontier that drills nothing, or hardly differs."""
    own, *others = rivals(decision)
    shown = [own]
    for rival in others:
        gain, size = rival.emv - own.emv, own.emv
        if rival.roles[0] == "safer":
            gain, size = rival.cvar - own.cvar, own.cvar
        is_telling = rival.chosen.any() and gain > _NOTICEABLE * abs(size)
        if is_telling or rival.roles[0] not in _NEIGHBOURS:
            shown.append(rival)
    return shown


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
            "portfolio": rival.number,
        }
        for rival in _shown(decision)
    )


def long_differences(decision: Decision) -> View:
    """Give in full the differences that the first page had to cut short."""
    lines = []
    for rival in rivals(decision)[1:]:
        whole = differences(decision.front.model, decision.chosen, rival.chosen)
        is_cut = whole != differences(
            decision.front.model, decision.chosen, rival.chosen, _MOST_NAMED
        )
        if is_cut and rival.roles[0] not in _NEIGHBOURS:
            lines.append(f"{_row_name(rival)}: {whole}.")
    return View(bullets(lines))


def rival_table(decision: Decision) -> Block | None:
    """Set the programme beside its rivals, if it has any."""
    rows, rounded = rival_rows(decision, _MOST_NAMED), rounding(decision)
    if len(rows) == 1:
        return None
    rows["cvar"] = [rounded(each.cvar, each.cvar_error) for each in _shown(decision)]
    rows["chance_of_loss"] = rows["chance_of_loss"].where(rows["cost"] > 0)
    headers = {
        "choice": "Choice",
        "cost": "Greatest cost" if case_of(decision).plan.calendar else "Cost",
        "emv": "EMV",
        "cvar": "Downside",
        "chance_of_loss": "Chance of a loss",
        "difference": "How it differs",
    }
    return table(
        rows,
        headers,
        chances=["chance_of_loss"],
        formats={"cost": rounded, "emv": rounded},
        right=["cvar"],
        bold_row=0,
    )


def trade_lines(decision: Decision) -> list[str]:
    """Say how the programme stands against the proposed one, and plain ranking."""
    own, *others = rivals(decision)
    lines = []
    if proposal(decision.front)[1]:
        lines.append(
            "The proposed programme could not be compared: it asks for a share that "
            "is not on offer."
        )
    if "proposed" in own.roles and not decision.is_proposed:
        lines.append("This is also the proposed programme.")
    for rival in others:
        names = [_IN_SENTENCES[role] for role in rival.roles if role in _IN_SENTENCES]
        if names:
            emv = change(decision, own.emv - rival.emv, "higher", "lower")
            downside = change(decision, own.cvar - rival.cvar, "better", "worse")
            lines.append(
                f"Against {names[0]}, its EMV is {emv} and its downside is {downside}."
            )
    if "ranking" in own.roles and len(decision.projects) > 1:
        lines.append("Plain ranking by EMV per unit of cost gives this programme too.")
    return lines
