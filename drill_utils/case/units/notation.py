"""What all units share: powers of ten, and the words that may stand beside one."""

import re
import unicodedata

from drill_utils.case.qualifiers import unqualified
from drill_utils.case.vocabulary import meanings

DIGITS, SUPERSCRIPTS = "0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹"
LONGEST = 120
"""Characters past which a text is neither a header nor a unit."""

_POWERS = {word: int(power) for word, power in meanings("multiples").items()}
_BRACKETED = re.compile(r"[(\[【（［]([^()\[\]【】（）［］]*)[)\]】）］]")
_FOOTNOTE = re.compile(
    rf"(?<!10)(?<![m{SUPERSCRIPTS}])(?<!ft)(?<!mi)[{SUPERSCRIPTS}]+"
    r"|[①-⑳†‡]|\*+(?![\d*]|\s*10)"
)
_IDLE_WORDS = re.compile(
    r"\b(?:(?:19|20)\d\d|real|nominal|mod|terms|prices?|gross|net|success|case"
    r"|dry[- ]?hole|est|estimated?|total|mean|discounted|basis|effective|average|avg"
    r"|closure|pay|tvt|all|figures|amounts|values|money|units?|are|in|of|at|on)\b"
    r"|@?\s*\d+(?:\.\d+)?\s*%|不?含税|有效|平均|金额|单位|折现率?"
)


def plain(text: str) -> str:
    """Write a text in lower case and ordinary characters. A power of ten stays one.

    >>> plain("×10⁴ M³")
    '10^4 m3'
    """
    text = re.sub(f"10([{SUPERSCRIPTS}]+)", r"10^\1", text)
    text = unicodedata.normalize("NFKC", text).casefold().replace("**", "^")
    return " ".join(re.sub(r"(?<![a-z])1?\s?[x×*]\s*(?=1[0e,])", " ", text).split())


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


def without_qualifiers(text: str) -> str:
    """Take out the words that say what an amount is of, and leave its unit.

    >>> without_qualifiers("$mm, real 2025 @ 10%")
    '$mm'
    """
    # A stroke is kept, as $/bbl is no unit of money.
    text = unqualified(text, keep=("per",))
    return _IDLE_WORDS.sub(" ", text).strip(" ,;:.-")


def power_of(word: str) -> int | None:
    """Give the power of ten of a multiple. 104 is a 10⁴ whose superscript was lost.

    >>> [power_of(word) for word in ("mm", "10^4", "104", "1e8", "1000", "亿", "m")]
    [6, 4, 4, 8, 3, 8, None]
    """
    exponent = re.fullmatch(r"(?:10\^|1?e\+?0?)(1[0-2]|\d)|10([3-9])", word)
    if exponent:
        return int(exponent[1] or exponent[2])
    if re.fullmatch("10{2,12}", word):
        return len(word) - 1
    return _POWERS.get(word)


def scaled(value: float, factor: float) -> float:
    """Multiply as on paper, so that 110,000 thousands are exactly 110 millions."""
    return float(value) if factor == 1 else float(f"{value * factor:.14g}")
