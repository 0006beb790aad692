"""What a run hands over: front.csv, portfolios.xlsx and report.html."""

import os
from collections.abc import Callable
from importlib import resources
from pathlib import Path

import jinja2

from drill_utils.case.saving import refuse_overwriting_input
from drill_utils.decision.decision import Decision
from drill_utils.files import csv_bytes, write_whole
from drill_utils.views.drawing import standing
from drill_utils.views.learning.replanning import replanning
from drill_utils.views.learning.sequence import order_in_brief
from drill_utils.views.opening import all_notes, font_warning
from drill_utils.views.page import View, bullets, figure_files, table
from drill_utils.views.report import fronts, outcomes, reasons
from drill_utils.views.report.assumptions import assumptions, plan_rows
from drill_utils.views.report.first_page import first_page
from drill_utils.views.report.workbook import spreadsheet


def _papers_part(decision: Decision) -> dict[str, View]:
    """Left out where there is nothing to pick from, and for a plain list, which has none of the paper's terms."""
    front, plan = decision.front, decision.front.model.plan
    is_plain = plan.wells is None and front.model.projects["kind"].nunique() == 1
    if is_plain or len(front) == 1:
        return {}
    parts = {
        "picks": fronts.picks(decision),
        "projects": fronts.tier_projects(decision),
    }
    return parts | (
        {"reserves": fronts.tier_reserves(decision)}
        if len(outcomes.reserve_rows(decision))
        else {}
    )


def report(decision: Decision) -> str:
    front, case = decision.front, decision.front.assessment.case
    settings = plan_rows(case.plan)
    settings["value"] = [
        f"{value:.12g}" if isinstance(value, float) else str(value)
        for value in settings["value"]
    ]
    source = (
        resources.files(__package__)
        .joinpath("report.html.jinja")
        .read_text(encoding="utf-8")
    )
    template = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined
    ).from_string(source)
    return template.render(
        case=case,
        standing=standing(case),
        font_warning=View(font_warning(case)),
        first_page=first_page(decision),
        programme=outcomes.programme(decision),
        replanning=replanning(decision),
        order=order_in_brief(decision),
        outcomes=outcomes.outcome_tables(decision),
        status=View(fronts.status(front)),
        shares=reasons.project_shares(decision) if len(front) > 1 else View(),
        why_not=reasons.why_not(decision),
        stability=reasons.stability(decision),
        constraints=outcomes.constraints(decision)
        if len(decision.constraints())
        else View(),
        worth=reasons.worth_of_bounds(decision)
        if len(decision.worth_of_bounds())
        else View(),
        paper=_papers_part(decision),
        assumptions=View(bullets(assumptions(front.assessment))),
        notes=View(bullets(all_notes(front.assessment))),
        settings=View(table(settings, {"key": "Setting", "value": "Value"})),
    )


def write_results(
    decision: Decision,
    folder: str | os.PathLike[str],
    progress: Callable[[str], object] | None = None,
) -> View:
    """Write the report, its figures, the spreadsheet and the frontier into a folder."""
    if folder == "":
        return View(
            "No files were written. Set the parameter 'output' to a folder, or use 'drill run'."
        )
    if progress:
        progress("Writing the report")
    contents = {
        "front.csv": csv_bytes(decision.front.table),
        "portfolios.xlsx": spreadsheet(decision),
        "report.html": report(decision).encode(),
    }
    for name, png in figure_files(first_page(decision)).items():
        contents[f"figures/{name}"] = png
    for name, content in contents.items():
        refuse_overwriting_input(
            decision.front.assessment.case, Path(str(folder), name)
        )
        write_whole(Path(str(folder), name), content)
    return View(f"Written: {', '.join(contents)}.")
