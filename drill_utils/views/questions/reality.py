"""The reality check: a programme's margin of safety, and a track record beside it."""

import math
from typing import Any

import pandas as pd

from drill_utils.assessment.notes import typical_in_words
from drill_utils.assessment.record.volume_record import record_source
from drill_utils.caching import once_each
from drill_utils.case.schema import RESERVES
from drill_utils.decision.decision import Decision
from drill_utils.decision.reality import RealityCheck
from drill_utils.views.moves import moves
from drill_utils.views.page import View, table
from drill_utils.views.wording import case_of, rounding
from drill_utils.words import in_prose, percentage, simulated_chance

_MOST_NAMES = 5
_CONSTRAINTS = {
    "min_reserves": "minimum volumes",
    "targets": "targets",
    "limits": "limits",
    "appetite": "limit on the downside",
}
_FIGURES = ["emv", "cvar", "chance_of_loss", "cvar_error"]


def has_record(decision: Decision) -> bool:
    """Tell whether a track record is shown. It applies to exploration wells only."""
    wells = decision.projects[~decision.projects["drilled"]]
    return case_of(decision).plan.record.show and bool((wells["kind"] == "trap").any())


def reality_table(decision: Decision) -> pd.DataFrame:
    """Tabulate the programme with and without the record, and the other choice."""
    check = decision.reality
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


def _moves(check: RealityCheck) -> str:
    """Say how the other programme differs, in words that follow "would"."""
    if not check.differs:
        return "give the same programme"
    if not check.other.chosen.any():
        return "leave nothing worth drilling"
    model, own, other = check.sides.stated, check.chosen, check.other.chosen
    changes = moves(model, model.names[own & ~other], model.names[other & ~own])
    return ", and ".join(
        f"{verb.removesuffix('s')} {in_prose(names, _MOST_NAMES)}"
        for verb, names in changes.items()
    )


def _in_words(key: str) -> str:
    """Name the kind of constraint that a plan key sets."""
    section, _, rest = key.partition(".")
    if section == "targets" and rest.startswith("value"):
        return "target for value"
    return _CONSTRAINTS.get(section, "other constraints")


def _instead(check: RealityCheck) -> str:
    """Say what would be drilled on the other figures."""
    basis = f"Planning {'without' if check.is_planned else 'with'} the record"
    if not check.other.set_aside:
        return f"{basis} would {_moves(check)}."
    kinds = in_prose(dict.fromkeys(map(_in_words, check.other.set_aside)))
    return (
        f"{basis}, no programme was found that meets the plan's {kinds}. Setting that "
        f"aside would {_moves(check)}."
    )


def _margin(check: RealityCheck) -> str:
    if not check.margin > 0:
        return "The wells to drill do not pay even as forecast, so there is no margin of safety."
    if check.margin >= 1:
        return "These wells cost us nothing, so no shortfall makes them lose money."
    words = (
        f"The discoveries may be worth {percentage(check.margin)} less than forecast "
        "before the programme stops paying."
    )
    if check.margin - check.fall_in_price > 0.01:
        words += (
            f" As development costs are fixed, a fall of {percentage(check.fall_in_price)} "
            "in price would do that."
        )
    return words


def _beside_the_record(decision: Decision) -> list[str]:
    check, rounded = decision.reality, rounding(decision)
    if not math.isfinite(check.shortfall):
        return []
    source = record_source(check.assessed.case.plan, check.assessed.volume_record)
    way = "less" if check.shortfall >= 0 else "more"
    verdict = "so it would still pay"
    if check.shortfall >= check.margin:
        verdict = "so it would not pay"
    lines = [
        f"On {source} they would be worth {percentage(abs(check.shortfall))} {way}, "
        f"{verdict}: the EMV would be {rounded(check.recorded['emv'])}, and the chance "
        f"of a loss {simulated_chance(check.recorded['chance_of_loss'])}."
    ]
    if check.is_planned:
        lines = [
            f"On {source} they are worth {percentage(abs(check.shortfall))} {way}, "
            "which all figures here allow for. As forecast, the EMV would be "
            f"{rounded(check.stated['emv'])}."
        ]
    names = check.to_review() if check.shortfall > 0 else []
    if names:
        reviewed = decision.projects[decision.projects["project"].isin(names)]
        figure = "volume" if reviewed[list(RESERVES)].any(axis=1).all() else "value"
        figure += "s" if len(names) > 1 else ""
        lines.append(
            f"Before approval, review the forecast {figure} of "
            f"{in_prose(names, _MOST_NAMES)}, which the record cuts most."
        )
    return lines


def position(decision: Decision) -> list[str]:
    """Give the margin of safety, the track record beside it, and what to review."""
    if decision.projects["drilled"].all():
        return []
    record = _beside_the_record(decision) if has_record(decision) else []
    return [_margin(decision.reality), *record]


def record_in_brief(decision: Decision) -> str:
    """Say what the record's figures rest on, where only the reality check has them."""
    if not has_record(decision) or decision.reality.is_planned:
        return ""
    assessed = decision.reality.assessed
    assert assessed.valuation.anchor is not None
    return (
        "The track record cuts large forecasts most, and another basin or team may "
        f"differ. {typical_in_words(assessed.valuation.anchor, assessed.case.plan)}"
    )


def record_figures(decision: Decision) -> View:
    """Show the figures with and without the record, and what else would be drilled."""
    if not has_record(decision):
        return View()
    rows, rounded = reality_table(decision), rounding(decision)
    rows["cvar"] = list(map(rounded, rows["cvar"], rows["cvar_error"]))
    headers = {
        "basis": f"Programme and basis ({case_of(decision).plan.currency})",
        "emv": "EMV",
        "cvar": "Downside",
        "chance_of_loss": "Chance of a loss",
    }
    return View(
        table(
            rows,
            headers,
            chances=["chance_of_loss"],
            formats={"emv": rounded},
            right=["cvar"],
        ),
        f"{_instead(decision.reality)} A record gives a more realistic forecast, but "
        "has not been shown to pick better wells.",
    )


@once_each
def reality_check(decision: Decision) -> View:
    """Show a programme's margin of safety, and its figures under a track record.

    Parameters
    ----------
    decision : Decision
        The programme to check.

    Returns
    -------
    View
        The margin, a short table in the plan's currency, and what would be drilled
        instead. It is empty if the plan has `record.show = false`.
    """
    if not case_of(decision).plan.record.show:
        return View()
    words = " ".join([*position(decision), record_in_brief(decision)]).strip()
    return View(words, record_figures(decision))
