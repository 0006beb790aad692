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
from drill_utils.case.units.one_currency import settle_money, settle_stated_emv
from drill_utils.case.units.plan_units import USUAL_DENSITY

_MEASURES = {column.name: column.measure for column in table_columns()["projects"]} | {
    "value": "money",
    "emv": "money",
}
_MONEY_KEYS = ("economics.oil_value", "economics.gas_value", "appetite.bad_year")
_ALWAYS_WRITTEN = {
    "seed",
    "samples",
    "play_correlation",
    "geology.analogues",
    "economics.gas_per_tonne",
}


def _measure_of(key: str, plan: Plan) -> str:
    """Say whether a key of the plan holds money, oil or gas; empty for none."""
    section, *parts = split_key(key)
    last = parts[-1] if parts else ""
    if section == "limits" and last in ("min", "max"):
        return _MEASURES.get(rules.summed_column(plan, parts[0]), "")
    if section == "min_reserves" or (section == "targets" and last == "amount"):
        return _MEASURES.get(parts[0], "")
    is_budget = section == "budget" or (section == "years" and last == "budget")
    return "money" if is_budget or key in _MONEY_KEYS else ""


def _plan_amounts(
    plan: Plan, source: PlanSource, values: dict[str, Any]
) -> list[Amounts]:
    """Gather the plan's amounts that state a unit of their own."""
    found = []
    for key, (signs, beside) in source.units.items():
        is_number = isinstance(values.get(key), int | float)
        measure = _measure_of(key, plan) if is_number else ""
        if not measure:
            continue
        place = f"{source.lines.get(key, source.place)}, key '{key}'"
        cells = [(values, key)]
        remarks = tuple(filter(is_unit, beside))
        for text in beside:
            money, _, per = text.partition("/")
            if key.endswith("_value") and is_unit(money) and is_unit(per):
                remarks, fluid = (money,), key.split(".")[1].removesuffix("_value")
                found.append(Amounts(place, fluid, (per,), is_price=True, cells=cells))
        if remarks or signs:
            found.append(Amounts(place, measure, remarks, signs=signs, cells=cells))
    return found


def _is_mere_label(source: PlanSource) -> bool:
    """Say whether the plan's currency is one that version 1 wrote by default.

    It wrote one into every template and saved plan, and never held the tables to it.
    """
    keys = {*source.settings, *source.lines}
    label = str(source.settings.get("currency"))
    money = money_unit(label)
    has_no_scale = money is not None and money.power == 0
    return (
        keys >= _ALWAYS_WRITTEN
        and "units.oil" not in keys
        and (label == USUAL_CURRENCY or has_no_scale)
    )


def keys_stated(source: PlanSource, overrides: Mapping[str, Any]) -> set[str]:
    """Gather the keys that the analyst set."""
    keys = {key for key, value in source.settings.items() if value not in (None, "")}
    if _is_mere_label(source):
        keys.discard("currency")
    for key, value in overrides.items():
        keys = {each for each in keys if not f"{each}.".startswith(f"{key}.")}
        if value is not None:
            keys.add(key)
    return keys


def settle_units(
    plan: Plan,
    source: PlanSource,
    stated: Collection[str],
    tables: Sequence[Amounts],
    findings: Findings,
) -> tuple[Plan, bool]:
    """Convert every amount to the plan's units, which the tables give if it does not.

    Return the plan with those units, and whether a conversion took oil's density.
    """
    before = settings_of(plan)
    values = dict(before)
    everything = [*tables, *_plan_amounts(plan, source, values)]
    money = [each for each in everything if each.measure == "money"]
    label = plan.currency if "currency" in stated else None
    label = settle_money([a for a in money if not a.only_checks], label, findings)
    values["currency"] = label or plan.currency
    settle_stated_emv([each for each in money if each.only_checks], label)
    if source.settings.get("currency") and values["currency"] != plan.currency:
        findings.warn(
            f"{source.place}, key 'currency'",
            f"gives way to the tables' {values['currency']}.",
        )
    for fluid in FLUIDS:
        if f"units.{fluid}" not in stated:
            values[f"units.{fluid}"] = first_stated(tables, fluid) or plan.units.of(
                fluid
            )
    units = plan.units.model_copy(
        update={fluid: values[f"units.{fluid}"] for fluid in FLUIDS}
    )
    volumes = [amounts for amounts in everything if amounts.measure != "money"]
    takes_density = settle_fluids(
        volumes, units, plan.economics.gas_per_tonne, findings
    )
    changes = {key: value for key, value in values.items() if value != before[key]}
    return changed_plan(plan, changes), takes_density


def note_density(
    plan: Plan,
    is_taken: bool,
    projects: Sequence[Record],
    estimated: Mapping[str, set[str]],
    findings: Findings,
) -> None:
    """Say that the default density is used, if tonnes meet barrels or cubic metres."""
    for project in projects:
        quantities = estimated.get(project["name"], set())
        if plan.units.oil_is_mass:
            is_taken |= (
                "oil_volume_factor" in quantities and "oil_density" not in quantities
            )
        elif project["mefs"]:  # Gas counts toward it by the tonne.
            has_gas = any(project[name] for name in project.values if "gas" in name)
            is_taken |= has_gas or "gas_volume_factor" in quantities
    if is_taken and plan.units.oil_density is None:
        findings.note(
            "plan, key 'units.oil_density'",
            f"is not set, so {USUAL_DENSITY} t/m³ is assumed where tonnes meet barrels "
            "or cubic metres.",
        )
