import pytest

from drill_utils import Decision, DrillingOrder, InputError, solve, views
from drill_utils.decision.learning.replanning import replan
from drill_utils.decision.schedule.schedule import Schedule
from drill_utils.views.schedule.in_words import gain_in_words, lapses_in_brief
from tests.support.cases import case_of
from tests.support.schedules import years_plan

CERTAIN = "name,pos,npv,cost,latest\nA,1,50,30,\nB,1,40,30,2027\nC,1,20,30,2027\n"
PLAY = """name,pos,npv,cost,play,latest,if_success
Opener,0.4,200,30,X,2027,
Neighbour,0.25,100,30,X,,
Appraisal,0.8,90,20,X,,Opener
Marginal,0.3,20,30,,2027,
"""
PLAY_PLAN = years_plan(30, 50, plays={"X": {"chance": 0.5}}, appetite={"weight": 0})


def decide(plan, **tables):
    return Decision(solve(case_of(plan, **tables), "exact"))


@pytest.fixture(scope="module")
def in_a_play():
    return decide(PLAY_PLAN, projects=PLAY)


def test_one_year_at_a_time_loses_the_licence_and_keeping_another_has_a_price():
    decision = decide(years_plan(30, 30), projects=CERTAIN)
    schedule = Schedule.of(decision)
    assert schedule.model.total_emv(schedule.year_by_year) == pytest.approx(50)
    (licence,) = schedule.lapses.itertuples()
    assert (licence.project, licence.kept_as, licence.leaves) == (
        "C",
        "C (2027)",
        "B (2027)",
    )
    assert licence.emv_change == pytest.approx(-20)
    assert lapses_in_brief(decision) == [
        "1 prospect lapses undrilled: C (2027; if kept, the EMV is 20.0 lower)."
    ]
    assert "35.5" in gain_in_words(decision)
    assert "licence" not in repr(views.year_by_year(decision)).lower()


LICENSED = """name,pos,npv,cost,Permit,latest
A,1,50,30,P1,2027
B,1,40,30,p1,2027
C,1,20,30,P2,2028
D,1,25,30,P2,
E,1,45,30,P3,2030
"""


def test_a_licence_is_kept_by_one_well_on_any_of_its_prospects():
    decision = decide(years_plan(30, 30), projects=LICENSED)
    assert list(decision.projects["name"]) == ["A (2027)", "E (2028)"]
    (lapse,) = Schedule.of(decision).lapses.itertuples()
    assert (lapse.licence, lapse.latest, lapse.kept_as) == ("P2", 2028, "D (2028)")
    assert lapse.emv_change == pytest.approx(-20 / 1.1)
    assert lapses_in_brief(decision)[0].startswith(
        "No well is drilled in time on 1 licence: P2 "
    )


def test_a_plan_of_one_year_names_the_licences_that_end_in_it():
    plan = {"risk": "downside", "year": 2027, "budget": {"total": 30}, "exclude": ["A"]}
    (lapse,) = Schedule.of(decide(plan, projects=LICENSED)).lapses.itertuples()
    assert (lapse.licence, lapse.kept_as, lapse.emv_change) == ("P1", "B", -5)


def test_one_year_at_a_time_leaves_room_for_a_commitment():
    projects = "name,pos,npv,cost,mandatory\nA,1,50,30,\nB,1,5,30,1\n"
    schedule = Schedule.of(decide(years_plan(30, 0), projects=projects))
    assert schedule.model.names[schedule.year_by_year].tolist() == ["B (2027)"]


def test_expected_and_greatest_spend(in_a_play):
    years = Schedule.of(in_a_play).years
    assert years["firm_spend"].tolist() == [30, 0]
    assert years["expected_spend"].tolist() == pytest.approx([30, 0.4 * 50])
    assert years["greatest_spend"].tolist() == [30, 50]
    assert years["emv"].sum() == pytest.approx(in_a_play.front.emv[-1])


@pytest.mark.parametrize(
    ("success", "change", "emv"), [(1, "triggered", 35 + 68), (0, "dropped", 0)]
)
def test_rolling_forward(in_a_play, success, change, emv):
    drilled = f"project,success,year\nOpener,{success},2027"
    decision = decide(PLAY_PLAN | {"year": 2028}, projects=PLAY, drilled=drilled)
    changes = Schedule.of(decision).changes
    assert dict(zip(changes["project"], changes["change"], strict=True)) == {
        "Opener": "drilled",
        "Neighbour": change,
        "Appraisal": change,
        "Marginal": "lapsed",
    }
    assert decision.projects["emv"].sum() == pytest.approx(emv)
    on_paper = views.next_year(in_a_play, ["Opener"] if success else [])
    assert on_paper.projects["name"].tolist() == decision.projects["name"].tolist()
    assert "Marginal | lapsed" in repr(views.year_by_year(decision))


def test_next_year_refuses_a_well_that_is_not_drilled_this_year(in_a_play):
    with pytest.raises(InputError, match="Choose from: Opener"):
        views.next_year(in_a_play, "Neighbour")


def test_a_result_within_the_year_carries_the_plan_on():
    drilled = "project,success,year\nOpener,1,2027"
    decision = decide(PLAY_PLAN, projects=PLAY, drilled=drilled)
    change = replan(decision)
    kept = decision.front.model.names[change.kept].tolist()
    assert kept == ["Opener (2027)", "Neighbour (2028)", "Appraisal (2028)"]
    assert change.table["change"].tolist() == ["drilled", "moves", "moves"]
    assert not change.broken


def test_the_order_covers_this_year_and_always_drills_an_opener():
    projects = "name,pos,npv,cost,play\n" + "".join(
        f"{n},0.3,100,30,X\n" for n in "ABC"
    )
    plan = years_plan(60, 30, plays={"X": {"chance": 0.5}})
    front = solve(case_of(plan, projects=projects), "exact")
    order = DrillingOrder(Decision(front, "A (2027); B (2027); C (2028, if B)"))
    (row,) = order.table.itertuples()
    assert (row.first, row.projects) == ("B (2027)", "A (2027); B (2027)")
    assert row.emv_in_sequence == pytest.approx(9 + 0.3 * 48)
    assert "2027 only" in order.notes[0]


def test_the_order_drills_a_well_s_targets_together():
    projects = "name,pos,npv,cost,play,in_well\n"
    projects += "U,0.3,100,30,X,W\nL,0.3,100,30,X,W\nNext,0.3,100,30,X,\n"
    plan = {"wells": 2, "samples": 500, "plays": {"X": {"chance": 0.5}}}
    (row,) = DrillingOrder(decide(plan, projects=projects)).table.itertuples()
    # Either the well of two targets goes first, and Next follows if one succeeds...
    well_first = 48 + 0.5 * (1 - 0.4**2) * 48
    # ...or Next does, and the well is worth drilling even after a dry hole.
    assert row.emv_in_sequence == pytest.approx(max(well_first, 9 + 48))
    assert row.wells == 2


def test_the_views_are_empty_without_years():
    decision = decide({"samples": 200}, projects="name,pos,npv,cost\nA,0.5,50,10\n")
    assert not views.year_by_year(decision).blocks
    assert not lapses_in_brief(decision)
    assert not Schedule.of(decision).sheets()
