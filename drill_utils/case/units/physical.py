"""Units of rock and fluid, as the oil industry spells them.

General libraries read `bbl`, `Mbbl` and `ton` otherwise than an oilfield does, and
know no `Mcf` or 万方.
"""

import re
from dataclasses import dataclass, replace
from functools import lru_cache

from drill_utils.case.units.notation import (
    DIGITS,
    LONGEST,
    SUPERSCRIPTS,
    plain,
    power_of,
    without_qualifiers,
)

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
_BARREL, _BOE = (
    Unit("volume", BARREL, "bbl", "oil"),
    Unit("volume", BARREL, "boe", "oil"),
)
_CUBIC_FOOT = Unit("volume", FOOT**3, "cf", "gas")
_ACRE_FOOT = Unit("volume", ACRE * FOOT, "acre-ft", "rock")
_SQUARE_MILE = Unit("area", 640 * ACRE, "mi²")
_SPELLINGS = {
    _TONNE: "t te ton tons tonne tonnes metricton metrictons metrictonnes toe 吨 噸 т",
    _CUBIC_METRE: "m3 sm3 rm3 scm cum cubicmetre cubicmetres cubicmeter cubicmeters "
    "方 立方米 立方 标方 м3",
    _BARREL: "bbl bbls barrel barrels stb bo rb rbbl resbbl 桶",
    _BOE: "boe",
    _CUBIC_FOOT: "cf scf rcf cfg ft3 cuft rescf resft3 cubicfeet cubicfoot 立方英尺",
    _ACRE_FOOT: "acreft acrefeet acrefoot acft 英亩英尺",
    Unit("volume", 1e6, "km²·m", "rock"): "km2m",
    Unit("volume", 1e4, "ha·m", "rock"): "ham",
    Unit("volume", 1e9, "km³", "rock"): "km3 立方千米 立方公里",
    Unit("area", 1e6, "km²"): "km2 sqkm squarekm squarekilometres squarekilometers "
    "平方千米 平方公里",
    Unit("area", 1, "m²"): "m2 sqm squaremetres squaremeters 平方米",
    Unit("area", 1e4, "ha"): "ha hectare hectares 公顷",
    Unit("area", ACRE, "acres"): "ac acre acres 英亩",
    _SQUARE_MILE: "mi2 sqmi sqmile sqmiles squaremile squaremiles 平方英里",
    Unit("area", FOOT**2, "ft²"): "ft2 sqft squarefeet",
    Unit("area", 1e4 / 15, "亩"): "亩",
    Unit("length", 1, "m"): "m metre metres meter meters 米",
    Unit("length", 1e3, "km"): "km 千米 公里",
    Unit("length", 0.01, "cm"): "cm 厘米",
    Unit("length", FOOT, "ft"): "ft foot feet 英尺",
    Unit("density", 1, "t/m³"): "t/m3 t/sm3 tonne/m3 tonnes/m3 g/cm3 g/cc g/ml kg/l sg "
    "吨/立方米 吨/方 克/立方厘米",
    Unit("density", 1e-3, "kg/m³"): "kg/m3 kg/sm3 g/l 千克/立方米",
    Unit("density", _POUND / FOOT**3, "lb/ft³"): "lb/ft3 lbs/ft3 lbm/ft3 lb/cuft pcf",
    Unit("density", _POUND / BARREL * 42, "lb/gal"): "lb/gal ppg",
    Unit("density", 1 / BARREL, "t/bbl"): "t/bbl",
    Unit("gravity", 1, "°API"): "api oapi degapi degreeapi degreesapi api度",
    Unit("fraction", 0.01, "%"): "% percent pct percentage pu 百分比 百分数 0100",
    Unit("fraction", 0.001, "‰"): "‰",
    Unit("fraction", 1, "fraction"): "fraction frac fr f dec decimal ratio v/v vol/vol "
    "01 dimensionless 小数 无量纲 无因次",
}
_UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
_SHORT = {
    "mmb": "mmbbl",
    "gb": "gbbl",
    "bcm": "gm3",
    "mmcm": "mmm3",
    "tcm": "1e12m3",
    "tcf": "1e12cf",
    "tscf": "1e12cf",
}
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


def fluid_unit(text: str, fluid: str) -> Unit:
    """Read the unit of an amount of oil or of gas. Raise ValueError for any other."""
    unit = physical_unit(text)
    if unit is not None:
        is_in_cubic_metres = unit == _CUBIC_METRE or unit.label.endswith((" m³", "Sm³"))
        if unit.fluid == fluid or is_in_cubic_metres:
            return unit
    raise ValueError(
        f"'{text}' is not known as a unit of {fluid}. Use one such as {_USUAL[fluid]}"
    )
