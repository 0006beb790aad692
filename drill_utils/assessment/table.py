"""The assessed table: the projects table, filled in."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from drill_utils.assessment.economics import Payoffs
from drill_utils.assessment.figures import Figures, chance_estimated
from drill_utils.assessment.reserves import LEVELS
from drill_utils.case.schema import FLUIDS, RESERVES

SOURCES = tuple(f"{column}_source" for column in ("pos", "npv", *RESERVES))
_STATISTICS = ("sd", *LEVELS, "error")
_FIRST_COLUMNS = (
    *("name", "kind", "region", "play", "cost", "wells", "mandatory", "npv", "pos"),
    *("mefs", "reserve_class", *RESERVES, "emv", *SOURCES, "npv_sd", "gpos"),
    *(f"gpos_{name}" for name in _STATISTICS),
    *("economic_share", "epos", "epos_error"),
    *(f"{fluid}_{name}" for fluid in FLUIDS for name in ("mean", *_STATISTICS)),
)
_LAST_COLUMNS = (
    *("pos_before", "developed_share", "emv_stated"),
    *("proposed", "in_well", "earliest", "latest", "if_success", "licence"),
)


def _volume_cells(figures: Figures) -> dict[str, Any]:
    project, volumes = figures.prospect.project, figures.volumes
    cells: dict[str, Any] = {"economic_share": volumes.economic_fraction}
    for fluid, summary in volumes.fluids.items():
        cells.update({f"{fluid}_{name}": value for name, value in summary.items()})
    for name in RESERVES:
        cells[name] = volumes.reserves.get(name, 0.0)
        if not math.isnan(project[name]):
            cells[f"{name}_source"] = "given"
        elif name in volumes.reserves:
            cells[f"{name}_source"] = "derived"
        else:
            cells[f"{name}_source"] = "none"
    return cells


def _chance_cells(figures: Figures, ceiling: float) -> dict[str, Any]:
    """Give the chances. A what-if raises none past `ceiling`: 1, or its play's chance."""
    prospect, fraction = figures.prospect, figures.volumes.economic_fraction
    estimate = chance_estimated(figures)
    chance = min(estimate * prospect.what_if.chance, max(ceiling, estimate))
    cells: dict[str, Any] = {"pos": chance, "pos_before": chance}
    if figures.gpos is None:
        cells["pos_source"] = "given"
        if prospect.is_trap:
            return cells | {"gpos": chance, "epos": chance * fraction}
        return cells | {"epos": chance}
    moved = chance / estimate if estimate else 1.0
    gpos = {name: min(moved * value, 1.0) for name, value in figures.gpos.items()}
    fraction_error = math.sqrt(fraction * (1 - fraction) / prospect.plan.samples)
    return cells | {
        "pos_source": "derived",
        "gpos": gpos["mean"],
        **{f"gpos_{name}": gpos[name] for name in _STATISTICS},
        "epos": gpos["mean"] * fraction,
        "epos_error": math.hypot(
            fraction * gpos["error"], gpos["mean"] * fraction_error
        ),
    }


def _money_cells(figures: Figures) -> dict[str, Any]:
    """Give the money of a row. A later target's NPV stays net of its well's cost."""
    prospect = figures.prospect
    return {
        "cost": prospect.cost if prospect.pays_for_well else 0.0,
        "npv": figures.value.npv,
        "npv_source": "derived" if math.isnan(prospect.project["npv"]) else "given",
        "developed_share": figures.value.developed_share,
    }


def table_of(
    figures: Sequence[Figures], payoffs: Payoffs, ceilings: Sequence[float]
) -> pd.DataFrame:
    """Fill in every column but the EMVs, which wait for the drilled results."""
    rows = [
        {
            **each.prospect.project,
            **_volume_cells(each),
            **_chance_cells(each, ceiling),
            **_money_cells(each),
        }
        for each, ceiling in zip(figures, ceilings, strict=True)
    ]
    typed = [name for name in figures[0].prospect.project if name not in _LAST_COLUMNS]
    columns = list(dict.fromkeys([*_FIRST_COLUMNS, *typed, *_LAST_COLUMNS]))
    chances = payoffs.price_chances
    moves = payoffs.gain - payoffs.gain[0]  # A certain value has a deviation of just 0.
    variance = chances @ (payoffs.gain_variance + (moves - chances @ moves) ** 2)
    return pd.DataFrame(rows, columns=columns).assign(npv_sd=np.sqrt(variance))
