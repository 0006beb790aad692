"""Checks that span cells, rows and tables."""

import itertools
from collections import defaultdict
from collections.abc import Sequence

from drill_utils.case.findings import Findings, fold_name
from drill_utils.case.names import refuse_repeats
from drill_utils.case.plan import Plan
from drill_utils.case.reading.cells import hundredth
from drill_utils.case.reading.tables import Record, Table, settle_chances
from drill_utils.case.schema import (
    DEFAULT_TO_ONE,
    FLUID_INPUTS,
    FRACTIONS,
    RESERVES,
    ROCK_INPUTS,
    VOLUME_INPUTS,
    valid_range,
)
from drill_utils.words import listing

_POINTS = ("low", "mode", "high")
_USUAL = {
    "porosity": (0.005, 0.5, "a fraction"),
    "oil_density": (0.5, 1.2, "t/m³"),
    "oil_volume_factor": (0.9, 4, "reservoir over surface volume"),
    "gas_volume_factor": (0.001, 0.2, "reservoir over surface volume"),
}


def check_projects(projects: Sequence[Record], findings: Findings) -> None:
    refuse_repeats(projects, ["name"], "Give each project its own name.", findings)
    seen: dict[str, Record] = {}
    for project in (project for project in projects if project["name"]):
        name = project["name"]
        earlier = seen.setdefault(fold_name(name), project)
        if earlier["name"] != name:
            findings.note(
                project.place("name"),
                f"'{name}' and '{earlier['name']}' (row {earlier.number}) count as two projects.",
            )
        if ";" in name:
            findings.note(project.place("name"), f"'{name}' holds ';', which also parts the names in results.")
        if project["kind"] == "appraisal" and project["reserve_class"] == "predicted":
            findings.error(project.place("reserve_class"), "an appraisal's class is controlled or proved. Write one.")


def _check_estimate(row: Record, findings: Findings) -> None:
    quantity = row["quantity"]
    whose = f"{row['project']}, {quantity}" + (f", expert {row['expert']}" if row["expert"] else "")
    given = {point: row[point] for point in _POINTS if row[point] is not None}
    if len(given) == 2:
        missing = "low" if row["low"] is None else "high"
        findings.error(row.place(missing), f"is empty ({whose}). Give both low and high, or neither.")
    for one, other in itertools.pairwise(given):
        if given[one] > given[other]:
            findings.error(
                row.place(one),
                f"{one} {given[one]:g} is above {other} {given[other]:g} ({whose}). "
                "Put them in rising order; P90 is the low case.",
            )
    if quantity in FRACTIONS and all(1 < value <= 100 for value in given.values()) and row["mode"] >= 2:
        findings.note(
            row.place("mode"),
            f"{row['mode']:g} is not a fraction ({whose}), so the row is read as percentages: "
            f"{hundredth(row['mode']):g}. Write it so to confirm.",
        )
        given = {point: hundredth(value) for point, value in given.items()}
        row.values.update(given)
    lowest, highest = valid_range(quantity)
    for point, value in given.items():
        if not lowest <= value <= highest:
            allowed = "a fraction from 0 to 1" if highest == 1 else "0 or more"
            findings.error(row.place(point), f"{value:g} is not possible ({whose}). Write {allowed}.")
        elif quantity.endswith("volume_factor") and value == 0:
            findings.error(row.place(point), f"a volume factor cannot be 0 ({whose}). Write a positive one.")
    if quantity in _USUAL and not _USUAL[quantity][0] <= row["mode"] <= _USUAL[quantity][1]:
        findings.note(row.place("mode"), f"{row['mode']:g} is unusual ({whose}). Its unit is {_USUAL[quantity][2]}.")


def check_estimates(rows: Sequence[Record], factors: Sequence[str], findings: Findings) -> None:
    refuse_repeats(rows, ["project", "quantity", "expert"], "Keep one, or name each expert.", findings)
    for point in _POINTS:
        settle_chances([row for row in rows if row["quantity"] in factors], point, findings)
    panels = defaultdict(list)
    for row in rows:
        if not row.faulty:
            _check_estimate(row, findings)
            panels[row["project"], row["quantity"]].append(row)
    for (project, quantity), panel in panels.items():
        weights = [row["weight"] for row in panel]
        if all(weight == 0 for weight in weights):
            findings.error(panel[0].place("weight"), f"every weight is 0 ({project}, {quantity}). Raise one.")
        elif None in weights and any(weight not in (None, 1) for weight in weights):
            findings.note(panel[weights.index(None)].place("weight"), "is empty, and counts as 1.")


