"""Telling a table's rows of data from its totals and remarks, and reading merged, hidden and struck rows."""

import math
import re
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from typing import Any

from drill_utils.case.findings import Findings, fold
from drill_utils.case.limits import MAX_CELLS
from drill_utils.case.reading.cells import Unreadable, is_blank, read_number
from drill_utils.case.reading.headers import Header
from drill_utils.case.reading.sheets import Sheet, too_many_cells
from drill_utils.case.schema import Column
from drill_utils.case.units.notation import LONGEST, SUPERSCRIPTS, plain
from drill_utils.words import listing

Row = tuple[int, list[Any]]

_REMARK = re.compile(
    rf"[#*†{SUPERSCRIPTS}①-⑳]|\(\d\)\s|(notes?|sources?|units?|注\d?|备注|说明|数据来源|单位)\s*[:：]"
    r"|(all )?(figures|amounts|money) ",
    re.IGNORECASE,
)
_SURELY_TOTAL = re.compile(
    r"\b(sub|grand)[- ]?totals?\b|\S[ :_-]+\(?(totals?|sum)\)?\W*(\(.*\))?$|^(sum|total) (of|for)\b"
    r"|^(totals|average)\W*$|[小合总共累] *计|汇 *总|^平均值?$|^(zwischen|gesamt)?summe$"
)
_PERHAPS_TOTAL = re.compile(r"(total|sum)\b")
_ANY_TOTAL = re.compile("total|sum|average|计|总|平均", re.IGNORECASE)


def _is_summed(column: Column) -> bool:
    return bool(column.measure and column.name != "mefs") or column.name == "wells"


def _figure(cell: Any) -> float:
    try:
        return math.nan if cell is None else float(read_number(cell))
    except ValueError:
        return math.nan


class _Totals:
    """Knows a row of totals by its label. A prospect may be called Total, so there the other cells decide."""

    def __init__(self, header: Header, columns: Sequence[Column], rows: Sequence[Row]) -> None:
        at = {column: header.headings[column].position for column in header.headings}
        present = [column for column in columns if column.name in at and column.role == "standard"]
        self._rows, self._naming = rows, at.get(columns[0].name)
        self._labelled = [at[c.name] for c in present if c.name not in ("one_of", "all_of", "requires", "expert")]
        self._worded = [at[c.name] for c in present if c.holds in ("text", "choice", "chance")]
        self._cost = at.get("cost")
        self._groups = [at[name] for name in ("region", "play", "kind") if name in at]
        self._usual: tuple[list[int], set[str], list[float]] | None = None

    def _survey(self) -> tuple[list[int], set[str], list[float]]:
        """The columns of words that most rows fill, the names of groups, and the running sum of costs."""
        if self._usual is None:
            others = [cells for _, cells in self._rows if not self._label(cells, _PERHAPS_TOTAL, _SURELY_TOTAL)]
            usual = [at for at in self._worded if 2 * sum(not is_blank(c[at]) for c in others) > len(others)]
            groups = {fold(str(cells[at])).removesuffix("s") for cells in others for at in self._groups if cells[at]}
            sums = [0.0]
            for _, cells in self._rows if self._cost is not None else ():
                cost = (
                    math.nan if self._label(cells, _PERHAPS_TOTAL, _SURELY_TOTAL) else _figure(cells[self._cost or 0])
                )
                sums.append(sums[-1] + (cost if cost > 0 else 0))
            self._usual = usual, groups | {"all", "portfolio", "programme", "program", "prospect", "project"}, sums
        return self._usual

    def _label(self, cells: list[Any], at_start: re.Pattern[str] | None, anywhere: re.Pattern[str] | None) -> str:
        name = None if self._naming is None else cells[self._naming]
        first = next((cell for cell in cells if cell is not None), None)
        loose = cells if is_blank(name) or not isinstance(name, str) else [name]
        for pattern, texts in ((anywhere, [first, *loose, *(cells[at] for at in self._labelled)]), (at_start, loose)):
            for text in (
                t for t in texts if pattern and isinstance(t, str) and len(t) < LONGEST and _ANY_TOTAL.search(t)
            ):
                if pattern and (pattern.match if pattern is at_start else pattern.search)(plain(text)):
                    return text
        return ""

    def _adds_up(self, index: int, is_bare: bool) -> bool:
        """Whether its cost is that of the rows just above or just below it."""
        if self._cost is None or not (cost := _figure(self._rows[index][1][self._cost])) > 0:
            return False
        sums, slack = self._survey()[2], 0.005 * cost
        if is_bare and cost >= sums[-1] / 2 > 0 and len(self._rows) > 2:
            return True
        above = bisect_left(sums, sums[index] - cost - slack)
        below = bisect_right(sums, sums[index] + cost + slack) - 1
        # One neighbour of the same cost is no evidence, unless it is the whole table.
        return (abs(sums[index] - sums[above] - cost) <= slack and (index - above > 1 or len(self._rows) == 2)) or (
            abs(sums[below] - sums[index] - cost) <= slack and below - index > 2
        )

    def label(self, index: int) -> tuple[str, bool]:
        """A row's label if it speaks of a total, and whether the row is one."""
        cells = self._rows[index][1]
        if label := self._label(cells, None, _SURELY_TOTAL):
            return label, True
        if not (label := self._label(cells, _PERHAPS_TOTAL, None)):
            return "", False
        usual, groups, _ = self._survey()
        rest = fold(_PERHAPS_TOTAL.sub("", plain(label), count=1)).removesuffix("s")
        lacks_words = any(is_blank(cells[at]) for at in usual)
        return label, lacks_words or rest in groups or self._adds_up(index, not rest)


