"""Where a run's results go, and what becomes of what was there.

A file is deleted only if the record beside it says that a run wrote it, and it has not changed since.
Everything else is the analyst's: it is moved whole, and a link is never followed.
"""

import itertools
import os
import shutil
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from drill_utils.batch.record import Record, file_hash, read_record, record_bytes
from drill_utils.case.case import Case
from drill_utils.case.saving import (
    INPUTS,
    RECORD,
    holds_input,
    is_read,
    refuse_overwriting_input,
)
from drill_utils.errors import InputError
from drill_utils.files import write_whole
from drill_utils.words import counted

_FAILED, _WAITING = ".failed", ".new"
_SECONDS_UNTIL_ABANDONED = 120


def _is_folder(path: Path) -> bool:
    return path.is_dir() and not path.is_symlink()


def _leaves(folder: Path) -> Iterator[Path]:
    """Files, links and empty folders, at any depth."""
    for path in sorted(folder.iterdir()):
        yield from _leaves(path) if _is_folder(path) and any(path.iterdir()) else [path]


def _names(folder: Path) -> list[str]:
    return [path.relative_to(folder).as_posix() for path in _leaves(folder)]


def _numbered(path: Path) -> Iterator[Path]:
    return itertools.chain(
        [path],
        (path.with_name(f"{path.name}-{number}") for number in itertools.count(2)),
    )


def _unused(path: Path) -> Path:
    return next(each for each in _numbered(path) if not os.path.lexists(each))


def _is_vacant(folder: Path) -> bool:
    return not os.path.lexists(folder) or (
        folder.is_dir() and not any(folder.iterdir())
    )


def _record_in(folder: Path) -> Record | None:
    with suppress(InputError, OSError):
        return read_record(folder / RECORD) if (folder / RECORD).is_file() else None
    return None


def _untouched(folder: Path, record: Record) -> set[str]:
    """The files that a run wrote, and that are unchanged since."""
    found = set()
    for name in set(_names(folder)) & {RECORD, *record["written"]}:
        path = folder / name
        with suppress(OSError):
            if path.is_file() and not path.is_symlink():
                if name == RECORD:
                    is_same = path.read_bytes() == record_bytes(record)
                else:
                    is_same = file_hash(path) == record["written"][name]
                found |= {name} if is_same else set()
    return found


def _remove_empty(folder: Path) -> None:
    for path, _, _ in os.walk(folder, topdown=False):
        with suppress(OSError):
            os.rmdir(path)


@contextmanager
def _turn(out: Path) -> Iterator[None]:
    """One run at a time rearranges `out`. Making a folder is the one lock that also works on a shared drive."""
    lock = out / ".drill-lock"
    while True:
        try:
            lock.mkdir()
            break
        except FileExistsError:
            with suppress(FileNotFoundError):
                if abs(time.time() - lock.stat().st_mtime) > _SECONDS_UNTIL_ABANDONED:
                    lock.rmdir()
            time.sleep(0.05)
    try:
        yield
    finally:
        with suppress(OSError):
            lock.rmdir()


def _seal(draft: Path, record: Record) -> None:
    files = [
        name for name in _names(draft) if name != RECORD and (draft / name).is_file()
    ]
    record["outputs"] = sorted(
        path.name for path in draft.iterdir() if path.name != RECORD
    )
    record["written"] = {name: file_hash(draft / name) for name in files}
    write_whole(draft / RECORD, record_bytes(record))


def _move_in(source: Path, target: Path, aside: Callable[[Path], None]) -> None:
    """Move what `source` holds to the same names in `target`. What finds its name taken goes `aside`."""
    for path in sorted(source.iterdir()):
        if not os.path.lexists(place := target / path.name):
            path.rename(place)
        elif _is_folder(path) and _is_folder(place):
            _move_in(path, place, aside)
        else:
            aside(path)


def _inherit(earlier: Path, record: Record, target: Path) -> Path:
    """Empty the earlier run's folder into the new one. Returns the place for what cannot keep its name."""
    untouched = _untouched(earlier, record)
    kept = target / _unused(earlier / time.strftime("kept-%Y-%m-%d")).name

    def aside(path: Path) -> None:
        place = _unused(kept / path.relative_to(earlier))
        place.parent.mkdir(parents=True, exist_ok=True)
        path.rename(place)

    # A copy of the case in which a table was edited or added is a case of the analyst's, and stays whole.
    copy = f"{INPUTS}/{record['case']}/"
    own = [name for name in _names(earlier) if name not in untouched]
    if any(name.startswith(copy) and is_read(name.removeprefix(copy)) for name in own):
        aside(earlier / copy)
    for name in _names(earlier):
        if name in untouched:
            (earlier / name).unlink()
        elif name in (
            RECORD,
            *record["written"],
            *record["outputs"],
        ) and not _is_folder(earlier / name):
            aside(earlier / name)  # It would pass for a result of this run.
        for above in Path(name).parents[:-1]:
            with suppress(OSError):
                (earlier / above).rmdir()
    _move_in(earlier, target, aside)
    _remove_empty(earlier)
    return kept


