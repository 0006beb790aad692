"""The tables of a case: their columns, and what each holds."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any, Literal

from drill_utils.case.limits import MAX_WELLS
from drill_utils.case.vocabulary import MEANINGS, spellings

KINDS = ("trap", "appraisal")
PROJECT_TABLES = ("projects", "traps", "appraisals")
FLUIDS = ("oil", "gas")
FLUID_UNITS = {"oil": "10⁴ t", "gas": "10⁸ m³"}
UNSTATED = {
    "currency": "currency units",
    "units.oil": "oil units",
    "units.gas": "gas units",
}
"""What the units are called where neither a plan nor the list states them."""
RESERVES = tuple(
    f"{grade}_{fluid}"
    for grade in ("predicted", "controlled", "proved")
    for fluid in FLUIDS
)
FACTORS = ("source", "reservoir", "preservation", "seal", "migration")

ROCK_INPUTS = ("area", "thickness", "rock_volume", "net_to_gross", "porosity")
FLUID_INPUTS = {
    "oil": ("oil_saturation", "oil_density", "oil_volume_factor", "oil_recovery"),
    "gas": ("gas_saturation", "gas_volume_factor", "gas_recovery"),
}
VOLUME_INPUTS = (
    *ROCK_INPUTS,
    *FLUID_INPUTS["oil"],
    *FLUID_INPUTS["gas"],
    "water_saturation",
)
DEFAULT_TO_ONE = ("net_to_gross", "oil_recovery", "gas_recovery")
FRACTIONS = (
    *DEFAULT_TO_ONE,
    "porosity",
    "oil_saturation",
    "gas_saturation",
    "water_saturation",
)
EITHER_FLUID = ("any_recovery", "any_volume_factor", "any_saturation")
"""Quantities typed without their fluid, such as RF. They take their project's."""
QUANTILES = ("p90", "p50", "p10")
LEVELS = (*QUANTILES, "mean")
VOLUMES = (*RESERVES, *(f"{fluid}_{level}" for fluid in FLUIDS for level in QUANTILES))
NPVS = ("npv_p90", "npv", "npv_p10")
INTEREST, PAYING = "working_interest", "paying_interest"
POINTS = ("low", "mode", "high")


def meaning_of(name: str) -> str:
    """Say in plain words what one of our columns holds.

    >>> meaning_of("pos"), meaning_of("gas_p90"), meaning_of("rig_days")
    ('the chance of success', 'the P90 volume of gas', "'rig_days'")
    """
    fluid, _, level = name.partition("_")
    if name in RESERVES:
        return f"the {fluid} reserves of {level}"
    if level in LEVELS and fluid != "npv":
        volume = f"the {level.replace('p', 'P')} volume"
        return volume if fluid == "volume" else f"{volume} of {fluid}"
    return MEANINGS.get(name, f"'{name}'")


def fluids_estimated(quantities: set[str]) -> list[str]:
    """Name the fluids of which any input is among some estimated quantities."""
    return [fluid for fluid in FLUIDS if quantities.intersection(FLUID_INPUTS[fluid])]


def valid_range(quantity: str) -> tuple[float, float]:
    """Give the least and the most that an estimated quantity can be."""
    if quantity == "npv":
        return -math.inf, math.inf
    if quantity in VOLUME_INPUTS and quantity not in FRACTIONS:
        return 0.0, math.inf
    return 0.0, 1.0


@dataclass(frozen=True)
class Column:
    """One column of a table: its name, and what its cells may hold."""

    name: str
    holds: Literal[
        "text", "number", "whole", "year", "chance", "share", "flag", "choice", "raw"
    ] = "text"
    required: bool = False
    may_be_empty: bool = False
    """For a column that must be present though its cells need not be filled."""
    lowest: float = -math.inf
    highest: float = math.inf
    choices: Mapping[str, str] = field(default_factory=dict, hash=False)
    measure: Literal["", "money", "oil", "gas", "oil equivalent"] = ""
    default: str | float | None = None
    """Stands for an empty cell, or for the whole column, with a note."""
    role: Literal["standard", "own", "aid", "side"] = "standard"
    """An own column is the analyst's, which a limit uses. An aid only helps to fill
    the standard ones. So does a side column, but a cell in it makes no row of data."""
    gives_way: bool = False
    """Lists use its everyday name for other things too, so it is read only if its
    cells fit. Otherwise it is left unused, and the case still opens."""

    @property
    def is_amount(self) -> bool:
        """Whether it holds money or a volume, which may be gross, net or risked."""
        return bool(self.measure) or self.name in VOLUME_AIDS


def _figure(name: str, measure: Any, **more: Any) -> Column:
    return Column(name, "number", lowest=0, measure=measure, **more)


