"""Scenarios that the analyst keeps, to compare, return to and export."""

import itertools
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import ipywidgets as widgets
import pandas as pd

from drill_utils.case.case import Case
from drill_utils.case.saving import place_to_save, refuse_overwriting_input
from drill_utils.decision.decision import Decision
from drill_utils.errors import InputError
from drill_utils.files import csv_bytes, write_whole
from drill_utils.views.explorer import panels
from drill_utils.views.page import View, table
from drill_utils.views.saver import Saver
from drill_utils.views.spreadsheets import add_sheet, new_workbook, workbook_bytes
from drill_utils.words import counted, listing

START = "At the start"
_HOW = "Keep the selected portfolio under a name, then change the plan and compare."


class KeptScenarios:
    """The tab of kept scenarios, each a plan with the portfolio selected under it."""

    def __init__(
        self,
        case: Case,
        titles: Mapping[str, str],
        keep: Callable[[], None],
        go_back: Callable[[Decision], None],
    ) -> None:
        self._case, self._titles, self._go_back = case, titles, go_back
        self.by_name: dict[str, Decision] = {}
        self.name = widgets.Text(placeholder="Name", layout={"width": "150px"})
        self.name.add_class("drill-name")
        self.keep = widgets.Button(description="Keep", layout={"width": "64px"})
        self.keep.on_click(lambda _: keep())
        self.kept = widgets.Dropdown(layout={"width": "170px", "display": "none"})
        self.kept.add_class("drill-kept").observe(self._chosen, "value")
        self.note = widgets.HTML(View(_HOW).__html__())
        self.comparison = widgets.HTML().add_class("drill-comparison")
        suggestion = place_to_save(case, "-scenarios.xlsx")
        self.saver = Saver("Export scenarios", suggestion, self._export)
        self.saver.widget.layout.display = "none"
        top = widgets.HBox([self.name, self.keep, self.kept])
        self.widget = widgets.VBox([top, self.note, self.saver.widget, self.comparison])

    def add(self, decision: Decision | None, name: str = "") -> None:
        """Keep a decision under this name or the one in the box, or say why it cannot be kept."""
        numbered = (f"Scenario {number}" for number in itertools.count(1))
        unused = next(name for name in numbered if name not in self.by_name)
        name = name or self.name.value.strip() or unused
        if decision is None:
            self.note.value = View("There is no portfolio to keep yet.").__html__()
            return
        if name in self.by_name or name == START:
            self.note.value = View(
                f"'{name}' is taken. Choose another name."
            ).__html__()
            return
        self.by_name[name] = decision
        self.name.value = self.note.value = ""
        self.kept.options = [
            ("Go back to…", ""),
            *((each,) * 2 for each in self.by_name),
        ]
        self.kept.value = ""
        self.comparison.value = self._side_by_side().__html__()
        self.kept.layout.display = self.saver.widget.layout.display = None

    def _chosen(self, change: dict[str, Any]) -> None:
        if change["new"]:
            self._go_back(self.by_name[change["new"]])
            self.kept.value = ""

    def _side_by_side(self) -> View:
        """Give each scenario a column: the settings that differ, then its portfolio."""
        decisions = list(self.by_name.values())
        settings = panels.differing_settings(decisions, self._titles)
        rows = {
            title: list(map(panels.setting_in_words, values))
            for title, values in settings.items()
        }
        rows["Portfolio"] = [
            f"{each.number} of {len(each.front)}" for each in decisions
        ]
        figures = [panels.figures_in_words(each) for each in decisions]
        rows |= {title: [each[title] for each in figures] for title in figures[0]}
        held = [decision.projects["name"] for decision in decisions]
        common = set.intersection(*map(set, held))
        rows["Not in every scenario"] = [
            listing(names[~names.isin(common)], 12) for names in held
        ]
        headers = {"item": f"Money in {self._case.plan.currency}"}
        headers |= {str(place): name for place, name in enumerate(self.by_name)}
        lines = [[title, *cells] for title, cells in rows.items()]
        return View(table(pd.DataFrame(lines, columns=list(headers)), headers))

    def _table(self) -> pd.DataFrame:
        """Give each scenario a row, with its figures as numbers."""
        decisions = list(self.by_name.values())
        columns: dict[str, list[Any]] = {"Scenario": list(self.by_name)}
        figures = pd.DataFrame(map(panels.figures_of, decisions))
        for title, values in figures.items():
            is_money = title != "Chance of a loss"
            unit = f" ({self._case.plan.currency})" if is_money else ""
            columns[f"{title}{unit}"] = list(values)
        settings = panels.differing_settings(decisions, self._titles)
        for title, values in settings.items():
            columns[title] = [
                "; ".join(value) if isinstance(value, list) else value
                for value in values
            ]
        columns["Projects"] = ["; ".join(each.projects["name"]) for each in decisions]
        columns["Recommended"] = [each.is_recommended for each in decisions]
        columns["Frontier proved"] = [each.front.proved for each in decisions]
        columns["Source"] = [self._case.provenance] * len(decisions)
        return pd.DataFrame(columns)

    def _export(self, path: Path) -> str:
        if path.suffix.lower() == ".csv":
            content = csv_bytes(self._table())
        elif path.suffix.lower() == ".xlsx":
            workbook = new_workbook()
            add_sheet(
                workbook, "Scenarios", self._table(), percent=["Chance of a loss"]
            )
            content = workbook_bytes(workbook)
        else:
            raise InputError("Give the file the ending .xlsx or .csv.")
        refuse_overwriting_input(self._case, path)
        write_whole(path, content)
        return f"Saved {counted(len(self.by_name), 'scenario')} as {path}"
