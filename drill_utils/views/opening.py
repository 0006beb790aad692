"""Opening a case in a notebook, and saying what it is."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from drill_utils.assessment.assess import Assessment, assess
from drill_utils.case.case import load_case
from drill_utils.views import fonts
from drill_utils.views.drawing import ORANGE
from drill_utils.views.page import View, bullets, callout
from drill_utils.words import counted


def open_case(case: str | os.PathLike[str], overrides: Mapping[str, Any] | None = None) -> Assessment:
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


def about(assessment: Assessment) -> View:
    """Where the case's figures come from, and every note on its input."""
    case, table = assessment.case, assessment.table
    traps = int((table["kind"] == "trap").sum())
    size = (
        f"{counted(traps, 'trap')} and {counted(len(table) - traps, 'appraisal')} for "
        f"{counted(case.plan.wells, 'well')}"
    )
    words = "".join([*table["name"], *table["region"], case.name, case.plan.currency])
    return View(
        callout(f"Case {case.name}: {size}. {case.provenance}"),
        None if fonts.can_draw(words) else callout(fonts.ADVICE, ORANGE),
        bullets(all_notes(assessment)),
    )
