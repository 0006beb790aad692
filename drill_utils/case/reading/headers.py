"""Finding a table's header, which may run over several rows, and its columns."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from drill_utils.case.findings import Findings, fold, nearest
from drill_utils.case.limits import MAX_COLUMNS
from drill_utils.case.reading.cells import figure_in, read_text
from drill_utils.case.reading.columns.chosen import NO_COLUMN, chosen_headings
from drill_utils.case.reading.columns.heading import Heading, headings_of
from drill_utils.case.reading.columns.remedies import remedy_among, setting, why_not
from drill_utils.case.reading.columns.rivals import choose
from drill_utils.case.reading.labels import Labels, split_brackets
from drill_utils.case.reading.layers import continues_header, holds_no_amounts, stacks
from drill_utils.case.reading.sheets import HEADER_SEARCH_ROWS, Sheet
from drill_utils.case.schema import Column
from drill_utils.case.units.notation import LONGEST
from drill_utils.case.vocabulary import INDUSTRY

__all__ = ["Header", "Heading", "find_header", "refuse_missing"]

_RARELY_MEANT = re.compile(
    r"(oil|gas)_p\d0|one_of|all_of|requires|interest_options|\w+_(cost|volume)"
    r"|distribution|proposed|in_well|earliest|latest|if_success"
)
"""Columns so like others that people keep (oil_p95, required) that a near miss is
only pointed out."""


@dataclass
class Header:
    """A table's header, and which column is which."""

    place: str
    cells: list[Any]
    width: int
    end: int
    """The index in `sheet.rows` at which the data begin."""
    headings: dict[str, Heading] = field(default_factory=dict)
    unused: list[str] = field(default_factory=list)
    title: str = ""
    sides: dict[str, Heading] = field(default_factory=dict)
    """The side columns, which have no say in which rows are data."""
    every_heading: list[Heading] = field(default_factory=list)
    """Of each column of the sheet, used or not, with the guess at what it is."""
    chosen: list[str] = field(default_factory=list)
    """The columns whose header in [columns] was found here."""

    @property
    def spare(self) -> list[Heading]:
        """The headings that are not used."""
        return [each for each in self.every_heading if each.text in self.unused]


def _main_row(sheet: Sheet, labels: Labels) -> int:
    """Find the row with the most known headers, or else with the most words."""
    top = [cells[:MAX_COLUMNS] for _, cells in sheet.rows[:HEADER_SEARCH_ROWS]]
    texts = [[cell for cell in cells if isinstance(cell, str)] for cells in top]
    known = []
    for row in texts:
        names = {label.name for label in map(labels, row) if label}
        known.append(sum(not name.startswith("volume_") for name in names))
    if not any(known):
        known = [sum(figure_in(text, None) is None for text in row) for row in texts]
    return known.index(max(known))


def _end_of_header(sheet: Sheet, index: int, labels: Labels, naming: str) -> int:
    """Find the first row of data, past any rows of levels and units."""
    main = sheet.rows[index][1]
    found = [labels(cell) for cell in main[:MAX_COLUMNS]]
    names = [label.name if label else "" for label in found]
    position = names.index(naming) if naming in names else 0
    end = index + 1
    if naming not in names:  # The lowest row of the header may name the projects.
        for lower in range(end, min(index + 3, len(sheet.rows))):
            cells = sheet.rows[lower][1]
            if not holds_no_amounts(cells):
                break
            if any(label.name == naming for label in filter(None, map(labels, cells))):
                end = lower + 1
                break
    while end < min(index + 4, len(sheet.rows)):
        if not continues_header(sheet.rows[end][1], main, position):
            break
        end += 1
    return end


def _title(sheet: Sheet) -> str:
    top = [cell for cell in sheet.rows[0][1] if cell is not None]
    is_a_line = len(top) == 1 and isinstance(top[0], str)
    if is_a_line and " " in top[0] and len(top[0]) < 2 * LONGEST:
        return read_text(top[0])
    return ""


