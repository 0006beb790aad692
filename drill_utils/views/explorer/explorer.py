"""The explorer's page: the controls, the frontier and the selected portfolio."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import ipywidgets as widgets

from drill_utils.assessment.assess import Assessment
from drill_utils.case.case import Case
from drill_utils.case.saving import place_to_save, save_case
from drill_utils.decision.decision import Decision
from drill_utils.decision.what_if import Answer, BothAnswers
from drill_utils.errors import InputError, NoPortfolioError
from drill_utils.portfolio.front import Front
from drill_utils.portfolio.model import Model
from drill_utils.solvers.questions.conflict import Conflict, Fix
from drill_utils.solvers.solve import ImpossiblePlanError, solve
from drill_utils.views.drawing import (
    GREEN,
    GREY,
    INK,
    ORANGE,
    PINK,
    RED,
    short,
    standing,
)
from drill_utils.views.explorer import panels
from drill_utils.views.explorer.bound import hint, label
from drill_utils.views.explorer.controls import Controls
from drill_utils.views.explorer.kept import START, KeptScenarios
from drill_utils.views.explorer.live import Job, LiveSolver, Result
from drill_utils.views.explorer.menu import PortfolioMenu
from drill_utils.views.explorer.plans import (
    Planner,
    Plans,
    is_same_plan,
    results_of,
    step_between,
    units_of,
)
from drill_utils.views.explorer.plot import FrontPlot
from drill_utils.views.opening import all_warnings
from drill_utils.views.page import View, bullets, paragraph, small_print, warning_box
from drill_utils.views.picker import show_widget
from drill_utils.views.questions.what_if import answers_view
from drill_utils.views.saver import Saver
from drill_utils.views.steps.model import constraint_table
from drill_utils.words import counted

_PROVED, _UNPROVED, _BUSY = "#00785a", "#9a6700", "#666666"
_SCENARIO_COLOURS = (ORANGE, GREEN, PINK, INK)
_PANELS = ("Portfolio", "What if", "Constraints", "Outcomes")


class Explorer:
    """The page and its state. Whatever changes the state holds the solver's lock."""

    def __init__(self, start: Front | Assessment, *, has_picks: bool = True) -> None:
        """With `has_picks`, the menu also offers the picks of Min et al. (2026)."""
        self._menu = PortfolioMenu(self._picked, has_picks=has_picks)
        self.on_change: Callable[[], None] = lambda: None
        """Called when the plan on the controls or the kept scenarios have changed."""
        self._base = start.assessment if isinstance(start, Front) else start
        self._planner, self._plans = Planner(self._base), Plans(self._base, None)
        self._front: Front | None = None
        """The frontier of the plan on the controls; None while there is none."""
        self._decision: Decision | None = None
        """The portfolio that was last selected, on this frontier or an earlier one."""
        self._before: Decision | None = None
        """The portfolio that was last selected with no what-if."""
        self._previous: Decision | None = None
        """The portfolio that was selected before the last change of plan."""
        self._version, self._fault = 0, ""
        self._is_final = False
        self._solver = LiveSolver()
        self._controls = Controls(self._base, self._plan_changed)
        self.titles = self._controls.titles
        """The label of each control, by plan key."""
        self.widget = self._build_page()
        try:
            self._first: Result = start if isinstance(start, Front) else solve(start)
        except NoPortfolioError as error:
            self._first = error
        if isinstance(self._first, Front):
            self._previous = self._scenarios.by_name[START] = Decision(self._first)
        self._show(self._first, True)

    def _build_page(self) -> Any:
        case = self._base.case
        self._badge = widgets.HTML(layout={"flex": "1 1 auto"})
        reset = widgets.Button(
            description="Reset",
            tooltip="Go back to the case's own plan",
            layout={"width": "64px", "flex": "none"},
        )
        reset.on_click(lambda _: self._reset())
        self._look_off = widgets.Button(
            description="Any higher score?",
            tooltip="Search the portfolios that are off this frontier",
            layout={"width": "auto", "flex": "none"},
        )
        self._look_off.on_click(lambda _: self._look_off_frontier())
        top = widgets.HBox(
            [self._badge, self._look_off, self._menu.widget, reset],
            layout={"align_items": "center"},
        )

        self._plot = FrontPlot()
        self._plot.on_msg(lambda _, click, __: self._clicked(click))
        self._obstacle = widgets.VBox(
            layout={"height": "270px", "overflow": "auto", "display": "none"}
        ).add_class("drill-obstacle")
        self._status = widgets.HTML()
        self._warnings = widgets.HTML().add_class("drill-new-warnings")

        right = widgets.VBox(
            [
                top,
                self._warnings,
                self._plot,
                self._obstacle,
                self._status,
                self._build_tabs(),
            ],
            layout={"flex": "1 1 0", "min_width": "0"},
        )
        left = widgets.VBox(
            [self._controls.widget, hint(f"Case {case.name}. {standing(case)}")],
            layout={"width": "270px", "flex": "none", "margin": "0 10px 0 0"},
        )
        page = widgets.HBox([left, right], layout={"max_width": "1150px"})
        return page.add_class("drill-explorer")

    def _build_tabs(self) -> Any:
        case = self._base.case
        self._details = {
            name: widgets.HTML().add_class(f"drill-{name.lower().replace(' ', '-')}")
            for name in _PANELS
        }
        self._scenarios = KeptScenarios(
            case, self.titles, lambda: self._keep(self.selected()), self._return_to
        )
        self._saver = Saver("Save plan", place_to_save(case, "-scenario"), self.save)
        what_is_saved = label(
            "Save this plan, the selected portfolio and a copy of the list "
            "as a new case folder:"
        )
        saving = widgets.VBox([what_is_saved, self._saver.widget])
        self._tabs = widgets.Tab(
            [*self._details.values(), self._scenarios.widget, saving],
            titles=(*_PANELS, "Scenarios", "Save"),
        )
        return self._tabs

    def _ipython_display_(self) -> None:
        show_widget(
            self.widget,
            "The explorer works while this notebook is running. "
            "Open it with 'drill lab'.",
        )

    def selected(self) -> Decision | None:
        """Return the selected portfolio, after any search; None if there is none."""
        with self._solver.lock:
            is_clicked = self._front is not None and self._menu.is_clicked
            clicked = self._decision if is_clicked else None
        self._solver.wait()
        if clicked is not None:
            return clicked
        return None if self._front is None else self._decision

    def cases(self) -> tuple[Case, Case]:
        """Return the case as it was opened, and as the controls now have it."""
        return self._base.case, self._plans.current.case

    def take_settings_of(self, other: "Explorer") -> None:
        """Set the controls as they stand for another reading of the same list.

        Raises InputError, and changes nothing, if those settings do not fit this one.
        """
        case = self._planner.carry_over(*other.cases())
        self.restore(other.state() | {"plan": step_between(self._base.case, case)})

    def _load(self, case: Case) -> None:
        if not is_same_plan(case, self._plans.current.case):
            self._controls.load(case)
            self._plan_changed()

    def state(self) -> dict[str, Any]:
        """Give the plan on the controls and the kept scenarios, as plain data."""
        opened = self._base.case
        scenarios = {
            name: step_between(opened, kept.front.assessment.case)
            | {"portfolio": list(kept.projects["name"])}
            for name, kept in self._scenarios.by_name.items()
            if name != START
        }
        plan = step_between(opened, self._plans.current.case)
        return {"plan": plan, "scenarios": scenarios, **units_of(opened)}

    def restore(self, state: Mapping[str, Any]) -> None:
        """Go back to a `state` of this case. Raises InputError if it no longer fits."""
        has_figures = state["plan"]["settings"] or state["scenarios"]
        units = units_of(self._base.case)
        if has_figures and any(state.get(k, unit) != unit for k, unit in units.items()):
            raise InputError("The list is now read in other units.")
        self._load(self._planner.after(state["plan"]).case)
        for name, step in state["scenarios"].items():
            if name not in self._scenarios.by_name:
                front = solve(self._planner.after(step))
                self._keep(Decision(front, step["portfolio"]), name)

    def _read_controls(self) -> Plans:
        controls = self._controls
        return self._planner.plans(
            controls.drilled(), controls.what_if_overrides(), controls.plan_overrides()
        )

    def _plan_changed(self) -> None:
        with self._solver.lock:
            self._solver.cancel()
            self._leave_step()
            self._front, self._is_final, self._fault = None, False, ""
            self._badge.value = panels.badge("Solving…", _BUSY)
            self._plot.is_stale = True
            had_what_if = self._plans.without_what_if is not None
            try:
                self._plans = self._read_controls()
            except InputError as error:
                self._fault = str(error).replace("override, key ", "")
                self._show_obstacle("Check the value", self._in_page_words(self._fault))
                return
            self._show_new_warnings()
            self.on_change()
            if self._plans.without_what_if is not None and not had_what_if:
                self._tabs.selected_index = _PANELS.index("What if")
            last = None if self._decision is None else self._decision.front
            job = Job(self._plans.current, last, self._show)
            self._solver.submit(job, *self._jobs_without_what_if())

    def _leave_step(self) -> None:
        if self._is_final and self._front is not None:
            self._previous = self._decision

    def _in_page_words(self, message: str) -> View:
        return View(*self._controls.in_page_words(message).splitlines())

    def _show_new_warnings(self) -> None:
        """Show what the controls have added to the case's own warnings."""
        own, now = all_warnings(self._base), all_warnings(self._plans.current)
        new = (each.removeprefix("plan, key ") for each in now if each not in own)
        box = warning_box(map(self._controls.in_page_words, new))
        self._warnings.value = View(box).__html__()

    def _jobs_without_what_if(self) -> list[Job]:
        """Solve the plan without its what-if too, unless that was done already."""
        plain = self._plans.without_what_if
        if plain is None or self._knows_before():
            return []
        last = None if self._before is None else self._before.front
        return [Job(plain, last, self._take_before)]

    def _knows_before(self) -> bool:
        plain = self._plans.without_what_if
        if plain is None or self._before is None:
            return False
        return is_same_plan(plain.case, self._before.front.assessment.case)

    def _take_before(self, result: Result, is_final: bool) -> None:
        if is_final and not self._fault:
            self._before = Decision(result) if isinstance(result, Front) else None
            self._show_what_if(is_waiting=False)

    def _show(self, result: Result, is_final: bool) -> None:
        self._is_final = is_final
        if isinstance(result, Front):
            self._show_front(result)
        elif isinstance(result, ImpossiblePlanError):
            self._show_conflict(result.conflict)
        elif isinstance(result, NoPortfolioError):
            self._show_obstacle("No portfolio", self._in_page_words(str(result)))
        elif isinstance(result, InputError):
            self._fault = str(result)
            self._show_obstacle("Check the value", View(*result.problems))
        else:
            self._show_obstacle("Failed", View(f"{type(result).__name__}: {result}"))
        if isinstance(result, Front | NoPortfolioError):
            self._show_what_if(is_waiting=not self._knows_before())

    def _show_what_if(self, *, is_waiting: bool) -> None:
        if self._plans.without_what_if is None:
            noun = self._base.case.terms.project
            view = View(
                f"Move a control under What if, or under Change one {noun}. This tab "
                "then shows what happens to the selected portfolio, and what would "
                "be recommended instead."
            )
        elif is_waiting:
            view = View("Solving the plan without the change, to compare…")
        else:
            view = self._both_answers()
        self._details["What if"].value = view.__html__()

    def _both_answers(self) -> View:
        if self._front is None:
            model, instead = Model.of(self._plans.current), None
        else:
            model, instead = self._front.model, self._front.portfolio(None)
        if self._before is None:
            return answers_view(BothAnswers.of(None, model, instead))
        before = Answer(self._before.front.model, self._before.chosen)
        how = "recommended" if self._before.is_recommended else "that you selected"
        return View(
            answers_view(BothAnswers.of(before, model, instead)),
            small_print(f"The earlier programme is the one {how} without the change."),
        )

    def _reveal(self, *, has_front: bool) -> None:
        self._plot.layout.display = None if has_front else "none"
        self._menu.widget.layout.display = None if has_front else "none"
        self._obstacle.layout.display = "none" if has_front else None
        # Under the other measures of risk, the best score may lie off the frontier.
        may_miss_best = has_front and self._plans.current.case.plan.risk != "downside"
        self._look_off.layout.display = None if may_miss_best else "none"

    def _look_off_frontier(self) -> None:
        self._solver.wait()
        if self._front is not None:
            self._status.value = panels.off_frontier(self._front).__html__()

    def _show_front(self, front: Front) -> None:
        self._front = front
        self._version += 1
        self._reveal(has_front=True)
        with self._plot.hold_sync():
            self._draw(front)
            self._plot.is_stale = False
            self._select(front, self._menu.follow(front, self._decision))
        size = counted(len(front), "portfolio")
        if front.proved and front.model.needs_scenarios:
            trials = counted(front.model.scenarios.count, "trial")
            self._badge.value = panels.badge(f"Proved on {trials}: {size}", _PROVED)
        elif front.proved:
            self._badge.value = panels.badge(f"Proved: {size}", _PROVED)
        elif self._is_final:
            self._badge.value = panels.badge(f"Best found: {size}", _UNPROVED)
        else:
            self._badge.value = panels.badge(f"Still improving: {size}", _UNPROVED)
        is_unproved = self._is_final and not front.proved
        self._status.value = small_print(front.status).html if is_unproved else ""

    def _draw(self, front: Front) -> None:
        behind = []
        if isinstance(self._first, Front) and self._first is not front:
            behind.append((START, self._first, GREY))
        kept = [each for each in self._scenarios.by_name.items() if each[0] != START]
        latest = kept[-len(_SCENARIO_COLOURS) :]
        for (name, decision), colour in zip(latest, _SCENARIO_COLOURS, strict=False):
            behind.append((short(name, 12), decision.front, colour))
        self._plot.draw(front, behind, self._version)

    def _show_obstacle(self, title: str, words: View, *more: Any) -> None:
        self._front = None
        text = widgets.HTML(words.__html__(), layout={"margin": "14px 2px 4px"})
        self._obstacle.children = [text, *more]
        self._reveal(has_front=False)
        for panel in (self._status, *self._details.values()):
            panel.value = ""
        self._badge.value = panels.badge(title, RED)

    def _show_conflict(self, conflict: Conflict) -> None:
        offers: list[Any] = []
        in_page_words = self._controls.in_page_words
        for fix in conflict.fixes:
            button = widgets.Button(
                description="Apply",
                button_style="" if offers else "primary",
                layout={"width": "70px", "flex": "none"},
            )
            button.on_click(lambda _, fix=fix: self._apply(fix))
            lead = "Or " if offers else "Smallest fix: "
            words = label(f"{lead}{in_page_words(fix.wording)}")
            # A rule stands in the projects table, which only the analyst edits.
            parts = [button, words] if fix.overrides else [words]
            offers.append(
                widgets.HBox(parts, layout={"align_items": "center", "flex": "none"})
            )
        reasons = View(
            paragraph(conflict.heading, "font-weight:600"),
            bullets(in_page_words(bound.wording) for bound in conflict.constraints),
            *(in_page_words(reach.wording) for reach in conflict.reaches),
        )
        title = "No portfolio" if conflict.is_proved else "None found"
        self._show_obstacle(title, reasons, *offers)

    def _apply(self, fix: Fix) -> None:
        self._load(self._plans.current.case.changed(fix.overrides))

    def _reset(self) -> None:
        with self._solver.lock:
            self._leave_step()
            self._menu.take(is_recommended=True)
            self._go_to(self._base, self._first)

    def _return_to(self, kept: Decision) -> None:
        with self._solver.lock:
            self._leave_step()
            self._menu.take(is_recommended=kept.is_recommended)
            self._decision = kept
            self._go_to(kept.front.assessment, kept.front)

    def _go_to(self, assessment: Assessment, result: Result) -> None:
        self._solver.cancel()
        self._controls.load(assessment.case)
        self._plans, self._fault = self._read_controls(), ""
        self._show_new_warnings()
        self.on_change()
        self._show(result, True)
        self._solver.submit(*self._jobs_without_what_if())

    def _select(self, front: Front, position: int) -> None:
        decision = self._decision = Decision(front, position + 1)
        if self._plans.without_what_if is None:
            # An unfinished search's recommendation is no programme to compare with.
            is_settled = self._is_final or self._menu.is_clicked
            self._before = decision if is_settled else None
        self._plot.selected = position
        self._menu.show(front, position)
        self._details["Portfolio"].value = View(
            panels.programme(decision),
            panels.changes(decision, self._previous, self.titles),
        ).__html__()
        constraints = View("The plan sets no constraints.")
        if front.model.bounds:
            trials = decision.trials
            constraints = View(constraint_table(front.model, decision.chosen, trials))
        self._details["Constraints"].value = constraints.__html__()
        self._details["Outcomes"].value = panels.outcomes(decision).__html__()

    def _clicked(self, click: dict[str, int]) -> None:
        with self._solver.lock:
            if self._front is not None and click["version"] == self._version:
                is_recommended = click["point"] == self._front.recommended
                self._menu.take(is_recommended=is_recommended)
                self._select(self._front, click["point"])

    def _picked(self) -> None:
        with self._solver.lock:
            if self._front is not None:
                self._select(
                    self._front, self._menu.follow(self._front, self._decision)
                )

    def _keep(self, decision: Decision | None, name: str = "") -> None:
        with self._solver.lock:
            self._scenarios.add(decision, name)
            if self._front is not None:
                self._draw(self._front)
        self.on_change()

    def save(self, folder: Path) -> str:
        """Write the plan, the selected wells and the list as a case, and say so."""
        case, decision = self._plans.current.case, self.selected()
        if self._fault:
            raise InputError(self._fault)
        is_marked = results_of(case) != results_of(self._base.case)
        drilled = case.tables["drilled"] if is_marked else None
        if decision is None:
            save_case(case, folder, drilled)
            return "Saved the plan alone, since it has no portfolio."
        save_case(case, folder, drilled, list(decision.projects["name"]))
        return (
            f"Saved, with the projects of {decision.title}. "
            f'To write their report: drill report "{folder}"'
        )


def explore(start: Front | Assessment) -> Explorer:
    """Open the explorer: change the plan, and see the efficient frontier follow.

    It has controls for the constraints, the appetite for risk, what-ifs, edits and
    drilling results, with money in the plan's currency. The case is never changed.

    Parameters
    ----------
    start : Front or Assessment
        A solved case; or an assessed one, whose plan may even be impossible.

    Returns
    -------
    Explorer
        It shows itself as the last line of a cell, while the notebook is running.
    """
    return Explorer(start)
