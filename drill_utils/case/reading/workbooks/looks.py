"""What a cell shows beyond its stored value: number formats, superscripts, strokes, hidden rows."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple

from drill_utils.case import limits
from drill_utils.case.reading.cells import Marked, Percentage, Unreadable, hundredth
from drill_utils.case.reading.sheets import Merge, Sheet, filled_rows, too_many_cells
from drill_utils.case.units.notation import DIGITS, SUPERSCRIPTS
from drill_utils.errors import InputError

BUILT_IN_FORMATS = {9: "0%", 10: "0.00%"}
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
_FORMAT_PART = re.compile(
    r'"([^"]*)"|[\\!](.)|\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].|(general|G/通用格式|e[-+]|.)',
    re.I,
)


class Font(NamedTuple):
    is_struck: bool = False
    script: int = 0
    """1 for a superscript and 2 for a subscript, as Excel counts them."""


class Style(NamedTuple):
    number_format: str = ""
    font: Font = Font()


class _Format(NamedTuple):
    digits: str
    unit: str
    hidden_power: int


def error_cell(name: str | None) -> Unreadable:
    return Unreadable(
        f"holds the Excel error {name or '#N/A'}. Mend its formula or type the value."
    )


@lru_cache(maxsize=1024)
def _parse_format(code: str) -> _Format:
    digits, words = "", ""
    for match in _FORMAT_PART.finditer(code[:255]):
        literal, bare = match[1] or match[2] or match[3] or "", match[4] or ""
        if bare == ";":
            break
        if literal == "." and digits:
            digits += (
                "!"  # A point that is only drawn, as in the Chinese format for 万.
            )
        elif len(bare) > 1 or (bare and bare in "0#?.,%@/"):
            digits += bare
        else:
            words += literal + bare
    commas = re.search(r"[0#?](,+)(?:\.[0#?]*)?%?$", digits)
    drawn = re.search(r"!([0#?]+)", digits)
    power = (3 * len(commas[1]) if commas else 0) + (len(drawn[1]) if drawn else 0)
    return _Format(digits, words.strip(" ()+-,'’\xa0"), power)


def shown(value: Any, code: str) -> Any:
    """A number with what its format says of it.

    >>> shown(7.0, "000"), shown(45.0, '0"%"'), shown(4e7, "#,##0,,").hidden_power, shown(5.0, "[$€-407] 0").unit
    ('007', 0.45, 6, '€')
    """
    if not isinstance(value, int | float) or isinstance(value, bool):
        return value
    digits, unit, hidden_power = _parse_format(code)
    if "%" in digits:
        return Percentage(value)
    if unit in ("%", "％"):
        if 0 < abs(value) <= 1:
            return Unreadable(
                f"holds {value:g} with a % sign that is only drawn, so it may mean {value:g}% or {value:.0%}. "
                "Give it Excel's own percentage format, and type it again."
            )
        return Percentage(hundredth(value))
    if unit or hidden_power:
        return Marked(value, unit, hidden_power)
    if re.fullmatch("00+", digits) and float(value).is_integer():
        return f"{int(value):0{len(digits)}d}"
    return value


def runs_of(text: str, changes: Sequence[tuple[int, Font]]) -> list[tuple[str, Font]]:
    """Split a text at each position where its font changes."""
    starts = [(0, Font()), *changes]
    ends = [start for start, _ in changes] + [len(text)]
    return [
        (text[start:end], font) for (start, font), end in zip(starts, ends, strict=True)
    ]


@dataclass
class Looks:
    """Gathered in one pass over a sheet, which also holds it to the limits before any grid is built."""

    place: str
    formats: dict[int, dict[int, str]] = field(default_factory=dict)
    replaced: dict[int, dict[int, Any]] = field(default_factory=dict)
    merges: list[Merge] = field(default_factory=list)
    hidden: set[int] = field(default_factory=set)
    struck: set[tuple[int, int]] = field(default_factory=set)
    height: int = 0
    width: int = 0
    count: int = 0

    def reach(self, row: int) -> None:
        if row > _LAST_ROW:
            raise InputError(
                f"{self.place}: more rows than Excel allows. Save it again from Excel."
            )

    def add(self, row: int, column: int, style: Style, replacement: Any = None) -> None:
        """A cell that holds something."""
        self.count += 1
        if row > self.height or column >= self.width or self.count > limits.MAX_CELLS:
            self.height, self.width = max(self.height, row), max(self.width, column + 1)
            self.reach(row)
            if max(self.height * self.width, self.count) > limits.MAX_CELLS:
                raise too_many_cells(
                    f"{self.place}, filled as far as row {self.height:,} and column {self.width:,}"
                )
        if style.number_format not in ("", "General"):
            self.formats.setdefault(row, {})[column] = style.number_format
        if style.font.is_struck:
            self.struck.add((row, column))
        if replacement is not None:
            self.replace(row, column, replacement)

    def replace(self, row: int, column: int, value: Any) -> None:
        self.replaced.setdefault(row, {})[column] = value

    def add_runs(self, row: int, column: int, runs: Sequence[tuple[str, Font]]) -> None:
        """Text in several fonts. Raised and lowered digits become such characters, so that none joins a number."""
        if any(font.script for _, font in runs):
            self.replace(
                row,
                column,
                "".join(
                    text.translate(_SCRIPTS[font.script % 3]) for text, font in runs
                ),
            )
        if any(font.is_struck and text.strip() for text, font in runs):
            self.struck.add((row, column))
            if (
                len({font.is_struck for text, font in runs if re.search(r"\d", text)})
                > 1
            ):
                self.replace(
                    row,
                    column,
                    Unreadable("has some digits struck through. Delete them."),
                )

    def sheet(self, rows: Iterable[tuple[int, Sequence[Any]]], table: str) -> Sheet:
        def dressed() -> Iterator[tuple[int, list[Any]]]:
            for number, row in rows:
                cells = dict(enumerate(row[: limits.MAX_COLUMNS]))
                cells |= {
                    at: shown(cells.get(at), code)
                    for at, code in self.formats.get(number, {}).items()
                }
                cells |= self.replaced.pop(number, {})
                yield number, _in_order(cells)
            yield from (
                (number, _in_order(cells)) for number, cells in self.replaced.items()
            )

        filled = sorted(
            filled_rows(dressed(), self.place, table), key=lambda row: row[0]
        )
        return Sheet(self.place, filled, "", self.merges, self.hidden, self.struck)


def _in_order(cells: dict[int, Any]) -> list[Any]:
    return [
        cells.get(at)
        for at in range(min(max(cells, default=-1) + 1, limits.MAX_COLUMNS))
    ]
