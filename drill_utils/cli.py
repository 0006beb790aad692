"""The `drill` command: it parses and prints. Its flags are public; its functions not.

Each command imports what it needs, so that `--help` and a mistyped flag answer at once.
"""

import argparse
import atexit
import gc
import os
import sys
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from typing import TYPE_CHECKING, Any

from drill_utils.batch import signals
from drill_utils.cores import using
from drill_utils.errors import InputError, NoPortfolioError
from drill_utils.words import counted

if TYPE_CHECKING:
    import pandas as pd

    from drill_utils.batch.preparing import Outcome

__all__: list[str] = []

_FAILED, _BAD_INPUT, _NO_PORTFOLIO, _INTERRUPTED = 1, 2, 3, 130
_VERDICTS = {
    _FAILED: "failed",
    _BAD_INPUT: "bad input",
    _NO_PORTFOLIO: "no portfolio",
    _INTERRUPTED: "interrupted",
}
_RESULTS = ("report.html", "portfolios.xlsx", "front.csv")
_CASE = "a folder, a workbook, or a single list of prospects as a sheet or CSV"
_TIME_LIMIT = "seconds for the search; default: 10"


def _say(text: object) -> None:
    with suppress(OSError):  # The terminal is closed, and the tidying up must go on.
        print(text, file=sys.stderr, flush=True)


def _pairs(assignments: Iterable[str]) -> dict[str, Any]:
    from drill_utils.case.plan.plan_source import parse_assignments

    return parse_assignments(assignments)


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


def _given(options: argparse.Namespace, *names: str) -> dict[str, Any]:
    """Collect those of these flags that the command line set."""
    values = vars(options)
    return {name: values[name] for name in names if values[name] is not None}


def _print_table(table: "pd.DataFrame") -> None:
    from drill_utils.files import csv_bytes

    sys.stdout.buffer.write(csv_bytes(table, for_excel=False))
    sys.stdout.flush()


def _deliver(table: "pd.DataFrame", out: Path | None) -> int:
    from drill_utils.batch.commands import write_table

    if out:
        write_table(table, out)
    else:
        _print_table(table)
    return 0


def _overrides_with_seed(options: argparse.Namespace) -> dict[str, Any]:
    return _pairs(options.set) | _given(options, "seed")


def _sweep(options: argparse.Namespace) -> int:
    from drill_utils.batch.questions import swept

    key = options.key.strip()
    if "=" in key or not key:
        raise InputError(
            f"'{key}' is not a plan key. Write the key, then its values with spaces "
            "between, as in: drill sweep CASE budget.total 200 300 400"
        )
    values = [_pairs([f"{key}={text}"])[key] for text in options.values]
    overrides = _overrides_with_seed(options)
    table = swept(
        options.case, key, values, overrides, options.time_limit, options.out, _say
    )
    if not options.out:
        _print_table(table)
    return 0


def _compare(options: argparse.Namespace) -> int:
    from drill_utils.batch.questions import compared

    sources, overrides = (options.old, options.new), _overrides_with_seed(options)
    table = compared(sources, overrides, options.time_limit, options.out, _say)
    if not options.out:
        _print_table(table)
    return 0


def _assess(options: argparse.Namespace) -> int:
    from drill_utils.batch.commands import opened

    overrides = _pairs(options.set)
    assessment = opened(options.case, overrides, options.seed, options.out, _say)
    return _deliver(assessment.table, options.out)


def _solve(options: argparse.Namespace) -> int:
    from drill_utils.batch.commands import opened, solved
    from drill_utils.batch.terminal import recommendation

    overrides, settings = _pairs(options.set), _pairs(options.search)
    assessment = opened(options.case, overrides, options.seed, options.out, _say)
    front = solved(assessment, options.method, options.time_limit, settings, _say)
    _say("\n".join(recommendation(front, in_full=True)))
    return _deliver(front.table, options.out)


def _sequence(options: argparse.Namespace) -> int:
    from drill_utils.batch.commands import decided, drilling_order, opened, solved
    from drill_utils.batch.run_record import Request, request_for

    given = Request(Path(), _pairs(options.set), _given(options, "portfolio"))
    request = request_for(options.case, given)
    assessment = opened(
        request.source,
        request.overrides,
        options.seed,
        options.out,
        _say,
        request.warnings,
    )
    front = solved(assessment, "auto", options.time_limit, {}, _say)
    decision = decided(front, request.parameters.get("portfolio"), _say)
    return _deliver(drilling_order(decision, _say), options.out)


