"""The `drill` command. Its flags are public; its functions are not."""

import argparse
import os
import signal
import subprocess
import sys
from collections.abc import Iterable, Sequence
from dataclasses import replace
from importlib import metadata
from pathlib import Path
from typing import Any

import pandas as pd

from drill_utils.assessment.assess import Assessment, assess
from drill_utils.batch import bundled
from drill_utils.case.case import load_case, read_case
from drill_utils.case.findings import Findings
from drill_utils.case.plan_files import parse_assignment
from drill_utils.case.saving import refuse_overwriting_input
from drill_utils.errors import InputError, NoPortfolioError
from drill_utils.files import csv_bytes, write_whole
from drill_utils.words import counted

__all__: list[str] = []

_FAILED, _BAD_INPUT, _NO_PORTFOLIO, _INTERRUPTED = 1, 2, 3, 130
_VERDICTS = {
    _FAILED: "failed",
    _BAD_INPUT: "bad input",
    _NO_PORTFOLIO: "no portfolio",
    _INTERRUPTED: "interrupted",
}


def _say(text: object) -> None:
    print(text, file=sys.stderr, flush=True)


def _pairs(assignments: Iterable[str]) -> dict[str, Any]:
    return dict(map(parse_assignment, assignments))


def _assessed(options: argparse.Namespace) -> Assessment:
    case = load_case(options.case, _pairs(options.set))
    if options.out:
        refuse_overwriting_input(case, options.out)
        if options.out.is_dir():
            raise InputError(f"{options.out}: is a folder. Give --out a file name, such as front.csv.")
    assessment = assess(case, seed=options.seed)
    _say(f"Case {case.name}. {case.provenance}")
    for note in (*case.notes, *assessment.notes):
        _say(f"Note: {note}")
    return assessment


def _deliver(table: pd.DataFrame, out: Path | None) -> None:
    if out is None:
        sys.stdout.buffer.write(csv_bytes(table, for_excel=False))
        sys.stdout.flush()
    elif out.suffix.lower() == ".xlsx":
        from drill_utils.views.spreadsheets import add_sheet, new_workbook, workbook_bytes

        add_sheet(workbook := new_workbook(), "table", table, rounded=False)
        write_whole(out, workbook_bytes(workbook))
    else:
        write_whole(out, csv_bytes(table))


def _assess(options: argparse.Namespace) -> int:
    _deliver(_assessed(options).table, options.out)
    return 0


def _solve(options: argparse.Namespace) -> int:
    assessment = _assessed(options)
    from drill_utils.solvers.solve import solve

    front = solve(
        assessment,
        options.method,
        time_limit=options.time_limit,
        settings=_pairs(options.search),
        progress=True,
    )
    _say(front.status)
    _deliver(front.table, options.out)
    return 0


def _check(options: argparse.Namespace) -> int:
    findings = Findings()
    try:
        case = read_case(options.case.expanduser(), _pairs(options.set), findings)
    finally:
        for note in findings.notes:
            _say(f"Warning: {note}")
    from drill_utils.portfolio.model import Model
    from drill_utils.solvers.solve import require_portfolio

    assessment = assess(case)
    for note in assessment.notes:
        _say(f"Note: {note}")
    require_portfolio(Model.of(assessment.table, case.plan))
    print(
        f"{case.name}: {counted(len(case.projects), 'project')}, no errors, "
        f"{counted(len(case.notes), 'warning')}. A portfolio exists."
    )
    return 0


def _report(error: BaseException) -> int:
    """Say what went wrong, without a traceback, and return the exit status for it."""
    if isinstance(error, KeyboardInterrupt):
        _say("Interrupted.")
        return _INTERRUPTED
    _say(error if isinstance(error, NoPortfolioError) else f"Error: {error}")
    return (
        _NO_PORTFOLIO
        if isinstance(error, NoPortfolioError)
        else _BAD_INPUT
        if isinstance(error, InputError)
        else _FAILED
    )


def _run(options: argparse.Namespace) -> int:
    from drill_utils.batch import run
    from drill_utils.batch.record import Request

    given = Request(Path(), "", _pairs(options.set), _pairs(options.parameter), tuple(options.only))
    notebooks = options.notebooks or bundled.bundled_root() / "notebooks"
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # A scheduler's stop tidies up as Ctrl-C does.
    lines, statuses, names = [], [], set()
    for number, source in enumerate(options.cases, 1):
        if _INTERRUPTED in statuses:
            lines.append(f"{source}: not started")
            continue
        _say(f"Case {number} of {len(options.cases)}: {source}")
        try:
            request = run.request_for(source.expanduser(), given)
            free = (
                name
                for name in (request.name, *(f"{request.name}-{n}" for n in range(2, number + 2)))
                if name.casefold() not in names
            )
            request = replace(request, name=next(free))
            names.add(request.name.casefold())
            folder = run.run_case(request, notebooks, options.out.expanduser(), _say)
            results = [folder / name for name in ("report.html", "portfolios.xlsx", "front.csv")]
            lines += [
                f"{source}: done. The executed notebooks are in {folder}",
                *(f"  {path}" for path in results if path.exists()),
            ]
        except (Exception, KeyboardInterrupt) as error:  # Whatever stops one case, the others go on.
            statuses.append(_report(error))
            lines.append(f"{source}: {_VERDICTS[statuses[-1]]}")
    print("\n".join(["Summary", *lines]))
    return _INTERRUPTED if _INTERRUPTED in statuses else min(statuses, default=0)


