"""Units of rock and fluid, as the oil industry spells them.

General libraries read `bbl`, `Mbbl` and `ton` otherwise than an oilfield does, and
know no `Mcf` or 万方.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache

from drill_utils.case.schema import FLUID_UNITS, FLUIDS, UNSTATED
from drill_utils.case.units.notation import (
    DIGITS,
    LONGEST,
    SUPERSCRIPTS,
    plain,
    power_of,
    without_qualifiers,
)
from drill_utils.case.vocabulary import WORDS, meanings

BARREL, FOOT, ACRE = 0.158987294928, 0.3048, 4046.8564224
_POUND = 0.45359237e-3


@dataclass(frozen=True)
class Unit:
    """A unit of rock or fluid."""

    dimension: str
    size: float
    """In tonnes and metres."""
    label: str = ""
    fluid: str = ""
    """What is usually measured in it, where that is one thing: oil, gas or rock."""
    is_inverse: bool = False
    """For a volume factor given as surface over reservoir volume."""


_TONNE, _CUBIC_METRE = Unit("mass", 1, "t", "oil"), Unit("volume", 1, "m³")
_BARREL = Unit("volume", BARREL, "bbl", "oil")
_BOE = Unit("volume", BARREL, "boe", "oil")
_CUBIC_FOOT = Unit("volume", FOOT**3, "cf", "gas")
_KNOWN = (
    *(_TONNE, _CUBIC_METRE, _BARREL, _BOE, _CUBIC_FOOT),
    Unit("volume", ACRE * FOOT, "acre-ft", "rock"),
    Unit("volume", 1e6, "km²·m", "rock"),
    Unit("volume", 1e4, "ha·m", "rock"),
    Unit("volume", 1e9, "km³", "rock"),
    Unit("area", 1e6, "km²"),
    Unit("area", 1, "m²"),
    Unit("area", 1e4, "ha"),
    Unit("area", ACRE, "acres"),
    Unit("area", 640 * ACRE, "mi²"),
    Unit("area", FOOT**2, "ft²"),
    Unit("area", 1e4 / 15, "亩"),
    Unit("length", 1, "m"),
    Unit("length", 1e3, "km"),
    Unit("length", 0.01, "cm"),
    Unit("length", FOOT, "ft"),
    Unit("density", 1, "t/m³"),
    Unit("density", 1e-3, "kg/m³"),
    Unit("density", _POUND / FOOT**3, "lb/ft³"),
    Unit("density", _POUND / BARREL * 42, "lb/gal"),
    Unit("density", 1 / BARREL, "t/bbl"),
    Unit("gravity", 1, "°API"),
    Unit("fraction", 0.01, "%"),
    Unit("fraction", 0.001, "‰"),
    Unit("fraction", 1, "fraction"),
)
_UNITS = {word: unit for unit in _KNOWN for word in WORDS["units"][unit.label]}
_SHORT = meanings("short_units")
_FIELD_PREFIXES = {0: "", 3: "M", 6: "MM", 9: "B"}
_LABELS = {
    (6, "t"): "Mt",
    (6, "m³"): "10⁶ Sm³",
    (9, "m³"): "10⁹ Sm³",
    (12, "cf"): "Tcf",
}
_USUAL = {"oil": "10⁴ t, Mt, MMbbl or 10⁶ Sm³", "gas": "10⁸ m³, Bcf, Tcf or 10⁹ Sm³"}
_AT_SURFACE = re.compile("stb|scf|sm3|scm")
_IN_RESERVOIR = re.compile("r(?:b|cf|m3|es)")
_FLUID_WORDS = re.compile(r"\b(?:oil|gas|equivalent|standard|o\.?e)\b|油当量")


def _multiple(base: Unit, power: int) -> Unit:
    if power == 0:
        return base
    if (power, base.label) in _LABELS:
        label = _LABELS[power, base.label]
    elif base in (_BARREL, _BOE, _CUBIC_FOOT) and power in _FIELD_PREFIXES:
        label = _FIELD_PREFIXES[power] + base.label
    else:
        raised = str(power).translate(str.maketrans(DIGITS, SUPERSCRIPTS))
        label = f"10{raised} {base.label}"
    fluid = "gas" if base == _CUBIC_METRE and power >= 8 else base.fluid
    return replace(base, size=base.size * 10**power, label=label, fluid=fluid)


def _power_before(base: Unit, prefix: str) -> int | None:
    """Read a prefix. M is a thousand barrels or feet, but a million tonnes or m³."""
    if prefix != "m":
        return power_of(prefix)
    if base.dimension == "area":
        return None
    return 6 if base in (_TONNE, _CUBIC_METRE) else 3


def _simple(word: str) -> Unit | None:
    word = _SHORT.get(word, word)
    if word in _UNITS:
        return _UNITS[word]
    for cut in range(1, len(word)):
        prefix, base = word[:cut], _UNITS.get(word[cut:])
        if base is not None and base.dimension in ("mass", "volume", "area"):
            power = _power_before(base, prefix)
            if power is not None:
                return _multiple(base, power)
    return None


def _volume_factor(upper: str, lower: str) -> Unit | None:
    above, below = _simple(upper), _simple(lower)
    if not (above and below and above.dimension == below.dimension == "volume"):
        return None
    is_surface_first = _AT_SURFACE.search(upper) and not _AT_SURFACE.search(lower)
    is_inverse = bool(is_surface_first or _IN_RESERVOIR.match(lower))
    return Unit(
        "ratio", above.size / below.size, f"{upper}/{lower}", is_inverse=is_inverse
    )


@lru_cache(maxsize=4096)
def physical_unit(text: str) -> Unit | None:
    """Read a unit; None if the text names none, or could name two, as MT and mcm do.

    >>> [physical_unit(text).label for text in ("MMSTB", "万吨", "MSm3", "10^8 m3")]
    ['MMbbl', '10⁴ t', '10⁶ Sm³', '10⁸ m³']
    """
    if len(text) > LONGEST or text.strip() == "MT":
        return None
    words = _FLUID_WORDS.sub("", without_qualifiers(plain(text))).replace(" per ", "/")
    word = re.sub(r"[\s.,'’·*_°–-]|(?<=[a-z])\^", "", words)
    unit = _simple(word)
    if unit is None and word.count("/") == 1:
        return _volume_factor(*word.split("/"))
    return unit


def fluids_measured_in(texts: Iterable[str]) -> set[str]:
    """Name the fluids that are usually measured in any of these units."""
    units = filter(None, map(physical_unit, texts))
    return {unit.fluid for unit in units}.intersection(FLUIDS)


def fluid_unit(text: str, fluid: str) -> Unit:
    """Read the unit of an amount of oil or of gas. Raise ValueError for any other."""
    if text == UNSTATED[f"units.{fluid}"]:
        return replace(fluid_unit(FLUID_UNITS[fluid], fluid), label=text)
    unit = physical_unit(text)
    if unit is not None:
        is_in_cubic_metres = unit == _CUBIC_METRE or unit.label.endswith((" m³", "Sm³"))
        if unit.fluid == fluid or is_in_cubic_metres:
            return unit
    raise ValueError(
        f"'{text}' is not known as a unit of {fluid}. Use one such as {_USUAL[fluid]}"
    )
