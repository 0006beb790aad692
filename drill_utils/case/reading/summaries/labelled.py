"""Finding the rows of totals that say what they are, as in "North total" or 小计."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate
from typing import Any

from drill_utils.case.findings import Findings, fold
from drill_utils.case.reading.cells import figure_in, is_blank
from drill_utils.case.reading.headers import Header
from drill_utils.case.reading.sheets import Row
from drill_utils.case.schema import Column
from drill_utils.case.units.notation import LONGEST, plain
from drill_utils.words import listing

_HINT = re.compile("total|sum|average|gesamt|итого|[计計总總]|平均", re.IGNORECASE)
_SURE = re.compile(
    r"\b(sub|grand)[- ]?totals?\b|\S[ :_-]+totals?[ :*]*(\(.*\))?$"
    r"|^(sum|total) (of|for)\b|^(total[st]|average)\W*$"
    r"|[小合总總共累] *[计計](?!划)|汇 *总|总[和额]$|^平均值?$"
    r"|\b(zwischen|gesamt)?summe$|\bgesamt$|^итого"
)
_POSSIBLE = re.compile(r"\b(total|sum)\b")
_WHOLES = {"all", "portfolio", "programme", "program", "prospect", "project"}
_ROUNDING = 0.005


def _singular(text: object) -> str:
    return re.sub("(?<=...)s$", "", fold(str(text)))


class _Totals:
    """Judges the rows of one table.

    Most labels leave no doubt. But a prospect or its operator may be called Total, and
    then the rest of the row decides.
    """

    def __init__(
        self,
        rows: Sequence[Row],
        header: Header,
        columns: Sequence[Column],
        mark: str | None,
    ) -> None:
        at = {name: heading.position for name, heading in header.headings.items()}
        present = [
            column
            for column in columns[1:]
            if column.name in at and column.role == "standard"
        ]
        self._rows, self._mark = [cells for _, cells in rows], mark
        self._naming, self._cost = at.get(columns[0].name), at.get("cost")
        self._groups = [at[name] for name in ("region", "play", "kind") if name in at]
        self._figures = [
            at[column.name] for column in present if column.holds in ("number", "whole")
        ]
        self._words = [
            at[column.name]
            for column in present
            if column.holds in ("text", "choice", "chance")
        ]
        self._labels = [self._labels_in(cells) for cells in self._rows]

    def _labels_in(self, cells: list[Any]) -> list[tuple[int, str]]:
        found = [
            (at, cell)
            for at, cell in enumerate(cells)
            if isinstance(cell, str) and len(cell) < LONGEST and _HINT.search(cell)
        ]
        if found and self._is_named(cells):
            # A remark in some other column of a named row is no label.
            first = next(at for at, cell in enumerate(cells) if cell is not None)
            found = [
                (at, cell)
                for at, cell in found
                if at in (first, self._naming, *self._groups, *self._figures)
            ]
        return [
            (at, cell)
            for at, cell in found
            if _SURE.search(plain(cell)) or _POSSIBLE.search(plain(cell))
        ]

    def _is_named(self, cells: list[Any]) -> bool:
        return self._naming is not None and not is_blank(cells[self._naming])

    @cached_property
    def _ordinary(self) -> list[list[Any]]:
        """The rows that have a name, and no sign of being totals."""
        return [
            cells
            for cells, labels in zip(self._rows, self._labels, strict=True)
            if self._is_named(cells)
            and not any(
                at == self._naming or _SURE.search(plain(text)) for at, text in labels
            )
        ]

    @cached_property
    def _usual_words(self) -> list[int]:
        """The columns of words and chances that most ordinary rows fill."""
        return [
            at
            for at in self._words
            if 2 * sum(not is_blank(c[at]) for c in self._ordinary)
            >= len(self._ordinary)
        ]

    @cached_property
    def _group_names(self) -> set[str]:
        return {
            _singular(cells[at])
            for cells in self._ordinary
            for at in self._groups
            if cells[at]
        } | _WHOLES

    def _cost_of(self, cells: list[Any]) -> float:
        if self._cost is None:
            return 0
        return max(figure_in(cells[self._cost], self._mark) or 0, 0)

    @cached_property
    def _costs_before(self) -> list[float]:
        """The running sum of the costs of the ordinary rows."""
        ordinary = {id(cells) for cells in self._ordinary}
        costs = (self._cost_of(c) if id(c) in ordinary else 0 for c in self._rows)
        return [0, *accumulate(costs)]

    def _adds_up(self, index: int) -> bool:
        """Say whether its cost is that of several rows just above it, or just below."""
        cost, sums = self._cost_of(self._rows[index]), self._costs_before
        slack = _ROUNDING * cost
        first = bisect_right(sums, sums[index] - cost + slack) - 1
        if 0 <= first < index - 1 and abs(sums[index] - sums[first] - cost) < slack:
            return True
        last = min(bisect_left(sums, sums[index + 1] + cost - slack), len(sums) - 1)
        return last - index > 2 and abs(sums[last] - sums[index + 1] - cost) < slack

    def _is_total(self, index: int, at: int, label: str) -> bool:
        cells = self._rows[index]
        if (
            _SURE.search(plain(label))
            or at in self._figures
            or not self._is_named(cells)
            or self._adds_up(index)
        ):
            return True
        rest = _singular(_POSSIBLE.sub("", plain(label)))
        blanks = [is_blank(cells[word]) for word in self._usual_words]
        if at != self._naming:
            return not rest and at in self._groups and any(blanks)
        if rest:
            return rest in self._group_names or (bool(blanks) and all(blanks))
        return (
            not blanks
            or any(blanks)
            or 2 * self._cost_of(cells) >= self._costs_before[-1] > 0
        )

    def label(self, index: int) -> str:
        """Return the label of a row of totals, or nothing for any other row."""
        for at, label in self._labels[index]:
            if self._is_total(index, at, label):
                return label
        if self._naming is None or self._cost is None:
            return ""
        name = self._rows[index][self._naming]
        if name and _singular(name) in self._group_names and self._adds_up(index):
            return str(name)
        return ""

    def doubtful_name(self, index: int) -> str:
        """Return a row's name if it has a word such as Total in it."""
        labels = self._labels[index]
        return next((label for at, label in labels if at == self._naming), "")


def without_totals(
    place: str,
    rows: list[Row],
    header: Header,
    columns: Sequence[Column],
    mark: str | None,
    findings: Findings,
) -> list[Row]:
    """Return the rows that are not labelled as totals, and note the others."""
    totals = _Totals(rows, header, columns, mark)
    kept, skipped = [], []
    for index, row in enumerate(rows):
        if label := totals.label(index):
            skipped.append(f"{row[0]} ('{label}')")
            continue
        kept.append(row)
        if columns[0].name == "name" and (label := totals.doubtful_name(index)):
            findings.warn(
                f"{place}, row {row[0]}",
                f"'{label}' is read as a project. If it is a total, delete it.",
            )
    if skipped:
        findings.note(
            f"{place}, row {listing(skipped, 30)}", "skipped as a row of totals."
        )
    return kept
