"""What a project pays on success and on failure, in each state of the world.

A state is what all projects share in a trial: a price scenario, and under a fitted
track record, one of the ways in which that fit may be wrong.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from drill_utils.assessment.elicitation import Estimate
from drill_utils.assessment.prospect import UNCHANGED, Prospect
from drill_utils.assessment.reserves import (
    Reserves,
    by_fluid,
    find_draws,
    oil_equivalent,
)
from drill_utils.assessment.volumes import Volumes
from drill_utils.case.plan.plan import Plan
from drill_utils.method.economics import (
    is_developed,
    present_value,
    success_and_failure,
    value_of_find,
    worth_of_find,
)

_QUADRATURE_LEVELS = (np.arange(20_000) + 0.5) / 20_000
_FIRST_CALENDAR_YEAR = 1000
"""A cash flow's `year` below this is a number of years from now."""


class Payoffs(NamedTuple):
    """What each project pays, with a column for each project."""

    price_chances: np.ndarray
    """The chance of each state: price scenarios, each split by the record's errors."""
    gain: np.ndarray
    """The mean that a success pays, with a row for each state."""
    gain_variance: np.ndarray
    failure: np.ndarray


class Success(NamedTuple):
    """What a success brings in each trial: arrays, or numbers where nothing varies."""

    gain: Any
    reserves: Reserves


class Value(NamedTuple):
    """One project's part of `Payoffs`. `npv` is the mean over volumes and states."""

    npv: float
    gain: np.ndarray
    gain_variance: np.ndarray
    failure: float
    developed_share: float = np.nan
    worth: float | None = None
    """As `worth_of_find` gives it, where a stated NPV has a development cost."""


class States(NamedTuple):
    """The chances and factors of the prices, and the chances of the record's errors."""

    price_chances: np.ndarray
    price_factors: np.ndarray
    error_chances: np.ndarray

    @property
    def chances(self) -> np.ndarray:
        """The chance of each price with each error, price by price."""
        return np.outer(self.price_chances, self.error_chances).ravel()


def discounted(cashflows: pd.DataFrame, plan: Plan) -> pd.DataFrame:
    """Add to the cash flows their period `t`, their `net` and its `present` value."""
    year = cashflows["year"]
    period = year.where(year < _FIRST_CALENDAR_YEAR, year - (plan.year or 0))
    net = cashflows["inflow"].fillna(0) - cashflows["outflow"].fillna(0)
    present = present_value(net, period, plan.economics.discount_rate or 0)
    return cashflows.assign(t=period, net=net, present=present)


def cost_in_npv(project: Any, rule: str) -> float:
    """Give the cost that a project's NPV is net of.

    Under by-stage a trap's NPV is before its well, since the rule deducts that itself.
    """
    if rule == "by-stage" and project["kind"] == "trap":
        return 0.0
    return float(project["cost"])


def price_scenarios(plan: Plan) -> tuple[np.ndarray, np.ndarray]:
    """Give the prices' chances and factors. A plan with none has one, of factor 1."""
    prices = [(price.chance, price.factor) for price in plan.prices.values()]
    chances, factors = np.array(prices or [(1.0, 1.0)]).T
    return chances / chances.sum(), factors


def _paid(prospect: Prospect, npv: Any) -> tuple[Any, Any]:
    """Give what a success and a failure would pay if it had a well to itself."""
    return success_and_failure(npv, prospect.cost, prospect.plan.emv, prospect.is_trap)


def _refund(prospect: Prospect) -> float:
    """Give the cost that a later target is spared, since the first has paid it."""
    return 0.0 if prospect.pays_for_well else prospect.cost


def _overrun(prospect: Prospect) -> float:
    """Give what a what-if on cost takes from a stated NPV."""
    return cost_in_npv(prospect.project, prospect.plan.emv) * (
        prospect.what_if.cost - 1
    )


def _stated_npv(prospect: Prospect) -> tuple[float, float]:
    """Give a stated NPV's mean and variance, before anything moves it."""
    project = prospect.project
    if not np.isnan(project["npv"]):
        return project["npv"], 0.0
    if "npv" in prospect.estimates:
        return prospect.estimates["npv"].moments()
    return prospect.cash_value - cost_in_npv(project, prospect.plan.emv), 0.0


def _moved(
    prospect: Prospect, npv: Any, factor: Any, worth: float | None = None
) -> Any:
    """Move a stated NPV by the product of price, size and record, and by any overrun."""
    cost = cost_in_npv(prospect.project, prospect.plan.emv)
    value = value_of_find(npv, factor, 1.0, cost, prospect.development_cost, worth)
    return value - _overrun(prospect)


