"""Volumes whose header names no fluid or no class of reserves: telling which column each belongs in."""

import re
from collections.abc import Sequence
from dataclasses import replace

from drill_utils.case.findings import Findings
from drill_utils.case.reading.cells import Marked, is_blank
from drill_utils.case.reading.labels import is_unit, volume_words
from drill_utils.case.reading.tables import Record, Table, read_cell
from drill_utils.case.schema import FLUIDS, RESERVES, Column
from drill_utils.case.units.physical import physical_unit
from drill_utils.words import listing

_VOLUME = Column("volume", "number", lowest=0, measure="oil")


def _fluids_measured_in(texts: Sequence[str]) -> set[str]:
    return {unit.fluid for text in texts if (unit := physical_unit(text))}.intersection(
        FLUIDS
    )


def _units_of(record: Record, aid: str) -> list[str]:
    """Where oil and gas share a column, its header may give a unit for each: (MMbbl / Bcf)."""
    heading = record.table.headings[aid]
    in_row = [
        str(text)
        for text in (getattr(record[aid], "unit", None) or None, record["unit"])
        if not is_blank(text)
    ]
    headed = [
        part.strip() for text in heading.remarks for part in re.split("/| or ", text)
    ]
    return in_row or headed or [text for text in heading.context if physical_unit(text)]


def _fluid_of(record: Record, aid: str) -> str | None:
    units = _units_of(record, aid)
    fluids = set(volume_words(str(record["fluid"] or "")) or ()).intersection(FLUIDS)
    if len(fluids) != 1 or any("boe" in unit.lower() for unit in units):
        fluids = _fluids_measured_in(units)
    return fluids.pop() if len(fluids) == 1 else None


def _place_volume(record: Record, aid: str, fluid: str | None) -> None:
    if fluid is None:
        raise ValueError(
            "may be oil or gas. Write which in a column 'fluid', or give each its own columns."
        )
    table, level = record.table, aid.rpartition("_")[2]
    value, heading = read_cell(_VOLUME, table.mark, record[aid]), table.headings[aid]
    if (
        aid.startswith("volume")
        and (units := _units_of(record, aid))
        and units != list(heading.remarks)
    ):
        fitting = [
            unit for unit in units if _fluids_measured_in([unit]) <= {fluid}
        ] or units
        value = Marked(
            value,
            getattr(value, "unit", "") or fitting[0],
            getattr(value, "hidden_power", 0),
        )
        if len(heading.remarks) > 1 or any(
            re.search("/| or ", text) for text in heading.remarks
        ):
            heading = replace(heading, remarks=())
    grade = (
        "predicted"
        if record["kind"] != "appraisal"
        else record["reserve_class"] or "controlled"
    )
    column = f"{grade}_{fluid}" if level == "mean" else f"{fluid}_{level}"
    table.headings.setdefault(column, heading)
    record.values[column] = value


def _drop_unless_units(table: Table, aid: str) -> None:
    """单位 is also the part of a company that a project belongs to."""
    if not any(
        is_unit(str(record[aid])) for record in table.records if record[aid] is not None
    ):
        table.set_aside(aid)
        for record in table.records:
            record.values.pop(aid, None)


def place_volumes(table: Table, aids: Sequence[str], findings: Findings) -> None:
    present, unplaced, takes_fluid = set(table.headings), [], False
    for aid in (aid for aid in aids if aid in ("unit", "currency")):
        _drop_unless_units(table, aid)
    for aid in (aid for aid in aids if "_" in aid and aid in present):
        prefix, _, level = aid.partition("_")
        filled = [record for record in table.records if not is_blank(record[aid])]
        fluids = [
            prefix if prefix in FLUIDS else _fluid_of(record, aid) for record in filled
        ]
        rivals = (
            RESERVES if level == "mean" else [f"{fluid}_{level}" for fluid in FLUIDS]
        )
        if filled and not any(fluids):
            unplaced.append(table.headings.pop(aid).text)
        elif not filled or any(
            fluid in rival
            for rival in present.intersection(rivals)
            for fluid in filter(None, fluids)
        ):
            table.set_aside(aid)
        else:
            takes_fluid |= prefix == "volume"
            for record, fluid in zip(filled, fluids, strict=True):
                try:
                    _place_volume(record, aid, fluid)
                except ValueError as fault:
                    record.refuse(aid, str(fault), findings)
            del table.headings[aid]
    if "fluid" in aids and not takes_fluid:
        table.set_aside("fluid")
    if unplaced:
        findings.note(
            f"{table.header_place}, column {listing(map(repr, unplaced))}",
            "not used. If these are volumes, give their fluid and unit in each header, as in 'Oil P90 (MMbbl)' or "
            "'Gas 2U (Bcf)'.",
        )
