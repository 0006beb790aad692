"""The analyst's own rules: limits on their columns, groups, prerequisites, shares, plays and results so far."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from drill_utils.case.findings import Findings, fold, fold_name, suggestion
from drill_utils.case.names import Names, refuse_repeats
from drill_utils.case.plan.plan import Plan, changed_plan
from drill_utils.case.reading.cells import Percentage, hundredth, read_flag, read_number
from drill_utils.case.reading.tables import Record
from drill_utils.case.schema import KINDS, Column, table_columns
from drill_utils.case.vocabulary import spellings
from drill_utils.errors import InputError
from drill_utils.words import listing

COUNT = "projects"
"""The column of a limit that counts projects."""
GROUPS = ("one_of", "all_of")
_STANDARD = {column.name: column for column in table_columns()["projects"]}
_SPELLINGS = spellings([*_STANDARD, "emv"]) | {fold(COUNT): COUNT}


def parts_of(cell: str) -> list[str]:
    return list(
        dict.fromkeys(part.strip() for part in re.split("[;；]", cell) if part.strip())
    )


def shares_of(cell: str) -> list[float]:
    """Of a checked `interest_options` cell."""
    return [float(read_number(part)) for part in parts_of(cell)] or [1.0]


def summed_column(plan: Plan, name: str) -> str:
    return _column_names(plan)[fold(plan.limits[name].column or name)]


def _column_names(plan: Plan) -> dict[str, str]:
    """One name for each column, however the limits spell it."""
    named = [
        each
        for name, limit in plan.limits.items()
        for each in (limit.column or name, *limit.where)
    ]
    return {fold(name): name for name in reversed(named)} | _SPELLINGS


def own_columns(plan: Plan | None) -> tuple[Column, ...]:
    """The columns of `projects` that are read only because a limit uses them."""
    if plan is None:
        return ()
    summed = {summed_column(plan, name) for name in plan.limits}
    own = [
        name
        for spelling, name in _column_names(plan).items()
        if spelling not in _SPELLINGS
    ]
    return tuple(Column(name, "number" if name in summed else "text") for name in own)


def _equals(cells: pd.Series, wanted: str) -> np.ndarray:
    try:
        if cells.dtype.kind in "bif":
            return np.asarray(
                cells
                == (read_flag(wanted) if cells.dtype == bool else read_number(wanted))
            )
    except ValueError:
        return np.zeros(len(cells), bool)
    wanted = (
        spellings(KINDS).get(fold(wanted), wanted) if cells.name == "kind" else wanted
    )
    return np.array([fold_name(cell) == fold_name(wanted) for cell in cells])


def _conditions(
    projects: pd.DataFrame, plan: Plan, name: str
) -> Iterable[tuple[str, pd.Series, tuple[str, ...]]]:
    for typed, values in plan.limits[name].where.items():
        column = _column_names(plan)[fold(typed)]
        yield typed, projects.get("name" if column == COUNT else column), values


def matching(projects: pd.DataFrame, plan: Plan, name: str) -> np.ndarray:
    """The projects that a limit covers."""
    covered = np.ones(len(projects), bool)
    for _, cells, values in _conditions(projects, plan, name):
        covered &= np.any([_equals(cells, value) for value in values], axis=0)
    return covered


def _limit_faults(
    projects: pd.DataFrame, plan: Plan, name: str, present: Sequence[str]
) -> Iterable[tuple[str, str]]:
    column, key, limit = summed_column(plan, name), f"limits.{name}", plan.limits[name]
    if column not in (COUNT, "emv", *_STANDARD, *present):
        yield (
            f"{key}.column" if limit.column else key,
            f"the projects table has no column '{column}'.{suggestion(column, present)} Add it, or set "
            f"{key}.column to one that it has, or to '{COUNT}' to count them.",
        )
    elif column in _STANDARD and _STANDARD[column].holds in ("text", "choice"):
        yield (
            key,
            f"the column '{column}' holds words, which cannot be added up. Name a column of numbers.",
        )
    is_sound = True
    for typed, cells, values in _conditions(projects, plan, name):
        if cells is None or cells.name not in present:
            is_sound = False
            yield (
                f"{key}.where.{typed}",
                f"the projects table has no such column. Use one of: {listing(present, 20)}.",
            )
            continue
        for value in (value for value in values if not _equals(cells, value).any()):
            is_sound, held = (
                False,
                [str(cell) for cell in dict.fromkeys(cells) if cell != ""],
            )
            yield (
                f"{key}.where.{typed}",
                f"'{value}' matches no project. Use one of: {listing(held)}.",
            )
    if is_sound and not matching(projects, plan, name).any():
        yield (
            f"{key}.where",
            "matches no project, as none meets all its conditions at once. Drop one.",
        )


def link_rules(
    plan: Plan, projects: pd.DataFrame, place: str, present: Sequence[str] | None = None
) -> Plan:
    """The plan with its plays spelt as in the projects table, once its limits are known to fit that table."""
    present = list(projects) if present is None else present
    faults = [
        fault
        for name in plan.limits
        for fault in _limit_faults(projects, plan, name, present)
    ]
    plays = Names(play for play in projects["play"] if play)
    spelt: dict[str, Any] = {}
    for name, play in plan.plays.items():
        if (spelling := plays.find(name)) is None:
            remedy = (
                f"Use one of: {listing(plays.names)}."
                if plays.names
                else "Fill in the column 'play'."
            )
            faults.append(
                (
                    f"plays.{name}",
                    f"no project is in this play.{suggestion(name, plays.names)} {remedy}",
                )
            )
        elif spelt.setdefault(spelling, play) is not play:
            faults.append(
                (f"plays.{name}", f"is the play '{spelling}' again. Keep one.")
            )
    if faults:
        raise InputError(f"{place}, key '{key}': {fault}" for key, fault in faults)
    if list(spelt) == list(plan.plays):
        return plan
    return changed_plan(
        plan,
        {"plays": None}
        | {f"plays.{name}.chance": play.chance for name, play in spelt.items()},
    )


def check_against_plan(
    records: Sequence[Record],
    projects: pd.DataFrame,
    plan: Plan,
    place: str,
    findings: Findings,
) -> Plan:
    """As `link_rules`, and the checks that can name a cell. `projects` is the frame of the `records`."""
    present = [
        name
        for name in projects
        if any(name in r.table.headings or r[name] is not None for r in records)
    ]
    try:
        plan = link_rules(plan, projects, place, present)
    except InputError as error:
        findings.errors.extend(error.problems)
        return plan
    for name, limit in plan.limits.items():
        if limit.min is None and limit.max is None:
            findings.note(
                f"{place}, key 'limits.{name}'",
                "has neither min nor max, so it limits nothing.",
            )
        if (column := summed_column(plan, name)) not in _SPELLINGS.values():
            for position in np.flatnonzero(matching(projects, plan, name)).tolist():
                if records[position].is_empty(column):
                    findings.error(
                        records[position].place(column),
                        f"is empty, but limits.{name} adds it up. Write 0 if it is none.",
                    )
    for record in records:
        play = plan.plays.get(record["play"])
        if play and play.chance and (record["pos"] or 0) > play.chance:
            findings.error(
                record.place("pos"),
                f"{record['name']} has a chance of {record['pos']:g}, above plays.{record['play']}.chance = "
                f"{play.chance:g}. A project's pos is overall: the play's chance times its own. "
                "Lower it, or raise the play's.",
            )
    return plan


def _read_share(text: str, in_percent: bool) -> float:
    share = read_number(text, None)
    if in_percent and not isinstance(share, Percentage):
        share = hundredth(share)
    if not 0 < share <= 1:
        raise ValueError(
            f"'{text}' is not a possible share. Write shares above 0 and up to 100%, as: 100%; 50%"
        )
    return share


def _check_shares(project: Record, findings: Findings) -> None:
    parts = parts_of(re.sub(r"%\s*[,，/、]", "%;", project["interest_options"]))
    heading = project.table.headings["interest_options"]
    try:
        in_percent = heading.in_percent and any(
            read_number(part, None) > 1 for part in parts
        )
        shares = dict.fromkeys(_read_share(part, in_percent) for part in parts)
        project.values["interest_options"] = "; ".join(
            f"{100 * share:.12g}%" for share in shares
        )
    except ValueError as fault:
        findings.error(project.place("interest_options"), str(fault))


def _check_groups(projects: Sequence[Record], column: str, findings: Findings) -> None:
    members: dict[str, list[Record]] = defaultdict(list)
    usual: dict[str, str] = {}
    for project in (project for project in projects if project[column]):
        groups = dict.fromkeys(
            usual.setdefault(fold_name(part), part)
            for part in parts_of(project[column])
        )
        project.values[column] = "; ".join(groups)
        for group in groups:
            members[group].append(project)
    for group, held in members.items():
        mandatory = [project for project in held if project["mandatory"]]
        if len(held) == 1:
            findings.note(
                held[0].place(column),
                f"no other project is in the group '{group}', so it has no effect.",
            )
        elif column == "one_of" and len(mandatory) > 1:
            findings.error(
                mandatory[1].place(column),
                f"{mandatory[1]['name']} and {mandatory[0]['name']} (row {mandatory[0].number}) are both mandatory, "
                f"but only one of '{group}' may be chosen. Make one optional, or take it out of the group.",
            )


def check_rules(
    projects: Sequence[Record],
    drilled: Sequence[Record],
    names: Names,
    findings: Findings,
) -> None:
    """Check the cells that state rules, and spell their names and shares in one way."""

    def link(record: Record, column: str, typed: list[str]) -> None:
        try:
            record.values[column] = "; ".join(
                names.require(typed, record.place(column))
            )
        except InputError as error:
            findings.errors.extend(error.problems)

    for column in GROUPS:
        _check_groups(projects, column, findings)
    for project in projects:
        if project["requires"]:
            link(project, "requires", parts_of(project["requires"]))
        if project["interest_options"]:
            _check_shares(project, findings)
    for row in (row for row in drilled if row["project"]):
        link(row, "project", [row["project"]])
    refuse_repeats(drilled, ["project"], "Keep one row a project.", findings)
    done: Mapping[str, Record] = {row["project"]: row for row in drilled}
    for project in projects:
        if (
            project["name"] in done
            and len(options := parts_of(project["interest_options"] or "")) > 1
        ):
            findings.note(
                project.place("interest_options"),
                f"{project['name']} is drilled, so its share is settled: the first one, {options[0]}, is taken.",
            )
