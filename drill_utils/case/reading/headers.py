"""Finding a table's header, which may run over several rows, and telling which column is which."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from drill_utils.case.findings import Findings, fold, nearest
from drill_utils.case.limits import MAX_COLUMNS
from drill_utils.case.reading.cells import is_blank
from drill_utils.case.reading.labels import NOT_A_SUCCESS, Label, Labels, is_unit, split_brackets, volume_words
from drill_utils.case.reading.sheets import HEADER_SEARCH_ROWS, Sheet
from drill_utils.case.schema import Column
from drill_utils.case.units.notation import LONGEST, plain
from drill_utils.case.units.physical import physical_unit
from drill_utils.case.vocabulary import INDUSTRY, INTEREST

_UNIT_WORDS = {"", "unit", "units", "单位"}
_FIGURES = re.compile(r"[-+ $€£¥(]*\d[\d.,% )]*")
_STATEMENT = re.compile(r"(?:单位|\bunits?\s*[:：=]|\bcurrency\s*[:：=]|\bin\b)[\s:：]*(.+)", re.IGNORECASE)
_RARELY_MEANT = re.compile(r"(oil|gas)_p\d0|one_of|all_of|requires|interest_options|\w+_(cost|volume)|distribution")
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
        return any((unit := physical_unit(remark)) and unit.label == "%" for remark in self.remarks)


@dataclass
class Header:
    place: str
    cells: list[Any]
    width: int
    end: int
    """The index in `sheet.rows` at which the data begin."""
    headings: dict[str, Heading] = field(default_factory=dict)
    unused: list[str] = field(default_factory=list)


def units_stated_in(cells: Iterable[Any]) -> tuple[str, ...]:
    """
    >>> units_stated_in(["Prospects ($MM)", "单位：万吨、亿方", "Oil in MMbbl, drilled in 2025", "North"])
    ('$MM', '万吨', '亿方', 'MMbbl')
    """
    found: list[str] = []
    for text in (cell for cell in cells if isinstance(cell, str) and len(cell) <= 4 * LONGEST):
        outside, inside = split_brackets(text)
        for part in (*inside, outside):
            is_stated = part is not outside or bool(_STATEMENT.search(part))
            for piece in re.split(r"[,.]\s|[;，；、]|\sand\s", part):
                unit = (match[1] if (match := _STATEMENT.search(piece)) else piece).strip(" .。")
                found += (
                    [unit]
                    if is_unit(unit) and (is_stated or not unit.isalnum() or len(unit) > 1) and not unit.isdigit()
                    else []
                )
    return tuple(dict.fromkeys(found))


def header_index(sheet: Sheet, labels: Labels) -> int:
    top = [cells[:MAX_COLUMNS] for _, cells in sheet.rows[:HEADER_SEARCH_ROWS]]

    def known(index: int) -> int:
        found = (labels(cell) for cell in top[index] if isinstance(cell, str))
        return len({label.name for label in found if label and not label.name.startswith("volume_")})

    return max(range(len(top)), key=known)


def _at(cells: Sequence[Any], position: int) -> Any:
    return cells[position] if 0 <= position < len(cells) else None


def _continues_header(cells: list[Any], main: list[Any], naming: int) -> bool:
    """A row under the header that names nothing and holds words only."""
    name = _at(cells, naming)
    if cells == main or not (is_blank(name) or name == _at(main, naming) or fold(str(name)) in _UNIT_WORDS):
        return False
    return all(c is None or (isinstance(c, str) and (is_unit(c) or not _FIGURES.fullmatch(c))) for c in cells)


def _spread(sheet: Sheet, number: int, cells: list[Any], width: int) -> list[Any]:
    """Each label over all the columns of its group: those that it is merged across, or else up to the next."""
    ends = {merge.left: merge.right for merge in sheet.merges if merge.top == number}
    spread: list[Any] = []
    start = 0
    for position in range(width):
        start = position if _at(cells, position) is not None else start
        spread.append(_at(cells, start) if position <= ends.get(start, width) else None)
    return spread


def _joined(layers: Sequence[Any]) -> str:
    first, *others = map(str, layers)
    return " ".join([first, *(part if part.startswith(("(", "（", "[")) else f"({part})" for part in others)])


def _label_of(group: Any, own: list[Any], labels: Labels) -> tuple[str, Label | None]:
    """The lowest cell that names a column wins. A bare P90 or unit leans on what stands over it."""
    is_bare = all(
        volume_words(name) is not None or is_unit(name) for name in (split_brackets(str(c))[0] or str(c) for c in own)
    )
    layers = [group, *own] if group is not None and is_bare else own
    for start in reversed(range(len(layers))):
        text = _joined(layers[start:])
        label = labels(text)
        if label and (start == 0 or not label.name.startswith(("volume_", "oil_mean", "gas_mean", "unit"))):
            over = plain(" ".join(map(str, [group, *layers[:start]])))
            if label.name.startswith(("npv", "oil_", "gas_", "volume_")) and NOT_A_SUCCESS.search(over):
                return _joined([group, *own] if group else own), None
            return text, label
    return _joined(layers) if layers else "", None


def _candidates(sheet: Sheet, columns: Sequence[Column], header: Header, index: int) -> dict[str, list[Heading]]:
    labels = Labels.of([column for column in columns if column.role != "own"])
    own_labels = Labels.of([column for column in columns if column.role == "own"])
    number, main = sheet.rows[index]
    below = [cells for _, cells in sheet.rows[index + 1 : header.end]]
    first = next(position for position, cell in enumerate(main) if cell is not None)
    number_above, above = sheet.rows[index - 1] if index else (0, [])
    is_grouped = any(cell is not None for cell in above[first + 1 :]) or any(cell is not None for cell in above[:first])
    if is_grouped and first and labels(_at(above, first - 1)):
        header.width = max(header.width, len(above))
    groups = _spread(sheet, number_above, above if is_grouped and number_above == number - 1 else [], header.width)
    spread = _spread(sheet, number, main, header.width)
    titles = [cell for _, cells in sheet.rows[:index] for cell in cells]
    notes = [cells[0] for _, cells in sheet.rows[header.end :][-10:] if _is_lone_statement(cells)]
    in_groups = {str(group) for position, group in enumerate(groups) if position and groups[0] != group}
    everywhere = units_stated_in([*(t for t in titles if str(t) not in in_groups or _STATEMENT.search(str(t))), *notes])

    found = defaultdict(list)
    for position in range(min(header.width, MAX_COLUMNS)):
        under = [
            c
            for c in (_at(row, position) for row in below)
            if not is_blank(c) and fold(str(c)) not in _UNIT_WORDS - {""}
        ]
        top = spread[position] if under else _at(main, position)
        own = list(dict.fromkeys(cell for cell in (top, *under) if cell is not None))
        group = groups[position] if own else _at(above, position) if is_grouped else None
        text, label = _label_of(group, own, labels)
        if position == 0 and columns[0].name == "factor" and label is None:
            text, label = "factor", Label("factor", 0, ())  # A matrix's corner may hold anything.
        context = units_stated_in([group, top if under else None]) + everywhere
        text = " ".join(text.replace("_x000D_", " ").split())
        mine = own_labels(text) or own_labels(top)
        for each in filter(None, (label, mine)):
            found[each.name].append(Heading(position, text, each.remarks, context, each.rank))
        header.unused += [text] if text and not (label or mine) else []
    return found


def _is_lone_statement(cells: list[Any]) -> bool:
    return all(cell is None for cell in cells[1:]) and bool(_STATEMENT.search(str(cells[0])[: 4 * LONGEST]))


def _point_out_near_misses(header: Header, columns: Sequence[Column], findings: Findings) -> set[str]:
    known = Labels.of([column for column in columns if column.role != "aid"]).known
    absent = {word: name for word, (name, rank) in known.items() if name not in header.headings and rank < INDUSTRY}
    misspelt = set()
    for text in header.unused:
        word = fold(re.sub(r"(?<=..)[/,].*", "", split_brackets(text[:LONGEST])[0]))
        jumbled = next((spelling for spelling in absent if sorted(spelling) == sorted(word)), None)
        match = nearest(word, absent, cutoff=0.8) or jumbled
        if match is None or word in known or INTEREST.fullmatch(word) or NOT_A_SUCCESS.search(plain(text)):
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
            findings.note(place, f"is not used. If it is the column '{name}', give it that name.")
    return misspelt


def find_header(sheet: Sheet, columns: Sequence[Column], findings: Findings) -> Header:
    labels = Labels.of(columns)
    index = header_index(sheet, labels)
    number, main = sheet.rows[index]
    names = [label.name if (label := labels(cell)) else "" for cell in main[:MAX_COLUMNS]]
    naming = names.index(columns[0].name) if columns[0].name in names else 0
    end = index + 1
    while end < min(index + 3, len(sheet.rows)) and _continues_header(sheet.rows[end][1], main, naming):
        end += 1
    width = max(at + 1 for _, cells in sheet.rows[index:end] for at, cell in enumerate(cells) if cell is not None)
    header = Header(f"{sheet.place}, row {number}", main, width, end)

    aids = {column.name for column in columns if column.role == "aid"}
    for name, rivals in _candidates(sheet, columns, header, index).items():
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
        if column.required and column.name not in header.headings and column.name not in misspelt:
            findings.error(header.place, f"column '{column.name}' is missing. Add it to the header.")
    return header
