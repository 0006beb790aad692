"""The .xls of Excel 97 to 2003, and WPS's .et. Of the libraries, xlrd alone tells their looks."""

import datetime
import io
from collections.abc import Iterable, Sequence
from typing import Any

import xlrd

from drill_utils.case.reading.sheets import Merge
from drill_utils.case.reading.workbooks.looks import (
    ERROR_CODES,
    Font,
    Looks,
    Style,
    error_cell,
    runs_of,
)

_UNSIGNED = {
    code: "" for code in xlrd.formatting.std_format_strings.values() if "$" in code
}
"""The built-in money formats show the sign of whichever computer opens them, though xlrd says $."""


class Xls:
    def __init__(self, content: bytes) -> None:
        self._book = book = xlrd.open_workbook(
            file_contents=content,
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
            logfile=io.StringIO(),
        )
        self.titles = book.sheet_names()
        self._fonts = {
            at: Font(bool(font.struck_out), font.escapement)
            for at, font in enumerate(book.font_list)
        }
        formats = {
            key: _UNSIGNED.get(known.format_str, known.format_str or "")
            for key, known in book.format_map.items()
        }
        self._styles = [
            Style(
                formats.get(style.format_key, ""),
                self._fonts.get(style.font_index, Font()),
            )
            for style in book.xf_list
        ]

    def read(self, title: str, looks: Looks) -> Iterable[tuple[int, Sequence[Any]]]:
        sheet = self._book.sheet_by_name(title)
        looks.hidden.update(
            row + 1 for row, about in sheet.rowinfo_map.items() if about.hidden
        )
        looks.merges += [
            Merge(top + 1, left, below, beyond - 1)
            for top, below, left, beyond in sheet.merged_cells
        ]
        for row in range(sheet.nrows):
            values = list(sheet.row_values(row))
            for column, kind in enumerate(sheet.row_types(row)):
                if kind in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                    continue
                looks.add(
                    row + 1, column, self._styles[sheet.cell_xf_index(row, column)]
                )
                if kind == xlrd.XL_CELL_ERROR:
                    values[column] = error_cell(ERROR_CODES.get(values[column]))
                elif kind == xlrd.XL_CELL_DATE:
                    values[column] = (
                        datetime.date.min
                    )  # No column holds dates, so which one does not matter.
                elif kind == xlrd.XL_CELL_BOOLEAN:
                    values[column] = bool(values[column])
                elif changes := sheet.rich_text_runlist_map.get((row, column)):
                    fonts = [
                        (start, self._fonts.get(font, Font()))
                        for start, font in changes
                    ]
                    looks.add_runs(row + 1, column, runs_of(values[column], fonts))
            yield row + 1, values
        self._book.unload_sheet(title)
