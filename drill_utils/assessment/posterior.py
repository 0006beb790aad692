"""What past wells say of the factors: analogues, and how factors move together."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from drill_utils.method.correlation import repair_correlation
from drill_utils.words import listing


class Evidence(NamedTuple):
    """How often one factor worked and failed in the analogue wells."""

    worked: int = 0
    failed: int = 0


def past_wells(history: pd.DataFrame, year: int | None) -> pd.DataFrame:
    """Leave out the wells of the plan's year or later, whose results are unknown."""
    return history if year is None else history[~(history["year"] >= year)]


class Analogues:
    """Counts the past wells that resemble a project."""

    def __init__(
        self, history: pd.DataFrame, factors: Sequence[str], choice: str
    ) -> None:
        self._verdicts = history[list(factors)].to_numpy()
        self._groups = {
            column: history[column].to_numpy() for column in ("play", "region")
        }
        self._has_plays = any(self._groups["play"])
        self._factors, self._choice = factors, choice

    def basis(self, play: str) -> str:
        """Say what a project in this play is matched on: play, region, all or none."""
        if self._choice == "play" and not (play and self._has_plays):
            return "region"
        return self._choice

    def alike(self, play: str, region: str) -> np.ndarray:
        """Mark the past wells that are analogues of a project."""
        basis = self.basis(play)
        if basis in self._groups:
            return np.asarray(
                self._groups[basis] == (play if basis == "play" else region), bool
            )
        return np.full(len(self._verdicts), basis == "all")

    def evidence(self, play: str, region: str) -> dict[str, Evidence]:
        """Count how often each factor worked and failed in the analogues."""
        verdicts = self._verdicts[self.alike(play, region)]
        worked, failed = (
            (verdicts == verdict).sum(axis=0).tolist() for verdict in (1, 0)
        )
        return dict(zip(self._factors, map(Evidence, worked, failed), strict=True))


class Dependence(NamedTuple):
    """The factors' rank correlations: as `asked`, and as repaired into a `target`."""

    asked: np.ndarray
    target: np.ndarray
    source: str
    notes: list[str]

    @property
    def moved(self) -> float:
        """The most by which the repair moved a correlation."""
        return float(np.abs(self.target - self.asked).max())


def find_dependence(
    history: pd.DataFrame, supplied: pd.DataFrame, factors: Sequence[str]
) -> Dependence:
    """Take the factors' correlations from their table, or else from the history."""
    names, notes = list(factors), []
    if len(supplied):
        source = "the correlation table"
        asked = supplied.set_index("factor").loc[names, names].to_numpy()
    elif len(history):
        source = "the history"
        asked = history[names].corr(method="spearman").fillna(0).to_numpy(copy=True)
        np.fill_diagonal(asked, 1)
        unvarying = [name for name in names if history[name].nunique() < 2]
        if unvarying:
            notes.append(
                f"The history never varies for {listing(unvarying)}, so its "
                "correlation is taken as 0."
            )
    else:
        asked, source = np.eye(len(names)), "no data, so independent"
    dependence = Dependence(asked, repair_correlation(asked), source, notes)
    if dependence.moved > 1e-4:
        notes.append(
            f"The correlations from {source} cannot all hold together. They were "
            f"repaired, which moved an entry by at most {dependence.moved:.3f}."
        )
    return dependence
