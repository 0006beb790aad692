"""Finding columns that are headed like one of ours, but hold something else.

A column headed Planned may hold dates, and one headed Wellbore may say "vertical".
Such a list is sound, so the column is left unused and the case opens.
"""

from collections.abc import Iterator, Mapping, Sequence

from drill_utils.case.findings import Findings, fold, fold_name
from drill_utils.case.reading.cells import is_blank, read_share, read_text, read_year
from drill_utils.case.reading.columns.heading import Heading
from drill_utils.case.reading.columns.wells import costs_typed, rows_by_well
from drill_utils.case.reading.sheets import Row
from drill_utils.case.schema import Column

_NO_WELLS = (
    "vertical deviated directional horizontal sidetrack slim slimhole reentry single "
    "multilateral yes no true false 直井 定向井 水平井 侧钻 是 否"
)


def _cell_faults(
    column: Column, heading: Heading, rows: Sequence[Row], mark: str | None
) -> Iterator[str]:
    for number, cells in rows:
        cell = cells[heading.position]
        try:
            if is_blank(cell):
                continue
            if column.holds == "share":
                read_share(cell, mark, heading.in_percent)
            elif column.holds == "year":
                read_year(cell, mark)
            else:
                read_text(cell)
        except ValueError as fault:
            yield f"in row {number}, {fault}"


def _why_no_wells(
    headings: Mapping[str, Heading], rows: Sequence[Row], mark: str | None
) -> str:
    heading = headings["in_well"]
    for well, targets in rows_by_well(heading.position, rows).items():
        typed = targets[0][heading.position]
        if fold(well) in _NO_WELLS.split():
            return f"'{typed}' is not the name of a well."
        # Under our own name the meaning is plain, and costs that differ are a fault.
        is_ours = heading.text == "in_well"
        if is_ours or "cost" not in headings:
            continue
        if len(costs_typed(targets, headings["cost"].position, mark)) > 1:
            return (
                f"the rows of '{typed}' have different costs, so each is taken as a "
                "well of its own. If they are targets of one well, give its cost once."
            )
    return ""


def _why_no_projects(headings: Mapping[str, Heading], rows: Sequence[Row]) -> str:
    if "name" not in headings:
        return ""
    names = {fold_name(str(cells[headings["name"].position])) for _, cells in rows}
    cells = (cells[headings["if_success"].position] for _, cells in rows)
    typed = {fold_name(str(cell)) for cell in cells if not is_blank(cell)}
    if typed and not typed & names:
        return "none of its cells names a project."
    return ""


def misfits(
    headings: Mapping[str, Heading],
    rows: Sequence[Row],
    columns: Sequence[Column],
    mark: str | None,
    place: str,
    findings: Findings,
) -> list[str]:
    """List the columns that give way because their cells do not fit, and say why."""
    found = []
    for column in columns:
        if not column.gives_way or column.name not in headings:
            continue
        heading = headings[column.name]
        reason = next(_cell_faults(column, heading, rows, mark), "")
        if not reason and column.name == "in_well":
            reason = _why_no_wells(headings, rows, mark)
        if not reason and column.name == "if_success":
            reason = _why_no_projects(headings, rows)
        if reason:
            found.append(column.name)
            findings.warn(
                f"{place}, column '{heading.text}'",
                f"is not read as '{column.name}', because {reason}",
            )
    return found
