"""Generate the synthetic 2024 case: python data/synthetic.py data/2024

The real 2024 list is unpublished. No project, well or person here is real.
"""

import sys
import tomllib
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import tomli_w
from scipy import special

SEED = 2024
FACTORS = ("source", "reservoir", "preservation", "seal", "migration")
PLAYS = {
    "A": ("Fault karst", "Deep carbonate"),
    "B": ("Paleokarst",),
    "C": ("Foreland sand",),
    "D": ("Reef margin",),
    "E": ("Channel sand", "Foreland sand"),
}
REGION_CYCLE = "ABCDAEABAD"
# Source goes with migration, and seal with preservation. All share the basin's luck.
LOADINGS = np.array(
    [[0.3, 0.7, 0], [0.3, 0, 0], [0.3, 0, 0.7], [0.3, 0, 0.7], [0.3, 0.7, 0]]
)
EXPERT_BIASES = (-0.35, 0.0, 0.3, -0.1, 0.5)
EXPERT_WEIGHTS = (2, 1, 1, 1.5, 1)
DISCOUNT_RATE = 0.08
OIL_VALUE, GAS_VALUE = 40, 320
OIL_RECOVERY, GAS_RECOVERY = 0.3, 0.7
SIDES = (-1, 0, 1)
# Three frontier plays: one opened this year, one to test, and one that pays only in
# sequence. Each has its chance, its number of traps, and their usual local chance,
# P50 of oil and cost.
FRONTIER = {
    "Delta front": (0.45, 3, 0.65, 2000, 12000),
    "Basin floor": (0.5, 4, 0.9, 5200, 24000),
    "Salt flank": (0.2, 3, 0.8, 2000, 15000),
}
RULES = {
    "one_of": {"SYN-T09": "Karst ridge", "SYN-T27": "Karst ridge"},
    "all_of": {"SYN-T10": "Reef stack", "SYN-T34": "Reef stack"},
    "requires": {"SYN-T39": "SYN-T01"},
    "interest_options": {"SYN-T06": "100%; 50%", "SYN-T35": "100%; 50%; 25%"},
}
DRILLED = {"SYN-T04": 0, "SYN-T12": 1, "SYN-F01": 1}
Rows = list[dict[str, Any]]


def _place(number: int, random: np.random.Generator) -> tuple[str, str]:
    region = REGION_CYCLE[number % len(REGION_CYCLE)]
    return region, str(random.choice(PLAYS[region]))


def _history(play_odds: dict[str, np.ndarray], random: np.random.Generator) -> Rows:
    rows = []
    for number in range(120):
        region, play = _place(number, random)
        chances = special.expit(
            play_odds[play] + random.normal(0, 0.5) + random.normal(0, 0.4, 5)
        )
        luck = LOADINGS @ random.normal(size=3) + np.sqrt(
            1 - (LOADINGS**2).sum(axis=1)
        ) * random.normal(size=5)
        worked = luck < special.ndtri(chances)
        unknown = worked & (random.random(5) < 0.04) & ~worked.all()
        rows.append(
            {
                "well": f"SYN-W{number + 1:03}",
                "year": 2012 + number // 10,
                "region": region,
                "play": play,
            }
            | {
                name: "" if hidden else int(ok)
                for name, ok, hidden in zip(FACTORS, worked, unknown, strict=True)
            }
            | {"predicted_pos": round(chances.prod(), 2), "success": int(worked.all())}
        )
    return rows


def _opinions(name: str, odds: np.ndarray, random: np.random.Generator) -> Rows:
    rows = []
    for expert in range(random.integers(3, 6)):
        for factor, truth in zip(FACTORS, odds, strict=True):
            belief = truth + EXPERT_BIASES[expert] + random.normal(0, 0.35)
            points = special.expit(
                belief + np.array([-1, 0, 1]) * random.uniform(0.4, 0.9)
            ).round(2)
            rows.append(
                {
                    "project": name,
                    "quantity": factor,
                    **dict(zip(("low", "mode", "high"), points, strict=True)),
                }
                | {
                    "expert": f"Simulated {expert + 1}",
                    "weight": EXPERT_WEIGHTS[expert],
                    "basis": "min-max",
                }
            )
    return rows


def _range_row(name: str, quantity: str, middle: float, width: float) -> dict[str, Any]:
    """Give one range, whose ends lie `width` from its middle, in logarithms."""
    low, mode, high = (float(f"{middle * np.exp(side * width):.3g}") for side in SIDES)
    return {
        "project": name,
        "quantity": quantity,
        "low": low,
        "mode": mode,
        "high": high,
        "expert": "Simulated 1",
        "weight": 1,
        "basis": "min-max",
    }


