"""The view of what changed between two cases or runs."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from drill_utils.case.schema import meaning_of
from drill_utils.decision.compare import PROJECT, RECOMMENDED, Cause, Side
from drill_utils.views.drawing import BLUE, GREY, drawing, thousands
from drill_utils.views.page import Block, View, bullets, heading, small_print, table
from drill_utils.views.questions.what_if import COLUMN_NAMES
from drill_utils.words import (
    DOWNSIDE,
    counted,
    in_prose,
    roughly,
    simulated_chance,
)

_MOST_NAMES = 20
_MONEY = {"cost": "Cost", "emv": "EMV", "cvar": "Downside"}


def _figures(label: str, side: Side) -> str:
    row = side.recommended
    if row is None:
        return f"{label} ({side.title}): no portfolio meets the plan."
    return (
        f"{label} ({side.title}): {counted(len(side.labels), 'project')}. In "
        f"{side.case.plan.currency}: cost {roughly(row['cost'])}, EMV "
        f"{roughly(row['emv'])}, downside {roughly(row['cvar'])}. The chance of a loss "
        f"is {simulated_chance(row['chance_of_loss'])}."
    )


def comparison_in_words(old: Side, new: Side, changes: pd.DataFrame) -> list[str]:
    """Sum up the table that `compare` gives, a statement to a line."""
    moves = changes[(changes["field"] == RECOMMENDED) & (changes["project"] != "")]
    inputs = changes[changes["field"] != RECOMMENDED]
    listed = inputs[inputs["field"] == PROJECT]
    lines = [_figures("Old", old), _figures("New", new)]
    if inputs.empty:
        lines.append("The inputs and the plan are the same.")
    elif len(inputs) > len(listed):
        values = counted(len(inputs) - len(listed), "value")
        lines.append(f"Changed in the inputs or the plan: {values}.")
    groups = {
        "Added to the list": listed["project"][listed["new"] == "added"],
        "Removed from the list": listed["project"][listed["new"] == "removed"],
        "Joins the programme": moves["project"][moves["old"] == "no"],
        "Leaves the programme": moves["project"][moves["new"] == "no"],
        "Stays, with another share, year or condition": moves["project"][
            (moves["old"] != "no") & (moves["new"] != "no")
        ],
    }
    for title, names in groups.items():
        if len(names):
            lines.append(f"{title}: {in_prose(names, _MOST_NAMES)}.")
    if moves.empty and old.recommended is not None and new.recommended is not None:
        lines.append("The recommended programme is the same.")
    return lines


def _plot(old: Side, new: Side) -> Block | None:
    """Set the two programmes side by side, if both exist and share a currency."""
    money = new.case.plan.currency
    if old.recommended is None or new.recommended is None:
        return None
    if old.case.plan.currency != money:
        return None
    places = np.arange(len(_MONEY))
    bars = (("Old", old.recommended, -0.2, GREY), ("New", new.recommended, 0.2, BLUE))
    with drawing(new.case, "The old and the new programme", height=2.8) as page:
        axes = page.axes[0]
        for label, row, shift, colour in bars:
            values = [row[name] for name in _MONEY]
            drawn = axes.barh(places + shift, values, 0.38, color=colour, label=label)
            axes.bar_label(drawn, [roughly(value) for value in values], padding=3)
        axes.set_yticks(places, list(_MONEY.values()))
        axes.set_xlabel(f"The recommended programme ({money})")
        axes.invert_yaxis()
        axes.use_sticky_edges = False
        axes.margins(x=0.1)
        axes.grid(axis="y", visible=False)
        thousands(axes.xaxis)
        page.legend()
    return page.picture


def _cell(value: Any) -> str:
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def _cause_in_words(cause: Cause, titles: Mapping[str, str]) -> str:
    project, moves = cause.changes["project"].iloc[0], []
    for row in cause.changes.itertuples():
        if row.field == PROJECT:
            return f"{project} was {row.new}"
        title = (COLUMN_NAMES if project else titles).get(row.field)
        if row.field.startswith("columns."):
            title = f"The column for {meaning_of(row.field.removeprefix('columns.'))}:"
        title = title or row.field.replace("_", " ")
        moves.append(f"{title} {_cell(row.old) or 'none'} → {_cell(row.new) or 'none'}")
    words = in_prose(moves, 6)
    return f"{project}: {words}" if project else words


def causes_view(found: Sequence[Cause], titles: Mapping[str, str]) -> View:
    """Say which changes moved the programme. `titles` has the words for plan keys."""
    leads = {
        True: "These changes moved the programme. Without any one of them, it would be another:",
        False: "Taking back any one of these would not move it:",
        None: "These could not be tried alone:",
    }
    parts = []
    for has_moved, lead in leads.items():
        lines = [
            _cause_in_words(each, titles)
            for each in found
            if each.has_moved is has_moved
        ]
        if len(lines) > _MOST_NAMES:
            lines[_MOST_NAMES:] = [f"and {len(lines) - _MOST_NAMES:,} more"]
        if lines:
            parts.append(View(lead, bullets(lines)))
    return View(*parts)


def comparison_view(old: Side, new: Side, changes: pd.DataFrame) -> View:
    """Show the table that `compare` gives, under what it did to the programme."""
    summary = View(
        bullets(comparison_in_words(old, new, changes)),
        _plot(old, new),
        small_print(f"The downside is {DOWNSIDE}."),
    )
    if changes.empty:
        return summary
    shown = changes.assign(old=changes["old"].map(_cell), new=changes["new"].map(_cell))
    headers = {"project": "Project", "field": "Field", "old": "Old", "new": "New"}
    return View(summary, heading("Every change"), table(shown, headers))
