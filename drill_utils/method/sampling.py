"""Drawing evenly, and summing up draws."""

import numpy as np
from numpy.typing import ArrayLike

__all__ = ["strata", "summarise"]

Seed = int | np.random.Generator
_EDGE = 1e-12


def strata(samples: int, seed: Seed = 0) -> np.ndarray:
    """Draw once from each of `samples` equal slices of (0, 1).

    Pass the draws through a quantile function and shuffle them: that is one column of a
    Latin hypercube.

    Parameters
    ----------
    samples : int
        How many draws.
    seed : int or numpy.random.Generator
        Fixes the random draws.

    Returns
    -------
    numpy.ndarray
        Levels between 0 and 1, in rising order.

    Examples
    --------
    >>> (strata(4) * 4).astype(int)
    array([0, 1, 2, 3])
    """
    levels = np.random.default_rng(seed).random(samples)
    levels += np.arange(samples, dtype=float)
    levels /= samples
    levels[0], levels[-1] = max(levels[0], _EDGE), min(levels[-1], 1 - _EDGE)
    return levels


def summarise(draws: ArrayLike) -> dict[str, float]:
    """Sum up draws by their mean, deviation and quantiles.

    Parameters
    ----------
    draws : array_like
        Values in any unit.

    Returns
    -------
    dict
        `mean`, `sd`, `p90`, `p50`, `p10` and `error`, in the same unit. P90 is the low
        case: the value exceeded with a 90 % chance. `error` is `sd / √draws`, the
        standard error of the mean for independent draws. Stratified draws err less.

    Examples
    --------
    >>> summary = summarise(range(101))
    >>> summary["p90"], summary["mean"], summary["p10"]
    (10.0, 50.0, 90.0)
    """
    values = np.asarray(draws, float)
    rising, places = np.sort(values), np.array([0.1, 0.5, 0.9]) * (len(values) - 1)
    below, above = rising[places.astype(int)], rising[np.ceil(places).astype(int)]
    p90, p50, p10 = (below + places % 1 * (above - below)).tolist()
    mean, deviation = float(values[0]), 0.0
    if rising[0] != rising[-1]:
        mean = float(values.mean())
        rising -= mean
        squares = np.square(rising, out=rising).sum()
        deviation = float(squares / (len(values) - 1)) ** 0.5
    return {
        "mean": mean,
        "sd": deviation,
        "p90": p90,
        "p50": p50,
        "p10": p10,
        "error": deviation / len(values) ** 0.5,
    }
