"""Reading one cell as a number, a flag or a name. Faults are raised as ValueError."""

import datetime
import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from typing import Any

from drill_utils.case.findings import fold
from drill_utils.case.limits import MAX_MAGNITUDE
from drill_utils.case.units.amounts import is_unit
from drill_utils.case.units.money import CURRENCY
from drill_utils.case.vocabulary import WORDS


class Percentage(float):
    """A fraction whose cell shows it as a percentage, so its scale is not in doubt."""


class Marked(float):
    """A number whose cell states a unit, or shows it divided by a power of ten."""

    unit: str
    hidden_power: int

    def __new__(cls, value: float, unit: str = "", hidden_power: int = 0) -> "Marked":
        """Make the number, with what its cell says of it."""
        marked = super().__new__(cls, value)
        marked.unit, marked.hidden_power = unit, hidden_power
        return marked


@dataclass(frozen=True)
class Unreadable:
    """A cell that must not be used, with the message for anyone who tries."""

    reason: str
    is_words: bool = False
    """For the result of a formula, one of whose cells holds words such as TBD."""


_BLANKS = {"-", "--", "–", "—", "/", "n/a", "na", "null", "none", "nan", "无", "未知"}
_YES, _NO = set(WORDS["cells"]["yes"]), set(WORDS["cells"]["no"])
_EXCEL_ERROR = re.compile(r"#(N/A|REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!)")
_PATTERNS = {
    ".": re.compile(
        r"[-+]?([1-9]\d{0,2}(,\d\d)*(,\d{3})+(\.\d*)?|\d+\.?\d*|\.\d+)([eE][-+]?\d{1,3})?"
    ),
    ",": re.compile(
        r"[-+]?([1-9]\d{0,2}(\.\d{3})+(,\d*)?|\d+,?\d*|,\d+)([eE][-+]?\d{1,3})?"
    ),
}
_CONTROLS = re.compile(r"[\x00-\x1f\x7f\xa0\ufffe\uffff]+")
_PLAIN = re.compile(r"-?\d+(\.\d+)?")
_SIGN = re.compile(rf"(?<![a-z万亿千])({CURRENCY})(?![a-z])", re.IGNORECASE)
_WITH_UNIT = re.compile(r"(.*\d) ?([^\d%.,)]+3?)")
_ONE_IN = re.compile(r"1 in (\d+(?:\.\d+)?)", re.IGNORECASE)
_POINT_BEFORE_THREE = re.compile(r"\D*[1-9]\d{0,2}\.\d{3}\D*")
_LONGEST_NUMBER = 400
_EXCEL_EPOCH = datetime.date(1899, 12, 30)
_YEAR = re.compile(r"(?<!\d)(?:19|20|21)\d\d(?!\d)")
_MONTHS = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
_REST_OF_A_DATE = re.compile(
    rf"(?:{_MONTHS})[a-z]*|\d\d?(?:st|nd|rd|th)?(?!\d)|[qht]|fy|end|mid|of|[年月日底末]"
    r"|[-/.,:\s]"
)


def is_blank(cell: Any) -> bool:
    """Say whether a cell is empty, or says that it holds nothing, as N/A does."""
    return cell is None or (isinstance(cell, str) and cell.casefold() in _BLANKS)


def is_undecided(cell: Any) -> bool:
    """Say whether a cell is blank, or holds only a word such as TBD."""
    return is_blank(cell) or fold(str(cell)) in ("", *WORDS["cells"]["undecided"])


def is_words(cell: Any) -> bool:
    """Say whether a cell holds words, and so is no figure, even a faulty one."""
    if isinstance(cell, Unreadable):
        return cell.is_words
    return isinstance(cell, str) and not re.search(r"\d|^#|^inf$", cell)


def hundredth(value: float) -> float:
    """Divide by 100 as on paper, so that 60.9 % is the same float as 0.609."""
    return float(Decimal(repr(float(value))) / 100)


def _has_footnote(text: str) -> bool:
    return not text.isascii() and any(
        unicodedata.category(character) == "No" for character in text
    )


def _without_sign(text: str) -> tuple[str, str]:
    """Part a text into its number and its currency sign, if it has one."""
    sign = _SIGN.search(text)
    if sign is None:
        return text, ""
    before, after = text[: sign.start()].strip(), text[sign.end() :].strip()
    if re.search(r"\d", before) and re.search(r"\d", after):
        return "", sign[1]
    if before + after in ("-", "--"):  # Accounts write nothing as a sign and a dash.
        return "0", sign[1]
    return before + after, sign[1]


