"""What the start page remembers: the answers on each layout, and each list's plan."""

import json
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from drill_utils.case.findings import fold_name
from drill_utils.case.plan.plan import split_key
from drill_utils.errors import InputError
from drill_utils.files import write_whole
from drill_utils.views.start.lists import UPLOADS, short_name
from drill_utils.views.start.survey import Survey, survey

Answers = dict[str, Any]
"""Plan keys and their values."""


def _as_found(path: Path, sheet: str | None) -> Survey | None:
    """Survey a list with no answer but its sheet, which gives its layout."""
    with suppress(InputError):
        return survey(path, {"sheet": sheet} if sheet else {})
    return None


def _without_absent_rows(answers: Answers, found: Survey) -> Answers:
    """Drop what was said of rows that the list no longer has."""
    rows = found.reading.sheet.rows if found.reading else []
    cells = {fold_name(str(cell)) for _, row in rows for cell in row}
    cells |= {cell.removesuffix(".0") for cell in cells}
    kept = {}
    for key, value in answers.items():
        section, *parts = split_key(key)
        if key in ("rows.skip", "rows.keep"):
            value = [name for name in value if fold_name(name) in cells]
        if value != [] and (section != "edits" or fold_name(parts[0]) in cells):
            kept[key] = value
    return kept


class AnswerBook:
    """A file in the work folder, with each layout's headers and its latest answers."""

    def __init__(self, root: Path) -> None:
        self._path = root / UPLOADS / "answers.json"

    def _entries(self) -> list[tuple[list[str], Answers]]:
        if not self._path.exists():
            return []
        try:
            entries = json.loads(self._path.read_bytes())
            return [
                (sorted(each["headers"]), dict(each["answers"])) for each in entries
            ]
        except (ValueError, TypeError, KeyError):
            raise InputError(
                f"{self._path}: is damaged, so no answers are kept. Delete it."
            ) from None

    def recall(self, path: Path) -> Answers:
        """Find the answers that were last given on a list with these headers."""
        as_found = cache(lambda sheet: _as_found(path, sheet))
        for headers, answers in self._entries():
            found = as_found(answers.get("sheet"))
            if found and sorted(found.headers) == headers:
                return _without_absent_rows(answers, found)
        return {}

    def keep(self, path: Path, answers: Answers, replacing: Answers) -> None:
        """Keep a list's answers in place of its earlier ones."""
        sheets = {each.get("sheet") for each in (answers, replacing)}
        found = {sheet: _as_found(path, sheet) for sheet in sheets}
        layouts = {sheet: sorted(s.headers) for sheet, s in found.items() if s}
        entries = [each for each in self._entries() if each[0] not in layouts.values()]
        if answers and layouts.get(answers.get("sheet")):
            entries.insert(0, (layouts[answers.get("sheet")], answers))
        written = [{"headers": headers, "answers": given} for headers, given in entries]
        text = json.dumps(written, indent=2, ensure_ascii=False)
        write_whole(self._path, text.encode())


class PlanBook:
    """A file in the work folder, with each list's plan and scenarios, the last list first.

    It is only a convenience, so a damaged one counts as empty.
    """

    def __init__(self, root: Path) -> None:
        self._root, self._path = root, root / UPLOADS / "plans.json"

    def _entries(self) -> dict[Path, dict[str, Any]]:
        with suppress(OSError, ValueError, TypeError, AttributeError):
            entries = json.loads(self._path.read_bytes()).items()
            return {self._root / name: dict(entry) for name, entry in entries}
        return {}

    def last_list(self) -> Path | None:
        """Give the list that was last worked on, if it is still there."""
        return next(filter(Path.exists, self._entries()), None)

    def recall(self, path: Path) -> dict[str, Any]:
        """Give what was kept of a list."""
        return self._entries().get(path, {})

    def keep(self, path: Path, entry: dict[str, Any]) -> None:
        """Add to what is kept of a list, which becomes the last one."""
        entries = self._entries()
        entries = {path: entries.pop(path, {}) | entry, **entries}
        written = {short_name(each, self._root): kept for each, kept in entries.items()}
        text = json.dumps(written, indent=2, ensure_ascii=False)
        write_whole(self._path, text.encode())
