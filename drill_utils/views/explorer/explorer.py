"""The explorer's page: controls on the left, the front and the selected portfolio on the right."""

import itertools
from pathlib import Path
from typing import Any

import ipywidgets as widgets
import pandas as pd
from IPython.display import display

from drill_utils.assessment.assess import Assessment
from drill_utils.case.saving import place_to_save, save_case
from drill_utils.decision.decision import Decision
from drill_utils.errors import InputError, NoPortfolioError
from drill_utils.portfolio.front import Front
from drill_utils.solvers.questions.conflict import Conflict, Fix
from drill_utils.solvers.solve import ImpossiblePlanError, solve
from drill_utils.views.drawing import BLUE, GREY, INK, ORANGE, RED, SKY, short, standing
from drill_utils.views.explorer import panels
from drill_utils.views.explorer.bound import label
from drill_utils.views.explorer.controls import Controls
from drill_utils.views.explorer.live import LiveSolver, Result
from drill_utils.views.explorer.plot import FrontPlot
from drill_utils.views.page import View, bullets, paragraph
from drill_utils.views.saver import Saver
from drill_utils.views.steps.model import constraint_table
from drill_utils.words import counted

_PROVED, _UNPROVED, _BUSY = "#00785a", "#9a6700", "#666666"
_SCENARIO_COLOURS = (BLUE, ORANGE, INK, SKY)
_BASELINE = "Baseline"
_RECOMMENDED = ("our", "recommendation")


def _picks_of(front: Front) -> dict[tuple[str, str], int]:
    return {_RECOMMENDED: front.recommended} | front.picks


