"""Checks of the projects, the cash flows and the correlation."""

import itertools
import math
import re
from collections.abc import Sequence

from drill_utils.case.findings import Findings, fold_name
from drill_utils.case.names import refuse_repeats
from drill_utils.case.plan.plan import Plan
from drill_utils.case.reading.tables import Record, Table
from drill_utils.words import listing

_MONTH = "(Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)"
_DATE = re.compile(
    rf"(\d+年)?\d+月(\d+日)?|\d\d?-{_MONTH}(-\d+)?|{_MONTH}-\d\d"
    r"|20\d\d-\d\d-\d\d|\d\d?/\d\d?/20\d\d"
)


def fill_defaults(table: Table) -> None:
    """Fill empty cells with their defaults, and note those of the list's own columns."""
    for column in (c for c in table.reading.keys.columns if c.default is not None):
        empty = [record for record in table.records if record.is_empty(column.name)]
        for record in empty:
            record.values[column.name] = column.default
        if empty and column.name in table.headings:
            rows, shown = listing(each.number for each in empty), repr(column.default)
            words = f"{shown.removesuffix('.0')} is assumed in the empty row {rows}."
            table.findings.note(table.headings[column.name].place, words)


def check_well_costs(projects: Sequence[Record]) -> None:
    """Give each well one spelling, and refuse targets that differ in its cost."""
    wells: dict[str, list[Record]] = {}
    for project in projects:
        if project["in_well"]:
            wells.setdefault(fold_name(project["in_well"]), []).append(project)
    for targets in wells.values():
        well = targets[0]["in_well"]
        costed = [target for target in targets if target["cost"]]
        for target in targets:
            target.values["in_well"] = well
            if not costed or target["cost"] is None:
                continue
            first = costed[0]
            if target["cost"] and not math.isclose(target["cost"], first["cost"]):
                target.error(
                    "cost",
                    f"{target['name']} costs {target['cost']:g} and {first['name']} "
                    f"(row {first.number}) costs {first['cost']:g}, but both are "
                    f"targets of the well '{well}'. Give the well's whole cost once, "
                    "or the same on each row.",
                )
            target.values["cost"] = first["cost"]


def check_projects(projects: Sequence[Record]) -> None:
    """Refuse repeated names, and point out those that look like slips."""
    refuse_repeats(projects, ["name"], "Give each project its own name.")
    seen: dict[str, Record] = {}
    for project in (project for project in projects if project["name"]):
        name = project["name"]
        earlier = seen.setdefault(fold_name(name), project)
        if earlier["name"] != name:
            project.warn(
                "name",
                f"'{name}' and '{earlier['name']}' (row {earlier.number}) count as two "
                "projects. If they are one, delete a row.",
            )
        if ";" in name:
            project.note(
                "name",
                f"'{name}' holds ';', which also separates the names in results.",
            )
        if _DATE.fullmatch(name):
            project.note(
                "name",
                f"'{name}' looks like a name that Excel has made a date. Check it.",
            )
        if project["kind"] == "appraisal" and project["reserve_class"] == "predicted":
            project.error(
                "reserve_class",
                "an appraisal's class is controlled or proved. Write one.",
            )


def check_cashflows(
    rows: Sequence[Record], plan: Plan | None, findings: Findings
) -> None:
    """Check the cash flows' signs and years, and that they can be discounted."""
    refuse_repeats(rows, ["project", "year"], "Add the two together in one row.")
    if negative := [row for row in rows if (row["outflow"] or 0) < 0]:
        negative[0].warn(
            "outflow", "is negative, and so adds to NPV. Write spending as positive."
        )
    if plan is None or not rows:
        return
    if plan.economics.discount_rate is None:
        findings.error(
            rows[0].table.place,
            "needs a discount rate. Set economics.discount_rate in the plan.",
        )
    for row in (row for row in rows if (row["year"] or 0) >= 1000):
        if plan.year is None:
            row.error(
                "year", "is a calendar year. Set 'year' in the plan, or count from 0."
            )
            return
        if row["year"] < plan.year:
            row.error(
                "year",
                f"{row['year']:g} is before the plan's year {plan.year}. Remove "
                "money already spent.",
            )


def check_history(table: Table, factors: Sequence[str]) -> None:
    """Check that the history has a column for every factor, or for none."""
    missing = [factor for factor in factors if factor not in table.headings]
    if len(missing) == len(factors):
        words = f"has no column for {listing(missing)}, so its wells update no factor."
        table.findings.note(table.reading.place, words)
        return
    for factor in missing:
        fault = f"column '{factor}' is missing. Add it to the header."
        table.findings.error(table.reading.place, fault)


def check_correlation(table: Table, factors: Sequence[str]) -> None:
    """Check the matrix, and mirror it where only one triangle is filled."""
    refuse_repeats(table.records, ["factor"], "Keep one row for each factor.")
    rows = {row["factor"]: row for row in table.records}
    if missing := [factor for factor in factors if factor not in rows]:
        table.findings.error(
            table.place, f"has no row for {listing(missing)}. Give one for each factor."
        )
        return
    for one, other in itertools.combinations_with_replacement(factors, 2):
        values = [
            value for value in (rows[one][other], rows[other][one]) if value is not None
        ]
        if one == other and values not in ([], [1, 1]):
            rows[one].error(one, f"{values[0]:g} is on the diagonal. Write 1.")
        elif one != other and not values and rows[one].is_empty(other):
            rows[one].error(other, "is empty. Write 0 for independent factors.")
        elif values and max(values) - min(values) > 1e-6:
            rows[one].error(
                other,
                f"{values[0]:g} differs from its mirror in row {rows[other].number}, "
                f"{values[1]:g}. Make them equal.",
            )
        rows[one].values[other] = rows[other].values[one] = values[0] if values else 1.0
