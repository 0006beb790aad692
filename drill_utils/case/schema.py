"""The tables of a case: their columns, and the other names that people give them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from drill_utils.case.findings import fold
from drill_utils.case.limits import MAX_WELLS

KINDS = ("trap", "appraisal")
PROJECT_TABLES = ("projects", "traps", "appraisals")
FLUIDS = ("oil", "gas")
FLUID_UNITS = {"oil": "10⁴ t", "gas": "10⁸ m³"}
RESERVES = tuple(f"{grade}_{fluid}" for grade in ("predicted", "controlled", "proved") for fluid in FLUIDS)
RESERVE_UNITS = {reserve: FLUID_UNITS[reserve[-3:]] for reserve in RESERVES}
FACTORS = ("source", "reservoir", "preservation", "seal", "migration")

ROCK_INPUTS = ("area", "thickness", "rock_volume", "net_to_gross", "porosity")
FLUID_INPUTS = {
    "oil": ("oil_saturation", "oil_density", "oil_volume_factor", "oil_recovery"),
    "gas": ("gas_saturation", "gas_volume_factor", "gas_recovery"),
}
VOLUME_INPUTS = (*ROCK_INPUTS, *FLUID_INPUTS["oil"], *FLUID_INPUTS["gas"], "water_saturation")
DEFAULT_TO_ONE = ("net_to_gross", "oil_recovery", "gas_recovery")
FRACTIONS = (*DEFAULT_TO_ONE, "porosity", "oil_saturation", "gas_saturation", "water_saturation")

_OTHER_NAMES = {
    "name": "project,projects,project name,prospect,trap projects,appraisal projects,项目名称,项目,名称,圈闭名称",
    "project": "name,project name,项目名称,项目,名称",
    "kind": "type,project type,类型,项目类型,类别",
    "region": "区域,地区,探区",
    "play": "区带,成藏组合",
    "npv": "net present value,净现值",
    "cost": "成本,投资,费用",
    "pos": "gpos,epos,chance,chance of success,probability of success,成功率,地质成功率,经济成功率,成功概率",
    "wells": "well count,number of wells,井数,钻井数",
    "mandatory": "must drill,必选,是否必选,必选项目",
    "mefs": "minimum economic field size,最小经济储量",
    "reserve_class": "储量级别",
    "predicted_oil": "pre-or,预测石油储量,预测油",
    "predicted_gas": "pre-gr,预测天然气储量,预测气",
    "controlled_oil": "cor,控制石油储量,控制油",
    "controlled_gas": "cgr,控制天然气储量,控制气",
    "proved_oil": "pro-or,proven oil,探明石油储量,探明油",
    "proved_gas": "pro-gr,proven gas,探明天然气储量,探明气",
    "quantity": "parameter,参数,因素",
    "low": "min,minimum,最小值,低值",
    "mode": "most likely,最可能值,众数",
    "high": "max,maximum,最大值,高值",
    "expert": "专家",
    "weight": "权重",
    "basis": "区间类型",
    "well": "well name,井名,井号",
    "year": "年份,年度,年",
    "predicted_pos": "预测成功率",
    "success": "成功,是否成功",
    "planned": "是否实施,计划",
    "inflow": "现金流入,流入",
    "outflow": "现金流出,流出",
    "key": "setting,参数,键",
    "value": "值,取值",
    "trap": "traps,圈闭,预探,圈闭项目",
    "appraisal": "appraisals,评价,评价项目",
    "controlled": "控制",
    "proved": "proven,探明",
    "p90-p10": "p10-p90",
    "source": "烃源,烃源岩",
    "reservoir": "储层",
    "preservation": "保存",
    "seal": "盖层",
    "migration": "运移",
    "area": "面积",
    "thickness": "厚度",
    "rock_volume": "岩石体积",
    "net_to_gross": "ntg,n/g,净毛比",
    "porosity": "孔隙度",
    "oil_saturation": "含油饱和度",
    "gas_saturation": "含气饱和度",
    "oil_density": "原油密度",
    "oil_volume_factor": "原油体积系数",
    "gas_volume_factor": "天然气体积系数",
    "oil_recovery": "石油采收率,原油采收率",
    "gas_recovery": "天然气采收率",
    "plan": "方案,计划",
    "projects": "项目,项目表",
    "traps": "traps as published,圈闭",
    "appraisals": "appraisals as published,评价",
    "estimates": "专家估计,估计",
    "history": "历史井,历史",
    "correlation": "相关系数",
    "cashflows": "现金流",
    "drilled": "已钻,已钻井",
    "development_cost": "开发投资,开发成本",
    "one_of": "互斥组",
    "all_of": "同选组",
    "requires": "前置项目",
    "interest_options": "权益选项",
    "predicted_volume": "预测储量",
    "found_volume": "发现储量",
    "outcomes": "结果,钻探结果",
}


def spellings(names: Sequence[str]) -> dict[str, str]:
    """Map each accepted spelling, folded, to its name. A name beats another's alias."""
    aliases = {fold(alias): name for name in names for alias in _OTHER_NAMES.get(name, name).split(",")}
    return aliases | {fold(name): name for name in names}


