"""Gathering the amounts of the tables by the unit that they state."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from drill_utils.case.reading.cells import is_blank
from drill_utils.case.reading.tables import Record, Table
from drill_utils.case.schema import FLUIDS, POINTS, Column
from drill_utils.case.units.amounts import Amounts, fits, signs_of


def text_of(record: Record, aid: str) -> tuple[str, ...]:
    """Give the text of a row's `unit` or `currency`, or nothing if it is empty."""
    return () if is_blank(record[aid]) else (str(record[aid]),)


def gather(
    records: Iterable[Record],
    column: str,
    measure: str,
    remarks: Callable[[Record], tuple[str, ...]],
) -> list[Amounts]:
    """Gather a column's numbers by their unit. `remarks` gives a row's own units."""
    found: dict[tuple[Any, ...], Amounts] = {}
    for record in records:
        value = record[column]
        if value is None:
            continue
        signs = signs_of(value)
        if measure == "money":
            signs += text_of(record, "currency")
        in_row, power = remarks(record), getattr(value, "hidden_power", 0)
        heading, is_alike = record.heading(column), not (in_row or signs or power)
        key = (is_alike, heading.position, heading.remarks + in_row, signs, power)
        if key not in found:
            place = record.place(column)
            if is_alike:
                place = f"{record.table.place}, column '{heading.text}'"
            found[key] = Amounts(place, measure, key[2], heading.context, signs, power)
            if is_alike and column not in POINTS and not heading.terms:
                found[key].header = (heading.name or column, heading.text)
        found[key].cells.append((record.values, column))
    for (is_alike, *_), amounts in found.items():
        if not is_alike and len(amounts.cells) > 1:
            amounts.place += f" and {len(amounts.cells) - 1:,} like it"
    return list(found.values())


def _check_row_unit(record: Record, filled: Sequence[Column]) -> None:
    for unit in text_of(record, "unit"):
        meant = list(filled)
        if any(fits(unit, fluid) for fluid in FLUIDS):
            meant = [column for column in filled if column.measure in FLUIDS]
        if meant and not any(fits(unit, column.measure) for column in meant):
            record.error(
                "unit",
                f"'{unit}' is not known as a unit of this row's amounts. Correct it.",
            )


def _of_column(table: Table, column: Column) -> list[Amounts]:
    heading = table.headings[column.name]

    def in_row(record: Record) -> tuple[str, ...]:
        units = text_of(record, "unit")
        return tuple(unit for unit in units if fits(unit, column.measure))

    place = f"{table.place}, column '{heading.text}'"
    found = gather(table.records, column.name, column.measure, in_row)
    return found or [Amounts(place, column.measure, heading.remarks)]


def amounts_of(table: Table) -> list[Amounts]:
    """Gather the money and volumes of a table. A row's `unit` goes where it fits."""
    measured = [
        c for c in table.reading.keys.columns if c.measure and c.name in table.headings
    ]
    found, checked = [], [column for column in measured if column.name != "stated_emv"]
    if "unit" in table.headings:
        for record in table.records:
            filled = [column for column in checked if record[column.name]]
            _check_row_unit(record, filled)
    for column in measured:
        for amounts in _of_column(table, column):
            amounts.only_checks = column not in checked
            # A bare "EMV" or "NPV P90" is in the unit of the NPV beside it.
            if (
                column.role == "side"
                and "npv" in table.headings
                and not amounts.remarks
            ):
                amounts.remarks = table.headings["npv"].remarks
            found.append(amounts)
    return found
