"""Lists whose projects run across the columns."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from drill_utils.case.findings import Findings
from drill_utils.case.limits import MAX_COLUMNS
from drill_utils.case.reading.headers import find_header
from drill_utils.case.reading.sheets import Merge, Row, Sheet
from drill_utils.case.schema import Column
from drill_utils.errors import InputError


def _columns_found(sheet: Sheet, columns: Sequence[Column]) -> set[str]:
    if not sheet.rows:
        return set()
    return set(find_header(sheet, columns, Findings()).headings)


def _has_required(found: set[str], columns: Sequence[Column]) -> bool:
    return all(column.name in found for column in columns if column.required)


def holds(sheet: Sheet, columns: Sequence[Column]) -> bool:
    """Say whether a sheet's header has the columns that a table needs."""
    found = _columns_found(sheet, columns)
    return len(found) > 1 and _has_required(found, columns)


def _filled(cells: Sequence[Any]) -> list[Any]:
    return [cell for cell in cells if cell is not None]


def _swap(sheet: Sheet) -> Sheet | None:
    """Swap rows and columns, but leave the titles above and the notes below."""
    wide = [at for at, (_, cells) in enumerate(sheet.rows) if len(_filled(cells)) > 1]
    if not wide or len(wide) > MAX_COLUMNS:
        return None
    body = [sheet.rows[at] for at in wide]
    titles = [_filled(cells) for _, cells in sheet.rows[: wide[0]]]
    notes = [_filled(cells) for _, cells in sheet.rows[wide[-1] + 1 :]]
    width = max(len(cells) for _, cells in body)
    rows: list[Row] = [(-1, title) for title in titles]
    for column in range(width):
        line = [cells[column] if column < len(cells) else None for _, cells in body]
        if _filled(line):
            rows.append((column + 1, line))
    rows += [(width + 1, note) for note in notes]
    position = {number: at for at, (number, _) in enumerate(body)}
    return Sheet(
        f"{sheet.place} (transposed: row 2 is its column B)",
        rows,
        sheet.separator,
        merges=[
            Merge(left + 1, position[top], right + 1, position[bottom])
            for top, left, bottom, right in sheet.merges
            if top in position and bottom in position
        ],
        hidden={column + 1 for column in sheet.hidden_columns},
        hidden_columns={position[row] for row in sheet.hidden if row in position},
        struck={
            (column + 1, position[row])
            for row, column in sheet.struck
            if row in position
        },
    )


def _with_name_header(sheet: Sheet, columns: Sequence[Column]) -> Sheet:
    """Head the first column 'name'. That corner is often empty, or says Parameter."""
    end = find_header(sheet, columns, Findings()).end
    rows = list(sheet.rows)
    at = max(range(end), key=lambda at: len(_filled(rows[at][1])))
    number, cells = rows[at]
    rows[at] = (number, ["name", *cells[1:]])
    return replace(sheet, rows=rows)


def transposed(sheet: Sheet, columns: Sequence[Column]) -> Sheet | None:
    """Return the sheet with a row for each project, if it has a column for each."""
    found = _columns_found(sheet, columns)
    if _has_required(found, columns) or (swapped := _swap(sheet)) is None:
        return None
    across = _columns_found(swapped, columns)
    if len(across) < 2 or len(across) <= len(found):
        return None
    if "name" not in across:
        swapped = _with_name_header(swapped, columns)
    return swapped


def holds_projects(sheet: Sheet, columns: Sequence[Column]) -> bool:
    """Say whether a sheet is a list of projects, in either direction."""
    return holds(transposed(sheet, columns) or sheet, columns)


def upright(sheet: Sheet, columns: Sequence[Column], findings: Findings) -> Sheet:
    """Return a list of projects with a row for each, however it was laid out."""
    swapped = transposed(sheet, columns)
    if swapped is None:
        return sheet
    if sheet.is_cut:
        raise InputError(
            f"{sheet.place}: has a column for each project, and only the first "
            f"{MAX_COLUMNS} columns of a sheet are read. Give each project a row "
            "(in Excel: Copy, Paste Special, Transpose)."
        )
    findings.note(
        sheet.place,
        "has a column for each project, so it is read with rows and columns swapped.",
    )
    return swapped
