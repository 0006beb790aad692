import base64
import html
import io
import re
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure

from drill_utils import Decision, load_case, solve, views
from drill_utils.views import verdict
from drill_utils.views.report.document import report
from drill_utils.views.report.first_page import first_page, key_figures
from drill_utils.views.report.outcomes import outcome_tables
from drill_utils.views.report.workbook import spreadsheet
from tests.support.cases import DATA, case_of
from tests.support.properties import random_cases
from tests.support.schedules import years_plan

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
Elder,trap,South,,5,20,0.1,1,1,90,,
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
        "Drill 1 well, for 10.0 × 10⁴ CNY.",
        "Fair | 50% | 10.0 | 100.0 | 45.0 |",
        "Downside: -10.0 ",
        "Most that can be lost: 10.0 ",
        "Chance of a loss: 50% ",
        "so a lone wildcat needs an EMV of a third of its cost.",
        "No other choice within the plan does better, on these figures.",
        "This programme | 10.0 | 45.0 | -10.0 | 50% |",
        "Smaller downside | 5.0 | 10.0 | 10.0 | under 0.1% | drops Fair; adds Sure",
        "Higher EMV | 100.0 | 50.0 | -100.0 | 50% | drops Fair; adds Wild",
        # The discovery is worth 55 on average, before a well that costs 10.
        "may be worth 82% less than forecast",
        "The real chance of reaching them is 50% for predicted oil.",
        "Expected finds: 15 × 10⁴ t of oil",
        "The finding cost is 0.67 CNY per tonne.",
    ):
        assert words in page


def test_the_appendix_gives_the_weights_for_which_the_choice_holds(bets):
    # Fair beats Wild from 5/95, and Sure takes over at 35/55.
    assert "any weight on the downside from 6% to 63%." in words_of(
        report(Decision(bets))
    )


def test_a_numbered_portfolio_is_set_beside_the_recommendation_and_named(bets):
    page = page_of(Decision(bets, 3))
    assert "It is not the one that we recommend." in page
    assert (
        "Against the recommended programme, its EMV is 5 higher and its downside is 90 "
        "worse."
    ) in page
    assert '--portfolio "Wild"' in words_of(report(Decision(bets, 3)))


def test_a_typed_portfolio_shows_the_recommendation_and_what_it_breaks(front_2023):
    page = page_of(Decision(front_2023, "QL3; SB6"))
    assert "It breaks the plan: " in page
    assert len(re.findall(r"^Recommended.* \|", page, re.MULTILINE)) == 1


def test_the_proposed_programme_and_plain_ranking_are_compared():
    # Ranking takes Small, after which Large does not fit.
    projects = (
        "name,npv,cost,pos,proposed\nSmall,30,10,1,\nLarge,200,100,1,\nPet,20,50,1,yes"
    )
    plan = {"risk": "downside", "budget": {"total": 100}}
    page = page_of(Decision(solve(case_of(plan, projects=projects))))
    assert (
        "Against the proposed programme, its EMV is 180 higher and its downside is 180 "
        "better."
    ) in page
    assert "Plain ranking | 60 | 50 | 50 | under 0.1% | drops Large; adds" in page


def test_a_proposed_share_that_is_not_on_offer_costs_only_its_comparison():
    projects = "name,npv,cost,pos,proposed\nA,30,10,0.5,40%\nB,90,20,0.5,"
    decision = Decision(solve(case_of({"risk": "downside"}, projects=projects)))
    assert "The proposed programme could not be compared" in page_of(decision)
    statements = " ".join(sheets_of(decision)["Summary"]["Statement"])
    assert "a share of 40% is not on offer" in statements


def test_why_not_and_the_worth_of_a_constraint_go_by_the_score(monkeypatch):
    projects = "name,npv,cost,pos,wells\nSmall,10,50,1,1\nLarge,70,102,1,1\n"
    plan = {"wells": 1, "risk": "downside", "budget": {"total": 100}}
    decision = Decision(solve(case_of(plan, projects=projects)))
    for released in ("why_not", "worth_of_bounds", "front_by_measure"):
        monkeypatch.delattr(Decision, released)
    words, sheets = repr(views.worth_of_bounds(decision)), sheets_of(decision)
    assert "from 100 to 105 would make the score 60.0 higher" in words
    assert sheets["Worth of constraints"]["Score change"].max() == 60
    assert {"Score change", "EMV change", "Downside change"} < set(sheets["Why not"])


def test_the_rule_states_the_weight_and_the_limit(bets):
    appetite = {"appetite.weight": 0.4, "appetite.bad_year": -5}
    page = page_of(Decision(bets.with_appetite(bets.assessment.changed(appetite))))
    assert (
        "EMV counts for 60% of the choice and the downside for 40%, so a lone wildcat "
        "needs an EMV of 67% of its cost. The downside may be no worse than -5 × 10⁴ CNY."
    ) in page
    assert "adds Fair; misses the limit on the downside" in page


