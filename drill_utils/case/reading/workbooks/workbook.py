"""Opening a workbook by what it holds, whatever its name ends in."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, Protocol

from drill_utils.case.reading.sheets import Sheet
from drill_utils.case.reading.workbooks.looks import Looks
from drill_utils.case.reading.workbooks.ods import Ods
from drill_utils.case.reading.workbooks.package import Package
from drill_utils.case.reading.workbooks.xlsb import Xlsb
from drill_utils.case.reading.workbooks.xlsx import Xlsx
from drill_utils.errors import InputError


class _Format(Protocol):
    titles: list[str]

    def read(self, title: str, looks: Looks) -> Iterable[tuple[int, Sequence[Any]]]:
        """The numbered rows of a sheet. Each one's looks are added before it is given."""


def _open(content: bytes, place: str) -> _Format:
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        from drill_utils.case.reading.workbooks.xls import (
            Xls,  # Few cases need xlrd, which is slow to import.
        )

        return Xls(content)
    package = Package(content, place)
    if "content.xml" in package:
        return Ods(package)
    return Xlsb(package) if "xl/workbook.bin" in package else Xlsx(package)


@contextmanager
def _refusing_damage(place: str) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except (
        BaseException
    ) as error:  # A damaged workbook can raise nearly anything, and calamine can panic.
        raise InputError(
            f"{place}: not readable as a workbook. It may be damaged, locked by a password, or another kind of "
            "file. Open it in Excel and save it as .xlsx, with no password."
        ) from error


class Workbook:
    def __init__(self, content: bytes, place: str) -> None:
        self.place = place
        with _refusing_damage(place):
            self._format = _open(content, place)
        self.titles = self._format.titles

    def place_of(self, title: str) -> str:
        return f"{self.place}, sheet '{title}'"

    def sheet(self, title: str, table: str = "") -> Sheet:
        """With the saved results of formulas. `table` is what it is read as, which sets its limits."""
        looks = Looks(self.place_of(title))
        with _refusing_damage(self.place):
            return looks.sheet(self._format.read(title, looks), table)
