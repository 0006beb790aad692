"""Opening a workbook by what it holds, whatever its name ends in."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, Protocol

from drill_utils.case.reading.sheets import Sheet
from drill_utils.case.reading.workbooks.formatting import Formatting
from drill_utils.case.reading.workbooks.ods import Ods
from drill_utils.case.reading.workbooks.package import Package
from drill_utils.case.reading.workbooks.xlsb import Xlsb
from drill_utils.case.reading.workbooks.xlsx import Xlsx
from drill_utils.errors import InputError


class _Format(Protocol):
    titles: list[str]
    hidden: set[str]

    def read(
        self, title: str, formatting: Formatting
    ) -> Iterable[tuple[int, Sequence[Any]]]:
        """Return a sheet's numbered rows, adding each one's formatting before it."""


def _open(content: bytes, place: str) -> _Format:
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        # Few cases need xlrd, which is slow to import.
        from drill_utils.case.reading.workbooks.xls import Xls

        return Xls(content)
    package = Package(content, place)
    if "content.xml" in package:
        return Ods(package)
    if package.book.lower().endswith(".bin"):
        return Xlsb(package)
    return Xlsx(package)


@contextmanager
def _refusing_damage(place: str) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        # A damaged workbook can raise nearly anything, and calamine can panic.
        raise InputError(
            f"{place}: not readable as a workbook. It may be damaged, locked by a "
            "password, or another kind of file. Open it in Excel and save it as "
            ".xlsx, with no password."
        ) from error


class Workbook:
    """A workbook of any format. Of its `titles`, some may be `hidden`."""

    def __init__(self, content: bytes, place: str) -> None:
        self.place = place
        with _refusing_damage(place):
            self._format = _open(content, place)
        self.titles, self.hidden = self._format.titles, self._format.hidden
        self._sheets: dict[str, Sheet] = {}

    def place_of(self, title: str) -> str:
        """Return what messages call one of the sheets."""
        return f"{self.place}, sheet '{title}'"

    def sheet(self, title: str, table: str = "") -> Sheet:
        """Read a sheet, with the saved results of its formulas.

        `table` is what it is read as, which sets its limits.
        """
        if title not in self._sheets:
            formatting = Formatting(self.place_of(title))
            with _refusing_damage(self.place):
                rows = self._format.read(title, formatting)
                self._sheets[title] = formatting.sheet(rows, table)
            self._sheets[title].title = title
        return self._sheets[title]
