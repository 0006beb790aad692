"""Numbers and lists as they appear in sentences."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

DOWNSIDE = "the average of the worst 10% of outcomes"
"""What "downside" means, for the first time that a page uses the word."""


def amount(value: float) -> str:
    """Write four significant figures or the whole number, with thousands separators.

    >>> amount(123456.7), amount(0.123456), amount(19.0)
    ('123,457', '0.1235', '19')
    """
    if not math.isfinite(value):
        return "–"
    if abs(value) >= 999.95:
        return f"{value:,.0f}"
    return f"{value + 0.0:.4g}"


def in_full(value: float) -> str:
    """Write a number with all the digits needed to type it back."""
    return f"{value:,.12g}"


def roughly(value: float, digits: int = 3) -> str:
    """Write a difference or an estimate to a few significant figures.

    >>> roughly(134557), roughly(18.26), roughly(-0.7765, 2)
    ('135,000', '18.3', '-0.78')
    """
    return amount(float(f"{value:.{digits}g}"))


def _decimals_of(error: float) -> int:
    """Find the last decimal worth showing, which is that of the error's first digit."""
    return -math.floor(math.log10(error / 0.95))


def to_error(value: float, error: float) -> str:
    """Write a simulated figure with only the digits that its standard error supports.

    >>> to_error(204433, 3179), to_error(-0.7765, 3.3), to_error(12.345, 0)
    ('204,000', '-1', '12.35')
    """
    if not (math.isfinite(value) and 0 < error < math.inf):
        return amount(value)
    decimals = _decimals_of(error)
    if error < 1e-4 * abs(value) and decimals > 0:
        return amount(value)
    return f"{round(value, decimals):z,.{max(decimals, 0)}f}"


@dataclass(frozen=True)
class Rounding:
    """One precision for all the money on a page, so that its figures agree.

    >>> rounded = rounding_for(498.26, 284)
    >>> rounded(498.26), rounded(52.68), rounding_for(68.04)(-55)
    ('498', '53', '-55.0')
    """

    decimals: int

    def __call__(self, value: float, error: float = 0) -> str:
        """Write a figure, without the digits that a large sampling `error` swamps.

        >>> Rounding(0)(204_433, error=3_179), Rounding(0)(-14_680, error=3_179)
        ('204,000', '-14,000')
        """
        if not math.isfinite(value):
            return "–"
        if error >= 30:
            step = 10 ** math.floor(math.log10(error / 3))
            # A loss is never rounded up, which could take it past what can be lost.
            value = step * (round if value > 0 else math.ceil)(value / step)
        return f"{round(value, 9 + self.decimals):z,.{self.decimals}f}"


def rounding_for(*totals: float, least: float = 0) -> Rounding:
    """Give the largest total three figures, or four if the `least` amount needs them."""
    largest = max((abs(each) for each in totals if math.isfinite(each)), default=0)
    if not largest:
        return Rounding(0)
    decimals = 2 - math.floor(math.log10(largest))
    if abs(round(least, max(decimals, 0)) - least) > 0.02 * least:
        decimals = max(decimals, 0) + 1
    return Rounding(max(decimals, 0))


def change_in_words(
    change: float,
    up: str = "better",
    down: str = "worse",
    *,
    error: float = 0,
    unit: str = "",
) -> str:
    """Say a change without a sign. With an `error`, it is rounded to that.

    >>> change_in_words(18.04), change_in_words(-3, "higher", "lower")
    ('18 better', '3 lower')
    >>> change_in_words(0), change_in_words(0.3, error=4)
    ('the same', 'about the same')
    >>> change_in_words(42, unit="10⁴ CNY")
    '42 × 10⁴ CNY better'
    """
    if not math.isfinite(change):
        return "–"
    if abs(change) < 1e-9:
        return "the same"
    size = roughly(abs(change))
    if error > 1e-3 * abs(change):
        size = to_error(abs(change), error)
    if not size.strip("0."):
        return "about the same"
    if unit:
        size = with_unit(size, unit)
    return f"{size} {up if change > 0 else down}"


def percentage(fraction: float) -> str:
    """Write a fraction as a whole percentage, or with a decimal where it is small.

    >>> percentage(0.456), percentage(0.0042), percentage(0.00001), percentage(0)
    ('46%', '0.4%', 'under 0.1%', '0%')
    """
    if not math.isfinite(fraction):
        return "–"
    if 0 < fraction < 0.0005:
        return "under 0.1%"
    if abs(fraction) < 0.0995:
        return f"{round(100 * fraction, 1):zg}%"
    return f"{fraction:,.0%}"


def simulated_chance(fraction: float) -> str:
    """Write a chance counted in trials. It is never 0% or 100%, which none could show.

    >>> simulated_chance(0.503), simulated_chance(0.032), simulated_chance(1)
    ('50%', '3.2%', 'over 99.9%')
    """
    if fraction < 0.001:
        return "under 0.1%"
    if fraction > 0.999:
        return "over 99.9%"
    if 0.05 <= fraction <= 0.95:
        return f"{fraction:.0%}"
    return f"{fraction:.1%}"


def plural(noun: str) -> str:
    """Give the plural of an English noun.

    >>> plural("prospect"), plural("discovery"), plural("play"), plural("loss")
    ('prospects', 'discoveries', 'plays', 'losses')
    """
    if noun.endswith("y") and noun[-2:-1] not in "aeiou":
        return f"{noun[:-1]}ies"
    if noun.endswith(("s", "x", "ch", "sh")):
        return f"{noun}es"
    return f"{noun}s"


def counted(count: int, noun: str) -> str:
    """Write a number of things.

    >>> counted(1, "well"), counted(1200, "opportunity")
    ('1 well', '1,200 opportunities')
    """
    return f"{count:,} {noun if count == 1 else plural(noun)}"


def listing(names: Iterable[object], most: int = 8) -> str:
    """Join names with commas, and count those past the first `most`.

    >>> listing("abcde", most=2)
    'a, b and 3 more'
    """
    words = [str(name) for name in names]
    if len(words) > most:
        return f"{', '.join(words[:most])} and {len(words) - most:,} more"
    return ", ".join(words) or "none"


def in_prose(names: Iterable[object], most: int = 8) -> str:
    """Join names as a sentence would, with "and" before the last.

    >>> in_prose("abc"), in_prose("a"), in_prose("abcde", most=2)
    ('a, b and c', 'a', 'a, b and 3 more')
    """
    words = [str(name) for name in names]
    if 1 < len(words) <= most:
        return f"{', '.join(words[:-1])} and {words[-1]}"
    return listing(words, most)


def capitalised(text: str) -> str:
    """Raise the first letter, and leave the rest, which may hold names, as it is."""
    return text[:1].upper() + text[1:]


def with_unit(number: str, unit: str) -> str:
    """Follow a written number by its unit, which may itself start with a number.

    >>> with_unit("300", "$MM"), with_unit("177,856", "10⁴ CNY")
    ('300 $MM', '177,856 × 10⁴ CNY')
    """
    if unit[:1].isdigit():
        return f"{number} × {unit}"
    return f"{number} {unit}"
