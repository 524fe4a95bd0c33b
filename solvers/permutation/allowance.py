"""The work of a search that runs in slices: how much is done, and how much is left."""

import math
from collections.abc import Iterator

from ..core.run import Run
from ..runtime.threads import Workers
from .problem import SLICE

#: A search that yields the work and the evaluations it has done, about every slice.
Slices = Iterator[tuple[int, int]]

_NOMINAL_SLICES, _NOMINAL_SECONDS = 10, 0.01  # the speed assumed until one has been measured
_TURN = 4  # slices


def turn_for(workers: Workers) -> int:
    """The work that each thread does before they meet. Meeting takes a tenth of a slice."""
    return SLICE if workers.count == 1 else _TURN * SLICE


class Allowance:
    """How much work has been done, and may still be done. *Effort* is work in whole slices.

    Of threads that work side by side, the one that does most counts.
    """

    def __init__(self, run: Run) -> None:
        self._run = run
        self._seconds = 0.0  # spent on the work so far
        self._goal = math.inf
        self.spent = 0

    @property
    def effort(self) -> int:
        return int(min(self.spent // SLICE, self._goal))

    @property
    def left(self) -> float:
        """The work that there is still time and effort for."""
        speed = (self.spent + _NOMINAL_SLICES * SLICE) / (self._seconds + _NOMINAL_SECONDS)
        return max(0, min(self._goal * SLICE - self.spent, self._run.remaining * speed))

    @property
    def whole(self) -> float:
        return self.spent + self.left

    def grant(self, effort: float) -> None:
        self._goal = self.effort + effort

    def charge(self, work: int, seconds: float) -> None:
        self.spent += work
        self._seconds += seconds
