import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from drill_utils import InputError, NoPortfolioError, assess, load_case, solve
from drill_utils.method import hypervolume_share
from drill_utils.solvers.genetic.evolution import BASELINES
from tests.support import plain
from tests.support.cases import DATA, FRONTS_2023, case_of, random_rules, random_tables
from tests.support.properties import random_cases


@random_cases(30)
@given(st.integers(0, 2**32), st.sampled_from([random_tables, random_rules]))
def test_on_small_cases_oe_nsga2_equals_enumeration(seed, tables):
    table, plan = tables(seed, most=8)
    projects = table.to_dict("records")
    expected = plain.enumerated_front(projects, plan)
    assume(expected)
    front = solve(
        case_of(plan, projects=table),
        "oe-nsga2",
        settings={"generations": 50},
    )
    assert not front.proved
    np.testing.assert_allclose(
        front.table[["emv", "risk"]],
        expected,
        rtol=0,
        atol=1000 * plain.noise_of(projects),
    )
    plain.assert_sound(front, projects, plan)


@pytest.mark.parametrize(("emv", "risk", "count"), FRONTS_2023)
def test_median_hypervolume_on_2023(emv, risk, count):
    case = load_case(DATA / "2023", {"emv": emv, "risk": risk})
    truth = pd.read_csv(DATA / f"2023/exact_{emv}_{risk}.csv").to_numpy()
    assert len(truth) == count
    # These generations are the first of the usual 500, and the archive loses nothing.
    fronts = [
        solve(case, "oe-nsga2", seed, settings={"generations": 100})
        for seed in range(3)
    ]
    assert np.median([hypervolume_share(each.points, truth) for each in fronts]) >= 0.99


@pytest.mark.parametrize("method", ["oe-nsga2", *BASELINES])
def test_every_search_takes_downside_risk_a_target_and_rules_with_no_well_count(method):
    projects = pd.DataFrame(
        {
            "name": list("ABCDEFGH"),
            "npv": np.arange(8) * 30 + 40,
            "cost": 20,
            "pos": 0.8,
        }
    ).assign(
        all_of=["x", "x", "x", *[""] * 5],
        one_of=[*[""] * 6, "g", "g"],
        requires=[*[""] * 7, "A"],
        interest_options=["", "", "", "100%; 50%", "100%; 50%; 25%", "", "", ""],
    )
    plan = {
        "risk": "downside",
        "budget": {"total": 115},
        "targets": {"discoveries": {"amount": 4, "chance": 0.85}},
    }
    assessment = assess(case_of(plan | {"samples": 500}, projects=projects))
    found = solve(assessment, method, settings={"population": 30, "generations": 20})
    assert all(found.model.is_feasible(chosen) for chosen in found.searched)
    assert found.points[:, 1].max() < 0
    assert hypervolume_share(found.points, solve(assessment).points) > 0.99


def test_each_addition_can_be_turned_off_and_the_literal_form_has_no_exchanges():
    assessment = assess(load_case(DATA / "2023"))

    def volumes(**settings):
        front = solve(
            assessment,
            "oe-nsga2",
            settings={"population": 30, "generations": 120} | settings,
        )
        return front.hypervolume_by_generation

    assert (
        volumes(form="literal")
        == volumes(form="literal", exchanges=0)
        != volumes(form="literal", exchanges=10)
    )
    assert volumes(archive=False) == volumes(archive=False, exchanges=0, restarts=False)
    assert (
        len(
            {
                volumes(),
                volumes(restarts=False),
                volumes(exchanges=0),
                volumes(detours=False),
            }
        )
        == 4
    )


@pytest.mark.parametrize("method", ["oe-nsga2", *BASELINES])
def test_every_search_is_sound_and_repeats_with_its_seed(method, capsys):
    assessment = assess(load_case(DATA / "2023"))
    # With fewer, RVEA finds nothing within the constraints.
    effort = {"population": 100 if method == "rvea" else 40, "generations": 30}
    first, again, other = (
        solve(assessment, method, seed, settings=effort) for seed in (1, 1, 2)
    )
    assert first.table.equals(again.table)
    assert not first.table.equals(other.table)
    assert len(first.hypervolume_by_generation) == 31
    assert capsys.readouterr().out == ""
    plain.assert_sound(
        first,
        assessment.table.to_dict("records"),
        assessment.case.plan.model_dump(exclude_none=True),
    )


@pytest.mark.parametrize("method", ["nsga2", "nsga3", "unsga3", "rvea"])
def test_baselines_survive_a_list_of_two(method):
    case = case_of(
        projects="name,kind,region,npv,cost,pos,wells\na,trap,A,9,1,0.5,1\nb,trap,A,5,1,0.5,1\n"
    )
    assert list(
        solve(case, method, settings={"generations": 5, "population": 12}).table[
            "projects"
        ]
    ) == ["a"]


def test_age_moea_ii_returns_what_it_has_where_pymoo_divides_by_zero():
    table, plan = random_tables(6)
    for seed in (0, 1):
        front = solve(
            case_of(plan, projects=table),
            "agemoea2",
            seed,
            settings={"generations": 20},
        )
        plain.assert_sound(front, table.to_dict("records"), plan)
        assert len(front.hypervolume_by_generation) <= 21


def test_with_the_archive_hypervolume_never_falls():
    volumes = solve(
        load_case(DATA / "2023"), "oe-nsga2", settings={"generations": 60}
    ).hypervolume_by_generation
    assert (np.diff(volumes) >= 0).all()
    assert volumes[-1] > volumes[0]


def test_a_search_that_finds_nothing_says_that_a_portfolio_exists():
    with pytest.raises(
        NoPortfolioError,
        match="nsga2 found no portfolio within the constraints, though one exists",
    ):
        solve(
            load_case(DATA / "2023"),
            "nsga2",
            settings={"generations": 0, "population": 4},
        )


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"settings": {"populaton": 9}}, "Did you mean 'population'"),
        ({"settings": {"alpha": 0}}, "'alpha': 0 cannot be used"),
        ({"method": "magic"}, "Use one of: auto"),
        ({"time_limit": -1}, "more than 0 seconds"),
    ],
)
def test_bad_options_are_named(options, words):
    with pytest.raises(InputError, match=words):
        solve(case_of(), **options)
