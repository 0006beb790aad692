import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from drill_utils import Decision, assess, solve
from drill_utils.portfolio.model import Model
from drill_utils.portfolio.scenarios import bad_year_figures
from tests.support import plain
from tests.support.cases import case_of, random_tables
from tests.support.properties import random_cases

HALVES = "name,kind,region,npv,cost,pos,wells,predicted_oil\nsafe,trap,A,25,5,0.6,1,10\nbold,trap,A,40,5,0.4,1,30\n"


def test_ball_and_savage():
    plan = {
        "wells": 2,
        "risk": "outcome",
        "samples": 200_000,
        "min_reserves": {"predicted_oil": 30},
    }
    front = solve(case_of(plan, projects=HALVES))
    assert list(front.table.loc[0, ["emv", "risk"]]) == pytest.approx(
        [26, 26.50], abs=0.005
    )
    outcomes, oil = Decision(front).outcomes(), Decision(front).reserves().iloc[0]
    assert (outcomes["mean"], outcomes["sd"]) == pytest.approx((26, 26.50), abs=0.1)
    assert outcomes["chance_of_loss"] == pytest.approx(0.24, abs=0.003)
    assert [outcomes[name] for name in ("p90", "p50", "p10", "cvar")] == [
        -10,
        20,
        65,
        -10,
    ]
    assert outcomes["discoveries"] == pytest.approx(1, abs=0.001)
    assert list(oil[["unrisked", "mean", "chance"]]) == pytest.approx(
        [40, 18, 0.4], abs=0.001
    )


@pytest.mark.parametrize("emv", ["loss-on-failure", "by-stage"])
@pytest.mark.parametrize("correlation", [0, 0.5])
def test_simulated_moments_agree_with_the_exact_ones(assessed_2024, emv, correlation):
    assessment = assessed_2024.changed({"emv": emv, "play_correlation": correlation})
    model = Model.of(assessment)
    chosen = (model.links.project % 2 == 0) & ~model.projects[
        "project"
    ].duplicated().to_numpy()
    years = model.fresh.run(chosen)
    assert model.projects["npv_sd"][chosen].any()
    assert (
        abs(years.value.mean() - model.total_emv(chosen)) < 3 * years.summary()["error"]
    )
    assert years.value.std() == pytest.approx(
        model.outcome_risk(chosen), rel=4 / np.sqrt(2 * len(years.value))
    )
    assert years.reserves["proved_oil"].sum() == 0
    assert years.reserves["predicted_oil"].mean() == pytest.approx(
        model.projects.eval("pos * predicted_oil")[chosen].sum(), rel=0.015
    )


def test_all_portfolios_share_their_draws():
    assessment = assess(case_of("wells = 2", projects=HALVES))
    one, other, both = (
        Model.of(assessment).fresh.run(np.array(bits, bool)).value
        for bits in ([1, 0], [0, 1], [1, 1])
    )
    np.testing.assert_array_equal(one + other, both)


def test_all_shares_of_a_project_have_the_same_luck_and_the_search_has_its_own():
    model = Model.of(
        assess(
            case_of(
                {},
                projects="name,kind,region,npv,cost,pos,wells,interest_options\na,trap,A,8,4,0.5,1,100%; 25%\n",
            )
        )
    )
    whole, quarter = model.fresh.matrix("value")
    np.testing.assert_array_equal(whole, 4 * quarter)
    np.testing.assert_array_equal(*model.fresh.matrix("discoveries"))
    assert abs(np.corrcoef(whole, model.scenarios.matrix("value")[0])[0, 1]) < 0.04


