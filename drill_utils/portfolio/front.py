"""The return-risk front, and what is proved about it."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from drill_utils import method
from drill_utils.assessment.assess import Assessment
from drill_utils.errors import InputError
from drill_utils.portfolio.model import Model
from drill_utils.words import amount, counted


@dataclass(frozen=True, eq=False)
class Proof:
    """What a search established.

    No missing portfolio beats the listed ones of at least its EMV by more than `risk_gap`, and none
    has an EMV more than `emv_gap` above the highest listed. `optimal` marks the points that nothing beats.
    """

    complete: bool
    optimal: np.ndarray
    risk_gap: float = np.inf
    emv_gap: float = np.inf
    stopped_by: str = ""


def _unbeaten(cvar: np.ndarray) -> np.ndarray:
    """The places, on a front of rising EMV, whose bad year is better than that of every richer one."""
    best_richer = np.r_[np.maximum.accumulate(cvar[::-1])[::-1][1:], -np.inf]
    return np.flatnonzero(cvar > best_richer + 1e-10 * np.abs(cvar).max())


@dataclass(frozen=True, eq=False, repr=False)
class Front:
    """What `solve` returns. docs/reference.md names its public parts."""

    assessment: Assessment
    hypervolume_by_generation: tuple[float, ...]
    model: Model
    searched: np.ndarray
    """The portfolios that the search returned, by rising EMV."""
    proof: Proof
    method: str

    def __len__(self) -> int:
        return len(self._listed)

    def __repr__(self) -> str:
        return f"<Front of {self.assessment.case.name}. {self.status}>"

    @property
    def proved(self) -> bool:
        """True only if the whole front is proved complete."""
        return self.proof.complete

    @property
    def status(self) -> str:
        """In words: how much is proved, and how far the rest could be from optimal."""
        proof, size, money = (
            self.proof,
            counted(len(self.searched), "portfolio"),
            self.model.plan.currency,
        )
        scope = (
            f" on the {self.model.scenarios.count:,} scenarios searched"
            if self.model.needs_scenarios
            else ""
        )
        if proof.complete:
            words = f"Proved complete{scope}: {size}, and no other is better{' on those' if scope else ''}."
        else:
            words = f"Best found by {self.method}{scope}: {size}, not proved complete."
            if proof.stopped_by:
                words += (
                    f" {proof.stopped_by} cut the search, so another run may differ."
                )
            if np.isfinite(proof.risk_gap):
                top = (
                    f"could be up to {amount(proof.emv_gap)} higher"
                    if proof.emv_gap
                    else "is proved"
                )
                words += (
                    f" Proved optimal: {proof.optimal.sum():,} of them. At any EMV listed, risk could be at most "
                    f"{amount(proof.risk_gap)} ({money}) lower. The highest EMV {top}."
                )
        if len(self) < len(self.searched):
            words += f" Listed: {len(self):,}. On fresh draws each of the others is no safer than a richer one."
        return words

    @cached_property
    def points(self) -> np.ndarray:
        """A line of (EMV, risk) for each portfolio of `searched`, as the search saw it."""
        model, portfolios = self.model, self.searched
        risks = (
            model.outcome_risks(portfolios)
            if model.plan.risk == "outcome"
            else map(model.risk, portfolios)
        )
        return np.array(list(zip(map(model.total_emv, portfolios), risks, strict=True)))

    @cached_property
    def _bad_years(self) -> pd.DataFrame:
        return pd.DataFrame(self.model.fresh.bad_years(self.searched))

    @cached_property
    def _listed(self) -> np.ndarray:
        """Safety that fresh draws do not bear out was only luck of the search's own, so it is not offered."""
        is_downside = self.model.plan.risk == "downside"
        return (
            _unbeaten(self._bad_years["cvar"].to_numpy())
            if is_downside
            else np.arange(len(self.searched))
        )

    @cached_property
    def portfolios(self) -> np.ndarray:
        return np.asarray(self.searched[self._listed])

    @property
    def optimal(self) -> np.ndarray:
        return np.asarray(self.proof.optimal[self._listed])

    @cached_property
    def emv(self) -> np.ndarray:
        return self.points[self._listed, 0]

    @cached_property
    def cvar(self) -> np.ndarray:
        """From fresh draws."""
        return np.asarray(self._bad_years["cvar"].to_numpy()[self._listed])

    @cached_property
    def risk(self) -> np.ndarray:
        return (
            0.0 - self.cvar
            if self.model.plan.risk == "downside"
            else self.points[self._listed, 1]
        )

    @cached_property
    def picks(self) -> dict[tuple[str, str], int]:
        """The paper's."""
        return method.picks_of(self.emv, self.risk)

    @cached_property
    def contenders(self) -> np.ndarray:
        """The places of the portfolios that no other here beats in both EMV and bad year."""
        return _unbeaten(self.cvar)

    @cached_property
    def recommended(self) -> int:
        return int(
            self.contenders[
                method.nearest_ideal(
                    self.emv[self.contenders], -self.cvar[self.contenders]
                )
            ]
        )

    @cached_property
    def table(self) -> pd.DataFrame:
        """One row per portfolio, by rising EMV."""
        model, portfolios, names = self.model, self.portfolios, self.model.names
        cost, is_trap = (
            model.projects["cost"].to_numpy(),
            (model.projects["kind"] == "trap").to_numpy(),
        )
        labels: list[list[str]] = [[] for _ in portfolios]
        for (scope, rule), position in self.picks.items():
            labels[position].append(f"{scope} {rule}")
        bad_years = self._bad_years.iloc[self._listed].reset_index(drop=True)
        return pd.DataFrame(
            {
                "portfolio": np.arange(1, len(self) + 1),
                "emv": self.emv,
                "risk": self.risk,
                "proved": self.proved,
                "projects": ["; ".join(names[chosen]) for chosen in portfolios],
                "tier": method.tiers_of(self.risk),
                "picks": ["; ".join(label) for label in labels],
                "optimal": self.optimal,
                "spread_risk": self.risk
                if model.plan.risk == "spread"
                else [model.spread(x) for x in portfolios],
                "outcome_risk": self.risk
                if model.plan.risk == "outcome"
                else model.outcome_risks(portfolios),
                "cost": [cost[chosen].sum() for chosen in portfolios],
                "traps": (portfolios & is_trap).sum(axis=1),
                "appraisals": (portfolios & ~is_trap).sum(axis=1),
                **{name: bad_years[name] for name in ("cvar", "p90", "chance_of_loss")},
                "recommended": np.arange(len(self)) == self.recommended,
                "cvar_error": bad_years["cvar_error"],
            }
        )

    def portfolio(self, portfolio: int | str | Iterable[str] | None) -> np.ndarray:
        """A portfolio by its number, or by names (a list, or joined by semicolons); None is the recommended."""
        if portfolio is None or (isinstance(portfolio, str) and not portfolio):
            return np.asarray(self.portfolios[self.recommended])
        if isinstance(portfolio, int | np.integer):
            if not 1 <= portfolio <= len(self):
                raise InputError(
                    f"portfolio {portfolio} is not on the front. Choose from 1 to {len(self)}."
                )
            return np.asarray(self.portfolios[portfolio - 1])
        return self.model.portfolio(portfolio)

    def check(self, portfolio: int | str | Iterable[str]) -> pd.DataFrame:
        """Each constraint's value, bound and slack, for a portfolio's number or any list of project names."""
        return self.model.report(self.portfolio(portfolio))
