"""The plan's `[edits]`: values that stand in for cells of the projects table.

They are made in two steps. Words and chances go in as soon as the rows are read,
because they decide how the rest is read. Amounts are in the plan's units, so they go
in once the table has been converted to those, and to our share.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from drill_utils.case.findings import Findings, fold, fold_name, suggestion
from drill_utils.case.names import Names
from drill_utils.case.reading.cells import Marked, Percentage, is_blank
from drill_utils.case.reading.headings import Heading
from drill_utils.case.reading.tables import Record, read_cell
from drill_utils.case.schema import INTEREST, PAYING, Column
from drill_utils.case.units.notation import split_brackets
from drill_utils.case.vocabulary import spellings
from drill_utils.words import listing

_INTERESTS = {name: Column(name, "chance") for name in (INTEREST, PAYING)}


class Edit(NamedTuple):
    """One changed cell. Both values are in the plan's units, and None if empty."""

    project: str
    column: str
    old: Any
    new: Any


def _read_value(column: Column, typed: Any) -> Any:
    """Read an edit's value as a cell of its column. Raise ValueError if it is none."""
    if isinstance(typed, str):
        typed = typed.strip() or None
    if typed is None or (column.holds != "text" and is_blank(typed)):
        if column.required:
            raise ValueError(f"cannot be empty. Give a {column.name}.")
        return column.default
    value = read_cell(column, ".", typed)
    if isinstance(value, Marked):
        raise ValueError(
            f"'{typed}' has a unit. Write the number alone, in the plan's units."
        )
    if column.holds == "chance" and not 0 <= value <= 1:
        raise ValueError(
            f"{typed} is not a possible chance. Write a fraction from 0 to 1, such as "
            '0.2, or a percentage with its sign, such as "20%".'
        )
    return Percentage(value) if column.holds == "chance" else value


def _is_headed(key: str, headers: Sequence[str]) -> bool:
    """Say whether a key is one of these headers, with or without its unit."""
    return any(
        fold(key) in (fold(text), fold(split_brackets(text)[0])) for text in headers
    )


def _plain(value: Any) -> Any:
    return float(value) if isinstance(value, float) else value


