"""Choosing the notebooks of a run."""

import ast
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import nbformat
from IPython.core.inputtransformer2 import TransformerManager
from papermill.iorw import load_notebook_node

from drill_utils.assessment.assess import Assessment
from drill_utils.batch.bundled import START_NOTEBOOK, bundled_root
from drill_utils.case.findings import suggestion
from drill_utils.errors import InputError

_ASSESSING = (
    "01_expert_elicitation",
    "02_posterior_fitting",
    "03_correlated_gpos",
    "04_reserves",
    "05_economics",
)


def why_no_order(assessment: Assessment) -> str:
    """Say why the order of drilling cannot matter in this case, if so."""
    if not any(assessment.plays.plays):
        return "no project has a play"
    if not assessment.plays.dependent:
        return "no play has a chance and play_correlation is 0"
    return ""


def why_no_look_back(assessment: Assessment) -> str:
    """Say why this case has no track record to look back on, if so."""
    if len(assessment.track_record.success) or len(assessment.volume_record.wells):
        return ""
    if assessment.case.tables["history"].empty:
        return "the case has no history"
    return (
        "no past well has predicted_pos and success, "
        "or predicted_volume and found_volume"
    )


def why_no_years(assessment: Assessment) -> str:
    """Say why this case has no plan of several years, if so."""
    return "" if assessment.case.plan.calendar else "the plan has no [years]"


_NEEDING_MORE = {
    "11_drilling_order": why_no_order,
    "12_look_back": why_no_look_back,
    "13_several_years": why_no_years,
}
_SET_BY_THE_RUN = {"case", "overrides", "output"}
_LONGEST_FIRST = ("10", "08", "13", "07", "11", "09", "12")


@dataclass(frozen=True)
class Notebook:
    """A notebook as read from its file, with the names of its parameters."""

    path: Path
    node: nbformat.NotebookNode
    parameters: frozenset[str]
    is_bundled: bool
    """The package's notebooks are known not to read each other's files."""

    @property
    def rank(self) -> int:
        """Its place in the queue. The longest start first, so all end together."""
        number = self.path.name[:2]
        if number in _LONGEST_FIRST:
            return _LONGEST_FIRST.index(number)
        return len(_LONGEST_FIRST)


def _parameters_of(node: nbformat.NotebookNode, path: Path) -> frozenset[str]:
    """Name what is assigned in the first cell that is tagged `parameters`.

    papermill's own inspection would pass over any line that holds a second `=`.
    """
    tagged = (cell.source for cell in node.cells if "parameters" in cell.metadata.tags)
    try:
        tree = ast.parse(TransformerManager().transform_cell(next(tagged, "")))
    except SyntaxError as error:
        raise InputError(
            f"{path}: the cell tagged 'parameters' is not Python ({error.msg}, in its "
            f"line {error.lineno}). Correct it in JupyterLab."
        ) from None
    return frozenset(
        name.id
        for statement in ast.walk(tree)
        if isinstance(statement, ast.Assign | ast.AnnAssign)
        for name in ast.walk(statement)
        if isinstance(name, ast.Name) and isinstance(name.ctx, ast.Store)
    )


def _read(path: Path) -> Notebook:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Of old formats, which are upgraded.
            node = load_notebook_node(str(path.absolute()))
    except Exception as error:  # Whatever is wrong with it, the remedy is the same.
        raise InputError(
            f"{path}: is not readable as a notebook ({error}). "
            "Get a new copy with 'drill init'."
        ) from None
    bundled = bundled_root() / "notebooks" / path.name
    is_bundled = bundled.is_file() and bundled.read_bytes() == path.read_bytes()
    return Notebook(path, node, _parameters_of(node, path), is_bundled)


def find_notebooks(folder: Path, only: Iterable[str]) -> list[Notebook]:
    """Read the numbered notebooks, or those in `only`. `00_start` needs a person."""
    numbered = sorted(folder.glob("[0-9]*.ipynb"))
    paths = [path for path in numbered if path.name != START_NOTEBOOK]
    if not paths:
        raise InputError(
            f"{folder}: holds no numbered notebooks to run. Give the folder "
            "'notebooks' that 'drill init' wrote."
        )
    starts = tuple(start.zfill(2) for start in only)
    for start in starts:
        if any(path.name.startswith(start) for path in paths):
            continue
        if START_NOTEBOOK.startswith(start):
            raise InputError(
                f"--only {start}: {START_NOTEBOOK} is worked with the mouse. "
                "Open it with 'drill lab'."
            )
        raise InputError(
            f"--only {start}: no notebook has that number. Give one such as 10."
        )
    return [_read(path) for path in paths if not starts or path.name.startswith(starts)]


def check_parameters(notebooks: Iterable[Notebook], given: Iterable[str]) -> None:
    """Refuse a parameter that no notebook has. papermill would only warn of it."""
    known = {name for notebook in notebooks for name in notebook.parameters}
    known -= _SET_BY_THE_RUN
    for name in given:
        if name not in known:
            raise InputError(
                f"--parameter {name}: is not one of {', '.join(sorted(known))}."
                f"{suggestion(name, known)}"
            )


def reason_to_skip(notebook: Notebook, assessment: Assessment) -> str:
    """Say why a notebook has nothing to show for this case, or return no text."""
    name = notebook.path.stem
    sources = assessment.table.filter(like="_source").to_numpy()
    if name in _ASSESSING and not (sources == "derived").any():
        return "every chance, value and reserve is given, so there is nothing to derive"
    if name in _NEEDING_MORE:
        return _NEEDING_MORE[name](assessment)
    return ""
