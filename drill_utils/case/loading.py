"""From the files of a case to its checked plan and tables."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import pandas as pd

from drill_utils.case import rules, schedule
from drill_utils.case.checks.estimates import (
    check_estimates,
    quantities_of,
    settle_basis,
    settle_quantities,
)
from drill_utils.case.checks.magnitudes import check_magnitudes
from drill_utils.case.checks.plan import ASSUMPTIONS, still_assumed
from drill_utils.case.checks.sources import check_quantiles, check_sources
from drill_utils.case.checks.tables import (
    check_cashflows,
    check_correlation,
    check_history,
    check_projects,
    check_well_costs,
    fill_defaults,
    note_absent_columns,
)
from drill_utils.case.edits import Edit, Editor
from drill_utils.case.findings import Findings, Places
from drill_utils.case.limits import MAX_PROJECT_ROWS, MAX_PROJECTS
from drill_utils.case.names import (
    Names,
    link_plan,
    link_to_projects,
    refuse_repeats,
    unify_spellings,
)
from drill_utils.case.plan.files import PlanSource
from drill_utils.case.plan.plan import Plan, build_plan, flatten, overridden, split_key
from drill_utils.case.reading.columns.chosen import as_planned, check_chosen
from drill_utils.case.reading.columns.ranges import npv_estimates
from drill_utils.case.reading.headers import find_header
from drill_utils.case.reading.sheets import Sheet, too_many_projects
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

_NEED_FACTORS = ("estimates", "history", "correlation")
_OTHER_TABLES = (
    *_NEED_FACTORS,
    *("cashflows", "outcomes", "drilled", "published_options"),
)
_WITHOUT_A_PLAN = {"risk": "downside"}
_PLACED = ("pos", "npv", "earliest", "latest", "if_success", "mandatory")
"""The columns whose cells a later step may have to name."""
_UNIT_KEYS = ("currency", "units.oil", "units.gas")
_READING_KEYS = ("sheet", "columns", "economics.discount_rate")


class Loaded(NamedTuple):
    """The parts of a case that come from its files."""

    plan: Plan
    projects: pd.DataFrame
    tables: dict[str, pd.DataFrame]
    assumed: tuple[str, ...]
    places: Places
    terms: Terms
    edited: tuple[Edit, ...]
    inferred: tuple[str, ...]
    """The plan's keys that the tables filled in."""
    compares_emv: bool


@dataclass
class _Layout:
    """What the plan says of how to read the tables, even where it has faults."""

    plan: Plan = field(default_factory=Plan)
    factors: Sequence[str] = ()
    """Empty if they cannot be told."""

    @property
    def own(self) -> tuple[Column, ...]:
        """The analyst's own columns of `projects`, which limits use."""
        return tuple(replace(c, role="own") for c in rules.own_columns(self.plan))

    @property
    def project_columns(self) -> tuple[Column, ...]:
        """The finished table's columns. Those of later releases go last."""
        columns = table_columns()["projects"] + self.own
        return tuple(sorted(columns, key=lambda column: column.gives_way))

    def columns_of(self, table: str) -> tuple[Column, ...]:
        """Return all the columns that a table's header may have."""
        columns = table_columns(self.factors)[table]
        if table in PROJECT_TABLES:
            columns += self.own
        taken = {column.name for column in columns}
        columns += tuple(aid for aid in aids(table) if aid.name not in taken)
        return as_planned(columns, self.plan, table)


def dotted(overrides: Mapping[str, Any]) -> dict[str, Any]:
    """Return the overrides by dotted key, spelt as the plan spells them."""
    flat = flatten(overrides)
    return {".".join(split_key(key)): value for key, value in flat.items()}


def _sound_part(settings: Mapping[str, Any], keys: Sequence[str]) -> Plan | None:
    """Build a plan from some keys or sections alone, if these have no fault."""
    prefixes = tuple(f"{key}." for key in keys)
    part = {k: value for k, value in settings.items() if f"{k}.".startswith(prefixes)}
    with suppress(InputError):  # It is reported with the plan's other faults.
        return build_plan(part, {}, "", {})
    return None


def _read_plan(
    sources: Sources, source: PlanSource | None, overrides: Mapping[str, Any]
) -> tuple[Plan | None, PlanSource, _Layout]:
    """Read the plan. If it is faulty, the tables are still read, for their faults."""
    layout = _Layout()
    try:
        in_files = sources.plan()
        source = source or in_files
        if source is None:
            assumed = tuple(ASSUMPTIONS)
            source = PlanSource("plan", dict(_WITHOUT_A_PLAN), assumed=assumed)
        source.keep_signs(dotted(overrides))
        settings = flatten(overridden(source.settings, overrides))
        layout.plan = _sound_part(settings, _READING_KEYS) or layout.plan
        if geology := _sound_part(settings, ["geology.factors"]):
            layout.factors = geology.geology.factors
        layout.plan = build_plan(source.settings, overrides, source.place, source.lines)
    except InputError as error:
        sources.findings.errors.extend(error.problems)
        return None, PlanSource("plan"), layout
    return layout.plan, source, layout


