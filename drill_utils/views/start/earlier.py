"""The step that compares the plan on the page with an earlier report."""

import datetime
from collections.abc import Callable, Mapping
from pathlib import Path

import ipywidgets as widgets

from drill_utils.case.case import load_case
from drill_utils.case.saving import INPUTS
from drill_utils.decision.compare import Side, causes, differences, recommended_in
from drill_utils.decision.decision import Decision
from drill_utils.errors import InputError
from drill_utils.portfolio.front import Front
from drill_utils.views.drawing import RED
from drill_utils.views.explorer.bound import step
from drill_utils.views.explorer.explorer import Explorer
from drill_utils.views.page import View, bullets, callout
from drill_utils.views.questions.compare import causes_view, comparison_in_words

_FRONT = "front.csv"
_PLACES = ("reports", "runs")
"""Where the start page and the commands write."""


def _reports_under(root: Path) -> list[tuple[str, Path]]:
    """Name each report that kept its case, the latest first, and give that case."""
    found = []
    for place in _PLACES:
        for plan in root.glob(f"{place}/[!.]*/{INPUTS}/*/plan.toml"):
            folder = plan.parents[2]
            if (folder / _FRONT).is_file():
                day = datetime.datetime.fromtimestamp((folder / _FRONT).stat().st_mtime)
                name = f"{place}/{folder.name}, of {day.day} {day:%B %Y}"
                found.append((day, name, plan.parent))
    return [(name, case) for _, name, case in sorted(found, reverse=True)]


def _comparison(copy: Path, front: Front, titles: Mapping[str, str]) -> View:
    folder = copy.parents[1]
    then = recommended_in(folder / _FRONT)
    if then is None:
        raise InputError(f"{folder / _FRONT}: does not say what was recommended.")
    now = front.table.iloc[front.recommended]
    old = Side(load_case(copy), then, f"recommended in {folder.name}")
    new = Side(front.assessment.case, dict(now), "recommended now")
    rows = differences(old, new)
    return View(
        bullets(comparison_in_words(old, new, rows)),
        causes_view(causes(old, new, rows, front.assessment), titles),
    )


class EarlierReports:
    """A menu of reports, and a button. It is out of sight until there is a report."""

    def __init__(
        self, root: Path, selected: Callable[[], tuple[Explorer, Decision]]
    ) -> None:
        self._root, self._selected = root, selected
        self.reports = widgets.Dropdown(layout={"width": "340px"})
        self.button = widgets.Button(description="Compare", layout={"width": "130px"})
        self.button.on_click(lambda _: self._compare())
        self.result = widgets.HTML().add_class("drill-earlier")
        top = widgets.HBox([self.reports, self.button])
        self.widget = widgets.VBox(
            [step("5. Compare with an earlier report"), top, self.result]
        )
        self.refresh()

    def refresh(self) -> None:
        """List the reports again, with the latest selected."""
        self.reports.options = found = _reports_under(self._root)
        self.clear()
        self.reports.index = 0 if found else None
        self.widget.layout.display = None if found else "none"

    def clear(self) -> None:
        """Take away a comparison that no longer holds."""
        self.result.value = ""

    def _compare(self) -> None:
        self.result.value = View("Taking back each change in turn…").__html__()
        try:
            explorer, decision = self._selected()
            view = _comparison(self.reports.value, decision.front, explorer.titles)
        except (InputError, OSError) as error:
            view = View(callout(f"They cannot be compared. {error}", RED))
        self.result.value = view.__html__()
