"""Reading a plan's settings from TOML, from a key/value sheet, or from the command line."""

import hashlib
import json
import re
import tomllib
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from drill_utils.case.findings import Findings, fold
from drill_utils.case.plan.named import NO_LIMIT
from drill_utils.case.plan.plan import KEYS, flatten, holds_flag, holds_text, split_key
from drill_utils.case.plan.values import split_texts
from drill_utils.case.reading.cells import (
    Percentage,
    Unreadable,
    hundredth,
    is_blank,
    read_flag,
    read_number,
    read_text,
)
from drill_utils.case.reading.decoding import decode
from drill_utils.case.reading.proposing import propose
from drill_utils.case.reading.reading import Keys
from drill_utils.case.reading.sheets import Sheet
from drill_utils.case.reading.tables import apply
from drill_utils.case.schema import table_columns
from drill_utils.case.units.amounts import SHOWN_OTHERWISE, signs_of
from drill_utils.case.vocabulary import spellings
from drill_utils.errors import InputError

_BARE_REGION = re.compile(r"^([ \t]*)(\w[\w -]*?)(?=[ \t]*=)", re.MULTILINE)
ASSUMED = "# Assumed, as the case came with no plan: "
_ORIGIN = re.compile(r'^# Copied from (".*"), checksum (\w+)\s*$', re.MULTILINE)
_KEYWORD_KEYS = ("emv", "risk", "geology.analogues", "record.use")


@dataclass
class PlanSource:
    """A plan's settings as they were typed, and where each stands."""

    place: str
    settings: dict[str, Any] = field(default_factory=dict)
    lines: dict[str, str] = field(default_factory=dict)
    units: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = field(
        default_factory=dict
    )
    """For a key, the sign in its value and the texts beside it, which may be units."""
    assumed: tuple[str, ...] = ()
    """The keys that stand at their defaults because the case came with no plan."""

    def keep_signs(self, settings: Mapping[str, Any]) -> None:
        """Remember the currency sign typed in any of these values, as in "$300"."""
        for key, value in settings.items():
            self.units.pop(key, None)
            if (
                not isinstance(value, str)
                or key.startswith("edits.")
                or holds_text(key)
            ):
                continue
            # Validation will say so if it should have been a number.
            with suppress(ValueError):
                signs = signs_of(read_number(value))
                if signs:
                    self.units[key] = (signs, ())


def _parse_toml(text: str, place: str) -> dict[str, Any]:
    # TOML wants quotation marks round a key in Chinese or with spaces; analysts do not know that.
    for attempt in (text, _BARE_REGION.sub(r'\1"\2"', text)):
        try:
            return tomllib.loads(attempt)
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            fault = error
    raise InputError(
        f"{place}: {fault}. Write each setting once, as key = value, with words in straight quotation "
        'marks ("outcome") and numbers without separators (170000).'
    )


def read_plan_toml(content: bytes, place: str, findings: Findings) -> PlanSource:
    """Read the settings of a plan.toml, with the line of each."""
    text = (
        re.sub(r"\r\n?", "\n", decode(content, place, findings))
        .replace("\u3000", " ")
        .replace("\xa0", " ")
    )
    source = PlanSource(place)
    for key, value in flatten(_parse_toml(text, place)).items():
        plain = ".".join(split_key(key))
        if plain in source.settings:
            raise InputError(f"{place}, key '{key}': is set twice. Keep one.")
        source.settings[plain] = value
    source.keep_signs(source.settings)
    section = ""
    for number, line in enumerate(text.split("\n"), 1):
        if line.startswith(ASSUMED):
            source.assumed = tuple(line.removeprefix(ASSUMED).split())
        elif match := re.match(r"\s*\[([^\]]+)\]", line):
            section = f"{match[1]}."
            source.lines.setdefault(
                ".".join(split_key(match[1])), f"{place}, line {number}"
            )
        elif match := re.match(r"\s*([^#=]+)=", line):
            source.lines.setdefault(
                ".".join(split_key(section + match[1])), f"{place}, line {number}"
            )
    return source


def _checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:12]


def origin_remark(name: str, content: bytes) -> str:
    """Write the line of `plan.toml` that names the file which `content` came from."""
    quoted = json.dumps(name, ensure_ascii=not name.isprintable())
    return f"# Copied from {quoted}, checksum {_checksum(content)}\n"


def read_origin(files: Mapping[str, bytes]) -> tuple[str, str] | None:
    """Return the original's name, and its copy's, unless the copy has been edited."""
    match = _ORIGIN.search(files.get("plan.toml", b"").decode(errors="replace"))
    if match is None:
        return None
    for name, content in files.items():
        if _checksum(content) == match[2]:
            with suppress(ValueError):
                return json.loads(match[1]), name
    return None


