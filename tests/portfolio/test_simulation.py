import numpy as np
import pytest

from drill_utils import Decision, assess, solve
from drill_utils.portfolio.model import Model
from drill_utils.portfolio.simulation import Simulator
from tests.support.cases import case_of

HALVES = "name,kind,region,npv,cost,pos,wells,predicted_oil\nsafe,trap,A,25,5,0.6,1,10\nbold,trap,A,40,5,0.4,1,30\n"


def test_ball_and_savage():
    plan = {"wells": 2, "risk": "outcome", "samples": 200_000, "min_reserves": {"predicted_oil": 30}}
    front = solve(case_of(plan, projects=HALVES))
    assert list(front.table.loc[0, ["emv", "risk"]]) == pytest.approx([26, 26.50], abs=0.005)
    outcomes, oil = Decision(front).outcomes(), Decision(front).reserves().iloc[0]
    assert (outcomes["mean"], outcomes["sd"]) == pytest.approx((26, 26.50), abs=0.1)
    assert outcomes["chance_of_loss"] == pytest.approx(0.24, abs=0.003)
    assert [outcomes[name] for name in ("p90", "p50", "p10", "cvar")] == [-10, 20, 65, -10]
    assert outcomes["discoveries"] == pytest.approx(1, abs=0.001)
    assert list(oil[["unrisked", "mean", "chance"]]) == pytest.approx([40, 18, 0.4], abs=0.001)


@pytest.mark.parametrize("emv", ["loss-on-failure", "by-stage"])
@pytest.mark.parametrize("correlation", [0, 0.5])
def test_simulated_moments_agree_with_the_exact_ones(assessed_2024, emv, correlation):
    assessment = assessed_2024.changed({"emv": emv, "play_correlation": correlation})
    model, chosen = Model.of(assessment.table, assessment.case.plan), np.arange(58) % 2 == 0
    years = Simulator(assessment).run(chosen)
    assert model.projects["npv_sd"][chosen].any()
    assert abs(years.value.mean() - model.total_emv(chosen)) < 3 * years.summary()["error"]
    assert years.value.std() == pytest.approx(model.outcome_risk(chosen), rel=4 / np.sqrt(2 * len(years.value)))
    assert years.reserves["proved_oil"].sum() == 0
    assert years.reserves["predicted_oil"].mean() == pytest.approx(
        model.projects.eval("pos * predicted_oil")[chosen].sum(), rel=0.015
    )


def test_all_portfolios_share_their_draws():
    assessment = assess(case_of("wells = 2", projects=HALVES))
    one, other, both = (Simulator(assessment).run(np.array(bits, bool)).value for bits in ([1, 0], [0, 1], [1, 1]))
    np.testing.assert_array_equal(one + other, both)
