"""A prospect list as explorers keep it: their words, their layout, one sheet and no plan."""

import pandas as pd
import pytest

from drill_utils import InputError, load_case
from tests.case.books import book_of
from tests.support.cases import DATA, PROJECTS, case_of, refusal, write_case

START, ROW = "Prospect,Pg,Cost,NPV", "Alder,0.45,40,210"
TWO = "name,region,cost,npv,pos\nAlder,North,40,210,0.45\nBirch,North,35,90,0.7\n"


def notes(case):
    return "\n".join([*case.notes, *case.account.lines()])


def saved_again(case, folder):
    folder.mkdir()
    for name, content in case.saved_files.items():
        (folder / name).write_bytes(content)
    return load_case(folder)


@pytest.mark.parametrize("name", ["prospects.csv", "Plan.txt", "our list.xlsx"])
def test_one_sheet_of_any_name_is_a_case_and_can_be_saved(name, tmp_path):
    text = (DATA / "prospects.csv").read_text(encoding="utf-8")
    if name.endswith("xlsx"):
        book_of(
            Cover=[["Inventory"]], Plan=[line.split(",") for line in text.splitlines()]
        ).save(tmp_path / name)
    else:
        (tmp_path / name).write_text(text, encoding="utf-8")
    case = load_case(tmp_path / name, {"budget.total": 300})
    plan = case.plan
    assert (plan.risk, plan.wells, plan.currency, plan.units.oil, plan.units.gas) == (
        "downside",
        None,
        "$MM",
        "MMbbl",
        "Bcf",
    )
    first = case.projects.loc[
        0,
        ["name", "kind", "region", "wells", "pos", "cost", "npv", "oil_p90", "oil_p10"],
    ]
    assert list(first) == ["Alder", "trap", "North Shelf", 1, 0.45, 32, 210, 12, 75]
    again = saved_again(case, tmp_path / "saved")
    pd.testing.assert_frame_equal(again.projects, case.projects)
    assert again.plan == plan
    assert "Synthetic prospects" in again.provenance
    for said in (notes(case), notes(again)):
        assert all(
            words in said
            for words in (
                '"Pg": the chance of success',
                "one exploration well",
                "risk = downside",
                "any number of wells",
            )
        )
        assert "no budget" not in said
    assert "downside" not in notes(
        saved_again(case.changed({"risk": "outcome"}), tmp_path / "changed")
    )


@pytest.mark.parametrize(
    "text",
    [
        f"{START},Oil P90 (MMbbl),Oil P50 (MMbbl),Oil P10 (MMbbl)\n{ROW},10,30,80\n",
        f"{START},P90 MMbbl,P50 MMbbl,P10 MMbbl\n{ROW},10,30,80\n",
        f"Prospect,P(g),Estimated cost,Success NPV10,Oil MMbbl P90,Oil (P50 MMbbl),Oil P10 in MMbbl\n{ROW},10,30,80\n",
        f"{START},Low oil [MMbbl],Best oil [MMbbl],High oil [MMbbl]\n{ROW},10,30,80\n",
        f"{START},Low (P10),Mid,High (P90),Fluid,Unit\n{ROW},10,30,80,Oil,MMbbl\n",
        f"{START},Type,1U (MMbbl / Bcf),2U (MMbbl / Bcf),3U (MMbbl / Bcf)\n{ROW},Oil,10,30,80\n",
        f",,,,Oil (MMbbl),,,Area (km2),\n{START},P90,P50,P10,P90,P10\n{ROW},10,30,80,5,6\n",
        f"{START},Oil,,,STOIIP,\n,,,,1U,2U,3U,Low,High\n,,,,MMbbl,MMbbl,MMbbl,MMbbl,MMbbl\n{ROW},10,30,80,50,400\n",
        f"单位：百万桶\n圈闭名称,地质成功率,干井成本,净现值,石油资源量P90,石油资源量P50,石油资源量P10\n{ROW},10,30,80\n",
        f"{START},P90,P50,P10\n{ROW},10,30,80\nNote: volumes in MMbbl\n",
    ],
)
def test_ways_to_head_three_volumes(text):
    case = case_of(projects=text)
    assert list(
        case.projects.loc[0, ["pos", "cost", "oil_p90", "oil_p50", "oil_p10"]]
    ) == [0.45, 40, 10, 30, 80]
    assert case.plan.units.oil == "MMbbl"


