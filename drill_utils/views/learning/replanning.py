"""What this year's results changed, for notebook 10 and the report."""

import numpy as np
import pandas as pd

from drill_utils.decision.decision import Decision
from drill_utils.decision.learning.replanning import Replanning, replan
from drill_utils.views.page import View, bullets, drawn_once, small_print, table
from drill_utils.words import amount, counted, listing

_MOST_STAYING = 4


def _so_far(decision: Decision) -> str:
    model = decision.front.model
    drilled = model.projects[model.projects["drilled"]]
    found = int(drilled["pos"].sum())
    return (
        f"Drilled so far: {counted(len(drilled), 'project')}, of which {found} succeeded. That has used "
        f"{counted(int(drilled['wells'].sum()), 'well')} and {amount(drilled['cost'].sum())} ({model.plan.currency})."
    )


def _plays(decision: Decision) -> list[str]:
    return [
        f"{play.name} is proven to work; its chance was {play.chance:.0%}."
        if play.chance_now == 1
        else f"The chance that {play.name} works falls from {play.chance:.0%} to {play.chance_now:.0%}."
        for play in decision.front.assessment.plays.dependent.values()
        if play.chance is not None and abs(play.chance_now - play.chance) > 1e-9
    ]


def _programmes(decision: Decision, change: Replanning, before: Decision) -> View:
    model, is_same = decision.front.model, np.array_equal(change.kept, decision.chosen)
    programmes = {"Recommended without the results": (before, before.chosen)}
    if not is_same:
        programmes["That programme, given the results"] = (decision, change.kept)
    programmes[f"Now: {decision.title}"] = (decision, decision.chosen)
    rows = pd.DataFrame(
        owner.simulate(chosen).summary()
        | {"name": name, "emv": owner.front.model.total_emv(chosen)}
        | {"cost": owner.front.model.projects["cost"][chosen].sum()}
        for name, (owner, chosen) in programmes.items()
    )
    headers = {
        "name": "Programme",
        "emv": f"EMV ({model.plan.currency})",
        "cvar": "Bad year",
        "cost": "Cost",
    }
    if is_same:
        verdict = "The results change no choice among the projects still to be drilled."
    elif change.broken:
        verdict = (
            f"Carrying on as planned would no longer meet: {'; '.join(change.broken)}."
        )
    else:
        verdict = "Carrying on as planned would still meet every bound."
    return View(
        table(
            rows,
            headers | {"chance_of_loss": "Chance of loss"},
            chances=["chance_of_loss"],
        ),
        verdict,
    )


@drawn_once
def replanning(decision: Decision) -> View:
    """What changed against the plan without this year's results, and why. Empty if nothing is drilled yet."""
    if (change := replan(decision)) is None:
        return View()
    rows = change.table
    swing = (rows["emv"] - rows["emv_before"]).abs()[rows["change"] == "stays"]
    is_shown = ~rows["change"].str.startswith("stays") | rows.index.isin(
        swing.nlargest(_MOST_STAYING).index
    )
    headers = {
        "project": "Project",
        "play": "Play",
        "change": "Change",
        "pos_before": "Chance before",
        "pos": "Now",
    }
    headers |= {"emv_before": "EMV before", "emv": "Now", "why": "Why"}
    others = f" Others with a new chance that keep their place, in or out: {listing(rows['project'][~is_shown])}."
    return View(
        _so_far(decision),
        bullets(_plays(decision)),
        _programmes(decision, change, change.before)
        if change.before
        else "Without these results no portfolio was found that meets the plan, so there is none to compare with.",
        table(rows[is_shown], headers, percent=["pos_before", "pos"]),
        small_print(
            "Each EMV is of the whole project. A result fixes success or failure; a success's size and value stay as "
            f"estimated.{'' if is_shown.all() else others}"
        ),
    )
