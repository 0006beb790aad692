"""Excel's .xlsx and .xlsm.

Calamine reads the values. It tells nothing of formatting, errors or formulas.
"""

from collections.abc import Iterable, Sequence
from functools import cached_property, lru_cache
from typing import Any
from xml.etree.ElementTree import Element

from drill_utils.case.reading.sheets import Merge
from drill_utils.case.reading.workbooks.formatting import (
    NEVER_CALCULATED,
    Font,
    Formatting,
    Style,
    error_cell,
)
from drill_utils.case.reading.workbooks.number_formats import BUILT_IN_FORMATS
from drill_utils.case.reading.workbooks.package import Package, attributes, local

_ON = ("1", "true")
_SCRIPTS = {"superscript": 1, "subscript": 2}


@lru_cache(maxsize=1024)
def _column(letters: str) -> int:
    number = 0
    for letter in letters[:8].upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1


def _position(reference: str) -> tuple[int, int]:
    letters = reference.rstrip("0123456789")
    return int(reference[len(letters) :]), _column(letters)


def _font(element: Element | None) -> Font:
    if element is None:
        return Font()
    parts = {local(part.tag): part.get("val", "1") for part in element}
    script = _SCRIPTS.get(parts.get("vertAlign", ""), 0)
    return Font(parts.get("strike") in _ON, script, parts.get("b") in _ON)


def _indent(style: Element) -> float:
    alignment = style.find("{*}alignment")
    if alignment is None:
        return 0
    return float(alignment.get("indent", 0))


def _runs(text: Element) -> list[tuple[str, Font]]:
    runs = []
    for part in text:
        if local(part.tag) == "t":
            runs.append((part.text or "", Font()))
        elif local(part.tag) == "r":
            runs.append((part.findtext("{*}t", ""), _font(part.find("{*}rPr"))))
    return runs


class Xlsx:
    """A workbook whose parts are XML."""

    def __init__(self, package: Package) -> None:
        self._package = package
        self._parts: dict[str, str] = {}
        self.hidden: set[str] = set()
        book = package.tree(package.book)
        for sheet in map(attributes, book.iterfind("{*}sheets/*")):
            link = package.links.get(sheet.get("id", ""))
            if link and link.kind != "chartsheet":
                self._parts[sheet["name"]] = link.part
            if sheet.get("state", "visible") != "visible":
                self.hidden.add(sheet["name"])
        self.titles = list(self._parts)
        if not self.titles:
            raise ValueError("it has no sheet")
        # Scripts store 0 for each formula and ask Excel to calculate on opening,
        # which Excel's own saving does not.
        calculation = book.find("{*}calcPr")
        self._awaits_calculation = (
            calculation is not None and calculation.get("fullCalcOnLoad") in _ON
        )

    @cached_property
    def _styles(self) -> list[Style]:
        styles = self._package.tree(self._package.part_of("styles"))
        own = {
            int(f.attrib["numFmtId"]): f.get("formatCode", "")
            for f in styles.iterfind("{*}numFmts/*")
        }
        formats = BUILT_IN_FORMATS | own
        fonts = dict(enumerate(map(_font, styles.iterfind("{*}fonts/*"))))
        return [
            Style(
                formats.get(int(style.get("numFmtId", 0)), ""),
                fonts.get(int(style.get("fontId", 0)), Font()),
                _indent(style),
            )
            for style in styles.iterfind("{*}cellXfs/*")
        ]

    @cached_property
    def _rich_texts(self) -> dict[str, list[tuple[str, Font]]]:
        texts, count = {}, 0
        for _, element in self._package.stream(self._package.part_of("sharedStrings")):
            if local(element.tag) == "si":
                if any(font.is_struck or font.script for _, font in _runs(element)):
                    texts[str(count)] = _runs(element)
                count += 1
                element.clear()
        return texts

    def _add_cell(
        self, cell: Element, row: int, column: int, formatting: Formatting
    ) -> None:
        parts = {local(part.tag): part for part in cell}
        kind, number = cell.get("t", "n"), int(cell.get("s", 0))
        stored = parts["v"].text if "v" in parts else None
        style = self._styles[number] if number < len(self._styles) else Style()
        formatting.add(row, column, style)
        if kind == "e":
            formatting.replace(row, column, error_cell(stored))
        elif "f" in parts:
            # A formula whose result is "" has the type "str", and is simply empty.
            is_missing = not stored and kind != "str"
            is_filler = self._awaits_calculation and stored in (None, "0", "0.0")
            if is_missing or is_filler:
                formatting.replace(row, column, NEVER_CALCULATED)
        elif "is" in parts:
            formatting.add_runs(row, column, _runs(parts["is"]))
        elif kind == "s" and stored in self._rich_texts:
            formatting.add_runs(row, column, self._rich_texts[stored])

    def read(
        self, title: str, formatting: Formatting
    ) -> Iterable[tuple[int, Sequence[Any]]]:
        """Return a sheet's numbered rows, and add its formatting."""
        row = 0
        for _, element in self._package.stream(self._parts[title]):
            tag = local(element.tag)
            if tag == "row":
                row, column = int(element.get("r", row + 1)), -1
                if element.get("hidden") in _ON or element.get("ht") == "0":
                    formatting.hidden_rows.add(row)
                for cell in element:
                    at, column = row, column + 1
                    if "r" in cell.attrib:
                        at, column = _position(cell.attrib["r"])
                    if len(cell):
                        self._add_cell(cell, at, column, formatting)
                formatting.check_row(row)
                element.clear()
            elif tag == "col":
                if element.get("hidden") in _ON or element.get("width") == "0":
                    first, last = (int(element.get(end, 0)) for end in ("min", "max"))
                    formatting.hide_columns(first - 1, last - 1)
            elif tag == "mergeCell":
                corners = element.attrib["ref"].replace("$", "").split(":")
                formatting.merges.append(
                    Merge(*_position(corners[0]), *_position(corners[-1]))
                )
        return self._package.values(title) if formatting.count else ()
