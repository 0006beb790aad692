"""The first page, put together from its parts and fitted to one sheet."""

import textwrap

from drill_utils.assessment.record.volume_record import record_source
from drill_utils.decision.decision import Decision
from drill_utils.views.drawing import BLUE, ORANGE, RED
from drill_utils.views.opening import all_warnings
from drill_utils.views.page import (
    Block,
    View,
    callout,
    drawn_once,
    heading,
    paragraph,
    small_print,
    tiles,
    warning_box,
)
from drill_utils.views.questions.reality import reality_check
from drill_utils.views.questions.what_if import changes_assumed
from drill_utils.views.report.first_page import finds, grounds, summary, targets, trades
from drill_utils.views.report.first_page.sheet import (
    SMALLEST_WITH_PICTURE,
    scale_to_fit,
)
from drill_utils.views.report.plots import overview
from drill_utils.views.report.wording import case_of
from drill_utils.views.schedule.reasons import schedule_in_brief
from drill_utils.views.schedule.rolling import changes_in_brief
from drill_utils.words import in_prose

_MOST_WARNINGS = 3
_LONGEST_WARNING = 260
_MOST_CHANGES = 20


def forced_projects(decision: Decision, most: int) -> list[str]:
    """Say which projects the plan or the list forces in or out."""
    plan, table = case_of(decision).plan, decision.front.assessment.table
    is_drilled = table["name"].isin(case_of(decision).tables["drilled"]["project"])
    groups = {
        "Mandatory": list(table["name"][table["mandatory"] & ~is_drilled]),
        "Forced in": plan.include,
        "Forced out": plan.exclude,
    }
    return [
        f"{lead}: {in_prose(names, most)}." for lead, names in groups.items() if names
    ]


def _warnings(decision: Decision) -> Block | None:
    warnings = [
        textwrap.shorten(warning, _LONGEST_WARNING, placeholder=" …")
        for warning in all_warnings(decision.front.assessment)
    ]
    return warning_box(warnings, _MOST_WARNINGS, "See “Warnings on the input”.")


def _changes(decision: Decision) -> Block | None:
    changes = changes_assumed(case_of(decision))
    if not changes:
        return None
    words = "; ".join(changes[:_MOST_CHANGES])
    if len(changes) > _MOST_CHANGES:
        words += f"; and {len(changes) - _MOST_CHANGES} more, under “Assumptions”"
    return callout(f"What if: {words}. All figures include these changes.", ORANGE)


def _correction(decision: Decision) -> Block | None:
    assessment = decision.front.assessment
    if not assessment.case.plan.record.is_on:
        return None
    source = record_source(assessment.case.plan, assessment.volume_record)
    return callout(f"Exploration volumes and values are corrected by {source}.", ORANGE)


def _why_nothing(decision: Decision) -> str:
    if decision.chosen.any() or not decision.is_recommended:
        return ""
    project = case_of(decision).terms.project
    if decision.why_not_by_score()["score_change"].isna().all():
        return f"Nothing: no {project} fits within the plan's constraints."
    return f"Nothing: no {project} within the constraints would raise the score."


def _joined(*sentences: str, lead: str = "") -> Block | None:
    text = " ".join(filter(None, sentences))
    return paragraph(text, lead=lead) if text else None


def _section(title: str, *parts: Block | View | None) -> View:
    view = View(*parts)
    return View(heading(title), view) if view.blocks else view


def _spend_lead(decision: Decision) -> str:
    plan = case_of(decision).plan
    return f"Spend in {plan.year} by region:" if plan.calendar else "Spend by region:"


def _numbering(decision: Decision) -> str:
    if decision.is_recommended or decision.number is None:
        return ""
    return (
        f"These are the wells of portfolio {decision.number} in this run. Portfolio "
        "numbers change when the plan or the list does."
    )


@drawn_once
def _words(decision: Decision) -> View:
    """Give all of the first page but its picture and small print."""
    is_broken = bool(summary.broken_constraints(decision))
    return View(
        _warnings(decision),
        _changes(decision),
        _correction(decision),
        callout(summary.headline(decision), RED if is_broken else BLUE, large=True),
        tiles(summary.key_figures(decision)),
        _section(
            "What to drill",
            summary.what_to_drill(decision),
            _joined(_why_nothing(decision)),
            _joined(_numbering(decision), *forced_projects(decision, _MOST_CHANGES)),
            _joined(changes_in_brief(decision), lead="Since last year."),
            _joined(*schedule_in_brief(decision), lead="Later years:"),
            _joined(summary.spend_by_region(decision), lead=_spend_lead(decision)),
            _joined(finds.expected_finds(decision), lead="Expected finds:"),
            _joined(
                *targets.target_lines(decision),
                targets.floor_warning(decision),
                lead="Targets:",
            ),
            _joined(
                summary.concentration(decision),
                summary.loss_makers(decision),
                grounds.independent_plays(decision),
                lead="Points to note:",
            ),
        ),
        _section(
            "Why this programme" if decision.is_recommended else "How it compares",
            _joined(*grounds.grounds(decision)),
            trades.rival_table(decision),
            _joined(*trades.trade_lines(decision)),
        ),
        _section(
            "Reality check", reality_check(decision) if decision.chosen.any() else None
        ),
    )


def _footnote(decision: Decision) -> Block:
    return small_print(" ".join(grounds.small_print_lines(decision)))


def shows_overview(decision: Decision) -> bool:
    """Tell whether the first page has room for the plots, or a later one must."""
    whole = View(_words(decision), overview(decision), _footnote(decision))
    return scale_to_fit(whole) >= SMALLEST_WITH_PICTURE


def first_page(decision: Decision) -> View:
    """Give the page that a board acts on."""
    picture = overview(decision) if shows_overview(decision) else None
    return View(_words(decision), picture, _footnote(decision))
