"""The case for a plan of several years: licences, conditions and the gain from it."""

import numpy as np
import pandas as pd

from drill_utils.case.groups import parts_of
from drill_utils.decision.decision import Decision
from drill_utils.decision.schedule.alternatives import expiring_unused
from drill_utils.decision.schedule.schedule import Schedule
from drill_utils.portfolio.model import Model
from drill_utils.views.moves import moves_in_words
from drill_utils.views.page import View, bullets, drawn_once, small_print, table
from drill_utils.words import (
    amount,
    change_in_words,
    counted,
    in_prose,
    listing,
    roughly,
    rounding_for,
    with_unit,
)

_MOST_NAMED = 4


def _change(change: float, up: str = "higher", down: str = "lower") -> str:
    return change_in_words(float(f"{change:.2g}"), up, down)


def _expiring_names(model: Model, chosen: np.ndarray) -> list[str]:
    names = model.options.timetable.names
    return [names[project] for project in expiring_unused(model, chosen)]


@drawn_once
def licences_let_go(decision: Decision) -> View:
    """Name the licences that expire undrilled, and say what keeping each would cost.

    Parameters
    ----------
    decision : Decision
        The programme.

    Returns
    -------
    View
        Empty where no licence expires within the plan's `[years]`.
    """
    model = decision.front.model
    timetable = model.options.timetable
    ends = [
        year for row, year in timetable.latest.items() if row in timetable.bundle_of
    ]
    if not timetable.calendar or min(ends, default=np.inf) > timetable.calendar[-1]:
        return View()
    rows = Schedule.of(decision).licences
    if rows.empty:
        return View(
            "No licence is let go: each one that expires has a well in the plan."
        )

    effects = [
        row.obstacle
        or moves_in_words(model, parts_of(row.leaves), parts_of(row.joins), _MOST_NAMED)
        or "nothing"
        for row in rows.itertuples()
    ]
    rows = rows.assign(latest=rows["latest"].astype(str), effect=effects)
    headers = {
        "project": "Licence let go",
        "latest": "Expires",
        "score_change": "Score, if kept",
        "emv_change": "EMV",
        "cvar_change": "Downside",
        "effect": "What else changes",
    }
    formats = {
        "score_change": _change,
        "emv_change": _change,
        "cvar_change": lambda change: _change(change, "better", "worse"),
    }
    notes = (
        f"Money is in {model.plan.currency}. Each row compares this programme with the "
        "best one that drills that well in time, without waiting for an opener."
    )
    if not rows["proved"].all():
        notes += " Some are the best found, not proved, so keeping may cost less."
    return View(
        f"The plan lets {counted(len(rows), 'licence')} expire without a well.",
        table(rows, headers, formats=formats),
        small_print(notes),
    )


def _gain(schedule: Schedule) -> str:
    """Say in one sentence how the programme compares with one year at a time."""
    rival, money = schedule.year_by_year, schedule.model.plan.currency
    if rival is None:
        return "Choosing one year at a time found no programme within the constraints."
    if np.array_equal(rival, schedule.chosen):
        return "Choosing one year at a time would give the same programme."
    figures = schedule.front.figures(np.array([schedule.chosen, rival]))
    gain = figures.iloc[0] - figures.iloc[1]
    emv = change_in_words(gain["emv"], "higher", "lower", unit=money)
    downside = change_in_words(gain["cvar"], error=figures["cvar_error"].max())
    words = (
        f"Compared with choosing one year at a time, the EMV is {emv} and the downside "
        f"is {downside}"
    )
    if gain["emv"] * gain["cvar"] < 0:
        words += f", so the score is {_change(gain['score'])}"
    return f"{words}."


@drawn_once
def gain_from_planning(decision: Decision) -> View:
    """Compare the programme with choosing the best wells of one year at a time.

    Parameters
    ----------
    decision : Decision
        The programme.

    Returns
    -------
    View
        Empty unless the plan has at least two `[years]`.
    """
    model = decision.front.model
    if len(model.plan.calendar) < 2:
        return View()
    schedule = Schedule.of(decision)
    rival = schedule.year_by_year
    if rival is None or np.array_equal(rival, schedule.chosen):
        return View(_gain(schedule))

    both, this_year = np.array([schedule.chosen, rival]), model.plan.calendar[0]
    is_now = model.options.year == this_year
    projects = model.projects["project"].to_numpy()
    rows = decision.front.figures(both).assign(
        way=["This programme", "One year at a time"],
        now=[in_prose(projects[each & is_now], 12) for each in both],
        let_go=[in_prose(_expiring_names(model, each), 6) for each in both],
    )
    headers = {"way": "", "score": "Score", "emv": "EMV", "cvar": "Downside"}
    headers |= {"now": f"Wells in {this_year}"}
    if (rows["let_go"] != "none").any():
        headers["let_go"] = "Licences let go"
    rounded = rounding_for(*rows[["emv", "cvar_error"]].iloc[0])
    formats = dict.fromkeys(("score", "emv", "cvar"), rounded)
    return View(
        _gain(schedule),
        table(rows, headers, formats=formats),
        small_print(
            f"Money is in {model.plan.currency}. One year at a time takes the best "
            "score in each year with no thought of later ones, but it keeps the same "
            "constraints and can use the same conditions. Planning again each year "
            "with the results would add to both."
        ),
    )


