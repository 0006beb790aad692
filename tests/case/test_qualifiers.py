"""What a number is of: gross or net, risked or not, its rate, its chance and its total.

Most lists here hold the same three prospects, whose net figures give EMVs of
0.25 × 200 − 0.75 × 20 = 35, 0.3 × 100 − 0.7 × 10 = 23 and 0.4 × 100 − 0.6 × 15 = 31.
"""

import csv
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drill_utils import InputError, assess, load_case
from tests.case.books import as_xlsb, book_of
from tests.support.cases import case_of, refusal
from tests.support.properties import random_cases

NET_EMV, GROSS_EMV = [35, 23, 31], [87.5, 92, 62]
CELLS = {
    "name": ["Auk", "Brant", "Coot"],
    "wi": ["40%", "25%", "50%"],
    "wi_bare": [40, 25, 50],
    "pg": ["25%", "30%", "40%"],
    "pd": ["60%", "20%", "80%"],
    "pc": ["15%", "6%", "32%"],
    "cost": [20, 10, 15],
    "gross_cost": [50, 40, 30],
    "npv": [200, 100, 100],
    "gross_npv": [500, 400, 200],
    "other": [70, 60, 90],
    "oil": [2, 1, 3],
    "gross_oil": [5, 4, 6],
    "gas": [120, 60, 90],
    "boe": [22, 11, 18],
}
QUICK = {"samples": 100}


def listed(header, columns, notes=""):
    """Put the three prospects, in these columns of CELLS, under a header."""
    rows = zip(*(CELLS[name] for name in f"name {columns}".split()), strict=True)
    return "\n".join([header, *(",".join(map(str, row)) for row in rows), notes])


def emvs(case):
    return list(assess(case).table["emv"].round(6))


def warnings(case):
    return "\n".join(case.warnings)


def as_workbook(text):
    """Type a list as Excel would hold it, with percentages as formatted numbers."""
    workbook = book_of(List=[])
    for number, row in enumerate(csv.reader(io.StringIO(text)), 1):
        for position, typed in enumerate(row, 1):
            cell = workbook["List"].cell(number, position, typed or None)
            if typed.removesuffix("%").isdigit():
                cell.value = int(typed.removesuffix("%"))
                if typed.endswith("%"):
                    cell.value, cell.number_format = cell.value / 100, "0%"
    return workbook


