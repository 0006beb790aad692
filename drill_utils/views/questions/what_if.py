"""Views of a what-if's two answers, and the tornado chart of a programme."""

from typing import Any

import numpy as np
import pandas as pd

from drill_utils.caching import once_each
from drill_utils.case.case import Case
from drill_utils.case.schema import RESERVES
from drill_utils.decision.decision import Decision
from drill_utils.decision.what_if import BothAnswers, both_answers
from drill_utils.views.drawing import BLUE, INK, ORANGE, drawing, short, thousands
from drill_utils.views.moves import moves_in_words
from drill_utils.views.page import View, callout, small_print, table
from drill_utils.views.wording import beside_price, rounding
from drill_utils.words import (
    Rounding,
    amount,
    in_full,
    listing,
    rounding_for,
    with_unit,
)

FACTOR_NAMES = {
    "price": "Price",
    "chance": "All chances",
    "cost": "All costs",
    "volume": "All volumes",
}
COLUMN_NAMES = {"pos": "chance", "npv": "NPV"}
_EDITED_RULES = {
    "if_success": "{project} is drilled only if {new} succeeds",
    "requires": "{project} is drilled only with {new}",
    "interest_options": "{project} is on offer at {new}",
    "earliest": "{project} cannot be drilled before {new}",
    "latest": "{project} must be drilled by {new} or not at all",
    "one_of": "{project} is one of the alternatives “{new}”",
    "all_of": "{project} is drilled together with the rest of “{new}”",
    "in_well": "{project} is a target of the well {new}",
}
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
        now, before = _cell(column, new), _cell(column, old)
        if column in _EDITED_RULES and new:
            changes.append(_EDITED_RULES[column].format(project=project, new=now))
        elif column == "mandatory":
            changes.append(f"{project} is {'a' if new else 'no'} commitment")
        else:
            name = COLUMN_NAMES.get(column, column.replace("_", " "))
            changes.append(f"{project}: {name} {now} in place of {before}")
    return changes


def _what_happens(answers: BothAnswers, rounded: Rounding) -> str:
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
        f"{rounded(before.figures['emv'])} to {rounded(kept.figures['emv'])}."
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


def answers_view(answers: BothAnswers, rounded: Rounding | None = None) -> View:
    """Say what happens to the earlier programme, and what is recommended instead."""
    programmes = {
        "Earlier programme, before the change": answers.before,
        "Earlier programme, with the change": answers.kept,
    }
    if answers.joins or answers.leaves or answers.kept is None:
        programmes["Recommended instead, with the change"] = answers.instead
    valued = {name: each for name, each in programmes.items() if each is not None}
    totals = [
        each.figures[name] for each in valued.values() for name in ("emv", "cost")
    ]
    rounded = rounded or rounding_for(*totals)
    words = View(_what_happens(answers, rounded), _what_instead(answers))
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
    rows["cvar"] = list(map(rounded, rows["cvar"], rows["cvar_error"]))
    formats = {"emv": rounded, "cost": rounded}
    return View(
        words,
        table(
            rows, headers, chances=["chance_of_loss"], formats=formats, right=["cvar"]
        ),
    )


@once_each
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
    answers = both_answers(decision.front)
    if answers is None:
        return View()
    changes = "; ".join(changes_assumed(decision.front.assessment.case))
    remarks = ["The earlier programme is the one recommended without the change."]
    if decision.front.model.plan.what_if.price != 1:
        remarks.append(beside_price(decision))
    return View(
        callout(f"What if: {changes or 'the edits change no figure'}.", ORANGE),
        answers_view(answers, rounding(decision)),
        small_print(" ".join(remarks)),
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
    rounded: Rounding,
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


def _worst_in_words(
    decision: Decision, moves: pd.DataFrame, centres: dict[str, float]
) -> str:
    rounded, sentences = rounding(decision), []
    for figure, centre in centres.items():
        move, least = _worst_end(moves, figure)
        result = with_unit(rounded(least), decision.front.model.plan.currency)
        name = "EMV" if figure == "emv" else "downside"
        sentences.append(
            f"The worst for the {name} is {move}, which takes it from "
            f"{rounded(centre)} to {result}."
        )
    return " ".join(sentences)


@once_each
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
        moves that hurt most. Empty if the programme has no well to drill.
    """
    if decision.projects["drilled"].all():
        return View()
    model, moves = decision.front.model, decision.sensitivity()
    if not decision.projects[list(RESERVES)].any(axis=None):
        # With no volumes, this is the move in price again.
        moves = moves[moves["is_project"] | (moves["input"] != "volume")]
    centres = {"emv": model.total_emv(decision.chosen)}
    downside, rounded = decision.outcomes()["cvar"], rounding(decision)
    # Where the worst tenth is "every well is dry", nothing but cost can move it.
    if rounded(downside) != rounded(-decision.most_lost):
        centres["cvar"] = downside
    with drawing(
        decision.front.assessment.case,
        "Tornado chart of the programme",
        columns=len(centres),
        height=1.1 + 0.3 * len(moves),
        sharey=True,
    ) as page:
        for axes, (figure, centre) in zip(page.axes, centres.items(), strict=True):
            _draw_bars(axes, moves, figure, centre, rounded)
            name = "EMV" if figure == "emv" else "Downside"
            axes.set_xlabel(
                f"{name} ({model.plan.currency}); the line is at {rounded(centre)}"
            )
        labels = list(map(_range_label, moves.itertuples()))
        page.axes[0].set_yticks(range(len(moves)), labels)
        page.axes[0].invert_yaxis()
        page.legend()
    return View(
        page.picture,
        _worst_in_words(decision, moves, centres),
        small_print(
            "One input moves at a time, over an assumed range. "
            f"{beside_price(decision)}".strip()
        ),
    )
