"""The model's scenarios, laid out for the compiled search."""

import math
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from drill_utils.portfolio.model import Model
from drill_utils.portfolio.targets import ChanceTarget
from drill_utils.solvers.downside.years import CUT, Years

Row = tuple[np.ndarray, float, float]
_MOST_FOR_COVARIANCES = 400


class Draws:
    """Made once for a model, and shared by all the questions that are put to it."""

    def __init__(self, model: Model) -> None:
        asked = (name for name, target in model.plan.targets.items() if target.chance is not None)
        self.measures = list(dict.fromkeys(["value", *asked]))
        self.layers = np.zeros((len(self.measures), len(model.emv), model.scenarios.count), np.float32)
        for option in range(len(model.emv)):
            for measure, years in model.scenarios.years_of(option).items():
                if measure in self.measures:
                    self.layers[self.measures.index(measure), option] = years
        for layer in self.layers:
            # On this grid every sum is exact in double precision, so totals never drift as projects come and go.
            reach = float(np.maximum(layer.max(axis=1), -layer.min(axis=1)).sum(dtype=float))
            grid = max(2.0 ** (math.frexp(reach)[1] - 52), 2.0**-120)
            np.multiply(np.rint(np.divide(layer, grid, out=layer), out=layer), grid, out=layer)
        self._implied: dict[tuple[str, float, int], list[Row]] = {}

    @cached_property
    def by_year(self) -> np.ndarray:
        return np.ascontiguousarray(self.layers[0].T)

    def of(self, measure: str) -> np.ndarray:
        return np.asarray(self.layers[self.measures.index(measure)])

    def implied_rows(self, target: ChanceTarget) -> list[Row]:
        key = (target.name, target.threshold, target.years_needed)
        if key not in self._implied:
            self._implied[key] = _implied_rows(self.of(target.name), *key[1:])
        return self._implied[key]


def _implied_rows(draws: np.ndarray, amount: float, needed: int) -> list[Row]:
    """Linear rows that every portfolio which meets the target meets too, so that proofs may rest on them."""
    chance, rows = needed / draws.shape[1], []
    if needed <= 0 or len(draws) > _MOST_FOR_COVARIANCES:
        return []
    # A draw so large that it reaches the amount whatever the others lose is no better for being larger.
    least = draws.min(axis=1).clip(max=0).sum(dtype=float)
    capped = np.minimum(draws.astype(float), max(amount - least, 0))
    mean = capped.mean(axis=1)
    noise = 1e-9 * (abs(amount) + np.abs(mean).sum())
    if least == 0:  # Markov's inequality.
        rows.append((mean, chance * amount - noise, np.inf))
    # Cantelli's: mean + k · deviation ≥ amount. The variance is at most linear, and its root lies under a tangent.
    capped -= mean[:, None]
    variance, k = (capped @ capped.T).clip(min=0).sum(axis=1) / draws.shape[1], math.sqrt(1 / chance - 1)
    share = np.clip(amount / (mean.clip(min=0).sum() or 1), 1 / len(mean), 1)
    deviation = math.sqrt(share * variance.sum()) or 1.0
    rows.append((mean + k * variance / (2 * deviation), amount - k * deviation / 2 * variance.any() - noise, np.inf))
    return rows


_DRAWS: "WeakKeyDictionary[object, Draws]" = WeakKeyDictionary()


def draws_of(model: Model) -> Draws:
    if (draws := _DRAWS.get(model.scenarios)) is None:
        draws = _DRAWS[model.scenarios] = Draws(model)
    return draws


def _years(layers: np.ndarray, by_year: np.ndarray, goals: list[tuple[float, ...]], worst: int) -> Years:
    _, size, count = layers.shape
    weights = np.zeros((3, size))
    if worst:
        weights[CUT] = -by_year[:worst].mean(axis=0, dtype=float)
    goals = [(0, 0, 0)] * (worst > 0) + goals
    return Years(
        layers, by_year, np.array(goals, float).reshape(-1, 3), worst, np.zeros((len(goals) + 2, count)), weights
    )


def years_for(model: Model) -> Years:
    nothing = np.zeros((0, 0), np.float32)
    if not model.needs_scenarios:
        return _years(nothing[None], nothing, [], 0)
    draws = draws_of(model)
    goals = [(draws.measures.index(t.name), t.threshold, t.years_needed) for t in model.targets]
    if model.plan.risk != "downside":
        return _years(draws.layers, nothing, goals, 0)
    return _years(draws.layers, draws.by_year, goals, max(1, round(model.scenarios.count / 10)))


def one_year(values: np.ndarray) -> Years:
    """With a single year the cvar is the sum of these values."""
    by_year = values.astype(np.float32)[None]
    return _years(by_year.reshape(1, -1, 1), by_year, [], 1)
