"""Finding prospects that have a row for each of their low, best and high cases."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from drill_utils.case.findings import fold
from drill_utils.case.reading.summaries.figures import Line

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
_PLACES = re.compile("upper|lower|deep|shallow|north|south|east|west|[上下东西南北]")
_CASE_WORD = re.compile(
    r"[\s_-]+(case|estimate|scenario)\b|方案|情景|估计", re.IGNORECASE
)
_LAST_WORD = re.compile(
    r"(.*\w.*?)[\s_/:,(（\[–—-]+(most likely|[^\W_]+)\W*", re.IGNORECASE
)
_FIRST_WORD = re.compile(r"\W*([^\W_]+)[\s_/:,)）\]–—-]+(.+)")
_CHINESE_LEVEL = re.compile("(.+?)(低值?|中值?|高值?|最佳|基准|保守|乐观)")
_LONGEST_NAME = 120
_LEAST_SPREAD = 1.5


class Cases(NamedTuple):
    """Rows that are the low, best and high cases of one prospect."""

    prospect: str
    lines: Sequence[Line]
    is_sure: bool


def _split_name(name: str) -> tuple[str, str]:
    """Split a name into its stem and the word that may name a case.

    >>> _split_name("Auk North (low case)"), _split_name("P10 Auk")
    (('Auk North', 'low'), ('Auk', 'p10'))
    """
    name = _CASE_WORD.sub("", name[:_LONGEST_NAME])
    stem, word = name, ""
    if last := _LAST_WORD.fullmatch(name) or _CHINESE_LEVEL.fullmatch(name):
        stem, word = last[1].strip(" _/:,(（[–—-"), fold(last[2])
    first = _FIRST_WORD.fullmatch(name)
    if first and word not in _LEVELS and fold(first[1]) in _LEVELS:
        return first[2], fold(first[1])
    return stem, word


def _have_one_chance(lines: Sequence[Line]) -> bool:
    return len({line.chance for line in lines}) == 1


def _is_a_range(lines: Sequence[Line]) -> bool:
    """Say whether three rows have one chance, and values that spread out in order."""
    if len(lines) != 3 or not _have_one_chance(lines):
        return False
    values = [line.value or 0 for line in lines]
    steps = [later - earlier for earlier, later in pairwise(values)]
    is_in_order = all(step > 0 for step in steps) or all(step < 0 for step in steps)
    return is_in_order and max(values) >= _LEAST_SPREAD * min(values)


def _by_stem(lines: Sequence[Line]) -> dict[str, list[tuple[str, Line]]]:
    stems, name = defaultdict(list), ""
    for line in lines:
        name = line.name or name  # A name is often typed on its first row only.
        stem, word = _split_name(name)
        stems[stem].append((word, line))
    return stems


def _named_cases(stem: str, worded: Sequence[tuple[str, Line]]) -> Iterator[Cases]:
    levels = {_LEVELS[word] for word, _ in worded if word in _LEVELS}
    rows = [line for word, line in worded if word in _LEVELS]
    # A basin has highs and lows too, so two such names need the same chance.
    if len(levels) == 3 or (len(levels) == 2 and _have_one_chance(rows)):
        yield Cases(stem, rows, is_sure=True)


def _may_name_cases(words: Sequence[str]) -> bool:
    """Say whether these are whole words, and not letters, numbers or places."""
    return all(
        word.isalpha() and len(word.encode()) > 2 and not _PLACES.search(word)
        for word in words
    )


def find_cases(lines: Sequence[Line]) -> list[Cases]:
    """Find the prospects that have a row for each case, unless a rule ties these rows.

    Unknown words count as cases if the same three end the names of several prospects,
    each with one chance and a range of values.
    """
    found, by_words = [], defaultdict(list)
    for stem, worded in _by_stem([line for line in lines if not line.groups]).items():
        named = list(_named_cases(stem, worded))
        words, rows = zip(*worded, strict=True)
        if named or not _is_a_range(rows):
            found += named
        elif len(set(words)) == 1:  # One name, with the case in another column.
            found.append(Cases(rows[0].name, rows, is_sure=True))
        elif _may_name_cases(words):
            by_words[words].append((stem, rows))
    for prospects in by_words.values():
        for stem, rows in prospects:
            if len(prospects) > 1 or len({line.cost for line in rows}) == 1:
                found.append(Cases(stem, rows, is_sure=len(prospects) > 1))
    return found
