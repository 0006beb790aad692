"""Which of a plan's constraints can be met together."""

from collections.abc import Iterable, Sequence

import numpy as np

from drill_utils.portfolio.model import Bound, Model
from drill_utils.solvers.clock import Clock
from drill_utils.solvers.exact.milp import (
    add_binaries,
    add_row,
    quiet_highs,
    run_confirmed,
)
from drill_utils.solvers.questions.queries import Answer, any_portfolio

_SECONDS_FOR_SMALLEST = 5


class Diagnosis:
    """Asks which sets of constraints can be met, and remembers the answers.

    With targets, finding no portfolio may prove nothing. It still counts as a
    conflict, and `is_sure` becomes false.
    """

    def __init__(self, model: Model, clock: Clock) -> None:
        self.model, self.clock, self.everything = model, clock, model.bounds
        self.is_sure = True
        self._answers: dict[frozenset[Bound], Answer] = {}

    def answer(self, bounds: Iterable[Bound]) -> Answer:
        """Seek a portfolio within these bounds, or raise TimeoutError."""
        model = self.model.under(bounds)
        key = frozenset(model.bounds)
        if key not in self._answers and model.targets:
            # The search for targets can miss a portfolio, so try those met before.
            for known in self._answers.values():
                if known.chosen is not None and model.is_feasible(known.chosen):
                    return known
        if key not in self._answers:
            answer = any_portfolio(model, self.clock)
            if not answer.proved and self.clock.stopped_by:
                raise TimeoutError
            self._answers[key] = answer
        return self._answers[key]

    def witness(self, bounds: Iterable[Bound]) -> np.ndarray | None:
        """Return a portfolio within these bounds, if one is found."""
        chosen, proved = self.answer(bounds)
        self.is_sure &= proved
        return chosen

    def irreducible(self, is_proved: bool) -> list[Bound]:
        """Find a conflict from which no bound can be left out.

        A conflict that is proved is only narrowed down to another that is.
        """

        def conflicts(bounds: Iterable[Bound]) -> bool:
            bounds = list(bounds)
            return self.witness(bounds) is None and (
                self.answer(bounds).proved or not is_proved
            )

        # A bound that the mandatory projects alone break is the plainest thing to say.
        mandatory = [bound for bound in self.everything if bound.key == "mandatory"]
        pairs = (
            [other, *mandatory]
            for other in self.everything
            if mandatory and other not in mandatory
        )
        kept = next(filter(conflicts, pairs), list(self.everything))
        # Long lists have hundreds of rules, so bounds are left out in runs. A run that
        # cannot go is halved.
        end, run = len(kept), 1
        while end:
            start = max(end - run, 0)
            if conflicts(kept[:start] + kept[end:]):
                del kept[start:end]
                end, run = start, 2 * run
            elif end - start == 1:
                end, run = start, 1
            else:
                run = (end - start) // 2
        return kept

    def must_give_way(
        self, kept: Sequence[Bound], among: Sequence[Bound] | None = None
    ) -> list[Bound]:
        """List what is left out of a largest set that holds `kept` and can be met.

        Rules are the last to give way.
        """
        kept = list(kept)
        left_out: list[Bound] = []
        chosen = self.witness(kept)
        candidates = self.everything if among is None else among
        rest = [bound for bound in candidates if bound not in kept]
        for bound in sorted(rest, key=lambda bound: not is_rule(bound)):
            found = chosen
            if found is None or not bound.is_met(found):
                found = self.witness([*kept, bound])
            if found is None:
                left_out.append(bound)
            else:
                kept.append(bound)
                chosen = found
        return left_out

    def smallest(self, known: list[Bound]) -> tuple[list[Bound], bool]:
        """Find a conflict of the fewest bounds, and say whether that is proved.

        Every conflict has a bound in common with every set that must give way. So the
        next set tried is the smallest that has one in common with all those seen.
        """
        count, highs = len(self.everything), quiet_highs()
        deadline = self.clock.elapsed + _SECONDS_FOR_SMALLEST
        add_binaries(highs, np.zeros(count), np.ones(count))
        highs.changeColsCost(count, np.arange(count, dtype=np.int32), np.ones(count))
        trial: list[Bound] = []
        while len(trial) < len(known) and self.is_sure:
            if self.witness(trial) is None and self.is_sure:
                return trial, True
            if self.clock.elapsed > deadline:
                return known, False
            places = [
                self.everything.index(bound) for bound in self.must_give_way(trial)
            ]
            add_row(highs, 1, np.inf, places, np.ones(len(places)))
            run_confirmed(highs)
            taken = np.flatnonzero(np.array(highs.getSolution().col_value) > 0.5)
            trial = [self.everything[place] for place in taken]
        return known, self.is_sure


def is_rule(bound: Bound) -> bool:
    """Say whether a bound comes from a cell of the projects, not from the plan."""
    return getattr(bound, "kind", "") == "rule"
