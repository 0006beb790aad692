"""Rows that are not projects, and projects that are not rows."""

import random
import string
from statistics import fmean

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from drill_utils import InputError, load_case, solve
from drill_utils.case.reading.rows.lines import Line
from drill_utils.case.reading.rows.subtotals import find_subtotals
from tests.case.books import book_of
from tests.support.cases import case_of, refusal
from tests.support.properties import random_cases

HEADER = "Prospect,Pg,Cost,NPV\n"
ROWS = {
    "Ash": "Ash,25%,21,230",
    "Beech": "Beech,35%,34,310",
    "Cork": "Cork,30%,12,95",
    "Dogwood": "Dogwood,40%,17,140",
    "Elm": "Elm,20%,40,520",
}


def list_of(*rows):
    return HEADER + "".join(f"{ROWS.get(row, row)}\n" for row in rows)


def names(case):
    return list(case.projects["name"])


@pytest.mark.parametrize(
    "rows",
    [
        "Nord,30%,55,540|Ash|Beech|Sør,35%,29,235|Cork|Dogwood",
        "Ash|Beech|Север,60%,55,540|Cork|Dogwood|Юг,70%,29,235|Всего,,84,775",
        "Utara,30%,55,540|Ash|Beech|Selatan,35%,29,235|Cork|Dogwood|Jumlah,33%,84,775",
        "Ash|Beech|Cork|Dogwood|Yhteensä,32.5%,84,775",
        "Ash|Beech|,,55,540|Cork|Dogwood",
        "Ash|Beech|北部,,55,540|Cork|Dogwood",
        "Norte,30%,55,540|Ash|Beech|Sur,20%,40,520|Elm",
        "Norte,,55,|Ash|Beech|Sur,,29,|Cork|Dogwood",
        "Nord,30%,55,541|Ash|Beech|Sør,35%,29,234|Cork|Dogwood",
        "Norge,33%,84,775|Nord,30%,55,540|Ash|Beech|Sør,35%,29,235|Cork|Dogwood"
        "|UK,20%,40,520|West,20%,40,520|Elm",
        "Ash|Beech|Delsum,30%,55,540|Cork",
        "Nord,,55,166|Ash|Beech|Sud,,29,84.5|Cork|Dogwood",
        "Northern basin,,,|Ash|Beech|Southern basin,,,|Cork",
    ],
)
def test_subtotals_are_found_in_any_language_and_are_named(rows):
    rows = rows.split("|")
    case = case_of(projects=list_of(*rows))
    assert names(case) == [row for row in rows if row in ROWS]
    said = " ".join(note for note in case.notes if "skipped" in note)
    assert all(row.split(",")[0] in said for row in rows if row not in ROWS)


@pytest.mark.parametrize(
    ("rows", "is_doubtful"),
    [
        (["Ash,50%,10,100", "Beech,50%,20,200", "Cork,50%,30,300"], True),
        (["Ash,40%,10,500", "Beech,40%,10,500", "Cork,40%,10,500"], False),
        (["A,50%,1,7", "B,50%,2,9", "C,50%,3,16", "D,50%,6,32"], False),
        (["Ash", "Beech", "Fir,90%,55,540", "Cork"], False),
        (["Ash", "Beech", "Fir,33.5%,55,540", "Cork"], True),
        (["Ash", "Beech", "Cork", "Keskiarvo,30%,22.3,211.7"], True),
        (["Loppa High,20%,30,200", "Loppa Low,30%,20,100"], False),
        (
            ["Ash Upper,20%,30,200", "Ash Middle,30%,20,100", "Ash Lower,25%,9,90"],
            False,
        ),
    ],
)
def test_projects_whose_figures_happen_to_fit_are_kept(rows, is_doubtful):
    case = case_of(projects=list_of(*rows))
    assert len(case.projects) == len(rows)
    assert ["read as a project, but" in each for each in case.warnings] == [
        True
    ] * is_doubtful


