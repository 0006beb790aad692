"""The amounts of a case, gathered by the unit that they state."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from drill_utils.case.findings import Findings
from drill_utils.case.limits import MAX_MAGNITUDE
from drill_utils.case.reading.cells import is_blank
from drill_utils.case.reading.tables import Record, Table
from drill_utils.case.schema import FLUIDS, Column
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
    """Units stated for several columns at once. Those of another measure are not meant."""
    signs: tuple[str, ...] = ()
    """From the cell, its format, or a column of currencies."""
    hidden_power: int = 0
    is_price: bool = False
    """For money per unit of a fluid, which converts the other way."""
    cells: list[tuple[dict[str, Any], str]] = field(default_factory=list)

    @property
    def is_filled(self) -> bool:
        return any(values[key] for values, key in self.cells)

    def in_context(self, fits: Callable[[str], object]) -> list[str]:
        """The unit of the nearest statement that fits. Raises ValueError if the title gives two."""
        fitting = {fits(text): text for text in self.context if fits(text)}
        if len(fitting) > 1:
            raise ValueError(
                f"may be in {' or '.join(fitting.values())}. Write its own unit in its header"
            )
        return list(fitting.values())

    def multiply(self, factor: float, findings: Findings) -> None:
        for values, key in self.cells:
            values[key] = scaled(values[key], factor)
        if any(abs(values[key]) > MAX_MAGNITUDE for values, key in self.cells):
            findings.error(
                self.place,
                f"converts to more than the limit of {MAX_MAGNITUDE:g}. Check its unit.",
            )

    def convert(
        self, factor: float, source: str, target: str, findings: Findings
    ) -> None:
        if abs(factor - 1) > 1e-12 and self.is_filled:
            self.multiply(factor, findings)
            findings.note(
                self.place, f"converted from {source} to {target} (× {factor:.6g})."
            )


def text_of(record: Record, aid: str) -> tuple[str, ...]:
    return () if is_blank(record[aid]) else (str(record[aid]),)


def signs_of(value: float) -> tuple[str, ...]:
    return (unit,) if (unit := getattr(value, "unit", "")) else ()


def gather(
    records: Iterable[Record],
    column: str,
    measure: str,
    remarks: Callable[[Record], tuple[str, ...]],
) -> list[Amounts]:
    """`remarks` gives those that a row adds to its header's."""
    found: dict[tuple[Any, ...], Amounts] = {}
    for record in (record for record in records if record[column] is not None):
        value = record[column]
        signs = signs_of(value) + (
            text_of(record, "currency") if measure == "money" else ()
        )
        key = (remarks(record), signs, getattr(value, "hidden_power", 0))
        if key not in found:
            heading = record.table.headings[column]
            place = (
                record.place(column)
                if any(key)
                else f"{record.table.place}, column '{heading.text}'"
            )
            found[key] = Amounts(
                place, measure, heading.remarks + key[0], heading.context, signs, key[2]
            )
        found[key].cells.append((record.values, column))
    for amounts in (
        amounts for key, amounts in found.items() if any(key) and len(amounts.cells) > 1
    ):
        amounts.place += f" and {len(amounts.cells) - 1:,} like it"
    return list(found.values())


def fits(text: str, measure: str) -> bool:
    """Whether a unit that is stated for several columns at once is meant for those of a measure."""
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
        is_volume = any(fits(unit, fluid) for fluid in FLUIDS)
        meant = [
            column for column in filled if not is_volume or column.measure in FLUIDS
        ]
        if meant and not any(fits(unit, column.measure) for column in meant):
            findings.error(
                record.place("unit"),
                f"'{unit}' is not known as a unit of this row's amounts. Mend it.",
            )


def amounts_of(
    table: Table, columns: Sequence[Column], findings: Findings
) -> list[Amounts]:
    """Those of every column with a measure. A row's `unit` goes to the columns that it fits."""
    measured = [
        column for column in columns if column.measure and column.name in table.headings
    ]
    for record in table.records if "unit" in table.headings else ():
        _check_row_unit(
            record, [column for column in measured if record[column.name]], findings
        )
    found = []
    for column in measured:
        heading, measure = table.headings[column.name], column.measure

        def in_row(record: Record, measure: str = measure) -> tuple[str, ...]:
            return tuple(
                unit for unit in text_of(record, "unit") if fits(unit, measure)
            )

        place = f"{table.place}, column '{heading.text}'"
        found += gather(table.records, column.name, measure, in_row) or [
            Amounts(place, measure, heading.remarks)
        ]
    return found
