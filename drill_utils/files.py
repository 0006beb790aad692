"""Writing outputs whole or not at all, in the same way on every system."""

import os
import shutil
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import pandas as pd

from drill_utils.errors import InputError

_LITTER = (".ds_store", ".localized", "thumbs.db", "desktop.ini")
_SECONDS_BETWEEN_TRIES = (0.05, 0.2, 0.5)


def is_litter(file_name: str) -> bool:
    """Say whether Finder, Explorer or Excel made this file for its own use.

    >>> is_litter("Thumbs.db"), is_litter("~$list.xlsx"), is_litter("list.xlsx")
    (True, True, False)
    """
    return file_name.lower() in _LITTER or file_name.startswith(("._", "~$"))


def is_same(one: Path, other: Path) -> bool:
    """Say whether two paths lead to one existing file or folder.

    Comparing the paths is not enough: macOS ignores letter case, but keeps it.
    """
    try:
        return one.samefile(other)
    except OSError:
        return False


def _beside(path: Path) -> Path:
    return path.with_name(f".{path.name}.draft-{uuid.uuid4().hex[:8]}")


def _cannot_write(path: Path, error: OSError) -> InputError:
    return InputError(
        f"{path}: cannot be written ({error.strerror}). Close it if it is open, "
        "or choose another place."
    )


def write_whole(path: Path, content: bytes) -> None:
    """Write a file, leaving any earlier one as it was if that fails."""
    draft = _beside(path)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            draft.write_bytes(content)
            os.replace(draft, path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise _cannot_write(path, error) from None


def csv_bytes(table: pd.DataFrame, *, for_excel: bool = True) -> bytes:
    """Encode a table as UTF-8 CSV.

    Excel garbles Chinese names unless the file starts with a byte-order mark.
    """
    text = str(table.to_csv(index=False, lineterminator="\n"))
    if for_excel and not text.isascii():
        return text.encode("utf-8-sig")
    return text.encode("utf-8")


@contextmanager
def draft_folder(target: Path) -> Iterator[Path]:
    """Make an empty folder beside `target`, and remove what is left of it after."""
    draft = _beside(target)
    is_parent_new = not draft.parent.exists()
    try:
        draft.mkdir(parents=True)
    except OSError as error:
        raise _cannot_write(target, error) from None
    try:
        yield draft
    finally:
        shutil.rmtree(draft, ignore_errors=True)
        if is_parent_new:
            with suppress(OSError):  # It stays unless it is empty.
                draft.parent.rmdir()


def place_draft(draft: Path, target: Path) -> None:
    """Give a finished draft folder its name, which must be free.

    Windows cannot rename a folder while a program, such as a virus scanner, has one
    of its files open. So try for a moment, and then copy it.
    """
    for seconds in _SECONDS_BETWEEN_TRIES:
        try:
            draft.rename(target)
        except PermissionError:
            time.sleep(seconds)
        else:
            return
    target.mkdir()
    try:
        shutil.copytree(draft, target, symlinks=True, dirs_exist_ok=True)
    except OSError:
        shutil.rmtree(target, ignore_errors=True)
        raise
