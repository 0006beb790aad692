"""The step that shows how a list was read, and asks about what is in doubt."""

import datetime
import re
import shlex
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

import ipywidgets as widgets

from drill_utils.case.accounting import ColumnRead, columns_read
from drill_utils.case.findings import Question
from drill_utils.case.plan.plan_source import parse_assignments
from drill_utils.case.reading.cells import Percentage, Unreadable
from drill_utils.case.reading.headings import Heading
from drill_utils.case.reading.reading import Reading
from drill_utils.case.schema import meaning_of
from drill_utils.case.vocabulary import MEANINGS
from drill_utils.errors import InputError
from drill_utils.views.account import rows_left_out
from drill_utils.views.drawing import ORANGE, RED
from drill_utils.views.explorer.bound import label
from drill_utils.views.page import View, bullets, callout, paragraph, small_print
from drill_utils.views.start.answers import Answers
from drill_utils.views.start.survey import Survey
from drill_utils.words import amount, capitalised, listing

_VOLUMES = [f"{f}_{at}" for f in ("oil", "gas") for at in ("mean", "p90", "p50", "p10")]
_FORMULAS = {
    "the chance of failure": ("pos", "1 - {this}"),
    "the chance, as 1 in so many": ("pos", "1 / {this}"),
    "one more factor of the chance": ("pos", "{so_far} * {this}"),
    "one more part of the well's cost": ("cost", "{so_far} + {this}"),
}
"""Meanings that need a formula. `so_far` is what that column is read from now."""
_NOT_USED, _SAMPLES, _LONGEST_SAMPLE = "", 3, 22
_SET_OPTION = re.compile(r"""--set ("[^"]*"|'(?:[^']|'"'"')*'|\S*[^\s.,;])""")
_ITS_HEADER = re.compile(r'add --set "columns\.\w+=ITS HEADER"')
_MISSING = re.compile(r"column '(\w+)' is missing")


def for_this_page(message: str) -> str:
    """Reword each --set in a message as the control that does the same here."""

    def control(option: re.Match[str]) -> str:
        assignment = shlex.split(option[1])[0] if option[1][0] in "\"'" else option[1]
        return f"“{assignment}” in the box Other settings"

    message = _MISSING.sub(lambda m: f"no column gives {meaning_of(m[1])}", message)
    message = _ITS_HEADER.sub("say so in its drop-down", message)
    return _SET_OPTION.sub(control, message)


def settings_typed(text: str) -> dict[str, Any]:
    """Read the box of other settings into overrides by plan key."""
    assignments = [part.strip() for part in text.split("|") if part.strip()]
    for assignment in assignments:
        if "=" not in assignment:
            raise InputError(
                f"Other settings: '{assignment}' has no value. Write KEY=VALUE, "
                "such as economics.discount_rate=0.1."
            )
    return parse_assignments(assignments)


def _shown(cell: Any) -> str:
    if isinstance(cell, Percentage):
        return f"{amount(100 * cell)}%"
    if isinstance(cell, float):
        return f"{cell:.10g}" if cell.is_integer() else amount(cell)
    if isinstance(cell, datetime.date):
        return f"{cell:%Y-%m-%d}"
    text = "?" if isinstance(cell, Unreadable) else str(cell)
    return text if len(text) <= _LONGEST_SAMPLE else f"{text[:_LONGEST_SAMPLE]}…"


def _meaning_given(reading: Reading, column: Heading, meaning: str) -> Answers:
    """Give the plan keys that say what a column means. None removes a key."""
    keys, changes = reading.keys, dict[str, Any]()
    for name, taken in reading.taken.items():
        if name in keys.named and column.position in [
            h.position for h in taken.columns
        ]:
            changes[f"columns.{name}"] = None
    changes |= {
        f"columns.{n}": None for n, said in keys.named.items() if said == column.text
    }
    others = [header for header in keys.ignore if header != column.text]
    if meaning == _NOT_USED:
        where = {f"rows.where.{column.text}": None} if column.text in keys.where else {}
        return changes | where | {"ignore": [*others, column.text]}
    name, value = meaning, column.text
    if meaning in _FORMULAS:
        name, formula = _FORMULAS[meaning]
        now = reading.taken.get(name)
        if "so_far" in formula and (now is None or now.position == column.position):
            formula = "{this}"
        is_a_fraction = name == "pos" and "/" not in formula
        so_far = now.term(is_a_fraction) if now else ""
        value = formula.format(this=column.term(is_a_fraction), so_far=so_far)
    return changes | {"ignore": others, f"columns.{name}": value}


def _answers_in_words(answers: Answers) -> Iterable[str]:
    for key, value in answers.items():
        section, _, rest = key.partition(".")
        if value is None:
            continue
        if section == "columns":
            yield f"{capitalised(meaning_of(rest))}: {value}"
        elif section == "edits":
            project, _, column = rest.rpartition(".")
            yield f"For {project}, {meaning_of(column)}: {value}"
        elif value:
            titles = {"ignore": "Not used", "skip": "Left out", "keep": "Kept"}
            title = titles.get(rest or key, capitalised(key))
            yield f"{title}: {listing(value, 30) if isinstance(value, list) else value}"


