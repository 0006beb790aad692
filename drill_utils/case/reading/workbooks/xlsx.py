"""Excel's .xlsx and .xlsm. Calamine reads the values; it tells nothing of looks, errors or formulas."""

import re
from collections.abc import Iterable, Sequence
from functools import cached_property, lru_cache
from typing import Any
from xml.etree.ElementTree import Element

from drill_utils.case.reading.sheets import Merge
from drill_utils.case.reading.workbooks.looks import (
    BUILT_IN_FORMATS,
    NEVER_CALCULATED,
    Font,
    Looks,
    Style,
    error_cell,
)
from drill_utils.case.reading.workbooks.package import Package, attributes, local

_ON = ("1", "true")
_SCRIPTS = {"superscript": 1, "subscript": 2}


@lru_cache(maxsize=1024)
def _column(letters: str) -> int:
    return (
        sum(
            (ord(letter) - ord("A") + 1) * 26**at
            for at, letter in enumerate(reversed(letters[:8].upper()))
        )
        - 1
    )


def _position(reference: str) -> tuple[int, int]:
    letters = reference.rstrip("0123456789")
    return int(reference[len(letters) :]), _column(letters)


def _font(element: Element | None) -> Font:
    parts = {
        local(part.tag): part.get("val", "1")
        for part in (() if element is None else element)
    }
    return Font(parts.get("strike") in _ON, _SCRIPTS.get(parts.get("vertAlign", ""), 0))


def _runs(text: Element) -> list[tuple[str, Font]]:
    return [
        (part.text or "", Font())
        if local(part.tag) == "t"
        else (part.findtext("{*}t", ""), _font(part.find("{*}rPr")))
        for part in text
        if local(part.tag) in ("t", "r")
    ]


class Xlsx:
    def __init__(self, package: Package) -> None:
        self._package = package
        book, targets = (
            package.tree("xl/workbook.xml"),
            package.targets("xl/workbook.xml"),
        )
        parts = {
            s.attrib["name"]: targets.get(attributes(s).get("id", ""), "")
            for s in book.iterfind("{*}sheets/*")
        }
        self._parts = {
            title: part
            for title, part in parts.items()
            if not re.search("chartsheets|^$", part)
        }
        self.titles = list(self._parts)
        if not self.titles:
            raise ValueError("it has no sheet")
        # Scripts store 0 for each formula and ask Excel to calculate on opening, which Excel's own saving does not.
        calculation = book.find("{*}calcPr")
        self._awaits_calculation = (
            calculation is not None and calculation.get("fullCalcOnLoad") in _ON
        )

    @cached_property
    def _styles(self) -> list[Style]:
        styles = self._package.tree("xl/styles.xml")
        own = {
            int(f.attrib["numFmtId"]): f.get("formatCode", "")
            for f in styles.iterfind("{*}numFmts/*")
        }
        formats, fonts = (
            BUILT_IN_FORMATS | own,
            dict(enumerate(map(_font, styles.iterfind("{*}fonts/*")))),
        )
        return [
            Style(
                formats.get(int(style.get("numFmtId", 0)), ""),
                fonts.get(int(style.get("fontId", 0)), Font()),
            )
            for style in styles.iterfind("{*}cellXfs/*")
        ]

    @cached_property
    def _rich_texts(self) -> dict[str, list[tuple[str, Font]]]:
        texts, count = {}, 0
        for _, element in self._package.stream("xl/sharedStrings.xml"):
            if local(element.tag) == "si":
                if any(any(font) for _, font in _runs(element)):
                    texts[str(count)] = _runs(element)
                count += 1
                element.clear()
        return texts

    def _add_cell(self, cell: Element, row: int, column: int, looks: Looks) -> None:
        parts = {local(part.tag): part for part in cell}
        kind, number = cell.get("t", "n"), int(cell.get("s", 0))
        stored = parts["v"].text if "v" in parts else None
        looks.add(
            row, column, self._styles[number] if number < len(self._styles) else Style()
        )
        if kind == "e":
            looks.replace(row, column, error_cell(stored))
        elif "f" in parts:
            # A formula whose saved result is "" has the type "str", and is simply empty.
            if (not stored and kind != "str") or (
                self._awaits_calculation and stored in (None, "0", "0.0")
            ):
                looks.replace(row, column, NEVER_CALCULATED)
        elif "is" in parts:
            looks.add_runs(row, column, _runs(parts["is"]))
        elif kind == "s" and stored in self._rich_texts:
            looks.add_runs(row, column, self._rich_texts[stored])

    def read(self, title: str, looks: Looks) -> Iterable[tuple[int, Sequence[Any]]]:
        row = 0
        for _, element in self._package.stream(self._parts[title]):
            tag = local(element.tag)
            if tag == "row":
                row, column = int(element.get("r", row + 1)), -1
                if element.get("hidden") in _ON or element.get("ht") == "0":
                    looks.hidden.add(row)
                for cell in element:
                    at, column = (
                        _position(cell.attrib["r"])
                        if "r" in cell.attrib
                        else (row, column + 1)
                    )
                    if len(cell):
                        self._add_cell(cell, at, column, looks)
                looks.reach(row)
                element.clear()
            elif tag == "mergeCell":
                corners = element.attrib["ref"].replace("$", "").split(":")
                looks.merges.append(
                    Merge(*_position(corners[0]), *_position(corners[-1]))
                )
        return self._package.values(title) if looks.count else ()
