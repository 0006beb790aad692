"""Linear stand-ins for cvar and chances, which are exact for one portfolio and for any single change to it.

They only steer. Whatever is found with them is judged on the simulated years, and no proof rests on them.
"""

from collections.abc import Callable

import numpy as np
from scipy.special import ndtri

from drill_utils.method.objectives import cvar
from drill_utils.portfolio.constraints import Constraint
from drill_utils.portfolio.model import Model
from drill_utils.portfolio.targets import ChanceTarget
from drill_utils.solvers.downside.draws import once

_CELLS_AT_ONCE = 100_000


def at_least(weights: np.ndarray, bound: float) -> Constraint:
    return Constraint("", "", "at least", float(bound), weights, "amount")


def _marginals(
    model: Model,
    measure: str,
    chosen: np.ndarray,
    figure: Callable[[np.ndarray], np.ndarray],
) -> np.ndarray:
    """What each option adds to a figure of the yearly totals, given the portfolio's other projects."""
    draws, project = model.scenarios.matrix(measure), model.links.project
    held = np.full(project.max() + 1, -1)
    held[project[chosen]] = np.flatnonzero(chosen)
    held = held[project]
    total, after = (
        model.scenarios.total(measure, chosen).astype(np.float32),
        np.empty(len(chosen)),
    )
    step = max(1, _CELLS_AT_ONCE // len(total))
    for start in range(0, len(chosen), step):
        block = slice(start, start + step)
        changed = total + draws[block]
        for place in np.flatnonzero(held[block] >= 0):
            option = start + place
            np.subtract(
                total if chosen[option] else changed[place],
                draws[held[option]],
                out=changed[place],
            )
        after[block] = figure(changed)
    before = figure(total[None])[0]
    return np.where(
        chosen, before - after, after - np.where(held >= 0, after[held], before)
    )


def linear_cvar(model: Model, chosen: np.ndarray) -> tuple[np.ndarray, float]:
    """Weights and a constant."""
    weights, constant = once(
        model.scenarios, ("cvar", chosen.tobytes()), lambda: _linear_cvar(model, chosen)
    )
    return weights, constant


def _linear_cvar(model: Model, chosen: np.ndarray) -> tuple[np.ndarray, float]:
    weights = _marginals(model, "value", chosen, cvar)
    return weights, float(
        cvar(model.scenarios.total("value", chosen)) - weights[chosen].sum()
    )


def amount_reached(model: Model, target: ChanceTarget, chosen: np.ndarray) -> float:
    """The most that the portfolio reaches with the target's chance."""
    return float(
        np.sort(model.scenarios.total(target.name, chosen))[
            -max(target.years_needed, 1)
        ]
    )


def linear_target(model: Model, target: ChanceTarget, chosen: np.ndarray) -> Constraint:
    """A row on the normal score of the chance, which is far closer to linear than the chance is."""
    key = (target.name, target.amount, target.chance, chosen.tobytes())
    row: Constraint = once(
        model.scenarios, key, lambda: _linear_target(model, target, chosen)
    )
    return row


def _linear_target(
    model: Model, target: ChanceTarget, chosen: np.ndarray
) -> Constraint:
    total = np.sort(model.scenarios.total(target.name, chosen))
    count, draws = len(total), model.scenarios.matrix(target.name)
    # A chance of 0 or 1 has no slope, so it is measured at the nearest amount that is sometimes reached.
    missed = np.array(
        [
            min(0.02, (1 - target.chance) / 2),
            np.clip(1 - target.chance / 2, 0.99, 0.998),
        ]
    )
    low, high = total[(missed * (count - 1)).astype(int)]
    if low == high:
        mean = draws.mean(axis=1, dtype=float)
        return at_least(mean, mean[chosen].sum() + target.threshold - low)
    level = float(np.clip(target.threshold, total[total > low][0], high))
    level -= 1e-6 * abs(level) if level != target.threshold else 0

    def normal_score(years: np.ndarray | float) -> np.ndarray:
        return np.asarray(ndtri((years + 1) / (count + 2)))

    weights = _marginals(
        model,
        target.name,
        chosen,
        lambda each: normal_score((each >= level).sum(axis=1)),
    )
    lacking = normal_score(target.years_needed - 0.5) - normal_score(
        float((total >= level).sum())
    )
    lacking += (target.threshold - level) / total.std()
    return at_least(
        weights,
        weights[chosen].sum()
        + (min(lacking, 0) if target.is_met(chosen) else max(lacking, 1e-6)),
    )


def work_of(model: Model) -> int:
    """What one set of stand-ins costs, in the steps that budgets are counted in."""
    passes = len(model.targets) + 2 * (model.plan.risk == "downside")
    return passes * len(model.emv) * model.scenarios.count + 4_000_000