def _choice(name: str, choices: Sequence[str], **more: Any) -> Column:
    return Column(name, "choice", choices=spellings(choices), **more)


_PROJECT = Column("project", required=True)
_PROJECTS = (
    Column("name", required=True),
    _choice("kind", KINDS, default="trap"),
    Column("region", default="All"),
    Column("play"),
    _figure("cost", "money", required=True),
    Column("wells", "whole", lowest=0, highest=MAX_WELLS, default=1.0),
    Column("mandatory", "flag"),
    Column("npv", "number", measure="money"),
    Column("pos", "chance"),
    _figure("mefs", "oil equivalent"),
    _choice("reserve_class", ("controlled", "proved", "predicted")),
    *(_figure(name, name[-3:]) for name in RESERVES),
    _figure("development_cost", "money"),
    *(_figure(f"{fluid}_{level}", fluid) for fluid in FLUIDS for level in QUANTILES),
    *(Column(rule) for rule in ("one_of", "all_of", "requires", "interest_options")),
    Column("proposed", "share", gives_way=True),
    Column("in_well", gives_way=True),
    Column("earliest", "year", gives_way=True),
    Column("latest", "year", gives_way=True),
    Column("if_success", gives_way=True),
    Column("licence", gives_way=True),
)
VOLUME_AIDS = ("oil_mean", "gas_mean", *(f"volume_{level}" for level in LEVELS))
_SIDES = (
    Column(INTEREST, "raw"),
    Column(PAYING, "raw"),
    Column("development_chance", "chance"),
    Column("stated_emv", "number", measure="money", gives_way=True),
    Column("npv_p90", "number", measure="money"),
    Column("npv_p10", "number", measure="money"),
    *(_figure(f"condensate_{level}", "oil") for level in LEVELS),
)


def _of_kind(kind: str) -> tuple[Column, ...]:
    return tuple(
        replace(column, default=kind) if column.name == "kind" else column
        for column in _PROJECTS
    )


@cache
def aids(table: str) -> tuple[Column, ...]:
    """List the columns that only help to fill a table's standard ones."""
    names: tuple[str, ...] = ()
    sides: tuple[Column, ...] = ()
    if table in PROJECT_TABLES:
        names, sides = ("fluid", "unit", "currency", *VOLUME_AIDS), _SIDES
    elif table in ("estimates", "cashflows"):
        names = ("unit", "currency")
    return (
        *(Column(name, "raw", role="aid") for name in names),
        *(replace(column, role="side") for column in sides),
    )


@cache
def table_columns(
    factors: tuple[str, ...] = FACTORS,
) -> Mapping[str, tuple[Column, ...]]:
    """Give the standard columns of each table, for these factors of the chance."""
    quantities = (*VOLUME_INPUTS, *EITHER_FLUID, "npv", *factors)
    flow = Column("", "number", required=True, may_be_empty=True, measure="money")
    pair = replace(flow, measure="", lowest=-1, highest=1)
    return {
        "plan": (
            Column("key", required=True),
            Column("value", "raw", required=True, may_be_empty=True),
        ),
        "projects": _PROJECTS,
        "traps": _of_kind("trap"),
        "appraisals": _of_kind("appraisal"),
        "estimates": (
            _PROJECT,
            _choice("quantity", quantities, required=True),
            Column("low", "number"),
            Column("mode", "number", required=True),
            Column("high", "number"),
            Column("expert"),
            Column("weight", "number", lowest=0),
            _choice("basis", ("min-max", "p90-p10")),
            _choice("distribution", ("triangular", "pert", "lognormal")),
        ),
        "history": (
            Column("well", required=True),
            Column("year", "whole"),
            Column("region"),
            Column("play"),
            *(Column(factor, "flag") for factor in factors),
            Column("predicted_pos", "chance"),
            Column("success", "flag"),
            Column("predicted_volume", "number", lowest=0),
            Column("found_volume", "number", lowest=0),
        ),
        "drilled": (
            _PROJECT,
            Column("success", "flag", required=True),
            Column("year", "year", gives_way=True),
        ),
        "correlation": (
            _choice("factor", factors, required=True),
            *(replace(pair, name=factor) for factor in factors),
        ),
        "cashflows": (
            _PROJECT,
            Column("year", "whole", required=True, lowest=0, highest=9999),
            replace(flow, name="inflow"),
            replace(flow, name="outflow"),
        ),
        "outcomes": (_PROJECT, Column("planned", "flag"), Column("success", "flag")),
        "published_options": (
            Column("option", required=True),
            Column("emv", "number", required=True, measure="money"),
            Column("risk", "number", required=True, lowest=0, measure="money"),
        ),
    }


TABLE_NAMES = spellings(tuple(table_columns()))
