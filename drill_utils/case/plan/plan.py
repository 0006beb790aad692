"""The plan: its constraints and settings, and the rules that they must keep."""

import copy
from collections.abc import Mapping
from typing import Annotated, Any, Literal

import tomli_w
from pydantic import Field, ValidationError, field_validator, model_validator

from drill_utils.case.findings import fold, nearest
from drill_utils.case.limits import MAX_SAMPLES
from drill_utils.case.plan.advice import Appetite, Record, WhatIf
from drill_utils.case.plan.named import (
    NAMED,
    NAMED_SECTIONS,
    NO_LIMIT,
    Edits,
    Limit,
    Play,
    Prices,
    Rows,
    Targets,
    Year,
    faults_of_years,
    is_a_year,
    split_named_key,
)
from drill_utils.case.plan.plan_units import Units
from drill_utils.case.plan.values import (
    KEYWORD,
    Amount,
    Chance,
    Count,
    NameList,
    Number,
    Section,
    Text,
    TextList,
    Whole,
    split_names,
)
from drill_utils.case.schema import FACTORS, VOLUME_INPUTS
from drill_utils.case.units.money import USUAL_CURRENCY
from drill_utils.errors import InputError

_Strength = Annotated[Number, Field(ge=2, le=1e9)]
_OTHER_NAMES = ("npv", "factor", "well", "year", "region", "play", "success")
_RESERVED = set(map(fold, (*VOLUME_INPUTS, *_OTHER_NAMES)))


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
        """Return how many wells the experts' view of a factor counts as."""
        if isinstance(self.prior_strength, dict):
            return self.prior_strength.get(factor, _Geology().strength(factor))
        return self.prior_strength


class _Economics(Section):
    discount_rate: Annotated[Number, Field(ge=0, lt=1)] | None = None
    gas_per_tonne: Annotated[Number, Field(gt=0)] = 1255.0
    oil_value: Amount | None = None
    gas_value: Amount | None = None
    npv_follows_volume: bool | None = None


class Plan(Section):
    """Mirrors plan.toml key for key. A constraint that is None does not apply."""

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
    appetite: Appetite = Appetite()
    record: Record = Record()
    what_if: WhatIf = WhatIf()
    edits: Edits = Field(default_factory=dict)
    sheet: Text | None = None
    columns: dict[str, Text] = Field(default_factory=dict)
    years: dict[str, Year] = Field(default_factory=dict)
    ignore: TextList = ()
    rows: Rows = Rows()

    @model_validator(mode="before")
    @classmethod
    def _starts_in_its_first_year(cls, given: Any) -> Any:
        years = given.get("years")
        if given.get("year") is None and isinstance(years, Mapping):
            named = [int(name) for name in years if is_a_year(str(name))]
            return {**given, "year": min(named, default=None)}
        return given

    @property
    def calendar(self) -> tuple[int, ...]:
        """The years being planned, from `year` on. Empty without `[years]`."""
        listed = sorted(map(int, self.years))
        return tuple(year for year in listed if year >= (self.year or 0))


_SECTIONS = {
    name: tuple(type(about.default).model_fields)
    for name, about in Plan.model_fields.items()
    if isinstance(about.default, Section)
}
KEYS = (
    *(
        name
        for name in Plan.model_fields
        if name not in _SECTIONS and name not in (*NAMED, "columns")
    ),
    *(f"{section}.{name}" for section, names in _SECTIONS.items() for name in names),
)
_TEXT_SECTIONS = ("provenance", "sheet", "currency", "include", "exclude", "columns")
_TEXT_KEYS = ("geology.factors", "units.oil", "units.gas", "ignore")
_FLAG_KEYS = (
    "geology.calibrate",
    "geology.calibrate_volumes",
    "economics.npv_follows_volume",
    "record.show",
)


