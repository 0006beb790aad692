"""The reality check of the report's first page."""

from typing import Any

import pandas as pd

from drill_utils.decision import reality
from drill_utils.decision.decision import Decision
from drill_utils.views.page import View, drawn_once, paragraph, table
from drill_utils.words import in_prose, to_error

_MOST_NAMES = 5
_FIGURES = ["emv", "cvar", "chance_of_loss", "cvar_error"]


def _rows(check: reality.RealityCheck) -> pd.DataFrame:
    rows: list[dict[str, Any]] = [
        {"basis": "This programme, on the stated figures", **check.stated},
        {"basis": "This programme, under the track record", **check.recorded},
    ]
    if check.joins or check.leaves:
        basis = "The best programme under the track record"
        if check.is_planned:
            basis = "The programme that the stated figures favour, under the record"
        rows.append({"basis": basis, **check.other_recorded})
    return pd.DataFrame(rows, columns=["basis", *_FIGURES])


def reality_table(decision: Decision) -> pd.DataFrame:
    """Give the reality check as a table.

    Parameters
    ----------
    decision : Decision
        The programme to check.

    Returns
    -------
    DataFrame
        A row for each `basis`, with `emv`, `cvar` and `cvar_error` in the plan's
        currency, and `chance_of_loss`.
    """
    return _rows(reality.reality_check(decision))


def _moves(check: reality.RealityCheck) -> str:
    if not check.other.chosen.any() and check.leaves:
        return "drill nothing"
    moves = []
    if check.leaves:
        moves.append(f"drop {in_prose(check.leaves, _MOST_NAMES)}")
    if check.joins:
        moves.append(f"add {in_prose(check.joins, _MOST_NAMES)}")
    return ", and ".join(moves) or "drill the same programme"


def _instead(check: reality.RealityCheck) -> str:
    """Say what would be drilled on the other figures."""
    basis = "On the stated figures" if check.is_planned else "Under the record"
    if check.other.set_aside:
        keys = in_prose(check.other.set_aside, 3)
        return (
            f"{basis} no programme was found that meets the plan. Setting aside "
            f"{keys}, you would {_moves(check)}."
        )
    words = f"{basis} you would {_moves(check)}"
    if not check.is_planned and (check.joins or check.leaves):
        words += " (set record.use to plan that way)"
    return f"{words}."


@drawn_once
def reality_check(decision: Decision) -> View:
    """Show a programme's promise as stated, beside the same under a track record.

    Parameters
    ----------
    decision : Decision
        The programme to check.

    Returns
    -------
    View
        A short table in the plan's currency, and what would be drilled instead. It is
        empty if the plan has `record.show = false`.
    """
    plan = decision.front.model.plan
    if not plan.record.show:
        return View()
    if not (decision.front.assessment.table["kind"] == "trap").any():
        return View(
            "The track record of volumes applies to exploration wells. This list has "
            "only appraisals, so its figures stand as stated."
        )
    check = reality.reality_check(decision)
    rows = _rows(check)
    error = rows["cvar_error"].max()
    for column in ("emv", "cvar"):
        rows[column] = [to_error(value, error) for value in rows[column]]
    headers = {
        "basis": f"In {plan.currency}",
        "emv": "EMV",
        "cvar": "Downside",
        "chance_of_loss": "Chance of a loss",
    }
    return View(
        table(rows, headers, chances=["chance_of_loss"], right=["emv", "cvar"]),
        paragraph(
            f"This uses {check.sides.source}; another basin or team may differ. "
            f"{_instead(check)} A record gives a more realistic forecast, but it has "
            "not been shown to pick better wells."
        ),
    )
