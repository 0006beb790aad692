"""A table as a plain grid of cells, and reading one from delimited text."""

import csv
import io
import itertools
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from drill_utils.case import limits
from drill_utils.case.findings import Findings
from drill_utils.case.reading.decoding import decode
from drill_utils.case.schema import PROJECT_TABLES
from drill_utils.errors import InputError

WORKBOOK_ENDINGS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".et")
TEXT_ENDINGS = (".csv", ".tsv", ".txt")
TABLE_ENDINGS = (*WORKBOOK_ENDINGS, *TEXT_ENDINGS)
HEADER_SEARCH_ROWS = 40
Row = tuple[int, list[Any]]


class Merge(NamedTuple):
    """Merged cells, with both ends included. Rows count from 1, and columns from 0."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass
class Sheet:
    """A grid of cells. Empty cells are None, and text has no spaces round it."""

    place: str
    rows: list[Row]
    """The rows that hold something, each with the number that Excel shows."""
    separator: str = ""
    merges: list[Merge] = field(default_factory=list)
    hidden: set[int] = field(default_factory=set)
    """The numbers of the hidden rows."""
    struck: set[tuple[int, int]] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    prominence: dict[tuple[int, int], float] = field(default_factory=dict)
    """By row and column: above 0 for a bold cell, and lower the more it is indented."""
    is_cut: bool = False
    """Whether it may have more columns than are read."""
    title: str = ""
    """Its name in its workbook."""


def read_bytes(path: Path) -> bytes:
    """Read a file, or raise InputError if it is too large or cannot be opened."""
    try:
        if path.stat().st_size > limits.MAX_FILE_BYTES:
            raise InputError(
                f"{path}: larger than the limit of {limits.MAX_FILE_BYTES >> 20} MB a "
                "file. Keep only the tables of this case in it."
            )
        return path.read_bytes()
    except OSError as error:
        raise InputError(
            f"{path}: cannot be read ({error.strerror}). Close it if it is open."
        ) from None


def too_many_projects(place: str) -> InputError:
    """Build the error for a list that is over the limit."""
    return InputError(
        f"{place}: more than the limit of {limits.MAX_PROJECTS:,} projects. "
        "Shorten the list."
    )


def too_many_cells(place: str) -> InputError:
    """Build the error for a table that is over the limit."""
    return InputError(
        f"{place}: more than the limit of {limits.MAX_ROWS:,} rows or "
        f"{limits.MAX_CELLS:,} cells. Remove what this case does not need."
    )


def filled_rows(
    rows: Iterable[tuple[int, Sequence[Any]]], place: str, table: str
) -> list[Row]:
    """Trim the cells and keep the rows that hold something, within the limits."""
    kept, cell_count = [], 0
    for number, row in rows:
        cells = [
            (cell.replace("\u200b", "").strip() or None)
            if isinstance(cell, str)
            else cell
            for cell in row
        ]
        if any(cell is not None for cell in cells):
            cell_count += len(cells)
            kept.append((number, cells))
            if table in PROJECT_TABLES and len(kept) > limits.MAX_PROJECT_ROWS:
                raise too_many_projects(place)
            if len(kept) > limits.MAX_ROWS or cell_count > limits.MAX_CELLS:
                raise too_many_cells(place)
    return kept


def _row_that_swallows_others(rows: Sequence[Row], separator: str) -> int | None:
    """Find a cell that holds whole rows, as after an unclosed quotation mark."""
    for number, cells in rows:
        least = max(2, len(rows[0][1]) - 1)
        if any(c and "\n" in c and c.count(separator) >= least for c in cells):
            return number
    return None


def _likeliest_separator(
    tops: Mapping[str, list[list[str]]], table: str, is_header: Callable[[str], object]
) -> str:
    """Choose the one that gives the most known headers, or else the most wide rows."""
    best = max(tops, key=lambda mark: sum(len(row) > 2 for row in tops[mark]))
    most = 0
    for mark, rows in tops.items():
        # The headers of a list may run down its first column.
        down = [row[0] for row in rows] if table in PROJECT_TABLES else []
        for line in (*rows, down):
            if len(line) > most and (known := len([*filter(is_header, line)])) > most:
                best, most = mark, known
    return best


def read_csv(
    content: bytes,
    place: str,
    table: str,
    is_header: Callable[[str], object],
    findings: Findings,
) -> Sheet:
    """Read delimited text, with the separator that gives the most known headers."""
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(
            f"{place}: this is an Excel workbook, not CSV text. Save it with the "
            "ending .xlsx."
        )
    text = decode(content, place, findings)

    def split(separator: str, strict: bool) -> Any:
        lines = io.StringIO(text, newline="")
        return csv.reader(
            lines, delimiter=separator, skipinitialspace=True, strict=strict
        )

    def top_rows(separator: str) -> list[list[str]]:
        top = itertools.islice(split(separator, strict=False), HEADER_SEARCH_ROWS)
        return [row[: limits.MAX_COLUMNS] for row in top if len(row) > 1]

    try:
        separator, *others = [mark for mark in ",;\t|" if mark in text] or [","]
        if others:
            tops = {mark: top_rows(mark) for mark in (separator, *others)}
            separator = _likeliest_separator(tops, table, is_header)
        rows = filled_rows(enumerate(split(separator, strict=False), 1), place, table)
    except csv.Error as error:
        raise InputError(
            f'{place}: not readable as CSV ({error}). Look for an unclosed " mark.'
        ) from None
    if number := _row_that_swallows_others(rows, separator):
        try:
            list(split(separator, strict=True))
        except csv.Error:
            raise InputError(
                f'{place}, row {number}: a " mark is not closed. Remove it.'
            ) from None
    return Sheet(place, rows, separator)


def unpacked(sheet: Sheet) -> Sheet:
    """Split lines of CSV that stand whole in one column, as Excel may leave them."""
    if any(len(filled(cells)) > 1 for _, cells in sheet.rows):
        return sheet
    lines = {number: str(filled(cells)[0]) for number, cells in sheet.rows}
    for separator in ";\t,":
        if 2 * sum(line.count(separator) > 1 for line in lines.values()) > len(lines):
            with suppress(csv.Error):
                split = [
                    next(csv.reader([x], delimiter=separator)) for x in lines.values()
                ]
                rows = filled_rows(zip(lines, split, strict=True), sheet.place, "")
                return replace(sheet, rows=rows, separator=separator)
    return sheet


def filled(cells: Sequence[Any]) -> list[Any]:
    """List the cells that hold something."""
    return [cell for cell in cells if cell is not None]
