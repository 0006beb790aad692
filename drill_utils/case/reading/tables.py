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
from drill_utils.case.reading.columns.heading import Heading
from drill_utils.case.reading.columns.misfits import misfits
from drill_utils.case.reading.columns.remedies import setting
from drill_utils.case.reading.columns.wells import share_well_costs
from drill_utils.case.reading.headers import find_header, refuse_missing
from drill_utils.case.reading.labels import Label, Labels, is_unit
from drill_utils.case.reading.rows import data_rows
from drill_utils.case.reading.sheets import Row, Sheet
from drill_utils.case.schema import EITHER_FLUID, POINTS, Column
from drill_utils.case.units.notation import scaled
from drill_utils.case.vocabulary import INDUSTRY
from drill_utils.words import listing

SHOWN_OTHERWISE = (
    "its format shows another number than the one that it holds. Format it as a "
    "plain number, and check it."
)


@dataclass
class Record:
    """One row. A value is None where its cell is empty, or `faulty`."""

    table: "Table"
    number: int
    values: dict[str, Any] = field(default_factory=dict)
    faulty: set[str] = field(default_factory=set)
    quantity: tuple[str, tuple[str, ...]] = ("", ())
    """An estimate's quantity as typed, and the remarks beside its name."""

    def __getitem__(self, column: str) -> Any:
        return self.values.get(column)

    def place(self, column: str) -> str:
        """Name one of its cells, for a message."""
        header = self.table.header(column)
        return f"{self.table.place}, row {self.number}, column '{header}'"

    def is_empty(self, column: str) -> bool:
        """Say whether nothing was typed in a cell."""
        return self[column] is None and column not in self.faulty

    def refuse(self, column: str, fault: str, findings: Findings) -> None:
        """Report a cell's fault, and keep its value out of later checks."""
        findings.error(self.place(column), fault)
        self.values[column] = None
        self.faulty.add(column)


@dataclass
class Table:
    """The records of one sheet, and the header that they were read by."""

    place: str
    headings: dict[str, Heading] = field(default_factory=dict)
    records: list[Record] = field(default_factory=list)
    mark: str | None = "."
    complete: bool = True
    """False where a required column is missing, so that checks across rows would
    mislead."""
    unused: list[str] = field(default_factory=list)
    header_place: str = ""
    title: str = ""
    every_heading: list[Heading] = field(default_factory=list)
    """Of each column of the sheet, used or not, with the guess at what it is."""
    chosen: list[str] = field(default_factory=list)
    """The columns whose header in [columns] was found here."""
    own: list[str] = field(default_factory=list)
    """The analyst's own columns, which limits use."""

    @property
    def spare(self) -> list[Heading]:
        """The headings that are not used."""
        return [each for each in self.every_heading if each.text in self.unused]

    def header(self, column: str) -> str:
        """Give the user's header for a column, or our name if it has none."""
        return self.headings[column].text if column in self.headings else column

    def set_aside(self, column: str) -> None:
        """Count a column among those that are not used."""
        if column in self.headings:
            self.unused.append(self.headings.pop(column).text)


def _read_choice(labels: Labels, cell: Any) -> Label:
    label = labels(read_text(cell))
    if label:
        return label
    names = dict.fromkeys(name for name, _ in labels.known.values())
    options = [name for name in names if name not in EITHER_FLUID]
    raise ValueError(
        f"'{cell}' is not known.{suggestion(str(cell), options)} "
        f"Write one of: {listing(options, 30)}."
    )


def _choices(column: Column) -> Labels:
    names = sorted(column.choices.items(), key=lambda pair: pair[0] != fold(pair[1]))
    return Labels({spelling: (name, 0) for spelling, name in names})


