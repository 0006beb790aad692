"""Checks of the analyst's own rules: limits, groups, shares, plays and results."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from drill_utils.case.findings import fold, fold_name, suggestion
from drill_utils.case.groups import groups_of, parts_of
from drill_utils.case.interests import interests_in
from drill_utils.case.names import Names, refuse_repeats
from drill_utils.case.plan.plan import Plan, changed_plan
from drill_utils.case.reading.cells import read_flag, read_number
from drill_utils.case.reading.tables import Record
from drill_utils.case.schema import KINDS, Column, table_columns
from drill_utils.case.timetable import luck_plays
from drill_utils.case.vocabulary import spellings
from drill_utils.errors import InputError
from drill_utils.words import in_prose, listing

COUNT = "projects"
"""The column of a limit that counts projects."""
GROUPS = ("one_of", "all_of")
_COLUMNS = table_columns()["projects"]
_STANDARD = {column.name: column for column in _COLUMNS if not column.gives_way}
_GIVING_WAY = {column.name for column in _COLUMNS if column.gives_way}
_SPELLINGS = spellings([*_STANDARD, "emv"]) | {fold(COUNT): COUNT}


def summed_column(plan: Plan, name: str) -> str:
    """Name the column of the projects that a limit adds up."""
    return _column_names(plan)[fold(plan.limits[name].column or name)]


def _column_names(plan: Plan) -> dict[str, str]:
    """Settle on one name for each column, however the limits spell it."""
    named = [
        each
        for name, limit in plan.limits.items()
        for each in (limit.column or name, *limit.where)
    ]
    # An own column is kept apart from the one of ours that has its name.
    named = [name.capitalize() if name in _GIVING_WAY else name for name in named]
    return {fold(name): name for name in reversed(named)} | _SPELLINGS


def own_columns(plan: Plan | None) -> tuple[Column, ...]:
    """List the columns of `projects` that are read only because a limit uses them."""
    if plan is None:
        return ()
    summed = {summed_column(plan, name) for name in plan.limits}
    own = [
        name
        for spelling, name in _column_names(plan).items()
        if spelling not in _SPELLINGS
    ]
    return tuple(
        Column(name, "number" if name in summed else "text", role="own") for name in own
    )


def _equals(cells: pd.Series, wanted: str) -> np.ndarray:
    if cells.dtype.kind in "bif":
        try:
            value = read_flag(wanted) if cells.dtype == bool else read_number(wanted)
        except ValueError:
            return np.zeros(len(cells), bool)
        return np.asarray(cells == value)
    if cells.name == "kind":
        wanted = spellings(KINDS).get(fold(wanted), wanted)
    return np.array([fold_name(cell) == fold_name(wanted) for cell in cells])


def _conditions(
    projects: pd.DataFrame, plan: Plan, name: str
) -> Iterable[tuple[str, pd.Series, tuple[str, ...]]]:
    for typed, values in plan.limits[name].where.items():
        column = _column_names(plan)[fold(typed)]
        yield typed, projects.get("name" if column == COUNT else column), values


def matching(projects: pd.DataFrame, plan: Plan, name: str) -> np.ndarray:
    """Mark the projects that a limit covers."""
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
            f"the projects table has no column '{column}'."
            f"{suggestion(column, present)} Add it, or set {key}.column to one that it "
            f"has, or to '{COUNT}' to count them.",
        )
    elif column in _STANDARD and _STANDARD[column].holds in ("text", "choice"):
        yield (
            key,
            f"the column '{column}' holds words, which cannot be added up. "
            "Name a column of numbers.",
        )
    is_sound = True
    for typed, cells, values in _conditions(projects, plan, name):
        if cells is None or cells.name not in present:
            is_sound = False
            yield (
                f"{key}.where.{typed}",
                "the projects table has no such column. "
                f"Use one of: {listing(present, 20)}.",
            )
            continue
        for value in (value for value in values if not _equals(cells, value).any()):
            is_sound = False
            held = [str(cell) for cell in dict.fromkeys(cells) if cell != ""]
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
    """Check the plan's limits and plays, and spell its plays as the projects do."""
    present = list(projects) if present is None else present
    faults = [
        fault
        for name in plan.limits
        for fault in _limit_faults(projects, plan, name, present)
    ]
    plays = Names(play for play in projects["play"] if play)
    spelt: dict[str, Any] = {}
    for name, play in plan.plays.items():
        spelling = plays.find(name)
        if spelling is None:
            remedy = "Fill in the column 'play'."
            if plays.names:
                remedy = f"Use one of: {listing(plays.names)}."
            hint = suggestion(name, plays.names)
            faults.append(
                (f"plays.{name}", f"no project is in this play.{hint} {remedy}")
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


def _warn_of_repeats_in_wells(
    records: Sequence[Record], projects: pd.DataFrame, column: str, limit: str
) -> None:
    """Point out a well's figure that stands on each target, as its cost may do."""
    for well, targets in groups_of(projects, "in_well").items():
        amounts = projects[column].iloc[targets]
        if amounts.iloc[0] and (amounts == amounts.iloc[0]).all():
            records[targets[1]].warn(
                column,
                f"every target of the well '{well}' has {amounts.iloc[0]:g}, and "
                f"limits.{limit} adds them up to {amounts.sum():g}. If that figure is "
                "for the whole well, keep it on one row and write 0 on the others.",
            )


def check_against_plan(
    records: Sequence[Record], projects: pd.DataFrame, plan: Plan, place: str
) -> Plan:
    """Do as `link_rules`, and check the cells too. `projects` holds the `records`."""
    findings = records[0].table.findings
    headed = {*records[0].table.headings, *records[-1].table.headings}
    filled = {n for r in records for n, value in r.values.items() if value is not None}
    present = [name for name in projects if name in headed | filled]
    try:
        plan = link_rules(plan, projects, place, present)
    except InputError as error:
        findings.errors.extend(error.problems)
        return plan
    for name, limit in plan.limits.items():
        if limit.min is None and limit.max is None:
            findings.warn(
                f"{place}, key 'limits.{name}'",
                "has neither min nor max, so it limits nothing.",
            )
        if limit.each_year and not plan.calendar:
            findings.note(
                f"{place}, key 'limits.{name}.each_year'",
                "the plan has no [years], so the limit holds for its one year.",
            )
        column = summed_column(plan, name)
        if column not in _SPELLINGS.values():
            for position in np.flatnonzero(matching(projects, plan, name)).tolist():
                if records[position].is_empty(column):
                    records[position].error(
                        column,
                        f"is empty, but limits.{name} adds it up. Write 0 if it is none.",
                    )
            _warn_of_repeats_in_wells(records, projects, column, name)
    for record, name in zip(records, luck_plays(projects), strict=True):
        play = plan.plays.get(name)
        if play and play.chance and (record["pos"] or 0) > play.chance:
            record.error(
                "pos",
                f"{record['name']} has a chance of {record['pos']:g}, above "
                f"plays.{name}.chance = {play.chance:g}. A project's pos is its overall "
                "chance: the play's times its own. Lower it, or raise the play's.",
            )
    return plan


def _check_shares(project: Record) -> None:
    in_percent = project.heading("interest_options").in_percent
    try:
        interests = interests_in(project["interest_options"], in_percent)
        project.values["interest_options"] = "; ".join(map(str, interests))
    except ValueError as fault:
        project.error("interest_options", str(fault))


def _members_by_group(
    projects: Sequence[Record], column: str
) -> dict[str, list[Record]]:
    """Gather each group's projects, and give the group one spelling in their cells."""
    members: dict[str, list[Record]] = defaultdict(list)
    usual: dict[str, str] = {}
    for project in (project for project in projects if project[column]):
        typed = [project[column]] if column == "in_well" else parts_of(project[column])
        groups = dict.fromkeys(
            usual.setdefault(fold_name(part), part) for part in typed
        )
        project.values[column] = "; ".join(groups)
        for group in groups:
            members[group].append(project)
    return members


def _check_groups(projects: Sequence[Record], column: str) -> None:
    for group, members in _members_by_group(projects, column).items():
        mandatory = [project for project in members if project["mandatory"]]
        if len(members) == 1:
            members[0].warn(
                column,
                f"no other project is in the group '{group}', so it has no effect.",
            )
        elif column == "one_of" and len(mandatory) > 1:
            first, second, *_ = mandatory
            second.error(
                column,
                f"{second['name']} and {first['name']} (row {first.number}) are both "
                f"mandatory, but only one of '{group}' may be chosen. Make one "
                "optional, or take it out of the group.",
            )
        elif column == "all_of":
            _warn_of_one_well(group, members)


def _warn_of_one_well(group: str, members: list[Record]) -> None:
    """Point to `in_well` where an `all_of` group looks like the targets of one well."""
    wells = {project["in_well"] for project in members}
    if len(wells) == 1 and all(wells):
        return
    has_shares = any(len(_shares_typed(project)) > 1 for project in members)
    without_well = [project for project in members if project["wells"] == 0]
    if not has_shares or not without_well:
        return
    names = in_prose([str(project["name"]) for project in members])
    without_well[0].warn(
        "all_of",
        f"'{group}' joins {names}, but each may be taken at a different share and pays "
        "its own cost. If they are targets of one well, name that well in a column "
        "'in_well' instead: they are then taken at one share, and paid for once.",
    )


def _shares_typed(project: Record) -> list[str]:
    return parts_of(project["interest_options"] or "")


def _check_well(well: str, targets: list[Record]) -> None:
    """Check that a well's targets can go together, and give them all its shares."""
    offering = [target for target in targets if _shares_typed(target)]
    for target in offering[1:]:
        if set(_shares_typed(target)) != set(_shares_typed(offering[0])):
            target.error(
                "interest_options",
                f"differs from row {offering[0].number}, but both are targets of the "
                f"well '{well}', which is taken at one share. Give its shares once, or "
                "the same on each row.",
            )
    for target in targets if offering else ():
        target.values["interest_options"] = offering[0]["interest_options"]

    first_in_group: dict[str, Record] = {}
    for target in targets:
        for group in parts_of(target["one_of"] or ""):
            first = first_in_group.setdefault(group, target)
            if first is not target:
                target.error(
                    "one_of",
                    f"{first['name']} and {target['name']} are drilled together in the "
                    f"well '{well}', but only one of '{group}' may be chosen. Name the "
                    "group on one of the well's rows only.",
                )


def _check_results(
    wells: Mapping[str, list[Record]], drilled: Sequence[Record]
) -> None:
    refuse_repeats(drilled, ["project"], "Keep one row a project.")
    results = {row["project"]: row for row in drilled}
    for well, targets in wells.items():
        rows = [results[each["name"]] for each in targets if each["name"] in results]
        unlisted = [
            str(each["name"]) for each in targets if each["name"] not in results
        ]
        if rows and unlisted:
            rows[0].warn(
                "project",
                f"the well '{well}' is drilled, but no result is listed for "
                f"{in_prose(unlisted)}. That part of the well is taken as drilled, "
                "with its result unknown. Add a row for each target.",
            )
        for row in rows[1:]:
            if row["year"] != rows[0]["year"]:
                row.error(
                    "year",
                    f"differs from row {rows[0].number}, but both are targets of the "
                    f"well '{well}'. Give them the same year.",
                )


def _link(record: Record, column: str, names: Names) -> None:
    """Spell the projects that a cell names as the projects table does."""
    cell = record[column]
    typed = parts_of(cell)
    if column == "project" or (column == "if_success" and names.find(cell)):
        typed = [cell]
    try:
        found = names.require(typed, record.place(column))
    except InputError as error:
        record.table.findings.errors.extend(error.problems)
        if column == "requires":
            record.values[column] = ""
        return
    record.values[column] = "; ".join(found)
    if column == "if_success" and len(found) > 1:
        record.refuse(
            column, "names several projects, but a follow-up waits for one. Keep one."
        )


def check_rules(
    projects: Sequence[Record], drilled: Sequence[Record], names: Names
) -> None:
    """Check the cells that state rules, and spell their names and shares in one way."""
    for project in projects:
        for column in ("requires", "if_success"):
            if project[column]:
                _link(project, column, names)
        if project["interest_options"]:
            _check_shares(project)
    for row in drilled:
        if row["project"]:
            _link(row, "project", names)
    wells = _members_by_group(projects, "in_well")
    for column in GROUPS:
        _check_groups(projects, column)
    for well, targets in wells.items():
        _check_well(well, targets)
    _check_results(wells, drilled)
