"""Questions on the columns that could change the advice, judged by their cells."""

import math
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from statistics import median
from typing import Any

from drill_utils.case.findings import Answer, Findings, fold_name
from drill_utils.case.groups import parts_of
from drill_utils.case.qualifiers import NET
from drill_utils.case.reading.cells import flag_in, is_blank, read_text
from drill_utils.case.reading.headings import Heading, objection, qualified, subject_of
from drill_utils.case.reading.labels import DISCOVERY, kind_of_chance
from drill_utils.case.reading.reading import Reading, given, ignoring, naming
from drill_utils.case.reading.remedies import factor_of, is_made_of, less_the_well
from drill_utils.case.reading.statements import pattern_of, says_before_the_well
from drill_utils.case.schema import FLUIDS, INTEREST, NPVS, PAYING
from drill_utils.case.units.amounts import fits
from drill_utils.case.units.money import ANY_CURRENCY, money_unit
from drill_utils.case.units.physical import fluids_measured_in
from drill_utils.case.vocabulary import says
from drill_utils.words import in_prose

_LONGEST_LABEL, _MOST_COMPARED = 60, 12
_DENIED = re.compile(rf"{pattern_of('cells.not').pattern}[ -]?\w*", re.IGNORECASE)
_Doubt = Iterator[tuple[str, list[Answer]]]
"""What an unused column holds, in words that follow its name, and how to use it."""


def _labels(column: Heading, words: str) -> set[Any]:
    """Gather a column's short texts that have a word of a list, and do not deny it."""
    cells = set() if column.says("comment") else set(column.filled)
    texts = {c for c in cells if isinstance(c, str) and len(c) < _LONGEST_LABEL}
    found = filter(pattern_of(words).search, texts)
    return {text for text in found if says(_DENIED.sub("", text), words)}


def _runs(columns: Sequence[Heading]) -> list[Sequence[Heading]]:
    """List every run of neighbours among some columns."""
    ends = range(min(len(columns), _MOST_COMPARED) + 1)
    return [columns[first:end] for end in ends for first in range(end)]


def currencies_in(column: Heading) -> list[str]:
    """List the different currencies in a column that holds little else."""
    cells = list(dict.fromkeys(map(str, column.filled)))[: 5 * _MOST_COMPARED]
    units = {cell: money_unit(cell) for cell in cells if not re.search(r"[1-9]", cell)}
    named = {u: cell for cell, u in units.items() if u and u.currencies != ANY_CURRENCY}
    return list(named.values()) if 2 * len(named) > len(cells) else []


