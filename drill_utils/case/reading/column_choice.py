"""Choosing among the headers that could be the same column, by their qualifiers."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from drill_utils.case.findings import Findings, fold, fold_name
from drill_utils.case.qualifiers import GROSS, NET, NPV_WORDS, RISKED, UNRISKED
from drill_utils.case.reading.cells import is_undecided
from drill_utils.case.reading.chance_choice import Rivals, settle_chances
from drill_utils.case.reading.headings import Heading, objection, subject_of
from drill_utils.case.reading.labels import Labels
from drill_utils.case.reading.overruling import NO_COLUMN
from drill_utils.case.reading.reading import Reading, given, ignoring, naming
from drill_utils.case.reading.remedies import cost_offers, formula_needed
from drill_utils.case.reading.statements import THE_LIST
from drill_utils.case.schema import INTEREST, LEVELS, NPVS, RESERVES, meaning_of
from drill_utils.case.units.physical import fluids_measured_in
from drill_utils.words import in_prose

_USUAL_RATE = 0.1
_ENDS_OF_NPV = ("npv_p90", "npv_p10")
_BASES = {NET: [NET, None, GROSS], GROSS: [GROSS, None, NET], None: [None, GROSS, NET]}
"""For each basis that is wanted, the order in which columns are preferred."""


def _fluid_by_unit(heading: Heading) -> str:
    """Name the one fluid whose unit a volume states, unless it is a total."""
    fluids = fluids_measured_in(heading.remarks)
    return fluids.pop() if len(fluids) == 1 and not heading.qualifiers.total else ""


def _without_stray_titles(heading: Heading, rivals: Rivals) -> Heading:
    """Drop a title's word that is there for another column, which bears it too."""
    for field, quote in heading.quotes:
        value = getattr(heading.qualifiers, field)
        bearing = [h for h in rivals[heading.name] if field not in dict(h.quotes)]
        # "Risked value", over an NPV and an EMV, is the EMV.
        is_of_emv = value == RISKED and subject_of(heading.name) == "npv"
        is_of_emv &= "stated_emv" in rivals and not re.search(NPV_WORDS, quote, re.I)
        if is_of_emv or any(getattr(h.qualifiers, field) == value for h in bearing):
            quotes = tuple(each for each in heading.quotes if each[0] != field)
            qualifiers = replace(heading.qualifiers, **{field: None})
            heading = replace(heading, qualifiers=qualifiers, quotes=quotes)
    return heading


def _guesses(reading: Reading) -> Rivals:
    """Gather the columns that the user has left to us, by what each may be."""
    keys, rivals = reading.keys, defaultdict(list)
    named = [h for name, h in reading.taken.items() if keys.by_name[name].role != "own"]
    settled = {heading.position for heading in named} | reading.ignored
    free = [heading for heading in reading.headings if heading.position not in settled]
    for heading in free:
        name, (kind, _, level) = heading.name, heading.name.partition("_")
        if name == "npv" and f"npv_{heading.level}" in keys.by_name:
            name = f"npv_{heading.level}"
        # Volumes may be headed alike but for their units: Mean (Bcf), Mean (MMbbl).
        alike = (_fluid_by_unit(other) for other in free if other.name == name)
        if kind == "volume" and len(set(alike)) > 1:
            name = f"{_fluid_by_unit(heading) or kind}_{level}"
        rivals[name].append(replace(heading, name=name))
    return {
        name: [_without_stray_titles(heading, rivals) for heading in found]
        for name, found in rivals.items()
        if name in keys.by_name and keys.named.get(name) != NO_COLUMN
    }


def _own_guesses(reading: Reading) -> Rivals:
    """Find the columns that limits use. One, such as Licence, may be ours too."""
    settled = reading.keys.named
    own = [c for c in reading.keys.columns if c.role == "own" and c.name not in settled]
    labels, rivals = Labels.of(own), defaultdict(list)
    for each in reading.headings if own else ():
        if each.stack and (label := each.stack.label(labels)[1]):
            guess = replace(each, rank=label.rank, remarks=label.remarks)
            rivals[label.name].append(replace(guess, name=label.name))
    for name in (column.name for column in own if column.name not in rivals):
        if name.lower() in reading.taken:
            rivals[name].append(reading.taken[name.lower()])
    return rivals


