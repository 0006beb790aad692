"""The look that all figures share."""

import io
import logging
import math
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from drill_utils.case.case import Case
from drill_utils.case.plan.plan import Plan
from drill_utils.views.fonts import font_families
from drill_utils.views.page import Block, picture, text_width

# Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE = "#0072B2"
ORANGE = "#E69F00"
GREEN = "#009E73"
RED = "#D55E00"
PINK = "#CC79A7"
SKY = "#56B4E9"
GREY = "#999999"
INK = "#222222"
KIND_COLOURS = {"trap": BLUE, "appraisal": ORANGE}
TIER_COLOURS = {"low": GREEN, "mid": PINK, "high": RED}
MOST_ROWS = 200
_ROWS_PER_COLUMN = 50
_WIDTH = 9.6
_CAPTION_WIDTH = 120
_FULL_STOP = re.compile(r"(?<!\S)(\S*)[.!?](?= [^a-z])|[。！？]")
_ABBREVIATION = re.compile(
    r"[A-Z][a-z]{0,3}|\d{1,2}|.*\.[A-Za-z]|al|approx|ca|cf|est|etc|incl|no|rev|vs?"
)
_STYLE: Any = {
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#ececec",
    "legend.frameon": False,
    "figure.facecolor": "white",
    "figure.constrained_layout.hspace": 0.07,
    "figure.constrained_layout.wspace": 0.05,
    "text.parse_math": False,  # A dollar sign in a name is a dollar sign.
}
_LABEL_OFFSETS = [
    (x * reach, y * reach)
    for reach in (7, 14, 24)
    for x, y in ((-1, 1), (1, -1), (1, 1), (-1, -1))
]


@dataclass
class Drawing:
    """A figure being drawn, and then its finished picture."""

    case: Case
    figure: Figure
    axes: list[Any]
    picture: Block | None = None

    def legend(self, axes: Axes | None = None, columns: int = 8) -> None:
        """Put the legend above the plots, where it can cover nothing."""
        handles, labels = (axes or self.axes[0]).get_legend_handles_labels()
        self.figure.legend(
            handles,
            labels,
            loc="outside upper left",
            ncols=columns,
            columnspacing=1.4,
            handletextpad=0.4,
        )


def standing(case: Case) -> str:
    """Shorten the plan's provenance to a caption, in whole sentences where it can."""
    words = " ".join(case.provenance.split())
    if text_width(words) <= _CAPTION_WIDTH:
        return words
    fits = max(
        end for end in range(_CAPTION_WIDTH) if text_width(words[:end]) < _CAPTION_WIDTH
    )
    ends = [
        stop.end()
        for stop in _FULL_STOP.finditer(words)
        if not _ABBREVIATION.fullmatch(stop[1] or "")
    ]
    whole = [end for end in ends if end <= fits]
    if whole:
        return words[: whole[-1]]
    space = words.rfind(" ", fits * 3 // 4, fits + 1)
    return f"{words[: space if space > 0 else fits]}…"


def _settle_layout(figure: Figure) -> None:
    """Lay the figure out once. That is most of its cost, and saving would repeat it."""
    engine = figure.get_layout_engine()
    if engine:
        engine.execute(figure)
        figure.set_layout_engine(None)


@contextmanager
def drawing(
    case: Case,
    description: str,
    rows: int = 1,
    columns: int = 1,
    height: float = 3.6,
    **grid: Any,
) -> Iterator[Drawing]:
    """Give axes to draw on. On leaving, the drawing's `picture` is ready.

    Its foot says where the case's figures come from. The `description` is its
    alternative text, and names its file in a report's `figures` folder.
    """
    logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)
    with (
        matplotlib.rc_context(_STYLE | {"font.family": font_families()}),
        warnings.catch_warnings(),
    ):
        # `about` says once how to get a font.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(figsize=(_WIDTH, height), dpi=130, layout="constrained")
        FigureCanvasAgg(figure)
        axes = figure.subplots(rows, columns, squeeze=False, **grid)
        page = Drawing(case, figure, list(axes.ravel()))
        figure.supxlabel(
            f"Case {short(case.name)}. {standing(case)}",
            x=0.995,
            ha="right",
            fontsize=7.5,
            color="#666666",
        )
        yield page
        _settle_layout(figure)
        png = io.BytesIO()
        figure.savefig(png, format="png", metadata={"Software": None})
    page.picture = picture(png.getvalue(), round(_WIDTH * 96), description)


def _tick(value: float) -> str:
    return f"{round(value, 10):z,.12g}"


def thousands(*axis: Any, bins: int = 6) -> None:
    """Tick each axis at round numbers, with thousands separators."""
    for each in axis:
        each.set_major_locator(MaxNLocator(bins, steps=[1, 2, 2.5, 5, 10]))
        each.set_major_formatter(FuncFormatter(lambda value, _: _tick(value)))


