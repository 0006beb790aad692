"""The start page: choose a list, check it, explore it, and write its report."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import anywidget
import ipywidgets as widgets

from drill_utils.assessment.assess import Assessment, assess
from drill_utils.case.plan.plan import flatten
from drill_utils.decision.decision import Decision
from drill_utils.errors import InputError, NoPortfolioError
from drill_utils.views.drawing import RED
from drill_utils.views.explorer.bound import label, step
from drill_utils.views.explorer.explorer import Explorer
from drill_utils.views.opening import (
    all_warnings,
    case_line,
    font_warning,
    other_notes,
)
from drill_utils.views.page import View, bullets, callout, warning_box
from drill_utils.views.picker import show_widget
from drill_utils.views.start.answers import AnswerBook, Answers, PlanBook
from drill_utils.views.start.checking import Checking, for_this_page, settings_typed
from drill_utils.views.start.earlier import EarlierReports
from drill_utils.views.start.lists import (
    keep_upload,
    lists_under,
    short_name,
    work_folder,
)
from drill_utils.views.start.reporting import ReportButton
from drill_utils.views.start.survey import survey

_EXAMPLE = "data/prospects.csv"
_MOST_PROBLEMS = 12


def _problems(lead: str, error: Exception, folder: Path) -> View:
    problems = error.problems if isinstance(error, InputError) else [str(error)]
    lines = [for_this_page(line.replace(f"{folder}{os.sep}", "")) for line in problems]
    if len(lines) > _MOST_PROBLEMS:
        lines[_MOST_PROBLEMS:] = [f"And {len(lines) - _MOST_PROBLEMS:,} more."]
    return View(callout(lead, RED), bullets(lines))


def _reopened(state: Mapping[str, Any]) -> View | None:
    if not (any(state["plan"].values()) or state["scenarios"]):
        return None
    return View(
        "The plan and the scenarios below are as you left them. "
        "Reset goes back to the list's own plan."
    )


class Style(anywidget.AnyWidget):
    """Shows nothing, and brings the page's style sheet."""

    _esm = "export default { render() {} };"
    _css = Path(__file__).with_name("start.css").read_text(encoding="utf-8")