class Editor:
    """Makes the plan's edits in the rows of the projects, and lists them in `made`."""

    def __init__(
        self,
        edits: Mapping[str, Mapping[str, Any]],
        columns: Sequence[Column],
        lines: Mapping[str, str],
        findings: Findings,
    ) -> None:
        self.made: list[Edit] = []
        self._edits, self._lines, self._findings = edits, lines, findings
        self._columns = {column.name: column for column in columns}
        self._spellings = spellings(self._columns)
        self._changed: dict[tuple[str, str], tuple[Record, str]] = {}
        """The row, and the place in the plan, by project and column."""
        self._done: set[tuple[str, str]] = set()

    def edit_words(self, rows: Sequence[Record]) -> None:
        """Make the edits of these rows that need no unit."""
        for project, row in self._rows_named(rows).items():
            for key in self._edits[project]:
                column = self._column(row, key)
                if column and not column.measure:
                    self._edit(project, key, [row], column)

    def edit_amounts(self, rows: Sequence[Record], is_complete: bool) -> None:
        """Make the other edits, and refuse those that name no project or column."""
        found = self._rows_named(rows)
        for project, cells in self._edits.items():
            if project in found:
                for key in cells:
                    if (project, key) not in self._done:
                        self._edit_amount(project, key, found[project], rows)
            elif is_complete and cells:
                names = [row["name"] for row in rows if row["name"]]
                self._findings.error(
                    self._place(project, next(iter(cells))),
                    f"'{project}' is not a project.{suggestion(project, names)} "
                    "Use a name from the projects table.",
                )
        for (_, column), (row, _) in self._changed.items():
            row.table.headings.setdefault(column, Heading(-1, column))

    def claim_errors(self) -> None:
        """Let the errors that checks found in edited cells name the edit instead."""
        errors = self._findings.errors
        for (_, column), (row, place) in self._changed.items():
            cell = f"{row.place(column)}: "
            errors[:] = [error.replace(cell, f"{place}: ", 1) for error in errors]

    def places(self) -> dict[tuple[str, str, str], str]:
        """Return the place in the plan of each edited cell, as `Places` keys them."""
        return {
            ("projects", project, column): place
            for (project, column), (_, place) in self._changed.items()
        }

    def _place(self, project: str, key: str) -> str:
        dotted = f"edits.{project}.{key}"
        return f"{self._lines.get(dotted, 'plan')}, key '{dotted}'"

    def _rows_named(self, rows: Sequence[Record]) -> dict[str, Record]:
        if not self._edits:
            return {}
        by_name = {row["name"]: row for row in rows if row["name"]}
        names = Names(by_name)
        spelt = {project: names.find(project) for project in self._edits}
        return {project: by_name[name] for project, name in spelt.items() if name}

    def _column(self, row: Record, key: str) -> Column | None:
        """Find a column by our name, by the sheet's header, or by another spelling."""
        if key in self._columns:
            return self._columns[key]
        columns = self._columns | (_INTERESTS if INTEREST in row.table.headings else {})
        for name, heading in row.table.headings.items():
            if name in columns and _is_headed(key, [heading.text]):
                return columns[name]
        if key in columns:
            return columns[key]
        if _is_headed(key, [each.text for each in row.table.reading.unused]):
            return None
        if fold(key) in ("oilmean", "gasmean"):
            return self._columns[row.mean_column(fold(key)[:3])]
        return self._columns.get(self._spellings.get(fold(key), ""))

    def _edit_amount(
        self, project: str, key: str, row: Record, rows: Sequence[Record]
    ) -> None:
        column, place = self._column(row, key), self._place(project, key)
        reading = row.table.reading
        headers = [*reading.taken, *(heading.text for heading in reading.headings)]
        if column is None and _is_headed(key, [each.text for each in reading.unused]):
            self._findings.warn(
                place, f"has no effect, because the column '{key}' is not used."
            )
        elif column is None and _is_headed(key, headers):
            self._findings.error(
                place,
                f"the column '{key}' cannot be edited. Change it in the table, or "
                "edit the cost, npv, pos or volume that follows from it.",
            )
        elif column is None:
            editable = [name for name in self._columns if name != "name"]
            self._findings.error(
                place,
                f"'{key}' is not a column of the projects.{suggestion(key, editable)} "
                f"Use one of: {listing(editable, 40)}.",
            )
        elif column.name == "cost" and row["in_well"]:
            well = fold_name(row["in_well"])
            targets = [r for r in rows if fold_name(r["in_well"] or "") == well]
            others = [target for target in targets if target is not row]
            self._edit(project, key, [row, *others], column)
        else:
            self._edit(project, key, [row], column)

    def _edit(
        self, project: str, key: str, rows: Sequence[Record], column: Column
    ) -> None:
        """Edit the first of these rows, and let the others follow it."""
        self._done.add((project, key))
        name, place = rows[0]["name"], self._place(project, key)
        try:
            if column.name == "name":
                raise ValueError("a name cannot be edited. Change it in the table.")
            if (name, column.name) in self._changed:
                raise ValueError(f"edits {name}'s {column.name} again. Keep one.")
            value = _read_value(column, self._edits[project][key])
        except ValueError as fault:
            self._findings.error(place, str(fault))
            return
        old = rows[0][column.name]
        self.made.append(Edit(name, column.name, _plain(old), _plain(value)))
        self._changed[name, column.name] = (rows[0], place)
        for row in rows:
            row.values[column.name] = value
            if column.name in row.faulty:  # What the sheet held no longer matters.
                row.faulty.remove(column.name)
                cell, errors = f"{row.place(column.name)}: ", self._findings.errors
                errors[:] = [error for error in errors if not error.startswith(cell)]
