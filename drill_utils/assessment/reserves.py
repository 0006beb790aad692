"""Volumes from rock and fluid properties."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from drill_utils.assessment.elicitation import Triangle
from drill_utils.case.schema import FLUID_INPUTS, ROCK_INPUTS


def fluids_of(quantities: Mapping[str, Any]) -> list[str]:
    return [fluid for fluid in FLUID_INPUTS if f"{fluid}_saturation" in quantities]


def volume(fluid: str, inputs: Mapping[str, Any]) -> Any:
    """Oil in 10⁴ t or gas in 10⁸ m³, from numbers or from arrays of draws.

    >>> volume("gas", {"rock_volume": 100, "porosity": 0.2, "gas_saturation": 0.5, "gas_volume_factor": 0.004})
    25.0
    """
    rock = inputs["rock_volume"] if "rock_volume" in inputs else inputs["area"] * inputs["thickness"]
    underground = rock * inputs.get("net_to_gross", 1) * inputs["porosity"] * inputs[f"{fluid}_saturation"]
    recovered = underground / inputs[f"{fluid}_volume_factor"] * inputs.get(f"{fluid}_recovery", 1)
    return 100 * recovered * inputs["oil_density"] if fluid == "oil" else 0.01 * recovered


def oil_equivalent(oil: Any, gas: Any, gas_per_tonne: float) -> Any:
    """In 10⁴ t."""
    return oil + gas * 1e4 / gas_per_tonne


def tornado(fluid: str, triangles: Mapping[str, Triangle]) -> tuple[float, dict[str, tuple[float, float]]]:
    """The volume at every median, and with each uncertain input alone at its P90 and its P10."""
    levels = np.array([0.1, 0.5, 0.9])
    points = {n: triangles[n].quantiles(levels) for n in (*ROCK_INPUTS, *FLUID_INPUTS[fluid]) if n in triangles}
    medians = {name: values[1] for name, values in points.items()}
    swings = {
        name: (volume(fluid, medians | {name: low}), volume(fluid, medians | {name: high}))
        for name, (low, _, high) in points.items()
        if low < high
    }
    return volume(fluid, medians), dict(sorted(swings.items(), key=lambda item: abs(item[1][1] - item[1][0])))
