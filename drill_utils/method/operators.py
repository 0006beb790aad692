"""The operators of OE-NSGA-II. A portfolio is a boolean array, one place a project.

Given no `random` generator, each takes the literal form of Min et al. (2026), in which
the top merit always wins. Given one, it takes the sampled form, in which a higher merit
only makes a choice more likely.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from drill_utils.method.objectives import welford_changes
from drill_utils.method.picks import scaled

__all__ = [
    "Merits",
    "directional_crossover",
    "merits_of",
    "regional_bias",
    "repair_wells",
    "structure_aware_mutation",
]


class Merits(NamedTuple):
    """Each project's merits, which have no units.

    Attributes
    ----------
    on, off : numpy.ndarray
        The merit of taking it, and of leaving it.
    keep : numpy.ndarray
        The merit of keeping it when wells must go.
    """

    on: np.ndarray
    off: np.ndarray
    keep: np.ndarray


def regional_bias(
    chosen: np.ndarray, regions: ArrayLike, quotas: Mapping[Any, int], k: float = 0.3
) -> np.ndarray:
    """Compute the bias [33] toward regions that are short of their minimum.

    Parameters
    ----------
    chosen : numpy.ndarray of bool
        The portfolio, with one place for each project.
    regions : array_like
        Each project's region.
    quotas : mapping
        The least number of projects, by region.
    k : float
        The weight of each missing project.

    Returns
    -------
    numpy.ndarray
        `b = k·max(0, quota − chosen)` for each project.

    Examples
    --------
    >>> chosen = np.array([True, False, False])
    >>> regional_bias(chosen, ["A", "A", "B"], quotas={"A": 3}).tolist()
    [0.6, 0.6, 0.0]
    """
    regions, bias = np.asarray(regions), np.zeros(len(chosen))
    for region, quota in quotas.items():
        bias[regions == region] = k * max(0, quota - chosen[regions == region].sum())
    return bias


def merits_of(
    values: ArrayLike,
    chosen: np.ndarray,
    rho: float,
    among: np.ndarray | None = None,
    *,
    gamma: float = 1.3,
    bias: float | np.ndarray = 0.0,
    variances: ArrayLike | None = None,
) -> Merits:
    """Score what each project would do for a portfolio [34].

        on   =  rho·ĝ − (1 − rho)·gamma·d̂+ + b
        off  = −rho·ĝ − (1 − rho)·gamma·d̂−
        keep =  rho·ĝ − (1 − rho)·gamma·d̂− + b

    `d+` and `d−` are Welford's changes in the spread. A hat is scaling to 0–1 over the
    candidates.

    Parameters
    ----------
    values : array_like
        The risked values `g`, in money.
    chosen : numpy.ndarray of bool
        The portfolio, with one place for each project.
    rho : float
        The preference, from 0 (low risk) to 1 (high value).
    among : numpy.ndarray of bool, optional
        The candidates. The rest get NaN.
    gamma : float
        The weight of risk.
    bias : float or numpy.ndarray
        `b`, from `regional_bias`.
    variances : array_like, optional
        Under outcome risk, what each project adds, in money squared. `d+` and `d−` are
        then plus and minus these.

    Returns
    -------
    Merits
        Three merits for each project.

    Examples
    --------
    >>> chosen = np.array([True, True, False])
    >>> merits_of([10, 20, 50], chosen, rho=0.5).on.round(3).tolist()
    [0.0, 0.125, -0.15]
    """
    g = np.asarray(values, float)
    if among is None:
        among = np.ones(len(chosen), bool)
    if variances is None:
        added, removed = welford_changes(
            g, int(chosen.sum()), g[chosen].mean() if chosen.any() else 0.0
        )
    else:
        added, removed = np.asarray(variances, float), -np.asarray(variances, float)
    hats = np.full((3, len(g)), np.nan)
    hats[:, among] = [scaled(np.asarray(term)[among]) for term in (g, added, removed)]
    gain, (adding, removal) = rho * hats[0], (1 - rho) * gamma * hats[1:]
    return Merits(
        on=gain - adding + bias, off=-gain - removal, keep=gain - removal + bias
    )


def _best_first(merit: np.ndarray, random: np.random.Generator | None) -> np.ndarray:
    if random is not None:
        merit = merit + random.gumbel(size=len(merit))
    return np.argsort(-merit, kind="stable")


def directional_crossover(
    parent: np.ndarray,
    other: np.ndarray,
    merits: Merits,
    random: np.random.Generator | None = None,
) -> np.ndarray:
    """Cross two parents by directional crossover (DC).

    The child follows its parents where they agree. Elsewhere it takes a project if `on
    ≥ off`, or in the sampled form with the chance `1/(1 + exp(off − on))`. The second
    child swaps the parents, and uses `1 − rho`.

    Parameters
    ----------
    parent, other : numpy.ndarray of bool
        Two portfolios.
    merits : Merits
        What `merits_of` gave.
    random : numpy.random.Generator, optional
        Given one, the operator takes its sampled form.

    Returns
    -------
    numpy.ndarray of bool
        A new portfolio.

    Examples
    --------
    >>> mother = np.array([True, True, False, False])
    >>> father = np.array([True, False, True, False])
    >>> merits = merits_of([10, 20, 90, 30], mother, rho=0.2, among=mother != father)
    >>> directional_crossover(mother, father, merits).tolist()
    [True, True, False, False]
    """
    noise = 0.0 if random is None else random.logistic(size=len(parent))
    return np.where(parent == other, parent, merits.on - merits.off + noise >= 0)


def structure_aware_mutation(
    chosen: np.ndarray,
    merits: Merits,
    flips: int = 1,
    random: np.random.Generator | None = None,
) -> np.ndarray:
    """Make the flips of largest gain [35], by structure-aware mutation (SAM).

    The gain is `on` for a project that is out, and `−off` for one that is in.

    Parameters
    ----------
    chosen : numpy.ndarray of bool
        The portfolio, with one place for each project.
    merits : Merits
        What `merits_of` gave.
    flips : int
        How many. Min et al. make `L = max(L_min, ceil(beta·projects))`. The sampled
        form makes from 1 to that many.
    random : numpy.random.Generator, optional
        Given one, the operator takes its sampled form.

    Returns
    -------
    numpy.ndarray of bool
        A new portfolio.

    Examples
    --------
    >>> chosen = np.array([True, False, False])
    >>> merits = merits_of([10, 20, 90], chosen, rho=1)
    >>> structure_aware_mutation(chosen, merits).tolist()
    [True, False, True]
    """
    order = _best_first(np.where(chosen, -merits.off, merits.on), random)
    child = chosen.copy()
    if random is not None:
        flips = int(random.integers(flips)) + 1
    child[order[:flips]] ^= True
    return child


def repair_wells(
    chosen: np.ndarray,
    merits: Merits,
    wells: ArrayLike,
    target: int | None,
    movable: bool | np.ndarray = True,
    random: np.random.Generator | None = None,
) -> np.ndarray:
    """Bring a portfolio toward the number of wells that the plan asks for.

    If it is short, add by falling `on / wells`. If it is over, remove by rising `keep /
    wells`. No move may overshoot, so a gap can remain. The search then repairs again
    among all projects.

    Parameters
    ----------
    chosen : numpy.ndarray of bool
        The portfolio, with one place for each project.
    merits : Merits
        What `merits_of` gave.
    wells : array_like
        Each project's number of wells. One with none never moves.
    target : int or None
        The number of wells wanted, if any.
    movable : bool or numpy.ndarray of bool
        Which of the candidates may move.
    random : numpy.random.Generator, optional
        Given one, the operator takes its sampled form.

    Returns
    -------
    numpy.ndarray of bool
        A new portfolio.

    Examples
    --------
    >>> chosen = np.array([True, False, False, False])
    >>> merits = merits_of([10, 20, 30, 90], chosen, rho=1)
    >>> repair_wells(chosen, merits, wells=[1, 1, 1, 2], target=2).tolist()
    [True, False, True, False]
    """
    child, wells = chosen.copy(), np.asarray(wells)
    lacking = 0 if target is None else target - wells[chosen].sum()
    if not lacking:
        return child
    adding, gap = lacking > 0, abs(lacking)
    merit = (merits.on if adding else -merits.keep) / np.maximum(wells, 1)
    may_move = movable & (chosen != adding) & (wells > 0) & ~np.isnan(merit)
    for project in _best_first(merit, random):
        if may_move[project] and wells[project] <= gap:
            child[project], gap = adding, gap - wells[project]
    return child
