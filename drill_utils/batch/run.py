"""Running the workbook on cases, with the notebooks side by side on the cores."""

import time
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from functools import cache, partial
from pathlib import Path

from drill_utils.assessment.assess import assess
from drill_utils.batch import kernels, stopping
from drill_utils.batch.commands import Say, require_feasible
from drill_utils.batch.folders import Destination
from drill_utils.batch.notebooks import (
    Execution,
    Notebook,
    check_parameters,
    find_notebooks,
    reason_to_skip,
)
from drill_utils.batch.record import Request, record_bytes, record_of, request_to_repeat
from drill_utils.case.case import load_case
from drill_utils.case.saving import INPUTS, RECORD, save_case
from drill_utils.cores import jobs
from drill_utils.files import draft_folder, write_whole
from drill_utils.views.fonts import font_advice

_SECONDS_TO_DELIVER = 60
"""After Ctrl-C, how long a notebook may take to write the results of a search that was cut short."""


@dataclass
class Outcome:
    """Of one case: the folder of its results, or what stopped it. With neither, it was not started."""

    source: Path
    folder: Path | None = None
    error: BaseException | None = None


@dataclass
class _Run:
    outcome: Outcome
    destination: Destination
    folder: Path
    notebooks: list[Notebook]
    waiting: list[Notebook]
    running: dict[Future[None], "_Task"] = field(default_factory=dict)
    draft: Path | None = None

    @property
    def is_in_order(self) -> bool:
        """An analyst's own notebook may read what an earlier one wrote."""
        return not all(notebook.is_bundled for notebook in self.notebooks)

    @property
    def ready(self) -> list[Notebook]:
        if self.is_in_order:
            return [] if self.running else self.waiting[:1]
        return sorted(self.waiting, key=lambda notebook: notebook.rank)

    def report(self, notebook: Notebook, state: str, remark: str = "") -> None:
        states = self.destination.record["notebooks"]
        states[notebook.path.name] = state
        done = sum(state != "not run" for state in states.values())
        self.destination.say(
            f"[{done}/{len(states)}] {notebook.path.stem} {state}{remark}"
        )

    def start(
        self,
        notebook: Notebook,
        cores: int,
        pool: ThreadPoolExecutor,
        drafts: ExitStack,
    ) -> None:
        case, record = self.destination.case, self.destination.record
        self.waiting.remove(notebook)
        draft = self.open_draft(drafts)
        execution = Execution(
            notebook,
            draft,
            record["parameters"] | {"case": f"{INPUTS}/{case.name}", "output": "."},
        )
        self.destination.say(f"{notebook.path.stem} ...")
        self.running[pool.submit(execution.run, cores)] = _Task(
            execution, cores, time.perf_counter()
        )

    def open_draft(self, drafts: ExitStack) -> Path:
        """The notebooks read a copy of the case, so one that is edited meanwhile cannot split the results."""
        if self.draft is None:
            draft = drafts.enter_context(draft_folder(self.folder.resolve()))
            save_case(
                self.destination.case, draft / INPUTS / self.destination.case.name
            )
            write_whole(draft / RECORD, record_bytes(self.destination.record))
            self.draft = draft
        return self.draft

    def stop(self, error: BaseException, *, may_deliver: bool = False) -> None:
        is_first = self.outcome.error is None
        self.outcome.error, self.waiting = self.outcome.error or error, []
        for task in self.running.values():
            if not (may_deliver and "output" in task.execution.notebook.parameters):
                task.execution.kill()
            elif is_first:
                self.destination.say(
                    "Stopping. What a search has found is written first; Ctrl-C again gives it up."
                )
                task.execution.interrupt()

    def collect(self) -> None:
        for future in [future for future in self.running if future.done()]:
            task = self.running.pop(future)
            if (error := future.exception()) is None:
                self.report(
                    task.execution.notebook,
                    "executed",
                    f" in {time.perf_counter() - task.start:.0f} s",
                )
            else:
                self.report(
                    task.execution.notebook,
                    "stopped" if self.outcome.error else "failed",
                )
                if self.outcome.error is None:
                    self.stop(error)

    def finish(self, drafts: ExitStack) -> None:
        if self.outcome.error is None:
            self.destination.record["complete"] = True
            self.outcome.folder = self.destination.publish(
                self.open_draft(drafts), self.folder
            )
        elif self.draft:
            self.destination.keep_failed(self.draft, self.folder)


@dataclass(frozen=True)
class _Task:
    execution: Execution
    cores: int
    start: float


