"""Text, tables and pictures that show alike in a notebook, a widget and the report."""

import base64
import math
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import wraps
from html import escape
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from drill_utils.words import amount, simulated_chance

# Keeps Jupyter from reading the dollar signs in a name as mathematics.
_NO_MATHS = "tex2jax_ignore mathjax_ignore"
_UNBROKEN = 18
_WIDE_TABLE = 10
_Subject = TypeVar("_Subject")


@dataclass(frozen=True)
class Block:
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
    """Shows itself as the last line of a notebook cell."""

    def __init__(self, *parts: "Block | View | str | None") -> None:
        self.blocks: list[Block] = []
        for part in filter(None, parts):
            self.blocks += (
                part.blocks
                if isinstance(part, View)
                else [paragraph(part) if isinstance(part, str) else part]
            )

    def __repr__(self) -> str:
        return "\n".join(block.text for block in self.blocks)

    def __html__(self) -> str:
        return "".join(block.html for block in self.blocks)

    def _ipython_display_(self) -> None:
        from IPython.display import display

        display(*self.blocks)


def drawn_once(view: Callable[[_Subject], View]) -> Callable[[_Subject], View]:
    """For a view that both a notebook and the report show. It is kept for as long as its subject."""
    drawn: WeakKeyDictionary[_Subject, View] = WeakKeyDictionary()

    @wraps(view)
    def remembered(decision: _Subject) -> View:
        if decision not in drawn:
            drawn[decision] = view(decision)
        return drawn[decision]

    return remembered


def text_width(text: str) -> int:
    """In Latin letters, of which a Chinese character takes two."""
    return (
        len(text)
        if text.isascii()
        else len(text) + sum(ord(character) > 0x2E80 for character in text)
    )


def paragraph(text: str, style: str = "") -> Block:
    return Block(
        f'<p class="{_NO_MATHS}" style="max-width:62em;{style}">{escape(text)}</p>',
        text,
    )


def callout(text: str, colour: str = "#0072B2") -> Block:
    return paragraph(
        text, f"border-left:4px solid {colour};padding:.5em .8em;background:{colour}14"
    )


def small_print(text: str) -> Block:
    return paragraph(text, "font-size:.9em;opacity:.8")


def heading(text: str) -> Block:
    return Block(f'<h3 class="{_NO_MATHS}">{escape(text)}</h3>', text)


def tiles(figures: Iterable[tuple[str, str, str]]) -> Block:
    """A row of headline figures, each a title, a number and a remark."""
    figures = list(figures)
    boxes = "".join(
        f'<div style="flex:1 1 8em;padding:.4em .7em;background:#8ea3b722">{escape(title)}'
        f'<div style="font-size:1.5em;font-weight:600;line-height:1.25">{escape(number)}</div>'
        f'<div style="font-size:.85em;line-height:1.3;opacity:.8">{escape(remark)}</div></div>'
        for title, number, remark in figures
    )
    html = f'<div class="{_NO_MATHS}" style="display:flex;flex-wrap:wrap;gap:.5em;max-width:66em">{boxes}</div>'
    return Block(
        html,
        "\n".join(f"{title}: {number} ({remark})" for title, number, remark in figures),
    )


def name_list(lead: str, names: Iterable[str], most: int) -> Block:
    """No name is broken across lines."""
    names = list(names)
    spans = ", ".join(
        f'<span style="display:inline-block">{escape(name)}</span>'
        for name in names[:most]
    )
    rest = f" and {len(names) - most:,} more." if len(names) > most else "."
    html = (
        f'<p class="{_NO_MATHS}" style="max-width:62em">{escape(lead)}{spans}{rest}</p>'
    )
    return Block(html, f"{lead}{', '.join(names[:most])}{rest}")


def bullets(lines: Iterable[str]) -> Block | None:
    lines = list(lines)
    items = "".join(f"<li>{escape(line)}</li>" for line in lines)
    return (
        Block(
            f'<ul class="{_NO_MATHS}" style="max-width:60em">{items}</ul>',
            "\n".join(lines),
        )
        if lines
        else None
    )


def picture(png: bytes, width: int, description: str) -> Block:
    source = f"data:image/png;base64,{base64.b64encode(png).decode()}"
    html = f'<img src="{source}" alt="{escape(description)}" width="{width}" style="max-width:100%;height:auto">'
    return Block(html, description, png, width)


def decimals_for(values: pd.Series) -> int:
    """The decimals that suit a whole column."""
    finite = values[np.isfinite(values)].abs()
    if (finite % 1 == 0).all():
        return 0
    return min(
        max(3 - math.floor(math.log10(finite.max())), 0), 6 if finite.max() < 0.1 else 3
    )


def roughly(value: float, digits: int = 3) -> str:
    """For an error or a difference, which has fewer sure digits than the figures it comes from."""
    return amount(
        round(value)
        if abs(value) >= 10 ** (digits - 1)
        else float(f"{value:.{digits}g}")
    )


def _signed(change: float) -> str:
    return f"{'+' if change > 0 else ''}{roughly(change)}"


def _cells(
    values: pd.Series, as_percent: bool, wording: Callable[[float], str] | None
) -> list[str]:
    if pd.api.types.is_bool_dtype(values):
        return ["yes" if value else "no" for value in values]
    if not pd.api.types.is_numeric_dtype(values):
        return ["" if pd.isna(value) else str(value) for value in values]
    if wording:
        return [wording(value) if math.isfinite(value) else "–" for value in values]
    style = ".1%" if as_percent else f"z,.{decimals_for(values)}f"
    return [format(value, style) if math.isfinite(value) else "–" for value in values]


def table(
    frame: pd.DataFrame,
    headers: Mapping[str, str],
    *,
    percent: Collection[str] = (),
    mixed: Collection[str] = (),
    chances: Collection[str] = (),
    changes: Collection[str] = (),
) -> Block:
    """The columns named in `headers`.

    Those in `mixed` hold several units, so each cell is rounded alone; `chances` are simulated; `changes` have a sign.
    """
    wording = (
        dict.fromkeys(mixed, amount)
        | dict.fromkeys(chances, simulated_chance)
        | dict.fromkeys(changes, _signed)
    )
    columns = [
        _cells(frame[name], name in percent, wording.get(name)) for name in headers
    ]
    is_number = [frame[name].dtype.kind in "if" for name in headers]
    styles = [
        f"padding:.2em .6em;text-align:{'right' if number else 'left'}"
        for number in is_number
    ]

    def line(tag: str, cells: Iterable[str]) -> str:
        joined = ""
        for style, cell in zip(styles, cells, strict=True):
            unbroken = (
                ";white-space:nowrap"
                if tag == "td" and text_width(cell) <= _UNBROKEN
                else ""
            )
            joined += f'<{tag} style="{style}{unbroken}">{escape(cell)}</{tag}>'
        return f"<tr>{joined}</tr>"

    rows = list(zip(*columns, strict=True))
    smaller = ";font-size:11px" if len(headers) > _WIDE_TABLE else ""
    html = (
        f'<div class="{_NO_MATHS} drill-table" style="max-height:40em;overflow:auto">'
        f'<table style="margin:.4em 0;border-collapse:collapse;table-layout:auto{smaller}">'
        f"<thead>{line('th', headers.values())}</thead>"
        f"<tbody>{''.join(line('td', row) for row in rows)}</tbody></table></div>"
    )
    return Block(
        html, "\n".join(" | ".join(row) for row in [tuple(headers.values()), *rows])
    )
