"""Scoring the members of a population, of which many are seen again and again."""

import numpy as np

from drill_utils.solvers.problem import Problem, scores_of

_MOST_REMEMBERED = 100_000


def keys_of(portfolios: np.ndarray) -> list[bytes]:
    """Pack each portfolio into bytes, by which it can be looked up."""
    packed = np.packbits(portfolios, axis=1)
    return list(packed.view(f"V{packed.shape[1]}").ravel().tolist())


class Scorer:
    """`scores_of`, with a memory where each score needs a simulation."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._known: dict[bytes, np.ndarray] = {}

    def __call__(self, portfolios: np.ndarray) -> np.ndarray:
        """Return one line of (EMV, risk, violation) per portfolio."""
        if not self._problem.is_simulated:
            return scores_of(self._problem, portfolios)
        if len(self._known) > _MOST_REMEMBERED:
            self._known.clear()
        keys = keys_of(portfolios)
        new = {key: member for member, key in enumerate(keys) if key not in self._known}
        scores = scores_of(self._problem, portfolios[list(new.values())])
        self._known.update(zip(new, scores, strict=True))
        return np.array([self._known[key] for key in keys])
