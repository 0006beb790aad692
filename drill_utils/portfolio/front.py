"""The efficient frontier, its recommendation, and what is proved about both."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from drill_utils import method
from drill_utils.assessment.assess import Assessment
from drill_utils.errors import InputError, NoPortfolioError
from drill_utils.portfolio.losses import equals_of
from drill_utils.portfolio.model import Model
from drill_utils.portfolio.options.naming import proposed_names
from drill_utils.portfolio.scoring import Best, floor_of, score_errors, searched_cvars
from drill_utils.portfolio.status import Proof, status_of
from drill_utils.words import amount, in_full, roughly

PROPOSED = "proposed"
_ERRORS = 2
"""A difference within this many standard errors cannot be told from none."""
_MOST_RIVALS = 20
_CLEARLY = 0.01
"""A portfolio off the frontier is pointed out if it gains this part of the score."""


def _unbeaten(cvar: np.ndarray) -> np.ndarray:
    """Find, in order of rising EMV, those with a better downside than all richer."""
    best_richer = np.r_[np.maximum.accumulate(cvar[::-1])[::-1][1:], -np.inf]
    return np.flatnonzero(cvar > best_richer + 1e-10 * np.abs(cvar).max())


@dataclass(frozen=True, eq=False, repr=False)
class Front:
    """The efficient frontier: the portfolios that none beats on both EMV and risk.

    `solve` returns it, and `len()` gives the number of its portfolios.

    Attributes
    ----------
    table : DataFrame
        A row for each portfolio, by rising EMV.
    proved : bool
        Whether the whole frontier is proved complete.
    status : str
        What is proved, in words.
    score_gap : float
        The most by which any portfolio could outscore the best one here, in money.
    assessment : Assessment
        What was solved.
    hypervolume_by_generation : tuple of float
        The progress of the genetic search.
    """

    assessment: Assessment
    hypervolume_by_generation: tuple[float, ...]
    model: Model
    searched: np.ndarray
    """The portfolios that the search returned, by rising EMV."""
    proof: Proof
    method: str
    find_best: Callable[["Front"], Best] | None = None
    """Searches for the highest score, which is put off until someone asks for it."""
    cuts: np.ndarray | None = None
    """Tail cuts from the search, which speed up later questions on the same trials."""
    _fresh: dict[bytes, dict[str, float]] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self._listed)

    def __repr__(self) -> str:
        return f"<Front of {self.assessment.case.name}. {self.status}>"

    @property
    def proved(self) -> bool:
        """True only if the whole frontier is proved complete."""
        return self.proof.complete

    @property
    def status(self) -> str:
        """In words: how much is proved, and how far the rest could be from optimal."""
        return status_of(self.proof, self.model, self.method, len(self))

    @cached_property
    def points(self) -> np.ndarray:
        """A line of (EMV, risk) for each of `searched`, as the search saw it."""
        model, portfolios = self.model, self.searched
        risks: Iterable[float] = map(model.risk, portfolios)
        if model.plan.risk == "outcome":
            risks = model.outcome_risks(portfolios)
        return np.array(list(zip(map(model.total_emv, portfolios), risks, strict=True)))

    def figures(self, portfolios: np.ndarray) -> pd.DataFrame:
        """Give the EMV, the downside on the fresh trials and the score of portfolios.

        The columns are emv, cvar, p90, chance_of_loss, cvar_error and score.
        """
        keys = [chosen.tobytes() for chosen in portfolios]
        new = {
            key: chosen
            for key, chosen in zip(keys, portfolios, strict=True)
            if key not in self._fresh
        }
        if new:
            found = self.model.fresh.bad_years(np.array(list(new.values())))
            for (key, chosen), downside in zip(new.items(), found, strict=True):
                self._fresh[key] = {"emv": self.model.total_emv(chosen), **downside}
        table = pd.DataFrame([self._fresh[key] for key in keys])
        weight = self.model.plan.appetite.weight
        return table.assign(score=method.score(table["emv"], table["cvar"], weight))

    @cached_property
    def _searched_figures(self) -> pd.DataFrame:
        return self.figures(self.searched)

    @cached_property
    def _listed(self) -> np.ndarray:
        """Safety that fresh trials do not confirm was luck, so it is not offered."""
        if self.model.plan.risk == "downside":
            return _unbeaten(self._searched_figures["cvar"].to_numpy())
        return np.arange(len(self.searched))

    @cached_property
    def portfolios(self) -> np.ndarray:
        """A line for each row of the table, with a yes or no for each option."""
        portfolios = np.asarray(self.searched[self._listed])
        if self.eligible.any():
            place = self.recommended
            portfolios[place] = self._least_likely_to_lose(portfolios[place])
        return portfolios

    def _least_likely_to_lose(self, chosen: np.ndarray) -> np.ndarray:
        """Break a tie: one point of the frontier may stand for several portfolios."""
        while len(equals := equals_of(self.model, chosen)):
            tied = np.vstack([chosen, equals])
            figures = self.figures(tied)
            cvar, loss = figures["cvar"], figures["chance_of_loss"]
            places = np.flatnonzero(np.isclose(cvar, cvar[0], rtol=1e-9, atol=0))
            # The names decide last, so that the order of the rows never does.
            best = min(
                places, key=lambda p: (loss[p], sorted(self.model.names[tied[p]]))
            )
            if best == 0:
                break
            chosen = tied[best]
        return chosen

    @property
    def optimal(self) -> np.ndarray:
        """Whether each portfolio is proved to be beaten by none."""
        return np.asarray(self.proof.optimal[self._listed])

    @cached_property
    def emv(self) -> np.ndarray:
        """Each portfolio's EMV."""
        return np.asarray(self._searched_figures["emv"].to_numpy()[self._listed])

    @cached_property
    def cvar(self) -> np.ndarray:
        """Each portfolio's downside, on the fresh trials."""
        return np.asarray(self._searched_figures["cvar"].to_numpy()[self._listed])

    @cached_property
    def risk(self) -> np.ndarray:
        """Each portfolio's risk, by the plan's measure."""
        if self.model.plan.risk == "downside":
            return 0.0 - self.cvar
        return self.points[:, 1]

    @cached_property
    def picks(self) -> dict[tuple[str, str], int]:
        """The position of each pick of Min et al. (2026), by its scope and rule."""
        return method.picks_of(self.emv, self.risk)

    @cached_property
    def contenders(self) -> np.ndarray:
        """The positions of those that no other here beats in both EMV and downside."""
        return _unbeaten(self.cvar)

    @cached_property
    def score(self) -> np.ndarray:
        """Each portfolio's score: (1 − weight) × EMV + weight × downside."""
        return method.score(self.emv, self.cvar, self.model.plan.appetite.weight)

    @cached_property
    def eligible(self) -> np.ndarray:
        """Whether each portfolio's downside reaches the appetite's floor."""
        return self.cvar >= floor_of(self.model.plan)

    @cached_property
    def recommended(self) -> int:
        """The position of the eligible portfolio with the highest score."""
        self.require_eligible()
        places, weight = np.flatnonzero(self.eligible), self.model.plan.appetite.weight
        best = method.highest_score(self.emv[places], self.cvar[places], weight)
        return int(places[best])

    def require_eligible(self) -> None:
        """Raise NoPortfolioError unless a portfolio reaches the appetite's floor."""
        plan = self.model.plan
        if plan.appetite.bad_year is None or self.eligible.any():
            return
        safest = int(self.contenders[0])
        names = "; ".join(self.model.names[self.portfolios[safest]]) or "drill nothing"
        subject = "No portfolio was found that"
        if self.proved:
            subject = "No portfolio on the efficient frontier"
        enough = _rounded_down(self.cvar[safest])
        lines = [
            f"{subject} reaches appetite.bad_year = {in_full(plan.appetite.bad_year)} "
            f"({plan.currency}). The best downside found (the average of the worst 10% "
            f"of outcomes) is {amount(self.cvar[safest])}, with an EMV of "
            f"{roughly(self.emv[safest])}: {names}.",
            f"Lower appetite.bad_year to {in_full(enough)}, or loosen the constraints.",
        ]
        if plan.risk != "downside":
            lines.append(
                f"This frontier trades EMV against {plan.risk} risk. With "
                'risk = "downside" the search may find a better downside.'
            )
        raise NoPortfolioError("\n".join(lines))

    @cached_property
    def weight_range(self) -> tuple[float, float]:
        """The lowest and highest weight at which the recommendation stays the same."""
        places = np.flatnonzero(self.eligible)
        own = int(np.searchsorted(places, self.recommended))
        low, high = method.weights_favouring(self.emv[places], self.cvar[places], own)
        weight = self.model.plan.appetite.weight
        return min(low, weight), max(high, weight)

    @cached_property
    def close_rivals(self) -> np.ndarray:
        """The positions of those that sampling error cannot tell from the recommended.

        The one with the highest score comes first.
        """
        own, weight = self.recommended, self.model.plan.appetite.weight
        behind = self.score[own] - self.score
        errors = self._searched_figures["cvar_error"].to_numpy()[self._listed]
        # The error of a difference is at most the sum of the two errors.
        is_near = self.eligible & (behind <= _ERRORS * weight * (errors + errors[own]))
        is_near[own] = False
        near = np.flatnonzero(is_near)
        near = near[np.argsort(behind[near], kind="stable")][:_MOST_RIVALS]
        if not len(near):
            return near
        paired = score_errors(self.model, self.portfolios[own], self.portfolios[near])
        return np.asarray(near[behind[near] < _ERRORS * paired])

    def _best_among(self, places: np.ndarray) -> Best:
        """Find the highest score among some of `searched`, on the trials searched."""
        model, weight = self.model, self.model.plan.appetite.weight
        portfolios = self.searched[places]
        emv = self._searched_figures["emv"].to_numpy()[places]
        cvar = searched_cvars(model, portfolios)
        places = np.flatnonzero(cvar >= floor_of(model.plan))
        if not len(places):
            return Best(None, -math.inf, -math.inf, -math.inf, math.inf)
        best = places[method.highest_score(emv[places], cvar[places], weight)]
        score = float(method.score(emv[best], cvar[best], weight))
        return Best(portfolios[best], emv[best], cvar[best], score, math.inf)

    @cached_property
    def best_here(self) -> Best:
        """The highest score that is listed, on the trials searched, with no bound."""
        if self.holds_the_best_score:
            return self._best_among(self._listed)
        # Only those near the top on the fresh trials are likely to be top on the others.
        margin = 10 * self._searched_figures["cvar_error"].to_numpy()[self._listed]
        weight = self.model.plan.appetite.weight
        top = self.score[self.recommended] - weight * margin.max()
        is_near = self.score + weight * margin >= top
        is_near &= self.cvar + margin >= floor_of(self.model.plan)
        return self._best_among(self._listed[is_near])

    @property
    def holds_the_best_score(self) -> bool:
        """Whether the frontier's own proof covers the score, at any appetite."""
        return self.proved and self.model.plan.risk == "downside"

    @cached_property
    def best(self) -> Best:
        """The highest score found on or off the frontier, on the trials searched."""
        if not self.holds_the_best_score:
            return self.find_best(self) if self.find_best else self.best_here
        best = self.best_here
        if len(self) < len(self.searched):  # The fresh trials may have dropped it.
            best = self._best_among(np.arange(len(self.searched)))
        return replace(best, bound=best.score)

    @cached_property
    def score_gap(self) -> float:
        """The most by which any portfolio could outscore the best one on the frontier.

        It is in money, on the trials searched. It is 0 when that one is proved the
        best, and infinite where nothing is known.
        """
        score, bound = self.best_here.score, self.best.bound
        if self.best_here.chosen is None:  # Only the fresh trials reach the floor.
            own = self.portfolios[self.recommended]
            weight = self.model.plan.appetite.weight
            downside = -self.model.downside(own)
            score = float(method.score(self.emv[self.recommended], downside, weight))
        rounding = 1e-9 * (np.abs(self.model.emv).sum() + abs(score))
        return float(bound - score) if bound - score > rounding else 0.0

    @cached_property
    def better_off_frontier(self) -> np.ndarray | None:
        """A portfolio off the frontier with a clearly higher score, if one is found."""
        other = None if self.holds_the_best_score else self.best.chosen
        if other is None or (self.searched == other).all(axis=1).any():
            return None
        own, score = self.portfolios[self.recommended], self.score[self.recommended]
        theirs = self.figures(other[None]).iloc[0]
        gain = theirs["score"] - score
        if theirs["cvar"] < floor_of(self.model.plan) or gain <= _CLEARLY * abs(score):
            return None
        error = score_errors(self.model, own, other[None])[0]
        return other if gain > _ERRORS * error else None

    def with_appetite(self, assessment: Assessment) -> "Front":
        """Rank the same portfolios for an assessment that differs only in appetite."""
        model = replace(self.model, plan=assessment.case.plan)
        front = replace(self, assessment=assessment, model=model)
        front.require_eligible()
        return front

    @cached_property
    def table(self) -> pd.DataFrame:
        """One row for each portfolio, by rising EMV. Money is in the plan's currency.

        The reference describes the columns. `recommended` is true in one row.
        """
        model, portfolios = self.model, self.portfolios
        cost = model.projects["cost"].to_numpy()
        is_trap = (model.projects["kind"] == "trap").to_numpy()
        labels: list[list[str]] = [[] for _ in portfolios]
        for (scope, rule), position in self.picks.items():
            labels[position].append(f"{scope} {rule}")
        spread = outcome = self.risk
        if model.plan.risk != "spread":
            spread = np.array([model.spread(chosen) for chosen in portfolios])
        if model.plan.risk != "outcome":
            outcome = model.outcome_risks(portfolios)
        fresh = self.figures(portfolios)
        return pd.DataFrame(
            {
                "portfolio": np.arange(1, len(self) + 1),
                "emv": self.emv,
                "risk": self.risk,
                "proved": self.proved,
                "projects": ["; ".join(model.names[chosen]) for chosen in portfolios],
                "tier": method.tiers_of(self.risk),
                "picks": ["; ".join(label) for label in labels],
                "optimal": self.optimal,
                "spread_risk": spread,
                "outcome_risk": outcome,
                "cost": [cost[chosen].sum() for chosen in portfolios],
                "traps": (portfolios & is_trap).sum(axis=1),
                "appraisals": (portfolios & ~is_trap).sum(axis=1),
                **{name: fresh[name] for name in ("cvar", "p90", "chance_of_loss")},
                "recommended": np.arange(len(self)) == self.recommended,
                "cvar_error": fresh["cvar_error"],
                "score": self.score,
            }
        )

    @cached_property
    def proposed(self) -> np.ndarray | None:
        """The programme in the list's `proposed` column, or None if that is empty.

        Raises InputError if it asks for a working interest that is not on offer.
        """
        model, source = self.model, self.assessment.case.source_name
        if not (model.projects["proposed"] > 0).any():
            return None
        return model.portfolio(proposed_names(model.options, model.projects, source))

    def portfolio(self, portfolio: int | str | Iterable[str] | None) -> np.ndarray:
        """Find a portfolio by its number or its projects. None is the recommended one.

        Projects come as a list, or joined by semicolons. The word "proposed" means
        that column's programme, unless a project has that name.
        """
        if portfolio is None or (isinstance(portfolio, str) and not portfolio):
            return np.asarray(self.portfolios[self.recommended])
        if isinstance(portfolio, int | np.integer):
            if not 1 <= portfolio <= len(self):
                raise InputError(
                    f"portfolio {portfolio} is not on the efficient frontier. "
                    f"Choose from 1 to {len(self)}."
                )
            return np.asarray(self.portfolios[portfolio - 1])
        if not self.means_proposed(portfolio):
            return self.model.portfolio(portfolio)
        if self.proposed is None:
            raise InputError(
                "portfolio 'proposed': the list proposes no programme. Add a column "
                "'proposed', with yes or a share for each project that is put forward."
            )
        return self.proposed

    def means_proposed(self, portfolio: object) -> bool:
        """Say whether this is the word for the proposed programme."""
        if not isinstance(portfolio, str) or portfolio.strip().casefold() != PROPOSED:
            return False
        names = self.model.projects["project"]
        return not any(name.casefold() == PROPOSED for name in names)

    def check(self, portfolio: int | str | Iterable[str]) -> pd.DataFrame:
        """Check any portfolio against the plan's constraints.

        Parameters
        ----------
        portfolio : int, str or list of str
            Its number on the frontier, its projects (as a list, or joined by
            semicolons), or "proposed".

        Returns
        -------
        DataFrame
            A row for each constraint: the portfolio's `value`, the `bound`, the
            headroom (`slack`) and whether it is `met`, in the constraint's own unit.
        """
        return self.model.report(self.portfolio(portfolio))


def _rounded_down(value: float) -> float:
    """Round down to four significant figures."""
    if value == 0:
        return 0.0
    step = 10.0 ** (math.floor(math.log10(abs(value))) - 3)
    return math.floor(value / step + 1e-6) * step
