"""What to say when a column is missing: why a likely one is not used, or the --set."""

import re
import shlex
from collections.abc import Sequence
from typing import TYPE_CHECKING

from drill_utils.case.qualifiers.chances import DEVELOPMENT, kind_of_chance
from drill_utils.case.qualifiers.words import spaced, whole_words
from drill_utils.case.reading.cells import Percentage, figure_in, is_blank
from drill_utils.case.reading.columns.heading import (
    Heading,
    objection,
    qualified,
    subject_of,
)
from drill_utils.case.reading.labels import split_brackets
from drill_utils.case.schema import Column, table_columns
from drill_utils.case.units.money import money_unit
from drill_utils.case.units.physical import physical_unit

if TYPE_CHECKING:
    from drill_utils.case.reading.tables import Table

_MOST_OFFERED = 4
_A_VOLUME = Column("volume", "number", measure="oil")
MEANINGS = {
    "name": "the project's name",
    "cost": "the cost of drilling",
    "npv": "the unrisked NPV of a success",
    "pos": "the overall chance of success",
}


def _words(pattern: str) -> re.Pattern[str]:
    return re.compile(whole_words(pattern), re.IGNORECASE)


_HINTS = {
    "name": _words(r"names?|prospects?|leads?|wells?|targets?|id|structure|名称?"),
    "cost": _words(
        r"costs?|afe|spend|outlay|drilling|dry|well|budget|cost[eo]|custo|co[uû]t"
        r"|\w*kosten|\w*kostnad|стоимость|затраты|成本|投资|费用"
    ),
    "npv": _words(
        r"npv|pv|value|valuation|worth|prize|valor|valeur|wert|verdi|价值|现值"
    ),
    "pos": _words(r"chances?|prob\w*|odds|likelihood|success|[gc]?[cp]os|概率|成功率"),
}
_OTHER_THINGS = _words(
    r"emv|expected|ev|irr|roi|dpi|payback|price|revenue|opex|royalty|tax(?<!-tax)"
    r"|develop\w*|dev|facilit\w*|abandon\w*|seismic|appraisal|operating|finding|rate"
    r"|ratio|efficiency|rank\w*|score|depth|area|days?|year|date|sunk|spent|book"
    r"|source|charge|reservoir|seal|trap|migration|timing|closure|preservation|play"
    r"|risk|fail\w*|porosity|saturation|recovery|p\d\d?|low|high|min|max|upside"
    r"|期望|开发|烃源|储层|盖层|保存|运移"
)
"""Words of a header that holds something else, or only a part of what is wanted."""


def setting(name: str, header: str) -> str:
    """Write the --set that gives a column its header, quoted for a terminal.

    >>> setting("pos", "Pc"), setting("npv", "Our value")
    ('--set columns.pos=Pc', '--set "columns.npv=Our value"')
    >>> print(setting("npv", "NPV $m"))
    --set 'columns.npv=NPV $m'
    """
    assignment = f"columns.{name}={header}"
    if re.fullmatch(r"[\w.=-]+", assignment):
        return f"--set {assignment}"
    # Inside double quotation marks, bash and PowerShell would expand these.
    if re.search(r'[$`!"\\]', assignment):
        return f"--set {shlex.quote(assignment)}"
    return f'--set "{assignment}"'


def choices(name: str, headings: Sequence[Heading]) -> str:
    """Write the --set for each of some headings."""
    return " or ".join(setting(name, each.text) for each in headings[:_MOST_OFFERED])


def _cells_fit(heading: Heading, column: Column) -> bool:
    filled = [cell for cell in heading.sample if not is_blank(cell)]
    numbers = [n for n in (figure_in(cell, None) for cell in filled) if n is not None]
    if column.name == "name":
        return bool(filled) and len(set(map(str, filled))) > 0.9 * len(filled) > len(
            numbers
        )
    if column.holds == "text":
        return 2 * len(numbers) < len(filled)
    if column.holds == "chance":
        return heading.fractions() is not None
    if column.measure:
        numbers = [n for n in numbers if not isinstance(n, Percentage)]
        return 2 * sum(n >= column.lowest for n in numbers) > len(filled)
    return bool(filled)


def _unit_fits(heading: Heading, column: Column) -> bool:
    """Say whether a heading states no unit of something else."""
    for text in heading.remarks:
        unit = physical_unit(text)
        if money_unit(text) and column.measure != "money":
            return False
        is_percent = unit is not None and unit.dimension == "fraction"
        if unit and column.measure == "money" and not money_unit(text):
            return False
        if unit and column.holds in ("chance", "text") and not is_percent:
            return False
    return True


