"""Finding a table's header, and what stands over each column: titles, groups, units."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from drill_utils.case.findings import fold
from drill_utils.case.limits import MAX_COLUMNS
from drill_utils.case.qualifiers import qualifiers_in, unqualified
from drill_utils.case.reading.cells import Percentage, figure_in, is_blank
from drill_utils.case.reading.labels import Label, Labels, names_a_kind, volume_words
from drill_utils.case.reading.sheets import HEADER_SEARCH_ROWS, Sheet, filled
from drill_utils.case.units.amounts import is_unit
from drill_utils.case.units.notation import LONGEST, SUPERSCRIPTS, split_brackets

_UNIT_WORDS = ("unit", "units", "单位")
_FIGURES = re.compile(r"[-+ $€£¥(]*\d[\d.,% )]*")
_STATEMENT = re.compile(
    r"(?:单位|\b(?:units?|currency)\s*[:：=]|\b(?:in|en|em|i|в)\b)[\s:：]*(.+)",
    re.IGNORECASE,
)
_LEANING = ("volume_", "oil_mean", "gas_mean", "condensate_mean", "unit")
_FOOTNOTE_MARK = re.compile(rf"[{SUPERSCRIPTS}]+|[①-⑳†‡]|\*+|\(\d\)")
_NOTE = re.compile(
    r"(?:not[ea]s?|nb|注\d?|备注|说明)\s*\d?\s*(?:[:：]|$)", re.IGNORECASE
)
_MOST_GROUP_ROWS, _MOST_NOTES, _LONGEST_NOTE = 3, 40, 2000


class Stack(NamedTuple):
    """All that is written of one column."""

    groups: list[str]
    """The names of its groups, from the highest down to the one over its header."""
    own: list[str]
    """From the header's main row downward."""
    context: tuple[str, ...]
    """The units that are stated for its group, or for the whole table."""
    notes: tuple[str, ...]
    """The titles and notes that may speak of it."""

    @property
    def in_full(self) -> str:
        """Its groups and its header as one text."""
        return joined([*self.groups, *self.own])

    def headed(self, text: str) -> "Stack":
        """Count the layers over `text`, which names the column, among its groups."""
        for start in range(1, len(self.own)):
            if joined(self.own[start:]) == text:
                groups = [*self.groups, *self.own[:start]]
                return self._replace(groups=groups, own=self.own[start:])
        return self

    def label(self, labels: Labels) -> tuple[str, Label | None]:
        """Find the lowest cell that names a column, and the text from there down.

        A bare P90, Net or unit leans on what stands over it.
        """
        layers = list(self.own)
        for group in reversed(self.groups):
            if not all(map(_is_bare, layers)):
                break
            layers.insert(0, group)
        nearest = len(layers) - len(self.own) - 1
        leaning = None
        for start in reversed(range(len(layers))):
            text = joined(layers[start:])
            label = labels.guess(text)
            if label and (start == 0 or not label.name.startswith(_LEANING)):
                return text, label
            # A header that its own group completes needs nothing from higher up.
            if label and start <= nearest:
                leaning = text, label
        return leaning or (joined(layers), None)


def _is_bare(cell: str) -> bool:
    name = unqualified(split_brackets(cell)[0] or cell)
    is_of_a_volume = volume_words(name) is not None
    return not name or is_of_a_volume or is_unit(name) or names_a_kind(name)


def joined(layers: Sequence[str]) -> str:
    """Write the layers of a header as one text, each lower one in brackets."""
    parts = list(layers[:1])
    for layer in layers[1:]:
        is_bracketed = layer.startswith(("(", "（", "["))
        parts.append(layer if is_bracketed else f"({layer})")
    return " ".join(parts)


def _at(cells: Sequence[Any], position: int) -> Any:
    return cells[position] if position < len(cells) else None


def _text(cell: Any) -> str:
    """Write a header's cell as Excel shows it. A discount rate may be a number."""
    if isinstance(cell, Percentage):
        return f"{100 * cell:g}%"
    if isinstance(cell, float):
        return f"{cell:g}"
    return str(cell)[: 4 * LONGEST]


