"""The account of a list: what became of each of its columns and rows."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from drill_utils.case.plan.plan import Plan
from drill_utils.case.reading.headings import Heading
from drill_utils.case.reading.layers import sentence
from drill_utils.case.reading.reading import LeftOut, Reading
from drill_utils.case.reading.rows.asides import skipped
from drill_utils.case.reading.tables import Record
from drill_utils.case.schema import meaning_of
from drill_utils.case.timetable import NO_YEARS
from drill_utils.case.units.amounts import fits, is_unit
from drill_utils.words import amount, counted


class ColumnRead(NamedTuple):
    """One of the user's columns. `read_as` is our name for it, or empty."""

    header: str
    read_as: str
    unit: str
    reason: str

    @property
    def meaning(self) -> str:
        """What it is taken for, or why it is not used, in plain words."""
        if not self.read_as:
            return f"not used, because {self.reason}"
        words = meaning_of(self.read_as) + (f", in {self.unit}" if self.unit else "")
        return f"{words}; {self.reason}" if "{" in self.reason else words


@dataclass(frozen=True)
class Account:
    """How the list was understood. It names no file, so a saved copy has the same."""

    opening: str = ""
    """How many projects were read, and from where."""
    columns: tuple[ColumnRead, ...] = ()
    titles: tuple[LeftOut, ...] = ()
    """The rows above the header."""
    left_out: tuple[LeftOut, ...] = ()
    """The rows under the header that are not projects."""
    worked: str = ""
    """The EMV of the first project whose figures are all typed, worked by hand."""
    basis: str = ""
    basis_in_words: str = ""

    @property
    def unused(self) -> tuple[str, ...]:
        """The headers of the columns that are not used."""
        return tuple(column.header for column in self.columns if not column.read_as)

    def beyond(self, notes: Iterable[str]) -> list[str]:
        """Keep the notes that say what this account does not."""
        told = [NO_YEARS] + ([skipped(self.left_out)] if self.left_out else [])
        return [note for note in notes if not note.endswith(tuple(told))]

    def lines(self) -> list[str]:
        """Write it out for a terminal."""
        lines = [f'  Column "{each.header}": {each.meaning}.' for each in self.columns]
        for row, name, reason in (*self.titles, *self.left_out):
            lines.append(f'  Row {row}, "{name}": left out, because {reason}.')
        closing = (self.basis_in_words, self.worked)
        return [line for line in (self.opening, *lines, *closing) if line]


def _unit_of(heading: Heading, measure: str) -> str:
    over_it = [text for text in heading.context if measure and fits(text, measure)]
    return next(filter(is_unit, (*heading.remarks, *over_it)), "")


def columns_read(reading: Reading) -> Iterator[ColumnRead]:
    """Say what each column of a sheet is taken for, in the sheet's order."""
    uses = dict.fromkeys(reading.where, ("rows.where", "", "as the plan says"))
    # A column that is read by itself, and in a formula too, is listed as the first.
    for name in sorted(reading.taken, key=lambda name: not reading.taken[name].terms):
        column, taken = reading.keys.by_name[name], reading.taken[name]
        reason = "by its header"
        if taken.terms:
            reason = f"worked out as {taken.text}"
        elif taken.is_chosen:
            reason = "as the plan says"
        elif not reading.headings[taken.position].name and column.role != "own":
            reason = "by its cells"
        measure = column.measure or ("oil" if column.is_amount else "")
        uses |= {
            h.position: (name, _unit_of(h, measure), reason) for h in taken.columns
        }
    for each in (heading for heading in reading.headings if heading.text):
        unused = ("", _unit_of(each, ""), reading.why_unused(each))
        yield ColumnRead(each.text, *uses.get(each.position, unused))


def _as_used(column: ColumnRead, plan: Plan) -> ColumnRead:
    if column.read_as in ("earliest", "latest") and not plan.calendar:
        return column._replace(read_as="", reason="the plan has no years")
    return column


def _worked(projects: Sequence[Record], plan: Plan) -> str:
    typed = [row for row in projects if None not in (row["pos"], row["npv"])]
    if not typed:
        return ""
    row = next((row for row in typed if row["kind"] == "trap"), typed[0])
    chance, npv, lost = row["pos"], row["npv"], row["cost"]
    times, rule = 1 - chance, "the NPV is taken as net of the well"
    if plan.emv == "by-stage" and row["kind"] == "trap":
        times, rule = 1, "the NPV is taken as before the well"
    elif plan.emv == "by-stage" and npv >= 0:
        lost, rule = npv, "a failed appraisal is taken to lose its NPV"
    loss = amount(lost) if times == 1 else f"{amount(times)} × {amount(lost)}"
    sums = f"{amount(chance)} × {amount(npv)} − {loss}"
    emv = amount(round(chance * npv - times * lost, 9))
    return f"The EMV of {row['name']}, as listed: {sums} = {emv}; {rule}."


def draw_up(
    lists: Sequence[Reading], projects: Sequence[Record], plan: Plan, noun: str
) -> Account:
    """Give the account of the lists that hold the projects. Most cases have one."""
    first, opening = lists[0], f"Read {counted(len(projects), noun)}"
    if first.sheet.title:
        opening += f' from the sheet "{first.sheet.title}"'
    are_traps = all(row["kind"] == "trap" for row in projects)
    if are_traps and not first.among("kind", "wells", "in_well"):
        opening += ", each as one exploration well"
    above = [row for each in lists for row in each.sheet.rows[: each.header.start]]
    titles = [
        LeftOut(n, sentence(cells), "it is above the header") for n, cells in above
    ]
    return Account(
        f"{opening}.",
        tuple(
            _as_used(each, plan) for reading in lists for each in columns_read(reading)
        ),
        tuple(titles),
        tuple(row for reading in lists for row in reading.left_out),
        _worked(projects, plan),
        first.basis,
        first.basis_in_words,
    )
