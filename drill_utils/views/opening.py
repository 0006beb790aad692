"""Opening a case in a notebook, and saying what it is."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from drill_utils.assessment.assess import Assessment, assess
from drill_utils.case.case import Case, load_case
from drill_utils.views.drawing import ORANGE
from drill_utils.views.fonts import font_advice
from drill_utils.views.page import Block, View, bullets, callout
from drill_utils.words import counted


def open_case(
    case: str | os.PathLike[str], overrides: Mapping[str, Any] | None = None
) -> Assessment:
    """Load and assess a case. JupyterLab works inside `notebooks/`, so the folder above is tried too."""
    path = Path(str(case))
    if not path.exists() and (Path("..") / path).exists():
        path = Path("..") / path
    return assess(load_case(path, overrides))


def all_notes(assessment: Assessment) -> list[str]:
    """Files are named without their folder, since a report travels to other machines."""
    case = assessment.case
    files = "|".join(map(re.escape, case.files))
    folder = re.compile(rf"^.*[/\\](?={files})")
    return [*(folder.sub("", note) for note in case.notes), *assessment.notes]


def font_warning(case: Case) -> Block | None:
    return callout(advice, ORANGE) if (advice := font_advice(case)) else None


def kinds_counted(projects: pd.DataFrame) -> str:
    """A list that has no appraisals need never have heard of traps."""
    traps = int((projects["kind"] == "trap").sum())
    if traps == len(projects):
        return counted(traps, "project")
    return f"{counted(traps, 'trap')} and {counted(len(projects) - traps, 'appraisal')}"


def about(assessment: Assessment) -> View:
    """Where the case's figures come from, and every note on its input."""
    case = assessment.case
    wells = (
        "" if case.plan.wells is None else f" for {counted(case.plan.wells, 'well')}"
    )
    return View(
        callout(
            f"Case {case.name}: {kinds_counted(assessment.table)}{wells}. {case.provenance}"
        ),
        font_warning(case),
        bullets(all_notes(assessment)),
    )
