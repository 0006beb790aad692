"""Telling what one header, or one quantity's name, stands for, and what it says of its unit."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from drill_utils.case.findings import fold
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
    rf"(?<!10)(?<![m{SUPERSCRIPTS}])(?<!ft)(?<!mi)[{SUPERSCRIPTS}]+|[①-⑳†‡]|\*+(?![\d*]|\s*10)"
)
_SYMBOLS = re.compile("[%％‰$＄€£¥￥°]")
_RATE = re.compile(r"(?:@|at)?\s*\d+(?:\.\d+)?\s*%|@\s*\d+")
_NPV_AT_A_RATE = re.compile(r"npv(?:at)?\d{1,3}$")
_PER_SOMETHING = re.compile(
    r"(?:/|\bper )\s*(?:m*(?:bbl|boe|s?cf|stb|btu)|t|tonne|s?m3|day|d|m|ft|吨|桶|方|米)\b"
)
NOT_A_SUCCESS = re.compile(
    r"(?<!un)(?<!un-)risked|in[- ]?place|\b(?:sto?oiip|[og]iip|o[og]ip)\b|风险后|地质(?:储|资源)量"
)
_MEANINGS = {
    word: key
    for key, words in (LEVELS | FLUID_WORDS | {"": VOLUME_WORDS}).items()
    for word in words.split()
}
_VOLUME_WORD = re.compile("|".join(sorted(_MEANINGS, key=len, reverse=True)))
_LEVEL = "|".join(sorted(" ".join(LEVELS.values()).split(), key=len, reverse=True))
_BESIDE_A_LEVEL = re.compile(
    f"({_LEVEL})?(?:case|estimate)?(.+?)({_LEVEL})?(?:case|estimate)?"
)
_RANK_OF_LEVEL = {"mean": 100, "p50": 200}
_ADORNED, _DOUBTFUL = 50, 300
_ADORNMENTS = re.compile("^({0})+|({0})+$".format("|".join(ADORNMENTS.split())))
_PERCENTILE = re.compile(
    r"(?<![A-Za-z\d])(P[159]0|[123]U)(?![A-Za-z\d])", re.IGNORECASE
)


class Label(NamedTuple):
    name: str
    rank: int
    """0 for the column's own name, and more the less sure."""
    remarks: tuple[str, ...]
    """What stands beside the name: units, and whatever else may be one."""


def is_unit(text: str) -> bool:
    return physical_unit(text) is not None or money_unit(text) is not None


def split_brackets(text: str) -> tuple[str, list[str]]:
    """
    >>> split_brackets("NPV¹ (10%) [$MM, real]"), split_brackets("成本（万元）")
    (('NPV', ['10%', '$MM', 'real']), ('成本', ['万元']))
    """
    text = _FOOTNOTE.sub("", text[: 4 * LONGEST].replace("_x000D_", "\n"))
    inside: list[str] = []
    while found := _BRACKETED.findall(text):
        inside += found
        text = _BRACKETED.sub(" ", text)
    parts = (
        " ".join(part.split())
        for each in inside
        for part in re.split(r",\s|[;，；]", each)
    )
    return text.strip(), [part for part in parts if part]


def volume_words(text: str) -> list[str] | None:
    """The levels and fluids that a text names, if it holds nothing but the words of a volume."""
    folded = "" if _SYMBOLS.search(text) else fold(text)
    words = _VOLUME_WORD.findall(folded)
    return (
        [_MEANINGS[word] for word in words if _MEANINGS[word]]
        if words and "".join(words) == folded
        else None
    )


def _splits(text: str) -> Iterator[tuple[str, str]]:
    """Each way to part a name from what follows it, the longest name first."""
    for cut in range(len(text), 0, -1):
        pair = text[cut - 1 : cut + 1]
        is_inside_word = (
            len(pair) == 2 and pair.isascii() and (pair.isalpha() or pair.isdigit())
        )
        if (
            not is_inside_word
            and pair[0].isalnum()
            and not _SYMBOLS.search(text, 0, cut)
        ):
            yield text[:cut], text[cut:]


def _is_remark(text: str) -> bool:
    return bool(without_qualifiers(plain(text)).strip("-–—/")) and not re.fullmatch(
        r"(?i)(note\s*)?\d", text
    )


