"""Wherever a unit is stated it is converted or refused. The answers are worked by hand from the definitions."""

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from drill_utils import InputError, assess, load_case, solve
from drill_utils.case.units.money import money_unit
from drill_utils.case.units.physical import physical_unit
from tests.case.books import book_of
from tests.support.cases import case_of, refusal
from tests.support.properties import random_cases

BARREL, CUBIC_FOOT, ACRE = 0.158987294928, 0.028316846592, 4046.8564224
ALDER = "name,cost,npv,pos\nAlder,4000,21000,0.4\n"
OIL = {
    "area": 10,
    "thickness": 15,
    "porosity": 0.2,
    "oil_saturation": 0.75,
    "oil_density": 0.85,
    "oil_volume_factor": 1.25,
}
GAS = {"rock_volume": 500, "porosity": 0.2, "gas_saturation": 0.8}
RATE = "[economics]\ndiscount_rate = 0.1"


def estimates(inputs, without=(), **more):
    rows = {name: value for name, value in inputs.items() if name not in without} | more
    return "project,quantity,mode,unit\n" + "".join(
        f"Alder,{name},{value}\n" for name, value in rows.items()
    )


def assessed(plan="samples = 100", projects=ALDER, **tables):
    return assess(case_of(plan, projects=projects, **tables)).table.iloc[0]


@pytest.mark.parametrize(
    ("spellings", "size"),
    [
        ("bbl, STB, barrels, 桶", BARREL),
        ("Mbbl, mbbl, MSTB, kbbl, 000 bbl", 1e3 * BARREL),
        ("MMbbl, MMBO, mmstb, million barrels, MMboe, 百万桶, 10^6 bbl", 1e6 * BARREL),
        ("Mcf, Mscf", 1e3 * CUBIC_FOOT),
        ("Bcf, BSCF, billion cubic feet", 1e9 * CUBIC_FOOT),
        ("Tcf", 1e12 * CUBIC_FOOT),
        ("10⁴ t, 万吨, 104t, 10^4 tonnes, ×10⁴t, 1e4 t", 1e4),
        ("Mt, million tonnes, MMt, MSm3, 10⁶ Sm³, mill. Sm3 o.e.", 1e6),
        ("10⁸ m³, 亿方, 亿立方米, 108m3", 1e8),
        ("GSm3, bcm, 10⁹ Sm³", 1e9),
        ("acres, ac, 英亩", ACRE),
        ("acre-ft", ACRE * 0.3048),
        ("rb/Mscf", BARREL / CUBIC_FOOT / 1e3),
    ],
)
def test_the_size_of_each_unit(spellings, size):
    for spelling in spellings.split(", "):
        unit = physical_unit(spelling)
        assert unit.size == pytest.approx(size, rel=1e-12), spelling
        assert physical_unit(unit.label).size == pytest.approx(size, rel=1e-12), (
            unit.label
        )


def test_spellings_of_money_and_units_that_could_mean_two_things():
    assert (
        len(
            {
                money_unit(text)
                for text in (
                    "US$ MM",
                    "MM USD",
                    "MUSD",
                    "USD million",
                    "百万美元",
                    "USD mn, real",
                )
            }
        )
        == 1
    )
    powers = {
        "$000": 3,
        "k€": 3,
        "£m": 6,
        "亿元": 8,
        "NOK bn": 9,
        "USD": 0,
        "$M": None,
        "M$": None,
    }
    assert {text: money_unit(text).power for text in powers} == powers
    assert [physical_unit("MT"), physical_unit("mcm"), money_unit("$/bbl")] == [
        None
    ] * 3