def test_a_mean_goes_to_the_class_of_its_project():
    projects = case_of(
        projects=f"{START},kind,Mean (Bcf)\n{ROW},lead,5\nBirch,0.5,1,1,appraisal,7\n"
    ).projects
    assert projects[["predicted_gas", "controlled_gas"]].fillna(
        0
    ).to_numpy().tolist() == [[5, 0], [0, 7]]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            "Prospect,GCoS,Cost,NPV,1U,2U,3U\nAlder,45%,40,210,10,30,80\n",
            "--set columns.gas_p90=1U --set columns.gas_p50=2U --set columns.gas_p10=3U",
        ),
        (f"{START},WI (%)\n{ROW},50\n", "If they are net of it already"),
        (
            "Prospect,CoS,Well cost,Dry-hole cost,NPV10,Lead\nAlder,0.45,55,40,210,Kim\n",
            '"Well cost": not used, because "Dry-hole cost" is read in its place',
        ),
        (
            f"{START},Risked NPV,NPV/boe,NPV (risked)\n{ROW},1,2,3\n",
            '"NPV (risked)": not used, because it is risked',
        ),
        (
            "name,pos,NPV,cost,,\n,,,Low,Best,High\nAlder,0.45,210,20,40,90\n",
            '"cost (Best)": the cost of the well',
        ),
        (
            'name,pos,"Cost¹\r\n(万元)",NPV² (万元),Required\nAlder,0.45,40,210,yes\n',
            "--set columns.requires=Required",
        ),
        (f"{START},Oil P50\n{ROW},3\n", "this volume is certain"),
        (
            f"{START}\n{ROW}\nBirch,0.7,35,90\nBoth of them,0.5,75,300\n",
            "Both of them: read as a project, but",
        ),
        (f"{START},wells\n{ROW},\n", "1 is assumed in the empty row 2"),
        (f"{START}\n3月6日,0.45,40,210\n", "Excel has made a date"),
    ],
)
def test_what_is_not_obvious_is_said(text, words):
    case = case_of(projects=text)
    assert list(case.projects.loc[0, ["pos", "cost", "npv"]]) == [0.45, 40, 210]
    assert words in notes(case)


def test_a_limit_may_use_a_column_that_also_stands_for_the_region():
    plan = 'limits.rig_days = { max = 50, where = { Basin = "North" } }'
    projects = case_of(
        plan, projects=f"{START},Basin,Rig days (d)\n{ROW},North,30\n"
    ).projects
    assert list(projects.loc[0, ["region", "rig_days"]]) == ["North", 30]


@pytest.mark.parametrize(
    "row",
    [
        "North Total,,75,300,",
        "Subtotal,North,70,300,0.5",
        "塔北小计,North,75,300,0.57",
        "2个,合 计,75,300,0.57",
        "Total,North,75,300,0.57",
        "TOTAL:,North,80,300,0.57",
        "Total North,North,70,300,0.57",
        "North,North,75,300,0.57",
        ",Total,75,300,",
    ],
)
def test_a_total_is_never_a_project(row):
    case = case_of(projects=f"{TWO}{row}\nCedar,East,50,600,0.15\n")
    assert list(case.projects["name"]) == ["Alder", "Birch", "Cedar"]
    assert "row 4 (" in notes(case)


