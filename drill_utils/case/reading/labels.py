"""Telling what one header, or one quantity's name, stands for, and its unit."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from drill_utils.case.findings import fold
from drill_utils.case.qualifiers.chances import is_chance
from drill_utils.case.qualifiers.words import unqualified
from drill_utils.case.schema import Column
from drill_utils.case.units.money import money_unit
from drill_utils.case.units.notation import (
    LONGEST,
    SUPERSCRIPTS,
    plain,
    without_qualifiers,
)
from drill_utils.case.units.physical import physical_unit
from drill_utils.case.vocabulary import (
    ADORNMENTS,
    FLUID_WORDS,
    INDUSTRY,
    LEVELS,
    VOLUME_WORDS,
    ranked_spellings,
)

_BRACKETED = re.compile(r"[(\[【（［]([^()\[\]【】（）［］]*)[)\]】）］]")
_FOOTNOTE = re.compile(
    rf"(?<!10)(?<![m{SUPERSCRIPTS}])(?<!ft)(?<!mi)[{SUPERSCRIPTS}]+"
    r"|[①-⑳†‡]|\*+(?![\d*]|\s*10)"
)
_SYMBOLS = re.compile("[%％‰$＄€£¥￥°]")
_RATE = re.compile(r"(?:@|at)?\s*\d+(?:[.,]\d+)?\s*%|@\s*\d+")
_NPV_AT_A_RATE = re.compile(r"^(?:n?pv|va[n]|vp[nl]|净现值|чдд)(?:at)?\d{1,3}$")
_EMV_AT_A_RATE = re.compile(r"^emv\d{1,2}$")
_MEANINGS = {
    word: key
    for key, words in (LEVELS | FLUID_WORDS | {"": VOLUME_WORDS}).items()
    for word in words.split()
}
_VOLUME_WORD = re.compile("|".join(sorted(_MEANINGS, key=len, reverse=True)))
_LEVEL = "|".join(sorted(" ".join(LEVELS.values()).split(), key=len, reverse=True))
_BESIDE_A_LEVEL = re.compile(
    f"({_LEVEL})?(?:case|estimate)?(.+?)(?:({_LEVEL})(?:case|estimate)?)?"
)
_RANK_OF_LEVEL = {"mean": 100, "p50": 200, "p90": 400, "p10": 400}
_ADORNED, _DOUBTFUL = 50, 300
_ADORNMENTS = re.compile("^({0})+|({0})+$".format("|".join(ADORNMENTS.split())))
_PIVOT = re.compile(
    r"(?:sum|average) of |summe von |mittelwert von |s[ou]ma de |somme de |promedio de "
    r"|moyenne de |(?:求和|平均值)项[:：]",
    re.IGNORECASE,
)
"""What a pivot table puts before the header of the column that it sums."""
_PERCENTILE = re.compile(
    r"(?<![A-Za-z\d])(P[159]0|[123]U)(?![A-Za-z\d])", re.IGNORECASE
)


class Label(NamedTuple):
    """What a header stands for."""

    name: str
    rank: int
    """0 for the column's own name, and more the less sure."""
    remarks: tuple[str, ...]
    """What stands beside the name: units, and whatever else may be one."""
    level: str = ""
    """For money or a chance that is one of a range: p90, p50, p10 or mean."""


def is_unit(text: str) -> bool:
    """Say whether a text is a known unit of anything."""
    return physical_unit(text) is not None or money_unit(text) is not None


def split_brackets(text: str) -> tuple[str, list[str]]:
    """Part a text into what stands outside its brackets, and each remark inside.

    >>> split_brackets("NPV¹ (10%) [$MM, real]"), split_brackets("成本（万元）")
    (('NPV', ['10%', '$MM', 'real']), ('成本', ['万元']))
    """
    text = _FOOTNOTE.sub("", text[: 4 * LONGEST].replace("_x000D_", "\n"))
    inside: list[str] = []
    while found := _BRACKETED.findall(text):
        inside += found
        text = _BRACKETED.sub(" ", text)
    parts = [part for each in inside for part in re.split(r",\s|[;，；]", each)]
    return text.strip(), [" ".join(part.split()) for part in parts if part.strip()]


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
    runs = [
        " ".join(words[start : start + length])
        for length in (3, 2, 1)
        for start in range(len(words) - length + 1)
    ]
    # The words that a unit ignores, as in "values in $MM", are no part of it.
    units = [
        run
        for run in runs
        if is_unit(run)
        and without_qualifiers(plain(run)) == plain(run).strip(" ,;:.-")
        and not re.fullmatch(r"[A-Za-z]{1,2}|\d+", run)
    ]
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

    def __init__(
        self, known: dict[str, tuple[str, int]], columns: Sequence[Column] = ()
    ) -> None:
        self.known = known
        self._columns = {column.name: column for column in columns}
        self._chosen = {
            fold(split_brackets(column.header)[0]): column.name
            for column in columns
            if fold(split_brackets(column.header)[0])
        }
        words = (*known, *_MEANINGS, *ADORNMENTS.split())
        self._initials = {word[:2] for word in words}
        self._read: dict[str, Label | None] = {}

    @classmethod
    def of(cls, columns: Sequence[Column]) -> "Labels":
        """Make the reader of these columns' headers."""
        return cls(ranked_spellings(column.name for column in columns), columns)

    def __call__(self, cell: object) -> Label | None:
        """Say what a cell stands for, by the plan's [columns] or else by a guess."""
        if self._chosen and isinstance(cell, str):
            name = self._chosen.get(fold(split_brackets(cell)[0]))
            if name:
                return Label(name, 0, ())
        return self.guess(cell)

    def guess(self, cell: object) -> Label | None:
        """Say what a cell stands for by its words alone."""
        text = "" if cell is None else str(cell)
        if len(text) > 2 * LONGEST:
            return None
        if text not in self._read:
            of_a_pivot = _PIVOT.match(text)
            name = text[of_a_pivot.end() :] if of_a_pivot else text
            label = self._with_or_without_qualifiers(name)
            if label and of_a_pivot:
                label = label._replace(rank=label.rank + _DOUBTFUL)
            self._read[text] = label
        return self._read[text]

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
        if not is_chance(outside.rstrip(" %％"), remarks):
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
        # In Chinese and in English, as in 净现值NPV.
        halves = re.fullmatch(r"([^a-z]+)([a-z]+)|([a-z]+)([^a-z]+)", folded)
        if halves:
            names = {self._name_of(half) for half in halves.groups() if half}
            if len(names) == 1:
                return names.pop(), _ADORNED
        return "", 0

    def _name_of(self, spelling: str) -> str:
        return self.known.get(spelling, ("", 0))[0]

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
            return label._replace(rank=max(label.rank, INDUSTRY))
        return label

    def _named(self, stem: str, remarks: list[str]) -> Label | None:
        name, rank, remarks = self._without_echoes(*self._spelt(stem), stem, remarks)
        worded = {remark: volume_words(unqualified(remark)) for remark in remarks}
        said = [word for words in worded.values() for word in words or ()]
        others = tuple(
            remark
            for remark in remarks
            if worded[remark] is None and _is_remark(remark)
        )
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
        level = next((word for word in said if word in LEVELS), "")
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
        fluids = {word for word in words if word in FLUID_WORDS}
        levels = [word for word in words if word in LEVELS]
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
        return Label(f"{fluid}_{level}", INDUSTRY, remarks)
