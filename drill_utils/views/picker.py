"""A view of one project, with a list to choose another."""

from collections.abc import Callable, Sequence
from typing import Any

import ipywidgets
from IPython.display import display

from drill_utils.assessment.assess import Assessment
from drill_utils.case.names import Names
from drill_utils.views.page import Block, View


def show_widget(widget: Any, otherwise: str) -> None:
    """Display a widget, with the words that stand in for it in an executed notebook."""
    view = {"model_id": widget.model_id, "version_major": 2, "version_minor": 0}
    bundle = {"application/vnd.jupyter.widget-view+json": view, "text/plain": otherwise}
    display(bundle, raw=True)


class Picker(View):
    """A view with controls. It is ordinary cell output, so a batch run shows it too."""

    def __init__(self, draw: Callable[..., View], controls: Sequence[Any]) -> None:
        self._draw, self._controls = draw, controls
        self._handles: list[Any] = []
        super().__init__(draw(*(control.value for control in controls)))
        for control in controls:
            control.observe(self._redraw, "value")

    def _figure_and_rest(self) -> tuple[Block, Block]:
        rest = View(*self.blocks[1:])
        return self.blocks[0], Block(rest.__html__(), repr(rest))

    def _redraw(self, _: object) -> None:
        self.blocks = self._draw(*(control.value for control in self._controls)).blocks
        for handle, block in zip(self._handles, self._figure_and_rest(), strict=False):
            if handle is not None:
                handle.update(block)

    def _ipython_display_(self) -> None:
        show_widget(
            ipywidgets.HBox(self._controls),
            "While this notebook is running, you can choose here what is shown below.",
        )
        self._display_view()

    def _display_view(self) -> None:
        self._handles = [
            display(block, display_id=True) for block in self._figure_and_rest()
        ]


def first_choice(assessment: Assessment, eligible: Sequence[str], project: str) -> str:
    """Return `project` if it is eligible, or else the first that is."""
    wanted = []
    if project != "":
        wanted = Names(assessment.table["name"]).require([str(project)], "project")
    return next((name for name in wanted if name in eligible), eligible[0])


def project_list(assessment: Assessment, eligible: Sequence[str], project: str) -> Any:
    """Make a drop-down of the eligible projects, which starts at `project`."""
    return ipywidgets.Dropdown(
        options=list(eligible),
        value=first_choice(assessment, eligible, project),
        description=assessment.case.terms.project.capitalize(),
    )


def pick_project(
    assessment: Assessment,
    draw: Callable[..., View],
    eligible: Sequence[str],
    project: str,
    lacking: str,
    *more: Any,
) -> View:
    """Show `draw(assessment, name, ...)` under a drop-down and any `more` controls.

    If no project is eligible, say that none has what is `lacking`.
    """
    if not eligible:
        noun = assessment.case.terms.project
        return View(f"Nothing to show here: no {noun} of this case has {lacking}.")
    return Picker(
        lambda *values: draw(assessment, *values),
        [project_list(assessment, eligible, project), *more],
    )


def with_factors(assessment: Assessment) -> list[str]:
    """Name the projects that have an estimate of every geological factor."""
    return [
        name for name, prospect in assessment.prospects.items() if prospect.has_factors
    ]
