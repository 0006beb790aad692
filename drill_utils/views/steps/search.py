"""Views of notebook 07: OE-NSGA-II's operators at work, and what a search found."""

import numpy as np
import pandas as pd

from drill_utils import method
from drill_utils.case.plan.plan import Plan
from drill_utils.errors import InputError
from drill_utils.portfolio.front import Front
from drill_utils.portfolio.model import Model
from drill_utils.views.drawing import (
    BLUE,
    GREY,
    drawing,
    front_axes,
    percent,
    thousands,
)
from drill_utils.views.page import View, table
from drill_utils.words import amount, counted, in_prose


def _example(rho: float = 0.0) -> Model:
    if not 0 <= rho <= 1:
        raise InputError(
            f"rho = {rho} cannot be used. Give a preference from 0 (low risk) "
            "to 1 (high value)."
        )
    return Model.invented([20, 40, 50, 60, 110, 200], 0.5, Plan(wells=3))


def _repaired(
    model: Model, chosen: np.ndarray, rho: float, among: np.ndarray | None = None
) -> np.ndarray:
    merits = method.merits_of(model.risked_npv, chosen, rho, among)
    return method.repair_wells(
        chosen, merits, model.projects["wells"], model.plan.wells
    )


def _show(
    model: Model, columns: dict[str, np.ndarray], before: np.ndarray, after: np.ndarray
) -> View:
    columns = columns | {"Repaired to 3 wells": after}
    cells = {
        name: np.where(values, "●", "") if values.dtype == bool else values
        for name, values in columns.items()
    }
    rows = pd.DataFrame(
        {"Invented project": model.names, "g": model.risked_npv, **cells}
    )

    def described(chosen: np.ndarray) -> str:
        emv, spread = amount(model.total_emv(chosen)), amount(model.spread(chosen))
        return f"{in_prose(model.names[chosen])} (EMV {emv}, spread {spread})"

    return View(
        table(rows, {name: name for name in rows}),
        f"The portfolio goes from {described(before)} to {described(after)}.",
    )


def welford_example() -> View:
    """Check Welford's update on six invented projects.

    Returns
    -------
    View
        The change in squared spread from one project more or less, by the update and
        by summing again.
    """
    model = _example()
    chosen, values = model.portfolio("B; C; D"), model.risked_npv
    rows = []
    for project, value in enumerate(values):
        added, removed = method.welford_changes(
            value, chosen.sum(), values[chosen].mean()
        )
        flipped = chosen.copy()
        flipped[project] = not chosen[project]
        afresh = model.spread(flipped) ** 2 - model.spread(chosen) ** 2
        move, change = ("remove", removed) if chosen[project] else ("add", added)
        rows.append((model.names[project], value, move, change, afresh))
    names = [
        "Invented project",
        "g",
        "With B, C and D chosen",
        "Change in M, by the update",
        "By summing again",
    ]
    return View(
        table(pd.DataFrame(rows, columns=names), {name: name for name in names})
    )


def crossover_example(rho: float) -> View:
    """Work the directional crossover, in its literal form, on six invented projects.

    Parameters
    ----------
    rho : float
        The child's preference, from 0 (low risk) to 1 (high value).

    Returns
    -------
    View
        The parents, the merits, and the child before and after its repair.
    """
    model = _example(rho)
    mother, father = model.portfolio("A; B; C"), model.portfolio("C; D; F")
    merits = method.merits_of(model.risked_npv, mother, rho, among=mother != father)
    child = method.directional_crossover(mother, father, merits)
    repaired = _repaired(model, child, rho, among=mother != father)
    columns = {
        "Parent 1": mother,
        "Parent 2": father,
        "on": merits.on,
        "off": merits.off,
        "Child": child,
    }
    return _show(model, columns, mother, repaired)


def mutation_example(rho: float) -> View:
    """Work the structure-aware mutation, in its literal form, on six invented projects.

    Parameters
    ----------
    rho : float
        The child's preference, from 0 (low risk) to 1 (high value).

    Returns
    -------
    View
        The gain of each flip, and the portfolio before and after.
    """
    model = _example(rho)
    before = model.portfolio("A; B; C")
    merits = method.merits_of(model.risked_npv, before, rho)
    child = method.structure_aware_mutation(before, merits)
    columns = {
        "Before": before,
        "Gain of a flip": np.where(before, -merits.off, merits.on),
        "Flipped": child,
    }
    return _show(model, columns, before, _repaired(model, child, rho))


def repair_example(rho: float) -> View:
    """Work the well repair on an invented portfolio that is one well short.

    Parameters
    ----------
    rho : float
        The child's preference, from 0 (low risk) to 1 (high value).

    Returns
    -------
    View
        Each project's merit per well, and the portfolio before and after.
    """
    model = _example(rho)
    before = model.portfolio("B; C")
    merit = np.where(before, np.nan, method.merits_of(model.risked_npv, before, rho).on)
    return _show(
        model,
        {"Before": before, "Merit per well": merit},
        before,
        _repaired(model, before, rho),
    )


def convergence(front: Front) -> View:
    """Plot the progress of a genetic search.

    Parameters
    ----------
    front : Front
        From `solve`, best with a genetic method such as "oe-nsga2".

    Returns
    -------
    View
        The hypervolume after each generation, as a percentage of the final one.
    """
    volumes = np.array(front.hypervolume_by_generation)
    with drawing(front.assessment.case, "Hypervolume by generation", height=3) as page:
        axes = page.axes[0]
        axes.plot(volumes / (volumes[-1] or 1), color=BLUE)
        axes.set(xlabel="Generation", ylabel="Hypervolume (final = 100%)")
        thousands(axes.xaxis)
        percent(axes.yaxis)
    reached = int(np.argmax(volumes >= 0.99 * volumes[-1]))
    return View(
        page.picture,
        f"The search had 99% of its final hypervolume by generation {reached} of "
        f"{len(volumes) - 1}.",
    )


def points_plot(points: np.ndarray, against: Front) -> View:
    """Lay the result of your own search over an efficient frontier.

    Parameters
    ----------
    points : array
        A line of (EMV, risk) for each portfolio found, in the plan's currency.
    against : Front
        The frontier to compare with, from `solve`.

    Returns
    -------
    View
        The plot, and how much of that frontier your search found.
    """
    points, truth = np.asarray(points, float).reshape(-1, 2), against.points
    with drawing(
        against.assessment.case, "Your search against the frontier", height=4.2
    ) as page:
        name = "Proved frontier" if against.proved else f"Found by {against.method}"
        page.axes[0].scatter(
            truth[:, 1], truth[:, 0], 42, facecolors="none", edgecolors=GREY, label=name
        )
        page.axes[0].scatter(points[:, 1], points[:, 0], 10, BLUE, label="Your search")
        front_axes(page.axes[0], against.model.plan)
        page.legend()
    if not len(points):
        return View(
            page.picture,
            "Your search found no portfolio that meets every constraint. "
            "Give it more rounds.",
        )
    return View(
        page.picture,
        f"Your search found {counted(len(points), 'portfolio')}. It has "
        f"{method.points_found(points, truth):,} of the frontier's {len(truth):,}, and "
        f"{method.hypervolume_share(points, truth):.1%} of its hypervolume.",
    )
