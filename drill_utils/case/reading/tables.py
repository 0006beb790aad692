"""Applying a Reading: from its cells to typed records. Nothing is guessed here."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from drill_utils.case.findings import Answer, Findings, fold, suggestion
from drill_utils.case.reading.cells import (
    Marked,
    Percentage,
    hundredth,
    is_blank,
    read_figure,
    read_flag,
    read_number,
    read_share,
    read_text,
    read_year,
)
from drill_utils.case.reading.headings import Heading
from drill_utils.case.reading.labels import Label, Labels
from drill_utils.case.reading.reading import Reading
from drill_utils.case.schema import EITHER_FLUID, POINTS, VOLUMES, Column
from drill_utils.case.units.amounts import SHOWN_OTHERWISE
from drill_utils.case.units.notation import scaled
from drill_utils.words import listing

_NAMING_OTHERS = ("requires", "if_success", "one_of", "all_of", "licence")
"""The columns of words in which a dash or N/A means none."""


@dataclass
class Record:
    """One row. A value is None where its cell is empty, or `faulty`."""

    table: "Table"
    number: int
    values: dict[str, Any] = field(default_factory=dict)
    faulty: set[str] = field(default_factory=set)
    quantity: tuple[str, tuple[str, ...]] = ("", ())
    """An estimate's quantity as typed, and the remarks beside its name."""
    placed: dict[str, Heading] = field(default_factory=dict)
    """The column that a volume came from, which may differ from row to row."""

    def __getitem__(self, column: str) -> Any:
        return self.values.get(column)

    def heading(self, column: str) -> Heading:
        """Give the heading over one of its cells."""
        heading = self.placed.get(column) or self.table.headings.get(column)
        return heading or Heading(-1, column)

    def place(self, column: str) -> str:
        """Name one of its cells, for a message."""
        return f"{self.table.place}, row {self.number}, column '{self.heading(column).text}'"

    def mean_column(self, fluid: str) -> str:
        """Name the class of reserves in which a project's mean volume is booked."""
        if self["kind"] != "appraisal":
            return f"predicted_{fluid}"
        return f"{self['reserve_class'] or 'controlled'}_{fluid}"

    @property
    def volumes(self) -> str:
        """The names of its columns of oil and gas that are filled, as one text."""
        return " ".join(n for n in self.values.keys() & VOLUMES if self.values[n])

    def is_empty(self, column: str) -> bool:
        """Say whether nothing was typed in a cell."""
        return self[column] is None and column not in self.faulty

    def error(self, column: str, fault: str, *answers: Answer) -> None:
        """Report the fault of one of its cells."""
        self.table.findings.error(self.place(column), fault, *answers)

    def warn(self, column: str, message: str) -> None:
        """Warn of one of its cells."""
        self.table.findings.warn(self.place(column), message)

    def note(self, column: str, message: str) -> None:
        """Say how one of its cells was read."""
        self.table.findings.note(self.place(column), message)

    def refuse(self, column: str, fault: str, *answers: Answer) -> None:
        """Report a cell's fault, and keep its value out of later checks."""
        self.error(column, fault, *answers)
        self.values[column] = None
        self.faulty.add(column)


@dataclass
class Table:
    """The records of one sheet, and the reading by which they were made."""

    reading: Reading
    headings: dict[str, Heading]
    """The reading's, and one for each column that was filled from another."""
    findings: Findings
    records: list[Record] = field(default_factory=list)

    @property
    def place(self) -> str:
        """What messages call its sheet."""
        return self.reading.sheet.place

    @property
    def complete(self) -> bool:
        """False where a column is missing, so that checks across rows would mislead."""
        return not self.reading.missing

    def header(self, column: str) -> str:
        """Give the user's header for a column, or our name if it has none."""
        return self.headings[column].text if column in self.headings else column


@lru_cache(maxsize=1024)
def _read_choice(column: Column, text: str) -> Label:
    ours = {fold(name): name for name in column.choices.values()} | dict(column.choices)
    labels = Labels({spelling: (name, 0) for spelling, name in ours.items()})
    if label := labels(text):
        return label
    names = dict.fromkeys(column.choices.values())
    options = [name for name in names if name not in EITHER_FLUID]
    raise ValueError(
        f"'{text}' is not known.{suggestion(text, options)} "
        f"Write one of: {listing(options, 30)}."
    )