def flatten(nested: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Turn nested settings into dotted keys.

    >>> flatten({"wells": 3, "budget": {"trap": 10}})
    {'wells': 3, 'budget.trap': 10}
    """
    flat = {}
    for key, value in nested.items():
        dotted = f"{prefix}{key}"
        if not isinstance(value, Mapping):
            flat[dotted] = value
        elif not value and dotted.lower().startswith("years."):
            flat[f"{dotted}.budget"] = NO_LIMIT
        else:
            flat.update(flatten(value, f"{dotted}."))
    return flat


def split_key(key: str) -> list[str]:
    """Split a dotted key. Keywords lose their case, and the analyst's names keep it."""
    section, _, rest = key.partition(".")
    if section.strip().lower() in NAMED and rest:
        return split_named_key(section.strip().lower(), rest)
    parts = [part.strip().strip("\"'") for part in key.split(".", 2)]
    return [
        "_".join(part.lower().replace("-", " ").split()) for part in parts[:2]
    ] + parts[2:]


def dotted(overrides: Mapping[str, Any]) -> dict[str, Any]:
    """Return the overrides by dotted key, spelt as the plan spells them."""
    flat = flatten(overrides)
    return {".".join(split_key(key)): value for key, value in flat.items()}


def holds_text(key: str) -> bool:
    """Say whether a key's value stays text even where it looks like a number."""
    section, *parts = split_key(key)
    if section == "limits":
        return parts[1:2] in (["column"], ["where"])
    return key in _TEXT_KEYS or section in (*_TEXT_SECTIONS, "rows")


def holds_flag(key: str) -> bool:
    """Say whether a key's value is yes or no."""
    section, *parts = split_key(key)
    return key in _FLAG_KEYS or (section == "limits" and parts[1:] == ["each_year"])


def settings_of(plan: Plan) -> dict[str, Any]:
    """Return every setting that applies, by dotted key."""
    return flatten(plan.model_dump(mode="json", exclude_none=True))


def _can_be_removed(parts: list[str]) -> bool:
    """Say whether a key is known. To remove an unknown one must still be an error."""
    is_free_form = parts[0] in (*NAMED, "columns") or len(parts) == 3
    return is_free_form or ".".join(parts) in (*KEYS, *_SECTIONS)


def _section_at(nested: dict[str, Any], path: list[str]) -> dict[str, Any]:
    """Return the nested section at this path, making it if need be."""
    level = nested
    for section in path:
        earlier = level.get(section)
        if not isinstance(earlier, dict):
            level[section] = {}
            if section == "prior_strength" and earlier is not None:
                factors = split_names(level.get("factors", FACTORS))
                level[section] = dict.fromkeys(factors, earlier)
        level = level[section]
    return level


def _remove(nested: dict[str, Any], parts: list[str]) -> None:
    level: Any = nested
    for section in parts[:-1]:
        if section == "prior_strength":  # One strength for all becomes one for each.
            level = _section_at(level, [section])
        else:
            level = level.get(section)
        if not isinstance(level, dict):
            return
    level.pop(parts[-1], None)


def _drop_if_emptied(nested: dict[str, Any], removed: list[str]) -> None:
    """Drop a target with its amount, and a named section with its last key.

    A year stays, since one with no budget can still be drilled in.
    """
    if removed[0] not in NAMED or removed[0] == "years" or len(removed) < 3:
        return
    section, name, key = removed[:3]
    named = nested.get(section)
    if not isinstance(named, dict):
        return
    if (section, key) == ("targets", "amount") or not named.get(name):
        named.pop(name, None)


def overridden(
    settings: Mapping[str, Any], overrides: Mapping[str, Any]
) -> dict[str, Any]:
    """Nest the dotted settings, later ones winning. None removes a key or a section."""
    nested: dict[str, Any] = {}
    changes = flatten(overrides)
    for key, value in (*settings.items(), *changes.items()):
        parts = split_key(key)
        if value is None and _can_be_removed(parts):
            _remove(nested, parts)
        else:
            _section_at(nested, parts[:-1])[parts[-1]] = copy.deepcopy(value)
    for key, value in changes.items():
        if value is None:
            _drop_if_emptied(nested, split_key(key))
    return nested


def _explain_named(fault: Any) -> str | None:
    """Word a fault in the shape of a section that the analyst names."""
    section, kind = fault["loc"][0], fault["type"]
    if section == "edits" and kind == "dict_type":
        return "is not a whole key. Write edits.PROJECT.COLUMN, as in edits.Cedar.pos."
    if section == "columns" and kind in ("dict_type", "string_type"):
        return 'should give one header for one column, as in columns.pos = "Pc".'
    if kind == "dict_type" and fault["loc"][-1] == "where":
        return 'should name columns and values, as in where = { region = "North" }.'
    if section not in NAMED_SECTIONS:
        return None
    fields = ", ".join(NAMED_SECTIONS[section].model_fields)
    if kind == "missing":
        return "is missing. Add it."
    if kind == "extra_forbidden":
        return f"is not a known key. Use: {fields}."
    if kind in ("model_type", "dict_type"):
        name = "YEAR" if section == "years" else "NAME"
        return f"is not a whole key. Write {section}.{name} and one of: {fields}."
    return None


def _explain_unknown(key: str) -> str:
    last = key.rpartition(".")[2]
    misplaced = [known for known in KEYS if known.rpartition(".")[2] == last]
    if misplaced:
        match: str | None = misplaced[0]
    else:
        match = nearest(key, (*KEYS, *_SECTIONS, *NAMED, "columns"), cutoff=0)
    message = f"is not a known key. Did you mean '{match}'?"
    if "." in key and last == match:
        message += " In a file it must stand above the first [section]."
    return message


def _explain(fault: Any) -> tuple[str, str]:
    """Return the key of one of pydantic's faults, and a message in our words."""
    key = ".".join(str(part) for part in fault["loc"] if "[" not in str(part))
    named = _explain_named(fault) if fault["loc"] else None
    if named:
        return key, named
    if fault["type"] == "extra_forbidden":
        return key, _explain_unknown(key)
    if fault["type"] == "model_type":
        keys = ", ".join(f"{key}.{name}" for name in _SECTIONS[key])
        return key, f"is a section. Set one of its keys: {keys}."
    rule = fault["msg"].removeprefix("Value error, ").rstrip(".")
    rule = rule.replace("Input should", "it should")
    if isinstance(fault["input"], dict):
        return key, f"{rule}."
    return key, f"{fault['input']!r} cannot be used: {rule}."


def _faults_in(error: ValidationError) -> list[tuple[str, str]]:
    faults = []
    for fault in error.errors():
        # A prior strength is a number or a table, and only the right branch speaks.
        if fault["type"] == "dict_type" and "prior_strength" in fault["loc"]:
            continue
        if isinstance(fault["input"], dict) and fault["type"] == "float_type":
            continue
        faults.append(_explain(fault))
    if not faults:
        key = ".".join(map(str, error.errors()[0]["loc"]))
        faults.append((key, "should be one number, not a section."))
    return faults


def build_plan(
    settings: Mapping[str, Any],
    overrides: Mapping[str, Any],
    place: str,
    lines: Mapping[str, str],
) -> Plan:
    """Validate a plan. `lines` says where in its file each key stands."""
    try:
        plan = Plan.model_validate(overridden(settings, overrides))
    except ValidationError as error:
        faults = _faults_in(error)
    else:
        rate = plan.economics.discount_rate
        faults = list(faults_of_years(plan.years, plan.year, rate))
        if not faults:
            return plan
    changed = [".".join(split_key(key)) for key in flatten(overrides)]
    problems: dict[str, str] = {}
    for key, message in faults:
        is_override = any(f"{name}.".startswith(f"{key}.") for name in changed)
        where = "override" if is_override else lines.get(key, place)
        problems.setdefault(key, f"{where}, key '{key}': {message}")
    raise InputError(problems.values())


def changed_plan(plan: Plan, overrides: Mapping[str, Any]) -> Plan:
    """Return the plan with these dotted keys set, or removed where None."""
    return build_plan(settings_of(plan), overrides, "plan", {})


def plan_toml(plan: Plan) -> str:
    """Write the plan as the text of a plan.toml."""
    return tomli_w.dumps(overridden(settings_of(plan), {}))