NET_LISTS = [
    ("Prospect,Pg,Net well cost ($MM),Net NPV10 ($MM)", "pg cost npv"),
    ("name,pos,net_cost,net_npv", "pg cost npv"),
    ("Row Labels,Average of Pg,Sum of Net cost,Sum of Net NPV", "pg cost npv"),
    ("Name,PoS,NetCost,NetNPV", "pg cost npv"),
    ("Lead,CoS,Our share of well cost $MM,NPV10 net to Acme Ltd $MM", "pg cost npv"),
    ("Prospect,Pg,Cost (WI share) (US$MM),NPV (US$MM; net)", "pg cost npv"),
    (
        "Prospect,Pg,Gross cost,Gross NPV,Net cost,Net NPV",
        "pg gross_cost gross_npv cost npv",
    ),
    (
        "Prospect,Pg,NPV (net),NPV (100%),Cost (net),Cost (8/8ths)",
        "pg npv gross_npv cost gross_cost",
    ),
    (
        "Prospect,Pg,Well cost,NPV10,Net well cost,Net NPV10",
        "pg gross_cost gross_npv cost npv",
    ),
    ("Prospect,Pg,Gross cost,Net cost,NPV net", "pg gross_cost cost npv"),
    (
        ",,Gross (100%),,Net to us,\nProspect,Pg,Cost,NPV,Cost,NPV",
        "pg gross_cost gross_npv cost npv",
    ),
    (
        ",,Cost ($MM),,NPV ($MM),\nProspect,Pg,Gross,Net,Gross,Net",
        "pg gross_cost cost gross_npv npv",
    ),
    (
        "Prospect,Pg,Cost ($MM),,NPV ($MM),\n,,100%,Net,100%,Net",
        "pg gross_cost cost gross_npv npv",
    ),
    (
        ",,Gross,,Net,\n,,Well cost,NPV10,Well cost,NPV10\nProspect,Pg,$MM,$MM,$MM,$MM",
        "pg gross_cost gross_npv cost npv",
    ),
    (
        "Prospecto,Pg,Costo bruto,Costo neto,VPN bruto,VPN neto",
        "pg gross_cost cost gross_npv npv",
    ),
    (
        "Prospekt,Pg,Kosten (brutto),Kosten (netto),Kapitalwert (netto)",
        "pg gross_cost cost npv",
    ),
    (
        "圈闭名称,地质成功率,钻井投资（100%）,权益钻井投资,权益净现值",
        "pg gross_cost cost npv",
    ),
    # Discount rates, tax and risk choose among NPVs too.
    ("Prospect,Pg,Cost,NPV0,NPV10,NPV15", "pg cost gross_npv npv other"),
    ("Prospect,Pg,Cost,NPV @ 8%,NPV @ 10%,NPV @ 12.5%", "pg cost gross_npv npv other"),
    (
        "Prospect,Pg,Cost,Undiscounted NPV,NPV discounted at 10%",
        "pg cost gross_npv npv",
    ),
    ("Prospect,Pg,Cost,NPV(5),NPV(10),PV-15", "pg cost gross_npv npv other"),
    (
        "Prospect,Pg,Cost ($MM),NPV ($MM),,\n,,,0%,10%,15%",
        "pg cost gross_npv npv other",
    ),
    (
        ",,,NPV ($MM),,\nProspect,Pg,Cost ($MM),5%,10%,20%",
        "pg cost gross_npv npv other",
    ),
    ("Prospect,Pg,Cost,Pre-tax NPV10,Post-tax NPV10", "pg cost gross_npv npv"),
    ("Prospect,Pg,Cost,BTNPV10,ATNPV10", "pg cost gross_npv npv"),
    ("Prospect,Pg,Cost,NPV @ 0.08,NPV @ 0.10", "pg cost gross_npv npv"),
    (",,,NPV at a discount rate of,\nProspect,Pg,Cost,0%,10%", "pg cost other npv"),
    ("Prospect,Pg,Cost,NPV,Unrisked NPV", "pg cost other npv"),
    (",,,Risked,Unrisked\nProspect,Pg,Cost,NPV10,NPV10", "pg cost other npv"),
    ("Prospect,Pg,Cost,NPV10 ($/boe),NPV10 at $70/bbl", "pg cost other npv"),
    ("Risked NPV by prospect\nProspect,Pg,Cost,NPV,Risked NPV", "pg cost npv other"),
    ("Risked summary\nProspect,Pg,Cost,NPV (success case)", "pg cost npv"),
]


@pytest.mark.parametrize(("header", "columns"), NET_LISTS)
def test_the_net_unrisked_figures_at_ten_percent_are_found(header, columns):
    case = case_of(QUICK, projects=listed(header, columns))
    assert case.projects[["cost", "npv"]].to_dict("list") == {
        "cost": CELLS["cost"],
        "npv": CELLS["npv"],
    }
    assert not case.warnings


@pytest.mark.parametrize("ending", ["xlsx", "xlsb"])
def test_workbooks_are_read_alike(ending, tmp_path):
    path = tmp_path / f"list.{ending}"
    for header, columns in NET_LISTS:
        if "\n" in header:
            workbook = as_workbook(listed(header, columns))
            if ending == "xlsb":
                path.write_bytes(as_xlsb(workbook))
            else:
                workbook.save(path)
            assert emvs(load_case(path, QUICK)) == NET_EMV, header