def _own_guesses(headings: Sequence[Heading], own: Sequence[Column]) -> list[Heading]:
    """Find the columns that limits use. One, such as Basin, may also be one of ours."""
    labels, found = Labels.of(own), []
    for heading in headings:
        label = heading.stack.label(labels)[1] if own and heading.stack else None
        if label:
            found.append(
                replace(
                    heading,
                    name=label.name,
                    rank=label.rank,
                    remarks=label.remarks,
                    level="",
                    quotes=(),
                )
            )
    return found


def _point_out_near_misses(
    header: Header, columns: Sequence[Column], findings: Findings
) -> set[str]:
    """Point out the headers that nearly match a missing column, and name those."""
    wanted = {
        column.name: column
        for column in columns
        if column.role in ("standard", "own") and not column.gives_way
    }
    known = Labels.of(list(wanted.values())).known
    absent = {
        word: name
        for word, (name, rank) in known.items()
        if name not in header.headings and rank < INDUSTRY and not wanted[name].header
    }
    misspelt = set()
    for heading in header.spare:
        word = fold(re.sub(r"(?<=..)[/,].*", "", split_brackets(heading.text)[0]))
        if heading.name or word in known or not 2 < len(word) < LONGEST:
            continue
        jumbled = [spelling for spelling in absent if sorted(spelling) == sorted(word)]
        match = nearest(word, absent, cutoff=0.8) or next(iter(jumbled), None)
        if match is None or why_not(heading, wanted[absent[match]]):
            continue
        name, place = absent[match], f"{header.place}, column '{heading.text}'"
        use_it = setting(name, heading.text)
        if not _RARELY_MEANT.fullmatch(name):
            misspelt.add(name)
            leave_it = f" If it is not, add {setting(name, NO_COLUMN)}."
            findings.error(
                place,
                f"nearly matches '{name}', which is missing. If it is that column, "
                f"rename it, or add {use_it}."
                + ("" if wanted[name].required else leave_it),
            )
        elif not name.startswith(("oil_", "gas_")):
            findings.warn(
                place, f"is not used. If it is the column '{name}', add {use_it}."
            )
    return misspelt


def refuse_missing(
    header: Header, columns: Sequence[Column], findings: Findings
) -> None:
    """Report the columns that a header lacks or misspells, each with a remedy."""
    misspelt = _point_out_near_misses(header, columns, findings)
    for column in columns:
        if column.required and column.name not in (*header.headings, *misspelt):
            remedy = remedy_among(header.spare, column) or " Add it to the header."
            findings.error(header.place, f"column '{column.name}' is missing.{remedy}")


def find_header(sheet: Sheet, columns: Sequence[Column], findings: Findings) -> Header:
    """Find the header of a sheet that has rows, and tell which column is which."""
    labels = Labels.of([column for column in columns if column.role != "own"])
    index = _main_row(sheet, labels)
    number, main = sheet.rows[index]
    end = _end_of_header(sheet, index, labels, columns[0].name)
    width = max(
        position + 1
        for _, cells in sheet.rows[index:end]
        for position, cell in enumerate(cells)
        if cell is not None
    )
    header = Header(f"{sheet.place}, row {number}", main, width, end)
    if index:
        header.title = _title(sheet)

    every = headings_of(
        list(stacks(sheet, index, end, width)), labels, sheet.rows[end:]
    )
    if columns[0].name == "factor" and not every[0].name:
        every[0] = Heading(0, "factor", name="factor")  # A matrix's corner is free.
    chosen = chosen_headings(every, columns, header.place, findings)
    own = [column for column in columns if column.role == "own"]
    taken: dict[str, Heading] = {}
    for guesses, wanted in (
        (every, [column for column in columns if column.role != "own"]),
        (_own_guesses(every, own), own),
    ):
        named = {c.name: chosen[c.name] for c in wanted if c.name in chosen}
        taken |= choose(guesses, named, wanted, header.place, findings)

    sides = {column.name for column in columns if column.role == "side"}
    for name, heading in sorted(taken.items(), key=lambda pair: pair[1].position):
        (header.sides if name in sides else header.headings)[name] = heading
        header.width = max(header.width, heading.position + 1)
    used = {heading.position for heading in taken.values()}
    header.every_heading, header.chosen = every, list(chosen)
    header.unused = [h.text for h in every if h.text and h.position not in used]
    return header
