import numpy as np
import pytest

from drill_utils import Decision, assess, load_case, solve
from drill_utils.portfolio.model import Model
from drill_utils.solvers.solve import METHODS
from tests.support.cases import DATA, case_of, refusal
from tests.support.schedules import years_plan

TWINS = "name,pos,npv,cost,play\nA,0.3,100,30,X\nB,0.3,100,30,X\n"
PLAY = {"X": {"chance": 0.5}}
WELL = "name,pos,npv,cost,in_well\nUpper,0.5,100,20,W\nLower,0.2,200,20,W\n"


def model_of(plan, **tables):
    return Model.of(assess(case_of(plan, **tables)))


@pytest.fixture(scope="module")
def example():
    return assess(load_case(DATA / "three-years", {"samples": 500}))


def test_the_licence_that_expires_is_drilled_first():
    projects = "name,pos,npv,cost,Licence expiry\nA,1,50,30,\nB,1,40,30,2027\n"
    decision = Decision(solve(case_of(years_plan(30, 30), projects=projects)))
    assert decision.projects["name"].tolist() == ["A (2028)", "B (2027)"]
    assert decision.projects["emv"].sum() == pytest.approx(40 + 50 / 1.1)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_makes_the_second_well_wait_for_the_first(method):
    case = case_of(years_plan(30, 30, plays=PLAY), projects=TWINS)
    front = solve(case, method, settings={"population": 20, "generations": 5})
    richest = Decision(front, len(front)).projects.sort_values("year")
    assert front.emv[-1] == pytest.approx(9 + 0.3 * (0.6 * 100 - 0.4 * 30) / 1.1)
    assert richest["condition"].tolist() == ["", richest["project"].iloc[0]]
    assert richest["cost"].tolist() == [30, 30]


@pytest.mark.parametrize("risk", ["spread", "outcome"])
def test_other_risks_offer_no_condition(risk):
    front = solve(case_of(years_plan(30, 30, plays=PLAY, risk=risk), projects=TWINS))
    assert front.emv[-1] == pytest.approx(9 + 9 / 1.1)
    assert not front.model.projects["condition"].any()


def test_a_correlated_play_raises_the_chance_after_a_success():
    projects = TWINS.replace("0.3", "0.5")
    rows = model_of(
        years_plan(30, 30, play_correlation=0.5), projects=projects
    ).projects
    waiting = rows[rows["condition"] != ""]
    assert waiting["pos"].tolist() == pytest.approx([2 / 3, 2 / 3])
    assert waiting["condition_chance"].tolist() == pytest.approx([0.5, 0.5])


def test_no_trial_breaks_a_budget_or_drills_after_a_failed_condition(example):
    front = solve(example, "oe-nsga2", settings={"population": 20, "generations": 5})
    model, rows = front.model, front.model.projects
    assert (front.portfolios & ~model.options.is_firm).any()
    for chosen in front.portfolios:
        trials = {
            rows["project"].iloc[place]: (
                rows.iloc[place],
                model.fresh.trials_of(place),
            )
            for place in np.flatnonzero(chosen)
        }
        spend = dict.fromkeys(model.plan.calendar, 0)
        for row, own in trials.values():
            is_drilled = own["value"] != 0
            spend[row["year"]] += row["cost"] * is_drilled
            if row["condition"]:
                opener, found = trials[row["condition"]]
                assert opener["year"] < row["year"]
                assert (is_drilled == found["discoveries"]).all()
        for year, spent in spend.items():
            assert np.max(spent) <= model.plan.years[str(year)].budget


def test_the_moments_with_conditions_and_prices_match_the_trials(example):
    prices = {
        "low": {"chance": 0.5, "factor": 0.4},
        "high": {"chance": 0.5, "factor": 2},
    }
    model = Model.of(example.changed({"samples": 100_000, "prices": prices}))
    chosen = model.portfolio(
        "Bittern (2027); Avocet (2028, if Bittern); Avocet appraisal (2029, if Avocet);"
        "Eider (2027); Fulmar (2028, if Eider); Eider appraisal (2029, if Eider); Ibis"
    )
    assert model.is_feasible(chosen)
    value = model.fresh.values(chosen)
    assert value.mean() == pytest.approx(model.total_emv(chosen), rel=0.02)
    assert value.std() == pytest.approx(model.outcome_risk(chosen), rel=0.02)


