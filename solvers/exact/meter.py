"""The budget of one attempt at a proof, in seconds and in steps.

A *step* is a deterministic measure of work, about a nanosecond's worth. Kernels run in slices
of about `SLICE` steps, and the meter is charged after each.
"""

from collections.abc import Iterator

from ..run import Run

STEPS_PER_UNIT = 1_000_000
SLICE = 1_500_000


class Finished(Exception):
    """The budget is spent, or the incumbent is proven."""


class Meter:
    def __init__(self, run: Run, seconds: float, work: float) -> None:
        self.run = run
        self.spent = 0.0
        self._started = run.elapsed
        self._seconds = seconds
        self._steps = work * STEPS_PER_UNIT

    @property
    def left(self) -> float:
        """Steps left, where seconds count at the pace so far."""
        warm_up = 0.02  # seconds' worth of the nominal pace, to steady the first estimates
        pace = (self.spent + warm_up * 1e9) / (self.run.elapsed - self._started + warm_up)
        return min(self._steps - self.spent, self._seconds_left * pace)

    @property
    def _seconds_left(self) -> float:
        return min(self.run.remaining, self._started + self._seconds - self.run.elapsed)

    def slices(self, count: int, steps_each: float) -> Iterator[tuple[int, int]]:
        """Cut `range(count)` into slices, and charge for each when the next is asked for."""
        stride = max(1, int(SLICE / steps_each))
        for first in range(0, count, stride):
            stop = min(count, first + stride)
            yield first, stop
            self.charge((stop - first) * steps_each)

    def charge(self, steps: float) -> None:
        self.spent += steps
        if self.spent >= self._steps or self._seconds_left <= 0 or self.run.proven:
            raise Finished