def test_no_row_of_a_random_list_of_round_figures_is_dropped():
    chance = random.Random(0)

    def line(number):
        name = "".join(chance.choices(string.ascii_lowercase, k=5))
        cost, value = 5 * chance.randint(1, 8), 50 * chance.randint(1, 12)
        pos = chance.randint(1, 6) / 10
        return Line(number, name, cost, value, pos, 0, frozenset(), frozenset())

    for size in [4, 6, 9] * 200 + [300] * 5:
        assert find_subtotals([line(number) for number in range(size)])[0] == []


@pytest.mark.parametrize(
    "words",
    [
        (" - Low", " - Best", " - High"),
        (" (P90)", " (P50)", " (P10)"),
        ("_1U", "_2U", "_3U"),
        (" low case", " base case", " high case"),
        ("低", "中", "高"),
        (" bajo", " medio", " alto"),
        (" мин", " сред", " макс"),
        ("", "", ""),
    ],
)
def test_the_cases_of_one_prospect_are_refused(words):
    rows = [
        f"{name}{word},{pos},20,{npv}"
        for name, pos in (("Ash", 0.25), ("Beech", 0.3))
        for word, npv in zip(words, (60, 200, 500), strict=True)
    ]
    said = refusal(projects=list_of(*rows))
    assert "cases of one prospect ('Ash' and 'Beech')" in said
    assert "NPV P90" in said


@pytest.mark.parametrize(
    "names",
    [
        "Low Ash|Best Ash|High Ash|Low Beech|Best Beech|High Beech",
        "Ash|||Beech||",
        "Ash niedrig|Ash mittel|Ash hoch|Beech niedrig|Beech mittel|Beech hoch",
    ],
)
def test_cases_may_differ_in_cost_and_be_named_in_other_ways(names):
    figures = ["0.3,18,60", "0.3,20,200", "0.3,25,500"] * 2
    rows = map(",".join, zip(names.split("|"), figures, strict=True))
    assert "cases of one prospect ('Ash' and 'Beech')" in refusal(
        projects=list_of(*rows)
    )


def test_totals_by_region_may_stand_apart_from_their_projects():
    rows = [
        f"{ROWS[name]},{region}" for name, region in zip(ROWS, "NSNS", strict=False)
    ]
    rows += ["Alle N,27.5%,33,325,N", "S,37.5%,51,450,"]
    case = case_of(projects=list_of(*rows).replace("NPV", "NPV,Basin"))
    assert names(case) == list(ROWS)[:4]


def test_designs_of_which_one_is_chosen_are_no_cases():
    rows = "Ash low,0.3,20,60,g\nAsh base,0.3,30,90,g\nAsh high,0.3,50,200,g\n"
    assert len(case_of(projects=f"name,pos,cost,npv,one_of\n{rows}").projects) == 3


@pytest.mark.parametrize(
    ("whole", "kept"),
    [
        ("Fir combined,40%,25,150", ["Fir combined"]),
        ("Fir samlet,44%,25,159", ["Fir samlet"]),
        ("Consolidated Fir,44%,15,159", ["Consolidated Fir"]),
        ("Fir,44%,25,159", ["Fir"]),
        ("Fir (all zones),,25,", ["Fir A sand", "Fir B sand"]),
    ],
)
@pytest.mark.parametrize("is_first", [False, True])
def test_a_prospect_counts_as_a_whole_or_by_zone_but_not_both(whole, kept, is_first):
    zones = ["Fir A sand,30%,15,100", "Fir B sand,20%,10,200"]
    rows = [whole, *zones] if is_first else [*zones, whole]
    case = case_of(projects=list_of("Ash", *rows, "Cork"))
    assert names(case) == ["Ash", *kept, "Cork"]
    assert "as one prospect" in case.warnings[0]


@pytest.mark.parametrize(
    "text",
    [
        ",Ash,Beech\nPg,0.25,0.5\nCost ($MM),21,34.5\nNPV ($MM),230,310\n",
        "Our list\nItem;Ash;Beech\nPg (%);25;50\nCost ($MM);21;34,5\nNPV ($MM);230;310",
        "Prospect,Unit,Ash,Beech,Total\nPg,%,25,50,\nCost,$MM,21,34.5,55.5\n"
        "Economics\nNPV,$000,230000,310000,540000\nNote: invented\n",
    ],
)
def test_a_list_may_run_across_the_columns(text, tmp_path):
    (tmp_path / "inventory.csv").write_text(text, encoding="utf-8")
    case = load_case(tmp_path)
    assert case.projects[["name", "pos", "cost", "npv"]].to_numpy().tolist() == [
        ["Ash", 0.25, 21, 230],
        ["Beech", 0.5, 34.5, 310],
    ]
    assert case.plan.currency == "$MM"


