"""report.html: which views it shows, and in what order."""

import base64
import datetime
import hashlib
from collections.abc import Callable, Iterable
from importlib import resources
from pathlib import Path
from typing import NamedTuple

import jinja2

from drill_utils.case.case import Case
from drill_utils.decision.decision import Decision
from drill_utils.decision.sweep import budgets_of
from drill_utils.views import verdict
from drill_utils.views.account import account_of
from drill_utils.views.drawing import standing
from drill_utils.views.learning.replanning import replanning
from drill_utils.views.learning.sequence import order_in_brief
from drill_utils.views.opening import all_warnings, font_warning, other_notes
from drill_utils.views.page import View, bullets, small_print
from drill_utils.views.questions.reality import record_figures, record_in_brief
from drill_utils.views.questions.sweep import budget_curve
from drill_utils.views.questions.what_if import tornado, what_if
from drill_utils.views.report import outcomes, reasons, tiers
from drill_utils.views.report.assumptions import assumptions, plan_rows
from drill_utils.views.report.first_page import first_page
from drill_utils.views.report.plots import overview
from drill_utils.views.report.trades import long_differences
from drill_utils.views.schedule.in_words import conditions_on_offer, licences_let_go
from drill_utils.views.schedule.since_last_year import rolled_forward
from drill_utils.views.schedule.timeline import timeline
from drill_utils.views.wording import case_of

Progress = Callable[[str], object]
_Show = Callable[[Decision], View]
_SHORT_LIST = 4
"""A list of no more projects leaves the further evidence to the spreadsheet."""
_RISKS = {
    "downside": "",
    "outcome": "Risk on this frontier is the standard deviation of NPV, which counts "
    "good surprises as well as bad.",
    "spread": "Risk on this frontier is the spread of Min et al. (2026): how unequal "
    "the chosen projects are in value, not how uncertain they are.",
}
_SCRIPTS = {
    "print": "print()",
    # The first page is as wide on screen as on paper, so it can be measured here.
    "fit": "document.body.style.setProperty('--fit', Math.min(1, "
    "1160 / document.getElementById('recommendation').offsetHeight))",
}


class Section(NamedTuple):
    """A part of the report. It is left out where its view has nothing to say."""

    title: str
    view: View

    def parts(self) -> tuple[View, View]:
        """Split off what must stay on the same sheet as the title."""
        blocks = self.view.blocks
        pictures = [place for place, block in enumerate(blocks[:3]) if block.png]
        end = pictures[0] + 1 if pictures else 0
        return View(*blocks[:end]), View(*blocks[end:])


def _is_short(decision: Decision) -> bool:
    return len(decision.front.assessment.table) <= _SHORT_LIST


def _unless_short(show: _Show) -> _Show:
    return lambda decision: View() if _is_short(decision) else show(decision)


def _in_one_year(show: _Show) -> _Show:
    """Leave results and order to the schedule, where there are several years."""
    return lambda decision: (
        View() if case_of(decision).plan.calendar else show(decision)
    )


def _outcomes(decision: Decision) -> View:
    if not decision.chosen.any():
        return View()
    return View(overview(decision), outcomes.outcome_tables(decision))


def _constraints(decision: Decision) -> View:
    """Leave out a lone budget and commitments, which the first page gives."""
    keys = set(decision.constraints()["key"])
    return (
        outcomes.constraints(decision)
        if keys - {"budget.total", "mandatory"}
        else View()
    )


def _worth(decision: Decision) -> View:
    """Leave out a lone budget, which has its curve, and what gains nothing."""
    rows, budgets = decision.worth_by_score(), budgets_of(decision.front.model)
    if len(budgets) == 1:
        rows = rows[rows["key"] != budgets[0].key]
    is_told = (rows["score_change"] != 0).any()
    return reasons.worth_of(decision, rows) if is_told else View()


def _reading(decision: Decision) -> View:
    case, assessment = case_of(decision), decision.front.assessment
    warnings = [f"Warning: {each}" for each in all_warnings(assessment)]
    notes = bullets([*warnings, *other_notes(assessment)])
    return View(account_of(case), font_warning(case), notes)


def _assumptions(decision: Decision) -> View:
    case, lines = case_of(decision), assumptions(decision.front.assessment)
    in_full = None if case.provenance == standing(case) else case.provenance
    return View(in_full, bullets(filter(None, [*lines, record_in_brief(decision)])))


