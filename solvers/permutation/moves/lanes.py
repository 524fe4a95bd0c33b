"""What the scans share, which give each of 16 positions from `block` on a lane."""

import numpy as np

from shopbench.solvers.runtime.kernels.access import short_loop, store
from shopbench.solvers.runtime.kernels.jit import inlined
from shopbench.solvers.runtime.kernels.lanes import WIDTH, lane_numbers
from shopbench.solvers.runtime.kernels.vectors import Lanes, bits

from .timed import TimedSequence

LONG_TAIL = 24  # fewer orders than this are quicker to time than to bound


@inlined
def set_in(mask: Lanes) -> int:
    return int(np.int64(bits(mask)))


@inlined
def lanes_to_try(timed: TimedSequence, origin: int, block: int, last: int) -> int:
    """A bit for each position up to `last`, but for the one that the order is at."""
    alive = set_in(lane_numbers() <= last - block)
    if origin < timed.counts[0]["size"]:
        alive &= ~set_in(lane_numbers() == origin - block)
    return alive


@inlined
def cheapest_lane(
    timed: TimedSequence, block: int, costs: Lanes, alive: int, best: int, bound: int
) -> tuple[int, int]:
    """The first cheapest position and its cost, or `best` and `bound` if none is below that.

    If any is, `timed.totals` holds the lanes' costs afterwards.
    """
    alive &= set_in(costs < bound)
    if alive:
        store(timed.totals, 0, costs)
        for lane in range(WIDTH):
            short_loop()
            if alive >> lane & 1 and timed.totals[lane] < bound:
                best, bound = block + lane, timed.totals[lane]
    return best, bound
