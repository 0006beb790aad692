"""Placing the volumes whose header names no fluid, or no class of reserves."""

import re
from collections.abc import Sequence
from dataclasses import replace

from drill_utils.case.findings import Findings
from drill_utils.case.qualifiers.settling import settle_bases
from drill_utils.case.reading.cells import Marked, is_blank
from drill_utils.case.reading.columns.heading import Heading
from drill_utils.case.reading.columns.remedies import setting
from drill_utils.case.reading.labels import is_unit, volume_words
from drill_utils.case.reading.tables import Record, Table, read_cell
from drill_utils.case.schema import FLUIDS, QUANTILES, RESERVES, Column
from drill_utils.case.units.notation import scaled
from drill_utils.case.units.physical import Unit, physical_unit
from drill_utils.words import listing

_VOLUME = Column("volume", "number", lowest=0, measure="oil")
_LEVELS = (*QUANTILES, "mean")
_PLACED = (*RESERVES, *(f"{fluid}_{level}" for fluid in FLUIDS for level in QUANTILES))
_EITHER = re.compile("/| or ")


def _fluids_measured_in(texts: Sequence[str]) -> set[str]:
    units = filter(None, map(physical_unit, texts))
    return {unit.fluid for unit in units}.intersection(FLUIDS)


def _units_of(record: Record, aid: str) -> list[str]:
    """List a volume's units. One header may give one for each fluid: (MMbbl / Bcf)."""
    heading = record.table.headings[aid]
    in_row = (getattr(record[aid], "unit", None) or None, record["unit"])
    return (
        [str(text) for text in in_row if not is_blank(text)]
        or [part.strip() for text in heading.remarks for part in _EITHER.split(text)]
        or [text for text in heading.context if physical_unit(text)]
    )


def _fluid_of(record: Record, aid: str) -> str | None:
    """Tell a volume's fluid by its row's `fluid`, or else by its unit."""
    units = _units_of(record, aid)
    fluids = set(volume_words(str(record["fluid"] or "")) or ()).intersection(FLUIDS)
    if len(fluids) != 1 or any("boe" in unit.lower() for unit in units):
        fluids = _fluids_measured_in(units)
    said = " ".join([record.table.header(aid), *units])
    if not fluids and units and re.search(r"(?i)\bo\.?e\b|oil equiv|油当量", said):
        return "oil"
    return fluids.pop() if len(fluids) == 1 else None


def _column_for(record: Record, fluid: str, level: str) -> str:
    """Name the column of a volume. A mean is booked in the class of its project."""
    if level != "mean":
        return f"{fluid}_{level}"
    if record["kind"] != "appraisal":
        return f"predicted_{fluid}"
    return f"{record['reserve_class'] or 'controlled'}_{fluid}"


def _place_volume(record: Record, aid: str, fluid: str | None) -> None:
    if fluid is None:
        raise ValueError(
            "may be oil or gas. Write which in a column 'fluid', or give each its own "
            "columns."
        )
    table, column = record.table, _column_for(record, fluid, aid.rpartition("_")[2])
    value, heading = read_cell(_VOLUME, table.mark, record[aid]), table.headings[aid]
    units = _units_of(record, aid) if aid.startswith("volume") else []
    joins_another = table.headings.get(column, heading).position != heading.position
    if units and (units != list(heading.remarks) or joins_another):
        fitting = [unit for unit in units if _fluids_measured_in([unit]) <= {fluid}]
        unit = getattr(value, "unit", "") or (fitting or units)[0]
        value = Marked(value, unit, getattr(value, "hidden_power", 0))
        if len(heading.remarks) > 1 or any(map(_EITHER.search, heading.remarks)):
            heading = replace(heading, remarks=())
    table.headings.setdefault(column, heading)
    record.values[column] = value


def _drop_unless_units(table: Table, aid: str) -> None:
    """Set aside a column with no unit in it: 单位 is also a part of a company."""
    cells = [record[aid] for record in table.records if record[aid] is not None]
    if not any(is_unit(str(cell)) for cell in cells):
        table.set_aside(aid)
        for record in table.records:
            record.values.pop(aid, None)


def _is_total(table: Table, aid: str) -> bool:
    """Say whether a column holds oil and gas together, in oil equivalent."""
    heading = table.headings[aid]
    if not aid.startswith("volume") or heading.is_chosen:
        return False
    units = {unit for record in table.records for unit in _units_of(record, aid)}
    all_in_boe = bool(units) and all("boe" in unit.lower() for unit in units)
    return bool(heading.qualifiers.total) or all_in_boe


def _rows_of_a_total(
    table: Table, aid: str, itemised: set[int], findings: Findings
) -> list[Record]:
    """List the rows in which a total is the only volume, and so may count."""
    filled = [record for record in table.records if not is_blank(record[aid])]
    kept = [record for record in filled if record.number not in itemised]
    if len(kept) == len(filled):
        return kept
    place = f"{table.header_place}, column '{table.header(aid)}'"
    words = "is a total in oil equivalent, and is not used where oil or gas is given."
    fluids = {
        fluid
        for fluid in FLUIDS
        for record in filled
        if record.number in itemised
        and any(record[name] is not None for name in _PLACED if fluid in name)
    }
    if len(fluids) == len(FLUIDS):
        findings.note(place, words)
    else:
        lacking = "gas" if "oil" in fluids else "liquids"
        findings.warn(
            place,
            f"{words} Any {lacking} in it must have a column of its own to count.",
        )
    return kept