def _search(decision: Decision) -> View:
    front, lines = decision.front, [decision.front.status]
    if not _is_short(decision):
        lines = [
            f"This report is on {decision.title}. The efficient frontier holds the "
            "portfolios where more EMV can be had only with more risk, numbered by "
            f"rising EMV. {_RISKS[front.model.plan.risk]}".strip(),
            front.status,
            "Claims about better choices hold on the trials searched. The figures "
            "shown come from a second simulation.",
            *(reasons.standing_lines(decision) if len(front) > 1 else []),
        ]
    lines += verdict.fine_print(decision)
    if not decision.is_recommended and decision.number is not None:
        lines.append(
            f"The number {decision.number} may mean other wells once the plan changes. "
            f'To report on these again, name them: --portfolio "{"; ".join(decision.projects["name"])}"'
        )
    settings = "; ".join(
        f"{key} = {_setting(value)}"
        for key, value in plan_rows(front.model.plan).values
    )
    return View(
        bullets(lines),
        None if _is_short(decision) else small_print(f"Settings: {settings}."),
    )


def _tiers(decision: Decision) -> View:
    if not tiers.has_tiers(decision):
        return View()
    has_volumes = len(outcomes.reserve_rows(decision))
    return View(
        "Min et al. (2026) cut the frontier's range of risk into three equal tiers, and "
        "pick portfolios by three rules. The rules look only at the frontier's shape, "
        "so they are not our recommendation.",
        tiers.picks(decision),
        tiers.tier_projects(decision),
        tiers.tier_reserves(decision) if has_volumes else None,
    )


_SECTIONS: dict[str, dict[str, _Show]] = {
    "Comparing the programme with its rivals": {
        "The programme in detail": _unless_short(outcomes.programme),
        "How the other choices differ": long_differences,
        "Year by year": _unless_short(timeline),
        "What was triggered, dropped or lapsed": rolled_forward,
        "What lapses undrilled": _unless_short(licences_let_go),
        "What the results so far have changed": _in_one_year(replanning),
        "The order of drilling": _in_one_year(order_in_brief),
        "What could happen": _unless_short(_outcomes),
    },
    "Varying the prices, costs and budget": {
        "With and without the what-if": what_if,
        "Which estimates matter most": tornado,
        "On the track record": _unless_short(record_figures),
        "What the budget buys": _unless_short(budget_curve),
    },
    "Reversing each choice in turn": {
        "Why not this one?": _unless_short(reasons.why_not),
    },
    "Testing the estimates and the constraints": {
        "If the estimates are off": _unless_short(reasons.stability),
        "The plan's constraints": _unless_short(_constraints),
        "What a looser constraint is worth": _unless_short(_worth),
    },
    "Writing the report": {
        "Appendix: how the list was read": _reading,
        "Appendix: assumptions": _assumptions,
        "Appendix: conditions on offer": _unless_short(conditions_on_offer),
        "Appendix: the search and its proof": _search,
        "Appendix: tiers of risk": _unless_short(_tiers),
    },
}
"""The sections after the first page, by title, grouped by their line of progress."""


def sections_of(decision: Decision, progress: Progress | None = None) -> list[Section]:
    """Work out the sections, calling `progress` before each slow step."""
    sections = []
    for step, shows in _SECTIONS.items():
        if progress:
            progress(step)
        sections += [Section(title, show(decision)) for title, show in shows.items()]
    return [section for section in sections if section.view.blocks]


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


def _policy() -> str:
    """Let the page load nothing, and run nothing but its own two scripts."""
    digests = (hashlib.sha256(each.encode()).digest() for each in _SCRIPTS.values())
    hashes = " ".join(f"'sha256-{base64.b64encode(each).decode()}'" for each in digests)
    return (
        "default-src 'none'; img-src data:; style-src 'unsafe-inline'; "
        f"script-src 'unsafe-hashes' {hashes}"
    )


def report(decision: Decision, sections: Iterable[Section] | None = None) -> str:
    """Write the report as one HTML page that needs no other file."""
    case, today = case_of(decision), datetime.date.today()
    source = resources.files(__package__).joinpath("report.html.jinja")
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    return environment.from_string(source.read_text(encoding="utf-8")).render(
        case=case,
        source=_source(case),
        period=_period(case),
        date=f"{today.day} {today:%B %Y}",
        standing=standing(case),
        policy=_policy(),
        scripts=_SCRIPTS,
        first_page=first_page(decision),
        sections=sections_of(decision) if sections is None else sections,
    )
