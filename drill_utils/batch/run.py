"""`drill run`: the notebooks of each case, side by side on the cores."""

import time
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import cache, partial
from pathlib import Path

from drill_utils.batch import signals
from drill_utils.batch.commands import require_feasible
from drill_utils.batch.execution import Execution
from drill_utils.batch.notebooks import (
    Notebook,
    check_parameters,
    find_notebooks,
    reason_to_skip,
)
from drill_utils.batch.preparing import Outcome, Prepared, announce, prepare
from drill_utils.batch.run_record import Request, request_for
from drill_utils.batch.terminal import Say, as_written
from drill_utils.cores import jobs

_SECONDS_TO_DELIVER = 60
"""After Ctrl-C, how long a notebook may take to write what its search had found."""


@dataclass(frozen=True)
class _Task:
    execution: Execution
    cores: int
    start: float


@dataclass
class _Run:
    """The notebooks of one case: those that wait, and those at work."""

    outcome: Outcome
    prepared: Prepared
    notebooks: list[Notebook]
    waiting: list[Notebook] = field(default_factory=list)
    running: dict[Future[None], _Task] = field(default_factory=dict)
    draft: Path | None = None

    @property
    def ready(self) -> list[Notebook]:
        """The notebooks that may start."""
        if all(notebook.is_bundled for notebook in self.notebooks):
            return sorted(self.waiting, key=lambda notebook: notebook.rank)
        # An analyst's own notebook may read what an earlier one wrote.
        return [] if self.running else self.waiting[:1]

    def report(self, notebook: Notebook, state: str, remark: str = "") -> None:
        """Record what became of a notebook, and say it."""
        destination = self.prepared.destination
        states = destination.record["notebooks"]
        states[notebook.path.name] = state
        done = sum(state != "not run" for state in states.values())
        destination.say(f"[{done}/{len(states)}] {notebook.path.stem} {state}{remark}")

    def start(
        self,
        notebook: Notebook,
        cores: int,
        pool: ThreadPoolExecutor,
        drafts: ExitStack,
    ) -> None:
        """Set a notebook to work on a thread of the pool."""
        destination = self.prepared.destination
        self.waiting.remove(notebook)
        places = {"case": self.prepared.copy, "output": "."}
        parameters = destination.record["parameters"] | places
        execution = Execution(notebook, self.open_draft(drafts), parameters)
        destination.say(f"{notebook.path.stem} ...")
        future = pool.submit(execution.run, cores)
        self.running[future] = _Task(execution, cores, time.perf_counter())

    def open_draft(self, drafts: ExitStack) -> Path:
        """Return the folder that the notebooks work in, making it on first use."""
        if self.draft is None:
            self.draft = drafts.enter_context(self.prepared.draft())
        return self.draft

    def stop(self, error: BaseException, *, may_deliver: bool = False) -> None:
        """End the case. With `may_deliver`, a search first writes what it has."""
        is_first = self.outcome.error is None
        self.outcome.error = self.outcome.error or error
        self.waiting = []
        for task in self.running.values():
            writes_results = "output" in task.execution.notebook.parameters
            if not (may_deliver and writes_results):
                task.execution.kill()
            elif is_first:
                self.prepared.destination.say(
                    "Stopping. What the search has found is written first. "
                    "Press Ctrl-C again to stop at once."
                )
                task.execution.interrupt()

    def collect(self) -> None:
        """Take in the notebooks that have ended. One that failed stops the case."""
        for future in [future for future in self.running if future.done()]:
            task = self.running.pop(future)
            notebook, error = task.execution.notebook, future.exception()
            if error is None:
                seconds = time.perf_counter() - task.start
                self.report(notebook, "executed", f" in {seconds:.0f} s")
            elif self.outcome.error:
                self.report(notebook, "stopped")
            else:
                self.report(notebook, "failed")
                self.stop(error)

    def finish(self, drafts: ExitStack) -> None:
        """Publish the results, or keep unfinished ones apart."""
        if self.outcome.error is None:
            self.outcome.folder = self.prepared.publish(self.open_draft(drafts))
            for line in as_written(self.outcome.folder):
                self.prepared.destination.say(line)
        elif self.draft:
            self.prepared.keep_failed(self.draft)


def _queue(outcome: Outcome, prepared: Prepared, notebooks: list[Notebook]) -> _Run:
    """Check the case, and queue the notebooks that have something to show for it."""
    assessment = prepared.assessed()
    require_feasible(assessment)  # This also compiles the search, once for all kernels.
    states = {notebook.path.name: "not run" for notebook in notebooks}
    prepared.destination.record["notebooks"] = states
    run = _Run(outcome, prepared, notebooks)
    for notebook in notebooks:
        reason = reason_to_skip(notebook, assessment)
        if reason:
            run.report(notebook, f"skipped: {reason}")
            continue
        run.waiting.append(notebook)
        if "case" not in notebook.parameters:
            prepared.destination.say(
                f"Warning: {notebook.path.name} is not told which case to run. If it "
                "reads one, set `case` in a cell that is tagged 'parameters'."
            )
    return run


def _start_what_fits(
    runs: list[_Run], pool: ThreadPoolExecutor, drafts: ExitStack
) -> None:
    """Start no more work than cores, so that a timed search gets all of its time."""
    free = jobs() - sum(task.cores for run in runs for task in run.running.values())
    starting = [(run, notebook) for run in runs for notebook in run.ready][:free]
    for place, (run, notebook) in enumerate(starting):
        if run.outcome.error:
            continue
        each, left_over = divmod(free, len(starting))
        cores = each + 1 if place < left_over else each
        try:
            run.start(notebook, cores, pool, drafts)
        except Exception as error:  # Whatever stops one case, the others go on.
            run.stop(error)


def _execute(runs: list[_Run]) -> None:
    with (
        signals.deferred() as stops,
        ExitStack() as drafts,
        ThreadPoolExecutor(jobs()) as pool,
    ):
        while runs:
            if stops:
                is_in_time = time.monotonic() < stops[0] + _SECONDS_TO_DELIVER
                may_deliver = len(stops) == 1 and is_in_time
                runs = [run for run in runs if run.draft]
                for run in runs:
                    if run.waiting or run.running:
                        run.stop(KeyboardInterrupt(), may_deliver=may_deliver)
            _start_what_fits(runs, pool, drafts)
            futures = [future for run in runs for future in run.running]
            wait(futures, 0.2, FIRST_COMPLETED)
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
    """Run each case into a folder of `out`, with the command line's `options`.

    A case that is refused is yielded at once, and the others when all are done.
    """
    outcomes = [Outcome(source) for source in sources]
    notebooks_for = cache(partial(find_notebooks, notebook_folder))
    runs: list[_Run] = []
    for place, outcome in enumerate(outcomes):
        tell = announce(sources, place, say)
        try:
            request = request_for(outcome.source, options)
            notebooks = notebooks_for(request.only)
            if request.origin and not request.only:
                # A repeat needs the notebooks that its record's parameters are for.
                check_parameters(notebooks, request.parameters)
            check_parameters(notebooks, options.parameters)
            taken = {run.prepared.folder for run in runs}
            runs.append(_queue(outcome, prepare(request, out, taken, tell), notebooks))
        except KeyboardInterrupt as error:
            outcome.error = error
            yield outcome
            yield from (run.outcome for run in runs)
            yield from outcomes[place + 1 :]
            return
        except Exception as error:  # Whatever is wrong with one case, the others go on.
            outcome.error = error
            yield outcome
    _execute(list(runs))
    yield from (run.outcome for run in runs)
