"""Finding an installed font for Chinese names."""

import contextlib
from functools import cache
from pathlib import Path

from matplotlib import font_manager

from drill_utils.case.case import Case

_FAMILIES = (
    "Microsoft YaHei",
    "DengXian",
    "SimHei",
    "PingFang SC",
    "Hiragino Sans GB",
    "Heiti SC",
    "Arial Unicode MS",
    "Noto Sans CJK SC",
    "Noto Sans SC",
    "Source Han Sans SC",
    "Noto Sans CJK JP",
    "WenQuanYi Micro Hei",
    "WenQuanYi Zen Hei",
    "SimSun",
    "Droid Sans Fallback",
)
_FILE_HINTS = ("cjk", "wqy", "msyh", "simhei", "sourcehan", "notosanssc", "pingfang")
_ADVICE = (
    "No installed font has all the characters of these names, so figures show boxes "
    "in their place. Install Noto Sans CJK (on Debian or Ubuntu: apt install "
    "fonts-noto-cjk), restart any notebook, and run again."
)


def _first_installed() -> list[str]:
    installed = {font.name for font in font_manager.fontManager.ttflist}
    return [family for family in _FAMILIES if family in installed][:1]


@cache
def font_families() -> list[str]:
    """List the fonts for figures: the usual one, and any with Chinese characters."""
    if not _first_installed():
        # matplotlib's list of fonts is cached, and misses one installed since.
        for path in font_manager.findSystemFonts():
            if any(hint in Path(path).name.lower() for hint in _FILE_HINTS):
                with contextlib.suppress(OSError, RuntimeError):
                    font_manager.fontManager.addfont(path)
    return ["DejaVu Sans", *_first_installed()]


def _can_draw(text: str) -> bool:
    missing = {
        ord(character)
        for character in text
        if character.isprintable() and not character.isascii()
    }
    for family in font_families() if missing else ():
        missing -= (
            font_manager.get_font(font_manager.findfont(family)).get_charmap().keys()
        )
    return not missing


def font_advice(case: Case) -> str | None:
    """Say which font to install, if the figures of this case would show boxes."""
    names = case.projects[["name", "region", "play"]].to_numpy().ravel()
    words = "".join(
        [
            *names,
            *case.plan.limits,
            *case.plan.prices,
            case.name,
            case.plan.currency,
            case.provenance,
        ]
    )
    return None if _can_draw(words) else _ADVICE
