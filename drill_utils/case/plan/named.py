"""The plan's sections that the analyst names: targets, prices, limits and plays."""

import math
import re
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from drill_utils.case.findings import fold, suggestion
from drill_utils.case.plan.values import Amount, Number, Section, SignedAmount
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
    amount: SignedAmount
    chance: _Possible | None = None


class Price(Section):
    chance: _Possible
    factor: Amount


class Play(Section):
    chance: _Possible | None = None


class Limit(Section):
    column: Annotated[str, Field(min_length=1)] | None = None
    min: SignedAmount | None = None
    max: SignedAmount | None = None
    where: dict[str, Annotated[tuple[str, ...], BeforeValidator(_values)]] = Field(
        default_factory=dict
    )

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


Targets = Annotated[dict[str, Target], AfterValidator(_known_measures)]
Prices = Annotated[dict[str, Price], AfterValidator(_chances_add_up)]
NAMED_SECTIONS: dict[str, type[Section]] = {
    "targets": Target,
    "prices": Price,
    "limits": Limit,
    "plays": Play,
}


def split_named_key(section: str, rest: str) -> list[str]:
    """The analyst's name keeps its spelling, and may hold dots.

    >>> split_named_key("plays", '"U. Jurassic".Chance'), split_named_key("limits", "north.where.region")
    (['plays', 'U. Jurassic', 'chance'], ['limits', 'north', 'where', 'region'])
    """
    if match := re.fullmatch(r"(.+?)\.\s*where\s*\.(.+)", rest, re.IGNORECASE):
        name, fields = match[1], ["where", match[2].strip().strip("\"'")]
    elif match := re.fullmatch(r"(.+)\.([^.\"']+)", rest):
        name, fields = match[1], [match[2].strip().lower()]
    else:
        name, fields = rest, []
    name = name.strip().strip("\"'")
    return [
        section,
        spellings(MEASURES).get(fold(name), name) if section == "targets" else name,
        *fields,
    ]
