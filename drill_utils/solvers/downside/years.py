"""A portfolio's totals in each simulated year, in compiled code.

A portfolio's cvar is the least, over all tenths of the years, of its mean on that tenth. So any one tenth gives
a *tail cut*: a linear function that is never above the risk of any portfolio, and equals it where it is the worst.
"""

from typing import NamedTuple

import numpy as np

from drill_utils.solvers.compiling import inner

LAYER, THRESHOLD, NEEDED = range(3)
SCORED, CUT_AT, CUT = range(3)
_NEAR, _SPARE = -2, -1
_LEAST_MOVE = 0.03
"""A cut holds wherever it is made, so a small change of weight is not worth a pass over the years."""


class Years(NamedTuple):
    draws: np.ndarray
    """By measure, project and year. The first measure is the value."""
    by_year: np.ndarray
    """The value again, by year and project, so that a tail is quick to add up."""
    goals: np.ndarray
    """For each target: its LAYER of the draws, its THRESHOLD and the years NEEDED. Downside risk comes first."""
    worst: int
    """How many years make the tail; 0 unless the risk is downside."""
    totals: np.ndarray
    """Scratch, by year: a line for each goal, then the value near a relaxed solution, then a spare line."""
    weights: np.ndarray
    """Scratch, by project: the portfolio last SCORED, the weights last CUT_AT, and that CUT."""


@inner
def _add(total: np.ndarray, draws: np.ndarray, weight: float) -> None:
    for year in range(len(total)):
        total[year] += weight * draws[year]


@inner
def _edge_of(values: np.ndarray, spare: np.ndarray, rank: int) -> float:
    """The value at this place in rising order, by a quickselect whose loops do not branch."""
    count = len(values)
    while True:
        pivot = values[count // 2]
        # Far down the order, the least of several is a better guess.
        for place in range(min(count // (2 * rank), 8)):
            pivot = min(pivot, values[place])
        below, equal = 0, 0
        for year in range(count):
            below += values[year] < pivot
            equal += values[year] == pivot
        if below < rank <= below + equal:
            return float(pivot)
        side, kept = 1.0 if rank <= below else -1.0, 0
        rank -= 0 if rank <= below else below + equal
        for year in range(count):
            spare[kept] = value = values[year]
            kept += side * value < side * pivot
        values, count = spare, kept


@inner
def score(years: Years, chosen: np.ndarray) -> tuple[float, float]:
    """Minus the cvar, and how far the chances fall short of their targets. Only changes are added up."""
    for project in range(len(chosen)):
        change = chosen[project] - years.weights[SCORED, project]
        years.weights[SCORED, project] = chosen[project]
        for goal in range(len(years.goals) if change else 0):
            _add(
                years.totals[goal],
                years.draws[int(years.goals[goal, LAYER]), project],
                change,
            )
    risk, shortfall = 0.0, 0.0
    for goal in range(len(years.goals)):
        total, is_risk = years.totals[goal], goal == 0 and years.worst > 0
        edge = (
            _edge_of(total, years.totals[_SPARE], years.worst)
            if is_risk
            else years.goals[goal, THRESHOLD]
        )
        missed, depth = 0, 0.0
        for year in range(len(total)):
            missed += total[year] < edge
            depth += edge - total[year] if total[year] < edge else 0.0
        if is_risk:
            risk = depth / years.worst - edge
        elif missed > len(total) - years.goals[goal, NEEDED]:
            # Where no year reaches the target, the depth still says which way to go.
            lacking = (missed + years.goals[goal, NEEDED]) / len(total) - 1
            shortfall += (
                10 * max(lacking, 1e-9) * (1 + depth / (depth + len(total) * abs(edge)))
            )
    return risk, shortfall


@inner
def _cut_of(years: Years, total: np.ndarray, cut: np.ndarray) -> None:
    edge, ties = _edge_of(total, years.totals[_SPARE], years.worst), years.worst
    for year in range(len(total)):
        ties -= total[year] < edge
    size = years.by_year.shape[1]
    for project in range(size):
        cut[project] = 0.0
    for year in range(len(total)):
        if total[year] < edge or (total[year] == edge and ties > 0):
            ties -= total[year] == edge
            _add(cut[:size], years.by_year[year], -1 / years.worst)


@inner
def tail_cut(years: Years, cut: np.ndarray) -> None:
    """Fill in the cut that is exact at the portfolio last scored."""
    _cut_of(years, years.totals[0], cut)


@inner
def cut_near(years: Years, near: np.ndarray) -> int:
    """Make the CUT that is about exact at these fractions of the projects. Returns the work done."""
    total, passes = years.totals[_NEAR], 6
    for project in range(len(near)):
        weight = (
            near[project]
            if _LEAST_MOVE < near[project] < 1 - _LEAST_MOVE
            else np.floor(near[project] + 0.5)
        )
        change = weight - years.weights[CUT_AT, project]
        if abs(change) > _LEAST_MOVE:
            _add(total, years.draws[0, project], change)
            years.weights[CUT_AT, project], passes = weight, passes + 1
    _cut_of(years, total, years.weights[CUT])
    return passes * len(total) // 2 + years.worst * len(near) // 2
