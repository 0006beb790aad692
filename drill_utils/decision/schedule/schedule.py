"""All that is said of one programme of several years, each part worked out once."""

from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from drill_utils.decision.decision import Decision
from drill_utils.decision.schedule import alternatives, rolling, spending

_SCHEDULES: "WeakKeyDictionary[Decision, Schedule]" = WeakKeyDictionary()


class Schedule:
    """A decision's programme, year by year. Only `changes` and `lapses` need no `[years]`."""

    def __init__(self, decision: Decision) -> None:
        self.front, self.chosen = decision.front, decision.chosen
        self.model = decision.front.model

    @staticmethod
    def of(decision: Decision) -> "Schedule":
        """Return the decision's one schedule, however many pages show it."""
        if decision not in _SCHEDULES:
            _SCHEDULES[decision] = Schedule(decision)
        return _SCHEDULES[decision]

    @cached_property
    def wells(self) -> pd.DataFrame:
        """The programme's projects, in order of year."""
        return spending.planned_wells(self.model, self.chosen)

    @cached_property
    def years(self) -> pd.DataFrame:
        """Each year's wells, spend, budget and EMV."""
        return spending.yearly_spend(self.model, self.chosen)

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
