"""One column of a sheet: what is written of it, and what that is taken to mean."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from drill_utils.case.qualifiers.statements import (
    EVERYTHING,
    Statement,
    said_of,
    statements_in,
)
from drill_utils.case.qualifiers.words import RISKED, Qualifiers, qualifiers_in
from drill_utils.case.reading.cells import Percentage, figure_in, is_blank
from drill_utils.case.reading.labels import Label, Labels, split_brackets, units_in
from drill_utils.case.reading.layers import Stack, joined
from drill_utils.case.reading.sheets import Row
from drill_utils.case.schema import Column
from drill_utils.case.units.notation import LONGEST
from drill_utils.case.units.physical import physical_unit

_SAMPLE_ROWS = 200
_SUBJECTS = ("npv", "cost", "volume")


@dataclass(frozen=True)
class Heading:
    """The header of one column, as read."""

    position: int
    text: str
    """As messages show it, and as [columns] takes it. No two are the same."""
    remarks: tuple[str, ...] = ()
    """What stands beside its name: units, and whatever else may be one."""
    context: tuple[str, ...] = ()
    """Units stated over it, for a group of columns or for the whole table."""
    rank: int = 0
    """0 for the column's own name, and more the less sure the guess is."""
    name: str = ""
    """The column that it may be. Empty where its words are not known."""
    level: str = ""
    qualifiers: Qualifiers = field(default_factory=Qualifiers)
    quotes: tuple[tuple[str, str], ...] = ()
    """Each qualifier that came from a title or a note, with that title or note."""
    is_chosen: bool = False
    """Whether the plan's [columns] names it."""
    stack: Stack | None = field(default=None, compare=False, repr=False)
    sample: tuple[Any, ...] = field(default=(), compare=False, repr=False)
    """Its first cells, empty ones too."""

    @property
    def in_percent(self) -> bool:
        """Whether its header gives % as its unit."""
        units = filter(None, map(physical_unit, self.remarks))
        return any(unit.label == "%" for unit in units)

    @property
    def stem(self) -> str:
        """Its header without brackets."""
        return split_brackets(self.text)[0]

    @property
    def statements(self) -> list[Statement]:
        """All that the titles and notes that may speak of it say."""
        notes = self.stack.notes if self.stack else ()
        return [each for note in notes for each in statements_in(note)]

    def source_of(self, qualifier: str) -> str:
        """Quote the group, title or note that gave a qualifier, as a clause."""
        quote = dict(self.quotes).get(qualifier, "")
        is_in_header = qualifier in qualifiers_in(self.text).stated()
        if not quote and self.stack and not (is_in_header or self.is_chosen):
            for group in self.stack.groups:
                if qualifier in qualifiers_in(group).stated():
                    quote = group
        if len(quote) > 2 * LONGEST:
            quote = f"{quote[: 2 * LONGEST]}…"
        return f", as the sheet says “{quote}”" if quote else ""

    def fractions(self) -> list[float | None] | None:
        """Read its first cells as chances or shares; None if most of them are not."""
        numbers = [figure_in(cell, None) for cell in self.sample]
        if any(n > 1 for n in numbers if n and not isinstance(n, Percentage)):
            numbers = [
                n if n is None or isinstance(n, Percentage) else n / 100
                for n in numbers
            ]
        sound = sum(n is not None and 0 <= n <= 1 for n in numbers)
        filled = sum(not is_blank(cell) for cell in self.sample)
        return numbers if 2 * sound > filled else None


def subject_of(name: str) -> str:
    """Say which of the things that a title may speak of a column holds."""
    if name.startswith("npv"):
        return "npv"
    if name.endswith("cost"):
        return "cost"
    return "volume" if re.search("oil|gas|condensate|^volume", name) else ""


def _said_by(statements: Sequence[Statement], subject: str) -> Qualifiers:
    """Gather what titles say. A price or "licences in place" is of no column."""
    meant = [
        each
        for each in statements
        if each.subject != EVERYTHING
        or each.mention.field not in ("per", "rate", "recovery")
        or re.search(r"(?i)iip|o[og]ip|discount", each.quote)
    ]
    return said_of(subject, meant)


