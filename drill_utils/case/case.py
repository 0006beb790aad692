"""A case: one year's plan and tables, read and checked."""

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd

from drill_utils.case import checks, rules
from drill_utils.case.findings import Findings
from drill_utils.case.limits import MAX_PROJECTS
from drill_utils.case.names import Names, link_plan, link_to_projects, refuse_repeats, unify_spellings
from drill_utils.case.plan import Plan, build_plan, changed_plan, flatten, overridden
from drill_utils.case.reading.sheets import too_many_projects
from drill_utils.case.reading.sources import Sources, find_sources
from drill_utils.case.reading.tables import Record, Table, read_table, to_frame
from drill_utils.case.schema import FACTORS, KINDS, PROJECT_TABLES, Column, table_columns
from drill_utils.errors import InputError
from drill_utils.words import counted

_OTHER_TABLES = ("estimates", "history", "correlation", "cashflows", "outcomes", "drilled", "published_options")


@dataclass(frozen=True, eq=False, repr=False)
class Case:
    """What `load_case` returns. Its public parts are `name`, `plan`, `projects` and `notes`."""

    name: str
    plan: Plan
    projects: pd.DataFrame
    notes: tuple[str, ...] = ()
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    path: Path = Path()
    files: Mapping[str, bytes] = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"<Case {self.name}: {counted(len(self.projects), 'project')}>"

    @property
    def provenance(self) -> str:
        return self.plan.provenance or "As given in the case's files, whose source the plan does not state."

    def changed(self, overrides: Mapping[str, Any]) -> "Case":
        plan = changed_plan(self.plan, overrides)
        names, regions = Names(self.projects["name"]), Names(self.projects["region"])
        return replace(self, plan=rules.link_rules(link_plan(plan, names, regions, "plan"), self.projects, "plan"))


def _read_plan(sources: Sources, path: Path, overrides: Mapping[str, Any]) -> tuple[Plan | None, str, Sequence[str]]:
    """The plan, its place and its factors. A faulty plan must not hide the faults of the tables."""
    factors: Sequence[str] = ()
    try:
        source = sources.plan(path)
        named = flatten(overridden(source.settings, overrides)).get("geology.factors", FACTORS)
        with suppress(InputError):  # Reported below, with the plan's other faults.
            factors = build_plan({"wells": 0, "geology.factors": named}, {}, "", {}).geology.factors
        return build_plan(source.settings, overrides, source.place, source.lines), source.place, factors
    except InputError as error:
        sources.findings.errors.extend(error.problems)
        return None, str(path), factors


def _read_projects(sources: Sources, path: Path, own: tuple[Column, ...]) -> list[Table]:
    findings, tables = sources.findings, []
    for name in PROJECT_TABLES:
        if (sheet := sources.sheet(name)) is None:
            continue
        tables.append(read_table(sheet, table_columns()[name] + own, findings))
        if sum(len(table.records) for table in tables) > MAX_PROJECTS:
            raise too_many_projects(sheet.place)
        for record in tables[-1].records if name[:-1] in KINDS else ():
            record.values.setdefault("kind", name[:-1])
    if not tables and not sources.unreadable:
        findings.error(str(path), "has no projects. Add projects.csv, projects.xlsx or a sheet 'projects'.")
    elif tables and all(table.complete and not table.records for table in tables):
        findings.error(tables[0].place, "lists no projects. Add a row for each candidate under the header.")
    return tables


def read_case(path: Path, overrides: Mapping[str, Any], findings: Findings) -> Case:
    """Load a case, leaving its notes in `findings` even where it is refused."""
    sources = find_sources(path, findings)
    plan, plan_place, factors = _read_plan(sources, path, overrides)
    columns = table_columns(factors)
    own = rules.own_columns(plan)
    project_tables = _read_projects(sources, path, own)
    projects = [record for table in project_tables for record in table.records]
    checks.check_projects(projects, findings)

    tables = {}
    for name in _OTHER_TABLES:
        readable = factors or name not in ("estimates", "history", "correlation")
        if readable and (sheet := sources.sheet(name, factors)):
            tables[name] = read_table(sheet, columns[name], findings)
    rows: dict[str, list[Record]] = {name: [] for name in _OTHER_TABLES}
    rows |= {name: table.records for name, table in tables.items() if table.complete}

    names = Names(project["name"] for project in projects if project["name"])
    for column in ("region", "play"):
        unify_spellings([projects, rows["history"]], column, findings)
    for name in ("estimates", "cashflows") if names.names else ():
        rows[name] = link_to_projects(rows[name], names, findings)
    for row in rows["outcomes"]:
        row.values["project"] = names.find(row["project"] or "") or row["project"]
    rules.check_rules(projects, rows["drilled"], names, findings)
    checks.check_estimates(rows["estimates"], factors, findings)
    checks.check_cashflows(rows["cashflows"], plan, findings)
    refuse_repeats(rows["history"], ["well"], "Keep one row a well, or tell them apart.", findings)
    refuse_repeats(rows["outcomes"], ["project"], "Keep one row a project.", findings)
    if rows["correlation"]:
        checks.check_correlation(tables["correlation"], factors, findings)
    all_read = factors and not sources.unreadable and all(t.complete for t in (*tables.values(), *project_tables))
    if all_read:
        checks.check_sources(projects, rows["estimates"], rows["cashflows"], factors, findings)
    if plan is not None and names.names:
        try:
            plan = link_plan(plan, names, Names(p["region"] for p in projects if p["region"]), plan_place)
        except InputError as error:
            findings.errors.extend(error.problems)
    frame = to_frame(projects, columns["projects"] + own)
    frame = frame.assign(wells=frame["wells"].fillna(1).astype(int), mandatory=frame["mandatory"] > 0)
    if plan is not None and names.names:
        plan = rules.check_against_plan(projects, frame, plan, plan_place, findings)
    findings.raise_errors()
    assert plan is not None

    absolute = Path(os.path.abspath(path))
    return Case(
        name=absolute.name if path.is_dir() else path.stem,
        plan=plan,
        projects=frame,
        notes=tuple(findings.notes),
        tables={name: to_frame(rows[name], columns[name]) for name in _OTHER_TABLES},
        path=absolute,
        files=sources.files,
    )


def load_case(path: str | os.PathLike[str], overrides: Mapping[str, Any] | None = None) -> Case:
    """Read a case folder or workbook.

    `overrides` replaces plan settings by dotted key, such as `{"budget.trap": 150000}`; None removes
    a bound. Raises `InputError` with every problem found.
    """
    return read_case(Path(path).expanduser(), overrides or {}, Findings())
