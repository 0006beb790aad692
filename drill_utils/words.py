"""Numbers and lists as they appear in sentences."""

import math
from collections.abc import Iterable


def amount(value: float) -> str:
    """Four significant figures or the whole number, with thousands separators.

    >>> amount(123456.7), amount(0.123456), amount(19.0)
    ('123,457', '0.1235', '19')
    """
    if not math.isfinite(value):
        return "–"
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value + 0.0:.4g}"


def in_full(value: float) -> str:
    """A bound with all the digits needed to type it back."""
    return f"{value:,.12g}"


def simulated_chance(share: float) -> str:
    """Never 0 % or 100 %, which no number of draws could show."""
    return (
        "under 0.1%"
        if share < 0.001
        else "over 99.9%"
        if share > 0.999
        else f"{share:.1%}"
    )


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listing(names: Iterable[object], most: int = 8) -> str:
    """
    >>> listing("abcde", most=2)
    'a, b and 3 more'
    """
    words = [str(name) for name in names]
    if len(words) > most:
        return f"{', '.join(words[:most])} and {len(words) - most} more"
    return ", ".join(words) or "none"
