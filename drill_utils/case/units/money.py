"""Units of money: a currency and a scale."""

import re
from dataclasses import dataclass
from functools import lru_cache

from drill_utils.case.units.notation import LONGEST, plain, power_of, without_qualifiers

USUAL_CURRENCY = "10⁴ CNY"
_DOLLARS = "usd cad aud nzd sgd hkd bnd ttd gyd mxn ars cop"
_OTHERS = "cny jpy eur gbp nok dkk sek rub inr brl idr myr thb vnd krw kzt aed sar qar kwd omr ngn egp zar chf pln pkr"
_SIGNS = {
    _DOLLARS: "$ dollar dollars",
    "usd": "us$ $us usdollar usdollars 美元 美金",
    "cad": "c$ ca$ cdn$ 加元",
    "aud": "a$ au$ 澳元",
    "nzd": "nz$",
    "hkd": "hk$ 港元 港币",
    "brl": "r$",
    "cny jpy": "¥",
    "cny": "rmb yuan cn¥ 元 人民币",
    "jpy": "yen 日元",
    "eur": "€ euro euros 欧元",
    "gbp": "£ pound pounds 英镑",
    "nok dkk sek": "kr kroner",
    "rub": "₽ rouble roubles 卢布",
    "inr": "₹ rupee rupees",
    "myr": "ringgit",
    "mxn ars cop": "peso pesos",
    "krw": "₩",
    "ngn": "₦ naira",
}
_CURRENCIES = {code: frozenset([code]) for code in f"{_DOLLARS} {_OTHERS}".split()}
_CURRENCIES |= {
    sign: frozenset(codes.split())
    for codes, signs in _SIGNS.items()
    for sign in signs.split()
}
ANY_CURRENCY = frozenset().union(*_CURRENCIES.values())
CURRENCY = "|".join(map(re.escape, sorted(_CURRENCIES, key=len, reverse=True)))
_MONEY = re.compile(f"(.*?)({CURRENCY})(.*?)({CURRENCY})?")


@dataclass(frozen=True)
class Money:
    currencies: frozenset[str]
    """All that its sign could mean."""
    power: int | None
    """Of ten. None for $M, which is a thousand to some and a million to others."""


@lru_cache(maxsize=4096)
def money_unit(text: str) -> Money | None:
    """
    >>> money_unit("US$ MM") == money_unit("MM USD") == money_unit("百万美元"), money_unit("$000").power
    (True, 3)
    >>> money_unit("$M").power, money_unit("MNOK").power, money_unit("$/bbl")
    (None, 6, None)
    """
    if len(text) > LONGEST:
        return None
    word = re.sub(r"[\s.,'’‘()\[\]_-]", "", without_qualifiers(plain(text)))
    currencies, multiple = ANY_CURRENCY, word
    if match := _MONEY.fullmatch(word):
        currencies = _CURRENCIES[match[2]] & _CURRENCIES.get(match[4], ANY_CURRENCY)
        multiple = match[1] + match[3]
    if not word or not currencies:
        return None
    if multiple == "m":
        return Money(
            currencies,
            6 if word == "musd" or not currencies & _CURRENCIES["$"] else None,
        )
    power = power_of(multiple) if multiple else 0
    return None if power is None else Money(currencies, power)
