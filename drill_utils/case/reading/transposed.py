"""Lists whose projects run across the columns."""

from dataclasses import replace

from drill_utils.case.findings import Findings
from drill_utils.case.limits import MAX_COLUMNS
from drill_utils.case.reading.layers import header_rows
from drill_utils.case.reading.reading import Keys
from drill_utils.case.reading.sheets import Merge, Row, Sheet, filled, unpacked
from drill_utils.errors import InputError


def _swap(sheet: Sheet) -> Sheet | None:
    """Swap rows and columns, but leave the titles above and the notes below."""
    wide = [at for at, (_, cells) in enumerate(sheet.rows) if len(filled(cells)) > 1]
    if not wide or len(wide) > MAX_COLUMNS:
        return None
    body = [sheet.rows[at] for at in wide]
    titles = [filled(cells) for _, cells in sheet.rows[: wide[0]]]
    notes = [filled(cells) for _, cells in sheet.rows[wide[-1] + 1 :]]
    width = max(len(cells) for _, cells in body)
    rows: list[Row] = [(-1, title) for title in titles]
    for column in range(width):
        line = [cells[column] if column < len(cells) else None for _, cells in body]
        if filled(line):
            rows.append((column + 1, line))
    rows += [(width + 1, note) for note in notes]
    position = {number: at for at, (number, _) in enumerate(body)}
    return Sheet(
        f"{sheet.place} (transposed: row 2 is its column B)",
        rows,
        sheet.separator,
        title=sheet.title,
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


def _with_name_header(sheet: Sheet, keys: Keys) -> Sheet:
    """Head the first column 'name'. That corner is often empty, or says Parameter."""
    end = header_rows(sheet, keys.labels, keys.naming)[1]
    rows = list(sheet.rows)
    at = max(range(end), key=lambda at: len(filled(rows[at][1])))
    number, cells = rows[at]
    rows[at] = (number, ["name", *cells[1:]])
    return replace(sheet, rows=rows)


def transposed(sheet: Sheet, keys: Keys) -> Sheet | None:
    """Return the sheet with a row for each project, if it has a column for each."""
    if keys.are_met_by(sheet) or (swapped := _swap(sheet)) is None:
        return None
    across = keys.found_in(swapped)
    if len(across) < 2 or len(across) <= len(keys.found_in(sheet)):
        return None
    if "name" not in across:
        swapped = _with_name_header(swapped, keys)
    return swapped


def holds_projects(sheet: Sheet, keys: Keys) -> bool:
    """Say whether a sheet is a list of projects, in either direction."""
    sheet = unpacked(sheet)
    return keys.are_met_by(transposed(sheet, keys) or sheet)


def upright(sheet: Sheet, keys: Keys, findings: Findings) -> Sheet:
    """Return a list of projects with a row for each, however it was laid out."""
    sheet = unpacked(sheet)
    swapped = transposed(sheet, keys)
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