def test_a_prospect_or_an_operator_may_be_called_total():
    text = "Operator,name,cost,npv,pos\nTotal,Alder,40,1,0.5\nTotal,Total Deep-1,40,1,0.5\n"
    text += "X,Summit,9,1,0.5\nX,总计划1,9,1,0.5\n"
    assert len(case_of(projects=text).projects) == 4


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            f"{START},oil_p90,oil_p10\n{ROW},80,10\n",
            "column 'oil_p90': P90 80 is above P10 10",
        ),
        (
            f"Prospect,Odds,Cost,NPV\n{ROW}\n",
            "--set columns.pos=Odds",
        ),
        (f"{START},gas_p90,gas_p10\n{ROW},,10\n", "at least two"),
        (f"{START},gas_p90,gas_p10\n{ROW},0,10\n", "volumes of a success"),
        (
            f"{START},Fluid,P90,P10\n{ROW},Oil,1,2\nBirch,0.5,1,1,,1,2\n",
            "row 3, column 'P90': may be oil or gas",
        ),
        (f"{START}\nAlder,0.45,4000¹,210\n", "footnote mark"),
        (f"{START}\nAlder,0.45,10⁴,210\n", "footnote mark or a power"),
        (f"{START}\nAlder,0.45,40①,210\n", "footnote mark"),
        ("name\tpos\tcost\tnpv\nAlder\t45%\t9 €\t1,250 €\n", "could be 1250 or 1.25"),
        ("name\tpos\tcost\tnpv\nAlder\t45%\t950\t21.000\n", "could be 21 or 21000"),
        (f"{START}\nAlder,0.45,950 €,21.000 €\n", "could be 21 or 21000"),
        (
            "name,pos,npv,Cost,\n,,,Drilling,Testing\nAlder,0.45,210,30,10\n",
            "both would be read as 'cost'",
        ),
    ],
)
def test_what_would_be_a_guess_is_refused(text, words):
    assert words in refusal(projects=text)


def test_a_value_per_unit_needs_volumes_and_volumes_need_no_npv():
    volumes = "name,pos,cost,gas_p90,gas_p10\nAlder,0.45,40,1,9\n"
    assert (
        case_of("economics.gas_value = 9", projects=volumes)
        .projects["npv"]
        .isna()
        .all()
    )
    assert "or economics.gas_value" in refusal(projects=volumes)
    assert "key 'economics.oil_value': no project has a volume of oil" in refusal(
        "economics.oil_value = 9"
    )


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (
            ["GRV,,5,", "Phi,,.2,", "Sw,,.3,", "Bo,,1.2,", "Bg,,.004,"],
            "water_saturation is not enough",
        ),
        (
            ["GRV,,5,", "Phi,,.2,", "Sw,,.3,", "FVF,,1.2,"],
            "'FVF' may be of oil or of gas",
        ),
        (
            ["npv,0,5,9,Log-normal"],
            "row 2, column 'low': a lognormal is always above 0",
        ),
        (["npv,1,5,9,normal"], "Write one of: triangular, pert, lognormal"),
    ],
)
def test_estimates_that_do_not_make_a_volume_or_a_distribution(rows, words):
    table = "project,quantity,low,mode,high,distribution\n" + "".join(
        f"P1,{row}\n" for row in rows
    )
    assert words in refusal(estimates=table)


@pytest.mark.parametrize(
    "name",
    [
        "estimates (2).csv",
        "Copy of history.xlsb",
        "cashflows.pdf",
        "projects.json",
        "plan 2025.toml",
        "inputs.csv",
    ],
)
def test_no_file_like_a_table_is_passed_over_in_silence(name, tmp_path):
    (write_case(tmp_path) / name).write_text(
        "project,quantity,mode\nP1,npv,5\n", encoding="utf-8"
    )
    assert f"{name}: is not read" in notes(load_case(tmp_path))


def test_a_folder_finds_its_list_and_refuses_a_table_that_it_cannot_read(tmp_path):
    write_case(tmp_path, projects=None, inventory=PROJECTS)
    assert len(load_case(tmp_path).projects) == 3
    assert "plan.toml: is not read" in notes(load_case(tmp_path / "inventory.csv"))
    (tmp_path / "estimates.numbers").write_bytes(b"")
    with pytest.raises(
        InputError, match=r"estimates\.numbers: this format is not read"
    ):
        load_case(tmp_path)
