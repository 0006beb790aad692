"""Bringing estimates to km², m, 10⁶ m³, t/m³, plain ratios and fractions."""

import re
from collections import defaultdict
from collections.abc import Sequence

from drill_utils.case.findings import Findings, fold
from drill_utils.case.reading.cells import Percentage
from drill_utils.case.reading.tables import Record
from drill_utils.case.schema import FRACTIONS, POINTS
from drill_utils.case.settling.gathering import gather, text_of
from drill_utils.case.units.amounts import SHOWN_OTHERWISE, Amounts, is_unit, signs_of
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
_AS_FRACTIONS = "is said to be in % but does not exceed 1, so it is read as fractions"
_STANDS_FOR = {"density": "gravity", "fraction": "ratio", "ratio": "fraction"}


def _suits(unit: Unit | None, wanted: Unit) -> bool:
    if unit is None:
        return False
    if unit.dimension == wanted.dimension:
        return True
    return unit.dimension == _STANDS_FOR.get(wanted.dimension) and unit.size == 1


def _units_said(row: Record, point: str, wanted: Unit, is_factor: bool) -> list[str]:
    """List the units in an estimate's row and cell, or else in its header."""
    in_row = [*row.quantity[1], *text_of(row, "unit")]
    said = [text for text in in_row if is_unit(text)]
    if not said and not is_factor:  # Beside a factor's name, a remark is only that.
        said = in_row
    said += signs_of(row[point])
    if said:
        return said
    heading = row.table.headings[point]
    headed = (*heading.remarks, *heading.context)
    return [text for text in headed if _suits(physical_unit(text), wanted)][:1]


def _one_unit(said: Sequence[str], quantity: str, wanted: Unit) -> Unit | None:
    units = []
    for text in said:
        unit = physical_unit(text)
        if unit is None or not _suits(unit, wanted):
            raise ValueError(
                f"'{text}' is not known as a unit of {quantity}. "
                f"Use {_EXAMPLES[wanted.dimension]}"
            )
        units.append(unit)
    if len({(unit.dimension, unit.size, unit.is_inverse) for unit in units}) > 1:
        raise ValueError(f"is said to be in {' and in '.join(said)}. Keep one")
    return units[0] if units else None


def _unit_of(row: Record, point: str, wanted: Unit, is_factor: bool) -> Unit | None:
    """Find one number's unit. Raise ValueError if it is unknown or does not suit."""
    (typed, remarks), heading = row.quantity, row.table.headings[point]
    is_bare = type(row[point]) is float and not (
        remarks or row["unit"] or heading.remarks or heading.context
    )
    if is_bare and wanted.dimension not in ("density", "ratio"):
        return None
    if isinstance(row[point], Percentage):
        if wanted is not _FRACTION:
            raise ValueError(
                f"a percentage cannot be {row['quantity']}. Write the number itself"
            )
        return None
    if getattr(row[point], "hidden_power", 0):
        raise ValueError(SHOWN_OTHERWISE.rstrip("."))
    unit = _one_unit(
        _units_said(row, point, wanted, is_factor), row["quantity"], wanted
    )
    # Some names give the unit themselves: API gravity, and gas expansion factor.
    name = fold(re.split(r"[(\[（]", typed)[0])
    is_plain_ratio = wanted is _RATIO and (unit is None or unit.size == 1)
    if is_plain_ratio and _IS_EXPANSION.match(name):
        return Unit("ratio", 1, "an expansion factor", is_inverse=True)
    if unit is None and wanted.dimension == "density" and _IS_GRAVITY.search(name):
        return physical_unit("API")
    return unit


def _converted(value: float, unit: Unit, wanted: Unit) -> float:
    if unit.dimension == "gravity":
        if 0 < value < 100:
            return 141.5 / (131.5 + value)
    elif not unit.is_inverse:
        return scaled(value, unit.size / wanted.size)
    elif value > 0:
        return 1 / (value * unit.size)
    raise ValueError(f"{value:g} is not possible as {unit.label}. Check it")


def _turn_range_round(row: Record) -> None:
    """Swap the ends after an inverse unit, unless they were typed that way round."""
    low, high = row["high"], row["low"]
    if low is None or high is None or low <= high:
        row.values["low"], row.values["high"] = low, high


def _convert_row(row: Record, is_factor: bool, shows_percentages: bool) -> str:
    """Convert one estimate, and say in words what was done. Raise ValueError."""
    wanted = _WANTED.get(row["quantity"], _FRACTION)
    units = {
        point: _unit_of(row, point, wanted, is_factor)
        for point in POINTS
        if row[point] is not None
    }
    # A unit beside one number holds for its neighbours.
    unit = next(filter(None, units.values()), None)
    if unit is None:
        return ""
    points = [point for point in units if not isinstance(row[point], Percentage)]
    least, most = min(row[p] for p in points), max(row[p] for p in points)
    looks_like_fractions = most <= 1 and (is_factor or least < 1)
    if unit.label == "%" and looks_like_fractions and not shows_percentages:
        if row["quantity"].endswith("recovery") and most > 0:
            raise ValueError(
                f"{most:g} under (%) may mean {most:g}% or {most:.0%}. Add its % sign"
            )
        return _AS_FRACTIONS
    for point in points:
        value = _converted(row[point], units[point] or unit, wanted)
        row.values[point] = Percentage(value) if wanted is _FRACTION else value
    if unit.is_inverse or unit.dimension == "gravity":
        _turn_range_round(row)
    elif abs(unit.size / wanted.size - 1) < 1e-12:
        return ""
    return f"is converted from {unit.label} to {wanted.label}"


def _money_of(rows: Sequence[Record]) -> list[Amounts]:
    """Gather the estimates of NPV."""
    valued = [row for row in rows if row["quantity"] == "npv"]
    if not valued:
        return []

    def in_row(row: Record) -> tuple[str, ...]:
        return row.quantity[1] + text_of(row, "unit")

    money = [
        each for point in POINTS for each in gather(valued, point, "money", in_row)
    ]
    # The header's units may be meant for other quantities.
    headings = [valued[0].table.headings.get(point) for point in POINTS]
    shared = {text for heading in headings if heading for text in heading.remarks}
    for amounts in money:
        amounts.context = (*filter(money_unit, shared), *amounts.context)
        amounts.remarks = tuple(text for text in amounts.remarks if text not in shared)
    return money


def settle_estimates(
    rows: Sequence[Record], factors: Sequence[str], findings: Findings
) -> list[Amounts]:
    """Convert the estimates, and return those of NPV to go with all other money."""
    rows = [row for row in rows if row["quantity"] and not row.faulty]
    above_one = {
        row["quantity"]
        for row in rows
        if row["quantity"] in (*FRACTIONS, *factors) and row["mode"] > 1
    }
    if above_one.intersection(factors):
        above_one.update(factors)
    done = defaultdict(list)
    for row in rows:
        quantity = row["quantity"]
        if quantity == "npv":
            continue
        try:
            words = _convert_row(row, quantity in factors, quantity in above_one)
        except ValueError as fault:
            whose = f"{row['project']}, {row.quantity[0]}"
            row.refuse("mode", f"{fault} ({whose}).")
            continue
        if words:
            done[quantity, words].append(row.number)
    for (quantity, words), numbers in done.items():
        say = findings.warn if words == _AS_FRACTIONS else findings.note
        say(f"{rows[0].table.place}, row {listing(numbers)}", f"{quantity} {words}.")
    return _money_of(rows)
