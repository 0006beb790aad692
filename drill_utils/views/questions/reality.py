"""The reality check of the report's first page."""

from typing import Any

import pandas as pd

from drill_utils.decision import reality
from drill_utils.decision.decision import Decision
from drill_utils.views.page import View, drawn_once, paragraph, table
from drill_utils.words import amount, in_prose, roughly, to_error

_MOST_NAMES = 5
_FIGURES = ["emv", "cvar", "chance_of_loss", "cvar_error"]


def _rows(check: reality.RealityCheck) -> pd.DataFrame:
    rows: list[dict[str, Any]] = [
        {"basis": "This programme, on the stated figures", **check.stated},
        {"basis": "This programme, under the track record", **check.recorded},
    ]
    if check.differs:
        basis = "The best programme under the track record"
        if check.is_planned:
            basis = "The best on the stated figures, under the track record"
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
    """Say how the other programme differs, in words that follow "would"."""
    if not check.differs:
        return "be this one"
    if not check.other.chosen.any():
        return "drill nothing"
    moves = []
    if check.leaves:
        moves.append(f"drop {in_prose(check.leaves, _MOST_NAMES)}")
    if check.joins:
        moves.append(f"add {in_prose(check.joins, _MOST_NAMES)}")
    if check.moves:
        moves.append(f"switch to {in_prose(check.moves, _MOST_NAMES)}")
    return ", and ".join(moves)


def _instead(check: reality.RealityCheck) -> str:
    """Say what would be drilled on the other figures."""
    basis = "On the stated figures" if check.is_planned else "Under it (record.use)"
    if check.other.set_aside:
        keys = in_prose(check.other.set_aside, 3)
        return (
            f"{basis}, no programme was found that meets the plan. Without {keys}, "
            f"the best would {_moves(check)}."
        )
    return f"{basis}, the best programme would {_moves(check)}."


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
    downsides = list(map(to_error, rows["cvar"], rows["cvar_error"]))
    # Under a record the EMV is no surer than the fit, so it gets fewer digits.
    emvs = [amount(rows["emv"][0]), *map(roughly, rows["emv"][1:])]
    if check.is_planned:
        emvs[1] = amount(rows["emv"][1])
    headers = {
        "basis": f"Programme and basis ({plan.currency})",
        "emv": "EMV",
        "cvar": "Downside",
        "chance_of_loss": "Chance of a loss",
    }
    return View(
        table(
            rows.assign(emv=emvs, cvar=downsides),
            headers,
            chances=["chance_of_loss"],
            right=["emv", "cvar"],
        ),
        paragraph(
            "A track record corrects each forecast of volume by how past discoveries "
            f"compared with theirs. This is {check.sides.source}; another basin or "
            f"team may differ. {_instead(check)} A record gives a more realistic "
            "forecast, but has not been shown to pick better wells."
        ),
    )
