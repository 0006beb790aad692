"""The words that people use for tables, columns and cells, from `vocabulary.toml`."""

import re
import tomllib
from collections.abc import Iterable
from functools import cache, lru_cache
from importlib.resources import files

from drill_utils.case.findings import fold

_FILE = files("drill_utils.case").joinpath("vocabulary.toml")
_SECTIONS = tomllib.loads(_FILE.read_text(encoding="utf-8"))
MEANINGS: dict[str, str] = _SECTIONS.pop("meanings")
_PATTERNS = _SECTIONS.pop("patterns")
WORDS = {
    section: {key: re.split(r"\s*,\s*", text.strip()) for key, text in lists.items()}
    for section, lists in _SECTIONS.items()
}
"""Each list of words, by its section and its key."""
SURE, LIKELY = 1, 2
_JOINED_WORDS = re.compile(
    r"(?<=[a-z]{2})(?=[A-Z][a-z]|NPV)|(?<=NPV)(?=[A-Z][a-z])"
    r"|(?:(?<=\b[AB]T)|(?<=\b[rR]))(?=NPV)"
)


def spaced(text: str) -> str:
    """Put single spaces between words, also in a header such as NetWellCost."""
    return " ".join(_JOINED_WORDS.sub(" ", text).split())


def any_of(patterns: Iterable[str]) -> re.Pattern[str]:
    """Match any of some patterns, each as a group, but no part of a longer word.

    Digits and Chinese may touch a word.
    """
    letter, either = "[a-zà-öø-ÿа-я]", "|".join(f"({each})" for each in patterns)
    edge = f"(?:(?<!{letter})|(?!{letter}))"
    return re.compile(f"{edge}(?:{either}){edge}", re.IGNORECASE)


def patterns(section: str) -> dict[str, str]:
    """Give a section's regular expressions, each on one line and with its parts."""

    def whole(pattern: str) -> str:
        pattern = re.sub(r"\n *", "", pattern)
        return re.sub(r"<(\w+)>", lambda at: whole(_PATTERNS["parts"][at[1]]), pattern)

    return {key: whole(pattern) for key, pattern in _PATTERNS[section].items()}


def meanings(section: str) -> dict[str, str]:
    """Map each word of a section to the key that it stands under."""
    return {word: key for key, words in WORDS[section].items() for word in words}


@cache
def pattern_of(words: str) -> re.Pattern[str]:
    """Make the pattern that finds any word of a list, such as "headers.cost"."""
    section, key = words.split(".")
    longest_first = sorted(WORDS[section][key], key=len, reverse=True)
    either = "|".join(map(re.escape, longest_first))
    return any_of([either.replace(r"\*", r"\w{0,20}").replace(r"\ ", "[ _-]?")])


def says(text: str, *lists: str) -> bool:
    """Say whether a text has a word from any of these lists.

    >>> says("Dry-hole probability", "headers.failure"), says("Dryad", "cells.spent")
    (True, False)
    """
    return any(pattern_of(words).search(spaced(text)) for words in lists)


def ranked_spellings(names: Iterable[str]) -> dict[str, tuple[str, int]]:
    """Map each accepted spelling, folded, to its name and its rank.

    The rank is 0 for the name itself, and higher the less sure the spelling is.
    """
    names, ranked = list(names), {}
    for name in names:
        for rank, alias in enumerate(WORDS["likely"].get(name, ()), LIKELY):
            ranked[fold(alias)] = (name, rank)
    for name in names:
        ranked |= {fold(alias): (name, SURE) for alias in WORDS["sure"].get(name, ())}
    return ranked | {fold(name): (name, 0) for name in names}


def spellings(names: Iterable[str]) -> dict[str, str]:
    """Map each accepted spelling, folded, to its name."""
    return dict(_spellings(tuple(names)))


@lru_cache(maxsize=64)
def _spellings(names: tuple[str, ...]) -> dict[str, str]:
    return {spelling: name for spelling, (name, _) in ranked_spellings(names).items()}