def test_a_transposed_sheet_is_never_cut_short(tmp_path):
    rows = [["name", *range(600)], *([name] + [1] * 600 for name in ("pos", "cost"))]
    book_of(List=rows).save(tmp_path / "list.xlsx")
    with pytest.raises(InputError, match="only the first 500 columns"):
        load_case(tmp_path / "list.xlsx")


@pytest.mark.parametrize("costs", [("20", ""), ("", "20"), ("20", "0"), ("20", "20")])
def test_a_well_s_cost_is_given_once_or_on_each_row(costs):
    text = "name,pos,npv,in_well,cost\nUpper,0.5,100,W 1,{}\nLower,0.2,200,w1,{}\n"
    projects = case_of(projects=text.format(*costs)).projects
    assert projects[["in_well", "cost"]].to_numpy().tolist() == [["W 1", 20]] * 2
    assert "both are targets of the well 'W 1'" in refusal(projects=text.format(12, 8))


PROSPECT = st.tuples(st.integers(2, 14), st.integers(5, 60), st.integers(70, 900))
GROUPS = st.lists(st.lists(PROSPECT, min_size=2, max_size=3), min_size=2, max_size=3)
TREES = ["Ash", "Beech", "Cork", "Date", "Elm", "Fig", "Gum", "Holly", "Ivy"]


@random_cases(8)
@given(GROUPS, st.booleans())
def test_every_layout_of_a_list_gives_the_same_portfolios(groups, is_total_first):
    header, trees = ["Prospect", "Pg", "Well cost ($MM)", "NPV ($MM)"], iter(TREES)
    groups = [[[next(trees), p / 20, c, v] for p, c, v in group] for group in groups]
    net = pd.DataFrame([row for group in groups for row in group], columns=header)
    both = net[header[:2]].assign(WI="40%")
    for column in header[2:]:
        both[f"Gross {column}"], both[f"Net {column}"] = net[column] / 0.4, net[column]
    grouped = []
    for basin, group in zip(("Nordsjøen", "Баренц", "南海"), groups, strict=False):
        _, chances, costs, values = zip(*group, strict=True)
        total = [basin, fmean(chances), sum(costs), sum(values)]
        grouped += [total, *group] if is_total_first else [*group, total]
    layouts = [both, net.set_index("Prospect").T, pd.DataFrame(grouped, columns=header)]

    def portfolios(frame):
        case = load_case(frame, {"budget.total": 90, "risk": "outcome", "samples": 100})
        return solve(case, "exact").table[["projects", "emv", "risk"]]

    expected = portfolios(net)
    for layout in layouts:
        pd.testing.assert_frame_equal(portfolios(layout), expected)


CELLS = ["", "-", "0", "1", "2", "3", "1e17", "-3", "45%", "Ash", "Ash low", "Ash high"]
CELLS += ["Total", "Pg", "Cost", "NPV", "name", "(", "Ash combined", "in_well", "EMV"]


def test_any_grid_is_read_or_refused_in_words():
    chance, loads = random.Random(1), 0
    for _ in range(40):
        grid = [line.split(",") for line in list_of(*ROWS).splitlines()]
        for row in chance.choices(grid, k=chance.randint(1, 4)):
            row[chance.randrange(4)] = chance.choice(CELLS)
        if chance.random() < 0.4:
            grid = list(zip(*grid, strict=True))
        try:
            loads += (
                len(load_case(pd.DataFrame(grid[1:], columns=grid[0])).projects) > 0
            )
        except InputError as error:
            problems = error.problems
        else:
            problems = []
        assert all(problem.startswith("DataFrame 'projects'") for problem in problems)
    assert 3 < loads < 37


LEADS = "Prospect,Stage 2.0 (new),Pg,Cost,NPV\n" + "".join(
    f"{name},{stage},{figures}\n"
    for name, stage, figures in [
        ("Ash", "Ready", "25%,21,230"),
        ("Beech", "Idea", "35%,34,310"),
        ("Cork, East", "Mature", "30%,12,95"),
    ]
).replace("Cork, East", '"Cork, East"')


