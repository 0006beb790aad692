"""An expert's three numbers, low `a`, mode `b` and high `c`, and the distributions that they stand for."""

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
    low: float
    mode: float
    high: float


def pool(
    ranges: pd.DataFrame | Collection[Iterable[float]],
    weights: Iterable[float] | None = None,
) -> Triangle:
    """The weighted mean of the lows, of the modes and of the highs. `ranges` has a row for each expert.

    >>> pool([(0, 4, 8), (4, 8, 20)], weights=[3, 1])
    Triangle(low=1.0, mode=5.0, high=11.0)
    """
    rows = (
        ranges[list(Triangle._fields)].to_numpy()
        if isinstance(ranges, pd.DataFrame)
        else ranges
    )
    shares, columns = (
        [1.0] * len(rows) if weights is None else list(weights),
        list(zip(*rows, strict=True)),
    )
    if len(shares) != len(rows):
        raise ValueError(
            f"There are {len(rows)} ranges but {len(shares)} weights. Give one weight for each."
        )
    if all(min(column) == max(column) for column in columns):
        return Triangle(
            *(float(column[0]) for column in columns)
        )  # Unrounded, so that one number stays one number.
    return Triangle(
        *(float(sum(map(mul, shares, column)) / sum(shares)) for column in columns)
    )


def pert_mean(low: Any, mode: Any, high: Any) -> Any:
    """`m = (a + 4b + c) / 6`, for numbers or for columns.

    >>> round(pert_mean(0.2, 0.5, 0.6), 4)
    0.4667
    """
    return mode + ((low - mode) + (high - mode)) / 6


def triangle_quantiles(
    levels: ArrayLike, low: float, mode: float, high: float
) -> np.ndarray:
    """The value at each level `u` [2]: `a + √(u(c−a)(b−a))` up to the mode, then `c − √((1−u)(c−a)(c−b))`.

    >>> triangle_quantiles([0, 0.75, 1], 0.2, 0.5, 0.6)
    array([0.2, 0.5, 0.6])
    """
    u, width = np.atleast_1d(np.asarray(levels, float)), high - low
    if (
        u[1:] < u[:-1]
    ).any():  # In rising order each side is one slice, which is twice as quick.
        return triangle_quantiles(np.sort(u), low, mode, high)[u.argsort().argsort()]
    peak = np.searchsorted(u, (mode - low) / (width or 1))
    values = np.concatenate(
        [u[:peak] * (width * (mode - low)), (1 - u[peak:]) * (width * (high - mode))]
    )
    np.sqrt(values, out=values)
    values[:peak] += low
    np.subtract(high, values[peak:], out=values[peak:])
    return values


def _pert_shape(share_below_mode: Any) -> tuple[Any, Any]:
    return 1 + 4 * share_below_mode, 5 - 4 * share_below_mode


def pert_quantiles(
    levels: ArrayLike, low: float, mode: float, high: float
) -> np.ndarray:
    """A triangle with a round top and thin tails: `a + (c−a)·Beta(1 + 4s, 5 − 4s)`, where `s = (b−a)/(c−a)`.

    >>> pert_quantiles([0.1, 0.5], 0, 5, 10).round(3)
    array([2.466, 5.   ])
    """
    return low + (high - low) * beta_quantiles(
        levels, *_pert_shape((mode - low) / (high - low or 1))
    )


def widen(p90: Any, mode: Any, p10: Any, distribution: str = "triangular") -> Triangle:
    """The ends of the triangle, or "pert", with this mode that leaves a tenth below `p90` and a tenth above `p10`.

    >>> triangle_quantiles([0.1, 0.9], *widen(3, 4, 8)).round(9)
    array([3., 8.])
    """
    share = np.full(
        np.shape(mode), 0.5
    )  # Of the whole width that lies below the mode. Found by halving.
    for step in 0.5 ** np.arange(2, 52):
        if distribution == "pert":
            below, above = (
                special.betaincinv(*_pert_shape(share), level) for level in (0.1, 0.9)
            )
        else:  # Sound for the shares of 0.1 to 0.9 that put the mode between P90 and P10.
            below, above = np.sqrt(0.1 * share), 1 - np.sqrt(0.1 * (1 - share))
        width = (p10 - p90) / (above - below)
        share = share + np.where((share - below) * width < mode - p90, step, -step)
    return Triangle(mode - share * width, mode, mode + (1 - share) * width)
