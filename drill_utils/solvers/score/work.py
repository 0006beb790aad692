"""Counting work, so that a search stops at the same place on every machine."""

import math

from drill_utils.solvers.clock import Clock

EFFORT = 6e8
"""The steps in one unit of effort. That takes about a second."""


class Work:
    """The steps done so far, and the number at which the present search ends."""

    def __init__(self, clock: Clock) -> None:
        self.clock = clock
        self.done = 0.0
        self.limit = math.inf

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
