"""Writing formatted workbooks in which text stays text."""

import io
import math
from collections.abc import Collection, Mapping
from itertools import zip_longest
from typing import Any

import numpy as np
import pandas as pd
from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Alignment, Font, PatternFill

from drill_utils.views.page import decimals_for, text_width

_MOST_IN_A_CELL = 32_767
_LINE_HEIGHT = 15
_TALLEST_ROW = 400
_PRINTABLE_COLUMNS = 16


def new_workbook() -> Workbook:
    """Start a workbook with no sheets."""
    workbook = Workbook()
    workbook.remove(workbook.active)
    return workbook


def workbook_bytes(workbook: Workbook) -> bytes:
    """Give the content of a workbook's .xlsx file."""
    content = io.BytesIO()
    workbook.save(content)
    return content.getvalue()


def _put(sheet: Any, row: int, column: int, value: Any) -> Any:
    value = value.item() if isinstance(value, np.generic) else value
    if (
        value is None
        or value == ""
        or (isinstance(value, float) and not math.isfinite(value))
    ):
        return sheet.cell(row, column)
    if not isinstance(value, str):
        return sheet.cell(row, column, value)
    cell = sheet.cell(row, column, ILLEGAL_CHARACTERS_RE.sub(" ", value))
    # Otherwise =1+1 would be stored as a formula, or become one when edited.
    cell.data_type, cell.quotePrefix = "s", value[0] in "=+-@"
    return cell


def _pieces(value: Any) -> list[Any]:
    """Split a text into parts that each fit a cell, between names if it lists any."""
    pieces = []
    while isinstance(value, str):
        # Excel counts in UTF-16, in which a rare character takes two places.
        encoded = value.encode("utf-16-le")
        if len(encoded) <= 2 * _MOST_IN_A_CELL:
            break
        fits = encoded[: 2 * _MOST_IN_A_CELL].decode("utf-16-le", "ignore")
        pieces.append("".join(fits.rpartition("; ")[:2]) or fits)
        value = value[len(pieces[-1]) :]
    return [*pieces, value]


def _columns(
    frame: pd.DataFrame, headers: Mapping[str, str]
) -> list[tuple[str, str, pd.Series]]:
    """List each column's name, header and values.

    What a cell cannot hold runs on in further columns, after all the others.
    """
    columns, continued = [], []
    for name, header in headers.items():
        values = frame[name]
        if values.dtype.kind == "O":
            parts = zip_longest(*map(_pieces, values), fillvalue="")
            values, *more = [pd.Series(part, dtype=object) for part in parts] or [
                values
            ]
            continued += [
                (name, f"{header} (part {number})", part)
                for number, part in enumerate(more, 2)
            ]
        columns.append((name, header, values))
    return columns + continued


def _number_format(decimals: int) -> str:
    return "#,##0" + f".{'0' * decimals}".rstrip(".")


def _add_header(sheet: Any, column: int, header: str, alignment: Alignment) -> Any:
    head = _put(sheet, 1, column, header)
    head.font = Font("Calibri", 11, bold=True, color="FFFFFF")
    head.fill = PatternFill("solid", fgColor="1F4E79")
    head.alignment = Alignment(alignment.horizontal, indent=alignment.indent)
    return head


def _make_room(sheet: Any, row: int, text: str, widest: int) -> None:
    """Make a row tall enough for a text that wraps."""
    height = _LINE_HEIGHT * math.ceil(text_width(text) / widest)
    dimensions = sheet.row_dimensions[row]
    dimensions.height = min(max(height, dimensions.height or 0), _TALLEST_ROW)


def _set_up_printing(sheet: Any) -> None:
    sheet.print_title_rows, sheet.print_title_cols = "1:1", "A:A"
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    fits = sheet.max_column <= _PRINTABLE_COLUMNS
    sheet.sheet_properties.pageSetUpPr.fitToPage = fits


def add_sheet(
    workbook: Workbook,
    title: str,
    frame: pd.DataFrame,
    headers: Mapping[str, str] | None = None,
    *,
    percent: Collection[str] = (),
    rounded: bool = True,
    widest: int = 70,
) -> Any:
    """Add a table as a formatted sheet, and return the sheet.

    Numbers keep all their digits, and `rounded` only sets how many show. Text wraps
    at `widest` characters.
    """
    sheet = workbook.create_sheet(title)
    columns = _columns(frame, headers or {name: name for name in frame})
    widths = [
        max((text_width(v) for v in values if isinstance(v, str)), default=0)
        for *_, values in columns
    ]
    has_tall_rows = max(widths, default=0) > widest
    for column, (name, header, values) in enumerate(columns, 1):
        longest, is_number = widths[column - 1], values.dtype.kind in "if"
        decimals = None
        if rounded and values.dtype.kind == "f":
            decimals = decimals_for(values)
        alignment = Alignment(
            "right" if is_number else "left",
            "top",
            indent=int(not is_number),
            wrap_text=longest > widest,
        )
        letter = _add_header(sheet, column, header, alignment).column_letter
        width = min(max(longest, text_width(header), 8), widest)
        sheet.column_dimensions[letter].width = width + 4
        for row, value in enumerate(values, 2):
            if is_number and math.isnan(value):
                continue
            if isinstance(value, bool):
                value = "yes" if value else "no"
            cell = _put(sheet, row, column, value)
            # Aligning is slow, and numbers stand to the right anyway.
            if has_tall_rows or not is_number:
                cell.alignment = alignment
            if name in percent:
                cell.number_format = "0.0%"
            elif decimals is not None:
                # A chance of 0.6 in a column of budgets must not show as 1.
                is_small = abs(value) < 10 and value % 1
                shown = max(decimals, 3) if is_small else decimals
                cell.number_format = _number_format(shown)
            elif isinstance(value, str) and text_width(value) > widest:
                _make_room(sheet, row, value, widest)
    sheet.freeze_panes = "B2"
    _set_up_printing(sheet)
    return sheet
