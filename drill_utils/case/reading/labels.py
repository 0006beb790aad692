"""Telling what one header, or one quantity's name, stands for, and its unit."""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from drill_utils.case.findings import fold
from drill_utils.case.qualifiers import unqualified
from drill_utils.case.schema import Column
from drill_utils.case.units.amounts import is_unit
from drill_utils.case.units.notation import (
    LONGEST,
    plain,
    split_brackets,
    without_qualifiers,
)
from drill_utils.case.units.physical import physical_unit
from drill_utils.case.vocabulary import LIKELY, WORDS, meanings, ranked_spellings

DISCOVERY, DEVELOPMENT, COMMERCIALITY = "discovery", "development", "commerciality"
"""The chance of commerciality (Pc) is that of discovery (Pg) times that of developing
the discovery (Pd)."""
KINDS_OF_CHANCE = (DEVELOPMENT, COMMERCIALITY, DISCOVERY)
_OF_CHANCES = meanings("chances")
_SYMBOLS = re.compile("[%％‰$＄€£¥￥°]")
_RATE = re.compile(r"(?:@|at)?\s*\d+(?:[.,]\d+)?\s*%|@\s*\d+")
_NPV_AT_A_RATE = re.compile(r"^(?:n?pv|va[n]|vp[nl]|净现值|чдд)(?:at)?\d{1,3}$")
_EMV_AT_A_RATE = re.compile(r"^emv\d{1,2}$")
_LEVELS, _FLUIDS = WORDS["levels"], WORDS["fluids"]
_MEANINGS = meanings("levels") | meanings("fluids")
_MEANINGS |= dict.fromkeys(WORDS["headers"]["volume"], "")
_VOLUME_WORD = re.compile("|".join(sorted(_MEANINGS, key=len, reverse=True)))
_SPELT_OUT = [word for word, key in _OF_CHANCES.items() if "short" not in key]
_CHANCE_WORD = re.compile("|".join(sorted(_SPELT_OUT, key=len, reverse=True)))
_LEVEL = "|".join(sorted(meanings("levels"), key=len, reverse=True))
_BESIDE_A_LEVEL = re.compile(
    f"({_LEVEL})?(?:case|estimate)?(.+?)(?:({_LEVEL})(?:case|estimate)?)?"
)
_COST, _OF, _WELL = ("|".join(words) for words in WORDS["well_cost"].values())
_COST_OF_A_WELL = re.compile(f"({_COST})({_OF})?({_WELL})|({_WELL})({_COST})")
_OPENING_WORDS = (*_MEANINGS, *WORDS["headers"]["adornment"], *meanings("well_cost"))
_RANK_OF_LEVEL = {"mean": 100, "p50": 200, "p90": 400, "p10": 400}
_ADORNED, _DOUBTFUL = 50, 300
_ADORNMENTS = re.compile(
    "^({0})+|({0})+$".format("|".join(WORDS["headers"]["adornment"]))
)
_PIVOT = re.compile(
    r"(?:sum|average) of |summe von |mittelwert von |s[ou]ma de |somme de |promedio de "
    r"|moyenne de |(?:求和|平均值)项[:：]",
    re.IGNORECASE,
)
"""What a pivot table puts before the header of the column that it sums."""
_PERCENTILE = re.compile(
    r"(?<![A-Za-z\d])(P[159]0|[123]U)(?![A-Za-z\d])", re.IGNORECASE
)
_Spellings = dict[str, tuple[str, int]]


class Label(NamedTuple):
    """What a header stands for."""

    name: str
    rank: int
    """0 for the column's own name, and more the less sure."""
    remarks: tuple[str, ...]
    """What stands beside the name: units, and whatever else may be one."""
    level: str = ""
    """For money or a chance that is one of a range: p90, p50, p10 or mean."""


def chance_words(text: str) -> set[str]:
    """Gather what the words of a chance mean. It is empty if any word is not known."""
    folded = fold(text.partition("=")[0])  # As in "Pc = Pg × Pd".
    if _OF_CHANCES.get(folded, "").startswith("short_"):
        return {"chance", _OF_CHANCES[folded].removeprefix("short_")}
    words = _CHANCE_WORD.findall(folded)
    return {_OF_CHANCES[word] for word in words if "".join(words) == folded}


