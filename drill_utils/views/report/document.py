"""report.html: which views it shows, and in what order."""

import datetime
from collections.abc import Callable
from importlib import resources
from pathlib import Path

import jinja2

from drill_utils.case.case import Case
from drill_utils.decision.decision import Decision
from drill_utils.views.drawing import standing
from drill_utils.views.learning.replanning import replanning
from drill_utils.views.learning.sequence import order_in_brief
from drill_utils.views.opening import all_warnings, font_warning
from drill_utils.views.page import View, bullets
from drill_utils.views.questions.sweep import budget_curve
from drill_utils.views.questions.what_if import tornado, what_if
from drill_utils.views.report import fronts, outcomes, reasons, tiers
from drill_utils.views.report.assumptions import assumptions, further_notes, plan_rows
from drill_utils.views.report.first_page.page import first_page, shows_overview
from drill_utils.views.report.first_page.sheet import FULL_SCALE, scale_to_fit
from drill_utils.views.report.first_page.trades import long_differences
from drill_utils.views.report.plots import overview
from drill_utils.views.report.wording import case_of
from drill_utils.views.schedule.section import year_by_year

Progress = Callable[[str], object]


def _replanning(decision: Decision) -> View:
    """Leave results and order to the schedule, where there are several years."""
    return View() if case_of(decision).plan.calendar else replanning(decision)


def _order(decision: Decision) -> View:
    return View() if case_of(decision).plan.calendar else order_in_brief(decision)


def _outcomes(decision: Decision) -> View:
    picture = None if shows_overview(decision) else overview(decision)
    tables = outcomes.outcome_tables(decision) if decision.chosen.any() else None
    return View(picture, tables)


def _frontier(decision: Decision) -> View:
    lines = reasons.standing_lines(decision) if len(decision.front) > 1 else []
    return View(fronts.status(decision.front), bullets(lines))


def _constraints(decision: Decision) -> View:
    return outcomes.constraints(decision) if len(decision.constraints()) else View()


def _worth(decision: Decision) -> View:
    has_rows = len(decision.worth_by_score())
    return reasons.worth_of_bounds(decision) if has_rows else View()


def _assumptions(decision: Decision) -> View:
    case = case_of(decision)
    lines = assumptions(decision.front.assessment)
    return View(case.provenance, bullets(lines))


def _warnings(decision: Decision) -> View:
    return View(bullets(all_warnings(decision.front.assessment)))


def _notes(decision: Decision) -> View:
    notes = bullets(further_notes(decision.front.assessment))
    return View(font_warning(case_of(decision)), notes)


def _picks(decision: Decision) -> View:
    return tiers.picks(decision) if tiers.has_tiers(decision) else View()


def _tier_projects(decision: Decision) -> View:
    return tiers.tier_projects(decision) if tiers.has_tiers(decision) else View()


def _tier_reserves(decision: Decision) -> View:
    is_shown = tiers.has_tiers(decision) and len(outcomes.reserve_rows(decision))
    return tiers.tier_reserves(decision) if is_shown else View()


_STEPS: dict[str, dict[str, Callable[[Decision], View]]] = {
    "Comparing the programme with its rivals": {
        "first_page": first_page,
        "programme": outcomes.programme,
        "differences": long_differences,
        "schedule": year_by_year,
        "replanning": _replanning,
        "order": _order,
        "outcomes": _outcomes,
    },
    "Varying the prices, costs and budget": {
        "what_if": what_if,
        "tornado": tornado,
        "budget": budget_curve,
    },
    "Reversing each choice in turn": {
        "frontier": _frontier,
        "why_not": reasons.why_not,
    },
    "Testing the estimates and the constraints": {
        "stability": reasons.stability,
        "constraints": _constraints,
        "worth": _worth,
    },
    "Writing the report": {
        "assumptions": _assumptions,
        "warnings": _warnings,
        "notes": _notes,
        "picks": _picks,
        "tier_projects": _tier_projects,
        "tier_reserves": _tier_reserves,
    },
}
"""The views under the template's names for them, grouped by their line of progress."""


def parts_of_report(
    decision: Decision, progress: Progress | None = None
) -> dict[str, View]:
    """Work out every view of the report, calling `progress` before each slow step."""
    parts = {}
    for step, views in _STEPS.items():
        if progress:
            progress(step)
        for name, view in views.items():
            parts[name] = view(decision)
    return parts


def _period(case: Case) -> str:
    years = case.plan.calendar
    if len(years) > 1:
        return f"{years[0]} to {years[-1]}"
    return str(case.plan.year or "")


def _source(case: Case) -> str:
    if case.source_name == "DataFrame":
        return "a table given in Python"
    is_file = Path(case.source_name).suffix[1:2].isalpha()
    return case.source_name if is_file else f"the folder “{case.source_name}”"


def _setting(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def report(decision: Decision, parts: dict[str, View] | None = None) -> str:
    """Write the report as one HTML page that needs no other file."""
    parts, case = parts or parts_of_report(decision), case_of(decision)
    source = resources.files(__package__).joinpath("report.html.jinja")
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    today = datetime.date.today()
    return environment.from_string(source.read_text(encoding="utf-8")).render(
        case=case,
        source=_source(case),
        period=_period(case),
        date=f"{today.day} {today:%B %Y}",
        standing=standing(case),
        first_page=parts["first_page"],
        scale=scale_to_fit(parts["first_page"]),
        full_scale=FULL_SCALE,
        parts=parts,
        settings=[(key, _setting(value)) for key, value in plan_rows(case.plan).values],
    )
