"""Wells that test several targets. The first target carries the well and its cost."""

from collections import defaultdict
from collections.abc import Collection

import pandas as pd


def targets_by_well(projects: pd.DataFrame) -> dict[str, list[int]]:
    """List the rows of each well that has more than one target, by the well's name."""
    rows = defaultdict(list)
    for row, well in enumerate(projects["in_well"].tolist()):
        if well:
            rows[well].append(row)
    return {well: targets for well, targets in rows.items() if len(targets) > 1}


def with_whole_wells(projects: pd.DataFrame) -> tuple[pd.DataFrame, set[int]]:
    """Give each target its well's whole cost, and count the well on the first alone.

    The rows of the later targets are returned too.
    """
    wells = targets_by_well(projects)
    if not wells:
        return projects, set()
    costs = projects["cost"].to_numpy(copy=True)
    counts = projects["wells"].to_numpy(copy=True)
    later_targets = set()
    for targets in wells.values():
        first, *later = targets
        costs[targets] = costs[targets].max()
        counts[first] = counts[targets].max()
        counts[later] = 0
        later_targets.update(later)
    return projects.assign(cost=costs, wells=counts), later_targets


def in_drilled_wells(projects: pd.DataFrame, drilled: Collection[str]) -> set[str]:
    """Name every target of the wells in which some target has a result."""
    names = projects["name"].tolist()
    found: set[str] = set()
    for rows in targets_by_well(projects).values():
        targets = {names[row] for row in rows}
        if not targets.isdisjoint(drilled):
            found |= targets
    return found
