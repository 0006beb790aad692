"""Random streams, Latin hypercube draws and quantile functions."""

import hashlib

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

_EDGE = 1e-12
_NORMAL_SCORES = np.linspace(-7.1, 7.1, 97)


def stream(seed: int, *keys: str) -> np.random.Generator:
    """A generator that depends on the seed and the keys alone, never on what else is drawn."""
    digest = hashlib.sha256("\0".join(keys).encode()).digest()
    return np.random.default_rng([seed, *np.frombuffer(digest[:16], "<u4").tolist()])


def rising_strata(random: np.random.Generator, count: int) -> np.ndarray:
    """One uniform draw from each of `count` equal slices of (0, 1), in rising order."""
    levels = (np.arange(count) + random.random(count)) / count
    levels[0], levels[-1] = max(levels[0], _EDGE), min(levels[-1], 1 - _EDGE)
    return levels


def latin_column(random: np.random.Generator, count: int) -> np.ndarray:
    return random.permutation(rising_strata(random, count))


def beta_quantiles(alpha: ArrayLike, beta: ArrayLike, levels: np.ndarray) -> np.ndarray:
    """Beta quantiles, interpolated from a few exact ones. Several shapes give one row each.

    Inverting the Beta function for every draw would be nine tenths of an assessment's time. The
    log-odds of a quantile is nearly straight in the normal score, so a spline errs by under 1e-6.

    >>> beta_quantiles(2, 1, np.array([0.25, 0.81])).round(6)
    array([0.5, 0.9])
    """
    from scipy.interpolate import CubicSpline

    alpha, beta = np.expand_dims(alpha, -1), np.expand_dims(beta, -1)
    below = special.betaincinv(alpha, beta, special.ndtr(_NORMAL_SCORES))
    above = special.betaincinv(beta, alpha, special.ndtr(-_NORMAL_SCORES))
    log_odds = CubicSpline(_NORMAL_SCORES, np.log(below) - np.log(above), axis=-1)
    draws = log_odds(special.ndtri(levels))
    return special.expit(draws, out=draws)


def summarise(draws: np.ndarray) -> dict[str, float]:
    """P90 is the low case: the value exceeded with 90 % chance.

    `error` is the standard error of the mean for independent draws. Stratified draws err less.
    """
    rising, places = np.sort(draws), np.array([0.1, 0.5, 0.9]) * (len(draws) - 1)
    below = places.astype(int)
    p90, p50, p10 = rising[below] + (places - below) * (rising[below + 1] - rising[below])
    is_constant = rising[0] == rising[-1]
    mean, deviation = (float(draws[0]), 0.0) if is_constant else (float(draws.mean()), float(draws.std(ddof=1)))
    error = deviation / len(draws) ** 0.5
    return {"mean": mean, "sd": deviation, "p90": p90, "p50": p50, "p10": p10, "error": error}
