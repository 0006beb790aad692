"""Each project's figures: first as estimated, then as the plan changes them.

Estimating draws the chances and volumes, and is the slow part. What follows is quick:
the what-ifs, the calibration of volumes, the prices, and last the track record.
"""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from drill_utils.assessment.economics import States, Value, price_scenarios, value_of
from drill_utils.assessment.prospect import (
    UNCHANGED,
    Correction,
    Factors,
    Prospect,
    unit_range,
)
from drill_utils.assessment.reserves import oil_equivalent
from drill_utils.assessment.volumes import Volumes, corrected, log_spread, measured
from drill_utils.case.plan.plan import Plan
from drill_utils.method.record import Record, error_states, record_factors, typical_size
from drill_utils.method.sampling import summarise


class Figures(NamedTuple):
    """One project, with what was worked out for it."""

    prospect: Prospect
    gpos: dict[str, float] | None
    """The summary of its drawn GPoS, or None where its chance is typed."""
    volumes: Volumes
    value: Value


def plain_states(plan: Plan) -> States:
    """Give the states of a plan with no record: its price scenarios alone."""
    return States(*price_scenarios(plan), np.ones(1))


def estimated(prospect: Prospect) -> Figures:
    """Draw a project's chance and volumes, and value it as it is stated."""
    volumes, finds = measured(prospect)
    gpos = None
    if math.isnan(prospect.project["pos"]):
        gpos = summarise(prospect.gpos_draws())
    value = value_of(prospect, volumes, plain_states(prospect.plan), finds)
    return Figures(prospect, gpos, volumes, value)


def _fluid_means(volumes: Volumes) -> dict[str, float]:
    return {fluid: summary["mean"] for fluid, summary in volumes.fluids.items()}


def _derived(stated: Figures, figure: str) -> float:
    """Add up a figure of the volumes that have no typed mean, in oil equivalent."""
    prospect, plan = stated.prospect, stated.prospect.plan
    sizes = {}
    for fluid, summary in stated.volumes.fluids.items():
        if not prospect.stated_means(fluid):
            sizes[prospect.booked_as(fluid)] = summary[figure]
    return float(oil_equivalent(sizes, plan))


def _calibrations(
    stated: Sequence[Figures], factors: Sequence[Factors], record: Record
) -> list[Correction | None]:
    """Give the correction of each project's derived volumes, where it has any."""
    forecasts = [
        _derived(each, "mean") * what_if.volume
        for each, what_if in zip(stated, factors, strict=True)
    ]
    of_traps = [
        forecast
        for forecast, each in zip(forecasts, stated, strict=True)
        if forecast and each.prospect.is_trap
    ]
    typical = typical_size(of_traps or forecasts)
    spread = unit_range(record.scatter)
    corrections: list[Correction | None] = [None] * len(stated)
    for place, factor in enumerate(record_factors(forecasts, record, typical)):
        each = stated[place]
        if not forecasts[place]:
            continue
        own = log_spread(_derived(each, "p90"), _derived(each, "p10"))
        corrections[place] = Correction(
            float(factor),
            spread if record.scatter > own else None,
            _fluid_means(each.volumes),
            covers_all=False,
        )
    return corrections


def _reworked(stated: Figures, prospect: Prospect, states: States) -> Figures:
    volumes = corrected(prospect, stated.volumes)
    return Figures(prospect, stated.gpos, volumes, value_of(prospect, volumes, states))


def under_what_if(
    stated: Sequence[Figures],
    plan: Plan,
    drilled: Collection[str],
    spent: Collection[str],
    calibration: Record | None,
) -> list[Figures]:
    """Apply the plan's what-ifs, prices and calibration of volumes.

    No what-if moves a project that is `drilled`, nor the cost of one whose money is
    `spent`, which is any target of a drilled well.
    """
    undrilled = Factors(**plan.what_if.model_dump())
    factors = []
    for each in stated:
        if each.prospect.name in drilled:
            factors.append(UNCHANGED)
        elif each.prospect.name in spent:
            factors.append(undrilled._replace(cost=1.0))
        else:
            factors.append(undrilled)
    corrections: Sequence[Correction | None] = [None] * len(stated)
    if calibration is not None:
        corrections = _calibrations(stated, factors, calibration)

    states, figures = plain_states(plan), []
    for each, what_if, correction in zip(stated, factors, corrections, strict=True):
        before = each.prospect.plan
        prospect = replace(each.prospect, plan=plan, what_if=what_if, record=correction)
        is_same_value = (
            correction is None
            and what_if._replace(chance=1.0) == UNCHANGED
            and before.emv == plan.emv
            and list(before.prices.items()) == list(plan.prices.items())
        )
        if is_same_value:
            figures.append(each._replace(prospect=prospect))
        else:
            figures.append(_reworked(each, prospect, states))
    return figures


def forecasts_are_npvs(stated: Sequence[Figures]) -> bool:
    """Tell whether some trap has no volume, so that the NPV must stand for size."""
    return any(each.prospect.is_trap and not each.volumes.mean for each in stated)


def under_record(
    stated: Sequence[Figures], figures: Sequence[Figures], plan: Plan, record: Record
) -> tuple[list[Figures], States]:
    """Correct the traps among `figures` by a record, in place of any calibration."""
    traps = [place for place, each in enumerate(figures) if each.prospect.is_trap]
    if forecasts_are_npvs(stated):
        forecasts = [figures[place].value.npv for place in traps]
    else:
        forecasts = [
            stated[place].volumes.mean * figures[place].prospect.what_if.volume
            for place in traps
        ]
    factors = record_factors(forecasts, record)
    error_chances, errors = error_states(forecasts, record)
    states = States(*price_scenarios(plan), error_chances)
    spread = unit_range(record.scatter)

    results = []
    for each in figures:
        # An appraisal pays the same whatever the record's error.
        value = each.value._replace(
            gain=np.repeat(each.value.gain, len(error_chances)),
            gain_variance=np.repeat(each.value.gain_variance, len(error_chances)),
        )
        results.append(each._replace(value=value))
    for column, place in enumerate(traps):
        own = stated[place].volumes
        correction = Correction(
            float(factors[column]),
            spread if record.scatter > own.log_spread else None,
            _fluid_means(own),
            covers_all=True,
            errors=errors[:, column] if len(error_chances) > 1 else None,
        )
        prospect = replace(figures[place].prospect, record=correction)
        results[place] = _reworked(stated[place], prospect, states)
    return results, states
