"""The targets of one well, whose cost may be typed on one of their rows only."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from drill_utils.case.findings import Findings, fold, fold_name
from drill_utils.case.reading.cells import figure_in, is_blank
from drill_utils.case.reading.columns.heading import Heading
from drill_utils.case.reading.columns.remedies import setting
from drill_utils.case.reading.sheets import Row

_PLACEHOLDERS = {"", "tbd", "tba", "tbc", "new", "unknown", "unnamed", "待定"}


def _is_placeholder(cell: Any) -> bool:
    return is_blank(cell) or fold(str(cell)) in _PLACEHOLDERS


def _names_a_well_twice(heading: Heading) -> bool:
    wells = [fold_name(str(c)) for c in heading.sample if not _is_placeholder(c)]
    is_of_wells = fold(heading.stem) in ("well", "wellname", "井名")
    return is_of_wells and len(set(wells)) < len(wells)


def settle_well_names(
    rivals: dict[str, list[Heading]], place: str, findings: Findings
) -> None:
    """Look for a column Well that repeats beside a column that names the targets."""
    names = sorted(rivals.get("name", ()), key=lambda heading: heading.rank)
    wells = [heading for heading in names if _names_a_well_twice(heading)]
    if not wells or len(wells) == len(names) or "in_well" in rivals:
        return
    where = f"{place}, column '{wells[0].text}'"
    if wells[0] is names[0]:  # As the projects' names, the repeats would be refused.
        rivals["name"] = [heading for heading in names if heading not in wells]
        rivals["in_well"] = [replace(wells[0], name="in_well")]
        return
    findings.warn(
        where,
        "names a well more than once, but each row is taken as a well of its own. If "
        f"such rows are targets of one well, add {setting('in_well', wells[0].text)}.",
    )


def rows_by_well(position: int, rows: Sequence[Row]) -> dict[str, list[list[Any]]]:
    """Gather the rows that name the same well in the column at `position`."""
    wells = defaultdict(list)
    for _, cells in rows:
        if not _is_placeholder(cells[position]):
            wells[fold_name(str(cells[position]))].append(cells)
    return wells


def costs_typed(
    targets: Sequence[list[Any]], position: int, mark: str | None
) -> dict[float, Any]:
    """Map each different cost above 0 on a well's rows to its cell."""
    costs = {figure_in(cells[position], mark): cells[position] for cells in targets}
    return {cost: cell for cost, cell in costs.items() if cost}


def share_well_costs(
    headings: Mapping[str, Heading], rows: Sequence[Row], mark: str | None
) -> None:
    """Put a well's cost on each of its rows, and empty the cells that name no well."""
    if "in_well" not in headings or "cost" not in headings:
        return
    well_at, cost_at = headings["in_well"].position, headings["cost"].position
    for targets in rows_by_well(well_at, rows).values():
        costs = list(costs_typed(targets, cost_at, mark).values())
        for cells in targets:
            is_left_out = is_blank(cells[cost_at]) or figure_in(cells[cost_at]) == 0
            if costs and is_left_out:
                cells[cost_at] = costs[0]
    for _, cells in rows:
        if _is_placeholder(cells[well_at]):
            cells[well_at] = None
