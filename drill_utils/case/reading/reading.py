"""A Reading: what a sheet is taken to hold, as plain data that never changes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from drill_utils.case.findings import Answer
from drill_utils.case.reading.headings import Heading, headings_of
from drill_utils.case.reading.labels import Labels
from drill_utils.case.reading.layers import header_rows, sentence
from drill_utils.case.reading.sheets import Row, Sheet, filled
from drill_utils.case.schema import NPVS, Column, meaning_of

_LONGEST_QUOTE, _MOST_OFFERED = 80, 4


def given(condition: str, columns: Mapping[str, Heading | str]) -> Answer:
    """Make the answer that gives some of our columns a header or a formula."""
    said = {f"columns.{name}": getattr(h, "text", h) for name, h in columns.items()}
    return Answer(condition, said)


def naming(name: str, *headings: Heading) -> list[Answer]:
    """Make the answer, for each of some columns, that it is one of ours."""
    offered = headings[:_MOST_OFFERED]
    return [given(f"{each} is {meaning_of(name)}", {name: each}) for each in offered]


def ignoring(*headings: Heading, condition: str = "it plays no part") -> Answer:
    """Make the answer that leaves some columns unused, and asks no more."""
    return Answer(condition, {"ignore": [heading.text for heading in headings]})


@dataclass(frozen=True)
class Keys:
    """The columns that a table may have, and all that the plan says of reading it."""

    columns: Sequence[Column]
    named: Mapping[str, str] = field(default_factory=dict)
    """The user's header or formula, by our name for the column."""
    ignore: tuple[str, ...] = ()
    where: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    skip: tuple[str, ...] = ()
    keep: tuple[str, ...] = ()
    rate: float | None = None
    """The discount rate, which chooses among NPVs at several rates."""
    is_by_stage: bool = False
    is_over_years: bool = False
    derivable: frozenset[str] = frozenset()
    """Which of `pos` and `npv` the rest of the case may give."""
    spoken_of: frozenset[str] = frozenset()
    """The projects that the plan or another table needs, by their folded names."""
    tied: frozenset[str] = frozenset()
    """Those of them that an edit puts in a group."""

    @cached_property
    def by_name(self) -> dict[str, Column]:
        """The columns, by our names for them."""
        return {column.name: column for column in self.columns}

    @cached_property
    def labels(self) -> Labels:
        """The reader of the table's headers."""
        return Labels.of([c for c in self.columns if c.role != "own"], self.named)

    @property
    def naming(self) -> str:
        """The column that names the rows."""
        return self.columns[0].name

    def found_in(self, sheet: Sheet) -> set[str]:
        """Name the columns that a sheet's header seems to have."""
        if not sheet.rows:
            return set()
        rows = header_rows(sheet, self.labels, self.naming)
        headings = list(headings_of(sheet, self.labels, *rows))
        names = {heading.name for heading in headings}
        names |= {label.name for h in headings if (label := self.labels(h.text))}
        return {c.name for c in self.columns if c.name in names and c.role != "side"}

    def are_met_by(self, sheet: Sheet) -> bool:
        """Say whether a sheet's header has all the columns that the table needs."""
        found = self.found_in(sheet)
        return len(found) > 1 and found >= {c.name for c in self.columns if c.required}


class LeftOut(NamedTuple):
    """A row that is not used. One with no name goes by its words."""

    row: int
    name: str
    reason: str


