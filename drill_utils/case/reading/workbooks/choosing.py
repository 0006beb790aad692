"""Telling which sheet of a workbook holds which table."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress

from drill_utils.case.findings import Findings, fold, fold_name, nearest, suggestion
from drill_utils.case.plan.plan import Plan, split_key
from drill_utils.case.reading.cells import figure_in
from drill_utils.case.reading.headers import find_header
from drill_utils.case.reading.sheets import Sheet
from drill_utils.case.reading.workbooks.workbook import Workbook
from drill_utils.case.schema import TABLE_NAMES, Column, table_columns
from drill_utils.case.vocabulary import spellings
from drill_utils.errors import InputError
from drill_utils.words import listing

_OF_COPIES = {
    *("", "copy", "of", "v", "final", "new", "old", "updated", "csv", "xlsx", "副本")
}
_NOT_TABLES = ("guide", "readme", "notes", "说明")


def table_named(title: str) -> str | None:
    """Return the table that a sheet's or a file's name is a spelling of."""
    return TABLE_NAMES.get(fold(title))


def table_like(name: str) -> str | None:
    """Return the table that a name suggests, as "Estimates v2" does."""
    words = {fold(word).removesuffix("s") for word in re.split(r"[\W\d_]+", name)}
    words -= _OF_COPIES
    for spelling, table in TABLE_NAMES.items():
        if spelling.removesuffix("s") in words and len(words) <= 2:
            return table
        if not spelling.isascii() and spelling in name:
            return table
    return nearest(name, table_columns(), cutoff=0.75)


def is_prose(title: str) -> bool:
    """Say whether a sheet's name marks it as text for people to read."""
    return fold(title) in _NOT_TABLES


def find_title(workbook: Workbook, wanted: str) -> str | None:
    """Return the title of the sheet so named, in any letter case or spacing."""
    if wanted in workbook.titles:
        return wanted
    alike = (t for t in workbook.titles if fold_name(t) == fold_name(wanted))
    return next(alike, None)


def no_such_sheet(workbook: Workbook, wanted: str) -> InputError:
    """Build the error for a plan's `sheet` that the workbook lacks."""
    return InputError(
        f"{workbook.place}: has no sheet '{wanted}', which the key 'sheet' names."
        f"{suggestion(wanted, workbook.titles)} "
        f"Its sheets are: {listing(workbook.titles, 30)}."
    )


def _is_a_setting(cells: Sequence[object]) -> bool:
    key, value = [cell for cell in cells if cell is not None][:2]
    section = split_key(str(key))[0]
    if section in Plan.model_fields:
        return True
    is_misspelt = nearest(section, Plan.model_fields, cutoff=0.75) is not None
    return is_misspelt and figure_in(value) is not None


def is_our_plan(sheet: Sheet) -> bool:
    """Say whether a sheet called Plan holds settings, and not the user's schedule."""
    headers = spellings(("key", "value"))
    pairs = []
    for _, cells in sheet.rows:
        filled = [cell for cell in cells if cell is not None]
        if {headers.get(fold(str(cell))) for cell in filled} >= {"key", "value"}:
            return True
        if len(filled) > 1:
            pairs.append(filled)
    if not pairs:
        keys = [str(c) for _, cells in sheet.rows for c in cells if c is not None]
        return not keys or any(split_key(k)[0] in Plan.model_fields for k in keys)
    return 2 * sum(map(_is_a_setting, pairs)) > len(pairs)


def is_our_table(sheet: Sheet, columns: Sequence[Column]) -> bool:
    """Say whether a sheet with a table's name has most of that table's layout.

    One that has is read, so that a slip in it is refused and not passed over.
    """
    if not sheet.rows:
        return True
    found = find_header(sheet, columns, Findings()).headings
    required = [column.name for column in columns if column.required]
    present = [name for name in required if name in found]
    return 2 * len(present) > len(required) or len(found) >= 3


def warn_of_layout(
    sheet: Sheet, table: str, columns: Sequence[Column], findings: Findings
) -> None:
    """Say that a sheet has a table's name but not its layout, and so is not read."""
    required = [f"'{column.name}'" for column in columns if column.required]
    findings.warn(
        sheet.place,
        f"is not read, because it is not in the layout of the table '{table}'. If it "
        f"is meant as that table, give it these columns: {listing(required)}.",
    )


def likeliest(
    workbook: Workbook, titles: Sequence[str], table: str, fits: Callable[[Sheet], bool]
) -> str | None:
    """Choose the one sheet that is filled, or else the one that fits the table.

    A hidden sheet is chosen only if no visible sheet fits.
    """
    filled = [title for title in titles if workbook.sheet(title).rows]
    if len(filled) <= 1:
        return next(iter(filled), None)
    fitting = [title for title in filled if fits(workbook.sheet(title))] or filled
    visible = [title for title in fitting if title not in workbook.hidden] or fitting
    if len(visible) == 1:
        return visible[0]
    remedy = f"Give the one to read the name '{table}'."
    if table == "projects":
        remedy = f'Say which holds the projects, as in --set "sheet={visible[0]}".'
    raise InputError(
        f"{workbook.place}: has several sheets ({listing(visible)}). {remedy}"
    )


def pass_over(place: str, table: str | None, findings: Findings) -> None:
    """Say that a file or a sheet is not read. It is a warning if it may be a table."""
    if table:
        remedy = f"If it is the table '{table}', give it that name."
        findings.warn(place, f"is not read. {remedy}")
    else:
        findings.note(place, "is not read. To use it, give it a table's name.")


def pass_over_sheet(workbook: Workbook, title: str, findings: Findings) -> None:
    """Say that a sheet is not read, unless it is a guide or an empty default sheet."""
    if is_prose(title):
        return
    with suppress(InputError):  # A sheet that cannot be read is not empty.
        if re.fullmatch(r"(?i)sheet\d+", title) and not workbook.sheet(title).rows:
            return
    if title in workbook.hidden:
        findings.note(workbook.place_of(title), "is hidden, and is not read.")
    else:
        pass_over(workbook.place_of(title), table_like(title), findings)
