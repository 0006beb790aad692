"""A case: a plan and its tables, read and checked."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from drill_utils.case import rules
from drill_utils.case.checks.plan import review_plan, still_assumed
from drill_utils.case.edits import Edit
from drill_utils.case.findings import Findings, Places
from drill_utils.case.loading import Loaded, dotted, load
from drill_utils.case.names import Names, link_plan
from drill_utils.case.origin import origin_remark, read_origin
from drill_utils.case.plan.files import ASSUMED, PlanSource
from drill_utils.case.plan.plan import Plan, changed_plan, plan_toml, settings_of
from drill_utils.case.reading.frames import Frames, files_of
from drill_utils.case.reading.sources import Given, Sources, find_sources, held_sources
from drill_utils.case.terms import Terms
from drill_utils.errors import InputError
from drill_utils.words import counted

_FRAMES = "DataFrame"
_CHOOSE_CELLS = ("sheet", "columns")
_SHAPE_READING = (*_CHOOSE_CELLS, "edits", "currency", "units", "economics", "year")
"""The plan's keys and sections on which the tables, or their checks, depend."""


class Reading(NamedTuple):
    """What a case keeps of how it was read, in order to read it again."""

    given: Given
    findings: Findings
    """The notes on the files, without those on the plan."""
    unread: Findings
    """Those among them on files that were not read."""
    inferred: tuple[str, ...]
    """The plan's keys that the tables filled in, such as the currency."""
    compares_emv: bool


@dataclass(frozen=True, eq=False, repr=False)
class Case:
    """A plan and its tables, read and checked. `load_case` makes one.

    Attributes
    ----------
    name : str
        The name of the folder or the file, without its ending.
    plan : Plan
        The settings, with an attribute for each key of `plan.toml`.
    projects : pandas.DataFrame
        A row for each project, in the plan's units, with the plan's edits made.
    notes : tuple of str
        Everything that reading assumed, converted or left unused.
    warnings : tuple of str
        Those of the notes that could change the advice.
    source_name : str
        The name of the file or folder that the case first came from.
    """

    name: str
    plan: Plan
    projects: pd.DataFrame
    notes: tuple[str, ...] = ()
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    path: Path = Path()
    files: Mapping[str, bytes] = field(default_factory=dict)
    table_files: Mapping[str, bytes] = field(default_factory=dict)
    """The files that hold its tables, under the names that a folder needs."""
    assumed: tuple[str, ...] = ()
    """The keys that stand at their defaults because it came with no plan."""
    places: Places = field(default_factory=Places)
    warnings: tuple[str, ...] = ()
    source_name: str = ""
    source_file: str = ""
    """Which of `table_files` is a renamed copy of the source, if any is."""
    terms: Terms = field(default_factory=Terms)
    edited: tuple[Edit, ...] = ()
    """The cells that the plan's `edits` change."""
    reading: Reading | None = None

    def __repr__(self) -> str:
        return f"<Case {self.name}: {counted(len(self.projects), 'project')}>"

    @property
    def provenance(self) -> str:
        """What the plan says is published, assumed or synthetic."""
        return (
            self.plan.provenance
            or "The figures are as given in the input; their source is not stated."
        )

    @property
    def saved_files(self) -> dict[str, bytes]:
        """The files of a folder that loads alike: the same tables, and this plan."""
        remarks = ""
        if self.assumed:
            remarks += f"{ASSUMED}{' '.join(self.assumed)}\n"
        if self.source_file in self.table_files:
            content = self.table_files[self.source_file]
            remarks += origin_remark(self.source_name, content)
        plan = remarks + plan_toml(self.plan)
        return {**self.table_files, "plan.toml": plan.encode()}

    def changed(self, overrides: Mapping[str, Any]) -> "Case":
        """Return this case under another plan. No file is opened or changed.

        Parameters
        ----------
        overrides : mapping
            New settings by dotted key, in the plan's units, such as
            ``{"budget.total": 300, "edits.Cedar.pos": 0.2}``. None removes a key.

        Returns
        -------
        Case
            Its `projects` is the same object as this case's, unless the change
            affects how the tables are read.

        Raises
        ------
        InputError
            With every problem of the new plan.
        """
        plan = changed_plan(self.plan, overrides)
        before, after = settings_of(self.plan), settings_of(plan)
        keys = [key for key in before | after if before.get(key) != after.get(key)]
        source = PlanSource("plan", before, assumed=still_assumed(self.assumed, keys))
        source.keep_signs(dotted(overrides))
        if self.reading and (source.units or self._reads_otherwise(plan)):
            return self._read_again(self.reading, source, plan, overrides)
        names, regions = Names(self.projects["name"]), Names(self.projects["region"])
        plan = link_plan(plan, names, regions, "plan")
        plan = rules.link_rules(plan, self.projects, "plan")
        return _with_notes(replace(self, plan=plan, assumed=source.assumed))

    def _reads_otherwise(self, plan: Plan) -> bool:
        keys: tuple[str, ...] = _SHAPE_READING
        if self.reading and self.reading.compares_emv:
            keys += ("emv",)
        return (
            _differ(self.plan, plan, keys)
            or plan.geology.factors != self.plan.geology.factors
            or plan.calendar != self.plan.calendar
            or rules.own_columns(plan) != rules.own_columns(self.plan)
        )

    def _read_again(
        self,
        reading: Reading,
        source: PlanSource,
        plan: Plan,
        overrides: Mapping[str, Any],
    ) -> "Case":
        inferred = tuple(
            key for key in reading.inferred if key not in dotted(overrides)
        )
        if _differ(self.plan, plan, _CHOOSE_CELLS):
            # Other cells may be in other units, which then become the plan's.
            for key in inferred:
                source.settings.pop(key, None)
                source.lines[key] = source.place
        sources = held_sources(reading.given, self.files, Findings())
        sources.unread.add(reading.unread)
        loaded = load(sources, overrides, source)
        # Results that were marked since the case was read are kept.
        case = replace(
            _case_of(sources, loaded, self.path),
            name=self.name,
            tables={**loaded.tables, "drilled": self.tables["drilled"]},
            places=loaded.places.with_table("drilled", self.places),
        )
        assert case.reading is not None
        inferred = tuple(dict.fromkeys((*inferred, *loaded.inferred)))
        return replace(case, reading=case.reading._replace(inferred=inferred))


