import html
import io
import re

import pandas as pd
import pytest
from matplotlib.figure import Figure

from drill_utils import Decision, solve, views
from drill_utils.views.report.deliverables import report
from drill_utils.views.report.workbook import spreadsheet
from tests.support.cases import case_of

# One well. Each is richer than the last, with a worse bad year: (EMV, bad year) is (10, 10), (45, -10), (50, -100).
BETS = """name,kind,region,npv,cost,pos,wells,predicted_oil
Sure,trap,A,10,5,1,1,1
Fair,trap,A,100,10,0.5,1,30
Wild,trap,A,200,100,0.5,1,90
"""
RULES = """name,kind,region,play,npv,cost,pos,wells,predicted_oil,rig_days,one_of,interest_options
Alder,trap,North,Jura,300,40,0.5,1,50,60,the ridge,
Birch,trap,North,Jura,280,40,0.4,1,40,60,the ridge,
Cedar,trap,South,,900,100,0.5,1,80,70,,100%; 50%
Damson,trap,South,,50,20,0.6,1,10,90,,
"""


def words_of(page):
    return " ".join(
        html.unescape(
            re.sub(r"<style.*?</style>|<[^>]*>", " ", page, flags=re.S)
        ).split()
    )


def sheets_of(decision):
    return pd.read_excel(
        io.BytesIO(spreadsheet(decision)), sheet_name=None, engine="openpyxl"
    )


@pytest.fixture(scope="module")
def bets():
    return solve(
        case_of(
            {"wells": 1, "risk": "downside", "min_reserves": {"predicted_oil": 1}},
            projects=BETS,
        )
    )


def test_the_first_page_gives_the_figures_and_trades_worked_out_by_hand(bets):
    page = repr(views.recommendation(Decision(bets)))
    assert "We recommend portfolio 2: 1 project, with 1 well." in page
    for figure in (
        "Cost: 10 ",
        "Mean value (EMV): 45 ",
        "The bad year: -10 ",
        "Chance of a loss: 50.0% ",
    ):
        assert figure in page
    assert (
        "gives up 35 of the mean for a bad year 20 better (drops Fair; adds Sure)"
        in page
    )
    assert "adds 5 to the mean for a bad year 90 worse (drops Fair; adds Wild)" in page
    assert re.findall(r"no\. (\d) \|", page) == ["1", "2", "3"]
    assert "real chance of reaching them: predicted oil 50.0%" in page
    assert "proved on the 10,000 scenarios searched" in page
    assert "Holding back" not in page


def test_a_portfolio_that_the_analyst_picks_is_not_called_recommended(bets):
    page = repr(views.recommendation(Decision(bets, "Wild")))
    assert "The analyst puts forward portfolio 3" in page
    assert "nearest the best" not in page


def test_the_first_page_names_a_bound_that_costs_much():
    projects = "name,kind,region,npv,cost,pos,wells\nSmall,trap,A,10,50,1,1\nLarge,trap,A,70,102,1,1\n"
    front = solve(
        case_of(
            {"wells": 1, "risk": "downside", "budget": {"total": 100}},
            projects=projects,
        )
    )
    assert "“total cost, 10⁴ CNY” from 100 to 105 would add 60" in repr(
        views.recommendation(Decision(front))
    )


def test_a_heuristic_claims_no_proof():
    front = solve(
        case_of({"wells": 1, "risk": "downside"}, projects=BETS),
        "oe-nsga2",
        settings={"generations": 3},
    )
    page = repr(views.recommendation(Decision(front)))
    assert "it is not proved" in page
    assert "it is proved" not in page


def test_the_papers_pick_is_shown_with_its_cost_and_a_beaten_one_is_told_so(front_2023):
    assert "its mean is 134,557 (26%) lower" in repr(views.picks(Decision(front_2023)))
    assert "Holding back gains nothing" in repr(
        views.recommendation(Decision(front_2023))
    )
    assert "95 is better in both the mean and the bad year" in repr(
        views.recommendation(Decision(front_2023, 44))
    )


