"""The budget of one attempt at a proof, in seconds and in steps.

A *step* is a deterministic measure of work, about a nanosecond's worth. Kernels run in slices
of about `SLICE` steps, and the meter is charged after each.
"""

from collections.abc import Callable, Iterator, Sequence

from shopbench.solvers.core.run import Run
from shopbench.solvers.runtime.threads import Task, Workers

STEPS_PER_UNIT = 1_000_000
SLICE = 1_500_000
_TURN = 10  # units of work that the heuristic gets at a time


class Finished(Exception):
    """The budget is spent, or the incumbent is proven."""


class Meter:
    def __init__(self, run: Run, seconds: float, work: float, threads: int = 1) -> None:
        self.run, self.threads = run, threads
        self.spent = 0.0
        self._started = run.elapsed
        self._seconds = seconds
        self._steps = work * STEPS_PER_UNIT
        #: It searches on for so many units of work, and gets its share of all that is charged.
        self.heuristic: Callable[[int], None] | None = None
        self.heuristic_share = 0.0
        self._owed = 0.0

    @property
    def left(self) -> float:
        """Steps left, where seconds count at the pace so far."""
        warm_up = 0.02  # seconds' worth of the nominal pace, until a pace has been measured
        pace = (self.spent + warm_up * 1e9) / (self.run.elapsed - self._started + warm_up)
        return min(self._steps - self.spent, self.seconds_left * pace)

    @property
    def seconds_left(self) -> float:
        return min(self.run.remaining, self._started + self._seconds - self.run.elapsed)

    def share(
        self, workers: Workers, function: Callable[[Task, "Meter"], None], tasks: Sequence[Task]
    ) -> None:
        """A round of longer tasks, each of which charges a meter of its own."""
        if len(tasks) == 1:
            return function(tasks[0], self)
        work = (self._steps - self.spent) / STEPS_PER_UNIT
        parts = [Meter(self.run, self.seconds_left, work) for _ in tasks]
        try:
            workers.map(lambda number: function(tasks[number], parts[number]), range(len(tasks)))
        finally:
            for part in parts:
                part._steps = 0  # so that its thread winds up
            self.spent += sum(part.spent for part in parts)
        self.charge(0)

    def slices(self, count: int, steps_each: float) -> Iterator[tuple[int, int]]:
        """Cut `range(count)` into slices, and charge for each when the next is asked for."""
        stride = max(1, int(SLICE / steps_each))
        for first in range(0, count, stride):
            stop = min(count, first + stride)
            yield first, stop
            self.charge((stop - first) * steps_each)

    def charge(self, steps: float) -> None:
        self.spent += steps
        self._owed += steps * self.heuristic_share
        if self.heuristic and self._owed >= _TURN * STEPS_PER_UNIT < self.left:
            self.heuristic(_TURN)
            self.spent, self._owed = self.spent + _TURN * STEPS_PER_UNIT, 0.0
        if self.spent >= self._steps or self.seconds_left <= 0 or self.run.proven:
            raise Finished
