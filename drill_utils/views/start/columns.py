"""Drop-downs that say which sheet holds the list, and which column is which."""

from collections.abc import Callable, Mapping
from typing import Any

import ipywidgets as widgets

from drill_utils.case.reading.columns.survey import Survey
from drill_utils.views.explorer.bound import label
from drill_utils.views.page import View, bullets, small_print

_TITLES = {
    "name": "Name",
    "pos": "Chance of success",
    "cost": "Cost of a dry well",
    "npv": "NPV on success",
    "working_interest": "Working interest",
    "region": "Region",
    "play": "Play",
    "oil_p90": "Oil P90",
    "oil_p50": "Oil P50",
    "oil_p10": "Oil P10",
    "gas_p90": "Gas P90",
    "gas_p50": "Gas P50",
    "gas_p10": "Gas P10",
    "kind": "Prospect or appraisal",
    "wells": "Number of wells",
    "mandatory": "Mandatory",
    "proposed": "Proposed programme",
    "in_well": "Well of the target",
    "latest": "Licence expiry",
}
_AS_FOUND, _NO_COLUMN = "", "-"


class ColumnChoices:
    """Calls `changed(key, value)` with a plan key; None leaves it to the reader."""

    def __init__(self, changed: Callable[[str, str | None], None]) -> None:
        self._changed = changed
        self.by_key: dict[str, Any] = {}
        self._grid = widgets.GridBox(
            layout={"grid_template_columns": "repeat(auto-fill, minmax(330px, 1fr))"}
        )
        self._remarks = widgets.HTML()
        self.widget = widgets.VBox([self._grid, self._remarks])

    def show(self, found: Survey, overrides: Mapping[str, Any]) -> None:
        """Offer a file's sheets and headers, with the choices made so far."""
        self.by_key, rows = {}, []
        if len(found.sheets) > 1:
            sheets = [(name, name) for name in found.sheets]
            rows.append(self._row("sheet", "Sheet", found.sheet, sheets, overrides))
        headers = [(header, header) for header in dict.fromkeys(found.headers)]
        headers.append(("Use no column", _NO_COLUMN))
        for name in dict.fromkeys([*_TITLES, *found.taken]):
            title, taken = _TITLES.get(name, name), found.taken.get(name, "")
            rows.append(self._row(f"columns.{name}", title, taken, headers, overrides))
        self._grid.children = rows
        doubts = [f"'{header}' {why}" for header, why in found.doubts.items()]
        self._remarks.value = View(
            small_print(
                "The first four columns are all that a list needs. "
                "A column's unit is read from its header."
            ),
            "Columns that were not used:" if doubts else None,
            bullets(doubts),
        ).__html__()

    def _row(
        self,
        key: str,
        title: str,
        taken: str,
        choices: list[tuple[str, str]],
        overrides: Mapping[str, Any],
    ) -> Any:
        chosen = overrides.get(key) or _AS_FOUND
        if chosen:
            automatic = "Find it for me"
        elif taken:
            automatic = f"Found: {taken}"
        else:
            automatic = "Not found"
        options = [(automatic, _AS_FOUND), *choices]
        if chosen not in [value for _, value in options]:
            options.append((chosen, chosen))
        choice = widgets.Dropdown(
            options=options, value=chosen, layout={"width": "190px", "flex": "none"}
        )
        choice.observe(
            lambda change: self._changed(key, change["new"] or None), "value"
        )
        self.by_key[key] = choice
        row = widgets.HBox(
            [label(title, "130px"), choice], layout={"align_items": "center"}
        )
        return row.add_class(f"drill-{key.replace('.', '-')}")
