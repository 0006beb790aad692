"""The other names that people give to tables, columns and choices."""

from collections.abc import Iterable

from drill_utils.case.findings import fold

_USUAL = {
    "name": "project,projects,project name,prospect,trap projects,appraisal projects,"
    "项目名称,项目,名称,圈闭名称",
    "project": "name,project name,项目名称,项目,名称",
    "kind": "type,project type,类型,项目类型,类别",
    "region": "区域,地区,探区",
    "play": "区带,成藏组合",
    "npv": "net present value,净现值",
    "cost": "成本,投资,费用",
    "pos": "gpos,epos,chance,chance of success,probability of success,成功率,"
    "地质成功率,经济成功率,成功概率",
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
"""Names that can mean nothing else, so that two of them in one table are a fault."""

_INDUSTRY = {
    "name": "prospect name,prospect/lead,lead/prospect,prospects,lead name,"
    "opportunity,lead,leads,well name,well,target,圈闭,目标名称,勘探目标,目标,"
    "远景圈闭,井名,prospecto,nombre,nome,nom,prospekt,navn,объект,структура,название,"
    "row labels,行标签,zeilenbeschriftungen,etiquetas de fila,étiquettes de lignes",
    "project": "prospect,prospect name,lead,圈闭名称,圈闭,目标名称,目标",
    "kind": "prospect type",
    "region": "basin,盆地",
    "play": "play name,play type",
    "npv": "npv10,npv on success,npv if successful,成功净现值,财务净现值,van,vpn,vpl,"
    "valor presente neto,valor actual neto,valor presente líquido,"
    "valeur actuelle nette,kapitalwert,nåverdi,netto nåverdi,чдд,pv10",
    "cost": "dry-hole cost,dry well cost,dhc,well cost,drilling cost,exploration cost,"
    "exploration well cost,干井成本,干井费用,钻井成本,钻井投资,钻井费用,钻探成本,"
    "钻探投资,勘探投资,drill cost,dry-hole costs,well costs,drilling costs,costs,"
    "costo,coste,custo,coût,costo del pozo,costo de pozo,coste del pozo,custo do poço,"
    "coût du puits,kosten,bohrkosten,kostnad,brønnkostnad,стоимость скважины,"
    "стоимость,затраты",
    "pos": "pg,gcos,cos,gcf,geological chance of success,geologic chance of success,"
    "geological chance,geological probability of success,chance of discovery,"
    "地质成功概率,地质把握系数,发现概率",
    "wells": "no. of wells,no. wells,探井数",
    "mandatory": "commitment well,obligation well,义务井",
    "mefs": "mcfs,minimum commercial field size,最小经济规模",
    "development_cost": "dev cost,development capex,dev capex,开发费用",
    "fluid": "fluid type,hydrocarbon,hydrocarbon type,hc type,oil/gas,phase,流体,"
    "流体类型,油气类型",
    "unit": "units,uom,volume unit,单位,计量单位",
    "working_interest": "wi,company interest,licence interest,license interest,"
    "our wi,net wi,interest,our interest,net interest,"
    "our working interest,net working interest,equity,our equity,net equity,"
    "participating interest,our share,equity share,equity interest,share,stake,"
    "participación,participação,participation,anteil,eierandel,andel,доля,权益,"
    "权益比例,工作权益,工作权益比例",
    "paying_interest": "paying share,cost share,cost interest,paying wi",
    "stated_emv": "emv,expected monetary value,expected value,ev,enpv,expected npv,"
    "vme,期望货币价值,期望货币值,期望净现值,期望值",
    "proposed": "planned,in plan,proposed share,proposed programme,proposed program,"
    "计划,列入计划,是否计划",
    "in_well": "wellbore,wellbore name,所属井",
    "earliest": "earliest year,earliest spud,earliest start,not before,最早年份,最早",
    "latest": "latest year,latest spud,licence expiry,license expiry,"
    "licence expiry date,license expiry date,licence expiry year,license expiry year,"
    "licence expires,license expires,lease expiry,permit expiry,expiry,expiry date,"
    "expiry year,最晚年份,最晚,矿权到期,许可证到期",
    "if_success": "if success of,after success of,follow-up to,follow-up of,成功后续",
    "licence": "license,permit,lease,concession",
    "currency": "币种,货币",
    "low": "p90,low case,low estimate,低估值",
    "mode": "ml,best,best estimate,best case,mid,base,p50,value,中值,最佳值,最佳估值",
    "high": "p10,high case,high estimate,高估值",
    "distribution": "dist,分布,分布类型",
    "predicted_pos": "pre-drill pos,pre-drill pg,predicted pg,钻前成功率",
    "trap": "prospect,lead,exploration,wildcat,预探井,风险探井,勘探",
    "appraisal": "delineation,评价井",
    "triangular": "triangle,三角,三角分布",
    "pert": "beta-pert,pert分布",
    "lognormal": "lognorm,对数正态,对数正态分布",
    "area": "closure area,productive area,圈闭面积,含油面积,含气面积",
    "thickness": "gross thickness,reservoir thickness,net pay,net thickness,储层厚度,"
    "有效厚度",
    "rock_volume": "grv,gross rock volume,brv,bulk rock volume,岩石总体积,总岩石体积",
    "net_to_gross": "n:g,net/gross,net to gross ratio,砂地比,净总比",
    "porosity": "phi,phie,φ,poro,有效孔隙度",
    "water_saturation": "sw,swi,含水饱和度",
    "oil_saturation": "so",
    "gas_saturation": "sg",
    "oil_density": "density,api,api gravity,oil gravity,oil api,api度,地面原油密度",
    "oil_volume_factor": "bo,boi,oil fvf,oil formation volume factor",
    "gas_volume_factor": "bg,bgi,gas fvf,gas formation volume factor,"
    "gas expansion factor,gef,eg,气体体积系数",
    "oil_recovery": "oil rf,rf oil,oil recovery factor",
    "gas_recovery": "gas rf,rf gas,gas recovery factor",
    "any_recovery": "rf,recovery,recovery factor,采收率",
    "any_volume_factor": "fvf,volume factor,formation volume factor,体积系数",
    "any_saturation": "sh,shc,hydrocarbon saturation,hc saturation,含油气饱和度",
}
"""Names that are less sure, so a note says how they are read. Where a table has
several for one column, the earliest here is taken."""

LEVELS = {
    "p90": "p90 low 1u 1c 低值 低估值 低估计 保守 低",
    "p50": "p50 best mid base median mostlikely 2u 2c 中值 最佳估值 最佳估计 最佳值 "
    "最可能值 最佳 中",
    "p10": "p10 high 3u 3c 高值 高估值 高估计 乐观 高",
    "mean": "mean pmean media média moyenne 均值 平均值 期望值",
}
FLUID_WORDS = {
    "oil": "oil liquids liquid crude petróleo petroleo óleo aceite huile pétrole olje "
    "нефть 石油 原油 油",
    "gas": "gas naturalgas gás gaz gass газ 天然气 气",
    "condensate": "condensate cond ngl ngls condensado condensat kondensat конденсат "
    "凝析油",
    "equivalent": "equivalent equiv equivalente oe 油气当量 油当量 当量",
}
VOLUME_WORDS = (
    "volumes volume resources resource reserves recoverable prospective predicted "
    "unrisked gross net estimate "
    "success case eur sales marketable "
    "total combined and hydrocarbons hydrocarbon recursos "
    "资源量 储量 可采 远景 预测 圈闭 合计"
)
ADORNMENTS = (
    "successcase success unrisked posttax aftertax estimated gross 税后 预计 所在 所属"
)
"""Words that leave a header's meaning as it is."""
USUAL, INDUSTRY = 1, 2


def ranked_spellings(names: Iterable[str]) -> dict[str, tuple[str, int]]:
    """Map each accepted spelling, folded, to its name and its rank.

    The rank is 0 for the name itself, and higher the less sure the spelling is.
    """
    names = list(names)
    ranked = {
        fold(alias): (name, rank)
        for name in names
        for rank, alias in enumerate(_INDUSTRY.get(name, name).split(","), INDUSTRY)
    }
    ranked |= {
        fold(alias): (name, USUAL)
        for name in names
        for alias in _USUAL.get(name, name).split(",")
    }
    return ranked | {fold(name): (name, 0) for name in names}


def spellings(names: Iterable[str]) -> dict[str, str]:
    """Map each accepted spelling, folded, to its name."""
    return {spelling: name for spelling, (name, _) in ranked_spellings(names).items()}
