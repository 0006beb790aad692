"""What a sheet shows beyond its values: formats, fonts, merged and hidden cells."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from drill_utils.case import limits
from drill_utils.case.reading.cells import Unreadable
from drill_utils.case.reading.sheets import Merge, Sheet, filled_rows, too_many_cells
from drill_utils.case.reading.workbooks.number_formats import (
    settle_abbreviations,
    shown,
)
from drill_utils.case.units.notation import DIGITS, SUPERSCRIPTS
from drill_utils.errors import InputError

NEVER_CALCULATED = Unreadable(
    "holds a formula with no saved result. Open the workbook in Excel and save it."
)
ERROR_CODES = {
    0: "#NULL!",
    7: "#DIV/0!",
    15: "#VALUE!",
    23: "#REF!",
    29: "#NAME?",
    36: "#NUM!",
    42: "#N/A",
}
_LAST_ROW = 2**20
_SCRIPTS = (
    str.maketrans("", ""),
    str.maketrans(DIGITS, SUPERSCRIPTS),
    str.maketrans(DIGITS, "₀₁₂₃₄₅₆₇₈₉"),
)


class Font(NamedTuple):
    """The parts of a font that can change what a cell means."""

    is_struck: bool = False
    script: int = 0
    """1 for a superscript and 2 for a subscript, as Excel counts them."""
    is_bold: bool = False


class Style(NamedTuple):
    """The parts of a cell's style that can change what it means."""

    number_format: str = ""
    font: Font = Font()
    indent: float = 0

    @property
    def prominence(self) -> float:
        """Higher for a cell that looks more like a heading: bold, and not indented."""
        return 100 * self.font.is_bold - self.indent


Runs = Sequence[tuple[str, Font]]
"""A text in pieces, each with its own font."""


def error_cell(name: str | None) -> Unreadable:
    """Return what stands for a cell that shows an error such as #REF!."""
    return Unreadable(
        f"holds the Excel error {name or '#N/A'}. Correct its formula, or type "
        "the value."
    )


def runs_of(text: str, changes: Sequence[tuple[int, Font]]) -> list[tuple[str, Font]]:
    """Split a text at each position where its font changes."""
    starts = [(0, Font()), *changes]
    ends = [start for start, _ in changes] + [len(text)]
    return [
        (text[start:end], font) for (start, font), end in zip(starts, ends, strict=True)
    ]


@dataclass
class Formatting:
    """One sheet's formatting, gathered in one pass over its cells.

    That pass also holds the sheet to the size limits, before any grid is built. Rows
    are numbered as Excel shows them, and columns from 0.
    """

    place: str
    formats: dict[int, dict[int, str]] = field(default_factory=dict)
    replaced: dict[int, dict[int, Any]] = field(default_factory=dict)
    merges: list[Merge] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    struck: set[tuple[int, int]] = field(default_factory=set)
    prominence: dict[tuple[int, int], float] = field(default_factory=dict)
    height: int = 0
    width: int = 0
    count: int = 0

    def check_row(self, row: int) -> None:
        """Refuse a row whose number no spreadsheet could have written."""
        if row > _LAST_ROW:
            raise InputError(
                f"{self.place}: more rows than Excel allows. Save it again from Excel."
            )

    def add(self, row: int, column: int, style: Style) -> None:
        """Record the style of a cell that holds something."""
        self.count += 1
        if row > self.height or column >= self.width or self.count > limits.MAX_CELLS:
            self.height, self.width = max(self.height, row), max(self.width, column + 1)
            self.check_row(row)
            if max(self.height * self.width, self.count) > limits.MAX_CELLS:
                extent = f"row {self.height:,} and column {self.width:,}"
                raise too_many_cells(f"{self.place}, filled as far as {extent}")
        if style.number_format not in ("", "General"):
            self.formats.setdefault(row, {})[column] = style.number_format
        if style.font.is_struck:
            self.struck.add((row, column))
        if style.font.is_bold or style.indent:
            self.prominence[row, column] = style.prominence

    def hide_columns(self, first: int, last: int) -> None:
        """Record a run of hidden columns. Both ends are included."""
        beyond = min(last + 1, limits.MAX_COLUMNS)
        self.hidden_columns.update(range(max(first, 0), beyond))

    def replace(self, row: int, column: int, value: Any) -> None:
        """Put a value in place of the one that the file stores."""
        self.replaced.setdefault(row, {})[column] = value

    def add_runs(self, row: int, column: int, runs: Runs) -> None:
        """Record a text in several fonts.

        Raised and lowered digits become such characters, so that none joins a number.
        """
        if any(font.script for _, font in runs):
            pieces = (text.translate(_SCRIPTS[font.script % 3]) for text, font in runs)
            self.replace(row, column, "".join(pieces))
        if any(font.is_struck and text.strip() for text, font in runs):
            self.struck.add((row, column))
            strokes = {font.is_struck for text, font in runs if re.search(r"\d", text)}
            if len(strokes) > 1:
                fault = Unreadable("has some digits struck through. Delete them.")
                self.replace(row, column, fault)

    def sheet(self, rows: Iterable[tuple[int, Sequence[Any]]], table: str) -> Sheet:
        """Build the sheet from its stored values and this formatting."""
        filled = filled_rows(self._formatted(rows), self.place, table)
        filled.sort(key=lambda row: row[0])
        if self.formats:
            settle_abbreviations(filled)
        return Sheet(
            self.place,
            filled,
            merges=self.merges,
            hidden=self.hidden_rows,
            struck=self.struck,
            hidden_columns=self.hidden_columns,
            prominence=self.prominence,
            is_cut=self.width >= limits.MAX_COLUMNS,
        )

    def _formatted(
        self, rows: Iterable[tuple[int, Sequence[Any]]]
    ) -> Iterator[tuple[int, list[Any]]]:
        for number, row in rows:
            cells = dict(enumerate(row[: limits.MAX_COLUMNS]))
            for at, code in self.formats.get(number, {}).items():
                cells[at] = shown(cells.get(at), code)
            cells |= self.replaced.pop(number, {})
            yield number, _in_order(cells)
        for number, cells in self.replaced.items():  # Rows with no stored value.
            yield number, _in_order(cells)


def _in_order(cells: dict[int, Any]) -> list[Any]:
    width = min(max(cells, default=-1) + 1, limits.MAX_COLUMNS)
    return [cells.get(at) for at in range(width)]
