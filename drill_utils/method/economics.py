"""What a project is worth: on success, on failure, and on average."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

__all__ = ["emv", "epos", "is_developed", "npv", "present_value", "success_and_failure"]


def epos(gpos: float, volumes: ArrayLike, mefs: float) -> float:
    """The chance of economic success [10]: GPoS times the share of volumes above the minimum economic field size.

    An MEFS of NaN stands for none.

    >>> epos(0.4, [10, 20, 30, 40], mefs=15) == 0.4 * 0.75
    True
    """
    return gpos if np.isnan(mefs) else gpos * float(np.mean(np.asarray(volumes) > mefs))


def present_value(amounts: Any, years: Any, rate: float) -> Any:
    """`amount / (1 + r)ᵗ`, with `t` in years from now.

    >>> present_value(125, years=1, rate=0.25)
    100.0
    """
    return amounts / (1 + rate) ** years


def npv(amounts: ArrayLike, years: ArrayLike, rate: float) -> float:
    """The net present value [11]: `Σ (inflow − outflow) / (1 + r)ᵗ`.

    >>> npv([-50, 125], years=[0, 1], rate=0.25)
    50.0
    """
    return float(
        present_value(np.asarray(amounts, float), np.asarray(years, float), rate).sum()
    )


def is_developed(
    worth: Any, development_cost: Any, volume: Any = 0, mefs: float = np.nan
) -> Any:
    """Whether a find pays for its development and reaches its MEFS. `worth` is volume × value per unit × price factor.

    If so its NPV is `worth − development_cost − cost`. If not it loses what a dry well does.

    >>> is_developed(np.array([50, 150, 300]), 100, volume=np.array([1, 3, 6]), mefs=4)
    array([False, False,  True])
    """
    return (worth >= development_cost) & np.logical_not(volume < mefs)


def success_and_failure(
    npv: Any, cost: Any, rule: str = "loss-on-failure", is_trap: Any = True
) -> tuple[Any, Any]:
    """What a success and a failure pay under the paper's two rules.

    "loss-on-failure" [12]: `NPV` or `−cost`. "by-stage" [14–16]: a trap `NPV − cost` or `−cost`, an appraisal `±NPV`.

    >>> [float(paid) for paid in success_and_failure(100, 30, "by-stage")]
    [70.0, -30.0]
    """
    if rule == "loss-on-failure":
        return npv, -cost
    if rule != "by-stage":
        raise ValueError(
            f"'{rule}' is not an EMV rule. Use 'loss-on-failure' or 'by-stage'."
        )
    return npv - cost * is_trap, np.where(is_trap, -cost, -npv)[()]


def emv(chance: Any, gain: Any, failure: Any) -> Any:
    """The expected monetary value [12]: `p·gain + (1 − p)·failure`.

    >>> emv(0.25, *success_and_failure(npv=100, cost=20))
    10.0
    """
    return chance * gain + (1 - chance) * failure