def _mean_size(prospect: Prospect) -> float:
    """Give the mean find over the stated one, as far as a stated NPV follows it."""
    size = 1.0
    if prospect.plan.economics.npv_follows_volume is not False:
        size = prospect.what_if.volume
    if prospect.record is not None and prospect.record.covers_all:
        size *= prospect.record.factor
    return size


def _errors(prospect: Prospect, states: States) -> np.ndarray:
    if prospect.record is None or prospect.record.errors is None:
        return np.ones(len(states.error_chances))
    return prospect.record.errors


def _shortfall(estimate: Estimate, cost: float) -> tuple[float, float]:
    """Give the mean and the mean square of how far `npv + cost` falls below 0."""
    if estimate.quantiles(np.zeros(1))[0] >= -cost:
        return 0.0, 0.0
    below = np.maximum(-cost - estimate.quantiles(_QUADRATURE_LEVELS), 0)
    return float(below.mean()), float(np.mean(below**2))


def _factors(prospect: Prospect, states: States) -> np.ndarray:
    """Give each state's product of price, mean size and record."""
    scale = prospect.what_if.price * _mean_size(prospect)
    return scale * np.outer(states.price_factors, _errors(prospect, states)).ravel()


def _stated_value(prospect: Prospect, volumes: Volumes, states: States) -> Value:
    """Value a typed NPV, a range of NPV or cash flows, in closed form."""
    stated, variance = _stated_npv(prospect)
    cost = cost_in_npv(prospect.project, prospect.plan.emv)
    factors = _factors(prospect, states)
    mean_factor = round(float(states.chances @ factors), 14)
    variances = np.zeros(len(factors))
    if variance:
        # Before the well, a draw n with the shortfall s below 0 is worth
        # k·n + 2(k − 1)·s at the factor k.
        short, short_square = _shortfall(prospect.estimates["npv"], cost)
        slope = stated + cost + 2 * short
        npv, npvs = (
            stated + (factor - 1) * slope - _overrun(prospect)
            for factor in (mean_factor, factors)
        )
        variances = (
            variance * factors**2
            + 4 * (factors - 1) ** 2 * (short_square - short**2)
            - 4 * factors * (factors - 1) * (short_square + (stated + cost) * short)
        )
    else:
        npv = _moved(prospect, stated, mean_factor)
        npvs = _moved(prospect, stated, factors)
    if prospect.npv_follows_size:
        mean_square = (stated + cost) ** 2 + variance
        variances += factors**2 * volumes.size_variance * mean_square
    gains, failure = _paid(prospect, npvs)[0], _paid(prospect, npv)[1]
    return Value(float(npv), gains, np.maximum(variances, 0), failure)


def _sizes(prospect: Prospect) -> Any:
    """Draw the find over its mean, as far as a stated NPV follows it."""
    if not prospect.npv_follows_size:
        return 1.0
    sizes = oil_equivalent(find_draws(prospect), prospect.plan)
    if not np.any(sizes):
        sizes = prospect.scatter_draws()
    return sizes / np.mean(sizes)


def _value_with_development(prospect: Prospect, states: States) -> Value:
    """Value a stated NPV that has a development cost, draw by draw in each state."""
    stated, variance = _stated_npv(prospect)
    drawn: Any = stated
    worth = None
    if variance:
        drawn = prospect.draws("npv")
        drawn += stated - drawn.mean()
    else:
        calibration = None if prospect.is_under_record else prospect.record
        as_stated = replace(prospect, what_if=UNCHANGED, record=calibration)
        cost = cost_in_npv(prospect.project, prospect.plan.emv)
        development = prospect.development_cost
        worth = worth_of_find(stated, cost, development, _sizes(as_stated))
    factors = _factors(prospect, states)[:, None] * _sizes(prospect)
    npvs = _moved(prospect, drawn, factors, worth)
    means = npvs.mean(axis=1)
    # On the stated figures, give back every digit that was typed.
    means[np.isclose(means, stated, rtol=1e-12, atol=0)] = stated
    npv, variances = float(states.chances @ means), (npvs - npvs[:, :1]).var(axis=1)
    gains, failure = _paid(prospect, means)[0], _paid(prospect, npv)[1]
    return Value(npv, gains, variances, failure, worth=worth)


