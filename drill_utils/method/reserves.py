"""How much a success finds: from rock and fluid, or from three volumes."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

__all__ = [
    "lognormal_moment",
    "lognormal_quantiles",
    "swanson_mean",
    "three_volumes",
    "volume",
]

_TAIL = 0.01


def volume(fluid: str, inputs: Mapping[str, Any] | pd.DataFrame) -> Any:
    """Compute a volume at the surface from rock and fluid [8, 9].

    It is `10⁶·V·N/G·φ·S·R / B`. Times the density in t/m³, oil is in tonnes.

    Parameters
    ----------
    fluid : {"oil", "gas"}
        Which to compute.
    inputs : mapping or DataFrame
        Numbers or columns of draws, named as in `estimates`. `V` is `rock_volume` in
        km²·m, or `area` in km² times `thickness` in m. `S` is the fluid's saturation,
        or else what water and the other fluid leave. `B` is its volume factor. The rest
        are fractions, of which `N/G` and the recovery `R` default to 1.

    Returns
    -------
    float or array
        Cubic metres.

    Examples
    --------
    >>> rock = {"rock_volume": 100, "porosity": 0.2, "water_saturation": 0.5}
    >>> volume("gas", rock | {"gas_volume_factor": 0.004}) / 1e8
    25.0
    """
    if "rock_volume" in inputs:
        rock = inputs["rock_volume"]
    else:
        rock = inputs["area"] * inputs["thickness"]
    saturation = inputs.get(f"{fluid}_saturation")
    if saturation is None:
        other = inputs.get("gas_saturation" if fluid == "oil" else "oil_saturation", 0)
        saturation = 1 - inputs["water_saturation"] - other
        saturation = saturation * (saturation > 0)  # Keeps a number, array or column.
    underground = (
        1e6 * rock * inputs.get("net_to_gross", 1) * inputs["porosity"] * saturation
    )
    return (
        underground
        / inputs[f"{fluid}_volume_factor"]
        * inputs.get(f"{fluid}_recovery", 1)
    )


def three_volumes(
    p90: float = np.nan, p50: float = np.nan, p10: float = np.nan
) -> tuple[float, float, float]:
    """Complete a P90, P50 and P10 from any two, by `P50² = P90·P10`.

    Parameters
    ----------
    p90, p50, p10 : float
        The low, middle and high volumes, in any one unit. Leave out one.

    Returns
    -------
    tuple of float
        P90, P50 and P10, in the same unit.

    Examples
    --------
    >>> three_volumes(p90=2, p10=18)
    (2, 6.0, 18)
    """
    if np.isnan(p50):
        p50 = (p90 * p10) ** 0.5
    if np.isnan(p90):
        p90 = p50 * (p50 / p10)
    if np.isnan(p10):
        p10 = p50 * (p50 / p90)
    return p90, p50, p10


def _cut_scores(levels: ArrayLike) -> Any:
    return special.ndtri(_TAIL + (1 - 2 * _TAIL) * np.asarray(levels, float))


def _slopes(p90: float, p50: float, p10: float) -> np.ndarray:
    if not 0 < p90 <= p50 <= p10:
        raise ValueError(
            f"A lognormal needs 0 < P90 ≤ P50 ≤ P10, not {p90:g}, {p50:g}, {p10:g}. "
            "P90 is the low case."
        )
    return np.log([p50 / p90, p10 / p50]) / _cut_scores(0.9)


def lognormal_quantiles(
    levels: ArrayLike, p90: float, p50: float, p10: float
) -> np.ndarray:
    """Give a lognormal volume's value at each level: `P50·exp(σz)`.

    `z` is a normal score, cut at P99 and P1 so that no draw is absurd. Each side of P50
    has its own `σ`, set so that the cut distribution has exactly the P90 and P10 given.

    Parameters
    ----------
    levels : array_like
        Chances from 0 to 1 of falling below the value.
    p90, p50, p10 : float
        The low, middle and high volumes, in any one unit.

    Returns
    -------
    numpy.ndarray
        A volume for each level, in the same unit.

    Examples
    --------
    >>> lognormal_quantiles([0.1, 0.5, 0.9, 1], 0.15, 1, 7).round(2)
    array([ 0.15,  1.  ,  7.  , 38.82])
    """
    scores = _cut_scores(levels)
    return p50 * np.exp(scores * np.where(scores < 0, *_slopes(p90, p50, p10)))


def lognormal_moment(p90: float, p50: float, p10: float, power: int = 1) -> float:
    """Compute the mean of that cut lognormal, or of a power of it.

    A side from `z₀` to `z₁` adds `P50·exp(σ²/2)·(Φ(z₁−σ) − Φ(z₀−σ)) / 0.98`.

    Parameters
    ----------
    p90, p50, p10 : float
        The low, middle and high volumes, in any one unit.
    power : int
        1 for the mean, and 2 for the mean square.

    Returns
    -------
    float
        In the same unit, raised to that power.

    Examples
    --------
    >>> round(lognormal_moment(0.15, 1, 7), 2)  # Uncut, it would be about 3.15.
    2.73
    """
    slopes, cut = power * _slopes(p90, p50, p10), _cut_scores(1)
    sides = np.exp(slopes**2 / 2) * (
        special.ndtr([0, cut] - slopes) - special.ndtr([-cut, 0] - slopes)
    )
    return float(p50**power * sides.sum() / (1 - 2 * _TAIL))


def swanson_mean(p90: Any, p50: Any, p10: Any) -> Any:
    """Estimate a mean by Swanson's rule, `0.3·P90 + 0.4·P50 + 0.3·P10`.

    Parameters
    ----------
    p90, p50, p10 : float or array
        The low, middle and high volumes, in any one unit.

    Returns
    -------
    float or array
        In the same unit. It runs low where the range is very wide.

    Examples
    --------
    >>> round(swanson_mean(0.15, 1, 7), 3)
    2.545
    """
    return 0.3 * p90 + 0.4 * p50 + 0.3 * p10