def _check(options: argparse.Namespace) -> int:
    from drill_utils.batch.commands import checked

    assessment = checked(options.case, _pairs(options.set), _say)
    case = assessment.case
    warnings = {*case.warnings, *assessment.warnings}
    notes = {*case.account.beyond(case.notes), *assessment.notes} - warnings
    print("\n".join(case.account.lines()))
    print(
        f"{case.name}: {counted(len(case.projects), 'project')}, no errors, "
        f"{counted(len(warnings), 'warning')}, {counted(len(notes), 'note')}. "
        "A portfolio exists."
    )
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


def _summarise(outcomes: Iterable["Outcome"]) -> int:
    """Print what became of each case, and return the exit status for them all."""
    lines, statuses = ["Summary"], []
    for outcome in outcomes:
        if outcome.error:
            statuses.append(_complain(outcome.error))
            lines.append(f"{outcome.source}: {_VERDICTS[statuses[-1]]}")
        elif outcome.folder:
            lines.append(f"{outcome.source}: done. The results are in {outcome.folder}")
            results = [outcome.folder / name for name in _RESULTS]
            lines += [f"  {path}" for path in results if path.exists()]
        else:
            statuses.append(_INTERRUPTED)
            lines.append(f"{outcome.source}: not started")
    with suppress(OSError):
        print("\n".join(lines), flush=True)
    if _INTERRUPTED in statuses:
        return _INTERRUPTED
    return min(statuses, default=0)


def _run(options: argparse.Namespace) -> int:
    from drill_utils.batch.bundled import bundled_root
    from drill_utils.batch.run import run_cases
    from drill_utils.batch.run_record import Request

    overrides, parameters = _pairs(options.set), _pairs(options.parameter)
    given = Request(Path(), overrides, parameters, tuple(options.only))
    notebooks = options.notebooks or bundled_root() / "notebooks"
    return _summarise(run_cases(options.cases, given, notebooks, options.out, _say))


def _report(options: argparse.Namespace) -> int:
    from drill_utils.batch.bundled import REPORT_NOTEBOOK, REPORT_PARAMETERS
    from drill_utils.batch.report import report_cases
    from drill_utils.batch.run_record import Request

    # Recorded as a run of the notebook that writes the same files.
    parameters = _given(options, *REPORT_PARAMETERS)
    given = Request(Path(), _pairs(options.set), parameters, (REPORT_NOTEBOOK,))
    return _summarise(report_cases(options.cases, given, options.out, _say))


def _init(options: argparse.Namespace) -> int:
    from drill_utils.batch import bundled

    folder = options.folder
    written, kept = bundled.copy_workbook(folder)
    print(f"Wrote {counted(len(written), 'file')} into {folder}.")
    if kept:
        print(f"Left unchanged: {counted(len(kept), 'file')} that you already had.")
    plain_list = folder / bundled.LIST_AS_WORKBOOK
    print(f'Start in a browser:  drill lab "{folder}"')
    print(f'Report on a list:    drill report "{plain_list}" --set budget.total=300')
    print(f'Run a whole case:    drill run "{folder / bundled.WHOLE_CASE}"')
    print(f"Start a new year:    fill in a copy of {folder / bundled.TEMPLATE}")
    return 0


def _lab(options: argparse.Namespace) -> int:
    from drill_utils.batch.bundled import open_lab

    return open_lab(options.folder, options.jupyter)