def _volumes(
    name: str, oil: float, gas: float, is_trap: bool, random: np.random.Generator
) -> Rows:
    """Give ranges that recover about this much oil (10⁴ t) and gas (10⁸ m³).

    An undrilled trap's area is lognormal, so that P10 is 5 to 20 times P90, as in
    real prospects. An appraisal's ranges are much narrower.
    """
    porosity = random.uniform(0.06, 0.16)
    thickness = random.uniform(20, 70)
    net = random.uniform(0.4, 0.8)
    doubt = random.random()
    oil_pores = oil / OIL_RECOVERY * 1.25 / 85
    gas_pores = gas / GAS_RECOVERY * 0.0032 / 0.01
    pores = oil_pores + gas_pores
    area = pores / (0.7 * porosity * net * thickness)

    ranges = {"area": (area, 0.25), "thickness": (thickness, 0.175)}
    if is_trap:
        width = 0.8 + 0.6 * doubt**2
        # A lognormal's mean lies above its P50, so a wider one starts lower.
        median = 1.1 * area * np.exp(-((width / 1.28) ** 2) / 2)
        ranges = {"area": (median, width), "thickness": (thickness, 0.5)}
    ranges |= {"net_to_gross": (net, 0.15), "porosity": (porosity, 0.2)}
    if oil:
        ranges["oil_saturation"] = (0.7 * oil_pores / pores, 0.12)
        ranges["oil_density"] = (0.85, 0.02)
        ranges["oil_volume_factor"] = (1.25, 0.06)
        ranges["oil_recovery"] = (OIL_RECOVERY, 0.35 if is_trap else 0.15)
    if gas:
        ranges["gas_saturation"] = (0.7 * gas_pores / pores, 0.12)
        ranges["gas_volume_factor"] = (0.0032, 0.08)
        ranges["gas_recovery"] = (GAS_RECOVERY, 0.15 if is_trap else 0.08)

    rows = {key: _range_row(name, key, *each) for key, each in ranges.items()}
    if is_trap:
        rows["area"] |= {"basis": "p90-p10", "distribution": "lognormal"}
    elif doubt < 0.5:
        rows["thickness"]["basis"] = "p90-p10"
    return list(rows.values())


def _cashflows(name: str, present_value: float, random: np.random.Generator) -> Rows:
    """Give two years of development, then declining sales with a third spent to run."""
    years = np.arange(1, 11)
    discount = (1 + DISCOUNT_RATE) ** -years
    development = np.where(years <= 2, present_value * random.uniform(0.3, 0.6), 0)
    inflow = np.where(years > 2, random.uniform(0.8, 0.92) ** years, 0)
    inflow *= (present_value + development @ discount) / (inflow @ discount * 2 / 3)
    return [
        {
            "project": name,
            "year": 2024 + year,
            "inflow": round(earned),
            "outflow": round(spent),
        }
        for year, earned, spent in zip(
            years, inflow, development + inflow / 3, strict=True
        )
    ]


def tables(
    traps: int = 40, appraisals: int = 18, seed: int = SEED
) -> dict[str, pd.DataFrame]:
    """Make a list of any length that needs only the method of Min et al. (2026)."""
    random = np.random.default_rng(seed)
    plays = sorted({play for names in PLAYS.values() for play in names})
    play_odds = {play: random.normal(2.4, 0.4, 5) for play in plays}
    projects: Rows = []
    estimates: Rows = []
    cashflows: Rows = []
    for number in range(traps + appraisals):
        is_trap, own = number < traps, number if number < traps else number - traps
        name = f"SYN-{'T' if is_trap else 'A'}{own + 1:02}"
        region, play = _place(own, random)
        wells = 1 if is_trap else (1, 0, 1, 0, 0, 1, 2, 0, 1)[own % 9]
        cost = round(wells * random.uniform(3000, 16000 if is_trap else 9000))
        fluids = random.choice(["oil", "oil and gas", "gas"], p=[0.35, 0.55, 0.1])
        oil = random.lognormal(np.log(500), 0.7) * ("oil" in fluids)
        gas = random.lognormal(np.log(140), 0.5) * ("gas" in fluids)
        size = oil + gas * 1e4 / 1255
        mefs = size * random.uniform(0.55, 0.95) * (0.5 if is_trap else 1)
        projects.append(
            {
                "name": name,
                "kind": "trap" if is_trap else "appraisal",
                "region": region,
                "play": play,
            }
            | {
                "cost": cost,
                "wells": wells,
                "mandatory": int(own in (3, 11)),
                "mefs": round(mefs),
            }
            | {"reserve_class": "" if is_trap else ("controlled", "proved")[own % 2]}
        )
        quality = random.normal(0.1, 1.3) if is_trap else random.normal(2, 0.4)
        estimates += _opinions(
            name, play_odds[play] + quality + random.normal(0, 0.4, 5), random
        )
        estimates += _volumes(name, oil, gas, is_trap, random)
        npv = size * random.lognormal(np.log(22 if wells else 8), 0.5)
        if own % 5 == 4:
            low, mode, high = (round(npv * factor) for factor in (0.5, 1, 1.7))
            estimates.append(
                {
                    "project": name,
                    "quantity": "npv",
                    "low": low,
                    "mode": mode,
                    "high": high,
                }
                | {"expert": "Simulated 1", "weight": 1, "basis": "min-max"}
            )
        else:
            cashflows += _cashflows(name, npv + cost, random)
    rows = {"projects": projects, "estimates": estimates, "cashflows": cashflows}
    return {
        name: pd.DataFrame(table)
        for name, table in (rows | {"history": _history(play_odds, random)}).items()
    }