def _looks_like(heading: Heading, column: Column) -> bool:
    """Say whether the cells or the unit alone make a heading a likely one."""
    if column.measure == "money":
        return any(map(money_unit, heading.remarks))
    if column.holds == "chance":
        numbers = [figure_in(cell, None) for cell in heading.sample]
        return all(n is None or 0 <= n <= 1 for n in numbers)
    return column.name == "name" and heading.position == 0


def _could_be(heading: Heading, column: Column) -> bool:
    return (
        not heading.name and _cells_fit(heading, column) and _unit_fits(heading, column)
    )


def _is_hinted(heading: Heading, name: str) -> bool:
    hint = _HINTS.get(name)
    return heading.name == name or bool(hint and hint.search(spaced(heading.text)))


def why_not(heading: Heading, column: Column) -> str:
    """Say why a heading must not be taken for a column; empty if it may be."""
    kind = kind_of_chance(*split_brackets(heading.text))
    if column.name == "pos" and kind == DEVELOPMENT:
        return "is only the chance of developing a discovery"
    if column.name == "npv" and heading.name == "stated_emv":
        return "is risked, as it is an expected value"
    return objection(qualified(heading, column.name), column)


def _offers(spare: Sequence[Heading], column: Column) -> list[Heading]:
    """List the unused headings that may hold a column, and none in doubt."""
    fitting = [
        heading
        for heading in spare
        if _could_be(heading, column)
        and not why_not(heading, column)
        and (column.name == "name" or not _OTHER_THINGS.search(spaced(heading.text)))
    ]
    hinted = [heading for heading in fitting if _is_hinted(heading, column.name)]
    if hinted:
        return hinted
    neutral = [
        heading
        for heading in fitting
        if _looks_like(heading, column)
        and not any(_is_hinted(heading, other) for other in _HINTS)
        and not re.search(r"(?i)capex|^p[a-z]$", heading.stem)
    ]
    return neutral if len(neutral) == 1 else []


def remedy_among(spare: Sequence[Heading], column: Column) -> str:
    """Say which unused headers cannot be a missing column, and which could be."""
    meaning = MEANINGS.get(column.name, f"'{column.name}'")
    likely = [
        heading
        for heading in spare
        if (_is_hinted(heading, column.name) and heading.name in ("", column.name))
        or (column.name, heading.name) == ("npv", "stated_emv")
    ]
    reasons = {heading: why_not(heading, column) for heading in likely}
    unfit = {heading: why for heading, why in reasons.items() if why}
    sentences = [f" The column '{each.text}' {why}." for each, why in unfit.items()]
    words = "".join(sentences[:_MOST_OFFERED])
    offers = _offers(spare, column)
    if offers:
        which = f"'{offers[0].text}'" if len(offers) == 1 else "one of these"
        return f"{words} If {which} is {meaning}, add {choices(column.name, offers)}."
    if not unfit:
        example = setting(column.name, "ITS HEADER")
        return f" If a column holds {meaning}, add {example}." if spare else ""
    words += f" Add a column with {meaning}."
    if any(why.startswith("is risked") for why in unfit.values()):
        words += " A risked figure has the chance in it, and would be risked twice."
    if any(dict(each.quotes).keys() & {"risk", "per"} for each in unfit):
        words += (
            " If the sheet's words do not apply to this column, name it in the plan's "
            "[columns]."
        )
    return words


def _why_no_volumes(spare: Sequence[Heading]) -> str:
    """Say why volumes that might have given a value are not used."""
    for heading in spare:
        is_volume = subject_of(heading.name) == "volume"
        why = objection(heading, _A_VOLUME) if is_volume else ""
        if why:
            return (
                f" The column '{heading.text}' {why}, so it gives no value either. "
                "Give the unrisked NPV, or the unrisked recoverable volumes."
            )
    return ""


def remedy(table: "Table", name: str) -> str:
    """Say what to do about a column that the projects lack. It starts with a space."""
    if name in table.headings:
        return ""
    column = next(each for each in table_columns()["projects"] if each.name == name)
    spare = table.spare
    if "stated_emv" in table.headings:
        spare.append(table.headings["stated_emv"])
    words = remedy_among(spare, column)
    if name == "npv" and not any(_is_hinted(heading, name) for heading in spare):
        return _why_no_volumes(spare) or words
    return words
