"""Telling a table's rows of data from its remarks, and reading merged, hidden and struck rows."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Sequence

from drill_utils.case.findings import Findings
from drill_utils.case.limits import MAX_CELLS
from drill_utils.case.reading.cells import Unreadable, decimal_mark, figure_in
from drill_utils.case.reading.headers import Header
from drill_utils.case.reading.sheets import Row, Sheet, too_many_cells
from drill_utils.case.reading.totals import without_totals
from drill_utils.case.schema import Column
from drill_utils.case.units.notation import SUPERSCRIPTS
from drill_utils.words import listing

_REMARK = re.compile(
    rf"```|[#*†{SUPERSCRIPTS}①-⑳]|\(\d\)\s|(notes?|sources?|units?|注\d?|备注|说明|数据来源|单位)\s*[:：]"
    r"|(all )?(figures|amounts|money) ",
    re.IGNORECASE,
)


def _is_summed(column: Column) -> bool:
    is_own_number = column.role == "own" and column.holds == "number"
    is_volume = column.name.startswith("volume_") or column.name.endswith("_mean")
    return (
        column.measure in ("money", "oil", "gas")
        or column.name == "wells"
        or is_own_number
        or is_volume
    )


def _fill_merged(
    sheet: Sheet, rows: list[Row], header: Header, columns: Sequence[Column]
) -> None:
    """A word merged downward, such as one region beside several projects, holds for each. An amount cannot."""
    at = {
        header.headings[column.name].position: column
        for column in columns
        if column.name in header.headings
    }
    numbers, cells_of, budget = (
        [number for number, _ in rows],
        dict(sheet.rows[header.end :]),
        MAX_CELLS,
    )
    advice = (
        " Targets of one well can then share a name in a column 'all_of'."
        if "cost" in header.headings
        else ""
    )
    for top, left, bottom, _ in sheet.merges:
        if (
            left not in at
            or left >= len(cells_of.get(top, ()))
            or (value := cells_of[top][left]) is None
        ):
            continue
        covered = rows[bisect_left(numbers, top) : bisect_right(numbers, bottom)]
        if (budget := budget - len(covered)) < 0:
            raise too_many_cells(sheet.place)
        if len(covered) > 1 and _is_summed(at[left]) and figure_in(value):
            value = Unreadable(
                f"is merged over rows {top} to {bottom}, and would count once for each. Unmerge it, and give each "
                f"row its own part, or 0.{advice}"
            )
        for _, cells in covered:
            cells[left] = value


def _point_out_unseen(
    sheet: Sheet, rows: list[Row], header: Header, naming: str, findings: Findings
) -> None:
    used = {heading.position for heading in header.headings.values()}
    struck = {number for number, position in sheet.struck if position in used}
    remedy = (
        "name it in the plan's 'exclude', or delete its row"
        if naming == "name"
        else "delete its row"
    )
    for numbers, state in ((sheet.hidden, "hidden"), (struck, "struck through")):
        if found := [
            (number, cells[header.headings[naming].position])
            for number, cells in rows
            if number in numbers
        ]:
            findings.note(
                f"{sheet.place}, row {listing((number for number, _ in found), 30)}",
                f"{state}, but used: {listing((name for _, name in found), 30)}. To leave one out, {remedy}.",
            )


def data_rows(
    sheet: Sheet, header: Header, columns: Sequence[Column], findings: Findings
) -> tuple[list[Row], str | None]:
    """Each padded to the header's width; and the decimal mark that their numbers show."""
    if header.width * len(sheet.rows) > 4 * MAX_CELLS:
        raise too_many_cells(sheet.place)
    used = {column: header.headings[column].position for column in header.headings}
    rows, short = [], set()
    for number, cells in sheet.rows[header.end :]:
        filled = [cell for cell in cells if cell is not None]
        padded = cells + [None] * (header.width - len(cells))
        if cells == header.cells or (
            len(filled) == 1 and _REMARK.match(str(filled[0]))
        ):
            continue
        if sheet.separator and any(
            cell is not None for cell in cells[max(len(header.cells), header.width) :]
        ):
            findings.error(
                f"{sheet.place}, row {number}",
                f"has more cells than the header. Put quotation marks round any value that holds "
                f"'{sheet.separator}', or give the extra column a header.",
            )
        elif any(padded[position] is not None for position in used.values()):
            if sheet.separator and len(cells) < header.width:
                short.add(number)
            rows.append((number, padded))
    numeric = [
        used[c.name]
        for c in columns
        if c.name in used and c.holds not in ("text", "choice")
    ]
    mark = decimal_mark(
        (cells[at] for _, cells in rows for at in numeric), sheet.separator
    )
    if "key" not in used:  # A plan's budget.total is no row of totals.
        rows = without_totals(sheet.place, rows, header, columns, mark, findings)
    if shorter := [number for number, _ in rows if number in short]:
        findings.note(
            f"{sheet.place}, row {listing(shorter)}",
            "shorter than the header; the rest is empty.",
        )
    _fill_merged(sheet, rows, header, columns)
    if columns[0].name in used:
        _point_out_unseen(sheet, rows, header, columns[0].name, findings)
    return rows, mark