def plan() -> dict[str, Any]:
    """Give the constraints assumed for 2023, to go with `tables`."""
    settings = tomllib.loads(
        (Path(__file__).parent / "2023" / "plan.toml").read_text(encoding="utf-8")
    )
    settings["provenance"] = (
        "Synthetic data and assumed constraints. The projects, experts, past wells, "
        "prices and this year's results are generated. No real decision may rest on "
        "this case."
    )
    return settings | {"year": 2024, "economics": {"discount_rate": DISCOUNT_RATE}}


def _frontier(random: np.random.Generator) -> pd.DataFrame:
    """Make traps too little known for factors: a typed chance, P90, P50 and P10."""
    rows: Rows = []
    for play, (chance, traps, local, usual_oil, usual_cost) in FRONTIER.items():
        for _ in range(traps):
            oil, width = usual_oil * random.lognormal(0, 0.08), random.uniform(2.3, 3.0)
            rows.append(
                {
                    "name": f"SYN-F{len(rows) + 1:02}",
                    "kind": "trap",
                    "region": "F",
                    "play": play,
                    "wells": 1,
                }
                | {
                    "cost": round(usual_cost * random.uniform(0.9, 1.1)),
                    "mandatory": int(not rows),
                }
                | {"pos": round(chance * local * random.uniform(0.94, 1.06), 2)}
                | {
                    "oil_p90": round(oil / width),
                    "oil_p50": round(oil),
                    "oil_p10": round(oil * width),
                }
                | {"development_cost": round(0.4 * OIL_VALUE * oil)}
            )
    return pd.DataFrame(rows)


def example() -> tuple[dict[str, Any], dict[str, pd.DataFrame]]:
    """Make the 2024 case: `plan` and `tables`, with one of every optional kind."""
    random, (projects, estimates, cashflows, history) = (
        np.random.default_rng(SEED + 1),
        tables().values(),
    )
    by_volume = (
        (projects["kind"] == "trap") & (projects.index % 5 == 0) & (projects.index > 0)
    )
    projects["development_cost"] = (
        (1.2 * OIL_VALUE * projects["mefs"]).round().where(by_volume)
    )
    cashflows = cashflows[~cashflows["project"].isin(projects["name"][by_volume])]
    projects = pd.concat([projects, _frontier(random)], ignore_index=True)
    projects["rig_days"] = (
        projects["cost"] / random.uniform(120, 180, len(projects))
    ).round()
    projects = projects.assign(
        **{column: projects["name"].map(cells) for column, cells in RULES.items()}
    )
    whole = ["mefs", "development_cost", "oil_p90", "oil_p50", "oil_p10", "rig_days"]
    projects = projects.astype(dict.fromkeys(whole, "Int64"))

    # Past finds fell short of their forecasts, and the largest fell shortest.
    forecast = random.lognormal(np.log(1200), 1.0, len(history))
    found = np.where(
        history["success"],
        1200
        * (forecast / 1200) ** 0.65
        * random.lognormal(np.log(0.55), 0.8, len(history)),
        np.nan,
    )
    history = history.assign(
        predicted_volume=forecast.round(), found_volume=found.round()
    )
    history = history.astype({"predicted_volume": "Int64", "found_volume": "Int64"})

    settings = plan() | {
        "risk": "downside",
        "play_correlation": 0.2,
        "min_mean_pos": 0.5,
    }
    settings["economics"] |= {"oil_value": OIL_VALUE, "gas_value": GAS_VALUE}
    settings["budget"]["trap"] = 200000
    # These floors are within reach of calibrated volumes too.
    settings["min_reserves"] |= {"controlled_oil": 2000, "controlled_gas": 350}
    settings["min_projects"]["trap"]["A"] = 3
    settings |= {
        "targets": {
            "predicted_oil": {"amount": 3000, "chance": 0.8},
            "discoveries": {"amount": 9},
        },
        "prices": {
            name: {"chance": chance, "factor": factor}
            for name, chance, factor in (
                ("low", 0.25, 0.7),
                ("base", 0.5, 1.0),
                ("high", 0.25, 1.3),
            )
        },
        "limits": {
            "rig_days": {"max": 1500},
            "frontier_spend": {
                "column": "cost",
                "where": {"region": "F"},
                "max": 120000,
            },
        },
        "plays": {play: {"chance": chance} for play, (chance, *_) in FRONTIER.items()},
    }
    drilled = pd.DataFrame(DRILLED.items(), columns=["project", "success"])
    sources = {
        "projects": projects,
        "estimates": estimates,
        "cashflows": cashflows,
        "history": history,
    }
    return settings, sources | {"drilled": drilled}


def write(folder: Path, *size: int) -> None:
    """Write the 2024 case or, given numbers of traps and appraisals, a plain list."""
    settings, sources = (plan(), tables(*size)) if size else example()
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "plan.toml").write_bytes(tomli_w.dumps(settings).encode())
    for name, table in sources.items():
        table.to_csv(folder / f"{name}.csv", index=False, lineterminator="\n")


if __name__ == "__main__":
    write(Path(sys.argv[1]))
