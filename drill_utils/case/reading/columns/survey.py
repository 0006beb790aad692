"""Listing a file's sheets and headers, and what each is taken for, even if refused."""

import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from drill_utils.case.findings import Findings
from drill_utils.case.plan.plan import Plan, build_plan, flatten, overridden
from drill_utils.case.reading.columns.chosen import as_planned
from drill_utils.case.reading.columns.remedies import why_not
from drill_utils.case.reading.endings import WORKBOOK_ENDINGS
from drill_utils.case.reading.headers import find_header
from drill_utils.case.reading.sheets import Sheet
from drill_utils.case.reading.sources import Sources, find_sources
from drill_utils.case.reading.workbooks.workbook import Workbook
from drill_utils.case.schema import PROJECT_TABLES, Column, aids, table_columns
from drill_utils.errors import InputError

_READING_KEYS = ("sheet.", "columns.", "economics.discount_rate.")


@dataclass(frozen=True)
class Survey:
    """What a list of projects holds, for choosing its sheet and columns by hand."""

    sheets: tuple[str, ...] = ()
    """Those of its workbook, the hidden ones last. A CSV file has none."""
    sheet: str = ""
    """The one that is read. Empty if there is none, or it must first be chosen."""
    headers: tuple[str, ...] = ()
    """Exactly as the plan's [columns] takes them."""
    taken: dict[str, str] = field(default_factory=dict)
    """The header that is read for each of our columns."""
    doubts: dict[str, str] = field(default_factory=dict)
    """Why a likely header is not read, such as "is risked"."""


def _plan_for_reading(sources: Sources, overrides: Mapping[str, Any]) -> Plan:
    """Build a plan of the keys that say how to read, even if others are faulty."""
    settings: Mapping[str, Any] = {}
    with suppress(InputError):
        source = sources.plan()
        settings = source.settings if source else {}
    settings = flatten(overridden(settings, overrides))
    part = {
        k: value for k, value in settings.items() if f"{k}.".startswith(_READING_KEYS)
    }
    with suppress(InputError):
        return build_plan(part, {}, "", {})
    return Plan()


def _sheets_of(sources: Sources, sheet: Sheet | None) -> Survey:
    """List the sheets of the workbook that holds the projects, or may hold them."""
    path, found = sources.given.path, Survey()
    for name, content in sources.files.items():
        if Path(name).suffix.lower() not in WORKBOOK_ENDINGS:
            continue
        place = path / name if sources.given.form == "folder" else path
        with suppress(InputError):
            workbook = Workbook(content, str(place))
            titles = tuple(sorted(workbook.titles, key=workbook.hidden.__contains__))
            for title in titles:
                if sheet and sheet.place.startswith(workbook.place_of(title)):
                    return Survey(titles, title)
            if sheet is None:
                found = Survey(titles)
    return found


def survey(
    path: str | os.PathLike[str], overrides: Mapping[str, Any] | None = None
) -> Survey:
    """List the sheets and headers of a case's projects, and what each is taken for.

    `overrides` are those of `load_case`. A list that `load_case` refuses is surveyed
    all the same. Raise InputError only if the file cannot be read as a table at all.
    """
    findings = Findings()
    sources = find_sources(Path(path).expanduser(), findings)
    plan = _plan_for_reading(sources, overrides or {})

    def columns_of(table: str) -> tuple[Column, ...]:
        return as_planned(table_columns()[table] + aids(table), plan, table)

    try:
        sources.find_tables(plan.sheet, columns_of)
    except InputError as error:
        findings.errors.extend(error.problems)
    sheets = (sources.sheet(table) for table in PROJECT_TABLES)
    sheet = next((each for each in sheets if each and each.rows), None)
    found = _sheets_of(sources, sheet)
    if sheet is None:
        if not found.sheets:
            findings.raise_errors()
        return found
    columns = {column.name: column for column in columns_of("projects")}
    header = find_header(sheet, list(columns.values()), findings)
    doubts = {
        heading.text: why_not(heading, columns[heading.name])
        for heading in header.spare
        if heading.name in columns
    }
    return replace(
        found,
        headers=tuple(each.text for each in header.every_heading if each.text),
        taken={name: h.text for name, h in (header.headings | header.sides).items()},
        doubts={text: why for text, why in doubts.items() if why},
    )
