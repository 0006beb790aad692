"""Finding the rows that say that they are totals, and those of minima or means."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate
from statistics import fmean, median
from typing import Any

from drill_utils.case.findings import fold
from drill_utils.case.reading.cells import figure_in, is_blank
from drill_utils.case.reading.reading import Reading
from drill_utils.case.reading.rows.lines import Line, rounding_of
from drill_utils.case.units.notation import LONGEST, plain
from drill_utils.case.vocabulary import says

_HINT = re.compile("total|sum|average|gesamt|итого|[计計总總]|平均")
_SURE = re.compile(
    r"\b(sub|grand)[- ]?totals?\b|\S[ :_-]+totals?[ :*]*(\(.*\))?$"
    r"|^(sum|total) (of|for)\b|^(total[st]|average)\W*$"
    r"|[小合总總共累] *[计計](?!划)|汇 *总|总[和额]$|^平均值?$"
    r"|\b(zwischen|gesamt)?summe$|\bgesamt$|^итого"
)
_POSSIBLE = re.compile(r"\b(total|sum)\b")
_EITHER = re.compile(f"{_SURE.pattern}|{_POSSIBLE.pattern}")
_WHOLES = {"all", "portfolio", "programme", "program", "prospect", "project"}
_ROUNDING = 0.005
_MOST_STATISTICS = 6
_Results = dict[str, list[float]]
"""Each statistic of the costs, the values and the chances, by its name."""
_WORDED = ("text", "choice", "chance")


def _singular(text: object) -> str:
    return re.sub("(?<=...)s$", "", fold(str(text)))


class Totals:
    """Judges the rows of one table.

    Most labels leave no doubt. But a prospect or its operator may be called Total, and
    then the rest of the row decides.
    """

    def __init__(self, reading: Reading) -> None:
        at = {name: heading.position for name, heading in reading.taken.items()}
        columns = reading.keys.columns[1:]
        present = [c for c in columns if c.name in at and c.role == "standard"]
        self._rows, self._mark = [cells for _, cells in reading.rows], reading.mark
        self._numbers = [number for number, _ in reading.rows]
        self._naming, self._cost = at.get(reading.keys.naming), at.get("cost")
        self._groups = [at[name] for name in ("region", "play", "kind") if name in at]
        self._figures = [at[c.name] for c in present if c.holds in ("number", "whole")]
        self._words = [at[c.name] for c in present if c.holds in _WORDED]
        self._labels = [self._labels_in(cells) for cells in self._rows]

    def _labels_in(self, cells: list[Any]) -> dict[int, str]:
        """Find the cells that may call a row a total, in plain letters, by position."""
        if not _HINT.search(str(cells).casefold()):
            return {}
        texts = [(at, cell) for at, cell in enumerate(cells) if isinstance(cell, str)]
        found = {at: plain(t) for at, t in texts if len(t) < LONGEST}
        if found and self._is_named(cells):
            # A remark in some other column of a named row is no label.
            first = next(at for at, cell in enumerate(cells) if cell is not None)
            labelling = (first, self._naming, *self._groups, *self._figures)
            found = {at: text for at, text in found.items() if at in labelling}
        return {at: text for at, text in found.items() if _EITHER.search(text)}

    def _is_named(self, cells: list[Any]) -> bool:
        return self._naming is not None and not is_blank(cells[self._naming])

    @cached_property
    def _ordinary(self) -> list[list[Any]]:
        """The rows that have a name, and no sign of being totals."""
        pairs = zip(self._rows, self._labels, strict=True)
        named = [(c, labels) for c, labels in pairs if self._naming not in labels]
        rows = (c for c, labels in named if not any(map(_SURE.search, labels.values())))
        return list(filter(self._is_named, rows))

    @cached_property
    def _usual_words(self) -> list[int]:
        """The columns of words and chances that most ordinary rows fill."""
        empty = {at: sum(is_blank(c[at]) for c in self._ordinary) for at in self._words}
        return [at for at in empty if 2 * empty[at] <= len(self._ordinary)]

    @cached_property
    def _group_names(self) -> set[str]:
        names = {cells[at] for cells in self._ordinary for at in self._groups}
        return set(map(_singular, filter(None, names))) | _WHOLES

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
        is_sure = _SURE.search(label) or at in self._figures
        if is_sure or not self._is_named(cells) or self._adds_up(index):
            return True
        rest = _singular(_POSSIBLE.sub("", label))
        blanks = [is_blank(cells[word]) for word in self._usual_words]
        if at != self._naming:
            return not rest and at in self._groups and any(blanks)
        if rest:
            return rest in self._group_names or (bool(blanks) and all(blanks))
        is_most_of_all = 2 * self._cost_of(cells) >= self._costs_before[-1] > 0
        return not blanks or any(blanks) or is_most_of_all

    def _is_a_total(self, index: int) -> bool:
        """Say whether a row is labelled as a total, or is a group's name and its sums."""
        if any(self._is_total(index, *each) for each in self._labels[index].items()):
            return True
        if self._naming is None or self._cost is None:
            return False
        name = _singular(self._rows[index][self._naming])
        return name in self._group_names and self._adds_up(index)

    def numbers(self) -> list[int]:
        """List the rows of totals."""
        return [n for index, n in enumerate(self._numbers) if self._is_a_total(index)]

    def named_like_totals(self) -> set[int]:
        """Gather the rows whose name has a word such as Total in it."""
        pairs = zip(self._numbers, self._labels, strict=True)
        return {number for number, labels in pairs if self._naming in labels}


def _statistics_in(line: Line, results: _Results) -> tuple[str, ...]:
    """Name the statistic that a row holds in each column; none unless it does in all."""
    found = []
    for at, figure in enumerate((line.cost, line.value, line.chance)):
        if figure is not None:
            slack = 0.0101 if at == 2 else min(rounding_of(figure), abs(figure) / 50)
            near = (n for n, each in results.items() if abs(each[at] - figure) <= slack)
            found.append(next(near, ""))
    return tuple(found) if line.cost and all(found) else ()


def _results_of(lines: Sequence[Line]) -> _Results:
    figures = [(line.cost, line.value or 0, line.chance or 0) for line in lines]
    columns = list(zip(*figures, strict=True))
    kinds = (fmean, median, min, max) if len(set(figures)) > 1 else ()
    return {kind.__name__: [kind(column) for column in columns] for kind in kinds}


def find_statistics(lines: list[Line], apart_from: int) -> tuple[list[Line], ...]:
    """Return the rows that are minima, means and the like, and those that only may be.

    They end the list, and need two signs among: their names, their figures, standing
    beside another such row, and standing below an empty row (from `apart_from` on).
    """
    for count in range(min(_MOST_STATISTICS, len(lines) - 2), 0, -1):
        last, above = lines[-count:], lines[:-count]
        results, is_apart = _results_of(above), last[0].number == apart_from
        named = [says(line.name[:LONGEST], "rows.statistic") for line in last]
        found = [_statistics_in(line, results) for line in last]
        # In a list of round figures, one row is often the mean of the others.
        has_a_mean = any(
            set(each) == {"fmean"} and (is_so_named or line.cost % 5)
            for line, is_so_named, each in zip(last, named, found, strict=True)
        )
        if not all(map(any, zip(named, found, strict=True))):
            continue
        is_named = named[0] and (is_apart or any(found) or count > 1)
        is_shown = len(above) > 2 and found[0] and (is_apart or has_a_mean)
        if is_named or (is_shown and (is_apart or count > 1)):
            return last, []
        if is_shown or (named[0] and " " not in last[0].name):
            return [], last
    return [], []
