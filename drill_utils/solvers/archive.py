"""The portfolios found so far that no other beats, by rising EMV and so by rising risk.

Compiled code sees them as a `Store`. Its points (EMV, risk) are kept in order, but a
portfolio is long, so it stays in the slot where it was written, and only the number
of that slot moves with its point.
"""

from typing import NamedTuple

import numpy as np

from drill_utils.solvers.compiling import inner, kernel
from drill_utils.solvers.problem import Problem, scores_of

_MOST_CELLS = 24_000_000
_MOST_POINTS = 200_000


class Store(NamedTuple):
    """The arrays of an archive, which have room for more points than it holds."""

    size: np.ndarray
    """One number: how many points are held."""
    emv: np.ndarray
    risk: np.ndarray
    slot: np.ndarray
    """Where each point's portfolio is kept. The slots past `size` are the free ones."""
    portfolios: np.ndarray
    explored: np.ndarray
    """By slot: whether the local search has tried its neighbours."""


class Finds(NamedTuple):
    """What one thread has found: new portfolios, and the points that it explored."""

    portfolios: np.ndarray
    points: np.ndarray
    explored: np.ndarray


@inner
def first_reaching(store: Store, emv: float, tolerance: float) -> int:
    """Find the first point whose EMV is at least this; the size if there is none."""
    left, right = 0, store.size[0]
    while left < right:
        middle = (left + right) // 2
        if store.emv[middle] + tolerance >= emv:
            right = middle
        else:
            left = middle + 1
    return left


@inner
def is_beaten(problem: Problem, store: Store, emv: float, risk: float) -> bool:
    """Say whether a point of the store has as much EMV for as little risk."""
    point = first_reaching(store, emv, problem.emv_tolerance)
    if point == store.size[0]:
        return False
    return bool(store.risk[point] <= risk + problem.risk_tolerance)


@inner
def _swap(store: Store, one: int, other: int) -> None:
    store.emv[one], store.emv[other] = store.emv[other], store.emv[one]
    store.risk[one], store.risk[other] = store.risk[other], store.risk[one]
    store.slot[one], store.slot[other] = store.slot[other], store.slot[one]


@inner
def offer(
    problem: Problem, store: Store, chosen: np.ndarray, emv: float, risk: float
) -> bool:
    """Keep a feasible portfolio and drop those that it beats. Returns whether it did.

    It is not kept if it is beaten itself, or if the store is full.
    """
    size = store.size[0]
    if size == len(store.emv) or is_beaten(problem, store, emv, risk):
        return False
    # The points from `start` up to `stop` are the beaten ones.
    stop = first_reaching(store, emv, -problem.emv_tolerance)
    start = stop
    while start > 0 and store.risk[start - 1] >= risk - problem.risk_tolerance:
        start -= 1
    beaten = stop - start
    if beaten == 0:
        for point in range(size, start, -1):
            _swap(store, point, point - 1)
    else:
        for point in range(stop, size):
            _swap(store, point, point - (beaten - 1))
    store.size[0] = size + 1 - beaten
    store.emv[start] = emv
    store.risk[start] = risk
    store.explored[store.slot[start]] = False
    for project in range(len(chosen)):
        store.portfolios[store.slot[start], project] = chosen[project]
    return True


@kernel
def offer_all(
    problem: Problem, store: Store, portfolios: np.ndarray, scores: np.ndarray
) -> None:
    """Offer each portfolio whose line of (EMV, risk, violation) shows it feasible."""
    for member in range(len(portfolios)):
        if scores[member, 2] == 0:
            emv, risk = scores[member, 0], scores[member, 1]
            offer(problem, store, portfolios[member], emv, risk)


def _empty_store(capacity: int, projects: int) -> Store:
    return Store(
        size=np.zeros(1, np.int64),
        emv=np.zeros(capacity),
        risk=np.zeros(capacity),
        slot=np.arange(capacity, dtype=np.int64),
        portfolios=np.zeros((capacity, projects), bool),
        explored=np.zeros(capacity, bool),
    )


class Archive:
    """A store that grows as needed, up to `limit` points."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.limit = min(_MOST_POINTS, _MOST_CELLS // len(problem.emv))
        self.arrays = _empty_store(min(64, self.limit), len(problem.emv))

    def __len__(self) -> int:
        return int(self.arrays.size[0])

    @property
    def is_full(self) -> bool:
        """Whether it has reached its limit, and so may have lost a portfolio."""
        return len(self) == self.limit

    def store(self, room: int = 0) -> Store:
        """Return the arrays, with space to double or for `room` more points."""
        wanted = min(max(2 * len(self), len(self) + room), self.limit)
        if wanted > len(self.arrays.emv):
            larger = _empty_store(min(2 * wanted, self.limit), len(self.problem.emv))
            for old, new in zip(self.arrays, larger, strict=True):
                new[: len(old)] = old
            self.arrays = larger
        return self.arrays

    def add(self, portfolios: np.ndarray, scores: np.ndarray | None = None) -> None:
        """Offer portfolios, feasible or not. `scores` saves evaluating them again."""
        portfolios = np.array(portfolios, bool, order="C", ndmin=2)
        if scores is None:
            scores = scores_of(self.problem, portfolios)
        offer_all(self.problem, self.store(len(portfolios)), portfolios, scores)

    @property
    def points(self) -> np.ndarray:
        """One line of (EMV, risk) per portfolio."""
        size = len(self)
        return np.column_stack([self.arrays.emv[:size], self.arrays.risk[:size]])

    @property
    def portfolios(self) -> np.ndarray:
        """One line per portfolio, with a yes or no for each project."""
        return np.asarray(self.arrays.portfolios[self.arrays.slot[: len(self)]])

    def merge(self, finds: Finds) -> None:
        """Add what a thread has found, and mark the points that it has explored."""
        if len(finds.points):
            no_violation = np.zeros(len(finds.points))
            self.add(finds.portfolios, np.column_stack([finds.points, no_violation]))
        store = self.arrays
        emv, risk = finds.explored.T
        places = np.asarray(np.searchsorted(store.emv[: len(self) - 1], emv))
        is_still_held = (store.emv[places] == emv) & (store.risk[places] == risk)
        store.explored[store.slot[places[is_still_held]]] = True


class ThreadCopy(Archive):
    """A copy of an archive, for the thread that works on one band of EMV.

    It has every point, but only the portfolios of that band that await exploring.
    """

    def __init__(
        self, whole: Archive, problem: Problem, above: float, up_to: float
    ) -> None:
        super().__init__(problem)
        size = len(whole)
        slots = whole.arrays.slot[:size]
        self._copied = whole.points
        emv, risk = self._copied.T
        self._awaited = ~whole.arrays.explored[slots] & (above < emv) & (emv <= up_to)

        store = _empty_store(min(2 * size + 256, self.limit), len(problem.emv))
        store.size[0] = size
        store.emv[:size] = emv
        store.risk[:size] = risk
        store.explored[:size] = ~self._awaited
        awaited = whole.arrays.portfolios[slots[self._awaited]]
        store.portfolios[:size][self._awaited] = awaited
        self.arrays = store

    def finds(self) -> Finds:
        """Return what has changed since the copy was made."""
        points = self.points
        slots = self.arrays.slot[: len(self)]
        origins = slots.clip(max=len(self._copied) - 1)
        is_new = (points != self._copied[origins]).any(axis=1) | (slots != origins)
        is_explored = self.arrays.explored[slots] & (is_new | self._awaited[origins])
        portfolios = self.arrays.portfolios[slots[is_new]]
        return Finds(portfolios, points[is_new], points[is_explored])