@dataclass(frozen=True)
class Destination:
    """The folder in `out` for one case's results."""

    out: Path
    case: Case
    record: Record
    say: Callable[[str], None]

    def _is_ours(self, folder: Path) -> bool:
        """Whether it holds an earlier run of this very case, whose replacement leaves the input as it is."""
        if (earlier := _record_in(folder)) is None:
            return False
        then, now = Path(earlier["origin"]), Path(self.record["origin"])
        if holds_input(self.case, folder):
            is_repeat = then == now != self.case.path
            return is_repeat and self.record["saved_inputs"] == self.record["inputs"]
        if then.exists() and now.exists():
            return then.samefile(now)
        return (
            then == now or earlier["inputs"] == self.record["inputs"]
        )  # The case has moved.

    def _first_usable(self, first: Path, taken: set[Path]) -> Path:
        """An earlier run of this case, or else the first free name."""
        there = [*self.out.iterdir()] if self.out.is_dir() else []
        earlier = itertools.islice(_numbered(first), len(there) + 10)
        ours = (
            folder
            for folder in earlier
            if folder not in taken and self._is_ours(folder)
        )
        vacant = (
            folder
            for folder in _numbered(first)
            if folder not in taken and _is_vacant(folder)
        )
        return next(itertools.chain(ours, vacant))

    def choose(self, taken: set[Path]) -> Path:
        """`taken` holds the folders of the other cases of this command."""
        usual = self.out / self.case.name
        if not _is_vacant(usual) and not (usual / RECORD).is_file():
            refuse_overwriting_input(self.case, usual)
            raise InputError(
                f"{usual}: exists and is not an earlier run. Move it, or choose another --out."
            )
        return self._first_usable(usual, taken)

    def _carry_over(self, folder: Path, earlier: Record, draft: Path) -> None:
        """A run of some notebooks keeps the other results, as long as they are for the same input."""
        spared = [
            name
            for name in sorted(_untouched(folder, earlier) - {RECORD})
            if not name.startswith(f"{INPUTS}/") and not os.path.lexists(draft / name)
        ]
        if not (spared and self.record["only"] and self.record["complete"]):
            return
        if any(
            earlier[key] != self.record[key] for key in ("saved_inputs", "versions")
        ):
            self.say(
                f"The earlier run had another input or version, so {counted(len(spared), 'result')} of it must go."
            )
            return
        for name in spared:
            (draft / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(folder / name, draft / name)
            self.record["carried_over"][name] = earlier["carried_over"].get(
                name, earlier["parameters"]
            )

    def _replace(self, draft: Path, folder: Path) -> None:
        """Raises OSError only with both folders as they were."""
        folder = folder.resolve()
        earlier = _record_in(folder)
        if earlier:
            self._carry_over(folder, earlier, draft)
        _seal(draft, self.record)
        if earlier is None:
            if folder.exists():
                folder.rmdir()
            shutil.move(draft, folder)
            return
        aside = folder.rename(_unused(folder.with_name(f"{folder.name}.earlier")))
        try:
            draft.rename(folder)
        except OSError:
            aside.rename(folder)
            raise
        try:
            if (kept := _inherit(aside, earlier, folder)).exists():
                self.say(
                    f"What was or may have been edited since the earlier run is kept in {kept}."
                )
        except OSError as error:
            self.say(
                f"Some files of the earlier run could not be moved ({error.strerror}). They are in {aside}."
            )

    def _place_beside(self, draft: Path, folder: Path, ending: str) -> Path:
        place = self._first_usable(folder.with_name(folder.name + ending), set())
        try:
            self._replace(draft, place)
        except OSError:
            self._replace(draft, place := _unused(place))
        return place

    def _tidy(self, folder: Path) -> None:
        """Remove what a failed or blocked run left, unless the analyst has worked in it."""
        if (
            _is_folder(folder)
            and self._is_ours(folder)
            and not holds_input(self.case, folder)
        ):
            names = _untouched(folder, read_record(folder / RECORD))
            if names == set(_names(folder)):
                with suppress(OSError):
                    for name in sorted(names, key=lambda name: name == RECORD):
                        (folder / name).unlink()
                    _remove_empty(folder)

    def keep_failed(self, draft: Path, folder: Path) -> None:
        with _turn(self.out):
            place = self._place_beside(draft, folder, _FAILED)
        self.say(
            f"The notebooks so far are kept in {place}. Earlier results are untouched."
        )

    def publish(self, draft: Path, folder: Path) -> Path:
        """Put complete results in the place of earlier ones. Returns where they are."""
        with _turn(self.out):
            if not (
                _is_vacant(folder) or self._is_ours(folder)
            ):  # Another run took the name meanwhile.
                folder = self._first_usable(self.out / self.case.name, set())
            try:
                self._replace(draft, folder)
            except OSError as error:
                place = self._place_beside(draft, folder, _WAITING)
                self.say(
                    f"{folder} cannot be replaced ({error.strerror}), so the new results are in {place}. Before the "
                    f"next run, close portfolios.xlsx, report.html and anything else that is open in {folder}."
                )
                return place
            for ending in (_FAILED, _WAITING):
                self._tidy(folder.with_name(folder.name + ending))
        return folder