@random_cases(25)
@given(st.integers(0, 2**32))
def test_the_bad_year_and_the_chances_agree_with_every_outcome_enumerated(seed):
    table, _ = random_tables(seed, most=7)
    prices = {
        "low": {"chance": 0.3, "factor": 0.5},
        "high": {"chance": 0.7, "factor": 1.25},
    }
    plan = {"samples": 20_000, "prices": prices}
    projects, model = (
        table.to_dict("records"),
        Model.of(assess(case_of(plan, projects=table))),
    )
    outcomes = []
    for price, works in itertools.product(
        prices.values(), itertools.product([0, 1], repeat=len(projects))
    ):
        pairs = list(zip(projects, works, strict=True))
        chance = price["chance"] * np.prod(
            [p["pos"] if w else 1 - p["pos"] for p, w in pairs]
        )
        value = sum(
            p["npv"] + (price["factor"] - 1) * abs(p["npv"] + p["cost"])
            if w
            else -p["cost"]
            for p, w in pairs
        )
        outcomes.append((value, chance, sum(w and p["wells"] > 0 for p, w in pairs)))
    value, chance, finds = np.array(sorted(outcomes)).T
    everything, noise = np.ones(len(projects), bool), 1000 * plain.noise_of(projects)
    years = model.fresh.run(everything)
    found, tail = years.summary(), np.diff(np.cumsum(chance).clip(max=0.1), prepend=0)
    assert found["cvar"] == pytest.approx(
        10 * tail @ value, abs=4 * found["cvar_error"] + 1e-3 * np.ptp(value) + noise
    )
    assert found["chance_of_loss"] == pytest.approx(
        chance[value < -noise].sum(), abs=0.014
    )
    assert years.chance_of_reaching("discoveries", 2) == pytest.approx(
        chance[finds >= 2].sum(), abs=0.014
    )
    assert model.total_emv(everything) == pytest.approx(chance @ value, abs=noise)
    assert model.outcome_risk(everything) == pytest.approx(
        np.sqrt(chance @ (value - chance @ value) ** 2), abs=noise
    )


def test_the_error_of_the_bad_year_is_its_scatter_over_repeats():
    repeats = [
        bad_year_figures(years)
        for years in np.random.default_rng(0).lognormal(size=(400, 2000))
    ]
    scatter = np.std([each["cvar"] for each in repeats])
    assert np.mean([each["cvar_error"] for each in repeats]) == pytest.approx(
        scatter, rel=0.12
    )


def test_prices_are_common_to_all_projects():
    prices = {
        "low": {"chance": 0.5, "factor": 0.5},
        "high": {"chance": 0.5, "factor": 1.5},
    }
    rows = (
        "name,kind,region,npv,cost,pos,wells\na,trap,A,100,1,1,1\nb,trap,A,100,1,1,1\n"
    )
    front = solve(case_of({"wells": 2, "prices": prices}, projects=rows))
    assert list(front.table.loc[0, ["emv", "outcome_risk", "cvar"]]) == pytest.approx(
        [200, 101, 99]
    )
    assert Decision(front).simulated_years().groupby("price")[
        "value"
    ].mean().to_dict() == {"high": 301, "low": 99}


def test_a_long_lists_years_are_the_same_though_it_draws_only_the_volumes_it_needs(
    assessed_2024, monkeypatch
):
    short, long = (Model.of(assess(assessed_2024.case)) for _ in range(2))
    portfolios = np.random.default_rng(0).random((3, len(short.emv))) < 0.3
    expected = (
        short.fresh.bad_years(portfolios),
        short.fresh.run(portfolios[0]),
        short.scenarios.layers,
    )
    monkeypatch.setattr(
        "drill_utils.portfolio.scenarios._MOST_KEPT", 20 * long.fresh.count
    )
    assert long.fresh.bad_years(portfolios) == expected[0]
    np.testing.assert_equal(
        long.fresh.run(portfolios[0]).reserves, expected[1].reserves
    )
    np.testing.assert_array_equal(long.scenarios.layers, expected[2])


def test_the_outcome_risks_of_many_portfolios_are_those_of_each(assessed_2024):
    model = Model.of(assessed_2024)
    portfolios = np.random.default_rng(0).random((1200, len(model.emv))) < np.linspace(
        0, 0.6, len(model.emv)
    )
    assert model.covariance.any()
    np.testing.assert_allclose(
        model.outcome_risks(portfolios),
        [model.outcome_risk(x) for x in portfolios],
        rtol=1e-12,
    )
