"""A view of one project, with a list to choose another."""

from collections.abc import Callable, Sequence
from typing import Any

import ipywidgets
from IPython.display import display

from drill_utils.assessment.assess import Assessment
from drill_utils.case.names import Names
from drill_utils.views.page import Block, View


class Picker(View):
    """The view is ordinary cell output that the controls replace, so a batch run shows it too."""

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
        display(ipywidgets.HBox(self._controls))
        self._display_view()

    def _display_view(self) -> None:
        self._handles = [
            display(block, display_id=True) for block in self._figure_and_rest()
        ]


def first_choice(assessment: Assessment, eligible: Sequence[str], project: str) -> str:
    """`project` where it has something to show."""
    wanted = (
        Names(assessment.table["name"]).require([str(project)], "project")
        if project != ""
        else []
    )
    return next((name for name in wanted if name in eligible), eligible[0])


def project_list(assessment: Assessment, eligible: Sequence[str], project: str) -> Any:
    value = first_choice(assessment, eligible, project)
    return ipywidgets.Dropdown(
        options=list(eligible), value=value, description="Project"
    )


def pick_project(
    assessment: Assessment,
    draw: Callable[..., View],
    eligible: Sequence[str],
    project: str,
    lacking: str,
    *more: Any,
) -> View:
    if not eligible:
        return View(f"Nothing to show here: no project of this case has {lacking}.")
    return Picker(
        lambda *values: draw(assessment, *values),
        [project_list(assessment, eligible, project), *more],
    )


def with_factors(assessment: Assessment) -> list[str]:
    return [
        name for name, prospect in assessment.prospects.items() if prospect.has_factors
    ]
