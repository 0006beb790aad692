"""What a success finds, by reserve column."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from drill_utils.assessment.elicitation import Estimate
from drill_utils.assessment.prospect import Prospect, in_plan_units
from drill_utils.assessment.sampling import latin_column
from drill_utils.case.plan.plan import Plan
from drill_utils.case.schema import FLUIDS, RESERVES, VOLUME_INPUTS
from drill_utils.errors import InputError
from drill_utils.method.elicitation import Triangle
from drill_utils.method.reserves import three_volumes

Reserves = dict[str, Any]
"""By reserve column: draws, or one number. A column that holds nothing is left out."""
LEVELS = ("p90", "p50", "p10")


def typed_volumes(project: Mapping[str, Any]) -> dict[str, Estimate]:
    """The row's own P90, P50 and P10, by fluid. A lone P50 is one certain number."""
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
                f"projects, '{project['name']}', columns {fluid}_p90, {fluid}_p50 and {fluid}_p10: "
                "give at least two, above 0 and in rising order. P90 is the low case."
            )
        volumes[fluid] = Estimate(
            Triangle(*(three_volumes(*typed) if len(given) > 1 else given * 3)),
            "lognormal",
        )
    return volumes


def booked(prospect: Prospect, volumes: Mapping[str, np.ndarray]) -> Reserves:
    project = prospect.project
    reserves: Reserves = {name: project[name] for name in RESERVES if project[name] > 0}
    for fluid, draws in volumes.items():
        if stated := prospect.stated_means(fluid):
            if prospect.estimates[fluid].varies:
                total = sum(project[name] for name in stated)
                reserves |= {
                    name: draws * (project[name] / total)
                    for name in stated
                    if project[name]
                }
        elif math.isnan(project[prospect.booked_as(fluid)]):
            reserves[prospect.booked_as(fluid)] = draws
    return reserves


def by_fluid(reserves: Reserves) -> tuple[Any, Any]:
    oil, gas = (
        sum(reserves.get(name, 0.0) for name in RESERVES if name.endswith(fluid))
        for fluid in FLUIDS
    )
    return oil, gas


def oil_equivalent(reserves: Reserves, plan: Plan) -> Any:
    return plan.units.oil_equivalent(*by_fluid(reserves), plan.economics.gas_per_tonne)


def successful(prospect: Prospect, reserves: Reserves, key: str = "") -> Reserves:
    """Those of the draws that count as a success, drawn again to the same number.

    An appraisal's chance already leaves out the finds under its MEFS, so they must not lower its value as well.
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
        if not (is_large := sizes > project["mefs"]).any():
            return reserves
        reserves = every
    rising = np.argsort(sizes, kind="stable")[-np.count_nonzero(is_large) :]
    again = rising[
        (
            latin_column(prospect.stream("economic finds", key), count) * len(rising)
        ).astype(int)
    ]
    return {
        name: size[again] if np.ndim(size) else size for name, size in reserves.items()
    }


def find_draws(prospect: Prospect, count: int | None = None, key: str = "") -> Reserves:
    return successful(
        prospect, booked(prospect, prospect.volume_draws(count, key)), key
    )


def tornado(
    prospect: Prospect, fluid: str
) -> tuple[float, dict[str, tuple[float, float]]]:
    """The volume at every median, and with each input that matters alone at its P90 and its P10."""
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
