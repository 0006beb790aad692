"""The words that say what a number is of, and finding them in a text."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, fields
from functools import lru_cache
from typing import Any, NamedTuple

from drill_utils.case.vocabulary import any_of, patterns, spaced

GROSS, NET = "gross", "net"
RISKED, UNRISKED = "risked", "unrisked"


@dataclass(frozen=True)
class Qualifiers:
    """What is said of some figures. None means that nothing is said."""

    interest: str | None = None
    """Gross (100% of the project) or net (the company's working interest)."""
    risk: str | None = None
    """Risked (multiplied by the chance of success) or unrisked."""
    tax: str | None = None
    """Before or after."""
    rate: float | None = None
    """The discount rate, as a fraction."""
    per: str | None = None
    """What the figure is divided by: a volume, a depth, a day, an area or a well."""
    recovery: str | None = None
    """In place, or recoverable."""
    total: str | None = None
    """Oil and gas together, in oil equivalent."""

    def over(self, other: "Qualifiers") -> "Qualifiers":
        """Return these qualifiers, with those of `other` where these say nothing."""
        return Qualifiers(**(other.stated() | self.stated()))

    def stated(self) -> dict[str, Any]:
        """Map each field that says something to its value."""
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return {name: value for name, value in values.items() if value is not None}


class Mention(NamedTuple):
    """One qualifier in a text, and where it stands."""

    start: int
    end: int
    field: str
    value: Any


NPV_WORDS, _NUMBER = patterns("parts")["npv"], patterns("parts")["number"]
_WORDS = patterns("qualifiers")
_MEANINGS = [key.partition(" ")[::2] for key in _WORDS]
_PATTERN = any_of(_WORDS.values())
_BARE_NUMBER = re.compile(r"[-\d.,]*")
_RATE_IN_THE_NAME = re.compile(
    rf"(?:{NPV_WORDS})(?:[-_ ]?(?:at )?([0-3]?\d(?:\.\d+)?)(?![\d^⁰¹²³⁴-⁹*]|e\d)"
    r"| ?\(([5-9]|[12]\d)\))",
    re.IGNORECASE,
)
_TOTAL = re.compile(
    r"boe|toe\b|\bo\.?e\b|equiv|当量|total|combined|合计|总计", re.IGNORECASE
)


def _rate(text: str) -> float:
    number = float(re.findall(_NUMBER, text)[0].replace(",", "."))
    is_a_fraction = number < 1 and not re.search("[%％]", text)
    return number if is_a_fraction else round(number / 100, 6)


def mentions(text: str) -> Iterator[Mention]:
    """Find each qualifier in a text whose words are `spaced`."""
    if _BARE_NUMBER.fullmatch(text):  # As are most cells that are tried as headers.
        return
    for match in _PATTERN.finditer(text):
        field, value = _MEANINGS[(match.lastindex or 1) - 1]
        if field == "rate":
            yield Mention(match.start(), match.end(), field, _rate(value or match[0]))
        elif field != "none":
            yield Mention(match.start(), match.end(), field, value)
    for match in _RATE_IN_THE_NAME.finditer(text):
        yield Mention(match.end(), match.end(), "rate", _rate(match[1] or match[2]))


def agreed(found: Iterable[Mention]) -> Qualifiers:
    """Gather mentions. "Risked and unrisked" says nothing of any one figure."""
    values: dict[str, set[Any]] = {}
    for mention in found:
        if mention.field != "aside":
            values.setdefault(mention.field, set()).add(mention.value)
    return Qualifiers(
        **{field: said.pop() for field, said in values.items() if len(said) == 1}
    )


@lru_cache(maxsize=4096)
def qualifiers_in(header: str) -> Qualifiers:
    """Read the qualifiers of one header.

    >>> qualifiers_in("Risked NPV10 (net to Acme) $MM").stated()
    {'interest': 'net', 'risk': 'risked', 'rate': 0.1}
    >>> qualifiers_in("Net present value at $70/bbl").stated()
    {}
    """
    found = list(mentions(spaced(header)))
    # In "Gross (WI)" or "Net (100%)" the word itself decides.
    words = set(re.findall(r"\b(?:gross|net)\b(?! pres)", header.casefold()))
    qualifiers = agreed(found)
    if len(words) == 1 and any(mention.value in words for mention in found):
        qualifiers = Qualifiers(interest=words.pop()).over(qualifiers)
    if _TOTAL.search(header):
        qualifiers = Qualifiers(total="oil equivalent").over(qualifiers)
    return qualifiers


@lru_cache(maxsize=4096)
def unqualified(text: str, keep: tuple[str, ...] = ()) -> str:
    """Take the qualifiers out of a text, but for the fields to `keep`.

    >>> unqualified("Risked NPV (net to Acme) $MM")
    'NPV $MM'
    """
    text = spaced(text)
    for mention in sorted(mentions(text), reverse=True):
        if mention.field not in keep and mention.start < mention.end:
            text = f"{text[: mention.start]} {text[mention.end :]}"
    text = re.sub(r"[(\[（][\s,;]*[)\]）]", " ", text)
    return " ".join(text.split()).strip(" ,;:_-–")
