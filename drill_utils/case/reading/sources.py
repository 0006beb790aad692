"""Finding the files and sheets of a case, and owning up to those that are not read."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from drill_utils.case.findings import Findings, fold, nearest
from drill_utils.case.plan.files import PlanSource, read_plan_sheet, read_plan_toml
from drill_utils.case.reading.headers import find_header
from drill_utils.case.reading.labels import Labels
from drill_utils.case.reading.sheets import (
    HEADER_SEARCH_ROWS,
    Sheet,
    read_bytes,
    read_csv,
)
from drill_utils.case.reading.workbooks.workbook import Workbook
from drill_utils.case.schema import PROJECT_TABLES, TABLE_NAMES, table_columns
from drill_utils.errors import InputError
from drill_utils.words import listing

_WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".et")
_DELIMITED = (".csv", ".tsv", ".txt")
_UNREAD_FORMATS = (
    ".numbers",
    ".fods",
    ".xltx",
    ".xml",
    ".json",
    ".yaml",
    ".yml",
    ".ini",
    ".parquet",
    ".dbf",
    "",
)
_OF_COPIES = {
    "",
    "copy",
    "of",
    "v",
    "final",
    "new",
    "old",
    "updated",
    "csv",
    "xlsx",
    "副本",
}
_NOT_TABLES = ("guide", "readme", "notes", "说明")


@dataclass
class Sources:
    """Each table's file or sheet. CSV is split only once the plan has named the factors."""

    findings: Findings
    files: dict[str, bytes] = field(default_factory=dict)
    found: dict[str, Sheet | Path] = field(default_factory=dict)
    unreadable: set[str] = field(default_factory=set)
    saved_names: dict[str, str] = field(default_factory=dict)
    """For each file that holds a table, the name under which a folder would hold it."""

    def add(self, table: str, source: Sheet | Path) -> None:
        if table in self.found:
            one, other = (_place(each) for each in (self.found[table], source))
            self.findings.error(
                f"{one} and {other}", f"both hold the table '{table}'. Keep one."
            )
        self.found.setdefault(table, source)
        if isinstance(source, Path) and table != "plan":
            self.saved_names.setdefault(source.name, source.name)

    def read(self, path: Path) -> bytes:
        if path.name not in self.files:
            self.files[path.name] = read_bytes(path)
        return self.files[path.name]

    def has_projects(self) -> bool:
        return any(table in self.found for table in PROJECT_TABLES)

    def sheet(self, table: str, factors: Sequence[str] = ()) -> Sheet | None:
        source = self.found.get(table)
        if not isinstance(source, Path):
            return source
        try:
            if source.suffix.lower() in _DELIMITED:
                labels = Labels.of(table_columns(factors)[table])
                return read_csv(
                    self.read(source),
                    str(source),
                    table,
                    lambda h: bool(labels(h)),
                    self.findings,
                )
            return _only_sheet(
                Workbook(self.read(source), str(source)), table, self.findings
            )
        except InputError as error:
            self.findings.errors.extend(error.problems)
            self.unreadable.add(table)
            return None

    def plan(self) -> PlanSource | None:
        source = self.found.get("plan")
        if isinstance(source, Path) and ".toml" in source.name.lower():
            return read_plan_toml(self.read(source), str(source), self.findings)
        return (
            read_plan_sheet(self.sheet("plan") or Sheet(str(source), []), self.findings)
            if source
            else None
        )


def _place(source: Sheet | Path) -> str:
    return source.place if isinstance(source, Sheet) else str(source)


def _holds(sheet: Sheet, table: str) -> bool:
    """Whether its header has the columns that the table needs."""
    columns = table_columns()[table]
    present = find_header(sheet, columns, Findings()).headings if sheet.rows else {}
    return len(present) > 1 and all(
        column.name in present for column in columns if column.required
    )


def _table_like(name: str) -> str | None:
    words = {
        fold(word).removesuffix("s") for word in re.split(r"[\W\d_]+", name)
    } - _OF_COPIES
    for spelling, table in TABLE_NAMES.items():
        if (spelling.removesuffix("s") in words and len(words) <= 2) or (
            not spelling.isascii() and spelling in name
        ):
            return table
    return nearest(name, table_columns(), cutoff=0.75)