def _typed(key: str, cell: Any, mark: str | None, beside: tuple[str, ...]) -> Any:
    if holds_text(key) or key in _KEYWORD_KEYS or isinstance(cell, Unreadable):
        return _text_or_toml(key, read_text(cell), "[{")
    if is_blank(cell):
        return None
    if holds_flag(key):
        return read_flag(cell, mark)
    if isinstance(cell, str) and cell.strip().lower() == NO_LIMIT:
        return NO_LIMIT
    if key.startswith("edits.") and not isinstance(cell, int | float):
        return read_text(cell)  # The reader of the list gives it its meaning.
    if key.startswith("edits.") and isinstance(cell, bool):
        return cell
    if key in KEYS or key.count(".") >= 2:
        value = read_number(cell, mark)
        if getattr(value, "hidden_power", 0):
            raise ValueError(SHOWN_OTHERWISE)
        if "%" in beside and value > 1 and not isinstance(value, Percentage):
            value = hundredth(value)
        return int(value) if value.is_integer() else float(value)
    return cell  # An unknown key, which validation will name.


def has_keys_and_values(sheet: Sheet) -> bool:
    """Say whether a sheet has the header of a plan."""
    headers = spellings(("key", "value"))
    rows = ({headers.get(fold(str(cell))) for cell in cells} for _, cells in sheet.rows)
    return any(row >= {"key", "value"} for row in rows)


def read_plan_sheet(sheet: Sheet, findings: Findings) -> PlanSource:
    """Read the settings of a sheet of keys and values, with the row of each."""
    if not has_keys_and_values(sheet):
        width = max([2, *(len(cells) for _, cells in sheet.rows)])
        header = (0, ["key", "value", *[None] * (width - 2)])
        sheet = replace(sheet, rows=[header, *sheet.rows])
    # Remarks between the settings are expected, so only faults and warnings count.
    own = Findings(findings.errors, [], findings.warnings)
    table = apply(propose(sheet, Keys(table_columns()["plan"]), own), own)
    findings.notes += [note for note in own.notes if note in own.warnings]
    source, rows = PlanSource(sheet.place), dict(sheet.rows)
    for record in table.records:
        key = ".".join(split_key(record["key"] or ""))
        if not key or record["value"] is None:
            source.lines.setdefault(key, f"{sheet.place}, row {record.number}")
            continue
        if key in source.settings:
            findings.error(
                record.place("key"),
                f"'{key}' is also set in {source.lines[key]}. Keep one.",
            )
        source.lines[key] = f"{sheet.place}, row {record.number}"
        heading = table.headings["value"]
        cells = rows[record.number][heading.position + 1 :]
        beside = tuple(cell for cell in cells if isinstance(cell, str))
        try:
            value = source.settings[key] = _typed(
                key, record["value"], table.reading.mark, beside
            )
            if type(value) in (int, float):
                signs = signs_of(read_number(record["value"], table.reading.mark))
                source.units[key] = (signs, beside + heading.remarks)
        except ValueError as fault:
            findings.error(f"{record.place('value')}, key '{key}'", str(fault))
    return source


def _toml_value(text: str) -> Any:
    with suppress(tomllib.TOMLDecodeError, RecursionError):
        return tomllib.loads(f"value = {text}")["value"]
    if text.startswith("[") and text.endswith("]"):
        return [name.strip(" '\"") for name in text[1:-1].split(",")]
    return text


def _text_or_toml(key: str, text: str, openings: str) -> Any:
    """Read a text that opens like a list or a table as one. A header may open so too."""
    if key.startswith("columns."):
        openings = openings.strip("[{")
    is_toml = text.startswith(tuple(openings)) and key != "provenance"
    return _toml_value(text) if is_toml else text


def parse_assignment(assignment: str) -> tuple[str, Any]:
    """Split a command line's KEY=VALUE into the key and its typed value.

    >>> parse_assignment("budget.trap=150000"), parse_assignment("include=007"), parse_assignment("year=")
    (('budget.trap', 150000), ('include', '007'), ('year', None))
    """
    key, sign, text = (part.strip() for part in assignment.partition("="))
    if not sign or not key:
        raise InputError(
            f"--set {assignment}: write KEY=VALUE, such as --set wells=18."
        )
    if not text or (
        text.lower() == "none" and not holds_text(key) and key not in _KEYWORD_KEYS
    ):
        return key, None
    if holds_text(key):
        return key, _text_or_toml(key, text, "{[\"'")
    return key, _toml_value(text)


def parse_assignments(assignments: Iterable[str]) -> dict[str, Any]:
    """Read several KEY=VALUE. The answers that add to one list are joined.

    >>> parse_assignments(["ignore=Pc", "ignore=WI; Pc", "wells=1", "wells=2"])
    {'ignore': ['Pc', 'WI'], 'wells': 2}
    """
    overrides: dict[str, Any] = {}
    for key, value in map(parse_assignment, assignments):
        if key in ("ignore", "rows.skip", "rows.keep") and value and overrides.get(key):
            both = (*split_texts(overrides[key]), *split_texts(value))
            value = list(dict.fromkeys(both))
        overrides[key] = value
    return overrides
