"""Telling which sheet of a workbook holds which table."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

from drill_utils.case.findings import Findings, fold, fold_name, nearest, suggestion
from drill_utils.case.plan.plan import Plan, split_key
from drill_utils.case.plan.plan_source import has_keys_and_values
from drill_utils.case.reading.cells import figure_in
from drill_utils.case.reading.reading import Keys
from drill_utils.case.reading.sheets import Sheet, filled
from drill_utils.case.reading.transposed import holds_projects
from drill_utils.case.reading.workbooks.book import Workbook
from drill_utils.case.schema import PROJECT_TABLES, TABLE_NAMES, table_columns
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


def _is_prose(title: str) -> bool:
    """Say whether a sheet's name marks it as text for people to read."""
    return fold(title) in _NOT_TABLES


def find_title(workbook: Workbook, wanted: str) -> str | None:
    """Return the title of the sheet so named, in any letter case or spacing."""
    if wanted in workbook.titles:
        return wanted
    alike = (t for t in workbook.titles if fold_name(t) == fold_name(wanted))
    return next(alike, None)


def _is_a_setting(cells: Sequence[object]) -> bool:
    key, value = cells[:2]
    section = split_key(str(key))[0]
    if section in Plan.model_fields:
        return True
    is_misspelt = nearest(section, Plan.model_fields, cutoff=0.75) is not None
    return is_misspelt and figure_in(value) is not None


def is_our_plan(sheet: Sheet) -> bool:
    """Say whether a sheet called Plan holds settings, and not the user's schedule."""
    if has_keys_and_values(sheet):
        return True
    rows = [filled(cells) for _, cells in sheet.rows]
    if pairs := [cells for cells in rows if len(cells) > 1]:
        return 2 * sum(map(_is_a_setting, pairs)) > len(pairs)
    return not rows or any(
        split_key(str(key))[0] in Plan.model_fields for (key,) in rows
    )


def is_our_table(sheet: Sheet, keys: Keys) -> bool:
    """Say whether a sheet with a table's name has most of that table's layout.

    One that has is read, so that a slip in it is refused and not passed over.
    """
    found = keys.found_in(sheet)
    required = {column.name for column in keys.columns if column.required}
    return (
        not sheet.rows or 2 * len(required & found) > len(required) or len(found) >= 3
    )


def likeliest(
    workbook: Workbook, titles: Sequence[str], table: str, fits: Callable[[Sheet], bool]
) -> str | None:
    """Choose the one sheet that is filled, or else the one that fits the table.

    A hidden sheet is chosen only if no visible sheet fits.
    """
    used = [title for title in titles if workbook.sheet(title).rows]
    if len(used) <= 1:
        return next(iter(used), None)
    fitting = [title for title in used if fits(workbook.sheet(title))] or used
    visible = [title for title in fitting if title not in workbook.hidden] or fitting
    if len(visible) == 1:
        return visible[0]
    remedy = f"Give the one to read the name '{table}'."
    if table == "projects":
        remedy = f'Say which holds the projects, as in --set "sheet={visible[0]}".'
    raise InputError(
        f"{workbook.place}: has several sheets ({listing(visible)}). {remedy}"
    )


def choose_list(workbook: Workbook, wanted: str | None, keys: Keys) -> str | None:
    """Choose the sheet of projects, or None if they go by their tables' names."""
    titles = workbook.titles
    if wanted:
        if title := find_title(workbook, wanted):
            return title
        raise InputError(
            f"{workbook.place}: has no sheet '{wanted}', which the key 'sheet' names."
            f"{suggestion(wanted, titles)} Its sheets are: {listing(titles, 30)}."
        )
    is_list = partial(holds_projects, keys=keys)
    named = [title for title in titles if table_named(title) in PROJECT_TABLES]
    visible = [title for title in named if title not in workbook.hidden]
    for sheet in (workbook.sheet(title, "projects") for title in visible):
        if sheet.rows and (is_our_table(sheet, keys) or is_list(sheet)):
            return None
    others = [title for title in titles if title not in named and not _is_prose(title)]
    # A list on a sheet called Plan is still a list.
    others = [t for t in others if not table_named(t) or is_list(workbook.sheet(t))]
    if named:
        others = [
            t for t in others if t not in workbook.hidden and is_list(workbook.sheet(t))
        ]
    if visible and len(others) != 1:
        return None
    return likeliest(workbook, others, "projects", is_list)


def pass_over(place: str, table: str | None, findings: Findings) -> None:
    """Say that a file or a sheet is not read. It is a warning if it may be a table."""
    if table:
        remedy = f"If it is the table '{table}', give it that name."
        findings.warn(place, f"is not read. {remedy}")
    else:
        findings.note(place, "is not read. To use it, give it a table's name.")


def pass_over_sheet(workbook: Workbook, title: str, findings: Findings) -> None:
    """Say that a sheet is not read, unless it is a guide or an empty default sheet."""
    if _is_prose(title):
        return
    with suppress(InputError):  # A sheet that cannot be read is not empty.
        if re.fullmatch(r"(?i)sheet\d+", title) and not workbook.sheet(title).rows:
            return
    if title in workbook.hidden:
        findings.note(workbook.place_of(title), "is hidden, and is not read.")
    else:
        pass_over(workbook.place_of(title), table_like(title), findings)
