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
    return widgets.HTML(
        f'<span class="tex2jax_ignore mathjax_ignore">{escape(text)}</span>',
        layout={"width": width},
    )


class Bound:
    """The box holds the value, exactly as typed; the slider only offers values. Empty means no bound."""

    def __init__(
        self,
        key: str,
        title: str,
        reach: float,
        step: float | None,
        changed: Callable[[], None],
        *,
        is_limit: bool = False,
    ) -> None:
        self.title, self._reach, self._fixed_step = title, reach or 1, step
        self._changed, self._is_limit, self._is_following = changed, is_limit, False
        self.box = widgets.Text(
            placeholder="none",
            continuous_update=False,
            layout={"width": "84px", "flex": "none"},
        )
        self.slider = widgets.IntSlider(
            readout=False, layout={"width": "auto", "flex": "1 1 auto"}
        )
        self.box.observe(self._typed, "value")
        self.slider.observe(self._slid, "value")
        self.widget = widgets.VBox(
            [label(title), widgets.HBox([self.slider, self.box])]
        )
        self.widget.add_class("drill-bound").add_class(
            "drill-" + re.sub(r"\W", "-", key)
        )
        self._follow()

    @property
    def _step(self) -> float:
        return self._fixed_step or 10 ** math.floor(math.log10(self._reach / _STEPS))

    @property
    def value(self) -> float | None:
        try:
            return (
                float(read_number(self.box.value.strip()))
                if self.box.value.strip()
                else None
            )
        except ValueError as fault:
            raise InputError(f"{self.title}: {fault}") from None

    @value.setter
    def value(self, value: float | None) -> None:
        shown = "" if value is None else in_full(value)
        self.box.value = (
            shown if value is None or read_number(shown) == value else repr(value)
        )

    def _follow(self) -> None:
        """Move the slider to the box, stretching it where the value lies beyond its end."""
        try:
            value = self.value
        except InputError:
            return
        self._reach = max(self._reach, value or 0)
        self._is_following = True
        self.slider.max = math.ceil(round(self._reach / self._step, 6))
        self.slider.value = (
            self.slider.max * self._is_limit
            if value is None
            else round(value / self._step)
        )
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
