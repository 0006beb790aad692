"""The `drill` command: it parses and prints. Its flags are public; its functions are not."""

import argparse
import os
import sys
from collections.abc import Iterable, Sequence
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from typing import Any

import pandas as pd

from drill_utils.assessment.assess import Assessment
from drill_utils.batch import bundled, commands, stopping
from drill_utils.case.plan.files import parse_assignment
from drill_utils.cores import using
from drill_utils.errors import InputError, NoPortfolioError
from drill_utils.files import csv_bytes
from drill_utils.words import counted

__all__: list[str] = []

_FAILED, _BAD_INPUT, _NO_PORTFOLIO, _INTERRUPTED = 1, 2, 3, 130
_VERDICTS = {
    _FAILED: "failed",
    _BAD_INPUT: "bad input",
    _NO_PORTFOLIO: "no portfolio",
    _INTERRUPTED: "interrupted",
}
_CASE = "a folder, a workbook, or a single list of prospects as a sheet or CSV"


def _say(text: object) -> None:
    with suppress(OSError):  # The terminal is closed, and the tidying up must go on.
        print(text, file=sys.stderr, flush=True)


def _pairs(assignments: Iterable[str]) -> dict[str, Any]:
    return dict(map(parse_assignment, assignments))


def _path(text: str) -> Path:
    return Path(os.path.expanduser(text))


