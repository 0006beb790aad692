"""OpenDocument's .ods. One pass takes both its values and its formatting."""

import datetime
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any
from xml.etree.ElementTree import Element

from drill_utils.case import limits
from drill_utils.case.reading.sheets import Merge, too_many_cells
from drill_utils.case.reading.workbooks.formatting import (
    NEVER_CALCULATED,
    Font,
    Formatting,
    Style,
    error_cell,
)
from drill_utils.case.reading.workbooks.package import Package, attributes, local

_NUMBER_STYLES = ("number-style", "currency-style", "percentage-style", "text-style")
_ERROR = re.compile(r"#(N/A|[A-Z/0]+[!?])|Err:\d+")
_BY_SIGN = (">=0", ">0", "<0")


def _format_code(style: Element) -> str:
    """Write one section of a number style as Excel would write it."""
    code = ""
    for part in style:
        about = attributes(part)
        if local(part.tag) == "number":
            code += "0" * min(int(about.get("min-integer-digits", 1)) or 1, 20)
            code += ".0" * (about.get("decimal-places", "0") != "0")
            code += "," * round(math.log10(float(about.get("display-factor", 1))) / 3)
            drawn_points = [
                attributes(text)["position"] for text in part if text.text == "."
            ]
            code += "".join(
                '"."' + "0" * int(position[:2]) for position in drawn_points
            )
        elif local(part.tag) in ("text", "currency-symbol"):
            code += f'"{part.text or ""}"'
    return "0%" if local(style.tag) == "percentage-style" else code


def _implied_format(cell: dict[str, str]) -> str:
    if cell.get("value-type") == "percentage":
        return "0%"
    if "currency" in cell:
        return f'0"{cell["currency"]}"'
    return ""


def _date(cell: dict[str, str]) -> datetime.date | datetime.time:
    try:
        return datetime.date.fromisoformat(cell.get("date-value", "")[:10])
    except ValueError:  # It is a time of day, which no column holds.
        return datetime.time()


