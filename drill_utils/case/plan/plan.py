"""The plan: the year's bounds and settings, and the rules that they must keep."""

import copy
from collections.abc import Mapping
from typing import Annotated, Any, Literal

import tomli_w
from pydantic import (
    Field,
    ValidationError,
    field_validator,
    model_validator,
)

from drill_utils.case.findings import fold, nearest
from drill_utils.case.limits import MAX_SAMPLES
from drill_utils.case.plan.named import (
    NAMED_SECTIONS,
    Limit,
    Play,
    Prices,
    Targets,
    split_named_key,
)
from drill_utils.case.plan.values import (
    KEYWORD,
    Amount,
    Chance,
    Count,
    NameList,
    Number,
    Section,
    Whole,
    split_names,
)
from drill_utils.case.schema import FACTORS, VOLUME_INPUTS
from drill_utils.case.units.money import USUAL_CURRENCY
from drill_utils.case.units.plan_units import Units
from drill_utils.errors import InputError

_Strength = Annotated[Number, Field(ge=2, le=1e9)]
_RESERVED = {
    fold(name)
    for name in (
        *VOLUME_INPUTS,
        "npv",
        "factor",
        "well",
        "year",
        "region",
        "play",
        "success",
    )
}


class _LowPos(Section):
    below: Chance | None = None
    max_projects: Count | None = None

    @model_validator(mode="after")
    def _limit_has_its_threshold(self) -> "_LowPos":
        if self.max_projects is not None and self.below is None:
            raise ValueError(
                "max_projects needs 'below', the chance under which a project counts; add it"
            )
        return self


class _Budget(Section):
    trap: Amount | None = None
    appraisal: Amount | None = None
    total: Amount | None = None


class _MinReserves(Section):
    predicted_oil: Amount | None = None
    predicted_gas: Amount | None = None
    controlled_oil: Amount | None = None
    controlled_gas: Amount | None = None
    proved_oil: Amount | None = None
    proved_gas: Amount | None = None


class _MinProjects(Section):
    trap: dict[str, Count] = Field(default_factory=dict)
    appraisal: dict[str, Count] = Field(default_factory=dict)


class _Geology(Section):
    factors: NameList = FACTORS
    prior_strength: _Strength | dict[str, _Strength] = 40.0
    analogues: Annotated[Literal["play", "region", "all", "none"], KEYWORD] = "play"
    calibrate: bool = False
    calibrate_volumes: bool = False

    @field_validator("factors")
    @classmethod
    def _factors_are_distinct(cls, factors: tuple[str, ...]) -> tuple[str, ...]:
        folded = {fold(factor) for factor in factors}
        if not factors or len(folded) < len(factors) or folded & _RESERVED:
            raise ValueError(
                "name at least one factor, each once, and none like another column or quantity"
            )
        return factors

    @model_validator(mode="after")
    def _strengths_name_factors(self) -> "_Geology":
        for name in (
            self.prior_strength if isinstance(self.prior_strength, dict) else ()
        ):
            if name not in self.factors:
                raise ValueError(
                    f"prior_strength names '{name}'; use one of {', '.join(self.factors)}"
                )
        return self

    def strength(self, factor: str) -> float:
        if isinstance(self.prior_strength, dict):
            return self.prior_strength.get(factor, _Geology().strength(factor))
        return self.prior_strength


class _Economics(Section):
    discount_rate: Annotated[Number, Field(ge=0, lt=1)] | None = None
    gas_per_tonne: Annotated[Number, Field(gt=0)] = 1255.0
    oil_value: Amount | None = None
    gas_value: Amount | None = None


class Plan(Section):
    """Mirrors plan.toml key for key. A bound that is None does not apply."""

    provenance: str = ""
    year: Annotated[Whole, Field(ge=1000, le=9999)] | None = None
    currency: str = USUAL_CURRENCY
    wells: Count | None = None
    emv: Annotated[Literal["loss-on-failure", "by-stage"], KEYWORD] = "loss-on-failure"
    risk: Annotated[Literal["spread", "outcome", "downside"], KEYWORD] = "spread"
    play_correlation: Annotated[Number, Field(ge=0, lt=1)] = 0.0
    min_mean_pos: Chance | None = None
    include: NameList = ()
    exclude: NameList = ()
    seed: Annotated[Whole, Field(ge=0, lt=2**63)] = 0
    samples: Annotated[Whole, Field(ge=100, le=MAX_SAMPLES)] = 10_000
    low_pos: _LowPos = _LowPos()
    budget: _Budget = _Budget()
    min_reserves: _MinReserves = _MinReserves()
    min_projects: _MinProjects = _MinProjects()
    geology: _Geology = _Geology()
    economics: _Economics = _Economics()
    units: Units = Units()
    targets: Targets = Field(default_factory=dict)
    prices: Prices = Field(default_factory=dict)
    limits: dict[str, Limit] = Field(default_factory=dict)
    plays: dict[str, Play] = Field(default_factory=dict)


