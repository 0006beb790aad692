"""The page that a board acts on. It has no portfolio numbers, keys or flags."""

import re
import textwrap
from typing import Any

import numpy as np
import pandas as pd

from drill_utils.caching import once_each
from drill_utils.case.interests import WHOLE
from drill_utils.case.schema import UNSTATED
from drill_utils.decision.decision import Decision
from drill_utils.views import verdict
from drill_utils.views.drawing import BLUE, ORANGE, RED
from drill_utils.views.opening import all_warnings
from drill_utils.views.page import (
    Block,
    View,
    bullets,
    callout,
    heading,
    paragraph,
    small_print,
    table,
    tiles,
)
from drill_utils.views.questions import reality
from drill_utils.views.questions.what_if import changes_assumed
from drill_utils.views.report import remarks, trades
from drill_utils.views.schedule.in_words import lapses_in_brief, later_years
from drill_utils.views.schedule.since_last_year import changes_in_brief
from drill_utils.views.wording import (
    beside_price,
    case_of,
    interest_of,
    rounding,
    well_names,
)
from drill_utils.words import (
    DOWNSIDE,
    capitalised,
    counted,
    listing,
    percentage,
    simulated_chance,
)

MOST_ROWS = 12
"""A longer programme shows its largest wells, and one row for the rest."""
_MOST_CHANGES = 5
_MOST_DOUBTS = 8
_MOST_COLUMNS = 15
_MOST_WARNINGS = 2
_LONGEST_WARNING = 220
_FOR_THE_ANALYST = re.compile(r"--set|=|\w_\w|(?<![\w/.])[a-z]{2,}\.[a-z]{2,}")


def _remark(row: Any) -> str:
    notes = []
    if row.drilled:
        notes.append("drilled: success" if row.pos > 0 else "drilled: dry")
    elif row.mandatory:
        notes.append("commitment")
    if getattr(row, "condition", ""):
        notes.append(f"only if {row.condition} succeeds")
    if row.in_well and row.in_well != row.project:
        notes.append(f"in well {row.in_well}")
    if row.kind == "appraisal":
        notes.append("appraisal")
    return "; ".join(notes)


def _shares(decision: Decision) -> list[str]:
    """Word our share of each project, or leave it empty where the list gives none."""
    held, rows = case_of(decision).interests, decision.projects
    shares = [
        interest_of(row) if row.interest_options else held.get(row.project)
        for row in rows.itertuples()
    ]
    if any(shares) and not held:
        shares = [share or WHOLE for share in shares]
    return [str(share or "") for share in shares]


def well_rows(decision: Decision) -> tuple[pd.DataFrame, dict[str, str]]:
    """Give the programme by year and falling EMV, and the headers that matter here."""
    rows, plan = decision.projects.reset_index(drop=True), case_of(decision).plan
    wells = well_names(rows)
    rows = rows.assign(
        our_share=_shares(decision),
        remark=[_remark(row) for row in rows.itertuples()],
        well=wells,
        well_emv=-rows["emv"].groupby(wells).transform("sum"),
    )
    headers = {"project": capitalised(case_of(decision).terms.project)}
    if plan.calendar:
        headers["year"] = "Year"
        rows["npv"] /= rows["condition_chance"].where(rows["condition_chance"] > 0, 1)
    headers["pos"] = "Chance of success"
    if (rows["our_share"] != "").any():
        headers["our_share"] = "Our share"
    headers |= {"cost": "Cost", "npv": "Value of a success", "emv": "EMV"}
    if reality.has_record(decision):
        check = decision.reality
        basis = "as forecast" if check.is_planned else "on the track record"
        headers["on_both"] = f"Also chosen {basis}"
        marks = np.where(check.on_both[decision.chosen], "yes", "no")
        rows["on_both"] = np.where(rows["drilled"], "", marks)
    if (rows["remark"] != "").any():
        headers["remark"] = "Note"
    order = ["drilled", *(["year"] if plan.calendar else []), "well_emv", "well"]
    return rows.sort_values(order, kind="stable"), headers


def well_table(
    decision: Decision, rows: pd.DataFrame, headers: dict[str, str], most: int
) -> Block:
    """Show at most so many rows of a programme, and its total."""
    noun, sums = case_of(decision).terms.project, {}
    if len(rows) > most:
        sums[f"{counted(len(rows) - most + 1, f'other {noun}')}"] = rows.iloc[
            most - 1 :
        ]
    if len(rows) > 1:
        sums["Total"] = rows
    shown = rows if len(rows) <= most else rows.iloc[: most - 1]
    if "year" in headers:
        shown = shown.assign(year=shown["year"].astype(str))
    totals = [
        {"project": name, **part[["cost", "emv"]].sum()} for name, part in sums.items()
    ]
    lines = pd.DataFrame([*shown[list(headers)].to_dict("records"), *totals])
    formats = dict.fromkeys(("cost", "npv", "emv"), rounding(decision))
    return table(
        lines,
        headers,
        formats={**formats, "pos": _whole_percentage},
        right=["our_share"],
        bold_row=len(lines) - 1 if totals else None,
        blank="",
    )


def _whole_percentage(chance: float) -> str:
    return f"{chance:.0%}" if chance >= 0.005 else percentage(chance)


def _adds_up(decision: Decision) -> bool:
    """Say whether the wells' figures, as rounded, add up to their rounded totals."""
    rounded, money = rounding(decision), decision.projects[["cost", "emv"]]
    shown = money.round(rounded.decimals).sum()
    return list(map(rounded, shown)) == list(map(rounded, money.sum()))


