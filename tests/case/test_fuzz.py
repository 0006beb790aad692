"""Whatever is typed gives a value or a refusal in words, and reading takes work in step with the file."""

import math
import random
import re
import sys
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drill_utils import InputError, load_case
from drill_utils.case.reading.cells import read_number
from drill_utils.case.reading.labels import Labels
from drill_utils.case.reading.workbooks.number_formats import shown
from drill_utils.case.schema import aids, table_columns
from drill_utils.case.units.money import money_unit
from drill_utils.case.units.physical import physical_unit
from tests.case.books import FOLDER, as_xlsb, book_of, looks
from tests.support.cases import case_of
from tests.support.properties import random_cases

PIECES = [
    *'0159.,%-()[]/^ "$€¥万亿元吨⁴¹e\n;MmkB!\\',
    "10",
    "bbl",
    "cf",
    "m3",
    "USD",
    "oil",
    "P90",
    "Cost",
    "NPV",
    "total",
]
TEXTS = st.lists(st.sampled_from(PIECES) | st.characters(), max_size=8).map("".join)
WORDS = [
    "",
    "-",
    "0",
    "1e17",
    "-3",
    "45%",
    "$-",
    "£4",
    "Total",
    "MMbbl",
    "$M",
    "API",
    "%",
    "scf/rb",
    "P10",
    "Gas",
    "RF",
    "Unit",
    "Mean",
]
TABLES = {
    "projects": "Prospect,Fluid,Pg,Cost ($MM),NPV,P90,P10,Unit,mefs\n"
    "A,Oil,0.4,4,,1,9,MMbbl,1\nB,Gas,0.5,5,9,2,8,Bcf,\n",
    "estimates": "project,quantity,P90,mode,P10,unit\nB,GRV,1,2,3,acre-ft\nB,Phi,,20,,%\n"
    "B,Sw,,.3,,\nB,Bg,1,2,3,rb/Mscf\nA,npv,1,2,3,$000\n",
}


@random_cases(400)
@given(TEXTS)
def test_any_text_gives_a_value_or_a_refusal(text):
    try:
        assert math.isfinite(read_number(text, None))
    except ValueError as fault:
        assert any(
            words in str(fault)
            for words in (
                "not a number",
                "could be",
                "footnote",
                "limit",
                "Excel error",
            )
        )
    unit, money = physical_unit(text), money_unit(text)
    assert unit is None or physical_unit(unit.label).size == pytest.approx(unit.size)
    assert money is None or money.currencies
    columns = table_columns()["projects"] + aids("projects")
    label = Labels.of(columns)(text)
    assert label is None or label.name in [column.name for column in columns]
    assert shown(5.0, text) is not None


@random_cases(100)
@given(
    st.integers(-(10**11), 10**11),
    st.sampled_from([",.", ".,", " ,", "'."]),
    st.sampled_from(["{}", "${}", "{} €", "USD {}"]),
)
def test_a_number_reads_back_however_it_is_written(cents, marks, pattern):
    text = f"{abs(cents) / 100:,.2f}".translate(str.maketrans(",.", marks))
    assert (
        read_number(
            f"({pattern.format(text)})" if cents < 0 else pattern.format(text), None
        )
        == cents / 100
    )


def scrambled(text, chance):
    rows = [line.split(",") for line in text.splitlines()]
    for row in chance.choices(rows, k=chance.randint(0, 2)):
        at = chance.randrange(len(row))
        row[at] = chance.choice(["{1}", "{0} ({1})", "{0} {1}"]).format(
            row[at], chance.choice(WORDS)
        )
    return "\n".join(map(",".join, rows))


def test_scrambled_tables_load_or_are_refused():
    chance, loads = random.Random(0), 0
    for _ in range(80):
        with suppress(InputError):
            loads += (
                len(
                    case_of(
                        **{
                            name: scrambled(text, chance)
                            for name, text in TABLES.items()
                        }
                    ).projects
                )
                > 0
            )
    assert 5 < loads < 75


NAMES = [
    *("Prospect", "Pg", "Pc", "Pd", "Chance", "Cost"),
    *("Well cost", "NPV", "NPV10", "Value", "EMV", "WI"),
    *("Oil", "Gas", "Condensate", "Total", "MEFS", "Planned"),
    *("Wellbore", "Licence expiry", "If success", "interest_options", "Fluid", "Unit"),
]
QUALIFIERS = [
    *("Net", "gross", "100%", "risked", "unrisked", "per boe"),
    *("/bbl", "@ 8%", "10%", "P90", "P50", "P10"),
    *("mean", "in place", "$MM", "US$ mil", "Rs crore", "kXOF"),
    *("MMboe", "Bcf", "MMbbl", "%", "commercial", "净"),
    *("风险后", "*", "¹", "[", ")", "and"),
    *("not", "-", "0"),
]
CELLS = ["", "0", "0.4", "40", "40%", "-3", "1e17", "yes", "Auk", "2028", "$5", "n/a"]
PYTHONS_OWN = re.compile(r"None|Error|\bnan\b|\binf\b|object at|Heading\(|\{'|\['")


