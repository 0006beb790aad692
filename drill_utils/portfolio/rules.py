"""The analyst's own limits, groups and prerequisites, as rows that bear their own names."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from drill_utils.case.plan.plan import Plan
from drill_utils.case.rules import COUNT, matching, summed_column
from drill_utils.case.schema import RESERVES
from drill_utils.portfolio.constraints import Constraint, Sense, unrisked
from drill_utils.portfolio.options import SCALED_BY_SHARE, groups_of, prerequisites_of
from drill_utils.words import listing


def _limit_label(plan: Plan, name: str, column: str) -> str:
    unit = (
        plan.units.of(column)
        if column in RESERVES
        else plan.currency
        if column in SCALED_BY_SHARE
        else ""
    )
    conditions = [
        f"{key} is {' or '.join(values)}"
        for key, values in plan.limits[name].where.items()
    ]
    summed = "" if column == name and not conditions else column
    about = " where ".join(filter(None, (summed, " and ".join(conditions))))
    return ", ".join(filter(None, (f"{name} ({about})" if about else name, unit)))


def limit_rows(
    table: pd.DataFrame, options: pd.DataFrame, project: np.ndarray, plan: Plan
) -> Iterator[Constraint]:
    for name, limit in plan.limits.items():
        column = summed_column(plan, name)
        if column == COUNT:
            amounts = np.ones(len(options))
        elif column in SCALED_BY_SHARE:
            amounts = (
                unrisked(options, column)
                if column in RESERVES
                else options[column].to_numpy(float)
            )
        else:
            amounts = table[column].to_numpy(float)[project]
        weights = np.where(
            matching(table, plan, name)[project], np.nan_to_num(amounts), 0.0
        )
        sides: dict[str, Sense] = {"min": "at least", "max": "at most"}
        for side, sense in sides.items():
            if (bound := getattr(limit, side)) is not None:
                is_count = column in (COUNT, "wells") and bound % 1 == 0
                yield Constraint(
                    f"limits.{name}.{side}",
                    _limit_label(plan, name, column),
                    sense,
                    bound,
                    weights,
                    "count" if is_count else "amount",
                    reserve=column if column in RESERVES and side == "min" else "",
                )


def rule_rows(table: pd.DataFrame, project: np.ndarray) -> Iterator[Constraint]:
    """Each holds at whatever share a project is taken."""
    names = table["name"].to_numpy()

    def difference(one: int, other: int) -> np.ndarray:
        return (project == one) * 1.0 - (project == other)

    for group, members in groups_of(table, "one_of").items():
        label = f"one_of '{group}' (at most one of {listing(names[members])})"
        weights = np.isin(project, members) * 1.0
        yield Constraint(
            f"one_of.{group}",
            label,
            "at most",
            1,
            weights,
            "rule",
            projects=tuple(names[members]),
        )
    for group, (first, *others) in groups_of(table, "all_of").items():
        for other in others:
            pair = names[first], names[other]
            label = f"all_of '{group}' (both or neither of {pair[0]} and {pair[1]})"
            yield Constraint(
                f"all_of.{group}",
                label,
                "exactly",
                0,
                difference(first, other),
                "rule",
                projects=pair,
            )
    for one, needed in prerequisites_of(table):
        pair = names[one], names[needed]
        label = f"{pair[0]} requires {pair[1]}"
        yield Constraint(
            f"requires.{pair[0]}",
            label,
            "at most",
            0,
            difference(one, needed),
            "rule",
            projects=pair,
        )


def share_rows(table: pd.DataFrame, project: np.ndarray) -> Iterator[Constraint]:
    for row in np.flatnonzero(np.bincount(project) > 1):
        name = table["name"].iloc[row]
        label, weights = f"{name} is taken at one share only", (project == row) * 1.0
        yield Constraint(
            f"interest_options.{name}",
            label,
            "at most",
            1,
            weights,
            "rule",
            projects=(name,),
        )
