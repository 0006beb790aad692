import base64
import html
import io
import re
from collections import defaultdict
from dataclasses import replace
from datetime import date

import pandas as pd
import pytest
from matplotlib.figure import Figure

from drill_utils import Decision, load_case, solve, views
from drill_utils.views.page import View
from drill_utils.views.report.document import report
from drill_utils.views.report.first_page import grounds
from drill_utils.views.report.first_page.page import first_page
from drill_utils.views.report.workbook import spreadsheet
from tests.support.browser import chromium
from tests.support.cases import case_of

# One well. Each is richer than the last, with a worse downside:
# (EMV, downside) is (10, 10), (45, -10), (50, -100).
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


def page_of(decision):
    return repr(views.recommendation(decision))


def test_the_first_page_gives_the_figures_and_trades_worked_out_by_hand(bets):
    page = page_of(Decision(bets))
    for words in (
        "We recommend portfolio 2: drill 1 trap.",
        "Cost: 10 ",
        "EMV: 45 ",
        "Downside: -10 ",
        "Chance of a loss: 50% ",
        "the highest score, which is half the EMV plus half the downside.",
        # Fair beats Wild from 5/95, and Sure takes over at 35/55.
        "any weight on the downside from 6% to 63%.",
        "No programme within the constraints scores higher",
        "Recommended (no. 2) | 10 | 45 | -10 | 17.5 | 50% |",
        "Next safer (no. 1) | 5 | 10 | 10 | 10 | under 0.1% | drops Fair; adds Sure",
        "Next higher EMV (no. 3) | 100 | 50 | -100 | -25 | 50% | drops Fair; adds Wild",
        "The real chance of reaching them is 50% for predicted oil.",
        "Expected finds: 15 × 10⁴ t of oil",
        "The finding cost is 0.67 CNY per tonne.",
    ):
        assert words in page


def test_a_numbered_portfolio_is_set_beside_the_recommendation_and_named(bets):
    page = page_of(Decision(bets, 3))
    assert "This report is on portfolio 3" in page
    assert (
        "Compared with the recommended programme, this programme's EMV is 5 higher and "
        "its downside is 90 worse, so it scores 42.5 lower."
    ) in page
    assert '--portfolio "Wild"' in page
    assert re.findall(r"\(no\. (\d)\) \|", page) == ["3", "2"]


def test_a_typed_portfolio_shows_the_recommendation_and_no_rival_twice(front_2023):
    page = page_of(Decision(front_2023, "QL3; SB6"))
    assert "It breaks the plan: wells = 19" in page
    numbers = re.findall(r"\(no\. (\d+)\) \|", page)
    assert str(front_2023.recommended + 1) in numbers
    assert len(numbers) == len(set(numbers))


def test_the_proposed_programme_and_plain_ranking_are_compared():
    # Ranking takes Small, after which Large does not fit.
    projects = (
        "name,npv,cost,pos,proposed\nSmall,30,10,1,\nLarge,200,100,1,\nPet,20,50,1,yes"
    )
    plan = {"risk": "downside", "budget": {"total": 100}}
    page = page_of(Decision(solve(case_of(plan, projects=projects))))
    assert (
        "Compared with the proposed programme, this programme's EMV is 180 higher and "
        "its downside is 180 better, so it scores 180 higher."
    ) in page
    assert "Plain ranking | 60 | 50 | 50 | 50 | under 0.1% | drops Large; adds" in page


def test_a_proposed_share_that_is_not_on_offer_costs_only_its_comparison():
    projects = "name,npv,cost,pos,proposed\nA,30,10,0.5,40%\nB,90,20,0.5,"
    page = page_of(Decision(solve(case_of({"risk": "downside"}, projects=projects))))
    assert "The proposed programme could not be compared." in page
    assert "a share of 40% is not on offer" in page


def test_why_not_and_the_worth_of_a_constraint_go_by_the_score(monkeypatch):
    projects = "name,npv,cost,pos,wells\nSmall,10,50,1,1\nLarge,70,102,1,1\n"
    plan = {"wells": 1, "risk": "downside", "budget": {"total": 100}}
    decision = Decision(solve(case_of(plan, projects=projects)))
    for released in ("why_not", "worth_of_bounds", "stability", "front_by_measure"):
        monkeypatch.delattr(Decision, released)
    page, sheets = words_of(report(decision)), sheets_of(decision)
    assert "from 100 to 105 would make the score 60 higher" in page
    assert sheets["Worth of constraints"]["Score change"].max() == 60
    assert {"Score change", "EMV change", "Downside change"} < set(sheets["Why not"])


