"""What a project pays on success and on failure, under each price scenario."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from drill_utils.assessment.prospect import Prospect
from drill_utils.assessment.reserves import (
    Reserves,
    by_fluid,
    find_draws,
    oil_equivalent,
)
from drill_utils.case.plan.plan import Plan
from drill_utils.method.economics import (
    is_developed,
    present_value,
    success_and_failure,
)


class Payoffs(NamedTuple):
    """What each project pays. `gain` and its variance are those of a success, with a row per price scenario."""

    price_chances: np.ndarray
    gain: np.ndarray
    gain_variance: np.ndarray
    failure: np.ndarray


class Success(NamedTuple):
    """What a project's success brings in each simulated year: arrays, or numbers where nothing varies."""

    gain: Any
    reserves: Reserves


class Value(NamedTuple):
    """One project's part of `Payoffs`. `npv` is the mean over volumes and prices."""

    npv: float
    gain: np.ndarray
    gain_variance: np.ndarray
    failure: float
    developed_share: float = np.nan


def discounted(cashflows: pd.DataFrame, plan: Plan) -> pd.DataFrame:
    """The cash flows with their period `t`, their `net` and its `present` value."""
    period = cashflows["year"].where(
        cashflows["year"] < 1000, cashflows["year"] - (plan.year or 0)
    )
    net = cashflows["inflow"].fillna(0) - cashflows["outflow"].fillna(0)
    return cashflows.assign(
        t=period,
        net=net,
        present=present_value(net, period, plan.economics.discount_rate or 0),
    )


def cost_in_npv(project: Any, rule: str) -> float:
    """Under by-stage, a trap's NPV is before its well, because the rule deducts the cost itself."""
    return (
        0.0
        if rule == "by-stage" and project["kind"] == "trap"
        else float(project["cost"])
    )


def price_scenarios(plan: Plan) -> tuple[np.ndarray, np.ndarray]:
    """Their chances and factors. A plan without prices has one, of factor 1."""
    chances, factors = np.array(
        [(price.chance, price.factor) for price in plan.prices.values()] or [(1.0, 1.0)]
    ).T
    return chances / chances.sum(), factors


def _paid(project: Any, rule: str, npv: Any) -> tuple[Any, Any]:
    return success_and_failure(npv, project["cost"], rule, project["kind"] == "trap")


def _stated_npv(prospect: Prospect, rule: str) -> tuple[float, float]:
    """Its mean and variance, before prices."""
    if not np.isnan(prospect.project["npv"]):
        return prospect.project["npv"], 0.0
    if "npv" in prospect.estimates:
        return prospect.estimates["npv"].moments()
    return prospect.cash_value - cost_in_npv(prospect.project, rule), 0.0


def _npv_of_finds(
    project: Any, plan: Plan, reserves: Reserves, factors: np.ndarray
) -> tuple[Any, Any]:
    """Each find's NPV, and whether it is developed."""
    oil, gas = by_fluid(reserves)
    worth = factors * (
        oil * (plan.economics.oil_value or 0) + gas * (plan.economics.gas_value or 0)
    )
    development = (
        0.0 if np.isnan(project["development_cost"]) else project["development_cost"]
    )
    developed = is_developed(
        worth, development, oil_equivalent(reserves, plan), project["mefs"]
    )
    return (worth - development) * developed - cost_in_npv(project, plan.emv), developed


def value_of(prospect: Prospect, plan: Plan, reserves: Reserves | None = None) -> Value:
    """Under the plan's prices and EMV rule. `reserves` saves drawing them again."""
    project, (chances, factors) = prospect.project, price_scenarios(plan)
    if not prospect.is_valued_by_volume:
        stated, variance = _stated_npv(prospect, plan.emv)
        npv = stated * round(float(chances @ factors), 14)
        gain = _paid(project, plan.emv, stated * factors)[0]
        return Value(npv, gain, variance * factors**2, _paid(project, plan.emv, npv)[1])
    finds = find_draws(prospect) if reserves is None else reserves
    npvs, developed = _npv_of_finds(project, plan, finds, factors[:, None])
    npv, share = (
        float(chances @ npvs.mean(axis=1)),
        float(chances @ developed.mean(axis=1)),
    )
    if plan.emv == "by-stage" and project["kind"] == "appraisal":
        # This rule stakes the NPV itself, so it is that of the finds worth developing. With none, the cost is lost.
        npv = float(chances @ (npvs * developed).mean(axis=1)) / share if share else npv
    failure = _paid(project, plan.emv, npv)[1] if share else -project["cost"]
    gains = np.where(developed, _paid(project, plan.emv, npvs)[0], failure)
    return Value(
        npv, gains.mean(axis=1), (gains - gains[:, :1]).var(axis=1), failure, share
    )


def payoffs_of(values: Sequence[Value], plan: Plan) -> Payoffs:
    _, gain, variance, failure, _ = zip(*values, strict=True)
    return Payoffs(
        price_scenarios(plan)[0],
        np.column_stack(gain),
        np.column_stack(variance),
        np.array(failure, float),
    )


def success_of(
    prospect: Prospect,
    plan: Plan,
    failure: float,
    prices: np.ndarray,
    key: str,
    *,
    value_only: bool = False,
) -> Success:
    """With `value_only`, volumes that the value does not follow are not drawn, and the reserves are empty."""
    needs_volumes = prospect.is_valued_by_volume or not value_only
    project, reserves = (
        prospect.project,
        find_draws(prospect, len(prices), key) if needs_volumes else {},
    )
    factors = price_scenarios(plan)[1][prices if plan.prices else 0]
    if prospect.is_valued_by_volume:
        npvs, developed = _npv_of_finds(project, plan, reserves, factors)
        return Success(
            np.where(developed, _paid(project, plan.emv, npvs)[0], failure)[()],
            reserves,
        )
    stated, variance = _stated_npv(prospect, plan.emv)
    npvs = factors * (prospect.draws("npv", len(prices), key) if variance else stated)
    return Success(_paid(project, plan.emv, npvs)[0], reserves)
