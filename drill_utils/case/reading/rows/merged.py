"""Copying what is merged downward, such as a region, into each row that it covers."""

from bisect import bisect_left, bisect_right
from collections.abc import Collection, Sequence
from typing import Any

from drill_utils.case.findings import fold_name
from drill_utils.case.limits import MAX_CELLS
from drill_utils.case.reading.cells import Percentage, Unreadable, figure_in, is_blank
from drill_utils.case.reading.reading import Reading
from drill_utils.case.reading.sheets import Row, too_many_cells
from drill_utils.case.schema import Column


def _is_summed(column: Column) -> bool:
    is_amount = column.is_amount and column.name != "mefs"
    is_own_number = column.role == "own" and column.holds == "number"
    return is_amount or is_own_number or column.name == "wells"


def _merged_amount(value: Any, name: str, rows: Sequence[Row], reading: Reading) -> Any:
    """Let a well's cost hold for its targets. Any other amount would count twice."""
    if len(rows) == 1 or not figure_in(value) or isinstance(value, Percentage):
        return value
    remedy = "Unmerge it, and give each row its own part, or 0."
    if name in ("cost", "wells"):
        wells = {fold_name(str(reading.cell("in_well", cells))) for _, cells in rows}
        if len(wells) == 1 and not is_blank(wells.pop()):
            return value
        remedy += " Or name one well for all these rows, in a column 'in_well'."
    fault = f"is merged over rows {rows[0][0]} to {rows[-1][0]}, and would count"
    return Unreadable(f"{fault} once for each. {remedy}")


def with_merges_filled(reading: Reading, names: Collection[str]) -> Reading:
    """Fill in the merged cells of our columns in `names`, and of all the others."""
    sheet, taken = reading.sheet, reading.taken
    if not sheet.merges:
        return reading.with_rows(reading.rows)
    waiting = {taken[name].position for name in taken if name not in names}
    amounts = [name for name in taken if _is_summed(reading.keys.by_name[name])]
    summed = {each.position: name for name in amounts for each in taken[name].columns}
    rows = [(number, list(cells)) for number, cells in reading.rows]
    numbers, count = [number for number, _ in rows], 0
    cells_of, width = dict(sheet.rows[reading.header.stop :]), len(reading.headings)
    # Words first, since a merged well's name decides what its merged cost means.
    for top, left, bottom, _ in sorted(sheet.merges, key=lambda m: m.left in summed):
        corner = cells_of.get(top, [])[left : left + 1]
        covered = rows[bisect_left(numbers, top) : bisect_right(numbers, bottom)]
        if corner in ([], [None]) or not covered or left in waiting or left >= width:
            continue
        count += len(covered)
        if count > MAX_CELLS:
            raise too_many_cells(sheet.place)
        value = corner[0]
        if left in summed:
            value = _merged_amount(value, summed[left], covered, reading)
        for _, cells in covered:
            cells[left] = value
    return reading.with_rows(rows)
