"""The few figures of each row by which its relation to other rows can be told."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from drill_utils.case.reading.cells import Percentage, figure_in, is_blank
from drill_utils.case.reading.reading import Reading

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


def _fitness_as_value(name: str) -> tuple[bool, ...]:
    is_amount = any(word in name for word in ("npv", "oil", "gas", "volume"))
    return is_amount, name == "npv", "npv" in name, name.endswith(("mean", "p50"))


def lines_of(reading: Reading) -> Iterator[Line]:
    """Read the name, cost, value and chance of each row, where it has them."""
    at = {name: heading.position for name, heading in reading.taken.items()}
    telling = at.keys() & {*_TELLING, *_RELATING}
    figures = ("pos", "cost", max(("", *at), key=_fitness_as_value))
    chances = filter(None, reading.taken["pos"].figures if "pos" in at else ())
    bare = [chance for chance in chances if not isinstance(chance, Percentage)]
    is_in_percent = 2 * sum(chance > 1 for chance in bare) > len(bare)
    for number, cells in reading.rows:
        typed = (reading.cell(name, cells) for name in figures)
        chance, cost, value = (figure_in(cell, reading.mark) for cell in typed)
        if chance and is_in_percent and not isinstance(chance, Percentage):
            chance /= 100
        empty = {column for column in telling if is_blank(cells[at[column]])}
        yield Line(
            number,
            name="" if reading.cell("name", cells) is None else reading.name_of(cells),
            cost=max(cost or 0, 0),
            value=value,
            chance=chance,
            prominence=reading.sheet.prominence.get((number, at.get("name", 0)), 0),
            blanks=frozenset(empty.intersection(_TELLING)),
            groups=frozenset((telling - empty).intersection(_RELATING)),
            region=str(reading.cell("region", cells) or ""),
        )
