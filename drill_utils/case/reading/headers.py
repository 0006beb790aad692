"""Finding a table's header, which may run over several rows, and telling which column is which."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from drill_utils.case.findings import Findings, fold, nearest
from drill_utils.case.limits import MAX_COLUMNS
from drill_utils.case.reading.cells import read_text
from drill_utils.case.reading.labels import NOT_A_SUCCESS, Label, Labels, split_brackets
from drill_utils.case.reading.layers import continues_header, stacks
from drill_utils.case.reading.sheets import HEADER_SEARCH_ROWS, Sheet
from drill_utils.case.schema import Column
from drill_utils.case.units.notation import LONGEST, plain
from drill_utils.case.units.physical import physical_unit
from drill_utils.case.vocabulary import INDUSTRY, INTEREST
from drill_utils.words import listing

_RARELY_MEANT = re.compile(
    r"(oil|gas)_p\d0|one_of|all_of|requires|interest_options|\w+_(cost|volume)|distribution"
)
"""Columns so like others that people keep (oil_p95, required) that a near miss is only pointed out."""


@dataclass(frozen=True)
class Heading:
    position: int
    text: str
    remarks: tuple[str, ...] = ()
    context: tuple[str, ...] = ()
    """Units stated over it, for a group of columns or for the whole table."""
    rank: int = 0

    @property
    def in_percent(self) -> bool:
        return any(
            (unit := physical_unit(remark)) and unit.label == "%"
            for remark in self.remarks
        )


@dataclass
class Header:
    place: str
    cells: list[Any]
    width: int
    end: int
    """The index in `sheet.rows` at which the data begin."""
    headings: dict[str, Heading] = field(default_factory=dict)
    unused: list[str] = field(default_factory=list)
    title: str = ""


def _main_row(sheet: Sheet, labels: Labels) -> int:
    top = [cells[:MAX_COLUMNS] for _, cells in sheet.rows[:HEADER_SEARCH_ROWS]]

    def known(index: int) -> int:
        found = (labels(cell) for cell in top[index] if isinstance(cell, str))
        return len(
            {
                label.name
                for label in found
                if label and not label.name.startswith("volume_")
            }
        )

    return max(range(len(top)), key=known)


def _candidates(
    sheet: Sheet, columns: Sequence[Column], labels: Labels, header: Header, index: int
) -> dict[str, list[Heading]]:
    own_labels = Labels.of([column for column in columns if column.role == "own"])
    found = defaultdict(list)
    for position, stack in enumerate(stacks(sheet, index, header.end, header.width)):
        text, label = stack.label(labels)
        if position == 0 and columns[0].name == "factor" and label is None:
            text, label = (
                "factor",
                Label("factor", 0, ()),
            )  # A matrix's corner may hold anything.
        text = " ".join(text.replace("_x000D_", " ").split())
        # A limit may use a column, such as Basin, that also stands for one of ours.
        matches = [each for each in (label, stack.label(own_labels)[1]) if each]
        for match in matches:
            found[match.name].append(
                Heading(position, text, match.remarks, stack.context, match.rank)
            )
            header.width = max(header.width, position + 1)
        header.unused += [text] if text and not matches else []
    return found


def _point_out_near_misses(
    header: Header, columns: Sequence[Column], findings: Findings
) -> set[str]:
    known = Labels.of(
        [column for column in columns if column.role != "aid" and not column.gives_way]
    ).known
    absent = {
        word: name
        for word, (name, rank) in known.items()
        if name not in header.headings and rank < INDUSTRY
    }
    misspelt = set()
    for text in header.unused[:MAX_COLUMNS]:
        word = fold(re.sub(r"(?<=..)[/,].*", "", split_brackets(text[:LONGEST])[0]))
        jumbled = next(
            (spelling for spelling in absent if sorted(spelling) == sorted(word)), None
        )
        match = nearest(word, absent, cutoff=0.8) or jumbled
        if (
            match is None
            or word in known
            or INTEREST.fullmatch(word)
            or NOT_A_SUCCESS.search(plain(text))
        ):
            continue
        name, place = absent[match], f"{header.place}, column '{text}'"
        if not _RARELY_MEANT.fullmatch(name):
            misspelt.add(name)
            findings.error(
                place,
                f"nearly matches '{name}', which is missing. Rename it '{name}', "
                "or something quite different if it should be ignored.",
            )
        elif not name.startswith(("oil_", "gas_")):
            findings.note(
                place, f"is not used. If it is the column '{name}', give it that name."
            )
    return misspelt


def find_header(sheet: Sheet, columns: Sequence[Column], findings: Findings) -> Header:
    labels = Labels.of([column for column in columns if column.role != "own"])
    index = _main_row(sheet, labels)
    number, main = sheet.rows[index]
    names = [
        label.name if (label := labels(cell)) else "" for cell in main[:MAX_COLUMNS]
    ]
    naming = names.index(columns[0].name) if columns[0].name in names else 0
    end = index + 1
    while end < min(index + 3, len(sheet.rows)) and continues_header(
        sheet.rows[end][1], main, naming
    ):
        end += 1
    width = max(
        at + 1
        for _, cells in sheet.rows[index:end]
        for at, cell in enumerate(cells)
        if cell is not None
    )
    header = Header(f"{sheet.place}, row {number}", main, width, end)

    top = [cell for cell in sheet.rows[0][1] if cell is not None]
    if (
        index
        and len(top) == 1
        and isinstance(top[0], str)
        and " " in top[0]
        and len(top[0]) < 2 * LONGEST
    ):
        header.title = read_text(top[0])

    aids = {c.name for c in columns if c.role == "aid" or c.gives_way}
    for name, rivals in _candidates(sheet, columns, labels, header, index).items():
        best, *others = sorted(rivals, key=lambda heading: heading.rank)
        is_tied = bool(others) and others[0].rank == best.rank
        if is_tied and name in aids:
            header.unused += [heading.text for heading in rivals]
            continue
        if is_tied:
            findings.error(
                f"{header.place}, columns '{best.text}' and '{others[0].text}'",
                f"both would be read as '{name}'. Remove or rename one.",
            )
        header.headings[name] = best
        header.unused += [heading.text for heading in others]
    taken = {heading.text for heading in header.headings.values()}
    header.unused = [text for text in header.unused if text not in taken]
    misspelt = _point_out_near_misses(header, columns, findings)
    for column in columns:
        if (
            column.required
            and column.name not in header.headings
            and column.name not in misspelt
        ):
            other = (
                f", or rename one of: {listing(header.unused)}" if header.unused else ""
            )
            findings.error(
                header.place,
                f"column '{column.name}' is missing. Add it to the header{other}.",
            )
    return header
