"""Finding the files and sheets of a case."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from drill_utils.case.findings import Findings, fold, nearest
from drill_utils.case.plan_files import PlanSource, read_plan_sheet, read_plan_toml
from drill_utils.case.reading.headers import column_named
from drill_utils.case.reading.sheets import Sheet, read_bytes, read_csv, read_workbook
from drill_utils.case.schema import TABLE_NAMES, spellings, table_columns
from drill_utils.errors import InputError

WORKBOOK_IN_FOLDER = "tables.xlsx"
_WORKBOOKS = (".xlsx", ".xlsm")
_DELIMITED = (".csv", ".tsv", ".txt")


@dataclass
class Sources:
    """Each table's file or sheet. CSV is split only once the plan has named the factors."""

    findings: Findings
    files: dict[str, bytes] = field(default_factory=dict)
    found: dict[str, Sheet | Path] = field(default_factory=dict)
    unreadable: set[str] = field(default_factory=set)

    def add(self, table: str, source: Sheet | Path) -> None:
        if table in self.found:
            one, other = (s.place if isinstance(s, Sheet) else s for s in (self.found[table], source))
            self.findings.error(f"{one} and {other}", f"both hold the table '{table}'. Keep one.")
        self.found.setdefault(table, source)

    def read(self, path: Path) -> bytes:
        self.files[path.name] = read_bytes(path)
        return self.files[path.name]

    def table_named(self, name: str, place: str) -> str | None:
        table = TABLE_NAMES.get(fold(name))
        if table is None and (match := nearest(name, table_columns(), cutoff=0.75)):
            self.findings.note(place, f"is not read. If it is the table '{match}', give it that name.")
        return table

    def sheet(self, table: str, factors: Sequence[str] = ()) -> Sheet | None:
        source = self.found.get(table)
        if not isinstance(source, Path):
            return source
        known = spellings([column.name for column in table_columns(factors)[table]])
        try:
            content = self.read(source)
            if source.suffix.lower() in _DELIMITED:
                return read_csv(content, str(source), table, lambda h: bool(column_named(h, known)), self.findings)
            return _only_sheet(read_workbook(content, str(source), lambda _: table), table, source)
        except InputError as error:
            self.findings.errors.extend(error.problems)
            self.unreadable.add(table)
            return None

    def plan(self, case: Path) -> PlanSource:
        source = self.found.get("plan")
        if source is None:
            raise InputError(
                f"{case}: has no plan. Add plan.toml to a folder, or a sheet 'plan' to a workbook; "
                "it needs at least the key 'wells'."
            )
        if isinstance(source, Path) and ".toml" in source.name.lower():
            return read_plan_toml(self.read(source), str(source), self.findings)
        return read_plan_sheet(self.sheet("plan") or Sheet(str(source), []), self.findings)


def _only_sheet(sheets: dict[str, Sheet], table: str, path: Path) -> Sheet:
    named = [sheet for title, sheet in sheets.items() if TABLE_NAMES.get(fold(title)) == table]
    filled = named or [sheet for sheet in sheets.values() if sheet.rows] or [Sheet(str(path), [])]
    if len(filled) > 1:
        raise InputError(f"{path}: has several sheets. Name the one to read '{table}'.")
    return filled[0]


def _add_sheets(sources: Sources, path: Path, *, with_plan: bool) -> None:
    def table_of(title: str) -> str | None:
        table = sources.table_named(title, f"{path}, sheet '{title}'")
        return table if with_plan or table != "plan" else None

    for title, sheet in read_workbook(sources.read(path), str(path), table_of).items():
        sources.add(TABLE_NAMES[fold(title)], sheet)


def _add_files(sources: Sources, folder: Path) -> None:
    for path in sorted(folder.iterdir()):
        name, ending = path.name.lower(), path.suffix.lower()
        if name.startswith((".", "~$")) or not path.is_file():
            continue
        if name in ("plan.toml", "plan.toml.txt"):
            sources.add("plan", path)
        elif name == WORKBOOK_IN_FOLDER:
            _add_sheets(sources, path, with_plan=False)
        elif ending in (*_WORKBOOKS, *_DELIMITED):
            if table := sources.table_named(path.stem, str(path)):
                sources.add(table, path)
        elif ending in (".xls", ".ods", ".et") and fold(path.stem) in TABLE_NAMES:
            sources.findings.error(str(path), "this format is not read. Save it as .xlsx, and remove this copy.")


def find_sources(path: Path, findings: Findings) -> Sources:
    sources = Sources(findings)
    if path.is_dir():
        _add_files(sources, path)
    elif not path.exists():
        raise InputError(f"{path}: not found. Give the case's folder or its .xlsx workbook.")
    elif path.suffix.lower() in _WORKBOOKS:
        _add_sheets(sources, path, with_plan=True)
    else:
        raise InputError(f"{path}: is not a case. Give the folder that holds the tables, or an .xlsx workbook.")
    if "projects" in sources.found:
        for table in ("traps", "appraisals"):
            source = sources.found.pop(table, None)
            place = source.place if isinstance(source, Sheet) else str(source)
            if source is not None and "published" not in place.lower():
                findings.note(place, "is not read, because the case has a 'projects' table.")
    return sources
