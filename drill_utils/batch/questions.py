"""The work of `drill sweep` and `drill compare`, and the files that they write."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape
from pathlib import Path
from typing import Any

import pandas as pd

from drill_utils.batch.commands import assessed_aloud, check_out, write_table
from drill_utils.batch.comparing import open_side, solved_side
from drill_utils.batch.terminal import Say, tell_findings
from drill_utils.case.case import Case
from drill_utils.decision.compare import differences
from drill_utils.decision.sweep import cases_for, solve_each
from drill_utils.errors import InputError
from drill_utils.files import write_whole
from drill_utils.portfolio.model import Model
from drill_utils.views.page import View, callout, warning_box
from drill_utils.views.questions.compare import comparison_in_words, comparison_view
from drill_utils.views.questions.sweep import sweep_view, value_in_words
from drill_utils.words import counted, roughly, to_error

_ENDINGS = (".csv", ".xlsx", ".html")
_STYLE = """
body { font: 14px/1.45 "Segoe UI", "Helvetica Neue", Arial, sans-serif; color: #222;
  background: #fff; max-width: 930px; margin: 1.2em auto; padding: 0 1em; }
p, li, td { overflow-wrap: anywhere; }
th { border-bottom: 1px solid #888; vertical-align: bottom; }
tbody tr:nth-child(even) { background: #f4f6f8; }
.drill-table { max-height: none !important; }
"""


def _ending_of(out: Path | None) -> str:
    """Return the kind of file asked for, or no text for standard output."""
    if out is None:
        return ""
    if out.suffix.lower() not in _ENDINGS:
        raise InputError(
            f"--out {out}: give a file name that ends in .csv, .xlsx or .html."
        )
    return out.suffix.lower()


def _settings_given(overrides: Mapping[str, Any]) -> View:
    """Say what the command line set, since the page may be read without it."""
    settings = [f"{key} = {value_in_words(value)}" for key, value in overrides.items()]
    return View(f"Set throughout: {'; '.join(settings)}." if settings else None)


def _write_page(
    out: Path, title: str, cases: Iterable[Case], warnings: Iterable[str], view: View
) -> None:
    """Write one file that holds its own pictures, so that it can be mailed."""
    sources = dict.fromkeys(f"{case.source_name}: {case.provenance}" for case in cases)
    body = View(warning_box(list(warnings)), *map(callout, sources), view)
    page = (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        f"<title>{escape(title)}</title>\n<style>{_STYLE}</style>\n</head>\n"
        f"<body>\n<h1>{escape(title)}</h1>\n{body.__html__()}\n</body>\n</html>\n"
    )
    write_whole(out, page.encode())


def _write_sweep_workbook(out: Path, table: pd.DataFrame, key: str, money: str) -> None:
    """Write the table, with a chart of EMV and the downside that Excel can edit."""
    from openpyxl.chart import BarChart, Reference

    from drill_utils.views.spreadsheets import add_sheet, new_workbook, workbook_bytes

    workbook = new_workbook()
    sheet = add_sheet(workbook, "table", table, percent=["chance_of_loss"])
    last = len(table) + 1
    chart = BarChart()
    chart.add_data(Reference(sheet, 2, 1, 3, last), titles_from_data=True)
    chart.set_categories(Reference(sheet, 1, 2, 1, last))
    chart.x_axis.title, chart.y_axis.title = key, money
    chart.x_axis.delete = chart.y_axis.delete = False
    chart.x_axis.tickLblPos = "low"
    for series in chart.series:
        series.invertIfNegative = False
    chart.width, chart.height = 20, 9
    sheet.add_chart(chart, f"A{last + 2}")
    write_whole(out, workbook_bytes(workbook))


def swept(
    source: Path,
    key: str,
    values: Sequence[Any],
    overrides: Mapping[str, Any],
    time_limit: float | None,
    out: Path | None,
    say: Say,
) -> pd.DataFrame:
    """Solve for each value, and write the table to `out` if that is given."""
    ending = _ending_of(out)
    cases = cases_for(source, key, values, overrides)
    first = cases[0]
    check_out(first, out)
    warnings = [warning for case in cases for warning in case.warnings]
    assessment = assessed_aloud(first, say, warnings=warnings)
    warnings += assessment.warnings
    money = first.plan.currency

    def tell(row: Mapping[str, Any]) -> None:
        outcome = row["status"]
        if "names" in row:
            outcome = (
                f"{counted(len(row['names']), first.terms.project)}. In {money}: "
                f"cost {roughly(row['cost'])}, EMV {roughly(row['emv'])}, "
                f"downside {to_error(row['cvar'], row['cvar_error'])}."
            )
        say(f"{key} = {value_in_words(row['value'])}: {outcome}")

    table = solve_each(cases, values, time_limit, tell)
    if out and ending == ".html":
        title = f"The recommended programme as {key} changes"
        others = {name: value for name, value in overrides.items() if name != key}
        results = sweep_view(first, Model.of(assessment), key, table)
        view = View(_settings_given(others), results)
        _write_page(out, title, [first], dict.fromkeys(warnings), view)
    elif out and ending == ".xlsx":
        _write_sweep_workbook(out, table, key, money)
    elif out:
        write_table(table, out)
    return table


def compared(
    sources: Sequence[Path],
    overrides: Mapping[str, Any],
    time_limit: float | None,
    out: Path | None,
    say: Say,
) -> pd.DataFrame:
    """Compare the old side with the new, and write the table to any `out`."""
    ending = _ending_of(out)
    both = [open_side(source, overrides) for source in sources]
    for opened in both:
        check_out(opened.case, out)
    old, new = (solved_side(opened, time_limit, progress=True) for opened in both)
    changes = differences(old, new)

    warnings = [f"(old) {warning}" for warning in old.warnings]
    warnings += [f"(new) {warning}" for warning in new.warnings]
    notes = [*old.case.notes, *new.case.notes]
    notes = [note for note in notes if note not in (*old.warnings, *new.warnings)]
    tell_findings(say, warnings, notes, f"Case {new.case.name}. {new.case.provenance}")
    say("\n".join(comparison_in_words(old, new, changes)))
    if out and ending == ".html":
        view = View(_settings_given(overrides), comparison_view(old, new, changes))
        _write_page(out, "What changed", [old.case, new.case], warnings, view)
    elif out:
        write_table(changes, out)
    return changes
