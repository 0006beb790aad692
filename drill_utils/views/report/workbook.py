"""portfolios.xlsx: the report's figures in full, for those who will work on them."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from openpyxl import Workbook
from python_calamine import CalamineError

from drill_utils.case.schema import FLUIDS, RESERVES
from drill_utils.decision.decision import Decision
from drill_utils.decision.explanations import shares
from drill_utils.decision.learning.replanning import replan
from drill_utils.decision.learning.sequence import DrillingOrder
from drill_utils.decision.rivals import proposal
from drill_utils.decision.schedule.schedule import Schedule
from drill_utils.views import verdict
from drill_utils.views.opening import all_warnings, other_notes
from drill_utils.views.questions import reality
from drill_utils.views.questions.sweep import budget_table
from drill_utils.views.questions.what_if import changes_assumed
from drill_utils.views.report import (
    first_page,
    outcomes,
    reasons,
    remarks,
    tiers,
    trades,
)
from drill_utils.views.report.assumptions import assumptions, plan_rows
from drill_utils.views.schedule.in_words import (
    gain_in_words,
    lapses_in_brief,
    later_years,
)
from drill_utils.views.schedule.since_last_year import changes_in_brief
from drill_utils.views.spreadsheets import add_sheet, new_workbook, workbook_bytes
from drill_utils.views.wording import PAPER, beside_price, case_of, measure_name
from drill_utils.words import DOWNSIDE, capitalised

SPREADSHEET = "portfolios.xlsx"
_IN_BRIEF = "In brief"
_MOST_MATRIX_CELLS = 300_000
_MOST_MATRIX_COLUMNS = 10_000
_CHANCES = (
    "pos",
    "pos_before",
    "gpos",
    "epos",
    "chance",
    "chance_asked",
    "chance_of_loss",
    "real_chance",
    "reversed",
    "share",
    "error",
)
_TITLES = {
    "binds": "Holds the score back",
    "bound": "Limit",
    "chance_of_loss": "Chance of a loss",
    "difference": "How it differs",
    "cvar": "Downside",
    "cvar_change": "Downside change",
    "cvar_error": "Sampling error of the downside",
    "error": "Sampling error",
    "floor": "The plan's minimum",
    "held": "In the programme",
    "joins": "Adds",
    "key": "Plan key",
    "leaves": "Drops",
    "loosened_to": "Moved to",
    "mean": "Average",
    "optimal": "Proved efficient",
    "picks": "Picked as",
    "pos": "Chance",
    "pos_before": "Chance before",
    "reserve": "Volume",
    "reversed": "How often the best programme chose the other way",
    "rules": "Rules in the way",
    "scope": "Tier",
    "sd": "Standard deviation",
    "sense": "Must be",
    "slack": "Headroom",
    "unrisked": "If all succeed",
}
_FIGURES = ("portfolio", "emv", "spread_risk", "outcome_risk", "cost")


def _title(column: str) -> str:
    plain = column.replace("_", " ").replace("emv", "EMV").replace("cvar", "downside")
    return _TITLES.get(column, capitalised(plain))


def _add(
    book: Workbook,
    title: str,
    rows: pd.DataFrame,
    headers: Mapping[str, str] | None = None,
) -> None:
    """Add a sheet, unless there is nothing to list."""
    if len(rows):
        headers = headers or {name: _title(name) for name in rows}
        add_sheet(book, title, rows, headers, percent=_CHANCES)


def _units(decision: Decision) -> str:
    table, plan = decision.front.assessment.table, case_of(decision).plan
    units = [f"Money is in {plan.currency}"]
    for fluid in FLUIDS:
        if any(table[name].any() for name in RESERVES if name.endswith(fluid)):
            units.append(f"{fluid} in {plan.units.of(fluid)}")
    return (
        f"{', '.join(units)}. P90 is the low case. The downside is {DOWNSIDE}. "
        f"Tiers and picks are those of {PAPER}."
    )


def _has_order(decision: Decision) -> bool:
    assessment = decision.front.assessment
    return bool(assessment.plays.dependent) and not assessment.case.plan.calendar


def _summary(decision: Decision) -> pd.DataFrame:
    assessment, case = decision.front.assessment, case_of(decision)
    figures = {
        title: [f"{number} ({remark})"]
        for title, number, remark in first_page.key_figures(decision)
    }
    order = DrillingOrder.of(decision).notes if _has_order(decision) else []
    items: dict[str, Sequence[str]] = {
        "Input": [case.source_name],
        "Source of the figures": [case.provenance],
        "Warning": all_warnings(assessment),
        "What if": changes_assumed(case),
        "Recommendation": [verdict.headline(decision)],
        _IN_BRIEF: verdict.in_brief(decision),
        **figures,
        "Basis": [first_page.basis(decision)],
        "Since last year": [changes_in_brief(decision)],
        "Later years": [later_years(decision)],
        "Expiry": lapses_in_brief(decision),
        "Forced": remarks.forced_projects(decision, len(assessment.table)),
        "Expected finds": [remarks.expected_finds(decision)],
        "Spend by region": [remarks.spend_by_region(decision)],
        "Point to note": [
            remarks.concentration(decision),
            remarks.loss_makers(decision),
            remarks.independent_plays(decision),
        ],
        "Targets": [*remarks.target_lines(decision), remarks.floor_warning(decision)],
        "Why": [verdict.rule(decision), *verdict.fine_print(decision)],
        "Comparison": [*trades.trade_lines(decision), *proposal(decision.front)[1]],
        "Planning ahead": [gain_in_words(decision)]
        if len(case.plan.calendar) > 1
        else [],
        "Reality check": [
            *reality.position(decision),
            reality.record_in_brief(decision),
        ],
        "Price": [beside_price(decision)],
        "If the estimates are off": [reasons.regret_line(decision)],
        "Order of drilling": order,
        "Efficient frontier": [decision.front.status],
        "Units and terms": [_units(decision)],
        "Assumption": assumptions(assessment),
        "How the list was read": [line.strip() for line in case.account.lines()],
        "Note": other_notes(assessment),
    }
    rows = [(item, line) for item, lines in items.items() for line in lines if line]
    return pd.DataFrame(rows, columns=["Item", "Statement"])


def _add_matrix(book: Workbook, decision: Decision) -> None:
    """Mark projects by portfolios: all of the frontier, or its picks if it is huge."""
    front, case = decision.front, case_of(decision)
    places: Sequence[int] = range(len(front))
    if front.portfolios.size > _MOST_MATRIX_CELLS or len(front) > _MOST_MATRIX_COLUMNS:
        places = sorted({*front.picks.values(), front.recommended})
    lead = shares(front).reset_index(drop=True)
    lead["kind"] = lead["kind"].map(case.terms.kind)
    lead["chosen"] = np.where(decision.chosen, 1, np.nan)
    marks = pd.DataFrame(
        np.where(front.portfolios[list(places)].T, 1, np.nan),
        columns=[f"No. {place + 1}" for place in places],
    )
    headers = {"name": capitalised(case.terms.project)}
    for name in ("kind", "region"):
        if lead[name].nunique() > 1:
            headers[name] = name.capitalize()
    headers |= {
        "share": "Portfolios that include it",
        "standing": "Chosen",
        "chosen": "In the programme",
    }
    headers |= {name: name for name in marks}
    _add(book, "Matrix", pd.concat([lead, marks], axis=1), headers)


def _checks(decision: Decision) -> pd.DataFrame:
    front = decision.front
    checked = {decision.title: decision.chosen}
    if tiers.has_tiers(decision):
        for place in sorted(front.picks.values()):
            checked[f"portfolio {place + 1}"] = front.portfolios[place]
    reports = {
        title: front.model.report(chosen, decision.simulate(chosen))
        for title, chosen in checked.items()
    }
    return pd.concat(reports, names=["portfolio"]).reset_index(level=0)


def _add_programme(book: Workbook, decision: Decision) -> None:
    case = case_of(decision)
    _add(book, "Programme", *outcomes.programme_rows(decision))
    _add(book, "Comparison", trades.rival_rows(decision))
    for title, rows in Schedule.of(decision).sheets().items():
        _add(book, title, rows)
    if decision.chosen.any():
        figures = decision.outcomes() | {"most_that_can_be_lost": decision.most_lost}
        _add(book, "Outcomes", pd.DataFrame([figures]))
    targets = decision.targets()
    names = [measure_name(case, name) for name in targets["target"]]
    _add(book, "Targets", targets.assign(target=names))
    volumes = outcomes.reserve_rows(decision)
    names = [measure_name(case, name) for name in volumes["reserve"]]
    _add(book, "Volumes", volumes.assign(reserve=names))
    change = None if case.plan.calendar else replan(decision)
    if change:
        _add(book, "What changed", change.table)
    if _has_order(decision):
        _add(book, "Drilling order", DrillingOrder.of(decision).table)


def _add_questions(book: Workbook, decision: Decision) -> None:
    if reality.has_record(decision):
        _add(book, "Reality check", reality.reality_table(decision))
    if decision.chosen.any():
        moves = decision.sensitivity().drop(columns="is_project", errors="ignore")
        _add(book, "Sensitivity", moves)
    budgets = budget_table(decision).rename(columns={"value": "budget"})
    _add(book, "Budget curve", budgets.drop(columns="factor", errors="ignore"))


def _add_reasons(book: Workbook, decision: Decision) -> None:
    project = {"project": capitalised(case_of(decision).terms.project)}
    for title, rows in {
        "Why not": decision.why_not_by_score(),
        "Doubtful choices": decision.regret.choices.query("reversed > 0"),
        "Worth of constraints": decision.worth_by_score(),
    }.items():
        headers = {name: project.get(name, _title(name)) for name in rows}
        _add(book, title, rows, headers)
    _add(book, "Constraints", _checks(decision))


def _add_frontier(book: Workbook, decision: Decision) -> None:
    later = ["cvar", "p90", "chance_of_loss", "recommended", "cvar_error", "score"]
    columns = [*_FIGURES, "tier", "picks", "optimal", *later]
    _add(book, "Efficient frontier", decision.front.table[columns])
    _add_matrix(book, decision)
    simulated = ["p90", "p50", "p10", "cvar", "chance_of_loss", "discoveries"]
    picks = decision.picks[["scope", "rule", *_FIGURES, *simulated, "projects"]]
    scores = decision.front.score[list(decision.front.picks.values())]
    _add(book, "Picks", picks.assign(score=scores))


def _add_inputs(book: Workbook, decision: Decision) -> None:
    """Add the assessed list under the names that a case uses, and the plan."""
    table = decision.front.assessment.table
    inputs = table.mask(table.eq("")).dropna(axis=1, how="all")
    for name in RESERVES:
        if (inputs[f"{name}_source"] == "none").all():
            inputs = inputs.drop(columns=[name, f"{name}_source"])
    _add(book, "Inputs", inputs, {name: name for name in inputs})
    add_sheet(book, "Plan", plan_rows(case_of(decision).plan))


def spreadsheet(decision: Decision) -> bytes:
    """Write the workbook: the programme, its reasons, the frontier and the input."""
    book = new_workbook()
    add_sheet(book, "Summary", _summary(decision), widest=120)
    for add in (
        _add_programme,
        _add_questions,
        _add_reasons,
        _add_frontier,
        _add_inputs,
    ):
        add(book, decision)
    return workbook_bytes(book)


def decision_in(path: Path) -> list[str]:
    """Read back the lines that give a spreadsheet's programme in brief, if it is ours."""
    try:
        rows = pd.read_excel(path, "Summary", engine="calamine")
        return list(rows["Statement"][rows["Item"] == _IN_BRIEF])
    except (OSError, ValueError, KeyError, CalamineError):
        return []
