"""What the figures rest on, said for the case at hand."""

import pandas as pd

from drill_utils.assessment.assess import Assessment
from drill_utils.case.plan.plan import Plan, settings_of
from drill_utils.case.schema import FLUIDS, RESERVES
from drill_utils.words import counted, in_full, listing


def _money(plan: Plan) -> str:
    if plan.emv == "by-stage":
        rule = "A trap pays its cost whether or not it succeeds; a failed appraisal loses its NPV."
    else:
        rule = "A success gains the project's NPV, which is taken to be net of its cost; a failure loses its cost."
    return f"Money is in {plan.currency}. {rule}"


def _sources(table: pd.DataFrame) -> str:
    chances, values = (
        int((table[f"{column}_source"] == "derived").sum()) for column in ("pos", "npv")
    )
    if not chances and not values:
        return f"The chances and NPVs of all {counted(len(table), 'candidate')} are used as given."
    derived = " and ".join(
        counted(count, noun)
        for count, noun in ((chances, "chance"), (values, "NPV"))
        if count
    )
    return f"Derived for the {counted(len(table), 'candidate')}: {derived}. Any other chance or NPV is used as given."


def _volumes(assessment: Assessment) -> str | None:
    table = assessment.table
    has_volume = table[list(RESERVES)].any(axis=1)
    if not has_volume.any():
        return None
    uncertain = int((table[[f"{fluid}_sd" for fluid in FLUIDS]] > 0).any(axis=1).sum())
    if not uncertain:
        return "A success finds exactly its listed volume, so the real range of reserves is wider."
    rest = (
        "; any other finds exactly its listed volume"
        if uncertain < has_volume.sum()
        else ""
    )
    corrected = (
        " The ranges are corrected by past finds."
        if assessment.case.plan.geology.calibrate_volumes
        else ""
    )
    return f"The size of a find is uncertain for {counted(uncertain, 'candidate')}{rest}.{corrected}"


def _values(assessment: Assessment) -> str:
    economics, units = assessment.case.plan.economics, assessment.case.plan.units
    count = sum(
        prospect.is_valued_by_volume for prospect in assessment.prospects.values()
    )
    if not count:
        return "A success is worth its NPV, whatever the size of the find."
    worth = {fluid: getattr(economics, f"{fluid}_value") for fluid in FLUIDS}
    rates = " and ".join(
        f"{in_full(rate)} per {units.of(fluid)} of {fluid}"
        for fluid, rate in worth.items()
        if rate
    )
    rest = " For the others it does not." if count < len(assessment.table) else ""
    return (
        f"For {counted(count, 'candidate')}, value follows the size of the find, at {rates or 'nothing'}; a find that "
        f"would not pay for its development loses what a dry well does.{rest}"
    )


def _prices(plan: Plan) -> str:
    if not plan.prices:
        return "Prices are taken as certain. A fall would hit all projects at once, so the real bad year may be worse."
    scenarios = [
        f"{name} (× {price.factor:g}, {100 * price.chance:.4g}%)"
        for name, price in plan.prices.items()
    ]
    return f"One price scenario holds for all projects at once: {listing(scenarios)}."


def _plays(assessment: Assessment) -> str:
    plays, words = assessment.plays.dependent.values(), []
    if stated := [
        f"{play.name} ({100 * play.chance:.4g}%)"
        for play in plays
        if play.chance is not None
    ]:
        words.append(
            f"These plays work or fail for all their projects at once: {listing(stated)}."
        )
    if any(play.chance is None and len(play.members) > 1 for play in plays):
        words.append(
            f"Projects that share {'another' if stated else 'a'} play tend to succeed together "
            f"(correlation {assessment.case.plan.play_correlation:g})."
        )
    if not words:
        return "Projects succeed or fail independently. If they share geology, the real range is wider."
    return " ".join([*words, "Otherwise projects succeed or fail independently."])


def assumptions(assessment: Assessment) -> list[str]:
    plan, table = assessment.case.plan, assessment.table
    lines = [
        _money(plan),
        _sources(table),
        _volumes(assessment),
        _values(assessment),
        _prices(plan),
        _plays(assessment),
    ]
    if drilled := len(assessment.case.tables["drilled"]):
        lines.append(
            f"The figures are for the whole year, with the {counted(drilled, 'result')} so far counted in."
        )
    return [line for line in lines if line]


def plan_rows(plan: Plan) -> pd.DataFrame:
    settings = settings_of(plan)
    rows = [
        (key, "; ".join(value) if isinstance(value, list) else value)
        for key, value in settings.items()
    ]
    return pd.DataFrame(
        [row for row in rows if row[1] != "" and row[0] != "provenance"],
        columns=["key", "value"],
    )
