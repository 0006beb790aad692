"""Trying to read a list, and keeping what was understood even if it is refused."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from drill_utils.case.case import Case, case_from
from drill_utils.case.findings import Findings, Question
from drill_utils.case.loading import Loader
from drill_utils.case.reading.reading import Reading
from drill_utils.case.sources import Sources, find_sources
from drill_utils.errors import InputError


@dataclass(frozen=True)
class Survey:
    """One attempt at a list. It has either a `case`, or `problems`."""

    case: Case | None
    problems: tuple[str, ...]
    questions: tuple[Question, ...]
    reading: Reading | None
    """That of the projects, if any sheet could be taken for them."""
    sheets: tuple[str, ...]
    """Those of their workbook, the hidden ones last. A CSV file has none."""

    @property
    def headers(self) -> list[str]:
        """The headers of the list, as the plan's keys take them."""
        headings = self.reading.headings if self.reading else ()
        return [heading.text for heading in headings if heading.text]


def _sheets(sources: Sources, reading: Reading | None) -> tuple[str, ...]:
    for workbook in sources.workbooks.values():
        if reading is None or reading.sheet.place.startswith(workbook.place):
            return tuple(sorted(workbook.titles, key=workbook.hidden.__contains__))
    return ()


def survey(path: Path, overrides: Mapping[str, Any]) -> Survey:
    """Try to load a case. Raise InputError only if it holds no table at all."""
    findings, case, problems = Findings(), None, tuple[str, ...]()
    loader = Loader(find_sources(path, findings), overrides)
    try:
        case = case_from(loader)
    except InputError as error:
        problems = error.problems
    reading = next((table.reading for table in loader.lists.values()), None)
    sheets = _sheets(loader.sources, reading)
    if reading is None and not sheets:
        raise InputError(problems)
    return Survey(case, problems, tuple(findings.questions), reading, sheets)