def _init(options: argparse.Namespace) -> int:
    written, kept = bundled.copy_workbook(options.folder.expanduser())
    print(
        f"Wrote {counted(len(written), 'file')} into {options.folder}."
        + (f" Left {len(kept)} that were there as they are." if kept else "")
    )
    print(f'Open the notebooks:  drill lab "{options.folder}"')
    print(f'Run an example:      drill run "{options.folder / bundled.EXAMPLES[0]}"')
    print(f"Start a new year:    fill in a copy of {options.folder / bundled.TEMPLATE}")
    return 0


def _lab(options: argparse.Namespace) -> int:
    places = (
        [options.folder] if options.folder else [Path(), *([bundled.bundled_root()] if bundled.is_checkout() else [])]
    )
    for root in places:
        root = root.absolute().parent if root.absolute().name == "notebooks" else root.absolute()
        if first := min(root.glob("notebooks/[0-9]*.ipynb"), default=None):
            command = [sys.executable, "-m", "jupyterlab", f"--ServerApp.root_dir={root}"]
            command += [f"--LabApp.default_url=/lab/tree/notebooks/{first.name}", *options.jupyter]
            if os.name == "posix":
                os.execv(sys.executable, command)  # So that Jupyter itself answers Ctrl-C and a kill.
            return subprocess.call(command)
    raise InputError(f"{places[0].absolute()}: has no notebooks. Run 'drill init work', then 'drill lab work'.")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="drill",
        description="Choose a yearly drilling programme.",
        epilog="Exit status: 0 done, 1 a notebook failed, 2 bad input, 3 no portfolio, 130 interrupted.",
    )
    parser.add_argument("--version", action="version", version=metadata.version("drill-utils"))
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(name: str, action: Any, summary: str) -> argparse.ArgumentParser:
        own = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        own.set_defaults(action=action)
        return own

    def repeated(own: argparse.ArgumentParser, flag: str, form: str, summary: str) -> None:
        own.add_argument(flag, action="append", default=[], metavar=form, help=f"{summary}; may be repeated")

    run = command("run", _run, "execute the notebooks, and write the front, spreadsheet and report")
    solve = command("solve", _solve, "write the front as CSV")
    priced = command("assess", _assess, "write the projects table, with every value filled in, as CSV")
    check = command("check", _check, "list every problem in the input, and say whether a portfolio exists")
    run.add_argument("cases", nargs="+", type=Path, metavar="CASE", help="a folder, an .xlsx, or a run.json to repeat")
    for own in (solve, priced, check):
        own.add_argument("case", type=Path, metavar="CASE", help="a folder or an .xlsx workbook")
    for own in (run, solve, priced, check):
        repeated(own, "--set", "KEY=VALUE", "change a plan key, such as budget.trap=150000")
    for own in (solve, priced):
        own.add_argument("--seed", type=int, metavar="N", help="in place of the plan's")
        own.add_argument("--out", type=Path, metavar="FILE", help="a .csv or .xlsx, in place of standard output")
    run.add_argument("--out", type=Path, default=Path("runs"), metavar="DIR", help="default: runs")
    run.add_argument("--notebooks", type=Path, metavar="DIR", help="your own copies, in place of the package's")
    repeated(run, "--only", "NUMBER", "run just this notebook (10 writes the results)")
    repeated(run, "--parameter", "NAME=VALUE", "set a notebook parameter, such as generations=500")
    solve.add_argument(
        "--method",
        default="auto",
        metavar="M",
        help="auto (default), exact, oe-nsga2, nsga2, nsga3, unsga3, agemoea, agemoea2 or rvea",
    )
    solve.add_argument("--time-limit", type=float, metavar="S", help="in seconds; default: 10 for auto, otherwise none")
    repeated(solve, "--search", "NAME=VALUE", "set a parameter of the genetic search, such as population=200")
    command("init", _init, "copy the notebooks, example cases and Excel template").add_argument(
        "folder", type=Path, metavar="DIR"
    )
    lab = command("lab", _lab, "open JupyterLab on the first notebook; other options go to Jupyter, as --port=8890")
    lab.add_argument("folder", nargs="?", type=Path, metavar="DIR", help="the folder that 'drill init' wrote")
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")  # A console that lacks Chinese must not end the run.
    parser = _parser()
    options, others = parser.parse_known_args(arguments)
    if others and options.action is not _lab:
        parser.error(f"unrecognized arguments: {' '.join(others)}")
    options.jupyter = others
    try:
        return int(options.action(options))
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # The reader, such as head, has had enough.
        return 0
    except (InputError, NoPortfolioError, OSError, KeyboardInterrupt) as error:
        return _report(error)
