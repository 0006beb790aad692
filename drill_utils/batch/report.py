"""`drill report`: what notebook 10 writes, without starting a kernel."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from drill_utils.batch import signals
from drill_utils.batch.commands import decided, solved
from drill_utils.batch.preparing import Outcome, Prepared, announce, prepare
from drill_utils.batch.run_record import Request, request_for
from drill_utils.batch.terminal import Say
from drill_utils.case.case import load_case
from drill_utils.solvers.clock import INTERRUPTED

_QUICK_LIST = 20


def _keep_quiet(_: str) -> None:
    pass


def _report(prepared: Prepared, say: Say) -> Path:
    """Write one case's results, and return their folder."""
    from drill_utils.views.report.deliverables import write_results

    parameters = prepared.destination.record["parameters"]
    with prepared.draft() as draft:
        # From the run's copy, as a notebook or a repeat would, to give the same report.
        assessment = prepared.assessed(load_case(draft / prepared.copy))
        # A short list is done before anyone could read how it is getting on.
        progress = say if len(assessment.table) > _QUICK_LIST else _keep_quiet
        front = solved(assessment, "auto", parameters.get("time_limit"), {}, progress)
        if progress is not say and not front.proved:
            say(front.status)
        was_interrupted = front.proof.stopped_by == INTERRUPTED
        if was_interrupted:
            say("Stopping. Press Ctrl-C again to skip the report on what was found.")
        decision = decided(front, parameters.get("portfolio"), say)
        write_results(decision, draft, progress=progress)
        with signals.deferred():
            if not was_interrupted:
                return prepared.publish(draft)
            prepared.keep_failed(draft)
    raise KeyboardInterrupt


def report_cases(
    sources: Sequence[Path], options: Request, out: Path, say: Say
) -> Iterator[Outcome]:
    """Report on each case in turn, into a folder of `out`."""
    taken: set[Path] = set()
    for place, source in enumerate(sources):
        tell = announce(sources, place, say)
        outcome = Outcome(source)
        try:
            prepared = prepare(request_for(source, options), out, taken, tell)
            taken.add(prepared.folder)
            outcome.folder = _report(prepared, tell)
        except (Exception, KeyboardInterrupt) as error:
            outcome.error = error  # Whatever is wrong with one case, the others go on.
        yield outcome
        if isinstance(outcome.error, KeyboardInterrupt):
            yield from map(Outcome, sources[place + 1 :])
            return
