"""Counting work, so that a search stops at the same place on every machine.

Each operation is charged an estimate of its time, in steps of one or two nanoseconds:
so much for the call, and so much for each thing that it goes through. A poor estimate
makes a search last longer or shorter than meant. No bound rests on one.
"""

import math

from drill_utils.solvers.clock import Clock

EFFORT = 6e8
"""The steps in one unit of effort. That takes about a second."""
_STEPS: dict[str, dict[str, float]] = {
    "linear programme": {"call": 150_000, "lines": 300, "entries": 25},
    "its pivot": {"call": 5000, "lines": 10, "entries": 1},
    "integer programme": {"call": 40_000_000, "pivots": 200_000},
    "add an option": {"call": 2000, "trials": 1},
    "make a cut": {"call": 60_000, "trials": 5, "tail_changes": 30, "draws": 1},
    "search the cuts": {"call": 20_000, "entries": 0.5},
    "check a target": {"call": 40_000, "trials": 4, "draws": 1},
    "bound the choices": {"call": 50_000, "entries": 10, "choices": 100},
    "sift by a row": {"call": 8000, "choices": 20},
    "sift by a cut": {"call": 40_000, "choices": 40},
    "shift the trials": {"call": 0, "draws": 10},
}


class Work:
    """The steps done so far, and the number at which the present search ends."""

    def __init__(self, clock: Clock) -> None:
        self.clock = clock
        self.done = 0.0
        self.limit = math.inf

    def count(self, operation: str, times: int = 1, **sizes: int) -> None:
        """Charge for an operation on things of these sizes."""
        steps = _STEPS[operation]
        each = sum(steps[name] * size for name, size in sizes.items())
        self.done += times * (steps["call"] + each)

    def allow(self, effort: float) -> None:
        """Let the search go on for this much effort from here."""
        self.limit = self.done + effort * EFFORT

    @property
    def effort_done(self) -> float:
        """The work done so far, in units of effort."""
        return self.done / EFFORT

    @property
    def is_spent(self) -> bool:
        """Whether the work is used up, or the clock has stopped the search."""
        return self.done >= self.limit or bool(self.clock.stopped_by)
