"""Units of money: a currency and a scale."""

import re
from functools import lru_cache
from typing import NamedTuple

from drill_utils.case.units.notation import LONGEST, plain, power_of, without_qualifiers
from drill_utils.case.vocabulary import meanings

USUAL_CURRENCY = "10⁴ CNY"
_SIGNS = {sign: frozenset(of.split()) for sign, of in meanings("currencies").items()}
_CURRENCIES = {code: frozenset([code]) for of in _SIGNS.values() for code in of}
_CURRENCIES |= _SIGNS
ANY_CURRENCY = frozenset().union(*_CURRENCIES.values())
CURRENCY = "|".join(map(re.escape, sorted(_CURRENCIES, key=len, reverse=True)))
_STARTS = re.compile(f"(?=({CURRENCY}))")
_REST = re.compile(f"(.*?)({CURRENCY})?")
_THOUSANDS = ("teur", "tnok", "tsek", "tdkk", "tchf", "tusd", "t€")


class Money(NamedTuple):
    """A currency and a scale."""

    currencies: frozenset[str]
    """All that its sign could mean."""
    power: int | None
    """Of ten. None where the multiple is a thousand to some and a million to others."""
    ambiguous: str = ""
    """That multiple: M or mil."""


def in_multiples_of(multiple: str, currencies: frozenset[str]) -> Money | None:
    """Make the unit for a word such as "million"; None if it is no multiple."""
    if multiple == "mil":
        return Money(currencies, None, "mil")
    if multiple == "m" and currencies & _CURRENCIES["$"]:
        return Money(currencies, None, "M")
    power = {"": 0, "m": 6}.get(multiple, power_of(multiple))
    return None if power is None else Money(currencies, power)


@lru_cache(maxsize=4096)
def money_unit(text: str) -> Money | None:
    """Read a unit of money; None if the text is not one.

    >>> money_unit("US$ MM") == money_unit("MM USD") == money_unit("百万美元")
    True
    >>> [money_unit(text).power for text in ("$000", "MNOK", "Rs crore", "$M")]
    [3, 6, 7, None]
    """
    if len(text) > LONGEST:
        return None
    words = re.sub(r"\b(?:de|di|en|em)\b|\bd['’]", " ", without_qualifiers(plain(text)))
    word = re.sub(r"[\s.,'’‘()\[\]_-]", "", words)
    if not word:
        return None
    if word == "musd":
        return Money(_CURRENCIES["usd"], 6)
    if word in _THOUSANDS:
        return Money(_CURRENCIES[word[1:]], 3)
    # A sign may also be part of a word, as rs is of "milliers", so each is tried.
    for sign in _STARTS.finditer(word):
        before, after = word[: sign.start()], word[sign.end(1) :]
        rest = _REST.fullmatch(after)
        assert rest is not None
        currencies = _CURRENCIES[sign[1]] & _CURRENCIES.get(rest[2], ANY_CURRENCY)
        money = in_multiples_of(before + rest[1], currencies) if currencies else None
        if money:
            return money
    return in_multiples_of(word, ANY_CURRENCY)
