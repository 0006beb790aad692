"""From the files of a case to its checked plan and tables."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from itertools import product
from typing import Any, NamedTuple

import pandas as pd

from drill_utils.case import names, rules
from drill_utils.case.accounting import Account, draw_up
from drill_utils.case.checks import estimates, records
from drill_utils.case.checks.derivable import check_quantiles, check_sources
from drill_utils.case.checks.magnitudes import check_magnitudes
from drill_utils.case.checks.review import ASSUMPTIONS, still_assumed
from drill_utils.case.findings import Places
from drill_utils.case.interests import Interest
from drill_utils.case.limits import MAX_PROJECT_ROWS, MAX_PROJECTS
from drill_utils.case.plan.keys import check_named, keys_of, with_other_tables
from drill_utils.case.plan.plan import Plan, build_plan, dotted, flatten, overridden
from drill_utils.case.plan.plan_source import PlanSource
from drill_utils.case.reading.placing import place_volumes
from drill_utils.case.reading.proposing import propose
from drill_utils.case.reading.sheets import Sheet, too_many_projects
from drill_utils.case.reading.tables import Record, Table, apply, to_frame
from drill_utils.case.schema import PROJECT_TABLES, UNSTATED, table_columns
from drill_utils.case.settling.conversion import Converter, keys_stated
from drill_utils.case.settling.editing import Edit, Editor
from drill_utils.case.settling.estimate_units import settle_estimates
from drill_utils.case.settling.fluids import in_oil_units, settle_record
from drill_utils.case.settling.gathering import amounts_of
from drill_utils.case.settling.ranges import npv_estimates
from drill_utils.case.settling.shares import Sharing
from drill_utils.case.sources import Sources
from drill_utils.case.terms import Terms, find_terms
from drill_utils.case.timetable import Timetable
from drill_utils.case.units.physical import Unit
from drill_utils.errors import InputError
from drill_utils.words import listing

_NEED_FACTORS = ("estimates", "history", "correlation")
_NEED_NO_FACTORS = ("cashflows", "outcomes", "drilled", "published_options")
_OTHER_TABLES = _NEED_FACTORS + _NEED_NO_FACTORS
_WITHOUT_A_PLAN = {"risk": "downside"}
_PLACED = ("pos", "npv", "earliest", "latest", "if_success", "mandatory")
"""The columns whose cells a later step may have to name."""
_READING_KEYS = ("sheet", "columns", "ignore", "rows", "economics", "geology.factors")


class Loaded(NamedTuple):
    """The parts of a case that come from its files, by their names in `Case`."""

    plan: Plan
    projects: pd.DataFrame
    tables: dict[str, pd.DataFrame]
    assumed: tuple[str, ...]
    places: Places
    terms: Terms
    edited: tuple[Edit, ...]
    account: Account
    interests: dict[str, Interest]
    history_scale: float | None


class Loader:
    """Reads, settles and checks one case. Each step goes on past faults, to find all.

    Where the plan is faulty, `plan` holds only its sound keys on reading.
    """

    def __init__(self, sources: Sources, overrides: Mapping[str, Any]) -> None:
        self.sources, self.findings = sources, sources.findings
        self.overrides, self.plan, self.is_sound = overrides, Plan(), False
        self.source = PlanSource("plan", dict(_WITHOUT_A_PLAN), assumed=(*ASSUMPTIONS,))
        self.lists: dict[str, Table] = {}
        self.others: dict[str, Table] = {}
        self.rows: dict[str, list[Record]] = {name: [] for name in _OTHER_TABLES}
        self.projects: list[Record] = []
        self.interests: dict[str, Interest] = {}
        self.history_unit: Unit | None = None
        self.inferred: list[str] = []
        """The plan's keys that the tables filled in, such as the currency."""

    def load(self, source: PlanSource | None = None) -> Loaded:
        """Return the checked case, or raise InputError with every fault.

        `source`, if given, stands for the plan that the files hold.
        """
        self._read_plan(source)
        self._read_tables()
        known = self._link_names()
        ranges = self._settle_figures()
        self._check_tables(known, ranges)
        frame = to_frame(self.projects, self.columns)
        frame["wells"] = frame["wells"].fillna(1).astype(int)
        frame["mandatory"] = frame["mandatory"] > 0
        if self.is_sound and known.names:
            self._check_against_plan(frame)
        self.editor.claim_errors()
        self.findings.raise_errors()
        return self._finished(frame)

    @property
    def _tables(self) -> list[Table]:
        return [*self.lists.values(), *self.others.values()]

    @property
    def _is_whole(self) -> bool:
        """Whether every table could be read, with all the columns that it needs."""
        return not self.sources.unreadable and all(t.complete for t in self._tables)

    def _read_plan(self, source: PlanSource | None) -> None:
        settings, self.factors = {}, tuple[str, ...]()
        try:
            in_files = self.sources.plan()
            self.source = source = source or in_files or self.source
            source.keep_signs(dotted(self.overrides))
            settings = flatten(overridden(source.settings, self.overrides))
            self.plan = build_plan(
                source.settings, self.overrides, source.place, source.lines
            )
            self.is_sound, self.factors = True, self.plan.geology.factors
        except InputError as error:
            self.findings.errors.extend(error.problems)
            sections = tuple(f"{key}." for key in _READING_KEYS)
            part = {k: v for k, v in settings.items() if f"{k}.".startswith(sections)}
            with suppress(InputError):
                self.plan = build_plan(part, {}, "", {})
                self.factors = self.plan.geology.factors if settings else ()
        plan, own = self.plan, rules.own_columns(self.plan)
        lists = {"rows.skip": plan.rows.skip, "rows.keep": plan.rows.keep}
        self.findings.standing = {"ignore": plan.ignore, **lists}
        self.keys_of = cache(partial(keys_of, plan, own))
        # In the finished table, the columns of later releases go last.
        columns = table_columns()["projects"] + own
        self.columns = sorted(columns, key=lambda column: column.gives_way)
        self.editor = Editor(plan.edits, self.columns, self.source.lines, self.findings)

    def _read_tables(self) -> None:
        sources, findings = self.sources, self.findings
        try:
            sources.find_tables(self.plan.sheet, self.keys_of)
        except InputError as error:
            raise InputError([*findings.errors, *error.problems]) from None
        findings.add(sources.unread)
        for name in _OTHER_TABLES if self.factors else _NEED_NO_FACTORS:
            if sheet := sources.sheet(name):
                self._read_other(name, sheet)
        sheets = {name: s for name in PROJECT_TABLES if (s := sources.sheet(name))}
        for name, sheet in sheets.items():
            if sheet.rows:
                self._read_list(name, sheet)
        if not sheets and not sources.unreadable:
            remedy = "Add projects.csv, projects.xlsx or a sheet 'projects'."
            findings.error(str(sources.given.path), f"has no projects. {remedy}")
        elif sheets and not self.projects and self._is_whole:
            remedy = "Add a row for each candidate under the header, or check [rows]."
            first = next(iter(sheets.values()))
            findings.error(first.place, f"lists no projects. {remedy}")
        if self.is_sound and self.lists and not sources.unreadable:
            check_named(self.plan, self._tables, findings)

    def _read_other(self, name: str, sheet: Sheet) -> None:
        keys, findings = self.keys_of(name), self.findings
        if not sheet.rows:
            findings.note(sheet.place, "is empty.")
        # Analysts keep tables of their own under this everyday name.
        elif name == "drilled" and not keys.found_in(sheet) & {"project", "success"}:
            words = "Results so far need the columns 'project' and 'success'."
            findings.warn(sheet.place, f"is not read. {words}")
        else:
            table = self.others[name] = apply(propose(sheet, keys, findings), findings)
            self.rows[name] = table.records if table.complete else []
            if unused := [heading.text for heading in table.reading.spare]:
                words = f"columns that are not used: {listing(unused, 30)}."
                findings.note(table.reading.place, words)

    def _read_list(self, name: str, sheet: Sheet) -> None:
        if len(sheet.rows) > MAX_PROJECT_ROWS:
            raise too_many_projects(sheet.place)
        keys = with_other_tables(self.keys_of(name), self.plan, self.rows)
        if self.findings.errors:  # What is faulty may be what gives them.
            keys = replace(keys, derivable=frozenset(("pos", "npv")))
        reading = propose(sheet, keys, self.findings)
        table = self.lists[name] = apply(reading, self.findings)
        self.projects += table.records
        if len(self.projects) > MAX_PROJECTS:
            raise too_many_projects(sheet.place)
        records.fill_defaults(table)
        self.editor.edit_words(table.records)
        place_volumes(table)

    def _link_names(self) -> names.Names:
        projects, rows = self.projects, self.rows
        records.check_projects(projects)
        known = names.Names(project["name"] for project in projects if project["name"])
        for column in ("region", "play", "licence"):
            names.unify_spellings([projects, rows["history"]], column)
        for name in ("estimates", "cashflows") if known.names else ():
            rows[name] = names.link_to_projects(rows[name], known)
        for row in rows["outcomes"]:
            row.values["project"] = known.find(row["project"] or "") or row["project"]
        remedy = "Keep one row for each well, or give them different names."
        names.refuse_repeats(rows["history"], ["well"], remedy)
        names.refuse_repeats(rows["outcomes"], ["project"], "Keep one row a project.")
        return known

    def _convert_units(self) -> None:
        """Bring every amount to the plan's units."""
        findings, estimated = self.findings, self.rows["estimates"]
        amounts = [each for table in self.lists.values() for each in amounts_of(table)]
        if estimated:
            estimates.settle_basis(self.others["estimates"])
            estimates.settle_quantities(estimated, findings)
            amounts += settle_estimates(estimated, self.factors, findings)
        if "history" in self.others:
            self.history_unit = settle_record(self.others["history"])
        for table in self.others.values():
            amounts += amounts_of(table)
        if self.is_sound:
            stated = keys_stated(self.source, dotted(self.overrides))
            self.inferred += [key for key in UNSTATED if key not in stated]
            converter = Converter(self.plan, self.source, stated, findings)
            quantities = estimates.quantities_of(estimated)
            self.plan = converter.convert(amounts, self.projects, quantities)

    def _settle_figures(self) -> list[Record]:
        """Convert units, apply our share, and then edit. Return the ranges of NPV."""
        self._convert_units()
        valuing, ranges = self.rows["estimates"] + self.rows["cashflows"], []
        valued = {row["project"] for row in valuing if row["quantity"] in (None, "npv")}
        for table in self.lists.values():
            self.interests |= Sharing(table, valuing).apply()
            ranges += npv_estimates(table, valued)
        self.editor.edit_amounts(self.projects, self._is_whole and bool(self.projects))
        return ranges

    def _check_tables(self, known: names.Names, ranges: list[Record]) -> None:
        projects, rows, factors = self.projects, self.rows, self.factors
        plan = self.plan if self.is_sound else None
        for project in projects:
            check_quantiles(project)
        records.check_well_costs(projects)
        rules.check_rules(projects, rows["drilled"], known)
        estimates.check_estimates(rows["estimates"], factors)
        records.check_cashflows(rows["cashflows"], plan, self.findings)
        if rows["history"]:
            records.check_history(self.others["history"], factors)
        if rows["correlation"]:
            records.check_correlation(self.others["correlation"], factors)
        rows["estimates"] = rows["estimates"] + ranges
        if factors and projects and self._is_whole:
            estimated = estimates.quantities_of(rows["estimates"])
            check_sources(projects, estimated, rows["cashflows"], factors, plan)

    def _check_against_plan(self, frame: pd.DataFrame) -> None:
        place, drilled = self.source.place, self.rows["drilled"]
        gone = [row.name for t in self.lists.values() for row in t.reading.left_out]
        try:
            self.plan = names.link_plan(self.plan, frame, gone, place)
        except InputError as error:
            self.findings.errors.extend(error.problems)
        self.plan = rules.check_against_plan(self.projects, frame, self.plan, place)
        rows = {("projects", row["name"]): row for row in self.projects}
        rows |= {("drilled", row["project"]): row for row in drilled}
        results = to_frame(drilled, table_columns()["drilled"])
        for level, table, name, *said in Timetable(frame, results, self.plan).remarks:
            if (table, name) in rows:
                getattr(rows[table, name], level)(*said)

    def _finished(self, frame: pd.DataFrame) -> Loaded:
        plan, edited = self.plan, tuple(self.editor.made)
        readings = [table.reading for table in self.lists.values()]
        for table in self.lists.values():
            check_magnitudes(table, plan, {edit.project for edit in edited})
        if self.source.assumed and not plan.provenance and readings[0].title:
            # The title is all that a list with no plan says of its source.
            provenance = f"From the list titled “{readings[0].title.rstrip('.')}”."
            plan = plan.model_copy(update={"provenance": provenance})
            self.inferred.append("provenance")
        cells: dict[tuple[str, str, str], str] = {}
        for table, column in product(self.lists.values(), _PLACED):
            start, end = f"{table.place}, row", f"column '{table.header(column)}'"
            for row in table.records:
                cells["projects", row["name"], column] = f"{start} {row.number}, {end}"
        for row in self.rows["drilled"]:
            cells["drilled", row["project"], "success"] = row.place("success")
        terms, columns = find_terms(self.lists, plan), table_columns(self.factors)
        return Loaded(
            plan,
            frame,
            {name: to_frame(self.rows[name], columns[name]) for name in _OTHER_TABLES},
            still_assumed(self.source.assumed, list(dotted(self.overrides))),
            Places(cells | self.editor.places()),
            terms,
            edited,
            draw_up(readings, self.projects, plan, terms.project),
            self.interests,
            in_oil_units(self.history_unit, plan),
        )
