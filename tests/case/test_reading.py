"""Files as people save them: the same result as the clean file, or a message that names the cause."""

import csv
import io
import re

import pandas as pd
import pytest

from drill_utils import InputError, load_case
from drill_utils.case.reading.cells import read_number
from tests.support.cases import DATA, PROJECTS, case_of, refusal

CHINESE = PROJECTS.replace("P1", "顺北4").replace(",A,", ",塔北,")


def rewritten(text, cell=str, header=str, **dialect):
    head, *rows = csv.reader(io.StringIO(text))
    saved = io.StringIO()
    csv.writer(saved, **dialect).writerows(
        [map(header, head), *(map(cell, row) for row in rows)]
    )
    return saved.getvalue()


def decimal_comma(cell):
    return cell.replace(".", ",") if re.fullmatch(r"[\d.]+", cell) else cell


FORMS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16 with tabs": lambda text: rewritten(text, delimiter="\t").encode("utf-16"),
    "UTF-16 unmarked": lambda text: text.encode("utf-16-be"),
    "GB18030": lambda text: text.encode("gb18030"),
    "old Mac line ends": lambda text: text.replace("\n", "\r"),
    "decimal commas": lambda text: (
        "sep=;\n" + rewritten(text, decimal_comma, delimiter=";")
    ),
    "all quoted": lambda text: rewritten(text, quoting=csv.QUOTE_ALL),
    "stray spaces": lambda text: rewritten(text, " {}\xa0".format, " {} ".format),
    "capital headers": lambda text: rewritten(
        text, header=lambda name: name.upper().replace("_", " ")
    ),
    "title and empty rows": lambda text: (
        "钻探计划, 2024\n\n" + text.replace("\n", "\n,,\n", 2) + "\n\n"
    ),
    "total row": lambda text: text + "合计,,,\n",
    "extra columns": lambda text: text.replace("\n", ",remark,\n"),
}


@pytest.fixture(scope="module")
def clean_2024():
    texts = {
        path.stem: path.read_text(encoding="utf-8").replace("SYN-", "顺北")
        for path in (DATA / "2024").glob("*.csv")
    }
    texts["outcomes"] = "project,planned,success\n顺北T01,1,0\n顺北T02,0,\n"
    factors = ["source", "reservoir", "preservation", "seal", "migration"]
    texts["correlation"] = pd.DataFrame(
        [[1 if a == b else 0.25 for a in factors] for b in factors], factors, factors
    ).to_csv(index_label="factor", lineterminator="\n")
    plan = (DATA / "2024/plan.toml").read_bytes()
    return plan, texts, case_of(plan, **texts)


@pytest.mark.parametrize("form", FORMS)
def test_every_table_reads_the_same_in_every_form(form, clean_2024):
    plan, texts, clean = clean_2024
    case = case_of(plan, **{name: FORMS[form](text) for name, text in texts.items()})
    pd.testing.assert_frame_equal(case.projects, clean.projects, check_exact=True)
    for name, table in clean.tables.items():
        pd.testing.assert_frame_equal(case.tables[name], table, check_exact=True)


@pytest.mark.parametrize(
    "text",
    [
        PROJECTS.replace("0.53", "53%").replace("0.26", "26 %"),
        PROJECTS.replace("pos", "pos (%)").replace(",0.", ","),
        PROJECTS.replace("13515", '"13,515.00"').replace("3087", '"¥3,087"'),
        PROJECTS.replace("13515", "１３５１５").replace("7335", "7 335"),
        PROJECTS.replace(
            "name,kind,region,npv,cost,pos,wells",
            "项目名称,类型,区域,净现值（万元）,成本/万元,成功率,井数",
        ).replace("trap", "圈闭"),
        PROJECTS.replace(
            "npv,cost,pos,wells", "NPV [10^4 CNY],Cost (万元),GPoS,Well count"
        ).replace("trap", "Trap"),
        PROJECTS.replace("wells\n", "wells\n,,,万元,万元,,口\n"),
        f"```csv\n{PROJECTS}```\n",
        PROJECTS + "Total,,,42682,6199,,2\nSource: planning office\n",
        rewritten(PROJECTS, decimal_comma, delimiter=";").replace("13515", "13.515"),
    ],
)
def test_other_spellings_of_the_same_projects(text):
    pd.testing.assert_frame_equal(
        case_of(projects=text).projects, case_of().projects, check_exact=True
    )


def test_a_percent_column_of_fractions_is_noted():
    case = case_of(projects=PROJECTS.replace("pos", "pos (%)"))
    assert list(case.projects["pos"]) == [0.53, 0.26, 0.76]
    assert "read as fractions" in case.notes[0]


def test_mandatory_is_read_as_meant():
    flags = ["yes", "No", "TRUE", "FALSE", "是", "否", "2", "", "0.00"]
    rows = "".join(f"P{n},trap,A,1,1,0.5,1,{flag}\n" for n, flag in enumerate(flags))
    case = case_of(projects=f"name,kind,region,npv,cost,pos,wells,必选\n{rows}")
    assert list(case.projects["mandatory"]) == [
        True,
        False,
        True,
        False,
        True,
        False,
        True,
        False,
        False,
    ]


def test_names_are_kept_as_typed():
    names = [
        "007",
        "NA",
        "1/3-6",
        "1E5",
        "顺北4",
        "=1+1",
        "<b>x</b>",
        "Total",
        "#4",
        "-",
    ]
    rows = "".join(f"{name},trap,NA,1,1,0.5,1\n" for name in names)
    assert (
        list(
            case_of(projects=f"name,kind,region,npv,cost,pos,wells\n{rows}").projects[
                "name"
            ]
        )
        == names
    )


