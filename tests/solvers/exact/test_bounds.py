"""The bounds inside the exact search, on lists long enough for plays, prices and shares to matter."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

from drill_utils import assess
from drill_utils.method.metrics import hypervolume_share
from drill_utils.portfolio.model import Model
from drill_utils.solvers.archive import Archive
from drill_utils.solvers.clock import Clock
from drill_utils.solvers.exact import bands
from drill_utils.solvers.exact.linear.squares import squares_of
from drill_utils.solvers.exact.nodes import EMV_UP_TO
from drill_utils.solvers.problem import problem_of
from tests.support.cases import case_of
from tests.support.properties import random_cases

PRICES = {"low": {"chance": 0.3, "factor": 0.5}, "base": {"chance": 0.5, "factor": 1}}
PRICES |= {"high": {"chance": 0.2, "factor": 1.8}}


def correlated_model(seed, size=13, **settled):
    """Two plays under a correlation or a chance, with losses, and at random with prices, shares and groups."""
    random = np.random.default_rng(seed)
    projects = pd.DataFrame(
        {
            "name": [f"P{number}" for number in range(size)],
            "play": random.choice(["x", "x", "x", "y", "y", ""], size),
            "npv": (
                random.lognormal(5, 1, size)
                * random.choice([1, -1], size, p=[0.9, 0.1])
            ).round(),
            "cost": random.integers(5, 60, size),
            "pos": random.integers(5, 70, size) / 100,
            "predicted_oil": random.integers(0, 100, size),
            "one_of": random.choice(["", "", "", "", "g"], size),
        }
    ).assign(kind="trap", region="A", wells=1, interest_options="")
    projects.loc[:1, "play"] = "x"
    projects.loc[: random.integers(-1, 2), "interest_options"] = "100%; 40%"
    plan = {
        "risk": "outcome",
        "play_correlation": float(random.choice([0, 0.3, 0.3, 0.9])),
    }
    plan |= {
        "budget": {"total": 20 * size},
        "min_reserves": {"predicted_oil": 15 * size},
    }
    for extra in (
        {"wells": size // 2 - 1},
        {"prices": PRICES},
        {"plays": {"x": {"chance": 0.7}}},
    ):
        plan |= extra if random.random() < 0.5 else {}
    return Model.of(assess(case_of(plan | settled, projects=projects)))


def feasible_portfolios(model):
    size = len(model.emv)
    every = (np.arange(2**size)[:, None] >> np.arange(size) & 1).astype(float)
    for coefficients, lower, upper in model.rows():
        every = every[(lower <= every @ coefficients) & (every @ coefficients <= upper)]
    return every


def variances(model, portfolios):
    shared = (
        ((portfolios @ model.covariance) * portfolios).sum(axis=1)
        if model.covariance.size
        else 0
    )
    return portfolios @ model.variance + shared


@random_cases(30)
@given(st.integers(0, 2**32))
def test_plays_prices_and_shares_equal_enumeration(seed):
    model = correlated_model(seed)
    every, archive = feasible_portfolios(model), Archive(problem_of(model))
    points = np.column_stack(
        [every @ model.emv, np.sqrt(variances(model, every).clip(min=0))]
    )
    points = points[np.lexsort([points[:, 1], -points[:, 0].round(7)])]
    front = points[
        points[:, 1] < np.minimum.accumulate(np.r_[np.inf, points[:, 1]])[:-1] - 1e-7
    ][::-1]
    band = bands.Band(archive)
    band.advance(10**11, Clock())
    assert band.is_closed
    np.testing.assert_allclose(archive.points, front, rtol=0, atol=1e-6)

    cost, squares, _ = squares_of(archive.problem)
    assert (
        every @ cost + ((every @ squares.T) ** 2).sum(axis=1)
        <= variances(model, every) + 1e-9
    ).all()


@pytest.mark.parametrize(
    ("luck", "most_squares"),
    [
        ({"play_correlation": 0.3}, 8),
        ({"plays": {key: {"chance": 0.7} for key in "xy"}}, 2),
    ],
)
def test_a_few_squares_hold_nearly_all_the_variance_of_large_plays(luck, most_squares):
    model = correlated_model(
        3, 120, **{"play_correlation": 0, "plays": {}, "prices": {}} | luck
    )
    cost, squares, _ = squares_of(problem_of(model))
    chosen = (np.random.default_rng(0).random((200, len(cost))) < 0.3) & (
        model.projects["share"] == 1
    ).to_numpy()
    share = (chosen @ cost + ((chosen @ squares.T) ** 2).sum(axis=1)) / variances(
        model, chosen
    )
    assert len(squares) <= most_squares
    assert 0.999 < share.min() <= share.max() <= 1


@pytest.mark.parametrize("seed", range(5))
def test_the_first_bound_on_emv_is_that_of_the_linear_programme(seed):
    model = correlated_model(seed, 60)
    band = bands.Band(Archive(problem_of(model)), highest_only=True)
    band.advance(1, Clock())
    rows, lower, upper = map(np.array, zip(*model.rows(), strict=True))
    limits = np.r_[upper, -lower]
    best = linprog(
        -model.emv,
        np.r_[rows, -rows][limits < np.inf],
        limits[limits < np.inf],
        bounds=(0, 1),
    )
    assert band.open_nodes[:, EMV_UP_TO].max() == pytest.approx(-best.fun, rel=1e-9)


def test_the_front_and_its_portfolios_are_the_same_on_any_number_of_cores(monkeypatch):
    problem, found = problem_of(correlated_model(1, 40, play_correlation=0.3)), []
    monkeypatch.setattr(bands, "SLICE", 100_000)
    for jobs, work in ((1, 2e6), (3, 2e6), (1, np.inf), (3, np.inf)):
        monkeypatch.setenv("DRILL_JOBS", str(jobs))
        archive = Archive(problem)
        bands.find_any(archive, Clock())
        proof = bands.prove(archive, Clock(), lambda _: None, work)
        assert proof.complete == (work == np.inf)
        found.append((archive.portfolios.tobytes(), proof.risk_gap))
    assert found[0] == found[1] != found[2] == found[3]


def test_core_searches_come_near_the_proved_front_and_change_none_of_it(monkeypatch):
    problem = problem_of(
        correlated_model(
            2, 100, play_correlation=0.3, wells=8, prices={}, min_reserves={}
        )
    )
    fronts = []
    monkeypatch.setattr(bands, "SLICE", 400_000)
    for core, work in ((40, 1), (40, np.inf), (1000, np.inf)):
        monkeypatch.setattr(bands, "_CORE", core)
        archive = Archive(problem)
        bands.Band(archive, highest_only=True).advance(10**7, Clock())
        assert bands.prove(archive, Clock(), lambda _: None, work).complete == (
            work > 1
        )
        fronts.append(archive.points)
    assert hypervolume_share(fronts[0], fronts[1]) > 0.99
    np.testing.assert_allclose(fronts[1], fronts[2], rtol=1e-12)