def _without_totals(
    sheet: Sheet, rows: list[Row], header: Header, columns: Sequence[Column], findings: Findings
) -> list[Row]:
    totals, kept, skipped = _Totals(header, columns, rows), [], []
    for index, row in enumerate(rows):
        label, is_total = (
            totals.label(index) if any(_ANY_TOTAL.search(c) for c in row[1] if isinstance(c, str)) else ("", False)
        )
        if is_total:
            skipped.append(f"{row[0]} ('{label}')")
            continue
        kept.append(row)
        if label and columns[0].name == "name":
            findings.note(
                f"{sheet.place}, row {row[0]}", f"'{label}' is read as a project. If it is a total, delete it."
            )
    if skipped:
        findings.note(f"{sheet.place}, row {listing(skipped, 30)}", "skipped as a row of totals.")
    return kept


def _fill_merged(sheet: Sheet, rows: list[Row], header: Header, columns: Sequence[Column]) -> None:
    """A word merged downward, such as one region beside several projects, holds for each. An amount cannot."""
    at = {header.headings[column.name].position: column for column in columns if column.name in header.headings}
    numbers, cells_of, budget = [number for number, _ in rows], dict(sheet.rows[header.end :]), MAX_CELLS
    for top, left, bottom, _ in sheet.merges:
        value = cells_of[top][left] if left in at and left < len(cells_of.get(top, ())) else None
        covered = rows[bisect_left(numbers, top) : bisect_right(numbers, bottom)] if value is not None else []
        if (budget := budget - len(covered)) < 0:
            raise too_many_cells(sheet.place)
        column = at.get(left)
        if (
            column
            and len(covered) > 1
            and _figure(value) != 0
            and (_is_summed(column) or (column.role, column.holds) == ("own", "number"))
        ):
            joined = (
                " Targets of one well can then share a name in a column 'all_of'." if "cost" in header.headings else ""
            )
            value = Unreadable(
                f"is merged over rows {top} to {bottom}, and would count once for each. Unmerge it, and give each "
                f"row its own part, or 0.{joined}"
            )
        for _, cells in covered:
            cells[left] = value


def _point_out_unseen(
    sheet: Sheet, rows: list[Row], header: Header, columns: Sequence[Column], findings: Findings
) -> None:
    naming = header.headings.get(columns[0].name)
    used = {heading.position for heading in header.headings.values()}
    struck = {number for number, position in sheet.struck if position in used}
    remedy = "name it in the plan's 'exclude', or delete its row" if columns[0].name == "name" else "delete its row"
    for numbers, state in ((sheet.hidden, "hidden"), (struck, "struck through")):
        if naming and (found := [(number, cells[naming.position]) for number, cells in rows if number in numbers]):
            findings.note(
                f"{sheet.place}, row {listing((number for number, _ in found), 30)}",
                f"{state}, but used: {listing((name for _, name in found), 30)}. To leave one out, {remedy}.",
            )


def data_rows(sheet: Sheet, header: Header, columns: Sequence[Column], findings: Findings) -> list[Row]:
    """Each padded to the header's width."""
    rows, short = [], set()
    if header.width * len(sheet.rows) > 4 * MAX_CELLS:
        raise too_many_cells(sheet.place)
    for number, cells in sheet.rows[header.end :]:
        filled = [cell for cell in cells if cell is not None]
        padded = cells + [None] * (header.width - len(cells))
        if cells == header.cells or (len(filled) == 1 and _REMARK.match(str(filled[0]))):
            continue
        if sheet.separator and any(cell is not None for cell in cells[max(len(header.cells), header.width) :]):
            findings.error(
                f"{sheet.place}, row {number}",
                f"has more cells than the header. Put quotation marks round any value that holds "
                f"'{sheet.separator}', or give the extra column a header.",
            )
        elif any(padded[heading.position] is not None for heading in header.headings.values()):
            short |= {number} if sheet.separator and len(cells) < header.width else set()
            rows.append((number, padded))
    rows = _without_totals(sheet, rows, header, columns, findings)
    if shorter := [number for number, _ in rows if number in short]:
        findings.note(f"{sheet.place}, row {listing(shorter)}", "shorter than the header; the rest is empty.")
    _fill_merged(sheet, rows, header, columns)
    _point_out_unseen(sheet, rows, header, columns, findings)
    return rows
