"""What an assessment assumed, and what it refuses."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import pandas as pd

from drill_utils.assessment.economics import price_scenarios
from drill_utils.assessment.figures import Anchor, Figures
from drill_utils.assessment.posterior import Analogues
from drill_utils.assessment.prospect import Prospect
from drill_utils.assessment.record.volume_record import (
    VolumeRecord,
    record_in_plan,
    record_source,
)
from drill_utils.case.case import Case
from drill_utils.case.findings import Places
from drill_utils.case.plan.plan import Plan
from drill_utils.case.schema import FLUIDS, QUANTILES, RESERVES
from drill_utils.errors import InputError
from drill_utils.method.record import Record
from drill_utils.words import (
    amount,
    counted,
    in_prose,
    listing,
    percentage,
    roughly,
    with_unit,
)

_MEANS_DISAGREE = 0.05
_MOST_NAMED = 4
PRICE_CAVEAT = (
    "Real values swing more, as development costs do not move with the price."
)
"""What stands beside a price figure, unless every project has a development cost."""
_TYPICAL_OF = {
    "plan": "as record.typical has it",
    "history": "that of the past wells",
    "list": "that of the undrilled prospects that pay",
}
_SHAPE_NPV = ("cost", "development_cost", *RESERVES)
_SHAPE_NPV += tuple(f"{fluid}_{level}" for fluid in FLUIDS for level in QUANTILES)


class Note(NamedTuple):
    """Something that the assessment assumed. A warning could change the advice."""

    text: str
    is_warning: bool = False


def _warning(text: str) -> Note:
    return Note(text, is_warning=True)


def _names(prospects: Iterable[Prospect]) -> str:
    return in_prose((prospect.name for prospect in prospects), _MOST_NAMED)


def calibration_notes(plan: Plan, shift: float | None) -> Iterator[Note]:
    """Say what `geology.calibrate` did to the chances."""
    if not plan.geology.calibrate:
        return
    if shift is None:
        yield _warning(
            "The chances are not calibrated, although geology.calibrate is on. That "
            "needs past wells with predicted_pos, some successful and some dry."
        )
        return
    text = f"Calibration shifts each derived GPoS by {shift:+.2f} in log-odds."
    if plan.geology.analogues != "none":
        text += " The history is thus used twice: for each factor, and overall."
    yield Note(text)


def _analogue_notes(
    plan: Plan, analogues: Analogues, derived: list[Prospect]
) -> Iterator[str]:
    geology = plan.geology
    by_region, unmatched, outweighed = [], [], []
    for prospect in derived:
        if analogues.basis(prospect.project["play"]) != geology.analogues:
            by_region.append(prospect)
        wells = {factor: sum(each) for factor, each in prospect.evidence.items()}
        if not any(wells.values()):
            unmatched.append(prospect)
        if any(count > geology.strength(factor) for factor, count in wells.items()):
            outweighed.append(prospect)
    if by_region:
        yield (
            f"There is no play to match for {_names(by_region)}, so the analogues are "
            "the wells of the region."
        )
    if unmatched and geology.analogues != "none":
        yield (
            f"No past well is an analogue for {_names(unmatched)}, so the experts' "
            "prior stands."
        )
    if outweighed:
        yield (
            f"History outweighs the experts for {_names(outweighed)}: there are more "
            "analogue wells than the prior's strength. If you do not mean that, narrow "
            "geology.analogues or raise geology.prior_strength."
        )


def chance_notes(
    case: Case, history: pd.DataFrame, analogues: Analogues, derived: list[Prospect]
) -> Iterator[str]:
    """Say what was assumed for the projects whose chance is derived."""
    plan, geology = case.plan, case.plan.geology
    late = len(case.tables["history"]) - len(history)
    if late:
        wells = counted(late, "well")
        yield f"Left out of the history: {wells} of {plan.year} or later."
    if not history.empty:
        yield from _analogue_notes(plan, analogues, derived)
    elif len(case.tables["correlation"]):
        yield "There is no history, so the experts' priors stand."
    else:
        yield (
            "There is no history, so the experts' priors stand, and the factors are "
            "taken as independent."
        )
    certain = [
        (prospect, factor)
        for prospect in derived
        for factor in geology.factors
        if prospect.centre(factor) in (0, 1)
    ]
    if certain:
        prospect, factor = certain[0]
        names = in_prose(dict.fromkeys(each.name for each, _ in certain), _MOST_NAMED)
        yield (
            f"A factor of exactly 0 or 1 is not taken as certain, for {names}. It sets "
            "the peak of a prior whose mean leans toward one half, so "
            f"{prospect.centre(factor):g} counts as {prospect.prior(factor).mean:.3g} "
            f"at a prior_strength of {geology.strength(factor):g}. If you mean "
            "certainty, give the project's pos directly."
        )
    no_mefs = [each for each in derived if math.isnan(each.project["mefs"])]
    if no_mefs:
        yield f"With no MEFS, every find counts as economic for {_names(no_mefs)}."


def volume_notes(prospects: Sequence[Prospect]) -> Iterator[Note]:
    """Say which figure stands where a volume is given twice."""
    twice, scaled = [], []
    for prospect in prospects:
        for fluid in FLUIDS:
            if fluid not in prospect.estimates:
                continue
            if f"{fluid}_volume_factor" in prospect.estimates:
                twice.append(f"{prospect.name} ({fluid})")
            stated = prospect.stated_means(fluid)
            if not stated:
                continue
            given = sum(prospect.project[name] for name in stated)
            own = prospect.estimates[fluid].moments()[0]
            if abs(given / own - 1) > _MEANS_DISAGREE:
                scaled.append(
                    f"{prospect.name} ({' + '.join(stated)} {amount(given)} against "
                    f"{amount(own)})"
                )
    if twice:
        yield Note(
            "The typed P90, P50 and P10 are used in place of the rock and fluid "
            f"estimates for {in_prose(twice, _MOST_NAMED)}."
        )
    if scaled:
        yield Note(
            "A filled reserve column stands as the mean, and the simulated range is "
            "scaled to it. It differs from the mean of P90, P50 and P10 for "
            f"{in_prose(scaled, _MOST_NAMED)}. Empty that column to use the range as "
            "typed."
        )


def _figures_of(record: Record) -> str:
    return (
        f"bias {record.bias:.2f}, slope {record.slope:.2f}, "
        f"scatter {record.scatter:.2f}"
    )


def _calibrated_volume_notes(
    stated: Sequence[Figures], plan: Plan, history: VolumeRecord
) -> Iterator[Note]:
    if history.wells.empty:
        yield _warning(
            "Volumes are not calibrated, although geology.calibrate_volumes is on. "
            "That needs past discoveries with predicted_volume and found_volume."
        )
        return
    if not any(each.volumes.fluids for each in stated):
        yield _warning(
            "No volume here is derived, so geology.calibrate_volumes corrects nothing. "
            'To correct typed reserves and NPVs, set record.use = "history".'
        )
        return
    text = (
        "Derived volumes and their ranges are calibrated on "
        f"{counted(len(history.wells), 'past discovery')} ({_figures_of(history.fit)})."
    )
    if plan.record.is_on:
        text += " That applies to appraisals only, since [record] corrects the rest."
    else:
        text += " Typed reserves, NPVs and cash flows keep their means."
    yield Note(text)


def typical_in_words(anchor: Anchor, plan: Plan) -> str:
    """State the size to which a record's bias applies, in a sentence."""
    if math.isnan(anchor.typical):
        return ""
    size = with_unit(roughly(anchor.typical), plan.units.of("oil"))
    if anchor.is_npv:
        size = f"an NPV of {with_unit(roughly(anchor.typical), plan.currency)}"
    return f"The typical size is {size}, {_TYPICAL_OF[anchor.origin]}."


