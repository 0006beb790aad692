"""Finding a table's header row and telling which column is which."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from drill_utils.case.findings import Findings, fold, nearest
from drill_utils.case.reading.sheets import HEADER_SEARCH_ROWS, Sheet
from drill_utils.case.schema import RESERVE_UNITS, Column, spellings
from drill_utils.words import listing

_BRACKETED = re.compile(r"[(\[【]([^)\]】]*)[)\]】]")
_UNIT_WORDS = {"万": "104", "亿": "108", "吨": "t", "立方米": "m3", "方": "m3", "元": "cny", "rmb": "cny"}
_UNIT_WORDS |= {"yuan": "cny", "tonnes": "t", "10000": "104", "1e4": "104", "1e8": "108"}


@dataclass(frozen=True)
class Heading:
    position: int
    text: str
    unit: str

    @property
    def in_percent(self) -> bool:
        return "%" in self.unit or fold(self.unit) in ("percent", "pct", "百分比")


def split_unit(header: str) -> tuple[str, str]:
    """
    >>> split_unit("成本（万元）"), split_unit("pos %"), split_unit("NPV/万元")
    (('成本', '万元'), ('pos', '%'), ('NPV', '万元'))
    """
    header = unicodedata.normalize("NFKC", header)
    unit = " ".join(_BRACKETED.findall(header))
    name = _BRACKETED.sub("", header)
    if not unit and (match := re.fullmatch(r"(.{2,}?)(?:[/,\n]\s*(.+)|(%)\s*)", name)):
        name, unit = match[1], match[2] or match[3]
    return name.strip(), unit.strip()


def column_named(header: Any, known: dict[str, str]) -> str | None:
    if header is None:
        return None
    return known.get(fold(str(header))) or known.get(fold(split_unit(str(header))[0]))


def _plain_unit(unit: str) -> str:
    unit = fold(unit)
    for word, plain in _UNIT_WORDS.items():
        unit = unit.replace(word, plain)
    return unit


def _check_units(headings: dict[str, Heading], place: str, findings: Findings) -> None:
    units = {name: heading.unit for name, heading in headings.items() if heading.unit}
    for name, expected in RESERVE_UNITS.items():
        if name in units and _plain_unit(units[name]) != _plain_unit(expected):
            findings.note(
                f"{place}, column '{headings[name].text}'",
                f"its numbers are not converted, and are taken to be in {expected}. Convert them if not.",
            )
    for one, other in (("cost", "npv"), ("inflow", "outflow")):
        if one in units and other in units and _plain_unit(units[one]) != _plain_unit(units[other]):
            findings.error(
                f"{place}, columns '{headings[one].text}' and '{headings[other].text}'",
                "their units differ. Give all money in one unit, and head both columns with it.",
            )


def find_header(sheet: Sheet, columns: Sequence[Column], findings: Findings) -> tuple[int, dict[str, Heading]]:
    """The header's index in `sheet.rows`, and the heading of each column that is present."""
    known = spellings([column.name for column in columns])
    top = sheet.rows[:HEADER_SEARCH_ROWS]
    index = max(range(len(top)), key=lambda i: len({column_named(cell, known) for cell in top[i][1]} - {None}))
    number, cells = sheet.rows[index]
    place = f"{sheet.place}, row {number}"

    headings: dict[str, Heading] = {}
    if columns[0].name == "factor" and column_named(cells[0], known) is None:
        cells = ["factor", *cells[1:]]  # A matrix's corner may hold anything.
    # Beside a column called pos, one called GPoS is merely extra.
    own_names = {fold(column.name): column.name for column in columns}
    by_own_name = {column_named(cell, own_names) for cell in cells}
    known = {spelling: name for spelling, name in known.items() if spelling in own_names or name not in by_own_name}
    unknown = []
    for position, cell in enumerate(cells):
        name = column_named(cell, known)
        if name is None:
            unknown += [] if cell is None else [str(cell)]
        elif name in headings:
            findings.error(
                f"{place}, columns '{headings[name].text}' and '{cell}'",
                f"both would be read as '{name}'. Remove or rename one.",
            )
        else:
            headings[name] = Heading(position, " ".join(str(cell).split()), split_unit(str(cell))[1])

    absent = {spelling: name for spelling, name in known.items() if name not in headings}
    misspelt = set()
    for header in unknown:
        word = fold(split_unit(header)[0])
        jumbled = next((spelling for spelling in absent if sorted(spelling) == sorted(word)), None)
        if match := nearest(word, absent, cutoff=0.8) or jumbled:
            misspelt.add(absent[match])
            findings.error(
                f"{place}, column '{header}'",
                f"nearly matches '{absent[match]}', which is missing. Rename it '{absent[match]}', "
                "or something quite different if it should be ignored.",
            )
    for column in columns:
        if column.required and column.name not in headings and column.name not in misspelt:
            findings.error(place, f"column '{column.name}' is missing. Add it to the header.")
    if unknown and not misspelt:
        findings.note(place, f"columns that are not used: {listing(unknown)}.")
    _check_units(headings, place, findings)
    return index, headings
