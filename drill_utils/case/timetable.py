"""When each project can be drilled, given its licence, its parent and the results."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter

import pandas as pd

from drill_utils.case.groups import joined_groups, parents_of, parts_of
from drill_utils.case.plan.plan import Plan
from drill_utils.case.results import Closed, Results, years_in
from drill_utils.words import in_prose

NO_YEARS = "is not used, because the plan has no [years]."


@dataclass(frozen=True)
class Bundle:
    """Projects that are drilled in the same year and on the same condition.

    Most hold one project. `parent` is the undrilled project that must succeed first.
    `years` is empty where the plan has no `[years]`.
    """

    members: tuple[int, ...]
    years: range
    parent: int | None = None
    is_drilled: bool = False
    is_mandatory: bool = False


def luck_plays(projects: pd.DataFrame) -> list[str]:
    """List the play whose luck each project shares.

    A follow-up's chance is already that after its parent's success. So it does not
    share in the luck of its parent's play a second time.
    """
    plays = projects["play"].tolist()
    parents = parents_of(projects)
    shared = list(plays)
    for project in parents:
        ancestor, seen = project, set()
        while ancestor in parents and ancestor not in seen:
            seen.add(ancestor)
            ancestor = parents[ancestor]
            if plays[ancestor] == plays[project]:
                shared[project] = ""
    return shared


class Timetable(Results):
    """The projects that are open and when, and those that are closed and why.

    `bundles` holds the open ones, each after its parent.
    """

    def __init__(
        self, projects: pd.DataFrame, drilled: pd.DataFrame, plan: Plan
    ) -> None:
        super().__init__(projects, drilled, plan)
        self.parents = parents_of(projects)
        self.earliest = years_in(projects, "earliest")
        self.latest = years_in(projects, "latest")
        self.bundles: list[Bundle] = []
        self.bundle_of: dict[int, Bundle] = {}
        self._is_mandatory = projects["mandatory"].to_numpy(bool)

        self._check_windows()
        self._check_follow_ups(plan)
        for members in self._parents_first(projects):
            self._place(members)
        self._check_commitments()
        self._point_out_settled_shares(projects)
        self._point_out_closed()

    def _check_windows(self) -> None:
        if not self.calendar:
            self._point_out_unused_windows()
            return
        for project, earliest in self.earliest.items():
            if earliest > self.latest.get(project, earliest):
                self._error(
                    project,
                    "earliest",
                    f"{earliest} is after 'latest', which is {self.latest[project]}. "
                    "Swap the two years, or correct one.",
                )

    def _point_out_unused_windows(self) -> None:
        for column, years in (("earliest", self.earliest), ("latest", self.latest)):
            if not years:
                continue
            message = NO_YEARS
            outside = [
                project for project in years if self._is_outside(project, column)
            ]
            if outside:
                names = self._in_prose(outside)
                message += (
                    f" So {names} may be chosen for {self.this_year}, which this "
                    f"column rules out. Add [years.{self.this_year}] to the plan."
                )
                self._warn(outside[0], column, message)
            else:
                self._say("note", next(iter(years)), column, message)

    def _is_outside(self, project: int, column: str) -> bool:
        if self.this_year is None or project in self.results:
            return False
        if column == "earliest":
            return self.earliest[project] > self.this_year
        return self.latest[project] < self.this_year

    def _check_follow_ups(self, plan: Plan) -> None:
        if self.parents and plan.risk != "downside":
            self._error(
                next(iter(self.parents)),
                "if_success",
                "a follow-up is drilled in some outcomes and not in others, which "
                f'risk = "{plan.risk}" does not model. Set risk = "downside" in the '
                "plan, or empty this column.",
            )
        for project, parent in self.parents.items():
            if project in self.results and not self.results.get(parent):
                self._error(
                    project,
                    "if_success",
                    f"{self.names[project]} is listed as drilled, but "
                    f"{self.names[parent]} is not listed as a success. Correct the "
                    "table 'drilled', or empty this cell.",
                )

    def _parents_first(self, projects: pd.DataFrame) -> list[tuple[int, ...]]:
        """Group the projects that go together, and put each group after its parent."""
        present = [row for row in range(len(self.names)) if not self.is_past(row)]
        groups = joined_groups(projects, ("in_well", "all_of"), present)
        if not self.parents:
            return groups
        group_of = {member: group for group in groups for member in group}
        before: dict[tuple[int, ...], list[tuple[int, ...]]] = defaultdict(list)
        for project, parent in self.parents.items():
            if project in group_of and parent in group_of:
                before[group_of[project]].append(group_of[parent])
        try:
            order = TopologicalSorter({group: before[group] for group in groups})
            return list(order.static_order())
        except CycleError as error:
            self._refuse_cycle([member for group in error.args[1] for member in group])
            return []

    def _refuse_cycle(self, cycle: Sequence[int]) -> None:
        waiting = sorted({each for each in cycle if self.parents.get(each) in cycle})
        steps = [
            f"{self.names[project]} waits for {self.names[self.parents[project]]}"
            for project in waiting
        ]
        together = ""
        if len(waiting) < len(set(cycle)):
            together = " Projects joined by all_of or in_well are drilled together."
        self._error(
            waiting[0],
            "if_success",
            f"this is a cycle, so none of it can be drilled first: {in_prose(steps)}."
            f"{together} Empty one of these cells.",
        )

    def _place(self, members: tuple[int, ...]) -> None:
        """Make a bundle of projects that go together, or else close them."""
        if any(member in self.results for member in members):
            years = range(0)
            if self.calendar:
                years = range(self.calendar[0], self.calendar[0] + 1)
            self._open(Bundle(members, years, is_drilled=True))
            return
        closed = self._why_closed(members)
        if closed is not None:
            self._close(members, *closed)
            return
        is_mandatory = any(self._is_mandatory[member] for member in members)
        years, parent = self._window(members), self._open_parent(members)
        self._open(Bundle(members, years, parent, is_mandatory=is_mandatory))

    def _open(self, bundle: Bundle) -> None:
        self.bundles.append(bundle)
        self.bundle_of.update(dict.fromkeys(bundle.members, bundle))

    def _follow_ups(self, members: Iterable[int]) -> dict[int, int]:
        return {each: self.parents[each] for each in members if each in self.parents}

    def _open_parent(self, members: tuple[int, ...]) -> int | None:
        """Find the undrilled project that these wait for. There may be only one."""
        found = None
        for member, parent in self._follow_ups(members).items():
            if parent in self.results:
                continue
            if found not in (None, parent):
                self._error(
                    member,
                    "if_success",
                    f"{self.names[member]} is joined by all_of or in_well to a project "
                    f"that waits for {self.names[found]}. Name the same project in "
                    "both cells.",
                )
            found = parent
        return found

    def _window(self, members: tuple[int, ...]) -> range:
        """Find the plan's years in which all of these can be drilled."""
        if not self.calendar:
            return range(0)
        first, last = self.calendar[0], self.calendar[-1]
        for member in members:
            first = max(first, self.earliest.get(member, first))
            last = min(last, self.latest.get(member, last))
        for parent in self._follow_ups(members).values():
            if parent in self.bundle_of:
                first = max(first, self.bundle_of[parent].years.start + 1)
        return range(first, last + 1)

    def _why_closed(self, members: tuple[int, ...]) -> Closed | None:
        for member in members:
            if member in self.closed:
                return self.closed[member]
        for member, parent in self._follow_ups(members).items():
            closed = self._closed_by_parent(member, parent)
            if closed is not None:
                return closed
        if self.calendar and not self._window(members):
            return self._without_a_year(members)
        return None

    def _closed_by_parent(self, project: int, parent: int) -> Closed | None:
        name = self.names[parent]
        if parent in self.results:
            if self.results[parent]:
                return None
            return Closed("dropped", f"{name} was dry")
        if parent in self.closed:
            reason = f"it waits for {name}, which cannot be drilled in this plan"
            is_later = self.closed[parent].status == "later"
            return Closed("later" if is_later else "dropped", reason)
        if self.calendar:
            return None
        self._warn(
            project,
            "if_success",
            f"{self.names[project]} needs a success at {name} in an earlier year, so "
            "it is left out of a plan for one year. Add [years] to the plan, or list "
            "that success in the table 'drilled'.",
        )
        return Closed("later", f"it waits for a success at {name} in an earlier year")

    def _without_a_year(self, members: tuple[int, ...]) -> Closed:
        first = self._window(members).start
        ending = [member for member in members if member in self.latest]
        soonest = min(ending, key=self.latest.__getitem__, default=None)
        if soonest is None or self.latest[soonest] >= first:
            reason = f"it cannot be drilled before {first}, after the plan's last year"
            return Closed("later", reason)

        latest = self.latest[soonest]
        whose = "its licence"
        if len(members) > 1:
            whose = f"the licence of {self.names[soonest]}"
        if latest < self.calendar[0]:
            return Closed("lapsed", f"{whose} expired in {latest}")
        if self.earliest.get(soonest, latest) <= latest:
            self._warn(
                soonest,
                "latest",
                f"{self.names[soonest]} is left out. It must be drilled by {latest}, "
                f"but a project that it waits for or goes with delays it until {first}. "
                "Correct the years if that is wrong.",
            )
        reason = f"{whose} expires in {latest}, and it cannot be drilled until {first}"
        return Closed("ruled out", reason)

    def _check_commitments(self) -> None:
        for project in self._is_mandatory.nonzero()[0].tolist():
            name, bundle = self.names[project], self.bundle_of.get(project)
            if project in self.closed and not self.is_past(project):
                self._error(
                    project,
                    self._column_at_fault(project),
                    f"{name} is mandatory, but this commitment cannot be met: "
                    f"{self.closed[project].reason}. If it was drilled, list it in the "
                    "table 'drilled' with its year. Otherwise correct this cell or "
                    "the plan's years, or empty 'mandatory'.",
                )
            elif bundle is not None and bundle.parent is not None:
                self._error(
                    project,
                    "mandatory",
                    f"{name} is mandatory, but 'if_success' makes it wait for a "
                    f"success at {self.names[bundle.parent]}, so this commitment may "
                    "not be met. Empty one of the two cells. To plan the follow-up "
                    "whatever its value, name it in the plan's 'include'.",
                )

    def _point_out_settled_shares(self, projects: pd.DataFrame) -> None:
        for project in self.results:
            shares = parts_of(projects["interest_options"].iloc[project])
            if len(shares) > 1 and not self.is_past(project):
                self._warn(
                    project,
                    "interest_options",
                    f"{self.names[project]} is drilled, so its share is settled: the "
                    f"first one, {shares[0]}, is taken.",
                )

    def _point_out_closed(self) -> None:
        """Note the projects that cannot be chosen, once for each reason."""
        by_reason = defaultdict(list)
        for project, closed in sorted(self.closed.items()):
            by_reason[closed.reason].append(project)
        for reason, (first, *others) in by_reason.items():
            message = f"{self.names[first]} is left out of the plan, because {reason}."
            if others:
                message += f" The same holds for {self._in_prose(others)}."
            self._say("note", first, "name", message)

    def _column_at_fault(self, project: int) -> str:
        status = self.closed[project].status
        if status == "lapsed" and project in self.latest:
            return "latest"
        if status == "later" and project in self.earliest:
            return "earliest"
        return "mandatory"
