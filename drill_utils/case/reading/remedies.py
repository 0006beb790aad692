"""What to say of a missing column: why a likely one is not used, and what would do."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

from drill_utils.case.findings import Answer, Findings, flags, fold, nearest
from drill_utils.case.reading.cells import flag_in
from drill_utils.case.reading.headings import Heading, objection, qualified, subject_of
from drill_utils.case.reading.labels import DEVELOPMENT, Labels, kind_of_chance
from drill_utils.case.reading.overruling import NO_COLUMN
from drill_utils.case.reading.reading import Reading, given, ignoring, naming
from drill_utils.case.reading.statements import says_before_the_well
from drill_utils.case.schema import FLUIDS, Column, meaning_of
from drill_utils.case.units.money import money_unit
from drill_utils.case.vocabulary import LIKELY
from drill_utils.words import in_prose

_MOST_OFFERED, _MOST_COMPARED = 4, 40
_OTHER_THINGS = ("other_money", "other_figure", "interest")
_MAIN = ("name", "pos", "cost", "npv")
_RARELY_MEANT = re.compile("_of$|requires|options|_cost|_volume|distrib|est$|^if_")
"""Columns so like others that people keep (required) that a near miss is no fault."""
Figures = Sequence[float | None]


def is_made_of(whole: Figures, parts: Sequence[Figures], how: Any) -> bool:
    """Say whether a column is the `sum` or `math.prod` of others, but for rounding."""
    rows = [[each or 0 for each in row] for row in zip(whole, *parts, strict=False)]
    pairs = [(own, how(others)) for own, *others in rows if own]
    agree = sum(math.isclose(*pair, rel_tol=0.02, abs_tol=0.006) for pair in pairs)
    return agree > 0.8 * len(pairs)


def like_names(reading: Reading) -> list[Heading]:
    """List the unknown columns with different words on every row that has figures."""
    figures = filter(None, (each.figures for each in reading.headings[:_MOST_COMPARED]))
    rows = [at for at, row in enumerate(zip(*figures, strict=True)) if any(row)]
    found = []
    for each in (h for h in reading.spare if not h.name and not h.says("comment")):
        cells = [each.cells[at] for at in rows]
        texts = [c for c in cells if isinstance(c, str) and flag_in(c) is None]
        if len(set(texts)) == len(texts) > len(cells) / 2 and not each.figures:
            found.append(each)
    return [each for each in found if each.says("name")] or found


def formula_needed(reading: Reading, heading: Heading, name: str) -> Answer | None:
    """Offer the formula for a column that is one step from the chance or the cost."""
    if name == "pos":
        least = min(filter(None, heading.figures), default=0)
        if heading.says("odds") and least >= 1 and not heading.in_percent:
            return given(f"{heading} is 4 for 1 in 4", {name: f"1 / {heading.term()}"})
        if heading.says("failure") or (heading.says("risk") and not heading.name):
            formula = f"1 - {heading.term(is_a_fraction=True)}"
            return given(f"{heading} is the chance of failure", {name: formula})
    elif name in ("cost", "npv") and heading.qualifiers.per == "well":
        for each in reading.headings:
            is_count = each.name == "wells" or (not each.name and each.says("wells"))
            if is_count and each.most > 1:
                formula = f"{heading.term()} * {each.term()}"
                return given(f"{heading} is for each well", {name: formula})
    return None


def factor_of(heading: Heading) -> str:
    """Write a column as a factor of the chance of success."""
    term = heading.term(is_a_fraction=True)
    return f"(1 - {term})" if heading.says("failure") else term


def less_the_well(reading: Reading, npvs: Mapping[str, Heading]) -> Answer:
    """Make the answer that the NPV, or each case of it, is before the well's cost."""
    cost = reading.taken["cost"].term()
    formulas = {name: f"{npv.term()} - {cost}" for name, npv in npvs.items()}
    return given("the NPV is before the cost of the well", formulas)


def _one_of(reading: Reading, name: str, found: Sequence[Heading]) -> list[Answer]:
    offers = []
    for each in found:
        if name == "npv" and reading.among("cost") and says_before_the_well(each.text):
            offers.append(less_the_well(reading, {name: each}))
        else:
            offers.append(formula_needed(reading, each, name) or naming(name, each)[0])
        if name == "pos" and each.says("risk") and not each.says("failure", "odds"):
            offers += naming(name, each)  # Some call the chance of success a risk.
    return offers


