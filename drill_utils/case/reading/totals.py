"""Knowing a row of totals, however full it is."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import accumulate
from math import isclose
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
    r"\b(sub|grand)[- ]?totals?\b|\S[ :_-]+totals?[ :*]*(\(.*\))?$|^(sum|total) (of|for)\b|^(total[st]|average)\W*$"
    r"|[小合总總共累] *[计計](?!划)|汇 *总|总[和额]$|^平均值?$|\b(zwischen|gesamt)?summe$|\bgesamt$|^итого"
)
_POSSIBLE = re.compile(r"\b(total|sum)\b")
_WHOLES = {"all", "portfolio", "programme", "program", "prospect", "project"}
_ROUNDING = 0.005


def _singular(text: object) -> str:
    return re.sub("(?<=...)s$", "", fold(str(text)))


class _Totals:
    """Most labels leave no doubt. But a prospect or its operator may be called Total, and then the row decides."""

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
        self._naming, self._cost, self._value = (
            at.get(columns[0].name),
            at.get("cost"),
            at.get("npv"),
        )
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
        if found and self._is_named(
            cells
        ):  # Then a remark in some other column is no label.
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
        return (
            0
            if self._cost is None
            else max(figure_in(cells[self._cost], self._mark) or 0, 0)
        )

    def _value_of(self, cells: list[Any]) -> float:
        return (
            0 if self._value is None else figure_in(cells[self._value], self._mark) or 0
        )

    def _running(self, amount: Callable[[list[Any]], float]) -> list[float]:
        ordinary = {id(cells) for cells in self._ordinary}
        return [
            0,
            *accumulate(
                amount(cells) if id(cells) in ordinary else 0 for cells in self._rows
            ),
        ]

    @cached_property
    def _values_before(self) -> list[float]:
        return self._running(self._value_of)

    @cached_property
    def _costs_before(self) -> list[float]:
        return self._running(self._cost_of)

    def _adds_up(self, index: int) -> bool:
        """Whether its cost is that of several rows just above it, or just below."""
        cost, sums = self._cost_of(self._rows[index]), self._costs_before
        slack = _ROUNDING * cost
        first = bisect_right(sums, sums[index] - cost + slack) - 1
        last = min(bisect_left(sums, sums[index + 1] + cost - slack), len(sums) - 1)
        is_above = (
            first >= 0
            and index - first > 1
            and abs(sums[index] - sums[first] - cost) < slack
        )
        return is_above or (
            last - index > 2 and abs(sums[last] - sums[index + 1] - cost) < slack
        )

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
        """That of a total; empty for any other row."""
        for at, label in self._labels[index]:
            if self._is_total(index, at, label):
                return label
        name = (
            None
            if self._naming is None or self._cost is None
            else self._rows[index][self._naming]
        )
        return (
            str(name)
            if name and _singular(name) in self._group_names and self._adds_up(index)
            else ""
        )

    def doubt(self, index: int) -> str:
        """The name of a row that may be a total after all: by its label, or as its cost and NPV both add up."""
        cells, costs, values = (
            self._rows[index],
            self._costs_before,
            self._values_before,
        )
        cost, value = self._cost_of(cells), self._value_of(cells)
        first = min(bisect_left(costs, costs[index] - cost * (1 + 1e-9)), index)
        sums = (costs[index] - costs[first], values[index] - values[first])
        adds_up = (
            index - first > 1
            and cost * value > 0
            and all(map(isclose, sums, (cost, value)))
        )
        is_labelled = any(at == self._naming for at, _ in self._labels[index])
        return (
            str(cells[self._naming])
            if self._naming is not None and (adds_up or is_labelled)
            else ""
        )


def without_totals(
    place: str,
    rows: list[Row],
    header: Header,
    columns: Sequence[Column],
    mark: str | None,
    findings: Findings,
) -> list[Row]:
    totals, kept, skipped = _Totals(rows, header, columns, mark), [], []
    for index, row in enumerate(rows):
        if label := totals.label(index):
            skipped.append(f"{row[0]} ('{label}')")
            continue
        kept.append(row)
        if columns[0].name == "name" and (label := totals.doubt(index)):
            findings.note(
                f"{place}, row {row[0]}",
                f"'{label}' is read as a project. If it is a total, delete it.",
            )
    if skipped:
        findings.note(
            f"{place}, row {listing(skipped, 30)}", "skipped as a row of totals."
        )
    return kept
