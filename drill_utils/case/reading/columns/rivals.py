"""Choosing among the headers that could be the same column, by their qualifiers."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from drill_utils.case.findings import Findings
from drill_utils.case.qualifiers.chances import COMMERCIALITY, DISCOVERY
from drill_utils.case.qualifiers.statements import THE_LIST
from drill_utils.case.qualifiers.words import GROSS, NET, NPV_WORDS, RISKED, UNRISKED
from drill_utils.case.reading.columns.chances import choose_chance, of_kind
from drill_utils.case.reading.columns.chosen import NO_COLUMN
from drill_utils.case.reading.columns.heading import Heading, objection, subject_of
from drill_utils.case.reading.columns.remedies import MEANINGS, choices, setting
from drill_utils.case.reading.columns.wells import settle_well_names
from drill_utils.case.schema import FLUIDS, QUANTILES, RESERVES, Column
from drill_utils.case.units.physical import physical_unit
from drill_utils.words import listing

USUAL_RATE = 0.1
_ENDS_OF_NPV = ("npv_p90", "npv_p10")
Rivals = dict[str, list[Heading]]


def _percent(rate: float) -> str:
    return f"{100 * rate:g}%"


def _fluid_by_unit(heading: Heading) -> str:
    """Name the one fluid whose unit a volume states, unless it is a total."""
    units = filter(None, map(physical_unit, heading.remarks))
    fluids = {unit.fluid for unit in units}.intersection(FLUIDS)
    return fluids.pop() if len(fluids) == 1 and not heading.qualifiers.total else ""


def _without_title(heading: Heading, qualifier: str) -> Heading:
    return replace(
        heading,
        qualifiers=replace(heading.qualifiers, **{qualifier: None}),
        quotes=tuple(quote for quote in heading.quotes if quote[0] != qualifier),
    )


def _is_meant_otherwise(heading: Heading, qualifier: str, rivals: Rivals) -> bool:
    """Say whether a title's word is there for another column, which bears it too."""
    value = getattr(heading.qualifiers, qualifier)
    if any(
        getattr(other.qualifiers, qualifier) == value
        and qualifier not in dict(other.quotes)
        for other in rivals[heading.name]
    ):
        return True
    # "Risked value", over an NPV and an EMV, is the EMV.
    names_npv = re.search(NPV_WORDS, dict(heading.quotes)[qualifier], re.IGNORECASE)
    is_value = value == RISKED and subject_of(heading.name) == "npv"
    return is_value and bool(rivals.get("stated_emv")) and not names_npv


def _gather(headings: Sequence[Heading], columns: Mapping[str, Column]) -> Rivals:
    """Gather the headings by the column that each may be."""
    rivals: Rivals = defaultdict(list)
    for heading in headings:
        name = heading.name
        if name == "npv" and f"npv_{heading.level}" in columns:
            name = f"npv_{heading.level}"
        rivals[name].append(replace(heading, name=name))
    for level in (*QUANTILES, "mean"):
        # Volumes headed alike but for their units: Mean (Bcf), Mean (MMbbl).
        volumes = rivals.pop(f"volume_{level}", [])
        is_mixed = len(set(map(_fluid_by_unit, volumes))) > 1
        for heading in volumes:
            fluid = _fluid_by_unit(heading) if is_mixed else ""
            name = f"{fluid or 'volume'}_{level}"
            rivals[name].append(replace(heading, name=name))
    for name, found in list(rivals.items()):
        settled = []
        for heading in found:
            for qualifier, _ in heading.quotes:
                if _is_meant_otherwise(heading, qualifier, rivals):
                    heading = _without_title(heading, qualifier)
            settled.append(heading)
        rivals[name] = settled
    return {name: found for name, found in rivals.items() if name in columns}


def _basis_wanted(rivals: Rivals) -> str | None:
    """Choose net where it stands, unless only another basis makes the money agree."""
    money = [rivals[name] for name in ("cost", "npv") if name in rivals]
    if "npv" not in rivals:
        money += [
            found for name, found in rivals.items() if subject_of(name) == "volume"
        ]
    stated = [{heading.qualifiers.interest for heading in found} for found in money]
    chosen = {h.qualifiers.interest for found in money for h in found if h.is_chosen}
    if len(chosen) == 1 and None not in chosen:
        return chosen.pop()
    if "interest_options" in rivals:  # The shares on offer are of the whole project.
        return GROSS
    if all(NET in bases for bases in stated):
        return NET
    if all(None in bases for bases in stated):
        return None
    can_convert = "working_interest" in rivals
    if not can_convert and not any(bases == {NET} for bases in stated):
        is_gross_only = any(bases == {GROSS} for bases in stated)
        return GROSS if is_gross_only else NET
    return NET


