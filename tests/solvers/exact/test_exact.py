import threading
import tomllib

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from drill_utils import NoPortfolioError, assess, load_case, solve
from drill_utils.portfolio.model import Model
from drill_utils.solvers.archive import Archive
from drill_utils.solvers.clock import Clock
from drill_utils.solvers.exact import bands
from drill_utils.solvers.exact.milp import decide_by_highs
from drill_utils.solvers.exact.nodes import proof_from
from drill_utils.solvers.problem import problem_of
from drill_utils.solvers.solve import search_front
from tests.support import plain
from tests.support.cases import DATA, FRONTS_2023, case_of, random_tables, shared
from tests.support.properties import random_cases

seeds = st.integers(0, 2**32)


def archive_for(case):
    return Archive(problem_of(Model.of(assess(case))))


def assert_same_front(points, expected, projects):
    assert len(points) == len(expected)
    np.testing.assert_allclose(
        points,
        np.reshape(expected, (-1, 2)),
        rtol=0,
        atol=1000 * plain.noise_of(projects),
    )


@random_cases(120)
@given(seeds, st.sampled_from(["exact", "exact", "auto"]))
def test_the_proved_front_equals_enumeration_and_needs_no_heuristic(seed, method):
    table, plan = random_tables(seed, most=12)
    assessment, projects = (
        assess(case_of(plan, projects=table)),
        table.to_dict("records"),
    )
    expected = plain.enumerated_front(projects, plan)
    archive = Archive(problem_of(Model.of(assessment)))
    band = bands.Band(archive)
    band.advance(10**11, Clock())
    assert band.is_closed
    assert_same_front(archive.points, expected, projects)
    if not expected:
        with pytest.raises(NoPortfolioError, match="No portfolio satisfies"):
            solve(assessment, method)
        return
    front = solve(assessment, method)
    assert front.proved
    assert front.table["optimal"].all()
    assert_same_front(front.table[["emv", "risk"]], expected, projects)
    plain.assert_sound(front, projects, plan)


@random_cases(25)
@given(seeds)
def test_highs_alone_decides_whether_a_portfolio_exists(seed):
    table, plan = random_tables(seed, most=8, tightness=0.5)
    archive = archive_for(case_of(plan, projects=table))
    assume(not archive.problem.is_impossible)
    exists = bool(plain.feasible(table.to_dict("records"), plan))
    assert decide_by_highs(archive, Clock(), 10**9) == bool(len(archive)) == exists


@pytest.mark.parametrize("risk", ["outcome", "downside"])
@pytest.mark.parametrize(("budget", "fits"), [(29, False), (30, True)])
def test_where_our_search_stalls_highs_says_if_commitments_fit(
    monkeypatch, risk, budget, fits
):
    monkeypatch.setattr(bands, "_HANDOVER", 0)
    monkeypatch.setattr(bands.Band, "advance", lambda *_: None)
    rows = "".join(f"P{number},0.5,10,90,1\n" for number in range(5))
    years = {year: {"budget": budget} for year in ("2027", "2028")}
    plan = {"risk": risk, "years": years, "economics": {"discount_rate": 0.1}}
    case = case_of(plan, projects="name,pos,cost,npv,mandatory\n" + rows)
    assert bands.find_any(archive_for(case), Clock()) == fits


@pytest.mark.parametrize("method", ["auto", "exact"])
@pytest.mark.parametrize(("emv", "risk", "count"), FRONTS_2023)
def test_the_2023_fronts(method, emv, risk, count):
    front = solve(
        load_case(DATA / "2023", {"emv": emv, "risk": risk}), method, time_limit=600
    )
    assert (front.proved, len(front)) == (True, count)
    np.testing.assert_allclose(
        front.table[["emv", "risk"]],
        pd.read_csv(DATA / f"2023/exact_{emv}_{risk}.csv"),
        rtol=0,
        atol=1e-4,
    )
    plan = tomllib.loads((DATA / "2023/plan.toml").read_text(encoding="utf-8")) | {
        "emv": emv,
        "risk": risk,
    }
    plain.assert_sound(
        front, pd.read_csv(DATA / "2023/projects.csv").to_dict("records"), plan
    )


