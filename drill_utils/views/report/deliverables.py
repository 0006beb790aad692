"""What a run hands over: the report, its figures, the spreadsheet and the frontier."""

import os
from pathlib import Path

from drill_utils.case.saving import RECORD, refuse_overwriting_input
from drill_utils.decision.decision import Decision
from drill_utils.files import csv_bytes, write_whole
from drill_utils.views.page import View, figure_files
from drill_utils.views.report.document import Progress, report, sections_of
from drill_utils.views.report.workbook import SPREADSHEET, spreadsheet
from drill_utils.views.wording import case_of
from drill_utils.words import counted, in_prose

FIGURES = "figures"
_NOTEBOOKS = "notebooks"


def _output_folder(folder: str | os.PathLike[str]) -> Path:
    """JupyterLab works inside `notebooks/`, but cases and results belong beside it."""
    base = Path.cwd()
    if base.name == _NOTEBOOKS and Path(folder).parts[:1] != ("..",):
        base = base.parent
    return Path(os.path.abspath(base / Path(folder).expanduser()))


def _what_was_written(folder: Path, figures: set[str]) -> View:
    # A run's folder is moved into place when it is whole, so its path would mislead.
    is_a_run = folder == Path.cwd() and (folder / RECORD).exists()
    files = ["report.html", SPREADSHEET, "front.csv"]
    if figures:
        files.append(f"{counted(len(figures), 'figure')} for slides in {FIGURES}/")
    place = "the folder of this run" if is_a_run else folder
    words = f"Written to {place}: {in_prose(files)}."
    older = sorted({path.name for path in (folder / FIGURES).glob("*.png")} - figures)
    if older:
        words += f" Already in {FIGURES}/, and not of this report: {in_prose(older)}."
    return View(words)


def write_results(
    decision: Decision,
    folder: str | os.PathLike[str],
    progress: Progress | None = None,
) -> View:
    """Write the report, its figures, the spreadsheet and the frontier into a folder.

    Parameters
    ----------
    decision : Decision
        The portfolio to report on.
    folder : path
        Gets report.html, portfolios.xlsx, front.csv and figures/*.png. From inside
        `notebooks/`, a relative path starts in the folder above, as a case's does.
        With "", nothing is written.
    progress : callable, optional
        Called with a few words before each slow step. `print` will do.

    Returns
    -------
    View
        The folder's full path, and what was written there.
    """
    if folder == "":
        return View(
            "No files were written. To write them, set `output` at the top to a "
            'folder, such as "results".'
        )
    target = _output_folder(str(folder))
    sections = sections_of(decision, progress)
    figures = figure_files(*(section.view for section in sections))
    contents = {
        "front.csv": csv_bytes(decision.front.table),
        SPREADSHEET: spreadsheet(decision),
        "report.html": report(decision, sections).encode(),
        **{f"{FIGURES}/{name}": png for name, png in figures.items()},
    }
    for name in contents:
        refuse_overwriting_input(case_of(decision), target / name)
    for name, content in contents.items():
        write_whole(target / name, content)
    return _what_was_written(target, set(figures))
