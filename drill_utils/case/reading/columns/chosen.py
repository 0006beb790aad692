"""The plan's [columns]: the user's own header for a column, which beats any guess."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from drill_utils.case.findings import Findings, fold, suggestion
from drill_utils.case.qualifiers.words import qualifiers_in
from drill_utils.case.reading.columns.heading import Heading, qualified
from drill_utils.case.reading.columns.remedies import choices
from drill_utils.case.reading.labels import is_unit, split_brackets, units_in
from drill_utils.case.schema import FACTORS, Column, aids, table_columns
from drill_utils.case.vocabulary import spellings
from drill_utils.words import listing

if TYPE_CHECKING:
    from drill_utils.case.plan.plan import Plan
    from drill_utils.case.reading.tables import Table

NO_COLUMN = "-"
"""As a header in [columns], it says that the list has no such column."""
_OF_YEARS = ("earliest", "latest", "if_success", "year")
_NEVER_ONE_COLUMN = ("name", "cost", "npv", "pos")
_CORRECTION = re.compile(r"(.+?)\s*\[([^\[\]]+)\]", re.DOTALL)


def _every_column(plan: "Plan") -> list[str]:
    """Name all that [columns] may give a header, those of the projects first."""
    tables = table_columns(plan.geology.factors or FACTORS)
    columns = [*tables.pop("projects"), *aids("projects")]
    del tables["plan"]
    columns += [column for each in tables.values() for column in each]
    names = [column.name for column in columns]
    for name, limit in plan.limits.items():
        names += [limit.column or name, *limit.where]
    return list(dict.fromkeys(names))


def _column_named(key: str, plan: "Plan") -> str | None:
    """Find the column that a key of [columns] means, which may be an alias: Pg."""
    names = _every_column(plan)
    exact = {fold(name): name for name in reversed(names)}
    of_projects = [column.name for column in table_columns()["projects"]]
    return exact.get(fold(key)) or spellings(of_projects).get(fold(key))


def as_planned(
    columns: Sequence[Column], plan: "Plan | None", table: str = "projects"
) -> tuple[Column, ...]:
    """Give a table's columns what the plan says of them.

    That is the user's header and the discount rate. A column that the plan names or
    relies on does not give way, so a faulty cell in it is refused.
    """
    if plan is None or table == "plan":
        return tuple(columns)
    headers = {
        fold(_column_named(key, plan) or key): header
        for key, header in plan.columns.items()
    }
    planned = []
    for column in columns:
        header = headers.get(fold(column.name), "")
        is_relied_on = bool(header) or (bool(plan.years) and column.name in _OF_YEARS)
        planned.append(
            replace(
                column,
                header=header,
                gives_way=column.gives_way and not is_relied_on,
                rate=plan.economics.discount_rate,
            )
        )
    return tuple(planned)


def _ways_to_write(heading: Heading) -> list[str]:
    if heading.stack is None:
        return [heading.text]
    stack = heading.stack
    layers = [*stack.groups[-1:], *stack.own]
    return [heading.text, stack.in_full, " ".join(layers), *stack.own]


def _matching(header: str, headings: Sequence[Heading]) -> list[Heading]:
    """Find a header as typed, or else less exactly: without its case, then its unit."""
    exact = [each for each in headings if each.text == " ".join(header.split())]
    if exact or not fold(header):
        return exact
    loosenings: tuple[Callable[[str], str], ...] = (
        fold,
        lambda text: fold(split_brackets(text)[0]),
    )
    for loosened in loosenings:
        found = [
            heading
            for heading in headings
            if fold(header) in map(loosened, _ways_to_write(heading))
        ]
        if found:
            return found
    return []


def _find(header: str, headings: Sequence[Heading]) -> tuple[list[Heading], str]:
    """Find a header, which may be followed by a correction: "Cost (mil) [$000]"."""
    corrected = _CORRECTION.fullmatch(header)
    is_whole = any(heading.text == header for heading in headings)
    if corrected and not is_whole:
        found = _matching(corrected[1], headings)
        if found:
            return found, corrected[2]
    return _matching(header, headings), ""


def _as_chosen(heading: Heading, column: Column, correction: str) -> Heading:
    heading = replace(qualified(heading, column.name), is_chosen=True, rank=0, level="")
    if not correction:
        return heading
    qualifiers = qualifiers_in(correction)
    heading = replace(
        heading,
        qualifiers=qualifiers.over(heading.qualifiers),
        quotes=tuple(q for q in heading.quotes if q[0] not in qualifiers.stated()),
    )
    units = units_in(f"({correction})")
    if not units:
        return heading
    context = () if any(map(is_unit, units)) else heading.context
    return replace(heading, remarks=units, context=context)


def chosen_headings(
    headings: Sequence[Heading],
    columns: Sequence[Column],
    place: str,
    findings: Findings,
) -> dict[str, Heading]:
    """Find the headers that [columns] names in this table, by our column."""
    chosen: dict[str, Heading] = {}
    for column in columns:
        if column.header in ("", NO_COLUMN):
            continue
        found, correction = _find(column.header, headings)
        if len(found) > 1:
            findings.error(
                f"{place}, column {listing(repr(each.text) for each in found)}",
                f"each could be '{column.header}', which columns.{column.name} names. "
                f"Choose one: {choices(column.name, found)}.",
            )
        if not found:
            continue
        twins = [
            name
            for name in _NEVER_ONE_COLUMN
            if name in chosen and chosen[name].position == found[0].position
        ]
        if twins and column.name in _NEVER_ONE_COLUMN:
            findings.error(
                f"{place}, column '{found[0].text}'",
                f"is named for both columns.{twins[0]} and columns.{column.name}. "
                "Give each its own header.",
            )
        chosen[column.name] = _as_chosen(found[0], column, correction)
    return chosen


def check_chosen(
    plan: "Plan | None", tables: Sequence["Table"], findings: Findings
) -> None:
    """Refuse a key of [columns] that is no column, or a header that no table has."""
    if plan is None or not tables:
        return
    found = {fold(name) for table in tables for name in table.chosen}
    headers = [heading.text for heading in tables[0].every_heading if heading.text]
    for key, header in plan.columns.items():
        name, place = _column_named(key, plan), f"plan, key 'columns.{key}'"
        if name is None:
            findings.error(
                place,
                f"'{key}' is not the name of a column. Put our name first and your "
                'header second, as in columns.pos = "Pc". The names for projects are: '
                f"{listing(_every_column(plan), len(table_columns()['projects']))}.",
            )
        elif header not in ("", NO_COLUMN) and fold(name) not in found:
            findings.error(
                place,
                f"no column is headed '{header}'.{suggestion(header, headers)} "
                f"The headers in {tables[0].place} are: {listing(headers, 40)}.",
            )
