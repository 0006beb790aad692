"""The model's scenarios, laid out for the compiled search."""

import math
from collections.abc import Callable
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from drill_utils.portfolio.model import Model
from drill_utils.portfolio.scenarios import Scenarios
from drill_utils.portfolio.targets import ChanceTarget
from drill_utils.solvers.downside.years import CUT, Years

Row = tuple[np.ndarray, float, float]
_MOST_FOR_COVARIANCES = 4_000_000_000
_CELLS_AT_ONCE = 1_000_000
_KEPT: WeakKeyDictionary[Scenarios, dict[object, Any]] = WeakKeyDictionary()


def once(scenarios: Scenarios, key: object, make: Callable[[], Any]) -> Any:
    """A report puts hundreds of questions to the same scenarios."""
    kept = _KEPT.setdefault(scenarios, {})
    if key not in kept:
        kept[key] = make()
    return kept[key]


def implied_rows(target: ChanceTarget) -> list[Row]:
    """Linear rows that every portfolio which meets the target meets too, so that proofs may rest on them."""
    asked = target.threshold, target.years_needed
    return list(
        once(
            target.scenarios,
            (target.name, *asked),
            lambda: _implied_rows(target.draws(), *asked),
        )
    )


def _implied_rows(draws: np.ndarray, amount: float, needed: int) -> list[Row]:
    if needed <= 0:
        return []
    chance, best = needed / draws.shape[1], draws.max(axis=1).astype(float)
    rows = [(best, amount - 1e-9 * np.abs(best).sum(), np.inf)]
    if len(draws) * draws.size > _MOST_FOR_COVARIANCES:
        return rows
    # A draw so large that it reaches the amount whatever the others lose is no better for being larger.
    least = draws.min(axis=1).clip(max=0).sum(dtype=float)
    mean, products = np.zeros(len(draws)), np.zeros((len(draws), len(draws)))
    for years in np.array_split(draws, 1 + draws.size // _CELLS_AT_ONCE, axis=1):
        capped = np.minimum(years.astype(float), max(amount - least, 0))
        mean += capped.sum(axis=1) / draws.shape[1]
        products += capped @ capped.T / draws.shape[1]
    noise = 1e-9 * (abs(amount) + np.abs(mean).sum())
    if least == 0:  # Markov's inequality.
        rows.append((mean, chance * amount - noise, np.inf))
    # Cantelli's: mean + k · deviation ≥ amount. The variance is at most linear, and its root lies under a tangent.
    covariance = products - np.outer(mean, mean) + 1e-12 * np.abs(products)
    variance, k = covariance.clip(min=0).sum(axis=1), math.sqrt(1 / chance - 1)
    share = np.clip(amount / (mean.clip(min=0).sum() or 1), 1 / len(mean), 1)
    deviation = math.sqrt(share * variance.sum()) or 1.0
    rows.append(
        (
            mean + k * variance / (2 * deviation),
            amount - k * deviation / 2 * variance.any() - noise,
            np.inf,
        )
    )
    return rows


def _years(
    layers: np.ndarray, by_year: np.ndarray, goals: list[tuple[float, ...]], worst: int
) -> Years:
    _, size, count = layers.shape
    weights = np.zeros((3, size))
    if worst:
        weights[CUT] = -by_year[:worst].mean(axis=0, dtype=float)
    goals = [(0, 0, 0)] * (worst > 0) + goals
    return Years(
        layers,
        by_year,
        np.array(goals, float).reshape(-1, 3),
        worst,
        np.zeros((len(goals) + 2, count)),
        weights,
    )


def years_for(model: Model) -> Years:
    nothing = np.zeros((0, 0), np.float32)
    if not model.needs_scenarios:
        return _years(nothing[None], nothing, [], 0)
    scenarios = model.scenarios
    goals: list[tuple[float, ...]] = [
        (scenarios.measures.index(target.name), target.threshold, target.years_needed)
        for target in model.targets
    ]
    if model.plan.risk != "downside":
        return _years(scenarios.layers, nothing, goals, 0)
    by_year = once(
        scenarios, "by year", lambda: np.ascontiguousarray(scenarios.layers[0].T)
    )
    return _years(scenarios.layers, by_year, goals, max(1, round(scenarios.count / 10)))


def one_year(values: np.ndarray) -> Years:
    """With a single year the cvar is the sum of these values."""
    by_year = values.astype(np.float32)[None]
    return _years(by_year.reshape(1, -1, 1), by_year, [], 1)