def random_list(chance):
    """Make a list and its [columns], with qualifiers in every place that has them."""

    def words(*start):
        parts = [*start, *chance.choices(QUALIFIERS, k=chance.choice([0, 0, 0, 1, 2]))]
        if len(parts) == 2 and chance.random() < 0.5:
            return "{} ({})".format(*parts)
        return " ".join(chance.sample(parts, len(parts)))

    more = chance.choices(NAMES, k=chance.randint(0, 5))
    headers = ["Prospect", "Pg", *map(words, ["Cost", "NPV", *more])]
    rows = [headers]
    if chance.random() < 0.3:
        rows.insert(chance.randint(0, 1), ["", *(words() for _ in headers[1:])])
    for name in ("Auk", "Brant"):
        rows.append([name, "0.3", "20", "90", *chance.choices(CELLS, k=len(more))])
    remark = [f"Note: {words(chance.choice(NAMES))}; {words('figures')}"]
    rows.insert(chance.choice([0, len(rows)]), remark)
    columns = {}
    if chance.random() < 0.3:
        every = table_columns()["projects"] + aids("projects")
        header = chance.choice(["{}", "{} [{}]", "-"])
        columns[chance.choice(every).name] = header.format(
            chance.choice(headers), chance.choice(QUALIFIERS)
        )
    return "\n".join(map(",".join, rows)), columns


def test_any_header_gives_a_value_or_a_refusal_in_words():
    chance, loads = random.Random(0), 0
    for _ in range(150):
        text, columns = random_list(chance)
        try:
            case = case_of({"columns": columns}, projects=text)
        except InputError as error:
            said = str(error)
        else:
            loads += 1
            said = "\n".join(case.notes)
            assert case.projects["pos"].between(0, 1).all(), text
        assert not PYTHONS_OWN.search(said), (text, columns, said)
    assert 20 < loads < 130


TERMS = [
    "{Pg}",
    "{Cost ($MM)}",
    "{NPV ($000)}",
    "{Oil (MMbbl)}",
    "{WI %}",
    "{Zero}",
    "2",
]
SIGNS = [
    *"+-*/+-*/(){}",
    "**",
    " ",
    "{Nope}",
    "1e999",
    ".",
    "__import__('os')",
    "[",
    "\n",
]


def test_any_formula_gives_a_value_or_a_refusal_in_words():
    text = "Prospect,Pg,Cost ($MM),NPV ($000),Oil (MMbbl),WI %,Zero\n"
    text += "Auk,0.3,20,90000,4,40,0\nBrant,0.5,1e17,50000,,60,0\n"
    chance, loads = random.Random(0), 0
    for _ in range(100):
        parts = [chance.choice(TERMS)]
        for _ in range(chance.randint(0, 3)):
            parts += [chance.choice(SIGNS), chance.choice(TERMS)]
        name = chance.choice(["pos", "cost", "npv", "npv", "oil_mean", "name", "wells"])
        try:
            case = case_of({"columns": {name: "".join(parts)}}, projects=text)
        except InputError as error:
            said = str(error)
        else:
            loads, said = loads + 1, "\n".join([*case.notes, *case.account.lines()])
            assert (
                case.projects[["pos", "cost", "npv"]].map(math.isfinite).all(axis=None)
            )
        assert not PYTHONS_OWN.search(said), (parts, said)
    assert 5 < loads < 90


@pytest.mark.parametrize("ending", ["xls", "xlsb"])
def test_damaged_binary_workbooks_load_or_are_refused(ending, tmp_path):
    sound = (
        as_xlsb(looks()) if ending == "xlsb" else (FOLDER / "looks.xls").read_bytes()
    )
    chance, refusals = random.Random(0), 0
    for _ in range(15):
        content = bytearray(sound)
        for _ in range(6):
            content[chance.randrange(len(content))] = chance.randrange(256)
        (tmp_path / f"case.{ending}").write_bytes(content)
        try:
            load_case(tmp_path / f"case.{ending}")
        except InputError:
            refusals += 1
    assert refusals


def test_reading_is_linear(tmp_path):
    def calls(groups):
        rows = [["Prospect", "Basin", "Cost ($MM)", "NPV ($000)", "Pg"]]
        for group in range(groups):
            rows += [
                [f"A{group}", "North", 4, 9, 0.5],
                [f"B{group}", None, 5, 9, 0.5],
                ["Total", None, 9, 18, 0.5],
            ]
        workbook = book_of(projects=rows)
        for group in range(groups):
            workbook["projects"].merge_cells(f"B{3 * group + 2}:B{3 * group + 4}")
        workbook.save(tmp_path / "case.xlsx")
        events = []
        sys.setprofile(lambda *_: events.append(None))
        try:
            assert len(load_case(tmp_path / "case.xlsx").projects) == 2 * groups
        finally:
            sys.setprofile(None)
        return len(events)

    _, small, middle, large = map(calls, (20, 20, 60, 140))
    assert large - middle < 2.1 * (middle - small)
