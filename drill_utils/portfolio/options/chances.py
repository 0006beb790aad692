"""The chance that several projects succeed together."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence

import numpy as np

from drill_utils.assessment.plays import Plays
from drill_utils.method.plays import PlayStates


class JointChances:
    """Exact chances of joint results. Projects go by their row in the assessed table.

    Projects fall into *blocks* that are independent of each other: each dependent
    play is one, and so is each project outside them.
    """

    def __init__(self, plays: Plays) -> None:
        self._chances = plays.chances
        self._states: dict[int, PlayStates] = {}
        self._places: dict[int, tuple[int, int]] = {}
        for play in plays.dependent.values():
            block = int(play.members[0])
            self._states[block] = play.states
            for column, project in enumerate(play.members.tolist()):
                self._places[project] = block, column

    def of_all(self, successes: Iterable[int], dry: Iterable[int] = ()) -> float:
        """Return the chance that all of `successes` succeed and all of `dry` fail."""
        found, failed = self._by_block(successes), self._by_block(dry)
        chance = 1.0
        for block in sorted({*found, *failed}):
            weights, local = self._states_of(block)
            in_each_state = local[:, found.get(block, [])].prod(axis=1)
            in_each_state *= (1 - local[:, failed.get(block, [])]).prod(axis=1)
            chance *= float(weights @ in_each_state)
        return min(chance, 1.0)

    def of_any(self, projects: Collection[int], given: Collection[int] = ()) -> float:
        """Return the chance of at least one success, once all of `given` succeeded."""
        condition = self.of_all(given)
        if condition == 0:
            return self.of_any(projects)
        return max(1 - self.of_all(given, dry=projects) / condition, 0.0)

    def of_pairs(self, events: Sequence[Collection[int]]) -> np.ndarray:
        """Return the chance of each pair of events, such as "A and B both succeed".

        The diagonal holds each event's own chance.
        """
        alone = np.array([self.of_all(event) for event in events])
        together = np.outer(alone, alone)
        touching: dict[int, dict[int, list[int]]] = defaultdict(dict)
        for place, event in enumerate(events):
            for block, columns in self._by_block(event).items():
                touching[block][place] = columns
        for block, columns_by_event in touching.items():
            within = self._pairs_within(block, list(columns_by_event.values()))
            apart = np.outer(within.diagonal(), within.diagonal())
            ratio = np.divide(within, apart, out=np.zeros_like(apart), where=apart > 0)
            places = list(columns_by_event)
            together[np.ix_(places, places)] *= ratio
        return together

    def _pairs_within(self, block: int, events: list[list[int]]) -> np.ndarray:
        weights, local = self._states_of(block)
        # Events are padded to one length with a further project that always succeeds.
        local = np.column_stack([local, np.ones(len(local))])
        padded = np.full((len(events), max(map(len, events))), -1)
        for line, columns in zip(padded, events, strict=True):
            line[: len(columns)] = columns
        pairs = np.empty((len(events), len(events)))
        for place, columns in enumerate(events):
            afterwards = local.copy()
            afterwards[:, columns] = 1
            reached = weights * local[:, columns].prod(axis=1)
            pairs[place] = reached @ afterwards[:, padded].prod(axis=2)
        return pairs

    def _by_block(self, projects: Iterable[int]) -> dict[int, list[int]]:
        columns = defaultdict(list)
        for project in projects:
            block, column = self._places.get(project, (project, 0))
            columns[block].append(column)
        return columns

    def _states_of(self, block: int) -> PlayStates:
        if block in self._states:
            return self._states[block]
        return PlayStates(np.ones(1), self._chances[None, [block]])