class Start:
    """Keeps each list's explorer, so that going back to a list loses nothing."""

    def __init__(self, root: Path, case: Path, overrides: Mapping[str, Any]) -> None:
        self._root, self._path = root, case
        self._overrides: dict[Path, dict[str, Any]] = {case: flatten(overrides)}
        self._book, self._plans = AnswerBook(root), PlanBook(root)
        self._answers: dict[Path, Answers] = {}
        self._recalled: set[Path] = set()
        """The lists whose answers all come from an earlier sitting or list."""
        self._typed: dict[Path, str] = {}
        """What stands in the box of other settings, for each list."""
        self._opened: list[Explorer] = []
        self._latest: dict[Path, Explorer] = {}
        """The explorer that was last shown for each list."""
        self._explorer: Explorer | None = None
        self._is_listing = False

        self._lists = widgets.Dropdown(layout={"width": "340px"})
        self._lists.add_class("drill-lists").observe(self._picked, "value")
        self._upload = widgets.FileUpload(
            description="Upload", layout={"width": "130px"}
        )
        self._upload.observe(self._uploaded, "value")
        self._upload_note = widgets.HTML().add_class("drill-upload-note")
        self._about = widgets.HTML().add_class("drill-about")
        self._checking = Checking(self._answered)
        self._checking.others.observe(self._settings_typed, "value")
        self._second_step = widgets.VBox(
            [step("2. Check how it was read"), self._checking.widget]
        )
        self._stage = widgets.VBox()
        self._earlier = EarlierReports(root, self._selected)
        self._report = ReportButton(
            root / "reports", self._selected, self._earlier.refresh
        )
        self._later_steps = widgets.VBox(
            [
                step("3. Set a budget, and explore"),
                self._stage,
                step("4. Write the report on the selected portfolio"),
                self._report.widget,
                self._earlier.widget,
            ]
        )
        choosing = widgets.HBox(
            [self._lists, label("or your own Excel or CSV file:"), self._upload],
            layout={"align_items": "center"},
        )
        self.widget = widgets.VBox(
            [
                step("1. Choose a list"),
                choosing,
                self._upload_note,
                self._about,
                self._second_step,
                self._later_steps,
                Style(),
            ]
        ).add_class("drill-start")
        self._open(case)

    def _ipython_display_(self) -> None:
        show_widget(
            self.widget,
            "This page works while the notebook is running. Open it with 'drill lab', "
            "and choose Run All Cells from the Run menu.",
        )

    def _selected(self) -> tuple[Explorer, Decision]:
        explorer = self._explorer
        if explorer is None or (decision := explorer.selected()) is None:
            raise InputError("There is no portfolio. Mend what the page says above.")
        return explorer, decision

    def _list_cases(self) -> None:
        paths = dict.fromkeys([*lists_under(self._root), *self._overrides])
        options = [(short_name(path, self._root), path) for path in paths]
        self._is_listing = True
        with self._lists.hold_sync():
            self._lists.options = options
            self._lists.value = self._path
        self._is_listing = False

    def _picked(self, change: dict[str, Any]) -> None:
        if not self._is_listing:
            self._open(change["new"])
            self._remember()

    def _uploaded(self, change: dict[str, Any]) -> None:
        if not change["new"]:
            return
        file = change["new"][0]
        self._upload.value = ()
        try:
            path = keep_upload(self._root, file["name"], bytes(file["content"]))
        except (InputError, OSError) as error:
            lead = f"{file['name']} cannot be used. Nothing on this page has changed."
            self._upload_note.value = _problems(lead, error, self._root).__html__()
            return
        self._open(path)
        self._remember()
        self._checking.details.selected_index = 0

    def _answered(self, changes: Mapping[str, Any] | None) -> None:
        """Take a click's plan keys, keep them, and read the list again."""
        before = self._answers[self._path]
        # Another sheet has other headers.
        earlier = {} if changes is None or "sheet" in changes else before
        answers = {**earlier, **(changes or {})}
        self._answers[self._path] = answers
        self._recalled.discard(self._path)
        self._read()
        try:
            self._book.keep(self._path, answers, replacing=before)
        except (InputError, OSError) as error:
            self._say_not_kept("Answers", error)

    def _say_not_kept(self, what: str, error: InputError | OSError) -> None:
        lead = f"{what} will not be kept for later."
        self._upload_note.value = _problems(lead, error, self._root).__html__()

    def _settings_typed(self, change: dict[str, Any]) -> None:
        if change["new"] != self._typed.get(self._path, ""):
            self._typed[self._path] = change["new"]
            self._read()
            self._remember()

    def _remember(self) -> None:
        """Keep the list, its plan and its scenarios for the next sitting."""
        self._earlier.clear()
        entry: dict[str, Any] = {"typed": self._typed.get(self._path, "")}
        if self._explorer is not None:
            entry["explorer"] = self._explorer.state()
        try:
            self._plans.keep(self._path, entry)
        except (InputError, OSError) as error:
            self._say_not_kept("The plan", error)

    def _open(self, path: Path) -> None:
        self._path, fault = path, None
        self._overrides.setdefault(path, {})
        if path not in self._answers:
            self._answers[path] = {}
            self._recalled.add(path)
            self._typed[path] = str(self._kept(path).get("typed", ""))
            try:
                self._answers[path] = self._book.recall(path)
            except (InputError, OSError) as error:
                fault = error
        self._list_cases()
        self._checking.others.value = self._typed.get(path, "")
        self._checking.details.selected_index = None
        self._read()
        if fault:
            self._say_not_kept("Answers", fault)

    def _kept(self, path: Path) -> dict[str, Any]:
        """Give a list's last sitting, unless the notebook sets its plan."""
        return {} if self._overrides[path] else self._plans.recall(path)

    def _read(self) -> None:
        path, self._explorer = self._path, None
        self._later_steps.layout.display = "none"
        self._upload_note.value = ""
        self._about.value = View(f"Reading and solving {path.name}…").__html__()
        self._report.clear()
        self._earlier.clear()
        try:
            self._show_list(path)
        except (InputError, OSError) as error:
            lead = f"{path.name} cannot be read yet."
            if self._second_step.layout.display is None:
                lead += (
                    " Answer below, or say what each of your columns is. Otherwise "
                    "correct the file, and upload it again."
                )
            self._about.value = _problems(lead, error, path.parent).__html__()
            self._checking.details.selected_index = 0
        except Exception as error:  # A widget would hide it.
            failure = f"{path.name} failed. {type(error).__name__}: {error}"
            self._about.value = callout(failure, RED).html
            raise

    def _show_list(self, path: Path) -> None:
        typed, answers = settings_typed(self._typed.get(path, "")), self._answers[path]
        try:
            found = survey(path, self._overrides[path] | answers | typed)
        except InputError:
            self._second_step.layout.display = "none"
            raise
        self._second_step.layout.display = None
        self._checking.show(found, answers, is_recalled=path in self._recalled)
        if found.case is None:
            asked = [question.warning for question in found.questions]
            raise InputError(each for each in found.problems if each not in asked)
        self._show_case(assess(found.case))

    def _show_case(self, assessment: Assessment) -> None:
        self._explorer = self._explorer_of(assessment)
        on_settings = self._keep_settings(self._explorer)
        self._stage.children = [self._explorer.widget]
        self._later_steps.layout.display = None
        asked = [question.in_words for question in assessment.case.questions]
        warnings = [
            w for w in all_warnings(assessment) if not any(q in w for q in asked)
        ]
        self._about.value = View(
            case_line(assessment),
            warning_box(map(for_this_page, warnings)),
            font_warning(assessment.case),
            on_settings,
        ).__html__()
        notes = bullets(map(for_this_page, other_notes(assessment)))
        self._checking.notes.value = View(notes or "There are none.").__html__()

    def _keep_settings(self, explorer: Explorer) -> View | None:
        """Bring the controls along from the last reading or sitting, or say why not."""
        earlier, kept = self._latest.get(self._path), self._kept(self._path)
        self._latest[self._path] = explorer
        explorer.on_change = lambda: None
        try:
            if earlier is None and "explorer" in kept:
                explorer.restore(kept["explorer"])
                return _reopened(kept["explorer"])
            if earlier is not None and earlier is not explorer:
                explorer.take_settings_of(earlier)
        except (InputError, NoPortfolioError, LookupError, TypeError) as error:
            lead = "Your settings and scenarios were not all kept. Check them below."
            return _problems(lead, error, self._path.parent)
        finally:
            explorer.on_change = self._remember
        return None

    def _explorer_of(self, assessment: Assessment) -> Explorer:
        case = assessment.case
        for explorer in self._opened:
            known, _ = explorer.cases()
            if (known.path, known.files, known.plan) == (
                case.path,
                case.files,
                case.plan,
            ):
                return explorer
        explorer = Explorer(assessment, has_picks=False)
        self._opened.append(explorer)
        return explorer


def start_page(
    case: str | os.PathLike[str] = _EXAMPLE, overrides: Mapping[str, Any] | None = None
) -> Start:
    """Open the start page: pick or upload a list, check it, explore it and report on it.

    Uploads are kept in `uploads/` and reports in `reports/`, both beside `notebooks/`.
    Answers on a list are kept in `uploads/answers.json`, for any with the same headers.
    Each list's plan and scenarios are kept in `uploads/plans.json`.

    Parameters
    ----------
    case : path
        The list, workbook or case folder to show first. Left at the example, with no
        `overrides`, the page opens on the list that was last worked on.
    overrides : dict, optional
        Changes to that case's plan by dotted key, such as `{"budget.total": 300}`, in
        the plan's units.

    Returns
    -------
    Start
        It shows itself as the last line of a cell, while the notebook is running.
    """
    root, path = work_folder(), Path(case).expanduser()
    if case == _EXAMPLE and not overrides:
        path = PlanBook(root).last_list() or path
    if not path.exists():
        path = root / path
    return Start(root, Path(os.path.abspath(path)), overrides or {})
