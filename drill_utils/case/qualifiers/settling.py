"""Bringing a list's figures to one basis: all gross, or all net."""

import re
from collections.abc import Mapping, Sequence

from drill_utils.case.findings import Findings
from drill_utils.case.qualifiers.words import GROSS, NET
from drill_utils.case.reading.cells import (
    Marked,
    Percentage,
    figure_in,
    hundredth,
    is_blank,
)
from drill_utils.case.reading.columns.heading import subject_of
from drill_utils.case.reading.columns.remedies import setting
from drill_utils.case.reading.tables import Record, Table
from drill_utils.case.units.notation import scaled
from drill_utils.words import in_prose

INTEREST, PAYING = "working_interest", "paying_interest"
_LIKE_AN_INTEREST = re.compile(
    r"(?i)^(?!.*(?:rate|partner)).*\b(?:wi|interest|equity)\b"
)


def _headers(table: Table, names: Sequence[str]) -> str:
    return in_prose(list(dict.fromkeys(f"'{table.header(name)}'" for name in names)), 6)


def _said(table: Table, names: Sequence[str], basis: str) -> str:
    """Say that some columns are on a basis, and quote any title that said so."""
    verb = "is" if len({table.header(name) for name in names}) == 1 else "are"
    source = table.headings[names[0]].source_of("interest")
    return f"{_headers(table, names)} {verb} {basis}{source}"


def _interests(table: Table, column: str = INTEREST) -> list[float | None]:
    """Read each row's working interest as a fraction; None where it is not one."""
    numbers = [figure_in(record[column], table.mark) for record in table.records]
    bare = [n for n in numbers if n and not isinstance(n, Percentage)]
    in_percent = any(number > 1 for number in bare)
    shares: list[float | None] = []
    for share in numbers:
        if share and in_percent and not isinstance(share, Percentage):
            # Beside 40, 0.4 and 1 could be read either way.
            share = hundredth(share) if share > 1 else None
        shares.append(share if share and 0 < share <= 1 else None)
    return shares


def _scale(record: Record, name: str, share: float) -> None:
    value = record[name]
    record.values[name] = scaled(value, share)
    if isinstance(value, Marked):
        record.values[name] = Marked(record[name], value.unit, value.hidden_power)


def _multiply(
    table: Table, names: Sequence[str], column: str, findings: Findings
) -> None:
    """Multiply the figures of some columns by the interest in another."""
    for record, share in zip(table.records, _interests(table, column), strict=True):
        filled = [name for name in names if record[name]]
        if share is not None:
            for name in filled:
                _scale(record, name, share)
        elif filled:
            fault = "is empty" if is_blank(record[column]) else "is not a clear share"
            findings.error(
                record.place(column),
                f"{fault}, and {_said(table, filled, GROSS)}, beside net figures. "
                "Write the interest with its sign, as in 40%.",
            )


def _make_net(
    table: Table, gross: Sequence[str], net: Sequence[str], findings: Findings
) -> None:
    is_carried = PAYING in table.headings and "cost" in gross
    by_interest = [name for name in gross if not (is_carried and name == "cost")]
    _multiply(table, by_interest, INTEREST, findings)
    how = f"the working interest in '{table.header(INTEREST)}'"
    if is_carried:
        _multiply(table, ["cost"], PAYING, findings)
        how += f" (the well's cost by '{table.header(PAYING)}')"
    findings.warn(
        table.header_place,
        f"{_said(table, gross, GROSS)}, but {_said(table, net, NET)}. The gross "
        f"figures are multiplied by {how}, so that budgets and results are all net.",
    )


def _likely_interest(table: Table) -> str:
    """Find an unused header that looks like the company's working interest."""
    found = [
        heading.text
        for heading in table.spare
        if _LIKE_AN_INTEREST.search(heading.text) and heading.fractions()
    ]
    return found[0] if len(found) == 1 else "ITS HEADER"