def _kinds_typed(sheet: Sheet, table: Table) -> set[str]:
    if "kind" not in table.headings:
        return set()
    at = table.headings["kind"].position
    return {str(cells[at]) for _, cells in sheet.rows if at < len(cells)}


def _read_lists(
    sources: Sources, layout: _Layout, editor: Editor
) -> tuple[list[Table], set[str]]:
    """Read the tables of projects. Also return the words that they use for kinds."""
    findings = sources.findings
    tables: list[Table] = []
    kind_words = set()
    for name in PROJECT_TABLES:
        sheet = sources.sheet(name)
        if sheet is None:
            continue
        if len(sheet.rows) > MAX_PROJECT_ROWS:
            raise too_many_projects(sheet.place)
        columns = layout.columns_of(name)
        table = read_table(sheet, columns, findings)
        tables.append(table)
        if sum(len(table.records) for table in tables) > MAX_PROJECTS:
            raise too_many_projects(sheet.place)
        kind_words |= {name, *_kinds_typed(sheet, table)}
        absent = fill_defaults(table, columns, findings)
        editor.edit_words(table.records)
        helping = [column.name for column in columns if column.role == "aid"]
        place_volumes(table, helping, findings)
        note_columns(table, findings)
        if name != "projects":  # The table's name gives the kind.
            absent = [column for column in absent if column != "kind"]
        note_absent_columns(table, absent, findings)
    if not tables and not sources.unreadable:
        findings.error(
            str(sources.given.path),
            "has no projects. Add projects.csv, projects.xlsx or a sheet 'projects'.",
        )
    elif tables and all(table.complete and not table.records for table in tables):
        findings.error(
            tables[0].place,
            "lists no projects. Add a row for each candidate under the header.",
        )
    return tables, kind_words


def _read_others(sources: Sources, layout: _Layout) -> dict[str, Table]:
    findings, tables = sources.findings, {}
    for name in _OTHER_TABLES:
        if name in _NEED_FACTORS and not layout.factors:
            continue
        sheet, columns = sources.sheet(name), layout.columns_of(name)
        if sheet is None:
            continue
        # Analysts keep tables of their own under this everyday name.
        if name == "drilled" and sheet.rows:
            headings = find_header(sheet, columns, Findings()).headings
            if not headings.keys() & {"project", "success"}:
                findings.warn(
                    sheet.place,
                    "is not read. Results so far need the columns 'project' and "
                    "'success'.",
                )
                continue
        tables[name] = read_table(sheet, columns, findings)
        note_columns(tables[name], findings)
        if not sheet.rows:
            findings.note(sheet.place, "is empty.")
    return tables


def _link_names(
    projects: list[Record], rows: dict[str, list[Record]], findings: Findings
) -> Names:
    names = Names(project["name"] for project in projects if project["name"])
    for column in ("region", "play"):
        unify_spellings([projects, rows["history"]], column, findings)
    if names.names:
        for name in ("estimates", "cashflows"):
            rows[name] = link_to_projects(rows[name], names, findings)
    for row in rows["outcomes"]:
        row.values["project"] = names.find(row["project"] or "") or row["project"]
    refuse_repeats(
        rows["history"],
        ["well"],
        "Keep one row for each well, or give them different names.",
        findings,
    )
    refuse_repeats(
        rows["outcomes"], ["project"], "Keep one row for each project.", findings
    )
    return names


def _gather_amounts(
    lists: list[Table],
    tables: dict[str, Table],
    estimates: list[Record],
    factors: Sequence[str],
    findings: Findings,
) -> list[Amounts]:
    """Gather all money and reserves, the projects' first.

    What needs no unit from the plan is converted on the way.
    """
    columns, amounts = table_columns(factors), []
    for table in lists:
        amounts += amounts_of(table, columns["projects"], findings)
    if estimates:
        settle_basis(tables["estimates"], findings)
        settle_quantities(estimates, findings)
        amounts += settle_estimates(estimates, factors, findings)
    if "history" in tables:
        settle_record(tables["history"], findings)
    for name, table in tables.items():
        amounts += amounts_of(table, columns[name], findings)
    return amounts


def _valued_elsewhere(rows: dict[str, list[Record]]) -> set[str]:
    """Name the projects that have cash flows, or an estimate of their NPV."""
    estimates = [row for row in rows["estimates"] if row["quantity"] == "npv"]
    return {row["project"] for row in (*rows["cashflows"], *estimates)}


def _check_others(
    tables: dict[str, Table],
    rows: dict[str, list[Record]],
    plan: Plan | None,
    factors: Sequence[str],
    findings: Findings,
) -> None:
    check_estimates(rows["estimates"], factors, findings)
    check_cashflows(rows["cashflows"], plan, findings)
    if rows["history"]:
        check_history(tables["history"], factors, findings)
    if rows["correlation"]:
        check_correlation(tables["correlation"], factors, findings)


