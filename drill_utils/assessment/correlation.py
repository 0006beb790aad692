"""Dependence between the factors: where a case's Spearman matrix comes from."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from drill_utils.method.correlation import repair_correlation
from drill_utils.words import listing


class Dependence(NamedTuple):
    asked: np.ndarray
    target: np.ndarray
    source: str
    notes: list[str]

    @property
    def moved(self) -> float:
        return float(np.abs(self.target - self.asked).max())


def find_dependence(history: pd.DataFrame, supplied: pd.DataFrame, factors: Sequence[str]) -> Dependence:
    names, notes = list(factors), []
    if len(supplied):
        asked, source = supplied.set_index("factor").loc[names, names].to_numpy(), "the correlation table"
    elif len(history):
        asked, source = history[names].corr(method="spearman").fillna(0).to_numpy(copy=True), "the history"
        np.fill_diagonal(asked, 1)
        if unvarying := [name for name in names if history[name].nunique() < 2]:
            notes.append(f"The history never varies for {listing(unvarying)}, so its correlation is taken as 0.")
    else:
        asked, source = np.eye(len(names)), "no data, so independent"
    dependence = Dependence(asked, repair_correlation(asked), source, notes)
    if dependence.moved > 1e-4:
        notes.append(
            f"The correlations from {source} cannot all hold together. They were repaired, "
            f"which moved an entry by at most {dependence.moved:.3f}."
        )
    return dependence