@pytest.mark.parametrize(
    ("gap", "words"),
    [
        (0.1, "does more than 0.4% better"),
        (12, "does more than 12 × 10⁴ CNY better"),
        (float("inf"), "a better one may exist"),
    ],
)
def test_an_open_gap_is_rounded_up_and_claims_no_proof(bets, monkeypatch, gap, words):
    front = bets.with_appetite(bets.assessment)
    monkeypatch.setitem(vars(front), "score_gap", gap)
    assert words in verdict.claim(Decision(front))


def test_a_clearly_better_portfolio_off_a_spread_frontier_is_pointed_out():
    # One well always has no spread, so the frontier is the highest EMV alone.
    decision = Decision(solve(case_of({"wells": 1}, projects=BETS)))
    assert "another choice strikes a better balance" in page_of(decision)
    assert re.search("Best balance.* drops Wild; adds Fair", page_of(decision))
    assert "not on this frontier scores 19 higher" in words_of(report(decision))


def test_a_rival_that_loses_less_often_is_shown_though_it_is_off_the_frontier():
    projects = "name,pos,npv,cost\nWild,0.2,280,20\nSure,0.7,60,20"
    plan = {"risk": "downside", "budget": {"total": 20}}
    decision = Decision(solve(case_of(plan, projects=projects)))
    assert "Sure" not in list(decision.front.table["projects"])
    assert "Less likely to lose | 20.0 | 36.0 | -20.0 | 30% |" in page_of(decision)
    assert "safer" not in page_of(decision).lower()


def test_the_papers_pick_is_shown_with_its_cost(front_2023):
    assert "its EMV is 135,000 lower (26%)" in repr(views.picks(Decision(front_2023)))


def test_the_first_page_stands_alone(tmp_path):
    source = tmp_path / "North Shelf 2027.csv"
    source.write_text(
        "Lead,Basin,Play,Pg,Cost ($MM),NPV ($MM),EMV ($MM)\n"
        "Ash,North,Jura,50%,20,900,7\nBeech,North,Jura,50%,30,100,7\n"
        "Cork,South,,50%,10,90,7\nDate,South,,50%,10,90,7\n",
        encoding="utf-8",
    )
    changes = {
        "what_if.cost": 2,
        "edits.Cork.pos": 0.9,
        "include": "Beech",
        "exclude": "Date",
    }
    case = load_case(source, changes)
    case = replace(case, notes=("Check the costs.",), warnings=("Check the costs.",))
    decision = Decision(solve(case))
    page = report(decision)
    first = words_of(page[: page.index("</section>")])
    for words in (
        f"{date.today():%B %Y} from North Shelf 2027.csv",
        "All costs × 2",
        "Cork: chance 90% in place of 50%",
        "Drill 3 wells, for 120 $MM.",
        "Lead Chance of success Cost",
        "Forced in: Beech. Forced out: Date.",
        "Wells in Jura are taken as independent.",
        "Reality check",
        "To settle before approval",
        "Check the costs.",
    ):
        assert words in first
    assert "100 in North; 20 in South" in " ".join(
        sheets_of(decision)["Summary"]["Statement"]
    )
    assert "<details" not in page
    hidden = report(Decision(solve(case.changed({"record.show": False}))))
    assert "Reality check" not in hidden and "track record" not in hidden
    assert "Margin of safety" in hidden


@pytest.mark.parametrize("name", ["2023", "2024", "three-years"])
def test_the_first_page_has_no_portfolio_numbers_keys_or_flags(name, request):
    fixtures = {"2023": "front_2023", "2024": "decision_2024"}
    if name in fixtures:
        decision = request.getfixturevalue(fixtures[name])
    else:
        decision = solve(load_case(DATA / name, {"samples": 500}))
    decision = decision if isinstance(decision, Decision) else Decision(decision)
    page = repr(first_page(decision))
    assert not re.findall(
        r"(?i)portfolio|trial|proved\b(?! oil| gas)|--\w|\w_\w| = |\(\d+%\)", page
    )


def test_a_long_programme_shows_its_largest_wells_and_a_total(front_2023):
    decision = Decision(front_2023)
    rows = [line.split(" | ") for line in repr(first_page(decision)).splitlines()[2:15]]
    emvs = decision.projects.set_index("name")["emv"].sort_values(ascending=False)
    assert [row[0] for row in rows] == [
        *emvs.index[:11],
        f"{len(emvs) - 11} other projects",
        "Total",
    ]
    assert rows[-1][4] == f"{emvs.sum():,.0f}"