class _Asker:
    """Each public method yields its doubt on an unused column, if it has one."""

    def __init__(self, reading: Reading) -> None:
        self.reading, self.taken = reading, reading.taken
        self.names = [reading.name_of(cells) for _, cells in reading.rows]
        self.known = {fold_name(name): name for name in self.names}

    def _named(self, column: Heading, cells: Collection[Any]) -> list[str]:
        pairs = zip(self.names, column.cells, strict=True)
        return [name for name, cell in pairs if cell in cells]

    def currencies(self, column: Heading) -> _Doubt:
        """Doubt several currencies, beside headers that name one."""
        if len(found := currencies_in(column)) > 1:
            yield f"holds {in_prose(found)}, but all money counts as one currency", []

    def carry(self, column: Heading) -> _Doubt:
        """Doubt words that say that a partner pays for us."""
        cells = _labels(column, "cells.carried")
        if not cells and says(column.text, "cells.carried"):
            cells = {cell for cell in column.filled if flag_in(cell) is not False}
        if cells and PAYING not in self.taken and self.taken["cost"].basis != NET:
            names, keys = self._named(column, cells), dict(ignoring(column).overrides)
            unapplied = [each for each in self.reading.spare if each.name == INTEREST]
            edited = PAYING if unapplied or INTEREST in self.taken else "cost"
            keys |= {f"columns.{INTEREST}": each.text for each in unapplied[:1]}
            keys |= {f"edits.{name}.{edited}": 0 for name in names}
            answer = Answer(f"we pay nothing for {in_prose(names)}", keys)
            yield f"speaks of a carry for {in_prose(names)}", [answer]

    def status(self, column: Heading) -> _Doubt:
        """Doubt words such as drilled or dropped."""
        cells = _labels(column, "cells.spent")
        if column.says("spent"):
            cells |= set(filter(flag_in, column.filled))
        if cells and column.name not in ("name", "region", "play", "licence"):
            names, said = self._named(column, cells), sorted(map(str, cells))
            words = f"{in_prose(names)} cannot be drilled"
            answer = Answer(words, {"rows.skip": names})
            yield f"suggests that {words} ({in_prose(said, 3)})", [answer]

    def other_projects(self, column: Heading) -> _Doubt:
        """Doubt the names of other projects, which may follow a word: "after Auk"."""
        if column.name or column.figures or column.says("comment"):
            return
        known, needs, misses = self.known, {}, 0
        for own, cell in zip(self.names, column.cells, strict=True):
            parts = [] if is_blank(cell) else re.split(r"[;,&+]| and ", str(cell))
            words = [part.casefold().split() for part in parts]
            ends = ("".join(each[skip:]) for each in words for skip in range(3))
            found = [known[end] for end in ends if end in known]
            if found and own not in found:
                needs[own] = "; ".join(dict.fromkeys(found))
            elif parts and (misses := misses + 1) > len(needs) + _MOST_COMPARED:
                return
        if len(needs) < max(misses, 1) or len(needs) == len(self.names):
            return
        condition = "each can be drilled only with the project that it names"
        answers = [given(condition, {"requires": column})]
        typed = {fold_name(p) for cell in column.filled for p in parts_of(str(cell))}
        if "requires" in self.taken or not typed <= known.keys():
            edits = {f"edits.{name}.requires": other for name, other in needs.items()}
            answers = [Answer(condition, {**edits, **ignoring(column).overrides})]
        elif self.reading.keys.is_over_years:
            answers += naming("if_success", column)
        yield f"names other projects, on which {in_prose(needs)} may depend", answers

    def yes_and_no(self, column: Heading) -> _Doubt:
        """Doubt flags. A column of nothing but ones may be a count or a share."""
        cells = list(dict.fromkeys(column.filled))[:_MOST_COMPARED]
        flags = {cell: flag_in(cell) for cell in cells}
        yes = [read_text(cell) for cell, flag in flags.items() if flag]
        if yes and None not in flags.values() and set(column.figures) != {1}:
            firm = given("those marked yes must be drilled", {"mandatory": column})
            only = Answer("only a yes counts", {f"rows.where.{column.text}": yes})
            answers = [only] if "mandatory" in self.taken else [firm, only]
            yield "holds yes and no", answers

    def _explains(self, column: Heading, chance: Heading) -> bool:
        """Say whether a column restates the chance, or is one of its factors."""
        own, whole = column.fractions, chance.fractions
        complement = [None if each is None else 1 - each for each in own]
        if is_made_of(whole, [own], sum) or is_made_of(whole, [complement], sum):
            return True
        pairs = zip(own, whole, strict=False)
        if any((part or 1) < (each or 0) - 0.006 for part, each in pairs):
            return False
        others = [h for h in self.reading.unused if not h.name and h.holds_chances]
        runs = ([h.fractions for h in run] for run in _runs(others) if column in run)
        is_in_a_product = any(is_made_of(whole, run, math.prod) for run in runs)
        return is_in_a_product or column.says("factor")

    def second_chance(self, column: Heading) -> _Doubt:
        """Doubt fractions that are not known as something else."""
        chances = list(self.reading.among("pos", "development_chance").values())
        if not chances or not column.holds_chances or column.says("other_figure"):
            return
        chance, kinds = chances[0], {kind_of_chance(h.text) for h in (column, *chances)}
        is_rival = (column.name, kinds, chance.is_chosen) == ("pos", {DISCOVERY}, False)
        is_telling = any(0 < (each or 0) < 1 for each in column.fractions)
        if (column.name and not is_rival) or not is_telling:
            return
        if column.says("interest"):
            if not self.reading.basis:
                yield "holds shares, which may be ours", naming(INTEREST, column)
        elif not self._explains(column, chance):
            first, factor = " * ".join(map(factor_of, chances)), factor_of(column)
            ways = {f"it lowers the chance in {chance}": f"{first} * {factor}"}
            if column.says("risk") and not column.says("failure"):
                ways = {"it is a chance of failure": f"{first} * (1 - {factor})"} | ways
            answers = [
                given(condition, {"pos": way}) for condition, way in ways.items()
            ]
            answers += naming("pos", column) if is_rival else []
            yield "holds what may be a second chance of success", answers

    def total(self, column: Heading) -> _Doubt:
        """Doubt the sum of the cost and other money, or a larger cost by its header."""
        cost = self.taken["cost"]
        pairs = zip(column.figures, cost.figures, strict=False)
        ratios = [whole / part for whole, part in pairs if whole and part] or [1]
        is_larger = min(ratios) >= 1 and max(ratios) > 1 and column.holds_money
        is_other = column.name not in ("", "cost") or column.says("other_money", "npv")
        is_alike = column.qualifiers.tax == cost.qualifiers.tax
        if not is_larger or is_other or not is_alike:
            return
        others = [h for h in self.reading.unused if h != column and h.holds_money]
        runs = ([h.figures for h in (cost, *run)] for run in _runs(others))
        is_a_cost = not column.name and column.says("cost") and median(ratios) < 5
        is_a_cost &= column.basis == cost.basis
        if is_a_cost or any(is_made_of(column.figures, run, sum) for run in runs):
            answer = given("a dry well loses all of it", {"cost": column})
            yield f"may be a total that includes the cost in {cost}", [answer]

    def volume(self, column: Heading) -> _Doubt:
        """Doubt a volume, where we have none. Its other cases are asked of with it."""
        if "volume" in map(subject_of, self.taken) or not any(column.figures):
            return
        cases = [h for h in self.reading.spare if h.name.startswith("volume")]
        if not column.name and any(fits(u, f) for u in column.remarks for f in FLUIDS):
            cases = [column]
        oil = self.reading.keys.by_name["oil_p50"]
        is_unfit = objection(qualified(replace(column, level=""), oil.name), oil)
        if column in cases[:1] and not is_unfit:
            levels = {each.name.partition("_")[2] or "mean": each for each in cases}
            answers = []
            for fluid in sorted(fluids_measured_in(column.remarks)) or FLUIDS:
                named = {f"{fluid}_{level}": each for level, each in levels.items()}
                answers.append(given(f"a success finds that much {fluid}", named))
            yield "holds volumes, of which the results have none", answers

    def doubts(self, column: Heading) -> _Doubt:
        """Yield every doubt, the most telling first."""
        for doubt in (self.currencies, self.carry, self.status, self.other_projects):
            yield from doubt(column)
        for doubt in (self.yes_and_no, self.second_chance, self.total, self.volume):
            yield from doubt(column)


