"""Dependence between the factors: the Spearman matrix, its repair, and Iman-Conover."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from drill_utils.words import listing

_LEAST_EIGENVALUE = 1e-6


class Dependence(NamedTuple):
    asked: np.ndarray
    target: np.ndarray
    source: str
    notes: list[str]

    @property
    def moved(self) -> float:
        return float(np.abs(self.target - self.asked).max())


def repair(matrix: np.ndarray) -> np.ndarray:
    """Clip the eigenvalues, rebuild, and rescale to a unit diagonal. A valid matrix is unchanged."""
    eigenvalues, vectors = np.linalg.eigh(matrix)
    if eigenvalues[0] >= _LEAST_EIGENVALUE:
        return matrix
    rebuilt = (vectors * np.maximum(eigenvalues, _LEAST_EIGENVALUE)) @ vectors.T
    scale = np.sqrt(np.diag(rebuilt))
    return rebuilt / np.outer(scale, scale)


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
    dependence = Dependence(asked, repair(asked), source, notes)
    if dependence.moved > 1e-4:
        notes.append(
            f"The correlations from {source} cannot all hold together. They were repaired, "
            f"which moved an entry by at most {dependence.moved:.3f}."
        )
    return dependence


def iman_conover(rising: np.ndarray, target: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Reorder each row of `rising` (one factor's sorted draws) to the target rank correlation."""
    scores = random.standard_normal(rising.shape)
    # Normal scores with Pearson correlation 2 sin(πr/6) have rank correlation r.
    wanted = np.linalg.cholesky(repair(2 * np.sin(np.pi * target / 6)))
    accidental = np.linalg.cholesky(repair(np.atleast_2d(np.corrcoef(scores))))
    scores = wanted @ np.linalg.inv(accidental) @ scores
    reordered = np.empty_like(rising)
    for row, ranking, draws in zip(reordered, scores, rising, strict=True):
        row[np.argsort(ranking)] = draws
    return reordered
