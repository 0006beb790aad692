"""Every value must be given, or have all that is needed to derive it."""

import itertools
from collections import Counter
from collections.abc import Mapping, Sequence

from drill_utils.case.findings import Findings
from drill_utils.case.plan.plan import Plan
from drill_utils.case.reading.columns.remedies import remedy
from drill_utils.case.reading.tables import Record
from drill_utils.case.schema import (
    DEFAULT_TO_ONE,
    FLUID_INPUTS,
    FLUIDS,
    QUANTILES,
    RESERVES,
    ROCK_INPUTS,
)
from drill_utils.words import listing


def check_quantiles(project: Record, findings: Findings) -> None:
    """Check that a project's P90, P50 and P10 volumes make a range."""
    for fluid in FLUIDS:
        given = {
            name: project[name]
            for name in (f"{fluid}_{q}" for q in QUANTILES)
            if project[name] is not None
        }
        if not any(given.values()) or any(
            name.startswith((fluid, "volume")) for name in project.faulty
        ):
            continue
        lowest = next(iter(given))
        if list(given) == [f"{fluid}_p50"]:
            findings.note(
                project.place(lowest),
                f"{project['name']} has no P90 or P10, so this volume is certain.",
            )
        elif len(given) == 1:
            findings.error(
                project.place(lowest),
                "is not enough for a range. Give at least two of P90, P50 and P10.",
            )
        elif given[lowest] == 0:
            findings.error(
                project.place(lowest),
                "is 0, but these are the volumes of a success. Write more than 0, or "
                "leave it empty.",
            )
        for one, other in itertools.pairwise(given):
            if given[one] > given[other]:
                findings.error(
                    project.place(one),
                    f"{one[-3:].upper()} {given[one]:g} is above {other[-3:].upper()} "
                    f"{given[other]:g} ({project['name']}). Put them in rising order; "
                    "P90 is the low case.",
                )


def _volume_faults(quantities: set[str]) -> list[str]:
    fluids = [
        fluid
        for fluid, inputs in FLUID_INPUTS.items()
        if quantities.intersection(inputs)
    ]
    if not fluids:
        if quantities.isdisjoint((*ROCK_INPUTS, "water_saturation")):
            return []
        return ["has rock estimates but none for oil or gas, such as oil_volume_factor"]
    if {"rock_volume", "area", "thickness"} <= quantities:
        return ["has both rock_volume and area with thickness"]
    rock = ["rock_volume"] if "rock_volume" in quantities else ["area", "thickness"]
    needed = [
        *rock,
        "porosity",
        *(name for fluid in fluids for name in FLUID_INPUTS[fluid]),
    ]
    missing = [
        name
        for name in needed
        if name not in (*quantities, *DEFAULT_TO_ONE, "oil_density")
    ]
    unsaturated = [name for name in missing if name.endswith("saturation")]
    if "water_saturation" in quantities and len(unsaturated) > 1:
        return [
            "has oil and gas, so water_saturation is not enough; it needs "
            "oil_saturation or gas_saturation"
        ]
    missing = [
        name
        for name in missing
        if "water_saturation" not in quantities or name not in unsaturated
    ]
    return [f"has volume estimates but lacks {listing(missing)}"] if missing else []


def _fluids_of(project: Record, quantities: set[str]) -> list[str]:
    def has(fluid: str) -> bool:
        columns = (
            *(name for name in RESERVES if name.endswith(fluid)),
            *(f"{fluid}_{q}" for q in QUANTILES),
        )
        is_given = any(project[name] or name in project.faulty for name in columns)
        return is_given or bool(quantities.intersection(FLUID_INPUTS[fluid]))

    return [fluid for fluid in FLUIDS if has(fluid)]


def _value_advice(fluids: Sequence[str], valued: Sequence[str]) -> str:
    """Say how to give a value to a project that has these fluids."""
    keys = " or ".join(f"economics.{fluid}_value" for fluid in fluids or valued)
    advice = "Fill in npv, or add cash flows or an npv estimate"
    if fluids:
        return f"{advice}, or set {keys}."
    if valued:
        return f"{advice}, or give it the volume that {keys} needs."
    return f"{advice}."