def _basis_wanted(rivals: Rivals) -> str | None:
    """Choose net where it stands, unless only another basis makes the money agree."""
    money = [rivals[name] for name in ("cost", "npv") if name in rivals]
    if "npv" not in rivals:
        money += [rivals[name] for name in rivals if subject_of(name) == "volume"]
    stated = [{heading.basis for heading in found} for found in money]
    chosen = {h.basis for found in money for h in found if h.is_chosen}
    if len(chosen) == 1 and None not in chosen:
        return chosen.pop()
    if "interest_options" in rivals:  # The shares on offer are of the whole project.
        return GROSS
    if all(NET in bases for bases in stated):
        return NET
    if all(None in bases for bases in stated):
        return None
    is_gross_only = {GROSS} in stated and {NET} not in stated
    return GROSS if is_gross_only and INTEREST not in rivals else NET


class _Chooser:
    """Narrows the rivals for each column down to one, and says what is in doubt."""

    def __init__(self, reading: Reading, findings: Findings) -> None:
        self.reading, self.findings = reading, findings
        self.columns, self.reasons = reading.keys.by_name, dict[int, str]()
        self.guessed = _guesses(reading)
        self.basis: str | None = None
        self.rivals = self.guessed | {name: [h] for name, h in reading.taken.items()}

    def drop_unfit(self) -> None:
        """Leave out the figures that are of something else, such as risked ones."""
        kept, unfit = defaultdict(list), defaultdict(list)
        for name, each in ((n, h) for n, found in self.rivals.items() for h in found):
            why, meaning = objection(each, self.columns[name]), meaning_of(name)
            if why and each.is_chosen:
                words = f"but is read as {meaning}, because columns.{name} names it."
                self.findings.warn(each.place, f"{why}, {words}")
            if why and not each.is_chosen:
                self.reasons[each.position] = f"it {why}"
                unfit[why].append(each)
            elif not each.is_chosen and formula_needed(self.reading, each, name):
                self.reasons[each.position] = f"it is not {meaning} as it stands"
            else:
                kept[name].append(each)
        self.rivals, subjects = dict(kept), set(map(subject_of, kept))
        for why, found in unfit.items():
            if lost := [h for h in found if subject_of(h.name) not in subjects]:
                words = f"{in_prose(lost)} is not used, because it {why}."
                self.findings.ask(lost[0].place, words, ignoring(*lost))

    def settle_npv_range(self) -> None:
        """Keep an NPV's low and high case only where no mean or plain NPV stands."""
        ends = [heading for end in _ENDS_OF_NPV for heading in self.rivals.get(end, ())]
        is_single = any(each.level != "p50" for each in self.rivals.get("npv", ()))
        is_a_range = sum(name in self.rivals for name in NPVS) > 1
        if not is_a_range or (is_single and not any(h.is_chosen for h in ends)):
            self.reasons |= {h.position: "it is only one case" for h in ends}
            self.rivals |= {end: [] for end in _ENDS_OF_NPV}

    def settle_condensate(self) -> None:
        """Read condensate as oil, where no oil stands beside it."""
        has_reserve = any(name in self.rivals for name in RESERVES if "oil" in name)
        for level in LEVELS:
            name, oil = f"condensate_{level}", f"oil_{level}"
            is_alone = oil not in self.rivals and not (level == "mean" and has_reserve)
            if name in self.rivals and is_alone:
                self.rivals[oil] = [replace(h, name=oil) for h in self.rivals.pop(name)]

    def settle_well_names(self) -> None:
        """Look for a column Well that repeats, beside one that names the targets."""
        names = sorted(self.rivals.get("name", ()), key=lambda heading: heading.rank)
        if len(names) < 2 or "in_well" in (*self.rivals, *self.reading.keys.named):
            return
        for well in (h for h in names if fold(h.stem) in ("well", "wellname", "井名")):
            cells = [fold_name(str(c)) for c in well.cells if not is_undecided(c)]
            if len(set(cells)) == len(cells):
                continue
            if well is names[0]:  # As names, its repeats would be refused.
                self.rivals["name"] = names[1:]
                self.rivals["in_well"] = [replace(well, name="in_well")]
            else:
                words = f"{well} names a well twice, yet each row counts as a well."
                answer = given("such rows are targets of one well", {"in_well": well})
                self.findings.ask(well.place, words, answer, ignoring(well))

    def preference(self, heading: Heading) -> tuple[int, ...]:
        """Order the rivals for a column. The lowest is taken."""
        said, column = heading.qualifiers, self.columns[heading.name]
        if not column.is_amount:
            return (heading.rank,)
        # Beside "Unrisked NPV", a plain "NPV" is the risked one.
        is_success = said.risk == UNRISKED and subject_of(column.name) != "cost"
        rate = said.rate if column.measure == "money" else None
        by_rate = [self.reading.keys.rate, None, _USUAL_RATE, rate].index(rate)
        by_basis = _BASES[self.basis].index(heading.basis)
        return by_basis, not is_success, said.tax == "before", by_rate, heading.rank

    def best(self, name: str, found: Sequence[Heading]) -> Heading | None:
        """Take the first in order. A tie is refused, or leaves an optional one unused."""
        first, *others = sorted(found, key=self.preference)
        order, rate = self.preference(first), first.qualifiers.rate
        tied = [first, *(each for each in others if self.preference(each) == order)]
        if name == "npv" and rate not in (None, _USUAL_RATE):
            # No rate stands out, however the headers are spelt.
            near = [each for each in others if self.preference(each)[:-1] == order[:-1]]
            tied += [h for h in near if h not in tied and h.qualifiers.rate != rate]
        if len(tied) == 1:
            return first
        column, answers = self.columns[name], naming(name, *tied)
        if column.role in ("aid", "side") or column.gives_way:
            why = f"{in_prose(tied)} could each be {meaning_of(name)}"
            self.reasons |= {each.position: why for each in tied}
            if name not in ("stated_emv", "fluid", "unit", "currency"):
                words = f"{why}, so none was used."
                self.findings.ask(first.place, words, *answers, ignoring(*tied))
            return None
        if name == "cost" and "(column " not in tied[1].text:
            answers = cost_offers(tied, tied)
        fault = f"with {tied[1]} beside it, both would be read as '{name}'."
        self.findings.error(first.place, fault, *answers)
        return first

    def take(self) -> Reading:
        """Take the best of each column's rivals, and ask of net figures passed over."""
        rivals = {name: found for name, found in self.rivals.items() if found}
        self.basis = _basis_wanted(rivals)
        best = {name: self.best(name, found) for name, found in rivals.items()}
        taken = {name: heading for name, heading in best.items() if heading}
        others = [n for n, h in taken.items() if subject_of(n) and h.basis != NET]
        if net := [h for name in others for h in rivals[name] if h.basis == NET]:
            why = "the cost and the value are not both given net"
            if "interest_options" in taken:
                why = "the shares on offer are shares of the gross figures"
            elif any(heading.is_chosen for heading in taken.values()):
                why = "the columns that were chosen are on another basis"
            words = f"{in_prose(net)}: these net figures are not used, as {why}."
            self.findings.ask(net[0].place, words, ignoring(*net))
        return replace(self.reading, taken=taken, reasons=self.reasons)

    def explain_npv(self, npv: Heading, is_a_range: bool) -> None:
        """Say which discount rate is used, and what else casts doubt on the NPV."""
        findings, planned = self.findings, self.reading.keys.rate
        rate, rivals = npv.qualifiers.rate, self.guessed.get("npv", ())
        is_middle = npv.level == "p50" and re.search(r"(?i)p50|median|likely", npv.text)
        if is_middle and not is_a_range:
            words = "is used as the mean NPV, which is usually higher."
            findings.warn(npv.place, f"{words} Give the mean, or a range.")
        if rate is not None and planned is not None and rate != planned:
            words = f"at {100 * rate:g}%, but the plan's discount rate is {100 * planned:g}%"
            findings.warn(npv.place, f"is discounted {words}. It is used as it stands.")
        elif rate == 0:
            findings.warn(npv.place, "is not discounted. It is used as it stands.")
        if npv.is_chosen:
            return
        if rate and planned is None and len({h.qualifiers.rate for h in rivals}) > 1:
            words = "is at the usual rate. For another, set economics.discount_rate."
            findings.note(npv.place, words)
        if npv.qualifiers.risk or any(h.qualifiers.risk == RISKED for h in rivals):
            return
        for subject, mention, quote in npv.statements:
            if mention.value == RISKED and subject in (THE_LIST, "volume"):
                words = f"{npv} is taken as unrisked, though the sheet says “{quote[:240]}”."
                findings.ask(npv.place, words, given("it is unrisked", {"npv": npv}))
                return


def choose(reading: Reading, findings: Findings) -> Reading:
    """Take the best guess for each column that the user has not named."""
    chooser = _Chooser(reading, findings)
    chooser.drop_unfit()
    if reading.keys.naming == "name":
        chooser.settle_npv_range()
        chooser.settle_condensate()
        chooser.settle_well_names()
        chooser.rivals |= settle_chances(reading, chooser.rivals, findings)
    reading = chooser.take()
    for name, found in _own_guesses(reading).items():
        reading = reading.taking(name, chooser.best(name, found) or found[0])
    if "npv" in reading.taken:
        chooser.explain_npv(reading.taken["npv"], bool(reading.among(*_ENDS_OF_NPV)))
    return reading
