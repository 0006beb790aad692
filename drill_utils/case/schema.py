"""The tables of a case: their columns, and what each holds."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from drill_utils.case.limits import MAX_WELLS
from drill_utils.case.vocabulary import spellings

KINDS = ("trap", "appraisal")
PROJECT_TABLES = ("projects", "traps", "appraisals")
FLUIDS = ("oil", "gas")
FLUID_UNITS = {"oil": "10⁴ t", "gas": "10⁸ m³"}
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
POINTS = ("low", "mode", "high")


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
    choices: Mapping[str, str] = field(default_factory=dict)
    measure: Literal["", "money", "oil", "gas", "oil equivalent"] = ""
    default: str | float | None = None
    """Stands for an empty cell, or for the whole column, with a note."""
    role: Literal["standard", "own", "aid", "side"] = "standard"
    """An own column is the analyst's, which a limit uses. An aid only helps to fill
    the standard ones. So does a side column, but a cell in it makes no row of data."""
    gives_way: bool = False
    """Lists use its everyday name for other things too, so it is read only if its
    cells fit. Otherwise it is left unused, and the case still opens."""
    header: str = ""
    """The header that the plan's [columns] gives it, which beats every guess."""
    rate: float | None = None
    """The plan's discount rate, which chooses among NPVs at several rates."""

    @property
    def is_amount(self) -> bool:
        """Whether it holds money or a volume, which may be gross, net or risked."""
        return bool(self.measure) or self.name in _VOLUME_AIDS


_PROJECT = Column("project", required=True)
_PROJECTS = (
    Column("name", required=True),
    Column("kind", "choice", choices=spellings(KINDS), default="trap"),
    Column("region", default="All"),
    Column("play"),
    Column("cost", "number", required=True, lowest=0, measure="money"),
    Column("wells", "whole", lowest=0, highest=MAX_WELLS, default=1.0),
    Column("mandatory", "flag"),
    Column("npv", "number", measure="money"),
    Column("pos", "chance"),
    Column("mefs", "number", lowest=0, measure="oil equivalent"),
    Column(
        "reserve_class",
        "choice",
        choices=spellings(("controlled", "proved", "predicted")),
    ),
    *(
        Column(
            name, "number", lowest=0, measure="oil" if name.endswith("oil") else "gas"
        )
        for name in RESERVES
    ),
    Column("development_cost", "number", lowest=0, measure="money"),
    *(Column(f"oil_{level}", "number", lowest=0, measure="oil") for level in QUANTILES),
    *(Column(f"gas_{level}", "number", lowest=0, measure="gas") for level in QUANTILES),
    *(Column(rule) for rule in ("one_of", "all_of", "requires", "interest_options")),
    Column("proposed", "share", gives_way=True),
    Column("in_well", gives_way=True),
    Column("earliest", "year", gives_way=True),
    Column("latest", "year", gives_way=True),
    Column("if_success", gives_way=True),
    Column("licence", gives_way=True),
)
_VOLUME_AIDS = (
    "oil_mean",
    "gas_mean",
    *(f"volume_{level}" for level in (*QUANTILES, "mean")),
)
_SIDES = (
    Column("working_interest", "raw"),
    Column("paying_interest", "raw"),
    Column("development_chance", "chance"),
    Column("stated_emv", "number", measure="money", gives_way=True),
    Column("npv_p90", "number", measure="money"),
    Column("npv_p10", "number", measure="money"),
    *(
        Column(f"condensate_{level}", "number", lowest=0, measure="oil")
        for level in (*QUANTILES, "mean")
    ),
)


def _of_kind(kind: str) -> tuple[Column, ...]:
    return tuple(
        replace(column, default=kind) if column.name == "kind" else column
        for column in _PROJECTS
    )


def aids(table: str) -> tuple[Column, ...]:
    """List the columns that only help to fill a table's standard ones."""
    names: tuple[str, ...] = ()
    sides: tuple[Column, ...] = ()
    if table in PROJECT_TABLES:
        names, sides = ("fluid", "unit", "currency", *_VOLUME_AIDS), _SIDES
    elif table in ("estimates", "cashflows"):
        names = ("unit", "currency")
    return (
        *(Column(name, "raw", role="aid") for name in names),
        *(replace(column, role="side") for column in sides),
    )


def table_columns(factors: Sequence[str] = FACTORS) -> dict[str, tuple[Column, ...]]:
    """Give the standard columns of each table, for these factors of the chance."""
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
            Column(
                "quantity",
                "choice",
                required=True,
                choices=spellings((*VOLUME_INPUTS, *EITHER_FLUID, "npv", *factors)),
            ),
            Column("low", "number"),
            Column("mode", "number", required=True),
            Column("high", "number"),
            Column("expert"),
            Column("weight", "number", lowest=0),
            Column("basis", "choice", choices=spellings(("min-max", "p90-p10"))),
            Column(
                "distribution",
                "choice",
                choices=spellings(("triangular", "pert", "lognormal")),
            ),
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
            Column("factor", "choice", required=True, choices=spellings(factors)),
            *(
                Column(name, "number", True, may_be_empty=True, lowest=-1, highest=1)
                for name in factors
            ),
        ),
        "cashflows": (
            _PROJECT,
            Column("year", "whole", required=True, lowest=0, highest=9999),
            Column(
                "inflow", "number", required=True, may_be_empty=True, measure="money"
            ),
            Column(
                "outflow", "number", required=True, may_be_empty=True, measure="money"
            ),
        ),
        "outcomes": (_PROJECT, Column("planned", "flag"), Column("success", "flag")),
        "published_options": (
            Column("option", required=True),
            Column("emv", "number", required=True, measure="money"),
            Column("risk", "number", required=True, lowest=0, measure="money"),
        ),
    }


TABLE_NAMES = spellings(tuple(table_columns()))
