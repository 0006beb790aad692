"""A case: a plan and its tables, read and checked."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from drill_utils.case import rules
from drill_utils.case.accounting import Account, ColumnRead
from drill_utils.case.checks.review import review_plan, still_assumed
from drill_utils.case.findings import Findings, Places, Question
from drill_utils.case.interests import Interest
from drill_utils.case.loading import Loader
from drill_utils.case.names import link_plan
from drill_utils.case.plan.plan import (
    Plan,
    changed_plan,
    dotted,
    plan_toml,
    settings_of,
)
from drill_utils.case.plan.plan_source import (
    ASSUMED,
    PlanSource,
    origin_remark,
    read_origin,
)
from drill_utils.case.reading.frames import Frames, files_of
from drill_utils.case.settling.editing import Edit
from drill_utils.case.sources import Given, find_sources, held_sources
from drill_utils.case.terms import Terms
from drill_utils.errors import InputError
from drill_utils.words import counted

_FRAMES = "DataFrame"
_CHOOSE_CELLS = ("sheet", "columns", "ignore", "rows")
_SHAPE_READING = (*_CHOOSE_CELLS, "edits", "currency", "units", "economics", "year")
"""The plan's keys and sections on which the tables, or their checks, depend."""


class Origin(NamedTuple):
    """What a case keeps of how it was read, in order to read it again."""

    given: Given
    findings: Findings
    """The notes on the files, without those on the plan."""
    unread: Findings
    """Those among them on files that were not read."""
    inferred: tuple[str, ...]
    """The plan's keys that the tables filled in, such as the currency."""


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
    columns_read : pandas.DataFrame
        A row for each column of the list, in its order: its `header`, our name for it
        in `read_as` (empty if it is not used), its `unit`, and the `reason`.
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
    account: Account = field(default_factory=Account)
    interests: Mapping[str, Interest] = field(default_factory=dict)
    """Our interest in each project whose figures are net of a known one."""
    history_scale: float | None = None
    """What turns the history's volumes into the plan's unit of oil, if that is known."""
    origin: Origin | None = None

    def __repr__(self) -> str:
        return f"<Case {self.name}: {counted(len(self.projects), 'project')}>"

    @property
    def columns_read(self) -> pd.DataFrame:
        """What each column of the list was taken for."""
        return pd.DataFrame(self.account.columns, columns=ColumnRead._fields)

    @property
    def questions(self) -> tuple[Question, ...]:
        """The warnings that an answer would settle."""
        return tuple(self.origin.findings.questions) if self.origin else ()

    @property
    def basis(self) -> str:
        """Net or gross; or empty, where that is not known and no partner shows."""
        return self.account.basis

    @property
    def basis_in_words(self) -> str:
        """A sentence on the basis, or nothing where there is nothing to say."""
        return self.account.basis_in_words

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
        if self.origin and (source.units or self._reads_otherwise(plan)):
            return self._read_again(self.origin, source, overrides, plan)
        left_out = [row.name for row in self.account.left_out]
        plan = link_plan(plan, self.projects, left_out, "plan")
        plan = rules.link_rules(plan, self.projects, "plan")
        return _with_notes(replace(self, plan=plan, assumed=source.assumed))

    def _reads_otherwise(self, plan: Plan) -> bool:
        return (
            _differ(self.plan, plan, (*_SHAPE_READING, "emv"))
            or plan.geology.factors != self.plan.geology.factors
            or plan.calendar != self.plan.calendar
            or rules.own_columns(plan) != rules.own_columns(self.plan)
        )

    def _read_again(
        self,
        origin: Origin,
        source: PlanSource,
        overrides: Mapping[str, Any],
        plan: Plan,
    ) -> "Case":
        inferred = [key for key in origin.inferred if key not in dotted(overrides)]
        if _differ(self.plan, plan, _CHOOSE_CELLS):
            # Other cells may be in other units, which then become the plan's.
            for key in inferred:
                source.settings.pop(key, None)
                source.lines[key] = source.place
        sources = held_sources(origin.given, self.files, Findings())
        sources.unread.add(origin.unread)
        loader = Loader(sources, overrides)
        loader.inferred += inferred
        case = case_from(loader, source)
        # Results that were marked since the case was read are kept.
        tables = {**case.tables, "drilled": self.tables["drilled"]}
        places = case.places.with_table("drilled", self.places)
        return replace(
            case, name=self.name, path=self.path, tables=tables, places=places
        )


def _differ(one: Plan, other: Plan, keys: tuple[str, ...]) -> bool:
    return any(getattr(one, key) != getattr(other, key) for key in keys)


def _with_notes(case: Case) -> Case:
    """Return the case with the notes on its files, and fresh notes on its plan."""
    if case.origin is None:
        return case
    findings = Findings()
    findings.add(case.origin.findings)
    has_estimates = not case.tables["estimates"].empty
    findings.add(review_plan(case.plan, case.projects, case.assumed, has_estimates))
    notes, warnings = dict.fromkeys(findings.notes), dict.fromkeys(findings.warnings)
    return replace(case, notes=tuple(notes), warnings=tuple(warnings))


def case_from(loader: Loader, source: PlanSource | None = None) -> Case:
    """Load a case. If it is refused, the loader still has all that was understood."""
    loaded, sources = loader.load(source), loader.sources
    path, files = Path(os.path.abspath(sources.given.path)), sources.files
    name, source_name, source_file = path.name, path.name, ""
    if sources.given.form == "file":
        name, source_file = path.stem, sources.saved_names[path.name]
    elif sources.given.form == "frames":
        name, source_file = "projects", next(iter(sources.saved_names))
    elif copied := read_origin(files):
        source_name, source_file = copied
    saved = {to: files[own] for own, to in sources.saved_names.items() if own in files}
    origin = Origin(
        sources.given, sources.findings, sources.unread, (*loader.inferred,)
    )
    case = Case(name, path=path, files=files, table_files=saved, **loaded._asdict())
    case = replace(case, source_name=source_name, source_file=source_file)
    return _with_notes(replace(case, origin=origin))


def read_case(
    path: Path | Frames, overrides: Mapping[str, Any], findings: Findings
) -> Case:
    """Load a case, leaving its notes in `findings` even where it is refused."""
    if isinstance(path, Path):
        sources = find_sources(path, findings)
    else:
        sources = held_sources(Given(Path(_FRAMES), "frames"), files_of(path), findings)
    return case_from(Loader(sources, overrides))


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
