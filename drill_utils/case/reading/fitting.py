"""Checking the guesses against the cells.

A column headed Planned may hold dates, and one headed Wellbore may say "vertical".
Such a list is sound, so the column or the cell is left unused, and the case opens.
"""

from collections import defaultdict
from dataclasses import replace
from typing import Any

from drill_utils.case.findings import Findings, fold, fold_name
from drill_utils.case.reading.cells import Unreadable, figure_in, is_blank, is_undecided
from drill_utils.case.reading.headings import Heading
from drill_utils.case.reading.reading import Reading, ignoring
from drill_utils.case.reading.tables import read_cell
from drill_utils.case.schema import NPVS, Column, meaning_of
from drill_utils.case.vocabulary import LIKELY, WORDS
from drill_utils.words import listing


def _faults(column: Column, heading: Heading) -> dict[Any, str]:
    """Give the fault of each different cell that a column cannot read."""
    if column.holds == "raw" and column.is_amount:
        column = replace(column, holds="number", measure="oil")
    faults, in_percent = {}, heading.in_percent
    for cell in dict.fromkeys(heading.filled):
        try:
            read_cell(column, heading.mark, cell, in_percent)
        except ValueError as fault:
            faults[cell] = str(fault)
    return faults


def _costs_by_well(reading: Reading) -> dict[str, dict[float, Any]]:
    """Gather the cell of each different cost above 0 on the rows of each well."""
    wells: dict[str, dict[float, Any]] = defaultdict(dict)
    for _, cells in reading.rows:
        well, cell = reading.cell("in_well", cells), reading.cell("cost", cells)
        if not is_undecided(well) and (cost := figure_in(cell, reading.mark)):
            wells[fold_name(str(well))].setdefault(cost, cell)
    return wells


def _holds_no_licences(heading: Heading) -> bool:
    """Say whether a column holds a licence's interest, date or state, and no name."""
    is_share = heading.figures and heading.holds_chances
    others = (Column("", "flag"), Column("", "year"))
    is_numbered = min(filter(None, heading.figures), default=2020) < 2020
    is_other = not is_numbered and not all(_faults(c, heading) for c in others)
    return bool(heading.filled and (is_share or is_other))


def _why_no_wells(reading: Reading, heading: Heading) -> str:
    for well, costs in _costs_by_well(reading).items():
        if fold(well) in WORDS["cells"]["no_well"]:
            return f"'{well}' is not the name of a well"
        # Under our own name the meaning is plain, and costs that differ are a fault.
        if heading.text != "in_well" and len(costs) > 1:
            return f"the rows of '{well}' have different costs"
    return ""


def _why_unfit(reading: Reading, column: Column, heading: Heading) -> str:
    """Say why a whole column is not what its header suggests; empty if it may be."""
    if column.name == "mandatory" and heading.rank >= LIKELY and heading.most > 1:
        return "it holds amounts, and not yes and no"
    if not column.gives_way:
        return ""
    for fault in _faults(column, heading).values():
        return fault.partition(". ")[0]
    if column.name == "if_success" and heading.filled:
        names = {fold_name(reading.name_of(cells)) for _, cells in reading.rows}
        if names.isdisjoint(fold_name(str(cell)) for cell in heading.filled):
            return "none of its cells names a project"
    return _why_no_wells(reading, heading) if column.name == "in_well" else ""


def _without_odd_cells(reading: Reading, column: Column, findings: Findings) -> Reading:
    """Empty the cells of an optional column that it cannot read."""
    heading = reading.taken[column.name]
    unknown = [c for c in _faults(column, heading) if not isinstance(c, Unreadable)]
    if not unknown:
        return reading
    if column.name == "kind" and len(unknown) == len(set(heading.filled)):
        # A column headed Type may hold fluids, or styles of trap.
        reading = reading.without("kind", "it holds no kinds of project")
        return reading if "fluid" in reading.taken else reading.taking("fluid", heading)
    findings.ask(
        heading.place,
        f"{heading} is read as {meaning_of(column.name)}. In it, these were not "
        f"understood and count as empty: {listing(unknown)}.",
        ignoring(heading, condition="the whole column plays no part"),
    )
    emptied = set(unknown)
    cells = [None if cell in emptied else cell for cell in heading.cells]
    return reading.with_cells(column.name, cells)


def _with_well_costs_shared(reading: Reading) -> Reading:
    """Put a well's cost on each of its rows, and empty the cells that name no well."""
    typed, costs = _costs_by_well(reading), []
    wells = [None if is_undecided(c) else c for c in reading.taken["in_well"].cells]
    for well, cell in zip(wells, reading.taken["cost"].cells, strict=True):
        is_left_out = well is not None and (is_blank(cell) or figure_in(cell) == 0)
        others = typed[fold_name(str(well))].values() if is_left_out else ()
        costs.append(next(iter(others), cell))
    return reading.with_cells("in_well", wells).with_cells("cost", costs)


def fit(reading: Reading, findings: Findings) -> Reading:
    """Leave unused the optional columns and cells that are not what was guessed."""
    for name, heading in reading.taken.items():
        column = reading.keys.by_name[name]
        if heading.is_chosen or column.role == "own" or name == "stated_emv":
            continue
        is_main = column.required or column.holds == "chance" or name in NPVS
        is_lenient = reading.keys.naming == "name" and heading.text != name
        if name == "licence" and _holds_no_licences(heading):
            reading = reading.without(name, "it holds no names of licences")
        elif reason := _why_unfit(reading, column, heading):
            reading = reading.without(name, reason)
            words = f"{heading} is not read as {meaning_of(name)}, because {reason}."
            findings.ask(heading.place, words, ignoring(heading))
        elif is_lenient and not is_main and column.holds not in ("text", "year"):
            reading = _without_odd_cells(reading, column, findings)
    if reading.taken.keys() >= {"in_well", "cost"}:
        return _with_well_costs_shared(reading)
    return reading
