"""Where a run's results go, and what becomes of what was there.

A file is deleted only if the record beside it says that a run wrote it, and it has not
changed since. Everything else is the analyst's: it is moved whole, and a link is never
followed. The files that Finder and Explorer leave behind count as nobody's.
"""

import itertools
import os
import shutil
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from drill_utils.batch.bundled import REPORT_NOTEBOOK, REPORT_PARAMETERS
from drill_utils.batch.run_record import Record, file_hash, read_record, record_bytes
from drill_utils.case.case import Case
from drill_utils.case.saving import (
    INPUTS,
    RECORD,
    holds_input,
    is_read,
    refuse_overwriting_input,
)
from drill_utils.errors import InputError
from drill_utils.files import is_litter, is_same, place_draft, write_whole
from drill_utils.words import counted

_FAILED, _WAITING = ".failed", ".new"
_SECONDS_UNTIL_ABANDONED = 120
_REPORT, _FIGURES = "report.html", "figures/"


def _is_folder(path: Path) -> bool:
    return path.is_dir() and not path.is_symlink()


def _entries(folder: Path) -> list[Path]:
    return [path for path in sorted(folder.iterdir()) if not is_litter(path.name)]


def _leaves(folder: Path) -> Iterator[Path]:
    """Yield files, links and empty folders, at any depth."""
    for path in _entries(folder):
        if _is_folder(path) and _entries(path):
            yield from _leaves(path)
        else:
            yield path


def _names(folder: Path) -> list[str]:
    return [path.relative_to(folder).as_posix() for path in _leaves(folder)]


def _numbered(path: Path) -> Iterator[Path]:
    yield path
    for number in itertools.count(2):
        yield path.with_name(f"{path.name}-{number}")


def _unused(path: Path) -> Path:
    return next(each for each in _numbered(path) if not os.path.lexists(each))


def _is_vacant(folder: Path) -> bool:
    if not os.path.lexists(folder):
        return True
    return folder.is_dir() and not _entries(folder)


def _record_in(folder: Path) -> Record | None:
    with suppress(InputError, OSError):
        if (folder / RECORD).is_file():
            return read_record(folder / RECORD)
    return None


def _is_as_written(folder: Path, name: str, record: Record) -> bool:
    path = folder / name
    try:
        if not path.is_file() or path.is_symlink():
            return False
        if name == RECORD:
            return path.read_bytes() == record_bytes(record)
        return bool(file_hash(path) == record["written"][name])
    except OSError:
        return False


def _untouched(folder: Path, record: Record) -> set[str]:
    """Name the files that a run wrote, and that are unchanged since."""
    written = set(_names(folder)) & {RECORD, *record["written"]}
    return {name for name in written if _is_as_written(folder, name, record)}


def _remove_if_vacant(folder: Path) -> None:
    with suppress(OSError):
        if _is_folder(folder) and _is_vacant(folder):
            for litter in folder.iterdir():
                litter.unlink()
            folder.rmdir()


def _remove_empty(folder: Path) -> None:
    for path, _, _ in os.walk(folder, topdown=False):
        _remove_if_vacant(Path(path))


@contextmanager
def _turn(out: Path) -> Iterator[None]:
    """Let one run at a time rearrange `out`.

    Making a folder is the one lock that also works on a shared drive.
    """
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
    """Write the record, with the hash of each file that the run wrote."""
    files = [
        name for name in _names(draft) if name != RECORD and (draft / name).is_file()
    ]
    record["outputs"] = [path.name for path in _entries(draft) if path.name != RECORD]
    record["written"] = {name: file_hash(draft / name) for name in files}
    write_whole(draft / RECORD, record_bytes(record))


def _move_in(source: Path, target: Path, aside: Callable[[Path], None]) -> None:
    """Move what `source` holds into `target`, or `aside` where its name is taken."""
    for path in sorted(source.iterdir()):
        place = target / path.name
        if not os.path.lexists(place):
            path.rename(place)
        elif _is_folder(path) and _is_folder(place):
            _move_in(path, place, aside)
        elif not is_litter(path.name):
            aside(path)


