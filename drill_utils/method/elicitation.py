"""An expert's low `a`, mode `b` and high `c`, and the distributions they stand for."""

from collections.abc import Collection, Iterable
from operator import mul
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from drill_utils.method.posterior import beta_quantiles

__all__ = [
    "Triangle",
    "pert_mean",
    "pert_quantiles",
    "pool",
    "triangle_quantiles",
    "widen",
]


class Triangle(NamedTuple):
    """An expert's least, likeliest and most, in the unit of the quantity."""

    low: float
    mode: float
    high: float


def pool(
    ranges: pd.DataFrame | Collection[Iterable[float]],
    weights: Iterable[float] | None = None,
) -> Triangle:
    """Pool experts' ranges: the weighted mean of the lows, the modes and the highs.

    Parameters
    ----------
    ranges : DataFrame or sequence of (low, mode, high)
        A row for each expert, in any one unit.
    weights : sequence of float, optional
        One for each expert. By default they are equal.

    Returns
    -------
    Triangle
        In the same unit.

    Examples
    --------
    >>> pool([(0, 4, 8), (4, 8, 20)], weights=[3, 1])
    Triangle(low=1.0, mode=5.0, high=11.0)
    """
    rows: Any = ranges
    if isinstance(ranges, pd.DataFrame):
        rows = ranges[list(Triangle._fields)].to_numpy()
    weights = [1.0] * len(rows) if weights is None else list(weights)
    if len(weights) != len(rows):
        raise ValueError(
            f"There are {len(rows)} ranges but {len(weights)} weights. Give one weight "
            "for each."
        )
    columns = list(zip(*rows, strict=True))
    if all(min(column) == max(column) for column in columns):
        # Averaging would round, and one number must stay one number.
        return Triangle(*(float(column[0]) for column in columns))
    means = (sum(map(mul, weights, column)) / sum(weights) for column in columns)
    return Triangle(*map(float, means))


def pert_mean(low: Any, mode: Any, high: Any) -> Any:
    """Compute the PERT mean, `m = (a + 4b + c) / 6`.

    Parameters
    ----------
    low, mode, high : float or array
        The least, likeliest and most, in any one unit.

    Returns
    -------
    float or array
        In the same unit.

    Examples
    --------
    >>> round(pert_mean(0.2, 0.5, 0.6), 4)
    0.4667
    """
    return mode + ((low - mode) + (high - mode)) / 6


def triangle_quantiles(
    levels: ArrayLike, low: float, mode: float, high: float
) -> np.ndarray:
    """Give a triangular distribution's value at each level `u` [2].

    It is `a + √(u(c−a)(b−a))` up to the mode, and then `c − √((1−u)(c−a)(c−b))`.

    Parameters
    ----------
    levels : array_like
        Chances from 0 to 1 of falling below the value.
    low, mode, high : float
        The least, likeliest and most, in any one unit.

    Returns
    -------
    numpy.ndarray
        A value for each level, in the same unit.

    Examples
    --------
    >>> triangle_quantiles([0, 0.75, 1], 0.2, 0.5, 0.6)
    array([0.2, 0.5, 0.6])
    """
    u, width = np.atleast_1d(np.asarray(levels, float)), high - low
    # In rising order each side is one slice, which is twice as quick.
    if (u[1:] < u[:-1]).any():
        return triangle_quantiles(np.sort(u), low, mode, high)[u.argsort().argsort()]
    peak = np.searchsorted(u, (mode - low) / (width or 1))
    values = np.concatenate(
        [u[:peak] * (width * (mode - low)), (1 - u[peak:]) * (width * (high - mode))]
    )
    np.sqrt(values, out=values)
    values[:peak] += low
    np.subtract(high, values[peak:], out=values[peak:])
    return values


def _pert_shape(fraction_below_mode: Any) -> tuple[Any, Any]:
    return 1 + 4 * fraction_below_mode, 5 - 4 * fraction_below_mode


def pert_quantiles(
    levels: ArrayLike, low: float, mode: float, high: float
) -> np.ndarray:
    """Give a PERT distribution's value at each level.

    It is a triangle with a round top and thin tails: `a + (c−a)·Beta(1 + 4s, 5 − 4s)`,
    where `s = (b−a)/(c−a)`.

    Parameters
    ----------
    levels : array_like
        Chances from 0 to 1 of falling below the value.
    low, mode, high : float
        The least, likeliest and most, in any one unit.

    Returns
    -------
    numpy.ndarray
        A value for each level, in the same unit.

    Examples
    --------
    >>> pert_quantiles([0.1, 0.5], 0, 5, 10).round(3)
    array([2.466, 5.   ])
    """
    return low + (high - low) * beta_quantiles(
        levels, *_pert_shape((mode - low) / (high - low or 1))
    )


def widen(p90: Any, mode: Any, p10: Any, distribution: str = "triangular") -> Triangle:
    """Find the ends of a range from its P90, mode and P10.

    Parameters
    ----------
    p90, mode, p10 : float or array
        In any one unit. A tenth of the distribution lies below `p90`, and a tenth above
        `p10`.
    distribution : {"triangular", "pert"}
        Its shape.

    Returns
    -------
    Triangle
        The least, likeliest and most, in the same unit.

    Examples
    --------
    >>> triangle_quantiles([0.1, 0.9], *widen(3, 4, 8)).round(9)
    array([3., 8.])
    """
    # The fraction of the whole width that lies below the mode is found by halving.
    fraction = np.full(np.shape(mode), 0.5)
    for step in 0.5 ** np.arange(2, 52):
        if distribution == "pert":
            below, above = (
                special.betaincinv(*_pert_shape(fraction), level)
                for level in (0.1, 0.9)
            )
        else:  # Right for 0.1 to 0.9, which put the mode between P90 and P10.
            below, above = np.sqrt(0.1 * fraction), 1 - np.sqrt(0.1 * (1 - fraction))
        width = (p10 - p90) / (above - below)
        fraction = fraction + np.where(
            (fraction - below) * width < mode - p90, step, -step
        )
    return Triangle(mode - fraction * width, mode, mode + (1 - fraction) * width)
