"""From the names that a person types to options."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from drill_utils.case.names import Names
from drill_utils.portfolio.constraints import Constraint, Need
from drill_utils.portfolio.options.options import Options


def _meanings(options: Options) -> dict[str, list[int]]:
    """Map all that may be typed to the options that it can mean."""
    names = options.timetable.names
    by_name, by_share, by_label = (defaultdict[str, list[int]](list) for _ in range(3))
    largest = np.zeros(len(names))
    np.maximum.at(largest, options.project, options.share)
    for place, (project, share, _, _) in enumerate(options):
        by_label[options.labels[place]].append(place)
        if not options.waits[place]:
            by_share[f"{names[project]} ({100 * share:.12g}%)"].append(place)
            if share == largest[project]:
                by_name[names[project]].append(place)
    return {**by_share, **by_name, **by_label}


def portfolio_named(
    options: Options,
    names: Iterable[str],
    needs: Sequence[Need],
    yearly: Sequence[Constraint],
) -> np.ndarray:
    """Find the options that these labels or project names mean.

    A name without a share means its largest. A name without a year is given the first
    year that follows what it needs and has room under the `yearly` constraints, with
    the soonest expiry served first. Where no year has room, it gets its first.
    """
    meanings = _meanings(options)
    wanted = [meanings[name] for name in Names(meanings).require(names, "portfolio")]
    chosen = np.zeros(len(options), bool)
    chosen[[places[0] for places in wanted if len(places) == 1]] = True
    waiting = [places for places in wanted if len(places) > 1]
    waiting.sort(key=lambda places: options.year[places].max())

    supports = defaultdict(list)
    for need in needs if waiting else ():
        for place in need.options.tolist():
            supports[place].append(need.supports)

    def is_supported(place: int) -> bool:
        return all(chosen[places].any() for places in supports[place])

    def has_room(place: int) -> bool:
        trial = chosen.copy()
        trial[place] = True
        return all(row.is_met(trial) for row in yearly if row.weights[place] > 0)

    while waiting:
        ready = (places for places in waiting if any(map(is_supported, places)))
        places = next(ready, waiting[0])
        waiting.remove(places)
        possible = [place for place in places if is_supported(place)] or places
        chosen[next(filter(has_room, possible), possible[0])] = True
    return chosen
