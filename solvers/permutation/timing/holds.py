"""Longest waits and blocking on a line that is always open, in one pass back along it.

Time an order as if there were neither. Putting off an operation just enough for the wait behind it
moves no later one, so from the last operation back each end is final, and the completion stays.
A row of ends then becomes the times at which the order leaves each machine. The rule still only
adds constants and takes maxima, so the arguments of moves/tails.py and moves/slopes.py hold.

Each kernel does nothing for None, and is then compiled away.
"""

from typing import NamedTuple

import numpy as np

from shopbench.solvers.runtime.kernels.access import flat, short_loop, store
from shopbench.solvers.runtime.kernels.arrays import Ints32
from shopbench.solvers.runtime.kernels.jit import inlined
from shopbench.solvers.runtime.kernels.lanes import WIDTH, load
from shopbench.solvers.runtime.kernels.vectors import Lanes, maximum, select

from .shop import Rules


class Holds(NamedTuple):
    """For each operation but the last: how long before the next one starts, at most, …"""

    wait: Ints32  # … it ends
    lead: Ints32  # … its machine is left: 0 if it blocks, and else the wait


def holds_of(rules: Rules) -> Holds:
    wait = np.minimum(rules.max_wait[1:], rules.horizon).astype(np.int32)
    return Holds(wait, wait * ~rules.blocking[:-1])


@inlined
def hold_row(holds: Holds | None, times: Ints32, order: int, ends: Ints32) -> None:
    """Turn an order's ends without holds into the times at which it leaves."""
    if holds is not None:
        end = np.int64(flat(ends, len(holds.wait)))
        for k in range(len(holds.wait) - 1, -1, -1):
            short_loop()
            start = end - flat(times, order * times.shape[1] + k + 1)
            end = max(flat(ends, k), start - flat(holds.wait, k))
            ends[k] = max(end, start - flat(holds.lead, k))


@inlined
def hold_lanes(holds: Holds | None, times: Ints32, order: int, ends: Ints32, active: Lanes) -> None:
    """The same with a lane for each of 16 sequences. Those that are not `active` stay."""
    if holds is not None:
        end = select(active, load(ends, len(holds.wait) * WIDTH), 0)
        for k in range(len(holds.wait) - 1, -1, -1):
            short_loop()
            start, own = end - flat(times, order * times.shape[1] + k + 1), load(ends, k * WIDTH)
            end = select(active, maximum(own, start - flat(holds.wait, k)), 0)
            store(ends, k * WIDTH, maximum(own, start - flat(holds.lead, k)))
