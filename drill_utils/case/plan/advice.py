"""The plan's sections that shape the advice: appetite, track record and what-ifs."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field, model_validator

from drill_utils.case.plan.values import KEYWORD, Number, Section, SignedAmount

_LARGEST_FACTOR = 1000


def _check_weight(weight: float) -> float:
    if not 0 <= weight <= 1:
        raise ValueError(
            "write a weight from 0 (only EMV counts) to 1 (only the downside counts)"
        )
    return weight


def _check_factor(factor: float) -> float:
    if not 0 <= factor <= _LARGEST_FACTOR:
        raise ValueError(
            f"write a factor from 0 to {_LARGEST_FACTOR:,}, "
            "such as 0.8 for 20 % less or 1.2 for 20 % more"
        )
    return factor


_Factor = Annotated[Number, AfterValidator(_check_factor)]


class Appetite(Section):
    """How much the downside counts against EMV, and the worst downside accepted."""

    weight: Annotated[Number, AfterValidator(_check_weight)] = 0.25
    bad_year: SignedAmount | None = None


class Record(Section):
    """Which track record corrects the forecasts of volume, if any."""

    use: Annotated[Literal["history", "norway"], KEYWORD] | None = None
    bias: Annotated[Number, Field(gt=0, le=100)] | None = None
    slope: Annotated[Number, Field(ge=0, le=2)] | None = None
    scatter: Annotated[Number, Field(ge=0, le=5)] | None = None
    show: bool = True
    typical: Annotated[SignedAmount, Field(gt=0)] | None = None

    @property
    def typed(self) -> dict[str, float]:
        """The figures that were typed, by name."""
        figures = {"bias": self.bias, "slope": self.slope, "scatter": self.scatter}
        return {name: value for name, value in figures.items() if value is not None}

    @property
    def is_on(self) -> bool:
        """Whether portfolios are chosen under a record."""
        return self.use is not None or bool(self.typed)

    @model_validator(mode="after")
    def _has_one_source(self) -> "Record":
        if self.use is not None and self.typed:
            keys = " and ".join(f"record.{name}" for name in self.typed)
            raise ValueError(
                f'record.use = "{self.use}" brings its own figures, so it cannot stand '
                f"with {keys}. Remove record.use, or the typed figures"
            )
        return self


class WhatIf(Section):
    """Factors on every undrilled project."""

    chance: _Factor = 1.0
    cost: _Factor = 1.0
    price: _Factor = 1.0
    volume: _Factor = 1.0
