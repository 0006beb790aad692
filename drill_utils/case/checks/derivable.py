"""Every value must be given, or have all that is needed to derive it."""

import itertools
from collections.abc import Mapping, Sequence

from drill_utils.case.findings import Findings
from drill_utils.case.plan.plan import Plan
from drill_utils.case.reading.remedies import remedy
from drill_utils.case.reading.tables import Record
from drill_utils.case.schema import (
    DEFAULT_TO_ONE,
    FLUID_INPUTS,
    FLUIDS,
    QUANTILES,
    ROCK_INPUTS,
    fluids_estimated,
)
from drill_utils.words import listing


def check_quantiles(project: Record) -> None:
    """Check that a project's P90, P50 and P10 volumes make a range."""
    for fluid in filter(project.volumes.__contains__, FLUIDS):
        names = (f"{fluid}_{level}" for level in QUANTILES)
        given = {name: project[name] for name in names if project[name] is not None}
        is_faulty = any(name.startswith((fluid, "volume")) for name in project.faulty)
        if is_faulty or not any(given.values()):
            continue
        lowest = next(iter(given))
        if list(given) == [f"{fluid}_p50"]:
            words = "where a row has no P90 or P10, this volume is certain."
            project.table.findings.note(project.heading(lowest).place, words)
        elif len(given) == 1:
            project.error(lowest, "is no range. Give at least two of P90, P50 and P10.")
        elif given[lowest] == 0:
            fault = "is 0, but these are the volumes of a success."
            project.error(lowest, f"{fault} Write more than 0, or leave it empty.")
        for one, other in itertools.pairwise(given):
            if given[one] > given[other]:
                project.error(
                    one,
                    f"{one[-3:].upper()} {given[one]:g} is above {other[-3:].upper()} "
                    f"{given[other]:g} ({project['name']}). Put them in rising order; "
                    "P90 is the low case.",
                )


def _volume_fault(quantities: set[str]) -> str:
    """Say why a project's estimates of rock and fluid make no volume, if they do not."""
    fluids = fluids_estimated(quantities)
    if not fluids:
        if quantities.isdisjoint((*ROCK_INPUTS, "water_saturation")):
            return ""
        return "has rock estimates but none for oil or gas, such as oil_volume_factor"
    if {"rock_volume", "area", "thickness"} <= quantities:
        return "has both rock_volume and area with thickness"
    needed = ["rock_volume"] if "rock_volume" in quantities else ["area", "thickness"]
    needed += ["porosity", *(name for fluid in fluids for name in FLUID_INPUTS[fluid])]
    settled = {*quantities, *DEFAULT_TO_ONE, "oil_density"}
    if "water_saturation" in quantities:
        unsaturated = {f"{fluid}_saturation" for fluid in fluids} - quantities
        if len(unsaturated) > 1:
            wanted = "it needs oil_saturation or gas_saturation"
            return f"has oil and gas, so water_saturation is not enough; {wanted}"
        settled |= unsaturated
    missing = [name for name in needed if name not in settled]
    return f"has volume estimates but lacks {listing(missing)}" if missing else ""


def _fluids_of(project: Record, quantities: set[str]) -> list[str]:
    given = " ".join([project.volumes, *project.faulty, *fluids_estimated(quantities)])
    return [fluid for fluid in FLUIDS if fluid in given]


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
    lacking: Sequence[tuple[Record, str]], name: str, noun: str
) -> None:
    """Refuse the projects that lack a figure, each with its advice.

    Where a list has no such column and every row lacks it, that is one fault.
    """
    for table in {id(project.table): project.table for project, _ in lacking}.values():
        own = [pair for pair in lacking if pair[0].table is table]
        if name in table.headings or len(own) < len(table.records):
            for project, advice in own:
                project.error(name, f"{project['name']} has no {noun}. {advice}")
        else:
            hint, offers = remedy(table.reading, name)
            message = f"no project has a {noun}. {own[0][1]}{hint}"
            table.findings.error(table.reading.place, message, *offers)


def _check_project(project: Record, quantities: set[str], has_cashflows: bool) -> None:
    name = project["name"]
    if "npv" in quantities and has_cashflows:
        project.error(
            "npv", f"{name} has both cash flows and an npv estimate. Keep one."
        )
    if fault := _volume_fault(quantities):
        project.error(
            "name", f"{name} {fault}. Correct its rows in the estimates table."
        )
    is_derived = project.is_empty("pos")
    if project["mefs"] and is_derived and not _fluids_of(project, quantities):
        words = "has no volume to exceed it, so its chance of success is 0."
        project.warn("mefs", f"{name} {words}")


def check_sources(
    projects: Sequence[Record],
    estimated: Mapping[str, set[str]],
    cashflows: Sequence[Record],
    factors: Sequence[str],
    plan: Plan | None,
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
        elif 0 < len(missing) < len(factors):
            words = f"keeps this chance, because its estimates lack {listing(missing)}."
            project.note("pos", f"{name} {words}")
        has_cashflows = name in with_cashflows
        is_derived = "npv" in quantities or has_cashflows or set(fluids) & set(valued)
        if project.is_empty("npv") and not is_derived:
            advice = _value_advice(fluids, valued if plan else [])
            without_value.append((project, advice))
        _check_project(project, quantities, has_cashflows)
    _refuse_lacking(without_chance, "pos", "chance")
    _refuse_lacking(without_value, "npv", "value")
    if plan:
        _check_unit_values(valued, fluids_found, projects[0].table.findings)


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