def _request_for(source: Path, options: Request) -> Request:
    if source.suffix.lower() != ".json":
        return replace(options, source=source)
    earlier = request_to_repeat(source)
    overrides, parameters = (
        earlier.overrides | options.overrides,
        earlier.parameters | options.parameters,
    )
    return replace(
        earlier,
        overrides=overrides,
        parameters=parameters,
        only=options.only or earlier.only,
    )


def _prepare(
    outcome: Outcome,
    request: Request,
    notebooks: list[Notebook],
    out: Path,
    taken: set[Path],
    say: Say,
) -> _Run:
    """Everything that can be refused is, before any notebook starts. This also compiles, once for all kernels."""
    case = load_case(request.source, request.overrides)
    record = record_of(case, request) | {
        "notebooks": {notebook.path.name: "not run" for notebook in notebooks}
    }
    destination = Destination(out, case, record, say)
    folder = destination.choose(taken)
    if any(notebook.uses_package for notebook in notebooks):
        kernels.preload()
    assessment = assess(case, progress=True)
    for note in filter(
        None,
        (
            case.provenance,
            *request.notes,
            *case.notes,
            *assessment.notes,
            font_advice(case),
        ),
    ):
        say(note)
    if folder.name != case.name:
        say(
            f"The results go to {folder}, because {out / case.name} is for another case or holds this one's input."
        )
    require_feasible(assessment)
    run = _Run(outcome, destination, folder, notebooks, [])
    for notebook in notebooks:
        if reason := reason_to_skip(notebook, assessment):
            run.report(notebook, f"skipped: {reason}")
        else:
            run.waiting.append(notebook)
    return run


def _start_what_fits(
    runs: list[_Run], pool: ThreadPoolExecutor, drafts: ExitStack
) -> None:
    """Never more work than cores, so that a search with a time limit gets all of its time."""
    free = jobs() - sum(task.cores for run in runs for task in run.running.values())
    starting = [(run, notebook) for run in runs for notebook in run.ready][:free]
    for place, (run, notebook) in enumerate(starting):
        if run.outcome.error is None:
            try:
                run.start(
                    notebook,
                    free // len(starting) + (place < free % len(starting)),
                    pool,
                    drafts,
                )
            except Exception as error:  # Whatever stops one case, the others go on.
                run.stop(error)


def _execute(runs: list[_Run]) -> None:
    with (
        stopping.deferred() as stops,
        ExitStack() as drafts,
        ThreadPoolExecutor(jobs()) as pool,
    ):
        while runs:
            if stops:
                may_deliver = (
                    len(stops) == 1
                    and time.monotonic() < stops[0] + _SECONDS_TO_DELIVER
                )
                runs = [run for run in runs if run.draft]
                for run in runs:
                    if run.waiting or run.running:
                        run.stop(KeyboardInterrupt(), may_deliver=may_deliver)
            _start_what_fits(runs, pool, drafts)
            wait(
                [future for run in runs for future in run.running], 0.2, FIRST_COMPLETED
            )
            for run in list(runs):
                run.collect()
                if not run.waiting and not run.running:
                    runs.remove(run)
                    try:
                        run.finish(drafts)
                    except Exception as error:
                        run.outcome.error = run.outcome.error or error


def run_cases(
    sources: Sequence[Path],
    options: Request,
    notebook_folder: Path,
    out: Path,
    say: Say,
) -> Iterator[Outcome]:
    """Run each case into a folder of `out`. `options` holds what the command line adds to each.

    A case that is refused is told of at once, and the others when all are done.
    """
    outcomes, notebooks = (
        [Outcome(source) for source in sources],
        cache(partial(find_notebooks, notebook_folder)),
    )
    runs: list[_Run] = []
    for number, outcome in enumerate(outcomes, 1):
        say(f"Case {number} of {len(sources)}: {outcome.source}")
        indent = f"  {outcome.source}: " if len(sources) > 1 else "  "
        try:
            request = _request_for(outcome.source, options)
            # A record's parameters may be for notebooks that --only leaves out.
            check_parameters(
                notebooks(request.only),
                (options if options.only else request).parameters,
            )
            tell = partial(lambda indent, text: say(indent + text), indent)
            runs.append(
                _prepare(
                    outcome,
                    request,
                    notebooks(request.only),
                    out,
                    {run.folder for run in runs},
                    tell,
                )
            )
        except (
            Exception,
            KeyboardInterrupt,
        ) as error:  # Whatever is wrong with one case, the others go on.
            outcome.error = error
            yield outcome
            if isinstance(error, KeyboardInterrupt):
                yield from (*(run.outcome for run in runs), *outcomes[number:])
                return
    _execute(list(runs))
    yield from (run.outcome for run in runs)
