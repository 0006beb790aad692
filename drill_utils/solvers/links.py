"""What must move together: groups, prerequisites and the shares of one project.

The ties are packed in one array, since each array that a `Problem` holds slows every compilation. For `n` options it
has first the standing of each; then where each option's four lists start, and where the last ends; then the lists.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping

import numpy as np

from drill_utils.portfolio.model import Model
from drill_utils.solvers.compiling import inner

OPEN, BARRED, KEPT = range(3)
"""A barred option can never be taken. A kept one can only give way to another share of its project."""
_SHARES, _RIVALS, _NEEDS, _DEPENDENTS = range(_LISTS := 4)


def _reached(starts: Iterable[int], steps: Mapping[int, set[int]]) -> set[int]:
    reached = set(newest := set(starts))
    while (
        newest := {step for project in newest for step in steps.get(project, ())}
        - reached
    ):
        reached |= newest
    return reached


def links_of(model: Model, fixed: np.ndarray) -> np.ndarray:
    """`fixed` is 1 or 0 for each option about which the constraints leave no choice."""
    owner, size = model.links.project, len(fixed)
    needs, needed_by, excludes = (defaultdict[int, set[int]](set) for _ in range(3))
    for project, prerequisite in model.links.needs:
        needs[project].add(prerequisite)
        needed_by[prerequisite].add(project)
    for group in model.links.one_of:
        for project in group.tolist():
            excludes[project] |= set(group.tolist()) - {project}

    forced = [
        row.weights > 0
        for row in model.constraints
        if row.kind == "forced" and row.sense == "at least"
    ]
    kept = _reached(owner[np.any([fixed == 1, *forced], axis=0)].tolist(), needs)
    is_barred = (fixed == 0) | (np.isin(owner, owner[fixed == 1]) & (fixed != 1))
    tied = {
        *needs,
        *needed_by,
        *excludes,
        *np.flatnonzero(np.bincount(owner) > 1).tolist(),
    }
    options = {
        project: np.flatnonzero((owner == project) & ~is_barred).tolist()
        for project in tied
    }

    lists: dict[int, list[list[int]]] = {}
    for project in tied:
        needed = _reached([project], needs)
        rivals = _reached(
            (rival for each in needed for rival in excludes[each]), needed_by
        )
        if rivals & (needed | kept) or not all(options[each] for each in needed):
            is_barred[options[project]] = True
            continue
        leaving = [
            [option for each in sorted(projects) for option in options[each]]
            for projects in (rivals, _reached([project], needed_by) - {project})
        ]
        for place, option in enumerate(options[project]):
            # A prerequisite joins at the share in the same place of its list, so that any of them can be reached.
            joining = [
                options[each][min(place, len(options[each]) - 1)]
                for each in sorted(needed - {project})
            ]
            lists[option] = [
                [share for share in options[project] if share != option],
                leaving[0],
                joining,
                leaving[1],
            ]

    lengths = np.zeros((size, _LISTS), np.int64)
    for option, four in lists.items():
        lengths[option] = list(map(len, four))
    standing = np.where(
        is_barred, BARRED, np.where(np.isin(owner, list(kept)), KEPT, OPEN)
    )
    starts = (_LISTS + 1) * size + 1 + np.r_[0, lengths.cumsum()]
    members = [
        member for option in sorted(lists) for each in lists[option] for member in each
    ]
    return np.r_[standing, starts, members].astype(np.int64)


def has_ties(links: np.ndarray, size: int) -> bool:
    return len(links) > (_LISTS + 1) * size + 1


@inner
def is_tied(links: np.ndarray, size: int, option: int) -> bool:
    return bool(links[size + _LISTS * option] < links[size + _LISTS * (option + 1)])


@inner
def holds_another_share(links: np.ndarray, chosen: np.ndarray, option: int) -> bool:
    lists, held = len(chosen) + _LISTS * option, False
    for place in range(links[lists + _SHARES], links[lists + _SHARES + 1]):
        held |= chosen[links[place]]
    return held


@inner
def list_flips(
    links: np.ndarray, chosen: np.ndarray, option: int, flips: np.ndarray
) -> int:
    """Write into `flips` all that changes if this option does, itself first. Returns how many: 0 if it may not.

    One that leaves takes its dependents along. One that joins brings its prerequisites, and displaces its project's
    other share, and its rivals with their dependents. So a portfolio that obeys the rules goes on obeying them.
    """
    lists, is_leaving = len(chosen) + _LISTS * option, chosen[option]
    if links[option] == (KEPT if is_leaving else BARRED):
        return 0
    flips[0], count = option, 1
    first, last = (_DEPENDENTS, _DEPENDENTS) if is_leaving else (_SHARES, _NEEDS)
    for place in range(links[lists + first], links[lists + last + 1]):
        other = links[place]
        is_needed = not is_leaving and place >= links[lists + _NEEDS]
        if chosen[other] != is_needed and not (
            is_needed and holds_another_share(links, chosen, other)
        ):
            flips[count], count = other, count + 1
    return count
