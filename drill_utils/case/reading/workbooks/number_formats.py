"""What a number's format says of it: a percentage, a unit, or a hidden scale."""

import operator
import re
from collections.abc import Sequence
from functools import lru_cache
from statistics import median_low
from typing import Any, NamedTuple

from drill_utils.case.reading.cells import Marked, Percentage, Unreadable, hundredth
from drill_utils.case.reading.sheets import Row
from drill_utils.case.units.money import CURRENCY

BUILT_IN_FORMATS = {9: "0%", 10: "0.00%"}
_LONGEST_CODE = 255
_PART = re.compile(
    r"""
      "(?P<quoted>[^"]*)"
    | [\\!](?P<escaped>.)
    | \[\$(?P<currency>[^\]-]*)[^\]]*\]
    | \[\s*(?P<relation><>|[<>]=?|=)
      \s*(?P<bound>[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*\]
    | \[[^\]]*\]    # a colour or a locale
    | [_*].         # padding
    | (?P<bare>general|G/通用格式|e[-+]|.)
    """,
    re.IGNORECASE | re.VERBOSE,
)
_RELATIONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}
_SIGN = re.compile(rf"(?<![a-z])({CURRENCY})", re.IGNORECASE)
_DRAWN_POINT = "!"
_MILLIONS = 6


class Abbreviated(Marked):
    """A number whose format picks a suffix by its size, as in $950, $1.5K or $32M."""


class _Section(NamedTuple):
    """One of the parts of a format that semicolons divide."""

    digits: str
    unit: str
    hidden_power: int
    relation: str = ""
    bound: float = 0.0

    @property
    def shows_number(self) -> bool:
        """Whether it shows the number, and not only a word such as "n/a"."""
        return re.search("[0#?a-zA-Z]", self.digits) is not None

    def admits(self, value: float) -> bool:
        """Say whether the value meets this section's condition, if it has one."""
        return not self.relation or _RELATIONS[self.relation](value, self.bound)


def _hidden_power(digits: str) -> int:
    """Count the digits that are cut off: three for each comma at the end."""
    power = 0
    if commas := re.search(r"[0#?](,+)(?:\.[0#?]*)?%?$", digits):
        power += 3 * len(commas[1])
    if drawn := re.search(rf"{_DRAWN_POINT}([0#?]+)", digits):
        power += len(drawn[1])
    return power


def _section(parts: Sequence[re.Match[str]]) -> _Section:
    digits, words, relation, bound = "", "", "", 0.0
    for part in parts:
        literal = part["quoted"] or part["escaped"] or part["currency"] or ""
        bare = part["bare"] or ""
        if part["relation"]:
            relation, bound = part["relation"], float(part["bound"])
        elif literal == "." and digits:  # As in the Chinese format for 万.
            digits += _DRAWN_POINT
        elif len(bare) > 1 or (bare and bare in "0#?.,%@/"):
            digits += bare
        else:
            words += literal + bare
    unit = words.strip(" ()+-,'’\xa0")
    return _Section(digits, unit, _hidden_power(digits), relation, bound)


@lru_cache(maxsize=1024)
def _sections(code: str) -> tuple[_Section, ...]:
    """Parse a format into the sections that say what its numbers are."""
    divided: list[list[re.Match[str]]] = [[]]
    for part in _PART.finditer(code[:_LONGEST_CODE]):
        if part["bare"] == ";":
            divided.append([])
        else:
            divided[-1].append(part)
    sections = [_section(parts) for parts in divided]
    if not any(section.relation for section in sections):
        del sections[1:]  # The others only show negative numbers, zero and text.
    return tuple(section for section in sections if section.shows_number)


def _abbreviated(
    value: float, section: _Section, sections: Sequence[_Section]
) -> Abbreviated:
    plainest = min(sections, key=lambda each: each.hidden_power)
    unit = plainest.unit
    if plainest.hidden_power:
        sign = _SIGN.search(unit)
        unit = sign[1] if sign else ""
    return Abbreviated(value, unit, section.hidden_power)


def shown(value: Any, code: str) -> Any:
    """Return a cell's value, marked with what its format says of it.

    >>> shown(7.0, "000"), shown(45.0, '0"%"'), shown(5.0, "[$€-407] 0").unit
    ('007', 0.45, '€')
    >>> shown(4e7, "#,##0,,").hidden_power, shown(32.0, '[>=1000]0,"K";0').hidden_power
    (6, 0)
    """
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    sections = _sections(code)
    if not is_number or not sections:
        return value
    section = next((each for each in sections if each.admits(value)), sections[-1])
    if "%" in section.digits:
        return Percentage(value)
    if section.unit in ("%", "％"):
        if 0 < abs(value) <= 1:
            return Unreadable(
                f"holds {value:g} with a % sign that is only drawn, so it may mean "
                f"{value:g}% or {value:.0%}. Give it Excel's own percentage format, "
                "and type it again."
            )
        return Percentage(hundredth(value))
    if len({each.hidden_power for each in sections}) > 1:
        return _abbreviated(value, section, sections)
    if section.unit or section.hidden_power:
        return Marked(value, section.unit, section.hidden_power)
    if re.fullmatch("00+", section.digits) and float(value).is_integer():
        return f"{int(value):0{len(section.digits)}d}"
    return value


def settle_abbreviations(rows: Sequence[Row]) -> None:
    """Give all of a sheet's abbreviated numbers one scale.

    The suffix only shortens the number held, so that number stands. But a sheet that
    shows most of them in millions may be headed ($MM) for what it shows. They are then
    marked as shown in millions, and their headers decide.
    """
    found = [
        (cells, position)
        for _, cells in rows
        for position, cell in enumerate(cells)
        if isinstance(cell, Abbreviated)
    ]
    powers = [cells[at].hidden_power for cells, at in found if cells[at]]
    power = _MILLIONS if median_low(powers or [0]) >= _MILLIONS else 0
    for cells, at in found:
        if cells[at].unit or power:
            cells[at] = Marked(cells[at], cells[at].unit, power)
        else:
            cells[at] = float(cells[at])