def test_a_western_code_page_is_not_taken_for_chinese():
    case = case_of(
        projects=PROJECTS.replace("P1", "Snøhvit")
        .replace("P2", "Åsgard")
        .encode("cp1252")
    )
    assert list(case.projects["name"][:2]) == ["Snøhvit", "Åsgard"]
    assert "Windows-1252" in case.notes[0]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (PROJECTS.replace("cost", "x"), ["projects.csv, row 1", "'cost' is missing"]),
        (
            PROJECTS.replace("0.26", "1.2"),
            ["projects.csv, row 3, column 'pos'", "above 1"],
        ),
        (
            PROJECTS.replace("pos", "pos (%)").replace("0.76", "76"),
            ["row 4, column 'pos (%)': 76", "Row 2 holds the fraction 0.53"],
        ),
        (PROJECTS.replace("P3", "P1"), ["row 4, column 'name': 'P1' is also in row 2"]),
        (
            PROJECTS.replace("13515", "13,515"),
            ["row 2: has more cells than the header"],
        ),
        (
            PROJECTS.replace("3087", "-1").replace(",1\nP3", ",1.5\nP3"),
            ["row 2, column 'cost'", "row 3, column 'wells'"],
        ),
        (PROJECTS.replace("13515", "#DIV/0!"), ["Excel error #DIV/0!"]),
        (PROJECTS.replace("13515", "inf"), ["'inf' is not a number"]),
        (
            PROJECTS.replace("wells\n", "wells,mandatroy\n"),
            ["nearly matches 'mandatory'"],
        ),
        (PROJECTS.replace("wells\n", "wells,Cost\n"), ["both would be read as 'cost'"]),
        (PROJECTS.replace("npv,cost", "npv (万美元),cost (万元)"), ["never exchanged"]),
        (PROJECTS.replace("P2", '"P2'), ["row 3", "not closed"]),
        (
            "name;kind;region;npv;cost;pos;wells\nP;trap;A;1,234;1;50%;1\n",
            ["'1,234' could be 1234 or 1.234"],
        ),
        (b"\x80\x81\xff\x90" * 9, ["encoding is not recognised"]),
        (CHINESE.encode() + b"\xe9", ["line 5: holds a damaged character"]),
        (b"PK\x03\x04", ["not CSV text"]),
        ("", ["lists no projects"]),
        (None, ["has no projects"]),
    ],
)
def test_faults_are_named_with_their_place(text, words):
    message = refusal(projects=text)
    assert all(word in message for word in words), message


def test_the_published_traps_give_one_error_with_all_five_cells():
    published = {
        kind: (DATA / f"2023/{kind}_as_published.csv").read_text(encoding="utf-8")
        for kind in ("traps", "appraisals")
    }
    with pytest.raises(InputError) as caught:
        case_of(projects=None, **published)
    assert [
        re.search(r"row (\d+), column 'GPoS", problem)[1]
        for problem in caught.value.problems
    ] == [
        "27",
        "28",
        "29",
        "30",
        "31",
    ]
    for wrong, right in {
        "12461.00": "0.2058",
        "12922.43": "0.1584",
        "4433.14": "0.1929",
        "5200.34": "0.1762",
        "2240.33": "0.1227",
    }.items():
        published["traps"] = published["traps"].replace(wrong, right)
    pd.testing.assert_frame_equal(
        case_of(projects=None, **published).projects.fillna(0),
        load_case(DATA / "2023").projects.fillna(0),
    )


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"projects": PROJECTS.replace(",B,", ",a,")}, "'a' is read as 'A'"),
        (
            {
                "projects": PROJECTS.replace(",A,", ",North Sea,").replace(
                    ",B,", ",Nort Sea,"
                )
            },
            "count as two regions",
        ),
        ({"projects": CHINESE.replace(",B,", ",塔北地区,")}, "count as two regions"),
        (
            {"estimates": "project,quantity,mode\nP11,npv,5\n"},
            "'P11' is not in the projects table",
        ),
        ({"estimate": "project,quantity,mode\n"}, "If it is the table 'estimates'"),
    ],
)
def test_the_suspicious_is_pointed_out(tables, words):
    assert words in " ".join(case_of(**tables).notes)


def test_a_porosity_of_20_is_read_as_a_percentage_with_a_warning():
    inputs = {
        "porosity": 20,
        "rock_volume": 5,
        "gas_saturation": 0.5,
        "gas_volume_factor": 0.004,
    }
    case = case_of(
        estimates="project,quantity,mode\n"
        + "".join(f"P1,{name},{value}\n" for name, value in inputs.items())
    )
    assert case.tables["estimates"]["mode"][0] == 0.2
    assert "row 2, column 'mode': 20 is not a fraction" in case.notes[0]


def test_ways_to_write_a_loss():
    assert {
        read_number(text)
        for text in ("-1,200", "1200-", "$(1,200)", "( $1,200 )", "−1 200 €")
    } == {-1200}


@pytest.mark.parametrize(
    "text", ["1,2,3", "1.2.3", "12abc", "1_000", "nan", "1e999", "--1"]
)
def test_what_is_not_a_number(text):
    with pytest.raises(ValueError, match=r"not a number|limit"):
        read_number(text)