def _place_column(
    table: Table,
    aid: str,
    filled: Sequence[Record],
    typed: set[str],
    findings: Findings,
) -> str:
    """Place one aid's volumes. Return its header if their fluid cannot be told.

    `typed` names the standard columns that the sheet has itself, and which stand.
    """
    prefix, _, level = aid.partition("_")
    fluids = [prefix if prefix in FLUIDS else _fluid_of(row, aid) for row in filled]
    if filled and not any(fluids):
        return table.headings.pop(aid).text
    rivals = RESERVES if level == "mean" else [f"{fluid}_{level}" for fluid in FLUIDS]
    is_typed = any(
        fluid in rival
        for rival in typed.intersection(rivals)
        for fluid in fluids
        if fluid
    )
    if not filled or is_typed:
        table.set_aside(aid)
        return ""
    for record, fluid in zip(filled, fluids, strict=True):
        try:
            _place_volume(record, aid, fluid)
        except ValueError as fault:
            record.refuse(aid, str(fault), findings)
    del table.headings[aid]
    return ""


def _unit_stated(heading: Heading) -> Unit | None:
    units = map(physical_unit, (*heading.remarks, *heading.context))
    return next((unit for unit in units if unit and unit.fluid != "gas"), None)


def _add_condensate(table: Table, level: str, findings: Findings) -> None:
    """Add condensate to the oil beside it, where the two are measured alike."""
    aid, oil_aid = f"condensate_{level}", f"oil_{level}"
    if oil_aid not in table.headings:
        table.set_aside(aid)
        return
    condensate, oil = table.headings[aid], table.headings[oil_aid]
    place = f"{table.header_place}, column '{condensate.text}'"
    source, target = _unit_stated(condensate), _unit_stated(oil)
    factor = 1.0 if source == target else None
    if source and target and source.dimension == target.dimension:
        factor = source.size / target.size
    if factor is None or condensate.qualifiers.interest != oil.qualifiers.interest:
        findings.warn(
            place,
            f"is not used, as its unit or basis is not that of '{oil.text}'. Give "
            "both alike, and they are added.",
        )
        table.set_aside(aid)
        return
    for record in table.records:
        if not record[aid] or oil_aid in record.faulty:
            continue
        try:
            own = 0 if is_blank(record[oil_aid]) else record[oil_aid]
            own = read_cell(_VOLUME, table.mark, own)
            record.values[oil_aid] = scaled(own / factor + record[aid], factor)
        except ValueError as fault:
            record.refuse(oil_aid, str(fault), findings)
    del table.headings[aid]
    findings.note(place, f"is added to '{oil.text}'.")


def _point_out_unplaced(
    table: Table, unplaced: dict[str, str], findings: Findings
) -> None:
    aid, header = next(iter(unplaced.items()))
    example = setting(aid.replace("volume", "oil"), f"{header} [MMbbl]")
    findings.warn(
        f"{table.header_place}, column {listing(map(repr, unplaced.values()))}",
        "not used. If these are volumes, give their fluid and unit in each header, as "
        f"in 'Oil P90 (MMbbl)' or 'Gas 2U (Bcf)', or name each as in {example}.",
    )


def place_volumes(table: Table, aids: Sequence[str], findings: Findings) -> None:
    """Move the volumes of the `aids` to standard columns, all on one basis."""
    for aid in ("unit", "currency"):
        if aid in aids:
            _drop_unless_units(table, aid)
    for level in _LEVELS:
        if f"condensate_{level}" in table.headings:
            _add_condensate(table, level, findings)
    typed = set(table.headings)
    present = [
        aid
        for aid in aids
        if aid in typed and aid.startswith(("oil_", "gas_", "volume_"))
    ]
    totals = [aid for aid in present if _is_total(table, aid)]
    takes_fluid = any(aid.startswith("volume") for aid in present)
    unplaced = {}
    for aid in present:
        if aid not in totals:
            filled = [record for record in table.records if not is_blank(record[aid])]
            unplaced[aid] = _place_column(table, aid, filled, typed, findings)
    itemised = {
        record.number
        for record in table.records
        if any(record[name] or name in record.faulty for name in _PLACED)
    }
    for aid in totals:
        filled = _rows_of_a_total(table, aid, itemised, findings)
        unplaced[aid] = _place_column(table, aid, filled, set(), findings)
    unplaced = {aid: header for aid, header in unplaced.items() if header}
    if "fluid" in aids and (not takes_fluid or len(unplaced) == len(present)):
        table.set_aside("fluid")
    if unplaced:
        _point_out_unplaced(table, unplaced, findings)
    settle_bases(table, findings)
