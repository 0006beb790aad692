"""The linear programme that bounds a node."""

import math

import numpy as np

from drill_utils.solvers.exact.linear.basis import Simplex
from drill_utils.solvers.exact.linear.plays import MOST_WAYS, Plays
from drill_utils.solvers.exact.linear.squares import squares_of
from drill_utils.solvers.problem import Problem


class Relaxation:
    """What all the searches of one problem share: its rows, then the squared sums of the variance."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.own_variance, squares, largest = squares_of(problem)
        scale = (
            2.0 ** math.ceil(math.log2(np.abs(squares).max())) if squares.any() else 1.0
        )
        self._curvature, squares = scale**2, squares / scale
        columns = np.hstack([problem.columns, squares.T])
        self._play_row = np.where(largest >= 0, len(problem.lower) + largest, 0)
        self._loading = columns[np.arange(len(columns)), self._play_row]
        self._sequence = np.argsort(largest, kind="stable").astype(np.uint32)
        (size, count), (projects, rows) = columns.shape, np.nonzero(columns)
        lengths = np.r_[0, np.bincount(projects, minlength=size), np.ones(count, int)]
        self._starts, self._rows = (
            lengths.cumsum().astype(np.uint64),
            np.r_[rows, np.arange(count)].astype(np.uint32),
        )
        self._entries = np.r_[columns[projects, rows], -np.ones(count)]
        typical = np.abs(columns).sum(axis=0) / np.count_nonzero(columns, axis=0).clip(
            min=1
        )
        typical[len(problem.lower) :] = typical[len(problem.lower) :].max(initial=0)
        self._urgency = 1 / np.where(typical > 0, typical, 1)
        self._lower = np.r_[problem.lower, squares.clip(max=0).sum(axis=1) - 1]
        self._upper = np.r_[problem.upper, squares.clip(min=0).sum(axis=1) + 1]

    def new_plays(self) -> Plays:
        ways = np.zeros(MOST_WAYS), np.zeros(MOST_WAYS), np.zeros(MOST_WAYS, np.int64)
        return Plays(self._play_row, self._loading, np.zeros(len(self._loading)), *ways)

    def new_simplex(self) -> Simplex:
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
            **{
                name: np.zeros(size)
                for name in ("cost", "x", "reduced", "side", "change")
            },
            **{
                name: np.zeros(rows)
                for name in ("base", "sums", "prices", "level", "direction", "scratch")
            },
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