def _inherit(earlier: Path, record: Record, target: Path) -> Path:
    """Empty the earlier run's folder into the new one.

    Returns the folder that takes whatever cannot keep its name.
    """
    untouched = _untouched(earlier, record)
    kept = target / _unused(earlier / time.strftime("kept-%Y-%m-%d")).name

    def aside(path: Path) -> None:
        place = _unused(kept / path.relative_to(earlier))
        place.parent.mkdir(parents=True, exist_ok=True)
        path.rename(place)

    # A copy of the case with a table edited or added is the analyst's, and stays whole.
    copy = f"{INPUTS}/{record['case']}/"
    own = [name for name in _names(earlier) if name not in untouched]
    if any(name.startswith(copy) and is_read(name.removeprefix(copy)) for name in own):
        aside(earlier / copy)
    results = {RECORD, *record["written"], *record["outputs"]}
    for name in _names(earlier):
        if name in untouched:
            (earlier / name).unlink()
        elif name in results and not _is_folder(earlier / name):
            aside(earlier / name)  # It would pass for a result of this run.
        for above in Path(name).parents[:-1]:
            _remove_if_vacant(earlier / above)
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
        """Say whether it holds an earlier run of this case, safe to replace."""
        earlier = _record_in(folder)
        if earlier is None:
            return False
        then, now = Path(earlier["origin"]), Path(self.record["origin"])
        if holds_input(self.case, folder):
            is_repeat = then == now != self.case.path
            return is_repeat and self.record["saved_inputs"] == self.record["inputs"]
        if then.exists() and now.exists():
            return is_same(then, now)
        has_only_moved = earlier["inputs"] == self.record["inputs"]
        return then == now or has_only_moved

    def _first_usable(self, first: Path, taken: set[Path]) -> Path:
        """Find an earlier run of this case, or else the first free name."""
        # Letter case does not tell folders apart on Windows and macOS.
        names = {folder.name.casefold() for folder in taken}
        free = (each for each in _numbered(first) if each.name.casefold() not in names)
        there = len(os.listdir(self.out)) if self.out.is_dir() else 0
        nearest = list(itertools.islice(free, there + 10))
        ours = filter(self._is_ours, nearest)
        return next(itertools.chain(ours, filter(_is_vacant, nearest)))

    def choose(self, taken: set[Path]) -> Path:
        """Choose the folder. `taken` holds those of the command's other cases."""
        usual = self.out / self.case.name
        if not _is_vacant(usual) and not (usual / RECORD).is_file():
            refuse_overwriting_input(self.case, usual)
            raise InputError(
                f"{usual}: exists and is not an earlier run. "
                "Move it, or choose another --out."
            )
        return self._first_usable(usual, taken)

    def _belongs_to_old_report(self, name: str, earlier: Record) -> bool:
        """Say whether a file would contradict a newly written report."""
        if name.startswith(_FIGURES):
            return True
        if not name.startswith(f"{REPORT_NOTEBOOK}_"):
            return False
        then = earlier["carried_over"].get(name, earlier["parameters"])
        now = self.record["parameters"]
        return any(then.get(key) != now.get(key) for key in REPORT_PARAMETERS)

    def _carry_over(self, folder: Path, earlier: Record, draft: Path) -> None:
        """Keep the results that this run did not write, if the input is the same."""
        spared = [
            name
            for name in sorted(_untouched(folder, earlier) - {RECORD})
            if not name.startswith(f"{INPUTS}/") and not os.path.lexists(draft / name)
        ]
        if (draft / _REPORT).exists():
            spared = [
                name
                for name in spared
                if not self._belongs_to_old_report(name, earlier)
            ]
        if not (spared and self.record["only"] and self.record["complete"]):
            return
        if any(
            earlier[key] != self.record[key] for key in ("saved_inputs", "versions")
        ):
            self.say(
                "The earlier run had another input or version, so its other results "
                f"({counted(len(spared), 'file')}) are removed."
            )
            return
        for name in spared:
            (draft / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(folder / name, draft / name)
            self.record["carried_over"][name] = earlier["carried_over"].get(
                name, earlier["parameters"]
            )

    def _replace(self, draft: Path, folder: Path) -> None:
        """Put the draft in place. Raises OSError only with both as they were."""
        folder = folder.resolve()
        earlier = _record_in(folder)
        if earlier:
            self._carry_over(folder, earlier, draft)
        _seal(draft, self.record)
        if earlier is None:
            _remove_if_vacant(folder)
            place_draft(draft, folder)
            return
        aside = folder.rename(_unused(folder.with_name(f"{folder.name}.earlier")))
        try:
            place_draft(draft, folder)
        except OSError:
            aside.rename(folder)
            raise
        try:
            kept = _inherit(aside, earlier, folder)
        except OSError as error:
            self.say(
                f"Some files of the earlier run could not be moved ({error.strerror}). "
                f"They are in {aside}."
            )
            return
        if kept.exists():
            self.say(f"Earlier files that you may have edited are kept in {kept}.")

    def _place_beside(self, draft: Path, folder: Path, ending: str) -> Path:
        place = self._first_usable(folder.with_name(folder.name + ending), set())
        try:
            self._replace(draft, place)
        except OSError:
            place = _unused(place)
            self._replace(draft, place)
        return place

    def _tidy(self, folder: Path) -> None:
        """Remove what a failed or blocked run left, unless it has been worked in."""
        if not _is_folder(folder) or not self._is_ours(folder):
            return
        names = _untouched(folder, read_record(folder / RECORD))
        if holds_input(self.case, folder) or names != set(_names(folder)):
            return
        with suppress(OSError):
            for name in [*sorted(names - {RECORD}), RECORD]:
                (folder / name).unlink()
            _remove_empty(folder)

    def keep_failed(self, draft: Path, folder: Path) -> None:
        """Keep unfinished results beside the folder, which is left as it is."""
        with _turn(self.out):
            place = self._place_beside(draft, folder, _FAILED)
        self.say(
            f"What was done so far is kept in {place}. Earlier results are untouched."
        )

    def publish(self, draft: Path, folder: Path) -> Path:
        """Put complete results in the place of earlier ones, and say where they are."""
        with _turn(self.out):
            if not (_is_vacant(folder) or self._is_ours(folder)):
                # Another run took the name meanwhile.
                folder = self._first_usable(self.out / self.case.name, set())
            try:
                self._replace(draft, folder)
            except OSError as error:
                place = self._place_beside(draft, folder, _WAITING)
                self.say(
                    f"{folder} cannot be replaced ({error.strerror}), so the new "
                    f"results are in {place}. Before the next run, close "
                    "portfolios.xlsx, report.html and anything else that is open in "
                    f"{folder}."
                )
                return place
            for ending in (_FAILED, _WAITING):
                self._tidy(folder.with_name(folder.name + ending))
        return folder
