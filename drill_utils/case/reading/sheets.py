"""Turning .csv and .xlsx files into plain grids of cells."""

import csv
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from drill_utils.case import limits
from drill_utils.case.findings import Findings
from drill_utils.case.reading.cells import Percentage, Unreadable
from drill_utils.case.reading.text import decode
from drill_utils.case.schema import PROJECT_TABLES
from drill_utils.errors import InputError

HEADER_SEARCH_ROWS = 40


@dataclass
class Sheet:
    place: str
    rows: list[tuple[int, list[Any]]]
    """The rows that hold something, each with the number that Excel shows."""
    separator: str = ""


def read_bytes(path: Path) -> bytes:
    try:
        if path.stat().st_size > limits.MAX_FILE_BYTES:
            raise InputError(
                f"{path}: larger than the limit of {limits.MAX_FILE_BYTES >> 20} MB a file. "
                "Keep only the tables of this case in it."
            )
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Close it if it is open.") from None


def too_many_projects(place: str) -> InputError:
    return InputError(f"{place}: more than the limit of {limits.MAX_PROJECTS:,} projects. Shorten the list.")


def _filled_rows(rows: Iterable[Sequence[Any]], place: str, table: str) -> list[tuple[int, list[Any]]]:
    filled, cell_count = [], 0
    for number, row in enumerate(rows, 1):
        cells = [(cell.replace("\u200b", "").strip() or None) if isinstance(cell, str) else cell for cell in row]
        if any(cell is not None for cell in cells):
            cell_count += len(cells)
            filled.append((number, cells))
            if table in PROJECT_TABLES and len(filled) > limits.MAX_PROJECTS + 2 * HEADER_SEARCH_ROWS:
                raise too_many_projects(place)
            if len(filled) > limits.MAX_ROWS or cell_count > limits.MAX_CELLS:
                raise InputError(
                    f"{place}: more than the limit of {limits.MAX_ROWS:,} rows or {limits.MAX_CELLS:,} "
                    "cells. Remove what this case does not need."
                )
    return filled


def read_csv(content: bytes, place: str, table: str, is_header: Callable[[str], bool], findings: Findings) -> Sheet:
    """Read delimited text, with the separator that lays bare the most known headers."""
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{place}: this is an Excel workbook, not CSV text. Save it with the ending .xlsx.")
    text = decode(content, place, findings)

    def split(separator: str, strict: bool) -> Any:
        lines = io.StringIO(text, newline="")
        return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)

    def known_headers(separator: str) -> int:
        top = itertools.islice(split(separator, strict=False), HEADER_SEARCH_ROWS)
        return max((sum(map(is_header, row[: limits.MAX_COLUMNS])) for row in top), default=0)

    try:
        separator = max(",;\t|", key=known_headers)
        rows = _filled_rows(split(separator, strict=False), place, table)
    except csv.Error as error:
        raise InputError(f'{place}: not readable as CSV ({error}). Look for an unclosed " mark.') from None
    for number, cells in rows:
        # An unclosed quotation mark swallows the rows below it into one cell.
        for cell in cells:
            if cell and "\n" in cell and cell.count(separator) >= max(2, len(rows[0][1]) - 1):
                try:
                    list(split(separator, strict=True))
                except csv.Error:
                    raise InputError(f'{place}, row {number}: a " mark is not closed. Remove it.') from None
                return Sheet(place, rows, separator)
    return Sheet(place, rows, separator)


def _cell_value(cell: Any) -> Any:
    value = cell.value
    if getattr(cell, "data_type", "") == "e":
        return Unreadable(f"holds the Excel error {value}. Mend its formula or type the value.")
    if isinstance(value, int | float) and not isinstance(value, bool):
        shown_as = re.sub(r'"[^"]*"|\\.', "", cell.number_format or "")
        if "%" in shown_as:
            return Percentage(value)
        if re.fullmatch("00+", shown_as) and value == int(value):
            return f"{int(value):0{len(shown_as)}d}"
    return value