def record_notes(
    stated: Sequence[Figures], plan: Plan, history: VolumeRecord, anchor: Anchor | None
) -> Iterator[Note]:
    """Say what a track record corrects, or that the history calls for one."""
    if history.unusable:
        yield Note(
            "Left out of the track record, for a volume of zero: "
            f"{listing(history.unusable, _MOST_NAMED)}."
        )
    if plan.geology.calibrate_volumes:
        yield from _calibrated_volume_notes(stated, plan, history)
    record = record_in_plan(plan, history)
    if record is None:
        if history.is_clearly_biased and not plan.geology.calibrate_volumes:
            low, middle, high = history.ratios
            yield Note(
                f"The {len(history.wells):,} past discoveries found a median "
                f"{middle:.2f} of their forecast volume (P90 {low:.2f}, P10 "
                f'{high:.2f}). That is a clear bias. Set record.use = "history" to '
                "plan under that track record, or geology.calibrate_volumes = true to "
                "correct derived volumes alone."
            )
        return
    if not any(each.prospect.is_trap for each in stated):
        yield _warning(
            "The track record changes nothing, because every project is an appraisal."
        )
        return
    text = (
        "The volumes and values of exploration wells are corrected by "
        f"{record_source(plan, history)}: {_figures_of(record)}. Chances and "
        "appraisals are left as stated."
    )
    if anchor is not None and record.slope != 1:
        if anchor.is_npv:
            text += " Some have no volume, so the size of each is judged by its NPV."
        text = f"{text} {typical_in_words(anchor, plan)}".strip()
    if plan.record.use == "history" and record.weight < 0.9:
        text += (
            f" So short a history earns only {percentage(record.weight)} of the full "
            "correction."
        )
    yield Note(text)