def _cores(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(
            f"'{text}' is not a number of cores. Give a whole number, 1 or more."
        )
    return int(text)


def _portfolio(text: str) -> int | str:
    return int(text) if text.isdecimal() else text


def _opened(options: argparse.Namespace) -> Assessment:
    return commands.opened(
        options.case, _pairs(options.set), options.seed, options.out, _say
    )


def _deliver(table: pd.DataFrame, out: Path | None) -> int:
    if out:
        commands.write_table(table, out)
    else:
        sys.stdout.buffer.write(csv_bytes(table, for_excel=False))
        sys.stdout.flush()
    return 0


def _assess(options: argparse.Namespace) -> int:
    return _deliver(_opened(options).table, options.out)


def _solve(options: argparse.Namespace) -> int:
    settings = _pairs(options.search)
    front = commands.solved(
        _opened(options), options.method, options.time_limit, settings, _say
    )
    _say(commands.recommendation(front))
    return _deliver(front.table, options.out)


def _sequence(options: argparse.Namespace) -> int:
    front = commands.solved(_opened(options), "auto", options.time_limit, {}, _say)
    return _deliver(
        commands.drilling_order(front, options.portfolio, _say), options.out
    )


def _check(options: argparse.Namespace) -> int:
    case = commands.checked(options.case, _pairs(options.set), _say)
    projects, warnings = (
        counted(len(case.projects), "project"),
        counted(len(case.notes), "warning"),
    )
    print(f"{case.name}: {projects}, no errors, {warnings}. A portfolio exists.")
    return 0


def _complain(error: BaseException) -> int:
    """Say what went wrong, without a traceback, and return the exit status for it."""
    if isinstance(error, KeyboardInterrupt):
        _say("Interrupted.")
        return _INTERRUPTED
    if isinstance(error, NoPortfolioError):
        _say(error)
        return _NO_PORTFOLIO
    _say(f"Error: {error}")
    return _BAD_INPUT if isinstance(error, InputError) else _FAILED


def _run(options: argparse.Namespace, settled: dict[str, Any] | None = None) -> int:
    from drill_utils.batch.record import Request
    from drill_utils.batch.run import run_cases

    parameters = _pairs(options.parameter) | (settled or {})
    given = Request(Path(), _pairs(options.set), parameters, tuple(options.only))
    notebooks = options.notebooks or bundled.bundled_root() / "notebooks"
    lines, statuses = ["Summary"], []
    for outcome in run_cases(options.cases, given, notebooks, options.out, _say):
        if outcome.error:
            statuses.append(_complain(outcome.error))
            lines.append(f"{outcome.source}: {_VERDICTS[statuses[-1]]}")
        elif outcome.folder:
            lines.append(
                f"{outcome.source}: done. The executed notebooks are in {outcome.folder}"
            )
            results = (
                outcome.folder / name
                for name in ("report.html", "portfolios.xlsx", "front.csv")
            )
            lines += [f"  {path}" for path in results if path.exists()]
        else:
            statuses.append(_INTERRUPTED)
            lines.append(f"{outcome.source}: not started")
    with suppress(OSError):
        print("\n".join(lines), flush=True)
    return _INTERRUPTED if _INTERRUPTED in statuses else min(statuses, default=0)


def _report(options: argparse.Namespace) -> int:
    given = {"portfolio": options.portfolio, "time_limit": options.time_limit}
    options.only, options.notebooks, options.parameter = (
        [bundled.REPORT_NOTEBOOK],
        None,
        [],
    )
    return _run(
        options, {name: value for name, value in given.items() if value is not None}
    )


def _init(options: argparse.Namespace) -> int:
    written, kept = bundled.copy_workbook(options.folder)
    print(
        f"Wrote {counted(len(written), 'file')} into {options.folder}."
        + (f" Left {len(kept)} that were there as they are." if kept else "")
    )
    print(
        f'Try a plain list:    drill report "{options.folder / bundled.LIST_AS_WORKBOOK}" --set budget.total=300'
    )
    print(f'Run a whole case:    drill run "{options.folder / bundled.EXAMPLES[-1]}"')
    print(f'Open the notebooks:  drill lab "{options.folder}"')
    print(f"Start a new year:    fill in a copy of {options.folder / bundled.TEMPLATE}")
    return 0


def _lab(options: argparse.Namespace) -> int:
    return bundled.open_lab(options.folder, options.jupyter)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="drill",
        description="Choose a yearly drilling programme, as in: drill report prospects.xlsx --set budget.total=300",
        epilog="Exit status: 0 done, 1 a notebook failed, 2 bad input, 3 no portfolio, 130 interrupted.",
    )
    parser.add_argument(
        "--version", action="version", version=metadata.version("drill-utils")
    )
    parser.set_defaults(jobs=None)
    subparsers = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(name: str, action: Any, summary: str) -> argparse.ArgumentParser:
        own = subparsers.add_parser(
            name, help=summary, description=summary, allow_abbrev=False
        )
        own.set_defaults(action=action)
        return own

    def repeated(
        own: argparse.ArgumentParser, flag: str, form: str, summary: str
    ) -> None:
        own.add_argument(
            flag,
            action="append",
            default=[],
            metavar=form,
            help=f"{summary}; may be repeated",
        )

    report = command(
        "report", _report, "write the report, spreadsheet and front, and no more"
    )
    run = command("run", _run, "write those, and execute all the notebooks")
    solve = command("solve", _solve, "write the front as CSV")
    sequence = command(
        "sequence",
        _sequence,
        "write, for each play, the well to drill first and the worth of waiting",
    )
    priced = command(
        "assess",
        _assess,
        "write the projects table, with every value filled in, as CSV",
    )
    check = command(
        "check",
        _check,
        "list every problem in the input, and say whether a portfolio exists",
    )
    for own in (report, run):
        own.add_argument(
            "cases",
            nargs="+",
            type=_path,
            metavar="CASE",
            help=f"{_CASE}; or a run.json to repeat",
        )
        own.add_argument(
            "--out",
            type=_path,
            default=Path("runs"),
            metavar="DIR",
            help="default: runs",
        )
    for own in (solve, sequence, priced, check):
        own.add_argument("case", type=_path, metavar="CASE", help=_CASE)
    for own in (report, run, solve, sequence, priced, check):
        repeated(
            own,
            "--set",
            "KEY=VALUE",
            "set a plan key, such as budget.total=300 or wells=18",
        )
        own.add_argument(
            "--jobs", type=_cores, metavar="N", help="the cores to use; default: all"
        )
    for own in (solve, sequence, priced):
        own.add_argument("--seed", type=int, metavar="N", help="in place of the plan's")
        own.add_argument(
            "--out",
            type=_path,
            metavar="FILE",
            help="a .csv or .xlsx, in place of standard output",
        )
    for own in (report, sequence):
        summary = "its number on the front, or projects joined by semicolons; default: the recommended one"
        own.add_argument("--portfolio", type=_portfolio, metavar="N", help=summary)
    for own in (report, solve, sequence):
        summary = "seconds for the search; default: 10" + (
            " for auto, otherwise none" if own is solve else ""
        )
        own.add_argument("--time-limit", type=float, metavar="S", help=summary)
    run.add_argument(
        "--notebooks",
        type=_path,
        metavar="DIR",
        help="your own copies, in place of the package's",
    )
    repeated(run, "--only", "NUMBER", "run just this notebook (10 writes the results)")
    repeated(
        run,
        "--parameter",
        "NAME=VALUE",
        "set a notebook parameter, such as generations=500",
    )
    methods = "auto (default), exact, oe-nsga2, nsga2, nsga3, unsga3, agemoea, agemoea2 or rvea"
    solve.add_argument("--method", default="auto", metavar="M", help=methods)
    repeated(
        solve,
        "--search",
        "NAME=VALUE",
        "set a parameter of the genetic search, such as population=200",
    )
    init = command(
        "init", _init, "copy the notebooks, example cases and Excel template"
    )
    init.add_argument("folder", type=_path, metavar="DIR")
    lab = command(
        "lab",
        _lab,
        "open JupyterLab on the first notebook; other options go to Jupyter, as --port=8890",
    )
    lab.add_argument(
        "folder",
        nargs="?",
        type=_path,
        metavar="DIR",
        help="the folder that 'drill init' wrote",
    )
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(
                errors="backslashreplace"
            )  # A console that lacks Chinese must not end the run.
    parser = _parser()
    options, others = parser.parse_known_args(arguments)
    if others and options.action is not _lab:
        parser.error(f"unrecognized arguments: {' '.join(others)}")
    options.jupyter = others
    try:
        with using(options.jobs), stopping.like_ctrl_c():
            return int(options.action(options))
    except BrokenPipeError:
        os.dup2(
            os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno()
        )  # The reader, such as head, has had enough.
        return 0
    except (InputError, NoPortfolioError, OSError, KeyboardInterrupt) as error:
        return _complain(error)
