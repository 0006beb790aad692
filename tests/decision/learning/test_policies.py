from functools import cache

import numpy as np
import pytest
from hypothesis import given as for_all
from hypothesis import strategies as st

from drill_utils.decision.learning.policies import (
    MOST_EXACT,
    BestPolicy,
    Choices,
    good_policy,
    policy_for,
)
from drill_utils.method import correlated_play, risked_play
from tests.support.plays import best_of_all_policies, given, pattern_chances
from tests.support.properties import random_cases


def random_play(seed, size, always=0, needs=None):
    random = np.random.default_rng(seed)
    pos = random.choice([0.5, *random.uniform(0.05, 0.5, 5)], size)
    kind = {"chance": 0.5} if seed % 2 else {"correlation": random.uniform(0.1, 0.8)}
    states = (risked_play if seed % 2 else correlated_play)(pos, *kind.values())
    money = random.lognormal(4.5, 0.7, size) - 20, -random.uniform(10, 60, size)
    return Choices(
        states, *money, always, needs or (0,) * size
    ), lambda: pattern_chances(pos, **kind)


def played_out(policy, patterns):
    """The value of following the policy in every pattern of results, and the sets that it ends with."""
    results = np.array(
        [pattern for pattern, chance in patterns.items() if chance], bool
    ).T
    drilled, choices = policy.drilled(results), policy.choices
    money = np.where(results.T, choices.gain, choices.failure) * drilled.T
    return money.sum(axis=1) @ [
        chance for chance in patterns.values() if chance
    ], drilled


RULES = [
    (0, (0, 0, 0), lambda end: True),
    (0b010, (0, 0, 0), lambda end: 1 in end),
    (0, (0b100, 0, 0), lambda end: 0 not in end or 2 in end),
    (0b100, (0b011, 0b011, 0), lambda end: 2 in end and (0 in end) == (1 in end)),
]


@random_cases(40)
@for_all(st.integers(0, 10**6), st.sampled_from(RULES))
def test_the_best_policy_is_the_best_of_all_decision_trees(seed, rule):
    choices, patterns = random_play(seed, 3, *rule[:2])
    best = best_of_all_policies(patterns(), choices.gain, choices.failure, rule[2])
    assert BestPolicy(choices).value == pytest.approx(best, abs=1e-8)
    for policy in (BestPolicy(choices), good_policy(choices)):
        value, drilled = played_out(policy, patterns())
        assert value == pytest.approx(policy.value, abs=1e-8)
        assert choices.emv.sum() - 1e-8 <= value <= best + 1e-8
        assert all(rule[2](set(np.flatnonzero(year))) for year in drilled.T)


@pytest.mark.parametrize("seed", [1, 2])
def test_six_projects_equal_a_plain_recursion(seed):
    choices, patterns = random_play(seed, 6)
    patterns = patterns()

    @cache
    def worth(results):
        known, best = given(patterns, dict(results)), 0
        for i in set(range(6)) - set(dict(results)):
            chances = [
                sum(chance for pattern, chance in known.items() if pattern[i] == r)
                for r in (0, 1)
            ]
            pays = enumerate(
                zip(chances, (choices.failure[i], choices.gain[i]), strict=True)
            )
            best = max(
                best,
                sum(
                    chance * (pay + worth(results | {(i, r)}))
                    for r, (chance, pay) in pays
                    if chance
                ),
            )
        return best

    assert BestPolicy(choices).value == pytest.approx(worth(frozenset()), abs=1e-8)


def alike(size, chance=0.5, local=0.6, gain=100.0, cost=30.0):
    """Equal projects, and their worth: drill up to some number of dry wells, and everything after a success."""
    choices = Choices(
        risked_play([chance * local] * size, chance),
        *np.outer([gain, -cost], np.ones(size)),
        0,
        (0,) * size,
    )
    steps = [
        chance
        * (1 - local) ** k
        * (local * (gain + (size - k - 1) * (local * gain - (1 - local) * cost)))
        - (chance * (1 - local) ** (k + 1) + 1 - chance) * cost
        for k in range(size)
    ]
    return choices, np.cumsum(steps).max()


@pytest.mark.parametrize("size", [2, 12, MOST_EXACT + 1, 40])
def test_equal_projects_match_the_closed_form_and_a_large_play_says_that_it_is_not_proved(
    size,
):
    choices, worth = alike(size)
    policy = policy_for(choices)
    assert policy.value == pytest.approx(worth)
    assert policy.is_exact == (size <= MOST_EXACT)


def test_the_good_policy_earns_nearly_all_the_worth_of_the_best():
    plays = [random_play(seed, 8)[0] for seed in range(10)]
    assert sum(good_policy(play).value for play in plays) > 0.98 * sum(
        BestPolicy(play).value for play in plays
    )