def names_a_kind(text: str) -> bool:
    """Say whether a text is only a word such as Commercial, under a wider header."""
    return not chance_words(text).isdisjoint(KINDS_OF_CHANCE)


def _is_chance(stem: str, remarks: Sequence[str]) -> bool:
    """Say whether a header names one of the chances of a whole project."""
    if fold(stem) == "p" and remarks:
        return names_a_kind(stem + remarks[0]) or names_a_kind(remarks[0])
    words = chance_words(stem)
    return "chance" in words and (len(words) > 1 or any(map(names_a_kind, remarks)))


def kind_of_chance(header: str) -> str:
    """Say which chance a header names. One that does not say is of a discovery.

    >>> kind_of_chance("Chance of commercial discovery"), kind_of_chance("CoS")
    ('commerciality', 'discovery')
    """
    stem, remarks = split_brackets(header)
    # The words decide before an abbreviation, as in "Chance of discovery (Pd)".
    for text in (stem, *remarks, stem + "".join(remarks[:1])):
        for kind in KINDS_OF_CHANCE:
            if kind in chance_words(text):
                return kind
    return COMMERCIALITY if "overall" in chance_words(stem) else DISCOVERY


def volume_words(text: str) -> list[str] | None:
    """List the levels and fluids in a text that has only the words of a volume."""
    if _SYMBOLS.search(text):
        return None
    folded = fold(text)
    words = _VOLUME_WORD.findall(folded)
    if not words or "".join(words) != folded:
        return None
    return [_MEANINGS[word] for word in words if _MEANINGS[word]]


def units_in(header: str) -> tuple[str, ...]:
    """Find what may be a unit in a header whose other words are not known.

    >>> units_in("Value to us (US$m)"), units_in("Prize in NOK million"), units_in("G")
    (('US$m',), ('NOK million',), ())
    """
    outside, remarks = split_brackets(header)
    words = re.split(r"[\s/,，_]+", unqualified(outside))
    spans = ((at, at + count) for count in (3, 2, 1) for at in range(len(words)))
    runs = (" ".join(words[start:end]) for start, end in spans if end <= len(words))
    units = []
    for run in filter(is_unit, runs):
        # The words that a unit ignores, as in "values in $MM", are no part of it.
        is_all_unit = without_qualifiers(plain(run)) == plain(run).strip(" ,;:.-")
        if is_all_unit and not re.fullmatch(r"[A-Za-z]{1,2}|\d+", run):
            units.append(run)
    kept = [text for text in remarks if _is_remark(text) and volume_words(text) is None]
    if not units and outside.endswith(("%", "％")) and not _RATE.search(outside):
        units = ["%"]
    return (*units[:1], *kept)


def _splits(text: str) -> Iterator[tuple[str, str]]:
    """Yield each way to part a name from what follows it, the longest name first."""
    for cut in range(len(text), 0, -1):
        pair = text[cut - 1 : cut + 1]
        is_inside_word = (
            len(pair) == 2 and pair.isascii() and (pair.isalpha() or pair.isdigit())
        )
        is_inside_rate = pair[0].isdigit() and text[cut:].lstrip().startswith("%")
        if is_inside_word or is_inside_rate or not pair[0].isalnum():
            continue
        if not _SYMBOLS.search(text, 0, cut):
            yield text[:cut], text[cut:]


def _is_remark(text: str) -> bool:
    if re.fullmatch(r"(?i)(note\s*)?\d{1,2}", text):
        return False
    return bool(without_qualifiers(plain(text)).strip("-–—/"))


def _without_rate(folded: str) -> str:
    return _EMV_AT_A_RATE.sub("emv", _NPV_AT_A_RATE.sub("npv10", folded))


