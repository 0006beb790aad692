"""The account of the user's list: what became of each column and row."""

import pandas as pd

from drill_utils.case.case import Case
from drill_utils.views.page import Block, View, table
from drill_utils.words import capitalised


def rows_left_out(case: Case) -> Block | None:
    """Tabulate the rows that are not projects, or nothing if there are none."""
    rows = [
        (str(row), name, capitalised(reason))
        for row, name, reason in case.account.left_out
    ]
    headers = {"row": "Row", "name": "Left out", "reason": "Why"}
    return table(pd.DataFrame(rows, columns=list(headers)), headers) if rows else None


def account_of(case: Case) -> View:
    """Show how a list was read: its columns, the rows left out, and one EMV by hand."""
    account = case.account
    columns = [(each.header, capitalised(each.meaning)) for each in account.columns]
    headers = {"header": "Your column", "meaning": "Read as"}
    return View(
        f"{account.opening} {account.basis_in_words}".strip(),
        table(pd.DataFrame(columns, columns=list(headers)), headers)
        if columns
        else None,
        rows_left_out(case),
        account.worked,
    )
