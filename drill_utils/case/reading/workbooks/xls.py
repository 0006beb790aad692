"""The .xls of Excel 97 to 2003, and WPS's .et.

Of the libraries, xlrd alone tells their formatting.
"""

import io
from collections.abc import Iterable, Sequence
from typing import Any

import xlrd

from drill_utils.case.reading.sheets import Merge
from drill_utils.case.reading.workbooks.formatting import (
    ERROR_CODES,
    Font,
    Formatting,
    Style,
    error_cell,
    runs_of,
)

_UNSIGNED = {
    code: "" for code in xlrd.formatting.std_format_strings.values() if "$" in code
}
"""Built-in money formats show each computer's own sign, though xlrd says $."""


class Xls:
    """A workbook in Excel's old binary format."""

    def __init__(self, content: bytes) -> None:
        self._book = book = xlrd.open_workbook(
            file_contents=content,
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
            logfile=io.StringIO(),
        )
        self.titles = book.sheet_names()
        self.hidden = {title for title in self.titles if self._is_hidden(title)}
        self._fonts = {
            at: Font(bool(font.struck_out), font.escapement, font.weight >= 700)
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
                style.alignment.indent_level,
            )
            for style in book.xf_list
        ]

    def _is_hidden(self, title: str) -> bool:
        if len(self.titles) == 1:
            return False
        visibility = self._book.sheet_by_name(title).visibility
        self._book.unload_sheet(title)
        return bool(visibility)

    def read(
        self, title: str, formatting: Formatting
    ) -> Iterable[tuple[int, Sequence[Any]]]:
        """Return a sheet's numbered rows, and add its formatting."""
        sheet = self._book.sheet_by_name(title)
        for column, about in sheet.colinfo_map.items():
            if about.hidden or about.width == 0:
                formatting.hide_columns(column, column)
        formatting.hidden_rows.update(
            row + 1 for row, about in sheet.rowinfo_map.items() if about.hidden
        )
        formatting.merges += [
            Merge(top + 1, left, below, beyond - 1)
            for top, below, left, beyond in sheet.merged_cells
        ]
        for row in range(sheet.nrows):
            values = list(sheet.row_values(row))
            for column, kind in enumerate(sheet.row_types(row)):
                if kind in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                    continue
                formatting.add(
                    row + 1, column, self._styles[sheet.cell_xf_index(row, column)]
                )
                if kind == xlrd.XL_CELL_ERROR:
                    values[column] = error_cell(ERROR_CODES.get(values[column]))
                elif kind == xlrd.XL_CELL_DATE:
                    values[column] = xlrd.xldate_as_datetime(
                        values[column], self._book.datemode
                    )
                elif kind == xlrd.XL_CELL_BOOLEAN:
                    values[column] = bool(values[column])
                elif changes := sheet.rich_text_runlist_map.get((row, column)):
                    fonts = [
                        (start, self._fonts.get(font, Font()))
                        for start, font in changes
                    ]
                    formatting.add_runs(row + 1, column, runs_of(values[column], fonts))
            yield row + 1, values
        self._book.unload_sheet(title)
