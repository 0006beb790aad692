"""Linear rows that a target with a chance implies, so that a proof can rule it out."""

import math

import numpy as np

from drill_utils.caching import remembered
from drill_utils.portfolio.targets import ChanceTarget

Row = tuple[np.ndarray, float, float]
"""Coefficients, and the least and the most that their sum may be."""
_MOST_FOR_COVARIANCES = 4_000_000_000
_CELLS_AT_ONCE = 1_000_000


def implied_rows(target: ChanceTarget) -> list[Row]:
    """Return linear rows that hold wherever the target does, for proofs to rest on."""
    amount, needed = target.threshold, target.trials_needed
    rows = remembered(
        target.scenarios,
        (target.name, amount, needed),
        lambda: _implied_rows(target.draws(), amount, needed),
    )
    return list(rows)


def _capped_moments(draws: np.ndarray, cap: float) -> tuple[np.ndarray, np.ndarray]:
    """Return the means and covariances of the draws, with none above the cap."""
    size, count = draws.shape
    mean, products = np.zeros(size), np.zeros((size, size))
    for block in np.array_split(draws, 1 + draws.size // _CELLS_AT_ONCE, axis=1):
        capped = np.minimum(block.astype(float), cap)
        mean += capped.sum(axis=1) / count
        products += capped @ capped.T / count
    return mean, products - np.outer(mean, mean) + 1e-12 * np.abs(products)


def _implied_rows(draws: np.ndarray, amount: float, needed: int) -> list[Row]:
    if needed <= 0:
        return []
    chance = needed / draws.shape[1]
    best = draws.max(axis=1).astype(float)
    rows = [(best, amount - 1e-9 * np.abs(best).sum(), np.inf)]
    if len(draws) * draws.size > _MOST_FOR_COVARIANCES:
        return rows
    # A draw that reaches the amount whatever the others lose gains nothing by more.
    least = draws.min(axis=1).clip(max=0).sum(dtype=float)
    mean, covariance = _capped_moments(draws, max(amount - least, 0))
    noise = 1e-9 * (abs(amount) + np.abs(mean).sum())
    if least == 0:  # Markov's inequality.
        rows.append((mean, chance * amount - noise, np.inf))
    # Cantelli's inequality: mean + k · deviation ≥ amount. The variance is at most
    # linear, and its root lies under the tangent at a likely deviation.
    variance = covariance.clip(min=0).sum(axis=1)
    k = math.sqrt(1 / chance - 1)
    fraction_taken = np.clip(amount / (mean.clip(min=0).sum() or 1), 1 / len(mean), 1)
    deviation = math.sqrt(fraction_taken * variance.sum()) or 1.0
    intercept = k * deviation / 2 if variance.any() else 0.0
    tangent = mean + k * variance / (2 * deviation)
    rows.append((tangent, amount - intercept - noise, np.inf))
    return rows
