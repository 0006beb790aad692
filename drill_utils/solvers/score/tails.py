"""Tail cuts: linear functions that no portfolio's downside exceeds.

The downside (cvar) of a portfolio is its mean over its own worst tenth of the trials.
Its mean over any other tenth is at least that. So each tenth gives a cut, which holds
every option's mean over those trials, and which is exact where that tenth is the worst.
"""

import copy

import numpy as np

from drill_utils.portfolio.model import Model
from drill_utils.solvers.score.work import Work
from drill_utils.solvers.trials import tail_size, values_by_trial

_MOST_CUTS = 400


class _Pool:
    """The latest cuts, and the sums over the tail that gave the last of them."""

    def __init__(self, model: Model) -> None:
        self.draws = model.scenarios.matrix("value")
        self.by_trial = values_by_trial(model.scenarios)
        options, trials = self.draws.shape
        self.worst = tail_size(trials)
        self.cuts = np.zeros((_MOST_CUTS, options))
        self.made = 0
        self._in_tail = np.zeros(trials, bool)
        self._sums = np.zeros(options)

    def keep(self, cut: np.ndarray) -> None:
        """Put a cut in the pool, in place of the oldest if it is full."""
        self.cuts[self.made % _MOST_CUTS] = cut
        self.made += 1

    def cut_for(self, total: np.ndarray, work: Work) -> np.ndarray:
        """Make and keep the cut of the trials in which `total` is lowest."""
        edge = np.partition(total, self.worst - 1)[self.worst - 1]
        in_tail = total < edge
        missing = self.worst - np.count_nonzero(in_tail)
        in_tail[np.flatnonzero(total == edge)[:missing]] = True

        # Similar portfolios have similar tails, so only the difference is added up.
        joining = np.flatnonzero(in_tail & ~self._in_tail)
        leaving = np.flatnonzero(self._in_tail & ~in_tail)
        if 2 * len(joining) > self.worst:
            self._sums[:] = 0
            joining, leaving = np.flatnonzero(in_tail), leaving[:0]
        self._sums += self.by_trial[joining].sum(axis=0, dtype=float)
        self._sums -= self.by_trial[leaving].sum(axis=0, dtype=float)
        self._in_tail = in_tail

        added = len(joining) + len(leaving)
        draws = added * len(self._sums)
        work.count("make a cut", trials=len(total), tail_changes=added, draws=draws)
        cut = self._sums / self.worst
        self.keep(cut)
        return cut


class Tails:
    """The cuts of one set of trials, which every question on those trials shares."""

    def __init__(self, model: Model, cuts: np.ndarray | None = None) -> None:
        self._pool = _Pool(model)
        for cut in () if cuts is None else cuts:
            self._pool.keep(cut)
        self.scale, self.shift = np.ones(len(model.emv)), np.zeros(len(model.emv))
        self.held = np.zeros(len(model.emv), bool)
        self.total = np.zeros(self._pool.draws.shape[1])
        """The value in each trial of the options last `held`, without their shifts."""

    def rescaled(self, scale: np.ndarray, shift: np.ndarray) -> "Tails":
        """Return the same trials with each option worth `scale × value + shift`."""
        other = copy.copy(self)
        other.scale, other.shift = scale, shift
        other.held, other.total = np.zeros_like(self.held), np.zeros_like(self.total)
        return other

    @property
    def cuts(self) -> np.ndarray:
        """The cuts in the pool, a line each, before any rescaling."""
        return self._pool.cuts[: self._pool.made]

    def tightest(self, fractions: np.ndarray, count: int, work: Work) -> np.ndarray:
        """Return the cuts of the pool that are lowest at these fractions."""
        cuts = self.cuts
        heights = cuts @ (self.scale * fractions)
        work.count("search the cuts", entries=cuts.size)
        lowest = np.argsort(heights, kind="stable")[:count]
        return np.asarray(cuts[lowest] * self.scale + self.shift)

    def cut_at(self, fractions: np.ndarray, work: Work) -> np.ndarray:
        """Make the cut that is exact for a portfolio, or for fractions of options."""
        draws, rounded = self._pool.draws, fractions > 0.5
        changed = np.flatnonzero(rounded != self.held)
        for option in changed:
            values = draws[option]
            if self.scale[option] != 1:
                values = values * self.scale[option]
            if rounded[option]:
                self.total += values
            else:
                self.total -= values
        self.held = rounded

        # Single precision will do for fractions: any tenth gives a valid cut.
        total, rest = self.total, (fractions - rounded * 1.0) * self.scale
        partial = np.flatnonzero(np.abs(rest) > 1e-6)
        if len(partial):
            total = total + rest[partial].astype(np.float32) @ draws[partial]
        work.count("add an option", len(changed) + len(partial), trials=len(total))
        return np.asarray(self._pool.cut_for(total, work) * self.scale + self.shift)
