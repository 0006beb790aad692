"""Writing outputs whole or not at all."""

import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pandas as pd

from drill_utils.errors import InputError


def _beside(path: Path, purpose: str) -> Path:
    return path.with_name(f".{path.name}.{purpose}-{uuid.uuid4().hex[:8]}")


def _cannot_write(path: Path, error: OSError) -> InputError:
    return InputError(
        f"{path}: cannot be written ({error.strerror}). Close it if it is open, or choose another place."
    )


def write_whole(path: Path, content: bytes) -> None:
    draft = _beside(path, "draft")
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
    """UTF-8. Excel garbles Chinese names unless the file starts with a byte-order mark."""
    text = str(table.to_csv(index=False, lineterminator="\n"))
    return text.encode("utf-8-sig" if for_excel and not text.isascii() else "utf-8")


@contextmanager
def draft_folder(target: Path) -> Iterator[Path]:
    """An empty folder beside `target`, removed on leaving unless it was moved into place."""
    draft = _beside(target, "draft")
    try:
        draft.mkdir(parents=True)
    except OSError as error:
        raise _cannot_write(target, error) from None
    try:
        yield draft
    finally:
        shutil.rmtree(draft, ignore_errors=True)
