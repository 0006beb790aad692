"""One programme put forward, with the evidence for it."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np
import pandas as pd

from drill_utils.decision import explanations, what_if
from drill_utils.decision.reality import RealityCheck
from drill_utils.decision.regret import Regret, regret
from drill_utils.decision.score_changes import ScoreChanges
from drill_utils.errors import InputError
from drill_utils.method import summarise
from drill_utils.portfolio.constraints import unrisked
from drill_utils.portfolio.front import Front
from drill_utils.portfolio.losses import most_lost
from drill_utils.portfolio.scenarios import Outcomes
from drill_utils.portfolio.targets import risked
from drill_utils.solvers.solve import solve

_MOST_EXPLAINED = 200


class Decision:
    """A programme, with its outcomes and the reasons for it.

    Money is in the plan's currency, and volumes are in the plan's units.

    Parameters
    ----------
    front : Front
        The efficient frontier, from `solve`.
    portfolio : int, str or list of str, optional
        A number on the frontier; any projects, as a list or joined by semicolons; or
        "proposed", for that column of the list. The default is the recommended
        portfolio, which has the highest score.

    Attributes
    ----------
    front : Front
        As given.
    number : int or None
        The programme's number on the frontier, if it is on it.
    """

    def __init__(
        self, front: Front, portfolio: int | str | Iterable[str] | None = None
    ) -> None:
        self.front = front
        self.chosen = front.portfolio(portfolio)
        self.is_proposed = front.means_proposed(portfolio)
        self._simulated: dict[bytes, Outcomes] = {}
        matches = np.flatnonzero((front.portfolios == self.chosen).all(axis=1))
        self.number = int(matches[0]) + 1 if len(matches) else None

    def __repr__(self) -> str:
        return f"<Decision for {self.front.assessment.case.name}: {self.title}>"

    @property
    def title(self) -> str:
        """What to call the programme in a sentence, such as "portfolio 12"."""
        if self.number:
            return f"portfolio {self.number}"
        return "the proposed programme" if self.is_proposed else "the typed portfolio"

    @property
    def projects(self) -> pd.DataFrame:
        """The chosen rows of the assessed table, with money and reserves at our share.

        Under `[years]` it also has each project's `year` and `condition`.
        """
        return self._projects.copy()

    @cached_property
    def _projects(self) -> pd.DataFrame:
        # Copying joins the table's many parts, so that later copies are quick.
        return self.front.model.projects[self.chosen].copy()

    @property
    def is_recommended(self) -> bool:
        """Whether this is the portfolio that the frontier recommends."""
        return self.number == self.front.recommended + 1

    @property
    def is_best(self) -> bool:
        """Whether it is recommended, and none off the frontier scores clearly more."""
        return self.is_recommended and self.front.better_off_frontier is None

    @property
    def score(self) -> float:
        """The programme's score: (1 − weight) × EMV + weight × downside, in money."""
        return float(self.front.figures(self.chosen[None])["score"].iloc[0])

    def simulate(self, chosen: np.ndarray) -> Outcomes:
        """Run any portfolio on the fresh trials, once."""
        if chosen.tobytes() not in self._simulated:
            self._simulated[chosen.tobytes()] = self.front.model.fresh.run(chosen)
        return self._simulated[chosen.tobytes()]

    @property
    def trials(self) -> Outcomes:
        """The programme's outcome in each of the fresh trials."""
        return self.simulate(self.chosen)

    @cached_property
    def most_lost(self) -> float:
        """The largest loss that the programme can make, in money; 0 if it has none."""
        return most_lost(self.front.model, self.chosen)

    def simulated_years(self) -> pd.DataFrame:
        """List the programme's outcome in each trial of the simulation.

        Returns
        -------
        DataFrame
            A row for each trial: its `value` in money, its `discoveries`, the reserves
            found and, if the plan has price scenarios, its `price`.
        """
        return self.front.model.simulate(self.chosen)

    def outcomes(self) -> dict[str, float]:
        """Summarise the programme's simulated value.

        Returns
        -------
        dict
            In money: `mean`, `sd`, `p90`, `p50`, `p10`, the mean's `error`, the
            downside `cvar` and its `cvar_error`. Also `chance_of_loss`, from 0 to 1,
            and the mean number of `discoveries`.
        """
        return self.trials.summary()

    def under_record(self) -> dict[str, float]:
        """Summarise the programme's simulated value under a track record.

        The record is the plan's; or else the case's own history, where that has ten
        discoveries; or else the built-in Norwegian reference.

        Returns
        -------
        dict
            The same figures as `outcomes`, in the same units.
        """
        return self.reality.sides.recorded.fresh.run(self.chosen).summary()

    @cached_property
    def reality(self) -> RealityCheck:
        """The programme as stated, beside the same under a track record."""
        return RealityCheck(self.front, self.chosen)

    def reserves(self) -> pd.DataFrame:
        """Compare the reserves that the programme finds with the plan's floors.

        Returns
        -------
        DataFrame
            A row for each `reserve`, in the plan's units: its `floor`, the `unrisked`
            sum, the simulated `mean`, `p90`, `p50` and `p10`, and the `chance` of
            reaching the floor.
        """
        rows = []
        for reserve, floor in self.front.model.plan.min_reserves:
            found = summarise(self.trials.reserves[reserve])
            volumes = unrisked(self.front.model.projects, reserve)
            chance = np.nan
            if floor is not None:
                chance = self.trials.chance_of_reaching(reserve, floor)
            rows.append(
                {
                    "reserve": reserve,
                    "floor": np.nan if floor is None else floor,
                    "unrisked": volumes[self.chosen].sum(),
                    **{name: found[name] for name in ("mean", "p90", "p50", "p10")},
                    "chance": chance,
                }
            )
        return pd.DataFrame(rows)

    def constraints(self) -> pd.DataFrame:
        """Give each constraint's value and headroom, as `Front.check` does."""
        return self.front.model.report(self.chosen, self.trials)

    def targets(self) -> pd.DataFrame:
        """Check the programme against the plan's targets.

        Returns
        -------
        DataFrame
            A row for each `target`: its `amount`, the `chance_asked`, the `chance` on
            the fresh trials with its `error`, the risked `mean`, and whether it is
            `met`. Amounts are in the target's own unit.
        """
        met, rows = self.constraints().set_index("key")["met"], []
        for name, target in self.front.model.plan.targets.items():
            chance = self.trials.chance_of_reaching(name, target.amount)
            error = np.sqrt(chance * (1 - chance) / len(self.trials.value))
            key = f"targets.{name}" if target.chance else f"targets.{name}.amount"
            asked, mean = target.chance or np.nan, risked(self.projects, name).sum()
            rows.append(
                (name, target.amount, asked, chance, error, mean, bool(met[key]))
            )
        columns = ["target", "amount", "chance_asked", "chance", "error", "mean", "met"]
        return pd.DataFrame(rows, columns=columns)

    def neighbours(self) -> pd.DataFrame:
        """Find the frontier's next portfolios with a smaller downside and more EMV.

        Their `side` is "safer" and "richer". The first is often just cheaper, and may
        be more likely to lose.

        Returns
        -------
        DataFrame
            Up to two rows, by `side`: the `portfolio`, its `emv`, `cvar`,
            `chance_of_loss` and `cost`, the change in each, the projects that it
            `leaves` and `joins`, and its `score` and `score_change`.
        """
        front, model, own = self.front, self.front.model, self.outcomes()
        own["emv"] = model.total_emv(self.chosen)
        own["cost"] = self.projects["cost"].sum()
        others = front.table.iloc[front.contenders]
        others = others[others["portfolio"] != self.number]
        sides = {
            "safer": others[others["cvar"] > own["cvar"]].tail(1),
            "richer": others[others["emv"] > own["emv"]].head(1),
        }
        figures, rows = ("emv", "cvar", "chance_of_loss", "cost"), []
        for side, found in sides.items():
            for row in found.to_dict("records"):
                other = front.portfolios[row["portfolio"] - 1]
                row |= {f"{name}_change": row[name] - own[name] for name in figures}
                row["side"], row["score_change"] = side, row["score"] - self.score
                row["leaves"] = "; ".join(model.names[self.chosen & ~other])
                row["joins"] = "; ".join(model.names[other & ~self.chosen])
                rows.append(row)
        columns = [
            "side",
            "portfolio",
            *figures,
            *(f"{name}_change" for name in figures),
        ]
        columns += ["leaves", "joins", "score", "score_change"]
        return pd.DataFrame(rows, columns=columns)

    def why_not_by_score(self, project: str | None = None) -> pd.DataFrame:
        """Find what reversing the choice on a project does to the best score.

        Parameters
        ----------
        project : str, optional
            Its name. The default is each project in turn, or on a long list the 200
            closest calls.

        Returns
        -------
        DataFrame
            A row for each `project`, `forced` "in" or "out". `score_change`,
            `emv_change` and `cvar_change` are in money, and negative where reversing
            costs. `leaves` and `joins` name the other projects that change. If no
            portfolio reverses the choice, `obstacle` says why. `proved` says that
            none does better, and `rules` names those that the one change would break.
            For a programme that is not the best, changes are from the best portfolio
            that keeps the choice.
        """
        if project is None:
            return self._why_not_each_by_score
        return self._score_changes.why_not(self._rows_of(project))

    def worth_by_score(self) -> pd.DataFrame:
        """Find what loosening each constraint by one step adds to the best score.

        Returns
        -------
        DataFrame
            A row for each plan `key`: its `bound`, the programme's headroom (`slack`),
            whether it `binds`, and what it is `loosened_to`, in its own unit. Then
            `score_change`, `emv_change` and `cvar_change` in money, the projects that
            it `leaves` and `joins`, and whether the answer is `proved`.
        """
        return self._worth_by_score

    @cached_property
    def regret(self) -> Regret:
        """The score lost by keeping this programme if the estimates were misjudged."""
        return regret(self.front, self.chosen)

    def sensitivity(self) -> pd.DataFrame:
        """Move each input down and up in turn, for this same programme.

        Returns
        -------
        DataFrame
            A row for each `input`, with the widest range of EMV first. For price,
            chance, cost and volume, `low` and `high` are values of that key of
            `[what_if]`. Where `is_project`, they are that project's chance.
            `emv_low`, `emv_high`, `cvar_low` and `cvar_high` are the results, in money.
        """
        return self._sensitivity

    @cached_property
    def _sensitivity(self) -> pd.DataFrame:
        return what_if.sensitivity(self.front, self.chosen)

    def why_not(self, project: str | None = None) -> pd.DataFrame:
        """Find the EMV lost, at no more risk, by reversing the choice on a project.

        Parameters
        ----------
        project : str, optional
            Its name. The default is each project in turn, or on a long list the 200
            closest calls.

        Returns
        -------
        DataFrame
            The columns of `why_not_by_score`, with `emv_lost` and `cvar_lost`, in
            money, in place of the three changes.
        """
        if project is None:
            return self._why_not_each
        return explanations.why_not(self.front, self.chosen, self._rows_of(project))

    def worth_of_bounds(self) -> pd.DataFrame:
        """Find the EMV that loosening each constraint by one step would add.

        Returns
        -------
        DataFrame
            The first six columns of `worth_by_score`. Then, in money, the
            `gain_at_same_risk` as the programme's and the `gain_at_top` of the
            frontier, and whether both are `proved`.
        """
        return self._worth

    def _rows_of(self, project: str) -> np.ndarray:
        """Find a project's row in the assessed table."""
        return np.array([self.front.model.project_named(project)])

    @cached_property
    def _explained(self) -> np.ndarray:
        """On a long list: the weakest chosen, and the strongest of the rest."""
        by_emv = np.argsort(
            self.front.assessment.table["emv"].to_numpy(), kind="stable"
        )
        is_held = np.isin(by_emv, self.front.model.links.project[self.chosen])
        inside, outside = by_emv[is_held], by_emv[~is_held][::-1]
        inside = inside[: max(_MOST_EXPLAINED // 2, _MOST_EXPLAINED - len(outside))]
        return np.sort(np.r_[inside, outside][:_MOST_EXPLAINED])

    @cached_property
    def _score_changes(self) -> ScoreChanges:
        return ScoreChanges(self.front, self.chosen, self.is_best)

    @cached_property
    def _why_not_each_by_score(self) -> pd.DataFrame:
        return self._score_changes.why_not(self._explained)

    @cached_property
    def _worth_by_score(self) -> pd.DataFrame:
        return self._score_changes.worth()

    @cached_property
    def _why_not_each(self) -> pd.DataFrame:
        return explanations.why_not(self.front, self.chosen, self._explained)

    @cached_property
    def _worth(self) -> pd.DataFrame:
        return explanations.worth_of_bounds(self.front, self.chosen)

    @cached_property
    def front_by_measure(self) -> dict[str, Front]:
        """This frontier and one more. That of Min et al., by spread, is always one.

        Wells that wait for a result need the downside, so then there is no other.
        """
        own = self.front.model.plan.risk
        other = "outcome" if own == "spread" else "spread"
        # The other frontier may well miss a floor on the downside that this one meets.
        changes = {"risk": other, "appetite.bad_year": None}
        try:
            return {
                own: self.front,
                other: solve(self.front.assessment.changed(changes)),
            }
        except InputError:
            return {own: self.front}

    @cached_property
    def picks(self) -> pd.DataFrame:
        """The picks of Min et al. (2026), each with its simulated outcomes."""
        front = self.front
        columns = [
            "portfolio",
            "emv",
            "spread_risk",
            "outcome_risk",
            "cost",
            "projects",
        ]
        return pd.DataFrame(
            {"scope": scope, "rule": rule}
            | front.table.iloc[position][columns].to_dict()
            | self.simulate(front.portfolios[position]).summary()
            for (scope, rule), position in front.picks.items()
        )
