"""Bringing all the money of a case to one scale. Currencies are never exchanged."""

import re
from collections.abc import Sequence
from itertools import filterfalse
from typing import NamedTuple

from drill_utils.case.findings import Answer, Findings, fold
from drill_utils.case.units.amounts import SHOWN_OTHERWISE, Amounts
from drill_utils.case.units.money import (
    ANY_CURRENCY,
    CURRENCY,
    USUAL_CURRENCY,
    Money,
    in_multiples_of,
    money_unit,
)
from drill_utils.case.units.notation import (
    plain,
    power_of,
    split_brackets,
    without_qualifiers,
)
from drill_utils.case.units.physical import physical_unit
from drill_utils.words import listing

_SIGN = re.compile(f"(?<![a-zа-я])({CURRENCY})(?![a-zа-я])")
_PROSE = re.compile(
    r"\b(?:only|incl\w*|excl\w*|ex|inc|with|without|before|after|if|per|plus|for|from"
    r"|the|to|base|rig|drill\w*|wells?|test\w*|afe|deck|flat|draft|updated|new|old"
    r"|budget|forecast|revised|approx\w*|sanction|model\w*|onshore|offshore)\b"
    r"|含|方案|估算|预算|钻",
    re.IGNORECASE,
)
"""Words that show a remark in a header to be a comment, and no unit."""
_AMBIGUITY = {
    "mil": "a thousand in Spanish and Portuguese, and a million in English",
    "M": "a thousand to some and a million to others",
}


class _Stated(NamedTuple):
    text: str
    money: Money
    has_scale: bool
    """False for a sign alone in a cell: $40 stands under ($MM) as well as under ($)."""


_Pairs = Sequence[tuple[Amounts, _Stated | None]]


def _unknown_currency(text: str) -> Money | None:
    """Read a currency that is not known. It equals only itself, in any multiple."""
    coded = re.fullmatch("([kM]?)([A-Z]{3})", text)
    if coded:
        return in_multiples_of(coded[1].lower(), frozenset([coded[2].lower()]))
    words = re.findall(r"[万亿千]|[\w^]+", without_qualifiers(plain(text)))
    multiples = [word for word in words if power_of(word)]
    if len(multiples) == 1 and len(words) == 2:
        words.remove(multiples[0])
        return in_multiples_of(multiples[0], frozenset(words))
    if multiples or _SIGN.search(plain(text)):
        return Money(frozenset([fold(text)]), 0)
    return None


def any_money(text: str) -> Money | None:
    """Read a unit of money, even in a currency that is not known."""
    known = money_unit(text) or money_unit(split_brackets(text)[0])
    return known or _unknown_currency(text)


def _said_in_headers(amounts: Amounts) -> dict[str, Money]:
    """Gather the units in a column's header, or else in its group or title."""
    units = {text: any_money(text) for text in amounts.remarks}
    said = {text: money for text, money in units.items() if money}
    physical = [text for text in amounts.remarks if physical_unit(text)]
    if physical and not said:
        raise ValueError(
            f"'{physical[0]}' is not a unit of money. Write one such as $MM or 万元"
        )
    if all(money.power == 0 for money in said.values()):
        for text in amounts.in_context(money_unit):
            money = money_unit(text)
            if money and (not said or money.currencies == ANY_CURRENCY):
                said[text] = money
    return said


def _stated(amounts: Amounts) -> _Stated | None:
    """Take together all that is said of a unit. Raise ValueError if it disagrees."""
    said = _said_in_headers(amounts)
    has_scale = bool(said)
    for text in amounts.signs:
        if amounts.hidden_power:
            # The rest of such a format describes the number shown, not the one held.
            sign = _SIGN.search(plain(text))
            text = sign[1] if sign else ""
        if not text:
            continue
        money = any_money(text)
        if money is None:
            raise ValueError(
                f"'{text}' is not known as a unit of money. Write one such as $MM "
                "or 万元"
            )
        said[text] = money
        has_scale = has_scale or money.power != 0
    if not said:
        return None
    currencies = frozenset.intersection(*(money.currencies for money in said.values()))
    scales = {
        (money.power, money.ambiguous) for money in said.values() if money.power != 0
    }
    if scales & {(3, ""), (6, "")}:  # Either settles what M means.
        scales = {scale for scale in scales if scale[0] is not None}
    if not currencies or len(scales) > 1:
        raise ValueError(
            f"is said to be in {' and in '.join(said)}. Give all money in one currency "
            "and unit"
        )
    whole = Money(currencies, *(scales.pop() if scales else (0, "")))
    saying_it_all = [text for text, money in said.items() if money == whole]
    return _Stated(" ".join(saying_it_all[:1] or said), whole, has_scale)


