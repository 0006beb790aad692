"""The one reader: from a grid of cells to typed records, with every fault noted."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from drill_utils.case.findings import Findings, fold, suggestion
from drill_utils.case.reading.cells import (
    Percentage,
    decimal_mark,
    hundredth,
    is_blank,
    read_flag,
    read_number,
    read_text,
)
from drill_utils.case.reading.headers import Heading, column_named, find_header
from drill_utils.case.reading.sheets import Sheet
from drill_utils.case.schema import Column
from drill_utils.words import listing

_TOTALS = {"total", "totals", "sum", "grandtotal", "合计", "总计", "小计", "汇总", "共计"}
_REMARK = re.compile(r"#|(notes?|source|注|备注|说明|数据来源)\s*[:：]", re.IGNORECASE)
_UNITS = {"", "unit", "units", "单位"}
_FIGURES = re.compile(r"[-+ ]*\d[\d.,% ]*")
_TEXTUAL = ("text", "choice")


@dataclass
class Record:
    """One row. A value is None where its cell is empty, and also where it is `faulty`."""

    table: "Table"
    number: int
    values: dict[str, Any] = field(default_factory=dict)
    faulty: set[str] = field(default_factory=set)

    def __getitem__(self, column: str) -> Any:
        return self.values.get(column)

    def place(self, column: str) -> str:
        return f"{self.table.place}, row {self.number}, column '{self.table.header(column)}'"

    def is_empty(self, column: str) -> bool:
        return self[column] is None and column not in self.faulty


@dataclass
class Table:
    place: str
    headings: dict[str, Heading] = field(default_factory=dict)
    records: list[Record] = field(default_factory=list)
    mark: str | None = "."
    complete: bool = True
    """False where a required column is missing, so that checks across rows would mislead."""

    def header(self, column: str) -> str:
        return self.headings[column].text if column in self.headings else column


def _read_cell(cell: Any, column: Column, mark: str | None) -> Any:
    if column.holds == "raw":
        return cell
    if column.holds == "text":
        return read_text(cell)
    if column.holds == "choice":
        choice = column_named(read_text(cell), dict(column.choices))
        if choice is None:
            options = list(dict.fromkeys(column.choices.values()))
            hint = suggestion(str(cell), options)
            raise ValueError(f"'{cell}' is not known.{hint} Write one of: {listing(options, 30)}.")
        return choice
    if column.holds == "flag":
        return read_flag(cell, mark, any_positive=column.name == "mandatory")
    value = read_number(cell, mark)
    if column.holds == "whole" and not value.is_integer():
        raise ValueError(f"{cell} is not a whole number. Write a whole number.")
    if value < column.lowest:
        raise ValueError(f"{cell} is below {column.lowest:g}. Write {column.lowest:g} or more.")
    if value > column.highest:
        raise ValueError(f"{cell} is above {column.highest:g}. Write {column.highest:g} or less.")
    return value


def _is_total(cells: list[Any], table: Table, columns: Sequence[Column]) -> bool:
    label = next(cell for cell in cells if cell is not None)
    if not isinstance(label, str) or fold(label) not in _TOTALS:
        return False
    # A project that is really called Total has its other words filled in.
    worded = [c for c in columns if c.required and c.holds in _TEXTUAL and c.name in table.headings]
    return sum(not is_blank(cells[table.headings[column.name].position]) for column in worded) <= 1


def _is_units(cells: list[Any], table: Table, columns: Sequence[Column]) -> bool:
    """A row under the header that names nothing and holds words only."""
    naming = table.headings.get(columns[0].name)
    is_unnamed = naming is not None and (cells[naming.position] is None or fold(str(cells[naming.position])) in _UNITS)
    return is_unnamed and all(
        cell is None or (isinstance(cell, str) and not _FIGURES.fullmatch(cell)) for cell in cells
    )


def _data_rows(
    sheet: Sheet, start: int, table: Table, columns: Sequence[Column], findings: Findings
) -> list[tuple[int, list[Any]]]:
    header = sheet.rows[start][1]
    width = max(position for position, cell in enumerate(header) if cell is not None) + 1
    rows, short = [], []
    for number, cells in sheet.rows[start + 1 :]:
        place = f"{sheet.place}, row {number}"
        filled = [cell for cell in cells if cell is not None]
        padded = cells + [None] * (width - len(cells))
        if cells == header or (len(filled) == 1 and _REMARK.match(str(filled[0]))):
            continue
        if _is_total(padded, table, columns):
            findings.note(place, "skipped as a row of totals.")
        elif number == sheet.rows[start + 1][0] and _is_units(padded, table, columns):
            findings.note(place, f"skipped as a row of units ({listing(filled)}). No number is converted.")
        elif sheet.separator and any(cell is not None for cell in cells[len(header) :]):
            findings.error(
                place,
                f"has more cells than the header. Put quotation marks round any value that holds "
                f"'{sheet.separator}', or give the extra column a header.",
            )
        elif any(padded[heading.position] is not None for heading in table.headings.values()):
            short += [number] if sheet.separator and len(cells) < width else []
            rows.append((number, padded))
    if short:
        findings.note(f"{sheet.place}, row {listing(short)}", "shorter than the header; the rest is empty.")
    return rows


def settle_chances(records: Sequence[Record], column: str, findings: Findings) -> None:
    """Bring one column of chances to fractions, by its header and all its values together."""
    filled = [record for record in records if record[column] is not None]
    if not filled:
        return
    table = filled[0].table
    in_percent = table.headings[column].in_percent
    bare = [record for record in filled if not isinstance(record[column], Percentage)]
    large = [record for record in bare if 1 < record[column] <= 100]
    small = [record for record in bare if 0 < record[column] < 1]
    for record in large if small or not in_percent else ():
        other = f" Row {small[0].number} holds the fraction {small[0][column]:g}." if small else ""
        findings.error(
            record.place(column),
            f"{record[column]:g} is a chance above 1.{other} Write every chance as a fraction (0.53) or "
            "with its sign (53%); or head the column with (%) and write percentages throughout.",
        )
        record.values[column] = None
        record.faulty.add(column)
    if in_percent and large and not small:
        for record in bare:
            if 0 <= record[column] <= 100:
                record.values[column] = hundredth(record[column])
    elif in_percent and bare and not large:
        findings.note(
            f"{table.place}, column '{table.header(column)}'",
            "headed % but its chances do not exceed 1, so they are read as fractions.",
        )
    for record in filled:
        if record[column] is not None and not 0 <= record[column] <= 1:
            shown = f"{record[column]:.0%}" if isinstance(record[column], Percentage) else f"{record[column]:.10g}"
            findings.error(
                record.place(column), f"{shown} is not a possible chance. Write one from 0 to 1 (0% to 100%)."
            )
            record.values[column] = None
            record.faulty.add(column)


def read_table(sheet: Sheet, columns: Sequence[Column], findings: Findings) -> Table:
    table = Table(sheet.place)
    if not sheet.rows:
        return table
    start, table.headings = find_header(sheet, columns, findings)
    table.complete = all(column.name in table.headings for column in columns if column.required)
    present = [(column, table.headings[column.name].position) for column in columns if column.name in table.headings]
    rows = _data_rows(sheet, start, table, columns, findings) if present else []
    numeric = [position for column, position in present if column.holds not in _TEXTUAL]
    table.mark = decimal_mark((cells[at] for _, cells in rows for at in numeric), sheet.separator)

    for number, cells in rows:
        record = Record(table, number)
        for column, position in present:
            cell = cells[position]
            try:
                if cell is not None and (column.holds in ("text", "raw") or not is_blank(cell)):
                    record.values[column.name] = _read_cell(cell, column, table.mark)
                elif column.required and not column.may_be_empty:
                    raise ValueError("is empty. Fill it in, or delete the row.")
            except ValueError as fault:
                findings.error(record.place(column.name), str(fault))
                record.faulty.add(column.name)
        table.records.append(record)
    for column, _ in present:
        if column.holds == "chance":
            settle_chances(table.records, column.name, findings)
    return table


def to_frame(records: Sequence[Record], columns: Sequence[Column]) -> pd.DataFrame:
    """Every column, present in the file or not. Empty text is "", and other empty cells are NaN."""
    series = {}
    for column in columns:
        values = [record[column.name] for record in records]
        if column.holds in _TEXTUAL:
            series[column.name] = pd.Series([value or "" for value in values], dtype=object)
        else:
            series[column.name] = pd.Series([math.nan if v is None else float(v) for v in values], dtype=float)
    return pd.DataFrame(series)