def _differ(one: Plan, other: Plan, keys: tuple[str, ...]) -> bool:
    return any(getattr(one, key) != getattr(other, key) for key in keys)


def _with_notes(case: Case) -> Case:
    """Return the case with the notes on its files, and fresh notes on its plan."""
    if case.reading is None:
        return case
    findings = Findings()
    findings.add(case.reading.findings)
    has_estimates = not case.tables["estimates"].empty
    findings.add(review_plan(case.plan, case.projects, case.assumed, has_estimates))
    notes, warnings = dict.fromkeys(findings.notes), dict.fromkeys(findings.warnings)
    return replace(case, notes=tuple(notes), warnings=tuple(warnings))


def _case_of(sources: Sources, loaded: Loaded, path: Path) -> Case:
    form = sources.given.form
    name, source_name, source_file = path.name, path.name, ""
    if form == "file":
        name, source_file = path.stem, sources.saved_names[path.name]
    elif form == "frames":
        name, source_file = "projects", next(iter(sources.saved_names))
    elif origin := read_origin(sources.files):
        source_name, source_file = origin
    case = Case(
        name=name,
        plan=loaded.plan,
        projects=loaded.projects,
        tables=loaded.tables,
        path=path,
        files=sources.files,
        table_files={
            saved: sources.files[name]
            for name, saved in sources.saved_names.items()
            if name in sources.files
        },
        assumed=loaded.assumed,
        places=loaded.places,
        source_name=source_name,
        source_file=source_file,
        terms=loaded.terms,
        edited=loaded.edited,
        reading=Reading(
            sources.given,
            sources.findings,
            sources.unread,
            loaded.inferred,
            loaded.compares_emv,
        ),
    )
    return _with_notes(case)


def read_case(
    path: Path | Frames, overrides: Mapping[str, Any], findings: Findings
) -> Case:
    """Load a case, leaving its notes in `findings` even where it is refused."""
    if isinstance(path, Path):
        sources = find_sources(path, findings)
    else:
        sources = held_sources(Given(Path(_FRAMES), "frames"), files_of(path), findings)
    absolute = Path(os.path.abspath(sources.given.path))
    return _case_of(sources, load(sources, overrides), absolute)


def load_case(
    path: str | os.PathLike[str] | Frames, overrides: Mapping[str, Any] | None = None
) -> Case:
    """Read a case, convert it to the plan's units, and check it.

    Parameters
    ----------
    path : str, path, DataFrame or dict of DataFrames
        A folder of tables, a workbook, or one file that lists the projects. A
        DataFrame of projects, or a dict of DataFrames by table name, is read as
        the same tables would be from CSV files, with units in their headers.
        Messages count its rows as a spreadsheet would, with the header as row 1.
    overrides : mapping, optional
        Settings that replace the plan's, by dotted key and in the plan's units,
        such as ``{"budget.total": 300}``. None removes a key.

    Returns
    -------
    Case
        Read its `warnings` before you rely on it.

    Raises
    ------
    InputError
        With every problem found, each with its place and a remedy.
    """
    if isinstance(path, pd.DataFrame | Mapping):
        return read_case(path, overrides or {}, Findings())
    if not isinstance(path, str | os.PathLike):
        raise InputError(
            "The case must be the path of a folder or a file, a DataFrame of "
            "projects, or a dict of DataFrames by table name."
        )
    return read_case(Path(path).expanduser(), overrides or {}, Findings())
