"""What the figures rest on, said for the case at hand."""

import pandas as pd

from drill_utils.assessment.assess import Assessment
from drill_utils.case.plan.plan import Plan, settings_of
from drill_utils.case.schema import FLUIDS, RESERVES
from drill_utils.views.questions.what_if import changes_assumed
from drill_utils.words import counted, in_full, in_prose, with_unit

_ALWAYS_LISTED = ("currency", "emv", "risk", "seed", "samples", "appetite.weight")


def _some(assessment: Assessment, count: int) -> str:
    """Write "all 12 prospects" or "3 of the 12 prospects"."""
    total, noun = len(assessment.table), assessment.case.terms.project
    if total == 1:
        return f"the {noun}"
    if count == total:
        return f"all {counted(total, noun)}"
    return f"{count:,} of the {counted(total, noun)}"


def _money(assessment: Assessment) -> str:
    case = assessment.case
    if case.plan.emv == "by-stage":
        return (
            f"A {case.terms.kind('trap')} pays its cost whether or not it succeeds. "
            "A failed appraisal loses its NPV."
        )
    return (
        "A success earns its NPV, taken as net of the well. A failure loses its cost."
    )


def _sources(assessment: Assessment) -> str:
    derived = []
    for column, name in (("pos", "chance of success"), ("npv", "NPV")):
        count = int((assessment.table[f"{column}_source"] == "derived").sum())
        if count:
            derived.append(f"the {name} for {_some(assessment, count)}")
    if not derived:
        return ""
    return (
        f"We worked out {in_prose(derived)} from the estimates given. Any others come "
        "straight from the list."
    )


def _has_range(assessment: Assessment) -> pd.Series:
    return (assessment.table[[f"{fluid}_sd" for fluid in FLUIDS]] > 0).any(axis=1)


def _volumes(assessment: Assessment) -> str:
    with_volume = assessment.table[list(RESERVES)].any(axis=1).sum()
    with_range = int(_has_range(assessment).sum())
    if not with_volume:
        return ""
    if not with_range:
        if assessment.case.plan.record.is_on:
            return ""
        return "A success finds exactly its listed volume. Real finds vary widely."
    if with_range == with_volume:
        return ""
    return (
        f"The size of a find is uncertain for {_some(assessment, with_range)}. The "
        "others find exactly their listed volumes."
    )


def _value_by_volume(assessment: Assessment) -> str:
    plan = assessment.case.plan
    count = sum(each.is_valued_by_volume for each in assessment.prospects.values())
    if not count:
        return ""
    rates = []
    for fluid in FLUIDS:
        rate = getattr(plan.economics, f"{fluid}_value")
        if rate:
            worth = with_unit(in_full(rate), plan.currency)
            rates.append(f"{worth} per {plan.units.of(fluid)} of {fluid}")
    return (
        f"For {_some(assessment, count)}, each find is valued by its volume, at "
        f"{in_prose(rates) if rates else 'nothing'}. A find that would not pay for its "
        "development loses as much as a dry well."
    )


def _stated_values(assessment: Assessment) -> str:
    prospects = list(assessment.prospects.values())
    stated = [each for each in prospects if not each.is_valued_by_volume]
    following = sum(
        each.npv_follows_size and (has_range or each.is_under_record)
        for each, has_range in zip(prospects, _has_range(assessment), strict=True)
        if not each.is_valued_by_volume
    )
    if following:
        return (
            f"For {_some(assessment, following)}, a discovery's worth follows its "
            "size; the cost of the well does not."
        )
    if not stated or not _has_range(assessment).any():
        return ""
    subject = "A success" if len(stated) == len(prospects) else "Any other success"
    return f"{subject} is worth its NPV, whatever the size of the find."


def _development(assessment: Assessment) -> str:
    prospects = assessment.prospects.values()
    count = sum(
        bool(each.development_cost) and not each.is_valued_by_volume
        for each in prospects
    )
    if not count:
        return ""
    return (
        f"For {_some(assessment, count)}, the NPV is taken as net of a development "
        "cost that moves with neither price nor size."
    )


def _changes(assessment: Assessment) -> str:
    changes = changes_assumed(assessment.case)
    if not changes:
        return ""
    return f"The figures include these changes to the input: {'; '.join(changes)}."


def _prices(assessment: Assessment) -> str:
    prices = assessment.case.plan.prices
    if not prices:
        return "Prices are taken as certain, so the real downside may be worse."
    scenarios = [
        f"{name} (× {price.factor:g}, with a {100 * price.chance:.4g}% chance)"
        for name, price in prices.items()
    ]
    return (
        "In each trial, one price scenario applies to all wells. The scenarios are "
        f"{in_prose(scenarios, len(scenarios))}."
    )


def _plays(assessment: Assessment) -> str:
    plays, sentences = assessment.plays.dependent.values(), []
    stated = [
        f"{play.name} ({100 * play.chance:.4g}%)"
        for play in plays
        if play.chance is not None
    ]
    if stated:
        sentences.append(
            "If one of these plays does not work, all its wells fail. The chances that "
            f"they work are: {in_prose(stated)}."
        )
    if any(play.chance is None and len(play.members) > 1 for play in plays):
        sentences.append(
            f"Wells in {'any other' if stated else 'the same'} play tend to succeed or "
            f"fail together (correlation {assessment.case.plan.play_correlation:g})."
        )
    if not sentences:
        return "Wells succeed or fail independently."
    return " ".join([*sentences, "Otherwise wells succeed or fail independently."])


def _several_targets(assessment: Assessment) -> str:
    wells = assessment.table["in_well"]
    count = wells[(wells != "") & wells.duplicated()].nunique()
    if not count:
        return ""
    return (
        f"The list has {counted(count, 'well')} with several targets. Such a well is "
        "chosen whole and paid for once, and counts as one discovery if any target "
        "succeeds. Its cost is shown on its first target."
    )


def _years(assessment: Assessment) -> str:
    plan = assessment.case.plan
    if not plan.calendar:
        return ""
    return (
        f"A well drilled after {plan.year} has its value discounted at "
        f"{100 * (plan.economics.discount_rate or 0):.4g}% a year. Costs and budgets "
        "are not discounted. Each year's budget holds even if every conditional well "
        "goes ahead."
    )


def _results(assessment: Assessment) -> str:
    count = len(assessment.case.tables["drilled"])
    if not count:
        return ""
    results = counted(count, "result")
    if assessment.case.plan.calendar:
        return (
            f"The chances allow for the {results} so far. Wells from earlier years use "
            "no budget and add no value."
        )
    return f"The figures are for the whole year, and include the {results} so far."


def assumptions(assessment: Assessment) -> list[str]:
    """List what the figures assume, leaving out what does not apply to this case."""
    topics = (
        *(_changes, _sources, _money, _volumes, _value_by_volume, _stated_values),
        *(_development, _prices, _plays, _several_targets, _years, _results),
    )
    lines = (topic(assessment) for topic in topics)
    return [line for line in lines if line]


def plan_rows(plan: Plan) -> pd.DataFrame:
    """Tabulate the settings that differ from their defaults, and the main ones."""
    defaults, rows = settings_of(Plan()), []
    for key, value in settings_of(plan).items():
        is_default = value == defaults.get(key, False) and (
            key in defaults or key.endswith(".each_year")
        )
        if key == "provenance" or (is_default and key not in _ALWAYS_LISTED):
            continue
        rows.append((key, "; ".join(value) if isinstance(value, list) else value))
    return pd.DataFrame(rows, columns=["key", "value"])
