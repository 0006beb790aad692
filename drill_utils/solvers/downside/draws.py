"""The model's trials, laid out for the compiled search."""

import math
from collections.abc import Callable
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from drill_utils.portfolio.model import Model
from drill_utils.portfolio.scenarios import Scenarios
from drill_utils.portfolio.targets import ChanceTarget
from drill_utils.solvers.downside.trials import CUT, Trials

Row = tuple[np.ndarray, float, float]
"""Coefficients, and the least and the most that their sum may be."""
_Goal = tuple[float, float, float]
_MOST_FOR_COVARIANCES = 4_000_000_000
_CELLS_AT_ONCE = 1_000_000
_KEPT: WeakKeyDictionary[Scenarios, dict[object, Any]] = WeakKeyDictionary()


def remembered(scenarios: Scenarios, key: object, make: Callable[[], Any]) -> Any:
    """Return `make()`, which is called only once for these trials and this key.

    A report puts hundreds of questions to the same trials.
    """
    kept = _KEPT.setdefault(scenarios, {})
    if key not in kept:
        kept[key] = make()
    return kept[key]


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


def _laid_out(
    layers: np.ndarray, by_trial: np.ndarray, goals: list[_Goal], worst: int
) -> Trials:
    _, size, count = layers.shape
    weights = np.zeros((3, size))
    if worst:
        weights[CUT] = -by_trial[:worst].mean(axis=0, dtype=float)
        goals = [(0, 0, 0), *goals]
    return Trials(
        draws=layers,
        by_trial=by_trial,
        goals=np.array(goals, float).reshape(-1, 3),
        worst=worst,
        totals=np.zeros((len(goals) + 2, count)),
        weights=weights,
    )


def trials_for(model: Model) -> Trials:
    """Return the trials that a search of this model needs, which may be none."""
    nothing = np.zeros((0, 0), np.float32)
    if not model.needs_scenarios:
        return _laid_out(nothing[None], nothing, [], 0)
    scenarios = model.scenarios
    goals: list[_Goal] = [
        (scenarios.measures.index(target.name), target.threshold, target.trials_needed)
        for target in model.targets
    ]
    if model.plan.risk != "downside":
        return _laid_out(scenarios.layers, nothing, goals, 0)
    by_trial = remembered(
        scenarios, "by trial", lambda: np.ascontiguousarray(scenarios.layers[0].T)
    )
    return _laid_out(scenarios.layers, by_trial, goals, tail_size(scenarios.count))


def trials_of_values(values: np.ndarray) -> Trials:
    """Make trials from any values, by option and trial, with no targets."""
    draws = values.astype(np.float32)
    by_trial = np.ascontiguousarray(draws.T)
    return _laid_out(draws[None], by_trial, [], tail_size(len(by_trial)))


def tail_size(count: int) -> int:
    """Return how many of so many trials make the worst tenth."""
    return max(1, round(count / 10))
