"""What `drill report` and `drill run` both do before and after their work."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from drill_utils.assessment.assess import Assessment
from drill_utils.batch.commands import assessed_aloud
from drill_utils.batch.folders import Destination
from drill_utils.batch.run_record import Request, record_bytes, record_of
from drill_utils.batch.terminal import Say
from drill_utils.case.case import Case, load_case
from drill_utils.case.saving import INPUTS, RECORD, save_case
from drill_utils.files import draft_folder, write_whole
from drill_utils.views.fonts import font_advice


@dataclass
class Outcome:
    """A case's folder of results, or what stopped it. With neither, it never began."""

    source: Path
    folder: Path | None = None
    error: BaseException | None = None


@dataclass(frozen=True)
class Prepared:
    """A case that has been read, its folder, and what there is to say about them."""

    destination: Destination
    folder: Path
    warnings: tuple[str, ...]
    notes: tuple[str, ...]

    def assessed(self, copy: Case | None = None) -> Assessment:
        """Assess the case or the run's copy of it, and say the warnings and notes."""
        case, say = self.destination.case, self.destination.say
        return assessed_aloud(
            case, say, copy=copy, warnings=self.warnings, notes=self.notes
        )

    @property
    def copy(self) -> str:
        """Where the run's copy of the case lies, within its folder."""
        return f"{INPUTS}/{self.destination.case.name}"

    @contextmanager
    def draft(self) -> Iterator[Path]:
        """Open a folder to work in, with the record and a copy of the case.

        The work reads that copy, so editing the case meanwhile changes no result.
        """
        with draft_folder(self.folder.resolve()) as draft:
            save_case(self.destination.case, draft / self.copy)
            write_whole(draft / RECORD, record_bytes(self.destination.record))
            yield draft

    def publish(self, draft: Path) -> Path:
        """Put complete results in place, and return where they are."""
        self.destination.record["complete"] = True
        return self.destination.publish(draft, self.folder)

    def keep_failed(self, draft: Path) -> None:
        """Keep unfinished results apart from any earlier ones."""
        self.destination.keep_failed(draft, self.folder)


def announce(sources: Sequence[Path], place: int, say: Say) -> Say:
    """Name one of several cases, and return a voice that marks its lines."""
    if len(sources) == 1:
        return say
    say(f"Case {place + 1} of {len(sources)}: {sources[place]}")
    return lambda text: say(f"  {sources[place]}: {text}")


def prepare(request: Request, out: Path, taken: set[Path], say: Say) -> Prepared:
    """Read a case, and choose a folder for it that other cases have not `taken`."""
    case = load_case(request.source, request.overrides)
    destination = Destination(out, case, record_of(case, request), say)
    folder = destination.choose(taken)
    notes = [*request.notes]
    advice = font_advice(case)
    if advice:
        notes.append(advice)
    if folder.name != case.name:
        notes.append(
            f"The results go to {folder}, because {out / case.name} is for another "
            "case or holds this one's input."
        )
    return Prepared(destination, folder, request.warnings, tuple(notes))
