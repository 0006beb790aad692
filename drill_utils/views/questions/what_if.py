"""Views of a what-if's two answers, and the tornado chart of a programme."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from drill_utils.case.case import Case
from drill_utils.decision.decision import Decision
from drill_utils.decision.what_if import Answer, BothAnswers, both_answers
from drill_utils.views.drawing import BLUE, INK, ORANGE, drawing, short, thousands
from drill_utils.views.moves import moves_in_words
from drill_utils.views.page import View, callout, drawn_once, small_print, table
from drill_utils.words import amount, in_full, listing, rounding_for, with_unit

FACTOR_NAMES = {
    "price": "Price",
    "chance": "All chances",
    "cost": "All costs",
    "volume": "All volumes",
}
COLUMN_NAMES = {"pos": "chance", "npv": "NPV"}
_MOST_NAMES = 40


def _cell(column: str, value: object) -> str:
    if value is None or value == "":
        return "empty"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, int | float):
        return str(value)
    if column == "pos":
        return f"{100 * value:.4g}%"
    if column in ("earliest", "latest"):
        return f"{value:.0f}"
    return in_full(value)


def changes_assumed(case: Case) -> list[str]:
    """Put each what-if and each edit of a case into words."""
    changes = [
        f"{FACTOR_NAMES[name]} × {factor:g}"
        for name, factor in case.plan.what_if
        if factor != 1
    ]
    for project, column, old, new in case.edited:
        changes.append(
            f"{project}: {COLUMN_NAMES.get(column, column)} {_cell(column, new)} "
            f"in place of {_cell(column, old)}"
        )
    return changes


def _rounded(answer: Answer, figure: str) -> str:
    figures = answer.figures
    return rounding_for(figures["emv"], figures["cvar_error"])(figures[figure])


def _what_happens(answers: BothAnswers) -> str:
    before, kept = answers.before, answers.kept
    if before is None:
        return "Without the change there is no programme to compare with."
    if kept is None:
        return (
            "The earlier programme cannot be kept, because the change takes away a "
            "share or a year that it uses."
        )
    words = (
        "If the earlier programme is kept, its EMV goes from "
        f"{_rounded(before, 'emv')} to {_rounded(kept, 'emv')}."
    )
    if len(kept.broken):
        broken = [
            f"{row.constraint} ({amount(row.value)}, but must be {row.sense} "
            f"{amount(row.bound)})"
            for row in kept.broken.itertuples()
        ]
        words += f" It then breaks the plan: {listing(broken, 4)}."
    floor = kept.model.plan.appetite.bad_year
    if floor is not None and kept.figures["cvar"] < floor:
        words += f" Its downside is worse than the {amount(floor)} that you accept."
    return words


def _what_instead(answers: BothAnswers) -> str | None:
    if answers.instead is None:
        return "With the change, no programme was found that meets the plan."
    if answers.before is None:
        return None
    model = answers.instead.model
    moves = moves_in_words(model, answers.leaves, answers.joins, _MOST_NAMES)
    if not moves:
        return "The same programme is recommended with the change."
    return f"The programme recommended instead {moves}."


def answers_view(answers: BothAnswers) -> View:
    """Say what happens to the earlier programme, and what is recommended instead."""
    programmes = {
        "Earlier programme, before the change": answers.before,
        "Earlier programme, with the change": answers.kept,
    }
    if answers.joins or answers.leaves or answers.kept is None:
        programmes["Recommended instead, with the change"] = answers.instead
    valued = {name: each for name, each in programmes.items() if each is not None}
    words = View(_what_happens(answers), _what_instead(answers))
    if not valued:
        return words
    rows = pd.DataFrame({"name": name} | each.figures for name, each in valued.items())
    headers = {
        "name": f"Money in {next(iter(valued.values())).model.plan.currency}",
        "emv": "EMV",
        "cvar": "Downside",
        "chance_of_loss": "Chance of a loss",
        "cost": "Cost",
    }
    money = ["emv", "cvar"]
    for figure in money:
        rows[figure] = [_rounded(each, figure) for each in valued.values()]
    return View(
        words,
        table(rows, headers, chances=["chance_of_loss"], mixed=["cost"], right=money),
    )


@drawn_once
def what_if(decision: Decision) -> View:
    """Show both answers to the plan's `[what_if]` and `[edits]`.

    Parameters
    ----------
    decision : Decision
        Of a case that was solved with the what-ifs and edits.

    Returns
    -------
    View
        What they do to the programme that is recommended without them, and what is
        recommended instead, in the plan's currency. Empty if the plan has none.
    """
    answers = both_answers(decision)
    if answers is None:
        return View()
    changes = "; ".join(changes_assumed(decision.front.assessment.case))
    return View(
        callout(f"What if: {changes or 'the edits change no figure'}.", ORANGE),
        answers_view(answers),
        small_print("The earlier programme is the one recommended without the change."),
    )


def _range_label(row: Any) -> str:
    if row.is_project:
        return f"Chance of {short(row.input)}: {row.low:.0%} to {row.high:.0%}"
    return f"{FACTOR_NAMES[row.input]} × {row.low:.3g} to {row.high:.3g}"


def _draw_bars(
    axes: Any,
    moves: pd.DataFrame,
    figure: str,
    centre: float,
    rounded: Callable[[float], str],
) -> None:
    """Give each end its own half of a line, as both may lie on one side."""
    places = np.arange(len(moves))
    for end, colour, shift in (("low", ORANGE, -0.18), ("high", BLUE, 0.18)):
        results = moves[f"{figure}_{end}"]
        bars = axes.barh(
            places + shift,
            (results - centre).fillna(0),
            0.36,
            centre,
            color=colour,
            label=f"Input at its {end} end",
        )
        is_moved = (results - centre).abs() > 1e-9 * abs(centre)
        labels = results.dropna().map(rounded).reindex(moves.index).where(is_moved, "")
        axes.bar_label(bars, list(labels), padding=3, fontsize=7.5)
    axes.axvline(centre, color=INK, linewidth=1)
    axes.use_sticky_edges = False
    axes.margins(x=0.24)
    axes.grid(axis="y", visible=False)
    thousands(axes.xaxis, bins=5)


def _worst_end(moves: pd.DataFrame, figure: str) -> tuple[str, float]:
    """Return the move that lowers a figure most, in words, and the result."""
    results = moves[[f"{figure}_low", f"{figure}_high"]].to_numpy()
    place, end = np.unravel_index(np.nanargmin(results), results.shape)
    row = moves.iloc[place]
    level = row["high"] if end else row["low"]
    if row["is_project"]:
        words = f"a chance of {level:.0%} for {row['input']}"
    else:
        words = f"{FACTOR_NAMES[row['input']].lower()} × {level:.3g}"
    return words, float(results[place, end])


def _worst_in_words(decision: Decision, moves: pd.DataFrame) -> str:
    model, outcomes = decision.front.model, decision.outcomes()
    emv_move, least_emv = _worst_end(moves, "emv")
    downside_move, least_downside = _worst_end(moves, "cvar")
    emv, downside = model.total_emv(decision.chosen), outcomes["cvar"]
    rounded = rounding_for(emv, outcomes["cvar_error"])
    least = with_unit(rounded(least_emv), model.plan.currency)
    emv_fall = f"from {rounded(emv)} to {least}"
    downside_fall = f"from {rounded(downside)} to {rounded(least_downside)}"
    if emv_move == downside_move:
        return (
            f"The worst of these changes is {emv_move}. It takes the EMV {emv_fall}, "
            f"and the downside {downside_fall}."
        )
    return (
        f"Of these changes, the worst for the EMV is {emv_move}, which takes it "
        f"{emv_fall}. The worst for the downside is {downside_move}, which takes it "
        f"{downside_fall}."
    )


@drawn_once
def tornado(decision: Decision) -> View:
    """Draw how a programme's EMV and downside follow each input, moved alone.

    Parameters
    ----------
    decision : Decision
        The programme, which stays the same throughout.

    Returns
    -------
    View
        A tornado chart of `Decision.sensitivity()`, in the plan's currency, and the
        moves that hurt most. Empty if the programme has no projects.
    """
    if not decision.chosen.any():
        return View()
    model, moves = decision.front.model, decision.sensitivity()
    emv, downside = model.total_emv(decision.chosen), decision.outcomes()["cvar"]
    rounded = rounding_for(emv, decision.outcomes()["cvar_error"])
    with drawing(
        decision.front.assessment.case,
        "Tornado chart of the programme's EMV and downside",
        columns=2,
        height=1.3 + 0.33 * len(moves),
        sharey=True,
    ) as page:
        left, right = page.axes
        _draw_bars(left, moves, "emv", emv, rounded)
        _draw_bars(right, moves, "cvar", downside, rounded)
        money = model.plan.currency
        left.set_xlabel(f"EMV ({money}); the line is at {rounded(emv)}")
        right.set_xlabel(f"Downside ({money}); the line is at {rounded(downside)}")
        left.set_yticks(range(len(moves)), list(map(_range_label, moves.itertuples())))
        left.invert_yaxis()
        page.legend()
    return View(
        page.picture,
        _worst_in_words(decision, moves),
        small_print(
            "One input moves at a time, and the programme stays the same. The ranges "
            "are assumed for illustration: they are not estimates for this list."
        ),
    )
