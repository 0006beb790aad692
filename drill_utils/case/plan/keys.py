"""What the plan says of how to read each table."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from drill_utils.case.findings import Findings, fold, fold_name
from drill_utils.case.plan.plan import Plan
from drill_utils.case.reading import overruling
from drill_utils.case.reading.reading import Keys
from drill_utils.case.reading.tables import Record, Table
from drill_utils.case.schema import PROJECT_TABLES, Column, aids, table_columns
from drill_utils.case.vocabulary import spellings
from drill_utils.words import listing

_OF_YEARS = ("earliest", "latest", "if_success", "year")


def _names(plan: Plan) -> dict[str, str]:
    """Map each key that [columns] may have, folded, to our name for its column."""
    tables = dict(table_columns(plan.geology.factors))
    ours = [column.name for column in (*tables.pop("projects"), *aids("projects"))]
    del tables["plan"]
    names = [*ours, *(column.name for each in tables.values() for column in each)]
    for name, limit in plan.limits.items():
        names += [limit.column or name, *limit.where]
    return spellings(ours) | {fold(name): name for name in reversed(names)}


def keys_of(plan: Plan, own: Sequence[Column], table: str) -> Keys:
    """Gather a table's columns, with the `own` ones of limits, and the keys on them."""
    columns = table_columns(plan.geology.factors)[table]
    if table == "plan":
        return Keys(columns)
    is_list, names = table in PROJECT_TABLES, _names(plan) if plan.columns else {}
    columns += tuple(own) if is_list else ()
    present = {column.name for column in columns}
    columns += tuple(aid for aid in aids(table) if aid.name not in present)
    said = {fold(names.get(fold(key), key)): text for key, text in plan.columns.items()}
    # A column that the plan relies on does not give way, so a faulty cell is refused.
    relied_on = _OF_YEARS if plan.years else ()
    return Keys(
        [replace(c, gives_way=False) if c.name in relied_on else c for c in columns],
        named={c.name: said[fold(c.name)] for c in columns if said.get(fold(c.name))},
        ignore=plan.ignore,
        **(dict(plan.rows) if is_list else {}),
        rate=plan.economics.discount_rate,
        is_by_stage=plan.emv == "by-stage",
        is_over_years=bool(plan.years),
    )


def with_other_tables(keys: Keys, plan: Plan, rows: Mapping[str, list[Record]]) -> Keys:
    """Add to a list's keys what the plan and the other tables say of its projects."""
    derivable = {name for cells in plan.edits.values() for name in cells}
    values = (plan.economics.oil_value, plan.economics.gas_value)
    if rows["cashflows"] or values != (None, None):
        derivable.add("npv")
    if rows["estimates"]:
        derivable |= {"pos", "npv"}
    tables = (rows[table] for table in ("estimates", "cashflows", "drilled"))
    listed = {row["project"] or "" for table in tables for row in table}
    listed |= {name.rstrip(".。") for name in listed} | {*plan.include, *plan.edits}
    tied = [name for name, cells in plan.edits.items() if "one_of" in cells]
    spoken_of, ties = (frozenset(map(fold_name, names)) for names in (listed, tied))
    return replace(keys, derivable=frozenset(derivable), spoken_of=spoken_of, tied=ties)


def _why_not_found(name: str, header: str, tables: Sequence[Table]) -> str:
    """Say why no table has the header that [columns] gives; empty if one has."""
    faults = []
    for reading in (table.reading for table in tables):
        for column in (c for c in reading.keys.columns if fold(c.name) == fold(name)):
            try:
                overruling.named_heading(header, column, reading)
                return ""
            except overruling.NoSuchHeaderError as fault:
                faults.append(str(fault))
            except ValueError:  # Reading that table has reported it.
                return ""
    return next(iter(faults), "no table of this case has that column. Remove the key.")


def check_named(plan: Plan, tables: Sequence[Table], findings: Findings) -> None:
    """Refuse a key of [columns] that is no column, or a header that no table has."""
    names, ours = _names(plan), [c.name for c in table_columns()["projects"]]
    for key, header in plan.columns.items():
        fault = ""
        if fold(key) not in names:
            fault = (
                f"'{key}' is not the name of a column. Put our name first and your "
                'header second, as in columns.pos = "Pc". The names for projects are: '
                f"{listing(ours, len(ours))}."
            )
        elif header not in ("", overruling.NO_COLUMN):
            fault = _why_not_found(names[fold(key)], header, tables)
        if fault:
            findings.error(f"plan, key 'columns.{key}'", fault)
