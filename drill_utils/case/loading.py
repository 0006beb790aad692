"""From the files of a case to its checked plan and tables."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from drill_utils.case import rules
from drill_utils.case.checks.estimates import (
    check_estimates,
    quantities_of,
    settle_basis,
    settle_quantities,
)
from drill_utils.case.checks.sources import check_quantiles, check_sources
from drill_utils.case.checks.tables import (
    check_cashflows,
    check_correlation,
    check_history,
    check_projects,
    fill_defaults,
)
from drill_utils.case.findings import Findings, Places
from drill_utils.case.limits import MAX_PROJECTS
from drill_utils.case.names import (
    Names,
    link_plan,
    link_to_projects,
    refuse_repeats,
    unify_spellings,
)
from drill_utils.case.plan.files import PlanSource
from drill_utils.case.plan.plan import Plan, build_plan, flatten, overridden, split_key
from drill_utils.case.reading.headers import find_header
from drill_utils.case.reading.sheets import too_many_projects
from drill_utils.case.reading.sources import Sources
from drill_utils.case.reading.tables import (
    Record,
    Table,
    note_columns,
    read_table,
    to_frame,
)
from drill_utils.case.reading.volumes import place_volumes
from drill_utils.case.schema import (
    FACTORS,
    PROJECT_TABLES,
    RESERVES,
    Column,
    aids,
    table_columns,
)
from drill_utils.case.terms import Terms, find_terms
from drill_utils.case.units.amounts import Amounts, amounts_of
from drill_utils.case.units.estimates import settle_estimates
from drill_utils.case.units.fluids import settle_record
from drill_utils.case.units.settling import keys_stated, note_density, settle_units
from drill_utils.errors import InputError
from drill_utils.words import listing

_OTHER_TABLES = (
    "estimates",
    "history",
    "correlation",
    "cashflows",
    "outcomes",
    "drilled",
    "published_options",
)
_WITHOUT_A_PLAN = {"risk": "downside"}
_ASSUMPTIONS = {
    "risk": "risk is that of a bad year (risk = downside)",
    "wells": "any number of wells will do (wells)",
    "budget": "there is no budget (budget.total)",
    "emv": "a dry well loses its cost, and a success earns its NPV (emv = loss-on-failure)",
    "currency": "money is in {plan.currency} (currency)",
    "units.oil": "oil is in {plan.units.oil} (units.oil)",
    "units.gas": "gas is in {plan.units.gas} (units.gas)",
}


class Loaded(NamedTuple):
    plan: Plan
    projects: pd.DataFrame
    tables: dict[str, pd.DataFrame]
    assumed: tuple[str, ...]
    places: Places
    terms: Terms


def dotted(overrides: Mapping[str, Any]) -> dict[str, Any]:
    return {
        ".".join(split_key(key)): value for key, value in flatten(overrides).items()
    }


def still_assumed(assumed: Sequence[str], changed: Sequence[str]) -> tuple[str, ...]:
    return tuple(
        k
        for k in assumed
        if k in _ASSUMPTIONS and not any(f"{c}.".startswith(f"{k}.") for c in changed)
    )


def _read_plan(
    sources: Sources, source: PlanSource | None, overrides: Mapping[str, Any]
) -> tuple[Plan | None, PlanSource, Sequence[str]]:
    """The plan, its source and its factors. A faulty plan must not hide the faults of the tables."""
    factors: Sequence[str] = ()
    try:
        source = (
            source
            or sources.plan()
            or PlanSource("plan", dict(_WITHOUT_A_PLAN), assumed=tuple(_ASSUMPTIONS))
        )
        source.keep_signs(dotted(overrides))
        named = flatten(overridden(source.settings, overrides)).get(
            "geology.factors", FACTORS
        )
        with suppress(InputError):  # Reported below, with the plan's other faults.
            factors = build_plan({"geology.factors": named}, {}, "", {}).geology.factors
        return (
            build_plan(source.settings, overrides, source.place, source.lines),
            source,
            factors,
        )
    except InputError as error:
        sources.findings.errors.extend(error.problems)
        return None, PlanSource("plan"), factors


def _read_projects(
    sources: Sources, path: Path, own: tuple[Column, ...], kind_words: set[str]
) -> list[Table]:
    findings = sources.findings
    tables: list[Table] = []
    for name in PROJECT_TABLES:
        if (sheet := sources.sheet(name)) is None:
            continue
        taken = {column.name for column in own}
        helping = tuple(column for column in aids(name) if column.name not in taken)
        tables.append(
            table := read_table(sheet, table_columns()[name] + own + helping, findings)
        )
        if sum(len(table.records) for table in tables) > MAX_PROJECTS:
            raise too_many_projects(sheet.place)
        kind_words.add(name)
        if heading := table.headings.get("kind"):
            at = heading.position
            kind_words.update(str(c[at]) for _, c in sheet.rows if at < len(c))
        assumed = fill_defaults(table, table_columns()[name], findings)
        place_volumes(table, [column.name for column in helping], findings)
        note_columns(table, findings)
        if assumed := [
            words
            for words in assumed
            if name == "projects" or not words.startswith("kind")
        ]:
            findings.note(
                table.header_place,
                f"for want of their columns, every project has {listing(assumed)}.",
            )
    if not tables and not sources.unreadable:
        findings.error(
            str(path),
            "has no projects. Add projects.csv, projects.xlsx or a sheet 'projects'.",
        )
    elif tables and all(table.complete and not table.records for table in tables):
        findings.error(
            tables[0].place,
            "lists no projects. Add a row for each candidate under the header.",
        )
    return tables


def _read_others(sources: Sources, factors: Sequence[str]) -> dict[str, Table]:
    tables = {}
    for name in _OTHER_TABLES:
        readable = factors or name not in ("estimates", "history", "correlation")
        if readable and (sheet := sources.sheet(name, factors)):
            columns = table_columns(factors)[name] + aids(name)
            # Cases keep sheets of their own under this everyday name.
            if (
                name == "drilled"
                and sheet.rows
                and not find_header(sheet, columns, Findings()).headings
            ):
                sources.findings.note(
                    sheet.place,
                    "is not read. This year's results need 'project' and 'success'.",
                )
                continue
            tables[name] = read_table(sheet, columns, sources.findings)
            note_columns(tables[name], sources.findings)
            if not sheet.rows:
                sources.findings.note(sheet.place, "is empty.")
    return tables


def _link_names(
    projects: list[Record], rows: dict[str, list[Record]], findings: Findings
) -> Names:
    names = Names(project["name"] for project in projects if project["name"])
    for column in ("region", "play"):
        unify_spellings([projects, rows["history"]], column, findings)
    for name in ("estimates", "cashflows") if names.names else ():
        rows[name] = link_to_projects(rows[name], names, findings)
    for row in rows["outcomes"]:
        row.values["project"] = names.find(row["project"] or "") or row["project"]
    refuse_repeats(
        rows["history"], ["well"], "Keep one row a well, or tell them apart.", findings
    )
    refuse_repeats(rows["outcomes"], ["project"], "Keep one row a project.", findings)
    return names


def _gather_amounts(
    lists: list[Table],
    tables: dict[str, Table],
    estimates: list[Record],
    factors: Sequence[str],
    findings: Findings,
) -> list[Amounts]:
    """All money and reserves, the projects' first. What needs no unit from the plan is converted on the way."""
    columns = table_columns(factors)
    amounts = [
        each
        for table in lists
        for each in amounts_of(table, columns["projects"], findings)
    ]
    if estimates:
        settle_basis(tables["estimates"], findings)
        settle_quantities(estimates, findings)
        amounts += settle_estimates(estimates, factors, findings)
    if "history" in tables:
        settle_record(tables["history"], findings)
    return amounts + [
        each
        for name, table in tables.items()
        for each in amounts_of(table, columns[name], findings)
    ]


