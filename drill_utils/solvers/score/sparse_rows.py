"""A model's linear constraints, as a sparse matrix."""

import itertools

import numpy as np

from drill_utils.portfolio.model import Model
from drill_utils.solvers.implied_rows import implied_rows


class Rows:
    """`lower ≤ matrix · portfolio ≤ upper`, by the matrix's entries in order of row.

    Each project has a row that counts its options, so that a question can force it in.
    """

    def __init__(self, model: Model) -> None:
        self.size = len(model.emv)
        self._places: dict[bytes, int] = {}
        self._entries: list[tuple[np.ndarray, np.ndarray]] = []
        self._limits: list[tuple[float, float]] = []
        matrix, least, most = model.tight_rows()
        for row, (start, end) in enumerate(itertools.pairwise(matrix.indptr)):
            options, weights = matrix.indices[start:end], matrix.data[start:end]
            self._add(options.astype(int), weights, least[row], most[row])
        for target in model.targets:
            for weights, lower, upper in implied_rows(target):
                options = np.flatnonzero(weights)
                self._add(options, weights[options], lower, upper)
        self.of_project: dict[int, int] = {}
        """The counting row of each project that has several options."""
        for project in np.flatnonzero(np.bincount(model.links.project) > 1):
            options = np.flatnonzero(model.links.project == project)
            row = self._add(options, np.ones(len(options)), -np.inf, 1)
            self.of_project[int(project)] = row

        lengths = [len(options) for options, _ in self._entries]
        self.row = np.repeat(np.arange(len(lengths)), lengths)
        self.option = np.concatenate([[], *(e[0] for e in self._entries)]).astype(int)
        self.weight = np.concatenate([[], *(e[1] for e in self._entries)])
        self.lower, self.upper = np.reshape(self._limits, (-1, 2)).T.astype(float)

    def _add(
        self, options: np.ndarray, weights: np.ndarray, lower: float, upper: float
    ) -> int:
        """Add a row, or narrow the limits of an equal one. Return its place."""
        key = options.tobytes() + weights.astype(float).tobytes()
        if key not in self._places:
            self._places[key] = len(self._entries)
            self._entries.append((options, weights))
            self._limits.append((lower, upper))
        place = self._places[key]
        least, most = self._limits[place]
        self._limits[place] = max(least, lower), min(most, upper)
        return place

    def sums(self, chosen: np.ndarray) -> np.ndarray:
        """Add up each row for a portfolio."""
        return np.bincount(self.row, self.weight * chosen[self.option], len(self.lower))

    def allow(self, chosen: np.ndarray) -> bool:
        """Say whether a portfolio meets every row."""
        sums = self.sums(chosen)
        return bool(((self.lower <= sums) & (sums <= self.upper)).all())

    def columns(self, options: np.ndarray) -> np.ndarray:
        """Return the weights of a few options in every row, a line for each option."""
        places = np.full(self.size, -1)
        places[options] = np.arange(len(options))
        entries = np.flatnonzero(places[self.option] >= 0)
        block = np.zeros((len(options), len(self.lower)))
        block[places[self.option[entries]], self.row[entries]] = self.weight[entries]
        return block
