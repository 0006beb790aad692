"""The report's section on a plan of several years."""

from drill_utils.decision.decision import Decision
from drill_utils.views.page import View, heading
from drill_utils.views.schedule.in_words import (
    conditions_on_offer,
    gain_from_planning,
    licences_let_go,
)
from drill_utils.views.schedule.since_last_year import rolled_forward
from drill_utils.views.schedule.timeline import timeline


def year_by_year(decision: Decision) -> View:
    """Show all that there is to say of the years: the timeline, and the case for it.

    Parameters
    ----------
    decision : Decision
        The programme.

    Returns
    -------
    View
        Empty where the plan has no `[years]` and no result from an earlier year.
    """
    parts = {
        "What was triggered, dropped or lapsed": rolled_forward(decision),
        "What lapses undrilled": licences_let_go(decision),
        "The gain from planning ahead": gain_from_planning(decision),
        "Conditions on offer": conditions_on_offer(decision),
    }
    titled = [
        View(heading(title), part) for title, part in parts.items() if part.blocks
    ]
    return View(timeline(decision), *titled)
