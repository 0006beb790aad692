"""Bringing estimates to the paper's units: km², m, 10⁶ m³, t/m³, plain ratios and fractions."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence

from drill_utils.case.findings import Findings, fold
from drill_utils.case.reading.cells import Percentage
from drill_utils.case.reading.labels import is_unit
from drill_utils.case.reading.tables import SHOWN_OTHERWISE, Record
from drill_utils.case.schema import FRACTIONS, POINTS
from drill_utils.case.units.amounts import Amounts, gather, signs_of, text_of
from drill_utils.case.units.money import money_unit
from drill_utils.case.units.notation import scaled
from drill_utils.case.units.physical import Unit, physical_unit
from drill_utils.words import listing

_RATIO = Unit("ratio", 1, "reservoir over surface volume")
_FRACTION = Unit("fraction", 1, "fractions")
_WANTED = {
    "area": Unit("area", 1e6, "km²"),
    "thickness": Unit("length", 1, "m"),
    "rock_volume": Unit("volume", 1e6, "10⁶ m³"),
    "oil_density": Unit("density", 1, "t/m³"),
    "oil_volume_factor": _RATIO,
    "gas_volume_factor": _RATIO,
}
_EXAMPLES = {
    "area": "km², acres or ha",
    "length": "m or ft",
    "volume": "10⁶ m³ or acre-ft",
    "density": "t/m³, kg/m³ or API",
    "ratio": "m³/m³, rb/stb, rcf/scf or rb/Mscf",
    "fraction": "% or fraction",
}
_IS_GRAVITY = re.compile("^api|api$|oilgravity")
_IS_EXPANSION = re.compile("^(gasexpansionfactor|gef$|eg$)")


def _suits(unit: Unit | None, wanted: Unit) -> bool:
    also = {"density": "gravity", "fraction": "ratio", "ratio": "fraction"}.get(
        wanted.dimension
    )
    if unit is None or unit.dimension == wanted.dimension:
        return unit is not None
    return unit.dimension == also and unit.size == 1


def _unit_of(row: Record, point: str, wanted: Unit, is_factor: bool) -> Unit | None:
    """Raises ValueError for a unit that is unknown, or of something else."""
    (typed, remarks), heading = row.quantity, row.table.headings[point]
    is_bare = type(row[point]) is float and not (
        remarks or row["unit"] or heading.remarks or heading.context
    )
    if is_bare and wanted.dimension not in ("density", "ratio"):
        return None
    name = fold(re.split(r"[(\[（]", typed)[0])
    said = [*remarks, *text_of(row, "unit")]
    said = [*filter(is_unit, said)] or ([] if is_factor else said)
    if isinstance(row[point], Percentage):
        if wanted is not _FRACTION:
            raise ValueError(
                f"a percentage cannot be {row['quantity']}. Write the number itself"
            )
        return None
    if getattr(row[point], "hidden_power", 0):
        raise ValueError(SHOWN_OTHERWISE.rstrip("."))
    said += signs_of(row[point])
    said = (
        said
        or [
            text
            for text in (*heading.remarks, *heading.context)
            if _suits(physical_unit(text), wanted)
        ][:1]
    )
    units = set()
    for text in said:
        if not _suits(unit := physical_unit(text), wanted) or unit is None:
            raise ValueError(
                f"'{text}' is not known as a unit of {row['quantity']}. Use {_EXAMPLES[wanted.dimension]}"
            )
        units.add(unit)
    if len({(unit.dimension, unit.size, unit.is_inverse) for unit in units}) > 1:
        raise ValueError(f"is said to be in {' and in '.join(said)}. Keep one")
    unit = units.pop() if units else None
    if (
        wanted is _RATIO
        and _IS_EXPANSION.match(name)
        and (unit is None or unit.size == 1)
    ):
        return Unit("ratio", 1, "an expansion factor", is_inverse=True)
    return unit or (
        physical_unit("API")
        if wanted.dimension == "density" and _IS_GRAVITY.search(name)
        else None
    )


def _conversion(unit: Unit, wanted: Unit) -> Callable[[float], float]:
    def convert(value: float) -> float:
        if (unit.is_inverse and value <= 0) or (
            unit.dimension == "gravity" and not 0 < value < 100
        ):
            raise ValueError(f"{value:g} is not possible as {unit.label}. Check it")
        if unit.dimension == "gravity":
            return 141.5 / (131.5 + value)
        return (
            1 / (value * unit.size)
            if unit.is_inverse
            else scaled(value, unit.size / wanted.size)
        )

    return convert


def _convert_row(row: Record, is_factor: bool, shows_percentages: bool) -> str:
    """Returns what was done, in words. Raises ValueError."""
    wanted = _WANTED.get(row["quantity"], _FRACTION)
    units = {
        point: _unit_of(row, point, wanted, is_factor)
        for point in POINTS
        if row[point] is not None
    }
    unit = next(filter(None, units.values()), None)
    if unit is None:
        return ""
    # A unit beside one number holds for its neighbours.
    points = [point for point in units if not isinstance(row[point], Percentage)]
    numbers = [row[point] for point in points]
    if (
        unit.label == "%"
        and not shows_percentages
        and max(numbers) <= 1
        and (is_factor or min(numbers) < 1)
    ):
        if row["quantity"].endswith("recovery") and max(numbers) > 0:
            raise ValueError(
                f"{max(numbers):g} under (%) may mean {max(numbers):g}% or {max(numbers):.0%}. Add its % sign"
            )
        return "is said to be in % but does not exceed 1, so it is read as fractions"
    for point in points:
        value = _conversion(units[point] or unit, wanted)(row[point])
        row.values[point] = Percentage(value) if wanted is _FRACTION else value
    if unit.is_inverse or unit.dimension == "gravity":
        row.values["low"], row.values["high"] = row["high"], row["low"]
        if (
            None not in (row["low"], row["high"]) and row["low"] > row["high"]
        ):  # Typed from low volume to high.
            row.values["low"], row.values["high"] = row["high"], row["low"]
    elif abs(unit.size / wanted.size - 1) < 1e-12:
        return ""
    return f"is converted from {unit.label} to {wanted.label}"


def settle_estimates(
    rows: Sequence[Record], factors: Sequence[str], findings: Findings
) -> list[Amounts]:
    """Returns the estimates of NPV, which are converted with all other money."""
    rows = [row for row in rows if row["quantity"] and not row.faulty]
    above_one = {
        row["quantity"]
        for row in rows
        if row["quantity"] in (*FRACTIONS, *factors) and row["mode"] > 1
    }
    above_one |= set(factors) if above_one.intersection(factors) else set()
    done = defaultdict(list)
    for row in (row for row in rows if row["quantity"] != "npv"):
        try:
            if words := _convert_row(
                row, row["quantity"] in factors, row["quantity"] in above_one
            ):
                done[f"{row['quantity']} {words}."].append(row.number)
        except ValueError as fault:
            row.refuse(
                "mode", f"{fault} ({row['project']}, {row.quantity[0]}).", findings
            )
    for words, numbers in done.items():
        findings.note(f"{rows[0].table.place}, row {listing(numbers)}", words)
    valued = [row for row in rows if row["quantity"] == "npv"]
    money = [
        a
        for p in POINTS
        for a in gather(
            valued, p, "money", lambda r: r.quantity[1] + text_of(r, "unit")
        )
    ]
    for amounts in money:  # The header's units may be meant for other quantities.
        shared = {
            text
            for point in POINTS
            if point in rows[0].table.headings
            for text in rows[0].table.headings[point].remarks
        }
        amounts.context = (*filter(money_unit, shared), *amounts.context)
        amounts.remarks = tuple(text for text in amounts.remarks if text not in shared)
    return money
