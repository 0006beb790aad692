"""What has been drilled so far, and what that closes."""

from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

import pandas as pd

from drill_utils.case.groups import groups_of
from drill_utils.case.plan.plan import Plan
from drill_utils.words import in_prose

Status = Literal["past", "lapsed", "dropped", "later", "ruled out"]


class Remark(NamedTuple):
    """An error, warning or note about one cell."""

    level: str
    """The name of a method of `Findings`: "error", "warn" or "note"."""
    table: str
    project: str
    column: str
    message: str


class Closed(NamedTuple):
    """Why a project cannot be chosen. `reason` can follow its name and a colon."""

    status: Status
    reason: str


def years_in(frame: pd.DataFrame, column: str) -> dict[int, int]:
    """Read the filled cells of a column of years, by row."""
    cells = enumerate(frame.get(column, ()))
    return {row: int(year) for row, year in cells if pd.notna(year)}


class Results:
    """The wells that are drilled, and the projects that this closes.

    Projects go by their row. If `remarks` holds an error, the rest must not be used.
    """

    def __init__(
        self, projects: pd.DataFrame, drilled: pd.DataFrame, plan: Plan
    ) -> None:
        self.names: list[str] = projects["name"].tolist()
        self.calendar = tuple(plan.calendar)
        self.this_year = self.calendar[0] if self.calendar else plan.year
        self.results: dict[int, bool] = {}
        self.drilled_in: dict[int, int] = {}
        self.closed: dict[int, Closed] = {}
        self.remarks: list[Remark] = []
        self._read_results(drilled)
        self._close_the_past(projects)

    def is_past(self, project: int) -> bool:
        """Say whether the project was drilled before the plan's year."""
        return project in self.closed and self.closed[project].status == "past"

    def _say(self, level: str, project: int, column: str, message: str) -> None:
        table = "drilled" if column == "year" else "projects"
        self.remarks.append(Remark(level, table, self.names[project], column, message))

    def _error(self, project: int, column: str, message: str) -> None:
        self._say("error", project, column, message)

    def _warn(self, project: int, column: str, message: str) -> None:
        self._say("warn", project, column, message)

    def _in_prose(self, projects: Iterable[int]) -> str:
        return in_prose([self.names[project] for project in projects])

    def _close(self, projects: Iterable[int], status: Status, reason: str) -> None:
        for project in projects:
            self.closed.setdefault(project, Closed(status, reason))

    def _read_results(self, drilled: pd.DataFrame) -> None:
        rows = {name: row for row, name in enumerate(self.names)}
        years = years_in(drilled, "year")
        for place, name in enumerate(drilled["project"]):
            if name in rows:
                self.results[rows[name]] = bool(drilled["success"].iloc[place] == 1)
                if place in years:
                    self.drilled_in[rows[name]] = years[place]

        if self.this_year is None and self.drilled_in:
            self._warn(
                next(iter(self.drilled_in)),
                "year",
                "the plan has no 'year', so every result counts against its budget. "
                "Set 'year' in the plan to tell past results from this year's.",
            )
        if self.calendar:
            self._check_result_years()

    def _check_result_years(self) -> None:
        this_year = self.calendar[0]
        for project, year in self.drilled_in.items():
            if year > this_year:
                self._error(
                    project,
                    "year",
                    f"{year} is after the plan's year, {this_year}. Correct it, or "
                    f"set year = {year} in the plan.",
                )
        undated = [each for each in self.results if each not in self.drilled_in]
        if undated:
            names = self._in_prose(undated)
            self._warn(
                undated[0],
                "year",
                f"no year is given for {names}, so the cost counts against the budget "
                f"of {this_year}. Give each result its year in a column 'year'.",
            )

    def _close_the_past(self, projects: pd.DataFrame) -> None:
        """Close what was drilled in earlier years, and what that rules out."""
        for project, year in self.drilled_in.items():
            if self.this_year is not None and year < self.this_year:
                self._close([project], "past", f"it was drilled in {year}")
        if not self.closed:
            return
        for _, done, others in self._begun(projects, "in_well"):
            self._close(others, "past", self.closed[done].reason)
        for group, done, others in self._begun(projects, "one_of"):
            reason = f"{self.names[done]}, its alternative in '{group}', was drilled"
            undrilled = [other for other in others if other not in self.results]
            self._close(undrilled, "ruled out", reason)
        for group, done, others in self._begun(projects, "all_of"):
            self._warn(
                others[0],
                "all_of",
                f"{self.names[done]} was drilled in an earlier year, so the rest of "
                f"'{group}' is planned without it and may be left out. Make the rest "
                "mandatory if it must follow.",
            )

    def _begun(
        self, projects: pd.DataFrame, column: str
    ) -> Iterator[tuple[str, int, list[int]]]:
        """Yield each partly past group: its name, a past member and those not past."""
        for group, members in groups_of(projects, column).items():
            done = [member for member in members if self.is_past(member)]
            others = [member for member in members if member not in done]
            if done and others:
                yield group, done[0], others
