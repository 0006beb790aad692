"""The work of the commands that need no notebook. The solvers are imported late, as `assess` should not wait."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from drill_utils.assessment.assess import Assessment, assess
from drill_utils.case.case import Case, load_case, read_case
from drill_utils.case.findings import Findings
from drill_utils.case.saving import refuse_overwriting_input
from drill_utils.errors import InputError
from drill_utils.files import csv_bytes, write_whole
from drill_utils.portfolio.front import Front
from drill_utils.portfolio.model import Model
from drill_utils.words import amount, listing, simulated_chance

Say = Callable[[str], None]


def opened(
    source: Path,
    overrides: Mapping[str, Any],
    seed: int | None,
    out: Path | None,
    say: Say,
) -> Assessment:
    """A place for the result that cannot be used is refused before any work."""
    case = load_case(source, overrides)
    if out:
        refuse_overwriting_input(case, out)
        if out.is_dir():
            raise InputError(
                f"{out}: is a folder. Give --out a file name, such as front.csv."
            )
    say(f"Case {case.name}. {case.provenance}")
    for note in case.notes:
        say(f"Note: {note}")
    return _assessed(case, seed, say)


def _assessed(case: Case, seed: int | None, say: Say) -> Assessment:
    assessment = assess(case, seed=seed, progress=True)
    for note in assessment.notes:
        say(f"Note: {note}")
    return assessment


def require_feasible(assessment: Assessment) -> None:
    from drill_utils.solvers.solve import require_portfolio

    require_portfolio(Model.of(assessment))


def checked(source: Path, overrides: Mapping[str, Any], say: Say) -> Case:
    """The warnings are said even where there are errors."""
    findings = Findings()
    try:
        case = read_case(source, overrides, findings)
    finally:
        for note in findings.notes:
            say(f"Warning: {note}")
    require_feasible(_assessed(case, None, say))
    return case


def solved(
    assessment: Assessment,
    method: str,
    time_limit: float | None,
    settings: Mapping[str, Any],
    say: Say,
) -> Front:
    from drill_utils.solvers.solve import solve

    front = solve(
        assessment, method, time_limit=time_limit, settings=settings, progress=True
    )
    say(front.status)
    return front


def recommendation(front: Front) -> str:
    row, names = (
        front.table.iloc[front.recommended],
        front.model.names[front.portfolios[front.recommended]],
    )
    return (
        f"Recommended: portfolio {row['portfolio']}, which drills {listing(names, 30) if len(names) else 'nothing'}. "
        f"In {front.model.plan.currency}: cost {amount(row['cost'])}, EMV {amount(row['emv'])}, and "
        f"{amount(row['cvar'])} in a bad year (the mean of the worst tenth). "
        f"The chance of a loss is {simulated_chance(row['chance_of_loss'])}."
    )


def drilling_order(front: Front, portfolio: int | str | None, say: Say) -> pd.DataFrame:
    from drill_utils.decision.decision import Decision
    from drill_utils.decision.learning.sequence import DrillingOrder

    order = DrillingOrder(decision := Decision(front, portfolio))
    say(
        f"The order of drilling for {decision.title}, with money in {front.model.plan.currency}."
    )
    for note in order.notes:
        say(f"Note: {note}")
    return order.table


def write_table(table: pd.DataFrame, out: Path) -> None:
    if out.suffix.lower() == ".xlsx":
        from drill_utils.views.spreadsheets import (
            add_sheet,
            new_workbook,
            workbook_bytes,
        )

        add_sheet(workbook := new_workbook(), "table", table, rounded=False)
        write_whole(out, workbook_bytes(workbook))
    else:
        write_whole(out, csv_bytes(table))
