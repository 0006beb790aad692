"""Making the names in different tables agree, and warning of near misses."""

import difflib
import itertools
import re
from collections import Counter
from collections.abc import Iterable, Sequence

import pandas as pd

from drill_utils.case.findings import fold, fold_name, suggestion
from drill_utils.case.plan.plan import Plan, changed_plan
from drill_utils.case.reading.tables import Record
from drill_utils.case.schema import KINDS
from drill_utils.errors import InputError
from drill_utils.words import listing

_MOST_COMPARED = 200
_GENERIC = re.compile("region|basin|地区|区块|探区|盆地|区$")
_SERIAL = re.compile(r"\d+|\b[A-Z]{1,4}\b")


class Names:
    """A set of names, in which letter case and spacing may be typed loosely."""

    def __init__(self, names: Iterable[str]) -> None:
        self.names = dict.fromkeys(names)
        folded = Counter(fold_name(name) for name in self.names)
        self._loose = {
            fold_name(name): name for name in self.names if folded[fold_name(name)] == 1
        }

    def find(self, name: str) -> str | None:
        """Return the name itself, or the only one that is spelt loosely like it."""
        return name if name in self.names else self._loose.get(fold_name(name))

    def require(self, names: Iterable[str], place: str) -> list[str]:
        """Return the names as they are spelt here, or raise InputError."""
        found = {name: self.find(name) for name in names}
        if unknown := [name for name, match in found.items() if match is None]:
            raise InputError(
                f"{place}: '{name}' is not a project.{suggestion(name, self.names)} "
                "Use a name from the projects table."
                for name in unknown
            )
        return list(dict.fromkeys(filter(None, found.values())))


def refuse_repeats(
    records: Sequence[Record], columns: Sequence[str], remedy: str
) -> None:
    """Refuse each row that repeats an earlier one in these columns."""
    first: dict[tuple[object, ...], Record] = {}
    for record in records:
        key = tuple(record[column] for column in columns)
        if key[0] is None or record.faulty.intersection(columns):
            continue
        earlier = first.setdefault(key, record)
        if earlier is not record:
            parts = (f"{part:g}" if isinstance(part, float) else part for part in key)
            words = ", ".join(filter(None, parts))
            where = "" if earlier.table is record.table else f"{earlier.table.place}, "
            record.error(
                columns[0],
                f"'{words}' is also in {where}row {earlier.number}. {remedy}",
            )


def _nearly_same(one: str, other: str) -> bool:
    if _GENERIC.sub("", fold(one)) == _GENERIC.sub("", fold(other)):
        return re.findall(r"\d+", one) == re.findall(r"\d+", other)
    # Block 1 and Block 2, or Zone A and Zone B, are meant to differ.
    if fold(_SERIAL.sub("", one)) == fold(_SERIAL.sub("", other)):
        return False
    return difflib.SequenceMatcher(None, fold(one), fold(other)).ratio() >= 0.85


def unify_spellings(groups: Sequence[Sequence[Record]], column: str) -> None:
    """Give each region, play or licence one spelling.

    That is the commonest in the first group that has it.
    """
    usual: dict[str, Record] = {}
    for records in groups:
        filled = [record for record in records if record[column]]
        counts = Counter(record[column] for record in filled)
        for record in sorted(filled, key=lambda record: -counts[record[column]]):
            spelling = usual.setdefault(fold_name(record[column]), record)[column]
            if record[column] != spelling:
                if counts.pop(record[column], None):
                    record.note(column, f"'{record[column]}' is read as '{spelling}'.")
                record.values[column] = spelling
    # Licences are often named alike on purpose.
    compared = [] if column == "licence" else list(usual.values())[:_MOST_COMPARED]
    for one, other in itertools.combinations(compared, 2):
        if _nearly_same(one[column], other[column]):
            other.warn(
                column,
                f"'{other[column]}' and '{one[column]}' count as two {column}s. If "
                "they are one, spell them alike.",
            )


def link_to_projects(records: Sequence[Record], projects: Names) -> list[Record]:
    """Return the records of known projects, and warn of the others."""
    unknown: dict[str, list[Record]] = {}
    linked = []
    for record in records:
        typed = record["project"] or ""
        if name := projects.find(typed) or projects.find(typed.rstrip(".。")):
            record.values["project"] = name
            linked.append(record)
        elif record["project"]:
            unknown.setdefault(record["project"], []).append(record)
    for count, (name, rows) in enumerate(unknown.items()):
        hint = suggestion(name, projects.names) if count < 20 else ""
        numbers = listing(row.number for row in rows)
        words = f"'{name}' is not in the projects table, so row {numbers} is ignored."
        rows[0].warn("project", f"{words}{hint}")
    return linked


def link_plan(
    plan: Plan, projects: pd.DataFrame, left_out: Iterable[str], place: str
) -> Plan:
    """Return the plan with its projects and regions spelt as in the table.

    It need not exclude the rows that are `left_out` already.
    """
    names, regions = Names(projects["name"]), Names(projects["region"])
    gone = Names(left_out)
    exclude = [name for name in plan.exclude if names.find(name) or not gone.find(name)]
    changes: dict[str, object] = {
        "include": names.require(plan.include, f"{place}, key 'include'"),
        "exclude": names.require(exclude, f"{place}, key 'exclude'"),
    }
    for kind in KINDS:
        for region, least in getattr(plan.min_projects, kind).items():
            spelling = regions.find(region)
            if spelling not in (None, region):
                changes[f"min_projects.{kind}.{region}"] = None
                changes[f"min_projects.{kind}.{spelling}"] = least
    return changed_plan(plan, changes)