class Ods:
    """An OpenDocument spreadsheet, as LibreOffice saves it."""

    def __init__(self, package: Package) -> None:
        self._package = package
        self.titles: list[str] = []
        self.hidden: set[str] = set()
        self._events = package.stream("content.xml", "start", "end")
        self._next_sheet = 0
        self._parsed_styles: dict[str, Style] = {}
        self._formats: dict[str, str] = {}
        self._styles: dict[str, dict[str, str]] = {}
        for part in ("styles.xml", "content.xml"):
            for _, element in package.stream(part):
                tag = local(element.tag)
                if tag == "table-row":
                    element.clear()
                elif tag == "table":
                    self._add_sheet(attributes(element))
                elif tag in _NUMBER_STYLES:
                    self._add_format(element)
                elif tag == "style":
                    self._add_style(element)

    def _add_sheet(self, about: dict[str, str]) -> None:
        self.titles.append(about["name"])
        if self._styles.get(about.get("style-name", ""), {}).get("display") == "false":
            self.hidden.add(about["name"])

    def _add_format(self, style: Element) -> None:
        """Join a style's sections. It maps to the others, and is itself the last."""
        sections = {}
        for about in map(attributes, style.iterfind("{*}map")):
            condition = about.get("condition", "").replace(" ", "")
            condition = condition.removeprefix("value()").replace("!=", "<>")
            sections[condition] = self._formats.get(about["apply-style-name"], "")
        if all(condition in (*_BY_SIGN, "=0") for condition in sections) and any(
            condition in _BY_SIGN[:2] for condition in sections
        ):
            codes = list(sections.values())
        else:
            codes = [f"[{condition}]{code}" for condition, code in sections.items()]
        name = attributes(style)["name"]
        self._formats[name] = ";".join([*codes, _format_code(style)])

    def _add_style(self, style: Element) -> None:
        about: dict[str, str] = {}
        for element in (*style, style):
            about |= attributes(element)
        parent = self._styles.get(about.get("parent-style-name", ""), {})
        self._styles[about["name"]] = parent | about

    def _style(self, name: str) -> Style:
        if name not in self._parsed_styles:
            self._parsed_styles[name] = self._parse_style(self._styles.get(name, {}))
        return self._parsed_styles[name]

    def _parse_style(self, about: dict[str, str]) -> Style:
        position, script = about.get("text-position", "0"), 0
        if position.startswith(("sub", "-")):
            script = 2
        elif not position.startswith("0"):
            script = 1
        is_struck = about.get("text-line-through-style", "none") != "none"
        font = Font(is_struck, script, about.get("font-weight") in ("bold", "700"))
        margin = re.match(r"\d+(\.\d+)?", about.get("margin-left", ""))
        code = self._formats.get(about.get("data-style-name", ""), "")
        return Style(code, font, float(margin[0]) if margin else 0)

    def _runs(self, element: Element, font: Font) -> Iterator[tuple[str, Font]]:
        yield element.text or "", font
        for part in element:
            if local(part.tag) in ("s", "tab", "line-break"):
                yield " " * min(int(attributes(part).get("c", 1)), 100), font
            else:
                yield from self._runs(
                    part, self._style(attributes(part).get("style-name", "")).font
                )
            yield part.tail or "", font

    def _content(
        self, cell: Element, about: dict[str, str]
    ) -> tuple[Any, list[tuple[str, Font]]]:
        runs: list[tuple[str, Font]] = []
        for line in cell.iterfind("{*}p"):
            if runs:
                runs.append(("\n", Font()))
            runs += self._runs(line, Font())
        text, kind = "".join(text for text, _ in runs), about.get("value-type")
        if kind == "error" or ("formula" in about and _ERROR.fullmatch(text)):
            return error_cell(text), []
        if kind in ("float", "percentage", "currency"):
            return float(about["value"]), []
        if kind in ("date", "time"):
            return _date(about), []
        if kind == "boolean":
            return about["boolean-value"] == "true", []
        if "formula" in about and kind is None and not runs:
            return NEVER_CALCULATED, []
        return text or about.get("string-value"), runs

    def _row(
        self, row: Element, number: int, defaults: list[str], formatting: Formatting
    ) -> list[Any]:
        values: list[Any] = []
        for cell in row:
            about = attributes(cell)
            value, runs = self._content(cell, about)
            if local(cell.tag) == "covered-table-cell":
                value = None
            start = len(values)
            down, across = (
                int(about.get(f"number-{way}-spanned", 1))
                for way in ("rows", "columns")
            )
            repeats = int(about.get("number-columns-repeated", 1))
            values += [value] * min(repeats, limits.MAX_COLUMNS - start)
            filled = range(start, start if value is None else len(values))
            for column in filled:
                default = defaults[column] if column < len(defaults) else ""
                style = self._style(about.get("style-name", default))
                code = style.number_format or _implied_format(about)
                formatting.add(number, column, style._replace(number_format=code))
                formatting.add_runs(number, column, runs)
            if down * across > 1:
                formatting.merges.append(
                    Merge(number, start, number + down - 1, start + across - 1)
                )
        return values[: formatting.width]

    def read(
        self, title: str, formatting: Formatting
    ) -> Iterable[tuple[int, Sequence[Any]]]:
        """Return a sheet's numbered rows, and add its formatting."""
        # All sheets share one part. Going on from the last one read keeps the time
        # for a book of many sheets linear.
        if self.titles.index(title) < self._next_sheet:
            self._events = self._package.stream("content.xml", "start", "end")
        self._next_sheet = self.titles.index(title) + 1
        is_wanted, number = False, 0
        defaults: list[str] = []
        for event, element in self._events:
            tag = local(element.tag)
            if tag == "table":
                if is_wanted:
                    return
                is_wanted = event == "start" and attributes(element)["name"] == title
            elif tag == "table-column" and event == "end" and is_wanted:
                about = attributes(element)
                repeats = min(
                    int(about.get("number-columns-repeated", 1)),
                    limits.MAX_COLUMNS - len(defaults),
                )
                if about.get("visibility", "visible") != "visible":
                    formatting.hide_columns(len(defaults), len(defaults) + repeats - 1)
                defaults += [about.get("default-cell-style-name", "")] * repeats
            elif tag == "table-row" and event == "end":
                about = attributes(element)
                repeats = int(about.get("number-rows-repeated", 1)) if is_wanted else 0
                for row in range(number + 1, number + repeats + 1):
                    values = self._row(element, row, defaults, formatting)
                    if all(value is None for value in values):
                        break  # Empty rows are repeated to the end of the sheet.
                    if repeats > limits.MAX_ROWS:
                        raise too_many_cells(formatting.place)
                    if about.get("visibility", "visible") != "visible":
                        formatting.hidden_rows.add(row)
                    yield row, values
                number += repeats
                element.clear()