@pytest.mark.parametrize(
    ("table", "column", "volume"),
    [
        (
            estimates(
                OIL,
                ["area", "thickness"],
                **{"Area (acres)": 2000, "Thickness (ft)": 50},
            ),
            "predicted_oil",
            1258.2,
        ),
        (estimates(OIL, area="2000,acres", thickness="50,ft"), "predicted_oil", 1258.2),
        (
            estimates(OIL, ["area", "thickness"], GRV="121607,acre-ft"),
            "predicted_oil",
            1530,
        ),
        (estimates(OIL, **{"Oil recovery (%)": 1}), "predicted_oil", 15.3),
        (estimates(OIL, RF="30,%"), "predicted_oil", 459),
        (
            estimates(
                OIL, ["oil_volume_factor"], **{"RF (%)": 1, "Oil FVF (Bo)": 1.25}
            ),
            "predicted_oil",
            15.3,
        ),
        (
            estimates(OIL, ["oil_density"], **{"Oil density (°API)": 10}),
            "predicted_oil",
            1800,
        ),
        (
            estimates(
                OIL, **{"Recovery factor (oil) (RF)": 0.3, "Net-to-gross (N/G) (%)": 50}
            ),
            "predicted_oil",
            229.5,
        ),
        (
            estimates(OIL, ["oil_saturation"], **{"Water saturation": 0.25}),
            "predicted_oil",
            1530,
        ),
        (
            estimates(OIL, ["oil_saturation"], **{"含水饱和度（%）": 25}),
            "predicted_oil",
            1530,
        ),
        (estimates(OIL, oil_density="850,kg/m3"), "predicted_oil", 1530),
        (estimates(OIL, ["oil_density"], **{"API gravity": 10}), "predicted_oil", 1800),
        (estimates(OIL, oil_volume_factor="0.8,STB/rb"), "predicted_oil", 1530),
        (
            estimates(GAS, **{"Gas volume factor (rb/scf)": 0.0012}),
            "predicted_gas",
            118.7,
        ),
        (estimates(GAS, Bg="1.2,rb/Mscf"), "predicted_gas", 118.7),
        (estimates(GAS, **{"Gas expansion factor": 250}), "predicted_gas", 200),
    ],
)
def test_volumes_from_estimates_in_other_units(table, column, volume):
    assert assessed(estimates=table)[column] == pytest.approx(volume, abs=0.06)


def test_the_default_density_is_owned_up_to_only_where_it_is_used():
    table = estimates(OIL, ["oil_density"])
    assert "0.85 t/m³ is assumed" in " ".join(
        case_of(projects=ALDER, estimates=table).notes
    )
    assert "t/m³" not in " ".join(
        case_of('units.oil = "MMbbl"', projects=ALDER, estimates=table).notes
    )
    assert assessed('units.oil = "mmstb"', estimates=table)[
        "predicted_oil"
    ] == pytest.approx(18 / BARREL)


def test_an_inverse_unit_turns_the_range_round():
    table = (
        "project,quantity,low,mode,high\nAlder,GRV,,5,\nAlder,Phi,,.2,\nAlder,Sg,,.5,\n"
    )
    table += "Alder,Bg (scf/rcf),200,250,400\n"
    row = case_of(projects=ALDER, estimates=table).tables["estimates"].iloc[-1]
    assert list(row[["low", "mode", "high"]]) == [0.0025, 0.004, 0.005]


def test_p90_and_p10_in_the_headers_set_the_basis():
    rows = "".join(
        f"Alder,{name},,{value},\n" for name, value in OIL.items() if name != "area"
    )
    table = (
        f"project,quantity,Low (P90),Most likely,High (P10)\nAlder,area,6,10,14\n{rows}"
    )
    row = assessed("", estimates=table)
    assert [row["oil_p90"], row["oil_p10"]] == pytest.approx([918, 2142], rel=2e-3)
    assert "from P90 to P10" in refusal(
        projects=ALDER, estimates=table.replace("P90", "P95")
    )


@pytest.mark.parametrize(
    "cashflows",
    [
        "project,year,Inflow ($000),Outflow ($000)\nAlder,1,0,110000\nAlder,2,242000,0\n",
        "project,year,inflow,outflow\n,,US$ k,$ bn\nAlder,1,0,0.11\nAlder,2,242000,0\n",
        "project,year,inflow,outflow,unit\nAlder,1,0,110000,$000\nAlder,2,242,0,$MM\n",
        "Cash flows in thousand USD\nproject,year,inflow,outflow\nAlder,1,0,110000\n"
        "Alder,2,242000,0\nAlder,Total,242000,110000\n",
        "project,year,inflow,outflow\nAlder,1, $-   ,$110.00\nAlder,2,$242, $ - \n",
    ],
)
def test_money_has_one_scale_across_tables(cashflows):
    case = case_of(
        RATE, projects="name,Cost ($MM),pos\nAlder,40,0.1\n", cashflows=cashflows
    )
    assert (case.plan.currency, assess(case).table["emv"][0]) == (
        "$MM",
        pytest.approx(-30),
    )


