"""The plan's sections that the analyst names: targets, prices, limits and so on."""

import datetime
import math
import re
from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from drill_utils.case.findings import fold, suggestion
from drill_utils.case.plan.values import Amount, Number, Section, SignedAmount
from drill_utils.case.plan.years import Year
from drill_utils.case.schema import RESERVES
from drill_utils.case.vocabulary import spellings

MEASURES = ("value", "discoveries", *RESERVES)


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
    where: dict[str, Annotated[tuple[str, ...], BeforeValidator(_values)]] = Field(
        default_factory=dict
    )
    each_year: bool = False

    @model_validator(mode="after")
    def _leaves_room(self) -> "Limit":
        if self.min is not None and self.max is not None and self.min > self.max:
            raise ValueError(
                f"its min {self.min:g} is above its max {self.max:g}; swap them, or remove one"
            )
        return self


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
