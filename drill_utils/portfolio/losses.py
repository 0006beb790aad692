"""Losing money: the most that can be lost, and a local search for the least chance.

The frontier cannot see the chance of a loss. The worst tenth of a short programme is
"every well is dry", whether that happens one time in eight or seven times in eight.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterable
from functools import cache, cached_property

import numpy as np
from scipy import sparse

from drill_utils.case.groups import joined_groups
from drill_utils.portfolio.model import Model
from drill_utils.portfolio.scoring import floor_of

_TRIED_IN_EVERY_WAY = 12
"""With no more wells than this, every portfolio is a neighbour."""
_MOST_WELLS, _MOST_HELD, _MOST_CHANGED = 32, 14, 3
"""Otherwise a neighbour changes so many wells, in a pool with so many held ones."""
_TRIALS = 2_000
_MOST_STEPS = 8
_MOST_CHECKED = 20


def most_lost(model: Model, chosen: np.ndarray) -> float:
    """Give the largest loss that a portfolio can make, or 0 if it cannot lose.

    Every well does its worst. That is to be dry, unless its least success, with the
    wells that then go ahead, is worse.
    """
    options, fresh = model.options, model.fresh
    held = np.flatnonzero(chosen).tolist()
    opened_by = defaultdict(list)
    for place in held:
        after = options[place].after
        is_opened = after and after[-1] in options.project[chosen]
        opened_by[after[-1] if is_opened else None].append(place)

    def worst(place: int) -> float:
        project = options[place].project
        is_success = fresh.successes(project) & fresh.is_drilled(place)
        values = fresh.trials_of(place, needs_reserves=False)["value"][is_success]
        ends = []
        if len(values):
            ends.append(values.min() + sum(map(worst, opened_by[project])))
        if model.projects["pos"].iloc[place] < 1 or not ends:
            ends.append(options.scale[place] * options.failure[place])
        return float(min(ends))

    return max(0.0, -sum(map(worst, opened_by[None])))


@cache
def _changes(count: int) -> np.ndarray:
    """List the ways to change some of so many wells, with a line of 0 and 1 for each."""
    most = count if count <= _TRIED_IN_EVERY_WAY else _MOST_CHANGED
    ways = [
        way
        for size in range(1, most + 1)
        for way in itertools.combinations(range(count), size)
    ]
    lines = np.zeros((len(ways), count))
    for line, way in zip(lines, ways, strict=True):
        line[list(way)] = 1
    return lines


class _Neighbourhood:
    """Changes of a few wells. A *well* here is the options that go in and out together."""

    def __init__(self, model: Model) -> None:
        self.model, options = model, model.options
        projects = model.projects.iloc[np.unique(options.project, return_index=True)[1]]
        groups = joined_groups(projects, ("in_well", "all_of"), range(len(projects)))
        first = {member: group[0] for group in groups for member in group}
        wells = defaultdict(list)
        for place in np.flatnonzero(~options.is_closed).tolist():
            project, *terms = options[place]
            wells[first[project], *terms].append(place)
        self.wells = sparse.lil_array((len(wells), len(options)))
        for well, places in enumerate(wells.values()):
            self.wells[well, places] = 1
        self.wells = self.wells.tocsr()
        self.emv = self.wells @ model.emv

    @cached_property
    def _rows(self) -> tuple[sparse.csr_array, np.ndarray, np.ndarray]:
        return self.model.tight_rows()

    def holds(self, chosen: np.ndarray) -> np.ndarray:
        """Mark the wells of a portfolio."""
        return np.asarray(self.wells @ chosen == self.wells.sum(axis=1))

    def around(
        self, chosen: np.ndarray, merit: np.ndarray, least: float, most: float
    ) -> tuple[np.ndarray, np.ndarray]:
        """Find the changes that meet the linear rows and add from `least` to `most` EMV.

        The pool has the wells held with the least `merit`, and the others with the
        most. Returns a line of options for each well in it, negative where it would
        leave, and a line of wells for each change.
        """
        is_held, rising = self.holds(chosen), np.argsort(merit, kind="stable")
        is_free = is_held | (self.wells @ chosen == 0)
        held = rising[is_held[rising]][:_MOST_HELD]
        others = rising[(is_free & ~is_held)[rising]][::-1]
        pool = np.r_[held, others][:_MOST_WELLS]
        moves = self.wells[pool].toarray() * np.where(is_held[pool], -1, 1)[:, None]
        changes = _changes(len(pool))
        gains = changes @ (moves @ self.model.emv)
        changes = changes[(least <= gains) & (gains <= most)]
        if not len(changes):
            return moves, changes

        matrix, lower, upper = self._rows
        sums, effects = matrix @ chosen, matrix @ moves.T
        may_break = sums + effects.clip(max=0).sum(axis=1) < lower
        may_break |= sums + effects.clip(min=0).sum(axis=1) > upper
        for row in np.flatnonzero(may_break):
            totals = sums[row] + changes @ effects[row]
            changes = changes[(lower[row] <= totals) & (totals <= upper[row])]
        return moves, changes


def equals_of(model: Model, chosen: np.ndarray) -> np.ndarray:
    """List the portfolios near this one that have the same EMV and no more risk."""
    near = _Neighbourhood(model)
    cost = near.wells @ model.projects["cost"].to_numpy()
    slope = np.arctan2(near.emv, cost)
    # A well is likeliest to replace one that earns the same for each unit of cost.
    apart = np.abs(slope[:, None] - slope[near.holds(chosen)]).min(axis=1, initial=9)
    rounding = 1e-11 * np.abs(model.emv[chosen]).sum()
    moves, changes = near.around(chosen, -apart, -rounding, rounding)
    others = chosen + changes[: _MOST_CHECKED**2] @ moves > 0.5
    if not len(others):
        return others
    most_risk = model.risk(chosen)
    most_risk += 1e-6 * abs(most_risk) + rounding  # Trials are in single precision.
    is_equal = [model.risk(x) <= most_risk and model.is_feasible(x) for x in others]
    return np.asarray(others[is_equal])


def least_likely_to_lose(
    model: Model, starts: Iterable[np.ndarray], least_emv: float
) -> np.ndarray:
    """Seek the portfolio with the lowest chance of a loss, among those with enough EMV.

    Each start must meet the plan and have that EMV. The answer is the best found, on
    a few of the trials searched.
    """
    near, floor = _Neighbourhood(model), floor_of(model.plan)
    draws = model.scenarios.matrix("value")[:, :_TRIALS]
    deviation = np.sqrt(near.wells @ model.variance)
    merit = np.arctan2(near.emv, deviation)
    below_zero = -1e-6 * float(np.abs(draws).max())

    def descend(chosen: np.ndarray) -> tuple[float, np.ndarray]:
        total = draws[chosen].sum(axis=0)
        loss = float(np.mean(total < below_zero))
        for _ in range(_MOST_STEPS):
            spare = model.total_emv(chosen) - least_emv
            moves, changes = near.around(chosen, merit, -spare, np.inf)
            totals = changes.astype(np.float32) @ (moves.astype(np.float32) @ draws)
            totals += total
            losses = np.count_nonzero(totals < below_zero, axis=1) / len(total)
            order = np.lexsort((-changes @ (moves @ model.emv), losses))
            for place in order[losses[order] < loss][:_MOST_CHECKED]:
                other = chosen + changes[place] @ moves > 0.5
                if model.is_feasible(other) and -model.downside(other) >= floor:
                    chosen, total, loss = other, totals[place], losses[place]
                    break
            else:
                break
        return loss, chosen

    return min(map(descend, starts), key=lambda found: found[0])[1]