def _mark_unsaved_formulas(sheet: Sheet, values: Any, formulas: Any) -> None:
    rows = dict(sheet.rows)
    for number, (saved_row, row) in enumerate(zip(values, formulas, strict=False), 1):
        for column, (saved, cell) in enumerate(zip(saved_row, row, strict=False)):
            # A formula whose saved result is "" has type "str" and is simply empty.
            if cell.data_type == "f" and saved.value is None and saved.data_type != "str":
                rows.setdefault(number, [None] * len(row))[column] = Unreadable(
                    "holds a formula with no saved result. Open the workbook in Excel and save it."
                )
    sheet.rows = sorted(rows.items())


def _fill_merged_cells(sheet: Sheet, xml: bytes) -> None:
    """A cell merged downward, such as one region beside several projects, holds for each row."""
    from openpyxl.utils import range_boundaries

    rows = dict(sheet.rows)
    for reference in re.findall(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"', xml):
        left, top, _, bottom = range_boundaries(reference.decode())
        if len(rows.get(top, ())) >= left:
            for number in range(top + 1, min(bottom, sheet.rows[-1][0]) + 1):
                if number in rows:
                    rows[number].extend([None] * (left - len(rows[number])))
                    rows[number][left - 1] = rows[top][left - 1]


def _grid(worksheet: Any, place: str) -> Iterable[Sequence[Any]]:
    worksheet.reset_dimensions()  # The stored size is often wrong.
    for number, row in enumerate(worksheet.iter_rows(), 1):
        if number > 2**20:
            raise InputError(f"{place}: more rows than Excel allows. Save it again from Excel.")
        yield row[: limits.MAX_COLUMNS]


def read_workbook(content: bytes, place: str, table_of: Callable[[str], str | None]) -> dict[str, Sheet]:
    """By title, the sheets that `table_of` takes for a table, with the saved results of formulas."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive, warnings.catch_warnings():
            if sum(member.file_size for member in archive.infolist()) > limits.MAX_UNPACKED_BYTES:
                raise InputError(
                    f"{place}: unpacks to more than the limit of {limits.MAX_UNPACKED_BYTES >> 20} MB. "
                    "Copy the tables of this case into a new workbook."
                )
            warnings.simplefilter("ignore")  # openpyxl warns of formatting that we never read.
            return _read_sheets(content, archive, place, table_of)
    except InputError:
        raise
    except Exception as error:  # A damaged workbook can raise nearly anything.
        raise InputError(
            f"{place}: not readable as a workbook ({error}). Save it from Excel as .xlsx, with no password."
        ) from None


def _read_sheets(
    content: bytes, archive: zipfile.ZipFile, place: str, table_of: Callable[[str], str | None]
) -> dict[str, Sheet]:
    from openpyxl import load_workbook

    sheets = {}
    for worksheet in load_workbook(io.BytesIO(content), read_only=True, data_only=True).worksheets:
        if (table := table_of(worksheet.title)) is None:
            continue
        here = f"{place}, sheet '{worksheet.title}'"
        xml = archive.read(worksheet._worksheet_path)
        if xml.count(b"</row>") > 2**20 or xml.count(b"</c>") > limits.MAX_CELLS:
            raise InputError(f"{here}: more than the limit of {limits.MAX_CELLS:,} cells. Remove some.")
        cells = ([_cell_value(cell) for cell in row] for row in _grid(worksheet, here))
        sheet = sheets[worksheet.title] = Sheet(here, _filled_rows(cells, here, table))
        if re.search(rb"<(\w+:)?f[ >]", xml):
            formulas = load_workbook(io.BytesIO(content), read_only=True)[worksheet.title]
            _mark_unsaved_formulas(sheet, _grid(worksheet, here), _grid(formulas, here))
        _fill_merged_cells(sheet, xml)
    return sheets