def _pass_over(place: str, table: str | None, findings: Findings) -> None:
    remedy = (
        f"If it is the table '{table}', give it that name."
        if table
        else "To use it, give it a table's name."
    )
    findings.note(place, f"is not read. {remedy}")


def _pass_over_sheets(
    workbook: Workbook, titles: Sequence[str], findings: Findings
) -> None:
    for title in titles:
        with suppress(InputError):  # A sheet that cannot be read is not empty.
            if fold(title) in _NOT_TABLES or (
                re.fullmatch(r"(?i)sheet\d+", title) and not workbook.sheet(title).rows
            ):
                continue
        _pass_over(workbook.place_of(title), _table_like(title), findings)


def _likeliest(
    workbook: Workbook, titles: Sequence[str], table: str
) -> tuple[str, Sheet] | None:
    """The one sheet that is filled, or else the one that has the table's columns."""
    filled = {title: sheet for title in titles if (sheet := workbook.sheet(title)).rows}
    fitting = (
        filled
        if len(filled) == 1
        else {title: sheet for title, sheet in filled.items() if _holds(sheet, table)}
    )
    if len(fitting) != 1 and filled:
        raise InputError(
            f"{workbook.place}: has several sheets ({listing(fitting or filled)}). Name the one to read '{table}'."
        )
    return next(iter(fitting.items()), None)


def _only_sheet(workbook: Workbook, table: str, findings: Findings) -> Sheet:
    named = [
        title for title in workbook.titles if TABLE_NAMES.get(fold(title)) == table
    ]
    title, sheet = _likeliest(workbook, named or workbook.titles, table) or (
        "",
        Sheet(workbook.place, []),
    )
    for other in workbook.titles:
        if (
            other != title
            and (_table_like(other) or not named)
            and workbook.sheet(other).rows
        ):
            findings.note(
                workbook.place_of(other),
                "is not read. In a folder, each table has a file of its own.",
            )
    return sheet


def _add_sheets(sources: Sources, path: Path) -> None:
    """A workbook of several tables. The files beside it that a saved case writes anew supersede their sheets."""
    workbook = Workbook(sources.read(path), str(path))
    sources.saved_names[path.name] = f"tables{path.suffix.lower()}"
    superseded = {table for table in ("plan", "drilled") if table in sources.found}
    tables = {title: TABLE_NAMES.get(fold(title)) for title in workbook.titles}
    if not sources.has_projects() and not set(tables.values()).intersection(
        PROJECT_TABLES
    ):
        # A list on a sheet called Plan is still a list.
        titles = [
            t
            for t, table in tables.items()
            if not table or _holds(workbook.sheet(t), "projects")
        ]
        if likeliest := _likeliest(
            workbook,
            [title for title in titles if fold(title) not in _NOT_TABLES],
            "projects",
        ):
            sources.add("projects", likeliest[1])
            del tables[likeliest[0]]
            if len(workbook.titles) > 1:
                sources.findings.note(
                    likeliest[1].place, "is read as the table 'projects'."
                )
    for title, table in tables.items():
        if table in superseded and path.stem.lower() != "tables":
            sources.findings.note(
                workbook.place_of(title),
                f"is not read, as {_place(sources.found[table])} is.",
            )
        elif table and table not in superseded:
            sources.add(table, workbook.sheet(title, table))
    _pass_over_sheets(
        workbook,
        [title for title, table in tables.items() if not table],
        sources.findings,
    )


def _tables_held_by(path: Path, sources: Sources) -> list[str]:
    """Those for which a text file of any name has the columns."""
    with suppress(InputError):
        content = sources.files.get(path.name) or read_bytes(path)
        top = (
            b"\n".join(content.split(b"\n", HEADER_SEARCH_ROWS)[:HEADER_SEARCH_ROWS])
            if b"\0" not in content
            else content
        )
        labels = Labels.of(
            [column for columns in table_columns().values() for column in columns]
        )
        sheet = read_csv(top, "", "", lambda header: bool(labels(header)), Findings())
        return [
            table
            for table in table_columns()
            if table not in ("outcomes", "drilled") and _holds(sheet, table)
        ]
    return []