def units_stated_in(cells: Iterable[Any]) -> tuple[str, ...]:
    """Find the units that titles or notes state.

    >>> units_stated_in(["Prospects ($MM)", "单位：万吨、亿方", "Block (B)"])
    ('$MM', '万吨', '亿方')
    >>> units_stated_in(["Oil in MMbbl, drilled in 2025"])
    ('MMbbl',)
    """
    found: list[str] = []
    for text in cells:
        if not isinstance(text, str) or len(text) > 4 * LONGEST:
            continue
        outside, inside = split_brackets(text)
        for piece in (*inside, *re.split(r"[,.]\s|[;，；、]|\sand\s", outside)):
            statement = _STATEMENT.search(piece)
            said = statement[1] if statement else piece
            found += said.strip(" .。").split("、")
    units = filter(is_unit, dict.fromkeys(found))
    return tuple(unit for unit in units if not re.fullmatch(r"[A-Za-z]|\d+", unit))


def _is_idle(cell: Any) -> bool:
    """Say whether a cell of a header is blank, or only the label of a row of units."""
    return is_blank(cell) or fold(str(cell)) in _UNIT_WORDS


def _is_word(cell: Any) -> bool:
    return isinstance(cell, str) and (is_unit(cell) or not _FIGURES.fullmatch(cell))


def _is_basis(cell: Any) -> bool:
    """Say whether a cell such as 10% or 100% could be a rate, or mean gross."""
    text = _text(cell)
    return text.endswith("%") and bool(qualifiers_in(text).stated())


def holds_no_amounts(cells: Sequence[Any]) -> bool:
    """Say whether a row has only words, units and rates, as a header's rows do."""
    return all(cell is None or _is_word(cell) or _is_basis(cell) for cell in cells)


def _continues_header(cells: list[Any], main: list[Any], naming: int) -> bool:
    """Say whether a row under the header names no project and holds no amounts."""
    name = _at(cells, naming)
    is_named = not _is_idle(name) and fold(str(name)) and name != _at(main, naming)
    return cells != main and not is_named and holds_no_amounts(cells)


def header_rows(sheet: Sheet, labels: Labels, naming: str) -> tuple[int, int]:
    """Find a header's main row in `sheet.rows`, and the first row of data."""
    index = _main_row(sheet, labels)
    main, end = sheet.rows[index][1], index + 1

    def naming_at(cells: Sequence[Any]) -> int | None:
        found = enumerate(map(labels, cells[:MAX_COLUMNS]))
        return next((at for at, label in found if label and label.name == naming), None)

    if naming_at(main) is None:  # The lowest row of the header may name the projects.
        for lower, (_, cells) in enumerate(sheet.rows[end : index + 3], end):
            if not holds_no_amounts(cells):
                break
            if naming_at(cells) is not None:
                end = lower + 1
                break
    for _, cells in sheet.rows[end : index + 4]:
        if not _continues_header(cells, main, naming_at(main) or 0):
            break
        end += 1
    return index, end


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


def _spread(sheet: Sheet, number: int, cells: list[Any], width: int) -> list[Any]:
    """Put each label over the columns that it is merged across, or up to the next."""
    ends = {merge.left: merge.right for merge in sheet.merges if merge.top == number}
    spread, start = [], 0
    for position in range(width):
        if _at(cells, position) is not None:
            start = position
        is_covered = position <= ends.get(start, width)
        spread.append(_at(cells, start) if is_covered else None)
    return spread


def _stated_for_all(sheet: Sheet, index: int, groups: Sequence[Any]) -> tuple[str, ...]:
    """Find the units that the titles give, or a note under the table."""
    above = sheet.rows[:index]
    titles = [cell for _, cells in above for cell in filled(cells[:MAX_COLUMNS])]
    below = sheet.rows[index + 1 :][-10:]
    notes = [cells[0] for _, cells in below if not filled(cells[1:])]
    of_some = {text for text in (*groups, *notes) if not _STATEMENT.search(str(text))}
    return units_stated_in(text for text in (*titles, *notes) if text not in of_some)


