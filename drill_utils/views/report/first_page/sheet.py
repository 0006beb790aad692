"""Fitting the first page to one printed sheet.

The report runs no script, so the page's height is estimated here from its text, and
the style sheet prints it at the scale that fits. Lengths are in CSS pixels.
"""

import math

from drill_utils.views.page import Block, View, text_width

_SHEET_WIDTH = 703
"""Inside the margins of A4, which is narrower than Letter."""
_SHEET_HEIGHT = 965
"""Inside the margins of Letter, which is shorter than A4."""
FULL_SCALE = 0.82
SMALLEST_WITH_PICTURE = 0.74
_SMALLEST = 0.4
_MARGIN_FOR_ERROR = 1.05
_TITLE = 72
_LINE = 19
_LETTER = 6.5
_LARGE_LETTER = 8.8
_TABLE_LINE = 18
_TABLE_LETTER = 6.6
_CELL_PADDING = 16
_FIXED_HEIGHTS = {"drill-tiles": 104, "<h3": 29, "<img": 226}


def _lines(text: str, width: float, letter: float = _LETTER) -> int:
    return max(math.ceil(text_width(text) * letter / width), 1)


def _table_height(text: str, width: float) -> float:
    """Take the last column to be the one that wraps."""
    header, *rows = (line.split(" | ") for line in text.splitlines())
    for column in range(len(header) - 1):
        cells = [*header[column].split(), *(row[column] for row in rows)]
        width -= max(map(text_width, cells)) * _TABLE_LETTER + _CELL_PADDING
    room = max(width - _CELL_PADDING, 100)
    lines = sum(_lines(row[-1], room, _TABLE_LETTER) for row in rows)
    header_lines = 2 if lines > len(rows) else 1
    return (lines + header_lines) * _TABLE_LINE + 2 * len(rows) + 14


def _height(block: Block, width: float) -> float:
    opening_tag = block.html[: block.html.index(">")]
    for mark, height in _FIXED_HEIGHTS.items():
        if mark in opening_tag[:80]:
            return height
    if "drill-table" in opening_tag:
        return _table_height(block.text, width)
    if "border-left" in opening_tag:
        letter = _LARGE_LETTER if "font-weight" in opening_tag else _LETTER
        lines = sum(
            _lines(line, width - 50, letter) for line in block.text.splitlines()
        )
        return lines * _LINE + 28
    return sum(_lines(line, width) for line in block.text.splitlines()) * _LINE + 3


def scale_to_fit(page: View) -> float:
    """Find the largest scale, up to `FULL_SCALE`, at which a page fits one sheet."""
    scale = FULL_SCALE
    while scale > _SMALLEST:
        width = _SHEET_WIDTH / scale
        height = _TITLE + sum(_height(block, width) for block in page.blocks)
        if height * _MARGIN_FOR_ERROR * scale <= _SHEET_HEIGHT:
            break
        scale = round(scale - 0.01, 2)
    return scale
