"""Reading a plan's settings from TOML, from a key/value sheet, or from the command line."""

import re
import tomllib
from dataclasses import dataclass, field
from typing import Any

from drill_utils.case.findings import Findings, fold
from drill_utils.case.plan import KEYS, flatten, holds_text, split_key
from drill_utils.case.reading.cells import Unreadable, is_blank, read_flag, read_number, read_text
from drill_utils.case.reading.sheets import Sheet
from drill_utils.case.reading.tables import read_table
from drill_utils.case.reading.text import decode
from drill_utils.case.schema import spellings, table_columns
from drill_utils.errors import InputError

_BARE_REGION = re.compile(r"^([ \t]*)(\w[\w -]*?)(?=[ \t]*=)", re.MULTILINE)
_KEYWORD_KEYS = ("emv", "risk", "geology.analogues")


@dataclass
class PlanSource:
    place: str
    settings: dict[str, Any] = field(default_factory=dict)
    lines: dict[str, str] = field(default_factory=dict)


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
    text = re.sub(r"\r\n?", "\n", decode(content, place, findings)).replace("\u3000", " ").replace("\xa0", " ")
    source = PlanSource(place)
    for key, value in flatten(_parse_toml(text, place)).items():
        plain = ".".join(split_key(key))
        if plain in source.settings:
            raise InputError(f"{place}, key '{key}': is set twice. Keep one.")
        source.settings[plain] = value
    section = ""
    for number, line in enumerate(text.split("\n"), 1):
        if match := re.match(r"\s*\[([^\]]+)\]", line):
            section = f"{match[1]}."
            source.lines.setdefault(".".join(split_key(match[1])), f"{place}, line {number}")
        elif match := re.match(r"\s*([^#=]+)=", line):
            source.lines.setdefault(".".join(split_key(section + match[1])), f"{place}, line {number}")
    return source


def _typed(key: str, cell: Any, mark: str | None) -> Any:
    if holds_text(key) or key in _KEYWORD_KEYS or isinstance(cell, Unreadable):
        text = read_text(cell)
        return _toml_value(text) if text.startswith(("[", "{")) and key != "provenance" else text
    if is_blank(cell):
        return None
    if key.startswith("geology.calibrate"):
        return read_flag(cell, mark)
    if key in KEYS or key.count(".") >= 2:
        value = float(read_number(cell, mark))
        return int(value) if value.is_integer() else value
    return cell  # An unknown key, which validation will name.


def read_plan_sheet(sheet: Sheet, findings: Findings) -> PlanSource:
    headers = spellings(("key", "value"))
    if not any({headers.get(fold(str(cell))) for cell in cells} >= {"key", "value"} for _, cells in sheet.rows):
        width = max([2, *(len(cells) for _, cells in sheet.rows)])
        sheet = Sheet(sheet.place, [(0, ["key", "value", *[None] * (width - 2)]), *sheet.rows], sheet.separator)
    own = Findings(errors=findings.errors)  # A column of notes beside the values is expected.
    table = read_table(sheet, table_columns()["plan"], own)
    source = PlanSource(sheet.place)
    for record in table.records:
        if record["key"] is None or record["value"] is None:
            continue
        key = ".".join(split_key(record["key"]))
        if key in source.lines:
            findings.error(record.place("key"), f"'{key}' is also set in {source.lines[key]}. Keep one.")
        source.lines[key] = f"{sheet.place}, row {record.number}"
        try:
            source.settings[key] = _typed(key, record["value"], table.mark)
        except ValueError as fault:
            findings.error(f"{record.place('value')}, key '{key}'", str(fault))
    return source


def _toml_value(text: str) -> Any:
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        return [name.strip(" '\"") for name in text[1:-1].split(",")] if text.startswith("[") else text


def parse_assignment(assignment: str) -> tuple[str, Any]:
    """
    >>> parse_assignment("budget.trap=150000"), parse_assignment("include=007"), parse_assignment("year=")
    (('budget.trap', 150000), ('include', '007'), ('year', None))
    """
    key, sign, text = (part.strip() for part in assignment.partition("="))
    if not sign or not key:
        raise InputError(f"--set {assignment}: write KEY=VALUE, such as --set wells=18.")
    if not text or (text.lower() == "none" and not holds_text(key) and key not in _KEYWORD_KEYS):
        return key, None
    return key, text if holds_text(key) and text[0] not in "{[\"'" else _toml_value(text)
