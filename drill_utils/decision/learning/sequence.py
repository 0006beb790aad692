"""A portfolio drilled one well at a time, with the right to stop."""

from dataclasses import dataclass
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from drill_utils.assessment.assess import Assessment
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
from drill_utils.words import amount, listing

_MOST_EXACT_LEFT_OUT = 10
"""There may be many plays left out, and a good policy's value is enough to show that one pays."""
_COLUMNS = (
    "play",
    "first",
    "emv_at_once",
    "emv_in_sequence",
    "worth_of_waiting",
    "exact",
    "projects",
)
_ORDERS: "WeakKeyDictionary[Decision, DrillingOrder]" = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class PlayOrder:
    """`options` are the model's rows for the undrilled projects, in the policy's numbering."""

    name: str
    options: np.ndarray
    names: list[str]
    policy: Policy
    settled: float
    """The value of the play's drilled projects."""

    def row(self) -> tuple[object, ...]:
        first, at_once = self.policy.next({}), float(self.policy.choices.emv.sum())
        waiting = self.policy.value - at_once
        waiting = waiting if waiting > self.policy.choices.rounding else 0.0
        values = (self.settled + at_once, self.settled + at_once + waiting, waiting)
        return (
            self.name,
            "" if first == STOP else self.names[first],
            *values,
            self.policy.is_exact,
            "; ".join(self.names),
        )


def _prerequisites(model: Model) -> dict[int, set[int]]:
    """For each project that has any: all that it needs, directly or not."""
    direct: dict[int, set[int]] = {}
    for project, needed in model.links.needs:
        direct.setdefault(project, set()).add(needed)
    closed = {}
    for project, first in direct.items():
        closed[project], new = set(first), first
        while (
            new := {further for needed in new for further in direct.get(needed, ())}
            - closed[project]
        ):
            closed[project] |= new
    return closed


