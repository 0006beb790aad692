"""Finding a prospect that is listed both by its zones and as a whole."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from math import isclose
from typing import NamedTuple

from drill_utils.case.reading.summaries.figures import (
    Line,
    chance_of_any,
    is_same_chance,
)

_WHOLE = re.compile(
    r"([ck]onsolid|[ck]ombin(ed|ad|é|iert|ert)|aggregat|commingl)[a-zé]*"
    r"|\ball (zones|targets|levels)|合并|综合|叠合",
    re.IGNORECASE,
)
_SERIAL = re.compile(r".*(\d|\b[A-Za-z])\W*")
"""A name that ends in a count, as Prospect 7 and Lead C do."""
_LONGEST_NAME = 120
_MOST_ZONES = 8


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


def _zones_of(
    position: int, lines: Sequence[Line], with_word: Mapping[str, Sequence[Line]]
) -> list[Line]:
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


def _by_name(
    lines: Sequence[Line], with_word: Mapping[str, Sequence[Line]]
) -> Iterator[Consolidation]:
    for position, whole in enumerate(lines):
        if not _WHOLE.search(whole.name[:_LONGEST_NAME]):
            continue
        zones = _zones_of(position, lines, with_word)
        zones = [zone for zone in zones if not _WHOLE.search(zone.name[:_LONGEST_NAME])]
        least = min((zone.chance or 0 for zone in zones), default=0)
        if len(zones) > 1 and (whole.chance is None or whole.chance >= least):
            yield Consolidation(whole, zones)


def _by_numbers(
    lines: Sequence[Line], with_word: Mapping[str, Sequence[Line]]
) -> Iterator[Consolidation]:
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
