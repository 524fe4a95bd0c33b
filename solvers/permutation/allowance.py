"""The work of a search that runs in slices: how much is done, and how much is left."""

import math
from collections.abc import Iterator

from ..core.run import Run
from .problem import SLICE

#: A search that yields the work and the evaluations it has done, about every slice.
Slices = Iterator[tuple[int, int]]

_NOMINAL_SLICES, _NOMINAL_SECONDS = 10, 0.01  # the speed assumed until one has been measured


class Allowance:
    """How much work one thread has done, and may still do. *Effort* is work in whole slices."""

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
