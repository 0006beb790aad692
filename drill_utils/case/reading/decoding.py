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
_WORD = re.compile(r"[A-Za-zÀ-ÖØ-öø-ÿŠšŽžŒœА-яЁё]+")
_WESTERN_SIGNS = set("€£¥°²³ºª–—‘’“”«»·×±µ‰…\xa0")


def _attempt(content: bytes, encoding: str) -> str | None:
    try:
        text = content.decode(encoding)
    except UnicodeError:
        return None
    return None if "\0" in text else text.replace("\ufeff", "").rstrip("\x1a")


def _looks_chinese(text: str) -> bool:
    # Accented Latin letters also decode as GB18030, but mostly to rare characters.
    foreign = "".join(_FOREIGN.findall(text))
    common = len(foreign.encode("gb2312", errors="ignore")) // 2
    return common >= 0.6 * len(foreign)


def _may_be_western(text: str) -> bool:
    return all(len(run) <= 2 for run in _FOREIGN.findall(text))


def _words_and_signs(text: str) -> tuple[list[str], set[str]]:
    """Gather the words that are not plain ASCII, and the other such characters."""
    words = [word for word in _WORD.findall(text) if not word.isascii()]
    return words, set("".join(_FOREIGN.findall(_WORD.sub("", text))))


def _is_surely_western(text: str) -> bool:
    """Say whether every accent stands inside a Latin word, as in Conceição.

    Two accented letters in a row also decode as one common Chinese character.
    """
    words, signs = _words_and_signs(text)
    for word in words:
        plain_letters = sum(letter.isascii() for letter in word)
        least = 3 if word.isupper() else 2
        is_pair = any(len(run) > 1 for run in _FOREIGN.findall(word))
        has_usual_case = word.islower() or word.istitle() or word.isupper()
        if is_pair and (plain_letters < least or not has_usual_case):
            return False
    is_within_words = any(re.search("[A-Za-z]", word) for word in words)
    return is_within_words and signs <= _WESTERN_SIGNS and _may_be_western(text)


def _looks_cyrillic(text: str) -> bool:
    words, signs = _words_and_signs(text)
    has_usual_case = all(w.islower() or w[1:].islower() or w.isupper() for w in words)
    is_worded = has_usual_case and re.search("[а-я]{4}", text) is not None
    return is_worded and signs <= _WESTERN_SIGNS | set("№")


def _refuse_damaged_utf8(content: bytes, place: str) -> None:
    """Refuse UTF-8 with a stray byte, which would pass for an older encoding."""
    text = content.decode("utf-8", errors="replace")
    if 0 < 4 * text.count("\ufffd") <= len("".join(_FOREIGN.findall(text))):
        line = text.partition("\ufffd")[0].count("\n") + 1
        raise InputError(
            f"{place}, line {line}: holds a damaged character. Type it again, and "
            "save as UTF-8."
        )


def _has_stray_nuls(content: bytes) -> bool:
    """Tell text with some NULs in it from UTF-16, where no plain letters touch."""
    return 4 * len(re.findall(rb"[ -~]{4}", content)) > len(content) / 3


def decode(content: bytes, place: str, findings: Findings) -> str:
    """Decode a text file. An encoding that had to be guessed is noted."""
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    if b"\0" in content and marked in (None, "utf-8") and _has_stray_nuls(content):
        line = content.partition(b"\0")[0].count(b"\n") + 1
        findings.note(f"{place}, line {line}", "a NUL character is read as a space.")
        content = content.replace(b"\0", b" ")
    if marked is None and b"\0" in content:
        is_little_endian = content[1::2].count(0) > content[::2].count(0)
        marked = "utf-16-le" if is_little_endian else "utf-16-be"
    text = _attempt(content, marked or "utf-8")
    if text is not None:
        return text
    if marked in (None, "utf-8"):
        _refuse_damaged_utf8(content, place)
    if marked is None:
        for encoding, label, plausible in (
            ("cp1252", "Western (Windows-1252)", _is_surely_western),
            ("cp1251", "Cyrillic (Windows-1251)", _looks_cyrillic),
            ("gb18030", "Chinese (GB18030)", _looks_chinese),
            ("cp1252", "Western (Windows-1252)", _may_be_western),
        ):
            text = _attempt(content, encoding)
            if text is not None and plausible(text):
                sample = re.findall(r"\w{0,12}[^\x00-\x7f]\w{0,12}|$", text)[0]
                remedy = f"If '{sample}' looks wrong, save it as UTF-8."
                findings.note(place, f"read as {label} text. {remedy}")
                return text
    raise InputError(
        f"{place}: its text encoding is not recognised. Save it as UTF-8 ('CSV UTF-8' "
        "in Excel) or as .xlsx."
    )