class Labels:
    """Reads labels as the names of some columns, or of some choices."""

    def __init__(
        self, known: dict[str, tuple[str, int]], columns: Sequence[Column] = ()
    ) -> None:
        self.known = known
        self._columns = {column.name: column for column in columns}
        self._initials = {
            word[:2] for word in (*known, *_MEANINGS, *ADORNMENTS.split())
        }
        self._read: dict[str, Label | None] = {}

    @classmethod
    def of(cls, columns: Sequence[Column]) -> "Labels":
        return cls(ranked_spellings(column.name for column in columns), columns)

    def __call__(self, cell: object) -> Label | None:
        text = "" if cell is None else str(cell)
        if text not in self._read:
            self._read[text] = (
                self._either_way(text) if len(text) <= 2 * LONGEST else None
            )
        return self._read[text]

    def _either_way(self, text: str) -> Label | None:
        """A percentile may stand anywhere, as in Oil MMbbl P90."""
        apart = _PERCENTILE.sub(r"(\1)", text)
        return self._label(text) or (self._label(apart) if apart != text else None)

    def _spelt(self, stem: str) -> tuple[str, int]:
        """The name that a stem stands for: as it is, less a word such as Unrisked, or said twice (净现值NPV)."""
        folded = fold(stem)
        for rank, spelling in (
            (0, folded),
            (_ADORNED, _ADORNMENTS.sub("", folded) if self._columns else ""),
        ):
            if known := self.known.get(_NPV_AT_A_RATE.sub("npv10", spelling)):
                return known[0], known[1] + rank
        halves = re.fullmatch(r"([^a-z]+)([a-z]+)|([a-z]+)([^a-z]+)", folded)
        names = (
            {self.known.get(half, ("", 0))[0] for half in halves.groups() if half}
            if halves
            else set()
        )
        return (names.pop(), _ADORNED) if len(names) == 1 else ("", 0)

    def _without_echoes(
        self, name: str, rank: int, stem: str, remarks: list[str]
    ) -> tuple[str, int, list[str]]:
        """A bracket may repeat the name, as in Water saturation (Sw), or complete it: Recovery factor (oil)."""
        kept = []
        for remark in remarks:
            word = fold(remark)
            echo = (
                self.known.get(word)
                or (self.known.get(word + fold(stem)) if word else None)
                or ("", 0)
            )
            if name.startswith("any_") and echo[0].endswith(name.removeprefix("any_")):
                name, rank = echo
            elif (
                word.startswith("api")
                or not echo[0]
                or not name.endswith(echo[0].removeprefix("any_"))
            ):
                kept.append(remark)
        return name, rank, kept

    def _label(self, text: str) -> Label | None:
        outside, remarks = split_brackets(text)
        if not self._initials.intersection(
            [fold(outside)[:1], fold(outside)[:2], fold(text)[:2]]
        ):
            return None  # Most cells that are tried are data.
        if match := re.match(f"({_SYMBOLS.pattern})(.+)", outside):
            outside, remarks = match[2], [match[1], *remarks]
        for stem, rest in _splits(outside):
            tail = rest.strip(" \r\n\t/,，:：_-.#?？")
            rate = _RATE.match(tail)
            tail = tail[rate.end() :].strip(" ,") if rate else tail
            tail = tail.removeprefix("in ")
            is_sure = not tail or is_unit(tail)
            if not is_sure and not re.match(r"\s*[/,，\r\n]", rest):
                continue
            label = self._named(stem, [tail, *remarks] if tail else remarks)
            column = self._columns.get(label.name) if label else None
            if label and not (
                tail
                and is_sure
                and column
                and column.holds in ("text", "choice", "flag")
            ):
                if (
                    column
                    and self._is_measured(column)
                    and self._is_another_measure(text)
                ):
                    return None
                rank = label.rank if is_sure else _DOUBTFUL
                return label._replace(rank=max(rank, INDUSTRY) if rate else rank)
        name, rank = self.known.get(fold(text), ("", 0))
        return Label(name, rank, ()) if name else None

    @staticmethod
    def _is_measured(column: Column) -> bool:
        return bool(column.measure) or column.name.startswith(
            ("volume_", "oil_", "gas_")
        )

    @staticmethod
    def _is_another_measure(text: str) -> bool:
        return bool(
            NOT_A_SUCCESS.search(plain(text))
            or _PER_SOMETHING.search(re.sub(r"/(?=[吨方桶t]$)", " ", plain(text)))
        )

    def _named(self, stem: str, remarks: list[str]) -> Label | None:
        name, rank, remarks = self._without_echoes(*self._spelt(stem), stem, remarks)
        worded = {remark: volume_words(remark) for remark in remarks}
        said = [word for words in worded.values() for word in words or ()]
        others = tuple(
            remark
            for remark in remarks
            if worded[remark] is None and _is_remark(remark)
        )
        if (
            "volume_p50" in self._columns
            and (words := volume_words(stem)) is not None
            and (said or not name)
        ):
            return self._volume([*words, *said], others)
        if (
            not name
            and self._columns
            and (match := _BESIDE_A_LEVEL.fullmatch(fold(stem)))
        ):
            name, rank = self.known.get(_NPV_AT_A_RATE.sub("npv10", match[2]), ("", 0))
            said += [_MEANINGS[word] for word in (match[1], match[3]) if word]
            if not (
                name
                and said
                and (
                    self._columns[name].measure or self._columns[name].holds == "chance"
                )
            ):
                return None
        column = self._columns.get(name)
        if column and (column.measure or column.holds == "chance"):
            # Of a low, a best and a high figure, only the best can stand for the column.
            if level := next((word for word in said if word in LEVELS), None):
                return (
                    Label(name, rank + _RANK_OF_LEVEL[level], others)
                    if level in _RANK_OF_LEVEL
                    else None
                )
            return Label(name, rank, others)
        return Label(name, rank, tuple(filter(_is_remark, remarks))) if name else None

    def _volume(self, words: list[str], remarks: tuple[str, ...]) -> Label | None:
        fluids = {word for word in words if word in FLUID_WORDS}
        levels = [word for word in words if word in LEVELS]
        has_unit = any(
            (unit := physical_unit(text)) and unit.dimension in ("mass", "volume")
            for text in remarks
        )
        if len(fluids) > 1 or not (levels or has_unit):
            return None
        # In "Low (P10)" the word decides: some count percentiles from the other end.
        return Label(
            f"{fluids.pop() if fluids else 'volume'}_{levels[0] if levels else 'mean'}",
            INDUSTRY,
            remarks,
        )
