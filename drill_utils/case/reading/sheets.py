"""A table as a plain grid of cells, and reading one from delimited text."""

import csv
import io
import itertools
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from drill_utils.case import limits
from drill_utils.case.findings import Findings
from drill_utils.case.reading.text import decode
from drill_utils.case.schema import PROJECT_TABLES
from drill_utils.errors import InputError

HEADER_SEARCH_ROWS = 40
Row = tuple[int, list[Any]]


class Merge(NamedTuple):
    """Rows are numbered as Excel shows them, and columns from 0. Both ends are included."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass
class Sheet:
    place: str
    rows: list[Row]
    """The rows that hold something, each with the number that Excel shows."""
    separator: str = ""
    merges: list[Merge] = field(default_factory=list)
    hidden: set[int] = field(default_factory=set)
    struck: set[tuple[int, int]] = field(default_factory=set)


def read_bytes(path: Path) -> bytes:
    try:
        if path.stat().st_size > limits.MAX_FILE_BYTES:
            raise InputError(
                f"{path}: larger than the limit of {limits.MAX_FILE_BYTES >> 20} MB a file. "
                "Keep only the tables of this case in it."
            )
        return path.read_bytes()
    except OSError as error:
        raise InputError(
            f"{path}: cannot be read ({error.strerror}). Close it if it is open."
        ) from None


def too_many_projects(place: str) -> InputError:
    return InputError(
        f"{place}: more than the limit of {limits.MAX_PROJECTS:,} projects. Shorten the list."
    )


def too_many_cells(place: str) -> InputError:
    return InputError(
        f"{place}: more than the limit of {limits.MAX_ROWS:,} rows or {limits.MAX_CELLS:,} cells. "
        "Remove what this case does not need."
    )


def filled_rows(
    rows: Iterable[tuple[int, Sequence[Any]]], place: str, table: str
) -> list[Row]:
    filled, cell_count = [], 0
    for number, row in rows:
        cells = [
            (cell.replace("\u200b", "").strip() or None)
            if isinstance(cell, str)
            else cell
            for cell in row
        ]
        if any(cell is not None for cell in cells):
            cell_count += len(cells)
            filled.append((number, cells))
            if (
                table in PROJECT_TABLES
                and len(filled) > limits.MAX_PROJECTS + 2 * HEADER_SEARCH_ROWS
            ):
                raise too_many_projects(place)
            if len(filled) > limits.MAX_ROWS or cell_count > limits.MAX_CELLS:
                raise too_many_cells(place)
    return filled


def read_csv(
    content: bytes,
    place: str,
    table: str,
    is_header: Callable[[str], bool],
    findings: Findings,
) -> Sheet:
    """Read delimited text, with the separator that lays bare the most known headers."""
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(
            f"{place}: this is an Excel workbook, not CSV text. Save it with the ending .xlsx."
        )
    text = decode(content, place, findings)

    def split(separator: str, strict: bool) -> Any:
        lines = io.StringIO(text, newline="")
        return csv.reader(
            lines, delimiter=separator, skipinitialspace=True, strict=strict
        )

    def known_headers(separator: str) -> int:
        top = itertools.islice(split(separator, strict=False), HEADER_SEARCH_ROWS)
        return max(
            (sum(map(is_header, row[: limits.MAX_COLUMNS])) for row in top), default=0
        )

    try:
        present = [mark for mark in ",;\t|" if mark in text] or [","]
        separator = max(present, key=known_headers) if len(present) > 1 else present[0]
        rows = filled_rows(enumerate(split(separator, strict=False), 1), place, table)
    except csv.Error as error:
        raise InputError(
            f'{place}: not readable as CSV ({error}). Look for an unclosed " mark.'
        ) from None
    for number, cells in rows:
        # An unclosed quotation mark swallows the rows below it into one cell.
        for cell in cells:
            if (
                cell
                and "\n" in cell
                and cell.count(separator) >= max(2, len(rows[0][1]) - 1)
            ):
                try:
                    list(split(separator, strict=True))
                except csv.Error:
                    raise InputError(
                        f'{place}, row {number}: a " mark is not closed. Remove it.'
                    ) from None
                return Sheet(place, rows, separator)
    return Sheet(place, rows, separator)
