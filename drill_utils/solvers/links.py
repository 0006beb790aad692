"""What must move together: groups, prerequisites, conditions and a project's options.

The ties are packed in one array, since each array that a `Problem` holds slows every
compilation. For `n` options it holds, in this order:

1. `n` standings: OPEN, BARRED or KEPT;
2. `4n + 1` places, where each option's four lists start and where the last one ends;
3. the lists. An option's *siblings* are the other options of its project. Its *rivals*
   are those of projects in a `one_of` with it. Its *needs* are runs, each a length and
   then that many options, of which one must be held. Its *dependents* are the options
   that have it in such a run.

A move flips one option, and then all that the ties make follow from that, and from
those flips in turn. So a portfolio that obeys the rules goes on obeying them.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping

import numpy as np

from drill_utils.portfolio.model import Model
from drill_utils.solvers.compiling import inner

OPEN, BARRED, KEPT = range(3)
"""A barred option can never be taken. A kept one can only give way to a sibling."""
_LISTS = 4
_SIBLINGS, _RIVALS, _NEEDS, _DEPENDENTS = range(_LISTS)


def _reached(starts: Iterable[int], steps: Mapping[int, set[int]]) -> set[int]:
    reached = set(starts)
    newest = set(reached)
    while newest:
        newest = {step for each in newest for step in steps.get(each, ())} - reached
        reached |= newest
    return reached


def _alternatives(model: Model) -> dict[int, set[int]]:
    """Map each project to those that share a `one_of` with it."""
    others: dict[int, set[int]] = defaultdict(set)
    for group in model.links.one_of:
        for project in group.tolist():
            others[project] |= set(group.tolist()) - {project}
    return others


def _standings(model: Model, fixed: np.ndarray) -> np.ndarray:
    """Keep what the constraints force in, and bar what could never join it."""
    owner, alternatives = model.links.project, _alternatives(model)
    needs, needed_by = defaultdict(set), defaultdict(set)
    for project, prerequisite in model.links.needs:
        needs[project].add(prerequisite)
        needed_by[prerequisite].add(project)

    is_forced = fixed == 1
    for row in model.constraints:
        if row.kind == "forced" and row.sense == "at least":
            is_forced |= row.weights > 0
    kept = _reached(owner[is_forced].tolist(), needs)
    is_barred = (fixed == 0) | (np.isin(owner, owner[fixed == 1]) & (fixed != 1))
    possible = set(owner[~is_barred].tolist())
    for project in {*needs, *needed_by, *alternatives}:
        needed = _reached([project], needs)
        direct = (rival for each in needed for rival in alternatives.get(each, ()))
        if _reached(direct, needed_by) & (needed | kept) or not needed <= possible:
            is_barred[model.options.of(project)] = True
    return np.select([is_barred, np.isin(owner, list(kept))], [BARRED, KEPT], OPEN)


def _supports(model: Model, standing: np.ndarray) -> dict[int, list[list[int]]]:
    """List each option's needs, and bar the options that have a need with no support."""
    owner = model.links.project
    by_project: dict[int, dict[int, set[int]]] = defaultdict(dict)
    for options, supports in model.links.option_needs:
        project = int(owner[supports[0]]) if len(supports) else -1
        offered = set(supports.tolist())
        for option in options.tolist():
            by_project[option][project] = (
                by_project[option].get(project, offered) & offered
            )

    while True:
        barred = set(np.flatnonzero(standing == BARRED).tolist())
        runs = {
            option: [sorted(supports - barred) for supports in own.values()]
            for option, own in by_project.items()
            if option not in barred
        }
        unsupported = [option for option, own in runs.items() if not all(own)]
        if not unsupported:
            return runs
        standing[unsupported] = BARRED


def _usual_first(model: Model, option: int, run: list[int]) -> list[int]:
    """Put first the support that joins when none is held.

    It is in the latest year, and its share has the same place in its list as the
    option's share, so that moves can reach every share.
    """
    options = model.options
    shares = list(dict.fromkeys(options.share[options.of(options[option].project)]))
    last_year = options.year[run].max()
    latest = [each for each in run if options.year[each] == last_year]
    usual = latest[min(shares.index(options.share[option]), len(latest) - 1)]
    return [usual, *(each for each in run if each != usual)]