def _read_figure(column: Column, mark: str | None, cell: Any) -> float:
    has_a_unit = column.measure or column.name in POINTS
    read = read_figure if has_a_unit or column.holds == "chance" else read_number
    value = read(cell, mark)
    if column.measure and isinstance(value, Percentage):
        raise ValueError(
            f"{100 * value:g}% is a percentage, where an amount is wanted. "
            "Write the amount."
        )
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
        case "choice":
            return _read_choice(column, read_text(cell)).name
        case "flag":
            return read_flag(cell, mark, any_positive=column.name == "mandatory")
        case "year":
            return read_year(cell, mark)
        case "share":
            return read_share(cell, mark, in_percent)
    return _read_figure(column, mark, cell)


def _refuse_chances_above_one(
    large: Sequence[Record], small: Sequence[Record], column: str
) -> None:
    other, answers, header = "", [], large[0].table.header(column)
    if small:
        other = f" Row {small[0].number} holds the fraction {small[0][column]:g}."
    elif column not in POINTS:
        key = f"columns.{column}"
        answers = [Answer("they all are percentages", {key: f"{header} [%]"})]
        if max(record[column] for record in large) <= 20:
            answers.insert(0, Answer("4 means 1 in 4", {key: f"1 / {{{header}}}"}))
    for record in large:
        record.refuse(
            column,
            f"{record[column]:g} is a chance above 1.{other} Write every chance as a "
            "fraction (0.53) or with its sign (53%); or head the column with (%) and "
            "write percentages throughout.",
            *answers,
        )
        answers = []


def settle_chances(records: Sequence[Record], column: str) -> None:
    """Bring a column of chances to fractions, by its header and all its values."""
    filled = [record for record in records if record[column] is not None]
    if not filled:
        return
    table, findings = filled[0].table, filled[0].table.findings
    heading = table.headings[column]
    place = f"{table.place}, column '{heading.text}'"
    in_percent = heading.in_percent or "%" in heading.context
    if "‰" in heading.text:
        findings.error(place, "is in ‰. Give chances as fractions or in %.")
    bare = [record for record in filled if not isinstance(record[column], Percentage)]
    large = [record for record in bare if 1 < record[column] <= 100]
    small = [record for record in bare if 0 < record[column] < 1]
    if large and (small or not in_percent):
        _refuse_chances_above_one(large, small, column)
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
            )


def _read_column(table: Table, column: Column) -> None:
    name, heading = column.name, table.headings[column.name]
    mark, in_percent = heading.mark, heading.in_percent
    keeps_dashes = column.holds in ("text", "raw") and name not in _NAMING_OTHERS
    for record, cell in zip(table.records, heading.cells, strict=True):
        try:
            if cell is not None and (keeps_dashes or not is_blank(cell)):
                record.values[name] = read_cell(column, mark, cell, in_percent)
            elif column.required and not column.may_be_empty:
                raise ValueError("is empty. Fill it in, or delete the row.")
        except ValueError as fault:
            if name != "stated_emv":  # It only serves to check ours.
                record.refuse(name, str(fault))
        if name == "quantity" and record[name]:
            record.quantity = (str(cell), _read_choice(column, read_text(cell)).remarks)
    if column.holds == "chance":
        settle_chances(table.records, name)


def apply(reading: Reading, findings: Findings) -> Table:
    """Read each cell as the reading says, and report every faulty one."""
    table = Table(reading, dict(reading.taken), findings)
    if reading.taken:
        table.records = [Record(table, number) for number, _ in reading.rows]
    for column in reading.keys.columns:
        if column.name in reading.taken:
            _read_column(table, column)
    for record in table.records if "development_chance" in reading.taken else ():
        if None not in (record["pos"], record["development_chance"]):
            record.values["pos"] = scaled(record["pos"], record["development_chance"])
    return table


def to_frame(records: Sequence[Record], columns: Sequence[Column]) -> pd.DataFrame:
    """Make a frame of every column, in the file or not. Empty is "" or NaN."""
    if not records:  # As most of a case's tables are.
        return _empty_frame(tuple(columns)).copy()
    return _frame(records, columns)


@lru_cache(maxsize=64)
def _empty_frame(columns: tuple[Column, ...]) -> pd.DataFrame:
    return _frame((), columns)


def _frame(records: Sequence[Record], columns: Sequence[Column]) -> pd.DataFrame:
    index, cells = pd.RangeIndex(len(records)), dict[str, Any]()
    for column in columns:
        values = [record.values.get(column.name) for record in records]
        if column.holds in ("text", "choice"):
            cells[column.name] = pd.Series([v or "" for v in values], index, object)
        else:
            cells[column.name] = np.array(values, dtype=float)
    return pd.DataFrame(cells, index)
