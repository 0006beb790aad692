"""Collecting every fault of the input and every question on it, each with its place."""

import difflib
import json
import re
import shlex
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple

from drill_utils.errors import InputError
from drill_utils.words import capitalised

_MOST_ERRORS_SHOWN = 200


def flags(overrides: Mapping[str, Any]) -> str:
    """Write the --set for each of some plan keys, quoted for a terminal.

    >>> print(flags({"columns.pos": "Pc", "ignore": ["A", "B"], "columns.npv": "$m"}))
    --set columns.pos=Pc --set "ignore=A; B" --set 'columns.npv=$m'
    """
    written = []
    for key, value in overrides.items():
        if isinstance(value, list):
            is_plain = not re.search(r"""[;；]|^[\[{"']""", "".join(value))
            as_toml = json.dumps(value, ensure_ascii=False)
            value = "; ".join(value) if is_plain else as_toml
        assignment = f"{key}={value}"
        # Inside double quotation marks, bash and PowerShell would expand these.
        if re.search(r'[$`!"\\]', assignment):
            assignment = shlex.quote(assignment)
        elif not re.fullmatch(r"[\w.=-]+", assignment):
            assignment = f'"{assignment}"'
        written.append(f"--set {assignment}")
    return " ".join(written)


class Answer(NamedTuple):
    """One thing that may be so, and the plan keys that say it."""

    condition: str
    """A clause that can follow "If"."""
    overrides: Mapping[str, Any]

    @property
    def label(self) -> str:
        """The words for its button."""
        return capitalised(self.condition)

    def __str__(self) -> str:
        return f"If {self.condition}, add {flags(self.overrides)}."


class Question(NamedTuple):
    """Something that only the user can settle."""

    warning: str
    """As it stands among the warnings or errors, with its place and settings."""
    in_words: str
    """Without those."""
    answers: tuple[Answer, ...]


@dataclass
class Findings:
    """What reading has found to say: errors, notes, and the notes that are warnings."""

    errors: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    """The warnings and errors that a setting would settle."""
    standing: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """The plan's lists as they are, such as `ignore`, to which an answer adds."""

    def error(self, place: str, message: str, *answers: Answer) -> None:
        """Record a fault for which the input is refused, and any ways to mend it."""
        question = self._question(place, message, answers)
        self.errors.append(question.warning)
        if answers:
            self.questions.append(question)

    def ask(self, place: str, in_words: str, *answers: Answer) -> None:
        """Record a warning that stands until one of its answers is given."""
        self.questions.append(self._question(place, in_words, answers))
        self.warnings.append(self.questions[-1].warning)
        self.notes.append(self.warnings[-1])

    def _question(self, place: str, words: str, answers: Sequence[Answer]) -> Question:
        whole = []
        for condition, overrides in answers:
            lists = self.standing.keys() & overrides.keys()
            longer = {key: [*self.standing[key], *overrides[key]] for key in lists}
            whole.append(Answer(condition, {**overrides, **longer}))
        warning = " ".join([f"{place}: {words}", *map(str, whole)])
        return Question(warning, words, tuple(whole))

    def note(self, place: str, message: str) -> None:
        """Record how something was read, where that leaves the advice as it is."""
        self.notes.append(f"{place}: {message}")

    def warn(self, place: str, message: str) -> None:
        """Record something that could change the advice. It is a note too."""
        self.note(place, message)
        self.warnings.append(self.notes[-1])

    def add(self, other: "Findings") -> None:
        """Take in everything that another has found."""
        self.errors += other.errors
        self.notes += other.notes
        self.warnings += other.warnings
        self.questions += other.questions

    def raise_errors(self) -> None:
        """Raise InputError with the faults so far, if there are any."""
        errors = list(dict.fromkeys(self.errors))
        if len(errors) > _MOST_ERRORS_SHOWN:
            errors[_MOST_ERRORS_SHOWN:] = [
                f"and {len(errors) - _MOST_ERRORS_SHOWN:,} more."
            ]
        if errors:
            raise InputError(errors)


@dataclass(frozen=True)
class Places:
    """Where cells were read, for the faults that only assessing can show."""

    cells: Mapping[tuple[str, str, str], str] = field(default_factory=dict)

    def of(self, table: str, project: str, column: str) -> str:
        """Return where a project's cell was read, as a message names it."""
        read = self.cells.get((table, project, column))
        if read:
            return f"{read} ({project})"
        return f"{table}, '{project}', column '{column}'"

    def with_table(self, table: str, other: "Places") -> "Places":
        """Return these places, with those of one table taken from `other`."""
        taken = {cell: place for cell, place in other.cells.items() if cell[0] == table}
        return Places({**self.without(table).cells, **taken})

    def without(self, table: str) -> "Places":
        """Return these places less those of one table."""
        return Places(
            {cell: place for cell, place in self.cells.items() if cell[0] != table}
        )


@lru_cache(maxsize=2**14)
def fold(text: str) -> str:
    """Strip a keyword of its letter case, spaces and punctuation.

    >>> fold(" Predicted_Oil ")
    'predictedoil'
    """
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text).casefold())


@lru_cache(maxsize=2**14)
def fold_name(text: str) -> str:
    """Strip a name of case and spacing. Punctuation stays: 1/3-6 and 13/6 differ."""
    return "".join(unicodedata.normalize("NFKC", text).casefold().split())


def nearest(word: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    """Return the known name that is spelt most like a word, if any is close."""
    spellings = {fold(name): name for name in known}
    matches = difflib.get_close_matches(fold(word), spellings, n=1, cutoff=cutoff)
    return spellings[matches[0]] if matches else None


def suggestion(word: str, known: Iterable[str]) -> str:
    """Return " Did you mean ...?" for the nearest known name, or else nothing."""
    match = nearest(word, known)
    return f" Did you mean '{match}'?" if match else ""