def _holds(prospect: Prospect, fluid: str) -> bool:
    return fluid in prospect.fluids or any(
        prospect.project[name] > 0 for name in RESERVES if name.endswith(fluid)
    )


def check_values(prospects: Sequence[Prospect], plan: Plan, places: Places) -> None:
    """Refuse a project with no value, which an override can leave after loading."""
    priced = [
        fluid
        for fluid in FLUIDS
        if getattr(plan.economics, f"{fluid}_value") is not None
    ]
    problems = []
    if not any(_holds(prospect, fluid) for prospect in prospects for fluid in priced):
        problems = [
            f"plan, key 'economics.{fluid}_value': no project has a volume of {fluid} "
            f"to value. Give {fluid}_p90 and {fluid}_p10, a reserve column or rock and "
            "fluid estimates, or remove the key."
            for fluid in priced
        ]
    for prospect in prospects:
        if not prospect.is_valued_by_volume:
            continue
        fluids = [fluid for fluid in FLUIDS if _holds(prospect, fluid)]
        if set(fluids) & set(priced):
            continue
        keys = " or ".join(
            f"economics.{fluid}_value" for fluid in fluids or priced or FLUIDS
        )
        remedy = f"set {keys}" if fluids else f"give it a volume for {keys}"
        problems.append(
            f"{places.of('projects', prospect.name, 'npv')}: it has no value. Fill in "
            f"npv, add cash flows or an npv estimate, or {remedy}."
        )
    if problems:
        raise InputError(problems)


def _unit_value_notes(prospects: Sequence[Prospect], plan: Plan) -> Iterator[Note]:
    """Say what was left out in valuing finds by their volume."""
    by_volume = [each for each in prospects if each.is_valued_by_volume]
    for fluid in FLUIDS:
        key = f"economics.{fluid}_value"
        holding = [each for each in by_volume if _holds(each, fluid)]
        is_priced = getattr(plan.economics, f"{fluid}_value") is not None
        if holding and not is_priced:
            yield _warning(
                f"With no {key}, the {fluid} is worth nothing for {_names(holding)}."
            )
        elif is_priced and not holding:
            text = (
                f"{key} is not used, because every project with {fluid} already has an "
                "NPV, an estimate of it or cash flows."
            )
            yield Note(text, is_warning=not by_volume)
    free = [each for each in by_volume if math.isnan(each.project["development_cost"])]
    if free:
        yield Note(
            "With no development_cost, a find costs nothing to develop for "
            f"{_names(free)}."
        )


