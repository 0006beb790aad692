"""Views of notebook 07: the operators of OE-NSGA-II at work on six invented projects, and what a search found."""

import numpy as np
import pandas as pd

from drill_utils import method
from drill_utils.case.plan.plan import Plan
from drill_utils.errors import InputError
from drill_utils.portfolio.front import Front
from drill_utils.portfolio.model import Model
from drill_utils.views.drawing import BLUE, GREY, drawing, front_axes, thousands
from drill_utils.views.page import View, table
from drill_utils.words import amount, counted, listing


def _example(rho: float = 0.0) -> Model:
    if not 0 <= rho <= 1:
        raise InputError(
            f"rho = {rho} cannot be used. Give a preference from 0 (low risk) to 1 (high value)."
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
    start, end = (
        f"{listing(model.names[chosen])} (EMV {amount(model.total_emv(chosen))}, spread {amount(model.spread(chosen))})"
        for chosen in (before, after)
    )
    return View(table(rows, {name: name for name in rows}), f"From {start} to {end}.")


def welford_example() -> View:
    """The change in squared spread from one project more or less, by the update and worked out afresh."""
    model = _example()
    chosen, rows = model.portfolio("B; C; D"), []
    for project, value in enumerate(model.risked_npv):
        changes = method.welford_changes(
            value, chosen.sum(), model.risked_npv[chosen].mean()
        )
        afresh = (
            model.spread(chosen ^ (np.arange(6) == project)) ** 2
            - model.spread(chosen) ** 2
        )
        rows.append(
            (
                model.names[project],
                value,
                "remove" if chosen[project] else "add",
                changes[int(chosen[project])],
                afresh,
            )
        )
    names = [
        "Invented project",
        "g",
        "With B, C and D chosen",
        "Change in M, by the update",
        "Worked out afresh",
    ]
    return View(
        table(pd.DataFrame(rows, columns=names), dict(zip(names, names, strict=True)))
    )


def crossover_example(rho: float) -> View:
    """Directional crossover in its literal form, then repair."""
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
    """Structure-aware mutation in its literal form, then repair."""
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
    """Well repair, on a portfolio that is one well short."""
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
    """Hypervolume by generation."""
    volumes = np.array(front.hypervolume_by_generation)
    with drawing(front.assessment.case, "Hypervolume by generation", height=3) as page:
        page.axes[0].plot(
            volumes / 10 ** (power := int(np.log10(volumes.max() or 1))), color=BLUE
        )
        page.axes[0].set(xlabel="Generation", ylabel=f"Hypervolume (1e{power})")
        thousands(page.axes[0].xaxis)
    reached = int(np.argmax(volumes >= 0.99 * volumes[-1]))
    return View(
        page.picture,
        f"The search had 99 % of its final hypervolume by generation {reached} of {len(volumes) - 1}.",
    )


def points_plot(points: np.ndarray, against: Front) -> View:
    """Lines of (EMV, risk) from a search of your own, laid over a front, with how much of that they found."""
    points, truth = np.asarray(points, float).reshape(-1, 2), against.points
    with drawing(
        against.assessment.case, "Your search against the front", height=4.2
    ) as page:
        name = "Proved front" if against.proved else f"Found by {against.method}"
        page.axes[0].scatter(
            truth[:, 1], truth[:, 0], 42, facecolors="none", edgecolors=GREY, label=name
        )
        page.axes[0].scatter(points[:, 1], points[:, 0], 10, BLUE, label="Your search")
        front_axes(page.axes[0], against.model.plan)
        page.legend()
    if not len(points):
        return View(
            page.picture,
            "Your search found no portfolio that meets every bound and rule. Give it longer.",
        )
    return View(
        page.picture,
        f"Your search found {counted(len(points), 'portfolio')}, with {method.points_found(points, truth):,} of the "
        f"front's {len(truth):,} and {method.hypervolume_share(points, truth):.1%} of its hypervolume.",
    )
