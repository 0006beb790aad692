"""Formulas in [columns]. They are parsed and worked out here, and never executed."""

import re
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from operator import add, mul, sub, truediv
from typing import Any, NamedTuple

from drill_utils.case.findings import Findings
from drill_utils.case.qualifiers import NET, Qualifiers
from drill_utils.case.reading import cells
from drill_utils.case.reading.cells import Percentage, Unreadable
from drill_utils.case.reading.headings import Heading, subject_of
from drill_utils.case.reading.reading import Reading
from drill_utils.case.schema import INTEREST, PAYING, Column
from drill_utils.case.units.amounts import Amounts, fits, signs_of
from drill_utils.case.units.money import money_unit
from drill_utils.case.units.one_currency import settle_money
from drill_utils.case.units.physical import Unit, physical_unit

_LONGEST, _DEEPEST = 2000, 20
_TOKEN = re.compile(r"\{[^{}]+\}|[0-9]*\.?[0-9]+|\S")
_OPERAND = re.compile(r"[-+(]|\.?[0-9]|\{.", re.DOTALL)
_OPERATIONS = {"+": add, "-": sub, "*": mul, "/": truediv}
_HOW = "Write headers in braces, numbers, + - * / and brackets, as in 1 - {Risk}."
_MONEY = {"money": 1}


def parse(formula: str) -> list[str]:
    """List a formula's steps, each operator after its two parts. Raise ValueError.

    >>> parse("1 - {Dry (%)} / 2")
    ['1', '{Dry (%)}', '2', '/', '-']
    """
    if len(formula) > _LONGEST:
        raise ValueError(f"the formula is over the limit of {_LONGEST:,} characters.")
    tokens = deque([*_TOKEN.findall(formula), "its end"])

    def expect(is_found: object, wanted: str) -> str:
        if not is_found:
            found = tokens[0] if len(tokens) == 1 else f'"{tokens[0]}"'
            raise ValueError(f"the formula has {found} in place of {wanted}. {_HOW}")
        return tokens.popleft()

    def operand(depth: int) -> list[str]:
        if depth > _DEEPEST:
            raise ValueError(f"the formula is deeper than the limit of {_DEEPEST}.")
        token = expect(_OPERAND.match(tokens[0]), "a header or a number")
        if token in "+-":
            return [*operand(depth + 1), f"{token}1", "*"]
        if token != "(":
            return [token]
        steps = chain("+-", depth + 1)
        expect(tokens[0] == ")", "a closing bracket")
        return steps

    def chain(signs: str, depth: int) -> list[str]:
        part = operand if signs == "*/" else lambda depth: chain("*/", depth)
        steps = part(depth)
        while tokens[0] in signs:
            sign = tokens.popleft()
            steps += [*part(depth), sign]
        return steps

    steps = chain("+-", 0)
    expect(len(tokens) == 1, "+, -, * or /")
    return steps


def formula_of(text: str, terms: Mapping[str, Heading]) -> Heading:
    """Make the heading of a formula, with the basis that its terms give it."""
    bases = {each.basis for each in terms.values()} - {None}
    if any(each.name in (INTEREST, PAYING) for each in terms.values()):
        bases = {NET}
    if len(bases) > 1:
        raise ValueError("the formula mixes gross and net. Give all on one basis.")
    first = next(iter(terms.values()))
    formula = Heading(-1, text, context=first.context, header_place=first.header_place)
    qualifiers = Qualifiers(interest=next(iter(bases), None))
    return replace(formula, qualifiers=qualifiers, terms=tuple(terms.items()))


class _Kind(NamedTuple):
    """What a part of a formula measures."""

    powers: dict[str, int] | None = None
    """Of money, mass and so on. None where no unit is stated."""
    bare: tuple[str, ...] = ()
    """The terms with no unit, which take that of what they are added to."""

    def __str__(self) -> str:
        words = [f"{name}^{power}" for name, power in (self.powers or {}).items()]
        return " × ".join(words).replace("^1", "") or "a plain number"


def _figure(row: Sequence[Any], heading: Heading, mark: str | None) -> Any:
    cell = row[heading.position]
    try:
        return None if cells.is_blank(cell) else cells.read_figure(cell, mark)
    except ValueError as fault:
        return Unreadable(f"in '{heading.text}', {fault}", cells.is_words(cell))


def _result(sign: str, one: float | None, other: float | None) -> float | None:
    """Do one operation. An empty cell counts as 0 only if it is added or taken away."""
    if sign == "+" and one is None:
        return other
    if one is None or other is None:
        return one if sign in "+-" else None
    return float(_OPERATIONS[sign](one, other))