def links_of(model: Model, fixed: np.ndarray) -> np.ndarray:
    """Pack the model's ties. `fixed` is 1 or 0 where the constraints leave no choice."""
    owner, size = model.links.project, len(fixed)
    standing = _standings(model, fixed)
    supports, alternatives = _supports(model, standing), _alternatives(model)
    lists: dict[int, list[list[int]]] = defaultdict(lambda: [[], [], [], []])

    offered = defaultdict(list)
    for option in np.flatnonzero(standing != BARRED).tolist():
        offered[int(owner[option])].append(option)
    for project, own in offered.items():
        others = sorted(alternatives.get(project, ()))
        rivals = [option for other in others for option in offered.get(other, ())]
        for option in own if rivals or len(own) > 1 else ():
            lists[option][_SIBLINGS] = [each for each in own if each != option]
            lists[option][_RIVALS] = rivals
    for option, runs in supports.items():
        for run in runs:
            lists[option][_NEEDS] += [len(run), *_usual_first(model, option, run)]
            for support in run:
                lists[support][_DEPENDENTS].append(option)

    lengths = np.zeros((size, _LISTS), np.int64)
    members = []
    for option in sorted(lists):
        lengths[option] = [len(each) for each in lists[option]]
        for each in lists[option]:
            members += each
    starts = (_LISTS + 1) * size + 1 + np.r_[0, lengths.cumsum()]
    return np.concatenate(
        [standing, starts, np.array(members, np.int64)], dtype=np.int64
    )


def has_ties(links: np.ndarray, size: int) -> bool:
    """Say whether any of the `size` options is tied to another."""
    return len(links) > (_LISTS + 1) * size + 1


@inner
def is_tied(links: np.ndarray, size: int, option: int) -> bool:
    """Say whether this option is tied to another."""
    return bool(links[size + _LISTS * option] < links[size + _LISTS * (option + 1)])


@inner
def _holds_any(links: np.ndarray, chosen: np.ndarray, start: int, end: int) -> bool:
    held = False
    for place in range(start, end):
        held |= chosen[links[place]]
    return held


@inner
def holds_another_share(links: np.ndarray, chosen: np.ndarray, option: int) -> bool:
    """Say whether the portfolio holds the option's project in some other way."""
    lists = len(chosen) + _LISTS * option
    return _holds_any(links, chosen, links[lists + _SIBLINGS], links[lists + _RIVALS])


@inner
def _unmet_need(links: np.ndarray, chosen: np.ndarray, option: int) -> int:
    """Return the usual support of the option's first unmet need, or -1."""
    lists = len(chosen) + _LISTS * option
    run = links[lists + _NEEDS]
    while run < links[lists + _DEPENDENTS]:
        end = run + 1 + links[run]
        if not _holds_any(links, chosen, run + 1, end):
            return int(links[run + 1])
        run = end
    return -1


@inner
def _add_flip(
    links: np.ndarray, chosen: np.ndarray, option: int, flips: np.ndarray, count: int
) -> int:
    """Make one more flip and return the new count, or minus the count if it may not."""
    if count < 0:
        return count
    for place in range(count):
        if flips[place] == option:
            return -count
    if links[option] == BARRED and not chosen[option]:
        return -count
    flips[count], chosen[option] = option, not chosen[option]
    return count + 1


@inner
def _follow(
    links: np.ndarray, chosen: np.ndarray, option: int, flips: np.ndarray, count: int
) -> int:
    """Make the flips that follow directly from this option's. Counts as `_add_flip`."""
    lists = len(chosen) + _LISTS * option
    if chosen[option]:
        for place in range(links[lists + _SIBLINGS], links[lists + _NEEDS]):
            if chosen[links[place]]:
                count = _add_flip(links, chosen, links[place], flips, count)
        support = _unmet_need(links, chosen, option)
        while support >= 0 and count > 0:
            count = _add_flip(links, chosen, support, flips, count)
            support = _unmet_need(links, chosen, option)
        return count
    if links[option] == KEPT and not holds_another_share(links, chosen, option):
        return -count
    for place in range(links[lists + _DEPENDENTS], links[lists + _LISTS]):
        dependent = links[place]
        if chosen[dependent] and _unmet_need(links, chosen, dependent) >= 0:
            count = _add_flip(links, chosen, dependent, flips, count)
    return count


@inner
def list_flips(
    links: np.ndarray, chosen: np.ndarray, option: int, flips: np.ndarray
) -> int:
    """Write into `flips` all that changes if this option does, itself first.

    Returns how many there are, or 0 if the option may not change. `chosen` is used as
    scratch, and is left as it was.
    """
    if option < 0 or links[option] == (KEPT if chosen[option] else BARRED):
        return 0
    flips[0], chosen[option] = option, not chosen[option]
    count, followed = 1, 0
    while followed < count:
        count = _follow(links, chosen, flips[followed], flips, count)
        followed += 1
    for place in range(abs(count)):
        chosen[flips[place]] = not chosen[flips[place]]
    return max(count, 0)
