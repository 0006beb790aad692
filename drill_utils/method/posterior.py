"""A factor's chance: a Beta prior from the experts, and a posterior from analogue wells."""

from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import ArrayLike
from scipy import special

__all__ = ["Beta", "beta_posterior", "beta_prior", "beta_quantiles"]

_STEPS = 256
"""Of the table of quantiles, for each unit of normal score."""


class Beta(NamedTuple):
    """Numbers, or columns with a row for each factor."""

    alpha: Any
    beta: Any

    @property
    def mean(self) -> Any:
        return self.alpha / (self.alpha + self.beta)


def beta_prior(centre: Any, strength: Any) -> Beta:
    """The Beta of strength `k ≥ 2` whose mode is `m` [3]: `α = m(k−2) + 1`, `β = (1−m)(k−2) + 1`.

    Its mean leans toward one half, so a factor of 0 or 1 does not stay there:

    >>> beta_prior(0.0, 40).mean
    0.025
    """
    return Beta(centre * (strength - 2) + 1, (1 - centre) * (strength - 2) + 1)


def beta_posterior(before: Beta, worked: Any, failed: Any) -> Beta:
    """Add the wells in which the factor worked to `α`, and those in which it failed to `β` [4, 5].

    >>> beta_posterior(beta_prior(0.5, 10), worked=3, failed=1)
    Beta(alpha=8.0, beta=6.0)
    """
    return Beta(before.alpha + worked, before.beta + failed)


@cache
def _interpolation(reach: int) -> tuple[np.ndarray, np.ndarray]:
    """Chebyshev's nodes on ±reach, and the matrix that takes values there to values at even steps."""
    degree = 5 * reach + 1
    nodes, steps = (
        chebyshev.chebpts1(degree + 1),
        np.linspace(-1, 1, 2 * reach * _STEPS + 1),
    )
    weights = chebyshev.chebvander(steps, degree) @ np.linalg.inv(
        chebyshev.chebvander(nodes, degree)
    )
    return reach * nodes, np.ascontiguousarray(weights.T)


def beta_quantiles(levels: ArrayLike, alpha: ArrayLike, beta: ArrayLike) -> np.ndarray:
    """The Beta's value at each level [6], to within 1e-6 for shapes of 1 or more. Several shapes give a column each.

    Inverting the Beta function for every draw would be nine tenths of an assessment's time. The log-odds
    of a quantile is nearly straight in the normal score of its level, so a few exact ones fix the rest.

    >>> beta_quantiles([0.25, 0.81], 2, 1).round(5)
    array([0.5, 0.9])
    """
    scores = np.clip(special.ndtri(levels), -7.9, 7.9)
    reach = max(int(np.abs(scores).max()) + 1, 4)
    nodes, weights = _interpolation(reach)
    a, b, is_low = np.expand_dims(alpha, -1), np.expand_dims(beta, -1), nodes < 0
    # Each tail is measured from its own end, where it keeps its digits.
    tails = special.betaincinv(
        np.where(is_low, a, b), np.where(is_low, b, a), special.ndtr(-np.abs(nodes))
    )
    table = special.expit(special.logit(tails) * np.where(is_low, 1, -1) @ weights)
    places = (scores + reach) * _STEPS
    below = places.astype(int)
    values = np.diff(table).take(below, axis=-1)
    values *= places - below
    values += table.take(below, axis=-1)
    return values.T
