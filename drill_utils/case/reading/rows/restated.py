"""Finding prospects that have several rows: their cases, zones or alternatives."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from math import isclose
from typing import NamedTuple

from drill_utils.case.findings import fold
from drill_utils.case.reading.rows.lines import Line, chance_of_any, is_same_chance
from drill_utils.case.vocabulary import WORDS, pattern_of, says

_LEVELS = {word: at for at in ("low", "best", "high") for word in WORDS["rows"][at]}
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
_WHOLE = re.compile(
    r"([ck]onsolid|[ck]ombin(ed|ad|é|iert|ert)|aggregat|commingl)[a-zé]*"
    r"|\ball (zones|targets|levels)|合并|综合|叠合",
    re.IGNORECASE,
)
_SERIAL = re.compile(r".*(\d|\b[A-Za-z])\W*")
"""A name that ends in a count, as Prospect 7 and Lead C do."""
_MOST_ZONES = 8
_SET_OFF = re.compile(r"\s*[(\[（:]|\s[-–—/]\s|,\s")
_ByWord = Mapping[str, Sequence[Line]]
"""The rows whose names have each word."""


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
        word.isalpha() and len(word.encode()) > 2 and not says(word, "rows.place")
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


class Consolidation(NamedTuple):
    """A prospect's zones, and the row that states them as one."""

    whole: Line
    zones: Sequence[Line]


def _words(name: str) -> list[str]:
    """List the words of a name. Chinese has no spaces, so its start stands for one."""
    name = name[:_LONGEST_NAME].casefold()
    if "\u4e00" <= name[:1] <= "\u9fff":
        return [name[:2]]
    return list(dict.fromkeys(re.findall(r"\d[\d/-]*\d|[^\W_]+", name)))


def _signs_of_a_whole(whole: Line, zones: Sequence[Line]) -> int:
    """Count which of its chance, cost and risked value are those of all the zones."""
    chances = [zone.chance or 0 for zone in zones]
    if whole.chance is None or not all(chances) or whole.chance <= max(chances):
        return 0
    risked = sum((zone.chance or 0) * (zone.value or 0) for zone in zones)
    whole_risked = whole.chance * (whole.value or 0)
    costs = [zone.cost for zone in zones]
    is_any = is_same_chance(whole.chance, chance_of_any(zones))
    is_risked_sum = risked > 0 and isclose(whole_risked, risked, rel_tol=0.03)
    is_cost_sum = isclose(whole.cost, sum(costs), rel_tol=0.005) or not any(costs)
    is_one_cost = is_any and is_risked_sum and set(costs) == {whole.cost}
    return is_any + is_risked_sum + (is_cost_sum or is_one_cost)


def _zones_of(position: int, lines: Sequence[Line], with_word: _ByWord) -> list[Line]:
    """Find the zones of a row that calls itself consolidated."""
    stem = _words(_WHOLE.sub(" ", lines[position].name).strip())
    if stem:
        namesakes = min((with_word.get(word, ()) for word in stem), key=len)
        if len(namesakes) > _MOST_ZONES + 1:
            return []
        return [line for line in namesakes if set(stem) <= set(_words(line.name))]
    # With no name of its own, it belongs to the namesakes just above it.
    zones: list[Line] = []
    for line in reversed(lines[max(position - _MOST_ZONES, 0) : position]):
        if zones and _words(line.name)[:1] != _words(zones[0].name)[:1]:
            break
        zones.insert(0, line)
    return zones


def _by_name(lines: Sequence[Line], with_word: _ByWord) -> Iterator[Consolidation]:
    for position, whole in enumerate(lines):
        if not _WHOLE.search(whole.name[:_LONGEST_NAME]):
            continue
        zones = _zones_of(position, lines, with_word)
        zones = [zone for zone in zones if not _WHOLE.search(zone.name[:_LONGEST_NAME])]
        least = min((zone.chance or 0 for zone in zones), default=0)
        if len(zones) > 1 and (whole.chance is None or whole.chance >= least):
            yield Consolidation(whole, zones)


def _by_numbers(lines: Sequence[Line], with_word: _ByWord) -> Iterator[Consolidation]:
    position = {line.number: at for at, line in enumerate(lines)}
    for word, namesakes in with_word.items():
        if len(word) < 2 or not 2 < len(namesakes) <= _MOST_ZONES + 1:
            continue
        whole = max(namesakes, key=lambda line: line.chance or 0)
        zones = [line for line in namesakes if line is not whole]
        span = position[namesakes[-1].number] - position[namesakes[0].number]
        signs_needed = 2 if span == len(zones) else 3
        is_serial = all(_SERIAL.fullmatch(line.name) for line in namesakes)
        if _signs_of_a_whole(whole, zones) >= signs_needed and not is_serial:
            yield Consolidation(whole, zones)


def find_consolidations(lines: Sequence[Line]) -> Iterator[Consolidation]:
    """Find the rows that restate their namesakes as one prospect."""
    lines = [line for line in lines if line.name and "one_of" not in line.groups]
    with_word = defaultdict(list)
    for line in lines:
        for word in _words(line.name):
            with_word[word].append(line)
    taken: set[int] = set()
    for found in (*_by_name(lines, with_word), *_by_numbers(lines, with_word)):
        numbers = {line.number for line in (found.whole, *found.zones)}
        if taken.isdisjoint(numbers):
            taken |= numbers
            yield found


def _prospect_and_variant(name: str) -> tuple[str, str]:
    """Split a name where brackets, a dash or a word such as Option set off its end.

    >>> _prospect_and_variant("Auk (gas case)"), _prospect_and_variant("Auk option 2")
    (('Auk', ' (gas case)'), ('Auk', 'option 2'))
    """
    name = name[:_LONGEST_NAME]
    start = _SET_OFF.search(name) or pattern_of("rows.alternative").search(name, 1)
    cut = start.start() if start else len(name)
    return name[:cut].strip(" _-"), name[cut:]


def find_alternatives(lines: Sequence[Line]) -> Iterator[tuple[str, list[Line]]]:
    """Find the untied rows that look like several ways to drill one prospect."""
    by_prospect = defaultdict(list)
    for line in lines:
        prospect, variant = _prospect_and_variant(line.name)
        if prospect and not line.groups and not says(variant, "rows.place"):
            by_prospect[prospect].append((variant, line))
    for prospect, found in by_prospect.items():
        variants, rows = zip(*found, strict=True)
        if not 1 < len(set(variants)) <= _MOST_ZONES:
            continue
        is_alike = _have_one_chance(rows) or len({line.cost for line in rows}) == 1
        has_words = any(re.search(r"[^\W\d]{2}", each) for each in variants)
        if says(" ".join(variants), "rows.alternative") or (is_alike and has_words):
            yield prospect, list(rows)
