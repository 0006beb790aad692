"""The words that say what a number is of, and finding them in a text."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, fields
from functools import lru_cache
from typing import Any, NamedTuple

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
    """What the figure is divided by: a volume, a depth, a day or an area."""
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


def whole_words(pattern: str) -> str:
    """Make a pattern match no part of a longer word. Digits and Chinese may touch."""
    letter = "[a-zà-öø-ÿа-я]"
    edge = f"(?:(?<!{letter})|(?!{letter}))"
    return f"{edge}(?:{pattern}){edge}"


NPV_WORDS = (
    r"net[ _]present[ _]values?|npvs?|pv(?=[- ]?\d)|净现值|vpn|vpl|nnv|чдд|kapitalwert"
    r"|valor (?:presente|actual|atual) (?:neto|l[ií]quido)|valeur actuelle nette"
    r"|(?:netto ?)?nåverdi\w*|(?-i:VAN)"
)
_PERCENT = r"\s*[%％]"
_INTEREST = r"w\.?i\.?|working[ _]interest|interest|equity|share|basis|权益"
_NUMBER = r"\d+(?:[.,]\d+)?"
_SIGN = r"(?:us)?[$€£]|usd"
_BARREL = (
    r"m*(?:bbls?|boe|s?cfe?|stb|btu)|barrels?|barril|baril|t|toe|tonnes?|tons?|s?m[3³]"
    r"|吨|桶|方|барр\w*"
)
_PER = r"(?:/|per[ _]|por |par |pro |每)\s*"
_WEIGHTED = (
    r"risked|(?:risk|chance|probability|pos|cos|pg)[- _]?(?:weighted|adjusted|adj\.?)"
    r"|(?:weighted|adjusted|multiplied|discounted) (?:by|for|with) "
    r"(?:the |their |its )?"
    r"(?:geologic(?:al)? |exploration )?(?:risk|chance|probability|g?[pc]os|pg)"
    r"|(?:includes?|including|incorporates?|reflects?|appl(?:y|ying|ied)|allows? for"
    r"|times|[x×*]) (?:the )?(?:geologic(?:al)? |exploration )?"
    r"(?:risk|chance|probability|g?[pc]os|pg)"
    r"|risqu[ée]e?s?(?<!risque)(?<!risques)|pond[ée]r[ée]e?s? (?:du|par le) risque"
    r"|(?:ponderad|ajustad)[oa]s? (?:por|pelo|ao|al) (?:el )?(?:riesgo|risco)"
    r"|(?:ar)?ri(?:esg|sc)ad[oa]s?|risiko(?:gewichtet|bereinigt|vektet|veid|justert)\w*"
    r"|riskede?|risket"
)

# The first pattern that matches at a place wins. A field of "" marks words that
# only look like a qualifier, and "aside" those that say nothing that is used.
_WORDS: tuple[tuple[str, Any, str], ...] = (
    (
        "",
        None,
        r"net[ _]present|(?:presente|actual|atual) (?:neto|l[ií]quido)|actuelle nette"
        r"|netto ?nåverdi|净现[值金]|net[- _/:]*(?:to[- _])?gross|gross[ _]rock"
        r"|(?:net|gross)[ _](?:pay|thickness|sand|reservoir|cash|acres?|zero)"
        r"|de-?risked",
    ),
    (
        "tax",
        "after",
        r"(?:post|after)[- _]?tax|atax|(?-i:AT)(?= NPV)|net of tax(?:es)?|税后",
    ),
    ("tax", "before", r"(?:pre|before)[- _]?tax|btax|bt(?= npv)|税前"),
    ("aside", None, r"(?:net|gross) of (?:the |all )?[a-z]+(?:[- ]hole)?(?: costs?)?"),
    (
        "aside",  # A price, as in "at $70/bbl".
        None,
        rf"(?:@|at )?\s?(?:(?:{_SIGN}) ?{_NUMBER}"
        rf"|(?<![\d.]){_NUMBER} ?(?:{_SIGN}|美元))"
        rf" ?{_PER}(?:{_BARREL})",
    ),
    ("aside", None, r"(?:at |by )?(?:an? |various )?discount rates?(?: of)?|at$"),
    ("aside", None, rf"{_NUMBER}{_PERCENT} ?(?:inflation|escalation|tax|royalty)"),
    (
        "risk",
        UNRISKED,
        r"no (?:risk(?:ing)?|chance)|(?:un-?|u|non[- ]"
        r"|(?:not|never|no|before|without|não|nicht|ikke) (?:\w+ ){0,2}?)"
        rf"(?:{_WEIGHTED})|(?:before|pre|without|excluding)[- ]risk(?:ing)?"
        r"|success[- _]case|(?:if|on|given) success(?:ful)?|sin riesgo|sem risco"
        r"|sans risque|ohne risiko|без уч[её]та риск\w*|风险前"
        r"|[未无不](?:经|考虑|含|计)?风险(?:调整|加权|折算)?",
    ),
    (
        "risk",
        RISKED,
        rf"{_WEIGHTED}|(?:after|post)[- ]risk(?:ing)?|expected(?=[ _](?:npv|net pres))"
        r"|r(?=[ _]npv)"
        r"|(?:risk(?:ing)?|chance|g?[pc]os|pg) (?:(?!not )\w+ ){0,5}applied"
        r"|con riesgo|com risco|с уч[её]том риск\w*|рискованн\w+"
        r"|(?:考虑|经)?风险(?:后|(?:调整|加权|折算)后?)|(?:考虑|含)风险"
        r"|风险(?=净现值|资源量|储量|价值|npv)",
    ),
    (
        "interest",
        GROSS,
        rf"(?:@ ?|at )?(?<![\d.,-])100{_PERCENT}(?: ?(?:{_INTEREST}))?|8/8(?:ths)?"
        r"|gross|(?:full|whole)[- ](?:field|project)"
        r"|(?:total )?(?:jv|joint venture)(?: total)?"
        r"|brut[oa]s?|brute?s?|brutto"
        r"|全额|全权益|毛(?=成本|投资|资源量|储量)|брутто",
    ),
    (
        "interest",
        NET,
        r"net (?:attributable )?to (?:the )?[a-z][\w&']*(?![$\w])"
        r"(?: (?:ltd|plc|inc|asa|energy|petroleum|company))*"
        r"|(?:our|company|own|net|equity|wi)(?:'s)?[ _](?:share|interest)(?: of)?"
        rf"|(?:@ ?|at )?{_NUMBER}{_PERCENT} ?(?:{_INTEREST})"
        r"|net|working[ _]interest|wi|attributable|entitlement|net[oa]s?|nett(?:o|es?)"
        r"|l[ií]quid[oa]|нетто|(?:我方|公司|中方)?净?(?:权益|份额)|我方"
        r"|净(?=成本|投资|钻|干井|资源量|储量)",
    ),
    ("rate", 0.0, r"undiscounted|未折现|不折现"),
    (
        "rate",
        None,
        r"(?:(?:discounted|disc\.?) )?(?:@ ?|at |al? |à |折现率)?"
        rf"(?<![\d.,])[0-3]?\d(?:[.,]\d+)?{_PERCENT}"
        r"(?: ?(?:discount(?: rate)?|disc\.?|折现率?))?"
        r"|@ ?[0-3]?\d(?:\.\d+)?(?!\d)",
    ),
    (
        "per",
        "unit of volume",
        rf"{_PER}(?:{_BARREL}|unit)|unit(?=[ _](?:npv|value|cost))"
        r"|(?:单位|吨油|桶油)(?=净现值|成本)",
    ),
    ("per", "day", rf"{_PER}(?:day|d|天|日)"),
    ("per", "unit of area", rf"{_PER}(?:acre|km[2²])"),
    (
        "per",
        "unit of depth",
        rf"{_PER}(?:m(?! ?(?:[$€£]|(?-i:[A-Z]{{3}})))|metre|meter|ft|foot|米)",
    ),
    (
        "recovery",
        "in place",
        r"in[- _]?place|sto?oiip|[og]iip|o[og]ip|in situ|地质(?=储量|资源量)",
    ),
    ("recovery", "recoverable", r"recoverable|可采"),
)
_PATTERN = re.compile(
    whole_words("|".join(f"({pattern})" for _, _, pattern in _WORDS)), re.IGNORECASE
)
_RATE_IN_THE_NAME = re.compile(
    rf"(?:{NPV_WORDS})(?:[-_ ]?(?:at )?([0-3]?\d(?:\.\d+)?)(?![\d^⁰¹²³⁴-⁹*]|e\d)"
    r"| ?\(([5-9]|[12]\d)\))",
    re.IGNORECASE,
)
_TOTAL = re.compile(
    r"boe|toe\b|\bo\.?e\b|equiv|当量|total|combined|合计|总计", re.IGNORECASE
)
_JOINED_WORDS = re.compile(
    r"(?<=[a-z]{2})(?=[A-Z][a-z]|NPV)|(?<=NPV)(?=[A-Z][a-z])"
    r"|(?:(?<=\b[AB]T)|(?<=\b[rR]))(?=NPV)"
)


def spaced(text: str) -> str:
    """Put single spaces between words, also in a header such as NetWellCost."""
    return " ".join(_JOINED_WORDS.sub(" ", text).split())


def _rate(text: str) -> float:
    number = float(re.findall(_NUMBER, text)[0].replace(",", "."))
    is_a_fraction = number < 1 and not re.search(_PERCENT, text)
    return number if is_a_fraction else round(number / 100, 6)


def mentions(text: str) -> Iterator[Mention]:
    """Find each qualifier in a text whose words are `spaced`."""
    for match in _PATTERN.finditer(text):
        field, value, _ = _WORDS[(match.lastindex or 1) - 1]
        if field == "rate" and value is None:
            value = _rate(match[0])
        if field:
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
