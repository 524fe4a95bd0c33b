"""Searches under a rising cutoff, so that each one that ends raises the lower bound.

A search for the sequences that cost at most the cutoff either finds the optimum, or shows that it
is above the cutoff. Its work grows about exponentially with the cutoff. So the cutoff rises by
what should multiply the work by `_GROWTH`, and all searches before the last add little. This is
iterative deepening (Korf 1985).
"""

import math

from ..problem import Problem
from .meter import SLICE, Meter

_GROWTH = 4.0  # then the earlier searches add a third to the last
_LEAST_GROWTH = 1.3  # where the budget has room for no more
_LEAST_SEEN_GROWTH = 1.1  # assumed if the work hardly grew, so that the next step stays finite
_OVERHEAD = SLICE / 10  # steps that even an empty search takes
_LAST_STEP = 2  # of the usual one, if that gets to the incumbent and the budget allows


class Cutoffs:
    """Chooses each cutoff. They start at `bound`, and the first step is a share of the gap."""

    def __init__(self, problem: Problem, meter: Meter, bound: int, first_step: float) -> None:
        self._problem, self._meter = problem, meter
        self._cleared, self._work = bound - 1, 0.0
        self._step = max(1.0, first_step * (problem.incumbent - self._cleared))
        problem.prove(min(bound, problem.incumbent))

    def next(self, steps_left: float = math.inf) -> int:
        """The next cutoff. It raises Finished if the gap is closed."""
        self._meter.charge(0)
        gap, left = self._problem.incumbent - 1 - self._cleared, min(steps_left, self._meter.left)
        stretch = _LAST_STEP if self._work * _GROWTH**_LAST_STEP < left else 1
        return self._cleared + (gap if gap <= self._step * stretch else math.ceil(self._step))

    def clear(self, cutoff: int, steps: float, steps_left: float = math.inf) -> None:
        """Take note that a search of so many steps left nothing better within `cutoff`."""
        self._problem.prove(min(cutoff + 1, self._problem.incumbent))
        work = steps + _OVERHEAD
        growth = max(_LEAST_SEEN_GROWTH, work / self._work if self._work else 0)
        room = min(steps_left, self._meter.left) / work / 2  # a search cut short is lost
        wanted = max(_LEAST_GROWTH, room if room < 2 * _GROWTH else _GROWTH)
        self._step = (cutoff - self._cleared) * min(2, math.log(wanted) / math.log(growth))
        self._cleared, self._work = cutoff, work

    def rescale(self, steps: float) -> None:
        """Take note that the last search would take so many steps from now on."""
        self._work = steps + _OVERHEAD
