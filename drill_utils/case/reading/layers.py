"""What stands over each column: a title, the name of its group, its header, and a row of levels or units."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from drill_utils.case.findings import fold
from drill_utils.case.limits import MAX_COLUMNS
from drill_utils.case.reading.cells import is_blank
from drill_utils.case.reading.labels import (
    NOT_A_SUCCESS,
    Label,
    Labels,
    is_unit,
    split_brackets,
    volume_words,
)
from drill_utils.case.reading.sheets import Sheet
from drill_utils.case.units.notation import LONGEST, plain

_UNIT_WORDS = ("unit", "units", "单位")
_FIGURES = re.compile(r"[-+ $€£¥(]*\d[\d.,% )]*")
_STATEMENT = re.compile(
    r"(?:单位|\bunits?\s*[:：=]|\bcurrency\s*[:：=]|\bin\b)[\s:：]*(.+)", re.IGNORECASE
)
_LEANING = ("volume_", "oil_mean", "gas_mean", "unit")


class Stack(NamedTuple):
    group: Any
    own: list[Any]
    """From the header's main row downward."""
    context: tuple[str, ...]

    def label(self, labels: Labels) -> tuple[str, Label | None]:
        """The lowest cell that names a column wins. A bare P90 or unit leans on what stands over it."""
        names = (split_brackets(str(cell))[0] or str(cell) for cell in self.own)
        is_bare = all(volume_words(name) is not None or is_unit(name) for name in names)
        layers = (
            [self.group, *self.own] if self.group is not None and is_bare else self.own
        )
        for start in reversed(range(len(layers))):
            label = labels(text := _joined(layers[start:]))
            if label and (start == 0 or not label.name.startswith(_LEANING)):
                over = " ".join(map(str, [self.group, *layers[:start]]))
                if label.name.startswith(
                    ("npv", "oil_", "gas_", "volume_")
                ) and NOT_A_SUCCESS.search(plain(over)):
                    return _joined(
                        [self.group, *self.own] if self.group else self.own
                    ), None
                return text, label
        return _joined(layers) if layers else "", None


def _joined(layers: Sequence[Any]) -> str:
    first, *others = map(str, layers)
    return " ".join(
        [
            first,
            *(
                part if part.startswith(("(", "（", "[")) else f"({part})"
                for part in others
            ),
        ]
    )


def _at(cells: Sequence[Any], position: int) -> Any:
    return cells[position] if position < len(cells) else None


def units_stated_in(cells: Iterable[Any]) -> tuple[str, ...]:
    """
    >>> units_stated_in(["Prospects ($MM)", "单位：万吨、亿方", "Oil in MMbbl, drilled in 2025", "Block (B)"])
    ('$MM', '万吨', '亿方', 'MMbbl')
    """
    found: list[str] = []
    for text in (
        cell for cell in cells if isinstance(cell, str) and len(cell) <= 4 * LONGEST
    ):
        outside, inside = split_brackets(text)
        for piece in (*inside, *re.split(r"[,.]\s|[;，；、]|\sand\s", outside)):
            found += (
                (match[1] if (match := _STATEMENT.search(piece)) else piece)
                .strip(" .。")
                .split("、")
            )
    return tuple(
        unit
        for unit in dict.fromkeys(found)
        if is_unit(unit) and not re.fullmatch(r"[A-Za-z]|\d+", unit)
    )


def continues_header(cells: list[Any], main: list[Any], naming: int) -> bool:
    """A row under the header that names nothing and holds words only."""
    name = _at(cells, naming)
    if cells == main or not (
        is_blank(name)
        or name == _at(main, naming)
        or fold(str(name)) in ("", *_UNIT_WORDS)
    ):
        return False
    return all(
        c is None or (isinstance(c, str) and (is_unit(c) or not _FIGURES.fullmatch(c)))
        for c in cells
    )


def _spread(sheet: Sheet, number: int, cells: list[Any], width: int) -> list[Any]:
    """Each label over all the columns of its group: those that it is merged across, or else up to the next."""
    ends = {merge.left: merge.right for merge in sheet.merges if merge.top == number}
    spread, start = [], 0
    for position in range(width):
        start = position if _at(cells, position) is not None else start
        spread.append(_at(cells, start) if position <= ends.get(start, width) else None)
    return spread


def _stated_for_all(sheet: Sheet, index: int, groups: Sequence[Any]) -> tuple[str, ...]:
    """The units that the titles give, or a note under the table."""
    titles = [
        cell
        for _, cells in sheet.rows[:index]
        for cell in cells[:MAX_COLUMNS]
        if cell is not None
    ]
    notes = [
        cells[0]
        for _, cells in sheet.rows[index + 1 :][-10:]
        if all(cell is None for cell in cells[1:])
    ]
    of_some = {*groups, *notes}
    return units_stated_in(
        text
        for text in (*titles, *notes)
        if text not in of_some or _STATEMENT.search(str(text))
    )


def stacks(sheet: Sheet, index: int, end: int, width: int) -> Iterator[Stack]:
    """One for each column of a header whose main row is `index` and whose data begin at `end`."""
    number, main = sheet.rows[index]
    number_above, above = sheet.rows[index - 1] if index else (0, [])
    first = next(position for position, cell in enumerate(main) if cell is not None)
    # A lone cell at the start of the row above is a title, and names no group.
    if number_above != number - 1 or all(
        cell is None for cell in above[:first] + above[first + 1 :]
    ):
        above = []
    width = min(max(width, len(above)), MAX_COLUMNS)
    groups, tops = (
        _spread(sheet, number_above, above, width),
        _spread(sheet, number, main, width),
    )
    everywhere = _stated_for_all(sheet, index, groups)
    for position in range(width):
        under = [_at(cells, position) for _, cells in sheet.rows[index + 1 : end]]
        under = [
            cell
            for cell in under
            if not is_blank(cell) and fold(cell) not in _UNIT_WORDS
        ]
        top = tops[position] if under else _at(main, position)
        own = list(dict.fromkeys(cell for cell in (top, *under) if cell is not None))
        group = groups[position] if own else _at(above, position)
        yield Stack(
            group, own, units_stated_in([group, top if under else None]) + everywhere
        )
