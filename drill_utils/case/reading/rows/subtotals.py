"""Finding subtotals by their numbers, whatever they are called.

A subtotal's cost and value are the sums over the rows just above it, or just below.
Round figures also add up by chance (10, 20, 30), so one such row alone is only pointed
out. It is left out if something else agrees:

- the whole list divides into groups, each with its subtotal, as in a pivot table;
- or the row looks unlike its members: bold, not indented, or with empty cells;
- or the list is short, the figures are not round, and the row's chance sums up too.

All runs of rows are found by bisecting running sums, so the work is near linear.
"""

import re
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate
from math import gcd, isclose
from statistics import fmean
from typing import NamedTuple

from drill_utils.case.findings import fold
from drill_utils.case.reading.rows.lines import (
    Line,
    chance_of_any,
    is_same_chance,
    rounding_of,
)

_MOST_ROUNDING = 0.01
_MOST_LEVELS = 4
_LEAST_RARITY = 25
_RARITY_ALONE = 40
"""For each row of the list, since each is a chance for a coincidence."""
_SHORT_LIST = 30
"""In a longer list, some row is likely to equal its neighbours' sum by chance."""


class Subtotal(NamedTuple):
    """A row, and the rows that it is the sum of."""

    line: Line
    members: Sequence[Line]

    @property
    def is_styled(self) -> bool:
        """Whether it has no name, or is bolder or less indented than its members."""
        if not self.line.name:
            return True
        return all(self.line.prominence > each.prominence for each in self.members)

    @property
    def is_one_of_a_series(self) -> bool:
        """Whether it is named like its members, as P3 is like P1 and P2."""
        series = _series(self.line.name)
        return all(_series(each.name) == series for each in self.members)

    @property
    def lacks_chance(self) -> bool:
        """Whether it has no chance, though all its members have one."""
        return self.line.chance is None and all(m.chance for m in self.members)

    @property
    def has_blanks(self) -> bool:
        """Whether it lacks a chance, a region or a play that all its members have."""
        return bool(self.line.blanks.difference(*(m.blanks for m in self.members)))

    @property
    def is_exact(self) -> bool:
        """Whether its cost and its value are the sums, with no rounding."""
        cost = sum(each.cost for each in self.members)
        value = sum(each.value or 0 for each in self.members)
        if not self.line.value:
            return False
        return isclose(cost, self.line.cost) and isclose(value, self.line.value)

    @property
    def is_proportional(self) -> bool:
        """Whether value goes with cost, so that the second sum proves nothing more."""
        ratio = (self.line.value or 0) / self.line.cost
        return all(isclose(m.value or 0, ratio * m.cost) for m in self.members)

    @property
    def rarity(self) -> float:
        """Roughly, the odds against another row equalling both sums by chance.

        It counts the steps up to each sum: 3 for 10 + 20, and 31 for 11 + 20.
        """
        steps = 1.0
        for amounts in zip(
            *((m.cost, m.value or 0) for m in self.members), strict=True
        ):
            whole = [round(1e6 * abs(amount)) for amount in amounts]
            steps *= max(sum(whole), 1) / max(gcd(*whole), 1)
        return steps

    @property
    def is_telling(self) -> bool:
        """Whether its sums are unlikely enough to count as evidence."""
        return self.rarity >= _LEAST_RARITY and not self.is_proportional

    @property
    def has_summary_chance(self) -> bool:
        """Whether its chance is empty, or its members' mean, sum or chance of any."""
        if self.line.chance is None:
            return True
        chances = [each.chance or 0 for each in self.members]
        summaries = [fmean(chances), sum(chances), chance_of_any(self.members)]
        costs = [each.cost for each in self.members]
        values = [abs(each.value or 0) for each in self.members]
        summaries += [fmean(chances, each) for each in (costs, values) if any(each)]
        return any(is_same_chance(self.line.chance, each) for each in summaries)

    @property
    def has_possible_chance(self) -> bool:
        """Whether its chance is a summary, or at least lies among its members'."""
        chances = [each.chance or 0 for each in self.members]
        is_among = min(chances) <= (self.line.chance or 0) <= max(chances)
        return is_among or self.has_summary_chance


def _series(name: str) -> str:
    """Strip a name of what only counts it: its digits, and letters that stand alone."""
    return re.sub(r"\d+", "#", re.sub(r"\b[A-Za-z]\b", "#", name))


def _agrees(total: float, parts: float, count: int) -> bool:
    gap = abs(total - parts)
    if gap > _MOST_ROUNDING * abs(total) + 1e-9:
        return False
    return gap <= (count + 1) * rounding_of(total) + 1e-9 * abs(total)


