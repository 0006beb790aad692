import numpy as np
import pandas as pd
import pytest
from scipy.stats import binom

from drill_utils import NoPortfolioError, assess, load_case, solve
from drill_utils.method.metrics import hypervolume_share
from drill_utils.portfolio.model import Model
from drill_utils.solvers.clock import Clock
from drill_utils.solvers.downside.heuristics import fill_frontier
from drill_utils.solvers.downside.surrogates import linear_cvar
from drill_utils.solvers.exact.bands import prove
from drill_utils.solvers.solve import METHODS, require_portfolio, search_front
from tests.support.cases import DATA, case_of

SAFE_OR_BOLD = (
    "name,npv,cost,pos\nS1,20,10,0.9\nS2,20,10,0.9\nB1,200,10,0.3\nB2,200,10,0.3\n"
)


def target(name, amount, chance):
    return {"targets": {name: {"amount": amount, "chance": chance}}}


def prospects(size, **columns):
    random = np.random.default_rng(size)
    pos = random.uniform(0.08, 0.7, size)
    table = {
        "npv": random.lognormal(3.5, 0.7, size) / pos**1.3,
        "cost": random.uniform(5, 30, size),
        "pos": pos,
    }
    return pd.DataFrame(
        {"name": [f"P{number}" for number in range(size)]} | table | columns
    ).round(2)


def bare_list(size, **plan):
    table = prospects(size)
    budget = {"total": float(table["cost"].sum() * 0.3)}
    return assess(
        case_of(
            {"risk": "downside", "samples": 1000, "budget": budget} | plan,
            projects=table,
        )
    )


def refusal_of(case):
    with pytest.raises(NoPortfolioError) as caught:
        solve(case)
    return caught.value


@pytest.mark.parametrize("risk", ["spread", "outcome", "downside"])
def test_only_the_two_safe_projects_give_a_discovery_often_enough(risk):
    front = solve(
        case_of(
            {"wells": 2, "risk": risk} | target("discoveries", 1, 0.95),
            projects=SAFE_OR_BOLD,
        )
    )
    assert front.proved
    assert list(front.table["projects"]) == ["S1; S2"]


def test_an_unreachable_target_is_told_the_best_amount_and_chance():
    error = refusal_of(
        case_of({"wells": 2} | target("discoveries", 2, 0.95), projects=SAFE_OR_BOLD)
    )
    (reach,) = error.conflict.reaches
    assert (reach.amount, reach.chance) == (1, pytest.approx(0.81, abs=0.01))
    assert str(error).count("(proved)") == 2
    assert {"targets.discoveries.amount": 1} in [
        fix.overrides for fix in error.conflict.fixes
    ]


def test_a_target_searched_for_in_vain_is_not_called_impossible():
    table = prospects(60, pos=0.5)
    error = refusal_of(
        case_of(
            {"wells": 20, "samples": 1000} | target("discoveries", 10, 0.8),
            projects=table,
        )
    )
    assert "not proved that none exists" in str(error)
    assert error.conflict.reaches[0].chance == pytest.approx(
        binom.sf(9, 20, 0.5), abs=0.12
    )
    assert not error.conflict.reaches[0].chance_is_proved


def test_the_2023_downside_front_is_its_richest_portfolio(front_2023):
    front = solve(load_case(DATA / "2023", {"risk": "downside"}))
    assert front.proved
    assert front.searched.tolist() == front_2023.portfolios[-1:].tolist()


def test_the_surrogate_for_cvar_is_exact_for_each_single_change():
    shares = ["100%; 50%", ""] * 4
    model = Model.of(
        assess(
            case_of(
                {"risk": "downside", "samples": 500},
                projects=prospects(8, interest_options=shares),
            )
        )
    )
    chosen = model.portfolio("P0; P1; P2 (50%); P5")
    weights, constant = linear_cvar(model, chosen)
    for option, project in enumerate(model.links.project):
        changed = chosen & (model.links.project != project)
        changed[option] = not chosen[option]
        assert weights @ changed + constant == pytest.approx(
            -model.risk(changed), abs=1e-3
        )


def test_surrogates_come_near_the_proved_front_and_a_cut_proof_claims_only_what_is_so():
    assessment = bare_list(45)
    truth = solve(assessment, "exact")
    assert truth.proved
    archive = require_portfolio(truth.model)
    fill_frontier(truth.model, archive, Clock(), lambda: None)
    assert hypervolume_share(archive.points, truth.points) > 0.97

    archive = require_portfolio(truth.model)
    proof = prove(archive, Clock(), lambda _: None, work=1)
    for point, is_optimal in zip(archive.points, proof.optimal, strict=True):
        least = truth.points[truth.points[:, 0] >= point[0] - 1e-9, 1].min()
        assert point[1] - least <= (0 if is_optimal else proof.risk_gap) + 1e-9


def test_known_portfolios_change_nothing_in_a_proved_front():
    assessment = bare_list(30)
    changed = assessment.changed({"budget.total": 120})
    again = search_front(
        changed, "auto", Clock(), known=solve(assessment, "exact").searched
    )
    assert again.proved
    assert again.searched.tolist() == solve(changed, "exact").searched.tolist()


def test_a_proof_that_is_given_up_leaves_a_front_that_repeats(monkeypatch):
    monkeypatch.setattr("drill_utils.solvers.solve._DOWNSIDE_WORK", 1)
    monkeypatch.setattr("drill_utils.solvers.solve.AUTO_TIME_LIMIT", 1e6)
    one, other = (
        solve(bare_list(60, **target("discoveries", 8, 0.8))) for _ in range(2)
    )
    assert (one.proved, one.proof.stopped_by) == (False, "")
    assert one.searched.tolist() == other.searched.tolist()


@pytest.mark.parametrize(
    "method", [method for method in METHODS if not method.startswith("age")]
)
def test_each_method_meets_the_targets_on_fresh_draws(method):
    assessment = bare_list(16, samples=4000, **target("discoveries", 2, 0.8))
    front = solve(assessment, method, settings={"population": 30, "generations": 12})
    assert all(front.model.is_feasible(chosen) for chosen in front.searched)
    chances = [
        front.model.fresh.run(chosen).chance_of_reaching("discoveries", 2)
        for chosen in front.searched
    ]
    assert min(chances) > 0.8 - 4 * np.sqrt(0.8 * 0.2 / 4000)
