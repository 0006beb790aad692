"""What a success finds, by reserve column."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from drill_utils.assessment.elicitation import Estimate
from drill_utils.assessment.prospect import Prospect, in_plan_units
from drill_utils.assessment.streams import latin_column
from drill_utils.case.plan.plan import Plan
from drill_utils.case.schema import FLUIDS, RESERVES, VOLUME_INPUTS
from drill_utils.errors import InputError
from drill_utils.method.elicitation import Triangle
from drill_utils.method.reserves import three_volumes

Reserves = dict[str, Any]
"""By reserve column: draws, or one number. A column that holds nothing is left out."""
LEVELS = ("p90", "p50", "p10")


def typed_volumes(project: Mapping[str, Any]) -> dict[str, Estimate]:
    """Read the row's P90, P50 and P10, by fluid. A lone P50 is one certain number."""
    volumes = {}
    for fluid in FLUIDS:
        typed = [project[f"{fluid}_{level}"] for level in LEVELS]
        given = [value for value in typed if not math.isnan(value)]
        if not any(given):
            continue
        if (
            min(given) <= 0
            or given != sorted(given)
            or (len(given) == 1 and math.isnan(typed[1]))
        ):
            raise InputError(
                f"projects, '{project['name']}', columns {fluid}_p90, {fluid}_p50 and "
                f"{fluid}_p10: give at least two, above 0 and in rising order. P90 is "
                "the low case."
            )
        points = three_volumes(*typed) if len(given) > 1 else given * 3
        volumes[fluid] = Estimate(Triangle(*points), "lognormal")
    return volumes


def booked(
    prospect: Prospect,
    volumes: Mapping[str, np.ndarray],
    count: int | None = None,
    key: str = "",
) -> Reserves:
    """Put each fluid's draws in their reserve columns, beside the typed reserves."""
    project = prospect.project
    reserves: Reserves = {}
    for fluid, draws in volumes.items():
        stated = prospect.stated_means(fluid)
        if stated and prospect.estimates[fluid].varies:
            total = sum(project[name] for name in stated)
            for name in stated:
                if project[name]:
                    reserves[name] = draws * (project[name] / total)
        elif not stated and math.isnan(project[prospect.booked_as(fluid)]):
            reserves[prospect.booked_as(fluid)] = draws
    typed = [name for name in RESERVES if project[name] > 0 and name not in reserves]
    factor = prospect.typed_factor
    if typed and prospect.is_under_record:
        factor = factor * prospect.scatter_draws(count, key)
    return {name: project[name] * factor for name in typed} | reserves


def by_fluid(reserves: Reserves) -> tuple[Any, Any]:
    """Add up the reserve columns of oil, and those of gas."""
    oil, gas = (
        sum(reserves.get(name, 0.0) for name in RESERVES if name.endswith(fluid))
        for fluid in FLUIDS
    )
    return oil, gas


def oil_equivalent(reserves: Reserves, plan: Plan) -> Any:
    """Add up all reserve columns, in the plan's unit of oil."""
    return plan.units.oil_equivalent(*by_fluid(reserves), plan.economics.gas_per_tonne)


def successful(prospect: Prospect, reserves: Reserves, key: str = "") -> Reserves:
    """Keep the draws that count as a success, and draw them again to the same number.

    An appraisal's chance already leaves out the finds under its MEFS, so they must not
    lower its value as well.
    """
    project = prospect.project
    if (
        project["kind"] == "trap"
        or math.isnan(project["mefs"])
        or not prospect.is_valued_by_volume
    ):
        return reserves
    sizes = oil_equivalent(reserves, prospect.plan)
    is_large = sizes > project["mefs"]
    if np.ndim(sizes) == 0 or is_large.all():
        return reserves
    count = len(sizes)
    if not is_large.any():  # A few draws can miss what the table's draws found.
        every = booked(prospect, prospect.volume_draws())
        sizes = oil_equivalent(every, prospect.plan)
        is_large = sizes > project["mefs"]
        if not is_large.any():
            return reserves
        reserves = every
    rising = np.argsort(sizes, kind="stable")[-np.count_nonzero(is_large) :]
    levels = latin_column(prospect.stream("economic finds", key), count)
    again = rising[(levels * len(rising)).astype(int)]
    return {
        name: size[again] if np.ndim(size) else size for name, size in reserves.items()
    }


def find_draws(prospect: Prospect, count: int | None = None, key: str = "") -> Reserves:
    """Draw what a success finds, by reserve column."""
    reserves = booked(prospect, prospect.volume_draws(count, key), count, key)
    return successful(prospect, reserves, key)


def tornado(
    prospect: Prospect, fluid: str
) -> tuple[float, dict[str, tuple[float, float]]]:
    """Give the volume at all medians, and with each input alone at its P90 and P10."""
    levels = np.array([0.1, 0.5, 0.9])
    points = {
        name: each.quantiles(levels)
        for name, each in prospect.estimates.items()
        if name in VOLUME_INPUTS
    }
    medians = {name: values[1] for name, values in points.items()}

    def volume(**moved: float) -> float:
        return float(in_plan_units(prospect.plan, fluid, medians | moved))

    swings = {
        name: (volume(**{name: low}), volume(**{name: high}))
        for name, (low, _, high) in points.items()
    }
    widest_last = sorted(swings.items(), key=lambda item: abs(item[1][1] - item[1][0]))
    return volume(), {name: ends for name, ends in widest_last if ends[0] != ends[1]}
