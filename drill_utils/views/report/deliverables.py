"""What a run hands over: front.csv, portfolios.xlsx and report.html."""

import os
from importlib import resources
from pathlib import Path

import jinja2
import numpy as np
import pandas as pd

from drill_utils.case.plan import settings_of
from drill_utils.case.saving import refuse_overwriting_input
from drill_utils.case.schema import RESERVE_UNITS
from drill_utils.decision.decision import Decision
from drill_utils.decision.explanations import shares
from drill_utils.files import csv_bytes, write_whole
from drill_utils.views.drawing import standing
from drill_utils.views.opening import all_notes, font_warning
from drill_utils.views.page import View, bullets, table
from drill_utils.views.report import fronts, outcomes, reasons
from drill_utils.views.spreadsheets import add_sheet, new_workbook, workbook_bytes

_MOST_MATRIX_CELLS = 300_000


def _plan_rows(decision: Decision) -> pd.DataFrame:
    settings = settings_of(decision.front.model.plan)
    rows = [(key, "; ".join(value) if isinstance(value, list) else value) for key, value in settings.items()]
    return pd.DataFrame([row for row in rows if row[1] != "" and row[0] != "provenance"], columns=["key", "value"])


def _matrix(decision: Decision) -> pd.DataFrame:
    """Projects by portfolios: all of the front, or its picks where that would swamp a spreadsheet."""
    front = decision.front
    fits = front.portfolios.size <= _MOST_MATRIX_CELLS and len(front) <= 10_000
    places = range(len(front)) if fits else sorted(set(front.picks.values()))
    columns = {f"No. {place + 1}": np.where(front.portfolios[place], 1, np.nan) for place in places}
    lead = shares(front).assign(chosen=np.where(decision.chosen, 1, np.nan))
    return pd.concat([lead, pd.DataFrame(columns)], axis=1)


def spreadsheet(decision: Decision) -> bytes:
    front, model, case = decision.front, decision.front.model, decision.front.assessment.case
    headline, *findings = outcomes.recommendation_lines(decision)
    summary = [
        ("Case", case.name),
        ("Standing", case.provenance),
        ("Recommendation", headline),
        *(("", line) for line in findings),
    ]
    summary += [("Projects", "; ".join(decision.projects["name"])), ("Front", front.status)]
    summary += [("Units", f"Money in {model.plan.currency}, oil in 10⁴ t, gas in 10⁸ m³. P90 is the low case.")]
    summary += [("Note", note) for note in all_notes(front.assessment)]
    book = new_workbook()
    add_sheet(book, "Summary", pd.DataFrame(summary, columns=["Item", "Statement"]), widest=120)

    figures = {
        "portfolio": "Portfolio",
        "emv": "EMV",
        "spread_risk": "Spread risk",
        "outcome_risk": "Outcome risk",
        "cost": "Cost",
    }
    simulated = {
        "p90": "P90",
        "p50": "P50",
        "p10": "P10",
        "cvar": "CVaR, worst tenth",
        "chance_of_loss": "Chance of loss",
    }
    headers = {
        "scope": "Tier",
        "rule": "Rule",
        **figures,
        **simulated,
        "discoveries": "Discoveries",
        "projects": "Projects",
    }
    add_sheet(book, "Picks", decision.picks, headers, percent=["chance_of_loss"])
    add_sheet(
        book,
        "Front",
        front.table,
        figures | {"tier": "Tier", "picks": "Picked as", "optimal": "Proved optimal"},
    )

    matrix = _matrix(decision)
    headers = {
        "name": "Project",
        "kind": "Kind",
        "region": "Region",
        "share": "Share of front",
        "standing": "Chosen",
    }
    headers["chosen"] = "Put forward"
    add_sheet(
        book,
        "Matrix",
        matrix,
        headers | {name: name for name in matrix if name not in headers},
        percent=["share"],
    )

    checked = {decision.title: decision.chosen} | {
        f"portfolio {p + 1}": front.portfolios[p] for p in sorted(front.picks.values())
    }
    checks = pd.concat(model.report(chosen).assign(portfolio=title) for title, chosen in checked.items())
    add_sheet(book, "Constraints", checks, {name: name.capitalize() for name in ("portfolio", *checks.columns[:-1])})
    reserves = decision.reserves().assign(unit=lambda rows: rows["reserve"].map(RESERVE_UNITS))
    for title, rows in (
        ("Reserves", reserves),
        ("Why not", decision.why_not()),
        ("Worth of bounds", decision.worth_of_bounds()),
    ):
        titles = {name: name.replace("_", " ").capitalize().replace("Emv", "EMV") for name in rows}
        add_sheet(book, title, rows, titles, percent=["chance"])
    add_sheet(book, "Inputs", front.assessment.table.dropna(axis=1, how="all"), percent=["pos", "gpos", "epos"])
    add_sheet(book, "Plan", _plan_rows(decision))
    return workbook_bytes(book)


def report(decision: Decision) -> str:
    assessment = decision.front.assessment
    plan_rows = _plan_rows(decision).astype({"value": object})
    plan_rows["value"] = [f"{value:.12g}" if isinstance(value, float) else str(value) for value in plan_rows["value"]]
    source = resources.files(__package__).joinpath("report.html.jinja").read_text(encoding="utf-8")
    return (
        jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
        .from_string(source)
        .render(
            name=assessment.case.name,
            plan=assessment.case.plan,
            standing=standing(assessment.case),
            font_warning=View(font_warning(assessment.case)),
            provenance=assessment.case.provenance,
            derived={
                column: int((assessment.table[f"{column}_source"] == "derived").sum()) for column in ("pos", "npv")
            },
            projects=len(assessment.table),
            files=sorted(assessment.case.files),
            recommendation=outcomes.recommendation(decision),
            outcomes=outcomes.outcomes(decision),
            picks=fronts.picks(decision),
            tier_projects=fronts.tier_projects(decision),
            tier_reserves=fronts.tier_reserves(decision),
            risk_measures=fronts.risk_measures(decision),
            shares=reasons.project_shares(decision),
            why_not=reasons.why_not(decision),
            worth=reasons.worth_of_bounds(decision),
            stability=reasons.stability(decision),
            constraints=outcomes.constraints(decision),
            notes=View(bullets(all_notes(assessment))),
            settings=View(table(plan_rows, {"key": "Setting", "value": "Value"})),
        )
    )


def write_results(decision: Decision, folder: str | os.PathLike[str]) -> View:
    """Write front.csv, portfolios.xlsx and report.html into a folder. With "" for the folder, write nothing."""
    if folder == "":
        return View("No files were written. Set the parameter 'output' to a folder, or use 'drill run'.")
    contents = {
        "front.csv": csv_bytes(decision.front.table),
        "portfolios.xlsx": spreadsheet(decision),
        "report.html": report(decision).encode(),
    }
    for name, content in contents.items():
        refuse_overwriting_input(decision.front.assessment.case, Path(str(folder), name))
        write_whole(Path(str(folder), name), content)
    return View(f"Written: {', '.join(contents)}.")