def _frame_of(projects: list[Record], layout: _Layout) -> pd.DataFrame:
    frame = to_frame(projects, layout.project_columns)
    return frame.assign(
        wells=frame["wells"].fillna(1).astype(int), mandatory=frame["mandatory"] > 0
    )


def _link_plan(
    plan: Plan,
    projects: list[Record],
    frame: pd.DataFrame,
    place: str,
    findings: Findings,
) -> Plan:
    names = Names(project["name"] for project in projects if project["name"])
    regions = Names(project["region"] for project in projects if project["region"])
    try:
        plan = link_plan(plan, names, regions, place)
    except InputError as error:
        findings.errors.extend(error.problems)
    return rules.check_against_plan(projects, frame, plan, place, findings)


def _places_of(projects: list[Record], drilled: list[Record], editor: Editor) -> Places:
    cells = {}
    for row in projects:
        for column in _PLACED:
            cells["projects", row["name"], column] = row.place(column)
    for row in drilled:
        cells["drilled", row["project"], "success"] = row.place("success")
    return Places(cells | editor.places())


def _terms_of(
    lists: list[Table], kind_words: set[str], frame: pd.DataFrame, plan: Plan
) -> Terms:
    reserve_headers = [
        heading.text
        for table in lists
        for name, heading in table.headings.items()
        if name in RESERVES and heading.position >= 0
    ]
    usual = Plan().units
    return find_terms(
        lists[0].header("name"),
        kind_words,
        reserve_headers,
        has_appraisals=bool((frame["kind"] == "appraisal").any()),
        has_field_units=(plan.units.oil, plan.units.gas) != (usual.oil, usual.gas),
    )


def load(
    sources: Sources, overrides: Mapping[str, Any], source: PlanSource | None = None
) -> Loaded:
    """Read and check a case, or raise InputError with every fault.

    `source`, if given, stands for the plan that the files hold.
    """
    findings = sources.findings
    plan, source, layout = _read_plan(sources, source, overrides)
    try:
        sources.find_tables(layout.plan.sheet, layout.columns_of)
    except InputError as error:
        raise InputError([*findings.errors, *error.problems]) from None
    findings.add(sources.unread)

    editor = Editor(layout.plan.edits, layout.project_columns, source.lines, findings)
    lists, kind_words = _read_lists(sources, layout, editor)
    tables = _read_others(sources, layout)
    is_whole = not sources.unreadable
    if is_whole:
        check_chosen(plan, [*lists, *tables.values()], findings)
    is_whole &= all(table.complete for table in (*lists, *tables.values()))
    projects = [record for table in lists for record in table.records]
    rows: dict[str, list[Record]] = {name: [] for name in _OTHER_TABLES}
    rows |= {name: table.records for name, table in tables.items() if table.complete}
    check_projects(projects, findings)
    names = _link_names(projects, rows, findings)

    factors = layout.factors
    amounts = _gather_amounts(lists, tables, rows["estimates"], factors, findings)
    stated, takes_density = keys_stated(source, dotted(overrides)), False
    if plan is not None:
        plan, takes_density = settle_units(plan, source, stated, amounts, findings)
    ranges = npv_estimates(lists, _valued_elsewhere(rows), findings)
    estimated = quantities_of(rows["estimates"] + ranges)
    editor.edit_amounts(projects, is_complete=is_whole and bool(projects))
    if plan is not None:
        note_density(plan, takes_density, projects, estimated, findings)

    for project in projects:
        check_quantiles(project, findings)
    check_well_costs(projects, findings)
    rules.check_rules(projects, rows["drilled"], names, findings)
    _check_others(tables, rows, plan, factors, findings)
    rows["estimates"] = rows["estimates"] + ranges
    if factors and is_whole:
        check_sources(projects, estimated, rows["cashflows"], factors, plan, findings)
    frame = _frame_of(projects, layout)
    if plan is not None and names.names:
        plan = _link_plan(plan, projects, frame, source.place, findings)
        schedule.check_schedule(projects, rows["drilled"], frame, plan, findings)
    editor.claim_errors()
    findings.raise_errors()
    assert plan is not None

    for table in lists:
        check_magnitudes(table, plan, {edit.project for edit in editor.made}, findings)
    inferred = [key for key in _UNIT_KEYS if key not in stated]
    if source.assumed and not plan.provenance and lists[0].title:
        # The title is all that a list with no plan says of its source.
        provenance = f"From the list titled “{lists[0].title.rstrip('.')}”."
        plan = plan.model_copy(update={"provenance": provenance})
        inferred.append("provenance")
    columns = table_columns(factors)
    return Loaded(
        plan,
        frame,
        tables={name: to_frame(rows[name], columns[name]) for name in _OTHER_TABLES},
        assumed=still_assumed(source.assumed, list(dotted(overrides))),
        places=_places_of(projects, rows["drilled"], editor),
        terms=_terms_of(lists, kind_words, frame, plan),
        edited=tuple(editor.made),
        inferred=tuple(inferred),
        compares_emv=any("stated_emv" in table.headings for table in lists),
    )
