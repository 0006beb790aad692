"""Text, tables and pictures that show alike in a notebook, a widget and the report."""

import base64
import math
import re
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from drill_utils.words import amount, counted, roughly, simulated_chance

# Keeps Jupyter from reading the dollar signs in a name as mathematics.
_NO_MATHS = "tex2jax_ignore mathjax_ignore"
_WARNING_COLOUR = "#D55E00"
_UNBROKEN = 18
_WIDE_TABLE = 10
_SHORT_TABLE = 12
"""A table of no more rows than this is not split between printed pages."""


@dataclass(frozen=True)
class Block:
    """One paragraph, table or picture, as HTML and as plain text."""

    html: str
    text: str
    png: bytes = b""
    width: int = 0

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        if self.png:
            bundle = {
                "image/png": base64.b64encode(self.png).decode(),
                "text/plain": self.text,
            }
            return bundle, {"image/png": {"width": self.width}}
        return {"text/html": self.html, "text/plain": self.text}, {}


class View:
    """A list of blocks, which shows itself as the last line of a notebook cell."""

    def __init__(self, *parts: "Block | View | str | None") -> None:
        self.blocks: list[Block] = []
        for part in filter(None, parts):
            if isinstance(part, View):
                self.blocks += part.blocks
            elif isinstance(part, str):
                self.blocks.append(paragraph(part))
            else:
                self.blocks.append(part)

    def __repr__(self) -> str:
        return "\n".join(block.text for block in self.blocks)

    def __html__(self) -> str:
        return "".join(block.html for block in self.blocks)

    def _ipython_display_(self) -> None:
        from IPython.display import display

        display(*self.blocks)


def figure_files(*views: View) -> dict[str, bytes]:
    """Name a PNG file after each picture's description, and give its content."""
    files: dict[str, bytes] = {}
    for block in View(*views).blocks:
        if not block.png or block.png in files.values():
            continue
        words = re.findall(r"[a-z0-9]+", block.text.lower().replace("'", ""))
        stem = "-".join(words[:8]) or "figure"
        name, copies = f"{stem}.png", 1
        while name in files:
            copies += 1
            name = f"{stem}-{copies}.png"
        files[name] = block.png
    return files


def text_width(text: str) -> int:
    """Measure text in Latin letters, of which a Chinese character takes two."""
    if text.isascii():
        return len(text)
    return len(text) + sum(ord(character) > 0x2E80 for character in text)


def paragraph(text: str, style: str = "", *, lead: str = "") -> Block:
    """Make a paragraph, which may open with a `lead` in bold."""
    opening = f"<strong>{escape(lead)}</strong> " if lead else ""
    html = (
        f'<p class="{_NO_MATHS}" style="max-width:62em;{style}">'
        f"{opening}{escape(text)}</p>"
    )
    return Block(html, f"{lead} {text}" if lead else text)


def _boxed(colour: str) -> str:
    return f"border-left:4px solid {colour};padding:.5em .8em;background:{colour}14"


def callout(text: str, colour: str = "#0072B2", *, large: bool = False) -> Block:
    """Set a paragraph off in a coloured box."""
    size = ";font-size:1.2em;font-weight:600" if large else ""
    return paragraph(text, _boxed(colour) + size)


def warning_box(
    warnings: Iterable[str], most: int | None = None, rest: str = ""
) -> Block | None:
    """Show warnings in a box, or nothing where there are none.

    Past the first `most` they are only counted, and `rest` says where to find them.
    """
    lines = list(dict.fromkeys(warnings))
    if not lines:
        return None
    title = f"{counted(len(lines), 'warning')}: check before you rely on the advice"
    if most is not None and len(lines) > most:
        lines = [*lines[:most], f"And {len(lines) - most:,} more. {rest}".strip()]
    items = "".join(f"<li>{escape(line)}</li>" for line in lines)
    html = (
        f'<div class="{_NO_MATHS} drill-warnings" '
        f'style="max-width:62em;margin:.4em 0;{_boxed(_WARNING_COLOUR)}">'
        f"<strong>{title}</strong>"
        f'<ul style="margin:0;padding-left:1.3em">{items}</ul></div>'
    )
    return Block(html, "\n".join([title, *lines]))


def small_print(text: str) -> Block:
    """Make a footnote."""
    return paragraph(text, "font-size:.9em;opacity:.8")


def heading(text: str) -> Block:
    """Make a heading within a section."""
    return Block(f'<h3 class="{_NO_MATHS}">{escape(text)}</h3>', text)


def link(text: str, address: str) -> Block:
    """Make a link that opens in a new tab."""
    anchor = f'<a href="{escape(address)}" target="_blank">{escape(text)}</a>'
    return Block(f'<p class="{_NO_MATHS}">{anchor}</p>', f"{text}: {address}")


