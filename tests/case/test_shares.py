"""Our share: working and paying interests, and the licence that a project lies in."""

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from drill_utils import assess
from drill_utils.case.interests import Interest
from tests.support.cases import case_of, refusal
from tests.support.properties import random_cases

OURS = {"columns": {"working_interest": "WI"}}
START = "Prospect,Pg,Cost,NPV,WI,Paying interest"


def figures(case, *columns):
    return case.projects[list(columns or ("cost", "npv"))].to_numpy().tolist()


def test_sixty_paying_forty():
    case = case_of(
        OURS, projects=f"{START}\nA,0.3,40,200,60%,40%\nB,0.3,40,200,50%,0%\n"
    )
    assert figures(case) == [[16, 128], [0, 120]]
    assert assess(case).table["emv"][0] == pytest.approx(27.2)
    assert case.interests == {"A": Interest(0.6, 0.4), "B": Interest(0.5, 0)}
    assert (case.basis, case.warnings) == ("net", ())
    assert figures(case.changed({"emv": "by-stage"})) == [[16, 120], [0, 100]]


def test_naming_the_paying_interest_is_enough():
    plan = {"columns": {"paying_interest": "Bill"}}
    text = "Prospect,Pg,Cost,NPV,Equity,Bill\nA,0.3,38,200,60,40\nB,0.3,10,90,50,\n"
    assert figures(case_of(plan, projects=text)) == [[15.2, 127.6], [5, 45]]
    assert "cannot be used" in refusal(plan, projects=text.replace("Equity", "Other"))


PROSPECTS = st.tuples(*(st.integers(least, 100) for least in (1, 0, 1, 1, 1)))


@random_cases(10)
@given(st.lists(PROSPECTS, min_size=1, max_size=3), st.booleans())
def test_a_list_typed_net_equals_it_typed_gross(rows, is_by_stage):
    columns = ["Cost", "NPV", "Oil P90 (MMbbl)", "Oil P10 (MMbbl)", "MEFS", "Dev cost"]
    gross, net = [], []
    for number, (share, paying, cost, npv, oil) in enumerate(rows):
        start, others = (
            [f"P{number}", 0.3, f"{share}%", f"{paying}%"],
            [oil, 3 * oil, 2, 50],
        )
        share, paying = share / 100, paying / 100
        ours = share * npv if is_by_stage else share * (npv + cost) - paying * cost
        gross.append([*start, cost, npv, *others])
        net.append([*start, paying * cost, ours, *(share * each for each in others)])
    start, plan = ["Prospect", "Pg", "WI", "Paying interest"], dict(OURS)
    plan["emv"] = "by-stage" if is_by_stage else "loss-on-failure"
    one = case_of(plan, projects=pd.DataFrame(gross, columns=start + columns))
    headers = start + [f"Net {column}" for column in columns]
    other = case_of({"emv": plan["emv"]}, projects=pd.DataFrame(net, columns=headers))
    pd.testing.assert_frame_equal(one.projects, other.projects)
    assert one.interests == other.interests
    assert one.basis == other.basis == "net"


@pytest.mark.parametrize(
    ("columns", "cells", "tables"),
    [
        ("NPV P90,NPV P10", "200,200", {}),
        ("Oil mean", "40", {}),
        (
            "Depth",
            "7",
            {"estimates": "project,quantity,low,mode,high\nA,npv,100,200,300"},
        ),
        ("Depth", "7", {"cashflows": "project,year,inflow,outflow\nA,0,300,60"}),
    ],
)
def test_a_value_from_any_source_is_shared_alike(columns, cells, tables):
    economics = {"discount_rate": 0.1} | ({"oil_value": 6} if "Oil" in columns else {})
    plan, text = (
        {"economics": economics},
        f"Prospect,Pg,Cost,WI,Paying,{columns}\nA,0.3,40,60%,40%,{cells}",
    )
    emvs = [
        assess(case_of(plan | more, projects=text, **tables)).table["emv"][0]
        for more in ({}, OURS)
    ]
    assert emvs == pytest.approx([32, 27.2])


def test_a_volume_from_rock_is_offered_at_our_interest():
    rock = {"GRV": 50, "Phi": 0.2, "So": 0.7, "Bo": 1.2}
    estimates = "project,quantity,mode\n" + "".join(
        f"A,{q},{v}\n" for q, v in rock.items()
    )
    case = case_of(
        OURS, projects=f"{START}\nA,0.3,40,200,60%,40%\n", estimates=estimates
    )
    assert figures(case, "cost", "interest_options") == [[40, "60% paying 40%"]]