@pytest.mark.parametrize(
    ("header", "columns", "notes"),
    [
        (
            "Prospect,WI,Pg,Well cost (100%) $MM,NPV10 (net) $MM",
            "wi pg gross_cost npv",
            "",
        ),
        ("Prospect,Pg,Net cost,Gross NPV,Equity (%)", "pg cost gross_npv wi_bare", ""),
        (
            "Prospect,Pg,Gross cost,Gross NPV,Net NPV,Working interest",
            "pg gross_cost gross_npv npv wi",
            "",
        ),
        (
            "Costs are gross and NPV is net to the company\nProspect,WI %,Pg,Cost,NPV",
            "wi_bare pg gross_cost npv",
            "",
        ),
        ("All figures net\nProspect,WI,Pg,Gross cost,NPV", "wi pg gross_cost npv", ""),
        (
            "Prospect,WI,Pg,Cost,NPV",
            "wi pg gross_cost npv",
            '"Note: well costs at 100%, values net"',
        ),
        ("Prospect,WI,Pg,Cost*,Net NPV", "wi pg gross_cost npv", "* 100% basis"),
        (
            "圈闭名称,权益比例,成功率,成本（100%权益）,净现值（权益）",
            "wi pg gross_cost npv",
            "",
        ),
    ],
)
def test_gross_beside_net_is_converted_or_refused(header, columns, notes):
    case = case_of(QUICK, projects=listed(header, columns, notes))
    assert emvs(case) == NET_EMV
    assert "multiplied by the working interest" in warnings(case)
    plan = {"columns": {"working_interest": "-"}}
    if "gross_cost gross_npv" in columns:
        case = case_of(plan | QUICK, projects=listed(header, columns, notes))
        assert emvs(case) == GROSS_EMV
        assert '"Net NPV": these net figures are not used' in warnings(case)
    else:
        assert "cannot be combined" in refusal(
            plan, projects=listed(header, columns, notes)
        )


def test_a_missing_working_interest_is_refused_by_its_cell():
    text = listed("Prospect,WI,Pg,Gross cost,Net NPV", "wi pg gross_cost npv")
    assert "row 3, column 'WI': is empty" in refusal(
        projects=text.replace("Brant,25%", "Brant,")
    )


def test_a_paying_interest_applies_to_the_well():
    header = "Prospect,WI,Paying interest,Pg,Gross cost,NPV10 @ 40% WI"
    case = case_of(projects=listed(header, "wi pd pg gross_cost npv"))
    assert list(case.projects["cost"]) == [30, 8, 24]


def test_volumes_follow_the_basis_of_the_money():
    start = "Prospect,WI,Pg,Net cost,Net NPV,MEFS,Gross oil mean (MMbbl)"
    case = case_of(projects=listed(start, "wi pg cost npv gross_oil gross_oil"))
    assert list(case.projects["predicted_oil"]) == CELLS["oil"]
    assert list(case.projects["mefs"]) == CELLS["oil"]
    header = "Prospect,Pg,Net cost,Net NPV,Gross oil P50 (MMbbl),Net oil P50 (MMbbl)"
    case = case_of(projects=listed(header, "pg cost npv gross_oil oil"))
    assert list(case.projects["oil_p50"]) == CELLS["oil"]
    header = "Prospect,Pg,Net cost,Gross oil mean (MMbbl)"
    assert "cannot be combined" in refusal(
        "economics.oil_value = 6", projects=listed(header, "pg cost gross_oil")
    )


@pytest.mark.parametrize(
    ("header", "columns", "words"),
    [
        (
            "Prospect,Pg,Well cost,Net NPV",
            "pg cost npv",
            'No basis is stated for "Well cost"',
        ),
        (
            "Prospect,Pg,Cost,NPV,Net cost",
            "pg cost npv other",
            "net figures are not used",
        ),
        (
            "Prospect,Pg,Gross cost,Gross NPV,WI",
            "pg cost npv wi",
            "All figures are gross",
        ),
        ("Prospect,Pg,Cost,NPV0", "pg cost npv", "is not discounted"),
        (
            "Risked prospect inventory\nProspect,Pg,Cost,NPV",
            "pg cost npv",
            "is taken as unrisked",
        ),
        (
            "Risked resources\nProspect,Pg,Cost,NPV,Oil (MMbbl)",
            "pg cost npv oil",
            '"Oil (MMbbl)" is not used, because it is risked',
        ),
        ("Prospect,Pg,Cost,NPV,Pc", "pg cost npv wi", 'higher than "Pg"'),
        ("name,pos,cost,npv,Pc", "pg cost npv pc", '"Pc" is not used'),
    ],
)
def test_a_doubt_is_a_warning(header, columns, words):
    case = case_of(QUICK, projects=listed(header, columns))
    assert emvs(case) == NET_EMV
    assert words in warnings(case)