def _refuse_lacking(
    lacking: Sequence[tuple[Record, str]], column: str, noun: str, findings: Findings
) -> None:
    """Refuse the projects that lack a figure, each with its advice.

    Where a list has no such column and every row lacks it, that is one fault.
    """
    counts = Counter(id(project.table) for project, _ in lacking)
    tables = {id(project.table): project.table for project, _ in lacking}
    hints = {key: remedy(table, column) for key, table in tables.items()}
    for project, advice in lacking:
        table, hint = project.table, hints[id(project.table)]
        if column in table.headings or counts[id(table)] < len(table.records):
            message = f"{project['name']} has no {noun}. {advice}{hint}"
            findings.error(project.place(column), message)
        elif project is table.records[0]:
            if not hint or "economics." in advice:
                hint = f" {advice}{hint}"
            findings.error(table.header_place, f"no project has a {noun}.{hint}")


def _check_project(
    project: Record,
    quantities: set[str],
    has_cashflows: bool,
    factors: Sequence[str],
    findings: Findings,
) -> None:
    name = project["name"]
    missing = [factor for factor in factors if factor not in quantities]
    if 0 < len(missing) < len(factors) and not project.is_empty("pos"):
        findings.note(
            project.place("pos"),
            f"{name} keeps this chance, because its estimates lack {listing(missing)}.",
        )
    if "npv" in quantities and has_cashflows:
        findings.error(
            project.place("npv"),
            f"{name} has both cash flows and an npv estimate. Keep one.",
        )
    for fault in _volume_faults(quantities):
        findings.error(
            project.place("name"),
            f"{name} {fault}. Correct its rows in the estimates table.",
        )
    is_derived = project.is_empty("pos")
    if project["mefs"] and is_derived and not _fluids_of(project, quantities):
        findings.warn(
            project.place("mefs"),
            f"{name} has no volume to exceed it, so its chance of success is 0.",
        )


def check_sources(
    projects: Sequence[Record],
    estimated: Mapping[str, set[str]],
    cashflows: Sequence[Record],
    factors: Sequence[str],
    plan: Plan | None,
    findings: Findings,
) -> None:
    """Check that each project's chance and value is given, or can be derived."""
    with_cashflows = {row["project"] for row in cashflows}
    valued = list(FLUIDS)  # With a faulty plan, any volume may have a value.
    if plan is not None:
        valued = [
            f for f in FLUIDS if getattr(plan.economics, f"{f}_value") is not None
        ]
    fluids_found = set()
    without_chance, without_value = [], []
    for project in projects:
        name, quantities = project["name"], estimated.get(project["name"], set())
        if not name:
            continue
        fluids = _fluids_of(project, quantities)
        fluids_found.update(fluids)
        if None in quantities:
            continue  # An unreadable quantity, already refused, may be the one missing.
        missing = [factor for factor in factors if factor not in quantities]
        if missing and project.is_empty("pos"):
            advice = f"Fill in pos, or add estimates of {listing(missing)}."
            without_chance.append((project, advice))
        has_cashflows = name in with_cashflows
        is_derived = "npv" in quantities or has_cashflows or set(fluids) & set(valued)
        if project.is_empty("npv") and not is_derived:
            advice = _value_advice(fluids, valued if plan else [])
            without_value.append((project, advice))
        _check_project(project, quantities, has_cashflows, factors, findings)
    _refuse_lacking(without_chance, "pos", "chance", findings)
    _refuse_lacking(without_value, "npv", "value", findings)
    if plan and projects:
        _check_unit_values(valued, fluids_found, findings)


def _check_unit_values(
    valued: Sequence[str], fluids_found: set[str], findings: Findings
) -> None:
    for fluid in valued:
        if fluid in fluids_found:
            continue
        place = f"plan, key 'economics.{fluid}_value'"
        fault = f"no project has a volume of {fluid}"
        if fluids_found.intersection(valued):
            findings.note(place, f"{fault}, so it is not used.")
        else:
            findings.error(
                place,
                f"{fault}. Give {fluid}_p90, {fluid}_p50 and {fluid}_p10 in "
                "projects, or remove it.",
            )