def _places_of(projects: list[Record], drilled: list[Record]) -> Places:
    cells = {
        ("projects", row["name"], column): row.place(column)
        for row in projects
        for column in ("pos", "npv")
    }
    return Places(
        cells
        | {
            ("drilled", row["project"], "success"): row.place("success")
            for row in drilled
        }
    )


def load(
    sources: Sources,
    path: Path,
    overrides: Mapping[str, Any],
    source: PlanSource | None = None,
) -> Loaded:
    """`source` stands for the plan that the files hold. Raises InputError with every fault."""
    findings = sources.findings
    plan, source, factors = _read_plan(sources, source, overrides)
    own = tuple(replace(column, role="own") for column in rules.own_columns(plan))
    kind_words: set[str] = set()
    lists = _read_projects(sources, path, own, kind_words)
    tables = _read_others(sources, factors)
    projects = [record for table in lists for record in table.records]
    rows: dict[str, list[Record]] = {name: [] for name in _OTHER_TABLES}
    rows |= {name: table.records for name, table in tables.items() if table.complete}
    check_projects(projects, findings)
    names = _link_names(projects, rows, findings)

    amounts = _gather_amounts(lists, tables, rows["estimates"], factors, findings)
    estimated = quantities_of(rows["estimates"])
    if plan is not None:
        stated = keys_stated(source, dotted(overrides))
        plan, takes_density = settle_units(plan, source, stated, amounts, findings)
        note_density(plan, takes_density, projects, estimated, findings)

    for project in projects:
        check_quantiles(project, findings)
    rules.check_rules(projects, rows["drilled"], names, findings)
    check_estimates(rows["estimates"], factors, findings)
    check_cashflows(rows["cashflows"], plan, findings)
    if rows["history"]:
        check_history(tables["history"], factors, findings)
    if rows["correlation"]:
        check_correlation(tables["correlation"], factors, findings)
    if (
        factors
        and not sources.unreadable
        and all(table.complete for table in (*tables.values(), *lists))
    ):
        check_sources(projects, estimated, rows["cashflows"], factors, plan, findings)
    columns = table_columns(factors)
    frame = to_frame(projects, columns["projects"] + own)
    frame = frame.assign(
        wells=frame["wells"].fillna(1).astype(int), mandatory=frame["mandatory"] > 0
    )
    if plan is not None and names.names:
        try:
            plan = link_plan(
                plan,
                names,
                Names(p["region"] for p in projects if p["region"]),
                source.place,
            )
        except InputError as error:
            findings.errors.extend(error.problems)
        plan = rules.check_against_plan(projects, frame, plan, source.place, findings)
    findings.raise_errors()
    assert plan is not None

    if (
        source.assumed and not plan.provenance and lists[0].title
    ):  # All that such a case says of its source.
        plan = plan.model_copy(
            update={
                "provenance": f"From the list titled “{lists[0].title.rstrip('.')}”."
            }
        )
    if assumed := still_assumed(source.assumed, list(dotted(overrides))):
        words = "; ".join(_ASSUMPTIONS[key].format(plan=plan) for key in assumed)
        findings.notes.append(
            f"The case came with no plan, so it is assumed that {words}. Each key can be set."
        )
    frames = {name: to_frame(rows[name], columns[name]) for name in _OTHER_TABLES}
    terms = find_terms(
        lists[0].header("name"),
        kind_words,
        [h.text for t in lists for name, h in t.headings.items() if name in RESERVES],
        has_appraisals=bool((frame["kind"] == "appraisal").any()),
        has_field_units=plan.units != Plan().units,
    )
    places = _places_of(projects, rows["drilled"])
    return Loaded(plan, frame, frames, assumed, places, terms)