@pytest.mark.parametrize(
    ("rows", "kept"),
    [
        ({"where": {"Stage 2.0 (new)": ["ready", "Mature"]}}, ["Ash", "Cork, East"]),
        ({"where": {"Stage 2.0": "Idea"}, "keep": ["ash"]}, ["Ash", "Beech"]),
        ({"skip": "Cork, East"}, ["Ash", "Beech"]),
    ],
)
def test_the_plan_chooses_the_rows(rows, kept):
    case = case_of({"rows": rows}, projects=LEADS)
    assert (names(case), case.warnings) == (kept, ())
    assert len(case.account.left_out) == 1


def test_a_slip_in_choosing_rows_is_pointed_out():
    def said(**rows):
        return " ".join(case_of({"rows": rows}, projects=LEADS).warnings)

    assert "Did you mean 'Beech'?" in said(skip="Beach")
    assert "no row has Matur" in said(where={"Stage 2.0": "Ready; Matur"})
    plan = {"rows": {"where": {"Phase": "Ready"}}}
    assert "no column is headed 'Phase'" in refusal(plan, projects=LEADS)
    plan = {"rows": {"skip": "Ash; Beech; Cork, East"}}
    assert "lists no projects" in refusal(plan, projects=LEADS)


def test_choosing_one_case_of_each_prospect_settles_the_refusal():
    rows = [
        f"Ash,{case},0.3,20,{npv}"
        for case, npv in zip("LMH", (60, 200, 500), strict=True)
    ]
    text = "\n".join(["Prospect,Case,Pg,Cost,NPV", *rows])
    case = case_of({"rows": {"where": {"Case": "M"}}}, projects=text)
    assert list(case.projects["npv"]) == [200]


@pytest.mark.parametrize(
    "tail",
    [
        "|Lowest,20%,12,95|Mean,30%,24.8,259|Highest,40%,40,520",
        "Suurin,40%,40,520|Keskiarvo,30%,24.8,259",
        "|Pienin,20%,12,95",
        "|Assumptions|Oil price,70|1) Costs are in real terms, at the rig rates of May",
        "|Onshore|Prospect,Pg,Cost,NPV",
    ],
)
def test_the_table_ends_where_the_projects_end(tail):
    rows = tail.split("|")
    case = case_of(projects=list_of(*ROWS, *rows))
    assert names(case) == list(ROWS)
    assert len(case.account.left_out) == len(list(filter(None, rows)))


@pytest.mark.parametrize(
    "header", ["Prospect,Pg,NPV,Cost", "Prospect,Pg,Cost ($000),NPV"]
)
def test_a_block_under_another_header_is_refused(header):
    text = list_of("Ash", "", header, "Beech")
    assert "row 4: is a second header" in refusal(projects=text)


@pytest.mark.parametrize("row", ["Fir,10%,tbc,?", "Fir,,20,", "Fir,n/a,20,90", "Fir"])
def test_an_unfinished_lead_is_set_aside(row):
    case = case_of({"exclude": ["Fir"]}, projects=list_of("Ash", row, "Beech"))
    assert names(case) == ["Ash", "Beech"]
    assert "Fir: set aside" in case.warnings[0]
    assert case.changed({"exclude": "Fir; Ash"}).plan.exclude == ("Ash",)


@pytest.mark.parametrize(
    ("plan", "column", "cells"),
    [
        ({"include": ["Fir"]}, "Note", ","),
        ({"rows": {"keep": ["Fir"]}}, "Note", ","),
        ({}, "Commitment?", "N,Y"),
        ({}, "requires", "Fir,"),
        ({}, "all_of", "pair,pair"),
    ],
)
def test_an_unfinished_lead_that_is_needed_is_refused(plan, column, cells):
    one, other = cells.split(",")
    text = f"Prospect,Pg,Cost,NPV,{column}\nAsh,.3,9,90,{one}\nFir,.1,TBD,50,{other}\n"
    assert "row 3, column 'Cost': 'TBD' is not" in refusal(plan, projects=text)