def test_the_plan_decides_the_units_and_its_own_amounts_are_converted(tmp_path):
    plan = [
        ["currency", "$000"],
        ["units.oil", "Mt"],
        ["units.oil_density", 0.8],
        ["budget.total", 0.3, "$ bn"],
    ]
    plan += [
        ["economics.oil_value", 10, "$/bbl"],
        ["economics.discount_rate", 8, "%"],
        ["min_reserves.proved_oil", 50, "万吨"],
    ]
    projects = [
        [
            "name",
            "Cost ($MM)",
            "NPV (10%) (MM USD)",
            "pos",
            "proved_oil (MMbbl)",
            "mefs (亿方)",
        ],
        ["A", 40, 210, 0.5, 10, 12.55],
    ]
    book_of(plan=plan, projects=projects).save(tmp_path / "case.xlsx")
    case = load_case(tmp_path / "case.xlsx")
    assert list(
        case.projects.loc[0, ["cost", "npv", "proved_oil", "mefs"]]
    ) == pytest.approx([4e4, 2.1e5, 8 * BARREL, 1])
    bounds = [
        case.plan.budget.total,
        case.plan.min_reserves.proved_oil,
        *dict(case.plan.economics).values(),
    ]
    assert bounds[:5] == pytest.approx([3e5, 0.5, 0.08, 1255, 1e4 / 0.8 / BARREL])
    assert "converted from $MM to $000 (× 1000)" in " ".join(case.notes)


def test_changing_a_unit_converts_the_tables_again():
    case = case_of(
        projects="name,Cost ($MM),npv ($MM),pos,proved_gas (Tcf)\nA,4,21,0.5,2\n"
    )
    changed = case.changed({"currency": "$000", "units.gas": "Bcf"})
    assert list(changed.projects.loc[0, ["cost", "proved_gas"]]) == [4000, 2000]
    with pytest.raises(InputError, match="never exchanged"):
        case.changed({"budget.total": "£5"})


def test_a_plan_written_by_version_1_takes_its_labels_from_the_headers():
    written = 'currency = "10⁴ CNY"\nseed = 0\nsamples = 100\nplay_correlation = 0\ngeology.analogues = "play"\n'
    projects = "name,Cost ($MM),NPV ($MM),pos,predicted_oil (MMbbl)\nA,40,210,0.5,30\n"
    case = case_of(f"{written}economics.gas_per_tonne = 1255", projects=projects)
    assert (case.plan.currency, case.plan.units.oil) == ("$MM", "MMbbl")
    assert list(case.projects.loc[0, ["cost", "npv", "predicted_oil"]]) == [40, 210, 30]
    assert "never exchanged" in refusal('currency = "10⁴ CNY"', projects=projects)
    assert "never exchanged" in refusal(
        f'{written}economics.gas_per_tonne = 1255\nunits.oil = "Mt"', projects=projects
    )


