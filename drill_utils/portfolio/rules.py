"""The analyst's own limits, groups and prerequisites, as rows that bear their names.

A project is taken in one way at most. So a single row can tie two projects in all
their years, shares and conditions, by giving each of these a weight of its own.
"""

import itertools
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from drill_utils.case.groups import groups_of, prerequisites_of
from drill_utils.case.plan.plan import Plan
from drill_utils.case.rules import COUNT, matching, summed_column
from drill_utils.case.schema import RESERVES
from drill_utils.portfolio.constraints import Constraint, Need, Sense, unrisked
from drill_utils.portfolio.options.offers import Option
from drill_utils.portfolio.options.options import SCALED_BY_SHARE, Options
from drill_utils.words import listing

_SIDES: dict[str, Sense] = {"min": "at least", "max": "at most"}


class Links(NamedTuple):
    """The ties that a search keeps as it moves. Projects go by their assessed row."""

    project: np.ndarray
    """The project of each option."""
    one_of: tuple[np.ndarray, ...]
    needs: tuple[tuple[int, int], ...]
    """Pairs of a project and one that it needs. A group is a cycle of such pairs."""
    option_needs: tuple[Need, ...]
    """The same ties and all conditions, option by option."""


def _limit_label(plan: Plan, name: str, column: str) -> str:
    unit = ""
    if column in RESERVES:
        unit = plan.units.of(column)
    elif column in SCALED_BY_SHARE:
        unit = plan.currency
    conditions = [
        f"{key} is {' or '.join(values)}"
        for key, values in plan.limits[name].where.items()
    ]
    label = name
    if conditions:
        label = f"{name} ({column} where {' and '.join(conditions)})"
    elif column != name:
        label = f"{name} ({column})"
    return f"{label}, {unit}" if unit else label


def _limit_amounts(
    table: pd.DataFrame, rows: pd.DataFrame, options: Options, column: str
) -> np.ndarray:
    if column == COUNT:
        return np.ones(len(rows))
    if column in RESERVES:
        return unrisked(rows, column)
    if column in SCALED_BY_SHARE:
        return np.asarray(rows[column].to_numpy(float))
    return np.asarray(table[column].to_numpy(float)[options.project])


def limit_rows(
    table: pd.DataFrame, rows: pd.DataFrame, options: Options, plan: Plan
) -> Iterator[Constraint]:
    """Yield the plan's `[limits]`. `rows` is the table of the options."""
    for name, limit in plan.limits.items():
        column = summed_column(plan, name)
        is_covered = matching(table, plan, name)[options.project] & ~options.is_closed
        amounts = np.nan_to_num(_limit_amounts(table, rows, options, column))
        amounts = np.where(is_covered, amounts, 0.0)
        years = plan.calendar if limit.each_year else ()
        for side, sense in _SIDES.items():
            bound = getattr(limit, side)
            if bound is None:
                continue
            weights = amounts
            if column not in ("emv", "npv", *RESERVES):
                # The limit holds whatever is found, so a well that may not be drilled
                # never helps to meet it.
                helps = amounts > 0 if side == "min" else amounts < 0
                weights = np.where(helps & ~options.is_firm, 0.0, amounts)
            is_count = column in (COUNT, "wells") and bound % 1 == 0
            label = _limit_label(plan, name, column)
            for year in years or [None]:
                yield Constraint(
                    f"limits.{name}.{side}",
                    f"{label} in {year}" if year else label,
                    sense,
                    bound,
                    weights * (options.year == year) if year else weights,
                    "count" if is_count else "amount",
                    reserve=column if column in RESERVES and side == "min" else "",
                    year=year,
                )


def _present_groups(
    table: pd.DataFrame, options: Options, column: str
) -> dict[str, list[int]]:
    """Find the groups of a column, without the members drilled in past years."""
    groups = {
        name: [member for member in members if not options.timetable.is_past(member)]
        for name, members in groups_of(table, column).items()
    }
    return {name: members for name, members in groups.items() if len(members) > 1}


