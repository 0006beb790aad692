"""Telling a chance of discovery from one of development, or of commerciality.

The chance of commerciality (Pc) is that of discovery (Pg) times that of developing
the discovery (Pd).
"""

import re
from collections.abc import Sequence

from drill_utils.case.findings import fold

DISCOVERY, DEVELOPMENT, COMMERCIALITY = "discovery", "development", "commerciality"
_CHANCE, _OVERALL, _FILLER = "chance", "overall", "filler"

_SHORT = {
    DISCOVERY: "pg gcos gpos gcf cosg posg pgeo pgeol",
    DEVELOPMENT: "pd pdev pmefs cod dcos cosd",
    COMMERCIALITY: "pc pe pcom pcomm pecon ccos cosc ecos cpos epos posc coc",
}
_LONG = {
    _CHANCE: "chance chances probability prob cos pos probabilidad probabilidade "
    "probabilité probabilite probabilità wahrscheinlichkeit sannsynlighet вероятность "
    "成功率 概率",
    DISCOVERY: "geological geologic geol geo discovery technical geológico geológica "
    "geologico geologica géologique geologische descubrimiento descoberta découverte "
    "funn fund fündigkeits геологического геологическая открытия 地质 发现",
    DEVELOPMENT: "development dev desarrollo desenvolvimento développement "
    "entwicklungs utbygging utbyggings разработки освоения 开发",
    COMMERCIALITY: "commerciality commercial comm economic econ comercialidad "
    "comercialidade comercial commerciale commercialité económico económica "
    "kommerzielle wirtschaftliche kommersiell коммерческого коммерческая "
    "экономического 商业性 商业 经济",
    _OVERALL: "overall total",
    _FILLER: "of a success de do da del du éxito exito sucesso succès succes "
    "successo erfolgs for успеха 成功",
}
_KIND_OF_SHORT = {word: kind for kind, text in _SHORT.items() for word in text.split()}
_MEANINGS = {word: kind for kind, text in _LONG.items() for word in text.split()}
_WORD = re.compile("|".join(sorted(_MEANINGS, key=len, reverse=True)))


def _meanings(text: str) -> set[str] | None:
    """Gather what the words of a text mean, if all of them are known."""
    folded = fold(text.partition("=")[0])  # As in "Pc = Pg × Pd".
    if folded in _KIND_OF_SHORT:
        return {_CHANCE, _KIND_OF_SHORT[folded]}
    words = _WORD.findall(folded)
    if not words or "".join(words) != folded:
        return None
    return {_MEANINGS[word] for word in words}


def is_vague(stem: str) -> bool:
    """Say whether a header may mean another chance. Pc is also that of charge."""
    return len(fold(stem.partition("=")[0])) <= 2 or _OVERALL in (_meanings(stem) or ())


def names_a_kind(text: str) -> bool:
    """Say whether a text is only a word such as Commercial, under a wider header."""
    return bool((_meanings(text) or set()) & set(_SHORT))


def is_chance(stem: str, remarks: Sequence[str]) -> bool:
    """Say whether a header names one of the chances of a whole project.

    >>> is_chance("Commercial CoS", []), is_chance("P", ["c"]), is_chance("Seal", [])
    (True, True, False)
    """
    if fold(stem) == "p" and remarks:
        return fold(stem + remarks[0]) in _KIND_OF_SHORT or names_a_kind(remarks[0])
    meanings = _meanings(stem) or set()
    return _CHANCE in meanings and (
        len(meanings) > 1 or any(map(names_a_kind, remarks))
    )


def kind_of_chance(stem: str, remarks: Sequence[str]) -> str:
    """Say which chance a header names. One that does not say is of a discovery.

    >>> kind_of_chance("Chance of commercial discovery", []), kind_of_chance("CoS", [])
    ('commerciality', 'discovery')
    """
    # The words decide before an abbreviation, as in "Chance of discovery (Pd)".
    for text in (stem, *remarks, stem + "".join(remarks[:1])):
        meanings = _meanings(text) or set()
        for kind in (DEVELOPMENT, COMMERCIALITY, DISCOVERY):
            if kind in meanings:
                return kind
    return COMMERCIALITY if _OVERALL in (_meanings(stem) or ()) else DISCOVERY