class Checking:
    """Calls `answered` with the plan keys of each click, or with None to forget all."""

    def __init__(self, answered: Callable[[Mapping[str, Any] | None], None]) -> None:
        self._answered = answered
        self.meanings: dict[str, Any] = {}
        """The drop-down of each column, by its header."""
        self.buttons: list[Any] = []
        self.sheet: Any = None
        self._questions, self._given, self._sheet_row = (
            widgets.VBox() for _ in range(3)
        )
        self._grid = widgets.GridBox().add_class("drill-columns")
        self._account = widgets.HTML().add_class("drill-account")
        self._rows, self.notes = widgets.HTML(), widgets.HTML()
        self.others = widgets.Text(
            placeholder="any key of the plan, as in: economics.discount_rate=0.1 | currency=$MM",
            continuous_update=False,
            layout={"width": "auto", "flex": "1 1 auto"},
        ).add_class("drill-other-settings")
        others = widgets.HBox([label("Other settings", "100px"), self.others])
        self.details = widgets.Accordion(
            [
                widgets.VBox([self._sheet_row, self._grid, self._rows, others]),
                self.notes,
            ],
            titles=("Your columns and rows", "Notes on how the list was read"),
        )
        parts = [self._account, self._questions, self._given, self.details]
        self.widget = widgets.VBox(parts)

    def show(self, found: Survey, answers: Answers, is_recalled: bool) -> None:
        """Show one attempt at a list, with the answers that were given so far."""
        self.buttons, self.meanings = [], {}
        # While the list is refused, only what would mend it is asked.
        asked = [
            q for q in found.questions if found.case or q.warning in found.problems
        ]
        colour = ORANGE if found.case else RED
        self._questions.children = [self._question(each, colour) for each in asked]
        self._given.children = self._answers_so_far(answers, is_recalled)
        self._sheet_row.children = self._sheet_choice(found)
        self._grid.children = self._columns(found.reading) if found.reading else []
        self._account.value = self._rows.value = self.notes.value = ""
        if found.case:
            account = found.case.account
            is_asked = any(account.basis_in_words == each.in_words for each in asked)
            words = [account.opening, "" if is_asked else account.basis_in_words]
            self._account.value = View(" ".join(words), account.worked).__html__()
            self._rows.value = View(rows_left_out(found.case)).__html__()

    def _button(self, words: str, overrides: Mapping[str, Any] | None) -> Any:
        button = widgets.Button(description=words, layout={"width": "auto"})
        button.on_click(lambda _: self._answered(overrides))
        self.buttons.append(button)
        return button.add_class("drill-answer")

    def _question(self, question: Question, colour: str) -> Any:
        words = capitalised(for_this_page(question.in_words))
        buttons = [
            self._button(each.label, each.overrides) for each in question.answers
        ]
        row = widgets.HBox(buttons, layout={"flex_flow": "row wrap"})
        text = widgets.HTML(callout(words, colour).html)
        return widgets.VBox([text, row]).add_class("drill-question")

    def _answers_so_far(self, answers: Answers, is_recalled: bool) -> list[Any]:
        lines = list(_answers_in_words(answers))
        if not lines:
            return []
        lead = "Your answers, which are kept for the next list with these columns:"
        if is_recalled:
            lead = "You gave these answers earlier, on a list with the same columns:"
        text = widgets.HTML(View(small_print(lead), bullets(lines)).__html__())
        forget = self._button("Forget these answers", None)
        return [text.add_class("drill-answers"), widgets.HBox([forget])]

    def _sheet_choice(self, found: Survey) -> list[Any]:
        if len(found.sheets) < 2:
            return []
        title = found.reading.sheet.title if found.reading else None
        self.sheet = widgets.Dropdown(options=found.sheets, value=title)
        self.sheet.observe(
            lambda change: self._answered({"sheet": change["new"]}), "value"
        )
        return [
            widgets.HBox([label("Sheet", "100px"), self.sheet.add_class("drill-sheet")])
        ]

    def _columns(self, reading: Reading) -> list[Any]:
        titles = ("Your column", "Some of its cells", "What it is")
        cells = [widgets.HTML(paragraph("", lead=title).html) for title in titles]
        headings = [heading for heading in reading.headings if heading.text]
        for heading, read in zip(headings, columns_read(reading), strict=True):
            different = list(dict.fromkeys(heading.filled))
            samples = "  ·  ".join(map(_shown, different[:_SAMPLES]))
            cells += [
                widgets.HTML(View(text).__html__()) for text in (heading.text, samples)
            ]
            cells.append(self._meaning(reading, heading, read))
        return cells

    def _meaning(self, reading: Reading, heading: Heading, read: ColumnRead) -> Any:
        names = [
            name for name in (*MEANINGS, *_VOLUMES) if name in reading.keys.by_name
        ]
        options = {"Not used": _NOT_USED}
        options |= {capitalised(meaning_of(name)): name for name in names}
        options |= {capitalised(words): words for words in _FORMULAS}
        # What it is now stands first, with its unit or the reason.
        now = capitalised(read.meaning)
        choice = widgets.Dropdown(
            options=[(now, None), *options.items()], layout={"width": "auto"}
        )
        choice.index, choice.tooltip = 0, now
        choice.observe(partial(self._meaning_chosen, reading, heading), "value")
        self.meanings[heading.text] = choice
        return choice.add_class(f"drill-column-{heading.position}")

    def _meaning_chosen(self, reading: Reading, heading: Heading, change: Any) -> None:
        if change["new"] is not None:
            self._answered(_meaning_given(reading, heading, change["new"]))