class _Chooser:
    """Chooses one heading for each column of a table, and says what it did."""

    def __init__(
        self, columns: Sequence[Column], place: str, findings: Findings
    ) -> None:
        self.columns = {column.name: column for column in columns}
        self.place, self.findings = place, findings
        self.basis: str | None = NET

    def where(self, *headings: Heading) -> str:
        texts = listing((f"'{heading.text}'" for heading in headings), 12)
        return f"{self.place}, column {texts}"

    def usable(self, rivals: Rivals) -> Rivals:
        """Leave out the figures that are of something else, such as risked ones."""
        kept: Rivals = defaultdict(list)
        left_out = defaultdict(list)
        for name, found in rivals.items():
            for heading in found:
                why = objection(heading, self.columns[name])
                if why and heading.is_chosen:
                    self.findings.warn(
                        self.where(heading),
                        f"{why}, but is read as {MEANINGS.get(name, name)}, because "
                        f"columns.{name} names it.",
                    )
                if why and not heading.is_chosen:
                    left_out[why].append(heading)
                else:
                    kept[name].append(heading)
        subjects = {subject_of(name) for name in kept}
        for why, found in left_out.items():
            lost = [h for h in found if subject_of(h.name) not in subjects]
            if lost:
                self.findings.warn(self.where(*lost), f"is not used, because it {why}.")
        return dict(kept)

    def preference(self, heading: Heading) -> tuple[int, ...]:
        """Order the rivals for a column. The lowest is taken."""
        qualifiers, column = heading.qualifiers, self.columns[heading.name]
        if not column.is_amount:
            return (heading.rank,)
        bases = {NET: [NET, None, GROSS], GROSS: [GROSS, None, NET]}
        basis = bases.get(self.basis or "", [None, GROSS, NET]).index(
            qualifiers.interest
        )
        # Beside "Unrisked NPV", a plain "NPV" is the risked one.
        is_success = qualifiers.risk == UNRISKED and subject_of(column.name) != "cost"
        rates: list[float | None] = [] if column.rate is None else [column.rate]
        rates += [None, USUAL_RATE]
        rate = len(rates)
        if qualifiers.rate in rates or column.measure != "money":
            rate = rates.index(qualifiers.rate if column.measure == "money" else None)
        is_before_tax = qualifiers.tax == "before"
        return (basis, not is_success, is_before_tax, rate, heading.rank)

    def best(self, name: str, found: Sequence[Heading]) -> Heading | None:
        """Take the first in order. A tie is refused, or leaves an aid unused."""
        first, *others = sorted(found, key=self.preference)
        order = self.preference(first)
        tied = [other for other in others if self.preference(other) == order]
        if name == "npv" and first.qualifiers.rate not in (None, USUAL_RATE):
            # No rate stands out, however the headers are spelt.
            tied = [
                other
                for other in others
                if self.preference(other)[:-1] == order[:-1]
                and (other in tied or other.qualifiers.rate != first.qualifiers.rate)
            ]
        column = self.columns[name]
        if not tied:
            return first
        if column.role in ("aid", "side") or column.gives_way:
            if subject_of(name) == "volume" or column.gives_way:
                self.findings.warn(
                    self.where(first, *tied),
                    f"none is used, as each could be '{name}'. To use one, add "
                    f"{choices(name, [first, *tied])}.",
                )
            return None
        self.findings.error(
            f"{self.place}, columns '{first.text}' and '{tied[0].text}'",
            f"both would be read as '{name}'. If one of them alone is "
            f"{MEANINGS.get(name, 'meant')}, add {choices(name, [first, *tied])}.",
        )
        return first

    def settle_chances(self, rivals: Rivals, others: Sequence[Heading]) -> None:
        """Keep the rivals of the right kind for `pos`, and any factor to go with it."""
        found = rivals["pos"]
        if self.columns["development_chance"].header:  # The user has settled that.
            rivals["pos"] = of_kind(found, DISCOVERY) or of_kind(found, COMMERCIALITY)
            return
        has_threshold = "mefs" in rivals or "development_cost" in rivals
        is_by_size = has_threshold and "npv" not in rivals
        rivals["pos"], factor = choose_chance(
            found, others, is_by_size, self.place, self.findings
        )
        if factor:
            rivals["development_chance"] = [factor]

    def explain_basis(self, taken: Mapping[str, Heading], rivals: Rivals) -> None:
        """Say so where figures stand on several bases."""
        passed_over = [
            other
            for name, heading in taken.items()
            if self.columns[name].is_amount and name != "stated_emv"
            for other in rivals.get(name, ())
            if other.qualifiers.interest != heading.qualifiers.interest
            and NET in (other.qualifiers.interest, heading.qualifiers.interest)
        ]
        net = [h for h in passed_over if h.qualifiers.interest == NET]
        if not net:
            if passed_over:
                self.findings.note(
                    self.where(*passed_over), "not used, as the net figures are."
                )
            return
        why = "the cost and the value are not both given net"
        if "interest_options" in taken:
            why = "the shares on offer are shares of the gross figures"
        elif any(heading.is_chosen for heading in taken.values()):
            why = "the plan's [columns] names figures on another basis"
        self.findings.warn(
            self.where(*net), f"these net figures are not used, as {why}."
        )

    def explain_level(self, taken: Mapping[str, Heading]) -> None:
        """Warn where a median or likeliest NPV has to serve as the mean."""
        npv = taken["npv"]
        is_middle = npv.level == "p50" and re.search(r"(?i)p50|median|likely", npv.text)
        if is_middle and not any(end in taken for end in _ENDS_OF_NPV):
            self.findings.warn(
                self.where(npv),
                "is used as the mean NPV, which is usually higher. Give the mean, or "
                "add the P90 and the P10.",
            )

    def explain_npv(self, npv: Heading, rivals: Sequence[Heading]) -> None:
        """Say which discount rate is used, and what else casts doubt on the NPV."""
        rate, planned = npv.qualifiers.rate, self.columns["npv"].rate
        rates = {heading.qualifiers.rate for heading in rivals}
        where = self.where(npv)
        if rate is not None and planned is not None and rate != planned:
            self.findings.warn(
                where,
                f"is discounted at {_percent(rate)}, but the plan's discount rate is "
                f"{_percent(planned)}. It is used as it stands.",
            )
        elif rate == 0:
            self.findings.warn(where, "is not discounted. It is used as it stands.")
        elif rate is not None and len(rates) > 1:
            why = "the usual rate. Set economics.discount_rate to choose another"
            if planned is not None:
                why = "the plan's discount rate"
            self.findings.note(where, f"is used, as {_percent(rate)} is {why}.")
        if npv.qualifiers.risk is not None or npv.is_chosen:
            return
        if any(other.qualifiers.risk == RISKED for other in rivals):
            return
        doubts = [
            each.quote
            for each in npv.statements
            if each.mention.value == RISKED and each.subject in (THE_LIST, "volume")
        ]
        if doubts:
            self.findings.warn(
                where,
                f"is taken as unrisked, though the sheet says “{doubts[0][:240]}”. If "
                "it has the chance in it already, give the unrisked NPV. If not, "
                f"confirm it with {setting('npv', npv.text)}.",
            )