def _unscale(money: _Pairs, plan: _Stated | None, findings: Findings) -> None:
    """Settle formats that show 40,000,000 as 40, by the header or all other money."""
    filled = [(amounts, stated) for amounts, stated in money if amounts.is_filled]
    are_all_alike = len({amounts.hidden_power for amounts, _ in filled}) == 1
    plan_is_unscaled = plan is None or plan.money.power == 0
    for amounts, stated in filled:
        if not amounts.hidden_power:
            continue
        if stated is not None and stated.has_scale:
            is_as_shown = stated.money.power == amounts.hidden_power
            is_as_held = stated.money.power == 0
        else:
            is_as_shown, is_as_held = False, are_all_alike and plan_is_unscaled
        if stated is not None and is_as_shown:
            amounts.multiply(10.0**-amounts.hidden_power, findings)
            findings.warn(
                amounts.place,
                f"is read as shown, in {stated.text}, not as the number held.",
            )
        elif is_as_held:
            findings.note(
                amounts.place,
                "is read as the number held, which its format shows smaller.",
            )
        else:
            findings.error(amounts.place, SHOWN_OTHERWISE)


def _settle_m_by_its_neighbours(money: _Pairs) -> _Pairs:
    """Read M as a million where cells such as $30m stand beside $0.4bn or $500k."""
    in_cells = [unit.money for amounts, unit in money if unit and amounts.signs]
    if not any(each.power in (3, 9) for each in in_cells):
        return money
    settled = []
    for amounts, unit in money:
        if unit and amounts.signs and unit.money.ambiguous == "M":
            text = re.sub("(?i)m", "MM", unit.text, count=1)
            unit = _Stated(text, Money(unit.money.currencies, 6), True)
        settled.append((amounts, unit))
    return settled


def _refuse_ambiguous(
    amounts: Amounts, stated: _Stated, base: _Stated, first: Amounts, findings: Findings
) -> None:
    """Refuse M or mil beside another multiple. `first` holds the base's amounts."""
    unclear, unit = (amounts, stated) if stated.money.ambiguous else (first, base)
    word, answers = unit.money.ambiguous, []
    if unclear.header and unit.text in (*unclear.remarks, *unclear.context):
        for size, written in (("thousand", "000"), ("million", "MM")):
            text = re.sub(rf"(?i)(?<![a-z]){word}\b\.?", written, unit.text)
            if text != unit.text:
                answers.append(Answer(f"it is a {size}", unclear.corrected(text)))
    findings.error(
        amounts.place,
        f"is in {stated.text}, and other money in {base.text}. '{word}' is ambiguous: "
        f"it is {_AMBIGUITY[word]}. Write MM for millions, or 000 for thousands.",
        *answers,
    )