class _Command:
    """One command's parser, with the flags that several commands share."""

    def __init__(
        self, commands: Any, name: str, action: Callable[..., int], summary: str
    ) -> None:
        parser = commands.add_parser(
            name, help=summary, description=summary, allow_abbrev=False
        )
        parser.set_defaults(action=action)
        self._parser = parser

    def add(self, name: str, form: str, summary: str, **details: Any) -> None:
        """Add an argument or a flag."""
        self._parser.add_argument(name, metavar=form, help=summary, **details)

    def add_repeated(self, flag: str, form: str, summary: str) -> None:
        """Add a flag that may be given several times."""
        self.add(flag, form, f"{summary}; may be repeated", action="append", default=[])

    def add_settings(self) -> None:
        """Add the flags of every command that reads a case."""
        summary = "set a plan key, such as budget.total=300 or wells=18"
        self.add_repeated("--set", "KEY=VALUE", summary)
        self.add("--jobs", "N", "the cores to use; default: all", type=_cores)

    def add_cases(self) -> None:
        """Add the cases of a command that writes a folder for each."""
        summary = f"{_CASE}; or a run.json to repeat"
        self.add("cases", "CASE", summary, nargs="+", type=_path)
        self.add("--out", "DIR", "default: runs", type=_path, default=Path("runs"))
        self.add_settings()

    def add_case(self) -> None:
        """Add the case of a command that reads one."""
        self.add("case", "CASE", _CASE, type=_path)
        self.add_settings()

    def add_table(self, formats: str = ".csv or .xlsx") -> None:
        """Add the flags of a command that writes one table."""
        self.add("--seed", "N", "in place of the plan's", type=int)
        summary = f"a {formats} file, in place of standard output"
        self.add("--out", "FILE", summary, type=_path)

    def add_time_limit(self, summary: str = _TIME_LIMIT) -> None:
        """Add the limit on the search."""
        self.add("--time-limit", "S", summary, type=float)

    def add_portfolio(self) -> None:
        """Add the choice of a portfolio other than the recommended one."""
        summary = (
            "its number on the efficient frontier, projects joined by semicolons, or "
            "'proposed' for that column of the list; default: the recommended one"
        )
        self.add("--portfolio", "N", summary, type=_portfolio)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="drill",
        description="Choose a drilling programme, as in: "
        "drill report prospects.xlsx --set budget.total=300",
        epilog="Exit status: 0 done, 1 failed, 2 bad input, 3 no portfolio, "
        "130 interrupted.",
    )
    version = metadata.version("drill-utils")
    parser.add_argument("--version", action="version", version=version)
    parser.set_defaults(jobs=None)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    summary = "write the report, its figures and the spreadsheet"
    report = _Command(commands, "report", _report, summary)
    report.add_cases()
    report.add_portfolio()
    report.add_time_limit()

    run = _Command(commands, "run", _run, "write those, and execute all the notebooks")
    run.add_cases()
    summary = "your own copies, in place of the package's"
    run.add("--notebooks", "DIR", summary, type=_path)
    summary = "run just this notebook (10 writes the report)"
    run.add_repeated("--only", "NUMBER", summary)
    summary = "set a notebook parameter, such as generations=500"
    run.add_repeated("--parameter", "NAME=VALUE", summary)

    solve = _Command(commands, "solve", _solve, "write the efficient frontier as CSV")
    solve.add_case()
    solve.add_table()
    solve.add_time_limit(f"{_TIME_LIMIT} for auto, otherwise none")
    summary = (
        "auto (default), exact, oe-nsga2, nsga2, nsga3, unsga3, agemoea, agemoea2 "
        "or rvea"
    )
    solve.add("--method", "M", summary, default="auto")
    summary = "set a parameter of the genetic search, such as population=200"
    solve.add_repeated("--search", "NAME=VALUE", summary)

    summary = "solve for each value of a plan key, and write what is recommended"
    sweep = _Command(commands, "sweep", _sweep, summary)
    sweep.add_case()
    sweep.add("key", "KEY", "any plan key, such as budget.total or what_if.price")
    sweep.add("values", "VALUE", "its values, such as 200 300 400", nargs="+")
    sweep.add_table(".csv, .xlsx or .html")
    sweep.add_time_limit("seconds for each search; default: 10")

    summary = "write what changed between two cases or runs, and in the programme"
    compare = _Command(commands, "compare", _compare, summary)
    compare.add("old", "OLD", f"{_CASE}; or a run.json", type=_path)
    compare.add("new", "NEW", "likewise", type=_path)
    compare.add_settings()
    compare.add_table(".csv, .xlsx or .html")
    compare.add_time_limit("seconds for each search; default: 10")

    summary = "write, for each play, the well to drill first and the value of waiting"
    sequence = _Command(commands, "sequence", _sequence, summary)
    sequence.add_case()
    sequence.add_table()
    sequence.add_portfolio()
    sequence.add_time_limit()

    summary = "write the projects table, with every value filled in, as CSV"
    assess = _Command(commands, "assess", _assess, summary)
    assess.add_case()
    assess.add_table()

    summary = "say how the list was read, what is wrong, and whether a portfolio exists"
    _Command(commands, "check", _check, summary).add_case()

    summary = "copy the notebooks, example cases and Excel template"
    init = _Command(commands, "init", _init, summary)
    init.add("folder", "DIR", "where to put them", type=_path)

    summary = "open the start page in JupyterLab; options such as --port=8890 go to it"
    lab = _Command(commands, "lab", _lab, summary)
    lab.add(
        "folder", "DIR", "the folder that 'drill init' wrote", nargs="?", type=_path
    )
    return parser


def _collect_garbage_seldom() -> None:
    """Save the time that Python spends looking through the libraries' many objects.

    It would do so again and again while importing them, and once more on leaving.
    """
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    if arguments is None:  # The process is the command's own.
        _collect_garbage_seldom()
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            # A console that cannot show Chinese must not end the run.
            stream.reconfigure(errors="backslashreplace")
    parser = _parser()
    options, others = parser.parse_known_args(arguments)
    if others and options.action is not _lab:
        parser.error(f"unrecognized arguments: {' '.join(others)}")
    options.jupyter = others
    try:
        with using(options.jobs), signals.like_ctrl_c():
            return int(options.action(options))
    except BrokenPipeError:
        # The reader, such as head, has had enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (InputError, NoPortfolioError, OSError, KeyboardInterrupt) as error:
        return _complain(error)