@pytest.mark.parametrize("name", ["random_25", "random_100", "negative_50", "2KP50-11"])
def test_published_knapsack_fronts(name):
    front = solve(load_case(shared(f"knapsack/{name}")), "exact")
    assert front.proved
    np.testing.assert_allclose(
        front.table[["emv", "risk"]],
        pd.read_csv(shared(f"knapsack/{name}/exact.csv")),
        rtol=0,
        atol=1e-6,
    )


@pytest.mark.parametrize("risk", ["spread", "outcome"])
def test_sixty_equal_projects_give_one_proved_point(risk):
    table = pd.DataFrame({"name": range(60), "predicted_oil": range(60)}).assign(
        kind="trap", region="A", npv=100.1, cost=7, pos=0.3, wells=1
    )
    front = solve(
        case_of(
            {"wells": 25, "risk": risk, "min_reserves": {"predicted_oil": 700}},
            projects=table,
        ),
        "exact",
    )
    assert (len(front), front.proved) == (1, True)


def test_negative_covariances_are_searched_rightly():
    table = pd.DataFrame(
        {
            "name": list("abcdefgh"),
            "npv": [90, 70, 55, 40, -80, -60, -45, -30],
            "pos": [0.3, 0.5, 0.6, 0.4] * 2,
        }
    )
    table = table.assign(
        kind="trap", region="A", play="x", cost=5, wells=1, mandatory=0
    )
    plan, projects = (
        {"wells": 4, "risk": "outcome", "play_correlation": 0.8},
        table.to_dict("records"),
    )
    for method in ("exact", "auto", "oe-nsga2", "nsga2"):
        front = solve(
            case_of(plan, projects=table), method, settings={"generations": 40}
        )
        assert (front.model.covariance < 0).any()
        assert_same_front(
            front.table[["emv", "risk"]],
            plain.enumerated_front(projects, plan),
            projects,
        )


@pytest.mark.parametrize("budget", [10**4, 10**5, 10**6, 10**7])
def test_an_unfinished_proof_claims_only_what_is_true(front_2023, budget):
    archive = archive_for(front_2023.assessment.case)
    archive.add(front_2023.portfolios[10:80:3])
    band = bands.Band(archive)
    band.advance(budget, Clock())
    proof, (emv, risk) = (
        proof_from(archive, band.open_nodes, "A test"),
        archive.points.T,
    )
    assert not proof.complete
    assert set(emv[proof.optimal].round(4)) <= set(front_2023.table["emv"].round(4))
    for true_emv, true_risk in front_2023.points:
        assert true_emv <= emv[-1] + proof.emv_gap + 1e-6
        assert (
            risk[emv >= true_emv - 1e-6].min(initial=np.inf)
            <= true_risk + proof.risk_gap + 1e-6
            or true_emv > emv[-1]
        )


def test_a_time_limit_is_said_and_a_feasible_front_is_still_returned():
    front = solve(load_case(DATA / "2023"), time_limit=1e-9)
    assert not front.table["proved"].any()
    assert "time limit" in front.status
    assert all(front.check(number)["met"].all() for number in front.table["portfolio"])


def test_an_interruption_keeps_what_was_found(front_2023, monkeypatch):
    cancelled, take_turn = threading.Event(), bands.Band.take_turn

    def interrupt_the_proof(band, budget, clock):
        cancelled.set()
        return take_turn(band, budget, clock)

    monkeypatch.setattr(bands.Band, "take_turn", interrupt_the_proof)
    front = search_front(front_2023.assessment, "exact", Clock(None, cancelled))
    assert not front.proved
    assert len(front) > 20
    assert "interruption" in front.status


@pytest.mark.parametrize(
    ("risk", "most"), [("spread", 50), ("spread", 94), ("outcome", 320)]
)
def test_a_full_archive_is_never_called_proved(monkeypatch, risk, most):
    monkeypatch.setattr("drill_utils.solvers.archive._MOST_POINTS", most)
    front = solve(load_case(DATA / "2023", {"risk": risk}), "exact")
    assert not front.proved
    assert f"limit of {most} portfolios" in front.status