def test_forecast_and_found_volumes_come_to_one_unit():
    history = "well,source,reservoir,preservation,seal,migration,"
    history += "predicted_volume (Bcf),found_volume (Tcf)\nW,1,1,1,1,1,500,0.2\n"
    assert case_of(history=history).tables["history"]["found_volume"][0] == 200
    assert "Give both columns in one unit" in refusal(
        history=history.replace("Tcf", "MMbbl")
    )


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        (
            {"projects": 'name,cost,npv,pos\nA,"$4,000",1,0.5\nB,£4,1,0.5\n'},
            "row 3, column 'cost': is in £",
        ),
        (
            {"projects": "name,cost,npv,pos,currency\nA,4,1,0.5,USD\nB,4,1,0.5,EUR\n"},
            "never exchanged",
        ),
        ({"projects": "name,cost ($MM),npv,pos\nA,€4,1,0.5\n"}, "in $MM and in €"),
        (
            {"projects": "name,cost ($M),npv ($MM),pos\nA,4,1,0.5\n"},
            "a thousand to some",
        ),
        (
            {"projects": "name,cost (shells),npv ($MM),pos\nA,4,1,0.5\n"},
            "'shells' is not known as a unit of money",
        ),
        ({"projects": "name,cost,npv,pos\nA,40%,1,0.5\n"}, "is a percentage"),
        (
            {"projects": "name,cost,npv,pos,proved_oil (Bcf)\nA,4,1,0.5,1\n"},
            "'Bcf' is not known as a unit of oil",
        ),
        (
            {"projects": "name,cost,npv,pos,proved_oil,unit\nA,4,1,0.5,1,Bcf\n"},
            "row 2, column 'unit'",
        ),
        (
            {"projects": ALDER, "estimates": estimates(OIL, area="10,ft")},
            "'ft' is not known as a unit of area",
        ),
        (
            {"projects": ALDER, "estimates": estimates(OIL, RF="0.3,%")},
            "may mean 0.3% or 30%",
        ),
        (
            {
                "projects": ALDER,
                "estimates": estimates(OIL, ["area"], **{"Area (ha)": "1,acres"}),
            },
            "in ha and in acres",
        ),
        ({"plan": 'units.gas = "MMbbl"'}, "key 'units.gas'"),
    ],
)
def test_units_that_cannot_be_converted(tables, words):
    assert words in refusal(**tables)


@pytest.mark.parametrize(
    ("cost", "npv", "factor"),
    [
        ("Rs lakh", "Rs crore", 100),
        ("₹ lakhs", "INR Cr", 100),
        ("MNOK", "mrd NOK", 1000),
        ("mill. kr", "mrd. kr", 1000),
        ("TEUR", "Mio. €", 1000),
        ("milliers d'euros", "Md€", 1e6),
        ("millones de USD", "mil millones de USD", 1000),
        ("miles de USD", "millones de dólares", 1000),
        ("R$ mi", "R$ bi", 1000),
        ("тыс. руб.", "млрд руб.", 1e6),
        ("Rp juta", "Rp miliar", 1000),
        ("kXOF", "MXOF", 1000),
        ("million birr", "billion birr", 1000),
        ("US$ mil", "mil USD", 1),
    ],
)
def test_multiples_of_one_currency_are_converted(cost, npv, factor):
    case = case_of(projects=f"name,pos,cost ({cost}),npv ({npv})\nA,0.5,4,9\n")
    assert list(case.projects.loc[0, ["cost", "npv"]]) == [4, 9 * factor]


@pytest.mark.parametrize(
    ("cost", "npv", "words"),
    [
        ("US$ mil", "US$ MM", "'mil' is ambiguous"),
        ("R$ milhões", "R$ mil", "'mil' is ambiguous"),
        ("$ mil", "$M", "is ambiguous"),
        ("tūkst. Lt", "mlrd. Lt", "'mlrd. Lt'"),
        ("ezer Ft", "milliárd Ft", "not known"),
        ("million birr", "million cedi", "not both known"),
    ],
)
def test_multiples_that_would_be_a_guess_are_refused(cost, npv, words):
    message = refusal(projects=f"name,pos,cost ({cost}),npv ({npv})\nA,0.5,4,9\n")
    assert all(each in message for each in (words, cost, npv))


def test_comments_in_headers_are_not_taken_for_units():
    case = case_of(projects="name,pos,cost (rig only),npv (flat deck)\nA,0.5,4,9\n")
    assert "taken to be in the plan's currency" in case.warnings[0]