def _mefs_notes(figures: Sequence[Figures]) -> Iterator[Note]:
    """Warn where a minimum field size moves neither the chance nor the value.

    A trap whose chance and value are both derived follows Min et al. (2026), who show
    its EPoS but plan on its GPoS, so that is no surprise.
    """
    unused = []
    for prospect, gpos, volumes, _ in figures:
        if prospect.is_valued_by_volume or volumes.economic_fraction == 1:
            continue
        has_typed_npv = not math.isnan(prospect.project["npv"])
        if gpos is None or (prospect.is_trap and has_typed_npv):
            below = percentage(1 - volumes.economic_fraction)
            if volumes.mean:
                unused.append(f"{prospect.name} ({below} of finds are smaller)")
            else:
                unused.append(f"{prospect.name} (no volume is given)")
    if unused:
        yield _warning(
            "The minimum economic field size (mefs) has no effect on the EMV of "
            f"{in_prose(unused, _MOST_NAMED)}, because a stated NPV is paid on every "
            "success. To make it count, give the chance of a commercial find as pos, "
            "and empty mefs. Or leave the NPV empty and set economics.oil_value or "
            "gas_value, so that each find is valued by its volume."
        )


def _edit_notes(prospects: Sequence[Prospect], case: Case) -> Iterator[Note]:
    """Warn where an edit changes what a stated NPV was worked out from."""
    stale = []
    for each in prospects if case.edited else ():
        edited = {edit.column for edit in case.edited if edit.project == each.name}
        is_before_well = case.plan.emv == "by-stage" and each.is_trap
        if is_before_well or not math.isnan(each.cash_value):
            edited.discard("cost")
        is_kept = "npv" not in edited and not each.is_valued_by_volume
        if is_kept and edited.intersection(_SHAPE_NPV):
            stale.append(each)
    if stale:
        yield _warning(
            f"A cost or a volume of {_names(stale)} is edited, but the typed NPV was "
            "left as it was. If a success would now be worth more or less, edit the "
            "NPV too."
        )


def value_notes(figures: Sequence[Figures], case: Case) -> Iterator[Note]:
    """Say what was assumed in valuing the projects."""
    plan = case.plan
    yield from _unit_value_notes([each.prospect for each in figures], plan)
    chances, factors = price_scenarios(plan)
    mean = chances @ factors
    if not math.isclose(mean, 1, abs_tol=1e-5):
        yield Note(
            f"The price factors average {mean:.4g}. Each NPV and EMV shown is the mean "
            "over the price scenarios."
        )
    yield from _mefs_notes(figures)
    losers = [
        each.prospect
        for each in figures
        if not each.prospect.is_trap and each.value.npv < 0
    ]
    if losers and plan.emv == "by-stage":
        yield _warning(
            f"The NPV is negative for {_names(losers)}. Under the by-stage rule a "
            "failed appraisal loses its NPV, which here would be a gain, so it is "
            "taken to lose its cost instead."
        )
    prospects = [each.prospect for each in figures]
    has_stated = not all(each.is_valued_by_volume for each in prospects)
    is_fixed = plan.economics.npv_follows_volume is False
    if has_stated and is_fixed and plan.what_if.volume != 1:
        yield _warning(
            "what_if.volume does not change the stated NPVs, because "
            "economics.npv_follows_volume is false."
        )
    has_leverage = all(each.development_cost for each in prospects)
    if (plan.prices or plan.what_if.price != 1) and not has_leverage:
        yield Note(
            f"{PRICE_CAVEAT} Give each project a development_cost to model that."
        )
    yield from _edit_notes(prospects, case)
