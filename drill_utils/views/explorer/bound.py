"""One number of the plan, with a box and a slider."""

import math
import re
from collections.abc import Callable
from html import escape
from typing import Any

import ipywidgets as widgets

from drill_utils.case.reading.cells import read_number
from drill_utils.errors import InputError
from drill_utils.words import in_full

_STEPS = 200


def label(text: str, width: str = "auto") -> Any:
    """Make a label in which the analyst's words stay words."""
    return widgets.HTML(
        f'<span class="tex2jax_ignore mathjax_ignore">{escape(text)}</span>',
        layout={"width": width},
    )


def step(text: str) -> Any:
    """Make the title of one step of a page."""
    return label(text).add_class("drill-step")


def hint(text: str) -> Any:
    """Make a faint line of help."""
    return label(text).add_class("drill-hint")


class Bound:
    """The box holds the value, exactly as typed. The slider only offers values.

    The slider runs from `least` to `most`, and stretches to a value beyond them. An
    empty box means no constraint, or the `default` where the key has one. The slider
    then rests at the end that constrains nothing: the top if it `is_limit`.
    """

    def __init__(
        self,
        key: str,
        title: str,
        changed: Callable[[], None],
        *,
        most: float,
        least: float = 0,
        step: float | None = None,
        is_limit: bool = False,
        default: float | None = None,
    ) -> None:
        self.title, self._changed = title, changed
        self._least, self._most = least, most if most > least else least + 1
        self._fixed_step, self._is_limit, self._default = step, is_limit, default
        self._is_following = False
        self.box = widgets.Text(
            placeholder="any" if default is None else in_full(default),
            continuous_update=False,
            layout={"width": "84px", "flex": "none"},
        )
        self.slider = widgets.IntSlider(
            readout=False, layout={"width": "auto", "flex": "1 1 auto"}
        )
        self.widget = widgets.VBox(
            [label(title), widgets.HBox([self.slider, self.box])]
        )
        self.widget.add_class("drill-bound")
        self.widget.add_class("drill-" + re.sub(r"\W", "-", key))
        self.box.observe(self._typed, "value")
        self.slider.observe(self._slid, "value")
        self._follow()

    @property
    def _step(self) -> float:
        if self._fixed_step:
            return self._fixed_step
        return 10 ** math.floor(math.log10((self._most - self._least) / _STEPS))

    @property
    def value(self) -> float | None:
        """The number in the box, or None if it is empty."""
        text = self.box.value.strip()
        if not text:
            return None
        try:
            return float(read_number(text))
        except ValueError as fault:
            raise InputError(f"{self.title}: {fault}") from None

    @value.setter
    def value(self, value: object) -> None:
        if not isinstance(value, int | float):
            self.box.value = ""
        elif read_number(in_full(value)) == value:
            self.box.value = in_full(value)
        else:
            self.box.value = repr(value)

    def _follow(self) -> None:
        """Move the slider to the value in the box."""
        try:
            value = self.value
        except InputError:
            return
        if value is None:
            value = self._default
        if value is None:
            value = self._most if self._is_limit else self._least
        self._most = max(self._most, value)
        if self._least < 0:
            self._least = min(self._least, value)
        self._is_following = True
        self.slider.max = math.ceil(round(self._most / self._step, 6))
        self.slider.min = math.floor(round(self._least / self._step, 6))
        self.slider.value = round(value / self._step)
        self._is_following = False

    def _typed(self, _: object) -> None:
        if not self._is_following:
            self._follow()
        self._changed()

    def _slid(self, _: object) -> None:
        if not self._is_following:
            self._is_following = True
            self.box.value = in_full(self.slider.value * self._step)
            self._is_following = False