def qualified(heading: Heading, name: str) -> Heading:
    """Take a heading for a column, with the qualifiers that then apply to it.

    The header beats its group, and the group beats a title or a note.
    """
    stack, subject = heading.stack, subject_of(name)
    if stack is None:
        return replace(heading, name=name)
    qualifiers = qualifiers_in(joined(stack.own)[: 4 * LONGEST])
    for group in reversed(stack.groups):
        said = said_of(subject, statements_in(group[: 4 * LONGEST]))
        qualifiers = qualifiers.over(said)
    if subject == "volume" and qualifiers_in(heading.text).total:
        qualifiers = replace(qualifiers, total="oil equivalent")
    if subject not in _SUBJECTS:
        return replace(heading, name=name, qualifiers=qualifiers, quotes=())
    statements = heading.statements
    by_titles = _said_by(statements, subject)
    quotes = []
    for qualifier, value in by_titles.stated().items():
        if qualifier not in qualifiers.stated():
            saying = (each for each in statements if each.mention.value == value)
            quotes.append((qualifier, next(saying).quote))
    return replace(
        heading, name=name, qualifiers=qualifiers.over(by_titles), quotes=tuple(quotes)
    )


def objection(heading: Heading, column: Column) -> str:
    """Say why a heading's figures cannot be those of a column; empty if they can."""
    qualifiers = heading.qualifiers
    is_money = column.measure == "money"
    if heading.level in ("p90", "p10") and not column.name.startswith("npv_"):
        return "is only a low or a high case"
    if not column.is_amount:
        return ""
    if qualifiers.risk == RISKED and not column.name.endswith("emv"):
        return f"is risked{heading.source_of('risk')}"
    # In "Oil/t" the stroke only sets off the unit.
    if qualifiers.per and (is_money or qualifiers.per != "unit of volume"):
        per = qualifiers.per.replace("unit of volume", "barrel or other unit of volume")
        return f"is a figure per {per}{heading.source_of('per')}"
    if qualifiers.recovery == "in place" and not is_money:
        source = heading.source_of("recovery")
        return f"is a volume in place, not a recoverable one{source}"
    return ""


def _letters(position: int) -> str:
    """Name a column as Excel does."""
    before, last = divmod(position, 26)
    return (_letters(before - 1) if before else "") + chr(ord("A") + last)


def _tidy(text: str) -> str:
    return " ".join(text.replace("_x000D_", " ").split())


def _unique_texts(stacks: Sequence[Stack], texts: Sequence[str]) -> list[str]:
    """Tell equal headers apart by their groups, or else by their letters."""
    counts = Counter(texts)
    texts = [
        _tidy(stack.in_full) if counts[text] > 1 and text else text
        for stack, text in zip(stacks, texts, strict=True)
    ]
    seen, unique = set(), []
    for position, text in enumerate(texts):
        is_repeat = bool(text) and text in seen
        unique.append(f"{text} (column {_letters(position)})" if is_repeat else text)
        seen.add(text)
    return unique


def headings_of(
    stacks: Sequence[Stack], labels: Labels, rows: Sequence[Row]
) -> list[Heading]:
    """Read the header of every column, with the best guess at what each is."""
    read = [stack.label(labels) for stack in stacks]
    stacks = [stack.headed(text) for stack, (text, _) in zip(stacks, read, strict=True)]
    texts = _unique_texts(stacks, [_tidy(text) for text, _ in read])
    headings = []
    for position, (stack, (_, label)) in enumerate(zip(stacks, read, strict=True)):
        if label is None:
            label = Label("", 0, units_in(joined(stack.own)))
        sample = tuple(
            cells[position] if position < len(cells) else None
            for _, cells in rows[:_SAMPLE_ROWS]
        )
        heading = Heading(
            position,
            texts[position],
            label.remarks,
            stack.context,
            label.rank,
            level=label.level,
            stack=stack,
            sample=sample,
        )
        headings.append(qualified(heading, label.name))
    return headings
