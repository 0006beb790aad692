"""One column of a sheet: what is written of it, its cells, and the guess at what it is."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from drill_utils.case.qualifiers import RISKED, Qualifiers, qualifiers_in
from drill_utils.case.reading.cells import Percentage, as_fractions, figure_in, is_blank
from drill_utils.case.reading.labels import Label, Labels, units_in
from drill_utils.case.reading.layers import Stack, joined, stacks
from drill_utils.case.reading.sheets import Sheet, filled
from drill_utils.case.reading.statements import Statement, said_of, statements_in
from drill_utils.case.schema import Column
from drill_utils.case.units.amounts import is_unit
from drill_utils.case.units.money import money_unit
from drill_utils.case.units.notation import LONGEST, split_brackets
from drill_utils.case.units.physical import physical_unit
from drill_utils.case.vocabulary import says

_SAMPLE_ROWS = 200


@dataclass(frozen=True)
class Heading:
    """The header of one column, as read, or a formula that stands for one."""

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
    correction: str = ""
    """What [columns] has in square brackets after its header."""
    terms: tuple[tuple[str, "Heading"], ...] = ()
    """Where `text` is a formula, each header in it as typed, and its column."""
    header_place: str = ""
    cells: Sequence[Any] = field(default=(), compare=False, repr=False)
    """One for each row of the reading."""
    mark: str | None = None

    def __str__(self) -> str:
        return f'"{self.text}"'

    @property
    def place(self) -> str:
        """What messages call it."""
        return f"{self.header_place}, column '{self.text}'"

    @property
    def columns(self) -> list["Heading"]:
        """The columns of the sheet that it takes its figures from."""
        return [heading for _, heading in self.terms] or [self]

    @property
    def basis(self) -> str | None:
        """Gross or net, if either is said of it."""
        return self.qualifiers.interest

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

    def says(self, *lists: str) -> bool:
        """Say whether its header has a word from any of these lists of `[headers]`."""
        return says(self.text, *(f"headers.{each}" for each in lists))

    @cached_property
    def filled(self) -> list[Any]:
        """Its cells, without the blank ones."""
        return [cell for cell in self.cells if not is_blank(cell)]

    @cached_property
    def figures(self) -> list[float | None]:
        """Its first cells as numbers. It is empty if most are not."""
        cells = self.cells[:_SAMPLE_ROWS]
        numbers = [figure_in(cell, self.mark) for cell in cells]
        count = sum(not is_blank(cell) for cell in cells)
        return numbers if 2 * len(filled(numbers)) > count else []

    @cached_property
    def fractions(self) -> list[float | None]:
        """Likewise as chances or shares, which may be typed in percent."""
        numbers = as_fractions(self.figures)
        sound = [0 <= number <= 1 for number in filled(numbers)]
        return numbers if 2 * sum(sound) > len(sound) else []

    @property
    def most(self) -> float:
        """The largest of its `figures`, or 0."""
        return max(filter(None, self.figures), default=0)

    @property
    def holds_money(self) -> bool:
        """Whether it holds numbers, and states no unit but one of money."""
        is_other = any(isinstance(number, Percentage) for number in self.figures)
        units = map(money_unit, filter(is_unit, self.remarks))
        return bool(self.figures) and not is_other and all(units)

    @property
    def holds_chances(self) -> bool:
        """Whether its cells and its unit allow it to be a chance or a share."""
        # Small whole numbers are scores, not percentages.
        is_large = self.most > 10
        is_hinted = is_large and self.says("pos", "factor", "interest", "failure")
        if self.in_percent or is_hinted or self.says("odds"):
            return bool(self.fractions) and not any(map(money_unit, self.remarks))
        has_unit = any(is_unit(text.partition("/")[0]) for text in self.remarks)
        return bool(self.figures) and self.fractions == self.figures and not has_unit

    def term(self, is_a_fraction: bool = False) -> str:
        """Write it as a part of a formula."""
        if self.terms:
            return f"({self.text})"
        is_bare = is_a_fraction and not self.in_percent and self.most > 1
        correction = "%" if is_bare else self.correction
        text = self.text.replace("{", "(").replace("}", ")")
        return f"{{{text} [{correction}]}}" if correction else f"{{{text}}}"


def subject_of(name: str) -> str:
    """Say which of the things that a title may speak of a column holds."""
    if name.startswith("npv"):
        return "npv"
    if name.endswith("cost"):
        return "cost"
    return "volume" if re.search("oil|gas|condensate|^volume", name) else ""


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
    if not subject:
        return replace(heading, name=name, qualifiers=qualifiers, quotes=())
    statements = heading.statements
    by_titles = said_of(subject, [each for each in statements if each.is_of_columns])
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
    qualifiers, per = heading.qualifiers, heading.qualifiers.per
    is_money = column.measure == "money"
    if heading.level in ("p90", "p10") and not column.name.startswith("npv_"):
        return "is only a low or a high case"
    if not column.is_amount:
        return ""
    if qualifiers.risk == RISKED and not column.name.endswith("emv"):
        return f"is risked{heading.source_of('risk')}"
    # In "Oil/t" the stroke only sets off the unit.
    if per and per != "well" and (is_money or per != "unit of volume"):
        per = per.replace("unit of volume", "barrel or other unit of volume")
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


def headings_of(sheet: Sheet, labels: Labels, main: int, end: int) -> Iterator[Heading]:
    """Yield each column's heading. `main` and `end` are as `header_rows` gives them."""
    # In text, a cell beyond the header is a fault. In a workbook it is a column.
    spanned = sheet.rows[main : end if sheet.separator else None]
    found = list(stacks(sheet, main, end, max(len(cells) for _, cells in spanned)))
    read = [stack.label(labels) for stack in found]
    found = [stack.headed(text) for stack, (text, _) in zip(found, read, strict=True)]
    place = f"{sheet.place}, row {sheet.rows[main][0]}"
    for at, text in enumerate(_unique_texts(found, [_tidy(text) for text, _ in read])):
        if not text and any(filled(row[at : at + 1]) for _, row in sheet.rows[end:]):
            text = f"(column {_letters(at)})"
        stack = found[at]
        label = read[at][1] or Label("", 0, units_in(joined(stack.own)))
        heading = Heading(
            at,
            text,
            label.remarks,
            stack.context,
            label.rank,
            level=label.level,
            stack=stack,
            header_place=place,
        )
        yield qualified(heading, label.name)