def test_a_plain_list_gets_a_short_report_without_the_papers_terms():
    projects = BETS.replace("predicted_oil", "remark")
    decision = Decision(
        solve(
            case_of({"risk": "downside", "budget": {"total": 110}}, projects=projects)
        )
    )
    page = report(decision)
    told = words_of(page[: page.index("<details><summary>Every setting")]).lower()
    assert not re.findall(
        r"\b(?:traps?|appraisals?|tiers?|spread|knee|paper|region|reserves?|nan)\b",
        told,
    )
    assert not re.search(r"</h\d>\s*<h2", page)
    assert all(
        name in words_of(page[: page.index("</section>")])
        for name in decision.projects["name"]
    )
    assert not {"Reserves", "Targets"} & set(sheets_of(decision))


def test_units_shares_limits_rules_and_targets_go_by_the_analysts_names():
    plan = {
        "currency": "$MM",
        "risk": "downside",
        "units": {"oil": "MMbbl", "gas": "Bcf"},
        "budget": {"total": 95},
        "limits": {"rig_days": {"max": 135}},
        "targets": {"predicted_oil": {"amount": 40, "chance": 0.7}},
        "prices": {
            "slump": {"chance": 0.5, "factor": 0.5},
            "boom": {"chance": 0.5, "factor": 1.5},
        },
        "plays": {"Jura": {"chance": 0.8}},
    }
    decision = Decision(solve(case_of(plan, projects=RULES)), "Alder; Cedar (50%)")
    page, sheets = words_of(report(decision)), sheets_of(decision)
    cells = " ".join(
        str(cell)
        for title, rows in sheets.items()
        if title != "Plan"
        for cell in rows.to_numpy().ravel()
    )
    for told in (page, cells):
        assert all(
            name in told
            for name in (
                "Cedar (50%)",
                "rig_days",
                "the ridge",
                "slump",
                "Jura (80%)",
                "MMbbl",
            )
        )
        assert "10⁴" not in told
        assert "Prices are taken as certain" not in told
    assert (
        "Never chosen" not in page
        or "Cedar" not in page.split("Never chosen")[1].split(".")[0]
    )
    assert sheets["Programme"][["Cost", "rig_days"]].sum().tolist() == [90, 130]
    assert sheets["Targets"]["Chance"].item() == pytest.approx(0.75, abs=0.02)
    assert f"70% chance {sheets['Targets']['Chance'].item():.1%}" in page


def test_results_so_far_and_the_order_of_drilling_get_their_sections():
    projects = "name,kind,region,play,npv,cost,pos,wells\n" + "".join(
        f"{n},trap,A,J,100,30,0.3,1\n" for n in "XY"
    )
    plan = {"wells": 2, "plays": {"J": {"chance": 0.5}}}
    fresh = Decision(solve(case_of(plan, projects=projects)))
    assert "The order of drilling Drilling each play one well at a time" in words_of(
        report(fresh)
    )
    assert sheets_of(fresh)["Drilling order"][
        "EMV in sequence"
    ].item() == pytest.approx(23.4)

    later = Decision(
        solve(case_of(plan, projects=projects, drilled="project,success\nX,0"))
    )
    page = words_of(report(later))
    assert all(
        words in page
        for words in (
            "Already drilled, dry: X",
            "30 is spent",
            "results have changed",
            "17.1%",
        )
    )
    assert sheets_of(later)["What changed"].set_index("Project")["Chance"][
        "Y"
    ] == pytest.approx(0.12 / 0.7)


def test_the_report_reuses_the_figures_that_a_notebook_drew(bets, monkeypatch):
    decision = Decision(bets)
    for name in (
        "recommendation",
        "project_shares",
        "stability",
        "picks",
        "tier_projects",
        "tier_reserves",
    ):
        getattr(views, name)(decision)
    monkeypatch.delattr(Figure, "savefig")
    assert report(decision).count("<img") >= 5
