"""Bringing amounts of oil and gas to the plan's units."""

from collections.abc import Sequence
from contextlib import suppress

from drill_utils.case.findings import Findings
from drill_utils.case.reading.tables import SHOWN_OTHERWISE, Table
from drill_utils.case.schema import FLUIDS
from drill_utils.case.units.amounts import Amounts, fits, gather
from drill_utils.case.units.physical import Unit, fluid_unit, physical_unit
from drill_utils.case.units.plan_units import Units
from drill_utils.words import listing


def _stated(amounts: Amounts) -> tuple[Unit, str] | None:
    """The unit and its fluid. Raises ValueError if it is unknown, or stated in two ways."""
    if amounts.hidden_power:
        raise ValueError(SHOWN_OTHERWISE.rstrip("."))
    said = [*filter(physical_unit, amounts.remarks)] or [*amounts.remarks]
    said = [*said, *amounts.signs] or amounts.in_context(
        lambda text: fits(text, amounts.measure) and physical_unit(text)
    )
    if not said:
        return None
    fluid = amounts.measure[:3]
    if (
        amounts.measure == "oil equivalent"
        and (unit := physical_unit(said[0]))
        and unit.fluid == "gas"
    ):
        fluid = "gas"
    units = [fluid_unit(text, fluid) for text in said]
    if len({(unit.dimension, unit.size) for unit in units}) > 1:
        raise ValueError(f"is said to be in {' and in '.join(said)}. Keep one")
    return units[0], fluid


def first_stated(everything: Sequence[Amounts], fluid: str) -> str | None:
    for amounts in sorted(everything, key=lambda amounts: not amounts.is_filled):
        with suppress(ValueError):  # Reported when it is converted.
            if amounts.measure == fluid and (stated := _stated(amounts)):
                return stated[0].label
    return None


def settle_fluids(
    everything: Sequence[Amounts],
    units: Units,
    gas_per_tonne: float,
    findings: Findings,
) -> bool:
    """Returns whether tonnes met barrels or cubic metres, which takes a density."""
    takes_density, silent, has_unit = False, [], set()
    for amounts in (amounts for amounts in everything if amounts.is_filled):
        target = amounts.measure[:3]
        try:
            stated = _stated(amounts)
        except ValueError as fault:
            findings.error(amounts.place, f"{fault}.")
            continue
        if stated is None:
            silent.append(amounts)
            continue
        unit, fluid = stated
        factor = units.factor_from(unit, fluid)
        if fluid != target:
            factor = units.oil_equivalent(0, factor, gas_per_tonne)
        takes_density |= (
            target == "oil"
            and (unit.dimension == "mass" or fluid == "gas") != units.oil_is_mass
        )
        has_unit.add(target)
        per = "per " * amounts.is_price
        amounts.convert(
            1 / factor if per else factor,
            per + unit.label,
            per + units.of(target),
            findings,
        )
    for fluid in (fluid for fluid in FLUIDS if fluid in has_unit):
        if places := [
            amounts.place for amounts in silent if amounts.measure.startswith(fluid)
        ]:
            findings.note(
                listing(places, 4), f"no unit is stated, so {units.of(fluid)} is taken."
            )
    return takes_density


def settle_record(history: Table, findings: Findings) -> None:
    """Volumes forecast and found may be in any unit, so long as it is one."""
    columns = ("predicted_volume", "found_volume")
    everything = [
        amounts
        for name in columns
        for amounts in gather(history.records, name, "", lambda _: ())
    ]
    stated = [
        (amounts, said[-1])
        for amounts in everything
        if (said := amounts.remarks + amounts.signs)
    ]
    for amounts, text in stated[1:]:
        base = stated[0][1]
        source, target = physical_unit(text), physical_unit(base)
        if (
            source
            and target
            and source.dimension == target.dimension
            and {source.fluid, target.fluid} != set(FLUIDS)
        ):
            amounts.convert(source.size / target.size, text, base, findings)
        elif text != base and (source or target):
            findings.error(
                amounts.place,
                f"is in {text}, and other volumes in {base}. Give both columns in one unit.",
            )
