"""A factor's chance: a Beta prior from the experts, updated by analogue wells."""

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
    """A Beta distribution of a chance.

    Attributes
    ----------
    alpha, beta : float or array
        Its shapes, which count as wells in which a factor worked and failed.
    """

    alpha: Any
    beta: Any

    @property
    def mean(self) -> Any:
        """The mean chance."""
        return self.alpha / (self.alpha + self.beta)


def beta_prior(centre: Any, strength: Any) -> Beta:
    """Build the Beta prior whose mode is the experts' estimate [3].

    `α = m(k−2) + 1` and `β = (1−m)(k−2) + 1`.

    Parameters
    ----------
    centre : float or array
        The mode `m`, a chance from 0 to 1.
    strength : float or array
        `k`, at least 2: how many wells the experts' opinion is worth.

    Returns
    -------
    Beta
        The prior.

    Examples
    --------
    Its mean leans toward one half, so a factor of 0 or 1 does not stay there:

    >>> beta_prior(0.0, 40).mean
    0.025
    """
    return Beta(centre * (strength - 2) + 1, (1 - centre) * (strength - 2) + 1)


def beta_posterior(before: Beta, worked: Any, failed: Any) -> Beta:
    """Update a Beta prior with analogue wells [4, 5].

    Parameters
    ----------
    before : Beta
        The prior.
    worked, failed : int or array
        The numbers of wells in which the factor worked and failed.

    Returns
    -------
    Beta
        The posterior, with `worked` added to `α` and `failed` to `β`.

    Examples
    --------
    >>> beta_posterior(beta_prior(0.5, 10), worked=3, failed=1)
    Beta(alpha=8.0, beta=6.0)
    """
    return Beta(before.alpha + worked, before.beta + failed)


@cache
def _interpolation(reach: int) -> tuple[np.ndarray, np.ndarray]:
    """Give Chebyshev's nodes on ±reach, and the matrix from those to even steps."""
    degree = 5 * reach + 1
    nodes = chebyshev.chebpts1(degree + 1)
    steps = np.linspace(-1, 1, 2 * reach * _STEPS + 1)
    weights = chebyshev.chebvander(steps, degree) @ np.linalg.inv(
        chebyshev.chebvander(nodes, degree)
    )
    return reach * nodes, np.ascontiguousarray(weights.T)


def beta_quantiles(levels: ArrayLike, alpha: ArrayLike, beta: ArrayLike) -> np.ndarray:
    """Give a Beta distribution's value at each level [6].

    Inverting the Beta function for every draw would be nine tenths of an assessment's
    time. The log-odds of a quantile is nearly straight in the normal score of its
    level, so a few exact ones fix the rest.

    Parameters
    ----------
    levels : array_like
        Chances from 0 to 1 of falling below the value.
    alpha, beta : float or array_like
        The shapes. Several give a column each.

    Returns
    -------
    numpy.ndarray
        Chances, to within 1e-6 for shapes of 1 or more.

    Examples
    --------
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
