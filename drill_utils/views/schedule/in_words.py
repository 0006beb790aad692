"""The case for a plan of several years: licences, conditions and the gain from it."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from drill_utils.caching import once_each
from drill_utils.case.groups import parts_of
from drill_utils.decision.decision import Decision
from drill_utils.decision.schedule.alternatives import lapses
from drill_utils.decision.schedule.schedule import Schedule
from drill_utils.portfolio.model import Model
from drill_utils.views.moves import moves_in_words
from drill_utils.views.page import View, bullets, small_print, table
from drill_utils.views.wording import case_of, change, rounding
from drill_utils.words import (
    capitalised,
    change_in_words,
    counted,
    in_prose,
    listing,
    with_unit,
)

_MOST_NAMED = 4
_MOST_PRICED = 3


def _lapsing_names(model: Model, chosen: np.ndarray) -> list[str]:
    names = model.options.timetable.names
    return [each.licence or names[each.projects[0]] for each in lapses(model, chosen)]


def _lapsing(rows: pd.DataFrame) -> pd.Series:
    """Name each row by its licence, or else by its project."""
    return rows["licence"].where(rows["licence"] != "", rows["project"])


@once_each
def licences_let_go(decision: Decision) -> View:
    """Name the licences that get no well in time, and say what keeping each would cost.

    Parameters
    ----------
    decision : Decision
        The programme.

    Returns
    -------
    View
        Where the list has no `licence` column, it is of the projects that lapse.
        Empty where nothing expires within the plan.
    """
    model, noun = decision.front.model, case_of(decision).terms.project
    has_licences = model.projects["licence"].any()
    if not lapses(model, np.zeros(len(model.emv), bool)):
        return View()
    rows = Schedule.of(decision).lapses
    if rows.empty:
        subject = "licence" if has_licences else noun
        return View(f"Each {subject} that expires within the plan gets a well in time.")

    effects = [
        row.obstacle
        or moves_in_words(model, parts_of(row.leaves), parts_of(row.joins), _MOST_NAMED)
        for row in rows.itertuples()
    ]
    first = capitalised(noun)
    if has_licences:
        first = "Licence" if rows["licence"].all() else f"Licence or {noun}"
    headers = {
        "name": first,
        "latest": "Expires",
        "score_change": "Score, if kept",
        "emv_change": "EMV",
        "cvar_change": "Downside",
        "effect": "The programme that keeps it",
    }
    higher = partial(change, decision, up="higher", down="lower")
    better = partial(change, decision, up="better", down="worse")
    formats = {"score_change": higher, "emv_change": higher, "cvar_change": better}
    notes = (
        f"Money is in {model.plan.currency}. Each row compares this programme with the "
        "best one that drills there in time, without waiting for an opener."
    )
    if not rows["proved"].all():
        notes += " Some are the best found, not proved, so keeping may cost less."
    rows = rows.assign(
        name=_lapsing(rows), latest=rows["latest"].astype(str), effect=effects
    )
    return View(table(rows, headers, formats=formats), small_print(notes))


def _price_of_keeping(decision: Decision, row: Any) -> str:
    if row.obstacle:
        return "cannot be kept" if row.proved else "no way was found to keep it"
    emv = change(decision, row.emv_change, "higher", "lower")
    if row.emv_change < 0:
        return f"if kept, the EMV is {emv}"
    downside = change(decision, row.cvar_change, "better", "worse")
    return f"if kept, the EMV is {emv} and the downside {downside}"


def lapses_in_brief(decision: Decision) -> list[str]:
    """Name the licences with no well in time, and the other projects that lapse."""
    rows, sentences = Schedule.of(decision).lapses, []
    for is_licence in (True, False):
        part = rows[(rows["licence"] != "") == is_licence]
        if part.empty:
            continue
        named = listing(
            (
                f"{name} ({row.latest}; {_price_of_keeping(decision, row)})"
                for name, row in zip(_lapsing(part), part.itertuples(), strict=True)
            ),
            _MOST_PRICED,
        )
        if is_licence:
            lead = f"No well is drilled in time on {counted(len(part), 'licence')}"
        else:
            lapsing = counted(len(part), case_of(decision).terms.project)
            lead = f"{lapsing} {'lapses' if len(part) == 1 else 'lapse'} undrilled"
        sentences.append(f"{lead}: {named}.")
    return sentences


def gain_in_words(decision: Decision) -> str:
    """Say in one sentence how the programme compares with one year at a time."""
    schedule = Schedule.of(decision)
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
        "Compared with choosing one year at a time, with no thought of expiry, the EMV "
        f"is {emv} and the downside is {downside}"
    )
    if gain["emv"] * gain["cvar"] < 0:
        words += (
            f", so the score is {change(decision, gain['score'], 'higher', 'lower')}"
        )
    return f"{words}."


@once_each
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
        return View(gain_in_words(decision))

    both, this_year = np.array([schedule.chosen, rival]), model.plan.calendar[0]
    is_now = model.options.year == this_year
    projects = model.projects["project"].to_numpy()
    rows = decision.front.figures(both).assign(
        way=["This programme", "One year at a time"],
        now=[in_prose(projects[each & is_now], 12) for each in both],
        let_go=[in_prose(_lapsing_names(model, each), 6) for each in both],
    )
    headers = {"way": "", "score": "Score", "emv": "EMV", "cvar": "Downside"}
    headers |= {"now": f"Wells in {this_year}"}
    if (rows["let_go"] != "none").any():
        headers["let_go"] = "What lapses"
    rounded = rounding(decision)
    formats = dict.fromkeys(("score", "emv", "cvar"), rounded)
    return View(
        gain_in_words(decision),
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


def later_years(decision: Decision) -> str:
    """Sum up the wells that are planned after the first year, if there are later years."""
    plan, rounded = decision.front.model.plan, rounding(decision)
    if len(plan.calendar) < 2:
        return ""
    schedule = Schedule.of(decision)
    if not (schedule.wells["year"] > plan.year).any():
        return "No further wells are planned."
    later = schedule.years.iloc[1:].sum()
    count, greatest = int(later["greatest_wells"]), rounded(later["greatest_spend"])
    waiting = count - int(later["firm_wells"])
    costing = f", costing {with_unit(greatest, plan.currency)}"
    if waiting:
        which = f"{waiting} of them " if waiting < count else ""
        expected = with_unit(rounded(later["expected_spend"]), plan.currency)
        costing = (
            f" ({which}only after an earlier success), costing {expected} on average "
            f"and at most {greatest}"
        )
    return (
        f"{counted(count, 'more well')}{costing}. These are intentions, to be planned "
        "again as results come in."
    )