class DrillingOrder:
    """For each play of a decision's portfolio, the best order of drilling with the right to stop.

    Mandatory projects are always drilled, and so are those that a project outside their play needs.
    """

    def __init__(self, decision: Decision) -> None:
        self.case, self._chosen, self.at_once = (
            decision.front.assessment.case,
            decision.chosen,
            decision.years,
        )
        self._assessment: Assessment = decision.front.assessment
        self._model = model = decision.front.model
        self._needs, self._play = (
            _prerequisites(model),
            model.projects["play"].to_numpy(),
        )
        self._is_open = ~model.projects["drilled"].to_numpy()
        self.plays = {
            name: self._order(
                name, np.flatnonzero(self._chosen & (self._play == name)), MOST_EXACT
            )
            for name in dict.fromkeys(self._play[self._chosen])
            if name
        }

    @staticmethod
    def of(decision: Decision) -> "DrillingOrder":
        """Worked out once for a decision, however many pages show it."""
        if decision not in _ORDERS:
            _ORDERS[decision] = DrillingOrder(decision)
        return _ORDERS[decision]

    def __repr__(self) -> str:
        return f"<Drilling order for {self.case.name}: {listing(self.plays)}>"

    def _order(self, name: str, options: np.ndarray, most_exact: int) -> PlayOrder:
        model, plays = self._model, self._assessment.plays
        settled = float(model.emv[options[~self._is_open[options]]].sum())
        options = options[self._is_open[options]]
        projects = model.links.project[options]
        states = PlayStates(np.ones(1), plays.chances[projects][None])
        if play := plays.dependent.get(name):
            states = PlayStates(
                play.states.weights,
                play.states.local[:, np.searchsorted(play.members, projects)],
            )

        def as_bits(wanted: set[int]) -> int:
            return sum(
                1 << bit
                for bit, project in enumerate(projects.tolist())
                if project in wanted
            )

        always = set(projects[model.projects["mandatory"].to_numpy()[options]].tolist())
        for project in always | set(model.links.project[self._chosen].tolist()) - set(
            projects.tolist()
        ):
            always = always | self._needs.get(project, set())
        needs = tuple(
            as_bits(self._needs.get(project, set())) for project in projects.tolist()
        )
        choices = Choices(states, *self._money(options), as_bits(always), needs)
        return PlayOrder(
            name,
            options,
            model.names[options].tolist(),
            policy_for(choices, most_exact),
            settled,
        )

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row per play. `first` is the next project to drill, or empty if none should be.

        Both EMVs include the play's drilled projects. `mean_wells` is how many more the order drills on average.
        """
        table = pd.DataFrame(
            [play.row() for play in self.plays.values()], columns=_COLUMNS
        )
        wells = self._model.projects["wells"].to_numpy()
        drilled = np.ones(len(wells))
        drilled[list(self._skipped)] = [
            1 - skipped[:-2].mean() for skipped in self._skipped.values()
        ]
        return table.assign(
            wells=[int(wells[play.options].sum()) for play in self.plays.values()],
            mean_wells=[
                float((wells * drilled)[play.options].sum())
                for play in self.plays.values()
            ],
        )

    @property
    def open_plays(self) -> list[str]:
        """Those with a project still to drill, by the worth of waiting."""
        rows = self.table[self.table["projects"] != ""]
        return list(
            rows.sort_values("worth_of_waiting", ascending=False, kind="stable")["play"]
        )

    def play(self, name: str) -> PlayOrder:
        """One of the portfolio's, or of `left_out`."""
        known = self.plays if name in self.plays else self.plays | self._left_out
        if (found := Names(known).find(str(name))) is None:
            raise InputError(
                f"play '{name}' has no order of drilling here. Choose from: {listing(known, 20)}."
            )
        return known[found]

    def projects(self, play: str = "") -> pd.DataFrame:
        """The undrilled projects of a play, by default the one where waiting is worth most.

        `gain` is the mean of a success. A `free` project is neither mandatory nor tied by `requires` or `all_of`.
        """
        names = [play] if play else self.open_plays
        options = self.play(names[0]).options if names else np.zeros(0, int)
        rows, (gain, failure) = self._model.projects.iloc[options], self._money(options)
        is_free = ~rows["mandatory"] & ~np.isin(
            self._model.links.project[options], self._model.links.needs
        )
        return rows[["project", "name", "play", "pos"]].assign(
            gain=gain, failure=failure, free=is_free
        )

    def _money(self, options: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        payoffs, projects = self._assessment.payoffs, self._model.links.project[options]
        share = self._model.projects["share"].to_numpy()[options]
        return share * (payoffs.price_chances @ payoffs.gain)[
            projects
        ], share * payoffs.failure[projects]

    @cached_property
    def left_out(self) -> pd.DataFrame:
        """Plays with no project in the portfolio that pay if drilled in sequence, in the columns of `table`.

        `emv_at_once` is that of all their projects that the rules allow, and `best_at_once` of those that pay alone.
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
        others = (
            name for name in self._assessment.plays.dependent if name not in self.plays
        )
        orders = (
            self._order(name, self._allowed(name), _MOST_EXACT_LEFT_OUT)
            for name in others
        )
        return {
            order.name: order
            for order in orders
            if order.policy.value > order.policy.choices.rounding
        }

    def _allowed(self, name: str) -> np.ndarray:
        """The play's projects that the rules would let join, at their largest share; of a `one_of`, the richest."""
        model, project = self._model, self._model.links.project
        rows = model.projects.assign(option=np.arange(len(project)))[
            (self._play == name) & self._is_open
        ]
        rows = (
            rows[~rows["project"].isin(model.plan.exclude)]
            .sort_values("share")
            .drop_duplicates("project", keep="last")
        )
        taken, joining = set(project[self._chosen].tolist()), {}
        for option in rows.sort_values("emv", ascending=False, kind="stable")["option"]:
            rivals = {
                rival
                for group in model.links.one_of
                if project[option] in group
                for rival in group.tolist()
            }
            if not rivals & taken:
                joining[option] = int(project[option])
                taken.add(joining[option])
        return np.array(
            sorted(
                option
                for option, own in joining.items()
                if self._needs.get(own, set()) <= taken
            ),
            int,
        )

    @cached_property
    def _skipped(self) -> dict[int, np.ndarray]:
        """The simulated years in which an option is not drilled, for those that can be dropped.

        Two years are added at the end, all dry and all successes, so that a rare way of stopping is not missed.
        """
        plays, count = self._assessment.plays, self._model.fresh.count
        skipped: dict[int, np.ndarray] = {}
        for order in self.plays.values():
            projects = self._model.links.project[order.options]
            extremes = [(plays.chances[p] == 1, plays.chances[p] > 0) for p in projects]
            years = [
                np.r_[plays.successes(p, count), ends]
                for p, ends in zip(projects, extremes, strict=True)
            ]
            drilled = order.policy.drilled(
                np.reshape(years, (len(projects), count + 2)).astype(bool)
            )
            skipped |= {
                int(option): ~row
                for option, row in zip(order.options, drilled, strict=True)
                if not row.all()
            }
        return skipped

    @cached_property
    def years(self) -> Outcomes:
        """The decision's own simulated years, drilled in sequence."""
        totals = {
            "value": self.at_once.value,
            "discoveries": self.at_once.discoveries,
            **self.at_once.reserves,
        }
        for option, skipped in self._skipped.items():
            for measure, years in self._model.fresh.years_of(option).items():
                totals[measure] = totals[measure] - years * skipped[:-2]
        return Outcomes(totals.pop("value"), totals.pop("discoveries"), totals)

    @cached_property
    def bounds(self) -> pd.DataFrame:
        """The bounds that stopping early could break: `key`, `constraint`, and `what` would happen, in words."""
        rows = broken_rows(self._model, self._chosen, self._skipped)
        targets = missed_targets(self._model, self._chosen, self.at_once, self.years)
        return pd.DataFrame([*rows, *targets], columns=["key", "constraint", "what"])

    @property
    def notes(self) -> list[str]:
        """What a reader of `table` must also know."""
        if not self.plays:
            notes = [
                "No project of this portfolio has a play, so there is no order of drilling to work out."
            ]
        elif not set(self.plays) & set(self._assessment.plays.dependent):
            notes = [
                "No well says anything about another: no play here has a chance, and play_correlation is 0."
            ]
        else:
            notes = []
        if large := [
            name for name, order in self.plays.items() if not order.policy.is_exact
        ]:
            notes.append(
                f"The order is exact up to {MOST_EXACT} undrilled projects in a play. For {listing(large)} it is a "
                "good order, not proved the best: the EMV shown is exactly that order's, and the best could be higher."
            )
        notes += [
            f"Stopping early could break {row.key} ({row.constraint}): {row.what}."
            for row in self.bounds.itertuples()
        ]
        pays_anyway = np.isclose(
            self.left_out["emv_in_sequence"].to_numpy(float),
            self.left_out["best_at_once"].to_numpy(float),
        )
        for row in self.left_out[~pays_anyway].itertuples():
            at_once = (
                f"at once, {amount(row.best_at_once)} at best"
                if row.best_at_once
                else "at once, none of it pays"
            )
            notes.append(
                f"{row.play} is left out of the portfolio, but would pay {'' if row.exact else 'at least '}"
                f"{amount(row.emv_in_sequence)} ({self.case.plan.currency}) in sequence, starting with {row.first}; "
                f"{at_once}. The plan's bounds may have no room for it."
            )
        if others := self.left_out["play"][pays_anyway].tolist():
            notes.append(
                f"Also left out, and paying no more in sequence than at once: {listing(others, 20)}."
            )
        return notes
