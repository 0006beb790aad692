"""What an assessment assumed, and what it refuses."""

import math
from collections.abc import Iterator, Sequence

import pandas as pd

from drill_utils.assessment.economics import price_scenarios
from drill_utils.assessment.posterior import Analogues
from drill_utils.assessment.prospect import Prospect
from drill_utils.case.case import Case
from drill_utils.case.findings import Places
from drill_utils.case.plan.plan import Plan
from drill_utils.case.schema import FLUIDS, RESERVES
from drill_utils.errors import InputError
from drill_utils.words import amount, counted, listing

_MEANS_DISAGREE = 0.05


def _names(prospects: Sequence[Prospect]) -> str:
    return listing((prospect.name for prospect in prospects), 4)


def chance_notes(
    case: Case, history: pd.DataFrame, analogues: Analogues, derived: list[Prospect]
) -> Iterator[str]:
    """For the projects whose chance is derived."""
    geology = case.plan.geology
    if late := len(case.tables["history"]) - len(history):
        yield f"Left out of the history: {counted(late, 'well')} of {case.plan.year} or later."
    if history.empty:
        alone = (
            ""
            if len(case.tables["correlation"])
            else ", and the factors are taken as independent"
        )
        yield f"There is no history, so the experts' priors stand{alone}."
    else:
        if by_region := [
            p
            for p in derived
            if analogues.basis(p.project["play"]) != geology.analogues
        ]:
            yield f"With no play to match, analogues are the wells of the region for {_names(by_region)}."
        unmatched = [p for p in derived if not any(map(sum, p.evidence.values()))]
        if unmatched and geology.analogues != "none":
            yield f"No past well is an analogue, so the prior stands, for {_names(unmatched)}."
        strengths = {factor: geology.strength(factor) for factor in geology.factors}
        if outweighed := [
            p
            for p in derived
            if any(sum(e) > strengths[f] for f, e in p.evidence.items())
        ]:
            yield (
                f"History outweighs the experts for {_names(outweighed)}: there are more analogue wells than "
                "the prior's strength. Narrow geology.analogues or raise geology.prior_strength if that is not meant."
            )
    if certain := [
        (p, factor)
        for p in derived
        for factor in geology.factors
        if p.centre(factor) in (0, 1)
    ]:
        prospect, factor = certain[0]
        yield (
            f"A factor of exactly 0 or 1 is not taken as certain, for {listing({p.name: 0 for p, _ in certain}, 4)}: "
            f"it sets the peak of a prior whose mean leans toward one half, so {prospect.centre(factor):g} counts as "
            f"{prospect.prior(factor).mean:.3g} at a prior_strength of {geology.strength(factor):g}. "
            "If you mean certainty, give the project's pos directly."
        )
    if no_mefs := [p for p in derived if math.isnan(p.project["mefs"])]:
        yield f"With no MEFS, every find counts as economic for {_names(no_mefs)}."


def volume_notes(prospects: Sequence[Prospect]) -> Iterator[str]:
    twice, scaled = [], []
    for prospect, fluid in (
        (p, fluid) for p in prospects for fluid in FLUIDS if fluid in p.estimates
    ):
        if f"{fluid}_volume_factor" in prospect.estimates:
            twice.append(f"{prospect.name} ({fluid})")
        if stated := prospect.stated_means(fluid):
            given, own = (
                sum(prospect.project[name] for name in stated),
                prospect.estimates[fluid].moments()[0],
            )
            if abs(given / own - 1) > _MEANS_DISAGREE:
                scaled.append(
                    f"{prospect.name} ({' + '.join(stated)} {amount(given)} against {amount(own)})"
                )
    if twice:
        yield f"The typed P90, P50 and P10 stand in place of the rock and fluid estimates for {listing(twice, 4)}."
    if scaled:
        yield (
            "A filled reserve column stands as the mean, and the simulated range is scaled to it. It differs from the "
            f"mean of P90, P50 and P10 for {listing(scaled, 4)}. Empty that column to use the range as typed."
        )


def _holds(prospect: Prospect, fluid: str) -> bool:
    return fluid in prospect.fluids or any(
        prospect.project[name] > 0 for name in RESERVES if name.endswith(fluid)
    )


def check_values(prospects: Sequence[Prospect], plan: Plan, places: Places) -> None:
    """An override can take away what the case was loaded with."""
    priced = [
        fluid
        for fluid in FLUIDS
        if getattr(plan.economics, f"{fluid}_value") is not None
    ]
    problems = []
    if priced and not any(
        _holds(prospect, fluid) for prospect in prospects for fluid in priced
    ):
        problems = [
            f"plan, key 'economics.{fluid}_value': no project has a volume of {fluid} to value. Give {fluid}_p90 and "
            f"{fluid}_p10, a reserve column or rock and fluid estimates, or remove the key."
            for fluid in priced
        ]
    for prospect in (
        p
        for p in prospects
        if p.is_valued_by_volume and not any(_holds(p, fluid) for fluid in priced)
    ):
        fluids = [fluid for fluid in FLUIDS if _holds(prospect, fluid)]
        keys = " or ".join(
            f"economics.{fluid}_value" for fluid in fluids or priced or FLUIDS
        )
        problems.append(
            f"{places.of('projects', prospect.name, 'npv')}: it has no value. Fill in npv, add cash flows or an npv "
            f"estimate, or {'set' if fluids else 'give it a volume for'} {keys}."
        )
    if problems:
        raise InputError(problems)


def value_notes(prospects: Sequence[Prospect], plan: Plan) -> Iterator[str]:
    by_volume = [prospect for prospect in prospects if prospect.is_valued_by_volume]
    for fluid in FLUIDS:
        key, holding = (
            f"economics.{fluid}_value",
            [prospect for prospect in by_volume if _holds(prospect, fluid)],
        )
        if getattr(plan.economics, f"{fluid}_value") is None:
            if holding:
                yield f"With no {key}, the {fluid} is worth nothing for {_names(holding)}."
        elif not holding:
            yield f"{key} is not used: no project with {fluid} lacks an npv, an npv estimate and cash flows."
    if unused := [
        p
        for p in prospects
        if p.project["development_cost"] > 0 and not p.is_valued_by_volume
    ]:
        yield f"development_cost is taken to be within the NPV or the cash flows of {_names(unused)}, and is not used."
    if free := [
        prospect
        for prospect in by_volume
        if math.isnan(prospect.project["development_cost"])
    ]:
        yield f"With no development_cost, a find costs nothing to develop for {_names(free)}."
    chances, factors = price_scenarios(plan)
    if not math.isclose(mean := chances @ factors, 1, abs_tol=1e-5):
        yield f"The price factors average {mean:.4g}. Each npv and emv shown is the mean over the price scenarios."