def test_the_rule_states_the_weight_and_the_limit(bets):
    appetite = {"appetite.weight": 0.25, "appetite.bad_year": -5}
    page = page_of(Decision(bets.with_appetite(bets.assessment.changed(appetite))))
    assert (
        "75% of the EMV plus 25% of the downside, among those whose downside is no "
        "worse than -5 × 10⁴ CNY."
    ) in page
    assert "adds Fair; misses the limit on the downside" in page


@pytest.mark.parametrize(
    ("gap", "words"),
    [
        (0.06, "scores more than 0.4% higher"),
        (12, "scores more than 12 × 10⁴ CNY higher"),
        (float("inf"), "a better one may exist"),
    ],
)
def test_an_open_gap_is_rounded_up_and_claims_no_proof(bets, monkeypatch, gap, words):
    front = bets.with_appetite(bets.assessment)
    monkeypatch.setitem(vars(front), "score_gap", gap)
    assert words in grounds.gap(Decision(front))


def test_a_clearly_better_portfolio_off_a_spread_frontier_is_pointed_out():
    # One well always has no spread, so the frontier is the highest EMV alone.
    page = page_of(Decision(solve(case_of({"wells": 1}, projects=BETS))))
    assert "A portfolio that is not on this frontier scores 42.5 higher" in page
    assert "drops Wild; adds Fair" in page


def test_the_papers_pick_is_shown_with_its_cost(front_2023):
    assert "its EMV is 135,000 lower (26%)" in repr(views.picks(Decision(front_2023)))


def test_the_first_page_stands_alone(tmp_path):
    source = tmp_path / "North Shelf 2027.csv"
    source.write_text(
        "Lead,Basin,Play,Pg,Cost ($MM),NPV ($MM),EMV ($MM)\n"
        "Ash,North,Jura,50%,20,900,7\nBeech,North,Jura,50%,30,100,7\n"
        "Cork,South,,50%,10,90,7\nDate,South,,50%,10,90,7\n"
    )
    changes = {
        "what_if.cost": 2,
        "edits.Cork.pos": 0.9,
        "include": "Beech",
        "exclude": "Date",
    }
    case = load_case(source, changes)
    case = replace(case, notes=("Check the costs.",), warnings=("Check the costs.",))
    page = report(Decision(solve(case)))
    first = words_of(page[: page.index("</section>")])
    for words in (
        f"{date.today():%B %Y} from North Shelf 2027.csv",
        "All costs × 2",
        "Cork: chance 90% in place of 50%",
        "drill 3 leads",
        "Forced in: Beech. Forced out: Date.",
        "100 in North; 20 in South",
        "Ash alone carries 85% of the EMV",  # 420 of 420 + 5 + 70
        "The list names plays, but all leads are taken to succeed or fail independently",
        "Reality check",
    ):
        assert words in first
    assert first.index("Check the costs.") < first.index("We recommend")
    assert "<details" not in page
    hidden = solve(case.changed({"record.show": False}))
    assert "Reality check" not in report(Decision(hidden))


def test_files_land_beside_the_notebooks_folder_and_show_their_path(
    bets, tmp_path, monkeypatch
):
    (tmp_path / "notebooks").mkdir()
    monkeypatch.chdir(tmp_path / "notebooks")
    steps = []
    told = repr(views.write_results(Decision(bets), "results", steps.append))
    assert str(tmp_path / "results") in told
    assert list((tmp_path / "notebooks").iterdir()) == []
    figures = list((tmp_path / "results" / "figures").iterdir())
    page = (tmp_path / "results" / "report.html").read_text(encoding="utf-8")
    assert len(figures) == page.count("<img") > 2
    assert all(base64.b64encode(each.read_bytes()).decode() in page for each in figures)
    assert len(steps) > 2


