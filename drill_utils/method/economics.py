"""What a project is worth: on success, on failure, and on average."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

__all__ = [
    "emv",
    "epos",
    "is_developed",
    "npv",
    "present_value",
    "success_and_failure",
    "value_of_find",
    "worth_of_find",
]


def epos(gpos: float, volumes: ArrayLike, mefs: float) -> float:
    """Compute the chance of economic success [10].

    It is GPoS times the fraction of finds above the minimum economic field size.

    Parameters
    ----------
    gpos : float
        The chance of geological success, from 0 to 1.
    volumes : array_like
        Draws of the volume found, in any unit.
    mefs : float
        The minimum economic field size, in the same unit. NaN stands for none.

    Returns
    -------
    float
        A chance, from 0 to 1.

    Examples
    --------
    >>> epos(0.4, [10, 20, 30, 40], mefs=15) == 0.4 * 0.75
    True
    """
    if np.isnan(mefs):
        return gpos
    return gpos * float(np.mean(np.asarray(volumes) > mefs))


def present_value(amounts: Any, years: Any, rate: float) -> Any:
    """Discount money to today: `amount / (1 + r)ᵗ`.

    Parameters
    ----------
    amounts : float or array
        Money, in any currency.
    years : float or array
        When each amount falls, in years from now.
    rate : float
        The yearly discount rate, as a fraction.

    Returns
    -------
    float or array
        Each amount's present value, in the same currency.

    Examples
    --------
    >>> present_value(125, years=1, rate=0.25)
    100.0
    """
    return amounts / (1 + rate) ** years


def npv(amounts: ArrayLike, years: ArrayLike, rate: float) -> float:
    """Compute the net present value [11]: `Σ (inflow − outflow) / (1 + r)ᵗ`.

    Parameters
    ----------
    amounts : array_like
        Each year's inflow less its outflow, in any currency.
    years : array_like
        When each amount falls, in years from now.
    rate : float
        The yearly discount rate, as a fraction.

    Returns
    -------
    float
        Money, in the same currency.

    Examples
    --------
    >>> npv([-50, 125], years=[0, 1], rate=0.25)
    50.0
    """
    present = present_value(np.asarray(amounts, float), np.asarray(years, float), rate)
    return float(present.sum())


def value_of_find(
    npv: Any,
    price_factor: Any = 1.0,
    size: Any = 1.0,
    cost: Any = 0.0,
    development_cost: float = 0.0,
    worth: Any = None,
) -> Any:
    """Compute the value of a success: `k × (npv + cost) − cost`, for `k = price × size`.

    Price and size change what the discovery is worth, and not what its well cost. So
    a worthless find loses the well. Nor do they change a development cost, which
    makes the value swing more: `max(k × worth − development_cost, 0) − cost`.

    Where `npv + cost` is negative, the discovery itself loses money. A low price or a
    small find then makes that loss larger, in proportion.

    Parameters
    ----------
    npv : float or array
        The stated NPV of a success, in any currency.
    price_factor : float or array
        The price over the planning price.
    size : float or array
        The volume found over the stated mean volume, after any track record.
    cost : float or array
        The cost of the well, which `npv` is net of. 0 if `npv` is before the well.
    development_cost : float
        The cost of developing the find, which `npv` is net of too.
    worth : float or array, optional
        What the stated find is worth before both costs. The default is their sum with
        `npv`. Where the size is uncertain, `worth_of_find` gives it.

    Returns
    -------
    float or array
        What that success is worth, in the same currency.

    Examples
    --------
    >>> value_of_find(20, size=np.array([0, 0.5, 1]), cost=40)
    array([-40., -10.,  20.])
    >>> float(value_of_find(300, price_factor=0.75, cost=40, development_cost=340))
    130.0
    """
    factor, before_well = price_factor * size, npv + cost
    # Written as a change, so that a factor of 1 leaves every digit as it was.
    in_proportion = npv + (factor - 1) * np.abs(before_well)
    if not development_cost > 0:
        return in_proportion
    if worth is None:
        worth = before_well + development_cost
    developed = np.maximum(factor * worth - development_cost, 0)
    return np.where(before_well < 0, in_proportion, developed - cost)[()]


def worth_of_find(
    npv: float, cost: float, development_cost: float, sizes: ArrayLike
) -> float:
    """Find the `worth` at which the mean of `value_of_find` is the stated NPV.

    Finds too small to develop lose only the well. So it is less than the sum of the
    NPV and both costs, where there are any such finds.

    Parameters
    ----------
    npv, cost, development_cost : float
        As for `value_of_find`.
    sizes : array_like
        Draws of the volume found over its mean, on the stated figures.

    Returns
    -------
    float
        Money, in the same currency.

    Examples
    --------
    >>> worth_of_find(80, 20, 100, sizes=[1]), worth_of_find(80, 20, 100, [0, 2])
    (200.0, 150.0)
    """
    falling = np.sort(np.ravel(sizes))[::-1]
    developed = np.arange(1, len(falling) + 1)
    # For each count of the largest finds, the worth at which they alone earn the NPV.
    needed = len(falling) * (npv + cost) + developed * development_cost
    return float((needed / falling.cumsum()).min())


def is_developed(
    worth: Any, development_cost: Any, volume: Any = 0, mefs: float = np.nan
) -> Any:
    """Tell whether a find pays for its development and reaches its MEFS.

    If so its NPV is `worth − development_cost − cost`. If not, it loses what a dry
    well does.

    Parameters
    ----------
    worth : float or array
        Volume × value per unit × price factor, in any currency.
    development_cost : float or array
        In the same currency.
    volume : float or array
        The volume found, in oil equivalent.
    mefs : float
        The minimum economic field size, in the unit of `volume`. NaN stands for none.

    Returns
    -------
    bool or array of bool
        True for each find that is developed.

    Examples
    --------
    >>> is_developed(np.array([50, 150, 300]), 100, volume=np.array([1, 3, 6]), mefs=4)
    array([False, False,  True])
    """
    return (worth >= development_cost) & np.logical_not(volume < mefs)


def success_and_failure(
    npv: Any, cost: Any, rule: str = "loss-on-failure", is_trap: Any = True
) -> tuple[Any, Any]:
    """Give what a success and a failure pay, under the two rules of Min et al. (2026).

    Under "loss-on-failure" [12] they pay `NPV` and `−cost`. Under "by-stage" [14–16]
    a trap pays `NPV − cost` or `−cost`, and an appraisal `NPV` or `−NPV`. A failure
    never earns money, so an appraisal with a negative NPV loses its cost instead.

    Parameters
    ----------
    npv : float or array
        The NPV of a success, in any currency.
    cost : float or array
        The cost of drilling, in the same currency.
    rule : {"loss-on-failure", "by-stage"}
        The EMV rule.
    is_trap : bool or array of bool
        True for an exploration prospect, and False for an appraisal.

    Returns
    -------
    gain, failure : float or array
        Money, in the same currency.

    Examples
    --------
    >>> [float(paid) for paid in success_and_failure(100, 30, "by-stage")]
    [70.0, -30.0]
    """
    if rule == "loss-on-failure":
        return npv, -cost
    if rule != "by-stage":
        raise ValueError(
            f"'{rule}' is not an EMV rule. Use 'loss-on-failure' or 'by-stage'."
        )
    loses_cost = np.logical_or(is_trap, npv < 0)
    return npv - cost * is_trap, np.where(loses_cost, -cost, -npv)[()]


def emv(chance: Any, gain: Any, failure: Any) -> Any:
    """Compute the expected monetary value [12]: `p·gain + (1 − p)·failure`.

    Parameters
    ----------
    chance : float or array
        The chance of success, from 0 to 1.
    gain, failure : float or array
        What a success and a failure pay, in any one currency.

    Returns
    -------
    float or array
        Money, in the same currency.

    Examples
    --------
    >>> emv(0.25, *success_and_failure(npv=100, cost=20))
    10.0
    """
    return chance * gain + (1 - chance) * failure
