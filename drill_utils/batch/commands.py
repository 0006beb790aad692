"""The steps that the commands share. Solvers load late, as `assess` needs none."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from drill_utils.assessment.assess import Assessment, assess
from drill_utils.batch import terminal
from drill_utils.batch.terminal import Say
from drill_utils.case.case import Case, load_case, read_case
from drill_utils.case.findings import Findings
from drill_utils.case.saving import refuse_overwriting_input
from drill_utils.errors import InputError
from drill_utils.files import csv_bytes, write_whole
from drill_utils.portfolio.front import Front
from drill_utils.portfolio.model import Model

if TYPE_CHECKING:
    from drill_utils.decision.decision import Decision


def check_out(case: Case, out: Path | None) -> None:
    """Refuse a place for the result that cannot be used, before any work is done."""
    if out is None:
        return
    refuse_overwriting_input(case, out)
    if out.is_dir():
        raise InputError(
            f"{out}: is a folder. Give --out a file name, such as table.csv."
        )


def assessed_aloud(
    case: Case,
    say: Say,
    *,
    seed: int | None = None,
    copy: Case | None = None,
    warnings: Iterable[str] = (),
    notes: Iterable[str] = (),
    has_account: bool = False,
) -> Assessment:
    """Assess a case, and say its warnings and notes even if that fails.

    With `copy`, that is assessed in its place, but all that is said is of the case.
    With `has_account`, what the account of the list will say is left out.
    """
    warnings = [*warnings, *case.warnings]
    notes = [*notes, *(case.account.beyond(case.notes) if has_account else case.notes)]
    try:
        assessment = assess(copy or case, seed=seed, progress=True)
        warnings += assessment.warnings
        notes += assessment.notes
    except InputError:
        if copy is not None:
            assess(case, seed=seed)  # Raises it again, naming the analyst's own file.
        raise
    finally:
        heading = f"Case {case.name}. {case.provenance}"
        terminal.tell_findings(say, warnings, notes, heading)
    return assessment


def opened(
    source: Path,
    overrides: Mapping[str, Any],
    seed: int | None,
    out: Path | None,
    say: Say,
    warnings: Iterable[str] = (),
) -> Assessment:
    """Load and assess the case of a command that writes one table to `out`."""
    case = load_case(source, overrides)
    check_out(case, out)
    return assessed_aloud(case, say, seed=seed, warnings=warnings)


def require_feasible(assessment: Assessment) -> None:
    """Raise NoPortfolioError, with the conflict, unless a portfolio meets the plan."""
    from drill_utils.solvers.solve import require_portfolio

    require_portfolio(Model.of(assessment))


def checked(source: Path, overrides: Mapping[str, Any], say: Say) -> Assessment:
    """Check a case, saying its warnings and notes even where it has errors."""
    findings = Findings()
    try:
        case = read_case(source, overrides, findings)
    except InputError:
        terminal.tell_findings(say, findings.warnings, findings.notes)
        raise
    assessment = assessed_aloud(case, say, has_account=True)
    require_feasible(assessment)
    return assessment


def solved(
    assessment: Assessment,
    method: str,
    time_limit: float | None,
    settings: Mapping[str, Any],
    say: Say,
) -> Front:
    """Find the efficient frontier, and say how much of it is proved."""
    from drill_utils.solvers.solve import solve

    say("Searching for the efficient frontier")
    front = solve(
        assessment, method, time_limit=time_limit, settings=settings, progress=True
    )
    say(front.status)
    return front


def decided(
    front: Front, portfolio: int | str | list[str] | None, say: Say
) -> "Decision":
    """Take the recommended portfolio or the one asked for, and say what it drills."""
    from drill_utils.decision.decision import Decision

    decision = Decision(front, portfolio)
    lines = terminal.recommendation(front)
    if portfolio not in (None, ""):
        lines += terminal.choice(decision, by_number=isinstance(portfolio, int))
    for line in lines:
        say(line)
    return decision


def drilling_order(decision: "Decision", say: Say) -> pd.DataFrame:
    """Work out each play's best order of drilling, and say its notes."""
    from drill_utils.decision.learning.sequence import DrillingOrder

    order = DrillingOrder(decision)
    money = decision.front.model.plan.currency
    say(f"The order of drilling for {decision.title}, with money in {money}.")
    terminal.tell_findings(say, (), order.notes)
    return order.table


def write_table(table: pd.DataFrame, out: Path) -> None:
    """Write a table as a workbook if `out` ends in .xlsx, and otherwise as CSV."""
    if out.suffix.lower() != ".xlsx":
        write_whole(out, csv_bytes(table))
        return
    from drill_utils.views.spreadsheets import add_sheet, new_workbook, workbook_bytes

    workbook = new_workbook()
    add_sheet(workbook, "table", table, rounded=False)
    write_whole(out, workbook_bytes(workbook))