def test_the_sheets_own_emv_is_compared_in_the_plans_unit():
    text = "name,pos,Cost ($MM),NPV ($MM),EMV ({})\nA,0.25,20,200,{}\n"
    assert not case_of(projects=text.format("$000", 35000)).warnings
    assert not case_of(projects=text.format("£m", 28)).warnings
    assert not case_of(projects=text.format("$MM", "#DIV/0!")).warnings
    assert "differs" in case_of(projects=text.format("$000", 90000)).warnings[0]


def test_budgets_of_years_and_the_floor_on_the_downside_are_money(tmp_path):
    plan = [["economics.discount_rate", 0.1], ["years.2027.budget", 0.3, "$ bn"]]
    plan += [["appetite.bad_year", -50000, "$000"]]
    projects = [["name", "pos", "Cost ($MM)", "NPV ($MM)"], ["A", 0.5, 4, 9]]
    book_of(plan=plan, projects=projects).save(tmp_path / "case.xlsx")
    plan = load_case(tmp_path / "case.xlsx").plan
    assert (plan.years["2027"].budget, plan.appetite.bad_year) == (300, -50)


SYSTEMS = {
    "metric": (
        ["name", "pos", "cost (10^6 USD)", "oil_p90 (10⁶ Sm³)", "oil_p10 (10⁶ Sm³)"],
        1,
        1,
        {},
    ),
    "field": (
        ["Prospect", "Pg", "Dry-hole cost ($000)", "Oil 1U (MMbbl)", "Oil 3U (MMbbl)"],
        1e3,
        1 / BARREL,
        {
            "area": ("Area (acres)", 1e6 / ACRE),
            "thickness": ("Net pay (ft)", 1 / 0.3048),
            "porosity": ("Phi (%)", 100),
        }
        | {
            "gas_volume_factor": ("Bg (rb/Mscf)", 1e3 * CUBIC_FOOT / BARREL),
            "water_saturation": ("Sw", 1),
        },
    ),
    "Chinese": (
        [
            "圈闭名称",
            "地质成功率",
            "钻井投资（万美元）",
            "石油低值（万吨）",
            "石油高值（万吨）",
        ],
        100,
        85,
        {
            "area": ("面积（公顷）", 100),
            "thickness": ("厚度/米", 1),
            "porosity": ("孔隙度（%）", 100),
        },
    ),
}


@random_cases(5)
@given(
    st.lists(
        st.tuples(*[st.integers(2, 30)] * 4, st.booleans()), min_size=3, max_size=6
    )
)
def test_metric_field_and_chinese_units_give_the_same_portfolios(rows):
    plan = {
        "currency": "$MM",
        "risk": "outcome",
        "samples": 200,
        "units": {"oil": "MMbbl", "gas": "Bcf"},
    }
    plan |= {"budget": {"total": 45.5}, "economics": {"oil_value": 5, "gas_value": 1}}
    rows, fronts = [(*rows[0][:4], False), (*rows[1][:4], True), *rows[2:]], []
    for headers, money, oil, renamed in SYSTEMS.values():
        projects, inputs = [], []
        for number, (chance, cost, size, spread, is_gas) in enumerate(rows):
            volumes = [None] * 2 if is_gas else [size * oil, size * spread * oil]
            projects.append(
                [f"P{number}", chance / 40, (cost + number / 7) * money, *volumes]
            )
            rock = {
                "area": size,
                "thickness": spread,
                "porosity": 0.2,
                "water_saturation": 0.3,
                "gas_volume_factor": 0.004,
            }
            for quantity, value in rock.items() if is_gas else ():
                name, factor = renamed.get(quantity, (quantity, 1))
                inputs.append(
                    [
                        f"P{number}",
                        name,
                        *(value * factor * share for share in (0.5, 1, 1.5)),
                    ]
                )
        inputs = pd.DataFrame(
            inputs, columns=["project", "quantity", "low", "mode", "high"]
        )
        fronts.append(
            solve(
                case_of(
                    plan,
                    projects=pd.DataFrame(projects, columns=headers),
                    estimates=inputs,
                )
            ).table
        )
    for front in fronts[1:]:
        assert list(front["projects"]) == list(fronts[0]["projects"])
        assert list(front["emv"]) == pytest.approx(list(fronts[0]["emv"]), rel=1e-6)
