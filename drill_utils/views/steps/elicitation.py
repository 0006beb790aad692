"""The widget in which an expert sets low, mode and high, and sees what follows."""

from dataclasses import replace
from pathlib import Path

import ipywidgets as widgets
import numpy as np
import pandas as pd

from drill_utils.assessment.assess import Assessment
from drill_utils.assessment.elicitation import Estimate, Opinion, pooled
from drill_utils.assessment.posterior import Analogues, past_wells
from drill_utils.case.saving import place_to_save, refuse_overwriting_input
from drill_utils.errors import InputError
from drill_utils.files import write_whole
from drill_utils.method.elicitation import Triangle
from drill_utils.method.sampling import summarise
from drill_utils.views.drawing import BLUE, INK, RED, drawing, percent, short
from drill_utils.views.page import Block, View, callout
from drill_utils.views.picker import Picker, project_list, show_widget
from drill_utils.views.saver import Saver
from drill_utils.views.spreadsheets import add_sheet, new_workbook, workbook_bytes
from drill_utils.views.steps.posteriors import draw_update
from drill_utils.words import counted, in_prose

_NEW_EXPERT = "New expert"
_PLACEHOLDER = Estimate(Triangle(0.5, 0.7, 0.9))


class Elicitation(Picker):
    """Edits stay in the widget until they are exported; the case is never changed."""

    def __init__(self, assessment: Assessment, project: str) -> None:
        self._assessment, case = assessment, assessment.case
        self._factors = case.plan.geology.factors
        history = past_wells(case.tables["history"], case.plan.year)
        self._analogues = Analogues(history, self._factors, case.plan.geology.analogues)
        self._edits: dict[tuple[str, str, str], Triangle] = {}
        self._is_loading = False

        self._project = project_list(
            assessment, list(assessment.table["name"]), project
        )
        self._factor = widgets.Dropdown(options=self._factors, description="Factor")
        estimates = case.tables["estimates"]
        people = dict.fromkeys(
            [
                *estimates["expert"][estimates["quantity"].isin(self._factors)],
                _NEW_EXPERT,
            ]
        )
        self._expert = widgets.Dropdown(
            options=[(name or "Unnamed", name) for name in people], description="Expert"
        )
        self._sliders = [
            widgets.FloatSlider(
                min=0,
                max=1,
                step=0.01,
                description=point.capitalize(),
                continuous_update=False,
            )
            for point in Triangle._fields
        ]
        self._load()
        for chooser in (self._project, self._factor, self._expert):
            chooser.observe(self._chosen_changed, "value")
        for slider in self._sliders:
            slider.observe(self._slid, "value")
        self._saver = Saver(
            "Export rows", place_to_save(case, "-estimates.xlsx"), self._export
        )
        super().__init__(self._view, [])

    @property
    def _key(self) -> tuple[str, str, str]:
        return self._project.value, self._factor.value, self._expert.value

    def _opinions(self, project: str, factor: str) -> dict[str, Opinion]:
        opinions = {
            o.expert: o
            for o in self._assessment.panels.get(project, {}).get(factor, [])
        }
        for (*edited, expert), triangle in self._edits.items():
            if edited == [project, factor]:
                opinions[expert] = Opinion(
                    expert,
                    opinions[expert].weight if expert in opinions else 1.0,
                    triangle,
                )
        return opinions

    def _pooled(self, project: str, factor: str) -> Estimate:
        opinions = list(self._opinions(project, factor).values())
        return pooled(factor, opinions) if opinions else _PLACEHOLDER

    def _load(self) -> None:
        project, factor, expert = self._key
        own = self._opinions(project, factor).get(expert)
        self._is_loading = True
        for slider, value in zip(
            self._sliders, (own or self._pooled(project, factor)).points, strict=True
        ):
            # Or the browser would round it, and that would count as an edit.
            slider.value = round(value, 2)
        self._is_loading = False

    def _chosen_changed(self, change: object) -> None:
        self._load()
        self._redraw(change)

    def _slid(self, change: object) -> None:
        triangle = Triangle(*(round(slider.value, 10) for slider in self._sliders))
        if not self._is_loading:
            if triangle.low <= triangle.mode <= triangle.high:
                self._edits[self._key] = triangle
            self._redraw(change)

    def _view(self) -> View:
        name, factor, _ = self._key
        row = self._assessment.table.set_index("name").loc[name]
        prospect = replace(
            self._assessment.prospects[name],
            estimates={each: self._pooled(name, each) for each in self._factors},
            evidence=self._analogues.evidence(row["play"], row["region"]),
        )
        gpos = prospect.gpos_draws()
        with drawing(
            self._assessment.case,
            f"Prior, posterior and GPoS of {name}",
            columns=2,
            height=3,
        ) as page:
            one, whole = page.axes
            draw_update(one, prospect, factor)
            whole.hist(gpos, np.linspace(0, 1, 101), color=BLUE, alpha=0.4)
            whole.axvline(gpos.mean(), color=INK, linewidth=1)
            whole.set(
                title=f"GPoS of {short(name)}", xlabel="Chance", xlim=(0, 1), yticks=[]
            )
            percent(whole.xaxis)
            page.legend()
        summary = summarise(gpos)
        return View(
            page.picture,
            self._disorder(),
            f"GPoS: mean {summary['mean']:.1%}, P90 {summary['p90']:.1%}, "
            f"P10 {summary['p10']:.1%}. {counted(len(self._edits), 'row')} edited.",
            self._stand_ins(name),
        )

    def _disorder(self) -> Block | None:
        low, mode, high = (slider.value for slider in self._sliders)
        if low <= mode <= high:
            return None
        return callout("This is not used: low, mode and high must rise in order.", RED)

    def _stand_ins(self, project: str) -> str | None:
        unset = [each for each in self._factors if not self._opinions(project, each)]
        if not unset:
            return None
        return (
            f"There is no estimate yet for {in_prose(unset)}. Until you set one, the "
            "figure assumes a low of 0.5, a mode of 0.7 and a high of 0.9."
        )

    def _rows(self) -> pd.DataFrame:
        """Return the case's whole estimates table, with the edits in it."""
        estimates = self._assessment.case.tables["estimates"]
        rows = {
            (row["project"], row["quantity"], row["expert"]): row
            for row in estimates.to_dict("records")
        }
        for key, triangle in self._edits.items():
            new = dict(zip(("project", "quantity", "expert"), key, strict=True)) | {
                "weight": 1.0
            }
            rows[key] = rows.get(key, new) | triangle._asdict() | {"basis": "min-max"}
        return pd.DataFrame(rows.values(), columns=estimates.columns)

    def _export(self, path: Path) -> str:
        if path.suffix.lower() != ".xlsx":
            raise InputError("Give the file the ending .xlsx.")
        refuse_overwriting_input(self._assessment.case, path)
        workbook = new_workbook()
        add_sheet(workbook, "estimates", self._rows(), rounded=False)
        write_whole(path, workbook_bytes(workbook))
        return (
            f"Saved all the estimates, with {counted(len(self._edits), 'row')} edited. "
            "Use the file in place of the case's estimates table."
        )

    def _ipython_display_(self) -> None:
        choosers = widgets.VBox([self._project, self._factor, self._expert])
        show_widget(
            widgets.HBox([choosers, widgets.VBox(self._sliders)]),
            "While this notebook is running, sliders here change an expert's estimate.",
        )
        self._display_view()
        show_widget(self._saver.widget, "A button here then exports the estimates.")


def elicit(assessment: Assessment, project: str = "") -> View:
    """Let an expert set a factor's low, mode and high, and show what follows.

    Parameters
    ----------
    assessment : Assessment
        From `open_case` or `assess`.
    project : str, optional
        The name of the project to show first. A drop-down offers the others.

    Returns
    -------
    View
        Sliders for chances from 0 to 1, the factor's prior and posterior, the
        project's GPoS, and a button that exports the estimates as a new file.
    """
    return Elicitation(assessment, project)
