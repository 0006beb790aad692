"""Rows that state one prospect several times: as its cases, or as zones and a whole."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from math import isclose
from typing import NamedTuple

from drill_utils.case.findings import fold
from drill_utils.case.reading.summaries.figures import (
    Line,
    chance_of_any,
    is_same_chance,
)

_LEVELS = {
    word: level
    for level, words in enumerate(
        (
            "low min minimum p90 1u 1c 1p downside pessimistic 低 低值 保守",
            "best mid base ml mostlikely median mean p50 2u 2c 2p 中 中值 最佳 基准",
            "high max maximum p10 3u 3c 3p upside optimistic 高 高值 乐观",
        )
    )
    for word in words.split()
}
_CASE_WORD = re.compile(r"[\s_-]*(case|estimate|scenario|方案|情景|估计)\W*$", re.I)
_LAST_WORD = re.compile(r"(.*\w.*?)[\s_/:,(（\[–—-]+(most likely|[^\W_]+)\W*", re.I)
_CHINESE_LEVEL = re.compile("(.+?)(低值?|中值?|高值?|最佳|基准|保守|乐观)")
_WHOLE = re.compile(
    r"consolidat|combined|aggregate|composite|commingled|\ball (zones|targets|levels)"
    r"|合并|综合|叠合",
    re.IGNORECASE,
)
_LONGEST_NAME = 120
_MOST_ZONES = 8


class Cases(NamedTuple):
    """Rows that are the low, best and high cases of one prospect."""

    prospect: str
    lines: Sequence[Line]
    is_sure: bool


class Consolidation(NamedTuple):
    """A prospect's zones, and the row that states them as one."""

    whole: Line
    zones: Sequence[Line]


def _split_name(name: str) -> tuple[str, str]:
    """Split a name into its stem and its last word.

    >>> _split_name("Auk North (low case)")
    ('Auk North', 'low')
    """
    name = _CASE_WORD.sub("", name[:_LONGEST_NAME])
    match = _LAST_WORD.fullmatch(name) or _CHINESE_LEVEL.fullmatch(name)
    if match is None:
        return name, ""
    return match[1].strip(" _/:,(（[–—-"), fold(match[2])


def _is_one_well(lines: Sequence[Line]) -> bool:
    return len({(line.chance, line.cost) for line in lines}) == 1


def _runs_one_way(lines: Sequence[Line]) -> bool:
    steps = [(b.value or 0) - (a.value or 0) for a, b in pairwise(lines)]
    return all(step > 0 for step in steps) or all(step < 0 for step in steps)


def _named_cases(lines: Sequence[Line]) -> Iterator[Cases]:
    by_stem: dict[str, list[tuple[int, Line]]] = defaultdict(list)
    for line in lines:
        stem, word = _split_name(line.name)
        if word in _LEVELS:
            by_stem[stem].append((_LEVELS[word], line))
    for stem, levelled in by_stem.items():
        levels = {level for level, _ in levelled}
        rows = [line for _, line in levelled]
        # A basin has highs and lows too, so two such names need the same chance.
        is_alike = len({line.chance for line in rows}) == 1
        if len(levels) == 3 or (len(levels) == 2 and is_alike):
            yield Cases(stem, rows, is_sure=True)


def _numbered_cases(lines: Sequence[Line]) -> Iterator[Cases]:
    """Find cases in any language: three rows alike but for last word and value."""
    found = defaultdict(list)
    for stem, run in groupby(lines, key=lambda line: _split_name(line.name)[0]):
        rows = list(run)
        words = tuple(_split_name(line.name)[1] for line in rows)
        if len(rows) != 3 or not _is_one_well(rows) or not _runs_one_way(rows):
            continue
        is_worded = all(word.isalpha() and len(word.encode()) > 2 for word in words)
        if is_worded or words == ("", "", ""):
            found[words].append((stem, rows))
    for words, prospects in found.items():
        for stem, rows in prospects:
            yield Cases(stem, rows, is_sure=len(prospects) > 1 or not any(words))


def find_cases(lines: Sequence[Line]) -> list[Cases]:
    """Find the prospects that have a row for each case, and no rule that ties these."""
    free = [line for line in lines if line.name and not line.groups]
    found = list(_named_cases(free))
    taken = {line.number for cases in found for line in cases.lines}
    return found + list(_numbered_cases([f for f in free if f.number not in taken]))


def _first_word(name: str) -> str:
    if name[:1].isascii() or " " in name:
        return fold(re.split(r"[\s_:,(\[–—-]", name, maxsplit=1)[0])
    return name[:2]  # Chinese has no spaces.


def _signs_of_a_whole(whole: Line, zones: Sequence[Line]) -> int:
    """Count which of its chance, cost and risked value are those of all the zones."""
    chances = [zone.chance or 0 for zone in zones]
    if whole.chance is None or not all(chances) or whole.chance <= max(chances):
        return 0
    risked = sum((zone.chance or 0) * (zone.value or 0) for zone in zones)
    costs = [zone.cost for zone in zones]
    is_any = is_same_chance(whole.chance, chance_of_any(zones))
    is_risked_sum = risked > 0 and isclose(
        whole.chance * (whole.value or 0), risked, rel_tol=0.03
    )
    is_cost_sum = isclose(whole.cost, sum(costs), rel_tol=0.005) or not any(costs)
    is_one_cost = is_any and is_risked_sum and set(costs) == {whole.cost}
    return is_any + is_risked_sum + (is_cost_sum or is_one_cost)


def _named_whole(run: Sequence[Line]) -> Iterator[Consolidation]:
    for whole in run:
        word = _WHOLE.search(whole.name[:_LONGEST_NAME])
        stem = fold(whole.name[: word.start()]) if word else ""
        if not stem:
            continue
        at = run.index(whole)
        near = run[max(at - _MOST_ZONES, 0) : at + _MOST_ZONES + 1]
        zones = [
            line
            for line in near
            if fold(line.name).startswith(stem) and not _WHOLE.search(line.name)
        ]
        if len(zones) > 1:
            yield Consolidation(whole, zones)


def _is_serial(name: str) -> bool:
    """Say whether a name only counts, as in Prospect 7 or Lead C."""
    word = _split_name(name)[1]
    return re.fullmatch(r"[a-z]?\d*", word) is not None and bool(word)


def find_consolidations(lines: Sequence[Line]) -> Iterator[Consolidation]:
    """Find the rows that restate their neighbours of the same name as one prospect."""
    free = (line for line in lines if line.name and "one_of" not in line.groups)
    for _, group in groupby(free, key=lambda line: _first_word(line.name)):
        run = list(group)
        named = list(_named_whole(run))
        yield from named
        if named or not 2 < len(run) <= _MOST_ZONES + 1:
            continue
        for whole, zones in ((run[-1], run[:-1]), (run[0], run[1:])):
            if _signs_of_a_whole(whole, zones) >= 2 and not _is_serial(whole.name):
                yield Consolidation(whole, zones)
                break
