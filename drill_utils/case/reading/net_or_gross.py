"""Deciding whether a list's figures are gross or net, and if its interests apply."""

from dataclasses import replace

from drill_utils.case.findings import Findings
from drill_utils.case.qualifiers import GROSS, NET
from drill_utils.case.reading.headings import Heading, subject_of
from drill_utils.case.reading.overruling import APPLIED
from drill_utils.case.reading.reading import Reading, given, ignoring, naming
from drill_utils.case.schema import INTEREST, NPVS, PAYING
from drill_utils.words import in_prose

_AS_TYPED = "All figures are net to us, as they were typed."


def _called(basis: str, heading: Heading) -> str:
    """Write the value of [columns] that puts a column, or a formula, on a basis."""
    if heading.terms:
        return heading.text.replace("}", f" [{basis}]}}", 1)
    return f"{heading.text} [{', '.join(filter(None, (heading.correction, basis)))}]"


class _Bases:
    """The filled amounts of a list, by the basis that is stated for each."""

    def __init__(self, reading: Reading, findings: Findings) -> None:
        self.reading, self.findings = reading, findings
        amounts = [column.name for column in reading.keys.columns if column.is_amount]
        self.all = {n: h for n, h in reading.among(*amounts).items() if h.filled}
        self.all.pop("stated_emv", None)
        self.in_emv = self.all.keys() - {"mefs"}
        if self.in_emv & {*NPVS}:
            self.in_emv &= {"cost", *NPVS}
        interests = reading.among(INTEREST, PAYING).values()
        self.is_named = any(each.is_chosen for each in interests)

    def on(self, basis: str | None, in_emv: bool = False) -> dict[str, Heading]:
        """Pick the amounts on a basis: all, or those that meet in an EMV."""
        found = {name: each for name, each in self.all.items() if each.basis == basis}
        return {n: h for n, h in found.items() if not in_emv or n in self.in_emv}

    def _said(self, basis: str) -> str:
        """Say that some columns are on a basis, and quote any title that said so."""
        found = list(self.on(basis).values())
        verb = "is" if len(found) == 1 else "are"
        return f"{in_prose(found, 6)} {verb} {basis}{found[0].source_of('interest')}"

    def _ask_of_unstated(self, assumed: str = "") -> None:
        """Ask where one of the cost and the value states a basis, and the other none."""
        silent, answers = self.on(None, in_emv=True), []
        stated = next((each for each in (NET, GROSS) if self.on(each, in_emv=True)), "")
        if silent and stated:
            words = f"{self._said(stated)}. No basis is stated for "
            words += f"{in_prose(silent.values())}, so {assumed or stated} is assumed."
            for basis in (GROSS, NET):
                columns = {name: _called(basis, each) for name, each in silent.items()}
                answers.append(given(f"it is {basis}", columns))
            self.findings.ask(self.reading.place, words, *answers)

    def as_net(self) -> Reading:
        """Give each amount a basis, so that the gross ones can be made net."""
        reading, gross, silent = self.reading, self.on(GROSS), self.on(None)
        interest, paying = reading.taken[INTEREST], reading.taken.get(PAYING)
        how = f"multiplied by the working interest in {interest}"
        how += f" (the well's cost by {paying})" if paying else ""
        if not self.is_named:
            self._ask_of_unstated(NET)
        if not self.is_named and gross:
            self.findings.warn(
                reading.place,
                f"{self._said(GROSS)}, but {self._said(NET)}. The gross figures are "
                f"{how}, so that budgets and results are all net.",
            )
        if self.is_named and interest.correction != APPLIED:
            gross |= silent
        elif "mefs" in silent and "volume" in map(subject_of, gross):
            gross["mefs"] = silent["mefs"]  # It is that of the whole field.
        if paying and paying.is_chosen and "cost" not in gross:
            words = "changes no cost, because the cost is net already."
            self.findings.warn(paying.place, f"{words} If not, head it as gross.")
        for name, each in (silent | gross).items():
            said = replace(each.qualifiers, interest=GROSS if name in gross else NET)
            reading = reading.taking(name, replace(each, qualifiers=said))
        words = f"All figures are net to us: gross ones were {how}."
        return replace(reading, basis=NET, basis_in_words=words if gross else _AS_TYPED)

    def _refuse_mixed(self) -> None:
        """Refuse gross beside net where they would meet in an EMV; otherwise warn."""
        gross, net = (self.on(basis, in_emv=True) for basis in (GROSS, NET))
        words = f"{self._said(GROSS)}, but {self._said(NET)}."
        remedy = "Give them on one basis, or add your working interest as 'WI'."
        if gross and net and not all(each.is_chosen for each in (gross | net).values()):
            shares = (each for each in self.reading.spare if each.fractions)
            answers = naming(INTEREST, *(h for h in shares if h.says("interest")))
            words += f" They cannot be combined. {remedy}"
            self.findings.error(self.reading.place, words, *answers)
        else:
            self.findings.warn(self.reading.place, f"{words} Each is used. {remedy}")

    def as_typed(self) -> Reading:
        """Leave the amounts as they are, and ask about an interest that is not applied."""
        reading = self.reading.without(INTEREST, "the figures are taken as listed")
        options = reading.taken.get("interest_options")
        if not (options and (options.is_chosen or self.is_named)):
            reading = reading.without(PAYING, "no working interest is applied")
        if self.on(GROSS) and self.on(NET):
            self._refuse_mixed()
        self._ask_of_unstated()
        if options and self.on(NET):
            self.findings.warn(
                options.place,
                f"scales the figures by each share, but {self._said(NET)} already. "
                "If these are shares of the whole project, give the gross figures.",
            )
        if self.on(NET, in_emv=True):
            return replace(reading, basis=NET, basis_in_words=_AS_TYPED)
        words = f"All figures are {'' if self.on(GROSS) else 'taken as '}gross"
        words += ", except where a share is shown" if options else ""
        for each in (heading for heading in reading.unused if heading.name == INTEREST):
            if min(filter(None, each.fractions), default=1) < 1:
                words += f": the column {each} was not applied."
                if each in reading.spare:
                    self._ask_of_interest(each, words)
                return replace(reading, basis=GROSS, basis_in_words=words)
        if self.on(GROSS):
            return replace(reading, basis=GROSS, basis_in_words=f"{words}.")
        words = "Results are for our share of each project."
        return replace(reading, basis=NET, basis_in_words=words) if options else reading

    def _ask_of_interest(self, interest: Heading, words: str) -> None:
        answers = [given("the budget is our own share of them", {INTEREST: interest})]
        if not self.on(GROSS):
            applied = {INTEREST: f"{interest.text} [{APPLIED}]"}
            answers.append(given("they are net of it already", applied))
        answers.append(ignoring(interest, condition="the budget is gross"))
        self.findings.ask(interest.place, words, *answers)


def settle_basis(reading: Reading, findings: Findings) -> Reading:
    """Decide the basis. A working interest stays among the columns only if it is net."""
    bases = _Bases(reading, findings)
    has_net = bases.on(NET, in_emv=not bases.on(GROSS))
    is_net = INTEREST in reading.taken and (bases.is_named or has_net)
    reading = bases.as_net() if is_net else bases.as_typed()
    if (emv := reading.taken.get("stated_emv")) and reading.basis:
        # An EMV that states no basis is on that of the figures as they were typed.
        typed = {each.basis for each in reading.among(*bases.in_emv).values()}
        own = emv.basis or (GROSS if is_net and NET not in typed else reading.basis)
        if own != reading.basis:
            return reading.without("stated_emv", f"it is {own}, unlike the results")
    return reading
