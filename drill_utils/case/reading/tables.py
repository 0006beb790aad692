"""The one reader: from a grid of cells to typed records, with every fault noted."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from drill_utils.case.findings import Findings, fold, suggestion
from drill_utils.case.reading.cells import (
    Marked,
    Percentage,
    hundredth,
    is_blank,
    read_flag,
    read_number,
    read_share,
    read_text,
    read_year,
)
from drill_utils.case.reading.columns.misfits import misfits
from drill_utils.case.reading.columns.wells import share_well_costs
from drill_utils.case.reading.headers import Heading, find_header
from drill_utils.case.reading.labels import Label, Labels, is_unit, split_brackets
from drill_utils.case.reading.rows import data_rows
from drill_utils.case.reading.sheets import Row, Sheet
from drill_utils.case.schema import EITHER_FLUID, POINTS, Column
from drill_utils.case.vocabulary import INDUSTRY, INTEREST
from drill_utils.words import listing

_TEXTUAL = ("text", "choice")
SHOWN_OTHERWISE = "its format shows another number than the one that it holds. Format it as a plain number, and check it."


@dataclass
class Record:
    """One row. A value is None where its cell is empty, and also where it is `faulty`."""

    table: "Table"
    number: int
    values: dict[str, Any] = field(default_factory=dict)
    faulty: set[str] = field(default_factory=set)
    quantity: tuple[str, tuple[str, ...]] = ("", ())
    """An estimate's quantity as typed, and the remarks beside its name."""

    def __getitem__(self, column: str) -> Any:
        return self.values.get(column)

    def place(self, column: str) -> str:
        return f"{self.table.place}, row {self.number}, column '{self.table.header(column)}'"

    def is_empty(self, column: str) -> bool:
        return self[column] is None and column not in self.faulty

    def refuse(self, column: str, fault: str, findings: Findings) -> None:
        findings.error(self.place(column), fault)
        self.values[column] = None
        self.faulty.add(column)


@dataclass
class Table:
    place: str
    headings: dict[str, Heading] = field(default_factory=dict)
    records: list[Record] = field(default_factory=list)
    mark: str | None = "."
    complete: bool = True
    """False where a required column is missing, so that checks across rows would mislead."""
    unused: list[str] = field(default_factory=list)
    header_place: str = ""
    title: str = ""

    def header(self, column: str) -> str:
        return self.headings[column].text if column in self.headings else column

    def set_aside(self, column: str) -> None:
        if column in self.headings:
            self.unused.append(self.headings.pop(column).text)


def _read_choice(labels: Labels, cell: Any) -> Label:
    if label := labels(read_text(cell)):
        return label
    options = [
        name
        for name in dict.fromkeys(name for name, _ in labels.known.values())
        if name not in EITHER_FLUID
    ]
    raise ValueError(
        f"'{cell}' is not known.{suggestion(str(cell), options)} Write one of: {listing(options, 30)}."
    )


def _choices(column: Column) -> Labels:
    names = sorted(column.choices.items(), key=lambda pair: pair[0] != fold(pair[1]))
    return Labels({spelling: (name, 0) for spelling, name in names})


def read_cell(
    column: Column, mark: str | None, cell: Any, in_percent: bool = False
) -> Any:
    """Read one filled cell as its column's type. Raise ValueError if it is not."""
    if column.holds == "year":
        return read_year(cell, mark)
    if column.holds == "share":
        return read_share(cell, mark, in_percent)
    if column.holds == "raw":
        return cell
    if column.holds == "text":
        return read_text(cell)
    if column.holds == "flag":
        return read_flag(cell, mark, any_positive=column.name == "mandatory")
    value = read_number(cell, mark)
    if column.measure and isinstance(value, Percentage):
        raise ValueError(
            f"{100 * value:g}% is a percentage, where an amount is wanted. Write the amount."
        )
    if (
        not column.measure
        and column.name not in POINTS
        and isinstance(value, Marked)
        and value.hidden_power
    ):
        raise ValueError(SHOWN_OTHERWISE)
    if column.holds == "chance" and isinstance(value, Marked):
        raise ValueError(
            f"is marked '{value.unit}', which is no unit of a chance. Write a fraction or a percentage."
        )
    if column.holds == "whole" and not value.is_integer():
        raise ValueError(f"{cell} is not a whole number. Write a whole number.")
    if value < column.lowest:
        raise ValueError(
            f"{cell} is below {column.lowest:g}. Write {column.lowest:g} or more."
        )
    if value > column.highest:
        raise ValueError(
            f"{cell} is above {column.highest:g}. Write {column.highest:g} or less."
        )
    return value


