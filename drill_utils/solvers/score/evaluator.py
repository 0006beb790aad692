"""Evaluating portfolios on the trials: one at a time, or every choice of a few options."""

import math
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple, TypeVar

import numpy as np

from drill_utils.portfolio.model import Model
from drill_utils.portfolio.scoring import floor_of
from drill_utils.solvers.score.sparse_rows import Rows
from drill_utils.solvers.score.tails import Tails
from drill_utils.solvers.score.work import Work

CORE = 12
"""So many options can be tried in every way at once."""
FEW = 6
"""So many of those ways are evaluated where the aim is a good portfolio, not a proof."""
_FEWEST = 4
"""So many are evaluated even when the work is spent."""
_RESOLUTION = 1e-7
"""Scores that differ by less than this part of the largest option's money are equal."""
_SCREENING_CUTS = 24
_Money = TypeVar("_Money", float, np.ndarray)


class Find(NamedTuple):
    """A portfolio that meets the model's constraints and the appetite's floor."""

    chosen: np.ndarray
    emv: float
    cvar: float
    score: float


@dataclass
class Question:
    """The options that must be taken, those that may be, and the best answer so far."""

    least: np.ndarray
    most: np.ndarray
    best: Find | None = None

    @property
    def score(self) -> float:
        """The score to beat."""
        return -math.inf if self.best is None else self.best.score


@cache
def _every_choice(count: int) -> np.ndarray:
    """List the 2^count ways to take or leave so many options, a line each."""
    return (np.arange(2**count)[:, None] >> np.arange(count) & 1).astype(float)