@random_cases(20)
@given(st.integers(0, 999), st.sampled_from([0.001, 1, 7, 3000]), st.booleans())
def test_the_figures_on_a_page_agree_with_each_other(seed, scale, has_ranges):
    random = np.random.default_rng(seed)
    size = int(random.integers(1, 8))
    cost = random.uniform(4, 60, size).round(1) * scale
    projects = pd.DataFrame({"name": list("ABCDEFG")[:size], "cost": cost})
    projects["pos"] = random.uniform(0.1, 0.7, size).round(2)
    projects["npv"] = cost * (random.uniform(1.5, 3, size) / projects["pos"] - 1)
    if has_ranges:
        projects = projects.assign(oil_p90=5, oil_p10=60)
    decision = Decision(
        solve(case_of({"risk": "downside", "samples": 500}, projects=projects))
    )

    def columns_of(block):
        header, *rows = (line.split(" | ") for line in block.text.splitlines())
        return dict(zip(header, zip(*rows, strict=True), strict=True))

    blocks = [*first_page(decision).blocks, outcome_tables(decision).blocks[0]]
    wells, *_, outcomes = tables = [
        columns_of(each) for each in blocks if "<table" in each.html
    ]
    money = ("Cost", "EMV", "Value of a success", "Downside", "P90 (low)", "P50")
    cells = [
        cell for each in tables for name in money for cell in each.get(name, ()) if cell
    ]
    assert len({len(cell.partition(".")[2]) for cell in cells}) == 1

    tiles = {title: number for title, number, _ in key_figures(decision)}
    assert (tiles["EMV"], tiles["Most that can be lost"]) == (
        wells["EMV"][-1],
        wells["Cost"][-1],
    )
    assert tiles["Downside"] == outcomes["Downside"][0]
    most, *rising = (
        float(outcomes[name][0].replace(",", ""))
        for name in (
            "Most that can be lost",
            "Downside",
            "P90 (low)",
            "P50",
            "P10 (high)",
        )
    )
    assert [-most, *rising] == sorted([-most, *rising])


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
    assert len(figures) == page.count("<img") > 0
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
    told = words_of(page[: page.index("Appendix: how the list")]).lower()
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
    assert "Cedar 50% 50% 50 450 200" in page  # Its chance, and then our share.
    assert "Cedar (50%)" not in page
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
            "Drill 1 well, for 30.0 × 10⁴ CNY.",
            "drilled: dry",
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
    views.tornado(decision)
    monkeypatch.delattr(Figure, "savefig")
    assert report(decision).count("<img") == 1


@pytest.mark.parametrize(
    ("row", "budget", "why"),
    [
        ("A,0.5,100,20", 1, "No prospect that pays fits within the plan."),
        ("A,0.1,10,20", 99, "No prospect pays on average."),
        ("A,0.2,90,20", 99, "No prospect pays enough for its risk."),
    ],
)
def test_the_page_says_why_nothing_is_drilled(row, budget, why):
    plan = {"risk": "downside", "budget": {"total": budget}}
    page = page_of(Decision(solve(case_of(plan, projects=f"name,pos,npv,cost\n{row}"))))
    assert page.startswith(f"Drill nothing. {why}")
    assert ("left out with money to spare" in page) == ("risk" in why)


def test_the_page_says_when_a_record_is_applied():
    plan = {"risk": "downside", "record": {"bias": 0.5}}
    page = page_of(Decision(solve(case_of(plan, projects=BETS))))
    assert (
        "typed in the plan they are worth 50% less, which all figures here allow"
        in page
    )


def test_a_schedule_leads_with_this_years_wells():
    projects = "name,npv,cost,pos,latest\nAlder,50,30,1,\nBirch,40,30,1,2027"
    page = words_of(
        report(Decision(solve(case_of(years_plan(30, 30), projects=projects))))
    )
    for words in (
        "Drilling programme 2027 to 2028",
        "Drill 1 well in 2027, for 30.0 × 10⁴ CNY out of a budget of 30.",
        "Birch 2027 100% 30.0 40.0 40.0",
        "EMV 85.5",
        "Later years: 1 more well, costing 30.0 × 10⁴ CNY.",
        "Plain ranking by EMV per unit of cost gives this programme too.",
    ):
        assert words in page


def test_the_first_page_gives_the_basis_the_questions_and_the_unused_columns():
    projects = pd.DataFrame(
        {
            "Prospect": ["Auk", "Tern"],
            "Pg": [0.3, 0.4],
            "Cost ($MM)": [30, 20],
            "NPV ($MM)": [200, 150],
            "WI": [0.5, 0.25],
            "Promised?": ["Y", "N"],
            "Depth": [2100, 3400],
        }
    )
    case = load_case(projects)
    words = words_of(first_page(Decision(solve(case))).__html__())
    for said in (
        "All figures are taken as gross",
        "holds yes and no",
        "“Promised?”, “Depth”",
    ):
        assert said in words
    assert "--set" not in words

    settled = case.changed({"columns.working_interest": "WI", "ignore": ["Promised?"]})
    decision = Decision(solve(settled))
    words = words_of(first_page(decision).__html__())
    assert "Auk 30% 50% 15.0 100.0 19.5" in words
    assert "To settle" not in words
    assert "0.3 × 100 − 0.7 × 15 = 19.5" in words_of(report(decision))
