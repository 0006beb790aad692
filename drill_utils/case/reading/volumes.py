"""Volumes whose header names no fluid or no class of reserves: telling which column each belongs in."""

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


def _fluids_measured_in(texts: list[str]) -> set[str]:
    return {unit.fluid for text in texts if (unit := physical_unit(text))}.intersection(FLUIDS)


def _units_of(record: Record, aid: str) -> list[str]:
    """Where oil and gas share a column, its header may give a unit for each: (MMbbl / Bcf)."""
    heading = record.table.headings[aid]
    in_row = [str(text) for text in (record["unit"], getattr(record[aid], "unit", "")) if text and not is_blank(text)]
    headed = [part.strip() for text in heading.remarks for part in text.replace(" or ", "/").split("/")]
    return in_row or headed or [text for text in heading.context if physical_unit(text)]


def _fluid_of(record: Record, aid: str) -> str | None:
    units = _units_of(record, aid)
    named = set(volume_words(str(record["fluid"] or "")) or ()).intersection(FLUIDS)
    fluids = _fluids_measured_in(units) if len(named) != 1 or any("boe" in unit.lower() for unit in units) else named
    return fluids.pop() if len(fluids) == 1 else None


def _place_volume(record: Record, aid: str, fluid: str) -> None:
    table, level = record.table, aid.rpartition("_")[2]
    value = read_cell(_VOLUME, table.mark, record[aid])
    grade = "predicted" if record["kind"] != "appraisal" else record["reserve_class"] or "controlled"
    column = f"{grade}_{fluid}" if level == "mean" else f"{fluid}_{level}"
    heading = table.headings[aid]
    if aid.startswith("volume"):
        units = _units_of(record, aid)
        fitting = [unit for unit in units if _fluids_measured_in([unit]) <= {fluid}] or units
        value = Marked(value, getattr(value, "unit", "") or next(iter(fitting), ""), getattr(value, "hidden_power", 0))
        is_alone = len(heading.remarks) == 1 and is_unit(heading.remarks[0])
        heading = replace(heading, remarks=heading.remarks if is_alone else (), context=())
        value = value if not is_alone or value.hidden_power or value.unit != heading.remarks[0] else float(value)
    table.headings.setdefault(column, heading)
    record.values[column] = value


def place_volumes(table: Table, aids: Sequence[str], findings: Findings) -> None:
    present = set(table.headings)
    for aid in (
        name for name in aids if name in ("unit", "currency")
    ):  # 单位 is also the part of a company that a project belongs to.
        if not any(is_unit(str(record[aid])) for record in table.records if record[aid] is not None):
            table.set_aside(aid)
            for record in table.records:
                record.values.pop(aid, None)
    unplaced, takes_fluid = [], False
    for aid in (name for name in aids if "_" in name and name in present):
        prefix, _, level = aid.partition("_")
        filled = [record for record in table.records if not is_blank(record[aid])]
        fluids = [prefix if prefix in FLUIDS else _fluid_of(record, aid) for record in filled]
        rivals = {
            name
            for fluid in fluids
            for name in (RESERVES if level == "mean" else [f"{fluid}_{level}"])
            if f"{fluid}" in name
        }
        if not any(fluids) or rivals & present:
            unplaced += [table.header(aid)] if filled and not any(fluids) else []
            table.set_aside(aid)
            continue
        takes_fluid |= prefix == "volume"
        for record, fluid in zip(filled, fluids, strict=True):
            try:
                if fluid is None:
                    raise ValueError(
                        "may be oil or gas. Write which in the column 'fluid', or give each its own columns."
                    )
                _place_volume(record, aid, fluid)
            except ValueError as fault:
                record.refuse(aid, str(fault), findings)
        del table.headings[aid]
    if not takes_fluid and "fluid" in aids:
        table.set_aside("fluid")
    if unplaced:
        table.unused = [text for text in table.unused if text not in unplaced]
        findings.note(
            f"{table.header_place}, column {listing(map(repr, unplaced))}",
            "not used. If these are volumes, give their fluid and unit in each header, as in 'Oil P90 (MMbbl)' or "
            "'Gas 2U (Bcf)'.",
        )
