"""Net present value, and what a project pays on success and on failure."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from drill_utils.case.plan import Plan


class Payoffs(NamedTuple):
    """What each project pays. `gain` and its variance are those of a success, with a row per price scenario."""

    price_chances: np.ndarray
    gain: np.ndarray
    gain_variance: np.ndarray
    failure: np.ndarray


class Success(NamedTuple):
    """What a project's success brings in each simulated year: arrays, or numbers where nothing varies."""

    gain: Any
    reserves: dict[str, Any]


def discounted(cashflows: pd.DataFrame, plan: Plan) -> pd.DataFrame:
    """The cash flows with their period `t`, their `net` and its `present` value."""
    period = cashflows["year"].where(cashflows["year"] < 1000, cashflows["year"] - (plan.year or 0))
    net = cashflows["inflow"].fillna(0) - cashflows["outflow"].fillna(0)
    return cashflows.assign(t=period, net=net, present=net / (1 + (plan.economics.discount_rate or 0)) ** period)


def npv_is_net_of_cost(kind: str, rule: str) -> bool:
    """Under by-stage, a trap's NPV is before its well, because the rule deducts the cost itself."""
    return not (rule == "by-stage" and kind == "trap")


def payoffs(projects: pd.DataFrame, rule: str) -> tuple[np.ndarray, np.ndarray]:
    """Each project's mean gain on success and its result on failure."""
    npv, cost = projects["npv"].to_numpy(float), projects["cost"].to_numpy(float)
    if rule == "loss-on-failure":
        return npv, -cost
    is_trap = (projects["kind"] == "trap").to_numpy()
    return np.where(is_trap, npv - cost, npv), np.where(is_trap, -cost, -npv)


def expected_value(projects: pd.DataFrame, rule: str) -> np.ndarray:
    gain, failure = payoffs(projects, rule)
    chance = projects["pos"].to_numpy(float)
    return chance * gain + (1 - chance) * failure
