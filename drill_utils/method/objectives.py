"""The three measures of a portfolio's risk. Its EMV is the sum over its projects."""

import numpy as np
from numpy.typing import ArrayLike

__all__ = ["cvar", "outcome_risk", "spread", "welford_changes"]


def spread(values: ArrayLike) -> float:
    """Measure the risk of Min et al. [17]: `sqrt(sum (g − mean g)²)`.

    It says how unequal the projects are, not how uncertain: twenty identical long
    shots have none.

    Parameters
    ----------
    values : array_like
        The risked value `g = NPV × chance` of each chosen project, in money.

    Returns
    -------
    float
        The spread, in that money.

    Examples
    --------
    >>> spread([10, 10, 30, 30]), spread([0.1] * 20), spread([])
    (20.0, 0.0, 0.0)
    """
    g = np.asarray(values, float)
    g = g - g[:1]  # Makes the spread of equal projects exactly 0.
    return float(np.sqrt(((g - g.mean()) ** 2).sum())) if len(g) else 0.0


def outcome_risk(variances: ArrayLike, covariances: ArrayLike = 0.0) -> float:
    """Work out the standard deviation of the money that a portfolio will make.

    Parameters
    ----------
    variances : array_like
        Of each chosen project, in money squared:
        `p(1 − p)(gain − failure)² + p × Var(gain)`.
    covariances : array_like
        The chosen projects' matrix, with zeros on its diagonal.

    Returns
    -------
    float
        `sqrt(sum of variances + sum of covariances)`, in money.

    Examples
    --------
    Half each of a 60% chance of 50 and a 40% chance of 80, which else lose 10:

    >>> round(outcome_risk([0.6 * 0.4 * 30**2, 0.4 * 0.6 * 45**2]), 2)
    26.5
    """
    own = np.sum(np.asarray(variances, float))
    shared = np.sum(np.asarray(covariances, float))
    return float(np.sqrt(max(own + shared, 0)))


def cvar(values: ArrayLike, axis: int = -1) -> np.ndarray:
    """Work out the downside: the average of the worst 10% of outcomes.

    Unlike the other two measures it is better when higher, and a good surprise does
    not count against it.

    Parameters
    ----------
    values : array_like
        The value in each of `S` trials, in money.
    axis : int
        The axis along which the trials lie.

    Returns
    -------
    ndarray
        The mean of the lowest `round(S/10)` values, and at least one, in that money.

    Examples
    --------
    >>> float(cvar(np.arange(20))), cvar([[5, 1, 9], [7, 8, 2]]).tolist()
    (0.5, [1.0, 2.0])
    """
    trials = np.moveaxis(np.asarray(values), axis, -1)
    worst = max(1, round(trials.shape[-1] / 10))
    return np.partition(trials, worst - 1)[..., :worst].mean(axis=-1, dtype=float)


def welford_changes(
    value: float | np.ndarray, count: int, mean: float
) -> tuple[float | np.ndarray, ...]:
    """Find how one value changes the squared spread, by Welford's update [31].

    Parameters
    ----------
    value : float or ndarray
        The risked value `g` that joins or leaves, in money.
    count, mean : int, float
        The number `n` of the values before the change, and their mean.

    Returns
    -------
    added, removed
        In money squared: `(g − mean)² × n/(n + 1)` if it joins, and
        `−(g − mean)² × n/(n − 1)` if it leaves, or 0 if it is the only one.

    Examples
    --------
    >>> added, removed = welford_changes(50.0, count=2, mean=20.0)
    >>> added, round(spread([10, 30, 50]) ** 2 - spread([10, 30]) ** 2, 9)
    (600.0, 600.0)
    """
    square = (value - mean) ** 2
    if_removed = count / (count - 1) if count > 1 else 0.0
    return square * count / (count + 1), -square * if_removed
