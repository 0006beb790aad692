"""The reality check of the report's first page."""

from typing import Any

import pandas as pd

from drill_utils.decision import reality
from drill_utils.decision.decision import Decision
from drill_utils.views.page import View, drawn_once, paragraph, table
from drill_utils.words import in_prose, rounding_for

_MOST_NAMES = 5
_CONSTRAINTS = {
    "min_reserves": "minimum volumes",
    "targets": "targets",
    "limits": "limits",
    "appetite": "limit on the downside",
}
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
        return "give the same programme"
    if not check.other.chosen.any():
        return "leave nothing worth drilling"
    moves = []
    if check.leaves:
        moves.append(f"drop {in_prose(check.leaves, _MOST_NAMES)}")
    if check.joins:
        moves.append(f"add {in_prose(check.joins, _MOST_NAMES)}")
    if check.moves:
        moves.append(f"switch to {in_prose(check.moves, _MOST_NAMES)}")
    return ", and ".join(moves)


def _in_words(key: str) -> str:
    """Name the kind of constraint that a plan key sets."""
    section, _, rest = key.partition(".")
    if section == "targets" and rest.startswith("value"):
        return "target for value"
    return _CONSTRAINTS.get(section, "other constraints")


def _instead(check: reality.RealityCheck) -> str:
    """Say what would be drilled on the other figures."""
    basis = "Planning without it" if check.is_planned else "Planning with it"
    if not check.other.set_aside:
        return f"{basis} would {_moves(check)}."
    kinds = in_prose(dict.fromkeys(map(_in_words, check.other.set_aside)))
    return (
        f"{basis}, no programme was found that meets the plan's {kinds}. Setting that "
        f"aside would {_moves(check)}."
    )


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
    emvs, downsides = [], []
    own_row = 1 if check.is_planned else 0
    for row in rows.itertuples():
        # The plan's own row is rounded as on the rest of the page, and none is finer.
        error = max(row.cvar_error, rows["cvar_error"][own_row])
        rounded = rounding_for(row.emv, error)
        emvs.append(rounded(row.emv))
        downsides.append(rounded(row.cvar))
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
