"""The plan: the year's bounds and settings, and the rules that they must keep."""

import copy
from collections.abc import Mapping
from typing import Annotated, Any, Literal

import numpy as np
import tomli_w
from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    field_validator,
    model_validator,
)

from drill_utils.case.findings import fold, nearest
from drill_utils.case.limits import MAX_MAGNITUDE, MAX_SAMPLES, MAX_WELLS
from drill_utils.case.reading.cells import read_number
from drill_utils.case.schema import FACTORS, VOLUME_INPUTS
from drill_utils.errors import InputError


def _number(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("write a number, not true or false")
    if isinstance(value, np.generic):
        return value.item()
    return float(read_number(value)) if isinstance(value, str) else value


def _keyword(value: Any) -> Any:
    return "-".join(value.lower().replace("_", " ").split()) if isinstance(value, str) else value


def _names(value: Any) -> Any:
    if isinstance(value, str):
        separator = next((mark for mark in ";；,，" if mark in value), ";")
        value = [name for name in value.split(separator) if name.strip()]
    elif isinstance(value, int):
        value = [value]
    return [str(name).strip() for name in value] if isinstance(value, list | tuple) else value


_Number = Annotated[float, BeforeValidator(_number)]
_Whole = Annotated[int, BeforeValidator(_number)]
_Amount = Annotated[_Number, Field(ge=0, le=MAX_MAGNITUDE)]
_Chance = Annotated[_Number, Field(ge=0, le=1)]
_Count = Annotated[_Whole, Field(ge=0, le=MAX_WELLS)]
_Strength = Annotated[_Number, Field(ge=2, le=1e9)]
_Names = Annotated[tuple[str, ...], BeforeValidator(_names)]
_RESERVED = {fold(name) for name in (*VOLUME_INPUTS, "npv", "factor", "well", "year", "region", "play", "success")}


class _Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class _LowPos(_Section):
    below: _Chance | None = None
    max_projects: _Count | None = None

    @model_validator(mode="after")
    def _limit_has_its_threshold(self) -> "_LowPos":
        if self.max_projects is not None and self.below is None:
            raise ValueError("max_projects needs 'below', the chance under which a project counts; add it")
        return self


class _Budget(_Section):
    trap: _Amount | None = None
    appraisal: _Amount | None = None
    total: _Amount | None = None


class _MinReserves(_Section):
    predicted_oil: _Amount | None = None
    predicted_gas: _Amount | None = None
    controlled_oil: _Amount | None = None
    controlled_gas: _Amount | None = None
    proved_oil: _Amount | None = None
    proved_gas: _Amount | None = None


class _MinProjects(_Section):
    trap: dict[str, _Count] = {}
    appraisal: dict[str, _Count] = {}


class _Geology(_Section):
    factors: _Names = FACTORS
    prior_strength: _Strength | dict[str, _Strength] = 40.0
    analogues: Annotated[Literal["play", "region", "all", "none"], BeforeValidator(_keyword)] = "play"
    calibrate: bool = False

    @field_validator("factors")
    @classmethod
    def _factors_are_distinct(cls, factors: tuple[str, ...]) -> tuple[str, ...]:
        folded = {fold(factor) for factor in factors}
        if not factors or len(folded) < len(factors) or folded & _RESERVED:
            raise ValueError("name at least one factor, each once, and none like another column or quantity")
        return factors

    @model_validator(mode="after")
    def _strengths_name_factors(self) -> "_Geology":
        for name in self.prior_strength if isinstance(self.prior_strength, dict) else ():
            if name not in self.factors:
                raise ValueError(f"prior_strength names '{name}'; use one of {', '.join(self.factors)}")
        return self

    def strength(self, factor: str) -> float:
        if isinstance(self.prior_strength, dict):
            return self.prior_strength.get(factor, _Geology().strength(factor))
        return self.prior_strength


class _Economics(_Section):
    discount_rate: Annotated[_Number, Field(ge=0, lt=1)] | None = None
    gas_per_tonne: Annotated[_Number, Field(gt=0)] = 1255.0


class Plan(_Section):
    """Mirrors plan.toml key for key. A bound that is None does not apply."""

    provenance: str = ""
    year: Annotated[_Whole, Field(ge=1000, le=9999)] | None = None
    currency: str = "10⁴ CNY"
    wells: _Count
    emv: Annotated[Literal["loss-on-failure", "by-stage"], BeforeValidator(_keyword)] = "loss-on-failure"
    risk: Annotated[Literal["spread", "outcome"], BeforeValidator(_keyword)] = "spread"
    play_correlation: Annotated[_Number, Field(ge=0, lt=1)] = 0.0
    min_mean_pos: _Chance | None = None
    include: _Names = ()
    exclude: _Names = ()
    seed: Annotated[_Whole, Field(ge=0, lt=2**63)] = 0
    samples: Annotated[_Whole, Field(ge=100, le=MAX_SAMPLES)] = 10_000
    low_pos: _LowPos = _LowPos()
    budget: _Budget = _Budget()
    min_reserves: _MinReserves = _MinReserves()
    min_projects: _MinProjects = _MinProjects()
    geology: _Geology = _Geology()
    economics: _Economics = _Economics()


_SECTIONS = {
    name: tuple(type(about.default).model_fields)
    for name, about in Plan.model_fields.items()
    if isinstance(about.default, _Section)
}
KEYS = (
    *(name for name in Plan.model_fields if name not in _SECTIONS),
    *(f"{section}.{name}" for section, names in _SECTIONS.items() for name in names),
)
TEXT_KEYS = ("provenance", "currency", "include", "exclude", "geology.factors")


def flatten(nested: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """
    >>> flatten({"wells": 3, "budget": {"trap": 10}})
    {'wells': 3, 'budget.trap': 10}
    """
    flat = {}
    for key, value in nested.items():
        flat.update(flatten(value, f"{prefix}{key}.") if isinstance(value, Mapping) else {f"{prefix}{key}": value})
    return flat


def split_key(key: str) -> list[str]:
    """Keywords lose their letter case. A third part is the analyst's own name, and may hold dots."""
    parts = [part.strip().strip("\"'") for part in key.split(".", 2)]
    return ["_".join(part.lower().replace("-", " ").split()) for part in parts[:2]] + parts[2:]


def settings_of(plan: Plan) -> dict[str, Any]:
    """Every setting that applies, by dotted key."""
    return flatten(plan.model_dump(mode="json", exclude_none=True))


def overridden(settings: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """Nest the dotted settings, later ones winning. None removes a key, or a whole section."""
    nested: dict[str, Any] = {}
    for key, value in (*settings.items(), *flatten(overrides).items()):
        *sections, last = split_key(key)
        level = nested
        for section in sections:
            if not isinstance(level.get(section), dict):
                earlier = level.get(section)
                level[section] = {}
                if section == "prior_strength" and earlier is not None:
                    factors = _names(level.get("factors", FACTORS))
                    level[section] = dict.fromkeys(factors, earlier)
            level = level[section]
        if value is None and (len(sections) == 2 or ".".join([*sections, last]) in (*KEYS, *_SECTIONS)):
            level.pop(last, None)
        else:
            level[last] = copy.deepcopy(value)
    return nested


def _explain(fault: Any) -> tuple[str, str]:
    key = ".".join(str(part) for part in fault["loc"] if "[" not in str(part))
    if fault["type"] == "extra_forbidden":
        last = key.rpartition(".")[2]
        misplaced = [known for known in KEYS if known.rpartition(".")[2] == last]
        match = misplaced[0] if misplaced else nearest(key, (*KEYS, *_SECTIONS), cutoff=0)
        hint = " In a file it must stand above the first [section]." if "." in key and last == match else ""
        return key, f"is not a known key. Did you mean '{match}'?{hint}"
    if fault["type"] == "missing":
        return key, "is missing. Add the number of wells to drill, such as: wells = 19"
    if fault["type"] == "model_type":
        return key, f"is a section. Set one of its keys: {', '.join(f'{key}.{n}' for n in _SECTIONS[key])}."
    rule = fault["msg"].removeprefix("Value error, ").replace("Input should", "it should").rstrip(".")
    given = "" if isinstance(fault["input"], dict) else f"{fault['input']!r} cannot be used: "
    return key, f"{given}{rule}."


def build_plan(settings: Mapping[str, Any], overrides: Mapping[str, Any], place: str, lines: Mapping[str, str]) -> Plan:
    """Validate a plan. `lines` says where in its file each key stands."""
    try:
        return Plan.model_validate(overridden(settings, overrides))
    except ValidationError as error:
        changed = [".".join(split_key(key)) for key in flatten(overrides)]
        problems: dict[str, str] = {}
        for fault in error.errors():
            if fault["type"] == "dict_type" and "prior_strength" in fault["loc"]:
                continue  # The other branch of its union speaks.
            if isinstance(fault["input"], dict) and fault["type"] == "float_type":
                continue
            key, message = _explain(fault)
            is_override = any(f"{name}.".startswith(f"{key}.") for name in changed)
            where = "override" if is_override else lines.get(key, place)
            problems.setdefault(key, f"{where}, key '{key}': {message}")
        raise InputError(problems.values() or [f"{place}: {error}"]) from None


def changed_plan(plan: Plan, overrides: Mapping[str, Any]) -> Plan:
    return build_plan(settings_of(plan), overrides, "plan", {})


def plan_toml(plan: Plan) -> str:
    return tomli_w.dumps(overridden(settings_of(plan), {}))
