"""Boxes that change one project's chance, NPV or cost, without touching the list."""

from collections.abc import Callable
from typing import Any

import ipywidgets as widgets

from drill_utils.assessment.assess import Assessment
from drill_utils.case.findings import fold_name
from drill_utils.case.plan.plan import Plan
from drill_utils.case.reading.cells import read_number
from drill_utils.views.explorer.bound import hint, label
from drill_utils.words import amount, listing


def _as_typed(text: str) -> float | str:
    """Make a plain number of plain digits. The list's reader judges anything else."""
    try:
        is_plain = text.lstrip("-").replace(".", "", 1).isdecimal()
        return float(read_number(text)) if is_plain else text
    except ValueError:
        return text


class Edits:
    """Holds the plan's whole `[edits]`, also those of columns that have no box."""

    def __init__(self, assessment: Assessment, changed: Callable[[], None]) -> None:
        self._changed, self._is_showing = changed, False
        self._projects = assessment.table.set_index("name")
        self._edits: dict[str, dict[str, Any]] = {}
        money = assessment.case.plan.currency
        titles = {
            "pos": "Chance, such as 20%",
            "npv": f"NPV on success ({money})",
            "cost": f"Cost ({money})",
        }
        self.project = widgets.Dropdown(
            options=list(self._projects.index), layout={"width": "auto", "flex": "none"}
        ).add_class("drill-edited")
        self.project.observe(lambda _: self._show(), "value")
        self.boxes = {column: self._box(column) for column in titles}
        rows = [
            widgets.HBox(
                [label(title), self.boxes[column]],
                layout={"justify_content": "space-between", "flex": "none"},
            ).add_class(f"drill-edit-{column}")
            for column, title in titles.items()
        ]
        self._summary = hint("")
        self.widgets = [self.project, *rows, self._summary]

    def _box(self, column: str) -> Any:
        box = widgets.Text(
            continuous_update=False, layout={"width": "84px", "flex": "none"}
        )
        box.observe(lambda change: self._typed(column, change["new"].strip()), "value")
        return box

    def _typed(self, column: str, text: str) -> None:
        if self._is_showing:
            return
        cells = self._edits.setdefault(self.project.value, {})
        if text:
            cells[column] = _as_typed(text)
        else:
            cells.pop(column, None)
        self._summarise()
        self._changed()

    def _summarise(self) -> None:
        words = "Empty a box to undo its change. Your list is never altered."
        edited = [name for name, cells in self._edits.items() if cells]
        if edited:
            words = f"Changed: {listing(edited)}. {words}"
        self._summary.value = label(words).value

    def _show(self) -> None:
        cells = self._edits.get(self.project.value, {})
        listed = self._projects.loc[self.project.value]
        self._is_showing = True
        for column, box in self.boxes.items():
            box.value = str(cells.get(column, "")).removesuffix(".0")
            box.placeholder = amount(listed[column])
        self.boxes["pos"].placeholder = f"{listed['pos_before']:.0%}"
        self._is_showing = False
        self._summarise()

    def load(self, plan: Plan) -> None:
        """Show a plan's edits, without calling it a change."""
        names = {fold_name(name): name for name in self._projects.index}
        self._edits = {
            names.get(fold_name(name), name): dict(cells)
            for name, cells in plan.edits.items()
        }
        self._show()

    def overrides(self) -> dict[str, Any]:
        """Return the keys that replace the plan's edits by these."""
        overrides: dict[str, Any] = {"edits": None}
        for name, cells in self._edits.items():
            for column, value in cells.items():
                overrides[f"edits.{name}.{column}"] = value
        return overrides
