"""The ties between projects that the cells of a checked list state.

Projects go by their row.
"""

import re
from collections import defaultdict
from collections.abc import Iterable

import pandas as pd


def parts_of(cell: str) -> list[str]:
    """Split a cell at its semicolons, and drop repeats."""
    parts = (part.strip() for part in re.split("[;；]", cell))
    return list(dict.fromkeys(part for part in parts if part))


def groups_of(projects: pd.DataFrame, column: str) -> dict[str, list[int]]:
    """Find the members of each group of two or more that this column names."""
    groups = defaultdict(list)
    for project, cell in enumerate(projects.get(column, ())):
        if cell:
            # A target has one well, but a project can be in several groups.
            for name in [cell] if column == "in_well" else parts_of(cell):
                groups[name].append(project)
    return {name: members for name, members in groups.items() if len(members) > 1}


def joined_groups(
    projects: pd.DataFrame, columns: Iterable[str], among: Iterable[int]
) -> list[tuple[int, ...]]:
    """Join the groups that overlap. A project in no group is a group of one."""
    joined: dict[int, tuple[int, ...]] = {project: (project,) for project in among}
    for column in columns:
        for members in groups_of(projects, column).values():
            parts = {joined[member] for member in members if member in joined}
            group = tuple(sorted(member for part in parts for member in part))
            joined.update(dict.fromkeys(group, group))
    return list(dict.fromkeys(joined.values()))


def prerequisites_of(projects: pd.DataFrame) -> list[tuple[int, int]]:
    """List the pairs of a project and another that it `requires`."""
    rows = {name: row for row, name in enumerate(projects["name"])}
    return [
        (row, rows[name])
        for row, cell in enumerate(projects["requires"])
        if cell
        for name in parts_of(cell)
        if rows[name] != row
    ]


def parents_of(projects: pd.DataFrame) -> dict[int, int]:
    """Map each follow-up to the project that its `if_success` names."""
    rows = {name: row for row, name in enumerate(projects["name"])}
    cells = enumerate(projects.get("if_success", ()))
    return {row: rows[name] for row, name in cells if name and name in rows}
