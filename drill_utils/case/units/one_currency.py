"""Bringing all the money of a case to one scale. Currencies are never exchanged."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from drill_utils.case.findings import Findings, fold
from drill_utils.case.reading.labels import split_brackets
from drill_utils.case.reading.tables import SHOWN_OTHERWISE
from drill_utils.case.units.amounts import Amounts
from drill_utils.case.units.money import (
    ANY_CURRENCY,
    CURRENCY,
    USUAL_CURRENCY,
    Money,
    money_unit,
)
from drill_utils.case.units.notation import plain, power_of
from drill_utils.case.units.physical import physical_unit
from drill_utils.words import listing

_SIGN = re.compile(f"(?<![a-z])({CURRENCY})(?![a-z])")


class _Stated(NamedTuple):
    text: str
    money: Money
    has_scale: bool
    """False for a sign alone in a cell: $40 stands under ($MM) as well as under ($)."""


def _money(text: str) -> Money | None:
    """A unit that is not known, but looks like one, is a currency of its own and equals only itself."""
    if known := money_unit(text) or money_unit(split_brackets(text)[0]):
        return known
    has_multiple = any(
        power_of(word) for word in re.findall(r"[万亿千]|[\w^]+", plain(text))
    )
    if has_multiple or _SIGN.search(plain(text)) or re.fullmatch("[kM]?[A-Z]{3}", text):
        return Money(frozenset([fold(text)]), 0)
    return None


def _stated(amounts: Amounts) -> _Stated | None:
    """All that is said of the unit of some amounts, taken together. Raises ValueError if it disagrees."""
    said = {text: money for text in amounts.remarks if (money := _money(text))}
    if not said and (other := next(filter(physical_unit, amounts.remarks), None)):
        raise ValueError(
            f"'{other}' is not a unit of money. Write one such as $MM or 万元"
        )
    if not any(money.power != 0 for money in said.values()):
        for text in amounts.in_context(money_unit):
            if (money := money_unit(text)) and (
                not said or money.currencies == ANY_CURRENCY
            ):
                said[text] = money
    has_scale = bool(said)
    for text in amounts.signs:
        if (
            amounts.hidden_power
        ):  # The rest of such a format describes the number shown, not the one held.
            text = match[1] if (match := _SIGN.search(plain(text))) else ""
        if text and (money := _money(text)) is None:
            raise ValueError(
                f"'{text}' is not known as a unit of money. Write one such as $MM or 万元"
            )
        if text and money:
            said[text], has_scale = money, has_scale or money.power != 0
    if not said:
        return None
    currencies = frozenset.intersection(*(money.currencies for money in said.values()))
    powers = {money.power for money in said.values()} - {0}
    powers -= {None} if powers & {3, 6} else set()
    if not currencies or len(powers) > 1:
        raise ValueError(
            f"is said to be in {' and in '.join(said)}. Give all money in one currency and unit"
        )
    whole = Money(currencies, powers.pop() if powers else 0)
    parts = [text for text, money in said.items() if money == whole][:1] or list(said)
    return _Stated(" ".join(parts), whole, has_scale)


def _unscale(
    money: Sequence[tuple[Amounts, _Stated | None]],
    plan: _Stated | None,
    findings: Findings,
) -> None:
    """A format may show 40,000,000 as 40. The header, or else all other money, must say which is meant."""
    powers = {amounts.hidden_power for amounts, _ in money if amounts.is_filled}
    for amounts, stated in (
        pair for pair in money if pair[0].hidden_power and pair[0].is_filled
    ):
        power = stated.money.power if stated and stated.has_scale else -1
        if power == amounts.hidden_power:
            amounts.multiply(10.0**-power, findings)
            findings.note(
                amounts.place,
                f"is read as shown, in {stated and stated.text}, not as the number held.",
            )
        elif power == 0 or (
            power == -1 and len(powers) == 1 and (not plan or plan.money.power == 0)
        ):
            findings.note(
                amounts.place,
                "is read as the number held, which its format shows smaller.",
            )
        else:
            findings.error(amounts.place, SHOWN_OTHERWISE)


def _convert(
    amounts: Amounts, stated: _Stated, base: _Stated, findings: Findings
) -> None:
    if not stated.has_scale or stated.money.power == base.money.power:
        return
    if stated.money.power is None or base.money.power is None:
        findings.error(
            amounts.place,
            f"is in {stated.text}, and other money in {base.text}. M is a thousand to some and a million to "
            "others: write MM for millions, or 000 for thousands.",
        )
    else:
        amounts.convert(
            10.0 ** (stated.money.power - base.money.power),
            stated.text,
            base.text,
            findings,
        )


def settle_money(
    everything: Sequence[Amounts], label: str | None, findings: Findings
) -> str | None:
    """Convert to the plan's `label`, or else to the first unit stated. Returns the unit of all money, if known."""
    money: list[tuple[Amounts, _Stated | None]] = []
    for amounts in sorted(everything, key=lambda amounts: not amounts.is_filled):
        try:
            money.append(
                (amounts, _stated(amounts) if amounts.is_filled or not money else None)
            )
        except ValueError as fault:
            findings.error(amounts.place, f"{fault}.")
    planned = (
        _Stated(label, named, True) if label and (named := _money(label)) else None
    )
    _unscale(money, None if label == USUAL_CURRENCY else planned, findings)
    stated = [(amounts, unit) for amounts, unit in money if unit]
    for amounts in (
        amounts
        for amounts, unit in money
        if amounts.remarks and not (unit and unit.has_scale)
    ):
        if not any(map(_money, amounts.remarks)):
            unknown = f"'{amounts.remarks[0]}' is not known as a unit of money"
            if stated:
                findings.error(
                    amounts.place,
                    f"{unknown}, and other money is in {stated[0][1].text}. Write its unit.",
                )
            else:
                findings.note(
                    amounts.place,
                    f"{unknown}, so its numbers are taken to be in the plan's currency.",
                )
    if not stated:
        return label
    base = planned or next((unit for _, unit in stated if unit.has_scale), stated[0][1])
    if label and not planned:
        findings.note(
            stated[0][0].place,
            f"its {base.text} is taken to be the plan's currency, '{label}'.",
        )
    currencies, witness = (
        base.money.currencies,
        "the plan's currency" if planned else "other money",
    )
    other = base.text
    for amounts, unit in stated:
        if not currencies & unit.money.currencies:
            findings.error(
                amounts.place,
                f"is in {unit.text}, but {witness} is in {other}. Currencies are never exchanged: "
                "give all money in one, and name it alike everywhere.",
            )
            continue
        if currencies == ANY_CURRENCY != unit.money.currencies:
            witness, other = "other money", unit.text
        currencies &= unit.money.currencies
        _convert(amounts, unit, base, findings)
    silent = [
        amounts.place
        for amounts, unit in money
        if amounts.is_filled and not (unit and unit.has_scale)
    ]
    if silent and any(unit.has_scale for _, unit in stated):
        findings.note(
            listing(silent, 4), f"no unit is stated, so {label or base.text} is taken."
        )
    is_usual = base.money == money_unit(USUAL_CURRENCY) or (
        not base.has_scale and "cny" in currencies
    )
    return label or (USUAL_CURRENCY if is_usual else base.text)
