"""Bringing each project's gross figures to our share of it."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress

from drill_utils.case.findings import fold_name
from drill_utils.case.interests import WHOLE, Interest, interests_in
from drill_utils.case.qualifiers import GROSS, NET, qualifiers_in
from drill_utils.case.reading.cells import Percentage, figure_in, hundredth, is_blank
from drill_utils.case.reading.overruling import APPLIED
from drill_utils.case.reading.tables import Record, Table
from drill_utils.case.schema import INTEREST, NPVS, PAYING, POINTS, VOLUME_INPUTS

_HOW = "Write the interest with its sign, as in 40%."


class _ShareError(ValueError):
    """Holds the row, the column and the fault of an interest that cannot be used."""


def _is_in_percent(table: Table, column: str) -> bool:
    numbers = table.headings[column].figures if column in table.headings else ()
    bare = [each for each in numbers if each and not isinstance(each, Percentage)]
    return 2 * sum(each > 1 for each in bare) >= max(len(bare), 1)


class Sharing:
    """Applies the interests of a list, to it and to the rows of the other tables.

    Shares on offer are of the whole project, so a project that has them is left gross,
    or made gross. So is one whose volume comes from its rock: it is offered at our
    interest alone.
    """

    def __init__(self, table: Table, others: Sequence[Record]) -> None:
        self.table, columns = table, table.reading.keys.columns
        self.in_percent = {c: _is_in_percent(table, c) for c in (INTEREST, PAYING)}
        self.amounts = [c.name for c in columns if c.measure and c.name != "stated_emv"]
        interests = table.reading.among(INTEREST, PAYING).values()
        is_named = any(each.is_chosen for each in interests)
        has_gross = any(each.basis == GROSS for each in table.headings.values())
        self.is_needed = is_named or has_gross
        self.others = defaultdict(list)
        if is_named and all(each.correction != APPLIED for each in interests):
            for row in others:
                self.others[row["project"]].append(row)

    def apply(self) -> dict[str, Interest]:
        """Convert every project, and return the interest of those that are now net."""
        wells, interests = defaultdict(list), dict[str, Interest]()
        has_interests = self.table.reading.among(INTEREST, PAYING)
        for row in self.table.records if has_interests else ():
            wells[fold_name(row["in_well"] or "") or row.number].append(row)
        for targets in wells.values():
            try:
                if interest := self._settle(targets):
                    interests |= {row["name"]: interest for row in targets}
            except _ShareError as error:
                row, column, fault = error.args
                if self.is_needed or column == "cost":
                    row.error(column, fault)
        return interests

    def _share_of(self, targets: Sequence[Record], column: str) -> float | None:
        """Read a well's one interest, which may stand on any of its rows."""
        shares: dict[float, Record] = {}
        for row in (row for row in targets if not is_blank(row[column])):
            share = figure_in(row[column], self.table.reading.mark)
            shown = f"{share:.0%}" if isinstance(share, Percentage) else row[column]
            if share and self.in_percent[column] and not isinstance(share, Percentage):
                # Beside 40, 0.4 and 1 could be read either way.
                share = hundredth(share) if share > 1 else None
            if share is None or not 0 <= share <= 1 or (share, column) == (0, INTEREST):
                fault = f"'{shown}' is not a clear share from 0 to 100%. {_HOW}"
                raise _ShareError(row, column, fault)
            first = shares.setdefault(float(share), row)
            if len(shares) > 1:
                fault = f"differs between the targets of the well '{first['in_well']}'."
                raise _ShareError(row, column, f"{fault} Give it once.")
        return next(iter(shares), None)

    def _settle(self, targets: Sequence[Record]) -> Interest | None:
        offers = next(filter(None, (row["interest_options"] for row in targets)), "")
        share, paying = (self._share_of(targets, name) for name in (INTEREST, PAYING))
        if offers and paying is not None:
            self._add_paying(targets, offers, share, paying)
        if share is None:
            if not offers and (INTEREST in self.table.headings or paying is not None):
                raise _ShareError(targets[0], INTEREST, f"is empty. {_HOW}")
            return None
        ours = Interest(share, share if paying is None else paying)
        quantities = {r["quantity"] for t in targets for r in self.others[t["name"]]}
        if not offers and ours != WHOLE and quantities.intersection(VOLUME_INPUTS):
            offers = targets[0].values["interest_options"] = str(ours)
        for row in targets:
            self._convert(row, ours, WHOLE if offers else ours)
        return None if offers else ours

    def _add_paying(
        self, targets: Sequence[Record], offers: str, share: float | None, paying: float
    ) -> None:
        """Add the paying interest to a row's one share, where that is our interest."""
        found, heading = [], targets[0].heading("interest_options")
        with suppress(ValueError):  # The check of the shares on offer reports it.
            found = interests_in(offers, heading.in_percent)
        ours = share or (found[0].share if found else 0)
        if found == [Interest(ours, ours)]:
            for row in targets:
                row.values["interest_options"] = str(Interest(ours, paying))
        elif found and INTEREST not in self.table.headings:
            remedy = "Empty it, and write terms among the shares: 100%; 60% paying 40%."
            raise _ShareError(targets[0], PAYING, f"fits several shares. {remedy}")

    def _convert(self, project: Record, ours: Interest, target: Interest) -> None:
        """Bring all of a project's amounts from their own basis to `target`."""
        cost, keys = project["cost"] or 0, self.table.reading.keys
        paid = ours.paying if project.heading("cost").basis != GROSS else 1
        holds_the_well = not (keys.is_by_stage and project["kind"] == "trap")
        cells = [(project, name, NET) for name in self.amounts]
        for row in self.others[project["name"]]:
            names = POINTS if row["quantity"] == "npv" else ("inflow", "outflow")
            cells += [(row, name, GROSS) for name in names]
        for row, name, unstated in cells:
            basis = qualifiers_in(row.quantity[0]).interest or row.heading(name).basis
            source = WHOLE if (basis or unstated) == GROSS else ours
            if row[name] is None or source == target:
                continue
            is_npv = name in (*NPVS, *POINTS) and holds_the_well
            if not paid and (name == "cost" or is_npv):
                fault = "is net of a full carry, which hides the well's gross cost."
                raise _ShareError(project, "cost", f"{fault} Give the gross cost.")
            # An NPV is our share of the discovery, less our share of the well.
            well = cost / paid if name == "cost" or is_npv else 0
            worth = (row[name] + source.paying * well) / source.share
            outlay = target.paying * well
            value = outlay if name == "cost" else target.share * worth - outlay
            row.values[name] = float(f"{value:.13g}")
