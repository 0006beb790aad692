"""The options of a case, with the money and the label of each."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from drill_utils.assessment.assess import Assessment
from drill_utils.assessment.economics import cost_in_npv
from drill_utils.case.groups import groups_of
from drill_utils.case.interests import WHOLE
from drill_utils.case.schema import RESERVES
from drill_utils.case.timetable import Timetable
from drill_utils.errors import InputError
from drill_utils.portfolio.options.chances import JointChances
from drill_utils.portfolio.options.offers import Option, offers_of

SCALED_BY_SHARE = ("cost", "development_cost", "npv", "npv_sd", "emv", *RESERVES)


def _checked_timetable(assessment: Assessment) -> Timetable:
    """Check again what reading checked, as the plan may have been changed since."""
    case = assessment.case
    timetable = Timetable(assessment.table, case.tables["drilled"], case.plan)
    errors = [
        f"{case.places.of(each.table, each.project, each.column)}: {each.message}"
        for each in timetable.remarks
        if each.level == "error"
    ]
    if errors:
        raise InputError(errors)
    return timetable


class Options(Sequence[Option]):
    """All that can be chosen, in the order of a portfolio's array.

    An option is known by its project, interest, year and condition, not its label.
    Each array here has one entry per option.

    Attributes
    ----------
    project, share, paying, year
        `share` is of the discovery, and `paying` of the well. `year` is 0 throughout
        where the plan has no `[years]`.
    discount
        What 1 in the option's year is worth in the plan's year.
    is_closed
        Its project is past, lapsed or dropped, so the model forbids it.
    is_firm
        It is drilled whatever other wells find.
    waits
        It depends on an opener that the search chose, not only on `if_success`.
    openers
        For each dependent play, the projects that its wells may wait for.
    """

    def __init__(self, assessment: Assessment) -> None:
        self._assessment = assessment
        self.timetable = _checked_timetable(assessment)
        self._options, self.openers = offers_of(assessment, self.timetable)
        self.project = np.array([option.project for option in self], np.int64)
        self.share, self.paying = np.array([each.interest for each in self], float).T
        self.year = np.array([option.year or 0 for option in self], np.int64)
        self.is_closed = np.isin(self.project, list(self.timetable.closed))
        self.is_firm = np.array([not option.after for option in self])
        self.waits = np.array([self._waits(option) for option in self])
        self.discount = np.ones(len(self))
        if self.timetable.calendar:
            rate = assessment.case.plan.economics.discount_rate or 0.0
            self.discount /= (1 + rate) ** (self.year - self.timetable.calendar[0])
        projects = np.arange(len(assessment.table) + 1)
        self._starts = np.searchsorted(self.project, projects)

    def __len__(self) -> int:
        return len(self._options)

    def __getitem__(self, place: int) -> Option:  # type: ignore[override]
        return self._options[place]

    def of(self, project: int) -> np.ndarray:
        """Return the places of one project's options."""
        return np.arange(self._starts[project], self._starts[project + 1])

    def ancestors(self, project: int) -> tuple[int, ...]:
        """Return the undrilled projects that `if_success` makes this one wait for."""
        bundle = self.timetable.bundle_of.get(project)
        if bundle is None or bundle.parent is None:
            return ()
        return (*self.ancestors(bundle.parent), bundle.parent)

    def _waits(self, option: Option) -> bool:
        return bool(option.after) and option.after != self.ancestors(option.project)

    @cached_property
    def scale(self) -> np.ndarray:
        """The factor from a whole project's value to the option's, if it is drilled."""
        return np.asarray(self.share * self.discount * ~self.is_closed)

    @cached_property
    def carry(self) -> np.ndarray:
        """What partners pay of our share of the well, before `scale` is applied.

        It is negative in a farm-in, and is the same whatever the well finds.
        """
        cost = self._assessment.table["cost"].to_numpy(float)[self.project]
        return np.asarray(cost * (1 - self.paying / self.share))

    @cached_property
    def gain(self) -> np.ndarray:
        """The mean that a success pays, before `scale` is applied."""
        payoffs = self._assessment.payoffs
        means = payoffs.price_chances @ payoffs.gain
        return np.asarray(means[self.project] + self.carry)

    @cached_property
    def failure(self) -> np.ndarray:
        """What a failure pays, before `scale` is applied."""
        return np.asarray(self._assessment.payoffs.failure[self.project] + self.carry)

    @cached_property
    def chances(self) -> JointChances:
        """The joint chances of the projects, given the results so far."""
        return JointChances(self._assessment.plays)

    @cached_property
    def chance_drilled(self) -> np.ndarray:
        """The chance that each option's condition comes true."""
        conditions = {option.after for option in self}
        chances = {after: self.chances.of_all(after) for after in conditions}
        return np.array([chances[option.after] for option in self])

    @cached_property
    def weight(self) -> np.ndarray:
        """`scale` times the chance of the condition."""
        return np.asarray(self.scale * self.chance_drilled)

    @cached_property
    def wells(self) -> dict[int, list[int]]:
        """The targets of each well that has several, by the row of its first."""
        groups = groups_of(self._assessment.table, "in_well").values()
        return {targets[0]: targets for targets in groups}

    def _chance_of_any(self, place: int, projects: Sequence[int]) -> float:
        """Find the chance that any of these succeeds, if this option is drilled."""
        return self.chances.of_any(projects, given=self[place].after)

    @cached_property
    def labels(self) -> list[str]:
        """What is written for each option, such as `Birch (50%, 2028, if Alder)`.

        A follow-up's label names only its parent, whose label has any further
        condition. So two options of one follow-up can have the same label.
        """
        labels = [self._label(option, with_share=False) for option in self]
        is_whole = (self.share == 1) & (self.paying == 1)
        # A project called "A (50%)" must not read as a half of A.
        while True:
            of_parts = {labels[place] for place in np.flatnonzero(~is_whole)}
            wholes = np.flatnonzero(is_whole).tolist()
            clashing = [place for place in wholes if labels[place] in of_parts]
            if not clashing:
                return labels
            for place in clashing:
                labels[place] = self._label(self[place], with_share=True)

    def _label(self, option: Option, *, with_share: bool) -> str:
        names = self.timetable.names
        details = []
        if with_share or option.interest != WHOLE:
            details.append(str(option.interest))
        if option.year is not None and option.project not in self.timetable.closed:
            details.append(str(option.year))
        if option.after:
            details.append(f"if {names[option.after[-1]]}")
        if not details:
            return names[option.project]
        return f"{names[option.project]} ({', '.join(details)})"

    def table(self) -> pd.DataFrame:
        """Build the assessed table with a row per option, at the company's share.

        `emv` and `npv` are discounted, and weighted by the chance of the condition.
        `pos` is the chance if the option is drilled. `cost` is its full cost.
        """
        rows = self._assessment.table.iloc[self.project]
        taken = self.share * ~self.is_closed
        if (taken != 1).any():
            scaled = {name: rows[name].to_numpy() * taken for name in SCALED_BY_SHARE}
            rows = rows.assign(**scaled)
        is_drilled = np.isin(self.project, list(self.timetable.results))
        rows = rows.assign(
            name=self.labels,
            project=rows["name"].to_numpy(),
            share=self.share,
            drilled=is_drilled & ~self.is_closed,
        )
        if (self.paying != self.share).any():
            rows = self._with_carries(rows)
        if self.timetable.calendar:
            rows = self._with_timing(rows)
        if self.wells:
            rows = self._with_well_chances(rows)
        if self.timetable.closed:
            statuses = {row: why.status for row, why in self.timetable.closed.items()}
            rows = rows.assign(
                wells=rows["wells"] * ~self.is_closed,
                mandatory=rows["mandatory"] & ~self.is_closed,
                closed=[statuses.get(option.project, "") for option in self],
            )
        return rows.assign(paying=self.paying)

    def _with_carries(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Charge the share of the well that is paid, in place of the share that is held."""
        assessment, is_open = self._assessment, ~self.is_closed
        rule = assessment.case.plan.emv
        prospects = assessment.prospects.values()
        # Each target's NPV is net of the whole well, though only the first pays for it.
        in_npv = np.array(
            [cost_in_npv(each.project, rule) * each.what_if.cost for each in prospects]
        )
        cost = assessment.table["cost"].to_numpy(float)[self.project]
        carried = (self.share - self.paying) * is_open
        return rows.assign(
            cost=cost * self.paying * is_open,
            npv=rows["npv"] + carried * in_npv[self.project],
            emv=rows["emv"] + carried * cost,
        )

    def _with_timing(self, rows: pd.DataFrame) -> pd.DataFrame:
        names = self.timetable.names
        pos = rows["pos"].to_numpy(float, copy=True)
        conditions = [""] * len(self)
        known: dict[tuple[int, tuple[int, ...]], float] = {}
        for place in np.flatnonzero(~self.is_firm).tolist():
            project, _, _, after = self[place]
            if (project, after) not in known:
                known[project, after] = self._chance_of_any(place, [project])
            pos[place], conditions[place] = known[project, after], names[after[-1]]

        swing = self.gain - self.failure
        good_news = self.share * swing * (pos - rows["pos"].to_numpy())
        weight = self.discount * self.chance_drilled
        return rows.assign(
            pos=pos,
            emv=(rows["emv"] + good_news) * weight,
            npv=rows["npv"] * weight,
            npv_sd=rows["npv_sd"] * self.discount,
            year=self.year,
            condition=conditions,
            condition_chance=self.chance_drilled,
            waits=self.waits,
        )

    def _with_well_chances(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Add the chance that any of a well's targets succeeds, on its first row."""
        assessment = self._assessment
        now = rows["pos"].to_numpy(float, copy=True)
        before = rows["pos_before"].to_numpy(float, copy=True)
        undrilled = self.chances
        if self.timetable.results:
            no_results = assessment.case.tables["drilled"].iloc[:0]
            undrilled = JointChances(assessment.with_results(no_results).plays)
        for first, targets in self.wells.items():
            for place in self.of(first).tolist():
                now[place] = self._chance_of_any(place, targets)
                before[place] = undrilled.of_any(targets)
            for other in targets[1:]:
                now[self.of(other)] = before[self.of(other)] = np.nan
        return rows.assign(well_pos=now, well_pos_before=before)
