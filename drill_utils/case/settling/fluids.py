"""Bringing amounts of oil and gas to the plan's units."""

import re
from collections.abc import Sequence
from contextlib import suppress

from drill_utils.case.findings import Findings
from drill_utils.case.plan.plan import Plan
from drill_utils.case.plan.plan_units import Units
from drill_utils.case.reading.tables import Table
from drill_utils.case.schema import FLUIDS, UNSTATED
from drill_utils.case.settling.gathering import gather
from drill_utils.case.units.amounts import SHOWN_OTHERWISE, Amounts, fits
from drill_utils.case.units.physical import Unit, fluid_unit, physical_unit
from drill_utils.words import listing


def _units_said(amounts: Amounts) -> list[str]:
    """List the units in the header and cells, or else in the group or title."""
    known = [text for text in amounts.remarks if physical_unit(text)]
    said = [*(known or amounts.remarks), *amounts.signs]
    return said or amounts.in_context(
        lambda text: fits(text, amounts.measure) and physical_unit(text)
    )


def _stated(amounts: Amounts) -> tuple[Unit, str] | None:
    """Find the unit and its fluid. Raise ValueError if it is unknown, or not one."""
    if amounts.hidden_power:
        raise ValueError(SHOWN_OTHERWISE.rstrip("."))
    said = _units_said(amounts)
    if not said:
        return None
    fluid, first = amounts.measure[:3], physical_unit(said[0])
    if amounts.measure == "oil equivalent" and first and first.fluid == "gas":
        fluid = "gas"
    units = [fluid_unit(text, fluid) for text in said]
    if len({(unit.dimension, unit.size) for unit in units}) > 1:
        raise ValueError(f"is said to be in {' and in '.join(said)}. Keep one")
    return units[0], fluid


def first_stated(everything: Sequence[Amounts], fluid: str) -> str | None:
    """Name the first unit in which the tables give a fluid."""
    for amounts in sorted(everything, key=lambda amounts: not amounts.is_filled):
        with suppress(ValueError):  # Reported when it is converted.
            stated = _stated(amounts) if amounts.measure == fluid else None
            if stated:
                return stated[0].label
    return None


def settle_fluids(
    everything: Sequence[Amounts],
    units: Units,
    gas_per_tonne: float,
    findings: Findings,
) -> bool:
    """Convert oil and gas to the plan's units. Say whether that took a density."""
    takes_density, silent, has_unit = False, [], set()
    for amounts in everything:
        if not amounts.is_filled:
            continue
        try:
            stated = _stated(amounts)
        except ValueError as fault:
            amounts.refuse_unit(fault, findings)
            continue
        if stated is None:
            silent.append(amounts)
            continue
        (unit, fluid), target = stated, amounts.measure[:3]
        if any(re.search(r"(?i)\bmil\b", text) for text in _units_said(amounts)):
            findings.warn(
                amounts.place,
                "'mil' is read as a million, though in Spanish and Portuguese it is a "
                "thousand. Write MM for millions, or 000 for thousands.",
            )
        factor = units.factor_from(unit, fluid)
        if fluid != target:
            factor = units.oil_equivalent(0, factor, gas_per_tonne)
        is_by_mass = unit.dimension == "mass" or fluid == "gas"
        takes_density |= target == "oil" and is_by_mass != units.oil_is_mass
        has_unit.add(target)
        source, wanted = unit.label, units.of(target)
        if amounts.is_price:
            amounts.convert(1 / factor, f"per {source}", f"per {wanted}", findings)
        else:
            amounts.convert(factor, source, wanted, findings)
    for fluid in FLUIDS:
        unstated = [each for each in silent if each.measure.startswith(fluid)]
        if unstated and fluid in has_unit:
            # A minimum field size is nearly always in the unit of the oil beside it.
            has_volumes = any(each.measure == fluid for each in unstated)
            say = findings.warn if has_volumes else findings.note
            say(
                listing((each.place for each in unstated), 4),
                f"no unit is stated, so {units.of(fluid)} is taken.",
            )
    return takes_density


def _can_be_converted(source: Unit, target: Unit) -> bool:
    is_oil_and_gas = {source.fluid, target.fluid} == set(FLUIDS)
    return source.dimension == target.dimension and not is_oil_and_gas


def settle_record(history: Table) -> Unit | None:
    """Bring the volumes forecast and found to one unit, and return it if it is known."""
    stated = []
    for name in ("predicted_volume", "found_volume"):
        for amounts in gather(history.records, name, "", lambda _: ()):
            said = amounts.remarks + amounts.signs
            if said:
                stated.append((amounts, said[-1]))
    for amounts, text in stated[1:]:
        base = stated[0][1]
        source, target = physical_unit(text), physical_unit(base)
        if source and target and _can_be_converted(source, target):
            amounts.convert(source.size / target.size, text, base, history.findings)
        elif text != base and (source or target):
            history.findings.error(
                amounts.place,
                f"is in {text}, and other volumes in {base}. Give both columns in one "
                "unit.",
            )
    return physical_unit(stated[0][1]) if stated else None


def in_oil_units(unit: Unit | None, plan: Plan) -> float | None:
    """Say how many of the plan's units of oil one `unit` equals, if both are known."""
    units = plan.units
    if unit is None or units.oil == UNSTATED["units.oil"]:
        return None
    if unit.fluid == "gas":
        gas = units.factor_from(unit, "gas")
        return float(units.oil_equivalent(0, gas, plan.economics.gas_per_tonne))
    is_an_amount = unit.dimension in ("mass", "volume")
    return units.factor_from(unit, "oil") if is_an_amount else None
