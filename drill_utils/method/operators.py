"""The operators of OE-NSGA-II. A portfolio is a boolean array with one place per project.

Given no `random` generator, each takes the paper's literal form, in which the top merit always wins. Given one, it
takes the sampled form, in which a higher merit only makes a choice more likely.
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
    """For each project: the merit of taking it, of leaving it, and of keeping it when wells must go."""

    on: np.ndarray
    off: np.ndarray
    keep: np.ndarray


def regional_bias(
    chosen: np.ndarray, regions: ArrayLike, quotas: Mapping[Any, int], k: float = 0.3
) -> np.ndarray:
    """The bias [33] toward a region that is short of its minimum: `b = k·max(0, quota − chosen)`.

    >>> regional_bias(np.array([True, False, False]), ["A", "A", "B"], quotas={"A": 3}).tolist()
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
    """What each project would do for a portfolio, at a preference `rho` [34] from 0 (low risk) to 1 (high value).

        on   =  rho·ĝ − (1 − rho)·gamma·d̂+ + b
        off  = −rho·ĝ − (1 − rho)·gamma·d̂−
        keep =  rho·ĝ − (1 − rho)·gamma·d̂− + b

    `values` are the risked values `g`. `d+` and `d−` are Welford's changes, or under outcome risk plus and minus
    the `variances` that the projects add. A hat is scaling to 0–1 over the candidates `among`; the rest get NaN.

    >>> merits_of([10, 20, 50], np.array([True, True, False]), rho=0.5).on.round(3).tolist()
    [0.0, 0.125, -0.15]
    """
    g, among = (
        np.asarray(values, float),
        np.ones(len(chosen), bool) if among is None else among,
    )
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
    return np.argsort(
        -(merit if random is None else merit + random.gumbel(size=len(merit))),
        kind="stable",
    )


def directional_crossover(
    parent: np.ndarray,
    other: np.ndarray,
    merits: Merits,
    random: np.random.Generator | None = None,
) -> np.ndarray:
    """DC: the child follows its parents where they agree. Elsewhere it takes a project if `on ≥ off`.

    In the sampled form it takes it with chance `1/(1 + exp(off − on))`. The second child swaps the parents,
    and uses `1 − rho`.

    >>> mother, father = np.array([True, True, False, False]), np.array([True, False, True, False])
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
    """SAM: make the flips of largest gain [35], which is `on` for a project that is out and `−off` for one that is in.

    The paper makes `L = max(L_min, ceil(beta·projects))` flips. The sampled form makes from 1 to that many.

    >>> chosen = np.array([True, False, False])
    >>> structure_aware_mutation(chosen, merits_of([10, 20, 90], chosen, rho=1)).tolist()
    [True, False, True]
    """
    order = _best_first(np.where(chosen, -merits.off, merits.on), random)
    child = chosen.copy()
    child[order[: flips if random is None else random.integers(flips) + 1]] ^= True
    return child


def repair_wells(
    chosen: np.ndarray,
    merits: Merits,
    wells: ArrayLike,
    target: int | None,
    movable: bool | np.ndarray = True,
    random: np.random.Generator | None = None,
) -> np.ndarray:
    """Well repair: if short of the `target`, add by falling `on / wells`; if over, remove by rising `keep / wells`.

    Only candidates that are `movable` and have a well move, and none that would overshoot. So a gap can remain,
    and the search then repairs again among all projects.

    >>> chosen = np.array([True, False, False, False])
    >>> repair_wells(chosen, merits_of([10, 20, 30, 90], chosen, rho=1), wells=[1, 1, 1, 2], target=2).tolist()
    [True, False, True, False]
    """
    child, wells = chosen.copy(), np.asarray(wells)
    lacking = 0 if target is None else target - wells[chosen].sum()
    adding, gap = lacking > 0, abs(lacking)
    merit = (merits.on if adding else -merits.keep) / np.maximum(wells, 1)
    may_move = movable & (chosen != adding) & (wells > 0) & ~np.isnan(merit)
    for project in _best_first(merit, random) if gap else ():
        if may_move[project] and wells[project] <= gap:
            child[project], gap = adding, gap - wells[project]
    return child