@lru_cache(maxsize=4096)
def _readings(text: str) -> dict[str, float]:
    """Give the value of a text under each decimal mark that can read it."""
    if len(text) > _LONGEST_NUMBER or _has_footnote(text):
        return {}
    text = re.sub("[−–—]", "-", unicodedata.normalize("NFKC", text)).lstrip("'")
    text, sign = _without_sign(text)
    text = re.sub(r"(?<=\d)[ '’](?=\d{3}(?!\d))", "", text.strip())  # 13 515
    text = re.sub(r"^\(\s*(.+?)\s*\)$", r"-\1", text)  # (1200)
    text = re.sub(r"^(\d[\d.,]*)-$", r"-\1", text)  # 1200-
    is_percentage = text.endswith("%") and not sign
    if is_percentage:
        text = text.removesuffix("%").strip()
    readings: dict[str, float] = {}
    for mark, separator in ((".", ","), (",", ".")):
        if not _PATTERNS[mark].fullmatch(text):
            continue
        value = float(text.replace(separator, "").replace(mark, "."))
        if is_percentage:
            value = Percentage(hundredth(value))
        elif sign:
            value = Marked(value, sign)
        readings[mark] = value
    return readings


def _without_unit(text: str) -> tuple[str, str]:
    """Part a text such as $30m into its figure and the unit that follows it."""
    parts = _WITH_UNIT.fullmatch(text[:_LONGEST_NUMBER])
    if parts and is_unit(parts[2]) and not _readings(text):
        return parts[1], parts[2]
    return text, ""


def decimal_mark(cells: Iterable[Any], separator: str) -> str | None:
    """Find the decimal mark that a table's numbers show; None if they cannot tell."""
    shown: set[str] = set()
    may_be_continental = False
    texts = {cell for cell in cells if isinstance(cell, str)}
    for text, _ in map(_without_unit, texts):
        has_mark = "." in text or "," in text
        shows_the_same = "." in shown and _PLAIN.fullmatch(text)
        if not has_mark or shows_the_same:
            continue
        readings = _readings(text)
        if len(readings) == 1:
            shown.update(readings)
        elif readings and ("." in text or text.endswith("€")):
            may_be_continental = True
    if shown:
        return shown.pop() if len(shown) == 1 else None
    if separator == ";" or (may_be_continental and separator != ","):
        return None
    return "."


def _refuse_unreadable(cell: Any, wanted: str) -> None:
    if isinstance(cell, Unreadable):
        raise ValueError(cell.reason)
    if isinstance(cell, str) and _EXCEL_ERROR.fullmatch(cell):
        raise ValueError(
            f"holds the Excel error {cell}. Correct its formula or type the value."
        )
    if isinstance(cell, datetime.date | datetime.time | datetime.timedelta):
        raise ValueError(
            f"Excel has made a date of this cell. Format it as {wanted} and type it "
            "again."
        )


def _is_priced_abroad(text: str) -> bool:
    """Spot 21.000 €, which is unlikely to mean 21 whatever the other columns do."""
    ends_in_a_sign = "€" in text or not text.rstrip(") ")[-1].isdigit()
    return ends_in_a_sign and bool(_POINT_BEFORE_THREE.fullmatch(text))


def _number_in_text(cell: Any, mark: str | None) -> float:
    _refuse_unreadable(cell, "a number")
    text = str(cell)
    readings = _readings(text)
    if not readings and _has_footnote(text):
        raise ValueError(
            f"'{text}' holds a footnote mark or a power. Write the number alone, "
            "in full."
        )
    if not readings:
        raise ValueError(
            f"'{text}' is not a number. Write the number alone, with any unit in the "
            "header."
        )
    has_sign = isinstance(readings.get(","), Marked)
    if mark == "." and has_sign and _is_priced_abroad(text):
        mark = None
    if mark in readings:
        return readings[mark]
    if len(set(readings.values())) > 1:
        raise ValueError(
            f"'{text}' could be {readings['.']:g} or {readings[',']:g}. Use one "
            "decimal mark throughout, with no thousands separator, or keep them as "
            "numbers in a workbook."
        )
    return next(iter(readings.values()))


def read_number(cell: Any, mark: str | None = ".") -> float:
    """Read a number under a decimal mark, or under either if `mark` is None.

    >>> read_number("13,515.00"), read_number("0,53", ","), read_number("53 %")
    (13515.0, 0.53, 0.53)
    """
    is_whole = isinstance(cell, int) and not isinstance(cell, bool)
    is_plain = isinstance(cell, str) and _PLAIN.fullmatch(cell)
    if isinstance(cell, float):
        value = cell  # It may be a Percentage or Marked.
    elif is_whole or (is_plain and (mark == "." or "." not in cell)):
        value = float(cell)
    else:
        value = _number_in_text(cell, mark)
    if not math.isfinite(value) or abs(value) > MAX_MAGNITUDE:
        raise ValueError(
            f"{cell} is beyond the limit of {MAX_MAGNITUDE:g}. Use a larger unit."
        )
    return value


