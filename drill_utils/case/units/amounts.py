"""Numbers that state their unit alike, and converting them."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from drill_utils.case.findings import Answer, Findings, flags
from drill_utils.case.limits import MAX_MAGNITUDE
from drill_utils.case.units.money import money_unit
from drill_utils.case.units.notation import scaled
from drill_utils.case.units.physical import physical_unit

SHOWN_OTHERWISE = (
    "its format shows another number than the one that it holds. Format it as a "
    "plain number, and check it."
)


def is_unit(text: str) -> bool:
    """Say whether a text is a known unit of anything."""
    return physical_unit(text) is not None or money_unit(text) is not None


def signs_of(value: float) -> tuple[str, ...]:
    """Give the unit that a number's own cell states, or nothing."""
    unit = getattr(value, "unit", "")
    return (unit,) if unit else ()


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

    def corrected(self, unit: str) -> dict[str, str]:
        """Give the plan key that would put these amounts in a unit, if one can."""
        if self.header is None:
            return {}
        name, text = self.header
        return {f"columns.{name}": f"{text} [{unit}]"}

    def refuse_unit(self, fault: object, findings: Findings) -> None:
        """Report a fault of their unit, and how to state another."""
        if self.header is None:
            findings.error(self.place, f"{fault}.")
            return
        setting, answers = flags(self.corrected("ITS UNIT")), []
        if self.measure != "money":
            answers = [Answer("it is not needed", {f"columns.{self.header[0]}": "-"})]
        remedy = f"To give its unit without editing the list, add {setting}."
        findings.error(self.place, f"{fault}. {remedy}", *answers)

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
