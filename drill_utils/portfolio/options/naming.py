"""From the names that a person types, or the list proposes, to options."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from drill_utils.case.names import Names
from drill_utils.errors import InputError
from drill_utils.portfolio.constraints import Constraint, Need
from drill_utils.portfolio.options.options import Options
from drill_utils.words import listing


def _meanings(options: Options) -> dict[str, list[int]]:
    """Map all that may be typed to the options that it can mean."""
    names = options.timetable.names
    by_name, by_share, by_label = (defaultdict[str, list[int]](list) for _ in range(3))
    largest = np.zeros(len(names))
    np.maximum.at(largest, options.project, options.share)
    for place, (project, interest, _, _) in enumerate(options):
        by_label[options.labels[place]].append(place)
        if not options.waits[place]:
            by_share[f"{names[project]} ({interest})"].append(place)
            if interest.share == largest[project]:
                by_name[names[project]].append(place)
    return {**by_share, **by_name, **by_label}


def options_named(options: Options, names: Iterable[str]) -> list[list[int]]:
    """List the options that each label or project name can mean.

    A name without a share means its largest, and one without a year means any.
    """
    meanings = _meanings(options)
    return [meanings[name] for name in Names(meanings).require(names, "portfolio")]


def scheduled(
    options: Options,
    wanted: Sequence[list[int]],
    needs: Sequence[Need],
    yearly: Sequence[Constraint],
) -> np.ndarray:
    """Take one of each list of options, which differ in their year.

    It is the first that follows what it needs and has room under the `yearly`
    constraints, with the soonest expiry served first. Where no year has room, it is
    the first of all.
    """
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


def proposed_names(options: Options, rows: pd.DataFrame, source: str) -> list[str]:
    """Name the programme in the column `proposed`. `rows` is the table of the options.

    Yes means the largest working interest on offer. A drilled well is in every
    programme.
    """
    names, problems = [], []
    for project, name in enumerate(options.timetable.names):
        places = options.of(project)
        row = rows.iloc[places[0]]
        offered = list(dict.fromkeys(options[place].interest for place in places))
        asked = [each for each in offered if np.isclose(each.share, row["proposed"])]
        if options.is_closed[places[0]]:
            continue  # It is past or has lapsed, as the case's notes say.
        if row["drilled"] or row["proposed"] == 1:
            names.append(name)
        elif asked:
            names.append(f"{name} ({asked[0]})")
        elif row["proposed"] > 0:
            problems.append(
                f"{source}, '{name}', column 'proposed': a share of "
                f"{100 * row['proposed']:g}% is not on offer (only {listing(offered)}). "
                "Add it to 'interest_options', or write yes."
            )
    if problems:
        raise InputError(problems)
    return names
