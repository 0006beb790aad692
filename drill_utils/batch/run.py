"""Running the workbook on cases. Private: programs use the `drill run` command."""

import os
import shutil
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from drill_utils.assessment.assess import Assessment, assess
from drill_utils.batch.notebooks import check_parameters, execute, find_notebooks, reason_to_skip
from drill_utils.batch.record import INPUTS, RECORD, Request, read_record, record_of, request_to_repeat
from drill_utils.case.case import Case, load_case
from drill_utils.case.saving import refuse_overwriting_input, save_case
from drill_utils.errors import InputError
from drill_utils.files import draft_folder, replace_folder, write_whole
from drill_utils.portfolio.model import Model
from drill_utils.solvers.solve import require_portfolio

__all__: list[str] = []


def request_for(source: Path, options: Request) -> Request:
    """`options` holds what the command line adds."""
    if source.suffix.lower() == ".json":
        earlier = request_to_repeat(source)
        overrides, parameters = earlier.overrides | options.overrides, earlier.parameters | options.parameters
        return replace(earlier, overrides=overrides, parameters=parameters, only=options.only or earlier.only)
    return replace(options, source=source, name=Path(os.path.abspath(source)).name if source.is_dir() else source.stem)


def _analysts_own(target: Path, case: Case) -> list[Path]:
    """What the analyst has added to an earlier run's folder. Any other folder is not ours to replace."""
    if case.path.resolve().parent != (target / INPUTS).resolve():
        refuse_overwriting_input(case, target)
    if not target.exists() or (target.is_dir() and not any(target.iterdir())):
        return []
    if not (target / RECORD).is_file():
        raise InputError(f"{target}: exists and is not an earlier run. Move it, or choose another --out.")
    ours = {RECORD, *read_record(target / RECORD).get("outputs", ())}
    return [path for path in target.iterdir() if path.name not in ours]


def _execute_all(
    assessment: Assessment, request: Request, notebooks: list[Path], draft: Path, say: Callable[[str], None]
) -> dict[str, str]:
    """The notebooks read a copy of the case, so one that is edited meanwhile cannot split the results."""
    save_case(assessment.case, draft / INPUTS / request.name)
    parameters = request.parameters | {"case": f"{INPUTS}/{request.name}", "output": "."}
    states = {}
    for number, notebook in enumerate(notebooks, 1):
        step, start = f"  [{number}/{len(notebooks)}] {notebook.stem}", time.perf_counter()
        if reason := reason_to_skip(notebook, assessment):
            states[notebook.name] = f"skipped: {reason}"
        else:
            say(f"{step} ...")
            execute(notebook, draft, parameters)
            states[notebook.name] = "executed"
        say(f"{step} {states[notebook.name]}" + ("" if reason else f" in {time.perf_counter() - start:.0f} s"))
    return states


def run_case(request: Request, notebook_folder: Path, out: Path, say: Callable[[str], None]) -> Path:
    """Run one case into `out/<name>`. Earlier results are replaced only by complete new ones."""
    notebooks = find_notebooks(notebook_folder, request.only)
    check_parameters(notebooks, request.parameters)
    target, failed = out / request.name, out / f"{request.name}.failed"
    assessment = assess(load_case(request.source, request.overrides))
    case = assessment.case
    for note in (case.provenance, *request.notes, *case.notes, *assessment.notes):
        say(f"  {note}")
    _analysts_own(target, case)
    require_portfolio(Model.of(assessment.table, case.plan))
    may_replace_failed = not failed.exists() or (
        (failed / INPUTS).is_dir() and not case.path.is_relative_to(failed.absolute())
    )

    with draft_folder(target) as draft:
        try:
            states = _execute_all(assessment, request, notebooks, draft, say)
            outputs = sorted(path.name for path in draft.iterdir())
            write_whole(draft / RECORD, record_of(case, request, states, outputs))
            for own in (path for path in _analysts_own(target, case) if path.name not in outputs):
                (shutil.copytree if own.is_dir() else shutil.copy2)(own, draft / own.name)
            replace_folder(draft, target)
        except BaseException:
            failed = failed if may_replace_failed else out / f"{failed.name}-{time.strftime('%Y%m%d-%H%M%S')}"
            replace_folder(draft, failed)
            say(f"  The notebooks so far are kept in {failed}. Earlier results are untouched.")
            raise
    if may_replace_failed:
        shutil.rmtree(failed, ignore_errors=True)
    return target