def _add_unnamed(sources: Sources, paths: Sequence[Path]) -> None:
    """Files without a table's name. Where the folder lacks its projects, one of them may hold these."""
    held = {
        path: _tables_held_by(path, sources)
        for path in paths
        if path.suffix.lower() in _DELIMITED
    }
    workbooks = [path for path in paths if path.suffix.lower() in _WORKBOOKS]
    lists = [path for path in held if "projects" in held[path]] or workbooks
    taken = lists[0] if len(lists) == 1 and not sources.has_projects() else None
    if taken in held:
        sources.add("projects", lists[0])
        sources.findings.note(str(taken), "is read as the table 'projects'.")
    elif taken:
        _add_sheets(sources, taken)
    for path in (path for path in paths if path != taken):
        table = "plan" if path.suffix.lower() == ".toml" else _table_like(path.stem)
        if (
            TABLE_NAMES.get(fold(path.stem)) not in (None, *sources.found)
            and path.suffix.lower() in _UNREAD_FORMATS
        ):
            sources.findings.error(
                str(path),
                "this format is not read. Save it as .xlsx or .csv (a plan as .toml).",
            )
        elif fold(path.stem) in TABLE_NAMES:
            sources.findings.note(
                str(path), "is not read. Tables are workbooks or .csv files."
            )
        elif table or held.get(path) or path in workbooks:
            _pass_over(
                str(path), next(iter(held.get(path, ())), table), sources.findings
            )


def _add_files(sources: Sources, paths: Sequence[Path]) -> None:
    workbooks, unnamed = [], []
    for path in (path for path in paths if not path.name.startswith((".", "~$"))):
        table, ending = TABLE_NAMES.get(fold(path.stem)), path.suffix.lower()
        if path.name.lower() in ("plan.toml", "plan.toml.txt"):
            sources.add("plan", path)
        elif path.stem.lower() == "tables" and ending in _WORKBOOKS:
            workbooks.append(path)
        elif table and ending in (*_WORKBOOKS, *_DELIMITED):
            sources.add(table, path)
        else:
            unnamed.append(path)
    for path in workbooks:
        _add_sheets(sources, path)
    _add_unnamed(sources, unnamed)


def _add_single_file(sources: Sources, path: Path) -> None:
    if path.suffix.lower() in _WORKBOOKS:
        _add_sheets(sources, path)
    elif path.suffix.lower() in _DELIMITED:
        table = (
            "appraisals"
            if TABLE_NAMES.get(fold(path.stem)) == "appraisals"
            else "projects"
        )
        sources.saved_names[path.name] = f"{table}{path.suffix.lower()}"
        sources.add(table, path)
    else:
        raise InputError(
            f"{path}: is not a case. Give a folder of tables, a workbook or a .csv file."
        )
    if "plan" not in sources.found and (beside := path.with_name("plan.toml")).exists():
        sources.findings.note(
            str(beside),
            "is not read. To use it and the tables beside it, give their folder.",
        )


def find_sources(
    path: Path, findings: Findings, held: Mapping[str, bytes] | None = None
) -> Sources:
    """`held` stands for the files of a folder that has been read before."""
    sources = Sources(findings, dict(held or {}))
    if held is not None:
        _add_files(sources, [path / name for name in held])
    elif path.is_dir():
        _add_files(
            sources,
            sorted(
                each for each in path.iterdir() if each.is_file() or not each.exists()
            ),
        )
    elif path.exists():
        _add_single_file(sources, path)
    else:
        raise InputError(
            f"{path}: not found. Give the case's folder, its workbook or its .csv file."
        )
    for table in ("traps", "appraisals") if "projects" in sources.found else ():
        source = sources.found.pop(table, None)
        if source is not None and "published" not in _place(source).lower():
            findings.note(
                _place(source), "is not read, because the case has a 'projects' table."
            )
    return sources
