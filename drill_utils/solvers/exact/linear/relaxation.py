"""Packing a problem's rows, and the squared sums of its variance, for the simplex."""

import math

import numpy as np

from drill_utils.solvers.exact.linear.basis import Simplex
from drill_utils.solvers.exact.linear.sharpening import MOST_WAYS, Plays
from drill_utils.solvers.exact.linear.squares import squares_of
from drill_utils.solvers.problem import Problem


class Relaxation:
    """The arrays that never change, which all the searches of one problem use."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.own_variance, squares, largest = squares_of(problem)
        scale = 1.0
        if squares.any():
            scale = 2.0 ** math.ceil(math.log2(np.abs(squares).max()))
        self._curvature = scale**2
        squares = squares / scale
        first_square = len(problem.lower)
        columns = np.hstack([problem.columns, squares.T])
        self._pack(columns)
        self._lower = np.r_[problem.lower, squares.clip(max=0).sum(axis=1) - 1]
        self._upper = np.r_[problem.upper, squares.clip(min=0).sum(axis=1) + 1]

        self._play_row = np.where(largest >= 0, first_square + largest, 0)
        self._loading = columns[np.arange(len(columns)), self._play_row]
        self._sequence = np.argsort(largest, kind="stable").astype(np.uint32)

        filled = np.count_nonzero(columns, axis=0).clip(min=1)
        typical_entry = np.abs(columns).sum(axis=0) / filled
        typical_entry[first_square:] = typical_entry[first_square:].max(initial=0)
        self._urgency = 1 / np.where(typical_entry > 0, typical_entry, 1)

    def _pack(self, columns: np.ndarray) -> None:
        """Keep the entries that are not 0, followed by a -1 for each row's slack."""
        size, count = columns.shape
        projects, rows = np.nonzero(columns)
        lengths = np.r_[0, np.bincount(projects, minlength=size), np.ones(count, int)]
        self._starts = lengths.cumsum().astype(np.uint64)
        self._rows = np.r_[rows, np.arange(count)].astype(np.uint32)
        self._entries = np.r_[columns[projects, rows], -np.ones(count)]

    def new_plays(self) -> Plays:
        """Make the working arrays with which one search sharpens its bounds."""
        return Plays(
            row=self._play_row,
            loading=self._loading,
            regret=np.zeros(len(self._loading)),
            cost=np.zeros(MOST_WAYS),
            distance=np.zeros(MOST_WAYS),
            flips=np.zeros(MOST_WAYS, np.int64),
        )

    def new_simplex(self) -> Simplex:
        """Make a simplex with an empty basis, for one search."""
        size, rows = len(self.problem.emv), len(self._lower)
        order = min(size + 1, rows)
        return Simplex(
            starts=self._starts,
            rows=self._rows,
            entries=self._entries,
            first_square=len(self.problem.lower),
            curvature=self._curvature,
            urgency=self._urgency,
            sequence=self._sequence,
            lower=self._lower.copy(),
            upper=self._upper,
            cost=np.zeros(size),
            x=np.zeros(size),
            reduced=np.zeros(size),
            side=np.zeros(size),
            change=np.zeros(size),
            base=np.zeros(rows),
            sums=np.zeros(rows),
            prices=np.zeros(rows),
            level=np.zeros(rows),
            direction=np.zeros(rows),
            scratch=np.zeros(rows),
            free=np.zeros(size + 1, np.uint32),
            place=np.zeros(rows, np.int64),
            basic=np.zeros(order, np.uint32),
            tight=np.zeros(order, np.uint32),
            inverse=np.zeros((order, order)),
            candidates=np.zeros(size + rows, np.uint32),
            ratios=np.zeros(size + rows),
            counts=np.zeros(4, np.int64),
            figures=np.zeros(4),
        )