def _settle_npv_range(rivals: Rivals) -> None:
    """Keep an NPV's low and high case only where no mean or plain NPV stands."""
    single = [h for h in rivals.get("npv", ()) if h.level != "p50"]
    is_chosen = any(h.is_chosen for end in _ENDS_OF_NPV for h in rivals.get(end, ()))
    is_a_range = sum(name in rivals for name in ("npv", *_ENDS_OF_NPV)) > 1
    if not is_a_range or (single and not is_chosen):
        for end in _ENDS_OF_NPV:
            rivals.pop(end, None)


def _settle_condensate(rivals: Rivals) -> None:
    """Read condensate as oil. Where both stand, they are added later."""
    for level in (*QUANTILES, "mean"):
        name, oil = f"condensate_{level}", f"oil_{level}"
        if name not in rivals or oil in rivals:
            continue
        found = rivals.pop(name)
        if level != "mean" or not any(r in rivals for r in RESERVES if "oil" in r):
            rivals[oil] = [replace(heading, name=oil) for heading in found]


def choose(
    headings: Sequence[Heading],
    chosen: Mapping[str, Heading],
    columns: Sequence[Column],
    place: str,
    findings: Findings,
) -> dict[str, Heading]:
    """Choose the heading of each column: the user's own, or else the best guess."""
    chooser = _Chooser(columns, place, findings)
    named = {heading.position for heading in chosen.values()}
    free = [heading for heading in headings if heading.position not in named]
    guessed = _gather(free, chooser.columns)
    for column in columns:
        if column.header == NO_COLUMN:
            guessed.pop(column.name, None)
    every_npv = guessed.get("npv", [])
    rivals = chooser.usable(guessed | {name: [h] for name, h in chosen.items()})
    _settle_npv_range(rivals)
    _settle_condensate(rivals)
    if "in_well" in chooser.columns and not chooser.columns["in_well"].header:
        settle_well_names(rivals, place, findings)
    has_chances = "pos" in rivals and "development_chance" in chooser.columns
    if has_chances and "pos" not in chosen:
        chooser.settle_chances(rivals, free)
    rivals = {name: found for name, found in rivals.items() if found}
    chooser.basis = _basis_wanted(rivals)
    best = {name: chooser.best(name, found) for name, found in rivals.items()}
    taken = {name: heading for name, heading in best.items() if heading}
    chooser.explain_basis(taken, rivals)
    if "npv" in taken:
        chooser.explain_level(taken)
        chooser.explain_npv(taken["npv"], [] if "npv" in chosen else every_npv)
    return taken