def _present_prerequisites(
    table: pd.DataFrame, options: Options
) -> list[tuple[int, int]]:
    is_past = options.timetable.is_past
    return [pair for pair in prerequisites_of(table) if not any(map(is_past, pair))]


def _together(
    options: Options, one: int, other: int, trait: Callable[[Option], Hashable]
) -> tuple[np.ndarray, tuple[Need, ...]]:
    """Build a row that is 0 just where neither is taken, or both with the same trait."""
    ways: dict[Hashable, tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
    for side, project in enumerate((one, other)):
        for place in options.of(project).tolist():
            ways[trait(options[place])][side].append(place)
    weights, needs = np.zeros(len(options)), []
    for number, sides in enumerate(ways.values(), start=1):
        first, second = (np.array(side, np.int64) for side in sides)
        weights[first], weights[second] = number, -number
        needs += [Need(first, second), Need(second, first)]
    return weights, tuple(needs)


def _in_order(
    options: Options, later: np.ndarray, earlier: np.ndarray, gap: int
) -> tuple[np.ndarray, tuple[Need, ...]]:
    """Build a row that is at most 0 just where `later` follows `earlier` by `gap` years.

    Each is some of one project's options. An option weighs the years that are left.
    """
    end = options.year.max() + 1
    weights = np.zeros(len(options))
    weights[later] = end - options.year[later]
    weights[earlier] = -(end - options.year[earlier] - gap)
    needs = tuple(
        Need(
            later[options.year[later] <= year],
            earlier[options.year[earlier] <= year - gap],
        )
        for year in np.unique(options.year[later])
    )
    return weights, needs


def _requires_row(options: Options, project: int, needed: int) -> Constraint:
    """Build the row of `requires`: the same year or earlier, whatever is found."""
    own, supports = options.of(project), options.of(needed)
    # A prerequisite waits for no opener. If it is a follow-up, it serves only what
    # waits for the same successes.
    supports = supports[~options.waits[supports]]
    successes = set(options.ancestors(needed))
    is_served = np.array([successes <= set(options[place].after) for place in own])
    weights, needs = _in_order(options, own[is_served], supports, gap=0)
    if not is_served.all():
        weights[own[~is_served]] = 1 - weights.min()
        needs += (Need(own[~is_served], supports[:0]),)
    pair = options.timetable.names[project], options.timetable.names[needed]
    label = f"{pair[0]} requires {pair[1]}"
    return _rule(f"requires.{pair[0]}", label, "at most", 0, weights, pair, needs)


def _rule(
    key: str,
    label: str,
    sense: Sense,
    bound: int,
    weights: np.ndarray,
    projects: tuple[str, ...],
    needs: tuple[Need, ...] = (),
) -> Constraint:
    return Constraint(
        key, label, sense, bound, weights, "rule", projects=projects, needs=needs
    )


def rule_rows(table: pd.DataFrame, options: Options) -> Iterator[Constraint]:
    """Yield `one_of`, `all_of` and `requires`, which hold at any share."""
    names = table["name"].to_numpy()
    for group, members in _present_groups(table, options, "one_of").items():
        rivals = tuple(names[members])
        label = f"one_of '{group}' (at most one of {listing(rivals)})"
        weights = np.isin(options.project, members) * 1.0
        yield _rule(f"one_of.{group}", label, "at most", 1, weights, rivals)

    timing = ", in the same year" if options.timetable.calendar else ""
    for group, (first, *others) in _present_groups(table, options, "all_of").items():
        for other in others:
            pair = names[first], names[other]
            label = (
                f"all_of '{group}' (both or neither of {pair[0]} and {pair[1]}{timing})"
            )
            weights, needs = _together(
                options, first, other, lambda option: (option.year, option.after)
            )
            yield _rule(f"all_of.{group}", label, "exactly", 0, weights, pair, needs)

    for project, needed in _present_prerequisites(table, options):
        yield _requires_row(options, project, needed)


def structure_rows(table: pd.DataFrame, options: Options) -> Iterator[Constraint]:
    """Yield the rows that no change of plan could loosen."""
    names = table["name"].to_numpy()
    once = (
        "in one year and at one share" if options.timetable.calendar else "at one share"
    )
    for project in np.flatnonzero(np.bincount(options.project) > 1).tolist():
        name = names[project]
        label = f"{name} is taken {once} only"
        weights = (options.project == project) * 1.0
        yield _rule(f"interest_options.{name}", label, "at most", 1, weights, (name,))

    for project, closed in options.timetable.closed.items():
        name = names[project]
        label = f"{name} cannot be chosen: {closed.reason}"
        weights = (options.project == project) * 1.0
        yield _rule(f"closed.{name}", label, "at most", 0, weights, (name,))

    for well, (first, *others) in _present_groups(table, options, "in_well").items():
        for other in others:
            pair = names[first], names[other]
            label = f"{pair[0]} and {pair[1]} are taken together, in the well '{well}'"
            weights, needs = _together(options, first, other, lambda option: option[1:])
            yield _rule(f"in_well.{well}", label, "exactly", 0, weights, pair, needs)

    yield from _condition_rows(options)


def _condition_rows(options: Options) -> Iterator[Constraint]:
    """Yield the rows by which a conditional well needs its opener in an earlier year."""
    names = options.timetable.names
    conditional = defaultdict(list)
    for place in np.flatnonzero(~options.is_firm).tolist():
        conditional[options[place].after].append(place)
    for (*earlier, opener), places in conditional.items():
        waiting = np.array(places)
        supports = np.array(
            [
                place
                for place in options.of(opener)
                if [*options[place].after] == earlier
            ]
        )
        how = f"if {names[earlier[-1]]} succeeds" if earlier else "without a condition"
        for projects, weights, needs in _after_opener(options, waiting, supports):
            label = (
                f"{names[opener]} is drilled {how}, in a year before any well that "
                "waits for it"
            )
            tied = tuple(names[project] for project in (opener, *projects))
            key = f"condition.{names[opener]}"
            yield _rule(key, label, "at most", 0, weights, tied, needs)


def _after_opener(
    options: Options, waiting: np.ndarray, supports: np.ndarray
) -> Iterator[tuple[list[int], np.ndarray, tuple[Need, ...]]]:
    """Yield a row for each waiting project or else for each year, whichever are fewer."""
    projects = np.unique(options.project[waiting]).tolist()
    years = np.unique(options.year[waiting]).tolist()
    own = {each: waiting[options.project[waiting] == each] for each in projects}
    if len(projects) <= len(years):
        for project, places in own.items():
            yield [project], *_in_order(options, places, supports, gap=1)
        return
    for year in years:
        before = supports[options.year[supports] < year]
        due = {each: own[each][options.year[own[each]] <= year] for each in projects}
        due = {project: places for project, places in due.items() if len(places)}
        weights = np.zeros(len(options))
        weights[np.concatenate(list(due.values()))] = 1
        weights[before] = -len(due)
        yield list(due), weights, tuple(Need(places, before) for places in due.values())


def links_of(
    table: pd.DataFrame, options: Options, rows: tuple[Constraint, ...]
) -> Links:
    """Gather the ties between projects. `rows` are the model's, with its structure."""
    needs = _present_prerequisites(table, options)
    for column in ("all_of", "in_well"):
        for members in _present_groups(table, options, column).values():
            needs += itertools.pairwise([*members, members[0]])
    for bundle in options.timetable.bundles:
        if bundle.parent is not None:
            needs += [(member, bundle.parent) for member in bundle.members]
    alternatives = _present_groups(table, options, "one_of").values()
    return Links(
        options.project,
        tuple(np.array(members, np.int64) for members in alternatives),
        tuple(dict.fromkeys(needs)),
        tuple(need for row in rows for need in row.needs if len(need.options)),
    )
