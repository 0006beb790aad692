"""What can be chosen: each project at each of its shares, and how the projects are tied to each other."""

import itertools
from collections import defaultdict
from collections.abc import Collection
from typing import NamedTuple

import numpy as np
import pandas as pd

from drill_utils.case.rules import parts_of, shares_of
from drill_utils.case.schema import RESERVES

SCALED_BY_SHARE = ("cost", "development_cost", "npv", "npv_sd", "emv", *RESERVES)


class Links(NamedTuple):
    """Projects go by their row in the assessed table."""

    project: np.ndarray
    """The project of each option."""
    one_of: tuple[np.ndarray, ...]
    needs: tuple[tuple[int, int], ...]
    """Pairs of a project and its prerequisite. An `all_of` group is a cycle of them."""


def options_of(table: pd.DataFrame, drilled: Collection[str]) -> pd.DataFrame:
    """A row for each share of each project, with the company's part of its money and reserves.

    A drilled project keeps its first share: to choose one after seeing the result would be hindsight.
    """
    offers = [shares_of(cell) for cell in table["interest_options"]]
    offers = [
        shares[:1] if name in drilled else shares
        for name, shares in zip(table["name"], offers, strict=True)
    ]
    options = table.iloc[np.repeat(np.arange(len(table)), list(map(len, offers)))]
    share = np.concatenate(offers)
    labels = [
        name if part == 1 else f"{name} ({100 * part:.12g}%)"
        for name, part in zip(options["name"], share, strict=True)
    ]
    scaled = {column: options[column].to_numpy() * share for column in SCALED_BY_SHARE}
    whose = options["name"].to_numpy()
    return options.assign(
        **scaled,
        name=labels,
        project=whose,
        share=share,
        drilled=options["name"].isin(drilled).to_numpy(),
    )


def groups_of(table: pd.DataFrame, column: str) -> dict[str, list[int]]:
    groups = defaultdict(list)
    for project, cell in enumerate(table[column]):
        for name in parts_of(cell) if cell else ():
            groups[name].append(project)
    return {name: members for name, members in groups.items() if len(members) > 1}


def prerequisites_of(table: pd.DataFrame) -> list[tuple[int, int]]:
    rows = {name: row for row, name in enumerate(table["name"])}
    pairs = [
        (row, rows[name])
        for row, cell in enumerate(table["requires"])
        if cell
        for name in parts_of(cell)
    ]
    return [(project, needed) for project, needed in pairs if project != needed]


def links_of(table: pd.DataFrame, options: pd.DataFrame) -> Links:
    cycles = [
        itertools.pairwise([*members, members[0]])
        for members in groups_of(table, "all_of").values()
    ]
    return Links(
        pd.Index(table["name"]).get_indexer(options["project"]).astype(np.int64),
        tuple(
            np.array(members, np.int64)
            for members in groups_of(table, "one_of").values()
        ),
        tuple(dict.fromkeys(itertools.chain(prerequisites_of(table), *cycles))),
    )