def valid_range(quantity: str) -> tuple[float, float]:
    if quantity == "npv":
        return -math.inf, math.inf
    return 0.0, math.inf if quantity in VOLUME_INPUTS and quantity not in FRACTIONS else 1.0


@dataclass(frozen=True)
class Column:
    name: str
    holds: Literal["text", "number", "whole", "chance", "flag", "choice", "raw"] = "text"
    required: bool = False
    may_be_empty: bool = False
    """For a column that must be present though its cells need not be filled."""
    lowest: float = -math.inf
    highest: float = math.inf
    choices: Mapping[str, str] = field(default_factory=dict)


_PROJECT = Column("project", required=True)
_PROJECTS = (
    Column("name", required=True),
    Column("kind", "choice", required=True, choices=spellings(KINDS)),
    Column("region", required=True),
    Column("play"),
    Column("cost", "number", required=True, lowest=0),
    Column("wells", "whole", required=True, lowest=0, highest=MAX_WELLS),
    Column("mandatory", "flag"),
    Column("npv", "number"),
    Column("pos", "chance"),
    Column("mefs", "number", lowest=0),
    Column("reserve_class", "choice", choices=spellings(("controlled", "proved", "predicted"))),
    *(Column(reserve, "number", lowest=0) for reserve in RESERVES),
    Column("development_cost", "number", lowest=0),
    *(Column(f"{fluid}_{level}", "number", lowest=0) for fluid in FLUIDS for level in ("p90", "p50", "p10")),
    *(Column(rule) for rule in ("one_of", "all_of", "requires", "interest_options")),
)
_ONE_KIND = tuple(replace(column, required=False) if column.name == "kind" else column for column in _PROJECTS)


def table_columns(factors: Sequence[str] = FACTORS) -> dict[str, tuple[Column, ...]]:
    return {
        "plan": (Column("key", required=True), Column("value", "raw", required=True, may_be_empty=True)),
        "projects": _PROJECTS,
        "traps": _ONE_KIND,
        "appraisals": _ONE_KIND,
        "estimates": (
            _PROJECT,
            Column("quantity", "choice", required=True, choices=spellings((*VOLUME_INPUTS, "npv", *factors))),
            Column("low", "number"),
            Column("mode", "number", required=True),
            Column("high", "number"),
            Column("expert"),
            Column("weight", "number", lowest=0),
            Column("basis", "choice", choices=spellings(("min-max", "p90-p10"))),
            Column("distribution", "choice", choices=spellings(("triangular", "pert", "lognormal"))),
        ),
        "history": (
            Column("well", required=True),
            Column("year", "whole"),
            Column("region"),
            Column("play"),
            *(Column(factor, "flag", required=True, may_be_empty=True) for factor in factors),
            Column("predicted_pos", "chance"),
            Column("success", "flag"),
            Column("predicted_volume", "number", lowest=0),
            Column("found_volume", "number", lowest=0),
        ),
        "drilled": (_PROJECT, Column("success", "flag", required=True)),
        "correlation": (
            Column("factor", "choice", required=True, choices=spellings(factors)),
            *(Column(name, "number", True, may_be_empty=True, lowest=-1, highest=1) for name in factors),
        ),
        "cashflows": (
            _PROJECT,
            Column("year", "whole", required=True, lowest=0, highest=9999),
            Column("inflow", "number", required=True, may_be_empty=True),
            Column("outflow", "number", required=True, may_be_empty=True),
        ),
        "outcomes": (_PROJECT, Column("planned", "flag"), Column("success", "flag")),
        "published_options": (
            Column("option", required=True),
            Column("emv", "number", required=True),
            Column("risk", "number", required=True, lowest=0),
        ),
    }


TABLE_NAMES = spellings(tuple(table_columns()))
