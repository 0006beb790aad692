"""A case: one year's plan and tables, read and checked."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd

from drill_utils.case import rules
from drill_utils.case.edits import Edit
from drill_utils.case.findings import Findings, Places
from drill_utils.case.loading import dotted, load, still_assumed
from drill_utils.case.names import Names, link_plan
from drill_utils.case.origin import origin_remark, read_origin
from drill_utils.case.plan.files import ASSUMED, PlanSource
from drill_utils.case.plan.plan import Plan, changed_plan, plan_toml, settings_of
from drill_utils.case.reading.sources import find_sources
from drill_utils.case.terms import Terms
from drill_utils.words import counted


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
    table_files: Mapping[str, bytes] = field(default_factory=dict)
    """The files that hold its tables, under the names that a folder needs."""
    assumed: tuple[str, ...] = ()
    """The keys that stand at their defaults because it came with no plan."""
    places: Places = field(default_factory=Places)
    warnings: tuple[str, ...] = ()
    """The notes that could change the advice."""
    source_name: str = ""
    """The name of the file or folder that the analyst gave."""
    source_file: str = ""
    """Which of `table_files` is a renamed copy of that file, if any is."""
    terms: Terms = field(default_factory=Terms)
    edited: tuple[Edit, ...] = ()
    """The cells that the plan's `edits` change."""

    def __repr__(self) -> str:
        return f"<Case {self.name}: {counted(len(self.projects), 'project')}>"

    @property
    def provenance(self) -> str:
        return (
            self.plan.provenance
            or "As given in the case's files, whose source the plan does not state."
        )

    @property
    def saved_files(self) -> dict[str, bytes]:
        """A folder that loads to the same numbers: the tables byte for byte, and the plan as used."""
        remark = f"{ASSUMED}{' '.join(self.assumed)}\n" if self.assumed else ""
        if self.source_file in self.table_files:
            content = self.table_files[self.source_file]
            remark += origin_remark(self.source_name, content)
        return {
            **self.table_files,
            "plan.toml": (remark + plan_toml(self.plan)).encode(),
        }

    def changed(self, overrides: Mapping[str, Any]) -> "Case":
        plan = changed_plan(self.plan, overrides)
        before, after = settings_of(self.plan), settings_of(plan)
        assumed = still_assumed(
            self.assumed,
            [key for key in before | after if before.get(key) != after.get(key)],
        )
        source = PlanSource("plan", before, assumed=assumed)
        source.keep_signs(dotted(overrides))
        if self.table_files and (
            source.units or _units_of(plan) != _units_of(self.plan)
        ):
            findings = (
                Findings()
            )  # The tables are converted as they are read, so they are read again.
            sources = find_sources(Path(), findings, self.saved_files)
            loaded = load(sources, self.path, overrides, source)
            tables = loaded.tables | {"drilled": self.tables["drilled"]}
            loaded = loaded._replace(tables=tables, places=self.places)
            return replace(
                self,
                **loaded._asdict(),
                notes=tuple(findings.notes),
                warnings=tuple(findings.warnings),
            )
        names, regions = Names(self.projects["name"]), Names(self.projects["region"])
        plan = rules.link_rules(
            link_plan(plan, names, regions, "plan"), self.projects, "plan"
        )
        return replace(self, plan=plan, assumed=assumed)


def _units_of(plan: Plan) -> tuple[object, ...]:
    return plan.currency, plan.units.model_dump(), plan.economics.gas_per_tonne


def read_case(path: Path, overrides: Mapping[str, Any], findings: Findings) -> Case:
    """Load a case, leaving its notes in `findings` even where it is refused."""
    sources = find_sources(path, findings)
    loaded = load(sources, path, overrides)
    absolute = Path(os.path.abspath(path))
    source_name, source_file = read_origin(sources.files) or (
        absolute.name,
        "" if path.is_dir() else sources.saved_names.get(path.name, ""),
    )
    return Case(
        source_name=source_name,
        source_file=source_file,
        warnings=tuple(findings.warnings),
        name=absolute.name if path.is_dir() else path.stem,
        notes=tuple(findings.notes),
        path=absolute,
        files=sources.files,
        table_files={
            saved: sources.files[name]
            for name, saved in sources.saved_names.items()
            if name in sources.files
        },
        **loaded._asdict(),
    )


def load_case(
    path: str | os.PathLike[str], overrides: Mapping[str, Any] | None = None
) -> Case:
    """Read a case: a folder, a workbook, or a single list of projects.

    `overrides` replaces plan settings by dotted key, such as `{"budget.trap": 150000}`; None removes
    a bound. Raises `InputError` with every problem found.
    """
    return read_case(Path(path).expanduser(), overrides or {}, Findings())