def percent(*axis: Any) -> None:
    """Tick each axis of fractions in per cent."""
    for each in axis:
        each.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
        each.set_major_formatter(
            FuncFormatter(lambda value, _: f"{round(100 * value, 6):zg}%")
        )


def short(name: str, most: int = 20) -> str:
    """Shorten a name to about `most` letters, keeping its start and its end."""
    most = most if name.isascii() else most * 2 // 3
    return name if len(name) <= most else f"{name[: most - 5]}…{name[-4:]}"


def emv_label(plan: Plan) -> str:
    """Label an axis of EMV."""
    return f"EMV ({plan.currency})"


def downside_label(plan: Plan) -> str:
    """Label an axis of the downside."""
    return f"Downside ({plan.currency}): higher is better"


def risk_label(plan: Plan, measure: str | None = None) -> str:
    """Label an axis of a measure of risk, by default the plan's own."""
    measure = measure or plan.risk
    if measure == "downside":
        return downside_label(plan)
    if measure == "outcome":
        return f"Outcome risk: standard deviation of NPV ({plan.currency})"
    return f"Spread risk ({plan.currency})"


def front_axes(
    axes: Axes, plan: Plan, measure: str | None = None, bins: int = 6
) -> None:
    """Set up axes for points plotted at (risk, EMV).

    Downside risk is minus the downside, so the ticks give the downside itself, rising
    to the right.
    """
    axes.set(xlabel=risk_label(plan, measure), ylabel=emv_label(plan))
    thousands(axes.xaxis, axes.yaxis, bins=bins)
    if (measure or plan.risk) == "downside":
        axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: _tick(-value)))
        axes.xaxis.set_inverted(True)


def label_points(
    axes: Any,
    points: Sequence[tuple[float, float, str]],
    avoid: np.ndarray | None = None,
    nearest: int = 0,
) -> None:
    """Label points in order, leaving out any label that would cover another or a point.

    Call it last. `nearest` = 1 keeps labels clear of large markers.
    """
    _settle_layout(axes.figure)
    axes.apply_aspect()
    spots = axes.transData.transform(
        np.array([point[:2] for point in points]) if avoid is None else avoid
    )
    frame = axes.get_window_extent()
    taken: list[Any] = []
    for x, y, text in points:
        for right, up in _LABEL_OFFSETS[4 * nearest :]:
            place = {
                "ha": "left" if right > 0 else "right",
                "va": "bottom" if up > 0 else "top",
            }
            label = axes.annotate(
                text,
                (x, y),
                (right, up),
                textcoords="offset points",
                fontsize=8,
                in_layout=False,
                **place,
            )
            box = label.get_window_extent().padded(3)
            is_inside = frame.contains(*box.min) and frame.contains(*box.max)
            if (
                is_inside
                and not box.count_overlaps(taken)
                and not box.count_contains(spots)
            ):
                taken.append(box)
                line = {
                    "arrowstyle": "-",
                    "color": GREY,
                    "linewidth": 0.6,
                    "shrinkA": 0,
                }
                axes.annotate(
                    "",
                    (x, y),
                    (right, up),
                    textcoords="offset points",
                    arrowprops=line,
                    in_layout=False,
                )
                break
            label.remove()


@contextmanager
def project_rows(
    case: Case, description: str, names: Sequence[str], second_column: int = 0
) -> Iterator[tuple[Drawing, list[tuple[Any, np.ndarray]]]]:
    """Give a line to each project, in as many columns as keep the names apart.

    Each axes comes with the places of its projects. `second_column` is where a second
    kind of project starts, which gets its own column if both fit.
    """
    count = min(len(names), MOST_ROWS)
    columns = max(math.ceil(count / _ROWS_PER_COLUMN), 2 if count > 24 else 1)
    rows = math.ceil(count / columns)
    starts = list(range(rows, count, rows))
    if (
        0 < second_column < count
        and max(second_column, count - second_column) <= _ROWS_PER_COLUMN
    ):
        columns, starts = 2, [second_column]
        rows = max(second_column, count - second_column)
    with drawing(
        case, description, columns=columns, height=1.4 + 0.155 * rows, sharex=True
    ) as page:
        parts = list(zip(page.axes, np.split(np.arange(count), starts), strict=True))
        for axes, places in parts:
            axes.set_yticks(
                places,
                [short(names[place], 24 - 2 * columns) for place in places],
                fontsize=7.5,
            )
            axes.set_ylim(places[0] + rows - 0.3, places[0] - 0.7)
            axes.grid(axis="y", visible=False)
        yield page, parts


def kind_legend(page: Drawing, kinds: Iterable[str] = KIND_COLOURS) -> None:
    """Add a legend of the kinds of project, unless all `kinds` are the same."""
    if len(set(kinds)) < 2:
        return
    for kind, colour in KIND_COLOURS.items():
        label = page.case.terms.kind(kind).capitalize()
        page.axes[0].plot([], [], "s", color=colour, label=label)
    page.legend()
