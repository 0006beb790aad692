"""The plan's sections that the analyst names: targets, prices, limits and so on."""

import datetime
import math
import re
from collections.abc import Iterator, Mapping
from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from drill_utils.case.findings import fold, suggestion
from drill_utils.case.plan.values import (
    Amount,
    Count,
    Number,
    Section,
    SignedAmount,
    TextList,
)
from drill_utils.case.schema import RESERVES
from drill_utils.case.vocabulary import spellings

MEASURES = ("value", "discoveries", *RESERVES)
MAX_YEARS = 12
NO_LIMIT = "no limit"
"""The budget of a year that has no keys, since a year must have one to be written."""


def _possible(chance: float) -> float:
    if not 0 < chance <= 1:
        raise ValueError('write a chance above 0 and at most 1, such as 0.8 or "80%"')
    return chance


def _values(given: Any) -> list[str]:
    values = re.split("[;；]", given) if isinstance(given, str) else given
    texts = [
        str(value).strip()
        for value in (values if isinstance(values, list | tuple) else [values])
    ]
    if not any(texts):
        raise ValueError('name at least one value, as in where = { region = "North" }')
    return [text for text in texts if text]


_Possible = Annotated[Number, AfterValidator(_possible)]
_Where = dict[str, Annotated[tuple[str, ...], BeforeValidator(_values)]]


class Target(Section):
    """An amount to reach: with this chance, or without one on average."""

    amount: SignedAmount
    chance: _Possible | None = None


class Price(Section):
    """A price scenario, common to all projects."""

    chance: _Possible
    factor: Amount


class Play(Section):
    """The chance that a play works at all."""

    chance: _Possible | None = None


class Limit(Section):
    """A least or a most for the sum of a column over the chosen projects."""

    column: Annotated[str, Field(min_length=1)] | None = None
    min: SignedAmount | None = None
    max: SignedAmount | None = None
    where: _Where = Field(default_factory=dict)
    each_year: bool = False

    @model_validator(mode="after")
    def _leaves_room(self) -> "Limit":
        if self.min is not None and self.max is not None and self.min > self.max:
            raise ValueError(
                f"its min {self.min:g} is above its max {self.max:g}; swap them, or remove one"
            )
        return self


class Rows(Section):
    """Which rows of the list are projects, whatever the reader would make of them."""

    where: _Where = Field(default_factory=dict)
    skip: TextList = ()
    keep: TextList = ()


def _unless_no_limit(value: Any) -> Any:
    if isinstance(value, str) and value.strip().lower() == NO_LIMIT:
        return None
    return value


class Year(Section):
    """The most that one year may spend and drill."""

    budget: Annotated[Amount | None, BeforeValidator(_unless_no_limit)] = None
    max_wells: Count | None = None


def is_a_year(name: str) -> bool:
    """Say whether the name of a section is a calendar year."""
    return len(name) == 4 and name.isascii() and name.isdecimal() and name[0] != "0"


def faults_of_years(
    years: Mapping[str, Year], first: int | None, discount_rate: float | None
) -> Iterator[tuple[str, str]]:
    """Yield the key and the message of each fault. `first` is the plan's `year`."""
    misnamed = [name for name in years if not is_a_year(name)]
    for name in misnamed:
        yield f"years.{name}", "is not a calendar year. Write it as [years.2027]."
    if not years or misnamed or first is None:
        return
    if discount_rate is None:
        yield (
            "economics.discount_rate",
            "is missing, and a plan of several years needs it to value a delay. "
            "Add it, such as 0.1 for 10 % a year.",
        )
    last = max(map(int, years))
    if last < first:
        yield (
            "year",
            f"{first} is after the last of the plan's years, {last}. "
            f"Add [years.{first}], or correct the year.",
        )
    elif last - first >= MAX_YEARS:
        yield (
            f"years.{last}",
            f"makes a plan of {last - first + 1} years from {first}, and the limit is "
            f"{MAX_YEARS}. End the plan by {first + MAX_YEARS - 1}.",
        )
    else:
        for year in range(first, last):
            if str(year) not in years:
                yield (
                    f"years.{year}",
                    f"is missing, which leaves a gap in the years {first} to {last}. "
                    "Add it, with budget = 0 if nothing can be drilled then.",
                )


def _known_measures(targets: dict[str, Target]) -> dict[str, Target]:
    for name in targets:
        if name not in MEASURES:
            raise ValueError(
                f"'targets.{name}' is not known.{suggestion(name, MEASURES)} Use one of: {', '.join(MEASURES)}"
            )
    return targets


def _chances_add_up(prices: dict[str, Price]) -> dict[str, Price]:
    total = sum(price.chance for price in prices.values())
    if prices and not math.isclose(total, 1, abs_tol=1e-6):
        terms = " + ".join(f"prices.{name}.chance" for name in prices)
        raise ValueError(f"{terms} = {total:.7g}; make the chances add up to 1")
    return prices


def _cell(value: Any) -> Any:
    """Take what could be typed into a cell. The reader gives it its meaning."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, datetime.date):
        return value.isoformat()
    if isinstance(value, list | tuple):
        return "; ".join(map(str, value))
    if isinstance(value, float) and not math.isfinite(value):
        raise ValueError('write a finite number, or "" to empty the cell')
    if not isinstance(value, bool | int | float | str):
        raise ValueError("write one number or text, as in a cell of the list")
    return value


Edits = dict[str, dict[str, Annotated[Any, BeforeValidator(_cell)]]]
Targets = Annotated[dict[str, Target], AfterValidator(_known_measures)]
Prices = Annotated[dict[str, Price], AfterValidator(_chances_add_up)]
NAMED_SECTIONS: dict[str, type[Section]] = {
    "targets": Target,
    "prices": Price,
    "limits": Limit,
    "plays": Play,
    "years": Year,
}
NAMED = (*NAMED_SECTIONS, "edits")
"""The sections whose keys are written `section.NAME.key`."""


def split_named_key(section: str, rest: str) -> list[str]:
    """Split a key whose middle is the analyst's name, which may hold dots.

    >>> split_named_key("plays", '"U. Jurassic".Chance'), split_named_key("limits", "north.where.region")
    (['plays', 'U. Jurassic', 'chance'], ['limits', 'north', 'where', 'region'])
    """
    condition = re.fullmatch(r"(.+?)\.\s*where\s*\.(.+)", rest, re.IGNORECASE)
    plain = re.fullmatch(r"(.+)\.([^.\"']+)", rest)
    if condition:
        name, fields = condition[1], ["where", condition[2].strip().strip("\"'")]
    elif plain:
        name, fields = plain[1], [plain[2].strip().lower()]
    else:
        name, fields = rest, []
    name = name.strip().strip("\"'")
    if section == "targets":
        name = spellings(MEASURES).get(fold(name), name)
    return [section, name, *fields]