def _play_lines(model: Model, dependent: list[str]) -> list[str]:
    names, openers = model.options.timetable.names, model.options.openers
    lines = [
        f"A well in {play} may wait for a success at any one of: "
        f"{', '.join(names[row] for row in sorted(rows))}."
        for play, rows in openers.items()
    ]
    others = [play for play in dependent if play not in openers]
    if others:
        lines.append(
            f"No well may wait in {in_prose(others)}: no result there could change the "
            "chance of a later well."
        )
    return lines


def conditions_on_offer(decision: Decision) -> View:
    """Say which conditions the search could choose from. Proofs cover only those.

    Parameters
    ----------
    decision : Decision
        Any programme of the case.

    Returns
    -------
    View
        Empty unless the plan has at least two `[years]`.
    """
    model, dependent = decision.front.model, decision.front.assessment.plays.dependent
    if len(model.plan.calendar) < 2:
        return View()
    if model.plan.risk != "downside":
        return View(
            "No well could be made to wait for another's result, because conditions "
            f'need risk = "downside" and this plan has risk = "{model.plan.risk}".'
        )
    timetable = model.options.timetable
    follow_ups = [
        f"{timetable.names[member]} after {timetable.names[bundle.parent]}"
        for bundle in timetable.bundles
        if bundle.parent is not None
        for member in bundle.members
    ]
    lines = _play_lines(model, list(dependent))
    if follow_ups:
        lines.append(f"Follow-ups need a success first: {listing(follow_ups, 12)}.")
    if not lines:
        return View(
            "No well could be made to wait for another's result, because the list has "
            "no follow-up and no dependent play."
        )
    return View(
        "These conditions were on offer. The proofs cover only these.",
        bullets(lines),
    )


def _later_years(wells: pd.DataFrame, years: pd.DataFrame, money: str) -> str:
    if not (wells["year"] > years["year"].iloc[0]).any():
        return "No further wells are planned."
    later = years.iloc[1:].sum()
    count, greatest = int(later["greatest_wells"]), amount(later["greatest_spend"])
    waiting = count - int(later["firm_wells"])
    if not waiting:
        return f"{counted(count, 'more well')}, costing {with_unit(greatest, money)}."
    which = f"{waiting} of them " if waiting < count else ""
    expected = with_unit(roughly(later["expected_spend"]), money)
    return (
        f"{counted(count, 'more well')} ({which}only after an earlier success), "
        f"costing {expected} on average and at most {greatest}."
    )


def _licences(rows: pd.DataFrame) -> str:
    names, costs = in_prose(rows["project"], _MOST_NAMED), -rows["score_change"]
    is_one = len(rows) == 1
    words = f"The licences of {names} are let go"
    if is_one:
        words = f"The licence of {names} is let go"
    if costs.isna().all():
        return (
            f"{words}; no programme was found that keeps {'it' if is_one else 'any'}."
        )
    if costs.max() <= 0:
        return (
            f"{words}, though keeping {'it' if is_one else 'one'} would cost nothing."
        )
    if len(rows) <= _MOST_NAMED and (costs > 0).all():
        each = in_prose(roughly(cost, 2) for cost in costs)
        which = "it" if is_one else "them"
        return f"{words}; keeping {which} would lower the score by {each}."
    least, most = (roughly(max(cost, 0), 2) for cost in (costs.min(), costs.max()))
    which = "one, where that is possible," if costs.isna().any() else "any one"
    cost = most if least == most else f"{least} to {most}"
    return f"{words}; keeping {which} would lower the score by {cost}."


def schedule_in_brief(decision: Decision) -> list[str]:
    """Sum up the later years, the licences let go and the gain, a sentence each."""
    plan = decision.front.model.plan
    if not plan.calendar:
        return []
    schedule, sentences = Schedule.of(decision), []
    if len(plan.calendar) > 1:
        sentences.append(_later_years(schedule.wells, schedule.years, plan.currency))
    if len(schedule.licences):
        sentences.append(_licences(schedule.licences))
    if len(plan.calendar) > 1:
        sentences.append(_gain(schedule))
    return sentences