def _chance_offers(reading: Reading, spare: Sequence[Heading]) -> list[Answer]:
    likely = [each for each in spare if each.holds_chances]
    parts = [each for each in likely if each.says("part_of_a_chance", "factor")]
    wholes = [each for each in likely if each not in parts and each.says("pos")]
    if len(wholes) == len(parts) == 1 and not parts[0].says("factor"):
        parts, wholes = [*parts, *wholes], []  # A play's chance, and one within it.
    if len(likely) == 1 and not likely[0].says("factor"):
        wholes = likely
    parts = parts if len(parts) > 1 else likely
    for each in likely[:_MOST_COMPARED]:
        others = [part.fractions for part in parts if part is not each]
        if len(others) > 1 and is_made_of(each.fractions, others, math.prod):
            return naming("pos", each)
    if wholes or len(parts) < 2:
        return _one_of(reading, "pos", wholes)
    condition = f"the chance of success is the product of {in_prose(parts)}"
    return [given(condition, {"pos": " * ".join(map(factor_of, parts))})]


def cost_offers(parts: Sequence[Heading], others: Sequence[Heading]) -> list[Answer]:
    """Offer the sum of several costs, or the one of `others` that holds it."""
    is_by_year = len({re.sub(r"[\d/-]", "", each.text) for each in parts}) == 1
    for each in others[:_MOST_COMPARED] if not is_by_year else ():
        rest = [part.figures for part in parts if part is not each]
        if len(rest) > 1 and is_made_of(each.figures, rest, sum):
            return naming("cost", each)
    pairs = zip(parts[0].figures, parts[1].figures, strict=False)
    ratios = [round(one / other, 2) for one, other in pairs if one and other]
    if not is_by_year and len(ratios) > 1 == len(set(ratios)):
        return naming("cost", *parts)  # They are one cost, stated in two ways.
    formula = " + ".join(each.term() for each in parts)
    offers = [given(f"the cost is the sum of {in_prose(parts)}", {"cost": formula})]
    alone = [] if is_by_year else [h for h in parts if h.name or h.says("cost")]
    return offers + naming("cost", *alone)


def _money_offers(reading: Reading, name: str, spare: list[Heading]) -> list[Answer]:
    # "Dry hole" begins the header of a chance as often as that of a cost.
    of_failure = [h for h in spare if h.says("failure") and h.says("risk", "pos")]
    chances = [h for h in spare if h.holds_chances and (h.most <= 1 or h in of_failure)]
    likely = [each for each in spare if each.holds_money and each not in chances]
    hinted = [h for h in likely if h.says(name) and h.says("npv") == (name == "npv")]
    priced = [each for each in likely if any(map(money_unit, each.remarks))]
    neutral = [h for h in priced if not h.says(*_MAIN) and "capex" not in fold(h.text)]
    # Smaller sums beside a cost, such as that of testing, may be parts of it.
    parts = hinted + [h for h in neutral if hinted and h.most < hinted[0].most]
    if name == "cost" and len(parts) > 1 and len({h.qualifiers for h in parts}) == 1:
        return cost_offers(parts, likely)
    return _one_of(reading, name, hinted or neutral)


def _why_not(heading: Heading, column: Column) -> str:
    """Say why a heading must not be taken for a column; empty if it may be."""
    if column.name == "pos" and kind_of_chance(heading.text) == DEVELOPMENT:
        return "is only the chance of developing a discovery"
    if column.name == "npv" and heading.name == "stated_emv":
        return "is risked, as it is an expected value"
    return objection(qualified(heading, column.name), column)


