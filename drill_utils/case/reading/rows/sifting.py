"""Leaving out the rows of a list that are not projects, each with its reason."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from itertools import pairwise
from typing import Any

from drill_utils.case.findings import Answer, Findings, fold_name, suggestion
from drill_utils.case.groups import parts_of
from drill_utils.case.reading.cells import flag_in, is_blank, is_undecided, is_words
from drill_utils.case.reading.headings import subject_of
from drill_utils.case.reading.reading import Reading
from drill_utils.case.reading.rows import restated
from drill_utils.case.reading.rows.lines import Line, lines_of
from drill_utils.case.reading.rows.merged import with_merges_filled
from drill_utils.case.reading.rows.subtotals import find_subtotals
from drill_utils.case.reading.rows.totals import Totals, find_statistics
from drill_utils.case.reading.sheets import filled
from drill_utils.case.vocabulary import says
from drill_utils.words import in_prose, listing

_PROSE = re.compile(r"\d{1,2}[.)] |.*[:：.。]$|(\S+ ){4}")
_MOST_NAMED = 30
_UNFINISHED = "its chance, cost or value is not filled in"
_ONE_ROW = "Give each one row, with its mean NPV, or with NPV P90, NPV P50 and NPV P10."


def _names(lines: Iterable[Line]) -> list[str]:
    return list(dict.fromkeys(line.name or f"row {line.number}" for line in lines))


def _folded(cell: Any) -> str:
    return fold_name(f"{cell:g}" if isinstance(cell, float) else str(cell or ""))


class Sifter:
    """Sifts the rows of one list. The user's `[rows]` overrule every finding."""

    def __init__(self, reading: Reading, findings: Findings) -> None:
        self.reading, self.keys, self.findings = reading, reading.keys, findings
        self.lines, self.cells = list(lines_of(reading)), dict(reading.rows)
        self.reasons: dict[int, str] = {}
        self.unfinished: list[Line] = []
        valuing = ("npv", "volume") if "npv" in self.keys.derivable else ("npv",)
        self.figures = [
            (heading.position, "npv" if subject_of(name) in valuing else name)
            for name, heading in reading.taken.items()
        ]
        self.kept = self._rows_in("keep", self.keys.keep)
        self.ruled_out = self._not_wanted()
        self.spoken_on = self.kept | self.ruled_out.keys()
        self.needed = self.kept | self._needed()
        numbers = [number for number, _ in reading.sheet.rows[reading.header.stop :]]
        gaps = [later for earlier, later in pairwise(numbers) if later > earlier + 1]
        self.last_block = max(gaps, default=max(numbers, default=0) + 1)
        """The number of the row after the last empty one."""

    def sifted(self) -> Reading:
        """Take each step in turn, and return the reading with only its projects."""
        self._totals()
        self._words()
        if self.reading.taken.keys() >= {"name", "cost"}:
            self._cases()
            self._zones()
            self._sums()
        # An amount that is merged over a subtotal's row too is still one row's.
        remaining = self.reading.leaving(self.reasons)
        self.cells.update(with_merges_filled(remaining, self.reading.taken).rows)
        self._set_aside_unfinished()
        self._alternatives()
        reading = self.reading.with_rows(list(self.cells.items()))
        return reading.leaving(self.reasons | self.ruled_out)

    def _rows_in(self, key: str, typed: Sequence[str]) -> set[int]:
        """Find the rows that a key names. One that it lacks may have left the list."""
        names = {line.number: _names([line])[0] for line in self.lines if typed}
        known = [*names.values(), *(row.name for row in self.reading.left_out)]
        folded, wanted = set(map(fold_name, known)), set(map(fold_name, typed))
        for name in [n for n in typed if fold_name(n) not in folded][:_MOST_NAMED]:
            hint = suggestion(name, known)
            say = self.findings.warn if hint else self.findings.note
            say(f"plan, key 'rows.{key}'", f"no row is called '{name}'.{hint}")
        return {number for number, name in names.items() if fold_name(name) in wanted}

    def _not_wanted(self) -> dict[int, str]:
        """Give the reason for each row that `rows.where` or `rows.skip` leaves out."""
        reasons = {}
        for at, values in self.reading.where.items():
            heading, wanted = self.reading.headings[at], set(map(fold_name, values))
            for number, cell in zip(self.cells, heading.cells, strict=True):
                if _folded(cell) not in wanted and number not in self.kept:
                    reasons[number] = f"its {heading} is {cell or 'empty'}"
            met = set(map(_folded, heading.cells))
            if unmet := [value for value in values if fold_name(value) not in met]:
                place = f"plan, key 'rows.where.{heading.text}'"
                self.findings.warn(place, f"no row has {listing(unmet)}.")
        skipped = self._rows_in("skip", self.keys.skip)
        return reasons | dict.fromkeys(skipped, "it was marked as no project")

    def _needed(self) -> set[int]:
        """Find the rows that must not be set aside, as something depends on them."""
        reading, names = self.reading, set(self.keys.spoken_of)
        for column in reading.among("requires", "if_success").values():
            names |= {fold_name(p) for c in column.filled for p in parts_of(str(c))}
        needed = {line.number for line in self.lines if fold_name(line.name) in names}
        for name, column in reading.among("in_well", "all_of", "mandatory").items():
            sizes = Counter(_folded(c) for c in column.cells if not is_undecided(c))
            for line, cell in zip(self.lines, column.cells, strict=True):
                is_tied = (
                    flag_in(cell) if name == "mandatory" else sizes[_folded(cell)] > 1
                )
                if is_tied and line.name:
                    needed.add(line.number)
        return needed

    def _open(self, lines: Iterable[Line]) -> list[Line]:
        """Pick the rows on which the user has not spoken."""
        return [line for line in lines if line.number not in self.spoken_on]

    def _numbered(self, numbers: Collection[int]) -> list[Line]:
        return [line for line in self.lines if line.number in numbers]

    def _leave(self, lines: Iterable[Line], reason: str) -> list[Line]:
        """Leave rows out, and return those of them on which the user has not spoken."""
        lines = [line for line in lines if line.number not in self.kept]
        self.reasons |= {line.number: reason for line in lines}
        if lines:
            self.lines = [x for x in self.lines if x.number not in self.reasons]
        return self._open(lines)

    def _place(self, lines: Iterable[Line]) -> str:
        numbers = sorted({line.number for line in lines})
        return f"{self.reading.sheet.place}, row {listing(numbers, _MOST_NAMED)}"

    def _ask(self, lines: Sequence[Line], words: str, *answers: Answer) -> None:
        """Ask whether some rows are projects. `words` follow their names."""
        names, it_is = _names(lines), "they are" if len(lines) > 1 else "it is"
        keep = Answer(f"{it_is} to be considered for drilling", {"rows.keep": names})
        answers = answers or (keep, Answer(f"{it_is} not", {"rows.skip": names}))
        if lines:
            in_words = f"{in_prose(names, _MOST_NAMED)}: {words}"
            self.findings.ask(self._place(lines), in_words, *answers)

    def _totals(self) -> None:
        totals = Totals(self.reading)
        self._leave(self._numbered(set(totals.numbers())), "it is a total")
        doubtful = self._open(self._numbered(totals.named_like_totals()))
        self._ask(doubtful, "read as a project, but named like a total.")

    def _words(self) -> None:
        """Leave out the rows that have no figures: notes, headings, and bare names."""
        bare = [line for line in self.lines if len(self._lacking(line)) == 3]
        if len(bare) == len(self.lines):
            return
        headers = {row.row for row in self.reading.left_out if "header" in row.reason}
        bare, prose = [line for line in bare if line.number not in self.needed], []
        for line in bare:
            is_alone = len(filled(self.cells[line.number])) == 1
            is_apart = line.number >= self.last_block or line.number + 1 in headers
            if not line.name or _PROSE.match(line.name) or (is_alone and is_apart):
                prose.append(line)
        self.unfinished += self._leave(set(bare) - set(prose), _UNFINISHED)
        self._leave(prose, "it is a note or a heading")

    def _cases(self) -> None:
        """Refuse a prospect that has a row for each of its low, best and high cases."""
        found = restated.find_cases(self._open(self.lines))
        for is_sure in (True, False):
            cases = [each for each in found if each.is_sure == is_sure]
            lines = [line for each in cases for line in each.lines]
            prospects = in_prose(f"'{each.prospect}'" for each in cases)
            words = f"the low, best or high cases of one prospect ({prospects})"
            keep = Answer("they are separate prospects", {"rows.keep": _names(lines)})
            if not is_sure:
                self._ask(lines, f"read as projects, but they look like {words}.", keep)
            elif lines:
                fault = f"these are {words}, which cannot be chosen among. {_ONE_ROW}"
                self.findings.error(self._place(lines), fault, keep)
                self._leave((x for c in cases for x in c.lines[1:]), "it is a case")

    def _zones(self) -> None:
        """Count a prospect as a whole or by its zones, but not both."""
        chosen = [line for line in self.lines if line.number not in self.ruled_out]
        for whole, zones in restated.find_consolidations(chosen):
            gone, used = [whole], list(zones)
            is_complete = whole.cost > 0 and not whole.blanks & {"pos"}
            if is_complete and not any("in_well" in zone.groups for zone in zones):
                gone, used = used, gone
            parts, names = in_prose(_names(zones)), _names(used)
            self._ask(
                self._leave(gone, f"it is counted in {in_prose(names)}"),
                f"left out, because {whole.name} states {parts} as one prospect.",
                Answer("that is right", {"rows.skip": _names(gone)}),
                Answer(f"{in_prose(names)} should go instead", {"rows.skip": names}),
            )

    def _sums(self) -> None:
        """Leave out the rows whose figures show them to be statistics or subtotals."""
        statistics, maybe = find_statistics(self.lines, self.last_block)
        gone = self._leave(statistics, reason := "it is a statistic of the other rows")
        unnamed = [line for line in gone if not says(line.name, "rows.statistic")]
        self._ask(unnamed, f"left out, because {reason}.")
        self._ask(self._open(maybe), "read as a project, but it may be a statistic.")
        sure, doubtful = find_subtotals(self.lines)
        reason = "its figures are the sums of other rows"
        self._leave([each.line for each in sure if each.is_styled], reason)
        plain = self._leave([each.line for each in sure if not each.is_styled], reason)
        self._ask(plain, f"left out as a subtotal, because {reason}.")
        lines = self._open(each.line for each in doubtful)[:_MOST_NAMED]
        self._ask(lines, f"read as a project, but {reason}.")

    def _lacking(self, line: Line) -> list[str]:
        """List which of its chance, cost and value a row has not filled in."""
        if line.chance and line.cost and line.value:
            return []
        cells = ((self.cells[line.number][at], name) for at, name in self.figures)
        present = {name for c, name in cells if not is_blank(c) and not is_words(c)}
        return sorted({"pos", "cost", "npv"} - present)

    def _is_unfinished(self, line: Line) -> bool:
        """Under our own header, one lacking figure is a slip unless it is marked TBD."""
        lacking = self._lacking(line)
        heading = self.reading.taken.get(lacking[0]) if len(lacking) == 1 else None
        if heading and heading.text == heading.name:
            cell = self.cells[line.number][heading.position]
            return is_undecided(cell) and not is_blank(cell)
        return bool(lacking)

    def _set_aside_unfinished(self) -> None:
        lacking = list(filter(self._is_unfinished, self.lines))
        if len(lacking) < len(self.lines):
            lacking = [x for x in lacking if x.name or x.number >= self.last_block]
            spare = [line for line in lacking if line.number not in self.needed]
            self.unfinished += self._leave(spare, _UNFINISHED)
        lines = sorted(self.unfinished)
        answer = Answer("that is right", {"rows.skip": _names(lines)})
        self._ask(lines, f"set aside, because {_UNFINISHED}.", answer)

    def _alternatives(self) -> None:
        """Ask about rows that look like several ways to drill one prospect."""
        settled = {*map(fold_name, self.keys.ignore), *self.keys.tied}
        lines = [x for x in self._open(self.lines) if fold_name(x.name) not in settled]
        found = list(restated.find_alternatives(lines))[:_MOST_NAMED]
        groups = {line: prospect for prospect, rows in found for line in rows}
        edits = {f"edits.{line.name}.one_of": group for line, group in groups.items()}
        self._ask(
            list(groups),
            "these look like alternatives of one prospect, yet all may be drilled.",
            Answer("only one for each prospect can be drilled", edits),
            Answer("they are separate wells", {"rows.keep": _names(groups)}),
        )