def _npv_of_finds(
    prospect: Prospect, reserves: Reserves, prices: Any, errors: Any = 1.0
) -> tuple[Any, Any]:
    """Give each find's NPV, and whether it is developed."""
    project, plan = prospect.project, prospect.plan
    oil, gas = by_fluid(reserves)
    worth = oil * (plan.economics.oil_value or 0) + gas * (
        plan.economics.gas_value or 0
    )
    worth = prices * prospect.what_if.price * errors * worth
    development = prospect.development_cost
    sizes = errors * oil_equivalent(reserves, plan)
    developed = is_developed(worth, development, sizes, project["mefs"])
    well = cost_in_npv(project, plan.emv) * prospect.what_if.cost
    return (worth - development) * developed - well, developed


def _value_by_volume(prospect: Prospect, finds: Reserves, states: States) -> Value:
    """Value each drawn find in each state, and take their moments."""
    chances, errors = states.chances, _errors(prospect, states)
    npvs, developed = _npv_of_finds(
        prospect,
        finds,
        np.repeat(states.price_factors, len(errors))[:, None],
        np.tile(errors, len(states.price_factors))[:, None],
    )
    npv = float(chances @ npvs.mean(axis=1))
    fraction = float(chances @ developed.mean(axis=1))
    failure = -prospect.cost
    if fraction:
        if prospect.plan.emv == "by-stage" and not prospect.is_trap:
            # This rule stakes the NPV itself, so take that of the developed finds.
            npv = float(chances @ (npvs * developed).mean(axis=1)) / fraction
        failure = _paid(prospect, npv)[1]
    gains = np.where(developed, _paid(prospect, npvs)[0], failure)
    variances = (gains - gains[:, :1]).var(axis=1)
    return Value(npv, gains.mean(axis=1), variances, failure, fraction)


def value_of(
    prospect: Prospect, volumes: Volumes, states: States, finds: Reserves | None = None
) -> Value:
    """Value a project as if it had a well to itself. `finds` saves drawing again."""
    if prospect.is_valued_by_volume:
        return _value_by_volume(prospect, finds or find_draws(prospect), states)
    if prospect.development_cost:
        return _value_with_development(prospect, states)
    return _stated_value(prospect, volumes, states)


def payoffs_of(
    prospects: Sequence[Prospect], values: Sequence[Value], states: States
) -> Payoffs:
    """Gather the values, with each well paid for once, by its first target."""
    _, gain, variance, failure, *_ = zip(*values, strict=True)
    refunds = np.array([_refund(prospect) for prospect in prospects])
    return Payoffs(
        states.chances,
        np.column_stack(gain) + refunds,
        np.column_stack(variance),
        np.minimum(np.array(failure, float) + refunds, 0),
    )


def success_of(
    prospect: Prospect,
    volumes: Volumes,
    value: Value,
    prices: np.ndarray,
    errors: np.ndarray | None,
    key: str,
    *,
    value_only: bool = False,
) -> Success:
    """Draw what a success brings in each trial.

    `prices` and `errors` hold each trial's price scenario and state of the record's
    error. With `value_only`, volumes that the value does not follow are not drawn.
    """
    plan, count = prospect.plan, len(prices)
    swings = prospect.npv_follows_size and volumes.size_variance > 0
    reserves: Reserves = {}
    if prospect.is_valued_by_volume or swings or not value_only:
        reserves = find_draws(prospect, count, key)
    price = price_scenarios(plan)[1][prices if plan.prices else 0]
    error: Any = 1.0
    if prospect.record is not None and prospect.record.errors is not None:
        error = prospect.record.errors[errors]

    if prospect.is_valued_by_volume:
        npvs, developed = _npv_of_finds(prospect, reserves, price, error)
        gain = np.where(developed, _paid(prospect, npvs)[0], value.failure)[()]
    else:
        size = _mean_size(prospect) * error
        if swings and volumes.mean:
            size = size * oil_equivalent(reserves, plan) / volumes.mean
        elif swings:
            size = size * prospect.scatter_draws(count, key)
        stated: Any
        stated, variance = _stated_npv(prospect)
        if variance:
            stated = prospect.draws("npv", count, key)
        factor = price * prospect.what_if.price * size
        npvs = _moved(prospect, stated, factor, value.worth)
        gain = _paid(prospect, npvs)[0]
    if np.ndim(error):
        reserves = {name: error * draws for name, draws in reserves.items()}
    return Success(gain + _refund(prospect), reserves)
