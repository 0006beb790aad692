"""Which of a plan's bounds can be met together."""

from collections.abc import Iterable, Sequence

import numpy as np

from drill_utils.portfolio.model import Bound, Model
from drill_utils.solvers.clock import Clock
from drill_utils.solvers.questions.queries import Answer, any_portfolio

_SECONDS_FOR_SMALLEST = 5


class Diagnosis:
    """With targets, finding no portfolio may prove nothing. It counts as a conflict, and `is_sure` becomes false."""

    def __init__(self, model: Model, clock: Clock) -> None:
        self.model, self.clock, self.everything = model, clock, model.bounds
        self.is_sure = True
        self._answers: dict[frozenset[Bound], Answer] = {}

    def answer(self, bounds: Iterable[Bound]) -> Answer:
        model = self.model.under(bounds)
        key = frozenset(model.bounds)
        if key not in self._answers and model.targets:
            # The search for targets can miss a portfolio, so one that was met before is not searched for again.
            seen = (
                answer for answer in self._answers.values() if answer.chosen is not None
            )
            if known := next(
                (answer for answer in seen if model.is_feasible(answer.chosen)), None
            ):  # type: ignore[arg-type]
                return known
        if key not in self._answers:
            answer = any_portfolio(model, self.clock)
            if not answer.proved and self.clock.stopped_by:
                raise TimeoutError
            self._answers[key] = answer
        return self._answers[key]

    def witness(self, bounds: Iterable[Bound]) -> np.ndarray | None:
        chosen, proved = self.answer(bounds)
        self.is_sure &= proved
        return chosen

    def irreducible(self, is_proved: bool) -> list[Bound]:
        """A conflict that is proved is only narrowed down to another that is."""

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
        # Long lists have hundreds of rules, so bounds are tried in runs, which halve while they cannot go.
        end, run = len(kept), 1
        while end:
            start = max(end - run, 0)
            if conflicts(kept[:start] + kept[end:]):
                del kept[start:end]
                end, run = start, 2 * run
            else:
                end, run = end - (end - start == 1), max((end - start) // 2, 1)
        return kept

    def must_give_way(
        self, kept: Sequence[Bound], among: Sequence[Bound] | None = None
    ) -> list[Bound]:
        """What is left out of a largest set that contains `kept` and can be met. Rules are the last to give way."""
        kept = list(kept)
        left_out: list[Bound] = []
        chosen = self.witness(kept)
        rest = (
            bound
            for bound in (self.everything if among is None else among)
            if bound not in kept
        )
        for bound in sorted(rest, key=lambda bound: not is_rule(bound)):
            found = (
                chosen
                if chosen is not None and bound.is_met(chosen)
                else self.witness([*kept, bound])
            )
            (left_out if found is None else kept).append(bound)
            chosen = chosen if found is None else found
        return left_out

    def smallest(self, known: list[Bound]) -> tuple[list[Bound], bool]:
        """Every conflict meets every set that must give way, so try the smallest set that meets those seen."""
        from drill_utils.solvers.exact.milp import add_binaries, add_row, quiet_highs

        count, highs, deadline = (
            len(self.everything),
            quiet_highs(),
            self.clock.elapsed + _SECONDS_FOR_SMALLEST,
        )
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
            highs.run()
            trial = [
                c
                for c, taken in zip(
                    self.everything, highs.getSolution().col_value, strict=True
                )
                if taken > 0.5
            ]
        return known, self.is_sure


def is_rule(bound: Bound) -> bool:
    return getattr(bound, "kind", "") == "rule"