class Evaluator:
    """Scores portfolios exactly, and remembers them for every later question."""

    def __init__(self, model: Model, rows: Rows, tails: Tails, work: Work) -> None:
        self.rows, self.tails, self.work = rows, tails, work
        self.emv = model.emv
        self.weight = model.plan.appetite.weight
        self.floor = floor_of(model.plan)
        self.sizes = np.abs(model.emv) + np.sqrt(model.variance)
        self.money = float(self.sizes.max()) or 1.0
        self.tolerance = _RESOLUTION * self.money
        self._targets = model.targets
        self._evaluated: dict[bytes, Find | None] = {}

    def start_again(self, emv: np.ndarray, tails: Tails) -> None:
        """Forget all evaluations, because the options' money has changed."""
        self.emv, self.tails, self._evaluated = emv, tails, {}

    def ranked(self) -> list[Find]:
        """List all that was found, the best first."""
        finds = (find for find in self._evaluated.values() if find is not None)
        return sorted(finds, key=lambda find: (-find.score, -find.emv))

    def score(self, emv: _Money, cvar: _Money) -> _Money:
        """Weigh EMV and downside as `method.score` does, but leave a float a float."""
        return (1 - self.weight) * emv + self.weight * cvar

    def offer(self, question: Question, find: Find) -> bool:
        """Make a find the answer if it is a better one, and say whether it is."""
        best, chosen = question.best, find.chosen
        if best is not None:
            is_tie = abs(find.score - best.score) <= self.tolerance / 100
            if find.emv <= best.emv if is_tie else find.score < best.score:
                return False
        if (question.least & ~chosen).any() or (chosen & ~question.most).any():
            return False
        if not self.rows.allow(chosen):
            return False
        question.best = find
        return True

    def consider(self, question: Question, chosen: np.ndarray) -> np.ndarray | None:
        """Evaluate a portfolio and offer it. Return its cut, if one had to be made."""
        key, cut = chosen.tobytes(), None
        if key not in self._evaluated:
            if not self.rows.allow(chosen):
                return None
            self._evaluated[key] = None
            if self.meets_targets(chosen):
                cut = self.tails.cut_at(chosen, self.work)
                emv, cvar = float(self.emv[chosen].sum()), float(cut[chosen].sum())
                if cvar >= self.floor:
                    self._evaluated[key] = Find(
                        chosen, emv, cvar, self.score(emv, cvar)
                    )
        find = self._evaluated[key]
        if find is not None:
            self.offer(question, find)
        return cut

    def accepts(self, chosen: np.ndarray) -> bool:
        """Say whether a portfolio was evaluated, and met the plan and the floor."""
        return self._evaluated.get(chosen.tobytes()) is not None

    def meets_targets(self, chosen: np.ndarray) -> bool:
        """Say whether a portfolio meets every target that has a chance."""
        for target in self._targets:
            trials = target.scenarios.count
            self.work.count(
                "check a target", trials=trials, draws=chosen.sum() * trials
            )
            if not target.is_met(chosen):
                return False
        return True

    def try_every_choice(
        self, question: Question, base: np.ndarray, core: np.ndarray, most: float
    ) -> float:
        """Try each choice of the `core` options, with the rest as in `base`.

        Tail cuts bound them all at once. At `most` so many are evaluated, the highest
        bound first, and each gives a cut that rules out others. Returns the highest
        bound among those that are neither evaluated nor ruled out.
        """
        rest = base.copy()
        rest[core] = False
        choices = self._choices_allowed(rest, core)
        if not len(choices):
            return -math.inf
        middle = rest.astype(float)
        middle[core] = (base[core] + choices.mean(axis=0)) / 2
        cuts = self.tails.tightest(middle, _SCREENING_CUTS, self.work)
        emv = choices @ self.emv[core] + self.emv[rest].sum()
        cvar = (cuts[:, core] @ choices.T + (cuts @ rest)[:, None]).min(axis=0)
        entries = len(self.rows.row)
        self.work.count("bound the choices", entries=entries, choices=len(choices))

        evaluated, is_open = 0, np.ones(len(choices), bool)
        while True:
            bounds = self.score(emv, cvar)
            is_open &= (cvar >= self.floor) & self._could_win(question, bounds, emv)
            if not is_open.any():
                return -math.inf
            choices, emv, cvar = choices[is_open], emv[is_open], cvar[is_open]
            place = int(bounds[is_open].argmax())
            if evaluated >= most or (evaluated >= _FEWEST and self.work.is_spent):
                return float(bounds[is_open][place])
            chosen = rest.copy()
            chosen[core] = choices[place] > 0
            evaluated += chosen.tobytes() not in self._evaluated
            cut = self.consider(question, chosen)
            if cut is not None:
                cvar = np.minimum(cvar, choices @ cut[core] + cut @ rest)
            is_open = np.arange(len(choices)) != place
            self.work.count("sift by a cut", choices=len(choices))

    def _could_win(
        self, question: Question, bounds: np.ndarray, emv: np.ndarray
    ) -> np.ndarray:
        """Mark those that could score higher, or tie with a higher EMV."""
        best = question.best
        if best is None:
            return np.ones(len(bounds), bool)
        could_tie = bounds >= best.score - self.tolerance / 100
        could_beat = bounds > best.score + self.tolerance
        return np.asarray(could_beat | (could_tie & (emv > best.emv + self.tolerance)))

    def _choices_allowed(self, rest: np.ndarray, core: np.ndarray) -> np.ndarray:
        """List the choices of the `core` options that meet the rows with the `rest`."""
        rows = self.rows
        sums, block = rows.sums(rest), rows.columns(core)
        lowest = sums + block.clip(max=0).sum(axis=0)
        highest = sums + block.clip(min=0).sum(axis=0)
        choices = _every_choice(len(core))
        if ((highest < rows.lower) | (lowest > rows.upper)).any():
            return choices[:0]
        for row in np.flatnonzero((lowest < rows.lower) | (highest > rows.upper)):
            totals = choices @ block[:, row] + sums[row]
            self.work.count("sift by a row", choices=len(choices))
            choices = choices[(rows.lower[row] <= totals) & (totals <= rows.upper[row])]
        return choices