def _unfit(reading: Reading, name: str) -> str:
    """Say why the columns that look like a missing one cannot be it."""
    columns, unfit = reading.keys.by_name, {}
    for each in (*reading.spare, *reading.among("stated_emv").values()):
        is_akin = each.name == name or (name, each.name) == ("npv", "stated_emv")
        if is_akin or (not each.name and name in _MAIN and each.says(name)):
            unfit[each] = _why_not(each, columns[name])
        elif name == "npv" and subject_of(each.name) == "volume":
            unfit[each] = objection(each, columns["oil_p50"])
    unfit = {heading: why for heading, why in unfit.items() if why}
    said = [f" The column {each} {why}." for each, why in unfit.items()][:_MOST_OFFERED]
    if any(why.startswith("is risked") for why in unfit.values()):
        said.append(" A risked figure has the chance in it, and would be risked twice.")
    if any(each.quotes for each in unfit):
        said.append(" If the sheet's words do not apply to it, name it in [columns].")
    return "".join(said)


def remedy(reading: Reading, name: str) -> tuple[str, list[Answer]]:
    """Say which unused columns cannot be a missing one, and offer those that could."""
    column, words = reading.keys.by_name[name], _unfit(reading, name)
    spare = [each for each in reading.spare if each.name in ("", name)]
    spare = [each for each in spare if not _why_not(each, column)]
    figures = [each for each in spare if not each.says(*_OTHER_THINGS)]
    if name == "pos":
        offers = _chance_offers(reading, figures)
    elif name in ("cost", "npv"):
        offers = _money_offers(reading, name, figures)
    elif name == "name":
        offers = naming(name, *like_names(reading))
    else:
        is_text = column.holds in ("text", "choice")
        offers = naming(name, *(h for h in spare if is_text != bool(h.figures)))
    if not offers and spare and not words:
        example = flags({f"columns.{name}": "ITS HEADER"})
        words = f" If a column holds {meaning_of(name)}, add {example}."
    elif not offers:
        words += f" Add a column with {meaning_of(name)}."
    return words, offers[:_MOST_OFFERED]


def _near_misses(reading: Reading, findings: Findings) -> set[str]:
    """Point out the headers that nearly match a missing column, and name those."""
    keys, misspelt = reading.keys, set()
    main = [column for column in keys.columns if column.role in ("standard", "own")]
    known = Labels.of([column for column in main if not column.gives_way]).known
    sure = {word: name for word, (name, rank) in known.items() if rank < LIKELY}
    absent = {w: n for w, n in sure.items() if n not in (*reading.taken, *keys.named)}
    for heading in (each for each in reading.spare if not each.name):
        word = fold(re.sub(r"(?<=..)[/,].*", "", heading.stem))
        if word in known or not re.fullmatch(r"\D{3,120}", word):
            continue
        jumbled = (spelling for spelling in absent if sorted(spelling) == sorted(word))
        name = absent.get(nearest(word, absent, cutoff=0.8) or next(jumbled, ""))
        if not name or name.startswith(FLUIDS) or _why_not(heading, keys.by_name[name]):
            continue
        answers = naming(name, heading)
        if _RARELY_MEANT.search(name):
            words = f"The column {heading} was not used."
            findings.ask(heading.place, words, *answers, ignoring(heading))
        elif keys.by_name[name].holds != "text" or not heading.figures:
            misspelt.add(name)
            if not keys.by_name[name].required:
                answers.append(given("it is not", {name: NO_COLUMN}))
            fault = f"nearly matches '{name}', which is missing."
            findings.error(heading.place, fault, *answers)
    return misspelt


def refuse_missing(reading: Reading, findings: Findings) -> None:
    """Report every column that is missing, and the settings that may mend them all."""
    misspelt, likeliest = _near_misses(reading, findings), dict[str, str]()
    for name in reading.missing:
        if name in misspelt or reading.keys.named.get(name, NO_COLUMN) != NO_COLUMN:
            continue  # It has an error of its own.
        words, offers = remedy(reading, name)
        if name == "npv" and "volume" in map(subject_of, reading.taken):
            words += " Or set economics.oil_value or economics.gas_value."
        # One column cannot be two, so each is offered first for one only.
        offered = set(likeliest.values())
        offers.sort(key=lambda offer: bool(offered & {*offer.overrides.values()}))
        findings.error(reading.place, f"column '{name}' is missing.{words}", *offers)
        likeliest |= offers[0].overrides if offers else {}
    if len(set(likeliest.values())) == len(likeliest) > 1:
        together = Answer("the first suggestion is right for each", likeliest)
        findings.error(reading.place, "several columns are missing.", together)
