"""A plan rolled forward: what the results triggered and dropped, and what lapsed."""

from collections.abc import Iterable

from drill_utils.caching import once_each
from drill_utils.case.groups import parts_of
from drill_utils.case.names import Names
from drill_utils.decision.decision import Decision
from drill_utils.decision.schedule.rolling import a_year_later
from drill_utils.decision.schedule.schedule import Schedule
from drill_utils.errors import InputError
from drill_utils.solvers.solve import solve
from drill_utils.views.page import View, small_print, table
from drill_utils.words import capitalised, in_prose, listing


def changes_in_brief(decision: Decision) -> str:
    """Name what was triggered, dropped and lapsed, if anything was."""
    rows = Schedule.of(decision).changes
    parts = [
        f"{capitalised(change)}: {listing(rows['project'][rows['change'] == change], 4)}."
        for change in ("triggered", "dropped", "lapsed")
        if (rows["change"] == change).any()
    ]
    return " ".join(parts)


@once_each
def rolled_forward(decision: Decision) -> View:
    """List earlier years' results, what they triggered or dropped, and what lapsed.

    Parameters
    ----------
    decision : Decision
        The programme.

    Returns
    -------
    View
        Empty where nothing was drilled before the plan's year and nothing has lapsed.
    """
    rows = Schedule.of(decision).changes
    if rows.empty:
        return View()
    is_open = rows["change"].isin(["triggered", "dropped"])
    now = rows["now"].where((rows["now"] != "") | ~is_open, "no")
    headers = {
        "project": "Project",
        "change": "What happened",
        "why": "Why",
        "now": "In this programme",
    }
    notes = (
        "A well from an earlier year uses no budget and adds no value here. Its result "
        "updates the chances in its play, and decides its follow-ups."
    )
    if rows["why"].str.startswith("It waited for").any():
        notes += (
            " The wells that waited for an opener are those of last year's plan, "
            "worked out again from today's list."
        )
    return View(table(rows.assign(now=now), headers), small_print(notes))


def next_year(decision: Decision, successes: str | Iterable[str] = ()) -> Decision:
    """Drill this year's wells on paper, and plan again a year later.

    Parameters
    ----------
    decision : Decision
        A programme of at least two `[years]`.
    successes : str or list of str
        The wells of the plan's first year that succeed, as a list or joined by
        semicolons. Its other undrilled wells are dry.

    Returns
    -------
    Decision
        The recommended programme from the next year on, given those results.
    """
    calendar = decision.front.model.plan.calendar
    if len(calendar) < 2:
        raise InputError(
            "there is no next year to plan. Add one to the plan's [years]."
        )
    rows = decision.projects
    wells = rows["project"][(rows["year"] == calendar[0]) & ~rows["drilled"]].tolist()
    names, found = Names(wells), set()
    for name in parts_of(successes) if isinstance(successes, str) else successes:
        if names.find(name) is None:
            raise InputError(
                f"successes: '{name}' is not a well still to be drilled in "
                f"{calendar[0]}. Choose from: {in_prose(wells, 20)}."
            )
        found.add(names.find(name))
    results = {name: name in found for name in wells}
    return Decision(solve(a_year_later(decision.front.assessment, results)))
