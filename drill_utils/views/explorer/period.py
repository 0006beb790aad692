"""The controls that turn a plan of one year into several, each with its budget."""

import datetime
from collections.abc import Callable
from typing import Any

import ipywidgets as widgets

from drill_utils.assessment.assess import Assessment
from drill_utils.case.plan.named import MAX_YEARS, NO_LIMIT
from drill_utils.case.plan.plan import Plan
from drill_utils.views.explorer.bound import Bound, label
from drill_utils.words import counted

RATE = "economics.discount_rate"
_USUAL_RATE = 0.1


class Period:
    """The number of years, the first of them, and the boxes that those years need.

    `bound(key, title, **options)` makes a box.
    """

    def __init__(
        self,
        assessment: Assessment,
        bound: Callable[..., Bound],
        changed: Callable[[], None],
    ) -> None:
        self._own, self._table = assessment.case.plan, assessment.table
        self._bound = bound
        self._made: dict[str, Bound] = {}
        self.in_use: dict[str, Bound] = {}
        """The boxes that are in sight, by plan key."""
        counts = {counted(count, "year"): count for count in range(1, MAX_YEARS + 1)}
        self.count = widgets.Dropdown(options=counts, layout={"width": "84px"})
        this_year = datetime.date.today().year
        firsts = [self._own.year] if self._own.year else range(this_year, this_year + 4)
        self.first = widgets.Dropdown(
            options=list(firsts),
            value=self._own.year or this_year + 1,
            disabled=bool(self._own.year),
            layout={"width": "66px"},
        )
        self.count.add_class("drill-year-count").observe(lambda _: changed(), "value")
        self.first.add_class("drill-first-year").observe(lambda _: changed(), "value")
        self._from = widgets.HBox([label("from"), self.first])
        self._boxes = widgets.VBox(layout={"flex": "none"})
        self.wells = widgets.VBox(layout={"flex": "none"})
        """The most wells in each year, which stand lower on the page."""
        choosing = widgets.HBox([label("Plan"), self.count, self._from])
        self.widget = widgets.VBox([choosing, self._boxes]).add_class("drill-bound")

    @property
    def calendar(self) -> range:
        """The years on the controls. A case of one year has none, until it gets two."""
        if self.count.value == 1 and not self._own.calendar:
            return range(0)
        return range(self.first.value, self.first.value + self.count.value)

    def _box(self, key: str, title: str, **options: Any) -> Bound:
        if key not in self._made:
            self._made[key] = self._bound(key, title, **options)
        self.in_use[key] = self._made[key]
        return self._made[key]

    def _show(self) -> None:
        self.in_use, money = {}, self._own.currency
        most = {"most": self._table["cost"].sum(), "is_limit": True}
        for year in self.calendar:
            self._box(f"years.{year}.budget", f"Budget for {year} ({money})", **most)
        if self.calendar:
            self._box(RATE, "Discount rate a year (0.1 is 10%)", most=0.3, step=0.01)
        self._boxes.children = [each.widget for each in self.in_use.values()]
        self._from.layout.display = None if self.calendar else "none"
        most = {"most": self._table["wells"].sum(), "is_limit": True, "step": 1}
        self.wells.children = [
            self._box(
                f"years.{year}.max_wells", f"Wells in {year}, at most", **most
            ).widget
            for year in self.calendar
        ]

    def follow(self, total: Bound) -> None:
        """Show the chosen years, and give the new ones a budget and a discount rate.

        The budget of a plan of one year becomes each year's. Left as the total, it
        would starve the later years.
        """
        before = [box for key, box in self.in_use.items() if key.endswith(".budget")]
        texts = [box.box.value for box in before] or [total.box.value]
        self._show()
        for place, year in enumerate(self.calendar):
            self.in_use[f"years.{year}.budget"].box.value = texts[
                min(place, len(texts) - 1)
            ]
        if self.calendar and not before:
            total.value = None
            self.in_use[RATE].value = self._own.economics.discount_rate or _USUAL_RATE
        elif before and not self.calendar:
            total.box.value = total.box.value or texts[0]

    def load(self, plan: Plan) -> None:
        """Show the boxes of a plan's years."""
        self.count.value = len(plan.calendar) or 1
        if plan.calendar:
            self.first.options = sorted({*self.first.options, plan.year})
            self.first.value = plan.year
        self._show()

    def overrides(self) -> dict[str, Any]:
        """Return the plan keys that set these years, and remove the case's others."""
        overrides: dict[str, Any] = {
            f"years.{year}": None
            for year in self._own.calendar
            if year not in self.calendar
        }
        for key, box in self.in_use.items():
            is_unlimited = key.endswith(".budget") and box.value is None
            overrides[key] = NO_LIMIT if is_unlimited else box.value
        if self.calendar:
            overrides["year"] = self.calendar[0]
        return overrides
