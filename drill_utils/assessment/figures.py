"""Each project's figures: first as estimated, then as the plan changes them.

Estimating draws the chances and volumes, and is the slow part. What follows is quick:
the what-ifs, the calibration of volumes, the prices, and last the track record.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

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
from drill_utils.case.findings import fold_name
from drill_utils.case.plan.plan import Plan
from drill_utils.method.economics import emv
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


def chance_estimated(figures: Figures) -> float:
    """Give a project's chance before any what-if or result."""
    if figures.gpos is None:
        return float(figures.prospect.project["pos"])
    if figures.prospect.is_trap:
        return figures.gpos["mean"]
    return figures.gpos["mean"] * figures.volumes.economic_fraction


class Anchor(NamedTuple):
    """The size to which a record's `bias` applies, and what each size is set against."""

    typical: float
    """In the plan's unit of oil, or in money if `is_npv`. NaN if nothing has a size."""
    is_npv: bool
    """Whether the NPV stands for size, because a prospect has no volume."""
    origin: Literal["plan", "history", "list"]
    forecasts: list[float]
    """Each project's stated size. No what-if moves it."""


def _paying_traps(stated: Sequence[Figures], drilled: Collection[str]) -> list[int]:
    """List the undrilled traps that are not excluded, and whose well has an EMV above 0."""
    wells, emvs = [], defaultdict[object, float](float)
    for place, each in enumerate(stated):
        prospect, value = each.prospect, each.value
        gain = plain_states(prospect.plan).chances @ value.gain
        wells.append(fold_name(prospect.project["in_well"] or "") or place)
        emvs[wells[-1]] += emv(chance_estimated(each), gain, value.failure)
        if not prospect.pays_for_well:
            emvs[wells[-1]] += prospect.cost
    barred = {*drilled, *stated[0].prospect.plan.exclude}
    return [
        place
        for place, each in enumerate(stated)
        if each.prospect.is_trap
        and each.prospect.name not in barred
        and emvs[wells[place]] > 0
    ]


def anchor_of(
    stated: Sequence[Figures],
    drilled: Collection[str],
    of_history: float | None,
    *,
    by_volume: bool = False,
) -> Anchor:
    """Fix the typical size, so that leads which nobody will drill cannot move it.

    `of_history` is that of the past wells, where the record is theirs and its unit
    is known. With `by_volume`, no NPV stands for a size.
    """
    traps = [place for place, each in enumerate(stated) if each.prospect.is_trap]
    places = _paying_traps(stated, drilled) or traps or list(range(len(stated)))
    forecasts = [each.volumes.mean for each in stated]
    is_npv = not by_volume and not all(forecasts[place] for place in places)
    if is_npv:
        forecasts = [each.value.npv for each in stated]
    typed = stated[0].prospect.plan.record.typical
    if typed is not None:
        return Anchor(typed, is_npv, "plan", forecasts)
    if of_history is not None and not is_npv:
        return Anchor(of_history, is_npv, "history", forecasts)
    typical = typical_size([forecasts[place] for place in places])
    return Anchor(typical, is_npv, "list", forecasts)


def _calibrations(
    stated: Sequence[Figures], record: Record, anchor: Anchor
) -> list[Correction | None]:
    """Give the correction of each project's derived volumes, where it has any."""
    forecasts = [_derived(each, "mean") for each in stated]
    spread = unit_range(record.scatter)
    corrections: list[Correction | None] = [None] * len(stated)
    factors = record_factors(anchor.forecasts, record, anchor.typical)
    for place, factor in enumerate(factors):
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


def under_plan(estimates: Sequence[Figures], plan: Plan) -> list[Figures]:
    """Value the projects as stated, by this plan's prices and EMV rule."""
    figures = []
    for each in estimates:
        before, prospect = each.prospect.plan, replace(each.prospect, plan=plan)
        has_same_prices = list(before.prices.items()) == list(plan.prices.items())
        if has_same_prices and before.emv == plan.emv:
            figures.append(each._replace(prospect=prospect))
        else:
            figures.append(_reworked(each, prospect, plain_states(plan)))
    return figures


def under_what_if(
    stated: Sequence[Figures],
    drilled: Collection[str],
    spent: Collection[str],
    calibration: tuple[Record, Anchor] | None,
) -> list[Figures]:
    """Apply the plan's what-ifs and calibration of volumes.

    No what-if moves a project that is `drilled`, nor the cost of one whose money is
    `spent`, which is any target of a drilled well.
    """
    plan = stated[0].prospect.plan
    corrections: Sequence[Correction | None] = [None] * len(stated)
    if calibration is not None:
        corrections = _calibrations(stated, *calibration)

    undrilled = Factors(**plan.what_if.model_dump())
    states, figures = plain_states(plan), []
    for each, correction in zip(stated, corrections, strict=True):
        what_if = undrilled
        if each.prospect.name in drilled:
            what_if = UNCHANGED
        elif each.prospect.name in spent:
            what_if = undrilled._replace(cost=1.0)
        prospect = replace(each.prospect, what_if=what_if, record=correction)
        if correction is None and what_if._replace(chance=1.0) == UNCHANGED:
            figures.append(each._replace(prospect=prospect))
        else:
            figures.append(_reworked(each, prospect, states))
    return figures


def under_record(
    stated: Sequence[Figures],
    figures: Sequence[Figures],
    record: Record,
    anchor: Anchor,
) -> tuple[list[Figures], States]:
    """Correct the traps among `figures` by a record, in place of any calibration."""
    plan = stated[0].prospect.plan
    traps = [place for place, each in enumerate(figures) if each.prospect.is_trap]
    forecasts = [anchor.forecasts[place] for place in traps]
    factors = record_factors(forecasts, record, anchor.typical)
    error_chances, errors = error_states(forecasts, record, anchor.typical)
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
