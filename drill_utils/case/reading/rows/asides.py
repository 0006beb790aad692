"""Finding a table's rows of data, among its notes, totals and repeated headers."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from drill_utils.case.findings import Findings, fold
from drill_utils.case.reading.cells import decimal_mark, figure_in, is_words
from drill_utils.case.reading.formulas import with_formulas
from drill_utils.case.reading.layers import holds_no_amounts
from drill_utils.case.reading.reading import LeftOut, Reading
from drill_utils.case.reading.rows.merged import with_merges_filled
from drill_utils.case.reading.rows.sifting import Sifter
from drill_utils.case.reading.rows.totals import Totals
from drill_utils.case.reading.sheets import filled
from drill_utils.case.schema import Column
from drill_utils.case.units.amounts import is_unit
from drill_utils.case.units.notation import SUPERSCRIPTS
from drill_utils.words import listing

_REMARK = re.compile(
    rf"```|[#*†{SUPERSCRIPTS}①-⑳]|\(\d\)\s|(all )?(figures|amounts|money) "
    r"|(notes?|sources?|units?|注\d?|备注|说明|数据来源|单位)\s*[:：]",
    re.IGNORECASE,
)
_FAULTS = {
    "it is another header": "is a second header, and differs from the first. Give every "
    "block the same columns and units.",
    "it is too long": "has more cells than the header. Put quotation marks round any "
    "value that holds the separator, or give the extra column a header.",
}


def _positions(reading: Reading, columns: Sequence[Column]) -> list[int]:
    found = reading.among(*(column.name for column in columns)).values()
    return [each.position for heading in found for each in heading.columns]


def _why_a_header(reading: Reading, cells: list[Any], used: Sequence[int]) -> str:
    """Say whether a row heads another block, in the same way or otherwise."""
    header = [reading.sheet.rows[at][1] for at in reading.header]
    if any(row == cells[: len(row)] for row in header):
        return "it repeats the header"
    cost = reading.taken.get("cost")
    text = cells[cost.columns[0].position] if cost else None
    if not isinstance(text, str) or figure_in(text) or not holds_no_amounts(cells):
        return ""
    own = [fold(str(cells[at : at + 1])) for at in used[1:]]
    if any(own == [fold(str(row[at : at + 1])) for at in used[1:]] for row in header):
        return "it repeats the header"
    is_header = is_unit(text) or len(list(filter(reading.keys.labels, cells))) > 2
    return "it is another header" if is_header else ""


def _why_aside(reading: Reading, typed: list[Any], used: Sequence[int]) -> str:
    """Say why a row is no data, whatever the other rows hold; empty if it may be."""
    (first, *others), width = filled(typed), len(reading.headings)
    is_text = reading.keys.naming == "name" and all(map(is_words, others))
    if (is_text or not others) and _REMARK.match(str(first)):
        return "it is a note"
    if not is_text and reading.sheet.separator and filled(typed[width:]):
        return "it is too long"
    if used and all(at >= len(typed) or typed[at] is None for at in used):
        return "it has nothing in the columns that are read"
    return _why_a_header(reading, typed + [None] * (width - len(typed)), used)


def _without_asides(reading: Reading, findings: Findings) -> Reading:
    sheet, reasons, short = reading.sheet, {}, []
    main = [c for c in reading.keys.columns if c.role != "side" and not c.gives_way]
    used = _positions(reading, main)
    for number, typed in sheet.rows[reading.header.stop :]:
        if reason := _why_aside(reading, typed, used):
            reasons[number] = reason
        elif sheet.separator and 1 < len(typed) <= max(used, default=0):
            short.append(number)
        if reason in _FAULTS:
            findings.error(f"{sheet.place}, row {number}", _FAULTS[reason])
    if short:
        words = "shorter than the header, so its last cells are taken as empty."
        findings.note(f"{sheet.place}, row {listing(short)}", words)
    return reading.leaving(reasons)


def rows_of_data(reading: Reading, findings: Findings) -> Reading:
    """Return the reading with only its rows of data, and its formulas worked out."""
    reading, keys = _without_asides(reading, findings), reading.keys
    numeric = [c for c in keys.columns if c.holds not in ("text", "choice")]
    numeric = [c for c in numeric if c.role != "side" or c.name in keys.named]
    found = [reading.headings[at] for at in _positions(reading, numeric)]
    texts = (cell for heading in found for cell in heading.cells)
    reading = replace(reading, mark=decimal_mark(texts, reading.sheet.separator))
    reading = with_formulas(with_merges_filled(reading, ()), findings)
    if keys.naming == "name":
        reading = Sifter(reading, findings).sifted()
    else:
        # A plan's budget.total is no row of totals.
        totals = Totals(reading).numbers() if keys.naming != "key" else []
        reading = reading.leaving(dict.fromkeys(totals, "it is a total"))
        reading = with_merges_filled(reading, reading.taken)
    if reading.left_out:
        findings.notes.append(f"{reading.sheet.place}, {skipped(reading.left_out)}")
    return reading


def skipped(left_out: Iterable[LeftOut]) -> str:
    """Write the note on the rows of a sheet that were left out."""
    rows = [f"{row.row} ('{row.name}')" for row in left_out]
    return f"row {listing(rows, 30)}: skipped."