def tiles(figures: Iterable[tuple[str, str, str]]) -> Block:
    """Make a row of headline figures, each a title, a number and a remark."""
    boxes, lines = "", []
    for title, number, remark in figures:
        boxes += (
            '<div style="flex:1 1 8em;padding:.4em .7em;background:#8ea3b722">'
            f"{escape(title)}"
            '<div style="font-size:1.5em;font-weight:600;line-height:1.25">'
            f"{escape(number)}</div>"
            '<div style="font-size:.85em;line-height:1.3;opacity:.8">'
            f"{escape(remark)}</div></div>"
        )
        lines.append(f"{title}: {number} ({remark})")
    html = (
        f'<div class="{_NO_MATHS} drill-tiles" '
        f'style="display:flex;flex-wrap:wrap;gap:.5em;max-width:72em">{boxes}</div>'
    )
    return Block(html, "\n".join(lines))


def bullets(lines: Iterable[str]) -> Block | None:
    """Make a list, or nothing where there are no lines."""
    lines = list(lines)
    if not lines:
        return None
    items = "".join(f"<li>{escape(line)}</li>" for line in lines)
    html = f'<ul class="{_NO_MATHS}" style="max-width:60em">{items}</ul>'
    return Block(html, "\n".join(lines))


def picture(png: bytes, width: int, description: str) -> Block:
    """Embed a PNG, shown `width` pixels wide."""
    source = f"data:image/png;base64,{base64.b64encode(png).decode()}"
    html = (
        f'<img src="{source}" alt="{escape(description)}" width="{width}" '
        'style="max-width:100%;height:auto">'
    )
    return Block(html, description, png, width)


def decimals_for(values: pd.Series) -> int:
    """Choose the decimals that suit a whole column."""
    finite = values[np.isfinite(values)].abs()
    if (finite % 1 == 0).all():
        return 0
    largest = finite.max()
    for_four_figures = max(3 - math.floor(math.log10(largest)), 0)
    return min(for_four_figures, 6 if largest < 0.1 else 3)


def _signed(change: float) -> str:
    return f"{'+' if change > 0 else ''}{roughly(change)}"


def _cells(
    values: pd.Series,
    as_percent: bool,
    wording: Callable[[float], str] | None,
    blank: str,
) -> list[str]:
    if pd.api.types.is_bool_dtype(values):
        return ["yes" if value else "no" for value in values]
    if not pd.api.types.is_numeric_dtype(values):
        return ["" if pd.isna(value) else str(value) for value in values]
    if wording:
        return [wording(value) if math.isfinite(value) else blank for value in values]
    style = ".1%" if as_percent else f"z,.{decimals_for(values)}f"
    return [format(value, style) if math.isfinite(value) else blank for value in values]


def table(
    frame: pd.DataFrame,
    headers: Mapping[str, str],
    *,
    percent: Collection[str] = (),
    mixed: Collection[str] = (),
    chances: Collection[str] = (),
    changes: Collection[str] = (),
    formats: Mapping[str, Callable[[float], str]] | None = None,
    right: Collection[str] = (),
    bold_row: int | None = None,
    blank: str = "–",
) -> Block:
    """Make a table of the columns named in `headers`.

    Columns in `mixed` hold several units, so each cell is rounded alone. `chances`
    are counted in trials, and `changes` have a sign. `formats` gives a column its own
    wording. Those in `right` hold numbers that are already written as text.
    `blank` stands for a missing number.
    """
    wording: dict[str, Callable[[float], str]] = {
        **dict.fromkeys(mixed, amount),
        **dict.fromkeys(chances, simulated_chance),
        **dict.fromkeys(changes, _signed),
        **(formats or {}),
    }
    columns, styles = [], []
    for name in headers:
        columns.append(_cells(frame[name], name in percent, wording.get(name), blank))
        is_number = frame[name].dtype.kind in "if" or name in right
        styles.append(
            f"padding:.2em .6em;text-align:{'right' if is_number else 'left'}"
        )

    def line(tag: str, cells: Iterable[str], is_bold: bool = False) -> str:
        joined = ""
        for style, cell in zip(styles, cells, strict=True):
            if tag == "td" and text_width(cell) <= _UNBROKEN:
                style += ";white-space:nowrap"
            if is_bold:
                style += ";font-weight:600"
            joined += f'<{tag} style="{style}">{escape(cell)}</{tag}>'
        return f"<tr>{joined}</tr>"

    rows = list(zip(*columns, strict=True))
    body = "".join(line("td", row, place == bold_row) for place, row in enumerate(rows))
    smaller = ";font-size:11px" if len(headers) > _WIDE_TABLE else ""
    classes = "drill-table drill-short" if len(rows) <= _SHORT_TABLE else "drill-table"
    html = (
        f'<div class="{_NO_MATHS} {classes}" style="max-height:40em;overflow:auto">'
        '<table style="margin:.4em 0;border-collapse:collapse;'
        f'table-layout:auto{smaller}">'
        f"<thead>{line('th', headers.values())}</thead>"
        f"<tbody>{body}</tbody></table></div>"
    )
    text = "\n".join(" | ".join(row) for row in [tuple(headers.values()), *rows])
    return Block(html, text)
