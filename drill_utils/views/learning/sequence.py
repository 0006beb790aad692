"""Views of notebook 11, and the report's section on the order of drilling."""

import ipywidgets

from drill_utils.decision.decision import Decision
from drill_utils.decision.learning.sequence import DrillingOrder
from drill_utils.views.learning.tree import draw_tree, run_of
from drill_utils.views.page import View, bullets, drawn_once, small_print, table
from drill_utils.views.picker import Picker
from drill_utils.words import amount, listing, simulated_chance


def _worth(order: DrillingOrder) -> str:
    waiting, money = order.table["worth_of_waiting"].sum(), order.case.plan.currency
    if not waiting:
        return "Waiting for results adds nothing here: no result would make a chosen project worth dropping."
    together, apart = order.at_once.summary(), order.years.summary()
    losses = [simulated_chance(years["chance_of_loss"]) for years in (together, apart)]
    return (
        f"Drilling each play one well at a time, with the right to stop, adds {amount(waiting)} ({money}) to the EMV. "
        f"The bad year goes from {amount(together['cvar'])} to {amount(apart['cvar'])}"
        + (
            "."
            if losses[0] == losses[1]
            else f", and the chance of a loss from {losses[0]} to {losses[1]}."
        )
    )


def drilling_order(order: DrillingOrder) -> View:
    """Each play's first well and the worth of waiting, the bounds at stake, and the plays left out that would pay."""
    if not order.plays:
        return View(*order.notes)
    money, rows = (
        order.case.plan.currency,
        order.table.sort_values("worth_of_waiting", ascending=False, kind="stable"),
    )
    rows["first"] = (
        rows["first"].where(rows["worth_of_waiting"] > 0, "any").replace("", "none")
    )
    rows.loc[rows["projects"] == "", "first"] = "all are drilled"
    headers = {
        "play": "Play",
        "first": "Drill first",
        "emv_at_once": f"EMV at once ({money})",
        "emv_in_sequence": "In sequence",
        "worth_of_waiting": "Worth of waiting",
        "wells": "Wells left, at once",
        "mean_wells": "In sequence, mean",
    }
    return View(
        _worth(order),
        table(rows.round({"mean_wells": 1}), headers, mixed=["mean_wells"]),
        bullets(order.notes),
        small_print(
            "Assumed: each result is known before the next well starts, waiting costs nothing, and money saved is not "
            "spent elsewhere. Mandatory projects are always drilled. The front itself assumes drilling at once."
        ),
    )


@drawn_once
def order_in_brief(decision: Decision) -> View:
    """For the report. Empty where no well says anything about another."""
    order = DrillingOrder.of(decision)
    if order.table["worth_of_waiting"].any():
        return drilling_order(order)
    return (
        View(_worth(order), bullets(order.notes))
        if decision.front.assessment.plays.dependent
        else View()
    )


def _tree(order: DrillingOrder, name: str) -> View:
    play = order.play(name)
    dry = [play.names[project] for project in run_of(play.policy, {}, False)]
    dropped = [project for project in play.names if project not in dry]
    words = f"If every well is dry: drill {', then '.join(dry)}, and never drill {listing(dropped)}."
    return View(
        draw_tree(order.case, play),
        words if dry and dropped else None,
        "This play is not in the portfolio." if name not in order.plays else None,
        None
        if play.policy.is_exact
        else "The play is large: this is a good order, not proved the best.",
    )


def decision_tree(order: DrillingOrder, play: str = "") -> View:
    """A play's order as a tree, starting with the one where waiting is worth most. Plays left out that pay follow."""
    names = [*order.open_plays, *order.left_out["play"]]
    if not names:
        return View(
            "There is no tree to draw: no project that is still to be drilled has a play."
        )
    first = order.play(play).name if play else names[0]
    choice = ipywidgets.Dropdown(
        options=list(dict.fromkeys([*names, first])), value=first, description="Play"
    )
    return Picker(lambda name: _tree(order, name), [choice])