def _read_figure(column: Column, mark: str | None, cell: Any) -> float:
    value = read_number(cell, mark)
    if column.measure and isinstance(value, Percentage):
        raise ValueError(
            f"{100 * value:g}% is a percentage, where an amount is wanted. "
            "Write the amount."
        )
    has_a_unit = column.measure or column.name in POINTS
    if isinstance(value, Marked) and value.hidden_power and not has_a_unit:
        raise ValueError(SHOWN_OTHERWISE)
    if column.holds == "chance" and isinstance(value, Marked):
        raise ValueError(
            f"is marked '{value.unit}', which is no unit of a chance. "
            "Write a fraction or a percentage."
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


def read_cell(
    column: Column, mark: str | None, cell: Any, in_percent: bool = False
) -> Any:
    """Read one filled cell as its column's type. Raise ValueError if it is not."""
    match column.holds:
        case "raw":
            return cell
        case "text":
            return read_text(cell)
        case "flag":
            return read_flag(cell, mark, any_positive=column.name == "mandatory")
        case "year":
            return read_year(cell, mark)
        case "share":
            return read_share(cell, mark, in_percent)
    return _read_figure(column, mark, cell)


def _refuse_chances_above_one(
    large: Sequence[Record], small: Sequence[Record], column: str, findings: Findings
) -> None:
    table = large[0].table
    other, remedy = "", ""
    if small:
        other = f" Row {small[0].number} holds the fraction {small[0][column]:g}."
    elif column not in POINTS:
        remedy = (
            f" If they all are, add {setting(column, table.header(column) + ' [%]')}."
        )
    for record in large:
        record.refuse(
            column,
            f"{record[column]:g} is a chance above 1.{other} Write every chance as a "
            "fraction (0.53) or with its sign (53%); or head the column with (%) and "
            f"write percentages throughout.{remedy}",
            findings,
        )
        remedy = ""


def settle_chances(records: Sequence[Record], column: str, findings: Findings) -> None:
    """Bring a column of chances to fractions, by its header and all its values."""
    filled = [record for record in records if record[column] is not None]
    if not filled:
        return
    table = filled[0].table
    heading = table.headings[column]
    place = f"{table.place}, column '{heading.text}'"
    in_percent = heading.in_percent or "%" in heading.context
    if "‰" in heading.text:
        findings.error(place, "is in ‰. Give chances as fractions or in %.")
    bare = [record for record in filled if not isinstance(record[column], Percentage)]
    large = [record for record in bare if 1 < record[column] <= 100]
    small = [record for record in bare if 0 < record[column] < 1]
    if large and (small or not in_percent):
        _refuse_chances_above_one(large, small, column, findings)
    elif large:
        for record in bare:
            if 0 <= record[column] <= 100:
                record.values[column] = hundredth(record[column])
    elif in_percent and bare:
        findings.warn(
            place,
            "is headed %, but no chance in it is above 1, so they are read as "
            "fractions.",
        )
    for record in filled:
        chance = record[column]
        if chance is not None and not 0 <= chance <= 1:
            shown = format(chance, ".0%" if isinstance(chance, Percentage) else ".10g")
            record.refuse(
                column,
                f"{shown} is not a possible chance. Write one from 0 to 1 "
                "(0% to 100%).",
                findings,
            )


def _set_aside_other_types(
    table: Table, rows: Sequence[Row], columns: Sequence[Column]
) -> None:
    """Set aside a column headed Type that holds fluids or styles of trap."""
    heading = table.headings.get("kind")
    if heading is None or heading.rank == 0:
        return
    kinds = _choices(next(column for column in columns if column.name == "kind"))
    typed = {cells[heading.position] for _, cells in rows} - {None}
    if typed and not any(map(kinds, typed)):
        table.headings.setdefault("fluid", heading)
        table.set_aside("kind")


def _without_stray_rows(
    table: Table, rows: Sequence[Row], columns: Sequence[Column]
) -> list[Row]:
    """Drop a row that holds only, say, a count under the column Planned."""
    positions = [
        table.headings[column.name].position
        for column in columns
        if column.name in table.headings and not column.gives_way
    ]
    return [
        (number, cells)
        for number, cells in rows
        if any(cells[position] is not None for position in positions)
    ]


def _read_column(
    table: Table, rows: Sequence[Row], column: Column, findings: Findings
) -> None:
    heading = table.headings[column.name]
    in_percent, choices = heading.in_percent, _choices(column)
    for record, (_, cells) in zip(table.records, rows, strict=True):
        cell = cells[heading.position]
        is_empty = cell is None or (
            column.holds not in ("text", "raw") and is_blank(cell)
        )
        try:
            if is_empty:
                if column.required and not column.may_be_empty:
                    raise ValueError("is empty. Fill it in, or delete the row.")
            elif column.holds == "choice":
                label = _read_choice(choices, cell)
                record.values[column.name] = label.name
                if column.name == "quantity":
                    record.quantity = (str(cell), label.remarks)
            else:
                value = read_cell(column, table.mark, cell, in_percent)
                record.values[column.name] = value
        except ValueError as fault:
            if column.name != "stated_emv":  # It only serves to check ours.
                record.refuse(column.name, str(fault), findings)
    if column.holds == "chance":
        settle_chances(table.records, column.name, findings)


def _apply_chance_of_development(table: Table) -> None:
    for record in table.records:
        if record["pos"] is not None and record["development_chance"] is not None:
            record.values["pos"] = scaled(record["pos"], record["development_chance"])


def read_table(sheet: Sheet, columns: Sequence[Column], findings: Findings) -> Table:
    """Read a sheet as a table of these columns, and report every faulty cell."""
    table = Table(sheet.place)
    if not sheet.rows:
        return table
    header = find_header(sheet, columns, findings)
    refuse_missing(header, columns, findings)
    table.headings, table.unused = dict(header.headings), header.unused
    table.header_place, table.title = header.place, header.title
    table.every_heading, table.chosen = header.every_heading, header.chosen
    table.own = [column.name for column in columns if column.role == "own"]
    table.complete = all(
        column.name in table.headings for column in columns if column.required
    )
    if not table.headings:
        return table
    rows, table.mark = data_rows(sheet, header, columns, findings)
    rows = _without_stray_rows(table, rows, columns)
    _set_aside_other_types(table, rows, columns)
    for name in misfits(
        table.headings, rows, columns, table.mark, table.place, findings
    ):
        table.set_aside(name)
    share_well_costs(table.headings, rows, table.mark)
    table.headings |= header.sides
    table.records = [Record(table, number) for number, _ in rows]
    for column in columns:
        if column.name in table.headings:
            _read_column(table, rows, column, findings)
    if "development_chance" in table.headings:
        _apply_chance_of_development(table)
    return table


def note_columns(table: Table, findings: Findings) -> None:
    """Say which columns were taken for what, unless obvious, and which are unused."""
    headings = dict(sorted(table.headings.items(), key=lambda pair: pair[1].position))
    unused = list(table.unused)
    if "stated_emv" in headings:
        unused.append(headings.pop("stated_emv").text)
    if any(
        heading.rank >= INDUSTRY
        or heading.is_chosen
        or not all(map(is_unit, heading.remarks))
        for heading in headings.values()
    ):
        taken = [
            f"'{heading.text}' as {name}"
            for name, heading in headings.items()
            if fold(heading.text) != fold(name)
        ]
        if taken:
            findings.note(
                table.header_place,
                f"columns are read as follows: {listing(taken, 30)}.",
            )
    used = {heading.text for heading in headings.values()}
    unused = [text for text in dict.fromkeys(unused) if text not in used]
    if unused:
        findings.note(
            table.header_place, f"columns that are not used: {listing(unused, 30)}."
        )


def to_frame(records: Sequence[Record], columns: Sequence[Column]) -> pd.DataFrame:
    """Make a frame of every column, in the file or not. Empty is "" or NaN."""
    series = {}
    for column in columns:
        values = [record[column.name] for record in records]
        if column.holds in ("text", "choice"):
            texts = [value or "" for value in values]
            series[column.name] = pd.Series(texts, dtype=object)
        else:
            numbers = [math.nan if value is None else float(value) for value in values]
            series[column.name] = pd.Series(numbers, dtype=float)
    return pd.DataFrame(series)