def _refuse_mixed(
    table: Table, gross: Sequence[str], net: Sequence[str], findings: Findings
) -> None:
    """Refuse gross beside net where they would meet in an EMV; otherwise warn."""
    makes_value = ["cost", "npv", "npv_p90", "npv_p10"]
    if "npv" not in table.headings:
        makes_value = [*gross, *net]
    both = [[name for name in names if name in makes_value] for names in (gross, net)]
    is_chosen = all(table.headings[name].is_chosen for name in (*both[0], *both[1]))
    words = f"{_said(table, gross, GROSS)}, but {_said(table, net, NET)}."
    remedy = (
        "Give them on one basis, or add a column 'WI' with your working interest. If "
        "the list has it under another header, add "
        f"{setting(INTEREST, _likely_interest(table))}."
    )
    if all(both) and not is_chosen:
        findings.error(table.header_place, f"{words} They cannot be combined. {remedy}")
    else:
        findings.warn(
            table.header_place, f"{words} Each is used as it stands. {remedy}"
        )


def _point_out_interest(
    table: Table, bases: Mapping[str, str | None], findings: Findings
) -> None:
    """Say what becomes of a working interest that nothing was multiplied by."""
    header, stated = table.header(INTEREST), set(bases.values())
    table.set_aside(INTEREST)
    is_partial = any(share and share < 1 for share in _interests(table))
    if NET in stated or not is_partial or "interest_options" in table.headings:
        return
    use_it = setting("interest_options", header)
    message = (
        "is not used, as the figures may be net of it already. If they are gross, "
        f"add {use_it}."
    )
    if GROSS in stated:
        message = (
            "is not used, so budgets and results are gross (100%), as the figures "
            f"are. For your own share, add {use_it}."
        )
    findings.warn(f"{table.header_place}, column '{header}'", message)


def _point_out_unstated(
    table: Table, bases: Mapping[str, str | None], findings: Findings
) -> None:
    """Warn where one of the cost and the value states a basis, and the other none."""
    names = [name for name in bases if name in ("cost", "npv")]
    if "npv" not in bases:
        names = [name for name in bases if name != "mefs"]
    silent = [name for name in names if bases[name] is None]
    stated = [name for name in names if bases[name] is not None]
    if not silent or not stated:
        return
    basis = str(bases[stated[0]])
    other = GROSS if basis == NET else NET
    correction = setting(silent[0], f"{table.header(silent[0])} [{other}]")
    findings.warn(
        table.header_place,
        f"{_said(table, stated, basis)}. No basis is stated for "
        f"{_headers(table, silent)}, so {basis} is assumed there too. If that is "
        f"wrong, add {correction}.",
    )


def _check_stated_emv(table: Table, basis: str | None) -> None:
    """Drop the sheet's own EMV where it is on another basis than ours."""
    heading = table.headings.get("stated_emv")
    if heading and basis and heading.qualifiers.interest not in (None, basis):
        table.set_aside("stated_emv")
        for record in table.records:
            record.values.pop("stated_emv", None)


def settle_bases(table: Table, findings: Findings) -> None:
    """Convert gross figures that stand beside net ones, or refuse to combine them."""
    bases = {
        name: heading.qualifiers.interest
        for name, heading in table.headings.items()
        if (subject_of(name) or name == "mefs")
        and any(isinstance(record[name], float) for record in table.records)
        and name not in table.own
    }
    gross = [name for name, basis in bases.items() if basis == GROSS]
    net = [name for name, basis in bases.items() if basis == NET]
    can_convert = (
        INTEREST in table.headings and "interest_options" not in table.headings
    )
    if gross and net and can_convert:
        # A minimum field size is that of the whole field, unless it says otherwise.
        has_volume = any(subject_of(name) == "volume" for name in gross)
        if has_volume and bases.get("mefs", NET) is None:
            gross.append("mefs")
        _make_net(table, gross, net, findings)
        bases |= dict.fromkeys(gross, NET)
        _point_out_unstated(table, bases, findings)
    else:
        table.set_aside(PAYING)
        if gross and net:
            _refuse_mixed(table, gross, net, findings)
        _point_out_unstated(table, bases, findings)
        if INTEREST in table.headings:
            _point_out_interest(table, bases, findings)
    if net and "interest_options" in table.headings:
        findings.warn(
            f"{table.header_place}, column '{table.header('interest_options')}'",
            f"scales the figures by each share, but {_said(table, net, NET)} already. "
            "If these are shares of the whole project, give the gross figures.",
        )
    _check_stated_emv(table, bases.get("npv") or bases.get("cost"))
