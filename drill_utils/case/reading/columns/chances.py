"""Choosing among the chances of discovery, of development and of commerciality."""

import re
from collections.abc import Sequence
from dataclasses import replace

from drill_utils.case.findings import Findings
from drill_utils.case.qualifiers.chances import (
    COMMERCIALITY,
    DEVELOPMENT,
    DISCOVERY,
    is_vague,
    kind_of_chance,
)
from drill_utils.case.reading.columns.heading import Heading
from drill_utils.case.reading.columns.remedies import setting
from drill_utils.case.reading.labels import split_brackets

_ROUNDING = 0.006
_FACTOR = re.compile(r"p[ \-_]?[srtm]", re.IGNORECASE)


def of_kind(rivals: Sequence[Heading], kind: str) -> list[Heading]:
    """List the chances of one kind, the surest header first."""
    found = [h for h in rivals if kind_of_chance(*split_brackets(h.text)) == kind]
    if kind != DISCOVERY and len(found) < len(rivals):
        found = [heading for heading in found if heading.fractions()]
    return sorted(found, key=lambda heading: heading.rank)


def _exceeds(one: Heading, other: Heading) -> bool:
    """Say whether the chances in one column are often above those in another."""
    pairs = zip(one.fractions() or (), other.fractions() or (), strict=False)
    above = [a > b + _ROUNDING for a, b in pairs if a is not None and b is not None]
    return 4 * sum(above) > len(above)


def _alone(
    commercial: list[Heading], others: Sequence[Heading], place: str, findings: Findings
) -> list[Heading]:
    """Take a chance of commerciality that is the only one, unless it is a factor."""
    if not commercial or not is_vague(commercial[0].stem):
        return commercial
    is_a_factor = any(_FACTOR.fullmatch(heading.stem) for heading in others)
    if is_a_factor or not commercial[0].fractions():
        return []
    findings.warn(
        f"{place}, column '{commercial[0].text}'",
        "is read as the overall chance of a commercial success.",
    )
    return commercial


def choose_chance(
    rivals: Sequence[Heading],
    others: Sequence[Heading],
    value_counts_failures: bool,
    place: str,
    findings: Findings,
) -> tuple[list[Heading], Heading | None]:
    """Find the rivals for `pos`, and any chance of development to multiply it by.

    An NPV is earned only by a find that is developed. But where the value is worked
    out from each find's size (`value_counts_failures`), that is allowed for already.
    """
    discovery = of_kind(rivals, DISCOVERY)
    commercial = of_kind(rivals, COMMERCIALITY)
    development = of_kind(rivals, DEVELOPMENT)
    if not discovery:
        return _alone(commercial, others, place, findings), None
    if not commercial and not development:
        return discovery, None
    found, other = discovery[0], (commercial or development)[0]
    where = f"{place}, column '{other.text}'"
    undo = f"To use '{found.text}' alone, add {setting('pos', found.text)}."
    is_overall = bool(commercial) and not _exceeds(other, found)
    if value_counts_failures or found.text == "pos":
        why = f"'{found.text}' is taken as the overall chance of success"
        if value_counts_failures:
            why = "finds that are too small to develop are worked out from the volumes"
        instead = f" To use it, add {setting('pos', other.text)}." if is_overall else ""
        findings.warn(where, f"is not used, because {why}.{instead}")
        return discovery, None
    if is_overall:
        findings.warn(
            where,
            f"is used as the chance of success, in place of '{found.text}'. It is the "
            "chance of a commercial find, and only such a find earns its NPV. " + undo,
        )
        return commercial, None
    if not development and is_vague(other.stem):
        findings.warn(
            where,
            f"is not used. It is higher than '{found.text}', so it cannot be the "
            "overall chance of a commercial find. If it is the chance that a discovery "
            f"is commercial, add {setting('development_chance', other.text)}.",
        )
        return discovery, None
    factor = (development or commercial)[0]
    findings.warn(
        f"{place}, column '{factor.text}'",
        "is read as the chance that a discovery is developed. Only such a find earns "
        f"its NPV, so the chance of success is '{found.text}' times this. " + undo,
    )
    return discovery, replace(factor, name="development_chance")