def test_a_plain_list_gets_a_short_report_without_the_papers_terms():
    projects = "Prospect,NPV,Cost,Pg\nSure,10,5,1\nFair,100,10,0.5\nWild,200,100,0.5"
    decision = Decision(
        solve(
            case_of({"risk": "downside", "budget": {"total": 110}}, projects=projects)
        )
    )
    page = report(decision)
    told = words_of(page[: page.index("Notes on the input")]).lower()
    assert not re.findall(
        r"\b(?:traps?|appraisals?|tiers?|spread|knee|paper|region|reserves?|nan)\b",
        told,
    )
    assert not re.search(r"</h\d>\s*<h2", page)
    assert all(
        name in words_of(page[: page.index("</section>")])
        for name in decision.projects["name"]
    )
    assert not {"Volumes", "Targets"} & set(sheets_of(decision))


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
        "In no efficient" not in page
        or "Cedar" not in page.split("In no efficient")[1].split(".")[0]
    )
    assert sheets["Programme"][["Cost", "rig_days"]].sum().tolist() == [90, 130]
    assert sheets["Targets"]["Chance"].item() == pytest.approx(0.75, abs=0.02)
    assert (
        f"70%; this programme's chance is {sheets['Targets']['Chance'].item():.0%}"
        in page
    )


def test_results_so_far_and_the_order_of_drilling_get_their_sections():
    projects = "name,kind,region,play,npv,cost,pos,wells\n" + "".join(
        f"{n},trap,A,J,100,30,0.3,1\n" for n in "XY"
    )
    plan = {"wells": 2, "plays": {"J": {"chance": 0.5}}}
    fresh = Decision(solve(case_of(plan, projects=projects)))
    page = words_of(report(fresh))
    assert "The order of drilling Drilling each play one well at a time" in page
    assert "adds 5.4 × 10⁴ CNY to the EMV" in page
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
            "30 is already spent",
            "1 well and 30 × 10⁴ CNY",
            "results so far have changed",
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
        "tornado",
        "picks",
        "tier_projects",
        "tier_reserves",
    ):
        getattr(views, name)(decision)
    monkeypatch.delattr(Figure, "savefig")
    assert report(decision).count("<img") == 5


def test_the_page_says_why_nothing_is_drilled_and_when_a_record_is_applied():
    plan = {"risk": "downside", "budget": {"total": 1}, "record": {"bias": 0.5}}
    page = page_of(Decision(solve(case_of(plan, projects=BETS))))
    assert "fits within the plan's constraints." in page
    assert page.index("track record typed in the plan") < page.index("drill nothing")


def test_a_schedule_leads_with_this_years_wells():
    projects = "name,npv,cost,pos,latest\nAlder,50,30,1,\nBirch,40,30,1,2027"
    plan = {
        "risk": "downside",
        "years": {"2027": {"budget": 30}, "2028": {"budget": 30}},
        "economics": {"discount_rate": 0.1},
    }
    page = words_of(report(Decision(solve(case_of(plan, projects=projects)))))
    for words in (
        "Drilling programme 2027 to 2028",
        "drill 1 prospect in 2027, with 1 more planned for later years",
        "to drill in 2027: Birch .",
        "EMV 85.45",
        "Year by year",
        "the spend of 30 × 10⁴ CNY in 2027",
    ):
        assert words in page


def test_a_crowded_first_page_prints_on_one_sheet():
    if not chromium():
        pytest.skip("Chromium is not installed.")
    from playwright.sync_api import sync_playwright

    names = [f"West Mermaid Shoal Extension {number}" for number in range(45)]
    rows = [
        f"{name},Basin number {row % 9},{100 + row},10,0.5,{row},{'yes' * (row < 9)}"
        for row, name in enumerate(names)
    ]
    projects = "\n".join(["name,region,npv,cost,pos,predicted_oil,proposed", *rows])
    plan = {
        "samples": 200,
        "include": names[:40],
        "exclude": names[43:],
        "what_if": {"price": 0.9},
        "edits": {name: {"pos": 0.6} for name in names[:25]},
    }
    warnings = tuple(f"Warning {n}: {'check this figure ' * 20}" for n in range(6))
    case = replace(case_of(plan, projects=projects), notes=warnings, warnings=warnings)
    decision = Decision(solve(case))
    parts = defaultdict(View, first_page=first_page(decision))
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium())
        tab = browser.new_page()
        tab.set_content(report(decision, parts))
        tab.evaluate("document.querySelector('main').textContent = 'The second sheet'")
        for paper in ("A4", "Letter"):
            assert len(re.findall(rb"/Type\s*/Page\b", tab.pdf(format=paper))) == 2
        browser.close()
