"""Decoding text files as Excel and Notepad save them."""

import codecs
import re

from drill_utils.case.findings import Findings
from drill_utils.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_FOREIGN = re.compile(r"[^\x00-\x7f]+")


def _attempt(content: bytes, encoding: str) -> str | None:
    try:
        text = content.decode(encoding)
    except UnicodeError:
        return None
    return None if "\0" in text else text.replace("\ufeff", "").rstrip("\x1a")


def _looks_chinese(text: str) -> bool:
    # Accented Latin letters also decode as GB18030, but to rare characters outside GB2312.
    foreign = "".join(_FOREIGN.findall(text))
    common = len(foreign.encode("gb2312", errors="ignore")) // 2
    return common >= 0.6 * len(foreign)


def _looks_western(text: str) -> bool:
    return all(len(run) <= 2 for run in _FOREIGN.findall(text))


def _refuse_damaged_utf8(content: bytes, place: str) -> None:
    """UTF-8 with a stray byte would pass for a legacy encoding, with every name garbled."""
    text = content.decode("utf-8", errors="replace")
    if 0 < 4 * text.count("\ufffd") <= len("".join(_FOREIGN.findall(text))):
        line = text.partition("\ufffd")[0].count("\n") + 1
        raise InputError(
            f"{place}, line {line}: holds a damaged character. Type it again, and save as UTF-8."
        )


def decode(content: bytes, place: str, findings: Findings) -> str:
    marked = next(
        (encoding for mark, encoding in _MARKS if content.startswith(mark)), None
    )
    if marked is None and b"\0" in content:
        marked = (
            "utf-16-le"
            if content[1::2].count(0) > content[::2].count(0)
            else "utf-16-be"
        )
    text = _attempt(content, marked or "utf-8")
    if text is not None:
        return text
    if marked in (None, "utf-8"):
        _refuse_damaged_utf8(content, place)
    if marked is None:
        for encoding, label, plausible in (
            ("gb18030", "Chinese (GB18030)", _looks_chinese),
            ("cp1252", "Western (Windows-1252)", _looks_western),
        ):
            text = _attempt(content, encoding)
            if text is not None and plausible(text):
                sample = next(
                    iter(re.findall(r"\w{0,12}[^\x00-\x7f]\w{0,12}", text)), ""
                )
                findings.note(
                    place,
                    f"read as {label} text. If '{sample}' looks wrong, save it as UTF-8.",
                )
                return text
    raise InputError(
        f"{place}: its text encoding cannot be told. Save it as UTF-8 ('CSV UTF-8' in Excel) or as .xlsx."
    )
