"""The trials as compiled code sees them, and a portfolio's totals in each.

A portfolio's cvar is the least, over all tenths of the trials, of its mean on that
tenth. So any one tenth gives a *tail cut*: a linear function that is never above the
risk of any portfolio, and equals it for a portfolio whose worst tenth it is.

One portfolio seldom differs much from the last, so the totals are kept between calls
with the weights that made them, and only the difference is added.
"""

from typing import NamedTuple

import numpy as np

from drill_utils.caching import once_each
from drill_utils.portfolio.model import Model
from drill_utils.portfolio.scenarios import Scenarios
from drill_utils.solvers.compiling import inner

# The columns of `goals`, the lines of `weights`, and the last two lines of `totals`.
LAYER, THRESHOLD, NEEDED = range(3)
SCORED, CUT_AT, CUT = range(3)
_NEAR, _SPARE = -2, -1
_Goal = tuple[float, float, float]
_LEAST_MOVE = 0.03
"""A cut holds wherever it is made, so a small change of weight is not worth a pass."""


class Trials(NamedTuple):
    """The draws of a search, and the scratch arrays that add them up."""

    draws: np.ndarray
    """By measure, project and trial. The first measure is the value."""
    by_trial: np.ndarray
    """The value again, by trial and project, so that a tail is quick to add up."""
    goals: np.ndarray
    """For each target: its LAYER of the draws, its THRESHOLD and the trials NEEDED.

    Under downside risk the first line is for the risk.
    """
    worst: int
    """How many trials make the tail; 0 unless the risk is downside."""
    totals: np.ndarray
    """Scratch, by trial: each goal, the value near a relaxed solution, and a spare."""
    weights: np.ndarray
    """Scratch, by project: the portfolio last SCORED, the last CUT_AT, and that CUT."""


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
    by_trial = values_by_trial(scenarios)
    return _laid_out(scenarios.layers, by_trial, goals, tail_size(scenarios.count))


def trials_of_values(values: np.ndarray) -> Trials:
    """Make trials from any values, by option and trial, with no targets."""
    draws = values.astype(np.float32)
    by_trial = np.ascontiguousarray(draws.T)
    return _laid_out(draws[None], by_trial, [], tail_size(len(by_trial)))


def tail_size(count: int) -> int:
    """Return how many of so many trials make the worst tenth."""
    return max(1, round(count / 10))


@once_each
def values_by_trial(scenarios: Scenarios) -> np.ndarray:
    """Give the options' values a line for each trial, so that a tail is quick to add."""
    return np.ascontiguousarray(scenarios.matrix("value").T)


@inner
def _add(total: np.ndarray, draws: np.ndarray, weight: float) -> None:
    for trial in range(len(total)):
        total[trial] += weight * draws[trial]


@inner
def _value_at_rank(values: np.ndarray, spare: np.ndarray, rank: int) -> float:
    """Find the value at this place in rising order, counted from 1, by quickselect.

    The loops count by adding comparisons, since a branch there would be far slower.
    """
    count = len(values)
    while True:
        pivot = values[count // 2]
        # Far down the order, the least of several is a better guess.
        for place in range(min(count // (2 * rank), 8)):
            pivot = min(pivot, values[place])
        below, equal = 0, 0
        for trial in range(count):
            below += values[trial] < pivot
            equal += values[trial] == pivot
        if below < rank <= below + equal:
            return float(pivot)
        side = 1.0  # Go on with the values below the pivot.
        if rank > below:
            side = -1.0
            rank -= below + equal
        kept = 0
        for trial in range(count):
            value = values[trial]
            spare[kept] = value
            kept += side * value < side * pivot
        values, count = spare, kept


@inner
def risk_and_shortfall(trials: Trials, chosen: np.ndarray) -> tuple[float, float]:
    """Return minus the cvar, and how far the chances fall short of their targets."""
    for project in range(len(chosen)):
        change = chosen[project] - trials.weights[SCORED, project]
        trials.weights[SCORED, project] = chosen[project]
        if change:
            for goal in range(len(trials.goals)):
                layer = int(trials.goals[goal, LAYER])
                _add(trials.totals[goal], trials.draws[layer, project], change)
    risk, shortfall = 0.0, 0.0
    for goal in range(len(trials.goals)):
        total = trials.totals[goal]
        is_risk = goal == 0 and trials.worst > 0
        if is_risk:
            edge = _value_at_rank(total, trials.totals[_SPARE], trials.worst)
        else:
            edge = trials.goals[goal, THRESHOLD]
        missed, depth = 0, 0.0
        for trial in range(len(total)):
            missed += total[trial] < edge
            depth += edge - total[trial] if total[trial] < edge else 0.0
        if is_risk:
            risk = depth / trials.worst - edge
        elif missed > len(total) - trials.goals[goal, NEEDED]:
            lacking = (missed + trials.goals[goal, NEEDED]) / len(total) - 1
            # Where no trial reaches the target, the depth still says which way to go.
            distance = depth / (depth + len(total) * abs(edge))
            shortfall += 10 * max(lacking, 1e-9) * (1 + distance)
    return risk, shortfall


@inner
def _cut_of(trials: Trials, total: np.ndarray, cut: np.ndarray) -> None:
    """Fill `cut` with minus each project's mean over the worst tenth of `total`."""
    edge = _value_at_rank(total, trials.totals[_SPARE], trials.worst)
    ties = trials.worst  # How many trials exactly at the edge belong to the tenth.
    for trial in range(len(total)):
        ties -= total[trial] < edge
    size = trials.by_trial.shape[1]
    for project in range(size):
        cut[project] = 0.0
    for trial in range(len(total)):
        if total[trial] < edge or (total[trial] == edge and ties > 0):
            ties -= total[trial] == edge
            _add(cut[:size], trials.by_trial[trial], -1 / trials.worst)


@inner
def tail_cut(trials: Trials, cut: np.ndarray) -> None:
    """Fill in the cut that is exact at the portfolio last scored."""
    _cut_of(trials, trials.totals[0], cut)


@inner
def cut_near(trials: Trials, near: np.ndarray) -> int:
    """Make the CUT that is about exact at these fractions. Returns the work done."""
    total, passes = trials.totals[_NEAR], 6  # Finding the tail takes about six.
    for project in range(len(near)):
        weight = near[project]
        if not _LEAST_MOVE < weight < 1 - _LEAST_MOVE:
            weight = np.floor(weight + 0.5)
        change = weight - trials.weights[CUT_AT, project]
        if abs(change) > _LEAST_MOVE:
            _add(total, trials.draws[0, project], change)
            trials.weights[CUT_AT, project] = weight
            passes += 1
    _cut_of(trials, total, trials.weights[CUT])
    return passes * len(total) // 2 + trials.worst * len(near) // 2
