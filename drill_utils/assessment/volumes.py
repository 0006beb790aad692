"""The figures that sum up one project's find."""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from drill_utils.assessment.elicitation import Estimate
from drill_utils.assessment.prospect import Prospect
from drill_utils.assessment.reserves import (
    LEVELS,
    Reserves,
    booked,
    oil_equivalent,
    successful,
)
from drill_utils.case.schema import RESERVES
from drill_utils.method.economics import epos
from drill_utils.method.reserves import lognormal_moment
from drill_utils.method.sampling import summarise

_P10_SCORE = float(special.ndtri(0.9))


class Volumes(NamedTuple):
    """A project's find, summed up. Volumes are in the plan's units."""

    fluids: dict[str, dict[str, float]]
    """For each fluid that has a distribution: its mean, sd, p90, p50, p10 and error."""
    reserves: dict[str, float]
    """The mean of each reserve column that holds something."""
    mean: float
    """Of the whole find, in oil equivalent."""
    size_variance: float
    """The variance of the whole find over its mean."""
    log_spread: float
    """The deviation of the find's logarithm, judged from its P90 and P10."""
    economic_fraction: float
    """The fraction of finds above the MEFS."""


def log_spread(low: float, high: float) -> float:
    """Give the deviation of the logarithm of a lognormal with this P90 and P10."""
    if high <= low:
        return 0.0
    if low <= 0:
        return math.inf
    return math.log(high / low) / (2 * _P10_SCORE)


def _typed_range(prospect: Prospect, fluid: str) -> Estimate | None:
    """Give the lognormal that a fluid's draws follow, or None if they are from rock."""
    correction = prospect.correction_of(fluid)
    if correction is not None and correction.spread is not None:
        return correction.spread
    return prospect.estimates.get(fluid)


def _size_variance(prospect: Prospect, found: Reserves, means: Reserves) -> float:
    """Give the variance of the find over its mean, in closed form where there is one.

    Typed ranges rise and fall together, so the product of two is a lognormal too.
    """
    plan = prospect.plan
    mean = oil_equivalent(means, plan)
    varying = [name for name, draws in found.items() if np.ptp(draws) > 0]
    if not varying or not mean:
        return 0.0
    parts = []
    for name in varying:
        estimate = _typed_range(prospect, name.rpartition("_")[2])
        if estimate is None:
            return float(np.var(oil_equivalent(found, plan) / mean))
        weight = oil_equivalent({name: means[name]}, plan) / mean
        parts.append((weight, np.array(estimate.points) / estimate.moments()[0]))
    variance = sum(
        weight * other_weight * (lognormal_moment(*(points * other_points)) - 1)
        for weight, points in parts
        for other_weight, other_points in parts
    )
    return max(float(variance), 0.0)


def _fluid_summary(
    prospect: Prospect, fluid: str, draws: np.ndarray
) -> dict[str, float]:
    """Sum up a fluid's draws. What was typed stands in place of what was drawn."""
    summary = summarise(draws)
    if prospect.correction_of(fluid) is not None or fluid not in prospect.estimates:
        return summary
    factor = prospect.what_if.volume
    if stated := prospect.stated_means(fluid):
        summary["mean"] = factor * sum(prospect.project[name] for name in stated)
    for level, typed in zip(LEVELS, prospect.estimates[fluid].points, strict=True):
        summary[level] = factor * typed
    return summary


def measured(prospect: Prospect) -> tuple[Volumes, Reserves]:
    """Draw a project's finds, and give their summary and the draws of a success."""
    plan, project = prospect.plan, prospect.project
    draws = prospect.volume_draws()
    reserves = booked(prospect, draws)
    found = successful(prospect, reserves)
    fluids = {fluid: _fluid_summary(prospect, fluid, draws[fluid]) for fluid in draws}
    means = {}
    for name in RESERVES:
        fluid = name.rpartition("_")[2]
        if project[name] > 0:
            means[name] = project[name] * prospect.typed_factor
        elif name in found and found[name] is draws[fluid]:
            means[name] = fluids[fluid]["mean"]
        elif name in found:
            means[name] = float(found[name].mean())
    sizes = oil_equivalent(reserves, plan)
    spread = 0.0
    if np.ndim(sizes):
        whole = summarise(sizes)
        spread = log_spread(whole["p90"], whole["p10"])
    volumes = Volumes(
        fluids,
        means,
        float(oil_equivalent(means, plan)),
        _size_variance(prospect, found, means),
        spread,
        epos(1.0, sizes, project["mefs"]),
    )
    return volumes, found


def corrected(prospect: Prospect, stated: Volumes) -> Volumes:
    """Sum up a find after the what-if and the record, without drawing if possible."""
    record = prospect.record
    if record is None and prospect.what_if.volume == 1:
        return stated
    is_calibrated = record is not None and not record.covers_all
    if is_calibrated or not math.isnan(prospect.project["mefs"]):
        volumes = measured(prospect)[0]
        if is_calibrated or record is None or record.spread is None:
            return volumes
        return volumes._replace(size_variance=record.spread.moments()[1])
    factor = prospect.typed_factor
    scaled = stated._replace(
        fluids={
            fluid: {name: factor * figure for name, figure in summary.items()}
            for fluid, summary in stated.fluids.items()
        },
        reserves={name: factor * mean for name, mean in stated.reserves.items()},
        mean=factor * stated.mean,
    )
    if record is None or record.spread is None:
        return scaled
    return _with_range(scaled, record.spread, prospect.plan.samples)


def _with_range(volumes: Volumes, spread: Estimate, samples: int) -> Volumes:
    """Keep the means, and take the range from `spread`, whose own mean is 1."""
    variance = spread.moments()[1]
    multiples = {
        "mean": 1.0,
        "sd": math.sqrt(variance),
        **dict(zip(LEVELS, spread.points, strict=True)),
        "error": math.sqrt(variance / samples),
    }
    return volumes._replace(
        fluids={
            fluid: {name: summary["mean"] * each for name, each in multiples.items()}
            for fluid, summary in volumes.fluids.items()
        },
        size_variance=variance,
        log_spread=log_spread(spread.points.low, spread.points.high),
    )
