"""Finding a table's rows of data, and reading those that are merged or hidden."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from typing import Any

from drill_utils.case.findings import Findings, fold_name
from drill_utils.case.limits import MAX_CELLS
from drill_utils.case.reading.cells import Unreadable, decimal_mark, figure_in, is_blank
from drill_utils.case.reading.headers import Header
from drill_utils.case.reading.sheets import Row, Sheet, too_many_cells
from drill_utils.case.reading.summaries.labelled import without_totals
from drill_utils.case.reading.summaries.sifting import projects_among
from drill_utils.case.schema import Column
from drill_utils.case.units.notation import SUPERSCRIPTS
from drill_utils.words import listing

_REMARK = re.compile(
    rf"```|[#*†{SUPERSCRIPTS}①-⑳]|\(\d\)\s|(all )?(figures|amounts|money) "
    r"|(notes?|sources?|units?|注\d?|备注|说明|数据来源|单位)\s*[:：]",
    re.IGNORECASE,
)
_OF_A_WELL = ("cost", "wells")


def _is_summed(column: Column) -> bool:
    is_own_number = column.role == "own" and column.holds == "number"
    is_volume = column.name.startswith("volume_") or column.name.endswith("_mean")
    return (
        column.measure in ("money", "oil", "gas")
        or column.name == "wells"
        or is_own_number
        or is_volume
    )


def _are_one_well(rows: Sequence[Row], header: Header) -> bool:
    if "in_well" not in header.headings:
        return False
    wells = [cells[header.headings["in_well"].position] for _, cells in rows]
    if any(map(is_blank, wells)):
        return False
    return len({fold_name(str(well)) for well in wells}) == 1


def _merged_amount(
    value: Any, column: Column, covered: Sequence[Row], header: Header
) -> Any:
    """Let a well's cost hold for its targets. Any other amount would count twice."""
    if len(covered) == 1 or not figure_in(value):
        return value
    if column.name in _OF_A_WELL and _are_one_well(covered, header):
        return value
    remedy = "Unmerge it, and give each row its own part, or 0."
    if column.name in _OF_A_WELL:
        remedy = (
            "If these rows are targets of one well, give them the same name in a "
            "column 'in_well'. If not, unmerge it and give each row its own part."
        )
    return Unreadable(
        f"is merged over rows {covered[0][0]} to {covered[-1][0]}, and would count "
        f"once for each. {remedy}"
    )


def _fill_merged(
    sheet: Sheet, rows: list[Row], header: Header, columns: Sequence[Column]
) -> None:
    """Copy what is merged downward, such as a region, into each row that it covers."""
    column_at = {
        header.headings[column.name].position: column
        for column in columns
        if column.name in header.headings
    }
    numbers = [number for number, _ in rows]
    cells_of = dict(sheet.rows[header.end :])
    merges = [merge for merge in sheet.merges if merge.left in column_at]
    # Words first, since a merged well's name decides what its merged cost means.
    merges.sort(key=lambda merge: _is_summed(column_at[merge.left]))
    count = 0
    for top, left, bottom, _ in merges:
        corner = cells_of.get(top, [])[left : left + 1]
        covered = rows[bisect_left(numbers, top) : bisect_right(numbers, bottom)]
        if corner in ([], [None]) or not covered:
            continue
        count += len(covered)
        if count > MAX_CELLS:
            raise too_many_cells(sheet.place)
        value = corner[0]
        if _is_summed(column_at[left]):
            value = _merged_amount(value, column_at[left], covered, header)
        for _, cells in covered:
            cells[left] = value


def _warn_of_unseen_rows(
    sheet: Sheet, rows: list[Row], header: Header, naming: str, findings: Findings
) -> None:
    used = {heading.position for heading in header.headings.values()}
    struck = {number for number, position in sheet.struck if position in used}
    remedy = "delete its row"
    if naming == "name":
        remedy = "name it in the plan's 'exclude', or delete its row"
    name_at = header.headings[naming].position
    for numbers, state in ((sheet.hidden, "hidden"), (struck, "struck through")):
        found = {number: cells[name_at] for number, cells in rows if number in numbers}
        if found:
            findings.warn(
                f"{sheet.place}, row {listing(found, 30)}",
                f"{state}, but used: {listing(found.values(), 30)}. To leave one out, "
                f"{remedy}.",
            )


def _warn_of_hidden_columns(
    sheet: Sheet, rows: list[Row], header: Header, findings: Findings
) -> None:
    for name, heading in (header.headings | header.sides).items():
        at = heading.position
        if at not in sheet.hidden_columns or name == "stated_emv":
            continue
        if any(cells[at : at + 1] not in ([], [None]) for _, cells in rows):
            findings.warn(
                f"{sheet.place}, column '{heading.text}'",
                f"hidden, but used as '{name}'. Check that it is up to date.",
            )


def _filled_rows(
    sheet: Sheet, header: Header, findings: Findings
) -> tuple[list[Row], set[int]]:
    """Return the padded rows with something in a used column, and which were short."""
    used = [heading.position for heading in header.headings.values()]
    width = max(len(header.cells), header.width)
    rows, short = [], set()
    for number, cells in sheet.rows[header.end :]:
        filled = [cell for cell in cells if cell is not None]
        is_remark = len(filled) == 1 and _REMARK.match(str(filled[0]))
        if is_remark or cells == header.cells:
            continue
        padded = cells + [None] * (header.width - len(cells))
        if sheet.separator and any(cell is not None for cell in cells[width:]):
            findings.error(
                f"{sheet.place}, row {number}",
                "has more cells than the header. Put quotation marks round any value "
                f"that holds '{sheet.separator}', or give the extra column a header.",
            )
        elif any(padded[position] is not None for position in used):
            if sheet.separator and len(cells) < header.width:
                short.add(number)
            rows.append((number, padded))
    return rows, short


def data_rows(
    sheet: Sheet, header: Header, columns: Sequence[Column], findings: Findings
) -> tuple[list[Row], str | None]:
    """Return a table's rows, as wide as its header, and their decimal mark."""
    if header.width * len(sheet.rows) > 4 * MAX_CELLS:
        raise too_many_cells(sheet.place)
    rows, short = _filled_rows(sheet, header, findings)
    numeric = [
        header.headings[column.name].position
        for column in columns
        if column.name in header.headings and column.holds not in ("text", "choice")
    ]
    cells_of_numbers = (cells[at] for _, cells in rows for at in numeric)
    mark = decimal_mark(cells_of_numbers, sheet.separator)
    naming = columns[0].name
    if "key" not in header.headings:  # A plan's budget.total is no row of totals.
        rows = without_totals(sheet.place, rows, header, columns, mark, findings)
    if naming == "name" and header.headings.keys() >= {"name", "cost"}:
        rows = projects_among(sheet, rows, header, mark, findings)
    shorter = [number for number, _ in rows if number in short]
    if shorter:
        findings.note(
            f"{sheet.place}, row {listing(shorter)}",
            "shorter than the header, so its last cells are taken as empty.",
        )
    _fill_merged(sheet, rows, header, columns)
    if naming in header.headings:
        _warn_of_unseen_rows(sheet, rows, header, naming, findings)
    _warn_of_hidden_columns(sheet, rows, header, findings)
    return rows, mark