def _is_sum(line: Line, cost: float, value: float, count: int) -> bool:
    if line.cost <= 0 or line.groups or not _agrees(line.cost, cost, count):
        return False
    return line.value is None or _agrees(line.value, value, count)


def _adds_up(line: Line, members: Sequence[Line]) -> bool:
    cost = sum(each.cost for each in members)
    return _is_sum(line, cost, sum(each.value or 0 for each in members), len(members))


class _Runs:
    """Finds the runs of rows that add up to the row after them."""

    def __init__(self, lines: Sequence[Line]) -> None:
        self.lines = lines
        self._costs = [0.0, *accumulate(line.cost for line in lines)]
        self._values = [0.0, *accumulate(line.value or 0 for line in lines)]

    def starts(self, end: int, latest: int | None = None) -> Iterator[int]:
        """Yield each `start` for which the row `end` is the sum of `start:end`.

        It yields none if all of them would come after `latest`.
        """
        wanted = self._costs[end] - self.lines[end].cost
        slack = _MOST_ROUNDING * self.lines[end].cost + 1e-6
        if latest is not None and self._costs[latest] < wanted - slack:
            return
        # Rounding, and members that cost nothing, may move the start a little.
        first = bisect_left(self._costs, wanted - slack)
        beyond = min(bisect_right(self._costs, wanted + slack), end)
        exact = bisect_left(self._costs, wanted), bisect_right(self._costs, wanted)
        near = (range(max(at - 3, first), min(at + 3, beyond)) for at in exact)
        for start in sorted(set().union(*near)) if first < beyond else ():
            cost = self._costs[end] - self._costs[start]
            value = self._values[end] - self._values[start]
            if _is_sum(self.lines[end], cost, value, end - start):
                yield start


class _Division(NamedTuple):
    """The first rows of a list, divided into groups. This is its last subtotal."""

    earlier: "_Division | None"
    start: int
    end: int
    """The position of the subtotal. It adds up the projects in `start:end`."""
    is_inner: bool
    """False for a total over subtotals."""


def _outer_start(lines: Sequence[Line], end: int, last: _Division) -> int | None:
    """Return where the groups start whose subtotals add up to the row `end`."""
    cost = value = 0.0
    count = 0
    division: _Division | None = last
    while division and cost <= lines[end].cost:
        if division.is_inner:
            cost += lines[division.end].cost
            value += lines[division.end].value or 0
            count += 1
            if _is_sum(lines[end], cost, value, count):
                return division.start
        division = division.earlier
    return None


def _divide(lines: Sequence[Line]) -> list[Subtotal]:
    """Divide all the rows into groups that each end in a subtotal, if they can be."""
    runs = _Runs(lines)
    ending_at: dict[int, _Division | None] = {0: None}
    for end in range(len(lines)):
        starts = runs.starts(end, latest=next(reversed(ending_at)))
        start = next((at for at in starts if at in ending_at), None)
        if start is not None:
            ending_at[end + 1] = _Division(ending_at[start], start, end, True)
        elif last := ending_at.get(end):
            start = _outer_start(lines, end, last)
            if start is not None:
                ending_at[end + 1] = _Division(last, start, end, False)
    divisions = []
    division = ending_at.get(len(lines))
    while division:
        divisions.append(division)
        division = division.earlier
    totals = {division.end for division in divisions}
    return [
        Subtotal(
            lines[end], [lines[at] for at in range(start, end) if at not in totals]
        )
        for _, start, end, _ in divisions
    ]


def _is_convincing(subtotals: Sequence[Subtotal]) -> bool:
    """Say whether a division of the whole list is more than a coincidence."""
    several = [each for each in subtotals if len(each.members) > 1]
    if all(each.is_styled for each in subtotals) and (several or len(subtotals) > 1):
        return True
    if any(each.is_one_of_a_series for each in subtotals):
        return False
    have_values = all(each.line.value is not None for each in subtotals)
    if all(each.lacks_chance for each in subtotals):
        groups = {each.members[0].number for each in subtotals}
        if len(several) > 1 or (have_values and len(groups) > 1):
            return True
    if not several or not have_values:
        return False
    is_telling = [each.is_telling for each in several]
    if sum(is_telling) > 1:
        return True
    if not all(each.has_summary_chance for each in subtotals):
        is_possible = all(each.has_possible_chance for each in subtotals)
        return is_possible and (len(several) > 2 or any(is_telling[1:]))
    if len(several) > 1:
        return True
    # One sum alone needs members that differ, and more rows than 10, 20, 30.
    members = several[0].members
    is_varied = len({(each.cost, each.value) for each in members}) > 1
    return is_varied and (len(members) > 2 or len(subtotals) > 1)


