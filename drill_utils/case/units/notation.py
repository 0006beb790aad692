"""What all units share: powers of ten, and the words that stand beside a unit without being one."""

import re
import unicodedata

DIGITS, SUPERSCRIPTS = "0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹"
LONGEST = 120
"""Characters past which a text is neither a header nor a unit."""

_MULTIPLES = {
    3: "k thousand thousands 000 000s 1000s 千",
    4: "万 萬 tenthousand",
    5: "lakh lakhs 十万",
    6: "mm million millions mln mn mio mil mill 百万",
    7: "crore crores 千万",
    8: "亿 億 hundredmillion",
    9: "b bn g billion billions bln 十亿",
    12: "trillion 万亿",
}
_POWERS = {word: power for power, words in _MULTIPLES.items() for word in words.split()}
_QUALIFIERS = re.compile(
    r"\b(?:(?:19|20)\d\d|real|nominal|mod|terms|prices?|(?:pre|post|after|before)[- ]?tax|[ab]tax|gross|net|unrisked"
    r"|success|case|dry[- ]?hole|est|estimated?|total|mean|recoverable|discounted|undiscounted|wi"
    r"|effective|average|avg|closure|pay|tvt|all|figures|amounts|values|money|units?|are|in|of|at|on)\b"
    r"|@?\s*\d+(?:\.\d+)?\s*%|税[前后]|不?含税|可采|有效|平均|金额|单位|折现率?"
)


def plain(text: str) -> str:
    """Lower case and ordinary characters. A power of ten stays one.

    >>> plain("×10⁴ M³")
    '10^4 m3'
    """
    text = re.sub(f"10([{SUPERSCRIPTS}]+)", r"10^\1", text)
    text = unicodedata.normalize("NFKC", text).casefold().replace("**", "^")
    return " ".join(re.sub(r"(?<![a-z])1?\s?[x×*]\s*(?=1[0e,])", " ", text).split())


def without_qualifiers(text: str) -> str:
    """
    >>> without_qualifiers("$mm, real 2025 @ 10%")
    '$mm'
    """
    return _QUALIFIERS.sub(" ", text).strip(" ,;:.-")


def power_of(word: str) -> int | None:
    """The power of ten that a multiple stands for. 104 is a 10⁴ whose superscript was lost.

    >>> [power_of(word) for word in ("mm", "10^4", "104", "1e8", "1000", "亿", "m")]
    [6, 4, 4, 8, 3, 8, None]
    """
    if match := re.fullmatch(r"(?:10\^|1?e\+?0?)(1[0-2]|\d)|10([3-9])", word):
        return int(match[1] or match[2])
    return len(word) - 1 if re.fullmatch("10{2,12}", word) else _POWERS.get(word)


def scaled(value: float, factor: float) -> float:
    """Multiply as on paper, so that 110,000 thousands are exactly 110 millions."""
    return float(value) if factor == 1 else float(f"{value * factor:.14g}")
