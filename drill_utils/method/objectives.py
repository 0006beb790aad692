"""The three measures of a portfolio's risk. Its other objective, EMV, is the sum over its projects."""

import numpy as np
from numpy.typing import ArrayLike

__all__ = ["cvar", "outcome_risk", "spread", "welford_changes"]


def spread(values: ArrayLike) -> float:
    """The paper's risk [17]: `sqrt(sum (g − mean g)²)` over the chosen projects' risked values `g = NPV·p`.

    It measures how unequal the projects are, not how uncertain: twenty identical long shots have none.

    >>> spread([10, 10, 30, 30]), spread([0.1] * 20), spread([])
    (20.0, 0.0, 0.0)
    """
    g = np.asarray(values, float)
    g = g - g[:1]  # Makes the spread of equal projects exactly 0.
    return float(np.sqrt(((g - g.mean()) ** 2).sum())) if len(g) else 0.0


def outcome_risk(variances: ArrayLike, covariances: ArrayLike = 0.0) -> float:
    """The standard deviation of the money that a portfolio will make: `sqrt(sum of variances + sum of covariances)`.

    A project's variance is `p(1 − p)(gain − failure)² + p·Var(gain)`. `covariances` is the chosen projects' matrix,
    with zeros on its diagonal. Half each of a 60 % chance of 50 and a 40 % chance of 80, both else −10:

    >>> round(outcome_risk([0.6 * 0.4 * 30**2, 0.4 * 0.6 * 45**2]), 2)
    26.5
    """
    return float(
        np.sqrt(
            max(
                np.sum(np.asarray(variances, float))
                + np.sum(np.asarray(covariances, float)),
                0,
            )
        )
    )


def cvar(values: ArrayLike, axis: int = -1) -> np.ndarray:
    """The bad year: the mean of the worst tenth of `S` simulated values, which is `round(S/10)` of them, at least one.

    Unlike the other two, it is better when higher, and a good surprise does not count against it.

    >>> float(cvar(np.arange(20))), cvar([[5, 1, 9], [7, 8, 2]]).tolist()
    (0.5, [1.0, 2.0])
    """
    years = np.moveaxis(np.asarray(values), axis, -1)
    worst = max(1, round(years.shape[-1] / 10))
    return np.partition(years, worst - 1)[..., :worst].mean(axis=-1, dtype=float)


def welford_changes(
    value: float | np.ndarray, count: int, mean: float
) -> tuple[float | np.ndarray, ...]:
    """Welford's update [31]: how the squared spread of `count` values with this `mean` changes by one value `g`.

    Adding it gives `(g − mean)²·n/(n + 1)`, and removing it `−(g − mean)²·n/(n − 1)`, or 0 if it is the only one.

    >>> added, removed = welford_changes(50.0, count=2, mean=20.0)
    >>> added, round(spread([10, 30, 50]) ** 2 - spread([10, 30]) ** 2, 9)
    (600.0, 600.0)
    """
    square = (value - mean) ** 2
    return square * count / (count + 1), -square * (
        count / (count - 1) if count > 1 else 0.0
    )
