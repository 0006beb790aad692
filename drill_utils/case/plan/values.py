"""The kinds of value that a plan holds, as people type them."""

import re
from typing import Annotated, Any

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from drill_utils.case.limits import MAX_MAGNITUDE, MAX_WELLS
from drill_utils.case.reading.cells import read_number


def _number(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("write a number, not true or false")
    if isinstance(value, np.generic):
        return value.item()
    return float(read_number(value)) if isinstance(value, str) else value


def _keyword(value: Any) -> Any:
    return (
        "-".join(value.lower().replace("_", " ").split())
        if isinstance(value, str)
        else value
    )


def _text(value: Any) -> Any:
    """Let a sheet or a header be called 2024."""
    if isinstance(value, int) and not isinstance(value, bool):
        return str(value)
    return value


def split_names(value: Any) -> Any:
    """Turn a list of names, or one text with separators, into a list of texts."""
    if isinstance(value, str):
        separator = next((mark for mark in ";；,，" if mark in value), ";")
        value = [name for name in value.split(separator) if name.strip()]
    elif isinstance(value, int):
        value = [value]
    return (
        [str(name).strip() for name in value]
        if isinstance(value, list | tuple)
        else value
    )


def split_texts(value: Any) -> Any:
    """Do as `split_names` for headers and cells, which may hold commas."""
    if isinstance(value, str):
        value = [part for part in re.split("[;；]", value) if part.strip()]
    return split_names(value)


KEYWORD = BeforeValidator(_keyword)
Number = Annotated[float, BeforeValidator(_number)]
Whole = Annotated[int, BeforeValidator(_number)]
Amount = Annotated[Number, Field(ge=0, le=MAX_MAGNITUDE)]
SignedAmount = Annotated[Number, Field(ge=-MAX_MAGNITUDE, le=MAX_MAGNITUDE)]
Chance = Annotated[Number, Field(ge=0, le=1)]
Count = Annotated[Whole, Field(ge=0, le=MAX_WELLS)]
Text = Annotated[str, BeforeValidator(_text)]
NameList = Annotated[tuple[str, ...], BeforeValidator(split_names)]
TextList = Annotated[tuple[str, ...], BeforeValidator(split_texts)]


class Section(BaseModel):
    """A part of the plan. It never changes, and an unknown key is an error."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)
