import numpy as np
import pytest

from drill_utils import Decision, InputError, solve
from drill_utils.decision.learning.sequence import DrillingOrder
from drill_utils.views.learning.sequence import (
    decision_tree,
    drilling_order,
    order_in_brief,
)
from drill_utils.views.learning.tree import tree_of
from tests.support.cases import case_of

HEADER = "name,kind,region,wells,play,pos,npv,cost,mandatory,requires,interest_options,predicted_oil\n"


def projects(**rows):
    """Each is a tuple of play, pos, npv and cost, then mandatory, requires and shares if it has them."""
    lines = (
        f"{name},trap,X,1,{','.join(map(str, [*row, '', '', ''][:7]))},10\n"
        for name, row in rows.items()
    )
    return HEADER + "".join(lines)


TWIN = ("P", 0.3, 100, 30)
TWINS = projects(A=TWIN, B=TWIN)


def order_of(table=TWINS, portfolio=None, drilled=None, **plan):
    case = case_of(
        {"wells": 2, "plays": {"P": {"chance": 0.5}}} | plan,
        projects=table,
        drilled=drilled,
    )
    return DrillingOrder(Decision(solve(case), portfolio))


def values(order):
    return order.table.iloc[0][["emv_at_once", "emv_in_sequence"]].tolist()


def test_two_equal_projects_gain_by_stopping_after_a_dry_well():
    order = order_of()
    assert list(order.table)[:4] == ["play", "first", "emv_at_once", "emv_in_sequence"]
    assert values(order) == pytest.approx([18, 23.4])
    assert order.table["mean_wells"][0] == pytest.approx(1.3, abs=0.02)
    assert order.trials.value.mean() == pytest.approx(23.4, abs=3)
    ends = tree_of(order.play("p").policy).ends()
    assert [(end.chance, end.rest) for end in ends] == [
        (pytest.approx(0.3), [1]),
        (pytest.approx(0.7), []),
    ]
    assert "adds 5.4" in repr(drilling_order(order))
    assert "never drill B" in repr(decision_tree(order))
    with pytest.raises(InputError, match="Choose from: P"):
        order.play("Q")


def test_what_must_be_drilled_goes_first_and_is_never_dropped():
    assert order_of(projects(A=TWIN, B=(*TWIN, 1))).table["first"][0] == "B"
    assert values(order_of(projects(A=(*TWIN, 1), B=(*TWIN, 1)))) == pytest.approx(
        [18, 18]
    )
    assert order_of(projects(A=(*TWIN, 0, "B"), B=TWIN)).table["first"][0] == "B"
    needed_outside = projects(A=TWIN, B=TWIN, C=("", 0.9, 100, 30, 0, "A; B"))
    assert values(order_of(needed_outside, wells=3)) == pytest.approx([18, 18])


def test_shares_prices_and_results_so_far_are_respected():
    half = order_of(projects(A=TWIN, B=(*TWIN, 0, "", "50%")))
    assert half.table["first"][0] == "B (50%)"
    assert values(half) == pytest.approx([13.5, 4.5 + 0.3 * 48])
    prices = {
        "low": {"chance": 0.5, "factor": 1},
        "high": {"chance": 0.5, "factor": 1.2},
    }
    assert values(order_of(prices=prices)) == pytest.approx([25.8, 12.9 + 0.3 * 55.8])
    after_dry = order_of(drilled="project,success\nA,0")
    assert after_dry.table["first"][0] == ""
    assert values(after_dry) == pytest.approx([-30 + 130 * 0.12 / 0.7 - 30, -30])
    assert values(order_of(drilled="project,success\nA,1\nB,0")) == pytest.approx(
        [70, 70]
    )


def test_only_the_bounds_that_stopping_could_break_are_named():
    targets = {
        "discoveries": {"amount": 1, "chance": 0.4},
        "predicted_oil": {"amount": 5.5},
        "value": {"amount": 10},
    }
    order = order_of(
        budget={"total": 60}, min_reserves={"predicted_oil": 10}, targets=targets
    )
    assert set(order.bounds["key"]) == {
        "wells",
        "targets.discoveries",
        "targets.predicted_oil.amount",
    }
    assert "min_reserves.predicted_oil" in set(
        order_of(min_reserves={"predicted_oil": 11}).bounds["key"]
    )


def test_a_play_that_loses_at_once_but_pays_in_sequence_is_named():
    poor, hopeless = ("P", 0.2, 100, 30), ("Q", 0.05, 100, 30)
    table = projects(A=poor, B=poor, C=hopeless, D=hopeless, E=("", 0.9, 100, 30))
    plays = {"P": {"chance": 0.25}, "Q": {"chance": 0.25}}
    order = order_of(table, wells=1, plays=plays)
    assert order.left_out["play"].tolist() == ["P"]
    assert order.left_out.iloc[0][
        ["emv_at_once", "emv_in_sequence"]
    ].tolist() == pytest.approx([-8, -4 + 0.2 * 74])
    assert any("P is not in the programme" in note for note in order.notes)
    assert order_of(table, wells=1, plays=plays, exclude=["A"]).left_out.empty


def test_correlation_alone_makes_waiting_pay_and_independence_does_not():
    even = projects(A=("P", 0.5, 100, 80), B=("P", 0.5, 100, 80))
    after_success = 0.5 + np.arcsin(0.6) / np.pi
    assert values(order_of(even, plays={}, play_correlation=0.6))[1] == pytest.approx(
        10 + 90 * after_success - 40
    )
    assert values(order_of(even, plays={})) == pytest.approx([20, 20])


def test_a_case_without_plays_says_so():
    decision = Decision(solve(case_of()))
    assert DrillingOrder(decision).table.empty
    assert "has a play" in repr(drilling_order(DrillingOrder(decision)))
    assert not order_in_brief(decision).blocks
