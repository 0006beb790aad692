"""The non-dominated portfolios found so far, by rising EMV and so by rising risk."""

from typing import NamedTuple

import numpy as np

from drill_utils.solvers.compiling import inner, kernel
from drill_utils.solvers.problem import Problem, scores_of

_MOST_CELLS = 24_000_000
_MOST_POINTS = 200_000


class Store(NamedTuple):
    size: np.ndarray
    emv: np.ndarray
    risk: np.ndarray
    slot: np.ndarray
    """Where each point's portfolio is kept. The slots past `size` are the free ones."""
    portfolios: np.ndarray
    explored: np.ndarray


class Finds(NamedTuple):
    """What an excerpt has added: new portfolios with their points, and the points that it has explored."""

    portfolios: np.ndarray
    points: np.ndarray
    explored: np.ndarray


@inner
def first_reaching(store: Store, emv: float, tolerance: float) -> int:
    """The first point whose EMV is at least this, or the size if there is none."""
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
    point = first_reaching(store, emv, problem.emv_tolerance)
    return bool(
        point < store.size[0] and store.risk[point] <= risk + problem.risk_tolerance
    )


@inner
def _swap(store: Store, one: int, other: int) -> None:
    store.emv[one], store.emv[other] = store.emv[other], store.emv[one]
    store.risk[one], store.risk[other] = store.risk[other], store.risk[one]
    store.slot[one], store.slot[other] = store.slot[other], store.slot[one]


@inner
def offer(
    problem: Problem, store: Store, chosen: np.ndarray, emv: float, risk: float
) -> bool:
    """Keep a feasible portfolio unless it is beaten or the store is full, and drop those that it beats."""
    size = store.size[0]
    if size == len(store.emv) or is_beaten(problem, store, emv, risk):
        return False
    stop = first_reaching(store, emv, -problem.emv_tolerance)
    start = stop
    while start > 0 and store.risk[start - 1] >= risk - problem.risk_tolerance:
        start -= 1
    if start == stop:
        for point in range(size, start, -1):
            _swap(store, point, point - 1)
    else:
        for point in range(stop, size):
            _swap(store, point, point - (stop - start - 1))
    store.size[0] = size + 1 - (stop - start)
    store.emv[start], store.risk[start] = emv, risk
    store.explored[store.slot[start]] = False
    for project in range(len(chosen)):
        store.portfolios[store.slot[start], project] = chosen[project]
    return True


@kernel
def offer_all(
    problem: Problem, store: Store, portfolios: np.ndarray, scores: np.ndarray
) -> None:
    for member in range(len(portfolios)):
        if scores[member, 2] == 0:
            offer(
                problem, store, portfolios[member], scores[member, 0], scores[member, 1]
            )


def _empty_store(capacity: int, projects: int) -> Store:
    return Store(
        np.zeros(1, np.int64),
        np.zeros(capacity),
        np.zeros(capacity),
        np.arange(capacity, dtype=np.int64),
        np.zeros((capacity, projects), bool),
        np.zeros(capacity, bool),
    )


class Archive:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.limit = min(_MOST_POINTS, _MOST_CELLS // len(problem.emv))
        self.arrays = _empty_store(min(64, self.limit), len(problem.emv))

    def __len__(self) -> int:
        return int(self.arrays.size[0])

    @property
    def is_full(self) -> bool:
        return len(self) == self.limit

    def store(self, room: int = 0) -> Store:
        """For compiled code, with space for `room` more points, or to double, as far as the limit allows."""
        wanted = min(max(2 * len(self), len(self) + room), self.limit)
        if wanted > len(self.arrays.emv):
            earlier, self.arrays = (
                self.arrays,
                _empty_store(min(2 * wanted, self.limit), len(self.problem.emv)),
            )
            for old, new in zip(earlier, self.arrays, strict=True):
                new[: len(old)] = old
        return self.arrays

    def add(self, portfolios: np.ndarray, scores: np.ndarray | None = None) -> None:
        """Offer portfolios, feasible or not."""
        portfolios = np.array(portfolios, bool, order="C", ndmin=2)
        scores = scores_of(self.problem, portfolios) if scores is None else scores
        offer_all(self.problem, self.store(len(portfolios)), portfolios, scores)

    @property
    def points(self) -> np.ndarray:
        """One line of (EMV, risk) per portfolio."""
        return np.column_stack(
            [self.arrays.emv[: len(self)], self.arrays.risk[: len(self)]]
        )

    @property
    def portfolios(self) -> np.ndarray:
        return np.asarray(self.arrays.portfolios[self.arrays.slot[: len(self)]])

    def merge(self, finds: Finds) -> None:
        if len(finds.points):
            self.add(
                finds.portfolios,
                np.column_stack([finds.points, np.zeros(len(finds.points))]),
            )
        store, (emv, risk) = self.arrays, finds.explored.T
        places = np.asarray(np.searchsorted(store.emv[: len(self) - 1], emv))
        store.explored[
            store.slot[
                places[(store.emv[places] == emv) & (store.risk[places] == risk)]
            ]
        ] = True


class Excerpt(Archive):
    """A copy for another thread. It has every point, but only those portfolios of one band that await exploring."""

    def __init__(
        self, whole: Archive, problem: Problem, above: float, up_to: float
    ) -> None:
        super().__init__(problem)
        source, size = whole.arrays, len(whole)
        self._copied = whole.points
        self.arrays = store = _empty_store(
            min(2 * size + 256, self.limit), len(problem.emv)
        )
        store.size[0], (store.emv[:size], store.risk[:size]) = size, self._copied.T
        self._awaited = (
            ~source.explored[source.slot[:size]]
            & (above < store.emv[:size])
            & (store.emv[:size] <= up_to)
        )
        store.explored[:size] = ~self._awaited
        store.portfolios[:size][self._awaited] = source.portfolios[
            source.slot[:size][self._awaited]
        ]

    def finds(self) -> Finds:
        points, slots = self.points, self.arrays.slot[: len(self)]
        origins = slots.clip(max=len(self._copied) - 1)
        is_new = (points != self._copied[origins]).any(axis=1) | (slots != origins)
        is_explored = self.arrays.explored[slots] & (is_new | self._awaited[origins])
        return Finds(
            self.arrays.portfolios[slots[is_new]], points[is_new], points[is_explored]
        )
