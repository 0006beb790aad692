"""A control for every bound of the plan, and for this year's results."""

from collections.abc import Callable, Iterator
from typing import Any

import ipywidgets as widgets
import pandas as pd

from drill_utils.assessment.assess import Assessment
from drill_utils.case.case import Case
from drill_utils.case.plan.named import MEASURES
from drill_utils.case.plan.plan import Plan, settings_of
from drill_utils.case.rules import COUNT, matching, summed_column
from drill_utils.case.schema import KINDS, RESERVES
from drill_utils.errors import InputError
from drill_utils.portfolio.targets import measure_label, risked
from drill_utils.views.explorer.bound import Bound, label
from drill_utils.words import listing


class Controls:
    def __init__(self, assessment: Assessment, changed: Callable[[], None]) -> None:
        projects, plan = assessment.table, assessment.case.plan
        self.by_key: dict[str, Any] = {}
        self.marks: dict[int, Any] = {}
        """The wells marked dry (0) and as discoveries (1)."""
        self._changed, self._is_loading = changed, True
        groups = {
            "Wells and money": self._wells_and_money(projects, plan),
            "Targets": self._targets(projects, plan),
            "Your limits": self._limits(projects, plan),
            "Reserve floors": (
                self._bound(
                    f"min_reserves.{name}",
                    f"Book {measure_label(plan, name)}",
                    projects[name].sum(),
                )
                for name in RESERVES
                if projects[name].any() or getattr(plan.min_reserves, name) is not None
            ),
            "Chance and regions": self._chance_and_regions(projects, plan),
            "Value and risk": self._value_and_risk(plan),
            "Force projects": self._forced(list(projects["name"])),
            "Results so far": self._results(list(projects["name"])),
        }
        filled = {
            title: members for title, each in groups.items() if (members := list(each))
        }
        pages = [
            widgets.VBox(
                each, layout={"max_height": "300px", "overflow": "hidden auto"}
            )
            for each in filled.values()
        ]
        self.widget = widgets.Accordion(pages, titles=tuple(filled), selected_index=0)
        self.load(assessment.case)

    def _wells_and_money(self, projects: pd.DataFrame, plan: Plan) -> Iterator[Any]:
        yield self._bound("wells", "Wells", projects["wells"].sum(), 1)
        for scope, budget in plan.budget:
            if scope == "total" or budget is not None or projects["kind"].nunique() > 1:
                cost = projects["cost"][
                    (projects["kind"] == scope) | (scope == "total")
                ].sum()
                yield self._bound(
                    f"budget.{scope}",
                    f"{scope.capitalize()} budget ({plan.currency})",
                    cost,
                    is_limit=True,
                )

    def _targets(self, projects: pd.DataFrame, plan: Plan) -> Iterator[Any]:
        """The plan's own come first."""
        for name in dict.fromkeys([*plan.targets, *MEASURES]):
            reach = risked(projects, name).clip(min=0).sum()
            if reach or name in plan.targets:
                step = 1 if name == "discoveries" else None
                yield self._bound(
                    f"targets.{name}.amount",
                    f"Reach {measure_label(plan, name)}",
                    reach,
                    step,
                )
                yield self._bound(
                    f"targets.{name}.chance",
                    "… with this chance; else in the mean",
                    1,
                    0.01,
                )

    def _limits(self, projects: pd.DataFrame, plan: Plan) -> Iterator[Any]:
        for name in plan.limits:
            column, covered = (
                summed_column(plan, name),
                projects[matching(projects, plan, name)],
            )
            reach, step = (
                (len(covered), 1)
                if column == COUNT
                else (covered[column].abs().sum(), None)
            )
            yield self._bound(
                f"limits.{name}.max", f"{name}, at most", reach, step, is_limit=True
            )
            yield self._bound(f"limits.{name}.min", f"{name}, at least", reach, step)

    def _chance_and_regions(self, projects: pd.DataFrame, plan: Plan) -> Iterator[Any]:
        yield self._bound("min_mean_pos", "Mean chance per well, at least", 1, 0.01)
        yield self._bound("low_pos.below", "A low chance is one below", 1, 0.01)
        yield self._bound(
            "low_pos.max_projects",
            "Low-chance projects, at most",
            len(projects),
            1,
            is_limit=True,
        )
        counts = projects.groupby(["kind", "region"]).size().to_dict()
        pairs = {
            *counts,
            *(
                (kind, region)
                for kind, minima in plan.min_projects
                for region in minima
            ),
        }
        for kind, region in sorted(
            pairs, key=lambda pair: (KINDS.index(pair[0]), pair[1])
        ):
            title = f"{kind.capitalize()}s in {region}, at least"
            yield self._bound(
                f"min_projects.{kind}.{region}", title, counts.get((kind, region), 0), 1
            )

    def _value_and_risk(self, plan: Plan) -> Iterator[Any]:
        risks = {
            "spread (the paper's)": "spread",
            "outcome (uncertainty)": "outcome",
            "downside (bad year)": "downside",
        }
        yield from self._choice("risk", "Risk measure", widgets.Dropdown(options=risks))
        yield from self._choice(
            "emv", "EMV rule", widgets.Dropdown(options=["loss-on-failure", "by-stage"])
        )
        yield self._bound("play_correlation", "Correlation within a play", 0.95, 0.05)
        for name in plan.plays:
            yield self._bound(
                f"plays.{name}.chance", f"Chance of the play {name}", 1, 0.01
            )

    def _forced(self, names: list[str]) -> Iterator[Any]:
        for key, title in (
            ("include", "In (Ctrl-click to add or drop)"),
            ("exclude", "Out"),
        ):
            yield from self._choice(
                key, title, widgets.SelectMultiple(options=names, rows=6)
            )

    def _results(self, names: list[str]) -> Iterator[Any]:
        for result, style, title in (
            (0, "dry", "Dry (Ctrl-click to add or drop)"),
            (1, "discovery", "Discovery"),
        ):
            self.marks[result] = widgets.SelectMultiple(options=names, rows=6)
            yield from self._titled(style, title, self.marks[result])

    def _notify(self, _: object = None) -> None:
        if not self._is_loading:
            self._changed()

    def _bound(
        self,
        key: str,
        title: str,
        reach: float,
        step: float | None = None,
        *,
        is_limit: bool = False,
    ) -> Any:
        self.by_key[key] = Bound(
            key, title, float(reach), step, self._notify, is_limit=is_limit
        )
        return self.by_key[key].widget

    def _choice(self, key: str, title: str, control: Any) -> list[Any]:
        self.by_key[key] = control
        return self._titled(key, title, control)

    def _titled(self, style: str, title: str, control: Any) -> list[Any]:
        control.add_class(f"drill-{style}").layout = {"width": "auto", "flex": "none"}
        control.observe(self._notify, "value")
        return [label(title).add_class("drill-bound"), control]

    def load(self, case: Case) -> None:
        """Show a case's plan and results, without calling it a change."""
        settings, drilled, self._is_loading = (
            settings_of(case.plan),
            case.tables["drilled"],
            True,
        )
        for key, control in self.by_key.items():
            control.value = settings.get(key)
        for result, control in self.marks.items():
            control.value = tuple(drilled["project"][drilled["success"] == result])
        self._is_loading = False

    def overrides(self) -> dict[str, Any]:
        return {key: control.value for key, control in self.by_key.items()}

    def drilled(self) -> dict[str, int]:
        if both := [
            name for name in self.marks[0].value if name in self.marks[1].value
        ]:
            raise InputError(
                f"{listing(both)}: marked both dry and a discovery. Ctrl-click to drop one mark."
            )
        return {
            name: result
            for result, control in self.marks.items()
            for name in control.value
        }
