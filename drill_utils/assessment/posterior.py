"""The analogue wells that update a prior."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd


class Evidence(NamedTuple):
    """How often one factor worked and failed in the analogue wells."""

    worked: int = 0
    failed: int = 0


def past_wells(history: pd.DataFrame, year: int | None) -> pd.DataFrame:
    """The history without wells of the plan's year or later, whose results could not be known."""
    return history if year is None else history[~(history["year"] >= year)]


class Analogues:
    """Counts the past wells that resemble a project."""

    def __init__(self, history: pd.DataFrame, factors: Sequence[str], choice: str) -> None:
        self._verdicts = history[list(factors)].to_numpy()
        self._groups = {column: history[column].to_numpy() for column in ("play", "region")}
        self._has_plays = any(self._groups["play"])
        self._factors, self._choice = factors, choice

    def basis(self, play: str) -> str:
        return "region" if self._choice == "play" and not (play and self._has_plays) else self._choice

    def alike(self, play: str, region: str) -> np.ndarray:
        basis = self.basis(play)
        if basis in self._groups:
            return np.asarray(self._groups[basis] == (play if basis == "play" else region), bool)
        return np.full(len(self._verdicts), basis == "all")

    def evidence(self, play: str, region: str) -> dict[str, Evidence]:
        verdicts = self._verdicts[self.alike(play, region)]
        worked, failed = ((verdicts == verdict).sum(axis=0).tolist() for verdict in (1, 0))
        return dict(zip(self._factors, map(Evidence, worked, failed), strict=True))
