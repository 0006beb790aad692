"""A programme drilled one well at a time, with the right to stop."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from drill_utils.assessment.assess import Assessment
from drill_utils.caching import once_each
from drill_utils.case.names import Names
from drill_utils.decision.decision import Decision
from drill_utils.decision.learning.policies import (
    MOST_EXACT,
    STOP,
    Choices,
    Policy,
    policy_for,
)
from drill_utils.decision.learning.stopping import broken_rows, missed_targets
from drill_utils.errors import InputError
from drill_utils.method.plays import PlayStates
from drill_utils.portfolio.model import Model
from drill_utils.portfolio.scenarios import Outcomes
from drill_utils.words import amount, in_prose, listing, with_unit

_MOST_EXACT_LEFT_OUT = 10
"""Many plays may be left out, and a good policy is enough to show that one pays."""
_COLUMNS = (
    "play",
    "first",
    "emv_at_once",
    "emv_in_sequence",
    "worth_of_waiting",
    "exact",
    "projects",
)


@dataclass(frozen=True, eq=False)
class PlayOrder:
    """One play's policy. `options` are its undrilled ones, in the policy's numbering."""

    name: str
    options: np.ndarray
    names: list[str]
    policy: Policy
    settled: float
    """The value of the play's drilled projects."""

    def row(self) -> tuple[object, ...]:
        """Return the play's row of `DrillingOrder.table`."""
        choices, first = self.policy.choices, self.policy.next({})
        waiting = self.policy.value - float(choices.emv.sum())
        if waiting <= choices.rounding:
            waiting = 0.0
        at_once = self.settled + float(choices.emv.sum())
        return (
            self.name,
            "" if first == STOP else self.names[first],
            at_once,
            at_once + waiting,
            waiting,
            self.policy.is_exact,
            "; ".join(self.names),
        )


def _prerequisites(model: Model, chosen: np.ndarray) -> dict[int, set[int]]:
    """Map each project to all that it needs or waits for, directly or not."""
    direct = defaultdict(set)
    for project, needed in model.links.needs:
        direct[project].add(needed)
    for place in np.flatnonzero(chosen & ~model.options.is_firm).tolist():
        direct[model.options[place].project].update(model.options[place].after)
    every = {}
    for project, newest in direct.items():
        every[project] = set(newest)
        while newest:
            further = {step for each in newest for step in direct.get(each, ())}
            newest = further - every[project]
            every[project] |= newest
    return every


