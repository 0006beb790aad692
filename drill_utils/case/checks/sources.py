"""Every value must be given, or have all that is needed to derive it."""

import itertools
from collections.abc import Mapping, Sequence

from drill_utils.case.findings import Findings
from drill_utils.case.plan.plan import Plan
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


def _rename_hint(project: Record, column: str) -> str:
    unused = [] if column in project.table.headings else project.table.unused
    return (
        f" If one of these columns holds it, head it '{column}': {listing(unused)}."
        if unused
        else ""
    )


def _check_value(
    project: Record, fluids: list[str], valued: list[str], findings: Findings
) -> None:
    """Refuse a project with no NPV or cash flows, unless its volume has a value."""
    if set(fluids).intersection(valued):
        return
    keys = " or ".join(f"economics.{fluid}_value" for fluid in fluids or valued)
    other = ""
    if fluids:
        other = f", or set {keys}"
    elif valued:
        other = f", or give it the volume that {keys} needs"
    findings.error(
        project.place("npv"),
        f"{project['name']} has no value. Fill in npv, or add cash flows or an npv "
        f"estimate{other}." + _rename_hint(project, "npv"),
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
    valued = [
        fluid
        for fluid in FLUIDS
        if plan is None or getattr(plan.economics, f"{fluid}_value") is not None
    ]
    fluids_found = set()
    for project in (project for project in projects if project["name"]):
        name, quantities = project["name"], estimated.get(project["name"], set())
        fluids = _fluids_of(project, quantities)
        fluids_found.update(fluids)
        if None in quantities:
            continue  # An unreadable quantity, already refused, may be the one missing.
        missing = [factor for factor in factors if factor not in quantities]
        if missing and project.is_empty("pos"):
            findings.error(
                project.place("pos"),
                f"{name} has no chance. Fill in pos, or add estimates of "
                f"{listing(missing)}." + _rename_hint(project, "pos"),
            )
        elif 0 < len(missing) < len(factors):
            findings.note(
                project.place("pos"),
                f"{name} keeps this chance, because its estimates lack {listing(missing)}.",
            )
        if "npv" in quantities and name in with_cashflows:
            findings.error(
                project.place("npv"),
                f"{name} has both cash flows and an npv estimate. Keep one.",
            )
        elif (
            project.is_empty("npv")
            and "npv" not in quantities
            and name not in with_cashflows
        ):
            _check_value(project, fluids, valued if plan or fluids else [], findings)
        for fault in _volume_faults(quantities):
            findings.error(
                project.place("name"),
                f"{name} {fault}. Correct its rows in the estimates table.",
            )
        if project["mefs"] and not fluids and project.is_empty("pos"):
            findings.warn(
                project.place("mefs"),
                f"{name} has no volume to exceed it, so its chance of success is 0.",
            )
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