def _whole_division(lines: Sequence[Line]) -> list[Subtotal]:
    """Try subtotals below their groups and then above, with a grand total or not."""
    for ordered in (lines, lines[::-1]):
        subtotals = _divide(ordered)
        if not subtotals and len(ordered) > 2:  # The grand total is at the other end.
            subtotals = _divide(ordered[1:])
            totals = {each.line.number for each in subtotals}
            members = [line for line in ordered[1:] if line.number not in totals]
            if not subtotals or not _adds_up(ordered[0], members):
                continue
            subtotals.append(Subtotal(ordered[0], members))
        if subtotals and _is_convincing(subtotals):
            return subtotals
    return []


def _sums_of_neighbours(lines: Sequence[Line]) -> Iterator[Subtotal]:
    for ordered in (lines, lines[::-1]):
        runs = _Runs(ordered)
        for end, line in enumerate(ordered):
            start = next((at for at in runs.starts(end) if end - at > 1), None)
            if start is not None:
                yield Subtotal(line, ordered[start:end])


def _sums_of_regions(lines: Sequence[Line]) -> Iterator[Subtotal]:
    """Find the rows that add up a region, wherever in the list its projects stand."""
    regions = defaultdict(list)
    for line in lines:
        regions[fold(line.region or line.name)].append(line)
    for rows in regions.values():
        total = max(rows, key=lambda line: line.cost)
        members = [line for line in rows if line is not total]
        if len(members) > 1 and _adds_up(total, members):
            yield Subtotal(total, members)


def _stands_out(subtotal: Subtotal) -> bool:
    if subtotal.is_styled:
        return True
    if subtotal.is_one_of_a_series or not (subtotal.is_exact and subtotal.has_blanks):
        return False
    if subtotal.lacks_chance:
        return len(subtotal.members) > 2 or not subtotal.is_proportional
    if len(subtotal.members) == 2 or not subtotal.is_telling:
        return False
    return subtotal.has_summary_chance


def _is_rare(subtotal: Subtotal, count: int) -> bool:
    """Say whether one sum alone is too unlikely a coincidence in a list this long."""
    if count > _SHORT_LIST and len(subtotal.members) < count - 1:
        return False
    return subtotal.has_summary_chance and subtotal.rarity >= _RARITY_ALONE * count


def _cover_most(subtotals: Sequence[Subtotal], count: int) -> bool:
    """Say whether several exact sums take in most of a list, each row only once."""
    numbers = [line.number for s in subtotals for line in (s.line, *s.members)]
    is_apart = len(set(numbers)) == len(numbers)
    return len(subtotals) > 1 and is_apart and 2 * len(numbers) > count


def _sums(lines: Sequence[Line]) -> list[Subtotal]:
    """List the rows that add up their region, or else their neighbours."""
    by_region = {each.line.number: each for each in _sums_of_regions(lines)}
    others = [
        each for each in _sums_of_neighbours(lines) if each.line.number not in by_region
    ]
    return [*by_region.values(), *others]


def _exact(sums: Sequence[Subtotal]) -> list[Subtotal]:
    return [
        each
        for each in sums
        if each.is_exact and each.has_possible_chance and not each.is_one_of_a_series
    ]


def _sure(sums: Sequence[Subtotal], count: int) -> list[Subtotal]:
    """Pick the sums that have a second sign, in a list of `count` rows."""
    if standing_out := list(filter(_stands_out, sums)):
        return standing_out
    telling = [each for each in _exact(sums) if each.is_telling]
    if _cover_most(telling, count):
        return telling
    return [each for each in telling if _is_rare(each, count)]


def _doubtful(sums: Sequence[Subtotal], count: int) -> list[Subtotal]:
    """Pick the sums that are worth a question, though they have no second sign."""
    if count <= _SHORT_LIST:
        return _exact(sums)
    return [s for s in _exact(sums) if s.is_telling and s.has_summary_chance]


def _by_cost_alone(lines: Sequence[Line]) -> list[Line]:
    """Drop the value of rows with no chance. Such a subtotal may add risked values."""
    if not any(line.chance is None and line.value for line in lines):
        return []
    return [line if line.chance else line._replace(value=None) for line in lines]


def find_subtotals(lines: Sequence[Line]) -> tuple[list[Subtotal], list[Subtotal]]:
    """Return the rows that are subtotals, and those that only may be."""
    subtotals = _whole_division(lines) or _whole_division(_by_cost_alone(lines))
    if subtotals:
        return subtotals, []
    for _ in range(_MOST_LEVELS):  # A total over subtotals shows once they are gone.
        sums = _sums(lines)
        sure = {each.line.number: each for each in _sure(sums, len(lines))}
        if not sure:
            return subtotals, _doubtful(sums, len(lines))
        subtotals += sure.values()
        lines = [line for line in lines if line.number not in sure]
    return subtotals, []
