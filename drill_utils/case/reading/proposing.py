"""From a grid of cells to its Reading. Each step guesses only what the keys leave open."""

from dataclasses import replace

from drill_utils.case.findings import Answer, Findings
from drill_utils.case.limits import MAX_CELLS
from drill_utils.case.reading.asking import ask, currencies_in
from drill_utils.case.reading.column_choice import choose
from drill_utils.case.reading.fitting import fit
from drill_utils.case.reading.formulas import formula_of
from drill_utils.case.reading.headings import headings_of
from drill_utils.case.reading.layers import header_rows
from drill_utils.case.reading.net_or_gross import settle_basis
from drill_utils.case.reading.overruling import overruled
from drill_utils.case.reading.placing import settle_volumes, with_condensate_added
from drill_utils.case.reading.reading import Keys, Reading, given, ignoring
from drill_utils.case.reading.remedies import like_names, refuse_missing
from drill_utils.case.reading.rows.asides import rows_of_data
from drill_utils.case.reading.sheets import Sheet, too_many_cells
from drill_utils.case.units.money import ANY_CURRENCY, money_unit
from drill_utils.words import in_prose, listing


def _unsettled(sheet: Sheet, keys: Keys) -> Reading:
    """Find the header, and take every row under it as data."""
    main, end = header_rows(sheet, keys.labels, keys.naming)
    headings = list(headings_of(sheet, keys.labels, main, end))
    if keys.naming == "factor" and not headings[0].name:  # A matrix's corner is free.
        headings[0] = replace(headings[0], text="factor", name="factor", remarks=())
    width = len(headings)
    if width * len(sheet.rows) > 4 * MAX_CELLS:
        raise too_many_cells(sheet.place)
    rows = [
        (n, row[:width] + [None] * (width - len(row))) for n, row in sheet.rows[end:]
    ]
    return Reading(sheet, keys, range(main, end), headings).with_rows(rows)


def _with_names_by_cells(reading: Reading) -> Reading:
    """Take the only column of distinct words for the names, or the only one so headed."""
    is_settled = "name" in (*reading.taken, *reading.keys.named)
    found = [] if is_settled else like_names(reading)
    return reading.taking("name", found[0]) if len(found) == 1 else reading


def _with_costs_positive(reading: Reading, findings: Findings) -> Reading:
    """Turn the sign of costs that are all typed as outflows."""
    cost = reading.taken.get("cost")
    figures = list(filter(None, cost.figures)) if cost else []
    if cost is None or len(figures) < 2 or max(figures) > 0:
        return reading
    formula = formula_of(f"-{cost.term()}", {cost.term(): cost})
    words = f"Every figure in {cost} is negative, so each is read as money spent."
    findings.ask(cost.place, words, given("that is right", {"cost": formula}))
    return reading.taking("cost", formula)


def _with_currency_by_cells(reading: Reading, findings: Findings) -> Reading:
    """Find each row's currency, where the cost's header names none. Refuse several."""
    cost = reading.taken["cost"]
    units = filter(None, map(money_unit, (*cost.remarks, *cost.context)))
    if any(unit.currencies != ANY_CURRENCY for unit in units):
        return reading
    for column in reading.among("currency").values() or reading.spare:
        found = currencies_in(column)
        units = filter(None, map(money_unit, found))
        if not ANY_CURRENCY.intersection(*(unit.currencies for unit in units)):
            remedy = "Currencies are never exchanged, so give all money in one."
            answer = ignoring(column, condition="it is all in one already")
            findings.error(column.place, f"holds {in_prose(found)}. {remedy}", answer)
            reading = reading.without("currency", "it holds several currencies")
            return replace(reading, ignored=reading.ignored | {column.position})
        if found and "currency" not in reading.keys.named:
            return reading.taking("currency", column)
    return reading


def _refuse_passed_over(named: Reading, reading: Reading, findings: Findings) -> None:
    """Refuse a column that the user named, and that is not used after all."""
    unused = {heading.position for heading in reading.unused}
    for name, each in named.taken.items():
        if each.position in unused:
            fault = f"{each} cannot be used, because {reading.why_unused(each)}."
            findings.error(f"plan, key 'columns.{name}'", f"{fault} Remove this key.")


def _point_out_hidden(reading: Reading, findings: Findings) -> None:
    """Warn of the rows and columns that are used, though hidden or struck through."""
    sheet, read = reading.sheet, reading.taken.keys() - {"stated_emv"}
    used = {h.position: name for name in read for h in reading.taken[name].columns}
    struck = {number for number, position in sheet.struck if position in used}
    for marked, state in ((sheet.hidden, "hidden"), (struck, "struck through")):
        rows = {n: reading.name_of(cells) for n, cells in reading.rows if n in marked}
        names = [name for name in rows.values() if name not in reading.keys.keep]
        place = f"{sheet.place}, row {listing(rows, 30)}"
        words = f"{state}, but used: {listing(names, 30)}."
        if names and reading.keys.naming == "name":
            skip = Answer("they cannot be drilled", {"rows.skip": names})
            keep = Answer("they can", {"rows.keep": names})
            findings.ask(place, f"These rows are {words}", skip, keep)
        elif names:
            findings.warn(place, f"{words} To leave one out, delete its row.")
    for at in sorted(sheet.hidden_columns & used.keys()):
        if reading.headings[at].filled:
            words = f"hidden, but used as '{used[at]}'. Check that it is up to date."
            findings.warn(reading.headings[at].place, words)


def propose(sheet: Sheet, keys: Keys, findings: Findings) -> Reading:
    """Describe a sheet that has rows, and record what is wrong or in doubt with it."""
    named = overruled(_unsettled(sheet, keys), findings)
    reading, is_list = choose(named, findings), keys.naming == "name"
    if is_list:
        reading = _with_names_by_cells(reading)
        reading = _with_costs_positive(reading, findings)
        reading = with_condensate_added(reading, findings)
    reading = fit(rows_of_data(reading, findings), findings)
    if is_list and "cost" in reading.taken:
        reading = _with_currency_by_cells(reading, findings)
        reading = settle_basis(settle_volumes(reading, findings), findings)
    refuse_missing(reading, findings)
    _refuse_passed_over(named, reading, findings)
    _point_out_hidden(reading, findings)
    if is_list and not reading.missing:
        ask(reading, findings)
    return reading
