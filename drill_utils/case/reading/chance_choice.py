"""Choosing among the chances of discovery, of development and of commerciality."""

import re
from collections.abc import Sequence
from dataclasses import replace

from drill_utils.case.findings import Findings, fold
from drill_utils.case.reading.headings import Heading
from drill_utils.case.reading.labels import (
    KINDS_OF_CHANCE,
    chance_words,
    kind_of_chance,
)
from drill_utils.case.reading.reading import Reading, given

_ROUNDING = 0.006
_FACTOR = re.compile(r"p[ \-_]?[srtm]", re.IGNORECASE)
_TIMES = "development_chance"
Rivals = dict[str, list[Heading]]
"""The headings that could be each of our columns."""


def _is_vague(heading: Heading) -> bool:
    """Say whether a header may mean another chance. Pc is also that of charge."""
    stem = heading.stem.partition("=")[0]
    return len(fold(stem)) <= 2 or "overall" in chance_words(stem)


def _of_kind(rivals: Sequence[Heading], kind: str) -> list[Heading]:
    """List the chances of one kind, the surest header first."""
    found = [heading for heading in rivals if kind_of_chance(heading.text) == kind]
    if kind != "discovery" and len(found) < len(rivals):
        found = [heading for heading in found if heading.fractions]
    return sorted(found, key=lambda heading: heading.rank)


def _exceeds(one: Heading, other: Heading) -> bool:
    """Say whether the chances in one column are often above those in another."""
    pairs = zip(one.fractions, other.fractions, strict=False)
    above = [a > b + _ROUNDING for a, b in pairs if a is not None and b is not None]
    return 4 * sum(above) > len(above)


def settle_chances(reading: Reading, rivals: Rivals, findings: Findings) -> Rivals:
    """Find the rivals for `pos`, and any chance of development to multiply it by.

    An NPV is earned only by a find that is developed. But where the value is worked
    out from each find's size, that is allowed for already.
    """
    if "pos" in reading.taken or "pos" not in rivals:
        return {}
    # Ps is the chance of success, unless it is that of a source or a seal.
    factors = [h.position for h in reading.headings if _FACTOR.fullmatch(h.stem)]
    is_alone = len(factors) == len(rivals["pos"]) == 1
    chances = [h for h in rivals["pos"] if is_alone or h.position not in factors]
    development, commercial, discovery = (_of_kind(chances, k) for k in KINDS_OF_CHANCE)
    if not discovery and commercial and _is_vague(only := commercial[0]):
        if factors or not only.fractions:
            return {"pos": []}
        words = f"{only} is read as the overall chance of a commercial success."
        findings.ask(only.place, words, given("that is right", {"pos": only}))
    if not discovery or not (commercial or development) or _TIMES in reading.keys.named:
        return {"pos": discovery or commercial}
    found, settled = discovery[0], {"pos": discovery}
    is_overall = bool(commercial) and not _exceeds(commercial[0], found)
    other = commercial[0] if is_overall else (development or commercial)[0]
    if "npv" not in rivals and rivals.keys() & {"mefs", "development_cost"}:
        words = "is not used, because the volumes show which finds are too small."
    elif found.text == "pos":
        words = f"is not used, because {found} is taken as the overall chance."
    elif is_overall:
        settled = {"pos": commercial}
        words = f"is used in place of {found}, as only a commercial find earns its NPV."
    elif not development and _is_vague(other):
        words = f"is not used. It is higher than {found}, so it is no overall chance."
    else:
        settled[_TIMES] = [replace(other, name=_TIMES)]
        words = f"is read as the chance of developing a find, and multiplies {found}."
    both = given("the two multiply", {"pos": found, _TIMES: other})
    if is_overall:
        both = given(f"{other} counts", {"pos": other})
    alone = given(f"{found} alone counts", {"pos": found})
    findings.ask(other.place, f"{other} {words}", both, alone)
    return settled