class Explorer:
    def __init__(self, start: Front | Assessment) -> None:
        self._base = self._marked = self._current = (
            start.assessment if isinstance(start, Front) else start
        )
        self._front: Front | None = None
        """The front of the plan on the controls; None while there is none."""
        self._last: Front | None = None
        self._decision: Decision | None = None
        self._scenarios: dict[str, Decision] = {}
        self._version, self._is_final, self._is_updating, self._fault = (
            0,
            False,
            False,
            "",
        )
        self._pick: tuple[str, str] | None = _RECOMMENDED
        self._solver = LiveSolver(self._show)
        self._controls = Controls(self._base, self._plan_changed)
        self._widget = self._build_page()
        try:
            self._first: Result = start if isinstance(start, Front) else solve(start)
        except NoPortfolioError as error:
            self._first = error
        if isinstance(self._first, Front):
            self._scenarios[_BASELINE] = Decision(self._first)
        self._show(self._first, True)

    def _build_page(self) -> Any:
        self._badge, self._status = (
            widgets.HTML(layout={"flex": "1 1 auto"}),
            widgets.HTML(),
        )
        self._plot = FrontPlot()
        self._plot.on_msg(lambda _, click, __: self._clicked(click))
        self._obstacle = widgets.VBox(
            layout={"height": "270px", "overflow": "auto", "display": "none"}
        ).add_class("drill-obstacle")
        self._picks = widgets.Dropdown(
            layout={"width": "230px", "flex": "none"}
        ).add_class("drill-picks")
        self._picks.observe(self._picked, "value")
        reset = widgets.Button(
            description="Reset",
            tooltip="Back to the case's own plan",
            layout={"width": "64px", "flex": "none"},
        )
        reset.on_click(lambda _: self._reset())

        self._details = {
            name: widgets.HTML().add_class(f"drill-{name.lower()}")
            for name in ("Portfolio", "Slack", "Outcomes")
        }
        self._name = widgets.Text(
            placeholder="Name", layout={"width": "150px"}
        ).add_class("drill-name")
        self._keep = widgets.Button(description="Keep", layout={"width": "64px"})
        self._keep.on_click(lambda _: self._keep_scenario())
        self._kept = widgets.Dropdown(layout={"width": "170px"}).add_class("drill-kept")
        self._kept.observe(self._return_to_scenario, "value")
        self._comparison, self._scenario_note = (
            widgets.HTML().add_class("drill-comparison"),
            widgets.HTML(),
        )
        scenarios = widgets.VBox(
            [
                widgets.HBox([self._name, self._keep, self._kept]),
                self._scenario_note,
                self._comparison,
            ]
        )
        case = self._base.case
        self._saver = Saver("Save plan", place_to_save(case, "-scenario"), self._save)
        saving = widgets.VBox(
            [
                label(
                    "A new case folder, with this plan.toml and a copy of the tables:"
                ),
                self._saver.widget,
            ]
        )
        tabs = widgets.Tab(
            [*self._details.values(), scenarios, saving],
            titles=(*self._details, "Scenarios", "Save"),
        )

        top = widgets.HBox(
            [self._badge, self._picks, reset], layout={"align_items": "center"}
        )
        right = widgets.VBox(
            [top, self._plot, self._obstacle, self._status, tabs],
            layout={"flex": "1 1 0", "min_width": "0"},
        )
        source = label(f"Case {case.name}. {standing(case)}")
        left = widgets.VBox(
            [self._controls.widget, source],
            layout={"width": "270px", "flex": "none", "margin": "0 10px 0 0"},
        )
        return widgets.HBox([left, right], layout={"max_width": "1150px"}).add_class(
            "drill-explorer"
        )

    def _ipython_display_(self) -> None:
        view = {
            "model_id": self._widget.model_id,
            "version_major": 2,
            "version_minor": 0,
        }
        still = "The explorer works while this notebook is running: open it with 'drill lab'."
        display(
            {"application/vnd.jupyter.widget-view+json": view, "text/plain": still},
            raw=True,
        )

    def _plan_changed(self) -> None:
        with self._solver.lock:
            self._front, self._is_final, self._fault = None, False, ""
            try:
                self._current = self._as_marked().changed(self._controls.overrides())
            except InputError as error:
                self._solver.cancel()
                self._fault = str(error).replace("override, key ", "")
                self._show_obstacle("Check the value", View(self._fault))
                return
            self._badge.value, self._plot.is_stale = (
                panels.badge("Solving…", _BUSY),
                True,
            )
            self._solver.submit(self._current, self._last)

    def _as_marked(self) -> Assessment:
        """Kept between changes of a bound, so that its simulated years are too."""
        marks = self._controls.drilled()
        if marks != panels.results_of(self._marked.case):
            self._marked = self._base.with_results(
                pd.DataFrame(marks.items(), columns=["project", "success"])
            )
        return self._marked

    def _show(self, result: Result, is_final: bool) -> None:
        self._is_final = is_final
        if isinstance(result, Front):
            self._show_front(result)
        elif isinstance(result, ImpossiblePlanError):
            self._show_conflict(result.conflict)
        else:
            self._show_obstacle("Failed", View(f"{type(result).__name__}: {result}"))

    def _reveal(self, *, has_front: bool) -> None:
        self._plot.layout.display = self._picks.layout.display = (
            None if has_front else "none"
        )
        self._obstacle.layout.display = "none" if has_front else None

    def _show_front(self, front: Front) -> None:
        earlier_risk = (
            self._last.model.risk(self._decision.chosen)
            if self._last and self._decision
            else 0.0
        )
        self._front = self._last = front
        self._version += 1
        self._reveal(has_front=True)
        with self._plot.hold_sync():
            self._draw(front)
            self._plot.is_stale = False
            # A pick is followed from plan to plan; a clicked point keeps its risk.
            self._select(
                front,
                _picks_of(front).get(
                    self._pick or ("", ""), int(abs(front.risk - earlier_risk).argmin())
                ),
            )
        scope = (
            f" on {front.model.scenarios.count:,} scenarios"
            if front.model.needs_scenarios
            else ""
        )
        standing_now = (
            "Proved"
            if front.proved
            else "Best found"
            if self._is_final
            else "Best found, improving"
        )
        self._badge.value = panels.badge(
            f"{standing_now}{scope}: {counted(len(front), 'portfolio')}",
            _PROVED if front.proved else _UNPROVED,
        )
        self._status.value = View(
            front.status if self._is_final and not front.proved else None
        ).__html__()

    def _draw(self, front: Front) -> None:
        kept = [
            (name, decision.front)
            for name, decision in self._scenarios.items()
            if name != _BASELINE
        ]
        behind = (
            [(_BASELINE, self._first, GREY)] if isinstance(self._first, Front) else []
        )
        behind += [
            (short(name, 12), other, colour)
            for (name, other), colour in zip(kept[-4:], _SCENARIO_COLOURS, strict=False)
        ]
        self._plot.draw(front, behind, self._version)

    def _show_obstacle(self, title: str, words: View, *more: Any) -> None:
        self._front = None
        self._obstacle.children = [
            widgets.HTML(words.__html__(), layout={"margin": "14px 2px 4px"}),
            *more,
        ]
        self._reveal(has_front=False)
        for panel in (self._status, *self._details.values()):
            panel.value = ""
        self._badge.value = panels.badge(title, RED)

    def _show_conflict(self, conflict: Conflict) -> None:
        offers: list[Any] = []
        for fix in conflict.fixes:
            button = widgets.Button(
                description="Apply",
                button_style="" if offers else "primary",
                layout={"width": "70px", "flex": "none"},
            )
            button.on_click(lambda _, fix=fix: self._apply(fix))
            words = label(f"{'Or ' if offers else 'Smallest fix: '}{fix.wording}")
            # A rule stands in the projects table, which only the analyst edits.
            parts = [button, words] if fix.overrides else [words]
            offers.append(
                widgets.HBox(parts, layout={"align_items": "center", "flex": "none"})
            )
        reasons = View(
            paragraph(conflict.heading, "font-weight:600"),
            bullets(bound.wording for bound in conflict.constraints),
            *(reach.wording for reach in conflict.reaches),
        )
        self._show_obstacle(
            "No portfolio" if conflict.is_proved else "None found", reasons, *offers
        )

    def _apply(self, fix: Fix) -> None:
        self._controls.load(self._current.case.changed(fix.overrides))
        self._plan_changed()

    def _reset(self) -> None:
        self._pick = _RECOMMENDED
        self._go_to(self._base, self._first)

    def _go_to(self, assessment: Assessment, result: Result) -> None:
        with self._solver.lock:
            self._solver.cancel()
            self._current, self._fault = assessment, ""
            self._controls.load(assessment.case)
            self._show(result, True)

    def _set_options(
        self, dropdown: Any, options: list[tuple[str, Any]], value: Any
    ) -> None:
        self._is_updating = True
        with dropdown.hold_sync():
            dropdown.options, dropdown.value = options, value
        self._is_updating = False

    def _select(self, front: Front, position: int) -> None:
        self._decision = Decision(front, position + 1)
        self._plot.selected = position
        options: list[tuple[str, Any]] = [
            (
                ("Recommended" if pick == _RECOMMENDED else f"Paper's {' '.join(pick)}")
                + f": no. {place + 1}",
                pick,
            )
            for pick, place in _picks_of(front).items()
        ]
        is_pick = self._pick in _picks_of(front)
        self._set_options(
            self._picks,
            options if is_pick else [(f"No. {position + 1}", ()), *options],
            self._pick if is_pick else (),
        )
        decision = self._decision
        self._details["Portfolio"].value = View(
            panels.portfolio(decision),
            panels.changes(decision, self._scenarios.get(_BASELINE)),
        ).__html__()
        self._details["Slack"].value = constraint_table(
            front.model, decision.chosen, decision.years
        ).html
        self._details["Outcomes"].value = panels.outcomes(decision).__html__()

    def _clicked(self, click: dict[str, int]) -> None:
        with self._solver.lock:
            if self._front is not None and click["version"] == self._version:
                self._pick = None
                self._select(self._front, click["point"])

    def _picked(self, change: dict[str, Any]) -> None:
        with self._solver.lock:
            if not self._is_updating and change["new"]:
                self._pick = change["new"]
                if self._front is not None and self._pick in (
                    picks := _picks_of(self._front)
                ):
                    self._select(self._front, picks[self._pick])

    def _keep_scenario(self) -> None:
        with self._solver.lock:
            unused = (
                f"Scenario {n}"
                for n in itertools.count(1)
                if f"Scenario {n}" not in self._scenarios
            )
            name = self._name.value.strip() or next(unused)
            if self._front is None or self._decision is None:
                self._scenario_note.value = View(
                    "There is no front to keep yet."
                ).__html__()
            elif name in self._scenarios or name == _BASELINE:
                self._scenario_note.value = View(
                    f"'{name}' is taken. Choose another name."
                ).__html__()
            else:
                self._scenarios[name], self._name.value, self._scenario_note.value = (
                    self._decision,
                    "",
                    "",
                )
                self._set_options(
                    self._kept,
                    [("Go back to…", ""), *((each, each) for each in self._scenarios)],
                    "",
                )
                self._comparison.value = panels.side_by_side(self._scenarios).__html__()
                self._draw(self._front)

    def _return_to_scenario(self, change: dict[str, Any]) -> None:
        with self._solver.lock:
            if not self._is_updating and change["new"]:
                kept = self._scenarios[change["new"]]
                self._pick, self._last, self._decision = None, kept.front, kept
                self._go_to(kept.front.assessment, kept.front)
                self._kept.value = ""

    def _save(self, folder: Path) -> str:
        if self._fault:
            raise InputError(self._fault)
        case = self._current.case
        is_marked = panels.results_of(case) != panels.results_of(self._base.case)
        save_case(case, folder, case.tables["drilled"] if is_marked else None)
        return f'Saved. To reproduce it: drill run "{folder}"'


def explore(start: Front | Assessment) -> Explorer:
    """Move any bound and see the front again. Give an assessment to start from a plan that may be impossible."""
    return Explorer(start)