def _check_unknown_units(money: _Pairs, findings: Findings) -> None:
    """Refuse a unit that is not known, unless all the money could be in it.

    Beside a bare currency, a word that is not known may be a multiple: (USD; ezer).
    """
    stated, unknown = [unit.text for _, unit in money if unit], []
    for amounts, unit in (pair for pair in money if pair[0].remarks):
        strange = [text for text in amounts.remarks if not any_money(text)]
        if len(strange) == len(amounts.remarks):
            unknown += [] if unit and unit.has_scale else [amounts]
        elif unit and unit.money.power == 0:
            for text in filterfalse(_PROSE.search, strange):
                findings.warn(
                    amounts.place,
                    f"'{text}' is not understood, so the numbers are read as plain "
                    f"{unit.text}. If it is a multiple, write it as in 'USD million'.",
                )
    like_units = [a for a in unknown if a.is_filled and not _PROSE.search(a.remarks[0])]
    for amounts in unknown:
        remark = amounts.remarks[0]
        words = f"'{remark}' is not known as a unit of money"
        others = [a for a in like_units if fold(a.remarks[0]) != fold(remark)]
        if stated:
            fault = f"{words}, and other money is in {stated[0]}. Write its unit"
            amounts.refuse_unit(fault, findings)
        elif others and any(amounts is each for each in like_units):
            fault = f"{words}, and other money is in '{others[0].remarks[0]}', which"
            remedy = "Write each unit in a form such as 'USD million'"
            amounts.refuse_unit(f"{fault} is not known either. {remedy}", findings)
        else:
            words += ", so its numbers are taken to be in the plan's currency."
            findings.warn(amounts.place, words)


def _convert_all(
    stated: Sequence[tuple[Amounts, _Stated]],
    base: _Stated,
    is_planned: bool,
    findings: Findings,
) -> frozenset[str]:
    """Convert all money to the base, and return the currencies that it may be in."""
    currencies = base.money.currencies
    witness = "the plan's currency" if is_planned else "other money"
    other = base.text
    first = next((amounts for amounts, unit in stated if unit is base), stated[0][0])
    for amounts, unit in stated:
        if not currencies & unit.money.currencies:
            why = "Currencies are never exchanged"
            if not (currencies | unit.money.currencies) <= ANY_CURRENCY:
                why = "These are not both known, and currencies are never exchanged"
            findings.error(
                amounts.place,
                f"is in {unit.text}, but {witness} is in {other}. {why}: give all "
                "money in one, and name it alike everywhere.",
            )
            continue
        if currencies == ANY_CURRENCY and unit.money.currencies != ANY_CURRENCY:
            witness, other = "other money", unit.text
        currencies &= unit.money.currencies
        source, target = unit.money, base.money
        if not unit.has_scale or source[1:] == target[1:]:
            continue
        if source.power is None or target.power is None:
            _refuse_ambiguous(amounts, unit, base, first, findings)
        else:
            factor = 10.0 ** (source.power - target.power)
            amounts.convert(factor, unit.text, base.text, findings)
    return currencies


def settle_money(
    everything: Sequence[Amounts], label: str | None, findings: Findings
) -> str | None:
    """Convert money to the plan's `label`, or else to the first unit stated.

    Return the unit of all money, if it is known.
    """
    money: list[tuple[Amounts, _Stated | None]] = []
    for amounts in sorted(everything, key=lambda amounts: not amounts.is_filled):
        try:
            # An empty column's unit counts only where no money is typed at all.
            unit = _stated(amounts) if amounts.is_filled or not money else None
            money.append((amounts, unit))
        except ValueError as fault:
            amounts.refuse_unit(fault, findings)
    named = any_money(label) if label else None
    planned = _Stated(label, named, True) if label and named else None
    _unscale(money, None if label == USUAL_CURRENCY else planned, findings)
    _check_unknown_units(money, findings)
    stated = [(a, unit) for a, unit in _settle_m_by_its_neighbours(money) if unit]
    if not stated:
        return label
    scaled = [unit for _, unit in stated if unit.has_scale]
    base = planned or next(iter(scaled), stated[0][1])
    if label and not planned:
        findings.warn(
            stated[0][0].place,
            f"its {base.text} is taken to be the plan's currency, '{label}'.",
        )
    currencies = _convert_all(stated, base, planned is not None, findings)
    silent = [
        amounts.place
        for amounts, unit in money
        if amounts.is_filled and not (unit and unit.has_scale)
    ]
    if silent and scaled:
        findings.warn(
            listing(silent, 4), f"no unit is stated, so {label or base.text} is taken."
        )
    is_usual = base.money == money_unit(USUAL_CURRENCY) or (
        not base.has_scale and "cny" in currencies
    )
    return label or (USUAL_CURRENCY if is_usual else base.text)
