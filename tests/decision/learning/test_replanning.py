import pytest

from drill_utils import Decision, solve
from drill_utils.decision.learning.replanning import replan
from drill_utils.views.learning.replanning import replanning
from tests.support.cases import case_of

PROJECTS = """name,kind,region,wells,play,pos,npv,cost
A,trap,X,1,P,0.3,100,30
B,trap,X,1,P,0.3,100,30
C,trap,X,1,,0.25,100,30
D,trap,X,1,P,0.2,100,30
"""


def decision_after(results, **plan):
    plan = {"wells": 2, "plays": {"P": {"chance": 0.5}}} | plan
    return Decision(
        solve(
            case_of(
                plan,
                projects=PROJECTS,
                drilled=results and f"project,success\n{results}",
            )
        )
    )


def test_a_dry_well_sends_the_other_well_out_of_its_play():
    decision = decision_after("A,0", min_mean_pos=0.12)
    change = replan(decision)
    assert [each.projects["name"].tolist() for each in (change.before, decision)] == [
        ["A", "B"],
        ["A", "C"],
    ]
    assert change.table["change"].tolist() == [
        "drilled",
        "leaves",
        "joins",
        "stays out",
    ]
    assert change.broken == ["mean chance per well"]
    row = change.table.set_index("project").loc["B"]
    assert (row["pos_before"], row["pos"], row["emv_before"]) == pytest.approx(
        (0.3, 0.12 / 0.7, 9)
    )
    assert "fell after A was dry" in row["why"]
    assert "falls from 50% to 29%" in repr(replanning(decision))


def test_each_move_gets_its_own_reason():
    change = replan(decision_after("C,1"))
    reasons = change.table.set_index("project")
    assert "leaves it out" in reasons.loc["C", "why"]
    assert reasons["why"][reasons["change"] == "leaves"].tolist() == [
        "Its chance is the same, but its well goes to another project."
    ]
    assert change.broken == ["wells drilled"]


def test_a_plan_that_only_the_results_make_possible_has_nothing_to_compare_with():
    decision = decision_after("A,1", min_mean_pos=0.7)
    assert replan(decision).before is None
    assert "none to compare with" in repr(replanning(decision))


def test_without_results_there_is_nothing_to_say():
    assert not replanning(decision_after(None)).blocks