def check_cashflows(rows: Sequence[Record], plan: Plan | None, findings: Findings) -> None:
    refuse_repeats(rows, ["project", "year"], "Add the two together in one row.", findings)
    if negative := [row for row in rows if (row["outflow"] or 0) < 0]:
        findings.note(negative[0].place("outflow"), "is negative, and so adds to NPV. Write spending as positive.")
    if plan is None or not rows:
        return
    if plan.economics.discount_rate is None:
        findings.error(rows[0].table.place, "needs a discount rate. Set economics.discount_rate in the plan.")
    for row in (row for row in rows if (row["year"] or 0) >= 1000):
        if plan.year is None:
            findings.error(row.place("year"), "is a calendar year. Set 'year' in the plan, or count from 0.")
            return
        if row["year"] < plan.year:
            findings.error(
                row.place("year"),
                f"{row['year']:g} is before the plan's year {plan.year}. Remove money already spent.",
            )


def check_correlation(table: Table, factors: Sequence[str], findings: Findings) -> None:
    """Check the matrix, and mirror it where only one triangle is filled."""
    refuse_repeats(table.records, ["factor"], "Keep one row for each factor.", findings)
    rows = {row["factor"]: row for row in table.records}
    if missing := [factor for factor in factors if factor not in rows]:
        findings.error(table.place, f"has no row for {listing(missing)}. Give one for each factor.")
        return
    for one, other in itertools.combinations_with_replacement(factors, 2):
        values = [value for value in (rows[one][other], rows[other][one]) if value is not None]
        if one == other and values not in ([], [1, 1]):
            findings.error(rows[one].place(one), f"{values[0]:g} is on the diagonal. Write 1.")
        elif one != other and not values and rows[one].is_empty(other):
            findings.error(rows[one].place(other), "is empty. Write 0 for independent factors.")
        elif values and max(values) - min(values) > 1e-6:
            findings.error(
                rows[one].place(other),
                f"{values[0]:g} differs from its mirror in row {rows[other].number}, {values[1]:g}. Make them equal.",
            )
        rows[one].values[other] = rows[other].values[one] = values[0] if values else 1.0


def _volume_faults(quantities: set[str]) -> list[str]:
    fluids = [fluid for fluid, inputs in FLUID_INPUTS.items() if quantities.intersection(inputs)]
    if not fluids:
        return ["has rock estimates but none for oil or gas"] if quantities.intersection(ROCK_INPUTS) else []
    if {"rock_volume", "area", "thickness"} <= quantities:
        return ["has both rock_volume and area with thickness"]
    rock = ["rock_volume"] if "rock_volume" in quantities else ["area", "thickness"]
    needed = [*rock, "porosity", *(name for fluid in fluids for name in FLUID_INPUTS[fluid])]
    missing = [name for name in needed if name not in quantities and name not in DEFAULT_TO_ONE]
    return [f"has volume estimates but lacks {listing(missing)}"] if missing else []


def check_sources(
    projects: Sequence[Record],
    estimates: Sequence[Record],
    cashflows: Sequence[Record],
    factors: Sequence[str],
    findings: Findings,
) -> None:
    """Every value must be given, or have all that is needed to derive it."""
    estimated = defaultdict(set)
    for row in estimates:
        estimated[row["project"]].add(row["quantity"])
    with_cashflows = {row["project"] for row in cashflows}
    for project in (project for project in projects if project["name"]):
        name, quantities = project["name"], estimated[project["name"]]
        if None in quantities:
            continue  # An unreadable quantity has been reported, and may be the missing one.
        missing = [factor for factor in factors if factor not in quantities]
        if missing and project.is_empty("pos"):
            findings.error(
                project.place("pos"),
                f"{name} has no chance. Fill in pos, or add estimates of {listing(missing)}.",
            )
        elif 0 < len(missing) < len(factors):
            findings.note(project.place("pos"), f"{name} keeps this chance; its estimates lack {listing(missing)}.")
        if "npv" in quantities and name in with_cashflows:
            findings.error(project.place("npv"), f"{name} has both cash flows and an npv estimate. Keep one.")
        elif project.is_empty("npv") and "npv" not in quantities and name not in with_cashflows:
            findings.error(
                project.place("npv"),
                f"{name} has no value. Fill in npv, or add cash flows or an npv estimate.",
            )
        for fault in _volume_faults(quantities):
            findings.error(project.place("name"), f"{name} {fault}. Mend its rows in the estimates table.")
        has_volume = quantities.intersection(VOLUME_INPUTS) or any(project[reserve] for reserve in RESERVES)
        if project["mefs"] and not has_volume and project.is_empty("pos"):
            findings.note(project.place("mefs"), f"{name} has no volume to exceed it, so its EPoS is 0.")