def _rows_of_groups(sheet: Sheet, index: int) -> list[int]:
    """List the rows just over the header that name groups of columns, highest first."""
    number, main = sheet.rows[index]
    first = next(position for position, cell in enumerate(main) if cell is not None)
    found: list[int] = []
    for above in reversed(range(max(index - _MOST_GROUP_ROWS, 0), index)):
        number_above, cells = sheet.rows[above]
        # A lone cell at the start of a row is a title, and names no group.
        is_title = not filled(cells[:first] + cells[first + 1 :])
        if is_title or number_above != number - (index - above):
            break
        found.insert(0, above)
    return found


def sentence(cells: Sequence[Any]) -> str:
    """Join the cells of a title or note, which commas may have parted."""
    text = ", ".join(map(str, filled(cells[:MAX_COLUMNS])))
    return text.replace(":, ", ": ")[:_LONGEST_NOTE]


def _is_note(cells: Sequence[Any]) -> bool:
    first = filled(cells)[0]
    if not isinstance(first, str):
        return False
    if _NOTE.match(first) or _FOOTNOTE_MARK.match(first):
        return all(figure_in(cell) is None for cell in cells)
    return len(filled(cells)) == 1


def _titles_and_notes(
    sheet: Sheet, index: int, end: int, group_rows: Sequence[int]
) -> list[str]:
    texts = []
    for above, (_, cells) in enumerate(sheet.rows[:index]):
        if above not in group_rows or _NOTE.match(str(cells[0])):
            texts.append(sentence(cells))
        elif len(str(cells[0]).split()) > 2:  # A title with a date beside it.
            texts.append(sentence(cells[:1]))
    notes = [sentence(cells) for _, cells in sheet.rows[end:] if _is_note(cells)]
    return texts + notes[-_MOST_NOTES:]


def _speaks_of(note: str, own: Sequence[str], every_header: str) -> bool:
    """Say whether a note is for a column. A footnote is for those with its mark."""
    mark = _FOOTNOTE_MARK.match(note)
    if mark is None or mark[0] not in _FOOTNOTE_MARK.findall(every_header):
        return True
    return mark[0] in _FOOTNOTE_MARK.findall(" ".join(own))


def stacks(sheet: Sheet, index: int, end: int, width: int) -> Iterator[Stack]:
    """Yield the stack of each column of a header.

    `index` is its main row in `sheet.rows`, and `end` is where the data begin.
    """
    number, main = sheet.rows[index]
    group_rows = _rows_of_groups(sheet, index)
    above = sheet.rows[index - 1][1] if group_rows else []
    width = min(max(width, len(above)), MAX_COLUMNS)
    spreads = [_spread(sheet, *sheet.rows[row], width) for row in group_rows]
    tops = _spread(sheet, number, main, width)
    everywhere = _stated_for_all(sheet, index, spreads[-1] if spreads else [])
    notes = _titles_and_notes(sheet, index, end, group_rows)
    every_header = " ".join(sentence(cells) for _, cells in sheet.rows[index:end])
    for position in range(width):
        under = [_at(cells, position) for _, cells in sheet.rows[index + 1 : end]]
        under = [cell for cell in under if not _is_idle(cell)]
        top = tops[position] if under else _at(main, position)
        own = list(dict.fromkeys(map(_text, filled([top, *under]))))
        if own:
            over = [spread[position] for spread in spreads]
        else:  # The header itself may stand higher, merged downward.
            over = [_at(sheet.rows[row][1], position) for row in group_rows]
        groups = list(map(_text, filled(over)))
        if not own:
            groups, own = [], groups[-1:]
        units = units_stated_in([*over[-1:], top if under else None])
        meant = tuple(note for note in notes if _speaks_of(note, own, every_header))
        yield Stack(groups, own, units + everywhere, meant)
