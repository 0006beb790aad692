"""Views of notebook 07: the real operators of OE-NSGA-II at work on six invented projects."""

import numpy as np
import pandas as pd

from drill_utils.case.plan import Plan
from drill_utils.errors import InputError
from drill_utils.portfolio.front import Front
from drill_utils.portfolio.model import Model
from drill_utils.solvers.genetic import operators
from drill_utils.solvers.genetic.settings import Settings
from drill_utils.solvers.problem import Problem, problem_of
from drill_utils.solvers.warm_up import warm_up
from drill_utils.views.drawing import BLUE, drawing, thousands
from drill_utils.views.page import View, table
from drill_utils.views.steps.model import example_projects
from drill_utils.words import amount, listing


def _example(rho: float) -> tuple[Model, Problem, operators.Operators]:
    if not 0 <= rho <= 1:
        raise InputError(f"rho = {rho} cannot be used. Give a preference from 0 (low risk) to 1 (high value).")
    warm_up()
    model = Model.of(example_projects([20, 40, 50, 60, 110, 200], 0.5), Plan(wells=3))
    problem = problem_of(model)
    return model, problem, operators.operators_for(problem, Settings(form="literal"))


def _show(model: Model, columns: dict[str, np.ndarray], before: np.ndarray, after: np.ndarray) -> View:
    cells = {name: np.where(values, "●", "") if values.dtype == bool else values for name, values in columns.items()}
    rows = pd.DataFrame({"Invented project": model.names, "g": model.risked_npv, **cells})
    start, end = (
        f"{listing(model.names[chosen])} (EMV {amount(model.total_emv(chosen))}, spread {amount(model.spread(chosen))})"
        for chosen in (before, after)
    )
    return View(table(rows, {name: name for name in rows}), f"From {start} to {end}.")


def welford_example() -> View:
    """The change in squared spread from one project more or less, by the update and worked out afresh."""
    model, _, _ = _example(0)
    chosen, rows = model.portfolio("B; C; D"), []
    for project, value in enumerate(model.risked_npv):
        changes = operators.welford_changes.py_func(value, chosen.sum(), model.risked_npv[chosen].mean())
        afresh = model.spread(chosen ^ (np.arange(6) == project)) ** 2 - model.spread(chosen) ** 2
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
    return View(table(pd.DataFrame(rows, columns=names), dict(zip(names, names, strict=True))))


def crossover_example(rho: float) -> View:
    """Directional crossover in its literal form, then repair."""
    model, problem, work = _example(rho)
    mother, father = model.portfolio("A; B; C"), model.portfolio("C; D; F")
    child = mother.copy()
    operators.cross(problem, work, child, father, float(rho))
    merits = {name: np.where(mother != father, values, np.nan) for name, values in (("on", work.on), ("off", work.off))}
    columns = {"Parent 1": mother, "Parent 2": father, **merits, "Child": child.copy()}
    operators.repair(problem, work, child, float(rho))
    return _show(model, columns | {"Repaired to 3 wells": child}, mother, child)


def mutation_example(rho: float) -> View:
    """Structure-aware mutation in its literal form, then repair."""
    model, problem, work = _example(rho)
    before = model.portfolio("A; B; C")
    child = before.copy()
    operators.mutate(problem, work, child, float(rho))
    columns = {
        "Before": before,
        "Gain of a flip": np.where(before, -work.off, work.on),
        "Flipped": child.copy(),
    }
    operators.repair(problem, work, child, float(rho))
    return _show(model, columns | {"Repaired to 3 wells": child}, before, child)


def repair_example(rho: float) -> View:
    """Well repair, on a portfolio that is one well short."""
    model, problem, work = _example(rho)
    before = model.portfolio("B; C")
    child = before.copy()
    operators.repair(problem, work, child, float(rho))
    columns = {
        "Before": before,
        "Merit per well": np.where(before, np.nan, work.on),
        "Repaired to 3 wells": child,
    }
    return _show(model, columns, before, child)


def convergence(front: Front) -> View:
    """Hypervolume by generation."""
    volumes = np.array(front.hypervolume_by_generation)
    with drawing(front.assessment.case, "Hypervolume by generation", height=3) as page:
        page.axes[0].plot(volumes / 10 ** (power := int(np.log10(volumes.max() or 1))), color=BLUE)
        page.axes[0].set(xlabel="Generation", ylabel=f"Hypervolume (1e{power})")
        thousands(page.axes[0].xaxis)
    reached = int(np.argmax(volumes >= 0.99 * volumes[-1]))
    return View(
        page.picture,
        f"The search had 99 % of its final hypervolume by generation {reached} of {len(volumes) - 1}.",
    )