def settle_chances(records: Sequence[Record], column: str, findings: Findings) -> None:
    """Bring one column of chances to fractions, by its header and all its values together."""
    filled = [record for record in records if record[column] is not None]
    if not filled:
        return
    table = filled[0].table
    heading = table.headings[column]
    in_percent = heading.in_percent or "%" in heading.context
    if "‰" in heading.text:
        findings.error(
            f"{table.place}, column '{heading.text}'",
            "is in ‰. Give chances as fractions or in %.",
        )
    bare = [record for record in filled if not isinstance(record[column], Percentage)]
    large = [record for record in bare if 1 < record[column] <= 100]
    small = [record for record in bare if 0 < record[column] < 1]
    for record in large if small or not in_percent else ():
        other = (
            f" Row {small[0].number} holds the fraction {small[0][column]:g}."
            if small
            else ""
        )
        record.refuse(
            column,
            f"{record[column]:g} is a chance above 1.{other} Write every chance as a fraction (0.53) or "
            "with its sign (53%); or head the column with (%) and write percentages throughout.",
            findings,
        )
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
            shown = (
                f"{record[column]:.0%}"
                if isinstance(record[column], Percentage)
                else f"{record[column]:.10g}"
            )
            record.refuse(
                column,
                f"{shown} is not a possible chance. Write one from 0 to 1 (0% to 100%).",
                findings,
            )


def _set_aside_other_types(
    table: Table, rows: Sequence[Row], columns: Sequence[Column]
) -> None:
    """A column headed Type may hold fluids or styles of trap, and no kind at all."""
    heading = table.headings.get("kind")
    if heading and heading.rank:
        kinds = _choices(next(column for column in columns if column.name == "kind"))
        typed = {
            str(cells[heading.position])
            for _, cells in rows
            if cells[heading.position] is not None
        }
        if typed and not any(map(kinds, typed)):
            table.headings.setdefault("fluid", heading)
            table.set_aside("kind")


def read_table(sheet: Sheet, columns: Sequence[Column], findings: Findings) -> Table:
    table = Table(sheet.place)
    if not sheet.rows:
        return table
    header = find_header(sheet, columns, findings)
    table.headings, table.unused = header.headings, header.unused
    table.header_place, table.title = header.place, header.title
    table.complete = all(
        column.name in table.headings for column in columns if column.required
    )
    rows, table.mark = (
        data_rows(sheet, header, columns, findings) if table.headings else ([], None)
    )
    _set_aside_other_types(table, rows, columns)
    for name in misfits(
        table.headings, rows, columns, table.mark, table.place, findings
    ):
        table.set_aside(name)
    share_well_costs(table.headings, rows, table.mark)
    present = [
        (column, table.headings[column.name].position)
        for column in columns
        if column.name in table.headings
    ]
    choices = {
        column.name: _choices(column)
        for column, _ in present
        if column.holds == "choice"
    }
    for number, cells in rows:
        record = Record(table, number)
        for column, position in present:
            cell = cells[position]
            try:
                if cell is None or (
                    column.holds not in ("text", "raw") and is_blank(cell)
                ):
                    if column.required and not column.may_be_empty:
                        raise ValueError("is empty. Fill it in, or delete the row.")
                elif column.holds == "choice":
                    label = _read_choice(choices[column.name], cell)
                    record.values[column.name] = label.name
                    record.quantity = (
                        (str(cell), label.remarks)
                        if column.name == "quantity"
                        else record.quantity
                    )
                else:
                    in_percent = table.headings[column.name].in_percent
                    record.values[column.name] = read_cell(
                        column, table.mark, cell, in_percent
                    )
            except ValueError as fault:
                record.refuse(column.name, str(fault), findings)
        table.records.append(record)
    for column, _ in present:
        if column.holds == "chance":
            settle_chances(table.records, column.name, findings)
    return table


def note_columns(table: Table, findings: Findings) -> None:
    """Say which columns were taken for what, unless that is obvious, and which were not used."""
    headings = sorted(table.headings.items(), key=lambda pair: pair[1].position)
    if any(h.rank >= INDUSTRY or not all(map(is_unit, h.remarks)) for _, h in headings):
        taken = [
            f"'{heading.text}' as {name}"
            for name, heading in headings
            if fold(heading.text) != fold(name)
        ]
        findings.note(table.header_place, f"columns are read so: {listing(taken, 30)}.")
    interests = [
        text
        for text in table.unused
        if INTEREST.fullmatch(fold(split_brackets(text)[0]))
    ]
    for text in interests:
        findings.note(
            f"{table.header_place}, column '{text}'",
            "is not used, as the figures may be net of it already. If they are gross, head it 'interest_options'.",
        )
    said = {*interests, *(heading.text for _, heading in headings)}
    if unused := [text for text in dict.fromkeys(table.unused) if text not in said]:
        findings.note(
            table.header_place, f"columns that are not used: {listing(unused, 30)}."
        )


def to_frame(records: Sequence[Record], columns: Sequence[Column]) -> pd.DataFrame:
    """Every column, present in the file or not. Empty text is "", and other empty cells are NaN."""
    series = {}
    for column in columns:
        values = [record[column.name] for record in records]
        if column.holds in _TEXTUAL:
            series[column.name] = pd.Series(
                [value or "" for value in values], dtype=object
            )
        else:
            series[column.name] = pd.Series(
                [math.nan if v is None else float(v) for v in values], dtype=float
            )
    return pd.DataFrame(series)