@pytest.mark.parametrize(
    ("header", "row"), [("Cost,NPV", "40,200"), ("Net cost,Net NPV", "16,128")]
)
def test_shares_on_offer_are_of_the_whole_project(header, row):
    text = f"Prospect,Pg,WI,Paying,interest_options,{header}\n"
    text += f"A,0.3,60%,40%,100%; 30%,{row}\nB,0.3,60%,40%,,{row}\n"
    case = case_of(OURS, projects=text)
    assert figures(case) == [[40, 200], [16, 128]]
    assert list(case.interests) == ["B"]


def test_a_paying_interest_joins_the_only_share_on_offer():
    plan = {"columns": {"interest_options": "WI", "paying_interest": "Paying interest"}}
    case = case_of(plan, projects=f"{START}\nA,0.3,38,200,60%,40%\n")
    assert figures(case, "cost", "interest_options") == [[38, "60% paying 40%"]]
    assert "fits several" in refusal(
        plan, projects=f"{START}\nA,0.3,38,200,60%; 30%,40%\n"
    )


def test_the_targets_of_a_well_share_its_interest():
    text = f"{START},in_well\nUp,0.3,40,200,60%,40%,W\nLow,0.2,,100,,,W\n"
    assert figures(case_of(OURS, projects=text)) == [[16, 128], [16, 68]]
    assert "differs between" in refusal(
        OURS, projects=text.replace("100,,", "100,50%,")
    )


def test_an_edited_amount_is_ours_and_an_edited_interest_is_applied():
    case = case_of(OURS, projects=f"{START}\nA,0.3,40,200,60,\n")
    assert figures(case.changed({"edits.A.npv": 90})) == [[24, 90]]
    assert figures(case.changed({"edits.A.WI": 0.5})) == [[20, 100]]


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ("140%,", "row 3, column 'WI': '140%' is not a clear share"),
        ("0,", "row 3, column 'WI': '0' is not"),
        ("most,", "row 3, column 'WI': 'most' is not"),
        ("60,", "column 'WI': '0.5' is not a clear share"),
        (",", "row 3, column 'WI': is empty"),
        ("50%,-5%", "row 3, column 'Paying interest': '-5%' is not"),
    ],
)
def test_an_impossible_share_is_refused_by_its_cell(cells, words):
    text = f"{START}\nA,0.3,40,200,0.5,\nB,0.3,40,200,{cells}\n"
    assert words in refusal(OURS, projects=text)


def test_an_interest_that_is_not_applied_gets_a_question():
    case = case_of(projects="Prospect,Pg,Cost,NPV,WI %\nA,0.3,40,200,60\n")
    (question,) = case.questions
    assert question.in_words == case.basis_in_words
    assert 'the column "WI %" was not applied' in question.in_words
    answered = [case.changed(answer.overrides) for answer in question.answers]
    assert [(c.basis, figures(c), dict(c.interests), c.warnings) for c in answered] == [
        ("net", [[24, 120]], {"A": Interest(0.6, 0.6)}, ()),
        ("net", [[40, 200]], {"A": Interest(0.6, 0.6)}, ()),
        ("gross", [[40, 200]], {}, ()),
    ]


@pytest.mark.parametrize("more", ["Block\nA,0.3,40,200,7", "WI\nA,0.3,40,200,100%"])
def test_with_no_sign_of_partners_there_is_no_basis(more):
    case = case_of(projects=f"Prospect,Pg,Cost,NPV,{more}")
    assert (case.basis, case.basis_in_words, case.warnings) == ("", "", ())


LICENSED = "Prospect,Pg,Cost,NPV,{}\nA,.3,4,20,{}\nB,.3,5,20,{}\n"


@pytest.mark.parametrize(
    "header", ["Licence", "License No.", "Permit", "Lease", "Concession"]
)
def test_a_licence_is_read_and_a_limit_may_use_its_column(header):
    text = LICENSED.format(header, "PL 7", "pl7")
    for column in (header, "licence"):
        limit = {"column": "cost", "max": 5, "where": {column: "PL 7"}}
        case = case_of({"limits": {"spend": limit}}, projects=text)
        assert (list(case.projects["licence"]), case.warnings) == (["PL 7"] * 2, ())


@pytest.mark.parametrize(
    "cells",
    [
        ("Licence expiry", 2028, 2029),
        ("Licence (expiry)", "31/03/2028", "30/06/2029"),
        ("Licence interest", "100%", "100%"),
        ("Licence (%)", 40, 60),
        ("Permit", "yes", "no"),
    ],
)
def test_other_facts_of_a_licence_are_not_its_name(cells):
    assert list(case_of(projects=LICENSED.format(*cells)).projects["licence"]) == [
        "",
        "",
    ]


def test_a_limit_may_add_up_a_column_called_lease():
    text = LICENSED.format("Lease", 30, 45)
    projects = case_of({"limits": {"lease": {"max": 50}}}, projects=text).projects
    assert list(projects["lease"]) == [30, 45]