def test_shares_on_offer_are_shares_of_the_gross_figures():
    header = "Prospect,Pg,Gross cost,Gross NPV,Net cost,Net NPV,interest_options"
    case = case_of(projects=listed(header, "pg gross_cost gross_npv cost npv wi"))
    assert list(case.projects["cost"]) == CELLS["gross_cost"]


@random_cases(15)
@given(
    st.lists(st.tuples(*[st.integers(1, 100)] * 4), min_size=1, max_size=5),
    st.permutations(range(5)),
)
def test_gross_figures_and_an_interest_equal_the_net_figures(rows, order):
    net, mixed = (
        ["name,pos,cost,npv"],
        [["Prospect", "Pg", "Gross cost", "Net NPV", "WI"]],
    )
    for number, (chance, cost, npv, interest) in enumerate(rows):
        net.append(f"P{number},{chance}%,{cost * interest / 100},{npv}")
        mixed.append([f"P{number}", f"{chance}%", str(cost), str(npv), f"{interest}%"])
    shuffled = "\n".join(",".join(row[at] for at in order) for row in mixed)
    one, other = case_of(projects="\n".join(net)), case_of(projects=shuffled)
    assert one.projects.equals(other.projects)


@pytest.mark.parametrize(
    "words",
    [
        "Table 4: Risked prospective resources and risked NPV",
        "Risked resources and NPV",
        "Prospect inventory (risked)",
        "Note: all figures are risked",
        "Note: NPV and volumes are risked by the chance of success",
        "Note: values have been multiplied by the chance of success.",
        "Notes: unrisked volumes; chance-weighted NPV",
        "Note: NPV10 is net and risk-adjusted",
        "Note: NPVs include the chance of success",
        "Note: figures are shown after applying the chance of success",
        "Note: NPV already includes CoS",
        "Note: all values are risked (see section 4)",
        "Nota: valores ponderados por riesgo",
        "注：净现值为风险后数值",
    ],
)
def test_a_title_or_note_that_says_risked_is_quoted(words):
    header = "Prospect,Pg,Cost,NPV10"
    texts = [listed(f"{words}\n{header}", "pg cost npv")]
    if words.startswith(("Note", "注")):
        texts.append(listed(header, "pg cost npv", words))
    for text in texts:
        message = refusal(projects=text)
        assert f"is risked, as the sheet says “{words}”" in message
        assert "columns.npv" not in message
    case = case_of({"columns": {"npv": "NPV10"}} | QUICK, projects=texts[0])
    assert emvs(case) == NET_EMV
    assert "is risked" in warnings(case)


@pytest.mark.parametrize(
    "words",
    [
        "Unrisked prospective resources and NPV",
        "Un-risked NPV",
        "Prospects ranked by risked NPV",
        "De-risked prospects in a proven play",
        "Risked and unrisked figures",
        "Note: the figures have not been risked",
        "Note: values are not adjusted for the chance of development",
        "Note: for risked values see Table 5",
        "Note: no risking has been applied",
        "Note: the chance of success is not applied to the NPV",
        "Note: NPV does not include the chance of success",
        "Note: values are shown before applying the chance of success",
        "Note: EMV is the risked value",
        "Note: risked NPV = Pg x NPV",
        "Note: NPV at $70/bbl with 2% inflation",
        "Note: net present value is net of the well cost",
        "Note: licences in place until 2030",
        "风险探井目标表",
    ],
)
def test_other_titles_raise_no_alarm(words):
    text = listed(f"{words}\nProspect,Pg,Cost,NPV,Oil (MMbbl)", "pg cost npv oil")
    case = case_of(projects=text)
    assert list(case.projects["npv"]) == CELLS["npv"]
    assert not case.warnings