def basis(decision: Decision) -> str:
    """Say what the money in a table of wells is."""
    case = case_of(decision)
    words = [f"Money is in {case.plan.currency}.", case.basis_in_words]
    if case.plan.currency == UNSTATED["currency"]:
        words[0] = "The list states no unit of money."
    if (decision.projects[["share", "paying"]] != 1).any(axis=None):
        words.append("Where a share is shown, the figures are net to us.")
    words.append("EMV is the average outcome, dry wells included.")
    if not _adds_up(decision):
        words.append("Totals are added before rounding.")
    if case.plan.calendar:
        words.append(f"Values are discounted to {case.plan.year}; costs are not.")
    return " ".join(filter(None, words))


def key_figures(decision: Decision) -> list[tuple[str, str, str]]:
    """Give a title, a number and a remark for each headline figure."""
    result, rounded = decision.outcomes(), rounding(decision)
    few, many = np.quantile(decision.trials.discoveries, [0.1, 0.9], method="nearest")
    discoveries = f"on average; likely {few} to {many}" if few < many else "on average"
    period = "of all years" if case_of(decision).plan.calendar else "of the programme"
    return [
        ("EMV", rounded(decision.projects["emv"].sum()), period),
        ("Chance of a loss", simulated_chance(result["chance_of_loss"]), period),
        (
            "Downside",
            rounded(result["cvar"], result["cvar_error"]),
            DOWNSIDE.removeprefix("the "),
        ),
        ("Most that can be lost", rounded(decision.most_lost), "if all goes wrong"),
        ("Discoveries", f"{result['discoveries']:.1f}", discoveries),
    ]


def _what_if(decision: Decision) -> Block | None:
    changes = changes_assumed(case_of(decision))
    if not changes:
        return None
    words = "; ".join(changes[:_MOST_CHANGES])
    if len(changes) > _MOST_CHANGES:
        words += f"; and {len(changes) - _MOST_CHANGES} more, under “Assumptions”"
    words = f"What if: {words}. All figures include this."
    if case_of(decision).plan.what_if.price != 1:
        words += f" {beside_price(decision)}"
    return callout(words, ORANGE)


def _for_the_board(warning: str) -> str:
    """Keep a warning's first sentence, unless that is in the analyst's terms."""
    sentence = re.split(r"(?<=[.]) (?=[A-Z])", warning)[0]
    message = re.sub(r"^.*?\.(csv|tsv|txt|xls\w?|ods)\b", "", sentence)
    if _FOR_THE_ANALYST.search(message):
        return ""
    return textwrap.shorten(sentence, _LONGEST_WARNING, placeholder=" …")


def _doubts(decision: Decision) -> list[str]:
    """List the open questions on the list, and then its other warnings."""
    case = case_of(decision)
    asked = list(dict.fromkeys(question.in_words for question in case.questions))
    lines = [capitalised(words) for words in asked if words != case.basis_in_words]
    if case.basis_in_words in asked:
        lines.insert(0, f"{case.basis_in_words} Is the budget on the same basis?")
    warnings = all_warnings(decision.front.assessment)
    others = [each for each in warnings if not any(words in each for words in asked)]
    plain = list(filter(None, map(_for_the_board, others)))[:_MOST_WARNINGS]
    lines = [*lines, *plain][:_MOST_DOUBTS]
    if untold := len(asked) + len(others) - len(lines):
        more = counted(untold, "further warning" if lines else "warning")
        lines.append(
            f"The appendix has {more} on the input, which could change the advice."
        )
    return lines


def _unused_columns(decision: Decision) -> Block | None:
    headers = [f"“{header}”" for header in case_of(decision).account.unused]
    words = (
        f"Columns of the list that were not used: {listing(headers, _MOST_COLUMNS)}."
    )
    return small_print(words) if headers else None


def _joined(*sentences: str, lead: str = "") -> Block | None:
    text = " ".join(filter(None, sentences))
    return paragraph(text, lead=lead) if text else None


def _section(title: str, *parts: Block | None) -> View:
    view = View(*parts)
    return View(heading(title), view) if view.blocks else view


def _programme(decision: Decision) -> View:
    if not decision.chosen.any():
        return View(small_print(basis(decision)))
    return View(
        well_table(decision, *well_rows(decision), MOST_ROWS),
        small_print(basis(decision)),
        tiles(key_figures(decision)),
        _joined(remarks.expected_finds(decision), lead="Expected finds:"),
    )


@once_each
def first_page(decision: Decision) -> View:
    """Give the decision, its wells, the grounds for it and the doubts about it."""
    is_broken = bool(verdict.broken_constraints(decision))
    is_ours = decision.is_recommended
    return View(
        callout(verdict.headline(decision), RED if is_broken else BLUE, large=True),
        _what_if(decision),
        _programme(decision),
        _joined(changes_in_brief(decision), lead="Since last year."),
        _joined(later_years(decision), lead="Later years:"),
        _joined(*lapses_in_brief(decision), lead="Expiry:"),
        _joined(
            *remarks.target_lines(decision),
            remarks.floor_warning(decision),
            lead="Targets:",
        ),
        _joined(
            *remarks.forced_projects(decision, _MOST_CHANGES),
            remarks.concentration(decision),
            remarks.loss_makers(decision),
            remarks.independent_plays(decision),
            lead="Points to note:",
        ),
        _section(
            "Why this programme" if is_ours else "How it compares",
            _joined(
                verdict.claim(decision) if is_ours else "",
                verdict.rule(decision),
                *trades.trade_lines(decision),
            ),
            _joined(verdict.cost_of_caution(decision)),
            trades.rival_table(decision),
        ),
        _section(
            "Reality check" if reality.has_record(decision) else "Margin of safety",
            _joined(*reality.position(decision)),
        ),
        _section("To settle before approval", bullets(_doubts(decision))),
        _unused_columns(decision),
    )
