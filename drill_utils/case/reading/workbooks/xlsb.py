"""Excel's binary .xlsb.

Calamine reads the values. The formatting comes from the records of [MS-XLSB].
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from struct import iter_unpack, unpack_from
from typing import Any

from drill_utils.case.reading.sheets import Merge
from drill_utils.case.reading.workbooks.formatting import (
    ERROR_CODES,
    Font,
    Formatting,
    Style,
    error_cell,
    runs_of,
)
from drill_utils.case.reading.workbooks.number_formats import BUILT_IN_FORMATS
from drill_utils.case.reading.workbooks.package import Package

_ROW = 0
_SHARED_TEXT_CELL = 7
_SHARED_TEXT = 19
_FONT = 43
_FORMAT = 44
_STYLE = 47
_COLUMNS = 60
_RICH_CELL = 62
_SHEET = 156
_MERGE = 176
_CELL_STYLES = 617
_BOLD = 700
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
    """Return the text at a position, and the position after it."""
    end = at + 4 + 2 * max(unpack_from("<i", record, at)[0], 0)
    return record[at + 4 : end].decode("utf-16-le", errors="replace"), end


class Xlsb:
    """A workbook whose parts are binary records."""

    def __init__(self, package: Package) -> None:
        self._package = package
        self._parts: dict[str, str] = {}
        self.hidden: set[str] = set()
        for kind, record in _records(package.read(package.book)):
            if kind == _SHEET:
                key, end = _text(record, 8)
                title, link = _text(record, end)[0], package.links.get(key)
                if link and link.kind == "worksheet":
                    self._parts[title] = link.part
                if record[0]:  # 1 is hidden, and 2 very hidden.
                    self.hidden.add(title)
        self.titles = list(self._parts)
        self._fonts: list[Font] = []
        self._styles: list[Style] = []
        formats = dict(BUILT_IN_FORMATS)
        for kind, record in _records(package.read(package.part_of("styles"))):
            if kind == _FORMAT:
                formats[unpack_from("<H", record)[0]] = _text(record, 2)[0]
            elif kind == _FONT:
                flags, weight, script = unpack_from("<HHB", record, 2)
                self._fonts.append(Font(bool(flags & 0x08), script, weight >= _BOLD))
            elif kind == _CELL_STYLES:
                self._styles.clear()  # Those before it are named styles.
            elif kind == _STYLE:
                number_format, font = unpack_from("<HH", record, 2)
                code, indent = formats.get(number_format, ""), record[11]
                self._styles.append(Style(code, self._font(font), indent))

    def _font(self, number: int) -> Font:
        return self._fonts[number] if number < len(self._fonts) else Font()

    def _runs(self, record: bytes) -> list[tuple[str, Font]]:
        text, end = _text(record, 1)
        count = unpack_from("<I", record, end)[0] if record[0] & 1 else 0
        changes = iter_unpack("<HH", record[end + 4 : end + 4 + 4 * count])
        return runs_of(text, [(start, self._font(font)) for start, font in changes])

    @cached_property
    def _rich_texts(self) -> dict[int, list[tuple[str, Font]]]:
        part = self._package.read(self._package.part_of("sharedStrings"))
        texts = (record for kind, record in _records(part) if kind == _SHARED_TEXT)
        return {
            number: self._runs(record)
            for number, record in enumerate(texts)
            if record[0] & 1
        }

    def read(
        self, title: str, formatting: Formatting
    ) -> Iterable[tuple[int, Sequence[Any]]]:
        """Return a sheet's numbered rows, and add its formatting."""
        row = 0
        for kind, record in _records(self._package.read(self._parts[title])):
            if kind == _ROW:
                row = unpack_from("<I", record)[0] + 1
                if record[11] & 0x10:
                    formatting.hidden_rows.add(row)
            elif kind in _FILLED_CELLS:
                column, number = unpack_from("<IH", record)
                style = self._styles[number] if number < len(self._styles) else Style()
                formatting.add(row, column, style)
                if kind in _ERROR_CELLS:
                    formatting.replace(
                        row, column, error_cell(ERROR_CODES.get(record[8]))
                    )
                elif kind == _RICH_CELL:
                    formatting.replace(row, column, _text(record, 9)[0])
                    formatting.add_runs(row, column, self._runs(record[8:]))
                elif kind == _SHARED_TEXT_CELL:
                    text = unpack_from("<I", record, 8)[0]
                    formatting.add_runs(row, column, self._rich_texts.get(text, ()))
            elif kind == _COLUMNS:
                first, last, width, _, flags = unpack_from("<4IH", record)
                if flags & 1 or width == 0:
                    formatting.hide_columns(first, last)
            elif kind == _MERGE:
                top, bottom, left, right = unpack_from("<4I", record)
                formatting.merges.append(Merge(top + 1, left, bottom + 1, right))
        return self._package.values(title) if formatting.count else ()
