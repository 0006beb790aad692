"""Views of notebook 11, and the report's section on the order of drilling."""

from drill_utils.caching import once_each
from drill_utils.decision.decision import Decision
from drill_utils.decision.learning.sequence import DrillingOrder
from drill_utils.views.page import View, bullets, small_print, table
from drill_utils.words import in_prose, roughly, simulated_chance, to_error, with_unit


def _worth(order: DrillingOrder) -> str:
    waiting, money = order.table["worth_of_waiting"].sum(), order.case.plan.currency
    if not waiting:
        return (
            "Waiting for results adds nothing here: no result would make a chosen well "
            "worth dropping."
        )
    both = order.at_once.summary(), order.trials.summary()
    before, after = (to_error(each["cvar"], each["cvar_error"]) for each in both)
    downside = f"The downside goes from {before} to {after}"
    if before == after:
        downside = f"The downside stays at {before}"
    before, after = (simulated_chance(each["chance_of_loss"]) for each in both)
    if before != after:
        downside += f", and the chance of a loss goes from {before} to {after}"
    return (
        "Drilling each play one well at a time, with the right to stop, adds "
        f"{with_unit(roughly(waiting), money)} to the EMV. {downside}."
    )


def drilling_order(order: DrillingOrder) -> View:
    """Show each play's first well, the worth of waiting, and what stopping puts at risk.

    Parameters
    ----------
    order : DrillingOrder
        The order of a programme.

    Returns
    -------
    View
        A table of the plays, with notes on constraints and on plays left out.
    """
    if not order.plays:
        return View(*order.notes)
    rows = order.table.sort_values("worth_of_waiting", ascending=False, kind="stable")
    rows.loc[rows["first"] == "", "first"] = "none"
    rows.loc[rows["worth_of_waiting"] <= 0, "first"] = "any"
    rows.loc[rows["projects"] == "", "first"] = "all are drilled"
    headers = {
        "play": "Play",
        "first": "Drill first",
        "emv_at_once": f"EMV at once ({order.case.plan.currency})",
        "emv_in_sequence": "EMV in sequence",
        "worth_of_waiting": "Worth of waiting",
        "wells": "Wells left",
        "mean_wells": "Drilled in sequence, on average",
    }
    return View(
        _worth(order),
        table(rows.round({"mean_wells": 1}), headers, mixed=["mean_wells"]),
        bullets(order.notes),
        small_print(
            "This assumes that each result is known before the next well starts, that "
            "waiting costs nothing, and that money saved is not spent elsewhere. "
            "Mandatory projects are always drilled. The efficient frontier assumes "
            "that a year's wells are drilled at once."
        ),
    )


@once_each
def order_in_brief(decision: Decision) -> View:
    """Show the order of drilling, with its table only where waiting is worth something.

    Parameters
    ----------
    decision : Decision
        The programme.

    Returns
    -------
    View
        Empty where no well says anything about another.
    """
    order = DrillingOrder.of(decision)
    if order.table["worth_of_waiting"].any():
        return drilling_order(order)
    if decision.front.assessment.plays.dependent:
        return View(_worth(order), bullets(order.notes))
    return View()


def _tree(order: DrillingOrder, name: str) -> View:
    from drill_utils.views.learning.tree import draw_tree, run_of

    play, remarks = order.play(name), []
    dry = [play.names[project] for project in run_of(play.policy, {}, False)]
    dropped = [project for project in play.names if project not in dry]
    if dry and dropped:
        remarks.append(
            f"If every well is dry: drill {', then '.join(dry)}, and never drill "
            f"{in_prose(dropped)}."
        )
    if name not in order.plays:
        remarks.append("This play is not in the programme.")
    if not play.policy.is_exact:
        remarks.append("The play is large: this is a good order, not proved the best.")
    return View(draw_tree(order.case, play), *remarks)


def decision_tree(order: DrillingOrder, play: str = "") -> View:
    """Draw a play's order of drilling as a decision tree, with a menu of the plays.

    Parameters
    ----------
    order : DrillingOrder
        The order of a programme.
    play : str, optional
        The play to show first. The default is the one where waiting is worth most.

    Returns
    -------
    View
        The tree. Its menu also offers the plays that are left out but would pay.
    """
    import ipywidgets

    from drill_utils.views.picker import Picker

    names = [*order.open_plays, *order.left_out["play"]]
    if not names:
        return View("There is no tree to draw: no well still to be drilled has a play.")
    first = order.play(play).name if play else names[0]
    choice = ipywidgets.Dropdown(
        options=list(dict.fromkeys([*names, first])), value=first, description="Play"
    )
    return Picker(lambda name: _tree(order, name), [choice])