@dataclass(frozen=True)
class Reading:
    """Which rows are data, and what each column means. Each step makes a new one."""

    sheet: Sheet
    keys: Keys
    header: range
    """Its rows in `sheet.rows`, from the main one down."""
    headings: Sequence[Heading]
    """One for each position. A column that holds nothing has no `text`."""
    rows: Sequence[Row] = ()
    """Each has a cell for every column of the sheet, and then for every formula."""
    taken: Mapping[str, Heading] = field(default_factory=dict)
    """The column or formula that is read, by our name for it."""
    reasons: Mapping[int, str] = field(default_factory=dict)
    """Why a column is not used, by its position, where there is more to say."""
    ignored: frozenset[int] = frozenset()
    where: Mapping[int, tuple[str, ...]] = field(default_factory=dict)
    """The values that a row must have, by the position of their column."""
    left_out: tuple[LeftOut, ...] = ()
    mark: str | None = None
    """The decimal mark, or None if the numbers cannot tell."""
    basis: str = ""
    """Net, gross, or empty where that is not known and nothing suggests partners."""
    basis_in_words: str = ""

    @property
    def place(self) -> str:
        """The header's row, as messages name it."""
        return self.headings[0].header_place

    @property
    def title(self) -> str:
        """The line of words that stands alone at the top, above the header."""
        line, *others = filled(self.sheet.rows[0][1])
        is_a_line = self.header.start and not others and isinstance(line, str)
        is_a_title = is_a_line and " " in line and len(line) < 240
        return " ".join(line.split()) if is_a_title else ""

    @property
    def unused(self) -> list[Heading]:
        """The columns that nothing is read from."""
        used = {
            each.position for taken in self.taken.values() for each in taken.columns
        }
        used.update(self.where)
        return [h for h in self.headings if h.text and h.position not in used]

    @property
    def spare(self) -> list[Heading]:
        """The unused columns on which the user has not yet spoken."""
        return [each for each in self.unused if each.position not in self.ignored]

    @property
    def missing(self) -> list[str]:
        """The columns without which the table cannot be used."""
        needed = [column.name for column in self.keys.columns if column.required]
        if self.keys.naming == "name" and self.rows:
            needed += sorted({"pos", "npv"} - self.keys.derivable, reverse=True)
        present = {"npv" if name in NPVS else name for name in self.taken}
        return [name for name in needed if name not in present]

    def among(self, *names: str) -> dict[str, Heading]:
        """Give the headings of those of our columns that are read."""
        return {name: self.taken[name] for name in names if name in self.taken}

    def why_unused(self, heading: Heading) -> str:
        """Say why nothing is read from a column."""
        if heading.position in self.ignored:
            return "it was marked as playing no part"
        reason = "it was not recognised"
        if heading.name in self.taken:
            reason = f"{self.taken[heading.name]} is read in its place"
        return self.reasons.get(heading.position, reason)

    def cell(self, name: str, cells: Sequence[Any]) -> Any:
        """Give a row's cell in one of our columns, or None if the sheet lacks that."""
        return cells[self.taken[name].position] if name in self.taken else None

    def name_of(self, cells: Sequence[Any]) -> str:
        """Give a row's name, or else its words."""
        name = self.cell(self.keys.naming, cells)
        if name is None:
            name = sentence(cells[: len(self.headings)])[:_LONGEST_QUOTE]
        return " ".join(
            (f"{name:.15g}" if isinstance(name, float) else str(name)).split()
        )

    def with_rows(self, rows: Sequence[Row]) -> "Reading":
        """Return this reading with other rows, and each heading with their cells."""
        columns = dict(enumerate(zip(*(cells for _, cells in rows), strict=True)))

        def refilled(heading: Heading) -> Heading:
            cells = columns.get(heading.position, ())
            return replace(heading, cells=cells, mark=self.mark)

        taken = {name: refilled(heading) for name, heading in self.taken.items()}
        headings = list(map(refilled, self.headings))
        return replace(self, rows=rows, taken=taken, headings=headings)

    def with_cells(self, name: str, cells: Sequence[Any]) -> "Reading":
        """Return this reading with other cells in one of our columns."""
        at, pairs = self.taken[name].position, zip(self.rows, cells, strict=True)
        return self.with_rows([(n, [*r[:at], c, *r[at + 1 :]]) for (n, r), c in pairs])

    def taking(self, name: str, heading: Heading) -> "Reading":
        """Return this reading with a column taken for one of ours."""
        return replace(self, taken={**self.taken, name: replace(heading, name=name)})

    def without(self, name: str, reason: str) -> "Reading":
        """Return this reading with one of our columns left unread, if it was read."""
        taken = dict(self.taken)
        dropped = taken.pop(name).columns if name in taken else []
        reasons = {heading.position: reason for heading in dropped}
        return replace(self, taken=taken, reasons={**self.reasons, **reasons})

    def leaving(self, reasons: Mapping[int, str]) -> "Reading":
        """Return this reading without some rows, given the reason by each one's number."""
        if not reasons:
            return self
        gone = [row for row in self.rows if row[0] in reasons]
        more = [LeftOut(n, self.name_of(cells), reasons[n]) for n, cells in gone]
        kept = self.with_rows([row for row in self.rows if row[0] not in reasons])
        return replace(kept, left_out=tuple(sorted((*self.left_out, *more))))
