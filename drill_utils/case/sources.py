"""Finding the files and sheets of a case, and saying which are not read.

The plan is found first, because it may say which sheet holds the projects and how
their columns are headed. `Sources.find_tables` then finds the rest.
"""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, NamedTuple

from drill_utils.case import sheet_choice
from drill_utils.case.findings import Answer, Findings
from drill_utils.case.plan.plan_source import (
    PlanSource,
    read_plan_sheet,
    read_plan_toml,
)
from drill_utils.case.reading.frames import place_of_frame
from drill_utils.case.reading.reading import Keys
from drill_utils.case.reading.sheets import (
    HEADER_SEARCH_ROWS,
    TABLE_ENDINGS,
    TEXT_ENDINGS,
    WORKBOOK_ENDINGS,
    Sheet,
    read_bytes,
    read_csv,
)
from drill_utils.case.reading.transposed import holds_projects, upright
from drill_utils.case.reading.workbooks.book import Workbook
from drill_utils.case.schema import PROJECT_TABLES, table_columns
from drill_utils.case.sheet_choice import choose_list, table_like, table_named
from drill_utils.errors import InputError
from drill_utils.files import is_litter
from drill_utils.words import listing

_UNREAD_FORMATS = (
    *(".numbers", ".fods", ".xltx", ".xml", ".json", ".yaml", ".yml", ".ini"),
    *(".parquet", ".dbf", ""),
)


class Given(NamedTuple):
    """What the analyst gave as a case."""

    path: Path
    form: Literal["folder", "file", "frames"]


def _is_text(path: Path) -> bool:
    return path.suffix.lower() in TEXT_ENDINGS


def _usual_keys(table: str) -> Keys:
    return Keys(table_columns()[table])