class DrillingOrder:
    """The best order of drilling in each play of a programme, with the right to stop.

    Mandatory projects are always drilled, and so are those that a project outside
    their play needs. Under `[years]` the order is that of the first year's wells, and
    a well that a later one needs or waits for is always drilled.

    Parameters
    ----------
    decision : Decision
        The programme.
    """

    def __init__(self, decision: Decision) -> None:
        self.case, self.at_once = decision.front.assessment.case, decision.trials
        self._assessment: Assessment = decision.front.assessment
        self._model = model = decision.front.model
        self._chosen = decision.chosen & ~model.options.is_closed
        self._needs = _prerequisites(model, self._chosen)
        self._play = np.array(self._assessment.plays.plays, object)[model.links.project]
        self._is_open = ~model.projects["drilled"].to_numpy()
        self._is_this_year = ~model.options.is_closed
        if model.plan.calendar:
            self._is_this_year &= model.options.year == model.plan.calendar[0]

        now = self._chosen & self._is_this_year
        self.plays = {
            name: self._order(name, now & (self._play == name), MOST_EXACT)
            for name in dict.fromkeys(self._play[now])
            if name
        }

    @staticmethod
    @once_each
    def of(decision: Decision) -> "DrillingOrder":
        """Return the decision's one order, however many pages show it."""
        return DrillingOrder(decision)

    def __repr__(self) -> str:
        return f"<Drilling order for {self.case.name}: {listing(self.plays)}>"

    def _states(self, name: str, projects: np.ndarray) -> PlayStates:
        plays = self._assessment.plays
        if name not in plays.dependent:
            return PlayStates(np.ones(1), plays.chances[projects][None])
        weights, local = plays.dependent[name].states
        columns = np.searchsorted(plays.dependent[name].members, projects)
        return PlayStates(weights, local[:, columns])

    def _order(self, name: str, taken: np.ndarray, most_exact: int) -> PlayOrder:
        model = self._model
        settled = float(model.emv[taken & ~self._is_open].sum())
        options = np.flatnonzero(taken & self._is_open)
        projects = model.links.project[options].tolist()

        def as_bits(wanted: set[int]) -> int:
            return sum(1 << bit for bit, each in enumerate(projects) if each in wanted)

        is_mandatory = model.projects["mandatory"].to_numpy()
        always = set(model.links.project[taken & is_mandatory].tolist())
        elsewhere = set(model.links.project[self._chosen].tolist()) - set(projects)
        for project in always | elsewhere:
            always |= self._needs.get(project, set())
        needs = tuple(as_bits(self._needs.get(each, set())) for each in projects)
        states = self._states(name, model.links.project[options])
        choices = Choices(states, *self._money(options), as_bits(always), needs)
        policy = policy_for(choices, most_exact)
        return PlayOrder(name, options, model.names[options].tolist(), policy, settled)

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each play, with money in the plan's currency.

        `first` is the next project to drill, or empty if none should be. Both EMVs
        include the play's drilled projects. `wells` are those still to drill, and
        `mean_wells` is how many of them the order drills on average.
        """
        plays = self.plays.values()
        table = pd.DataFrame([play.row() for play in plays], columns=_COLUMNS)
        wells = self._model.projects["wells"].to_numpy()
        mean_wells = wells.astype(float)
        for option, skipped in self._skipped.items():
            mean_wells[option] *= 1 - skipped[:-2].mean()
        return table.assign(
            wells=[int(wells[play.options].sum()) for play in plays],
            mean_wells=[float(mean_wells[play.options].sum()) for play in plays],
        )

    @property
    def open_plays(self) -> list[str]:
        """The plays with a project still to drill, by the worth of waiting."""
        rows = self.table[self.table["projects"] != ""]
        rows = rows.sort_values("worth_of_waiting", ascending=False, kind="stable")
        return list(rows["play"])

    def play(self, name: str) -> PlayOrder:
        """Find the order of one of the programme's plays, or of one `left_out`."""
        known = self.plays if name in self.plays else self.plays | self._left_out
        found = Names(known).find(str(name))
        if found is None:
            raise InputError(
                f"play '{name}' has no order of drilling here. "
                f"Choose from: {listing(known, 20)}."
            )
        return known[found]

    def projects(self, play: str = "") -> pd.DataFrame:
        """List the undrilled projects of one play.

        Parameters
        ----------
        play : str, optional
            Its name. The default is the play where waiting is worth most.

        Returns
        -------
        DataFrame
            A row for each `project`: its `name` with any share, its `play` and `pos`,
            and in the plan's currency the mean `gain` of a success and what a `failure`
            pays. A `free` project is not mandatory, and not tied to another.
        """
        names = [play] if play else self.open_plays
        options = self.play(names[0]).options if names else np.zeros(0, int)
        rows, (gain, failure) = self._model.projects.iloc[options], self._money(options)
        tied = [each for own, needs in self._needs.items() for each in (own, *needs)]
        is_tied = np.isin(self._model.links.project[options], tied)
        return rows[["project", "name", "play", "pos"]].assign(
            gain=gain, failure=failure, free=~rows["mandatory"] & ~is_tied
        )

    def _money(self, options: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        every = self._model.options
        share = every.share[options]
        return share * every.gain[options], share * every.failure[options]

    @cached_property
    def left_out(self) -> pd.DataFrame:
        """The plays outside the programme that would pay if drilled in sequence.

        The columns are as in `table`. `emv_at_once` is that of all the play's projects
        that the rules allow, and `best_at_once` that of those that pay on their own.
        """
        rows = [
            (*play.row(), play.policy.choices.emv.clip(min=0).sum())
            for play in self._left_out.values()
        ]
        table = pd.DataFrame(rows, columns=[*_COLUMNS, "best_at_once"])
        return table.sort_values(
            "emv_in_sequence", ascending=False, kind="stable", ignore_index=True
        )

    @cached_property
    def _left_out(self) -> dict[str, PlayOrder]:
        planned = set(self._play[self._chosen])
        orders = (
            self._order(name, self._allowed(name), _MOST_EXACT_LEFT_OUT)
            for name in self._assessment.plays.dependent
            if name not in planned
        )
        return {
            order.name: order
            for order in orders
            if order.policy.value > order.policy.choices.rounding
        }

    def _allowed(self, name: str) -> np.ndarray:
        """Mark the play's projects that the rules would let join, at their top share.

        Of a `one_of` group, it is the one with the highest EMV.
        """
        model, project = self._model, self._model.links.project
        rows = model.projects.assign(option=np.arange(len(project)))
        rows = rows[(self._play == name) & self._is_open & self._is_this_year]
        rows = rows[~rows["project"].isin(model.plan.exclude)]
        rows = rows.sort_values(["share", "emv"]).drop_duplicates(
            "project", keep="last"
        )
        taken, joining = set(project[self._chosen & self._is_this_year].tolist()), []
        held = set(project[self._chosen].tolist())
        for option in rows.sort_values("emv", ascending=False, kind="stable")["option"]:
            groups = [group for group in model.links.one_of if project[option] in group]
            if not any(held.intersection(group.tolist()) for group in groups):
                joining.append(option)
                held.add(int(project[option]))
                taken.add(int(project[option]))
        allowed = np.zeros(len(project), bool)
        for option in joining:
            allowed[option] = self._needs.get(int(project[option]), set()) <= taken
        return allowed

    @cached_property
    def _skipped(self) -> dict[int, np.ndarray]:
        """The trials in which an option is not drilled, for those that can be dropped.

        Two entries are added at the end, all dry and all successes, so that a rare way
        of stopping is not missed.
        """
        chances, fresh = self._assessment.plays.chances, self._model.fresh
        skipped = {}
        for order in self.plays.values():
            projects = self._model.links.project[order.options].tolist()
            successes = np.zeros((len(projects), fresh.count + 2), bool)
            for line, project in zip(successes, projects, strict=True):
                line[:-2] = fresh.successes(project)
                line[-2:] = chances[project] == 1, chances[project] > 0
            drilled = order.policy.drilled(successes)
            for option, line in zip(order.options.tolist(), drilled, strict=True):
                if not line.all():
                    skipped[option] = ~line
        return skipped

    @cached_property
    def trials(self) -> Outcomes:
        """The decision's own trials, drilled in sequence."""
        at_once = self.at_once
        totals = {"value": at_once.value, "discoveries": at_once.discoveries}
        totals |= at_once.reserves
        for option, skipped in self._skipped.items():
            for measure, own in self._model.fresh.trials_of(option).items():
                totals[measure] = totals[measure] - own * skipped[:-2]
        return Outcomes(totals.pop("value"), totals.pop("discoveries"), totals)

    @cached_property
    def bounds(self) -> pd.DataFrame:
        """The constraints that stopping could break: `key`, `constraint` and `what`."""
        rows = broken_rows(self._model, self._chosen, self._skipped)
        targets = missed_targets(self._model, self._chosen, self.at_once, self.trials)
        return pd.DataFrame([*rows, *targets], columns=["key", "constraint", "what"])

    @property
    def notes(self) -> list[str]:
        """What a reader of `table` must also know."""
        stopping = [
            f"If you stop after a dry well, you may miss the plan's constraint on "
            f"{row.constraint} (key {row.key}): {row.what}."
            for row in self.bounds.itertuples()
        ]
        return [*self._scope_notes(), *stopping, *self._left_out_notes()]

    def _scope_notes(self) -> list[str]:
        notes, calendar = [], self.case.plan.calendar
        if len(calendar) > 1:
            notes.append(
                f"This order covers the wells of {calendar[0]} only. A well that a "
                "later one needs or waits for is always drilled."
            )
        if not self.plays:
            when = f" in {calendar[0]}" if calendar else ""
            notes.append(
                f"No project of this programme{when} has a play, so there is no order "
                "of drilling to work out."
            )
        elif not set(self.plays) & set(self._assessment.plays.dependent):
            notes.append(
                "No well says anything about another, because no play here has a "
                "chance and play_correlation is 0."
            )
        large = [
            name for name, order in self.plays.items() if not order.policy.is_exact
        ]
        if large:
            notes.append(
                f"The order is exact up to {MOST_EXACT} undrilled projects in a play. "
                f"For {in_prose(large)} it is a good order, not proved the best. The EMV "
                "shown is exactly that order's, and the best could be higher."
            )
        return notes

    def _left_out_notes(self) -> list[str]:
        notes, rows = [], self.left_out
        pays_anyway = np.isclose(
            rows["emv_in_sequence"].to_numpy(float),
            rows["best_at_once"].to_numpy(float),
        )
        for row in rows[~pays_anyway].itertuples():
            worth = with_unit(amount(row.emv_in_sequence), self.case.plan.currency)
            if not row.exact:
                worth = f"at least {worth}"
            at_once = "Without waiting, none of its wells pays."
            if row.best_at_once:
                at_once = (
                    f"Without waiting, its best EMV is {amount(row.best_at_once)}."
                )
            notes.append(
                f"The play {row.play} is not in the programme, but drilled one well at a "
                f"time, starting with {row.first}, its EMV is {worth}. {at_once} The "
                "plan's constraints may leave no room for it."
            )
        if pays_anyway.any():
            notes.append(
                "Not in the programme, and with nothing to gain from waiting: "
                f"{in_prose(rows['play'][pays_anyway], 20)}."
            )
        return notes
