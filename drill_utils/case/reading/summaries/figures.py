"""The few figures of each row by which its relation to other rows can be told."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from drill_utils.case.reading.cells import Percentage, figure_in, is_blank
from drill_utils.case.reading.headers import Header
from drill_utils.case.reading.sheets import Row, Sheet

_TELLING = ("pos", "region", "play", "kind")
_RELATING = ("in_well", "one_of", "all_of")
_CHANCE_ROUNDING = 0.0101


class Line(NamedTuple):
    """One row of a list. Its amounts are as typed, in their columns' own units."""

    number: int
    name: str
    cost: float
    value: float | None
    """The NPV, or else a volume."""
    chance: float | None
    prominence: float
    blanks: frozenset[str]
    """The columns that describe a project, and are empty here."""
    groups: frozenset[str]
    """The columns in which the analyst has tied this row to others."""
    region: str = ""


def rounding_of(figure: float) -> float:
    """Return half a unit of a figure's last decimal.

    >>> rounding_of(120.0), rounding_of(2.5)
    (0.5, 0.05)
    """
    decimals = f"{figure:.6f}".rstrip("0").partition(".")[2]
    return 0.5 / 10 ** len(decimals)


def chance_of_any(lines: Sequence[Line]) -> float:
    """Return the chance that any of these succeeds, if they are independent."""
    return 1 - math.prod(1 - (line.chance or 0) for line in lines)


def is_same_chance(one: float, other: float) -> bool:
    """Say whether two chances agree to a whole percentage."""
    return abs(one - other) <= _CHANCE_ROUNDING


def _value_column(header: Header) -> str:
    def preference(name: str) -> tuple[bool, ...]:
        is_central = name.endswith(("mean", "p50"))
        return name == "npv", name.startswith("npv"), is_central

    amounts = ("npv", "oil", "gas", "volume")
    names = [name for name in header.headings if any(a in name for a in amounts)]
    return max(names, key=preference, default="")


def lines_of(
    sheet: Sheet, rows: Sequence[Row], header: Header, mark: str | None
) -> list[Line]:
    """Read the name, cost, value and chance of each row, where it has them."""
    at = {name: heading.position for name, heading in header.headings.items()}

    def figure(cells: list[Any], column: str) -> float | None:
        return figure_in(cells[at[column]], mark) if column in at else None

    chances = [figure(cells, "pos") for _, cells in rows]
    bare = [each for each in chances if each and not isinstance(each, Percentage)]
    is_in_percent = 2 * sum(chance > 1 for chance in bare) > len(bare)
    value_column, lines = _value_column(header), []
    for (number, cells), chance in zip(rows, chances, strict=True):
        if chance and is_in_percent and not isinstance(chance, Percentage):
            chance /= 100
        name = cells[at["name"]]
        empty = {column for column in at if is_blank(cells[at[column]])}
        lines.append(
            Line(
                number,
                name="" if name is None else str(name),
                cost=max(figure(cells, "cost") or 0, 0),
                value=figure(cells, value_column),
                chance=chance,
                prominence=sheet.prominence.get((number, at["name"]), 0),
                blanks=frozenset(empty.intersection(_TELLING)),
                groups=frozenset((at.keys() - empty).intersection(_RELATING)),
                region=str(cells[at["region"]] or "") if "region" in at else "",
            )
        )
    return lines