_SECTIONS = {
    name: tuple(type(about.default).model_fields)
    for name, about in Plan.model_fields.items()
    if isinstance(about.default, Section)
}
KEYS = (
    *(
        name
        for name in Plan.model_fields
        if name not in _SECTIONS and name not in NAMED_SECTIONS
    ),
    *(f"{section}.{name}" for section, names in _SECTIONS.items() for name in names),
)
TEXT_KEYS = (
    "provenance",
    "currency",
    "include",
    "exclude",
    "geology.factors",
    "units.oil",
    "units.gas",
)


def flatten(nested: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """
    >>> flatten({"wells": 3, "budget": {"trap": 10}})
    {'wells': 3, 'budget.trap': 10}
    """
    flat = {}
    for key, value in nested.items():
        flat.update(
            flatten(value, f"{prefix}{key}.")
            if isinstance(value, Mapping)
            else {f"{prefix}{key}": value}
        )
    return flat


def split_key(key: str) -> list[str]:
    """Keywords lose their letter case. A third part is the analyst's own name, and may hold dots."""
    section, _, rest = key.partition(".")
    if section.strip().lower() in NAMED_SECTIONS and rest:
        return split_named_key(section.strip().lower(), rest)
    parts = [part.strip().strip("\"'") for part in key.split(".", 2)]
    return [
        "_".join(part.lower().replace("-", " ").split()) for part in parts[:2]
    ] + parts[2:]


def holds_text(key: str) -> bool:
    section, *parts = split_key(key)
    return key in TEXT_KEYS or (
        section == "limits" and parts[1:2] in (["column"], ["where"])
    )


def settings_of(plan: Plan) -> dict[str, Any]:
    """Every setting that applies, by dotted key."""
    return flatten(plan.model_dump(mode="json", exclude_none=True))


def overridden(
    settings: Mapping[str, Any], overrides: Mapping[str, Any]
) -> dict[str, Any]:
    """Nest the dotted settings, later ones winning. None removes a key, or a whole section."""
    nested: dict[str, Any] = {}
    changes = flatten(overrides)
    for key, value in (*settings.items(), *changes.items()):
        *sections, last = split_key(key)
        level = nested
        for section in sections:
            if not isinstance(level.get(section), dict):
                earlier = level.get(section)
                level[section] = {}
                if section == "prior_strength" and earlier is not None:
                    factors = split_names(level.get("factors", FACTORS))
                    level[section] = dict.fromkeys(factors, earlier)
            level = level[section]
        is_named = [*sections, last][0] in NAMED_SECTIONS
        if value is None and (
            is_named
            or len(sections) == 2
            or ".".join([*sections, last]) in (*KEYS, *_SECTIONS)
        ):
            level.pop(last, None)
        else:
            level[last] = copy.deepcopy(value)
    for section, *parts in (
        split_key(key) for key, value in changes.items() if value is None
    ):
        # A target goes with its amount, and a named section with its last key.
        named = (
            nested.get(section)
            if section in NAMED_SECTIONS and len(parts) > 1
            else None
        )
        if isinstance(named, dict) and (
            parts[1] == "amount" or not named.get(parts[0])
        ):
            named.pop(parts[0], None)
    return nested


def _explain(fault: Any) -> tuple[str, str]:
    key = ".".join(str(part) for part in fault["loc"] if "[" not in str(part))
    if fault["loc"] and (named := NAMED_SECTIONS.get(fault["loc"][0])):
        fields = ", ".join(named.model_fields)
        if fault["type"] == "missing":
            return key, "is missing. Add it."
        if fault["type"] == "extra_forbidden":
            return key, f"is not a known key. Use: {fields}."
        if fault["type"] == "dict_type" and fault["loc"][-1] == "where":
            return (
                key,
                'should name columns and their values, as in where = { region = "North" }.',
            )
        if fault["type"] in ("model_type", "dict_type"):
            return (
                key,
                f"is not a whole key. Write {fault['loc'][0]}.NAME and one of: {fields}.",
            )
    if fault["type"] == "extra_forbidden":
        last = key.rpartition(".")[2]
        misplaced = [known for known in KEYS if known.rpartition(".")[2] == last]
        match = (
            misplaced[0]
            if misplaced
            else nearest(key, (*KEYS, *_SECTIONS, *NAMED_SECTIONS), cutoff=0)
        )
        hint = (
            " In a file it must stand above the first [section]."
            if "." in key and last == match
            else ""
        )
        return key, f"is not a known key. Did you mean '{match}'?{hint}"
    if fault["type"] == "model_type":
        return (
            key,
            f"is a section. Set one of its keys: {', '.join(f'{key}.{n}' for n in _SECTIONS[key])}.",
        )
    rule = (
        fault["msg"]
        .removeprefix("Value error, ")
        .replace("Input should", "it should")
        .rstrip(".")
    )
    given = (
        ""
        if isinstance(fault["input"], dict)
        else f"{fault['input']!r} cannot be used: "
    )
    return key, f"{given}{rule}."


def build_plan(
    settings: Mapping[str, Any],
    overrides: Mapping[str, Any],
    place: str,
    lines: Mapping[str, str],
) -> Plan:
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
