"""OpenDocument's .ods. Values and looks stand side by side in it, so one pass takes both."""

import datetime
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any
from xml.etree.ElementTree import Element

from drill_utils.case import limits
from drill_utils.case.reading.sheets import Merge, too_many_cells
from drill_utils.case.reading.workbooks.looks import (
    NEVER_CALCULATED,
    Font,
    Looks,
    Style,
    error_cell,
)
from drill_utils.case.reading.workbooks.package import Package, attributes, local

_NUMBER_STYLES = ("number-style", "currency-style", "percentage-style")


def _format_code(style: Element) -> str:
    """A number style as Excel would write it."""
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
    return (
        "0%"
        if cell.get("value-type") == "percentage"
        else f'0"{cell["currency"]}"'
        if "currency" in cell
        else ""
    )


class Ods:
    def __init__(self, package: Package) -> None:
        self._package = package
        self.titles: list[str] = []
        self._events, self._next_sheet = (
            package.stream("content.xml", "start", "end"),
            0,
        )
        self._formats: dict[str, str] = {}
        self._styles: dict[str, dict[str, str]] = {}
        for part in ("styles.xml", "content.xml"):
            for _, element in package.stream(part):
                tag = local(element.tag)
                if tag == "table-row":
                    element.clear()
                elif tag == "table":
                    self.titles.append(attributes(element)["name"])
                elif tag in _NUMBER_STYLES:
                    # A style with several sections is itself the last; the first is that of positive numbers.
                    first = element.find("{*}map")
                    positive = (
                        None
                        if first is None
                        else self._formats.get(attributes(first)["apply-style-name"])
                    )
                    self._formats[attributes(element)["name"]] = (
                        positive or _format_code(element)
                    )
                elif tag == "style":
                    about = {
                        name: value
                        for each in (*element, element)
                        for name, value in attributes(each).items()
                    }
                    self._styles[about["name"]] = (
                        self._styles.get(about.get("parent-style-name", ""), {}) | about
                    )

    def _style(self, name: str) -> Style:
        about = self._styles.get(name, {})
        position = about.get("text-position", "0")
        script = (
            2
            if position.startswith(("sub", "-"))
            else int(not position.startswith("0"))
        )
        font = Font(about.get("text-line-through-style", "none") != "none", script)
        return Style(self._formats.get(about.get("data-style-name", ""), ""), font)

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
        runs = [
            run
            for line in cell.iterfind("{*}p")
            for run in (("\n", Font()), *self._runs(line, Font()))
        ][1:]
        text, kind = "".join(text for text, _ in runs), about.get("value-type")
        if kind == "error" or ("formula" in about and text.startswith(("#", "Err:"))):
            return error_cell(text), []
        if kind in ("float", "percentage", "currency"):
            return float(about["value"]), []
        if kind in ("date", "time"):
            return (
                datetime.date.min,
                [],
            )  # No column holds dates, so which one does not matter.
        if kind == "boolean":
            return about["boolean-value"] == "true", []
        if "formula" in about and kind is None and not runs:
            return NEVER_CALCULATED, []
        return text or about.get("string-value"), runs

    def _row(
        self, row: Element, number: int, defaults: list[str], looks: Looks
    ) -> list[Any]:
        values: list[Any] = []
        for cell in row:
            about = attributes(cell)
            value, runs = (
                (None, [])
                if local(cell.tag) == "covered-table-cell"
                else self._content(cell, about)
            )
            start = len(values)
            down, across = (
                int(about.get(f"number-{way}-spanned", 1))
                for way in ("rows", "columns")
            )
            values += [value] * min(
                int(about.get("number-columns-repeated", 1)), limits.MAX_COLUMNS - start
            )
            for column in range(start, len(values)) if value is not None else ():
                style = self._style(
                    about.get(
                        "style-name", defaults[column] if column < len(defaults) else ""
                    )
                )
                looks.add(
                    number,
                    column,
                    Style(style.number_format or _implied_format(about), style.font),
                )
                looks.add_runs(number, column, runs)
            if down * across > 1:
                looks.merges.append(
                    Merge(number, start, number + down - 1, start + across - 1)
                )
        return values[: looks.width]

    def read(self, title: str, looks: Looks) -> Iterable[tuple[int, Sequence[Any]]]:
        # All sheets share one part. Going on from the last one read keeps a book of many sheets linear.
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
                defaults += [about.get("default-cell-style-name", "")] * repeats
            elif tag == "table-row" and event == "end":
                about = attributes(element)
                repeats = int(about.get("number-rows-repeated", 1)) if is_wanted else 0
                for row in range(number + 1, number + repeats + 1):
                    values = self._row(element, row, defaults, looks)
                    if all(value is None for value in values):
                        break  # Empty rows are repeated to the end of the sheet.
                    if repeats > limits.MAX_ROWS:
                        raise too_many_cells(looks.place)
                    if about.get("visibility", "visible") != "visible":
                        looks.hidden.add(row)
                    yield row, values
                number += repeats
                element.clear()
