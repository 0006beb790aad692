"""Choosing the units of a case, and converting its tables and its plan to them."""

from collections.abc import Mapping, Sequence
from typing import Any

from drill_utils.case import rules
from drill_utils.case.findings import Findings
from drill_utils.case.plan.plan import Plan, changed_plan, settings_of, split_key
from drill_utils.case.plan.plan_source import PlanSource
from drill_utils.case.plan.plan_units import USUAL_DENSITY, Units
from drill_utils.case.reading.tables import Record
from drill_utils.case.schema import (
    FLUID_UNITS,
    FLUIDS,
    UNSTATED,
    VOLUME_INPUTS,
    table_columns,
)
from drill_utils.case.settling.fluids import first_stated, settle_fluids
from drill_utils.case.units.amounts import Amounts, is_unit
from drill_utils.case.units.money import USUAL_CURRENCY, money_unit
from drill_utils.case.units.one_currency import settle_money
from drill_utils.words import in_prose

_MEASURES = {column.name: column.measure for column in table_columns()["projects"]}
_MEASURES |= {"value": "money", "emv": "money"}
_MONEY_KEYS = ("economics.oil_value", "economics.gas_value", "appetite.bad_year")
_ALWAYS_WRITTEN = {
    "seed",
    "samples",
    "play_correlation",
    "geology.analogues",
    "economics.gas_per_tonne",
}
_Estimated = Mapping[str, set[str]]
"""The quantities that are estimated, by project."""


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
    keys = {
        key
        for key, value in source.settings.items()
        if value not in (None, "", UNSTATED.get(key))
    }
    if _is_mere_label(source):
        keys.discard("currency")
    for key, value in overrides.items():
        keys = {each for each in keys if not f"{each}.".startswith(f"{key}.")}
        if value is not None:
            keys.add(key)
    return keys


class Converter:
    """Converts every amount to the plan's units, which the tables give if it does not.

    A list with no plan and no units is in none, unless its volumes come from rock.
    """

    def __init__(
        self, plan: Plan, source: PlanSource, stated: set[str], findings: Findings
    ) -> None:
        self.plan, self.source, self.findings = plan, source, findings
        self.stated, self.values = stated, settings_of(plan)

    def convert(
        self, tables: list[Amounts], projects: list[Record], estimated: _Estimated
    ) -> Plan:
        """Convert the tables' amounts and the plan's, and return the plan with its units."""
        before, values = settings_of(self.plan), self.values
        everything = [*tables, *_plan_amounts(self.plan, self.source, values)]
        self._settle_currency([each for each in everything if each.measure == "money"])
        has_rock = any(each.intersection(VOLUME_INPUTS) for each in estimated.values())
        chosen = {f: self._unit_of(f, tables, has_rock) for f in FLUIDS}
        values |= {f"units.{fluid}": unit for fluid, unit in chosen.items()}
        units = self.plan.units.model_copy(update=chosen)
        volumes = [each for each in everything if each.measure != "money"]
        per_tonne = self.plan.economics.gas_per_tonne
        takes_density = settle_fluids(volumes, units, per_tonne, self.findings)
        self._note_assumptions(units, takes_density, projects, estimated)
        changes = {key: value for key, value in values.items() if value != before[key]}
        return changed_plan(self.plan, changes)

    def _settle_currency(self, money: Sequence[Amounts]) -> None:
        own, source = self.plan.currency, self.source
        label = own if "currency" in self.stated else None
        counted = [each for each in money if not each.only_checks]
        label = settle_money(counted, label, self.findings)
        # The sheet's own EMV only checks ours, so a fault just empties it.
        for amounts in (each for each in money if each.only_checks):
            settle_money([amounts], label, trial := Findings())
            for values, key in amounts.cells if trial.errors else ():
                values[key] = None
        unstated = UNSTATED["currency"] if source.assumed else own
        self.values["currency"] = label or unstated
        is_typed = source.settings.get("currency") and not source.assumed
        if is_typed and label not in (None, own):
            words = f"gives way to the tables' {label}."
            self.findings.warn(f"{source.place}, key 'currency'", words)

    def _unit_of(self, fluid: str, tables: Sequence[Amounts], has_rock: bool) -> str:
        key, unit = f"units.{fluid}", self.plan.units.of(fluid)
        own = [a for a in tables if a.measure.startswith(fluid) and a.is_filled]
        is_bare = self.source.assumed and not any(a.remarks or a.signs for a in own)
        shows = own or self.values["currency"] == UNSTATED["currency"]
        unstated = UNSTATED[key] if is_bare and shows and not has_rock else unit
        return unit if key in self.stated else first_stated(tables, fluid) or unstated

    def _note_assumptions(
        self, units: Units, by_density: bool, rows: list[Record], estimated: _Estimated
    ) -> None:
        """Say what is assumed where tonnes meet volumes, or oil meets gas."""
        unstated = [f for f in FLUIDS if units.of(f) in UNSTATED.values()]
        for project in rows:
            typed = project.volumes
            if unstated and "gas" in typed and ("oil" in typed or project["mefs"]):
                taken = in_prose(f"{each} in {FLUID_UNITS[each]}" for each in unstated)
                words = f"is not set, so to add oil to gas we take {taken}."
                self.findings.note("plan, key 'units'", words)
            has = estimated.get(project["name"], set())
            if units.oil_is_mass:
                by_density |= "oil_volume_factor" in has and "oil_density" not in has
            elif project["mefs"]:  # Gas counts toward it by the tonne.
                by_density |= "gas" in typed or "gas_volume_factor" in has
        if by_density and units.oil_density is None:
            self.findings.note(
                "plan, key 'units.oil_density'",
                f"is not set, so {USUAL_DENSITY} t/m³ is assumed where tonnes meet "
                "barrels or cubic metres.",
            )
