"""Linear surrogates for cvar and for chances.

Each is exact for one portfolio, and for any single change to it. They only guide:
whatever is found with them is evaluated on the trials, and no proof rests on them.
"""

from collections.abc import Callable

import numpy as np
from scipy.special import ndtri

from drill_utils.caching import remembered
from drill_utils.method.objectives import cvar
from drill_utils.portfolio.constraints import Constraint
from drill_utils.portfolio.model import Model
from drill_utils.portfolio.targets import ChanceTarget

_CELLS_AT_ONCE = 100_000
_WORK_TO_SET_UP = 4_000_000
"""What it costs to state a new problem with the surrogates, whatever its size."""


def at_least(weights: np.ndarray, bound: float) -> Constraint:
    """Make a row with no name, for use within a search."""
    return Constraint("", "", "at least", float(bound), weights, "amount")


def _marginals(
    model: Model,
    measure: str,
    chosen: np.ndarray,
    figure: Callable[[np.ndarray], np.ndarray],
) -> np.ndarray:
    """Work out what each option adds to a figure of the totals, given the others."""
    draws, project = model.scenarios.matrix(measure), model.links.project
    held_of_project = np.full(project.max() + 1, -1)
    held_of_project[project[chosen]] = np.flatnonzero(chosen)
    held = held_of_project[project]  # The chosen option of each option's project.
    total = model.scenarios.total(measure, chosen).astype(np.float32)

    # The figure after dropping a chosen option, or taking another in its place.
    after = np.empty(len(chosen))
    step = max(1, _CELLS_AT_ONCE // len(total))
    for start in range(0, len(chosen), step):
        block = slice(start, start + step)
        changed = total + draws[block]
        for place in np.flatnonzero(held[block] >= 0):
            option = start + place
            with_held = total if chosen[option] else changed[place]
            np.subtract(with_held, draws[held[option]], out=changed[place])
        after[block] = figure(changed)
    before = figure(total[None])[0]
    without_project = np.where(held >= 0, after[held], before)
    return np.where(chosen, before - after, after - without_project)


def linear_cvar(model: Model, chosen: np.ndarray) -> tuple[np.ndarray, float]:
    """Return the weights and the constant of the surrogate for cvar at a portfolio."""
    key = ("cvar", chosen.tobytes())
    return remembered(model.scenarios, key, lambda: _linear_cvar(model, chosen))


def _linear_cvar(model: Model, chosen: np.ndarray) -> tuple[np.ndarray, float]:
    weights = _marginals(model, "value", chosen, cvar)
    exact = cvar(model.scenarios.total("value", chosen))
    return weights, float(exact - weights[chosen].sum())


def amount_reached(model: Model, target: ChanceTarget, chosen: np.ndarray) -> float:
    """Return the most that the portfolio reaches with the target's chance."""
    rising = np.sort(model.scenarios.total(target.name, chosen))
    return float(rising[-max(target.trials_needed, 1)])


def linear_target(model: Model, target: ChanceTarget, chosen: np.ndarray) -> Constraint:
    """Return a row that is a surrogate for a target near a portfolio.

    It is on the normal score of the chance, which is far closer to linear.
    """
    key = (target.name, target.amount, target.chance, chosen.tobytes())
    return remembered(
        model.scenarios, key, lambda: _linear_target(model, target, chosen)
    )


def _linear_target(
    model: Model, target: ChanceTarget, chosen: np.ndarray
) -> Constraint:
    total = np.sort(model.scenarios.total(target.name, chosen))
    count = len(total)
    # A chance of 0 or 1 has no slope, so it is measured at the nearest amount that is
    # sometimes reached.
    seldom_missed = min(0.02, (1 - target.chance) / 2)
    mostly_missed = np.clip(1 - target.chance / 2, 0.99, 0.998)
    low = total[int(seldom_missed * (count - 1))]
    high = total[int(mostly_missed * (count - 1))]
    if low == high:
        mean = model.scenarios.matrix(target.name).mean(axis=1, dtype=float)
        return at_least(mean, mean[chosen].sum() + target.threshold - low)
    level = float(np.clip(target.threshold, total[total > low][0], high))
    if level != target.threshold:
        level -= 1e-6 * abs(level)

    def normal_score(trials_reaching: np.ndarray | float) -> np.ndarray:
        return np.asarray(ndtri((trials_reaching + 1) / (count + 2)))

    def score_of_totals(totals: np.ndarray) -> np.ndarray:
        return normal_score((totals >= level).sum(axis=1))

    weights = _marginals(model, target.name, chosen, score_of_totals)
    reached = normal_score(float((total >= level).sum()))
    lacking = float(normal_score(target.trials_needed - 0.5) - reached)
    lacking += (target.threshold - level) / total.std()
    # The row must agree with the target on this portfolio itself.
    if target.is_met(chosen):
        lacking = min(lacking, 0)
    else:
        lacking = max(lacking, 1e-6)
    return at_least(weights, weights[chosen].sum() + lacking)


def work_of(model: Model) -> int:
    """Return what one set of surrogates costs, in the steps that budgets count."""
    passes = len(model.targets)
    if model.plan.risk == "downside":
        passes += 2
    return passes * len(model.emv) * model.scenarios.count + _WORK_TO_SET_UP
