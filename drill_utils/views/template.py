"""The Excel workbook that an analyst fills in for a new year."""

from typing import Any

import pandas as pd
from openpyxl.comments import Comment
from openpyxl.styles import Alignment, PatternFill
from openpyxl.worksheet.datavalidation import DataValidation

from drill_utils.case.limits import MAX_PROJECTS
from drill_utils.case.plan.plan import Plan, holds_flag, settings_of
from drill_utils.case.schema import (
    FACTORS,
    VOLUME_INPUTS,
    Column,
    table_columns,
)
from drill_utils.views.spreadsheets import add_sheet, new_workbook, workbook_bytes
from drill_utils.views.template_notes import COLUMNS, PLAN_KEYS, SHEETS

_PLAN_CHOICES = {
    "emv": "loss-on-failure,by-stage",
    "risk": "downside,outcome,spread",
    "record.use": "history,norway",
    "geology.analogues": "play,region,all,none",
}
_LEFT_EMPTY = ("currency", "units.oil", "units.gas")
"""Their defaults would overrule the units in the analyst's own headers."""
_QUANTITIES = (*FACTORS, *VOLUME_INPUTS, "npv")
_AS_TEXT = "@"
"""Without this format, Excel turns 007 into 7, and the well 1/3-6 into a date."""


def _offer(sheet: Any, cells: str, choices: str, *, is_strict: bool = True) -> None:
    validation = DataValidation(
        "list", formula1=choices, allow_blank=True, showErrorMessage=is_strict
    )
    validation.add(cells)
    sheet.add_data_validation(validation)


def _offer_choices(sheet: Any, cells: str, column: Column) -> None:
    """Give a column its drop-down, if it has a few usual values."""
    if column.name == "quantity":  # Too long a list to be written in the rule itself.
        _offer(sheet, cells, f"guide!$D$2:$D${len(_QUANTITIES) + 1}", is_strict=False)
    elif column.holds == "choice":
        choices = dict.fromkeys(column.choices.values())
        words = ",".join(choice for choice in choices if choice != "predicted")
        _offer(sheet, cells, f'"{words}"', is_strict=column.name != "factor")
    elif column.holds == "flag":
        words = "yes,no" if column.name == "mandatory" else "1,0"
        _offer(sheet, cells, f'"{words}"', is_strict=False)


def _add_table(workbook: Any, name: str, columns: tuple[Column, ...]) -> None:
    # No header names a unit, so that the plan's units are the only ones.
    headers = [column.name for column in columns]
    sheet = add_sheet(workbook, name, pd.DataFrame(columns=headers))
    for head, column in zip(sheet[1], columns, strict=True):
        letter = head.column_letter
        least_width = 18 if column.holds in ("text", "choice") else 11
        sheet.column_dimensions[letter].width = max(len(head.value) + 4, least_width)
        head.alignment = Alignment(horizontal="center")
        if not column.required:
            head.fill = PatternFill("solid", fgColor="7F9DB9")
        if column.name in COLUMNS and name != "correlation":
            head.comment = Comment(COLUMNS[column.name], "drill", height=110, width=300)
        if column.holds == "text":
            sheet.column_dimensions[letter].number_format = _AS_TEXT
        _offer_choices(sheet, f"{letter}2:{letter}{MAX_PROJECTS + 1}", column)


def _add_guide(workbook: Any) -> None:
    rows = pd.DataFrame(SHEETS.items(), columns=["Sheet", "What goes in it"])
    guide = add_sheet(workbook, "guide", rows, widest=120)
    for row, quantity in enumerate(("Quantities", *_QUANTITIES), 1):
        guide.cell(row, 4, quantity)
    guide.column_dimensions["D"].hidden = True


def _as_typed(value: Any) -> Any:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        return "; ".join(value)
    return value


def _add_plan(workbook: Any) -> None:
    defaults = settings_of(Plan(risk="downside")) | dict.fromkeys(_LEFT_EMPTY)
    rows = [
        (key, _as_typed(defaults.get(key)), note) for key, note in PLAN_KEYS.items()
    ]
    table = pd.DataFrame(rows, columns=["key", "value", "note"])
    sheet = add_sheet(workbook, "plan", table, widest=120)
    for row, key in enumerate(PLAN_KEYS, 2):
        if key in ("include", "exclude", "ignore") or key.startswith("rows."):
            sheet.cell(row, 2).number_format = _AS_TEXT
        elif key in _PLAN_CHOICES:
            _offer(sheet, f"B{row}", f'"{_PLAN_CHOICES[key]}"')
        elif holds_flag(key):
            _offer(sheet, f"B{row}", '"yes,no"')


def template() -> bytes:
    """Make the empty workbook, as the content of an .xlsx file."""
    workbook = new_workbook()
    _add_guide(workbook)
    _add_plan(workbook)
    for name, columns in table_columns().items():
        if name in SHEETS and name != "plan":
            _add_table(workbook, name, columns)
    return workbook_bytes(workbook)
