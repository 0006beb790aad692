"""A control for every bound of the plan."""

import math
from collections.abc import Callable
from html import escape
from typing import Any

import ipywidgets as widgets

from drill_utils.assessment.assess import Assessment
from drill_utils.case.plan import Plan, settings_of
from drill_utils.case.reading.cells import read_number
from drill_utils.case.schema import KINDS, RESERVE_UNITS
from drill_utils.errors import InputError
from drill_utils.words import in_full

_STEPS = 200


def label(text: str, width: str = "auto") -> Any:
    return widgets.HTML(f'<span class="tex2jax_ignore mathjax_ignore">{escape(text)}</span>', layout={"width": width})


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
        self.box = widgets.Text(placeholder="none", continuous_update=False, layout={"width": "84px", "flex": "none"})
        self.slider = widgets.IntSlider(readout=False, layout={"width": "auto", "flex": "1 1 auto"})
        self.box.observe(self._typed, "value")
        self.slider.observe(self._slid, "value")
        self.widget = widgets.VBox([label(title), widgets.HBox([self.slider, self.box])])
        self.widget.add_class("drill-bound").add_class(f"drill-{key.replace('.', '-').replace(' ', '-')}")
        self._follow()

    @property
    def _step(self) -> float:
        return self._fixed_step or 10 ** math.floor(math.log10(self._reach / _STEPS))

    @property
    def value(self) -> float | None:
        try:
            return float(read_number(self.box.value.strip())) if self.box.value.strip() else None
        except ValueError as fault:
            raise InputError(f"{self.title}: {fault}") from None

    @value.setter
    def value(self, value: float | None) -> None:
        shown = "" if value is None else in_full(value)
        self.box.value = shown if value is None or read_number(shown) == value else repr(value)

    def _follow(self) -> None:
        """Move the slider to the box, stretching it where the value lies beyond its end."""
        try:
            value = self.value
        except InputError:
            return
        self._reach = max(self._reach, value or 0)
        self._is_following = True
        self.slider.max = math.ceil(round(self._reach / self._step, 6))
        self.slider.value = self.slider.max * self._is_limit if value is None else round(value / self._step)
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


class Controls:
    def __init__(self, assessment: Assessment, changed: Callable[[], None]) -> None:
        projects, plan = assessment.table, assessment.case.plan
        self.by_key: dict[str, Any] = {}
        self._changed, self._is_loading = changed, True

        costs = {kind: projects["cost"][projects["kind"] == kind].sum() for kind in KINDS} | {
            "total": projects["cost"].sum()
        }
        regional = dict.fromkeys((kind, region) for kind, minima in plan.min_projects for region in minima)
        counts = projects.groupby(["kind", "region"]).size().to_dict()
        names = list(projects["name"])
        groups = {
            "Wells and money": [
                self._bound("wells", "Wells", projects["wells"].sum(), 1),
                *(
                    self._bound(
                        f"budget.{scope}",
                        f"{scope.capitalize()} budget ({plan.currency})",
                        total,
                        is_limit=True,
                    )
                    for scope, total in costs.items()
                ),
            ],
            "Reserve floors": [
                self._bound(
                    f"min_reserves.{name}",
                    f"{name.replace('_', ' ').capitalize()} ({unit})",
                    projects[name].sum(),
                )
                for name, unit in RESERVE_UNITS.items()
            ],
            "Chance": [
                self._bound("min_mean_pos", "Mean chance per well, at least", 1, 0.01),
                self._bound("low_pos.below", "A low chance is one below", 1, 0.01),
                self._bound("low_pos.max_projects", "Low-chance projects, at most", len(projects), 1, is_limit=True),
            ],
            "Regional minima": [
                self._bound(
                    f"min_projects.{kind}.{region}",
                    f"{kind.capitalize()}s in {region}",
                    counts.get((kind, region), 0),
                    1,
                )
                for kind, region in sorted({*regional, *counts}, key=lambda pair: (KINDS.index(pair[0]), pair[1]))
            ],
            "Value and risk": [
                *self._choice("emv", "EMV rule", widgets.Dropdown(options=["loss-on-failure", "by-stage"])),
                *self._choice("risk", "Risk measure", widgets.Dropdown(options=["spread", "outcome"])),
                self._bound("play_correlation", "Correlation within a play", 0.95, 0.05),
            ],
            "Force projects": [
                *self._choice(
                    "include", "In (Ctrl-click to add or drop)", widgets.SelectMultiple(options=names, rows=6)
                ),
                *self._choice("exclude", "Out", widgets.SelectMultiple(options=names, rows=6)),
            ],
        }
        pages = [
            widgets.VBox(members, layout={"max_height": "335px", "overflow": "hidden auto"})
            for members in groups.values()
        ]
        self.widget = widgets.Accordion(pages, titles=tuple(groups), selected_index=0)
        self.load(plan)

    def _notify(self, _: object = None) -> None:
        if not self._is_loading:
            self._changed()

    def _bound(self, key: str, title: str, reach: float, step: float | None = None, *, is_limit: bool = False) -> Any:
        self.by_key[key] = Bound(key, title, float(reach), step, self._notify, is_limit=is_limit)
        return self.by_key[key].widget

    def _choice(self, key: str, title: str, control: Any) -> list[Any]:
        self.by_key[key] = control.add_class(f"drill-{key}")
        control.layout = {"width": "auto", "flex": "none"}
        control.observe(self._notify, "value")
        return [label(title).add_class("drill-bound"), control]

    def load(self, plan: Plan) -> None:
        """Show a plan, without calling it a change."""
        settings, self._is_loading = settings_of(plan), True
        for key, control in self.by_key.items():
            control.value = settings.get(key)
        self._is_loading = False

    def overrides(self) -> dict[str, Any]:
        return {key: control.value for key, control in self.by_key.items()}
