"""Which project of a play to drill next, and when to stop.

A set of projects is held as the bits of an integer.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from drill_utils.method.plays import PlayStates

MOST_EXACT = 14
STOP = -1
_MOST_FINDS = 20
"""A rule of stopping counts no further: by then the play is known."""
_SEARCH_STEPS = 12_000


@dataclass(frozen=True, eq=False)
class Choices:
    """The undrilled projects of a play.

    `always` is the set that must be drilled. `needs[i]` is the set that must be drilled
    if project i is, directly or not.
    """

    states: PlayStates
    gain: np.ndarray
    failure: np.ndarray
    always: int
    needs: tuple[int, ...]

    def __len__(self) -> int:
        return len(self.gain)

    @cached_property
    def payoff(self) -> np.ndarray:
        """The EMV of each project in each state."""
        return self.failure + self.states.local * (self.gain - self.failure)

    @cached_property
    def emv(self) -> np.ndarray:
        """The EMV of each project, before any result."""
        return self.states.weights @ self.payoff

    @cached_property
    def rounding(self) -> float:
        """Sums of money that differ by less than this are equal."""
        return 1e-12 * float(np.abs(self.gain).sum() + np.abs(self.failure).sum())

    @cached_property
    def preference(self) -> list[int]:
        """Among equally good moves: prerequisites first, then the richest."""
        return sorted(
            range(len(self)),
            key=lambda i: ((self.needs[i] | 1 << i).bit_count(), -self.emv[i]),
        )

    def owed(self, drilled: int) -> int:
        """Return the set that must still be drilled before stopping."""
        owed = self.always
        if any(self.needs):
            for project, needs in enumerate(self.needs):
                if drilled >> project & 1:
                    owed |= needs
        return owed & ~drilled


class BestPolicy:
    """Dynamic programming over 3ⁿ states: each project is undrilled, dry or a success.

    A drilled set has arrays with an entry for each pattern of its results. Values are
    held times the pattern's chance, so that an expectation is a plain sum and an
    impossible pattern needs no care.
    """

    is_exact = True

    def __init__(self, choices: Choices) -> None:
        self.choices = choices
        self._everything = (1 << len(choices)) - 1
        self._moves = {self._everything: np.full(self._everything + 1, STOP, np.int8)}
        known = {
            self._everything: (
                _pattern_chances(choices.states),
                np.zeros(self._everything + 1),
            )
        }
        self.value = float(self._solve(0, known)[1][0])

    def _solve(
        self, drilled: int, known: dict[int, tuple[np.ndarray, np.ndarray]]
    ) -> tuple[np.ndarray, np.ndarray]:
        if drilled in known:
            return known[drilled]
        choices, owed = self.choices, self.choices.owed(drilled)
        open_to_us = [i for i in choices.preference if (owed or ~drilled) >> i & 1]
        # What must be drilled anyway goes first, since its news is free.
        options = [STOP, *open_to_us] if not owed else open_to_us[:1]
        worth = np.zeros((len(options), 1 << drilled.bit_count()))
        for row, project in zip(worth, options, strict=True):
            if project != STOP:
                shape = (-1, 2, 1 << (drilled & ((1 << project) - 1)).bit_count())
                chance, later = (
                    part.reshape(shape)
                    for part in self._solve(drilled | 1 << project, known)
                )
                dry, found = chance[:, 0], chance[:, 1]
                now = dry * choices.failure[project] + found * choices.gain[project]
                row[:] = (now + later[:, 0] + later[:, 1]).ravel()
        chance, best = (dry + found).ravel(), worth.max(axis=0)
        self._moves[drilled] = np.array(options, np.int8)[
            np.argmax(worth >= best - choices.rounding * chance, axis=0)
        ]
        known[drilled] = chance, best
        return known[drilled]

    def next(self, results: dict[int, bool]) -> int:
        """Return the project to drill after these results, or STOP."""
        pattern = sum(
            results[project] << bit for bit, project in enumerate(sorted(results))
        )
        return int(self._moves[sum(1 << project for project in results)][pattern])

    def drilled(self, successes: np.ndarray) -> np.ndarray:
        """Mark what gets drilled, given a row per project and a column per trial."""
        drilled = np.zeros_like(successes)
        pending: list[tuple[dict[int, bool], np.ndarray]] = [
            ({}, np.arange(successes.shape[1]))
        ]
        while pending:
            results, trials = pending.pop()
            project = self.next(results) if len(trials) else STOP
            if project != STOP:
                drilled[project, trials], found = True, successes[project, trials]
                pending += [
                    (results | {project: True}, trials[found]),
                    (results | {project: False}, trials[~found]),
                ]
        return drilled


def _pattern_chances(states: PlayStates) -> np.ndarray:
    """Find the chance of each pattern of results, in two halves to keep arrays small."""

    def within_states(local: np.ndarray) -> np.ndarray:
        chances = np.ones((len(local), 1))
        for column in local.T[:, :, None]:
            chances = np.hstack([chances * (1 - column), chances * column])
        return chances

    first, second = np.array_split(states.local, 2, axis=1)
    return ((within_states(second).T * states.weights) @ within_states(first)).ravel()


class OrderedPolicy:
    """One order of drilling, with a rule for stopping by the successes so far.

    It need not be the best policy. Its value is exact, and at least that of drilling
    everything.
    """

    is_exact = False

    def __init__(self, choices: Choices, order: list[int]) -> None:
        self.choices, self.order = choices, order
        weights, local = choices.states
        counts = min(len(order), _MOST_FINDS) + 1
        one_more = np.minimum(np.arange(counts) + 1, counts - 1)
        # `reach[step]` is the chance of each number of finds so far, in each state.
        reach, may_stop = [np.eye(counts, 1) * weights], []
        drilled, owed = 0, choices.always
        for project in order:
            may_stop.append(not owed & ~drilled)
            drilled, owed = drilled | 1 << project, owed | choices.needs[project]
            found = reach[-1] * local[:, project]
            reach.append(reach[-1] - found)
            reach[-1][1:] += found[:-1]
            reach[-1][-1] += found[-1]
        later = np.zeros_like(reach[0])
        self._stops = np.zeros((len(order), counts), bool)
        for step, project in reversed(list(enumerate(order))):
            later = (
                choices.payoff[:, project]
                + later
                + local[:, project] * (later[one_more] - later)
            )
            if may_stop[step]:
                self._stops[step] = (reach[step] * later).sum(axis=1) <= 0
                later[self._stops[step]] = 0
        self.value = float(weights @ later[0])

    def next(self, results: dict[int, bool]) -> int:
        """Return the project to drill after these results, or STOP."""
        step, finds = len(results), min(sum(results.values()), _MOST_FINDS)
        if step == len(self.order) or self._stops[step, finds]:
            return STOP
        return self.order[step]

    def drilled(self, successes: np.ndarray) -> np.ndarray:
        """Mark what gets drilled, given a row per project and a column per trial."""
        drilled = np.zeros_like(successes)
        goes_on = np.ones(successes.shape[1], bool)
        finds = np.zeros(successes.shape[1], int)
        for step, project in enumerate(self.order):
            goes_on &= ~self._stops[step, np.minimum(finds, _MOST_FINDS)]
            drilled[project] = goes_on
            finds += successes[project]
        return drilled


def _allowed(choices: Choices, wished: list[int]) -> list[int]:
    """Put what must be drilled first, and each project after those that it needs."""
    order: dict[int, None] = {}
    for project in sorted(wished, key=lambda i: not choices.always >> i & 1):
        if choices.needs[project]:
            order |= dict.fromkeys(
                i for i in choices.preference if choices.needs[project] >> i & 1
            )
        order[project] = None
    return list(order)


def _moves(size: int) -> Iterator[tuple[int, int]]:
    """Yield places to move one project from and to. The first places matter most."""
    yield from (
        (source, target) for target in range(3) for source in range(target + 1, size)
    )
    yield from ((source, source - 1) for source in range(4, size))
    yield from ((source, size - 1) for source in range(size - 1))


def good_policy(choices: Choices) -> OrderedPolicy:
    """Take the best of a few rankings, and improve it by moving single projects."""
    chance = choices.states.chances
    at_stake = np.maximum(-choices.failure, choices.rounding or 1)
    merits = (choices.emv, chance * choices.gain / at_stake, chance / at_stake)
    rankings = (
        _allowed(choices, np.argsort(-merit, kind="stable").tolist())
        for merit in merits
    )
    best = max(
        (OrderedPolicy(choices, order) for order in rankings),
        key=lambda policy: policy.value,
    )
    moves_left, before = _SEARCH_STEPS // len(choices), -np.inf
    while best.value > before:
        before = best.value
        for source, target in _moves(len(choices)):
            moves_left -= 1
            if moves_left < 0:
                return best
            order = best.order.copy()
            order.insert(target, order.pop(source))
            moved = OrderedPolicy(choices, _allowed(choices, order))
            if moved.value > best.value + choices.rounding:
                best = moved
    return best


Policy = BestPolicy | OrderedPolicy


def policy_for(choices: Choices, most_exact: int = MOST_EXACT) -> Policy:
    """Find the best policy for a small play, and a good one for a large play."""
    return BestPolicy(choices) if len(choices) <= most_exact else good_policy(choices)