def _ask_if_before_the_well(reading: Reading, findings: Findings) -> None:
    npvs = reading.among(*NPVS)
    npv = next(iter(npvs.values()), None)
    if not npv or not npv.stack or npv.is_chosen or reading.keys.is_by_stage:
        return
    if quote := next(filter(says_before_the_well, (npv.text, *npv.stack.notes)), ""):
        words = "The NPV is taken as net of the well, but the sheet says"
        answers = less_the_well(reading, npvs), given("it is net of the well", npvs)
        findings.ask(npv.place, f"{words} “{quote[:240]}”.", *answers)


def _ask_if_after_tax(reading: Reading, findings: Findings) -> None:
    cost, others = reading.taken["cost"], [h for h in reading.spare if h.name == "cost"]
    before = [each for each in others if each.qualifiers.tax != "after"]
    is_its_own = before or "tax" not in dict(cost.quotes)
    if cost.qualifiers.tax == "after" and is_its_own and not cost.is_chosen:
        words = f"The budget is counted after tax, as {cost} is."
        other = "the budget and a dry well's loss are before tax"
        answers = [given("the budget is after tax", {"cost": cost})]
        answers += [given(other, {"cost": each}) for each in before[:1]]
        findings.ask(cost.place, f"{words} The wells may need far more cash.", *answers)


def ask(reading: Reading, findings: Findings) -> None:
    """Ask about all in a list of projects that is unused, and could change the advice."""
    _ask_if_before_the_well(reading, findings)
    _ask_if_after_tax(reading, findings)
    asker = _Asker(reading)
    for column in reading.spare:
        if doubt := next(asker.doubts(column), None):
            in_words = f"The column {column} {doubt[0]}. It was not used."
            findings.ask(column.place, in_words, *doubt[1], ignoring(column))