@pytest.mark.parametrize(
    ("header", "words"),
    [
        ("Risked NPV10 ($MM)", "is risked"),
        ("NPV ($MM; chance-weighted)", "is risked"),
        ("rNPV", "is risked"),
        ("NPV x Pg", "is risked"),
        ("npv_risked", "is risked"),
        ("Risked value to us ($MM)", "is risked"),
        ("Expected NPV ($MM)", "is risked"),
        ("风险后净现值", "is risked"),
        ("NPV10 ($/boe)", "per barrel"),
        ("NPV per barrel", "per barrel"),
        ("NPV/bbl", "per barrel"),
        ("Unit NPV ($)", "per barrel"),
        ("Value (US$ per boe)", "per barrel"),
        ("High case NPV", "low or a high case"),
    ],
)
def test_an_npv_of_something_else_is_never_offered(header, words):
    message = refusal(projects=listed(f"Prospect,Pg,Cost,{header}", "pg cost npv"))
    assert words in message
    assert "columns.npv" not in message


def test_risked_volumes_give_no_value():
    text = listed("Risked resources\nProspect,Pg,Cost,Oil (MMbbl)", "pg cost oil")
    message = refusal("economics.oil_value = 6", projects=text)
    assert "is risked, as the sheet says “Risked resources”" in message


def test_a_risked_estimate_is_refused():
    estimates = "project,quantity,mode\nP1,Risked NPV,5\n"
    assert "'Risked NPV' is risked" in refusal(estimates=estimates)


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("Pg,Pd,Pc", "pg pd pc"),
        ("Pg,Pc = Pg x Pd", "pg pc"),
        ("Pg,Overall chance", "pg pc"),
        ("Pc,GCoS", "pc pg"),
        ("CoS,Pd", "pg pd"),
        ("GPoS,EPoS", "pg pc"),
        (
            "Chance of discovery,Chance of development,Chance of commerciality",
            "pg pd pc",
        ),
        ("Geological CoS (%),Commercial CoS (%)", "pg pc"),
        ("Chance (geological),Chance (commercial)", "pg pc"),
        ("P(g),P(d),P(c)", "pg pd pc"),
        ("Pg,Chance of commerciality", "pg pd"),  # Given a discovery, as it is higher.
        ("Probabilidad geológica,Probabilidad comercial", "pg pc"),
        ("地质成功率,商业成功率", "pg pc"),
        ("Chance of success,,\n,,,Geological,Development,Commercial", "pg pd pc"),
    ],
)
def test_the_chance_is_that_of_a_commercial_find(header, columns):
    text = listed(f"Prospect,Cost,NPV,{header}", f"cost npv {columns}")
    case = case_of(QUICK, projects=text)
    assert emvs(case) == [13, -3.4, 21.8]
    assert "--set" in warnings(case)


def test_a_minimum_field_size_is_not_applied_on_top_of_a_commercial_chance():
    text = listed("Prospect,Pg,Pc,Cost,Oil P50,MEFS", "pg pc cost boe oil")
    case = case_of("economics.oil_value = 6", projects=text)
    assert list(case.projects["pos"]) == [0.25, 0.3, 0.4]


@pytest.mark.parametrize("header", ["Pd", "Ps,Pr,Pc"])
def test_a_part_of_the_chance_is_not_taken_for_the_whole(header):
    columns = " ".join(["pd"] * len(header.split(",")))
    message = refusal(
        projects=listed(f"Prospect,Cost,NPV,{header}", f"cost npv {columns}")
    )
    assert "columns.pos=P" not in message


