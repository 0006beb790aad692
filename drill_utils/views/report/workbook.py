"""portfolios.xlsx: the report's figures in full, for those who will work on them."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from openpyxl import Workbook

from drill_utils.case.schema import FLUIDS, RESERVES
from drill_utils.decision.decision import Decision
from drill_utils.decision.explanations import shares
from drill_utils.decision.learning.replanning import replan
from drill_utils.decision.learning.sequence import DrillingOrder
from drill_utils.views.opening import all_notes
from drill_utils.views.report import first_page, outcomes
from drill_utils.views.report.assumptions import assumptions, plan_rows
from drill_utils.views.report.trades import trade_lines
from drill_utils.views.spreadsheets import add_sheet, new_workbook, workbook_bytes

_MOST_MATRIX_CELLS = 300_000
_CHANCES = (
    "pos",
    "pos_before",
    "gpos",
    "epos",
    "chance",
    "chance_asked",
    "chance_of_loss",
    "real_chance",
    "share",
    "error",
)
_TITLES = {
    "cvar": "CVaR, worst tenth",
    "cvar_change": "CVaR change",
    "cvar_error": "CVaR error",
    "cvar_lost": "CVaR lost",
    "optimal": "Proved optimal",
    "picks": "Picked as",
    "pos": "Chance",
    "pos_before": "Chance before",
    "scope": "Tier",
    "unrisked": "If all succeed",
}
_FIGURES = ("portfolio", "emv", "spread_risk", "outcome_risk", "cost")


def _add(
    book: Workbook,
    title: str,
    rows: pd.DataFrame,
    headers: Mapping[str, str] | None = None,
) -> None:
    """Nothing to list, no sheet."""
    if len(rows):
        titles = {
            name: _TITLES.get(
                name, name.replace("_", " ").capitalize().replace("Emv", "EMV")
            )
            for name in rows
        }
        add_sheet(book, title, rows, headers or titles, percent=_CHANCES)


def _summary(decision: Decision) -> pd.DataFrame:
    assessment, plan = decision.front.assessment, decision.front.model.plan
    fluids = [
        f
        for f in FLUIDS
        if any(assessment.table[name].any() for name in RESERVES if name.endswith(f))
    ]
    units = ", ".join(
        [
            f"Money in {plan.currency}",
            *(f"{fluid} in {plan.units.of(fluid)}" for fluid in fluids),
        ]
    )
    items: dict[str, Sequence[str | None]] = {
        "Case": [assessment.case.name],
        "Standing": [assessment.case.provenance],
        "Recommendation": [first_page.headline(decision)],
        **{
            title: [f"{number} ({remark})"]
            for title, number, remark in first_page.key_figures(decision)
        },
        "Projects": ["; ".join(decision.projects["name"]) or "none"],
        "Floors": [first_page.floor_warning(decision)],
        "Safer or richer": trade_lines(decision),
        "Grounds": first_page.grounds(decision),
        "Drilling order": DrillingOrder.of(decision).notes
        if assessment.plays.dependent
        else [],
        "Front": [decision.front.status],
        "Units": [
            f"{units}. P90 is the low case. Tiers and picks are those of Min et al."
        ],
        "Assumed": assumptions(assessment),
        "Note": all_notes(assessment),
    }
    rows = [(item, line) for item, lines in items.items() for line in lines if line]
    return pd.DataFrame(rows, columns=["Item", "Statement"])


def _add_matrix(book: Workbook, decision: Decision) -> None:
    """Projects by portfolios: all of the front, or its picks where that would swamp a spreadsheet."""
    front = decision.front
    fits = front.portfolios.size <= _MOST_MATRIX_CELLS and len(front) <= 10_000
    places = (
        range(len(front))
        if fits
        else sorted({*front.picks.values(), front.recommended})
    )
    lead = (
        shares(front)
        .reset_index(drop=True)
        .assign(chosen=np.where(decision.chosen, 1, np.nan))
    )
    marks = pd.DataFrame(
        {
            f"No. {place + 1}": np.where(front.portfolios[place], 1, np.nan)
            for place in places
        }
    )
    headers = {"name": "Project"} | {
        name: name.capitalize()
        for name in ("kind", "region")
        if lead[name].nunique() > 1
    }
    headers |= {
        "share": "Share of front",
        "standing": "Chosen",
        "chosen": "Put forward",
    }
    _add(
        book,
        "Matrix",
        pd.concat([lead, marks], axis=1),
        headers | {name: name for name in marks},
    )


def _checks(decision: Decision) -> pd.DataFrame:
    front = decision.front
    checked = {decision.title: decision.chosen}
    checked |= {
        f"portfolio {place + 1}": front.portfolios[place]
        for place in sorted(front.picks.values())
    }
    reports = {
        title: front.model.report(chosen, decision.simulate(chosen))
        for title, chosen in checked.items()
    }
    return pd.concat(reports, names=["portfolio"]).reset_index(level=0)


def spreadsheet(decision: Decision) -> bytes:
    front, plan, book = decision.front, decision.front.model.plan, new_workbook()
    add_sheet(book, "Summary", _summary(decision), widest=120)
    _add(book, "Programme", *outcomes.programme_rows(decision))
    _add(book, "Targets", first_page.target_rows(decision))
    _add(
        book,
        "Safer or richer",
        decision.neighbours().drop(columns="chance_of_loss_change"),
    )
    if change := replan(decision):
        _add(book, "What changed", change.table)
    if front.assessment.plays.dependent:
        _add(book, "Drilling order", DrillingOrder.of(decision).table)
    simulated = [
        "p90",
        "p50",
        "p10",
        "cvar",
        "chance_of_loss",
        "discoveries",
        "projects",
    ]
    _add(book, "Picks", decision.picks[["scope", "rule", *_FIGURES, *simulated]])
    later = ["cvar", "p90", "chance_of_loss", "recommended", "cvar_error"]
    _add(book, "Front", front.table[[*_FIGURES, "tier", "picks", "optimal", *later]])
    _add_matrix(book, decision)
    _add(book, "Constraints", _checks(decision))
    reserves = outcomes.reserve_rows(decision)
    _add(
        book,
        "Reserves",
        reserves.assign(unit=[plan.units.of(name) for name in reserves["reserve"]]),
    )
    _add(book, "Why not", decision.why_not())
    _add(book, "Worth of bounds", decision.worth_of_bounds())
    inputs = front.assessment.table.mask(front.assessment.table.eq("")).dropna(
        axis=1, how="all"
    )
    absent = [name for name in RESERVES if (inputs[f"{name}_source"] == "none").all()]
    inputs = inputs.drop(columns=[*absent, *(f"{name}_source" for name in absent)])
    _add(book, "Inputs", inputs, {name: name for name in inputs})
    add_sheet(book, "Plan", plan_rows(plan))
    return workbook_bytes(book)
