"""The parameters of the genetic searches."""

from collections.abc import Mapping
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from drill_utils.case.findings import suggestion
from drill_utils.errors import InputError


class Settings(BaseModel):
    """The parameters of a search, which docs/reference.md explains.

    The defaults are those of Min et al., and ours for what they do not have.
    """

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    population: int = Field(default=100, ge=4, le=2000)
    generations: int = Field(default=500, ge=0, le=1_000_000)
    alpha: float = Field(default=0.7, gt=0)
    k: float = Field(default=0.3, ge=0)
    gamma: float = Field(default=1.3, ge=0)
    beta: float = Field(default=0.05, ge=0, le=1)
    l_min: int = Field(default=1, ge=1, le=1_000_000)
    form: Literal["sampled", "literal"] = "sampled"
    noise: float = Field(default=1.0, gt=0)
    mutation_rate: float | None = Field(default=None, ge=0, le=1)
    crossover: Literal["directional", "two-point"] = "directional"
    mutation: Literal["structure-aware", "bit-flip"] = "structure-aware"
    seed_ends: bool = True
    archive: bool = True
    stall: int | None = Field(default=None, ge=1)
    exchanges: int | None = Field(default=None, ge=0)
    restarts: bool = True
    detours: bool = True

    @property
    def exchange_interval(self) -> int:
        """The generations between two local searches on the archive, or 0 for none."""
        if not self.archive:
            return 0
        if self.exchanges is not None:
            return self.exchanges
        return 10 if self.form == "sampled" else 0


CROSSOVER_PROBABILITY = 0.9
FLIP_PROBABILITY = 0.05
"""Of the plain operators, as the paper sets up its baselines."""


def _explain(fault: Any) -> str:
    name = str(fault["loc"][0])
    if fault["type"] == "extra_forbidden":
        problem = f"is not known.{suggestion(name, Settings.model_fields)}"
    else:
        problem = f"{fault['input']!r} cannot be used. {fault['msg']}."
    return f"search setting '{name}': {problem}"


def settings_from(given: Mapping[str, Any]) -> Settings:
    """Check the settings that the user gave. Raises InputError with every fault."""
    lowered = {name.lower(): value for name, value in given.items()}
    try:
        return Settings.model_validate(lowered)
    except ValidationError as error:
        raise InputError(map(_explain, error.errors())) from None
