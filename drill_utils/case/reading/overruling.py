"""The plan's `[columns]`, `ignore` and `rows.where`, which beat every guess."""

import re
from collections.abc import Sequence
from dataclasses import replace

from drill_utils.case.findings import Findings, fold, suggestion
from drill_utils.case.qualifiers import qualifiers_in
from drill_utils.case.reading.formulas import formula_of, parse
from drill_utils.case.reading.headings import Heading, qualified
from drill_utils.case.reading.labels import units_in
from drill_utils.case.reading.reading import Reading
from drill_utils.case.schema import Column
from drill_utils.case.units.amounts import is_unit
from drill_utils.case.units.notation import split_brackets
from drill_utils.words import listing

NO_COLUMN = "-"
"""As a header in [columns], it says that the list has no such column."""
APPLIED = "applied"
"""After the header of a working interest, it says that the figures are net already."""
_NEVER_ONE_COLUMN = ("name", "cost", "npv", "pos")
_CORRECTION = re.compile(r"(.+?)\s*\[([^\[\]]+)\]", re.DOTALL)


class NoSuchHeaderError(ValueError):
    """A header is not in this table. Another table may have it."""


def _ways_to_write(heading: Heading) -> list[str]:
    if heading.stack is None:
        return [heading.text]
    stack = heading.stack
    layers = [*stack.groups[-1:], *stack.own]
    return [heading.text, stack.in_full, " ".join(layers), *stack.own]


def _matching(header: str, headings: Sequence[Heading]) -> list[Heading]:
    """Find a header as typed, or else less exactly: without its case, then its unit."""
    found = [each for each in headings if each.text == " ".join(header.split()) != ""]
    for loosened in (fold, lambda text: fold(split_brackets(text)[0])):
        if not found and fold(header):
            ways = {each: map(loosened, _ways_to_write(each)) for each in headings}
            found = [each for each in headings if fold(header) in ways[each]]
    return found


def _corrected(heading: Heading, correction: str) -> Heading:
    qualifiers, units = qualifiers_in(correction), units_in(f"({correction})")
    return replace(
        heading,
        correction=correction,
        qualifiers=qualifiers.over(heading.qualifiers),
        quotes=tuple(q for q in heading.quotes if q[0] not in qualifiers.stated()),
        remarks=units or heading.remarks,
        context=() if any(map(is_unit, units)) else heading.context,
    )


def _find(header: str, reading: Reading, name: str = "") -> Heading:
    """Find a header, which may be followed by a correction: "Cost (mil) [$000]"."""
    texts = [heading.text for heading in reading.headings if heading.text]
    parts = None if header in texts else _CORRECTION.fullmatch(header)
    found = _matching(parts[1], reading.headings) if parts else []
    correction = parts[2] if parts and found else ""
    found = found or _matching(header, reading.headings)
    if not found:
        raise NoSuchHeaderError(
            f"no column is headed '{header}'.{suggestion(header, texts)} "
            f"The headers in {reading.sheet.place} are: {listing(texts, 40)}."
        )
    if len(found) > 1:
        each = listing(f"'{heading.text}'" for heading in found)
        raise ValueError(f"'{header}' could be any of {each}. Write one in full.")
    return _corrected(qualified(found[0], name or found[0].name), correction)


def named_heading(said: str, column: Column, reading: Reading) -> Heading:
    """Find the column or make the formula that [columns] gives. Raise ValueError."""
    if "{" not in said or any(said == heading.text for heading in reading.headings):
        return _find(said, reading, column.name)
    steps = parse(said)
    if len(steps) == 1:
        return _find(steps[0][1:-1], reading, column.name)
    terms = {step: _find(step[1:-1].strip(), reading) for step in steps if "{" in step}
    if column.holds in ("text", "choice") or not terms:
        raise ValueError("a formula gives only numbers, and needs a header in braces.")
    return formula_of(said, terms)


def _with_named(reading: Reading, findings: Findings) -> Reading:
    owners: dict[int, str] = {}
    for name, said in reading.keys.named.items():
        if said == NO_COLUMN:
            continue
        try:
            found = named_heading(said, reading.keys.by_name[name], reading)
            is_main = name in _NEVER_ONE_COLUMN and not found.terms
            if is_main and (twin := owners.setdefault(found.position, name)) != name:
                raise ValueError(f"{found} is named for both {twin} and {name}.")
        except NoSuchHeaderError:
            continue  # It is refused once all the tables have been read.
        except ValueError as fault:
            findings.error(f"plan, key 'columns.{name}'", str(fault))
            continue
        reading = reading.taking(name, replace(found, is_chosen=True, rank=0, level=""))
    return reading


def overruled(reading: Reading, findings: Findings) -> Reading:
    """Take the named columns, and mark those to ignore or to choose rows by."""
    where, ignored = {}, []
    for header, values in reading.keys.where.items():
        try:
            where[_find(header, reading).position] = values
        except ValueError as fault:
            findings.error(f"plan, key 'rows.where.{header}'", str(fault))
    for header in reading.keys.ignore:
        parts = [header] if _matching(header, reading.headings) else header.split(",")
        ignored += [h.position for p in parts for h in _matching(p, reading.headings)]
    reading = _with_named(reading, findings)
    return replace(reading, ignored=frozenset(ignored), where=where)
