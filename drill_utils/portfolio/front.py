"""The return-risk front, and what is proved about it."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from drill_utils.assessment.assess import Assessment
from drill_utils.errors import InputError
from drill_utils.portfolio.model import Model
from drill_utils.portfolio.picks import picks_of, tiers_of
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


@dataclass(frozen=True, eq=False, repr=False)
class Front:
    """What `solve` returns. Its public parts are those whose names have no leading underscore."""

    assessment: Assessment
    hypervolume_by_generation: tuple[float, ...]
    model: Model
    portfolios: np.ndarray
    proof: Proof
    method: str

    def __len__(self) -> int:
        return len(self.portfolios)

    def __repr__(self) -> str:
        return f"<Front of {self.assessment.case.name}. {self.status}>"

    @property
    def proved(self) -> bool:
        """True only if the whole front is proved complete."""
        return self.proof.complete

    @property
    def status(self) -> str:
        """In words: how much is proved, and how far the rest could be from optimal."""
        proof, size, money = self.proof, counted(len(self), "portfolio"), self.model.plan.currency
        if proof.complete:
            return f"Proved complete: {size}, and no other is better."
        words = f"Best found by {self.method}: {size}, not proved complete."
        if proof.stopped_by:
            words += f" {proof.stopped_by} cut the search, so another run may differ."
        if np.isfinite(proof.risk_gap):
            top = f"could be up to {amount(proof.emv_gap)} higher" if proof.emv_gap else "is proved"
            words += (
                f" Proved optimal: {proof.optimal.sum():,} of them. At any EMV listed, risk could be at most "
                f"{amount(proof.risk_gap)} ({money}) lower. The highest EMV {top}."
            )
        return words

    @cached_property
    def emv(self) -> np.ndarray:
        return np.array([self.model.total_emv(chosen) for chosen in self.portfolios])

    @cached_property
    def risk(self) -> np.ndarray:
        return np.array([self.model.risk(chosen) for chosen in self.portfolios])

    @property
    def points(self) -> np.ndarray:
        return np.column_stack([self.emv, self.risk])

    @cached_property
    def picks(self) -> dict[tuple[str, str], int]:
        return picks_of(self.emv, self.risk)

    @property
    def recommended(self) -> int:
        return self.picks["overall", "ideal"]

    @cached_property
    def table(self) -> pd.DataFrame:
        """One row per portfolio, by rising EMV."""
        model, portfolios, names = self.model, self.portfolios, self.model.names
        cost, is_trap = model.projects["cost"].to_numpy(), (model.projects["kind"] == "trap").to_numpy()
        labels: list[list[str]] = [[] for _ in portfolios]
        for (scope, rule), position in self.picks.items():
            labels[position].append(f"{scope} {rule}")
        measures = {"spread": model.spread, "outcome": model.outcome_risk}
        return pd.DataFrame(
            {
                "portfolio": np.arange(1, len(self) + 1),
                "emv": self.emv,
                "risk": self.risk,
                "proved": self.proved,
                "projects": ["; ".join(names[chosen]) for chosen in portfolios],
                "tier": tiers_of(self.risk),
                "picks": ["; ".join(label) for label in labels],
                "optimal": self.proof.optimal,
                **{
                    f"{name}_risk": self.risk if name == model.plan.risk else [measure(x) for x in portfolios]
                    for name, measure in measures.items()
                },
                "cost": [cost[chosen].sum() for chosen in portfolios],
                "traps": (portfolios & is_trap).sum(axis=1),
                "appraisals": (portfolios & ~is_trap).sum(axis=1),
            }
        )

    def portfolio(self, portfolio: int | str | Iterable[str] | None) -> np.ndarray:
        """A portfolio by its number, or by names (a list, or joined by semicolons); None is the recommended."""
        if portfolio is None or (isinstance(portfolio, str) and not portfolio):
            return np.asarray(self.portfolios[self.recommended])
        if isinstance(portfolio, int | np.integer):
            if not 1 <= portfolio <= len(self):
                raise InputError(f"portfolio {portfolio} is not on the front. Choose from 1 to {len(self)}.")
            return np.asarray(self.portfolios[portfolio - 1])
        return self.model.portfolio(portfolio)

    def check(self, portfolio: int | str | Iterable[str]) -> pd.DataFrame:
        """Each constraint's value, bound and slack, for a portfolio's number or any list of project names."""
        return self.model.report(self.portfolio(portfolio))
