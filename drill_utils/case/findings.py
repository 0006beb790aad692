"""Collecting every fault of the input, each with its place."""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache

from drill_utils.errors import InputError

_MOST_ERRORS_SHOWN = 200


@dataclass
class Findings:
    """What reading has found to say: errors, notes, and the notes that are warnings."""

    errors: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def error(self, place: str, message: str) -> None:
        """Record a fault for which the input is refused."""
        self.errors.append(f"{place}: {message}")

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
