"""What this year's results changed, for notebook 10 and the report."""

import numpy as np
import pandas as pd

from drill_utils.caching import once_each
from drill_utils.decision.decision import Decision
from drill_utils.decision.learning.replanning import Replanning, replan
from drill_utils.views.page import View, bullets, small_print, table
from drill_utils.words import amount, counted, in_prose, roughly, with_unit

_MOST_STAYING = 4


def _so_far(decision: Decision) -> str:
    model = decision.front.model
    drilled = model.projects[model.projects["drilled"]]
    noun = decision.front.assessment.case.terms.project
    return (
        f"Drilled so far: {counted(len(drilled), noun)}, of which "
        f"{int(drilled['pos'].sum())} succeeded. That has used "
        f"{counted(int(drilled['wells'].sum()), 'well')} and "
        f"{with_unit(amount(drilled['cost'].sum()), model.plan.currency)}."
    )


def _plays(decision: Decision) -> list[str]:
    lines = []
    for play in decision.front.assessment.plays.dependent.values():
        if play.chance is None or abs(play.chance_now - play.chance) <= 1e-9:
            continue
        if play.chance_now == 1:
            lines.append(
                f"{play.name} is proven to work; its chance was {play.chance:.0%}."
            )
        else:
            lines.append(
                f"The chance that {play.name} works falls from {play.chance:.0%} to "
                f"{play.chance_now:.0%}."
            )
    return lines


def _figures(name: str, decision: Decision, chosen: np.ndarray) -> dict[str, object]:
    model = decision.front.model
    return {
        **decision.simulate(chosen).summary(),
        "name": name,
        "emv": model.total_emv(chosen),
        "cost": model.projects["cost"][chosen].sum(),
    }


def _programmes(decision: Decision, change: Replanning, before: Decision) -> View:
    is_same = np.array_equal(change.kept, decision.chosen)
    rows = [_figures("Recommended before the results", before, before.chosen)]
    if not is_same:
        rows.append(
            _figures("That programme, given the results", decision, change.kept)
        )
    rows.append(_figures(f"Now: {decision.title}", decision, decision.chosen))
    headers = {
        "name": "Programme",
        "emv": f"EMV ({decision.front.model.plan.currency})",
        "cvar": "Downside",
        "cost": "Cost",
        "chance_of_loss": "Chance of a loss",
    }
    if is_same:
        verdict = "The results change no choice among the wells still to be drilled."
    elif change.broken:
        verdict = (
            "Carrying on as planned would no longer meet these constraints: "
            f"{'; '.join(change.broken)}."
        )
    else:
        verdict = "Carrying on as planned would still meet every constraint."
    formats = dict.fromkeys(("emv", "cvar"), roughly)
    figures = table(
        pd.DataFrame(rows), headers, chances=["chance_of_loss"], formats=formats
    )
    return View(figures, verdict)


@once_each
def replanning(decision: Decision) -> View:
    """Show what this year's results changed in the programme, and why.

    Parameters
    ----------
    decision : Decision
        The programme, given the results.

    Returns
    -------
    View
        Empty if nothing has been drilled in the plan's year.
    """
    change = replan(decision)
    if change is None:
        return View()
    programmes: View | str = (
        "Without these results no portfolio meets the plan, so there is none to "
        "compare with."
    )
    if change.before:
        programmes = _programmes(decision, change, change.before)

    rows = change.table
    swing = (rows["emv"] - rows["emv_before"]).abs()[rows["change"] == "stays"]
    is_shown = ~rows["change"].str.startswith("stays")
    is_shown |= rows.index.isin(swing.nlargest(_MOST_STAYING).index)
    headers = {
        "project": "Project",
        "play": "Play",
        "change": "Change",
        "pos_before": "Chance before",
        "pos": "Chance now",
        "emv_before": "EMV before",
        "emv": "EMV now",
        "why": "Why",
    }
    notes = (
        "Each EMV is for the whole project. A result settles success or failure, but "
        "the size and value of a success stay as estimated."
    )
    if not is_shown.all():
        notes += (
            " These also have a new chance, but stay in or out as before: "
            f"{in_prose(rows['project'][~is_shown])}."
        )
    return View(
        _so_far(decision),
        bullets(_plays(decision)),
        programmes,
        table(rows[is_shown], headers, percent=["pos_before", "pos"]),
        small_print(notes),
    )