def test_the_plan_chooses_the_discount_rate():
    text = listed("Prospect,Pg,Cost,NPV8,NPV10,NPV 12%", "pg cost gross_npv npv other")
    case = case_of("economics.discount_rate = 0.08", projects=text)
    assert list(case.projects["npv"]) == CELLS["gross_npv"]
    changed = case.changed({"economics.discount_rate": 0.12})
    assert list(changed.projects["npv"]) == CELLS["other"]
    changed = case.changed({"economics.discount_rate": 0.07})
    assert "discounted at 10%, but the plan's discount rate is 7%" in warnings(changed)
    assert "--set columns.npv=NPV8" in refusal(projects=text.replace("NPV10", "NPV9"))


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("Gas mean (Bscf),Condensate mean (MMbbl),Mean (MMBOE)", "gas oil boe"),
        ("Total (MMboe),Oil (MMbbl),Gas (Bcf)", "boe oil gas"),
        ("Mean (Bcf),Mean (MMbbl),Mean (MMboe)", "gas oil boe"),
        ("Gas (Bcf),Liquids (MMbbl),Oil equivalent (MMbbl)", "gas oil boe"),
        ("Gas (Bcf),NGL (MMbbl),Oil and gas P50 (MMboe)", "gas oil boe"),
        ("Mean resources,,\n,,,Bcf,MMstb,MMboe", "gas oil boe"),
    ],
)
def test_a_total_in_oil_equivalent_is_not_counted_again(header, columns):
    plan = QUICK | {"economics": {"oil_value": 6, "gas_value": 1}}
    case = case_of(
        plan, projects=listed(f"Prospect,Pg,Cost,{header}", f"pg cost {columns}")
    )
    assert emvs(case) == [13, 9.8, 28.2]


def test_a_total_counts_where_it_is_the_only_volume():
    text = "name,pos,cost,npv,Gas (Bcf),Total (MMboe)\nA,0.5,1,9,60,11\nB,0.5,1,9,,7\n"
    case = case_of(projects=text)
    reserves = case.projects[["predicted_oil", "predicted_gas"]].fillna(0)
    assert reserves.to_numpy().tolist() == [[0, 60], [7, 0]]
    assert "Any liquids in it" in warnings(case)


def test_condensate_is_added_to_oil():
    text = "name,pos,cost,npv,Oil (MMbbl),Condensate (Mbbl)\nA,.5,1,9,6,500\nB,.5,1,9,,70\n"
    assert list(case_of(projects=text).projects["predicted_oil"]) == [6.5, 0.07]


@pytest.mark.parametrize(
    "text",
    [
        "name,pos,cost,NPV P90,NPV P50,NPV P10\nA,0.3,50,20,100,400",
        "name,pos,cost,P10 NPV10,P50 NPV10,P90 NPV10\nA,0.3,50,400,100,20",
        "name,pos,cost,NPV P10,NPV P50,NPV P90\nA,0.3,50,20,100,400",
        "name,pos,cost ($MM),NPV ($000),,\n,,,Low,Best,High\nA,0.3,50,20000,100000,400000",
        "name,pos,Net cost,Net NPV low,Net NPV base,Net NPV high,Gross NPV high\nA,0.3,50,20,100,400,999",
        "name,pos,cost,NPV P50,NPV P10\nA,0.3,50,100,400",
        "name,pos,cost,NPV 1U,NPV 2U,NPV 3U\nA,0.3,50,-10,100,450",
    ],
)
def test_a_range_of_npv_counts_by_its_mean(text):
    case = case_of(projects=text)
    row = assess(case).table.iloc[0]
    # Swanson's rule puts the mean near 0.3 × P90 + 0.4 × P50 + 0.3 × P10 = 166 to 172.
    assert row["npv"] == pytest.approx(170, rel=0.15)
    assert row["npv_sd"] > 100
    assert "The result differs" in warnings(case)


def test_a_stated_mean_or_the_users_choice_beats_a_range():
    text = "name,pos,cost,NPV P90,NPV P50,NPV P10,NPV mean\nA,0.3,50,20,100,400,150"
    assert case_of(projects=text).projects["npv"][0] == 150
    assert case_of('columns.npv = "NPV P50"', projects=text).projects["npv"][0] == 100
    with pytest.raises(InputError, match="900 is not between the low case"):
        case_of(projects="name,pos,cost,NPV P90,NPV P50,NPV P10\nA,0.3,50,20,900,400")
