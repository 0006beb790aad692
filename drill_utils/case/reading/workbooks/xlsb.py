"""Excel's binary .xlsb. Calamine reads the values; the looks come from the records of [MS-XLSB]."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from struct import iter_unpack, unpack_from
from typing import Any

from drill_utils.case.reading.sheets import Merge
from drill_utils.case.reading.workbooks.looks import (
    BUILT_IN_FORMATS,
    ERROR_CODES,
    Font,
    Looks,
    Style,
    error_cell,
    runs_of,
)
from drill_utils.case.reading.workbooks.package import Package

_ROW, _SHARED_TEXT_CELL, _SHARED_TEXT, _FONT, _FORMAT, _STYLE, _RICH_CELL = (
    0,
    7,
    19,
    43,
    44,
    47,
    62,
)
_SHEET, _MERGE, _CELL_STYLES = 156, 176, 617
_FILLED_CELLS, _ERROR_CELLS = (*range(2, 12), _RICH_CELL), (3, 11)


def _records(content: bytes) -> Iterator[tuple[int, bytes]]:
    at = 0

    def number() -> int:
        nonlocal at
        value = 0
        for shift in (0, 7, 14, 21):
            value |= (content[at] & 0x7F) << shift
            at += 1
            if content[at - 1] < 0x80:
                break
        return value

    while at < len(content):
        kind, size = number(), number()
        yield kind, content[at : at + size]
        at += size


def _text(record: bytes, at: int) -> tuple[str, int]:
    """The text at a position, and the position after it."""
    end = at + 4 + 2 * max(unpack_from("<i", record, at)[0], 0)
    return record[at + 4 : end].decode("utf-16-le", errors="replace"), end


class Xlsb:
    def __init__(self, package: Package) -> None:
        self._package = package
        targets = package.targets("xl/workbook.bin")
        self._parts = {}
        for kind, record in _records(package.read("xl/workbook.bin")):
            if kind == _SHEET:
                link, end = _text(record, 8)
                if "worksheets" in targets.get(link, ""):
                    self._parts[_text(record, end)[0]] = targets[link]
        self.titles = list(self._parts)
        self._fonts: list[Font] = []
        self._styles: list[Style] = []
        formats = dict(BUILT_IN_FORMATS)
        for kind, record in _records(package.read("xl/styles.bin")):
            if kind == _FORMAT:
                formats[unpack_from("<H", record)[0]] = _text(record, 2)[0]
            elif kind == _FONT:
                self._fonts.append(Font(bool(record[2] & 0x08), record[6]))
            elif kind == _CELL_STYLES:
                self._styles.clear()  # Those before it are named styles.
            elif kind == _STYLE:
                number_format, font = unpack_from("<HH", record, 2)
                self._styles.append(
                    Style(formats.get(number_format, ""), self._font(font))
                )

    def _font(self, number: int) -> Font:
        return self._fonts[number] if number < len(self._fonts) else Font()

    def _runs(self, record: bytes) -> list[tuple[str, Font]]:
        text, end = _text(record, 1)
        count = unpack_from("<I", record, end)[0] if record[0] & 1 else 0
        changes = iter_unpack("<HH", record[end + 4 : end + 4 + 4 * count])
        return runs_of(text, [(start, self._font(font)) for start, font in changes])

    @cached_property
    def _rich_texts(self) -> dict[int, list[tuple[str, Font]]]:
        texts = (
            record
            for kind, record in _records(self._package.read("xl/sharedStrings.bin"))
            if kind == _SHARED_TEXT
        )
        return {
            number: self._runs(record)
            for number, record in enumerate(texts)
            if record[0] & 1
        }

    def read(self, title: str, looks: Looks) -> Iterable[tuple[int, Sequence[Any]]]:
        row = 0
        for kind, record in _records(self._package.read(self._parts[title])):
            if kind == _ROW:
                row = unpack_from("<I", record)[0] + 1
                if record[11] & 0x10:
                    looks.hidden.add(row)
            elif kind in _FILLED_CELLS:
                column, number = unpack_from("<IH", record)
                looks.add(
                    row,
                    column,
                    self._styles[number] if number < len(self._styles) else Style(),
                )
                if kind in _ERROR_CELLS:
                    looks.replace(row, column, error_cell(ERROR_CODES.get(record[8])))
                elif kind == _RICH_CELL:
                    looks.replace(row, column, _text(record, 9)[0])
                    looks.add_runs(row, column, self._runs(record[8:]))
                elif kind == _SHARED_TEXT_CELL:
                    looks.add_runs(
                        row,
                        column,
                        self._rich_texts.get(unpack_from("<I", record, 8)[0], ()),
                    )
            elif kind == _MERGE:
                top, bottom, left, right = unpack_from("<4I", record)
                looks.merges.append(Merge(top + 1, left, bottom + 1, right))
        return self._package.values(title) if looks.count else ()
