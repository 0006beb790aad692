"""Choosing the units of a case, and converting its tables and its plan to them."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from drill_utils.case import rules
from drill_utils.case.findings import Findings
from drill_utils.case.plan.files import PlanSource
from drill_utils.case.plan.plan import Plan, changed_plan, settings_of, split_key
from drill_utils.case.reading.labels import is_unit
from drill_utils.case.reading.tables import Record
from drill_utils.case.schema import FLUIDS, table_columns
from drill_utils.case.units.amounts import Amounts
from drill_utils.case.units.fluids import first_stated, settle_fluids
from drill_utils.case.units.money import USUAL_CURRENCY, money_unit
from drill_utils.case.units.one_currency import settle_money
from drill_utils.case.units.plan_units import USUAL_DENSITY

_MEASURES = {column.name: column.measure for column in table_columns()["projects"]} | {
    "value": "money",
    "emv": "money",
}
_ALWAYS_WRITTEN = {
    "seed",
    "samples",
    "play_correlation",
    "geology.analogues",
    "economics.gas_per_tonne",
}


def _measure_of(key: str, plan: Plan) -> str:
    section, *parts = split_key(key)
    if section == "limits" and parts[-1] in ("min", "max"):
        return _MEASURES.get(rules.summed_column(plan, parts[0]), "")
    if section == "min_reserves" or (section == "targets" and parts[-1] == "amount"):
        return _MEASURES.get(parts[0], "")
    return (
        "money"
        if section == "budget" or key in ("economics.oil_value", "economics.gas_value")
        else ""
    )


def _plan_amounts(
    plan: Plan, source: PlanSource, values: dict[str, Any]
) -> list[Amounts]:
    """The bounds that state a unit of their own."""
    found = []
    for key, (signs, beside) in source.units.items():
        if key not in values or not (measure := _measure_of(key, plan)):
            continue
        place, cells = (
            f"{source.lines.get(key, source.place)}, key '{key}'",
            [(values, key)],
        )
        remarks = tuple(filter(is_unit, beside))
        for money, _, per in (
            text.partition("/") for text in beside if key.endswith("_value")
        ):
            if is_unit(money) and is_unit(per):
                remarks = (money,)
                found.append(
                    Amounts(
                        place, key.split(".")[1][:3], (per,), is_price=True, cells=cells
                    )
                )
        if remarks or signs:
            found.append(Amounts(place, measure, remarks, signs=signs, cells=cells))
    return found


def _is_mere_label(source: PlanSource) -> bool:
    """Version 1 wrote a currency into every template and saved plan, and never held the tables to it."""
    keys = {*source.settings, *source.lines}
    label = str(source.settings.get("currency"))
    has_no_scale = (money := money_unit(label)) is not None and money.power == 0
    return (
        keys >= _ALWAYS_WRITTEN
        and "units.oil" not in keys
        and (label == USUAL_CURRENCY or has_no_scale)
    )


def keys_stated(source: PlanSource, overrides: Mapping[str, Any]) -> set[str]:
    """The keys that the analyst set."""
    keys = {key for key, value in source.settings.items() if value not in (None, "")}
    keys -= {"currency"} if _is_mere_label(source) else set()
    for key, value in overrides.items():
        keys = {each for each in keys if not f"{each}.".startswith(f"{key}.")} | (
            {key} if value is not None else set()
        )
    return keys


def settle_units(
    plan: Plan,
    source: PlanSource,
    stated: Collection[str],
    tables: Sequence[Amounts],
    findings: Findings,
) -> tuple[Plan, bool]:
    """The plan with the units that it was silent on, and whether a conversion took the density of oil."""
    before = settings_of(plan)
    values = dict(before)
    everything = [*tables, *_plan_amounts(plan, source, values)]
    label = plan.currency if "currency" in stated else None
    values["currency"] = (
        settle_money([a for a in everything if a.measure == "money"], label, findings)
        or plan.currency
    )
    if source.settings.get("currency") and values["currency"] != plan.currency:
        findings.note(
            f"{source.place}, key 'currency'",
            f"gives way to the tables' {values['currency']}.",
        )
    for fluid in (fluid for fluid in FLUIDS if f"units.{fluid}" not in stated):
        values[f"units.{fluid}"] = first_stated(tables, fluid) or plan.units.of(fluid)
    units = plan.units.model_copy(
        update={fluid: values[f"units.{fluid}"] for fluid in FLUIDS}
    )
    volumes = [amounts for amounts in everything if amounts.measure != "money"]
    takes_density = settle_fluids(
        volumes, units, plan.economics.gas_per_tonne, findings
    )
    return changed_plan(
        plan, {key: value for key, value in values.items() if value != before[key]}
    ), takes_density


def note_density(
    plan: Plan,
    is_taken: bool,
    projects: Sequence[Record],
    estimated: Mapping[str, set[str]],
    findings: Findings,
) -> None:
    """Own up to the default density wherever tonnes meet barrels or cubic metres."""
    for project in projects:
        quantities = estimated.get(project["name"], set())
        if plan.units.oil_is_mass:
            is_taken |= (
                "oil_volume_factor" in quantities and "oil_density" not in quantities
            )
        elif project["mefs"]:  # Gas counts toward it by the tonne.
            is_taken |= "gas_volume_factor" in quantities or any(
                v for name, v in project.values.items() if "gas" in name
            )
    if is_taken and plan.units.oil_density is None:
        findings.note(
            "plan, key 'units.oil_density'",
            f"is not set, so {USUAL_DENSITY} t/m³ is assumed where tonnes meet barrels or cubic metres.",
        )