def read_figure(cell: Any, mark: str | None = ".") -> float:
    """Do as `read_number`, for a cell that may also state its unit, or odds.

    >>> read_figure("$0.4bn").unit, read_figure("1 in 4")
    ('$bn', 0.25)
    """
    if isinstance(cell, str):
        return _figure_in_text(cell, mark)
    return read_number(cell, mark)


@lru_cache(maxsize=2**15)  # Proposing a reading and applying it read the same cells.
def _figure_in_text(cell: str, mark: str | None) -> float:
    if _PLAIN.fullmatch(cell):
        return read_number(cell, mark)
    if (odds := _ONE_IN.fullmatch(cell)) and float(odds[1]):
        return Percentage(1 / float(odds[1]))
    figure, unit = _without_unit(cell)
    value = read_number(figure, mark)
    return Marked(value, getattr(value, "unit", "") + unit) if unit else value


def figure_in(cell: Any, mark: str | None = ".") -> float | None:
    """Read a number if the cell holds one; otherwise return None."""
    if cell is None:
        return None
    try:
        return read_figure(cell, mark)
    except ValueError:
        return None


def as_fractions(numbers: Sequence[float | None]) -> list[float | None]:
    """Read a column's numbers as chances or shares: in percent, if any is above 1.

    >>> as_fractions([40.0, None, Percentage(0.5)]), as_fractions([0.4, 1.0])
    ([0.4, None, 0.5], [0.4, 1.0])
    """
    if not any(n > 1 for n in numbers if n and not isinstance(n, Percentage)):
        return list(numbers)
    return [n if not n or isinstance(n, Percentage) else hundredth(n) for n in numbers]


def flag_in(cell: Any) -> bool | None:
    """Read yes or no if the cell holds either; otherwise return None."""
    with suppress(ValueError):
        return read_flag(cell)
    return None


def read_flag(cell: Any, mark: str | None = ".", *, any_positive: bool = False) -> bool:
    """Read yes or no. With `any_positive`, any number above 0 is a yes."""
    _refuse_unreadable(cell, "a number")
    word = fold(str(cell))
    if word in _YES or cell in ("√", "✓", "✔"):
        return True
    if word in _NO:
        return False
    value = figure_in(cell, mark)
    if value is not None and (value in (0, 1) or (any_positive and value > 0)):
        return value > 0
    raise ValueError(
        f"'{cell}' is neither yes nor no. Write 1 or 0, or leave it empty."
    )


def read_share(cell: Any, mark: str | None = ".", in_percent: bool = False) -> float:
    """Read yes as the whole, no as 0, or else a working interest.

    >>> read_share("yes"), read_share("no"), read_share("50%")
    (1.0, 0.0, 0.5)
    """
    _refuse_unreadable(cell, "a number")
    share = figure_in(cell, mark)
    if share is None:
        with suppress(ValueError):
            return float(read_flag(cell, mark))
    elif in_percent and share > 1 and not isinstance(share, Percentage):
        share = hundredth(share)
    if share is None or not 0 <= share <= 1:
        raise ValueError(
            f"'{cell}' is not yes, no or a share. Write yes, or a share such as 50%."
        )
    return float(share)


def read_year(cell: Any, mark: str | None = ".") -> float:
    """Read a calendar year, or the year of a date.

    >>> read_year("2028"), read_year("31/12/2028"), read_year("Q3 2028")
    (2028.0, 2028.0, 2028.0)
    """
    if isinstance(cell, datetime.date):
        return float(cell.year)
    _refuse_unreadable(cell, "a number")
    number = figure_in(cell, mark)
    if number is not None and number.is_integer() and 1900 <= number < 2200:
        return float(number)
    if number is not None and 40_000 <= number < 70_000:  # A date that lost its format.
        return float((_EXCEL_EPOCH + datetime.timedelta(days=number)).year)
    text = unicodedata.normalize("NFKC", str(cell)[:_LONGEST_NUMBER]).casefold()
    years = _YEAR.findall(text)
    rest = _REST_OF_A_DATE.sub("", _YEAR.sub(" ", text))
    if number is None and len(years) == 1 and not rest:
        return float(years[0])
    raise ValueError(
        f"'{cell}' is not a year. Write all four digits, as in 2028 or 31/12/2028."
    )


def read_text(cell: Any) -> str:
    """Read a name as Excel shows it, without control characters."""
    _refuse_unreadable(cell, "text")
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return _CONTROLS.sub(" ", unicodedata.normalize("NFC", str(cell))).strip()