class Labels:
    """Reads labels as the names of some columns, or of some choices."""

    def __init__(self, known: _Spellings, columns: Sequence[Column] = ()) -> None:
        self.known = known
        self._columns = {column.name: column for column in columns}
        self.chosen: dict[str, str] = {}
        self._initials = {word[:2] for word in (*known, *_OPENING_WORDS)}
        self._read = lru_cache(maxsize=4096)(self._label_of_text)

    @classmethod
    def of(
        cls, columns: Sequence[Column], named: Mapping[str, str] | None = None
    ) -> "Labels":
        """Give the reader of these columns' headers, given those that are `named`."""
        return cls._shared(tuple(columns), tuple((named or {}).items()))

    @classmethod
    @lru_cache(maxsize=64)
    def _shared(
        cls, columns: tuple[Column, ...], named: tuple[tuple[str, str], ...]
    ) -> "Labels":
        """Keep each reader, as a list is read again at every answer and edit."""
        labels = cls(ranked_spellings(column.name for column in columns), columns)
        for name, said in named:
            for header in (said, *re.findall("{(.*?)}", said)):
                labels.chosen[fold(split_brackets(header)[0]) or header] = name
        return labels

    def __call__(self, cell: object) -> Label | None:
        """Say what a cell stands for, by the plan's [columns] or else by a guess."""
        if self.chosen and isinstance(cell, str):
            name = self.chosen.get(fold(split_brackets(cell)[0]))
            if name:
                return Label(name, 0, ())
        return self.guess(cell)

    def guess(self, cell: object) -> Label | None:
        """Say what a cell stands for by its words alone."""
        text = "" if cell is None else str(cell)
        return self._read(text) if len(text) <= 2 * LONGEST else None

    def _label_of_text(self, text: str) -> Label | None:
        of_a_pivot = _PIVOT.match(text)
        name = text[of_a_pivot.end() :] if of_a_pivot else text
        label = self._with_or_without_qualifiers(name)
        if label and of_a_pivot:
            return label._replace(rank=label.rank + _DOUBTFUL)
        return label

    def _with_or_without_qualifiers(self, text: str) -> Label | None:
        """Read "Net NPV" as NPV. What the qualifier means is settled later."""
        label = self._with_percentile_anywhere(text)
        if label and label.rank < _DOUBTFUL:
            return label
        bare = unqualified(text)
        other = self._with_percentile_anywhere(bare) if bare != text else None
        if other is None or not self._takes_qualifiers(other.name):
            return label or self._chance(text)
        other = other._replace(rank=other.rank + _ADORNED)
        return label if label and label.rank < other.rank else other

    def _takes_qualifiers(self, name: str) -> bool:
        column = self._columns.get(name)
        return column.is_amount if column else name == "npv"

    def _chance(self, text: str) -> Label | None:
        """Read Pc, or "Chance of development", as one of the chances of a project."""
        if "pos" not in self._columns:
            return None
        outside, remarks = split_brackets(text)
        if not _is_chance(outside.rstrip(" %％"), remarks):
            return None
        if outside.endswith(("%", "％")):
            remarks.append("%")
        return Label("pos", _ADORNED, tuple(filter(_is_remark, remarks)))

    def _with_percentile_anywhere(self, text: str) -> Label | None:
        """Read a label in which a percentile may stand anywhere: Oil MMbbl P90."""
        label = self._label(text)
        apart = _PERCENTILE.sub(r"(\1)", text)
        if label is None and apart != text:
            return self._label(apart)
        return label

    def _spelt(self, stem: str) -> tuple[str, int]:
        """Look up a stem as it is, less a word such as Estimated, or said twice."""
        folded = fold(stem)
        spellings = [(0, folded)]
        if self._columns:
            spellings.append((_ADORNED, _ADORNMENTS.sub("", folded)))
        for extra_rank, spelling in spellings:
            known = self.known.get(_without_rate(spelling))
            if known:
                return known[0], known[1] + extra_rank
        if "cost" in self._columns and _COST_OF_A_WELL.fullmatch(folded):
            return "cost", _ADORNED
        # In Chinese and in English, as in 净现值NPV.
        halves = re.fullmatch(r"([^a-z]+)([a-z]+)|([a-z]+)([^a-z]+)", folded)
        if halves:
            names = {self.known.get(h, ("", 0))[0] for h in halves.groups() if h}
            if len(names) == 1:
                return names.pop(), _ADORNED
        return "", 0

    def _without_echoes(
        self, name: str, rank: int, stem: str, remarks: list[str]
    ) -> tuple[str, int, list[str]]:
        """Drop a bracket that repeats the name, (Sw), or completes it: RF (oil)."""
        kept = []
        for remark in remarks:
            word = fold(remark)
            echo = self.known.get(word)
            if echo is None and word:
                echo = self.known.get(word + fold(stem))
            if echo is None:
                kept.append(remark)
            elif name.startswith("any_") and echo[0].endswith(name[len("any_") :]):
                name, rank = echo
            elif word.startswith("api") or not name.endswith(
                echo[0].removeprefix("any_")
            ):
                kept.append(remark)
        return name, rank, kept

    def _label(self, text: str) -> Label | None:
        outside, remarks = split_brackets(text)
        initials = (fold(outside)[:1], fold(outside)[:2], fold(text)[:2])
        if self._initials.isdisjoint(initials):
            return None  # Most cells that are tried are data.
        sign_first = re.match(f"({_SYMBOLS.pattern})(.+)", outside)
        if sign_first:
            outside, remarks = sign_first[2], [sign_first[1], *remarks]
        for stem, rest in _splits(outside):
            label = self._label_of_stem(stem, rest, remarks)
            if label:
                return label
        name, rank = self.known.get(fold(text), ("", 0))
        return Label(name, rank, ()) if name else None

    def _label_of_stem(self, stem: str, rest: str, remarks: list[str]) -> Label | None:
        """Read a name followed by nothing, a rate, a unit or a set-off remark."""
        tail = rest.strip(" \r\n\t/,，:：_-.#?？")
        rate = _RATE.match(tail)
        if rate:
            tail = tail[rate.end() :].strip(" ,")
        tail = tail.removeprefix("in ")
        has_unit = bool(tail) and is_unit(tail)
        is_doubtful = bool(tail) and not has_unit
        if is_doubtful and not re.match(r"\s*[/,，\r\n]", rest):
            return None
        label = self._named(stem, [tail, *remarks] if tail else remarks)
        if label is None:
            return None
        column = self._columns.get(label.name)
        if has_unit and column and column.holds in ("text", "choice", "flag"):
            return None
        if is_doubtful:
            return label._replace(rank=max(label.rank, _DOUBTFUL))
        if rate:
            return label._replace(rank=max(label.rank, LIKELY))
        return label

    def _named(self, stem: str, remarks: list[str]) -> Label | None:
        name, rank, remarks = self._without_echoes(*self._spelt(stem), stem, remarks)
        worded = {remark: volume_words(unqualified(remark)) for remark in remarks}
        said = [word for words in worded.values() for word in words or ()]
        others = tuple(r for r in remarks if worded[r] is None and _is_remark(r))
        if "volume_p50" in self._columns and (said or not name):
            words = volume_words(stem)
            if words is not None:
                return self._volume([*words, *said], others)
        if not name:
            name, rank, levels = self._beside_a_level(stem)
            said += levels
        if not name:
            return None
        if not self._has_levels(name):
            return Label(name, rank, tuple(filter(_is_remark, remarks)))
        level = next((word for word in said if word in _LEVELS), "")
        return Label(name, rank + _RANK_OF_LEVEL.get(level, 0), others, level)

    def _has_levels(self, name: str) -> bool:
        column = self._columns.get(name)
        return column is not None and bool(column.measure or column.holds == "chance")

    def _beside_a_level(self, stem: str) -> tuple[str, int, list[str]]:
        """Read a stem such as "High case NPV" as a name, its rank and its levels."""
        match = _BESIDE_A_LEVEL.fullmatch(fold(stem))
        if match:
            name, rank = self._spelt(match[2])
            levels = [_MEANINGS[word] for word in (match[1], match[3]) if word]
            if levels and self._has_levels(name):
                return name, rank, levels
        return "", 0, []

    def _volume(self, words: list[str], remarks: tuple[str, ...]) -> Label | None:
        fluids = {word for word in words if word in _FLUIDS}
        levels = [word for word in words if word in _LEVELS]
        units = filter(None, map(physical_unit, remarks))
        has_unit = any(unit.dimension in ("mass", "volume") for unit in units)
        if not (levels or has_unit):
            return None
        if fluids == {"oil", "condensate"}:
            fluids = {"oil"}
        if len(fluids) > 1 and "equivalent" not in fluids:
            if not any("boe" in remark.casefold() for remark in remarks):
                return None
            fluids.add("equivalent")
        fluid = "volume" if not fluids or "equivalent" in fluids else fluids.pop()
        # In "Low (P10)" the word decides: some count percentiles from the other end.
        level = levels[0] if levels else "mean"
        return Label(f"{fluid}_{level}", LIKELY, remarks)