def test_what_ifs_and_the_record_keep_the_options(example):
    changes = {"what_if.chance": 1.4, "what_if.cost": 2, "record.use": "norway"}
    changed = Model.of(example.changed(changes | {"years.2027.budget": 50}))
    assert list(changed.options) == list(Model.of(example).options)


def test_a_name_without_a_year_gets_the_first_year_with_room(example):
    model = Model.of(example)
    chosen = model.portfolio("Eider appraisal; Fulmar; Eider; Ibis")
    assert model.names[chosen].tolist() == [
        "Eider (2027)",
        "Fulmar (2028)",
        "Ibis (2027)",
        "Eider appraisal (2028, if Eider)",
    ]
    assert model.is_feasible(chosen)
    assert not model.is_feasible(model.portfolio("Fulmar (2028, if Eider); Ibis"))


def test_a_conditional_well_meets_no_minimum_and_no_include():
    every_year = {"wells": {"min": 1, "each_year": True}}
    for extra in ({"limits": every_year}, {"include": ["A", "B"]}):
        front = solve(case_of(years_plan(30, 30, plays=PLAY, **extra), projects=TWINS))
        assert front.emv[-1] == pytest.approx(9 + 9 / 1.1)


def test_a_past_result_informs_the_play_but_costs_and_earns_nothing():
    plan = {"year": 2028, "budget": {"total": 30}, "plays": PLAY, "risk": "outcome"}
    front = solve(
        case_of(plan, projects=TWINS, drilled="project,success,year\nA,1,2027")
    )
    assert front.table["projects"].tolist() == ["", "B"]
    assert front.emv[-1] == pytest.approx(0.6 * 100 - 0.4 * 30)


def test_a_case_without_years_has_none_of_their_columns():
    rows = model_of({}, projects=TWINS).projects
    assert not {"year", "condition", "closed", "well_pos"} & set(rows)


def test_a_name_like_a_share_is_told_apart():
    projects = 'name,pos,cost,npv,interest_options\nA (50%),0.5,4,30,\nA,0.5,10,300,"100%; 50%"'
    model = model_of({}, projects=projects)
    assert model.names.tolist() == ["A (50%) (100%)", "A", "A (50%)"]
    assert (
        np.array([model.portfolio([name]) for name in model.names]) == np.eye(3)
    ).all()
    assert model.project_named("A (50%)") == 0


def test_a_well_with_two_targets_is_paid_for_and_counted_once():
    front = solve(case_of({"risk": "downside", "wells": 1}, projects=WELL))
    outcomes = Decision(front).outcomes()
    assert front.table[["emv", "cost"]].to_numpy().tolist() == [[pytest.approx(84), 20]]
    assert outcomes["chance_of_loss"] == pytest.approx(0.4, abs=0.01)
    assert outcomes["discoveries"] == pytest.approx(0.6, abs=0.01)


def test_chances_per_well_count_any_target():
    plan = {"min_mean_pos": 0.55, "low_pos": {"below": 0.55, "max_projects": 0}}
    plan |= {"targets": {"discoveries": {"amount": 0.5}}}
    report = model_of(plan, projects=WELL).report(np.ones(2, bool))
    assert report["value"].tolist() == pytest.approx([0.6, 0, 0.6])


def test_a_well_has_one_set_of_shares():
    projects = (
        "name,pos,npv,cost,in_well,interest_options\nU,0.5,99,20,W,{}\nL,0.2,99,20,w,{}"
    )
    model = model_of({}, projects=projects.format("", "100%; 50%"))
    assert model.is_feasible(model.portfolio("U (50%); L (50%)"))
    assert not model.is_feasible(model.portfolio("U; L (50%)"))
    message = refusal({}, projects=projects.format("40%", "50%"))
    assert "row 3, column 'interest_options'" in message


def test_targets_joined_by_all_of_with_shares_are_pointed_to_in_well():
    projects = "name,pos,npv,cost,wells,all_of,interest_options\n"
    projects += "U,0.9,90,20,1,W,100%; 50%\nL,0.3,250,20,0,W,100%; 50%"
    (warning,) = case_of({}, projects=projects).warnings
    assert "'in_well'" in warning
