"""The volumes whose header names no fluid, or no class of reserves."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import Any

from drill_utils.case.findings import Findings
from drill_utils.case.reading.cells import figure_in, is_blank
from drill_utils.case.reading.formulas import formula_of
from drill_utils.case.reading.headings import Heading
from drill_utils.case.reading.labels import volume_words
from drill_utils.case.reading.reading import Reading, ignoring
from drill_utils.case.reading.tables import Record, Table, read_cell
from drill_utils.case.schema import FLUIDS, LEVELS, VOLUME_AIDS, VOLUMES, Column
from drill_utils.case.units.amounts import is_unit
from drill_utils.case.units.physical import fluids_measured_in, physical_unit

_VOLUME = Column("volume", "number", lowest=0, measure="oil")
_EITHER = re.compile("/| or ")
EQUIVALENT = re.compile(r"(?i)boe|toe\b|\bo\.?e\b|oil equiv|油当量")
_Told = dict[int, tuple[str, tuple[str, ...]]]
"""For each row that has a volume, its fluid if that can be told, and its units."""


def _told(reading: Reading, aid: str) -> _Told:
    """Tell each row's fluid by the header, or its `fluid`, or else its unit."""
    heading, told = reading.taken[aid], {}

    @cache
    def tell(own: str, in_row: Any, fluid: Any) -> tuple[str, tuple[str, ...]]:
        if aid.startswith(FLUIDS):
            return aid[:3], ()
        # One header may give a unit for each fluid: (MMbbl / Bcf).
        units = (
            [str(text) for text in (own, in_row) if text and not is_blank(text)]
            or [unit.strip() for t in heading.remarks for unit in _EITHER.split(t)]
            or list(filter(physical_unit, heading.context))
        )
        fluids = set(volume_words(str(fluid)) or ()).intersection(FLUIDS)
        if len(fluids) != 1 or any("boe" in unit.lower() for unit in units):
            fluids = fluids_measured_in(units)
        if not fluids and units and EQUIVALENT.search(" ".join([heading.text, *units])):
            fluids = {"oil"}
        return fluids.pop() if len(fluids) == 1 else "", tuple(units)

    for (number, cells), cell in zip(reading.rows, heading.cells, strict=True):
        if not is_blank(cell):
            own = getattr(figure_in(cell, heading.mark), "unit", "")
            in_row = (reading.cell(name, cells) for name in ("unit", "fluid"))
            told[number] = tell(own, *in_row)
    return told


def _aids(reading: Reading) -> list[tuple[bool, str, _Told]]:
    """List the aids that hold volumes, each after whether it is a total. Those go last."""
    aids = []
    for aid, heading in reading.among(*VOLUME_AIDS).items():
        told = _told(reading, aid)
        in_boe = {"boe" in unit.lower() for _, units in told.values() for unit in units}
        is_total = bool(heading.qualifiers.total) or in_boe == {True}
        aids.append((is_total and "volume" in aid and not heading.is_chosen, aid, told))
    return sorted(aids, key=lambda each: each[0])


def _measured_as(heading: Heading) -> tuple[str, str | None]:
    units = filter(None, map(physical_unit, (*heading.remarks, *heading.context)))
    return next((u.dimension for u in units if u.fluid != "gas"), ""), heading.basis


def with_condensate_added(reading: Reading, findings: Findings) -> Reading:
    """Add condensate to the oil beside it, where the two are measured alike."""
    for level in LEVELS:
        found = reading.among(f"oil_{level}", f"condensate_{level}").values()
        reading = reading.without(f"condensate_{level}", "it is not added to the oil")
        if len(found) < 2 or any(each.terms for each in found):
            continue
        oil, condensate = found
        if _measured_as(oil) == _measured_as(condensate):
            terms = {each.term(): each for each in found}
            reading = reading.taking(oil.name, formula_of(" + ".join(terms), terms))
        else:
            words = f"{condensate} is not used: {oil} has another unit or basis."
            findings.ask(condensate.place, words, ignoring(condensate))
    return reading


def settle_volumes(reading: Reading, findings: Findings) -> Reading:
    """Leave unused the volumes whose fluid cannot be told, or that others give too."""
    # 单位 is also a part of a company.
    for aid, heading in reading.among("unit", "currency").items():
        if not any(is_unit(str(cell)) for cell in heading.filled):
            reading = reading.without(aid, "it holds no units")
    typed, itemised = reading.among(*VOLUMES), defaultdict[int, set[str]](set)
    for name, heading in typed.items():
        for (number, _), cell in zip(reading.rows, heading.cells, strict=True):
            if figure_in(cell, heading.mark):
                itemised[number].add("oil" if "oil" in name else "gas")
    for is_total, aid, told in _aids(reading):
        heading, level = reading.taken[aid], aid.partition("_")[2]
        fluids = {fluid for fluid, _ in told.values() if fluid}
        rivals = [n for n in typed if n.endswith(FLUIDS if level == "mean" else level)]
        beside = {fluid for number in told for fluid in itemised[number]}
        if is_total and len(beside) == 1:
            lacking = "gas" if "oil" in beside else "liquids"
            words = f"{heading} is a total, and is not used where oil or gas is given."
            words += f" Any {lacking} in it must have a column of its own to count."
            findings.ask(heading.place, words, ignoring(heading))
        if told and not fluids:
            reading = reading.without(aid, "its fluid and unit are not stated")
        elif is_total and all(itemised[number] for number in told):
            reading = reading.without(aid, "it is a total of volumes that are given")
        elif not is_total and any(fluid in name for name in rivals for fluid in fluids):
            reading = reading.without(aid, "another column gives that volume")
        elif not is_total:
            for number, (fluid, _) in told.items():
                itemised[number].add(fluid)
    if "fluid" in reading.keys.named or any("volume" in name for name in reading.taken):
        return reading
    return reading.without("fluid", "no volume needs it")


def _place(record: Record, aid: str, fluid: str, units: Sequence[str]) -> None:
    """Put a volume in its standard column. A mean is booked in its project's class."""
    if not fluid:
        remedy = "Write which in a column 'fluid', or give each its own columns."
        raise ValueError(f"may be oil or gas. {remedy}")
    table, level = record.table, aid.partition("_")[2]
    column = record.mean_column(fluid) if level == "mean" else f"{fluid}_{level}"
    record.values[column] = read_cell(_VOLUME, table.reading.mark, record[aid])
    record.placed[column] = heading = table.headings[aid]
    if units and units != heading.remarks:
        fitting = [unit for unit in units if fluids_measured_in([unit]) <= {fluid}]
        record.placed[column] = replace(heading, remarks=((fitting or units)[0],))
    table.headings.setdefault(column, heading)


def place_volumes(table: Table) -> None:
    """Move the volumes to the standard columns. A total counts where it stands alone."""
    itemised = None
    for is_total, aid, told in _aids(table.reading):
        if is_total and itemised is None:
            itemised = {r.number for r in table.records if r.volumes}
        for record in table.records:
            if record.number in told and record.number not in (itemised or ()):
                try:
                    _place(record, aid, *told[record.number])
                except ValueError as fault:
                    record.refuse(aid, str(fault))
