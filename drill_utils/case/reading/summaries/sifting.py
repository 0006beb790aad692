"""Leaving out the rows of a list that are not projects, and saying so."""

from collections.abc import Sequence

from drill_utils.case.findings import Findings
from drill_utils.case.reading.headers import Header
from drill_utils.case.reading.sheets import Row, Sheet
from drill_utils.case.reading.summaries.cases import find_cases
from drill_utils.case.reading.summaries.figures import Line, lines_of
from drill_utils.case.reading.summaries.subtotals import find_subtotals, is_average
from drill_utils.case.reading.summaries.zones import find_consolidations
from drill_utils.words import listing

_MOST_NAMED = 30
_MOST_REFUSED = 5


def _rows_and_names(lines: Sequence[Line]) -> str:
    named = [
        f"{line.number} ('{line.name}')" if line.name else str(line.number)
        for line in sorted(lines, key=lambda line: line.number)
    ]
    return f"row {listing(dict.fromkeys(named), _MOST_NAMED)}"


def _headings(sheet: Sheet, rows: Sequence[Row]) -> dict[int, str]:
    """Find the rows that hold only the name of the group below them."""
    lone, styled = {}, {}
    across = {merge.top for merge in sheet.merges if merge.right > merge.left}
    for number, cells in rows[:-1]:
        filled = [at for at, cell in enumerate(cells) if cell is not None]
        if len(filled) == 1 and isinstance(cells[filled[0]], str):
            lone[number] = cells[filled[0]]
            if number in across or sheet.prominence.get((number, filled[0]), 0) > 0:
                styled[number] = lone[number]
    if len(lone) > 1 and rows[0][0] in lone:
        return lone
    return styled


def _subtotals(lines: Sequence[Line], place: str, findings: Findings) -> set[int]:
    subtotals, doubtful = find_subtotals(lines)
    plain = [s.line for s in subtotals if s.is_styled]
    others = [s.line for s in subtotals if not s.is_styled]
    reason = "skipped as a subtotal, because its figures are the sums of other rows."
    if plain:
        findings.note(f"{place}, {_rows_and_names(plain)}", reason)
    if others:
        findings.warn(
            f"{place}, {_rows_and_names(others)}",
            f"{reason} If it is a project, move it to another place in the list.",
        )
    for line in list({each.line: None for each in doubtful})[:_MOST_NAMED]:
        findings.warn(
            f"{place}, row {line.number}",
            f"'{line.name}' is read as a project. If it is a total, delete it: its "
            "cost and value are the sums of other rows.",
        )
    left_out = {each.line.number for each in subtotals}
    kept = [line for line in lines if line.number not in left_out]
    if is_average(kept):
        findings.warn(
            f"{place}, row {kept[-1].number}",
            f"'{kept[-1].name}' is read as a project. If it is an average, delete it: "
            "its figures are the means of the other rows.",
        )
    return left_out


def _consolidated(lines: Sequence[Line], place: str, findings: Findings) -> set[int]:
    left_out: set[int] = set()
    for whole, zones in find_consolidations(lines):
        names = listing(f"'{zone.name}'" for zone in zones)
        is_complete = whole.cost > 0 and not whole.blanks & {"pos"}
        if is_complete and not any("in_well" in zone.groups for zone in zones):
            left_out.update(zone.number for zone in zones)
            choice = (
                "this row is used, and they are skipped. To model each zone, delete "
                "this row and give them one name in a column 'in_well'."
            )
        else:
            left_out.add(whole.number)
            choice = "they are used, and this row is skipped."
        findings.warn(
            f"{place}, row {whole.number}",
            f"'{whole.name}' states {names} as one prospect. To count it only once, "
            f"{choice}",
        )
    return left_out


def _refuse_cases(lines: Sequence[Line], place: str, findings: Findings) -> set[int]:
    found = find_cases(lines)
    sure = [cases for cases in found if cases.is_sure]
    remedy = (
        "Give each prospect one row, with its mean NPV, or with the columns NPV P90, "
        "NPV P50 and NPV P10."
    )
    for cases in sure[:_MOST_REFUSED]:
        findings.error(
            f"{place}, {_rows_and_names(cases.lines)}",
            f"these are the low, best or high cases of one prospect, '{cases.prospect}'"
            f", so they cannot be chosen among. {remedy} If they really are "
            "separate prospects, rename them.",
        )
    if len(sure) > _MOST_REFUSED:
        others = listing(cases.prospect for cases in sure[_MOST_REFUSED:])
        findings.error(place, f"these have a row for each case too: {others}.")
    doubtful = [line for cases in found if not cases.is_sure for line in cases.lines]
    if doubtful:
        findings.warn(
            f"{place}, {_rows_and_names(doubtful)}",
            "are read as separate projects, but look like the low, best and high "
            f"cases of one. If so, the advice is too hopeful. {remedy}",
        )
    return {line.number for cases in sure for line in cases.lines[1:]}


def projects_among(
    sheet: Sheet, rows: list[Row], header: Header, mark: str | None, findings: Findings
) -> list[Row]:
    """Return the rows that are projects, given those with no label of a total."""
    if headings := _headings(sheet, rows):
        named = (f"{number} ('{text}')" for number, text in headings.items())
        findings.warn(
            f"{sheet.place}, row {listing(named, _MOST_NAMED)}",
            "skipped as a heading, because it has no figures. If it is a project, "
            "fill them in.",
        )
        rows = [row for row in rows if row[0] not in headings]
    lines = lines_of(sheet, rows, header, mark)
    for find in (_refuse_cases, _consolidated, _subtotals):
        left_out = find(lines, sheet.place, findings)
        lines = [line for line in lines if line.number not in left_out]
    kept = {line.number for line in lines}
    return [row for row in rows if row[0] in kept]
