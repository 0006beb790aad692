"""All that is said of one programme of several years, each part worked out once."""

from functools import cached_property

import numpy as np
import pandas as pd

from drill_utils.caching import once_each
from drill_utils.decision.decision import Decision
from drill_utils.decision.schedule import alternatives, rolling

_OF_A_WELL = ["year", "project", "share", "paying", "condition", "condition_chance"]
_OF_A_WELL += ["kind", "pos", "cost", "wells", "emv", "latest", "mandatory", "drilled"]


class Schedule:
    """A decision's programme, year by year. Only `changes` and `lapses` need no `[years]`."""

    def __init__(self, decision: Decision) -> None:
        self.front, self.chosen = decision.front, decision.chosen
        self.model = decision.front.model

    @staticmethod
    @once_each
    def of(decision: Decision) -> "Schedule":
        """Return the decision's one schedule, however many pages show it."""
        return Schedule(decision)

    @cached_property
    def wells(self) -> pd.DataFrame:
        """The programme's options by year, with those that wait for a result last.

        `latest` is the last year of the licence, and `condition_chance` the chance that
        the well is drilled.
        """
        rows = self.model.projects[self.chosen & ~self.model.options.is_closed]
        rows = rows.sort_values(["year", "condition"], kind="stable")
        return rows[_OF_A_WELL].reset_index(drop=True)

    @cached_property
    def years(self) -> pd.DataFrame:
        """Each year's wells, its undiscounted spend and budget, and its discounted EMV.

        `firm` is drilled whatever is found, and `greatest` if every condition comes true.
        """
        wells, plan = self.wells, self.model.plan
        is_firm = wells["condition"] == ""
        parts = pd.DataFrame(
            {
                "firm_wells": wells["wells"] * is_firm,
                "greatest_wells": wells["wells"],
                "firm_spend": wells["cost"] * is_firm,
                "expected_spend": wells["cost"] * wells["condition_chance"],
                "greatest_spend": wells["cost"],
                "emv": wells["emv"],
            }
        )
        calendar = pd.Index(plan.calendar, name="year")
        totals = parts.groupby(wells["year"]).sum().reindex(calendar, fill_value=0)
        budgets = [plan.years[str(year)].budget for year in calendar]
        return totals.assign(budget=np.array(budgets, float)).reset_index()

    @cached_property
    def lapses(self) -> pd.DataFrame:
        """The licences and projects that lapse, and what keeping each would change."""
        return alternatives.cost_of_keeping(self.front, self.chosen)

    @cached_property
    def year_by_year(self) -> np.ndarray | None:
        """The programme that choosing one year at a time would give."""
        return alternatives.one_year_at_a_time(self.front, self.chosen)

    @cached_property
    def changes(self) -> pd.DataFrame:
        """What was drilled in earlier years, and what was triggered, dropped or lapsed."""
        return rolling.rolled_forward(self.front, self.chosen)

    def sheets(self) -> dict[str, pd.DataFrame]:
        """Gather the tables that have rows, by their title in a spreadsheet."""
        tables = {"Licences let go": self.lapses}
        if not self.model.projects["licence"].any():
            tables = {"Prospects that lapse": self.lapses.drop(columns="licence")}
        if self.model.plan.calendar:
            tables = {"Years": self.years, **tables, "Since last year": self.changes}
        return {title: table for title, table in tables.items() if len(table)}