@dataclass
class Sources:
    """The file or sheet that holds each table."""

    given: Given
    findings: Findings
    files: dict[str, bytes] = field(default_factory=dict)
    """The content of each file that has been read, by its name."""
    found: dict[str, Sheet | Path] = field(default_factory=dict)
    unreadable: set[str] = field(default_factory=set)
    saved_names: dict[str, str] = field(default_factory=dict)
    """For each file that holds a table, the name under which a folder would hold it."""
    unread: Findings = field(default_factory=Findings)
    """The notes on files that are not read, and so are not among `files`."""
    keys_of: Callable[[str], Keys] = _usual_keys
    wanted_sheet: str | None = None
    _books: list[Path] = field(default_factory=list)
    """The workbooks that may hold several tables."""
    _unnamed: list[Path] = field(default_factory=list)
    workbooks: dict[Path, Workbook] = field(default_factory=dict)

    def place(self, source: Sheet | Path) -> str:
        """Return what messages call a table's source."""
        if isinstance(source, Sheet):
            return source.place
        if self.given.form == "frames":
            return place_of_frame(source.name)
        return str(source)

    def plan(self) -> PlanSource | None:
        """Read the plan's settings, if the case has a plan."""
        source = self.found.get("plan")
        if source is None:
            return None
        if isinstance(source, Path) and ".toml" in source.name.lower():
            return read_plan_toml(self._read(source), str(source), self.findings)
        sheet = self.sheet("plan") or Sheet(self.place(source), [])
        return read_plan_sheet(sheet, self.findings)

    def sheet(self, table: str) -> Sheet | None:
        """Return a table's cells, or None if it is absent or cannot be read."""
        source, keys = self.found.get(table), self.keys_of(table)
        try:
            if isinstance(source, Path) and _is_text(source):
                content, place = self._read(source), self.place(source)
                source = read_csv(content, place, table, keys.labels, self.findings)
            elif isinstance(source, Path):
                source = self._only_sheet(self._workbook(source), table)
            if source is not None and table in PROJECT_TABLES:
                source = upright(source, keys, self.findings)
        except InputError as error:
            self.findings.errors.extend(error.problems)
            self.unreadable.add(table)
            return None
        return source

    def sort_files(self, paths: Sequence[Path]) -> None:
        """Sort a folder's files by their names."""
        for path in paths:
            if path.name.startswith(".") or is_litter(path.name):
                continue
            table, ending = table_named(path.stem), path.suffix.lower()
            if path.name.lower() in ("plan.toml", "plan.toml.txt"):
                self._add("plan", path)
            elif path.stem.lower() == "tables" and ending in WORKBOOK_ENDINGS:
                self._books.append(path)
            elif table and ending in TABLE_ENDINGS:
                self._add(table, path)
            else:
                self._unnamed.append(path)
        # A folder's one workbook may hold the plan as well as the projects.
        workbooks = self._unnamed_books()
        is_alone = len(workbooks) == 1 and not self._books
        lacks_both = not self._has_projects() and "plan" not in self.found
        if is_alone and lacks_both and not self._unnamed_lists():
            self._unnamed.remove(workbooks[0])
            self._books.append(workbooks[0])
        self._find_plan_sheets()

    def take_file(self, path: Path) -> None:
        """Take one file as the whole case."""
        ending = path.suffix.lower()
        if ending in WORKBOOK_ENDINGS:
            self._books.append(path)
            self._find_plan_sheets()
        elif ending in TEXT_ENDINGS:
            is_appraisals = table_named(path.stem) == "appraisals"
            table = "appraisals" if is_appraisals else "projects"
            self.saved_names[path.name] = f"{table}{ending}"
            self._add(table, path)
        else:
            raise InputError(
                f"{path}: is not a case. Give a folder of tables, a workbook or a "
                ".csv file."
            )

    def find_tables(
        self, wanted_sheet: str | None, keys_of: Callable[[str], Keys]
    ) -> None:
        """Find the tables, given the plan's `sheet` and each table's keys."""
        self.wanted_sheet, self.keys_of = wanted_sheet, keys_of
        for path in self._books:
            self._add_sheets(path)
        self._add_unnamed()
        if "projects" in self.found:
            self._drop_lists_by_kind()
        for source in map(self.found.get, PROJECT_TABLES if wanted_sheet else ()):
            if isinstance(source, Path) and _is_text(source):
                words = f"is not used, because {self.place(source)} has no sheets."
                self.findings.warn("plan, key 'sheet'", words)

    def _add(self, table: str, source: Sheet | Path) -> None:
        if self.found.setdefault(table, source) is not source:
            self.findings.error(
                f"{self.place(self.found[table])} and {self.place(source)}",
                f"both hold the table '{table}'. Keep one.",
            )
        if isinstance(source, Path) and table != "plan":
            self.saved_names.setdefault(source.name, source.name)

    def _read(self, path: Path) -> bytes:
        if path.name not in self.files:
            self.files[path.name] = read_bytes(path)
        return self.files[path.name]

    def _workbook(self, path: Path) -> Workbook:
        if path not in self.workbooks:
            self.workbooks[path] = Workbook(self._read(path), str(path))
        return self.workbooks[path]

    def _has_projects(self) -> bool:
        return any(table in self.found for table in PROJECT_TABLES)

    def _take_sheet(self, workbook: Workbook, title: str, table: str) -> Sheet:
        sheet = workbook.sheet(title, table)
        if title in workbook.hidden and title != self.wanted_sheet and sheet.rows:
            self.findings.warn(
                sheet.place,
                f"is hidden, but is read as the table '{table}'. Check that it is "
                "up to date.",
            )
        return sheet

    def _only_sheet(self, workbook: Workbook, table: str) -> Sheet:
        """Read the one sheet that counts of a workbook that is named for a table."""
        named = [title for title in workbook.titles if table_named(title) == table]
        keys, titles = self.keys_of(table), named or workbook.titles
        if table == "projects":
            title = choose_list(workbook, self.wanted_sheet, keys)
            title = title or next(iter(named), None)
        else:
            title = sheet_choice.likeliest(workbook, titles, table, keys.are_met_by)
        words = "is not read. In a folder, each table has a file of its own."
        for other in workbook.titles:
            is_worth_saying = other != title and (table_like(other) or not named)
            if is_worth_saying and workbook.sheet(other).rows:
                is_a_table = table_named(other) not in (None, table)
                say = self.findings.warn if is_a_table else self.findings.note
                say(workbook.place_of(other), words)
        if title is None:
            return Sheet(workbook.place, [])
        return self._take_sheet(workbook, title, table)

    def _find_plan_sheets(self) -> None:
        if "plan" in self.found:
            return
        for workbook in map(self._workbook, self._books):
            for title in workbook.titles:
                is_named = table_named(title) == "plan"
                if is_named and sheet_choice.is_our_plan(workbook.sheet(title)):
                    self._add("plan", self._take_sheet(workbook, title, "plan"))

    def _add_sheets(self, path: Path) -> None:
        """Take the tables of a workbook that may hold several."""
        workbook, chosen = self._workbook(path), None
        self.saved_names[path.name] = f"tables{path.suffix.lower()}"
        if not self._has_projects():
            chosen = choose_list(workbook, self.wanted_sheet, self.keys_of("projects"))
        for title in workbook.titles:
            table = table_named(title)
            if title == chosen:
                table = table if table in PROJECT_TABLES else "projects"
                self._add(table, self._take_sheet(workbook, title, table))
            elif table is None:
                sheet_choice.pass_over_sheet(workbook, title, self.findings)
            elif chosen is not None and table in PROJECT_TABLES:
                self._pass_over_list(workbook, title, chosen)
            else:
                self._add_named_sheet(path, title, table)

    def _pass_over_list(self, workbook: Workbook, title: str, chosen: str) -> None:
        place = workbook.place_of(title)
        if self.wanted_sheet:
            self.findings.note(place, f"is not read, because 'sheet' names '{chosen}'.")
            return
        state = "hidden" if title in workbook.hidden else "not a list of projects"
        words = f"The sheet '{title}' is {state}, so '{chosen}' is read instead."
        answers = (Answer(f"'{t}' has the list", {"sheet": t}) for t in (chosen, title))
        self.findings.ask(place, words, *answers)

    def _add_named_sheet(self, path: Path, title: str, table: str) -> None:
        workbook = self._workbook(path)
        sheet, keys = workbook.sheet(title, table), self.keys_of(table)
        if self.found.get(table) is sheet:
            return
        if table == "plan":
            is_ours = sheet_choice.is_our_plan(sheet)
        else:
            is_ours = table in PROJECT_TABLES or sheet_choice.is_our_table(sheet, keys)
        if not is_ours:
            required = [f"'{each.name}'" for each in keys.columns if each.required]
            self.findings.warn(
                sheet.place,
                f"is not read, because it is not in the layout of the table '{table}'. If it "
                f"is meant as that table, give it these columns: {listing(required)}.",
            )
        elif table in ("plan", "drilled") and isinstance(self.found.get(table), Path):
            # A saved case writes these two anew, beside its copy of the workbook.
            if path.stem.lower() != "tables":
                other = self.place(self.found[table])
                self.findings.note(sheet.place, f"is not read, because {other} is.")
        elif table == "plan":
            self.findings.warn(sheet.place, "is not read. Save it as plan.toml.")
        else:
            self._add(table, self._take_sheet(workbook, title, table))

    def _unnamed_books(self) -> list[Path]:
        return [p for p in self._unnamed if p.suffix.lower() in WORKBOOK_ENDINGS]

    def _unnamed_lists(self) -> list[Path]:
        return [p for p in self._unnamed if "projects" in self._tables_held_by(p)]

    def _tables_held_by(self, path: Path) -> list[str]:
        """List the tables for which a text file of any name has the columns."""
        tables = [t for t in table_columns() if t not in ("outcomes", "drilled")]
        keys = {table: self.keys_of(table) for table in tables if _is_text(path)}

        def is_header(text: str) -> bool:
            return any(each.labels(text) for each in keys.values())

        with suppress(InputError):
            top = (self.files.get(path.name) or read_bytes(path)) if keys else b""
            if b"\0" not in top:  # UTF-16 cannot be cut at a byte.
                top = b"\n".join(top.split(b"\n")[:HEADER_SEARCH_ROWS])
            sheet = read_csv(top, "", "", is_header, Findings())
            held = [table for table in keys if keys[table].are_met_by(sheet)]
            is_a_list = not held and holds_projects(sheet, self.keys_of("projects"))
            return ["projects"] if is_a_list else held
        return []

    def _has_wanted_sheet(self, path: Path) -> bool:
        with suppress(InputError):
            workbook = Workbook(self.files.get(path.name) or read_bytes(path), "")
            return bool(sheet_choice.find_title(workbook, self.wanted_sheet or ""))
        return False

    def _add_unnamed(self) -> None:
        """Where a folder lacks its projects, look for them in files of other names."""
        taken = None
        if not self._has_projects():
            workbooks = self._unnamed_books()
            lists = self._unnamed_lists() or workbooks
            if self.wanted_sheet:
                lists = list(filter(self._has_wanted_sheet, workbooks)) or lists
            if len(lists) == 1:
                taken = lists[0]
        if taken and _is_text(taken):
            self._add("projects", taken)
            self.findings.note(str(taken), "is read as the table 'projects'.")
        elif taken:
            self._add_sheets(taken)
        for path in self._unnamed:
            if path != taken:
                self._pass_over_file(path)

    def _pass_over_file(self, path: Path) -> None:
        ending, named = path.suffix.lower(), table_named(path.stem)
        if named and named not in self.found and ending in _UNREAD_FORMATS:
            remedy = "Save it as .xlsx or .csv (a plan as .toml)."
            self.findings.error(str(path), f"this format is not read. {remedy}")
        elif named:
            self.unread.note(str(path), "is not read. Tables are workbooks or CSV.")
        else:
            likely = "plan" if ending == ".toml" else table_like(path.stem)
            likely = next(iter(self._tables_held_by(path)), likely)
            if likely or ending in WORKBOOK_ENDINGS:
                sheet_choice.pass_over(str(path), likely, self.unread)

    def _drop_lists_by_kind(self) -> None:
        for table in ("traps", "appraisals"):
            source = self.found.pop(table, None)
            if source is None or "published" in self.place(source).lower():
                continue
            is_unread = isinstance(source, Path) and source.name not in self.files
            findings = self.unread if is_unread else self.findings
            findings.warn(
                self.place(source),
                "is not read, because the case has a 'projects' table.",
            )


def find_sources(path: Path, findings: Findings) -> Sources:
    """Look at the folder or the file that the analyst gave, and find its plan."""
    if path.is_dir():
        sources = Sources(Given(path, "folder"), findings)
        # A broken link is kept, so that it is refused and not passed over.
        paths = [each for each in path.iterdir() if each.is_file() or not each.exists()]
        sources.sort_files(sorted(paths))
        return sources
    if not path.exists():
        raise InputError(
            f"{path}: not found. Give the case's folder, its workbook or its .csv file."
        )
    sources = Sources(Given(path, "file"), findings)
    sources.take_file(path)
    beside = path.with_name("plan.toml")
    if "plan" not in sources.found and beside.exists():
        sources.unread.warn(
            str(beside),
            "is not read. To use it and the tables beside it, give their folder.",
        )
    return sources


def held_sources(
    given: Given, files: Mapping[str, bytes], findings: Findings
) -> Sources:
    """Do as `find_sources` with files that are in memory, and read nothing else."""
    sources = Sources(given, findings, dict(files))
    if given.form == "file":
        sources.take_file(given.path)
    else:
        sources.sort_files([given.path / name for name in sorted(files)])
    return sources
