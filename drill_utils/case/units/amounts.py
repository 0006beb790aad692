"""The amounts of a case, gathered by the unit that they state."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from drill_utils.case.findings import Findings
from drill_utils.case.limits import MAX_MAGNITUDE
from drill_utils.case.reading.cells import is_blank
from drill_utils.case.reading.columns.remedies import setting
from drill_utils.case.reading.tables import Record, Table
from drill_utils.case.schema import FLUIDS, POINTS, Column, aids
from drill_utils.case.units.money import money_unit
from drill_utils.case.units.notation import scaled
from drill_utils.case.units.physical import physical_unit


@dataclass
class Amounts:
    """Numbers of one column that state their unit alike."""

    place: str
    measure: str
    remarks: tuple[str, ...] = ()
    """From the header and the row: units, and whatever else may be one."""
    context: tuple[str, ...] = ()
    """Units stated for several columns at once, some of which may be for others."""
    signs: tuple[str, ...] = ()
    """From the cell, its format, or a column of currencies."""
    hidden_power: int = 0
    is_price: bool = False
    """For money per unit of a fluid, which converts the other way."""
    cells: list[tuple[dict[str, Any], str]] = field(default_factory=list)
    header: tuple[str, str] | None = None
    """Our name and the user's header, where [columns] could correct its unit."""
    only_checks: bool = False
    """For the sheet's own EMV, which has no say in the case's units."""

    @property
    def is_filled(self) -> bool:
        """Whether any of its numbers is other than 0."""
        return any(values[key] for values, key in self.cells)

    def correction(self, unit: str) -> str:
        """Write the --set that would give these amounts a unit; empty if none can."""
        if self.header is None:
            return ""
        name, text = self.header
        return setting(name, f"{text} [{unit}]")

    def in_context(self, fits: Callable[[str], object]) -> list[str]:
        """List the fitting unit of a group or title. Raise ValueError for two."""
        fitting = {fits(text): text for text in self.context if fits(text)}
        if len(fitting) > 1:
            raise ValueError(
                f"may be in {' or '.join(fitting.values())}. Write its own unit in its "
                "header"
            )
        return list(fitting.values())

    def multiply(self, factor: float, findings: Findings) -> None:
        """Multiply every number, and refuse any that grows past the limit."""
        for values, key in self.cells:
            values[key] = scaled(values[key], factor)
        if any(abs(values[key]) > MAX_MAGNITUDE for values, key in self.cells):
            findings.error(
                self.place,
                f"converts to more than the limit of {MAX_MAGNITUDE:g}. Check its "
                "unit.",
            )

    def convert(
        self, factor: float, source: str, target: str, findings: Findings
    ) -> None:
        """Convert from one unit to another, with a note."""
        if abs(factor - 1) > 1e-12 and self.is_filled:
            self.multiply(factor, findings)
            findings.note(
                self.place, f"converted from {source} to {target} (× {factor:.6g})."
            )


def text_of(record: Record, aid: str) -> tuple[str, ...]:
    """Give the text of a row's `unit` or `currency`, or nothing if it is empty."""
    return () if is_blank(record[aid]) else (str(record[aid]),)


def signs_of(value: float) -> tuple[str, ...]:
    """Give the unit that a number's own cell states, or nothing."""
    unit = getattr(value, "unit", "")
    return (unit,) if unit else ()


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
        key = (in_row, signs, power)
        if key not in found:
            heading = record.table.headings[column]
            place = f"{record.table.place}, column '{heading.text}'"
            found[key] = Amounts(
                record.place(column) if any(key) else place,
                measure,
                heading.remarks + in_row,
                heading.context,
                signs,
                power,
            )
            if not any(key) and column not in POINTS:
                found[key].header = (heading.name or column, heading.text)
        found[key].cells.append((record.values, column))
    for key, amounts in found.items():
        if any(key) and len(amounts.cells) > 1:
            amounts.place += f" and {len(amounts.cells) - 1:,} like it"
    return list(found.values())


def fits(text: str, measure: str) -> bool:
    """Say whether a unit stated for several columns is meant for those of a measure."""
    if measure == "money":
        return money_unit(text) is not None
    unit = physical_unit(text)
    return (
        unit is not None
        and unit.dimension in ("mass", "volume")
        and unit.fluid in ("", measure[:3])
    )


def _check_row_unit(
    record: Record, filled: Sequence[Column], findings: Findings
) -> None:
    for unit in text_of(record, "unit"):
        meant = list(filled)
        if any(fits(unit, fluid) for fluid in FLUIDS):
            meant = [column for column in filled if column.measure in FLUIDS]
        if meant and not any(fits(unit, column.measure) for column in meant):
            findings.error(
                record.place("unit"),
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


def amounts_of(
    table: Table, columns: Sequence[Column], findings: Findings
) -> list[Amounts]:
    """Gather the money and volumes of a table. A row's `unit` goes where it fits."""
    sides = [
        column
        for column in aids("projects")
        if column.measure == "money" and column.name not in table.own
    ]
    measured = [
        column
        for column in (*columns, *sides)
        if column.measure and column.name in table.headings
    ]
    found, checked = [], [column for column in measured if column.name != "stated_emv"]
    if "unit" in table.headings:
        for record in table.records:
            filled = [column for column in checked if record[column.name]]
            _check_row_unit(record, filled, findings)
    for column in measured:
        for amounts in _of_column(table, column):
            amounts.only_checks = column not in checked
            # A bare "EMV" or "NPV P90" is in the unit of the NPV beside it.
            if column in sides and "npv" in table.headings and not amounts.remarks:
                amounts.remarks = table.headings["npv"].remarks
            found.append(amounts)
    return found