class _Working:
    """Works out one formula: reads its terms, brings them to like units, and adds."""

    def __init__(self, formula: Heading, reading: Reading) -> None:
        self.steps, self.terms = parse(formula.text), dict(formula.terms)
        self.rows: list[dict[str, Any]] = [
            {token: _figure(row, each, reading.mark) for token, each in formula.terms}
            for _, row in reading.rows
        ]
        self.first_units: dict[str, Unit] = {}
        self.money: dict[str, tuple[str, ...]] = {}
        """The remarks of each term that is money."""
        self.kinds = {token: self._kind_of(token) for token in self.terms}

    def _run(self, leaf: Callable[[str], Any], join: Callable[..., Any]) -> Any:
        stack: list[Any] = []
        for step in self.steps:
            if step in _OPERATIONS:
                stack[-2:] = [join(step, *stack[-2:])]
            else:
                stack.append(leaf(step))
        return stack[0]

    def _rows_with(self, token: str) -> list[dict[str, Any]]:
        return [row for row in self.rows if isinstance(row[token], float)]

    def _kind_of(self, token: str) -> _Kind:
        heading, rows = self.terms[token], self._rows_with(token)
        numbers = [row[token] for row in rows]
        if heading.in_percent or any(isinstance(n, Percentage) for n in numbers):
            for row, fraction in zip(rows, cells.as_fractions(numbers), strict=True):
                row[token] = fraction
            return _Kind({})
        signs = sorted({sign for number in numbers for sign in signs_of(number)})
        is_volume = subject_of(heading.name) == "volume"
        context = [text for text in heading.context if is_volume and fits(text, "oil")]
        for text in (*heading.remarks, *signs, *context):
            top, _, per = text.replace(" per ", "/").partition("/")
            if money_unit(top):
                self.money[token] = (top,) if per else heading.remarks
                return _Kind(_MONEY | self._measure(token, per, -1))
            if len(signs) > 1 and physical_unit(text):
                raise ValueError(f"has cells in several units in '{heading.text}'.")
            if powers := self._measure(token, text, 1):
                return _Kind(powers)
        return _Kind({}) if heading.name == "pos" else _Kind(None, (token,))

    def _measure(self, token: str, text: str, power: int) -> dict[str, int]:
        """Bring a term to the formula's first unit of its dimension, and name that."""
        unit = physical_unit(text)
        if unit is None or unit.dimension == "fraction":
            return {}
        name = "gas" if unit.fluid == "gas" else unit.dimension
        factor = (unit.size / self.first_units.setdefault(name, unit).size) ** power
        for row in self._rows_with(token) if factor != 1 else ():
            row[token] *= factor
        return {name: power}

    def _joined(self, sign: str, one: _Kind, other: _Kind) -> _Kind:
        if sign in "*/":
            total = Counter(one.powers)
            (total.update if sign == "*" else total.subtract)(other.powers or {})
            powers = {name: power for name, power in total.items() if power}
            is_known = powers or None not in (one.powers, other.powers)
            if not is_known:
                return _Kind(None, one.bare or other.bare)
            return _Kind(powers, (one if one.powers else other).bare)
        known, rest = (other, one) if one.powers is None else (one, other)
        if rest.powers not in (None, known.powers):
            raise ValueError(f"adds or subtracts unlike things: {one} and {other}.")
        return _Kind(known.powers, one.bare + other.bare)

    def settle_units(self, column: Column, findings: Findings) -> tuple[str, ...]:
        """Check that the result suits its column, and return its unit if it has one."""
        kind = self._run(lambda step: self.kinds.get(step, _Kind()), self._joined)
        suitable = [{}] if column.role != "own" else [kind.powers]
        if column.measure == "money":
            suitable = [_MONEY]
            self.money |= {token: self.terms[token].remarks for token in kind.bare}
        elif column.is_amount:
            suitable = [{"volume": 1}, {"mass": 1}, {"gas": 1}]
        if kind.powers not in (None, *suitable):
            raise ValueError(f"gives {kind}, which '{column.name}' is not.")
        amounts = []
        for token in filter(self.money.__contains__, self.terms):
            heading, alike = self.terms[token], defaultdict(list)
            for row in self._rows_with(token):
                power = getattr(row[token], "hidden_power", 0)
                alike[signs_of(row[token]), power].append((row, token))
            said = (heading.place, "money", self.money[token], heading.context)
            amounts += [Amounts(*said, *key, cells=each) for key, each in alike.items()]
        labels = {name: unit.label for name, unit in self.first_units.items()}
        labels["money"] = settle_money(amounts, None, findings) or ""
        names = _MONEY if column.measure == "money" else kind.powers or ()
        return tuple(filter(None, map(labels.get, names)))

    def cell(self, row: Mapping[str, Any]) -> float | Unreadable | None:
        """Work out one row."""
        faults = [each for each in row.values() if isinstance(each, Unreadable)]
        if faults or all(each is None for each in row.values()):
            return next(iter(faults), None)
        try:
            value = self._run(lambda s: row[s] if s in row else float(s), _result)
        except ZeroDivisionError:
            return Unreadable("divides by zero. Correct the cell that it divides by.")
        return None if value is None else float(f"{value:z.14g}")


def with_formulas(reading: Reading, findings: Findings) -> Reading:
    """Work out each formula, as one more column at the end of the rows."""
    formulas = {name: each for name, each in reading.taken.items() if each.terms}
    for position, (name, formula) in enumerate(formulas.items(), len(reading.headings)):
        column = reading.keys.by_name[name]
        results: list[Any] = [None] * len(reading.rows)
        try:
            working = _Working(formula, reading)
            units = working.settle_units(column, findings)
            results = list(map(working.cell, working.rows))
            context = () if units else formula.context
            worked = replace(formula, position=position, remarks=units, context=context)
            reading = reading.taking(name, worked)
        except ValueError as fault:
            findings.error(f"plan, key 'columns.{name}'", f"the formula {fault}")
            reading = reading.without(name, "its formula cannot be used")
        if column.holds in ("chance", "share") or name in (INTEREST, PAYING):
            results = [Percentage(r) if isinstance(r, float) else r for r in results]
        pairs = zip(reading.rows, results, strict=True)
        reading = reading.with_rows([(n, [*row, cell]) for (n, row), cell in pairs])
    return reading
