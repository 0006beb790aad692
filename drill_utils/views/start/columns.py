"""Drop-downs that say which sheet holds the list, and which column is which."""

import re
import shlex
from collections.abc import Callable, Mapping
from typing import Any

import ipywidgets as widgets

from drill_utils.case.plan.files import parse_assignment
from drill_utils.case.reading.columns.survey import Survey
from drill_utils.errors import InputError
from drill_utils.views.explorer.bound import label
from drill_utils.views.page import View, small_print

_TITLES = {
    "name": "Name",
    "pos": "Chance of success",
    "cost": "Cost of a dry well",
    "npv": "NPV on success",
    "region": "Region",
    "play": "Play",
    "oil_p90": "Oil P90",
    "oil_p50": "Oil P50",
    "oil_p10": "Oil P10",
    "gas_p90": "Gas P90",
    "gas_p50": "Gas P50",
    "gas_p10": "Gas P10",
    "working_interest": "Working interest",
    "kind": "Prospect or appraisal",
    "wells": "Number of wells",
    "mandatory": "Mandatory",
    "proposed": "Proposed programme",
    "in_well": "Well of the target",
    "latest": "Licence expiry",
}
_AS_FOUND, _NO_COLUMN = "", "-"
_SET_OPTION = re.compile(r"""--set ("[^"]*"|'(?:[^']|'"'"')*'|\S*[^\s.,;])""")


def for_this_page(message: str) -> str:
    """Reword each --set in a message as the control that does the same here."""

    def control(option: re.Match[str]) -> str:
        assignment = option[1]
        if assignment[0] in "\"'":
            assignment = shlex.split(assignment)[0]
        key, _, value = assignment.partition("=")
        title = "Sheet" if key == "sheet" else _TITLES.get(key.removeprefix("columns."))
        if title and key.startswith(("sheet", "columns.")):
            return f"“{value}” in the drop-down {title}"
        return f"“{assignment}” in the box Other settings"

    message = _SET_OPTION.sub(control, message)
    return re.sub(r"\badd(?= “[^”]*” in the drop-down)", "choose", message)


def settings_typed(text: str) -> dict[str, Any]:
    """Read the box of other settings into overrides by plan key."""
    assignments = [part.strip() for part in text.split("|") if part.strip()]
    for assignment in assignments:
        if "=" not in assignment:
            raise InputError(
                f"Other settings: '{assignment}' has no value. Write KEY=VALUE, "
                "such as economics.discount_rate=0.1."
            )
    return dict(map(parse_assignment, assignments))


class ColumnChoices:
    """Calls `changed(key, value)` with a plan key; None leaves it to the reader."""

    def __init__(self, changed: Callable[[str, str | None], None]) -> None:
        self._changed = changed
        self.by_key: dict[str, Any] = {}
        self._grid = widgets.GridBox(
            layout={"grid_template_columns": "repeat(3, minmax(0, 1fr))"}
        )
        self._remarks = widgets.HTML()
        self.others = widgets.Text(
            placeholder="such as economics.discount_rate=0.1 | currency=$MM",
            continuous_update=False,
            layout={"width": "auto", "flex": "1 1 auto"},
        ).add_class("drill-other-settings")
        others = widgets.HBox(
            [label("Other settings", "100px"), self.others],
            layout={"align_items": "center"},
        )
        self.widget = widgets.VBox([self._grid, others, self._remarks])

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
        doubts = [
            f"The column '{header}' is not used: it {why}."
            for header, why in found.doubts.items()
        ]
        self._remarks.value = View(
            small_print(
                "The first four columns are all that a list needs. "
                "A column's unit is read from its header. Other settings takes any "
                "key of the plan: write KEY=VALUE, and put | between several."
            ),
            *doubts,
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
            options=options,
            value=chosen,
            layout={"width": "auto", "flex": "1 1 0", "min_width": "0"},
        )
        choice.observe(
            lambda change: self._changed(key, change["new"] or None), "value"
        )
        self.by_key[key] = choice
        row = widgets.HBox(
            [label(title, "100px"), choice],
            layout={"align_items": "center", "margin": "0 12px 0 0"},
        )
        return row.add_class(f"drill-{key.replace('.', '-')}")
