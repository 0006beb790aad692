"""Writing formatted workbooks in which text stays text."""

import io
import math
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import pandas as pd
from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Alignment, Font, PatternFill

from drill_utils.views._page import decimals_for

_WIDEST = 60


def new_workbook() -> Workbook:
    workbook = Workbook()
    workbook.remove(workbook.active)
    return workbook


def workbook_bytes(workbook: Workbook) -> bytes:
    content = io.BytesIO()
    workbook.save(content)
    return content.getvalue()


def _put(sheet: Any, row: int, column: int, value: Any) -> Any:
    value = value.item() if isinstance(value, np.generic) else value
    if value is None or value == "" or (isinstance(value, float) and not math.isfinite(value)):
        return sheet.cell(row, column)
    if not isinstance(value, str):
        return sheet.cell(row, column, value)
    cell = sheet.cell(row, column, ILLEGAL_CHARACTERS_RE.sub(" ", value))
    # Otherwise =1+1 would be stored as a formula, or become one when edited.
    cell.data_type, cell.quotePrefix = "s", value[0] in "=+-@"
    return cell


def _width(text: str) -> int:
    return len(text) + sum(ord(character) > 0x2E80 for character in text)


def add_sheet(
    workbook: Workbook,
    title: str,
    frame: pd.DataFrame,
    headers: Mapping[str, str] | None = None,
    *,
    percent: Collection[str] = (),
    rounded: bool = True,
) -> Any:
    """Numbers keep all their digits; `rounded` only sets how many show."""
    sheet = workbook.create_sheet(title)
    for column, (name, header) in enumerate((headers or {name: name for name in frame}).items(), 1):
        values, style = frame[name], "General"
        if name in percent:
            style = "0.0%"
        elif rounded and values.dtype.kind == "f":
            style = "#,##0" + f".{'0' * decimals_for(values)}".rstrip(".")
        longest = max((_width(value) for value in values if isinstance(value, str)), default=0)
        head = _put(sheet, 1, column, header)
        head.font, head.fill = Font(bold=True, color="FFFFFF"), PatternFill("solid", fgColor="1F4E79")
        head.alignment = Alignment(wrap_text=True, vertical="center", horizontal="left" if longest else "right")
        sheet.column_dimensions[head.column_letter].width = min(max(longest, min(_width(header), 18), 9), _WIDEST) + 3
        for row, value in enumerate(values, 2):
            cell = _put(sheet, row, column, ("yes" if value else "no") if values.dtype == bool else value)
            if style != "General":
                cell.number_format = style
            if longest > _WIDEST:
                cell.alignment = Alignment(wrap_text=True, vertical="top", horizontal="left")
    sheet.freeze_panes = "B2"
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    return sheet
