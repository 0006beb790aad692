"""Factors that work and fail together, and their product."""

from typing import Any, TypeVar

import numpy as np
import pandas as pd

from drill_utils.method.sampling import Seed

__all__ = ["gpos", "iman_conover", "repair_correlation"]

Table = TypeVar("Table", np.ndarray, pd.DataFrame)
_LEAST_EIGENVALUE = 1e-6


def _labelled_like(table: Any, values: np.ndarray) -> Any:
    if isinstance(table, pd.DataFrame):
        return pd.DataFrame(values, table.index, table.columns)
    return values


def _unit_diagonal(matrix: np.ndarray) -> np.ndarray:
    scale = np.sqrt(np.diag(matrix))
    return matrix / np.outer(scale, scale)


def repair_correlation(matrix: Table) -> Table:
    """Make a matrix of correlations possible. A valid one is unchanged.

    Its eigenvalues are raised to 1e-6, and it is rebuilt and scaled to a unit diagonal.

    Parameters
    ----------
    matrix : array or DataFrame
        Square and symmetric, with entries from −1 to 1.

    Returns
    -------
    array or DataFrame
        A positive definite matrix, with the same labels.

    Examples
    --------
    Three factors cannot each oppose both others completely:

    >>> repair_correlation(2 * np.eye(3) - 1).round(3)[0]
    array([ 1. , -0.5, -0.5])
    """
    values = np.array(matrix, float)
    eigenvalues, vectors = np.linalg.eigh(values)
    if eigenvalues[0] < _LEAST_EIGENVALUE:
        values = _unit_diagonal(
            (vectors * np.maximum(eigenvalues, _LEAST_EIGENVALUE)) @ vectors.T
        )
    return _labelled_like(matrix, values)


def _rising_order(scores: np.ndarray) -> np.ndarray:
    """Do a quicker `np.argsort` of each row, and overwrite `scores` in doing so.

    Each score's last few bits are replaced by its place, so a plain sort gives the
    order.
    """
    bits, mask = scores.view(np.int64), (1 << scores.shape[1].bit_length()) - 1
    bits &= ~mask
    bits |= np.arange(scores.shape[1])
    scores.sort()
    bits &= mask
    return bits


def iman_conover(
    draws: Table, correlation: np.ndarray | pd.DataFrame, seed: Seed = 0
) -> Table:
    """Reorder each column of draws to give the rank correlations asked.

    No value changes. Each column takes the order of a normal score, and scores
    correlated at `2·sin(πr/6)` have the rank correlation `r`.

    Parameters
    ----------
    draws : array or DataFrame
        A row for each draw and a column for each factor, in any units.
    correlation : array or DataFrame
        The Spearman correlations wanted between the columns.
    seed : int or numpy.random.Generator
        Fixes the random draws.

    Returns
    -------
    array or DataFrame
        The same values in a new order, with the same labels.

    Examples
    --------
    >>> draws = pd.DataFrame({"source": range(5000), "seal": range(5000)})
    >>> reordered = iman_conover(draws, np.array([[1, 0.6], [0.6, 1]]))
    >>> float(reordered.corr("spearman").round(1).iat[0, 1])
    0.6
    """
    if isinstance(draws, pd.DataFrame) and isinstance(correlation, pd.DataFrame):
        correlation = correlation.loc[draws.columns, draws.columns]
    columns = np.asarray(draws, float).T
    scores = np.random.default_rng(seed).standard_normal(columns.shape)
    wanted = np.linalg.cholesky(
        repair_correlation(2 * np.sin(np.pi * np.asarray(correlation) / 6))
    )
    sums = scores.sum(axis=1)
    products = scores @ scores.T - np.outer(sums, sums) / len(draws)
    accidental = np.linalg.cholesky(repair_correlation(_unit_diagonal(products)))
    orders = _rising_order(wanted @ np.linalg.inv(accidental) @ scores)
    rising = columns if (columns[:, 1:] >= columns[:, :-1]).all() else np.sort(columns)
    for reordered, order, values in zip(scores, orders, rising, strict=True):
        reordered[order] = values
    return _labelled_like(draws, scores.T)


def gpos(factors: Any) -> Any:
    """Compute the chance of geological success [7]: the product of the factors.

    Parameters
    ----------
    factors : array_like
        Chances from 0 to 1: one set, or a row for each draw.

    Returns
    -------
    float or array
        A chance, or one for each row.

    Examples
    --------
    >>> gpos([[0.5, 0.8], [0.5, 0.6]])
    array([0.4, 0.3])
    """
    return np.prod(factors, axis=np.ndim(factors) - 1)
